"""What a DXF file holds that may be a mechanism: its lines, curves, plates and short texts."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from kinematics.arrays import Array
from kinematics.bounds.allowance import FILE
from kinematics.bounds.workers import run_apart
from kinematics.cad_import.curves import Course, course_of
from kinematics.cad_import.document import load_document
from kinematics.cad_import.outlines import Owner, Trace, is_closed, outline_along
from kinematics.cad_import.plates import PartsSheet, find_plates
from kinematics.cad_import.tags import NOT_DXF
from kinematics.errors import InputError, quoted

MAX_BYTES = 2 * 2**20  # what can be read in about two seconds
MAX_ITEMS = 30_000  # entities and corners, with every block counted as often as it is placed
MAX_CURVE_POINTS = 150_000  # about 4000 circles
MAX_DEPTH = 12  # of blocks within blocks
MAX_COORDINATE = 1e12  # a greater one comes from damage
FLAT = 1e-6  # a drawing is flat along an axis on which it spans this share of its size, or less
HEAD_BYTES = 4000  # how far from its start a file's marks are looked for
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
    """A line, polyline or open curve, in the drawing's unit. A closed one ends where it began."""

    corners: tuple[complex, ...]
    layer: str
    centre_line: bool = False
    is_curved: bool = False  # between its corners
    curve_kind: str = ""  # from `KINDS`, if it is a curve that may as well be no link


class Drawing(NamedTuple):
    """The strokes and texts of a DXF file, in one plane."""

    strokes: list[Stroke]
    texts: list[tuple[complex, str]]  # each after its place
    unit: str  # one of `MM_IN`, or empty if the file does not say
    left_out: Counter[str]  # how many of each kind, if the strokes are taken as the links
    sheet: PartsSheet = PartsSheet()
    notes: tuple[str, ...] = ()  # on what was repaired, and on where the drawing was found

    @property
    def layers(self) -> list[str]:
        """The layers that have strokes, plates or holes."""
        names = [stroke.layer for stroke in self.strokes]
        for plate in self.sheet.plates:
            names += [plate.layer, *(hole.layer for hole in plate.holes)]
        return list(dict.fromkeys(names))


def is_dxf(data: bytes, file_name: str) -> bool:
    """Say whether a file is meant as a drawing, even one that cannot be read."""
    head = data[:HEAD_BYTES].replace(b"\0", b"")  # so that UTF-16 matches too
    # The start of a binary DXF file, of a DWG file, or of a DXF file in text.
    marked = re.search(rb"(?im)^AutoCAD Binary|\AAC10\d\d|^\W*0\s+SECTION\s+2\s", head)
    return bool(marked) or file_name.lower().endswith((".dxf", ".dwg"))


def read_dxf(data: bytes) -> Drawing:
    """Read a DXF file, or raise an `InputError` that says why not."""
    if data.startswith(b"AC10"):
        raise InputError("This is a DWG file. In your CAD program, save the sketch as DXF.")
    if len(data) > MAX_BYTES:
        raise InputError(f"A DXF sketch may have at most {MAX_BYTES // 2**20} MB. {SMALLER}")
    return run_apart(FILE, drawing_in, data)


def drawing_in(data: bytes) -> Drawing:
    """Do the work of `read_dxf`. It depends on the bytes alone, and its result can be pickled."""
    try:
        document, notes = load_document(data)
        collector = _collect(document, notes)
        unit = UNITS.get(document.header.get("$INSUNITS", 0), "")
    except InputError:
        raise
    except Exception as error:  # a damaged file can make ezdxf fail in any way
        raise InputError(NOT_DXF) from error
    drawing = collector.flattened(unit if document.loaded_dxfversion > R12 else "")
    if not drawing.strokes and not drawing.sheet.plates:
        others = f", only {', '.join(drawing.left_out)}" if drawing.left_out else ""
        advice = "Draw each link as a line from pin to pin, or as a plate with holes."
        raise InputError(" ".join([f"The drawing has no lines{others}.", *notes, advice]))
    return drawing._replace(notes=tuple(notes))


def _collect(document: Any, notes: list[str]) -> _EntityCollector:
    """The entities of the model, or of the fullest layout if the model has no lines."""
    model = document.modelspace()
    layouts = [layout for layout in document.layouts if layout.is_any_paperspace]
    collector = _EntityCollector(document)
    collector.add(model, matrix=None, outer=Owner("0"), depth=0)
    has_lines = any(item.kind != "CIRCLE" for item in collector.items)
    if not has_lines and any(map(_drawn_count, layouts)):
        fullest = max(layouts, key=_drawn_count)
        layouts.remove(fullest)
        collector = _EntityCollector(document)
        collector.add(fullest, matrix=None, outer=Owner("0"), depth=0)
        collector.left_out["items in the model"] += len(model)
        notes.append(
            f"The model has no lines, so the layout {quoted(fullest.name)} was read. "
            "A layout may be drawn to a scale."
        )
    collector.left_out["items on layouts"] += sum(map(_drawn_count, layouts))
    return collector


def _drawn_count(layout: Any) -> int:
    return sum(entity.dxftype() != "VIEWPORT" for entity in layout)


class _DrawnItem(NamedTuple):
    """A line or a curve, placed in space."""

    kind: str  # of its entity
    course: Course
    owner: Owner
    centre_line: bool


@dataclass
class _EntityCollector:
    """Walks through the blocks, and places what they hold in space. Places are ezdxf's vectors."""

    document: Any
    items: list[_DrawnItem] = field(default_factory=list)
    texts: list[tuple[Any, str]] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)
    item_count: int = 0
    curve_point_count: int = 0
    placing_count: int = 0

    def add(self, entities: Any, matrix: Any, outer: Owner, depth: int) -> None:
        """Collect the entities of a block, which `matrix` places. That of model space is None."""
        if depth > MAX_DEPTH:
            raise InputError(f"The drawing's blocks lie more than {MAX_DEPTH} deep. {SMALLER}")
        layers = self.document.layers
        for entity in entities:
            self._count(1)
            kind = entity.dxftype()
            layer_name = entity.dxf.layer if entity.dxf.hasattr("layer") else "0"
            # In a block, layer 0 stands for the layer on which that is placed.
            owner = outer if layer_name == "0" else outer._replace(layer=layer_name)
            layer = layers.get(owner.layer) if layers.has_entry(owner.layer) else None
            if _is_hidden(entity, layer):
                self.left_out["hidden items"] += 1
            elif kind == "INSERT":
                self._add_block(entity, matrix, owner, depth)
            elif kind in ("TEXT", "MTEXT", "ATTRIB"):
                place = _placed([_place_of_text(entity)], matrix)[0]
                self.texts.append((place, entity.plain_text().strip()))
            elif course := course_of(entity):
                self._count(len(course.corners), len(course.path) if course.is_curved else 0)
                course = course._replace(
                    corners=_placed(course.corners, matrix), path=_placed(course.path, matrix)
                )
                self.items.append(_DrawnItem(kind, course, owner, _is_centre_line(entity, layer)))
            elif kind != "VIEWPORT":
                self.left_out[KINDS.get(kind, "other items")] += 1

    def _count(self, items: int, curve_points: int = 0) -> None:
        self.item_count += items
        self.curve_point_count += curve_points
        if self.item_count > MAX_ITEMS:
            raise InputError(f"The drawing has more than {MAX_ITEMS:,} items. {SMALLER}")
        if self.curve_point_count > MAX_CURVE_POINTS:
            raise InputError(f"The drawing has too many circles and curves. {SMALLER}")

    def _add_block(self, insert: Any, matrix: Any, owner: Owner, depth: int) -> None:
        """One INSERT may place its block many times, in rows and columns."""
        self._count(insert.mcount)
        self.add(insert.attribs, matrix, owner, depth)
        copies = insert.multi_insert() if insert.mcount > 1 else [insert]
        for copy in copies:
            block = copy.block()
            if block is None or block.block.is_xref:
                self.left_out["blocks that are in another file"] += 1
                continue
            self.placing_count += 1
            inner = Owner(owner.layer, self.placing_count, block.name)
            inner_matrix = copy.matrix44() if matrix is None else copy.matrix44() @ matrix
            self.add(block, inner_matrix, inner, depth + 1)

    def flattened(self, unit: str) -> Drawing:
        """Give all that was collected as a drawing in one plane."""
        if not self.items:
            return Drawing([], [], unit, +self.left_out)
        xyz = np.array([place.xyz for item in self.items for place in item.course.path])
        if not (np.abs(xyz) < MAX_COORDINATE).all():
            raise InputError("A line of the drawing has no proper ends. Save the sketch again.")
        across, up = _drawing_axes(xyz)

        def in_plane(places: list[Any]) -> list[complex]:
            return [complex(place[across], place[up]) for place in places]

        texts = [(in_plane([place])[0], text) for place, text in self.texts]
        texts = [(place, text) for place, text in texts if abs(place.real + place.imag) < np.inf]
        strokes = []
        solid_traces = []
        no_strokes: Counter[str] = Counter()
        for item in self.items:
            trace = Trace(np.array(in_plane(item.course.path)), item.owner)
            if not item.centre_line:
                solid_traces.append(trace)
            if kind := _kind_of_ring(item, trace):
                no_strokes[kind] += 1
            else:
                strokes.append(_stroke_of(item, in_plane(item.course.corners)))

        sheet = find_plates(solid_traces, texts)
        beside_plates = Counter(dict(sheet.left_out)) + self.left_out
        beside_plates["centre lines"] += len(self.items) - len(solid_traces)
        sheet = sheet._replace(left_out=tuple(beside_plates.items()))
        return Drawing(strokes, texts, unit, no_strokes + self.left_out, sheet)


def _kind_of_ring(item: _DrawnItem, trace: Trace) -> str:
    """The word for a closed curve, which has no ends to be pins. Anything else has none."""
    if len(trace.path) <= 2 or not is_closed(trace.path):
        return ""
    if item.kind == "CIRCLE" or outline_along(*trace).is_round:
        return KINDS["CIRCLE"]
    is_smooth = item.course.is_curved and len(item.course.corners) == 2
    return KINDS.get(item.kind, KINDS["SPLINE"]) if is_smooth else ""


def _stroke_of(item: _DrawnItem, corners: list[complex]) -> Stroke:
    is_curved = item.course.is_curved
    curve_kind = KINDS.get(item.kind, "") if is_curved else ""
    return Stroke(tuple(corners), item.owner.layer, item.centre_line, is_curved, curve_kind)


def _place_of_text(entity: Any) -> Any:
    """Justified text lies at its alignment point, and stretched text between two points."""
    if entity.dxftype() == "MTEXT":
        return entity.dxf.insert
    _, first, second = entity.get_placement()
    return entity.ocs().to_wcs(first if second is None else first.lerp(second))


def _drawing_axes(xyz: Array) -> tuple[int, int]:
    """The two axes of the plane: x and y, unless the places all lie in an upright plane."""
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
