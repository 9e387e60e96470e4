"""What a search asks for, and the record of every point that it tries."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array
from kinematics.errors import InputError
from kinematics.limits import MAX_FREE
from kinematics.model.batch import Batch
from kinematics.model.checks import Status
from kinematics.model.result import Result
from kinematics.model.run import Run
from kinematics.model.settings import Number, Role
from kinematics.tuning.pace import Progress
from kinematics.tuning.sampling import difference, number_setting, read_number

REACHED = 1e-3  # of the target; of one unit, if the target is zero
CLOSE = REACHED / 5  # what a search aims for, which leaves room to round its settings
MARGIN = 0.05  # of a check's fail limit, or if that is zero of its figure at the start
LARGEST_TARGET = 1e9
NUDGE = 1e-3  # of a slider's span: well above the noise of the figures


class Goal(NamedTuple):
    figure: str
    maximise: bool = False


class Request(NamedTuple):
    free: dict[str, tuple[float, float]]  # the range in which each setting may move
    targets: dict[str, float]
    goal: Goal | None


def usual_range(setting: Number, value: float) -> tuple[float, float]:
    """The slider's range, widened to hold the value."""
    return min(setting.usual[0], value), max(setting.usual[1], value)


def request_of(
    start: Result,
    free: Sequence[str],
    targets: Mapping[str, object],
    goal: Goal | None = None,
    limits: Mapping[str, tuple[object, object]] | None = None,
) -> Request:
    """The request as numbers, or an `InputError`. An empty end of a limit is the usual one."""
    machine, limits, free = start.machine, limits or {}, list(dict.fromkeys(free))
    if not 0 < len(free) <= MAX_FREE:
        raise InputError(f"Choose 1 to {MAX_FREE} settings that may move, not {len(free)}.")
    if not targets and not goal:
        raise InputError("Give a target, or a figure to minimise or maximise.")
    if goal and goal.figure in targets:
        raise InputError(f"{machine.figure(goal.figure).label} cannot be both held and optimised.")
    if goal and machine.figure(goal.figure).place:
        raise InputError(
            f"{machine.figure(goal.figure).label} is a place in the turn, which has no least or "
            "greatest. Give it a target."
        )
    for name in limits.keys() - set(free):
        raise InputError(f"{machine.setting(name).mention} has limits, but is not free to move.")
    ranges = {
        name: _range(number_setting(machine, name), start, limits.get(name, ("", "")))
        for name in free
    }
    within = -LARGEST_TARGET, LARGEST_TARGET
    wanted = {
        name: read_number(raw, name, f"The target for {machine.figure(name).label}", within)
        for name, raw in targets.items()
    }
    return Request(ranges, wanted, goal)


def _range(setting: Number, start: Result, ends: tuple[object, object]) -> tuple[float, float]:
    if setting.role is Role.LIMIT:
        raise InputError(f"{setting.mention} only judges the machine, so it cannot be tuned.")
    usual = usual_range(setting, float(start.settings[setting.name]))
    low, high = (
        setting.parse(raw) if str(raw).strip() else float(end)
        for raw, end in zip(ends, usual, strict=True)
    )
    if low >= high:
        raise InputError(
            f"The lower limit of {setting.mention} must be below the upper, not {low:g} to "
            f"{high:g}."
        )
    return low, high


@dataclass(frozen=True, eq=False)
class EvaluatedPoints:
    """A row for each point. Those that cannot turn, or lack a figure, hold NaN."""

    x: Array  # each free setting's move from the start, in spans of its slider
    misses: Array  # signed, as shares of the targets
    value: Array  # to be made least: the goal, or else the size of the move
    slacks: Array  # inside each limit that must be kept, as a share of its size
    allowed: Array  # it turns, and fails no check anew

    def __getitem__(self, rows: Array | list[int] | slice) -> EvaluatedPoints:
        return EvaluatedPoints(*(field[rows] for field in vars(self).values()))

    def put(self, rows: Array, points: EvaluatedPoints) -> None:
        for name, field in vars(self).items():
            field[rows] = getattr(points, name)

    @staticmethod
    def joined(several: Sequence[EvaluatedPoints]) -> EvaluatedPoints:
        fields = zip(*(vars(points).values() for points in several), strict=True)
        return EvaluatedPoints(*map(np.concatenate, fields))

    @property
    def miss(self) -> Array:
        return np.asarray(np.nan_to_num(np.linalg.norm(self.misses, axis=1), nan=np.inf))

    @property
    def reached(self) -> Array:
        return np.asarray(self.allowed & (np.abs(self.misses) <= REACHED).all(axis=1))

    @property
    def breach(self) -> Array:
        return np.asarray(np.maximum(-self.slacks, 0).sum(axis=1))

    def ranked(self) -> EvaluatedPoints:
        """Best first: allowed, then on target, then of least value."""
        keys = self.value, np.maximum(self.miss, CLOSE), ~self.reached, ~self.allowed
        return self[np.lexsort(keys)]


class Slopes(NamedTuple):
    """By free setting, along the last axis."""

    misses: Array
    value: Array
    slacks: Array


class Space:
    """Tries points in batches and keeps them all, so no search can end worse than it began."""

    def __init__(self, start: Result, request: Request, pace: Progress) -> None:
        self.start, self.request, self.pace = start, request, pace
        self.machine = machine = start.machine
        self.free = [number_setting(machine, name) for name in request.free]
        self.origin = np.array([float(start.settings[name]) for name in request.free])
        self.span = np.array([each.usual[1] - each.usual[0] for each in self.free], dtype=float)
        self.ends = np.array(list(request.free.values())).T
        self.low, self.high = (self.ends - self.origin) / self.span
        self.smooth = np.array([not each.whole for each in self.free])
        self.scales = np.array([abs(target) or 1.0 for target in request.targets.values()])
        self._goal_scale = abs(start.figure(request.goal.figure) or 1.0) if request.goal else 1.0
        self.tried: list[EvaluatedPoints] = []

        run = start.run
        self.guards = [
            (check, bound)
            for check in machine.checks.values()
            for bound in check.bounds
            if bound.status is Status.FAIL
        ]
        self.held = [
            check
            for check in machine.checks.values()
            if check.ranks(run)[0] < Status.FAIL.rank
            and Status.FAIL in (check.missing[0], *(bound.status for bound in check.bounds))
        ]
        # A check that fails already may stand between the start and a target. With the targets
        # met there is no such excuse, and it may get no worse.
        if (np.abs(self._misses(run)) > REACHED).any():
            self.guards = [(check, bound) for check, bound in self.guards if check in self.held]
        sizes = [
            np.nan_to_num(np.abs([run.number(check.figure), run.number(bound.limit)]))
            for check, bound in self.guards
        ]
        self._sizes = [each.sum() or 1.0 for each in sizes]
        # An optimum lies on some limit, and no real machine can be set exactly to it.
        self._floors = [
            np.fmin(
                check.slack(run, bound)[0], MARGIN * (size[1, 0] or size[0, 0]) * bool(request.goal)
            )
            for (check, bound), size in zip(self.guards, sizes, strict=True)
        ]

    def settings(self, x: Array) -> Array:
        """The values of the free settings: within their limits, and whole where they must be."""
        values = (self.origin + x * self.span).clip(*self.ends)
        steps = np.array([each.step for each in self.free])
        stepped = self.origin + np.round((values - self.origin) / steps) * steps
        stepped += steps * (stepped < self.ends[0]) - steps * (stepped > self.ends[1])
        return np.asarray(np.where(self.smooth, values, stepped.clip(*self.ends)))

    def place(self, values: Array) -> Array:
        return np.asarray((values - self.origin) / self.span)

    def batch(self, values: Array) -> Batch:
        lists = dict(zip(self.request.free, values.T.astype(float), strict=True))
        return Batch(self.machine, {**self.start.settings, **lists})

    def attempt(self, x: Array) -> EvaluatedPoints:
        """Tries and records each row. The points returned are as `settings` has placed them."""
        self.pace(0)
        values = self.settings(np.atleast_2d(x))
        count = len(values)
        points = EvaluatedPoints(
            self.place(values),
            np.full((count, len(self.scales)), np.nan),
            np.full(count, np.nan),
            np.full((count, len(self.guards)), np.nan),
            np.zeros(count, dtype=bool),
        )
        for variants, run in self.batch(values).runs():
            points.put(variants, self.rate(run, points.x[variants]))
        self.tried.append(points)
        return points

    def rate(self, run: Run, x: Array) -> EvaluatedPoints:
        """The variants of a run, which stand at `x`."""
        value = (x**2).sum(axis=1)
        if goal := self.request.goal:
            value = run.number(goal.figure) * (-1 if goal.maximise else 1) / self._goal_scale
        slacks = np.empty((run.variants, len(self.guards)))
        for index, (check, bound) in enumerate(self.guards):
            slack = (check.slack(run, bound) - self._floors[index]) / self._sizes[index]
            slacks[:, index] = np.nan_to_num(slack, nan=1.0)
        misses = self._misses(run)
        allowed = (slacks >= 0).all(axis=1) & ~np.isnan(misses.sum(axis=1) + value)
        for check in self.held:
            allowed &= check.ranks(run) < Status.FAIL.rank
        return EvaluatedPoints(x, misses, value, slacks, allowed)

    def _misses(self, run: Run) -> Array:
        misses = np.empty((run.variants, len(self.scales)))
        for index, (name, target) in enumerate(self.request.targets.items()):
            misses[:, index] = difference(self.machine.figure(name), run.number(name), target)
        return np.asarray(misses / self.scales)

    def slopes(self, point: EvaluatedPoints) -> Slopes:
        """Differences both ways, in one batch. Where they disagree, as at a step in a figure or
        beside a jam, the gentler one is taken."""
        nudges = np.diag(NUDGE * self.smooth)[self.smooth]
        if not len(nudges):
            return Slopes(*(np.zeros((*each.shape[1:], len(self.free))) for each in _rated(point)))
        beside = self.attempt(point.x + np.vstack([nudges, -nudges]))
        moves = (beside.x - point.x).sum(axis=1)
        moves[np.abs(moves) < NUDGE / 100] = np.nan  # against a limit

        def slope(there: Array, here: Array) -> Array:
            up, down = np.split((there - here).T / moves, 2, axis=-1)
            gentler = np.where((np.abs(up) < np.abs(down)) | np.isnan(down), up, down)
            agree = np.abs(up - down) <= 4 * np.abs(gentler)
            slopes = np.zeros((*here.shape[1:], len(self.free)))
            slopes[..., self.smooth] = np.nan_to_num(np.where(agree, (up + down) / 2, gentler))
            return slopes

        return Slopes(*map(slope, _rated(beside), _rated(point)))

    def ranked(self) -> EvaluatedPoints:
        return EvaluatedPoints.joined(self.tried).ranked()

    @property
    def best(self) -> EvaluatedPoints:
        return self.ranked()[:1]


def _rated(points: EvaluatedPoints) -> tuple[Array, Array, Array]:
    return points.misses, points.value, points.slacks
