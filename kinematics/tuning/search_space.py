"""A request as a problem of constrained optimisation, with a record of every point tried.

A point is the move of each free setting from the start, measured in spans of its slider, so that
millimetres and degrees weigh alike. At a point there are:

- a *residual* for each target, which should be zero;
- an *objective*, which should be least;
- a *slack* for each limit at which a check fails, which must not be negative.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array
from kinematics.model.batch import Batch
from kinematics.model.checks import Bound, Check, Status
from kinematics.model.result import Result
from kinematics.model.run import Run
from kinematics.tuning.progress import Progress
from kinematics.tuning.request import Request
from kinematics.tuning.sampling import difference, number_setting

# A target is reached within this share of it, or of one unit if the target is zero.
TARGET_TOLERANCE = 1e-3
# What a search aims for, which leaves room to round its settings.
SEARCH_TOLERANCE = TARGET_TOLERANCE / 5
# An optimum lies on some limit, and no real machine can be set exactly to it. So it keeps clear
# by this share of a check's fail limit, or if that is zero of the check's figure at the start.
CHECK_MARGIN = 0.05
# The step of the finite differences, in spans of a slider: well above the noise of the figures.
DIFFERENCE_STEP = 1e-3
# The slopes forwards and backwards agree if they differ by at most this many times the gentler.
# More shows a step in the figure. Chosen by trial.
MAX_SLOPE_DISAGREEMENT = 4


@dataclass(frozen=True, eq=False)
class EvaluatedPoints:
    """Points with their results, one in each row. NaN where one cannot turn or lacks a figure.

    A single point is a table of one row.
    """

    moves: Array  # (points, free settings): from the start, in spans of the sliders
    residuals: Array  # (points, targets): signed, as shares of the targets
    objective: Array  # (points,): the goal as a share of its start, or else the move squared
    slacks: Array  # (points, constraints): how far inside each, as a share of its size
    feasible: Array  # (points,): it turns, has the figures, and fails no check anew

    def __len__(self) -> int:
        return len(self.moves)

    def __getitem__(self, rows: Array | list[int] | slice) -> EvaluatedPoints:
        return EvaluatedPoints(*(field[rows] for field in vars(self).values()))

    def put(self, rows: Array, points: EvaluatedPoints) -> None:
        """Overwrite some rows with other points."""
        for name, field in vars(self).items():
            field[rows] = getattr(points, name)

    @staticmethod
    def joined(tables: Sequence[EvaluatedPoints]) -> EvaluatedPoints:
        """Put several tables of points one below the other."""
        fields = zip(*(vars(points).values() for points in tables), strict=True)
        return EvaluatedPoints(*map(np.concatenate, fields))

    @property
    def residual_norm(self) -> Array:
        """How far each point is from all the targets. Infinite where a figure is missing."""
        return np.asarray(np.nan_to_num(np.linalg.norm(self.residuals, axis=1), nan=np.inf))

    @property
    def reached(self) -> Array:
        """Whether each point is feasible and meets every target."""
        on_target = (np.abs(self.residuals) <= TARGET_TOLERANCE).all(axis=1)
        return np.asarray(self.feasible & on_target)

    @property
    def violation(self) -> Array:
        """How far each point lies outside the constraints, summed over them."""
        return np.asarray(np.maximum(-self.slacks, 0).sum(axis=1))

    def ranked(self) -> EvaluatedPoints:
        """Sort the best first: feasible, then on target, then of the least objective."""
        distance = np.maximum(self.residual_norm, SEARCH_TOLERANCE)  # any closer counts as a tie
        last_key_first = self.objective, distance, ~self.reached, ~self.feasible
        return self[np.lexsort(last_key_first)]


class Jacobians(NamedTuple):
    """The derivatives at one point, by the move of each free setting."""

    residuals: Array  # (targets, free settings)
    objective: Array  # (free settings,)
    slacks: Array  # (constraints, free settings)


class Constraint(NamedTuple):
    """A limit at which a check fails, and which the search must keep."""

    check: Check
    bound: Bound


class SearchSpace:
    """Evaluates points in batches and keeps them all, so no search can end worse than it began.

    `origin`, `span`, `low`, `high` and `continuous` have one entry for each free setting.
    """

    def __init__(self, start: Result, request: Request, progress: Progress) -> None:
        self.start = start
        self.request = request
        self.progress = progress
        self.machine = start.machine
        self.tried: list[EvaluatedPoints] = []

        self.free = [number_setting(self.machine, name) for name in request.free]
        self.origin = np.array([float(start.settings[name]) for name in request.free])
        spans = [setting.usual[1] - setting.usual[0] for setting in self.free]
        self.span = np.array(spans, dtype=float)
        self.continuous = np.array([not setting.whole for setting in self.free])
        # The least and the greatest values, as (2, free settings), and the same as moves.
        self.ends = np.array(list(request.free.values())).T
        self.low, self.high = self.moves_to(self.ends)

        self.target_scales = np.array([abs(target) or 1.0 for target in request.targets.values()])
        self._goal_scale = abs(start.figure(request.goal.figure) or 1.0) if request.goal else 1.0

        checks = self.machine.checks.values()
        self.passing_checks = [check for check in checks if _could_fail_anew(check, start.run)]
        self.constraints = self._choose_constraints()
        self._slack_scales = [self._slack_scale(constraint) for constraint in self.constraints]
        # The slack that each constraint keeps, in the unit of its figure.
        self.min_slacks = [self._min_slack(constraint) for constraint in self.constraints]

    def _choose_constraints(self) -> list[Constraint]:
        """The fail limits that the search must keep.

        A check that fails already may stand between the start and a target, so it is left out.
        If the targets are met at the start there is no such excuse, and it may get no worse.
        """
        starts_off_target = (np.abs(self._residuals(self.start.run)) > TARGET_TOLERANCE).any()
        checks = self.passing_checks if starts_off_target else self.machine.checks.values()
        constraints = []
        for check in checks:
            for bound in check.bounds:
                if bound.status is Status.FAIL:
                    constraints.append(Constraint(check, bound))
        return constraints

    def _sizes_at_start(self, constraint: Constraint) -> Array:
        """The magnitudes of a constraint's figure and of its limit. A missing one is zero."""
        run = self.start.run
        figure = run.number(constraint.check.figure)[0]
        limit = run.number(constraint.bound.limit)[0]
        return np.asarray(np.nan_to_num(np.abs([figure, limit])))

    def _slack_scale(self, constraint: Constraint) -> float:
        """What a constraint's slack is divided by, so that all constraints weigh alike."""
        return float(self._sizes_at_start(constraint).sum() or 1.0)

    def _min_slack(self, constraint: Constraint) -> float:
        """The slack to keep, in the figure's unit. It is never more than there is at the start."""
        figure_size, limit_size = self._sizes_at_start(constraint)
        margin = CHECK_MARGIN * (limit_size or figure_size) if self.request.goal else 0.0
        slack_at_start = constraint.check.slack(self.start.run, constraint.bound)[0]
        return float(np.fmin(slack_at_start, margin))

    def values_at(self, moves: Array) -> Array:
        """Turn moves into values of the free settings: within their ends, and whole if need be."""
        lowest, highest = self.ends
        values = (self.origin + moves * self.span).clip(lowest, highest)

        # A whole setting goes in its own steps from the start, so that an odd count stays odd.
        steps = np.array([setting.step for setting in self.free])
        stepped = self.origin + np.round((values - self.origin) / steps) * steps
        stepped += np.where(stepped < lowest, steps, 0) - np.where(stepped > highest, steps, 0)
        return np.asarray(np.where(self.continuous, values, stepped.clip(lowest, highest)))

    def moves_to(self, values: Array) -> Array:
        """Turn values of the free settings into moves."""
        return np.asarray((values - self.origin) / self.span)

    def batch(self, values: Array) -> Batch:
        """Make the batch that has a variant for each row of `values`, (points, free settings)."""
        varied = dict(zip(self.request.free, values.T.astype(float), strict=True))
        return Batch(self.machine, {**self.start.settings, **varied})

    def evaluate(self, moves: Array) -> EvaluatedPoints:
        """Solve and record one point, or a point for each row.

        The points that come back lie where `values_at` has put them. Raises `OutOfTimeError`
        if the time is up.
        """
        self.progress(0)
        values = self.values_at(np.atleast_2d(moves))
        count = len(values)
        points = EvaluatedPoints(
            moves=self.moves_to(values),
            residuals=np.full((count, len(self.target_scales)), np.nan),
            objective=np.full(count, np.nan),
            slacks=np.full((count, len(self.constraints)), np.nan),
            feasible=np.zeros(count, dtype=bool),
        )
        for variants, run in self.batch(values).runs():
            points.put(variants, self.evaluate_run(run, points.moves[variants]))
        self.tried.append(points)
        return points

    def evaluate_run(self, run: Run, moves: Array) -> EvaluatedPoints:
        """Evaluate the variants of a run, which stand at `moves`. They are not recorded."""
        objective = self._objective(run, moves)
        slacks = self._slacks(run)
        residuals = self._residuals(run)
        has_figures = ~np.isnan(residuals.sum(axis=1) + objective)
        feasible = has_figures & (slacks >= 0).all(axis=1)
        for check in self.passing_checks:
            feasible &= check.ranks(run) < Status.FAIL.rank
        return EvaluatedPoints(moves, residuals, objective, slacks, feasible)

    def _objective(self, run: Run, moves: Array) -> Array:
        goal = self.request.goal
        if goal is None:
            return np.asarray((moves**2).sum(axis=1))
        sign = -1 if goal.maximise else 1
        return np.asarray(run.number(goal.figure) * sign / self._goal_scale)

    def _slacks(self, run: Run) -> Array:
        slacks = np.empty((run.variants, len(self.constraints)))
        for index, (check, bound) in enumerate(self.constraints):
            slack = (check.slack(run, bound) - self.min_slacks[index]) / self._slack_scales[index]
            # Whether a missing figure fails is for the check's rank to say.
            slacks[:, index] = np.nan_to_num(slack, nan=1.0)
        return slacks

    def _residuals(self, run: Run) -> Array:
        residuals = np.empty((run.variants, len(self.target_scales)))
        for index, (name, target) in enumerate(self.request.targets.items()):
            residuals[:, index] = difference(self.machine.figure(name), run.number(name), target)
        return np.asarray(residuals / self.target_scales)

    def jacobians(self, point: EvaluatedPoints) -> Jacobians:
        """Find the derivatives at a point by central differences, all in one batch.

        They are zero for a whole setting.
        """
        jacobians = Jacobians(
            residuals=np.zeros((len(self.target_scales), len(self.free))),
            objective=np.zeros(len(self.free)),
            slacks=np.zeros((len(self.constraints), len(self.free))),
        )
        if not self.continuous.any():
            return jacobians

        offsets = DIFFERENCE_STEP * np.eye(len(self.free))[self.continuous]
        beside = self.evaluate(point.moves + np.vstack([offsets, -offsets]))
        steps = (beside.moves - point.moves).sum(axis=1)
        steps[np.abs(steps) < DIFFERENCE_STEP / 100] = np.nan  # an end of the range stopped it
        columns = self.continuous
        jacobians.residuals[:, columns] = _slopes(beside.residuals - point.residuals, steps)
        jacobians.objective[columns] = _slopes(beside.objective - point.objective, steps)
        jacobians.slacks[:, columns] = _slopes(beside.slacks - point.slacks, steps)
        return jacobians

    def ranked(self) -> EvaluatedPoints:
        """Give every point that was tried, the best first."""
        return EvaluatedPoints.joined(self.tried).ranked()

    @property
    def best(self) -> EvaluatedPoints:
        """The best point that was tried so far."""
        return self.ranked()[:1]


def _could_fail_anew(check: Check, run: Run) -> bool:
    """Whether a check does not fail in this run, but could fail in another."""
    if check.ranks(run)[0] >= Status.FAIL.rank:
        return False
    fails_if_missing = check.missing[0] is Status.FAIL
    return fails_if_missing or any(bound.status is Status.FAIL for bound in check.bounds)


def _slopes(changes: Array, steps: Array) -> Array:
    """Central differences, from the changes at the forward steps and then at the backward ones.

    Where the two sides disagree, as at a step in a figure or beside a jam, the gentler is taken.
    """
    forward, backward = np.split(changes.T / steps, 2, axis=-1)
    forward_is_gentler = (np.abs(forward) < np.abs(backward)) | np.isnan(backward)
    gentler = np.where(forward_is_gentler, forward, backward)
    agree = np.abs(forward - backward) <= MAX_SLOPE_DISAGREEMENT * np.abs(gentler)
    return np.asarray(np.nan_to_num(np.where(agree, (forward + backward) / 2, gentler)))
