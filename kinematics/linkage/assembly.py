"""Chooses each group's assembly, and places the group in it.

The assembly of a dyad is its *side*, +1 or −1. That of a higher group is an `AssemblyBranch`.
Both come from the drawn pose, or else from the hints in the description. A mechanism whose
dimensions are not the drawn ones takes them from the *standard mechanism*, which has those.
Only with a drawn pose may a group pass change points, at which its side changes.
"""

from __future__ import annotations

from itertools import product
from typing import NamedTuple, Protocol

import numpy as np

from kinematics.arrays import DEGREE, Array, Numbers, unit
from kinematics.errors import InputError, listed, quoted
from kinematics.jet import Jet
from kinematics.linkage.branch import AssemblyBranch
from kinematics.linkage.change_points import dyad_passage, higher_group_passage, mismatch_jam
from kinematics.linkage.description import Linkage, Slide
from kinematics.linkage.drawn_pose import DrawnPose
from kinematics.linkage.dyads import solve_dyad
from kinematics.linkage.jams import Jam
from kinematics.linkage.loops import Loops, Placement, Roots
from kinematics.linkage.margins import MIN_MARGIN, even_angles, is_found, wrap_scan
from kinematics.linkage.motion import Motion, Solvable
from kinematics.linkage.passage import ChangePointPassage
from kinematics.linkage.plan import Step

# Dyads that are drawn at a dead point. Each one doubles the sets of sides to try.
MAX_UNDECIDED = 4
# The drawn pose decides between two sets of sides if one is further from it than the other by this
# factor, and by this length besides. Both were chosen by trial.
MIN_DISTANCE_RATIO = 1.5
MIN_DISTANCE_MM = 1e-3
MATCHING_CELLS = 720  # the drivers' phase is matched to the standard mechanism's in steps of 0.5°
# Of shaft angles at which the drivers match equally well, this small weight prefers the nearest.
NEARNESS_WEIGHT = 1e-4


class Searchable(Solvable, Protocol):
    """What an assembly needs of its `Mechanism`, which it solves at angles of its own."""

    linkage: Linkage
    slides: dict[str, Slide]
    cells: int

    def at(self, angle: Array) -> Motion:
        """Give the motion at any angles."""

    def probe(self, angle: Array) -> Motion:
        """Give the motion at any angles, and keep it."""

    def scan(self, at_hand: Motion | None = None) -> Motion:
        """Give the motion at `cells` evenly spaced angles."""

    def forget(self) -> None:
        """Free the kept motions."""


class _SidesTrial(NamedTuple):
    """How well one set of sides fits. Trials sort with the best first."""

    misfit_mm: float  # by which the redundant links miss their pins
    distance_mm: float  # of the points from the drawn pose, in all
    sides: tuple[int, ...]


class Assembly:
    """The assemblies of all groups of one mechanism.

    `sides` has each dyad's side, as drawn or described. `passages` has the change points of each
    group that has been looked at, or None if it has none. A mechanism with a `standard` is put
    together like that one, whatever its own dimensions.
    """

    def __init__(
        self, mechanism: Searchable, sketch: DrawnPose | None, standard: Assembly | None
    ) -> None:
        self._mechanism = mechanism
        self._drawn_pose = sketch
        self._standard = standard
        self.sides: dict[Step, int] = standard.sides if standard else self._read_sides()
        self._branches: dict[Step, AssemblyBranch] = {}
        self.passages: dict[Step, ChangePointPassage | None] = {}

    def place(self, motion: Motion, step: Step) -> Placement:
        """Place a dyad or a higher group at the angles of a motion, with its cylinders held."""
        if step.is_higher_group:
            return self._place_higher_group(motion, step)
        return self._place_dyad(motion, step)

    def refusals(self, step: Step) -> dict[int, Jam]:
        """Give the jams at a group's change points, by the row of its margin."""
        passage = self.passages.get(step)
        return passage.refusals if passage else {}

    def break_angles(self, step: Step) -> Array:
        """Give the angle at which each row of a higher group could not be followed, or NaN."""
        if step in self._branches:
            return self._branches[step].break_angles
        return np.full(1, np.nan)

    # Dyads.

    def _read_sides(self) -> dict[Step, int]:
        """Give each dyad's side. It is 0 for one that is drawn at a dead point: see `settle`."""
        dyads = [step for step in self._mechanism.plan.steps if step.is_dyad]
        if self._drawn_pose:
            return {step: self._drawn_pose.side(self._mechanism.loops(step)) for step in dyads}
        return {step: self._described_side(step) for step in dyads}

    def _described_side(self, step: Step) -> int:
        """Read a dyad's side from its slide's `side`, or else from the linkage's `left_of`."""
        if step.given:
            step = step.stiffened
        for edge in step.edges:
            if edge.sliding:
                return self._mechanism.slides[edge.joint].side
        pin = step.cuts[0].pin
        pivots = (step.edges[0].joint, step.edges[1].joint)
        line = tuple(self._mechanism.linkage.left_of.get(pin, ()))
        if line not in (pivots, pivots[::-1]):
            raise InputError(
                f"Say in left_of on which side of {'→'.join(pivots)} {pin} lies, or give a pose."
            )
        return 1 if line == pivots else -1

    def _place_dyad(self, motion: Motion, step: Step) -> Placement:
        loops, roots = motion.opened(step)
        side = self.sides[step]
        if self._drawn_pose and step not in self.passages:
            # The first time, scan the whole turn for change points.
            scan = self._mechanism.scan(motion)
            scanned = solve_dyad(*scan.opened(step), side)
            # None marks the dyad as scanned. The search replaces it only if it finds a passage.
            self.passages[step] = None
            self._find_dyad_passage(step, wrap_scan(scanned.margin, self._mechanism.cells))
            if scan is motion and not self.passages[step]:
                return scanned
        passage = self.passages.get(step)
        return solve_dyad(loops, roots, passage.sides(motion.angle) if passage else side)

    def _find_dyad_passage(self, step: Step, margin: Array) -> None:
        def place_at(angle: Array) -> Placement:
            return solve_dyad(*self._mechanism.probe(angle).opened(step), 1)

        standard_passage = self._standard.passages.get(step) if self._standard else None
        if standard_passage and not standard_passage.has_bridges:
            standard_passage = None
        passage = dyad_passage(step, place_at, margin, expected=standard_passage is not None)
        if passage is None:
            return
        # The side is the drawn one in the middle of the span that holds the drawn pose.
        if self._standard:
            standard_middle = float(standard_passage.middle[0, 0]) if standard_passage else 0.0
            middle = self._matching_angle(step, standard_middle)[: len(margin)]
        else:
            middle = passage.middle
        passage.set_side(self.sides[step], middle)
        self._add_passage(step, passage)

    # Higher groups.

    def _place_higher_group(self, motion: Motion, step: Step) -> Placement:
        loops, roots = motion.opened(step)
        branch = self._branch(step)
        passage = self.passages.get(step)
        sign = passage.sides(motion.angle) if passage else branch.sign
        return branch.place(loops, roots, motion.angle, sign)

    def _branch(self, step: Step) -> AssemblyBranch:
        """Give a higher group's branch. The first time, follow it round the turn."""
        if step in self._branches:
            return self._branches[step]

        def loops_at(angle: Array) -> tuple[Loops, Roots]:
            return self._mechanism.probe(angle).opened(step)

        if self._standard:
            standard = self._standard._branch(step)
            start = self._matching_angle(step, 0.0)
            branch = AssemblyBranch(
                loops_at, standard.guesses, standard.sign[:1], start, may_cross=True
            )
        else:
            branch = AssemblyBranch(
                loops_at, self._first_guess(step), may_cross=bool(self._drawn_pose)
            )
        self._branches[step] = branch
        self.passages[step] = None
        if is_found(branch.crossings).any():
            self._find_higher_group_passage(step, branch)
        return branch

    def _first_guess(self, step: Step) -> list[Numbers]:
        """Guess a higher group's coordinates from the drawn pose, or `near_deg` and `near_mm`."""
        mechanism = self._mechanism
        if self._drawn_pose:
            coordinates = self._drawn_pose.coordinates(mechanism.loops(step))
            return [coordinates[index] for index in step.free]
        guess: list[Numbers] = []
        for index in step.free:
            edge = step.edges[index]
            if edge.sliding:
                guess.append(mechanism.slides[edge.joint].near_mm)
            else:
                guess.append(unit(mechanism.links[edge.child].near_deg * DEGREE))
        return guess

    def _find_higher_group_passage(self, step: Step, branch: AssemblyBranch) -> None:
        passage = higher_group_passage(branch.crossings)
        passage.set_side(branch.sign, np.zeros((1, 1)) + branch.start)
        self._add_passage(step, passage)
        # A walk steps over a narrow gap between two assemblies, but no bridge closes there.
        motion = self._mechanism.at(np.nan_to_num(passage.angles))
        poses = {**motion.roots(step), **motion.placed(step).poses}
        ends = self._mechanism.loops(step).cut_ends(poses)
        gap = sum(np.abs(first - second) for first, second in ends)
        for row, column in np.argwhere((gap > MIN_MARGIN) & is_found(passage.angles)).tolist():
            passage.refusals.setdefault(row, mismatch_jam(step, passage.angles[row, column]))

    # Both kinds of group.

    def _add_passage(self, step: Step, passage: ChangePointPassage) -> None:
        def joints_at(angle: Array) -> dict[int, Jet]:
            motion = self._mechanism.probe(angle)
            return {index: motion.joint(step, index) for index in step.free}

        # It is stored first, since the ends of its bridges are solved on the sides that it gives.
        self.passages[step] = passage
        if is_found(passage.angles).any():
            passage.build(step, joints_at)

    def _matching_angle(self, step: Step, standard_angle: float) -> Array:
        """Find the shaft angle at which a group's drivers stand as the standard's do at its angle.

        The two differ where a setting has turned a crank on its shaft. The result is (variants, 1).
        """
        assert self._standard
        angles = standard_angle + even_angles(MATCHING_CELLS)
        motion = self._mechanism.at(angles)
        standard_motion = self._standard._mechanism.at(angles[:, :1])
        mismatch = NEARNESS_WEIGHT * (1 - np.cos(angles - standard_angle))
        for link in self._mechanism.plan.drivers_of[step]:
            driven = motion.driven(link).value
            difference = np.abs(driven - np.ravel(standard_motion.driven(link).value)[0])
            size = np.abs(driven).max() + 1e-9  # a travel may be zero throughout
            mismatch = mismatch + (difference / size) ** 2
        return np.asarray(angles[0, np.nan_to_num(mismatch).argmin(axis=1), None])

    # Dyads that are drawn at a dead point.

    def settle(self) -> None:
        """Assemble a standard mechanism, and decide the dyads that are drawn at a dead point.

        Both sides of each are tried. The redundant links must fit, and the points be near the
        drawn pose.
        """
        undecided = [step for step, side in self.sides.items() if side == 0]
        self.sides.update(dict.fromkeys(undecided, 1))
        self._place_all()
        for step in self.sides:
            passage = self.passages.get(step)
            is_drawn_on_bridge = passage and passage.bridge(np.zeros((1, 1)))
            if is_drawn_on_bridge and step not in undecided:
                undecided.append(step)
        if not undecided:
            return

        if len(undecided) <= MAX_UNDECIDED:
            choices = product((1, -1), repeat=len(undecided))
            best, second, *_ = sorted(self._try_sides(undecided, sides) for sides in choices)
            second_does_not_fit = 0 < second.misfit_mm < np.inf
            clearly_further = MIN_DISTANCE_RATIO * best.distance_mm + MIN_DISTANCE_MM
            if second_does_not_fit or second.distance_mm > clearly_further:
                self._try_sides(undecided, best.sides)
                return
        raise InputError(
            f"The pose shows {listed(undecided[0].group.links)} at a dead point, from which they "
            f"could go on either way. Draw {quoted(undecided[0].cuts[0].pin)} to one side of it, "
            "with the shaft at another angle. Links that always stay in line are one link."
        )

    def _place_all(self) -> Motion:
        """Find every branch and passage at once, since many threads may share a standard."""
        scan = self._mechanism.scan()
        for step in self._mechanism.plan.steps:
            scan.placed(step)
        return scan

    def _try_sides(self, steps: list[Step], sides: tuple[int, ...]) -> _SidesTrial:
        """Assemble the mechanism anew with these sides, and leave it so."""
        assert self._drawn_pose
        mechanism = self._mechanism
        self.sides.update(zip(steps, sides, strict=True))
        self.passages.clear()
        self._branches.clear()
        mechanism.forget()
        scan = self._place_all()
        misfits = [-np.min(scan.placed(step).margin) for step in mechanism.plan.redundant]
        distances = [
            abs(np.ravel(scan.position(point))[0] - drawn)
            for point, drawn in self._drawn_pose.pose.items()
            if point in mechanism.holder
        ]
        misfit, distance = np.nan_to_num([np.max([0, *misfits]), sum(distances)], nan=np.inf)
        return _SidesTrial(float(misfit), float(distance), sides)
