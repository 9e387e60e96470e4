"""What a DXF file holds that may be a mechanism: its lines, polylines and short texts."""

from __future__ import annotations

import codecs
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from io import BytesIO
from typing import Any, NamedTuple

import numpy as np

from kinematics.errors import InputError
from kinematics.files.text import decode

MAX_BYTES = 2 * 2**20  # what can be read in about two seconds
MAX_ITEMS = 30_000  # entities and corners, with every block counted as often as it is placed
MAX_DEPTH = 12  # of blocks within blocks
# By the number in the header's $INSUNITS.
UNITS = {1: "inch", 2: "foot", 4: "mm", 5: "cm", 6: "m", 14: "dm"}
MM_IN = {"mm": 1.0, "cm": 10.0, "dm": 100.0, "m": 1000.0, "inch": 25.4, "foot": 304.8}
CENTRE_LINE = re.compile(r"(?i)cent(er|re)|dash_?dot|phantom|divide|mitte|осев|iso(04|08|10)w")
KINDS = {
    "ARC": "arcs",
    "CIRCLE": "circles",
    "DIMENSION": "dimensions",
    "ELLIPSE": "ellipses",
    "HATCH": "hatches",
    "SPLINE": "splines",
}
SMALLER = "Copy the mechanism's lines into a new drawing, and save that."


class Stroke(NamedTuple):
    """A line or a polyline, in the drawing's own unit. A closed one ends where it began."""

    corners: tuple[complex, ...]
    layer: str
    centre_line: bool = False


class Drawing(NamedTuple):
    strokes: list[Stroke]
    texts: list[tuple[complex, str]]
    unit: str  # one of `MM_IN`, or empty if the file does not say
    left_out: Counter[str]  # how many of each kind

    @property
    def layers(self) -> list[str]:
        return list(dict.fromkeys(stroke.layer for stroke in self.strokes))


def is_dxf(data: bytes, file_name: str) -> bool:
    """Whether it is meant as a drawing, even one that cannot be read."""
    start = data[:4000].replace(b"\0", b"")
    marked = re.search(rb"(?im)^AutoCAD Binary|\AAC10\d\d|^\W*0\s+SECTION\s+2\s", start)
    return bool(marked) or file_name.lower().endswith((".dxf", ".dwg"))


def read_dxf(data: bytes) -> Drawing:
    if data.startswith(b"AC10"):
        raise InputError("This is a DWG file. In your CAD program, save the sketch as DXF.")
    if len(data) > MAX_BYTES:
        raise InputError(f"A DXF sketch may have at most {MAX_BYTES // 2**20} MB. {SMALLER}")
    try:
        document = _document(data)
        found = _Collector(document)
        found.add(document.modelspace(), None, "0", 0)
        unit = UNITS.get(document.header.get("$INSUNITS", 0), "")
    except InputError:
        raise
    except Exception as error:  # a damaged file can make ezdxf fail in any way
        raise InputError(
            "This is not a DXF file, or it is damaged or cut short. Save the sketch again as DXF."
        ) from error
    if not found.strokes:
        others = f", only {', '.join(found.left_out)}" if found.left_out else ""
        raise InputError(f"The drawing has no lines{others}. Draw each link as a line, pin to pin.")
    return found.flat(unit if document.loaded_dxfversion > "AC1009" else "")


def _document(data: bytes) -> Any:
    # Slow to import, and only this needs it.
    from ezdxf import recover
    from ezdxf.document import Drawing as Document
    from ezdxf.lldxf.tagger import binary_tags_loader

    if data.startswith(b"AutoCAD Binary DXF"):
        return Document.load(binary_tags_loader(data))
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or b"\0" in data[:4]:
        data = decode(data).encode()
    lines = data.removeprefix(codecs.BOM_UTF8).strip(b"\r\n\x1a\0").splitlines()
    data = b"\n".join(line.rstrip() for line in lines)
    with suppress(UnicodeDecodeError):  # an editor saves UTF-8 whatever code page the header names
        data = re.sub(r"[\x80-\uffff]", lambda it: f"\\U+{ord(it[0]):04X}", data.decode()).encode()
    # Recovery would make do with half a file, and the sketch would lack links without a word.
    if not re.search(rb"(?im)^\s*0\s+EOF\s*$", data[-2000:]):
        raise EOFError
    return recover.read(BytesIO(data + b"\n"), errors="ignore")[0]


@dataclass
class _Collector:
    """Walks through the blocks, and places what they hold in space."""

    document: Any
    strokes: list[tuple[list[Any], str, bool]] = field(default_factory=list)
    texts: list[tuple[Any, str]] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)
    items: int = 0

    def _count(self, more: int) -> None:
        self.items += more
        if self.items > MAX_ITEMS:
            raise InputError(f"The drawing has more than {MAX_ITEMS:,} items. {SMALLER}")

    def add(self, entities: Any, matrix: Any, outer_layer: str, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise InputError(f"The drawing's blocks lie more than {MAX_DEPTH} deep. {SMALLER}")
        layers = self.document.layers
        for entity in entities:
            self._count(1)
            kind = entity.dxftype()
            # In a block, layer 0 stands for the layer on which the block is placed.
            name = entity.dxf.layer if entity.dxf.hasattr("layer") else "0"
            name = outer_layer if name == "0" else name
            layer = layers.get(name) if layers.has_entry(name) else None
            hidden = layer is not None and (layer.is_off() or layer.is_frozen())
            if hidden or (entity.dxf.hasattr("invisible") and entity.dxf.invisible):
                self.left_out["hidden items"] += 1
            elif kind == "INSERT":
                self._count(entity.mcount)
                for placed in entity.multi_insert() if entity.mcount > 1 else [entity]:
                    inner = placed.matrix44() if matrix is None else placed.matrix44() @ matrix
                    self.add(placed.block() or (), inner, name, depth + 1)
            elif kind in ("TEXT", "MTEXT"):
                place = entity.dxf.insert
                place = entity.ocs().to_wcs(place) if kind == "TEXT" else place
                self.texts.append((_placed([place], matrix)[0], entity.plain_text().strip()))
            elif corners := _corners(entity):
                self._count(len(corners))
                style = entity.dxf.linetype
                style = layer.dxf.linetype if layer and style.upper() == "BYLAYER" else style
                centre_line = bool(CENTRE_LINE.search(style))
                self.strokes.append((_placed(corners, matrix), name, centre_line))
            else:
                self.left_out[KINDS.get(kind, "other items")] += 1

    def flat(self, unit: str) -> Drawing:
        """Seen from above, unless it is drawn in an upright plane."""
        every = np.array([corner.xyz for corners, _, _ in self.strokes for corner in corners])
        if not (np.abs(every) < 1e12).all():
            raise InputError("A line of the drawing has no proper ends. Save the sketch again.")
        spans = np.ptp(every, axis=0)
        thin = spans <= 1e-6 * spans.max()
        x, y = (0, 1) if thin[2] or not thin.any() else (0, 2) if thin[1] else (1, 2)
        strokes = [
            Stroke(tuple(complex(corner[x], corner[y]) for corner in corners), layer, centre_line)
            for corners, layer, centre_line in self.strokes
        ]
        texts = [(complex(place[x], place[y]), text) for place, text in self.texts]
        return Drawing(strokes, texts, unit, self.left_out)


def _placed(corners: list[Any], matrix: Any) -> list[Any]:
    return corners if matrix is None else list(matrix.transform_vertices(corners))


def _corners(entity: Any) -> list[Any]:
    kind = entity.dxftype()
    if kind == "LINE":
        return [entity.dxf.start, entity.dxf.end]
    if kind == "LWPOLYLINE":
        corners = list(entity.vertices_in_wcs())
    elif kind == "POLYLINE" and (entity.is_2d_polyline or entity.is_3d_polyline):
        corners = list(entity.points_in_wcs())
    else:
        return []
    return [*corners, *corners[:1]] if entity.is_closed else corners
