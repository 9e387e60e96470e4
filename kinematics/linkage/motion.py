"""The motion of a linkage at some shaft angles. Each step is solved when it is first asked for.

A `Mechanism` makes motions, so this module lies below it, and states in `Solvable` what a motion
needs of its mechanism.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Protocol

import numpy as np

from kinematics.arrays import DEGREE, Array, Numbers, plus, times, unit
from kinematics.jet import Jet
from kinematics.linkage.bodies import STILL_POSE, STILL_RATES, Pose, Rates
from kinematics.linkage.description import FRAME, Crank, Driver, Link, Rock
from kinematics.linkage.drawn_pose import DrawnPose
from kinematics.linkage.dyads import solve_redundant
from kinematics.linkage.loops import Loops, Placement
from kinematics.linkage.newton import close_loops
from kinematics.linkage.passage import Bridge, ChangePointPassage
from kinematics.linkage.plan import Edge, SolutionPlan, Step
from kinematics.linkage.rates import StepJacobian, linearise, solve_rates


class GroupPlacer(Protocol):
    """What a motion needs of an `Assembly`."""

    passages: dict[Step, ChangePointPassage | None]

    def place(self, motion: Motion, step: Step) -> Placement:
        """Place a dyad or a higher group in its assembly."""


class Solvable(Protocol):
    """What a motion needs of a `Mechanism`. For the rest, call `mechanism_of(motion)`."""

    links: dict[str, Link]
    drivers: dict[str, Driver]
    plan: SolutionPlan
    holder: dict[str, str]
    sketch: DrawnPose | None
    unchanged: frozenset[str]

    @property
    def before(self) -> Solvable | None:
        """The mechanism of the linkage's earlier structure."""

    @property
    def assembly(self) -> GroupPlacer:
        """What keeps each group in its assembly."""

    def loops(self, step: Step) -> Loops:
        """Give a step with its dimensions."""


class Motion:
    """The positions and exact rates of a mechanism's links. Get one from `Mechanism.at`.

    Results broadcast to (variants, angles). Points are complex numbers in mm, and rates are
    derivatives by shaft angle. Where a group cannot close they mean nothing: see `find_jams`.

    >>> from kinematics.linkage import Linkage, Mechanism, bar
    >>> links = [Link(FRAME, {"O": 0}), bar("crank", "O", "A", 30)]
    >>> motion = Mechanism(Linkage(links, [Crank("crank")])).at(np.radians([[0, 90]]))
    >>> height = motion.point("A").y
    >>> height.value.round(9), height.first.round(9)
    (array([[ 0., 30.]]), array([[30.,  0.]]))
    >>> np.degrees(motion.link_angle("crank").value)
    array([[ 0., 90.]])
    """

    def __init__(self, mechanism: Solvable, angle: Array, shaft: Array | None = None) -> None:
        self.mechanism = mechanism
        self.angle = angle
        self._shaft = unit(angle) if shaft is None else shaft
        self.before = Motion(mechanism.before, angle, self._shaft) if mechanism.before else None
        # What has been solved so far.
        self._driven: dict[str, Jet] = {}
        self._placements: dict[Step, Placement] = {}
        self._bridges: dict[Step, Bridge] = {}  # only if some angle is near a change point
        self._jacobians: dict[Step, StepJacobian] = {}
        self._rates: dict[str, Rates] = {FRAME: STILL_RATES}
        self._joint_rates: dict[str, tuple[Numbers, Numbers]] = {}  # by the edge's child

    # What a machine reads.

    def position(self, point: str) -> Numbers:
        """Give the position of a named point, without the work for its rates."""
        link = self.mechanism.holder[point]
        return self.pose(link).place(self.mechanism.links[link].points[point])

    def point(self, point: str) -> Jet:
        """Give the position of a named point, with its rates."""
        link = self.mechanism.holder[point]
        return self.point_on(link, self.mechanism.links[link].points[point])

    def point_on(self, link: str, local: Numbers) -> Jet:
        """Give the position and rates of the point that is at `local` in a link's coordinates."""
        position = self.pose(link).place(local)
        return Jet(position, *self.rates(link).at(position))

    def direction(self, link: str) -> Jet:
        """Give the unit vector along the link's x axis, with its rates."""
        x_axis = self.pose(link).x_axis
        angular = self.rates(link).angular
        return Jet(x_axis, angular.velocity_factor * x_axis, angular.acceleration_factor * x_axis)

    def link_angle(self, link: str, around_deg: float = 0.0) -> Jet:
        """Give the link's angle in radians, within half a turn of `around_deg`."""
        around = around_deg * DEGREE
        angular = self.rates(link).angular
        x_axis = times(self.pose(link).x_axis, unit(-around))
        angle = plus(np.arctan2(x_axis.imag, x_axis.real), around)
        return Jet(angle, angular.velocity, angular.acceleration)

    def travel(self, link: str) -> Jet:
        """Give how far a link has run along its slide, in mm."""
        if self.before and link in self.mechanism.unchanged:
            return self.before.travel(link)
        step, edge = self.mechanism.plan.slides[link]
        self.rates(edge.child)  # fills in the joint's rates too
        return Jet(self.placed(step).travels[link], *self._joint_rates[edge.child])

    def transmission(self, link: str) -> Array:
        """Give the transmission angle of the link's group, from π/2 at best to 0 where it locks.

        It is the least angle between one column of the Jacobian and the span of the others,
        which for two links is the usual transmission angle.
        """
        step = self.mechanism.plan.step_of[link]
        jacobian = self.linear(step)
        # The length of a column, times that of its row of the inverse, is 1 / sine of its angle.
        cosecant_squared: Numbers = 1.0
        for column, weights in zip(jacobian.columns, jacobian.weights, strict=True):
            product = _squared_length(column) * _squared_length(weights)
            cosecant_squared = np.maximum(cosecant_squared, product)
        if step in self._bridges:
            cosecant_squared = np.nan_to_num(cosecant_squared, nan=np.inf)
        return np.asarray(np.arcsin(cosecant_squared**-0.5))

    def joint(self, step: Step, index: int) -> Jet:
        """Give the travel of one of a step's edges, or the angle between its two links."""
        edge = step.edges[index]
        self.rates(edge.child)  # fills in the joint's rates too
        value = self._coordinate(edge)
        if not edge.sliding:
            value = np.angle(value / self.pose(edge.parent).x_axis)
        return Jet(value + 0 * self.angle, *self._joint_rates[edge.child])

    # Positions. Asking for a link places its step, which asks for the links that it hangs on.

    def pose(self, link: str) -> Pose:
        """Give where a link stands."""
        if link == FRAME:
            return STILL_POSE
        return self.placed(self.mechanism.plan.step_of[link]).poses[link]

    def roots(self, step: Step) -> dict[str, Pose]:
        """Give the poses of the links that a step needs."""
        return {link: self.pose(link) for link in step.needs}

    def placed(self, step: Step) -> Placement:
        """Give a step's poses, travels and margin."""
        placement = self._placements.get(step)
        if placement is None:
            placement = self._placements[step] = self._place(step)
        return placement

    def driven(self, link: str) -> Jet:
        """Give what a link's driver sets: a travel, or an x axis with the rates of its angle."""
        if link not in self._driven:
            driver = self.mechanism.drivers[link]
            if isinstance(driver, Crank):
                self._driven[link] = Jet(self._crank_x_axis(driver), float(driver.ratio))
            elif isinstance(driver, Rock):
                angle = driver.angle(self)
                self._driven[link] = Jet(unit(angle.value), angle.first, angle.second)
            else:
                self._driven[link] = driver.travel(self)
        return self._driven[link]

    def opened(self, step: Step) -> tuple[Loops, dict[str, Pose]]:
        """Give what it takes to close a group: its loops with any cylinders held, and its roots."""
        loops = self.mechanism.loops(step)
        if step.given:
            loops = loops.stiffened([travel.value for travel in self._cylinders(step).values()])
        return loops, self.roots(step)

    def _crank_x_axis(self, crank: Crank) -> Array:
        x_axis = self._shaft if crank.ratio == 1 else self._shaft ** int(crank.ratio)
        if isinstance(crank.phase_deg, np.ndarray) or crank.phase_deg != 0:
            x_axis = x_axis * unit(crank.phase_deg * DEGREE)
        return x_axis

    def _cylinders(self, step: Step) -> Mapping[int, Jet]:
        """Give the travel of each driven edge of a group."""
        return {index: self.driven(step.edges[index].driven_link) for index in step.given}

    def _coordinate(self, edge: Edge) -> Numbers:
        if edge.sliding:
            step, _ = self.mechanism.plan.slides[edge.joint]
            return self.placed(step).travels[edge.joint]
        return self.pose(edge.child).x_axis

    def _place(self, step: Step) -> Placement:
        link = step.group.links[0]
        if self.before and link in self.mechanism.unchanged:
            return self.before.placed(self.before.mechanism.plan.step_of[link])
        if step.is_driven_link:
            loops = self.mechanism.loops(step)
            coordinates = [self.driven(step.edges[0].driven_link).value]
            poses = loops.place_links(self.roots(step), coordinates)
            return Placement(poses, loops.travels(coordinates), np.inf)
        if self.mechanism.sketch:
            with np.errstate(all="ignore"):  # at a change point, where a bridge replaces the NaN
                return self._place_group(step)
        return self._place_group(step)

    def _place_group(self, step: Step) -> Placement:
        if step.is_redundant_link:
            return solve_redundant(*self.opened(step))
        assembly = self.mechanism.assembly
        if self.before and step.is_higher_group:
            guess = [self.before._coordinate(step.edges[index]) for index in step.free]
            placement = close_loops(*self.opened(step), guess).placement
        else:
            placement = assembly.place(self, step)
        passage = assembly.passages.get(step)
        bridge = passage.bridge(self.angle) if passage else None
        if bridge:
            self._bridges[step] = bridge
        if bridge or step.given:
            return self._complete(step, placement, bridge)
        return placement

    def _complete(self, step: Step, placement: Placement, bridge: Bridge | None) -> Placement:
        """Place a group again, with the far halves of its cylinders and across its bridges."""
        loops = self.mechanism.loops(step)
        poses = self.roots(step)
        coordinates = []
        for index, (edge, mount) in enumerate(zip(step.edges, loops.mounts, strict=True)):
            if index in step.given:
                coordinate = self.driven(edge.driven_link).value
            elif edge.sliding:
                coordinate = placement.travels[edge.joint]
            else:
                coordinate = placement.poses[edge.child].x_axis
            if bridge and index in step.free:
                bridged = bridge.joints[index].value
                if not edge.sliding:
                    bridged = poses[edge.parent].x_axis * unit(bridged)
                coordinate = np.where(bridge.near, bridged, coordinate)
            poses[edge.child] = mount.carry(poses[edge.parent], coordinate)
            coordinates.append(coordinate)
        margin = placement.margin
        if bridge:
            margin = np.where(bridge.near, bridge.margin, margin)
        return Placement(poses, loops.travels(coordinates), margin)

    # Rates. They are found step by step in the same way.

    def linear(self, step: Step) -> StepJacobian:
        """Give a step's Jacobian and its inverse, which serve the rates and the forces."""
        if step not in self._jacobians:
            loops = self.mechanism.loops(step)
            poses = {**self.roots(step), **self.placed(step).poses}
            self._jacobians[step] = linearise(loops, poses, step in self._bridges)
        return self._jacobians[step]

    def rates(self, link: str) -> Rates:
        """Give how a link moves: the velocity and acceleration of any point, and of its angle."""
        if self.before and link in self.mechanism.unchanged:
            return self.before.rates(link)
        if link not in self._rates:
            step = self.mechanism.plan.step_of[link]
            if step.is_driven_link:
                self._find_driven_rates(step)
            else:
                self._find_group_rates(step)
        return self._rates[link]

    def _find_driven_rates(self, step: Step) -> None:
        (edge,) = step.edges
        (axis,) = self.linear(step).axes
        driven = self.driven(edge.driven_link)
        steady = axis.carry(self.rates(edge.parent), driven.first)
        self._rates[edge.child] = axis.accelerate(steady, driven.second)
        self._joint_rates[edge.child] = driven.first, driven.second

    def _find_group_rates(self, step: Step) -> None:
        jacobian = self.linear(step)
        root_rates = {link: self.rates(link) for link in step.needs}
        link_rates, joint_rates, joint_accelerations = solve_rates(
            step, jacobian, root_rates, self._cylinders(step), self._bridges.get(step)
        )
        self._rates.update(link_rates)
        for index, edge in enumerate(step.edges):
            self._joint_rates[edge.child] = joint_rates[index], joint_accelerations[index]


def _squared_length(vector: list[Numbers]) -> Numbers:
    return sum(abs(entry) ** 2 for entry in vector)
