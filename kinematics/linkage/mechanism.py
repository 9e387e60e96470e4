"""A linkage made ready to solve: checked, planned, given its dimensions, and assembled."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import cast

import numpy as np

from kinematics.arrays import Array
from kinematics.linkage.assembly import Assembly
from kinematics.linkage.description import FRAME, Crank, Driver, Linkage
from kinematics.linkage.drawn_pose import DrawnPose
from kinematics.linkage.loops import Loops, loops_of
from kinematics.linkage.margins import CELLS, FINE_CELLS, even_angles, is_found
from kinematics.linkage.motion import Motion
from kinematics.linkage.passage import ChangePoint
from kinematics.linkage.plan import SolutionPlan, Step, make_plan
from kinematics.linkage.structure import locked_error, name_links
from kinematics.linkage.validation import check_numbers

MAX_PROBES = 32  # motions that a mechanism keeps for its searches
# Up to this ratio, the usual scan has 12 samples or more in each turn of a crank.
MAX_SLOW_RATIO = 6


class Mechanism:
    """A linkage made ready to solve, for one set of dimensions or a column of them.

    A linkage with a drawn pose is put together like its `standard`: the mechanism that has the
    dimensions and phases of the drawing. Without one, it is its own. A `Run` sees to that.
    A description that cannot work raises an `InputError`. Dimensions that jam do not: see
    `find_jams`.

    Attributes:
        linkage: the description. `links`, `slides` and `drivers` have its entries by link.
        plan: the steps in solving order.
        holder: for each point, the link from which its position is taken.
        sketch: the linkage's drawn pose, if it has one.
        assembly: what keeps each group in its assembly.
        before: the mechanism of the linkage's earlier structure, if it has one.
        unchanged: the links that move alike in both structures, which only `before` solves.
        cells: the number of angles at which a turn is scanned.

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
            raise locked_error(self.plan.redundant[0].group)
        if linkage.pose is not None and not standard:
            self.sketch = DrawnPose(linkage, linkage.pose)
            self.plan = self.sketch.improve_plan(self.plan)
        self.holder = self.plan.holder

        self.before: Mechanism | None = None
        self.unchanged: frozenset[str] = frozenset()
        if linkage.before:
            self.before = Mechanism(linkage.before, standard.before if standard else None)
            self.unchanged = _unchanged_links(self.plan, self.before.plan)

        # These are made at once, so that a link of no length is refused here.
        self._loops = {
            step: loops_of(step, self.links, self.slides)
            for step in self.plan.steps
            if step.group.links[0] not in self.unchanged
        }
        has_fast_driver = any(_is_fast(self.drivers[link]) for link in self.plan.leading)
        self.cells = FINE_CELLS if has_fast_driver else CELLS
        self._probes: dict[object, Motion] = {}

        standard_assembly = standard.assembly if standard else None
        self.assembly: Assembly = Assembly(self, self.sketch, standard_assembly)
        if self.sketch and not standard:
            with np.errstate(all="ignore"):
                self.assembly.settle()
            self.forget()

    def at(self, angle: Array, shaft: Array | None = None) -> Motion:
        """Give the motion at shaft angles in radians: (1, angles), or (variants, angles).

        `shaft` is the unit vector at each angle, if that is at hand.
        """
        return Motion(self, angle, shaft)

    def steps(self) -> Iterator[tuple[Mechanism, Step]]:
        """Yield every step of either structure once, with the mechanism that solves it."""
        if self.before:
            yield from self.before.steps()
        for step in self.plan.steps:
            if step.group.links[0] not in self.unchanged:
                yield self, step

    def groups(self) -> Iterator[tuple[Mechanism, Step]]:
        """Yield those of the `steps` that have loops to close, which is all but driven links."""
        return ((owner, step) for owner, step in self.steps() if step.cuts)

    def loops(self, step: Step) -> Loops:
        """Give a step with this mechanism's dimensions."""
        if step not in self._loops:
            self._loops[step] = loops_of(step, self.links, self.slides)
        return self._loops[step]

    def scan(self, at_hand: Motion | None = None) -> Motion:
        """Give the motion at `cells` evenly spaced angles, or the one at hand if it has them."""
        if at_hand and _holds_scan(at_hand.angle, self.cells):
            return at_hand
        return self.probe(even_angles(self.cells))

    def probe(self, angle: Array) -> Motion:
        """Give the motion as `at` does, but keep it: groups are often searched at like angles."""
        key = angle.shape, angle.tobytes()
        motion = self._probes.get(key)
        if motion is None:
            if len(self._probes) >= MAX_PROBES:
                self.forget()
            motion = self._probes[key] = self.at(angle)
        return motion

    def forget(self) -> None:
        """Free the kept motions. They point back here, so they would wait for the collector."""
        self._probes.clear()
        if self.before:
            self.before.forget()

    @property
    def change_points(self) -> list[ChangePoint]:
        """The angles where a group could go on in another assembly, and is taken to pass smoothly.

        A real machine does so only if inertia or a further link carries it through, so a check
        should warn if there are any. Each has its `angle_deg`, its `links`, and its `variant`:
        the row of a batch, which is 0 for all where the variants do not differ in this.
        """
        if not self.sketch:
            return []
        points = []
        for owner, step in self.groups():
            if not step.is_redundant_link and step not in owner.assembly.passages:
                owner.scan().placed(step)  # placing a group finds its passage
            passage = owner.assembly.passages.get(step)
            if not passage:
                continue
            degrees = np.degrees(passage.angles).round(5) % 360
            for row, column in np.argwhere(is_found(degrees)).tolist():
                points.append(ChangePoint(float(degrees[row, column]), step.group.links, row))
        return sorted(points, key=lambda point: (point.variant, point.angle_deg))

    @cached_property
    def unbalanced(self) -> dict[Step, str]:
        """The steps whose joint forces statics cannot give, each with the reason in a sentence."""
        reasons = {
            step: f"The link {step.group.links[0]} has more joints than it needs, so how the "
            "joints share the load depends on their fit and their stiffness."
            for step in self.plan.redundant
        }
        for point in self.change_points:
            reasons[self.plan.step_of[point.links[0]]] = (
                f"{name_links(point.links)} pass a change point, where they lie in one line. The "
                "forces cannot be calculated there."
            )
        return reasons


def mechanism_of(motion: Motion) -> Mechanism:
    """Give a motion's mechanism with its whole type, of which the motion knows only a part."""
    return cast(Mechanism, motion.mechanism)


def _is_fast(driver: Driver) -> bool:
    """Say whether a driver may do so much within a cell that the scan must be finer."""
    if isinstance(driver, Crank):
        return abs(driver.ratio) > MAX_SLOW_RATIO
    # A cam or a gear may do anything, but a link that rests on others only follows those.
    return not driver.needs or driver.reaction is not None


def _holds_scan(angle: Array, cells: int) -> bool:
    """Say whether these angles are an even turn that includes the angles of a scan."""
    if len(angle) > 1 or angle.size % cells:
        return False
    even = even_angles(angle.size)
    return angle is even or np.array_equal(angle, even)


@lru_cache(maxsize=16)
def _unchanged_links(plan: SolutionPlan, before: SolutionPlan) -> frozenset[str]:
    """Find the links that move alike in both structures, and so are solved only once."""
    unchanged = {FRAME}
    for step in plan.steps:
        earlier = before.step_of[step.group.links[0]]
        is_same_step = earlier.group.links == step.group.links and earlier.needs == step.needs
        if is_same_step and unchanged.issuperset(step.needs):
            unchanged.update(step.group.links)
    return frozenset(unchanged)
