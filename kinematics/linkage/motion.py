"""The motion of a linkage. Each group is solved when something first asks for it."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, Array, Numbers, minus, plus, times, unit
from kinematics.jet import Jet
from kinematics.linkage.assembly import Assembly
from kinematics.linkage.bodies import STILL_POSE, STILL_RATES, Axis, Pose, Rates
from kinematics.linkage.description import FRAME, Crank, Linkage, Rock
from kinematics.linkage.dips import CELLS, FINE_CELLS, even
from kinematics.linkage.dyads import solve_redundant
from kinematics.linkage.loops import ByJointAndPin, Loops, Placed, closing_weights, loops_of
from kinematics.linkage.newton import close
from kinematics.linkage.passage import Bridge, ChangePoint
from kinematics.linkage.plan import Edge, SolutionPlan, Step, make_plan
from kinematics.linkage.sketch import DrawnPose
from kinematics.linkage.structure import locked, named
from kinematics.linkage.validation import check_numbers

MAX_PROBES = 32
SLOW_RATIO = 6  # up to which a crank needs no finer scan


class Mechanism:
    """A linkage made ready to solve, for one set of dimensions or a column of them.

    A linkage with a pose is put together like its `standard`: the mechanism whose dimensions and
    phases the pose was drawn with. Without one, it is its own. A `Run` sees to that.

    >>> from kinematics.linkage import Link, Slide, bar
    >>> slider_crank = Mechanism(Linkage(
    ...     links=[Link(FRAME, {"O": 0}), bar("crank", "O", "A", 30), bar("rod", "A", "B", 50),
    ...            Link("piston", {"B": 0})],
    ...     slides=[Slide("piston", on=FRAME, through="O")],
    ...     drivers=[Crank("crank")]))
    >>> slider_crank.at(np.radians([[0, 90]])).travel("piston").value.round(9)
    array([[80., 40.]])
    """

    def __init__(self, linkage: Linkage, standard: Mechanism | None = None) -> None:
        self.linkage = linkage
        self.links = {link.name: link for link in linkage.links}
        self.slides = {slide.link: slide for slide in linkage.slides}
        self.drivers = {driver.link: driver for driver in linkage.drivers}
        self._outline = linkage.outline
        if standard and (linkage.pose is None or standard._outline != self._outline):
            standard = None
        self.plan: SolutionPlan = standard.plan if standard else make_plan(self._outline)
        check_numbers(linkage)
        self.sketch: DrawnPose | None = standard.sketch if standard else None
        if linkage.pose is None and self.plan.redundant:
            raise locked(self.plan.redundant[0].group)
        if linkage.pose is not None and not standard:
            self.sketch = DrawnPose(linkage, linkage.pose)
            self.plan = self.sketch.soundest(self.plan)
        self.holder = self.plan.holder
        self.before: Mechanism | None = None
        self.unchanged: frozenset[str] = frozenset()
        if linkage.before:
            self.before = Mechanism(linkage.before, standard.before if standard else None)
            self.unchanged = _unchanged(self.plan, self.before.plan)
        self._loops = {
            step: loops_of(step, self.links, self.slides)
            for step in self.plan.steps
            if step.group.links[0] not in self.unchanged
        }
        # A cam may do much in 5°. A link that rests on others only follows those.
        sharp = any(
            abs(each.ratio) > SLOW_RATIO if isinstance(each, Crank) else not each.needs
            for each in (self.drivers[link] for link in self.plan.leading)
        )
        self.cells = FINE_CELLS if sharp else CELLS
        self._probes: dict[object, Motion] = {}
        self.assembly: Assembly = Assembly(
            self, self.sketch, standard.assembly if standard else None
        )
        if self.sketch and not standard:
            with np.errstate(all="ignore"):
                self.assembly.settle()
            self.forget()

    def at(self, angle: Array, shaft: Array | None = None) -> Motion:
        """The motion at shaft angles in radians: one row for all variants, or a row each.

        `shaft` is the unit vector at each angle, if that is at hand.
        """
        return Motion(self, angle, shaft)

    def steps(self) -> Iterator[tuple[Mechanism, Step]]:
        """Every step of either structure, once."""
        if self.before:
            yield from self.before.steps()
        for step in self.plan.steps:
            if step.group.links[0] not in self.unchanged:
                yield self, step

    def groups(self) -> Iterator[tuple[Mechanism, Step]]:
        """Every Assur group that has to close, in either structure."""
        return ((owner, step) for owner, step in self.steps() if step.cuts)

    def loops(self, step: Step) -> Loops:
        if step not in self._loops:
            self._loops[step] = loops_of(step, self.links, self.slides)
        return self._loops[step]

    def scan(self, at_hand: Motion | None = None) -> Motion:
        """The motion at `cells` evenly spaced angles, or the one at hand if it has them all."""
        if at_hand and _holds_scan(at_hand.angle, self.cells):
            return at_hand
        return self.probe(even(self.cells))

    def probe(self, angle: Array) -> Motion:
        """Like `at`, but the last few are kept: groups in a row are searched at the same angles."""
        key = angle.shape, angle.tobytes()
        if (motion := self._probes.get(key)) is None:
            if len(self._probes) >= MAX_PROBES:
                self.forget()
            motion = self._probes[key] = self.at(angle)
        return motion

    def forget(self) -> None:
        """Frees those motions. They point back here, so they would wait for the collector."""
        self._probes.clear()
        if self.before:
            self.before.forget()

    @property
    def change_points(self) -> list[ChangePoint]:
        """Where a group could go on in another assembly, and is taken to pass smoothly.

        A real machine does so only if inertia or a further link carries it through, so a check
        should warn if there are any. Each has its `angle_deg`, its `links`, and its `variant`:
        the row of a batch, which is 0 for all where the variants do not differ in this.
        """
        found = []
        for owner, step in self.groups() if self.sketch else ():
            if len(step.free) > 1 and step not in owner.assembly.passages:
                owner.scan().placed(step)
            if passage := owner.assembly.passages.get(step):
                degrees = np.degrees(passage.angles).round(5) % 360
                found += [
                    ChangePoint(float(degrees[row, column]), step.group.links, int(row))
                    for row, column in np.argwhere(degrees >= 0)
                ]
        return sorted(found, key=lambda each: (each.variant, each.angle_deg))

    @cached_property
    def unbalanced(self) -> dict[Step, str]:
        """The steps whose joint forces statics cannot give, each with the reason in a sentence."""
        reasons = {
            step: f"The link {step.group.links[0]} has more joints than it needs, so how the "
            "joints share the load depends on their fit and their stiffness."
            for step in self.plan.redundant
        }
        for _, links, _ in self.change_points:
            reasons[self.plan.step_of[links[0]]] = (
                f"{named(links)} pass a change point, where rigid links would need endless force."
            )
        return reasons


def _holds_scan(angle: Array, cells: int) -> bool:
    if len(angle) > 1 or angle.size % cells:
        return False
    return angle is even(angle.size) or np.array_equal(angle, even(angle.size))


@lru_cache(maxsize=16)
def _unchanged(plan: SolutionPlan, before: SolutionPlan) -> frozenset[str]:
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
        self._driven: dict[str, Jet] = {}
        self._bridges: dict[Step, Bridge] = {}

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
        turn = times(self.pose(link).turn, unit(-around))
        angle = plus(np.arctan2(turn.imag, turn.real), around)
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
        step = self.mechanism.plan.step_of[link]
        linear = self.linear(step)
        gain: Numbers = 1.0
        for column, weights in zip(linear.columns, linear.weights, strict=True):
            squares = [sum(abs(entry) ** 2 for entry in each) for each in (column, weights)]
            gain = np.maximum(gain, squares[0] * squares[1])
        if step in self._bridges:
            gain = np.nan_to_num(gain, nan=np.inf)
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

    def driven(self, link: str) -> Jet:
        """What a link's driver gives: its travel, or its direction with the rates of its angle."""
        if link not in self._driven:
            driver = self.mechanism.drivers[link]
            if isinstance(driver, Crank):
                turn = self._shaft if driver.ratio == 1 else self._shaft ** int(driver.ratio)
                if isinstance(driver.phase_deg, np.ndarray) or driver.phase_deg:
                    turn = turn * unit(driver.phase_deg * DEGREE)
                self._driven[link] = Jet(turn, float(driver.ratio))
            elif isinstance(driver, Rock):
                angle = driver.angle(self)
                self._driven[link] = Jet(unit(angle.value), angle.first, angle.second)
            else:
                self._driven[link] = driver.travel(self)
        return self._driven[link]

    def _given(self, edge: Edge) -> Jet:
        return self.driven(edge.joint if edge.sliding else edge.child)

    def opened(self, step: Step) -> tuple[Loops, dict[str, Pose]]:
        """A group's loops with its cylinders held, and the links on which it hangs."""
        loops = self.mechanism.loops(step)
        if step.given:
            loops = loops.stiffened([self._given(step.edges[at]).value for at in step.given])
        return loops, self.roots(step)

    def joint(self, step: Step, index: int) -> Jet:
        """The travel of one of a step's joints, or the angle between its two links."""
        edge = step.edges[index]
        self.rates(edge.child)
        value = self._coordinate(edge)
        if not edge.sliding:
            value = np.angle(value / self.pose(edge.parent).turn)
        return Jet(value + 0 * self.angle, *self._joint_rates[edge.child])

    def _place(self, step: Step) -> Placed:
        mechanism, link = self.mechanism, step.group.links[0]
        if self.before and link in mechanism.unchanged:
            return self.before.placed(self.before.mechanism.plan.step_of[link])
        if not step.cuts:
            loops, given = mechanism.loops(step), [self._given(step.edges[0]).value]
            return Placed(loops.pose(self.roots(step), given), loops.travels(given), np.inf)
        if mechanism.sketch:
            with np.errstate(all="ignore"):  # at a change point
                return self._place_group(step)
        return self._place_group(step)

    def _place_group(self, step: Step) -> Placed:
        assembly = self.mechanism.assembly
        if len(step.free) == 1:
            return solve_redundant(*self.opened(step))
        if self.before and len(step.free) > 2:
            start = [self.before._coordinate(step.edges[index]) for index in step.free]
            placed = close(*self.opened(step), start).placed
        else:
            placed = assembly.place(self, step)
        passage = assembly.passages.get(step)
        if bridge := passage and passage.bridge(self.angle):
            self._bridges[step] = bridge
        return self._completed(step, placed) if step.given or bridge else placed

    def _completed(self, step: Step, placed: Placed) -> Placed:
        """With the far halves of its cylinders, and across its change points."""
        loops, bridge = self.mechanism.loops(step), self._bridges.get(step)
        poses, coordinates = self.roots(step), []
        for index, (edge, mount) in enumerate(zip(step.edges, loops.mounts, strict=True)):
            if index in step.given:
                own = self._given(edge).value
            else:
                own = placed.travels[edge.joint] if edge.sliding else placed.poses[edge.child].turn
                if bridge:
                    across = bridge.joints[index].value
                    across = across if edge.sliding else poses[edge.parent].turn * unit(across)
                    own = np.where(bridge.near, across, own)
            poses[edge.child] = mount.carry(poses[edge.parent], own)
            coordinates.append(own)
        margin = np.where(bridge.near, bridge.margin, placed.margin) if bridge else placed.margin
        return Placed(poses, loops.travels(coordinates), margin)

    def _coordinate(self, edge: Edge) -> Numbers:
        if edge.sliding:
            return self.placed(self.mechanism.plan.slides[edge.joint][0]).travels[edge.joint]
        return self.pose(edge.child).turn

    def linear(self, step: Step) -> Linear:
        if step not in self._linear:
            loops = self.mechanism.loops(step)
            poses = {**self.roots(step), **self.placed(step).poses}
            axes = loops.axes(poses)
            if not step.cuts:
                self._linear[step] = Linear(axes, [], [], [])
                return self._linear[step]
            pins = loops.closed_pins(poses)
            columns = loops.jacobian(axes, [(pin, pin) for pin in pins])
            solved = [columns[index] for index in step.free]
            if step in self._bridges:
                with np.errstate(all="ignore"):
                    weights = closing_weights(solved)
                weights = [[np.where(np.isfinite(w), w, np.nan) for w in row] for row in weights]
            else:
                weights = closing_weights(solved)
            for index in step.given:  # a cylinder does not give way
                weights.insert(index, [0j] * len(pins))
            self._linear[step] = Linear(axes, pins, columns, weights)
        return self._linear[step]

    def rates(self, link: str) -> Rates:
        if self.before and link in self.mechanism.unchanged:
            return self.before.rates(link)
        if link not in self._rates:
            self._find_rates(self.mechanism.plan.step_of[link])
        return self._rates[link]

    def _find_rates(self, step: Step) -> None:
        """An opened pin stays closed, so its two sides share their velocity and acceleration."""
        axes, pins, _, _ = self.linear(step)
        rates = {link: self.rates(link) for link in step.needs}
        if not step.cuts:
            (edge,), (axis,) = step.edges, axes
            _, first, second = self._given(edge).parts
            self._joint_rates[edge.child] = first, second
            self._rates[edge.child] = axis.speed_up(axis.carry(rates[edge.parent], first), second)
            return
        cuts = [(*cut.ends, pin) for cut, pin in zip(step.cuts, pins, strict=True)]

        gaps = [
            minus(rates[a.root].velocity_at(at), rates[b.root].velocity_at(at)) for a, b, at in cuts
        ]
        firsts = self._closing(step, gaps, 1)
        for index, edge in enumerate(step.edges):
            rates[edge.child] = axes[index].carry(rates[edge.parent], firsts[index])

        gaps = [
            minus(rates[a.link].acceleration_at(at), rates[b.link].acceleration_at(at))
            for a, b, at in cuts
        ]
        seconds = self._closing(step, gaps, 2)
        for index, edge in enumerate(step.edges):
            for joint in step.paths[index]:
                rates[edge.child] = axes[joint].speed_up(rates[edge.child], seconds[joint])
            self._joint_rates[edge.child] = firsts[index], seconds[index]
        self._rates.update(rates)

    def _closing(self, step: Step, gaps: list[Numbers], order: int) -> list[Numbers]:
        """The first or second derivative of each joint, which closes these gaps in the rates."""
        _, _, columns, weights = self.linear(step)
        for index in step.given:
            rate = self._given(step.edges[index]).parts[order]
            gaps = [gap + rate * effect for gap, effect in zip(gaps, columns[index], strict=True)]
        changes = []
        for row in weights:
            total = row[0] * gaps[0]
            for index in range(1, len(gaps)):
                total = total + row[index] * gaps[index]
            changes.append(total.real)
        for index in step.given:
            changes[index] = self._given(step.edges[index]).parts[order]
        if bridge := self._bridges.get(step):
            for index, joint in bridge.joints.items():
                changes[index] = np.where(bridge.near, joint.parts[order], changes[index])
        return changes
