"""From a drawing to points and links: each line is a link, and shared ends are pins.

A drawing of plates is handed on to `plate_links.py`.
"""

from collections import Counter
from collections.abc import Collection, Iterator
from itertools import count, pairwise

import numpy as np

from kinematics.cad_import import parts
from kinematics.cad_import.border import without_border
from kinematics.cad_import.choices import Choices
from kinematics.cad_import.dxf import KINDS, MM_IN, Drawing, Stroke
from kinematics.cad_import.parts import FRAME_LAYER
from kinematics.cad_import.plate_links import sketch_of_plates
from kinematics.cad_import.sketch import (
    LINK_NAME,
    MAX_LINKS,
    MAX_NOTES_OF_A_KIND,
    MAX_POINTS,
    MIN_NOTED_GAP_MM,
    NAMING,
    NEAR,
    Sketch,
    check_counts,
    choose_unit,
    extent_of,
    free_point_names,
    left_out_notes,
    name_pins,
    near_misses,
    near_origin_in_mm,
)
from kinematics.errors import InputError
from kinematics.linkage import FRAME
from kinematics.units import shown

__all__ = [
    "MAX_LINKS",
    "MAX_POINTS",
    "Choices",
    "Sketch",
    "free_link_names",
    "free_point_names",
    "sketch_of",
]

MAX_CORNERS = 2000  # before those of the sheet's border are taken out

# Distances as shares of the sketch's size, chosen by trial.
SPECK = 2e-4  # ends this near are always one pin
JOINED = 5e-3  # ends this near are one pin, unless a link is about as short
MAX_GAP_MM = 1.0  # `JOINED` closes no wider gap, however large the machine

FEWER = "Choose only the layers of the mechanism, or copy its lines into a new drawing."


def free_link_names(taken: Collection[str]) -> Iterator[str]:
    """Give names for new links: link1, link2 and so on, as far as they are not taken."""
    used = {name.casefold() for name in taken}
    names = (f"link{number}" for number in count(1))
    return (name for name in names if name not in used)


def sketch_of(drawing: Drawing, choices: Choices) -> Sketch:
    """Find the points and links of a drawing, or raise an `InputError` that says why not."""
    if parts.reads_plates(drawing, choices):
        sketch = sketch_of_plates(drawing, choices)
    else:
        sketch = _sketch_of_lines(drawing, choices)
    return sketch._replace(notes=[*drawing.notes, *sketch.notes])


def _sketch_of_lines(drawing: Drawing, choices: Choices) -> Sketch:
    left_out = Counter(drawing.left_out)
    strokes = _link_strokes(drawing, choices, left_out)
    corners = [corner for stroke in strokes for corner in stroke.corners]
    extent = extent_of(corners)
    size = abs(extent)
    unit, unit_note = choose_unit(drawing.unit, choices.unit, extent, "sketch")
    mm_per_unit = MM_IN[unit]
    notes = [unit_note, *_notes_on_reading_as_lines(drawing, strokes)]

    tolerance = _joining_tolerance(strokes, size, mm_per_unit)
    pin_of = _join_corners(corners, tolerance)
    widest_gap_mm = max(abs(corner - pin) for corner, pin in pin_of.items()) * mm_per_unit
    if widest_gap_mm >= MIN_NOTED_GAP_MM:
        notes.append(f"Ends up to {shown(widest_gap_mm, 'mm')} apart were joined.")
    pins = list(dict.fromkeys(pin_of.values()))
    names = name_pins(pins, drawing.texts, NAMING * size)
    points = {name: pin for pin, name in names.items()}

    links = _make_links(strokes, {corner: names[pin] for corner, pin in pin_of.items()}, left_out)
    check_counts(len(links), len(pins), FEWER)
    notes += _pin_along_lines(points, links, tolerance)
    notes += near_misses(points, links, NEAR * size, mm_per_unit)
    points_mm = near_origin_in_mm(points, mm_per_unit, notes)
    return Sketch(points_mm, links, unit, notes + left_out_notes(left_out))


def _notes_on_reading_as_lines(drawing: Drawing, strokes: list[Stroke]) -> list[str]:
    notes = []
    if curved_count := sum(stroke.is_curved for stroke in strokes):
        notes.append(
            f"Curved lines ({curved_count}) were taken as straight links between their corners."
        )
    if drawing.sheet.plates:
        notes.append("Each line was taken as a link, though there are outlines with holes too.")
    elif drawing.left_out[KINDS["CIRCLE"]] and any(one.is_curved for one in drawing.strokes):
        notes.append(
            "Each line was taken as a link, as no closed outline has a hole in it. "
            "If the parts are plates, close their outlines in your CAD program."
        )
    return notes


def _link_strokes(drawing: Drawing, choices: Choices, left_out: Counter[str]) -> list[Stroke]:
    """The strokes that are links. The others are counted in `left_out`."""
    strokes = drawing.strokes

    def keep(kept: list[Stroke], kind_of_the_rest: str) -> None:
        nonlocal strokes
        left_out[kind_of_the_rest] += len(strokes) - len(kept)
        strokes = kept

    if choices.layers is not None:
        chosen = [stroke for stroke in strokes if stroke.layer in choices.layers]
        keep(chosen, "other layers' lines")
    # A mechanism may itself be drawn in centre lines.
    solid = [stroke for stroke in strokes if not stroke.centre_line]
    keep(solid or strokes, "centre lines")
    if sum(len(stroke.corners) for stroke in strokes) > MAX_CORNERS:
        raise InputError(f"The sketch has {len(strokes):,} lines, too many for links. {FEWER}")
    strokes = _without_loose_curves(strokes, left_out)
    keep(without_border(strokes), "lines of the sheet's border")
    if choices.split:
        strokes = [
            stroke._replace(corners=side) for stroke in strokes for side in pairwise(stroke.corners)
        ]
    # The sketch's size is not known yet, so three times the longest stroke stands for it.
    speck_length = 3 * SPECK * max(map(_length_of, strokes), default=0)
    keep([stroke for stroke in strokes if _length_of(stroke) > speck_length], "specks")
    if not strokes:
        raise InputError("The chosen layers have no lines. Choose those of the mechanism.")
    return strokes


def _without_loose_curves(strokes: list[Stroke], left_out: Counter[str]) -> list[Stroke]:
    """An arc or a spline is a link only if each of its ends meets that of another stroke."""
    if not strokes:
        return strokes
    corners = np.array([corner for stroke in strokes for corner in stroke.corners])
    gap = SPECK * abs(extent_of(corners))
    kept = []
    for stroke in strokes:
        ends_met = (np.count_nonzero(abs(corners - end) <= gap) > 1 for end in stroke.corners)
        if not stroke.curve_kind or all(ends_met):
            kept.append(stroke)
        else:
            left_out[stroke.curve_kind] += 1
    return kept


def _length_of(stroke: Stroke) -> float:
    """How far it gets from its start."""
    return max(abs(corner - stroke.corners[0]) for corner in stroke.corners)


def _joining_tolerance(strokes: list[Stroke], size: float, mm_per_unit: float) -> float:
    """How near two ends must be to be one pin. A small eccentric must not pass for a gap."""
    sides = [abs(b - a) for stroke in strokes for a, b in pairwise(stroke.corners)]
    shortest_side = min(side or size for side in sides)
    tolerance = min(JOINED * size, shortest_side / 4, MAX_GAP_MM / mm_per_unit)
    return max(tolerance, SPECK * size)


def _join_corners(corners: list[complex], tolerance: float) -> dict[complex, complex]:
    """The pin of each corner, in the order of the corners. A pin lies where most ends meet."""
    pins: list[complex] = []
    pin_of: dict[complex, complex] = {}
    for corner, _ in Counter(corners).most_common():
        gaps = np.abs(np.array(pins) - corner)
        if pins and gaps.min() <= tolerance:
            pin_of[corner] = pins[gaps.argmin()]
        else:
            pins.append(corner)
            pin_of[corner] = corner
    return {corner: pin_of[corner] for corner in corners}


def _make_links(
    strokes: list[Stroke], point_at: dict[complex, str], left_out: Counter[str]
) -> dict[str, list[str]]:
    """The points of each link. A link that has a layer to itself takes the layer's name."""
    links: dict[str, list[str]] = {FRAME: []}
    strokes_on_layer = Counter(stroke.layer.casefold() for stroke in strokes)
    free_names = free_link_names(list(strokes_on_layer))
    seen: set[frozenset[str]] = set()
    for stroke in strokes:
        held = list(dict.fromkeys(point_at[corner] for corner in stroke.corners))
        layer = stroke.layer.casefold()
        if FRAME_LAYER.fullmatch(layer):
            links[FRAME] += [point for point in held if point not in links[FRAME]]
        elif len(held) < 2:
            left_out["specks"] += 1
        elif frozenset(held) in seen:
            left_out["lines drawn twice"] += 1
        else:
            seen.add(frozenset(held))
            named_by_layer = strokes_on_layer[layer] == 1 and LINK_NAME.fullmatch(layer)
            links[layer if named_by_layer else next(free_names)] = held
    return links


def _pin_along_lines(
    points: dict[str, complex], links: dict[str, list[str]], tolerance: float
) -> list[str]:
    """Add to each straight link the ends that lie on it, and give notes on them.

    An end is not added if its own link lies along that line too, as a crank at its dead centre
    lies along its rod.
    """
    as_drawn = {name: list(held) for name, held in links.items() if name != FRAME}
    notes = []
    for name, ends in as_drawn.items():
        if len(ends) != 2:
            continue
        start = points[ends[0]]
        line = points[ends[1]] - start
        length = abs(line)
        # With the link along x from 0.
        local = {point: (place - start) * length / line for point, place in points.items()}
        on_line = {point for point, place in local.items() if abs(place.imag) <= tolerance}
        overlapping = {
            point for held in as_drawn.values() if on_line.issuperset(held) for point in held
        }
        for point in points:
            between_ends = point in on_line and tolerance < local[point].real < length - tolerance
            if between_ends and point not in overlapping:
                links[name].append(point)
                notes.append(f"{point} lies on {name}, so it is pinned there.")
    if len(notes) > MAX_NOTES_OF_A_KIND:
        return [f"{len(notes)} ends lie on other links, and are pinned."]
    return notes
