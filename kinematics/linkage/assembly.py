"""Which of its assemblies each group is in: as the description says, or as its pose shows."""

from __future__ import annotations

from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from kinematics.arrays import DEGREE, Array, Numbers, unit
from kinematics.errors import InputError, listed, quoted
from kinematics.jet import Jet
from kinematics.linkage.dips import DEAD_POINT, FINE_CELLS, even, wrapped
from kinematics.linkage.dyads import solve_dyad
from kinematics.linkage.jams import Jam
from kinematics.linkage.loops import Loops, Placed
from kinematics.linkage.newton import AssemblyBranch, Roots
from kinematics.linkage.passage import ChangePointPassage, crossed_at, dyad_passage, mismatch
from kinematics.linkage.plan import Step
from kinematics.linkage.sketch import DrawnPose

if TYPE_CHECKING:
    from kinematics.linkage.motion import Mechanism, Motion

MAX_UNDECIDED = 4


class Assembly:
    """A mechanism with a `standard` is put together like that one, whatever its own dimensions."""

    def __init__(self, mechanism: Mechanism, sketch: DrawnPose | None, standard: Assembly | None):
        self._mechanism, self._sketch, self._standard = mechanism, sketch, standard
        self.sides: dict[Step, int] = standard.sides if standard else self._read_sides()
        self._tracks: dict[Step, AssemblyBranch] = {}
        self.passages: dict[Step, ChangePointPassage | None] = {}

    def _read_sides(self) -> dict[Step, int]:
        dyads = [step for step in self._mechanism.plan.steps if len(step.free) == 2]
        if self._sketch:
            return {step: self._sketch.side(self._mechanism.loops(step)) for step in dyads}
        return {step: self._named_side(step.stiffened if step.given else step) for step in dyads}

    def _named_side(self, step: Step) -> int:
        for edge in step.edges:
            if edge.sliding:
                return self._mechanism.slides[edge.joint].side
        pin, seats = step.cuts[0].pin, (step.edges[0].joint, step.edges[1].joint)
        line = tuple(self._mechanism.linkage.left_of.get(pin, ()))
        if line not in (seats, seats[::-1]):
            raise InputError(
                f"Say in left_of on which side of {'→'.join(seats)} {pin} lies, or give a pose."
            )
        return 1 if line == seats else -1

    def settle(self) -> None:
        """Decides the groups that are drawn at a dead point, by trying both of their sides."""
        undecided = [step for step, side in self.sides.items() if not side]
        self.sides.update(dict.fromkeys(undecided, 1))
        self._solve()
        for step in self.sides:
            if step not in undecided and (passage := self.passages.get(step)):
                undecided += [step] if passage.bridge(np.zeros((1, 1))) else []
        if not undecided:
            return
        trials = product((1, -1), repeat=len(undecided)) if len(undecided) <= MAX_UNDECIDED else ()
        ranked = sorted((self._tried(undecided, sides), sides) for sides in trials)
        if ranked:
            ((_, distance), sides), ((next_miss, next_distance), _) = ranked[:2]
            if 0 < next_miss < np.inf or next_distance > 1.5 * distance + 1e-3:
                self._tried(undecided, sides)
                return
        raise InputError(
            f"The pose shows {listed(undecided[0].group.links)} at a dead point, from which they "
            f"could go on either way. Draw {quoted(undecided[0].cuts[0].pin)} to one side of it, "
            "with the shaft at another angle. Links that always stay in line are one link."
        )

    def _solve(self) -> Motion:
        """Finds every track and passage now, since many threads may share a standard."""
        scan = self._mechanism.scan()
        for step in self._mechanism.plan.steps:
            scan.placed(step)
        return scan

    def _tried(self, steps: list[Step], sides: tuple[int, ...]) -> tuple[float, float]:
        """How far the redundant links miss with these sides, and the points miss the pose."""
        assert self._sketch
        self.sides.update(zip(steps, sides, strict=True))
        self.passages.clear()
        self._tracks.clear()
        self._mechanism.forget()
        mechanism = self._mechanism
        motion = self._solve()
        misses = [-np.min(motion.placed(step).margin) for step in mechanism.plan.redundant]
        distances = [
            abs(np.ravel(motion.position(point))[0] - place)
            for point, place in self._sketch.pose.items()
            if point in mechanism.holder
        ]
        miss, distance = np.nan_to_num([np.max([0, *misses]), sum(distances)], nan=np.inf)
        return float(miss), float(distance)

    def refusals(self, step: Step) -> dict[int, Jam]:
        """The rows of a group's margin that cannot pass its change points."""
        passage = self.passages.get(step)
        return passage.refusals if passage else {}

    def broken(self, step: Step) -> Array:
        """The angle at which each row of a higher group could not be followed, or NaN."""
        return self._tracks[step].broken if step in self._tracks else np.full(1, np.nan)

    def place(self, motion: Motion, step: Step) -> Placed:
        """A group that its own links decide, with its cylinders held."""
        loops, roots = motion.opened(step)
        if len(step.free) > 2:
            track = self._track(step)
            passage = self.passages.get(step)
            sign = passage.sides(motion.angle) if passage else track.sign
            return track.place(loops, roots, motion.angle, sign)
        side = self.sides[step]
        if self._sketch and step not in self.passages:
            scan = self._mechanism.scan(motion)
            plain = solve_dyad(*scan.opened(step), side)
            self.passages[step] = None
            self._pass_dyad(step, wrapped(plain.margin, self._mechanism.cells))
            if scan is motion and not self.passages[step]:
                return plain
        passage = self.passages.get(step)
        return solve_dyad(loops, roots, passage.sides(motion.angle) if passage else side)

    def _track(self, step: Step) -> AssemblyBranch:
        def opened(angle: Array) -> tuple[Loops, Roots]:
            return self._mechanism.probe(angle).opened(step)

        if step not in self._tracks:
            if self._standard:
                like, start = self._standard._track(step), self._matched(step, 0.0)
                track = AssemblyBranch(opened, like.guesses, like.sign[:1], start, may_cross=True)
            else:
                track = AssemblyBranch(opened, self._near(step), may_cross=bool(self._sketch))
            self._tracks[step], self.passages[step] = track, None
            if (track.crossings >= 0).any():
                self._pass_higher(step, track)
        return self._tracks[step]

    def _near(self, step: Step) -> list[Numbers]:
        mechanism = self._mechanism
        if self._sketch:
            coordinates = self._sketch.coordinates(mechanism.loops(step))
            return [coordinates[index] for index in step.free]
        return [
            mechanism.slides[edge.joint].near_mm
            if edge.sliding
            else unit(mechanism.links[edge.child].near_deg * DEGREE)
            for edge in (step.edges[index] for index in step.free)
        ]

    def _matched(self, step: Step, angle: float) -> Array:
        """The shaft angle at which a group's drivers stand as those of the standard do at `angle`.

        The two differ where a setting has turned a crank on its shaft.
        """
        assert self._standard
        angles = angle + even(FINE_CELLS)
        here, there = self._mechanism.at(angles), self._standard._mechanism.at(angles[:, :1])
        apart = 1e-4 * (1 - np.cos(angles - angle))  # of equals, the nearest
        for link in self._mechanism.plan.drivers_of[step]:
            own = here.driven(link).value
            gap = np.abs(own - np.ravel(there.driven(link).value)[0])
            apart = apart + (gap / (np.abs(own).max() + 1e-9)) ** 2
        return np.asarray(angles[0, np.nan_to_num(apart).argmin(axis=1), None])

    def _pass_dyad(self, step: Step, margin: Array) -> None:
        mechanism = self._mechanism
        like = self._standard.passages.get(step) if self._standard else None
        like = like if like and like.edges else None
        passage = dyad_passage(
            step,
            lambda angle: solve_dyad(*mechanism.probe(angle).opened(step), 1),
            margin,
            bool(like),
        )
        if passage is None:
            return
        # The side is the drawn one in the middle of the span that holds the pose.
        if self._standard:
            drawn = self._matched(step, float(like.middle[0, 0]) if like else 0.0)
            passage.set_side(self.sides[step], drawn[: len(margin)])
        else:
            passage.set_side(self.sides[step], passage.middle)
        self._bridge(step, passage)

    def _pass_higher(self, step: Step, track: AssemblyBranch) -> None:
        passage = crossed_at(track.crossings)
        passage.set_side(track.sign, np.zeros((1, 1)) + track.start)
        self._bridge(step, passage)
        # A walk steps over a narrow gap between two assemblies, but no bridge closes there.
        motion = self._mechanism.at(np.nan_to_num(passage.angles))
        tips = self._mechanism.loops(step).tips({**motion.roots(step), **motion.placed(step).poses})
        gap = sum(np.abs(first - second) for first, second in tips)
        for row, column in np.argwhere((gap > DEAD_POINT) & (passage.angles >= 0)).tolist():
            passage.refusals.setdefault(row, mismatch(step, passage.angles[row, column]))

    def _bridge(self, step: Step, passage: ChangePointPassage) -> None:
        def joints_at(angle: Array) -> dict[int, Jet]:
            motion = self._mechanism.probe(angle)
            return {index: motion.joint(step, index) for index in step.free}

        self.passages[step] = passage
        if (passage.angles >= 0).any():
            passage.build(step, joints_at)
