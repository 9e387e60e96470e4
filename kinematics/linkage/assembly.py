"""Which of its assemblies each group is in: as the description says, or as its pose shows."""

from __future__ import annotations

from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from kinematics.arrays import DEGREE, TURN, Array, Numbers, dot, unit
from kinematics.errors import InputError, listed, quoted
from kinematics.linkage.dips import (
    DEAD_POINT,
    FINE_CELLS,
    deepest,
    dips_in,
    doubtful,
    even,
    wrapped,
)
from kinematics.linkage.dyads import solve_dyad
from kinematics.linkage.jams import Jam
from kinematics.linkage.loops import Placed
from kinematics.linkage.newton import Track
from kinematics.linkage.passage import Passage, mismatch, passage_at
from kinematics.linkage.plan import Step
from kinematics.linkage.sketch import Sketch

if TYPE_CHECKING:
    from kinematics.linkage.motion import Mechanism, Motion

# Dips as shares of a group's greatest margin. Below the first, a change point of the standard is
# only spoilt, and below the second a drawing's rounded numbers may have spoilt one.
HAIR, ROUNDING = 0.03, 0.001
MOST_UNDECIDED = 4


class Assembly:
    """A mechanism with a `standard` is put together like that one, whatever its own dimensions."""

    def __init__(self, mechanism: Mechanism, sketch: Sketch | None, standard: Assembly | None):
        self._mechanism, self._sketch, self._standard = mechanism, sketch, standard
        self.sides: dict[Step, int] = standard.sides if standard else self._read_sides()
        self._tracks: dict[Step, Track] = {}
        self.passages: dict[Step, Passage | None] = {}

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
        scan = self._mechanism.scan()
        for step in self.sides:
            scan.placed(step)
            if step not in undecided and (passage := self.passages.get(step)):
                undecided += [step] if passage.bridge(np.zeros((1, 1))) else []
        if not undecided:
            return
        trials = product((1, -1), repeat=len(undecided)) if len(undecided) <= MOST_UNDECIDED else ()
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

    def _tried(self, steps: list[Step], sides: tuple[int, ...]) -> tuple[float, float]:
        """How far the redundant links miss with these sides, and the points miss the pose."""
        assert self._sketch
        self.sides.update(zip(steps, sides, strict=True))
        self.passages.clear()
        self._tracks.clear()
        mechanism = self._mechanism
        motion = mechanism.at(even(mechanism.cells))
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

    def place(self, motion: Motion, step: Step) -> Placed:
        """A group that its own links decide, with its cylinders held."""
        loops, roots = motion.opened(step)
        if len(step.free) > 2:
            return self._track(step).place(loops, roots, motion.angle)
        if self._sketch and step not in self.passages:
            scan = self._mechanism.scan(motion)
            plain = solve_dyad(*scan.opened(step), self.sides[step])
            self.passages[step] = None
            self._find_passage(step, wrapped(plain.margin, self._mechanism.cells))
            if scan is motion and not self.passages[step]:
                return plain
        passage = self.passages.get(step)
        return solve_dyad(
            loops, roots, passage.sides(motion.angle) if passage else self.sides[step]
        )

    def _track(self, step: Step) -> Track:
        if step not in self._tracks:
            mechanism = self._mechanism
            opened = lambda angle: mechanism.at(angle).opened(step)  # noqa: E731
            if self._standard:
                like = self._standard._track(step)
                track = Track(opened, like.guesses, like.sign[:1], self._matched(step, 0.0))
            else:
                track = Track(opened, self._near(step))
            self._tracks[step] = track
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

    def _find_passage(self, step: Step, margin: Array) -> None:
        mechanism, rows = self._mechanism, len(margin)
        like = self._standard.passages.get(step) if self._standard else None
        like = like if like and like.ends else None
        share = HAIR if like else ROUNDING
        level = DEAD_POINT + share * np.abs(margin).max(axis=1, keepdims=True)
        if not np.count_nonzero(doubtful(margin, level)) or _all_slides(step):
            return

        def plain(angle: Array) -> Placed:
            return solve_dyad(*mechanism.at(angle).opened(step), 1)

        def margin_at(angle: Array) -> Array:
            return np.broadcast_to(plain(angle).margin, (rows, angle.shape[1]))

        margin = wrapped(margin_at(even(FINE_CELLS)), FINE_CELLS)
        dips = dips_in(margin, doubtful(margin, level))
        angles, least, real = deepest(margin_at, dips, to_the_end=True)
        close = real & (least < level if like else np.abs(least) < level)
        spoilt = close & (np.abs(least) > DEAD_POINT)
        if not like:
            # A toggle comes near one dead point, and a parallelogram near two opposite ones.
            first, second = (pose.turn for pose in plain(angles).poses.values())
            bend = (first * np.conjugate(second) + 0 * angles)[:rows]
            opposite = ~(dot(bend[:, :, None], bend[:, None]) > 0) & ~np.eye(
                bend.shape[1], dtype=bool
            )
            spoilt &= (opposite & close[:, None]).any(axis=-1)
        passage = passage_at(margin_at, np.where(real, angles, np.nan), least)
        for row in np.flatnonzero(spoilt.any(axis=1)).tolist():
            worst = np.where(spoilt[row], np.abs(least[row]), 0).argmax()
            passage.refusals[row] = mismatch(step, angles[row, worst], least[row, worst])

        # The side is the drawn one in the middle of the span that holds the pose.
        if self._standard:
            drawn = self._matched(step, float(_middle(like)[0, 0]) if like else 0.0)
            drawn = drawn[:rows]
            unclear = np.abs(passage.beyond(drawn)[1]) <= TURN / FINE_CELLS
            passage.angles = np.where(unclear, np.nan, passage.angles)
        else:
            drawn = _middle(passage)
        passage.side = self.sides[step] * passage.sides(drawn)
        if (passage.angles >= 0).any():
            self.passages[step] = passage
            passage.build(step, lambda angle: mechanism.at(angle).joints(step))
        elif passage.refusals:
            self.passages[step] = passage


def _middle(passage: Passage) -> Array:
    last = np.fmax.reduce(passage.angles, axis=1, keepdims=True)
    return np.nan_to_num(last - TURN + passage.angles[:, :1]) / 2


def _all_slides(step: Step) -> bool:
    return all(step.edges[index].sliding for index in step.free)
