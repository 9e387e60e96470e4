"""The shape of one link: which of its distances are its settings, and the points that follow.

A link of n points has 2n − 3 free distances. Two points are its base, and each further one is
tied to two before it, as in trilateration. A point in line with those takes one distance and an
angle instead, since two distances would not hold it there.
"""

import cmath
import math
from collections.abc import Callable, Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, Numbers, cross, unit
from kinematics.errors import InputError, listed
from kinematics.machine_file.names import as_label
from kinematics.machine_file.settings import SettingsCollector
from kinematics.model.mentions import mention_of
from kinematics.model.rules import Rule
from kinematics.model.settings import Values, angle, length

# Three points count as in line if their triangle's least height is below this share of its longest
# side. Two distances hold a point so poorly there that a small change would break the triangle.
IN_LINE_HEIGHT = 0.02
# If both distances are measured they are used, unless the drawing shows no side for the point.
NO_SIDE_HEIGHT = 0.002
MIN_LENGTH_MM = 0.01
# Two lengths agree if they differ by no more than a caliper shows, and by no more than this share.
CALIPER_MM = 0.1
MAX_DISAGREEMENT = 0.01
# The search is greedy. It tries this many bases, and ties a point to two of this many others.
MAX_BASES = 6
MAX_ANCHORS = 4
# An adjusted distance outweighs all measured ones together, each of which has the weight 1.
ADJUSTED_WEIGHT = 1000

Places = Mapping[str, complex]  # of points, in mm
Lengths = Mapping[frozenset[str], float]  # between pairs of points, in mm
Weight = Callable[[str, str], int]  # how much it matters that this distance is one of the free ones


class Tie(NamedTuple):
    """How a point is held: by its distances from `near` and `far`, or if `in_line` by the first."""

    point: str
    near: str
    far: str
    in_line: bool


class Corner(NamedTuple):
    """A tie with the names of its two settings. `side` +1 is to the left of near → far."""

    tie: Tie
    near_setting: str  # the distance from `near`
    far_setting: str  # the distance from `far`, or for a point in line the angle at `near`
    side: float


class LinkShape(NamedTuple):
    """How the points of a link follow from the settings."""

    base: tuple[str, ...]  # one point or two
    length: str  # the setting for the distance between the two
    corners: tuple[Corner, ...]

    def points(self, values: Values) -> dict[str, Numbers]:
        """Place the points, complex and in mm, with the base along x from 0.

        Those of a triangle that cannot close are NaN.
        """
        points: dict[str, Numbers] = {self.base[0]: 0.0}
        if self.length:
            points[self.base[1]] = getattr(values, self.length)
        for (point, near, far, in_line), near_setting, far_setting, side in self.corners:
            baseline = points[far] - points[near]
            span = abs(baseline)
            from_near = getattr(values, near_setting)
            if in_line:
                local = from_near * unit(getattr(values, far_setting) * DEGREE)
            else:
                local = _apex(span, from_near, getattr(values, far_setting), side)
            points[point] = points[near] + local * (baseline / span)
        return points

    def rules(self, link: str) -> list[Rule]:
        """Give the rule that the link's triangles close, if it has any."""
        triangles = [corner for corner in self.corners if not corner.tie.in_line]

        def broken(values: Values) -> Numbers:
            total = sum(self.points(values).values())
            return total != total  # only NaN differs from itself, and this suits plain numbers too

        def explain(values: Values) -> str:
            points = self.points(values)
            tie, near_setting, far_setting, _ = next(
                corner for corner in triangles if np.isnan(points[corner.tie.point])
            )
            span = abs(points[tie.far] - points[tie.near])
            sides = span, getattr(values, near_setting), getattr(values, far_setting)
            near = mention_of(f"{tie.near}–{tie.point}", near_setting)
            far = mention_of(f"{tie.far}–{tie.point}", far_setting)
            return f"{_no_triangle(link, tie, *sides)} Change the distance {near} or {far}."

        return [Rule(broken, explain)] if triangles else []


def _apex(span: Numbers, from_near: Numbers, from_far: Numbers, side: float) -> Numbers:
    """The third corner of a triangle whose base runs from 0 to `span`, or NaN if there is none."""
    along = (span * span + from_near * from_near - from_far * from_far) / (2 * span)
    height_squared = from_near * from_near - along * along
    if isinstance(height_squared, np.ndarray):
        return along + 1j * side * np.sqrt(height_squared)
    height = math.sqrt(height_squared) if height_squared >= 0 else math.nan
    return along + 1j * side * height


def _no_triangle(link: str, tie: Tie, *sides: Numbers) -> str:
    pairs = (tie.near, tie.far), (tie.near, tie.point), (tie.far, tie.point)
    lengths = [f"{a}–{b} {size:.6g} mm" for (a, b), size in zip(pairs, sides, strict=True)]
    return f"On the link '{link}', {listed(lengths)} make no triangle."


def _relative_height(a: complex, b: complex, c: complex) -> float:
    """A triangle's least height, as a share of its longest side."""
    longest = max(abs(b - a), abs(c - a), abs(c - b), 1e-9)
    return abs(float(cross(b - a, c - a) / longest**2))


def _angle_at_near(tie: Tie, places: Places) -> float:
    """The angle at `near`, anticlockwise from `far` to the point, in radians."""
    near = places[tie.near]
    return cmath.phase((places[tie.point] - near) / (places[tie.far] - near))


def lengths_agree(measured: float, computed: float) -> bool:
    """Say whether a length that is not needed fits the others, as well as a caliper can tell."""
    return abs(measured - computed) <= min(CALIPER_MM, MAX_DISAGREEMENT * measured)


def _choose_ties(
    places: Places, weight: Weight, pivot: str, in_line_height: float
) -> tuple[tuple[str, str], list[Tie]]:
    """The base and the ties whose distances weigh most. Of equals, the earliest points win.

    `in_line_height` holds where a tie's second distance has some weight.
    """

    def tie_weight(tie: Tie) -> int:
        if tie.in_line:
            return weight(tie.point, tie.near)
        return weight(tie.point, tie.near) + weight(tie.point, tie.far)

    def best_tie(point: str, placed: list[str]) -> Tie:
        anchors = sorted(placed, key=lambda anchor: -weight(point, anchor))[:MAX_ANCHORS]
        options = []
        for pair in combinations(anchors, 2):
            near, far = sorted(pair, key=lambda anchor: (-weight(point, anchor), anchor != pivot))
            height = _relative_height(places[near], places[far], places[point])
            min_height = in_line_height if weight(point, far) else IN_LINE_HEIGHT
            options.append(Tie(point, near, far, in_line=height < min_height))
        return max(options, key=tie_weight)

    def ties_from(base: tuple[str, str]) -> list[Tie]:
        placed = list(base)
        ties = []

        def two_greatest_weights(point: str) -> int:
            return sum(sorted(weight(point, anchor) for anchor in placed)[-2:])

        while len(placed) < len(places):
            unplaced = [point for point in places if point not in placed]
            point = max(unplaced, key=two_greatest_weights)
            ties.append(best_tie(point, placed))
            placed.append(point)
        return ties

    # Pairs with some weight come first, and among equals those at the pivot.
    pairs = sorted(combinations(places, 2), key=lambda pair: (not weight(*pair), pivot not in pair))
    bases = [pairs[0], *(pair for pair in pairs[1:MAX_BASES] if weight(*pair))]
    ties_by_base = {base: ties_from(base) for base in bases}
    best = max(bases, key=lambda base: weight(*base) + sum(map(tie_weight, ties_by_base[base])))
    return best, ties_by_base[best]


def measured_places(link: str, drawn: Places, lengths: Lengths, pivot: str) -> dict[str, complex]:
    """Place a link's points so that its measured lengths overrule the drawing.

    Only the shape counts: the result may lie anywhere in the plane.
    """
    for a, b in combinations(drawn, 2):
        if abs(drawn[a] - drawn[b]) < MIN_LENGTH_MM:
            raise InputError(
                f"{a} and {b} lie on one spot of the link '{link}'. Move one of them in [points]."
            )
    measured = {pair: size for pair, size in lengths.items() if pair <= drawn.keys()}
    if not measured:
        return dict(drawn)

    def weight(a: str, b: str) -> int:
        return int(frozenset((a, b)) in measured)

    def distance(a: str, b: str) -> float:
        return measured.get(frozenset((a, b)), abs(drawn[a] - drawn[b]))

    base, ties = _choose_ties(drawn, weight, pivot, NO_SIDE_HEIGHT)
    places = {base[0]: 0j, base[1]: complex(distance(*base))}
    for tie in ties:
        baseline = places[tie.far] - places[tie.near]
        sides = abs(baseline), distance(tie.near, tie.point), distance(tie.far, tie.point)
        local = _place_on_baseline(link, tie, sides, _angle_at_near(tie, drawn))
        place = places[tie.near] + local * baseline / abs(baseline)
        if min(abs(place - other) for other in places.values()) < MIN_LENGTH_MM:
            raise InputError(f"[lengths] put {tie.point} on another point of the link '{link}'.")
        places[tie.point] = place
    places = {point: places[point] for point in drawn}
    _check_spare_lengths(link, places, measured, ties)
    return places


def _place_on_baseline(
    link: str, tie: Tie, sides: tuple[float, float, float], drawn_angle: float
) -> complex:
    """Where a tied point lies, with `near` at 0 and `far` along x."""
    span, from_near, from_far = sides
    if tie.in_line:
        return cmath.rect(from_near, drawn_angle)
    apex: complex = _apex(span, from_near, from_far, math.copysign(1, drawn_angle))
    if not cmath.isnan(apex):
        return apex
    # Three lengths that were measured along a straight link may just miss making a triangle.
    along = min(from_near, -from_near, key=lambda x: abs(abs(x - span) - from_far))
    if not lengths_agree(from_far, abs(along - span)):
        raise InputError(f"{_no_triangle(link, tie, *sides)} Check all three in [lengths].")
    return complex(along)


def _check_spare_lengths(link: str, places: Places, measured: Lengths, ties: list[Tie]) -> None:
    """Refuse a measured length that contradicts those from which the points were placed."""
    for a, b in combinations(places, 2):
        size = measured.get(frozenset((a, b)))
        computed = abs(places[a] - places[b])
        if size is None or lengths_agree(size, computed):
            continue
        message = (
            f"In [lengths]: {a}-{b} is {size:.6g} mm, but the other lengths of the link "
            f"'{link}' make it {computed:.6g} mm. Correct it, or leave it out."
        )
        if any(tie.in_line for tie in ties):
            message += " If the link is bent, draw it so in [points]."
        raise InputError(message)


def shape_of(
    link: str, places: Places, lengths: Lengths, pivot: str, collector: SettingsCollector
) -> LinkShape:
    """Declare the settings of a link. Its adjusted and measured distances are among them."""
    if len(places) == 1:
        return LinkShape(tuple(places), "", ())
    adjusted = [pair for pair in combinations(places, 2) if collector.is_adjusted(*pair)]
    weights = {frozenset(pair): int(frozenset(pair) in lengths) for pair in combinations(places, 2)}
    for pair in adjusted:
        weights[frozenset(pair)] += ADJUSTED_WEIGHT
    base, ties = _choose_ties(
        places, lambda a, b: weights[frozenset((a, b))], pivot, IN_LINE_HEIGHT
    )
    declared: set[tuple[str, str]] = set()

    def declare_distance(*ends: str) -> str:
        a, b = (point for point in places if point in ends)  # in the file's order
        declared.add((a, b))
        label = f"{as_label(link)}, {a}–{b}"
        setting = length(collector.length_stem(a, b), label, abs(places[a] - places[b]))
        return collector.declare(setting, "Links", other_stem=collector.length_stem(b, a))

    def declare_corner(tie: Tie) -> Corner:
        near_setting = declare_distance(tie.near, tie.point)
        angle_deg = _angle_at_near(tie, places) / DEGREE
        if tie.in_line:
            return Corner(tie, near_setting, _declare_bend(link, tie, angle_deg, collector), 0)
        far_setting = declare_distance(tie.far, tie.point)
        return Corner(tie, near_setting, far_setting, math.copysign(1, angle_deg))

    shape = LinkShape(base, declare_distance(*base), tuple(map(declare_corner, ties)))
    for a, b in adjusted:
        if (a, b) not in declared:
            raise InputError(
                f"In [adjustments]: {a}–{b} follows from the other distances of the link '{link}', "
                f"so it cannot be adjusted as well. Remove {collector.length_name(a, b)}."
            )
    return shape


def _declare_bend(link: str, tie: Tie, angle_deg: float, collector: SettingsCollector) -> str:
    """Declare the angle of a point that is in line, and give the setting's name."""
    point, near, far, _ = tie
    setting = angle(
        "_".join(collector.slugs[name] for name in (far, near, point)),
        f"{as_label(link)}, angle {far}–{near}–{point}",
        (angle_deg + 90) % 360 - 90,  # near 0° or 180°, and never −180°
        f"This is the angle at {near}, counted anticlockwise from {far} to {point}.",
    )
    return collector.declare(setting, "Links")
