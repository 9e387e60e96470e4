"""One state of a draft, which Undo goes back to, and the form in which the autosave keeps it."""

import json
from collections.abc import Callable, Sequence
from hashlib import sha256
from typing import Any, NamedTuple

from kinematics.cad_import.dxf import Drawing
from kinematics.cad_import.links import Choices
from kinematics.cad_import.stored import (
    choices_from_stored,
    choices_to_stored,
    drawing_from_stored,
    drawing_to_stored,
)
from kinematics.editor.backdrop import Backdrop
from kinematics.editor.guesses import Guesses

Stored = dict[str, Any]
Blobs = dict[str, bytes]  # by their hash


class Import(NamedTuple):
    """The DXF file that a draft began as, so that it can be read again in another way."""

    file_name: str
    drawing: Drawing
    choices: Choices
    notes: tuple[str, ...] = ()


class DraftSnapshot(NamedTuple):
    """What Undo goes back to."""

    text: str = ""
    template: str = ""  # the name of the one that it began as
    imported: Import | None = None
    based_on: tuple[str, int] = ("", 0)  # the stored machine and revision that it began as
    guesses: Guesses = frozenset()
    backdrop: Backdrop | None = None

    @property
    def needs_scale(self) -> bool:
        """Whether a picture is to be traced, and nothing says yet how large it is."""
        return bool(self.backdrop and self.backdrop.is_traced and not self.backdrop.known_mm)


def split_snapshots(snapshots: Sequence[DraftSnapshot]) -> tuple[list[list[Any]], Blobs]:
    """Give snapshots as rows for JSON, and apart from those each drawing and picture once."""
    blobs: Blobs = {}
    digests: dict[int, str] = {}  # by the identity of a drawing, as it is slow to write out

    def keep(blob: bytes) -> str:
        digest = sha256(blob).hexdigest()
        blobs[digest] = blob
        return digest

    def stored_import(imported: Import) -> Stored:
        if id(imported.drawing) not in digests:
            drawing = json.dumps(drawing_to_stored(imported.drawing))
            digests[id(imported.drawing)] = keep(drawing.encode())
        choices = choices_to_stored(imported.choices)
        return imported._asdict() | {"drawing": digests[id(imported.drawing)], "choices": choices}

    rows = []
    for snapshot in snapshots:
        further: Stored = {"guesses": sorted(snapshot.guesses)}
        if snapshot.imported:
            further["imported"] = stored_import(snapshot.imported)
        if backdrop := snapshot.backdrop:
            further["backdrop"] = _stored_backdrop(backdrop, keep(backdrop.jpeg))
        rows.append([snapshot.text, snapshot.template, *snapshot.based_on, further])
    return rows, blobs


def join_snapshots(rows: list[list[Any]], blob_of: Callable[[str], bytes]) -> list[DraftSnapshot]:
    """Give back what `split_snapshots` was given. Rows of release 1.1.0 lack the last entry."""
    drawings: dict[str, Drawing] = {}

    def import_from(stored: Stored) -> Import:
        digest = stored["drawing"]
        if digest not in drawings:
            drawings[digest] = drawing_from_stored(json.loads(blob_of(digest)))
        choices = choices_from_stored(stored["choices"])
        return Import(stored["file_name"], drawings[digest], choices, tuple(stored["notes"]))

    snapshots = []
    for text, template, name, revision, *rest in rows:
        further = rest[0] if rest else {}
        snapshots.append(
            DraftSnapshot(
                text,
                template,
                import_from(further["imported"]) if "imported" in further else None,
                (name, revision),
                frozenset(map(tuple, further.get("guesses", ()))),
                _backdrop_from(further["backdrop"], blob_of) if "backdrop" in further else None,
            )
        )
    return snapshots


def _stored_backdrop(backdrop: Backdrop, digest: str) -> Stored:
    """JSON has no complex numbers, so each is written as text that reads back exactly."""
    return backdrop._asdict() | {
        "jpeg": digest,
        "corner": repr(backdrop.corner),
        "pixel": repr(backdrop.pixel),
        "ends": list(map(repr, backdrop.ends)),
    }


def _backdrop_from(stored: Stored, blob_of: Callable[[str], bytes]) -> Backdrop:
    return Backdrop(**stored)._replace(
        jpeg=blob_of(stored["jpeg"]),
        corner=complex(stored["corner"]),
        pixel=complex(stored["pixel"]),
        ends=tuple(map(complex, stored["ends"])),
    )
