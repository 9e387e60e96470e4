"""The shape of one link: which of its distances are its settings, and the points that follow.

A link of n points has 2n − 3 free distances. Two points are its base, and each further one is
tied to two before it. A point in line with those takes one distance and an angle instead, since
two distances would not hold it there.
"""

import cmath
import math
from collections.abc import Callable, Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, Numbers, cross, unit
from kinematics.errors import InputError, listed
from kinematics.machine_file.entries import capital
from kinematics.machine_file.settings import SettingsCollector
from kinematics.model.rules import Rule
from kinematics.model.settings import Values, angle, length

# A triangle's least height, as a share of its longest side.
IN_LINE, NO_SIDE = 0.02, 0.002
SHORTEST_MM = 0.01
MAX_BASES = 6

Places = Mapping[str, complex]
Lengths = Mapping[frozenset[str], float]
Weight = Callable[[str, str], int]


class Tie(NamedTuple):
    """`point` is held by its distances from `near` and `far`, or if `in_line` by the first."""

    point: str
    near: str
    far: str
    in_line: bool


class Corner(NamedTuple):
    """A tie with the names of its two settings. `side` +1 is to the left of near → far."""

    tie: Tie
    reach: str
    other: str
    side: float


class LinkShape(NamedTuple):
    base: tuple[str, ...]  # one point or two
    length: str
    corners: tuple[Corner, ...]

    def points(self, values: Values) -> dict[str, Numbers]:
        """With the base along x. Those of a triangle that cannot close are NaN."""
        points: dict[str, Numbers] = {self.base[0]: 0.0}
        if self.length:
            points[self.base[1]] = getattr(values, self.length)
        for (point, near, far, in_line), reach, other, side in self.corners:
            base, first = points[far] - points[near], getattr(values, reach)
            span, second = abs(base), getattr(values, other)
            seen = first * unit(second * DEGREE) if in_line else _apex(span, first, second, side)
            points[point] = points[near] + seen * (base / span)
        return points

    def rules(self, link: str) -> list[Rule]:
        triangles = [corner for corner in self.corners if not corner.tie.in_line]

        def broken(values: Values) -> Numbers:
            total = sum(self.points(values).values())
            return total != total

        def explain(values: Values) -> str:
            points = self.points(values)
            tie, reach, other, _ = next(it for it in triangles if np.isnan(points[it.tie.point]))
            sides = abs(points[tie.far] - points[tie.near]), *map(vars(values).get, (reach, other))
            return f"{_no_triangle(link, tie, *sides)} Change {reach} or {other}."

        return [Rule(broken, explain)] if triangles else []


def _apex(span: Numbers, first: Numbers, second: Numbers, side: float) -> Numbers:
    along = (span * span + first * first - second * second) / (2 * span)
    square = first * first - along * along
    if isinstance(square, np.ndarray):
        return along + 1j * side * np.sqrt(square)
    return along + 1j * side * (math.sqrt(square) if square >= 0 else math.nan)


def _no_triangle(link: str, tie: Tie, *sides: Numbers) -> str:
    pairs = (tie.near, tie.far), (tie.near, tie.point), (tie.far, tie.point)
    each = [f"{a}–{b} {size:.6g} mm" for (a, b), size in zip(pairs, sides, strict=True)]
    return f"On the link '{link}', {listed(each)} make no triangle."


def _height(a: complex, b: complex, c: complex) -> float:
    """Signed, as a share of the longest side: positive if c is to the left of a → b."""
    return float(cross(b - a, c - a) / max(abs(b - a), abs(c - a), abs(c - b), 1e-9) ** 2)


def agree(measured: float, found: float) -> bool:
    """Whether a length that is not needed fits the others, as well as a caliper can tell."""
    return abs(measured - found) <= min(0.1, 0.01 * measured)


def _ties(
    places: Places, weight: Weight, pivot: str, least_height: float
) -> tuple[tuple[str, str], list[Tie]]:
    """The base and ties that use the most of the weighty distances, else the earliest points."""

    def worth(tie: Tie) -> int:
        return weight(tie.point, tie.near) + (0 if tie.in_line else weight(tie.point, tie.far))

    def best_tie(point: str, placed: list[str]) -> Tie:
        options = []
        for pair in combinations(sorted(placed, key=lambda it: -weight(point, it))[:4], 2):
            near, far = sorted(pair, key=lambda it: (-weight(point, it), it != pivot))
            height = abs(_height(places[near], places[far], places[point]))
            flat = least_height if weight(point, far) else IN_LINE
            options.append(Tie(point, near, far, height < flat))
        return max(options, key=worth)

    def grown(base: tuple[str, str]) -> tuple[tuple[str, str], list[Tie]]:
        placed, ties = list(base), []
        while rest := [point for point in places if point not in placed]:
            point = max(rest, key=lambda it: sum(sorted(weight(it, p) for p in placed)[-2:]))
            ties.append(best_tie(point, placed))
            placed.append(point)
        return base, ties

    bases = sorted(combinations(places, 2), key=lambda pair: (not weight(*pair), pivot not in pair))
    tried = [grown(base) for base in bases[:MAX_BASES] if base is bases[0] or weight(*base)]
    return max(tried, key=lambda found: weight(*found[0]) + sum(map(worth, found[1])))


def measured(link: str, drawn: Places, lengths: Lengths, pivot: str) -> dict[str, complex]:
    """The link's points once its measured lengths overrule the drawing, anywhere in the plane."""
    for a, b in combinations(drawn, 2):
        if abs(drawn[a] - drawn[b]) < SHORTEST_MM:
            raise InputError(
                f"{a} and {b} lie on one spot of the link '{link}'. Move one of them in [points]."
            )
    own = {pair: size for pair, size in lengths.items() if pair <= drawn.keys()}
    if not own:
        return dict(drawn)

    def size(a: str, b: str) -> float:
        return own.get(frozenset((a, b)), abs(drawn[a] - drawn[b]))

    base, ties = _ties(drawn, lambda a, b: int(frozenset((a, b)) in own), pivot, NO_SIDE)
    points = {base[0]: 0j, base[1]: complex(size(*base))}
    for tie in ties:
        point, near, far, in_line = tie
        line = points[far] - points[near]
        sides = abs(line), size(near, point), size(far, point)
        as_drawn = cmath.phase((drawn[point] - drawn[near]) / (drawn[far] - drawn[near]))
        seen = cmath.rect(sides[1], as_drawn)
        if not in_line:
            seen = _apex(*sides, math.copysign(1, as_drawn))
        if cmath.isnan(seen):
            seen = min(sides[1], -sides[1], key=lambda x: abs(abs(x - sides[0]) - sides[2])) + 0j
            if not agree(sides[2], abs(seen - sides[0])):
                raise InputError(f"{_no_triangle(link, tie, *sides)} Check all three in [lengths].")
        points[point] = points[near] + seen * line / abs(line)
        if min(abs(points[point] - points[it]) for it in points if it != point) < SHORTEST_MM:
            raise InputError(f"[lengths] put {point} on another point of the link '{link}'.")
    for a, b in combinations(drawn, 2):
        if frozenset((a, b)) in own and not agree(size(a, b), found := abs(points[a] - points[b])):
            hint = " If the link is bent, draw it so in [points]." * any(t.in_line for t in ties)
            raise InputError(
                f"In [lengths]: {a}-{b} is {size(a, b):.6g} mm, but the other lengths of the link "
                f"'{link}' make it {found:.6g} mm. Correct it, or leave it out.{hint}"
            )
    return {point: points[point] for point in drawn}


def shape_of(
    link: str, places: Places, lengths: Lengths, pivot: str, dials: SettingsCollector
) -> LinkShape:
    """Declares the settings of a link. Adjusted and measured distances are among them."""
    if len(places) == 1:
        return LinkShape(tuple(places), "", ())
    weights = {
        frozenset(pair): 1000 * dials.wants(*pair) + (frozenset(pair) in lengths)
        for pair in combinations(places, 2)
    }
    base, ties = _ties(places, lambda a, b: weights[frozenset((a, b))], pivot, IN_LINE)

    def distance(*pair: str) -> str:
        a, b = (point for point in places if point in pair)
        weights[frozenset(pair)] = 0
        label, size = f"{capital(link)}, {a}–{b}", abs(places[a] - places[b])
        setting = length(dials.length_name(a, b), label, size)
        return dials.add(setting, "Links", alias=dials.length_name(b, a))

    def corner(tie: Tie) -> Corner:
        point, near, far, in_line = tie
        turn = cmath.phase((places[point] - places[near]) / (places[far] - places[near])) / DEGREE
        if not in_line:
            return Corner(tie, distance(near, point), distance(far, point), math.copysign(1, turn))
        name = "_".join(dials.slugs[each] for each in (far, near, point))
        label = f"{capital(link)}, angle {far}–{near}–{point}"
        help = f"At {near}, anticlockwise from {far} to {point}."
        bend = angle(f"{name}_deg", label, (turn + 90) % 360 - 90, help)
        return Corner(tie, distance(near, point), dials.add(bend, "Links"), 0)

    shape = LinkShape(base, distance(*base), tuple(map(corner, ties)))
    for a, b in (pair for pair in combinations(places, 2) if weights[frozenset(pair)] >= 1000):
        raise InputError(
            f"In [adjustments]: {a}–{b} follows from the other distances of the link '{link}', "
            f"so it cannot be adjusted as well. Remove {dials.length_name(a, b)}."
        )
    return shape
