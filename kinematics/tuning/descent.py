"""The local search for the least objective: sequential quadratic programming, by SciPy's SLSQP."""

import contextlib
import warnings
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.optimize import Bounds, minimize

from kinematics.arrays import Array
from kinematics.tuning.search_space import EvaluatedPoints, Jacobians, SearchSpace
from kinematics.tuning.targets import MIN_SLACK, RESIDUAL_NOISE

UNUSABLE_COST = 1e6  # stands for a point that cannot turn, as SciPy's searches take no NaN
# At a step in a figure or at a jam, the line searches would go on and on. So they get this many
# batches for each iteration, on average.
MAX_BATCHES_AN_ITERATION = 4
FIRST_STEP = 0.1  # towards a goal, in spans of a slider


class _DescentProblem:
    """The space as SLSQP takes it. That asks for each part of a point in a call of its own."""

    def __init__(self, space: SearchSpace, start: Array, iterations: int) -> None:
        self._space = space
        self._max_batches = len(space.tried) + MAX_BATCHES_AN_ITERATION * iterations
        self._point_at = lru_cache(maxsize=4)(self._evaluate)
        self._jacobians_at = lru_cache(maxsize=4)(self._differentiate)

        # SLSQP's first step is as long as the gradient, so the objective is scaled to suit.
        if space.request.goal:
            slope = np.linalg.norm(self._jacobians_at(*start).objective)
            self._weight = FIRST_STEP / float(slope or 1)
        else:
            self._weight = 0.5  # the gradient of half the move squared is the move itself

    def _evaluate(self, *moves: float) -> EvaluatedPoints:
        if len(self._space.tried) > self._max_batches:
            raise StopIteration
        return self._space.evaluate(np.array(moves))

    def _differentiate(self, *moves: float) -> Jacobians:
        return self._space.jacobians(self._point_at(*moves))

    def cost(self, moves: Array) -> float:
        """Give the scaled objective."""
        objective = self._point_at(*moves).objective[0]
        return float(np.nan_to_num(self._weight * objective, nan=UNUSABLE_COST))

    def cost_gradient(self, moves: Array) -> Array:
        """Give the derivatives of `cost`."""
        return np.asarray(self._weight * self._jacobians_at(*moves).objective)

    def inequalities(self, moves: Array) -> Array:
        """Give all that must not be negative.

        A target is a narrow band, not an equation, so that two which say the same do no harm.
        """
        point = self._point_at(*moves)
        residuals = point.residuals[0]
        room = [
            RESIDUAL_NOISE - residuals,
            RESIDUAL_NOISE + residuals,
            point.slacks[0] - MIN_SLACK,
            [1],  # always met, so that the list is never empty
        ]
        return np.asarray(np.nan_to_num(np.concatenate(room), nan=-1))

    def inequality_jacobian(self, moves: Array) -> Array:
        """Give the derivatives of `inequalities`."""
        residuals, _, slacks = self._jacobians_at(*moves)
        return np.vstack([-residuals, residuals, slacks, np.zeros(len(moves))])


def descend(space: SearchSpace, point: EvaluatedPoints, iterations: int) -> None:
    """Lower the objective from a feasible point, holding the targets and the constraints.

    Whole settings stay as they are.
    """
    if not point.feasible[0] or not space.continuous.any():
        return
    start = point.moves[0]
    problem = _DescentProblem(space, start, iterations)
    low = np.where(space.continuous, space.low, start)
    high = np.where(space.continuous, space.high, start)
    constraints: Any = {
        "type": "ineq",
        "fun": problem.inequalities,
        "jac": problem.inequality_jacobian,
    }
    with contextlib.suppress(StopIteration), warnings.catch_warnings():
        # A step may pass a bound by a rounding error. SciPy mends that itself, but warns.
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        minimize(
            problem.cost,
            start,
            method="SLSQP",
            jac=problem.cost_gradient,
            bounds=Bounds(low, high),
            constraints=constraints,
            tol=1e-7,
            options={"maxiter": iterations},
        )
