"""From a drawing's lines to points and links: each line is a link, and shared ends are pins."""

import re
import string
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import combinations, count, pairwise
from typing import NamedTuple

import numpy as np

from kinematics.cad_import.dxf import MM_IN, Drawing, Stroke
from kinematics.errors import InputError, listed
from kinematics.linkage import FRAME
from kinematics.model.settings import LARGEST_MM
from kinematics.units import shown

MAX_LINKS, MAX_POINTS = 60, 200
MAX_CORNERS = 2000  # before those of the sheet's border are taken out
# As shares of the sketch's size: a speck, ends that are one pin, ends that may be meant as one,
# and a text that names a point.
SPECK, JOINED, NEAR, NAMING = 2e-4, 5e-3, 2e-2, 0.1
WIDEST_GAP_MM = 1.0
FRAME_LAYER = re.compile(r"(?i)frame|ground|fixed|gestell|стойка|станина|ст[іо]йка")
FEWER = "Choose only the layers of the mechanism, or copy its lines into a new drawing."


class Choices(NamedTuple):
    """What the user says of a drawing. Whatever is left out is judged from the drawing."""

    unit: str = ""
    layers: tuple[str, ...] | None = None
    split: bool = False  # each side of a polyline is a link of its own


class Sketch(NamedTuple):
    points: dict[str, complex]  # in mm
    links: dict[str, list[str]]  # with the frame first
    unit: str  # in which the drawing was taken
    notes: list[str]  # all that was assumed, joined or left out


def free_point_names(taken: Collection[str]) -> Iterator[str]:
    """
    >>> next(free_point_names(["a", "B"])), next(free_point_names(string.ascii_uppercase))
    ('C', 'A1')
    """
    used = {name.casefold() for name in taken}
    # I and O look like digits, and X and Y would read as directions in a setting's name.
    letters = [letter for letter in string.ascii_uppercase if letter not in "IOXY"]
    names = (f"{letter}{round_ or ''}" for round_ in count() for letter in letters)
    return (name for name in names if name.casefold() not in used)


def free_link_names(taken: Collection[str]) -> Iterator[str]:
    used = {name.casefold() for name in taken}
    return (name for number in count(1) if (name := f"link{number}") not in used)


def sketch_of(drawing: Drawing, choices: Choices) -> Sketch:
    left_out = Counter(drawing.left_out)
    strokes = _mechanism(drawing, choices, left_out)
    corners = np.array([corner for stroke in strokes for corner in stroke.corners])
    extent = complex(np.ptp(corners.real), np.ptp(corners.imag))
    unit, notes = _unit(drawing.unit, choices.unit, extent)
    size, mm = abs(extent), MM_IN[unit]

    shortest = min(abs(b - a) or size for each in strokes for a, b in pairwise(each.corners))
    reach = max(min(JOINED * size, shortest / 4, WIDEST_GAP_MM / mm), SPECK * size)
    places, widest = _pins(corners.tolist(), reach)
    if widest * mm >= 0.005:
        notes.append(f"Ends up to {shown(widest * mm, 'mm')} apart were joined.")
    pins = list(dict.fromkeys(places.values()))
    names = _point_names(pins, drawing.texts, NAMING * size)
    lines = [[names[places[corner]] for corner in stroke.corners] for stroke in strokes]
    links = _links(strokes, lines, left_out)
    if len(links) > MAX_LINKS or len(pins) > MAX_POINTS:
        raise InputError(
            f"The sketch has {len(links)} links and {len(pins)} points, and a machine may have "
            f"{MAX_LINKS} and {MAX_POINTS}. {FEWER}"
        )
    points = {name: place for place, name in names.items()}
    notes += _pin_along_lines(points, links, reach)
    notes += _near_misses(points, links, NEAR * size, mm)

    origin = pins[0] if np.abs(corners).max() > min(10 * size, LARGEST_MM / mm) else 0
    if origin:
        notes.append(f"It lay far from the drawing's origin, so {names[origin]} is now at 0, 0.")
    if left_out := +left_out:
        notes.append(f"Left out: {listed(f'{kind} ({n})' for kind, n in left_out.items())}.")
    return Sketch({name: (at - origin) * mm for name, at in points.items()}, links, unit, notes)


def _mechanism(drawing: Drawing, choices: Choices, left_out: Counter[str]) -> list[Stroke]:
    """The strokes that are links."""
    strokes = drawing.strokes

    def keep(kept: list[Stroke], others: str) -> list[Stroke]:
        left_out[others] += len(strokes) - len(kept)
        return kept

    if choices.layers is not None:
        strokes = keep([it for it in strokes if it.layer in choices.layers], "other layers' lines")
    strokes = keep([it for it in strokes if not it.centre_line] or strokes, "centre lines")
    if sum(len(stroke.corners) for stroke in strokes) > MAX_CORNERS:
        raise InputError(f"The sketch has {len(strokes):,} lines, too many for links. {FEWER}")
    strokes = keep(_inside_border(strokes), "lines of the sheet's border")
    if choices.split:
        strokes = [it._replace(corners=side) for it in strokes for side in pairwise(it.corners)]
    lengths = [max(abs(each - it.corners[0]) for each in it.corners) for it in strokes]
    least = 3 * SPECK * max(lengths, default=0)
    strokes = keep(
        [it for it, long in zip(strokes, lengths, strict=True) if long > least], "specks"
    )
    if not strokes:
        raise InputError("The chosen layers have no lines. Choose those of the mechanism.")
    return strokes


def _inside_border(strokes: list[Stroke]) -> list[Stroke]:
    """Without a rectangle round everything else, and the level and upright lines joined to it."""

    def square(stroke: Stroke) -> bool:
        sides = np.diff(stroke.corners)
        return bool((np.minimum(abs(sides.real), abs(sides.imag)) <= 1e-6 * abs(sides)).all())

    def boxes(some: list[Stroke]) -> np.ndarray:
        corners = (np.array(stroke.corners).view(float).reshape(-1, 2) for stroke in some)
        return np.array([[each.min(axis=0), each.max(axis=0)] for each in corners])

    squared = np.array([square(stroke) for stroke in strokes])
    if squared.all() or not squared.any():
        return strokes
    low, high = boxes(strokes).transpose(1, 0, 2)
    slack = 1e-3 * (high.max(axis=0) - low.min(axis=0)).max()
    # The lines that pass wholly to one side of all that slants, or round it.
    before, after = (
        low < low[~squared].min(axis=0) - slack,
        high > high[~squared].max(axis=0) + slack,
    )
    beyond = (high < low[~squared].min(axis=0) - slack) | (low > high[~squared].max(axis=0) + slack)
    round_it = before & after
    closed = np.array([it.corners[0] == it.corners[-1] for it in strokes]) & round_it.all(axis=1)
    sides = round_it & beyond[:, ::-1]
    if not closed.any() and sides.sum(axis=0).min() < 2:
        return strokes
    border = closed | sides.any(axis=1)
    touching = ((low[:, None] <= high + slack) & (high[:, None] >= low - slack)).all(axis=2)
    for index in np.flatnonzero(closed):  # only its edge is the border
        within = ((low > low[index] + slack) & (high < high[index] - slack)).all(axis=1)
        touching[index] &= ~within
    while (more := touching[border].any(axis=0) & squared & ~border).any():
        border |= more
    return [stroke for stroke, out in zip(strokes, border, strict=True) if not out]


def _unit(declared: str, chosen: str, extent: complex) -> tuple[str, list[str]]:
    unit, why = chosen or declared or "mm", ""
    if not chosen and not declared:
        why = "The file names no unit, so it was read in mm. "
    elif not chosen and abs(extent) * MM_IN[unit] > LARGEST_MM >= abs(extent):
        unit, why = "mm", f"The file's unit, {unit}, would make it huge, so it was read in mm. "
    elif unit != "mm":
        why = f"One unit of the drawing is one {unit}. "
    across, up = (shown(side * MM_IN[unit]) for side in (extent.real, extent.imag))
    if abs(extent) * MM_IN[unit] > LARGEST_MM:
        raise InputError(
            f"Read in {unit}, the sketch is {across} × {up} mm, and a machine may span "
            f"{LARGEST_MM:,.0f} mm. Choose the right unit, or only the layers of the mechanism."
        )
    return unit, [f"{why}The sketch is {across} × {up} mm: check that."]


def _pins(corners: list[complex], reach: float) -> tuple[dict[complex, complex], float]:
    """The pin of each corner, which is where most ends meet, and the widest gap that was closed."""
    pins: list[complex] = []
    found: dict[complex, complex] = {}
    for corner, _ in Counter(corners).most_common():
        gaps = np.abs(np.array(pins) - corner)
        if pins and gaps.min() <= reach:
            found[corner] = pins[gaps.argmin()]
        else:
            pins.append(corner)
            found[corner] = corner
    return {it: found[it] for it in corners}, max(abs(it - pin) for it, pin in found.items())


def _point_names(
    pins: list[complex], texts: list[tuple[complex, str]], reach: float
) -> dict[complex, str]:
    """A letter that stands beside a point is its name."""
    letters = [(at, text) for at, text in texts if re.fullmatch(r"[^\W\d_]\d{0,2}", text)]
    pairs = [(abs(at - pin), pin, text) for at, text in letters[:MAX_POINTS] for pin in pins]
    named: dict[complex, str] = {}
    for _, pin, text in sorted((it for it in pairs if it[0] <= reach), key=lambda it: it[0]):
        if pin not in named and text.casefold() not in map(str.casefold, named.values()):
            named[pin] = text
    free = free_point_names(list(named.values()))
    return {pin: named.get(pin) or next(free) for pin in pins}


def _links(
    strokes: list[Stroke], lines: list[list[str]], left_out: Counter[str]
) -> dict[str, list[str]]:
    """A link that has a layer to itself takes the layer's name."""
    links: dict[str, list[str]] = {FRAME: []}
    on_layer = Counter(stroke.layer.casefold() for stroke in strokes)
    free, seen = free_link_names(list(on_layer)), set[frozenset[str]]()
    for stroke, line in zip(strokes, lines, strict=True):
        held, layer = list(dict.fromkeys(line)), stroke.layer.casefold()
        if FRAME_LAYER.fullmatch(layer):
            links[FRAME] += [point for point in held if point not in links[FRAME]]
        elif len(held) < 2 or frozenset(held) in seen:
            left_out["lines drawn twice" if len(held) > 1 else "specks"] += 1
        else:
            seen.add(frozenset(held))
            own = on_layer[layer] == 1 and re.fullmatch(r"[^\W\d_]\w{0,23}", layer)
            links[layer if own else next(free)] = held
    return links


def _pin_along_lines(
    points: dict[str, complex], links: dict[str, list[str]], reach: float
) -> list[str]:
    """An end that lies on another line is pinned to it, unless the two only overlap as drawn."""
    bars = {name: list(held) for name, held in links.items() if name != FRAME}
    notes = []
    for name, held in bars.items():
        if len(held) != 2:
            continue
        start, end = (points[point] for point in held)
        length = abs(end - start)
        local = {point: (at - start) * length / (end - start) for point, at in points.items()}
        on_line = {point for point, at in local.items() if abs(at.imag) <= reach}
        for point in points:
            between = point in on_line and reach < local[point].real < length - reach
            if between and not any(point in it and on_line >= set(it) for it in bars.values()):
                links[name].append(point)
                notes.append(f"{point} lies on {name}, so it is pinned there.")
    return notes if len(notes) < 4 else [f"{len(notes)} ends lie on other links, and are pinned."]


def _near_misses(
    points: dict[str, complex], links: dict[str, list[str]], reach: float, mm: float
) -> list[str]:
    return [
        f"{a} and {b} are {shown(gap * mm, 'mm')} apart. To pin them, drag one onto the other."
        for a, b in combinations(points, 2)
        if (gap := abs(points[a] - points[b])) <= reach
        and not any(a in held and b in held for held in links.values())
    ][:3]
