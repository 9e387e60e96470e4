"""Finds the parts that are drawn as plates: closed outlines with round holes in them.

Places are complex numbers in the drawing's own unit.
"""

from collections import Counter
from itertools import combinations, starmap
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array
from kinematics.cad_import.outlines import (
    SLOPPY_GAP,
    Contour,
    Trace,
    cluster_numbers,
    find_outlines,
    reach_of,
    share_on_circle,
)

# All chosen by trial.
BORE_SHARE = 0.65  # a bore with a keyway or a flat follows a circle for this share of a turn
CONCENTRIC = 0.05  # circles have one centre if theirs are this near, as a share of the radius
BOSS_SHARE = 0.15  # of a turn, over which a plate that is rounded about a hole keeps its distance
BOSS_SLACK = 0.002  # as a share of that distance; with more, a small crank would pass for none
SAME_SIZE = 1e-3  # relative
MIN_LINK_RADII = 3  # a shorter line from a circle's centre only marks that centre
MIN_SKETCH_LINES = 2  # so many lines that meet others, beside a single plate, are the mechanism
MAX_OVERLAPPING = 12  # outlines at one hole, of which the smallest are looked at
SAME_DIGITS = 6  # to which an outline that is drawn twice agrees with itself
DIGITS = 9  # to which a centre is rounded, to rid it of the noise of the fit


class Hole(NamedTuple):
    """A round hole. Plates that are drawn pinned together have holes with the same `centre`."""

    centre: complex
    radius: float
    layer: str
    is_guess: bool = False  # plates overlap here, and nothing shows that it is in this one
    gap: float = 0.0  # how far apart the centres of its circles are drawn


class Plate(NamedTuple):
    """A part with its holes."""

    number: int  # from 1, in reading order
    outline: tuple[complex, ...]
    holes: tuple[Hole, ...]
    layer: str
    label: str = ""  # from a text on it, or from its block or layer if it has that to itself


class PartsSheet(NamedTuple):
    """A drawing as it is when it is read as plates."""

    plates: tuple[Plate, ...] = ()
    left_out: tuple[tuple[str, int], ...] = ()  # how many of each kind
    is_likely: bool = False  # that it is meant so, and not as a line for each link


class _Site(NamedTuple):
    """The circles round one centre, smallest first, and the outlines in which that lies."""

    circles: list[Contour]
    covers: list[Contour]

    @property
    def centre(self) -> complex:
        centre = self.circles[0].circle.centre
        return complex(round(centre.real, DIGITS) + 0.0, round(centre.imag, DIGITS) + 0.0)

    @property
    def radius(self) -> float:
        return self.circles[0].circle.radius

    @property
    def copies(self) -> int:
        """How often its smallest circle is drawn."""
        largest = self.radius * (1 + SAME_SIZE)
        return sum(circle.circle.radius <= largest for circle in self.circles)


def find_plates(traces: list[Trace], texts: list[tuple[complex, str]]) -> PartsSheet:
    """Find the plates among a drawing's solid lines and curves."""
    outlines, loose = find_outlines(traces)
    circles = [outline for outline in outlines if outline.circle.share >= BORE_SHARE]
    sites = _sites_of(circles)
    if not sites:
        return PartsSheet()
    shapes = _cover(sites, outlines)
    holes = _share_out(sites)
    plates = _numbered(holes, texts)
    placed = {hole.centre for plate in plates for hole in plate.holes}
    left_out = {
        "circles in no closed outline": sum(site.centre not in placed for site in sites),
        "outlines without a round hole": sum(
            shape not in holes and shape.circle.share < BORE_SHARE for shape in shapes
        ),
        "lines in no closed outline": len(loose),
    }
    return PartsSheet(plates, tuple(left_out.items()), _are_the_links(holes, traces, loose))


def _sites_of(circles: list[Contour]) -> list[_Site]:
    if not circles:
        return []
    centres = np.array([outline.circle.centre for outline in circles])
    radii = np.array([outline.circle.radius for outline in circles])
    groups: dict[int, list[Contour]] = {}
    for outline, number in zip(circles, cluster_numbers(centres, CONCENTRIC * radii), strict=True):
        groups.setdefault(number, []).append(outline)
    return [_Site(sorted(group, key=lambda one: one.area), []) for group in groups.values()]


def _cover(sites: list[_Site], outlines: list[Contour]) -> list[Contour]:
    """Tell each site the outlines that hold it, and give the outlines without their doubles."""
    centres = np.array([site.centre for site in sites])
    shapes = _without_doubles(outlines)
    for shape in shapes:
        within = [sites[index] for index in np.flatnonzero(shape.contains(centres))]
        held = [
            site
            for site in within
            if shape in site.circles or shape.clearance(site.centre) > site.radius
        ]
        # A circle round one centre only is a hole, a boss or a washer, and no plate.
        if all(shape in site.circles for site in held):
            continue
        for site in held:
            site.covers.append(shape)
    return shapes


def _without_doubles(outlines: list[Contour]) -> list[Contour]:
    """Two links that are alike may hide each other, but then they could not be told apart."""

    def likeness(outline: Contour) -> tuple[complex, ...]:
        return tuple(np.round([*outline.box, outline.area, outline.path[:-1].mean()], SAME_DIGITS))

    return list({likeness(outline): outline for outline in outlines}.values())


def _share_out(sites: list[_Site]) -> dict[Contour, list[Hole]]:
    """The holes of each plate."""
    for site in sites:
        site.covers[:] = sorted(site.covers, key=lambda outline: outline.area)[:MAX_OVERLAPPING]
    pairs = dict.fromkeys(pair for site in sites for pair in combinations(site.covers, 2))
    is_nested = all(outer.encloses(inner) for inner, outer in pairs)
    is_assembled = not is_nested or any(map(_has_two_bosses, sites))
    borders = {
        outer for inner, outer in pairs if _is_level_rectangle(outer) and outer.encloses(inner)
    }
    has_circle_a_plate = any(site.copies > 1 for site in sites)

    holes: dict[Contour, list[Hole]] = {}
    for site in sites:
        if is_assembled:
            owners, guessed = _owners_in_assembly(site, borders, has_circle_a_plate)
        else:
            owners, guessed = site.covers[:1], []
        gap = max(abs(one.circle.centre - site.centre) for one in site.circles)
        layer = site.circles[0].owner.layer
        for owner in owners:
            hole = Hole(site.centre, site.radius, layer, owner in guessed, gap)
            holes.setdefault(owner, []).append(hole)
    # A rectangle round plates is the sheet or its border, unless something is pinned to it.
    uses = Counter(hole.centre for held in holes.values() for hole in held)
    return {
        outline: held
        for outline, held in holes.items()
        if outline not in borders or any(uses[hole.centre] > 1 for hole in held)
    }


def _is_level_rectangle(outline: Contour) -> bool:
    low, high = outline.box
    return outline.area >= (1 - SAME_SIZE) * (high - low).real * (high - low).imag


def _owners_in_assembly(
    site: _Site, borders: set[Contour], has_circle_a_plate: bool
) -> tuple[list[Contour], list[Contour]]:
    """The plates that a hole is in, as others only pass over it, and those that are a guess.

    A plate has it if its own layer or block has a circle there, or if it is rounded about it.
    Smaller plates are then taken before larger ones, until the pin has as many as it must.
    """
    plates_of = Counter(outline.owner for outline in site.covers)
    circles_of = Counter(circle.owner for circle in site.circles)
    certain = [
        outline
        for outline in site.covers
        if circles_of[outline.owner] >= plates_of[outline.owner] or _has_boss(outline, site.centre)
    ]
    others = [outline for outline in site.covers if outline not in certain]
    if has_circle_a_plate:
        wanted = site.copies
    else:
        wanted = 2
        others = [outline for outline in others if outline not in borders]
    further = others[: max(wanted - len(certain), 0)]
    is_forced = has_circle_a_plate and further == others
    return certain + further, [] if is_forced else further


def _has_two_bosses(site: _Site) -> bool:
    """As an eccentric has, although it lies wholly within its strap."""
    return sum(_has_boss(outline, site.centre) for outline in site.covers) > 1


def _has_boss(outline: Contour, centre: complex) -> bool:
    radius = float(np.abs(outline.path - centre).min())
    return share_on_circle(outline.path, centre, radius, BOSS_SLACK) >= BOSS_SHARE


def _in_reading_order(outlines: list[Contour]) -> list[Contour]:
    """In rows from the top, and each row from the left. Its highest part sets a row's depth."""
    rows: list[list[Contour]] = []
    for outline in sorted(outlines, key=lambda outline: -outline.box[1].imag):
        middle = sum(outline.box).imag / 2
        if not rows or middle < rows[-1][0].box[0].imag:
            rows.append([])
        rows[-1].append(outline)
    return [outline for row in rows for outline in sorted(row, key=lambda one: one.box[0].real)]


def _numbered(
    holes: dict[Contour, list[Hole]], texts: list[tuple[complex, str]]
) -> tuple[Plate, ...]:
    """The plates in reading order, each with its holes from the left."""
    in_order = _in_reading_order(list(holes))
    labels = _labels(in_order, texts)
    plates = []
    for number, (outline, label) in enumerate(zip(in_order, labels, strict=True), start=1):
        held = sorted(holes[outline], key=lambda hole: (hole.centre.real, hole.centre.imag))
        path = tuple(outline.path.tolist())
        plates.append(Plate(number, path, tuple(held), outline.owner.layer, label))
    return tuple(plates)


def _labels(outlines: list[Contour], texts: list[tuple[complex, str]]) -> list[str]:
    words = [(place, text) for place, text in texts if sum(map(str.isalpha, text)) > 1]
    places = np.array([place for place, _ in words], dtype=complex)
    on_plate = [np.flatnonzero(outline.contains(places)) for outline in outlines]
    plates_under = Counter(index for indices in on_plate for index in indices)
    layers = Counter(outline.owner.layer for outline in outlines)
    placings = Counter(outline.owner.placing for outline in outlines)
    labels = []
    for outline, indices in zip(outlines, on_plate, strict=True):
        layer, placing, block = outline.owner
        candidates = [words[index][1] for index in indices if plates_under[index] == 1]
        if placing and placings[placing] == 1 and not block.startswith("*"):  # * has no name
            candidates.append(block)
        if layers[layer] == 1 and layer != "0":
            candidates.append(layer)
        labels.append(candidates[0] if candidates else "")
    return labels


def _are_the_links(
    holes: dict[Contour, list[Hole]], traces: list[Trace], loose: list[Trace]
) -> bool:
    """Whether the plates are the mechanism, and not a frame or a wheel behind a sketch in lines."""
    corners = np.concatenate([trace.path for trace in traces])
    reaches = np.concatenate([np.full(len(path), reach_of(path)) for path, _ in traces])

    def looks_like_a_link(outline: Contour, held: list[Hole]) -> bool:
        if len(held) < 2 or outline.is_round:
            return False
        is_rounded = all(_has_boss(outline, hole.centre) for hole in held)
        return is_rounded or not any(_has_line_end(hole, corners, reaches) for hole in held)

    def meets_another(path: Array) -> bool:
        gap = SLOPPY_GAP * reach_of(path)
        return any(np.count_nonzero(abs(corners - end) <= gap) > 1 for end in path[[0, -1]])

    link_count = sum(starmap(looks_like_a_link, holes.items()))
    if link_count != 1:
        return link_count > 1
    return sum(meets_another(trace.path) for trace in loose) < MIN_SKETCH_LINES


def _has_line_end(hole: Hole, corners: Array, reaches: Array) -> bool:
    at_centre = np.abs(corners - hole.centre) <= CONCENTRIC * hole.radius
    return bool((at_centre & (reaches > MIN_LINK_RADII * hole.radius)).any())
