"""From a drawing's lines to points and links: each line is a link, and shared ends are pins."""

import re
import string
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import combinations, count, pairwise
from typing import NamedTuple

import numpy as np

from kinematics.cad_import.border import without_border
from kinematics.cad_import.dxf import MM_IN, Drawing, Stroke
from kinematics.errors import InputError, listed
from kinematics.linkage import FRAME
from kinematics.model.settings import LARGEST_MM
from kinematics.units import shown

# As many as a machine file may have. Its schema lies above this folder, so a test holds them equal.
MAX_LINKS = 60
MAX_POINTS = 200
MAX_CORNERS = 2000  # before those of the sheet's border are taken out

# Distances as shares of the sketch's size, chosen by trial.
SPECK = 2e-4  # ends this near are always one pin
JOINED = 5e-3  # ends this near are one pin, unless a link is about as short
NEAR = 2e-2  # ends this near may have been meant as one, so the user is told
NAMING = 0.1  # a letter this near a point is its name
MAX_GAP_MM = 1.0  # `JOINED` closes no wider gap, however large the machine
MIN_NOTED_GAP_MM = 0.005
MAX_DISTANCE_IN_SIZES = 10  # from the drawing's origin; a sketch further off is moved
MAX_NOTES_OF_A_KIND = 3

FRAME_LAYER = re.compile(r"(?i)frame|ground|fixed|gestell|стойка|станина|ст[іо]йка")
POINT_NAME = re.compile(r"[^\W\d_]\d{0,2}")  # a letter, and up to two digits
LINK_NAME = re.compile(r"[^\W\d_]\w{0,23}")  # one word
FEWER = "Choose only the layers of the mechanism, or copy its lines into a new drawing."


class Choices(NamedTuple):
    """What the user says of a drawing. Whatever is left out is judged from the drawing."""

    unit: str = ""
    layers: tuple[str, ...] | None = None
    split: bool = False  # each side of a polyline is a link of its own


class Sketch(NamedTuple):
    """The points and links that a drawing gives."""

    points: dict[str, complex]  # in mm
    links: dict[str, list[str]]  # with the frame first
    unit: str  # in which the drawing was taken
    notes: list[str]  # all that was assumed, joined or left out

    @property
    def lengths(self) -> dict[str, float]:
        """The distances that are known exactly, as in [lengths]. Lines are only a sketch."""
        return {}


def free_point_names(taken: Collection[str]) -> Iterator[str]:
    """Give names for new points: the letters that are not taken, and then those with numbers.

    >>> next(free_point_names(["a", "B"])), next(free_point_names(string.ascii_uppercase))
    ('C', 'A1')
    """
    used = {name.casefold() for name in taken}
    # I and O look like digits, and X and Y would read as directions in a setting's name.
    letters = [letter for letter in string.ascii_uppercase if letter not in "IOXY"]
    names = (f"{letter}{number or ''}" for number in count() for letter in letters)
    return (name for name in names if name.casefold() not in used)


def free_link_names(taken: Collection[str]) -> Iterator[str]:
    """Give names for new links: link1, link2 and so on, as far as they are not taken."""
    used = {name.casefold() for name in taken}
    names = (f"link{number}" for number in count(1))
    return (name for name in names if name not in used)


def sketch_of(drawing: Drawing, choices: Choices) -> Sketch:
    """Find the points and links of a drawing, or raise an `InputError` that says why not."""
    left_out = Counter(drawing.left_out)
    strokes = _link_strokes(drawing, choices, left_out)
    corners = np.array([corner for stroke in strokes for corner in stroke.corners])
    extent = complex(np.ptp(corners.real), np.ptp(corners.imag))
    size = abs(extent)
    unit, unit_note = _choose_unit(drawing.unit, choices.unit, extent)
    mm_per_unit = MM_IN[unit]
    notes = [unit_note]

    tolerance = _joining_tolerance(strokes, size, mm_per_unit)
    pin_of = _join_corners(corners.tolist(), tolerance)
    widest_gap_mm = max(abs(corner - pin) for corner, pin in pin_of.items()) * mm_per_unit
    if widest_gap_mm >= MIN_NOTED_GAP_MM:
        notes.append(f"Ends up to {shown(widest_gap_mm, 'mm')} apart were joined.")
    pins = list(dict.fromkeys(pin_of.values()))
    names = _name_pins(pins, drawing.texts, NAMING * size)
    points = {name: pin for pin, name in names.items()}

    links = _make_links(strokes, {corner: names[pin] for corner, pin in pin_of.items()}, left_out)
    if len(links) > MAX_LINKS or len(pins) > MAX_POINTS:
        raise InputError(
            f"The sketch has {len(links)} links and {len(pins)} points, and a machine may have "
            f"{MAX_LINKS} and {MAX_POINTS}. {FEWER}"
        )
    notes += _pin_along_lines(points, links, tolerance)
    notes += _near_misses(points, links, NEAR * size, mm_per_unit)

    is_far = np.abs(corners).max() > min(MAX_DISTANCE_IN_SIZES * size, LARGEST_MM / mm_per_unit)
    origin = pins[0] if is_far else 0
    if origin:
        notes.append(f"It lay far from the drawing's origin, so {names[origin]} is now at 0, 0.")
    counts = [f"{kind} ({number})" for kind, number in left_out.items() if number > 0]
    if counts:
        notes.append(f"Left out: {listed(counts)}.")
    points_mm = {name: (place - origin) * mm_per_unit for name, place in points.items()}
    return Sketch(points_mm, links, unit, notes)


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


def _length_of(stroke: Stroke) -> float:
    """How far it gets from its start."""
    return max(abs(corner - stroke.corners[0]) for corner in stroke.corners)


def _choose_unit(declared: str, chosen: str, extent: complex) -> tuple[str, str]:
    """The unit in which to read a sketch of this width and height, and a note on it."""
    unit = chosen or declared or "mm"
    reason = ""
    if not chosen and not declared:
        reason = "The file names no unit, so it was read in mm. "
    elif not chosen and abs(extent) <= LARGEST_MM < abs(extent) * MM_IN[unit]:
        reason = f"The file's unit, {unit}, would make it huge, so it was read in mm. "
        unit = "mm"
    elif unit != "mm":
        reason = f"One unit of the drawing is one {unit}. "
    dimensions = f"{shown(extent.real * MM_IN[unit])} × {shown(extent.imag * MM_IN[unit])} mm"
    if abs(extent) * MM_IN[unit] > LARGEST_MM:
        raise InputError(
            f"Read in {unit}, the sketch is {dimensions}, and a machine may span "
            f"{LARGEST_MM:,.0f} mm. Choose the right unit, or only the layers of the mechanism."
        )
    return unit, f"{reason}The sketch is {dimensions}: check that."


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


def _name_pins(
    pins: list[complex], texts: list[tuple[complex, str]], max_distance: float
) -> dict[complex, str]:
    """A letter that stands beside a pin is its name, the nearest first. Others get free letters."""
    letters = [(place, text) for place, text in texts if POINT_NAME.fullmatch(text)][:MAX_POINTS]
    candidates = [(abs(place - pin), pin, text) for place, text in letters for pin in pins]
    candidates.sort(key=lambda candidate: candidate[0])
    names: dict[complex, str] = {}
    used = set()
    for distance, pin, text in candidates:
        if distance <= max_distance and pin not in names and text.casefold() not in used:
            names[pin] = text
            used.add(text.casefold())
    free_names = free_point_names(used)
    return {pin: names.get(pin) or next(free_names) for pin in pins}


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


def _near_misses(
    points: dict[str, complex], links: dict[str, list[str]], max_gap: float, mm_per_unit: float
) -> list[str]:
    """Notes on points of different links that lie so near that they may be meant as one pin."""
    notes = []
    for a, b in combinations(points, 2):
        gap = abs(points[a] - points[b])
        if gap <= max_gap and not any(a in held and b in held for held in links.values()):
            apart = shown(gap * mm_per_unit, "mm")
            notes.append(f"{a} and {b} are {apart} apart. To pin them, drag one onto the other.")
    return notes[:MAX_NOTES_OF_A_KIND]
