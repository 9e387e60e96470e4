"""Closed outlines from a drawing's lines and curves, and what can be asked of an outline.

Places are complex numbers in the drawing's own unit.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array

# Ends this near meet, as shares of the longest trace. The wider gap is tried on what is left over.
EXACT_GAP = 1e-5
SLOPPY_GAP = 2e-3
MIN_AREA = 1e-4  # as a share of the square of an outline's size; a line drawn twice has less
# A side follows a circle if both its ends are this near to it, as a share of the radius, and if it
# spans no more than the side of an octagon.
ON_CIRCLE = 0.01
MAX_SIDE_ANGLE = math.radians(46)
MIN_ROUND_CORNERS = 8
FULL_CIRCLE = 0.99  # of a turn
PLACES_AT_ONCE = 64  # bounds the memory of a test against a long outline


class Owner(NamedTuple):
    """Where in the file something is drawn."""

    layer: str
    placing: int = 0  # counts the placed blocks from 1, and is 0 outside them
    block: str = ""  # the name of that block


class Trace(NamedTuple):
    """The points along one line or curve."""

    path: Array
    owner: Owner


class FittedCircle(NamedTuple):
    """The circle that most of an outline follows."""

    centre: complex
    radius: float
    share: float  # of a turn, over which the outline follows it


@dataclass(eq=False)
class Contour:
    """A closed path, which ends where it began."""

    path: Array
    owner: Owner

    @cached_property
    def area(self) -> float:
        """The area within it, by the shoelace formula."""
        local = self.path - self.path[0]
        return float(abs((local[:-1].conj() * local[1:]).imag.sum()) / 2)

    @cached_property
    def box(self) -> tuple[complex, complex]:
        """Its lower left and upper right corners."""
        x, y = self.path.real, self.path.imag
        return complex(x.min(), y.min()), complex(x.max(), y.max())

    @cached_property
    def circle(self) -> FittedCircle:
        """The circle that it follows. A keyway or a flat does not pull that aside."""
        return _fit_circle(self.path)

    @property
    def is_round(self) -> bool:
        """Whether it is a whole circle."""
        return self.circle.share >= FULL_CIRCLE

    def contains(self, places: Array) -> Array:
        """Say of each place whether it lies within, by counting the sides to the right of it."""
        low, high = self.box
        inside = (low.real < places.real) & (places.real < high.real)
        inside &= (low.imag < places.imag) & (places.imag < high.imag)
        in_box = np.flatnonzero(inside)
        for first in range(0, len(in_box), PLACES_AT_ONCE):
            indices = in_box[first : first + PLACES_AT_ONCE]
            local = self.path - places[indices, None]  # (places, corners)
            start, end = local[:, :-1], local[:, 1:]
            crosses = (start.imag > 0) != (end.imag > 0)
            is_right = ((start.conj() * end).imag > 0) == (end.imag > start.imag)
            inside[indices] = np.count_nonzero(crosses & is_right, axis=1) % 2
        return np.asarray(inside)

    def encloses(self, other: "Contour") -> bool:
        """Say whether another outline lies wholly within."""
        return other.area < self.area and bool(self.contains(other.path).all())

    def clearance(self, place: complex) -> float:
        """Give the distance from a place to the nearest side."""
        start = self.path[:-1] - place
        sides = np.diff(self.path)
        along = np.clip((-start / sides).real, 0, 1)
        return float(np.abs(start + along * sides).min())


def share_on_circle(path: Array, centre: complex, radius: float, slack: float = ON_CIRCLE) -> float:
    """Give the share of a turn over which a path follows a circle."""
    local = path - centre
    is_on = np.abs(np.abs(local) - radius) <= slack * radius
    angles = np.abs(np.angle(local[1:] * local[:-1].conj()))
    return float(angles[is_on[1:] & is_on[:-1] & (angles <= MAX_SIDE_ANGLE)].sum() / math.tau)


def _fit_circle(path: Array) -> FittedCircle:
    """The median of the circles through three corners, refined by Kåsa's least squares."""
    no_circle = FittedCircle(0j, 0.0, 0.0)
    corners = path[:-1]
    if len(corners) < MIN_ROUND_CORNERS:
        return no_circle
    quarter = len(corners) // 4
    ahead = np.roll(corners, -quarter) - corners
    behind = np.roll(corners, quarter) - corners
    cross = (ahead.conj() * behind).imag
    bent = cross != 0
    if not bent.any():
        return no_circle
    offsets = (abs(ahead) ** 2 * behind - abs(behind) ** 2 * ahead)[bent] / (2j * cross[bent])
    centres = corners[bent] + offsets
    centre = complex(np.median(centres.real), np.median(centres.imag))
    local = corners - centre
    radius = float(np.median(abs(local)))
    share = share_on_circle(path, centre, radius)
    if share:
        local = local[abs(abs(local) - radius) <= ON_CIRCLE * radius]
        terms = np.column_stack([2 * local.real, 2 * local.imag, np.ones(len(local))])
        x, y, _ = np.linalg.lstsq(terms, abs(local) ** 2)[0]
        centre += complex(x, y)
    return FittedCircle(centre, radius, share)


def reach_of(path: Array) -> float:
    """Give how far a path gets from its start."""
    return float(np.abs(path - path[0]).max())


def is_closed(path: Array) -> bool:
    """Say whether a path ends where it began."""
    return bool(abs(path[-1] - path[0]) <= SLOPPY_GAP * reach_of(path))


def outline_along(path: Array, owner: Owner) -> Contour:
    """Close a path, and rid it of sides that have no length."""
    is_side = np.abs(path - np.roll(path, -1)) > EXACT_GAP * reach_of(path)
    corners = path[is_side] if is_side.any() else path
    return Contour(np.append(corners, corners[0]), owner)


def find_outlines(traces: list[Trace]) -> tuple[list[Contour], list[Trace]]:
    """Chain traces into closed outlines, and give these and the traces that are in none.

    Traces of one layer are chained first, as the parts of an assembly may touch.
    """
    size = max((reach_of(trace.path) for trace in traces), default=0.0)
    outlines = [outline_along(*trace) for trace in traces if is_closed(trace.path)]
    loose = [trace for trace in traces if not is_closed(trace.path)]
    for by_layer, gap in (
        (True, EXACT_GAP),
        (False, EXACT_GAP),
        (True, SLOPPY_GAP),
        (False, SLOPPY_GAP),
    ):
        groups = defaultdict(list)
        for trace in loose:
            groups[trace.owner if by_layer else trace.owner.placing].append(trace)
        loose = []
        for group in groups.values():
            walk = _LoopWalk(group, gap * size)
            outlines += walk.outlines()
            loose += [trace for index, trace in enumerate(group) if index not in walk.in_outlines]
    solid = [one for one in outlines if one.area > MIN_AREA * reach_of(one.path) ** 2]
    return solid, loose


def cluster_numbers(places: Array, gaps: Array) -> list[int]:
    """Give each place the index of the first one that lies within the gaps of them both."""
    from scipy.spatial import KDTree  # slow to import

    xy = np.column_stack([places.real, places.imag])
    tree = KDTree(xy)
    numbers = np.full(len(places), -1)
    for index, place in enumerate(places):
        if numbers[index] < 0:
            near = np.array(tree.query_ball_point(xy[index], gaps[index]))
            numbers[near[(numbers[near] < 0) & (abs(places[near] - place) <= gaps[near])]] = index
    return [int(number) for number in numbers]


class _LoopWalk:
    """A depth-first search for loops, which goes on as straight as it can where traces branch.

    A step is a trace in one direction: 2·i runs along trace i, and 2·i + 1 runs back along it.
    """

    def __init__(self, traces: list[Trace], gap: float) -> None:
        self.traces = traces
        self.paths = [path for trace in traces for path in (trace.path, trace.path[::-1])]
        starts = np.array([path[0] for path in self.paths])
        self.start_node = cluster_numbers(starts, np.full(len(starts), gap))
        self.steps_from: dict[int, list[int]] = defaultdict(list)
        for step, node in enumerate(self.start_node):
            if node != self._end_node(step):  # or else the trace is shorter than the gap
                self.steps_from[node].append(step)
        self.walked: set[int] = set()
        self.in_outlines: set[int] = set()

    def _end_node(self, step: int) -> int:
        return self.start_node[step ^ 1]

    def outlines(self) -> Iterator[Contour]:
        """Give each loop once."""
        for start in list(self.steps_from):
            for loop in self._loops_from(start):
                self.in_outlines.update(step // 2 for step in loop)
                path = np.concatenate([self.paths[step][:-1] for step in loop])
                yield outline_along(path, self.traces[loop[0] // 2].owner)

    def _loops_from(self, start: int) -> Iterator[list[int]]:
        steps: list[int] = []
        depth_of = {start: 0}  # how many steps lead to each node on the way
        while True:
            node = self._end_node(steps[-1]) if steps else start
            onward = [step for step in self.steps_from[node] if step // 2 not in self.walked]
            if not onward:
                if not steps:
                    return
                del depth_of[node]
                steps.pop()
                continue
            step = min(onward, key=lambda step: self._bend(steps[-1], step)) if steps else onward[0]
            self.walked.add(step // 2)
            steps.append(step)
            depth = depth_of.setdefault(self._end_node(step), len(steps))
            if depth < len(steps):
                loop = steps[depth:]
                yield loop
                del steps[depth:]
                for passed in loop[:-1]:
                    del depth_of[self._end_node(passed)]

    def _bend(self, before: int, after: int) -> float:
        arriving = self.paths[before][-1] - self.paths[before][-2]
        leaving = self.paths[after][1] - self.paths[after][0]
        return float(abs(np.angle(leaving * arriving.conjugate())))
