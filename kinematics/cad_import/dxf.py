"""What a DXF file holds that may be a mechanism: its lines, polylines and short texts."""

from __future__ import annotations

import codecs
import re
from collections import Counter
from dataclasses import dataclass, field
from io import BytesIO
from typing import Any, NamedTuple

import numpy as np

from kinematics.arrays import Array
from kinematics.errors import InputError
from kinematics.files.text import decode

MAX_BYTES = 2 * 2**20  # what can be read in about two seconds
MAX_ITEMS = 30_000  # entities and corners, with every block counted as often as it is placed
MAX_DEPTH = 12  # of blocks within blocks
MAX_COORDINATE = 1e12  # a greater one comes from damage
FLAT = 1e-6  # a drawing is flat along an axis on which it spans this share of its size, or less
# How far from its start a file's marks are looked for, and how far from its end its EOF.
HEAD_BYTES = 4000
TAIL_BYTES = 2000
R12 = "AC1009"  # the last version of DXF whose header has no unit

# By the number in the header's $INSUNITS.
UNITS = {1: "inch", 2: "foot", 4: "mm", 5: "cm", 6: "m", 14: "dm"}
MM_IN = {"mm": 1.0, "cm": 10.0, "dm": 100.0, "m": 1000.0, "inch": 25.4, "foot": 304.8}
# The names of line types in which centre lines are drawn.
CENTRE_LINE = re.compile(r"(?i)cent(er|re)|dash_?dot|phantom|divide|mitte|осев|iso(04|08|10)w")
# What the user is told of the entities that are left out.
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
    """The strokes and texts of a DXF file, in one plane."""

    strokes: list[Stroke]
    texts: list[tuple[complex, str]]  # each after its place
    unit: str  # one of `MM_IN`, or empty if the file does not say
    left_out: Counter[str]  # how many of each kind

    @property
    def layers(self) -> list[str]:
        """The layers that have strokes, in the order of the file."""
        return list(dict.fromkeys(stroke.layer for stroke in self.strokes))


def is_dxf(data: bytes, file_name: str) -> bool:
    """Say whether a file is meant as a drawing, even one that cannot be read."""
    head = data[:HEAD_BYTES].replace(b"\0", b"")  # so that UTF-16 matches too
    # The start of a binary DXF file, of a DWG file, or of a DXF file in text.
    marked = re.search(rb"(?im)^AutoCAD Binary|\AAC10\d\d|^\W*0\s+SECTION\s+2\s", head)
    return bool(marked) or file_name.lower().endswith((".dxf", ".dwg"))


def read_dxf(data: bytes) -> Drawing:
    """Read the model space of a DXF file, or raise an `InputError` that says why not."""
    if data.startswith(b"AC10"):
        raise InputError("This is a DWG file. In your CAD program, save the sketch as DXF.")
    if len(data) > MAX_BYTES:
        raise InputError(f"A DXF sketch may have at most {MAX_BYTES // 2**20} MB. {SMALLER}")
    try:
        document = _load_document(data)
        collector = _EntityCollector(document)
        collector.add(document.modelspace(), matrix=None, outer_layer="0", depth=0)
        unit = UNITS.get(document.header.get("$INSUNITS", 0), "")
    except InputError:
        raise
    except Exception as error:  # a damaged file can make ezdxf fail in any way
        raise InputError(
            "This is not a DXF file, or it is damaged or cut short. Save the sketch again as DXF."
        ) from error
    if not collector.strokes:
        others = f", only {', '.join(collector.left_out)}" if collector.left_out else ""
        raise InputError(f"The drawing has no lines{others}. Draw each link as a line, pin to pin.")
    return collector.flattened(unit if document.loaded_dxfversion > R12 else "")


def _load_document(data: bytes) -> Any:
    # Slow to import, and only this needs it.
    from ezdxf import recover
    from ezdxf.document import Drawing as Document
    from ezdxf.lldxf.tagger import binary_tags_loader

    if data.startswith(b"AutoCAD Binary DXF"):
        return Document.load(binary_tags_loader(data))
    data = _as_cad_writes_it(data)
    # Recovery would make do with half a file, and the sketch would lack links without a word.
    if not re.search(rb"(?im)^\s*0\s+EOF\s*$", data[-TAIL_BYTES:]):
        raise EOFError
    document, _ = recover.read(BytesIO(data + b"\n"), errors="ignore")
    return document


def _as_cad_writes_it(data: bytes) -> bytes:
    """Undo what a text editor may have done to the encoding and the line ends of a DXF file."""
    is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or b"\0" in data[:4]
    if is_utf16:
        data = decode(data).encode()
    lines = data.removeprefix(codecs.BOM_UTF8).strip(b"\r\n\x1a\0").splitlines()
    data = b"\n".join(line.rstrip() for line in lines)
    try:
        text = data.decode()
    except UnicodeDecodeError:
        return data  # it is in the code page that its header names
    # An editor saves UTF-8 whatever the header names, and DXF's escapes suit any code page.
    return re.sub(r"[\x80-\uffff]", lambda letter: f"\\U+{ord(letter[0]):04X}", text).encode()


@dataclass
class _EntityCollector:
    """Walks through the blocks, and places what they hold in space. Places are ezdxf's vectors."""

    document: Any
    strokes: list[tuple[list[Any], str, bool]] = field(default_factory=list)  # as in `Stroke`
    texts: list[tuple[Any, str]] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)
    item_count: int = 0

    def add(self, entities: Any, matrix: Any, outer_layer: str, depth: int) -> None:
        """Collect the entities of a block, which `matrix` places. That of model space is None."""
        if depth > MAX_DEPTH:
            raise InputError(f"The drawing's blocks lie more than {MAX_DEPTH} deep. {SMALLER}")
        layers = self.document.layers
        for entity in entities:
            self._count(1)
            kind = entity.dxftype()
            layer_name = entity.dxf.layer if entity.dxf.hasattr("layer") else "0"
            if layer_name == "0":  # in a block, it stands for the layer on which that is placed
                layer_name = outer_layer
            layer = layers.get(layer_name) if layers.has_entry(layer_name) else None
            if _is_hidden(entity, layer):
                self.left_out["hidden items"] += 1
            elif kind == "INSERT":
                self._add_block(entity, matrix, layer_name, depth)
            elif kind in ("TEXT", "MTEXT"):
                self._add_text(entity, matrix)
            elif corners := _corners_of(entity):
                self._count(len(corners))
                centre_line = _is_centre_line(entity, layer)
                self.strokes.append((_placed(corners, matrix), layer_name, centre_line))
            else:
                self.left_out[KINDS.get(kind, "other items")] += 1

    def _count(self, more: int) -> None:
        self.item_count += more
        if self.item_count > MAX_ITEMS:
            raise InputError(f"The drawing has more than {MAX_ITEMS:,} items. {SMALLER}")

    def _add_block(self, insert: Any, matrix: Any, layer_name: str, depth: int) -> None:
        """One INSERT may place its block many times, in rows and columns."""
        self._count(insert.mcount)
        copies = insert.multi_insert() if insert.mcount > 1 else [insert]
        for copy in copies:
            inner_matrix = copy.matrix44() if matrix is None else copy.matrix44() @ matrix
            self.add(copy.block() or (), inner_matrix, layer_name, depth + 1)

    def _add_text(self, entity: Any, matrix: Any) -> None:
        place = entity.dxf.insert
        if entity.dxftype() == "TEXT":  # it has coordinates of its own, as MTEXT has not
            place = entity.ocs().to_wcs(place)
        self.texts.append((_placed([place], matrix)[0], entity.plain_text().strip()))

    def flattened(self, unit: str) -> Drawing:
        """Give all that was collected as a drawing in one plane."""
        xyz = np.array([corner.xyz for corners, _, _ in self.strokes for corner in corners])
        if not (np.abs(xyz) < MAX_COORDINATE).all():
            raise InputError("A line of the drawing has no proper ends. Save the sketch again.")
        across, up = _drawing_axes(xyz)

        def in_plane(place: Any) -> complex:
            return complex(place[across], place[up])

        strokes = [
            Stroke(tuple(map(in_plane, corners)), layer, centre_line)
            for corners, layer, centre_line in self.strokes
        ]
        texts = [(in_plane(place), text) for place, text in self.texts]
        return Drawing(strokes, texts, unit, self.left_out)


def _drawing_axes(xyz: Array) -> tuple[int, int]:
    """The two axes of the plane: x and y, unless the corners all lie in an upright plane."""
    spans = np.ptp(xyz, axis=0)
    flat_in_x, flat_in_y, flat_in_z = spans <= FLAT * spans.max()
    if flat_in_z or not (flat_in_x or flat_in_y):
        return 0, 1
    return (0, 2) if flat_in_y else (1, 2)


def _is_hidden(entity: Any, layer: Any) -> bool:
    if layer is not None and (layer.is_off() or layer.is_frozen()):
        return True
    return bool(entity.dxf.hasattr("invisible") and entity.dxf.invisible)


def _is_centre_line(entity: Any, layer: Any) -> bool:
    line_type = entity.dxf.linetype
    if layer and line_type.upper() == "BYLAYER":
        line_type = layer.dxf.linetype
    return bool(CENTRE_LINE.search(line_type))


def _placed(corners: list[Any], matrix: Any) -> list[Any]:
    return corners if matrix is None else list(matrix.transform_vertices(corners))


def _corners_of(entity: Any) -> list[Any]:
    """The corners of a line or a polyline. Any other entity has none."""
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
