"""The motion of a linkage. Each group is solved when something first asks for it."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, Array, Numbers, unit
from kinematics.jet import Jet
from kinematics.linkage.bodies import STILL_POSE, STILL_RATES, Axis, Mount, Pose, Rates
from kinematics.linkage.description import FRAME, Crank, Linkage, Push
from kinematics.linkage.dyads import solve_dyad
from kinematics.linkage.loops import ByJointAndPin, Loops, Placed, closing_weights
from kinematics.linkage.newton import Track, close
from kinematics.linkage.plan import Edge, Plan, Step, make_plan


class Mechanism:
    """A linkage made ready to solve, for one set of dimensions or a column of them.

    >>> from kinematics.linkage import Link, Slide, bar
    >>> slider_crank = Mechanism(Linkage(
    ...     links=[Link(FRAME, {"O": 0}), bar("crank", "O", "A", 30), bar("rod", "A", "B", 50),
    ...            Link("piston", {"B": 0})],
    ...     slides=[Slide("piston", on=FRAME, through="O")],
    ...     drivers=[Crank("crank")]))
    >>> slider_crank.at(np.radians([[0, 90]])).travel("piston").value.round(9)
    array([[80., 40.]])
    """

    def __init__(self, linkage: Linkage) -> None:
        self.linkage = linkage
        self.links = {link.name: link for link in linkage.links}
        self.slides = {slide.link: slide for slide in linkage.slides}
        self.drivers = {driver.link: driver for driver in linkage.drivers}
        driven = tuple(
            (link, (self.slides[link].on, *driver.needs) if isinstance(driver, Push) else ())
            for link, driver in self.drivers.items()
        )
        self.plan = make_plan(tuple(self.links), linkage.joints, driven)
        self.before = Mechanism(linkage.before) if linkage.before else None
        self.unchanged = _unchanged(self.plan, self.before.plan) if self.before else frozenset()
        # A point is read from the first of its links to be solved.
        in_order = (FRAME, *self.plan.step_of)[::-1]
        self.holder = {point: link for link in in_order for point in self.links[link].points}
        self._loops: dict[Step, Loops] = {}
        self._tracks: dict[Step, Track] = {}

    def at(self, angle: Array, shaft: Array | None = None) -> Motion:
        """The motion at shaft angles in radians: one row for all members, or a row each.

        `shaft` is the unit vector at each angle, if that is at hand.
        """
        return Motion(self, angle, shaft)

    def groups(self) -> Iterator[tuple[Mechanism, Step]]:
        """Every Assur group that has to close, in either structure."""
        if self.before:
            yield from self.before.groups()
        for step in self.plan.steps:
            if step.cuts and step.group.links[0] not in self.unchanged:
                yield self, step

    def loops(self, step: Step) -> Loops:
        if step not in self._loops:
            pins = [
                (self.links[first.link].points[pin], self.links[second.link].points[pin])
                for pin, (first, second) in step.cuts
            ]
            self._loops[step] = Loops(step, [self._mount(edge) for edge in step.edges], pins)
        return self._loops[step]

    def _mount(self, edge: Edge) -> Mount:
        parent, child = self.links[edge.parent].points, self.links[edge.child].points
        if not edge.sliding:
            return Mount(parent[edge.joint], child[edge.joint])
        slide = self.slides[edge.joint]
        line = unit(slide.angle_deg * DEGREE)
        if edge.child == slide.link:
            return Mount(parent[slide.through], 0.0, line, line)
        return Mount(0.0, child[slide.through], -1 + 0j, line.conjugate())

    def side(self, step: Step) -> int:
        """Which assembly of a two-link group the description asks for."""
        for edge in step.edges:
            if edge.sliding:
                return self.slides[edge.joint].side
        pin, seats = step.cuts[0].pin, (step.edges[0].joint, step.edges[1].joint)
        line = self.linkage.left_of.get(pin)
        if line not in (seats, seats[::-1]):
            raise ValueError(f"Say in left_of on which side of {'→'.join(seats)} {pin} lies.")
        return 1 if line == seats else -1

    def track(self, step: Step) -> Track:
        if step not in self._tracks:
            near = [
                self.slides[edge.joint].near_mm
                if edge.sliding
                else unit(self.links[edge.child].near_deg * DEGREE)
                for edge in step.edges
            ]
            self._tracks[step] = Track(self.loops(step), lambda at: self.at(at).roots(step), near)
        return self._tracks[step]


@lru_cache(maxsize=16)
def _unchanged(plan: Plan, before: Plan) -> frozenset[str]:
    """The links that move alike in both structures, and so are solved only once."""
    alike = {FRAME}
    for step in plan.steps:
        other = before.step_of[step.group.links[0]]
        if (other.group.links, other.needs) == (step.group.links, step.needs):
            alike.update(step.group.links if alike.issuperset(step.needs) else ())
    return frozenset(alike)


class Linear(NamedTuple):
    """A step as it stands: its joints, its opened pins, their Jacobian and its inverse."""

    axes: list[Axis]
    pins: list[Numbers]
    columns: ByJointAndPin
    weights: ByJointAndPin


class Motion:
    """Positions and exact rates. Where a group cannot close they mean nothing: see `find_jams`."""

    def __init__(self, mechanism: Mechanism, angle: Array, shaft: Array | None = None) -> None:
        self.mechanism = mechanism
        self.angle = angle
        self._shaft = unit(angle) if shaft is None else shaft
        self.before = Motion(mechanism.before, angle, self._shaft) if mechanism.before else None
        self._placed: dict[Step, Placed] = {}
        self._linear: dict[Step, Linear] = {}
        self._rates: dict[str, Rates] = {FRAME: STILL_RATES}
        self._joint_rates: dict[str, tuple[Numbers, Numbers]] = {}  # by the link that it carries

    def position(self, point: str) -> Numbers:
        link = self.mechanism.holder[point]
        return self.pose(link).place(self.mechanism.links[link].points[point])

    def point(self, point: str) -> Jet:
        link = self.mechanism.holder[point]
        return self.point_on(link, self.mechanism.links[link].points[point])

    def point_on(self, link: str, local: Numbers) -> Jet:
        place, rates = self.pose(link).place(local), self.rates(link)
        return Jet(place, *rates.at(place))

    def direction(self, link: str) -> Jet:
        """The unit vector along the link's x axis."""
        turn, turning = self.pose(link).turn, self.rates(link).turning
        return Jet(turn, turning.whirl * turn, turning.swing * turn)

    def link_angle(self, link: str, around_deg: float = 0.0) -> Jet:
        """The link's angle in radians, within half a turn of `around_deg`."""
        around, turning = around_deg * DEGREE, self.rates(link).turning
        angle = np.angle(self.pose(link).turn * unit(-around)) + around
        return Jet(angle, turning.spin, turning.spin_rate)

    def travel(self, link: str) -> Jet:
        """How far a link has run along its slide."""
        if self.before and link in self.mechanism.unchanged:
            return self.before.travel(link)
        step, edge = self.mechanism.plan.slides[link]
        self.rates(edge.child)
        return Jet(self.placed(step).travels[link], *self._joint_rates[edge.child])

    def transmission(self, link: str) -> Array:
        """The transmission angle of the link's group, from π/2 at best to 0 where it locks.

        It is the least angle between one column of the Jacobian and the span of the others,
        which for two links is the usual transmission angle.
        """
        linear = self.linear(self.mechanism.plan.step_of[link])
        gain: Numbers = 1.0
        for column, weights in zip(linear.columns, linear.weights, strict=True):
            squares = [sum(abs(entry) ** 2 for entry in each) for each in (column, weights)]
            gain = np.maximum(gain, squares[0] * squares[1])
        return np.asarray(np.arcsin(gain**-0.5))

    def pose(self, link: str) -> Pose:
        if link == FRAME:
            return STILL_POSE
        return self.placed(self.mechanism.plan.step_of[link]).poses[link]

    def roots(self, step: Step) -> dict[str, Pose]:
        return {link: self.pose(link) for link in step.needs}

    def placed(self, step: Step) -> Placed:
        if (placed := self._placed.get(step)) is None:
            placed = self._placed[step] = self._place(step)
        return placed

    def _place(self, step: Step) -> Placed:
        mechanism, link = self.mechanism, step.group.links[0]
        if self.before and link in mechanism.unchanged:
            return self.before.placed(self.before.mechanism.plan.step_of[link])
        loops, roots = mechanism.loops(step), self.roots(step)
        if not step.cuts:
            coordinate = self._drive(mechanism.drivers[link])
            return Placed(loops.pose(roots, [coordinate]), loops.travels([coordinate]), np.inf)
        if len(step.edges) == 2:
            return solve_dyad(loops, roots, mechanism.side(step))
        if self.before:
            start = [self.before._coordinate(edge) for edge in step.edges]
            return close(loops, roots, start).placed
        return mechanism.track(step).place(roots, self.angle)

    def _drive(self, driver: Crank | Push) -> Numbers:
        if isinstance(driver, Crank):
            self._joint_rates[driver.link] = float(driver.ratio), 0.0
            geared = self._shaft if driver.ratio == 1 else self._shaft**driver.ratio
            return geared * unit(driver.phase_deg * DEGREE)
        travel = driver.travel(self)
        self._joint_rates[driver.link] = travel.first, travel.second
        return travel.value

    def _coordinate(self, edge: Edge) -> Numbers:
        if edge.sliding:
            return self.placed(self.mechanism.plan.slides[edge.joint][0]).travels[edge.joint]
        return self.pose(edge.child).turn

    def linear(self, step: Step) -> Linear:
        if step not in self._linear:
            loops = self.mechanism.loops(step)
            poses = {**self.roots(step), **self.placed(step).poses}
            linear = Linear(loops.axes(poses), [], [], [])
            if step.cuts:
                pins = loops.closed_pins(poses)
                columns = loops.jacobian(linear.axes, [(pin, pin) for pin in pins])
                linear = Linear(linear.axes, pins, columns, closing_weights(columns))
            self._linear[step] = linear
        return self._linear[step]

    def rates(self, link: str) -> Rates:
        if self.before and link in self.mechanism.unchanged:
            return self.before.rates(link)
        if link not in self._rates:
            self._find_rates(self.mechanism.plan.step_of[link])
        return self._rates[link]

    def _find_rates(self, step: Step) -> None:
        """An opened pin stays closed, so its two sides share their velocity and acceleration."""
        axes, pins, _, weights = self.linear(step)
        rates = {link: self.rates(link) for link in step.needs}
        if not step.cuts:
            (edge,), (axis,) = step.edges, axes
            first, second = self._joint_rates[edge.child]
            self._rates[edge.child] = axis.speed_up(axis.carry(rates[edge.parent], first), second)
            return
        cuts = [(*cut.ends, pin) for cut, pin in zip(step.cuts, pins, strict=True)]

        gaps = [rates[a.root].velocity_at(at) - rates[b.root].velocity_at(at) for a, b, at in cuts]
        firsts = _closing(weights, gaps)
        for index, edge in enumerate(step.edges):
            rates[edge.child] = axes[index].carry(rates[edge.parent], firsts[index])

        gaps = [
            rates[a.link].acceleration_at(at) - rates[b.link].acceleration_at(at)
            for a, b, at in cuts
        ]
        seconds = _closing(weights, gaps)
        for index, edge in enumerate(step.edges):
            for joint in step.paths[index]:
                rates[edge.child] = axes[joint].speed_up(rates[edge.child], seconds[joint])
            self._joint_rates[edge.child] = firsts[index], seconds[index]
        self._rates.update(rates)


def _closing(weights: ByJointAndPin, gaps: list[Numbers]) -> list[Numbers]:
    changes = []
    for row in weights:
        total = row[0] * gaps[0]
        for index in range(1, len(gaps)):
            total = total + row[index] * gaps[index]
        changes.append(total.real)
    return changes
