"""Turns the best point of a search into settings that are short to dial, and hold up alone.

In a batch a figure can differ in its fifth digit, which counts on the very edge of a limit.
So the answer is solved once more by itself, as the user will solve it.
"""

from collections.abc import Iterator

import numpy as np

from kinematics.arrays import Array
from kinematics.errors import CannotTurnError
from kinematics.model.result import Result
from kinematics.tuning.search_space import TARGET_TOLERANCE, EvaluatedPoints, SearchSpace

# What it may cost a figure to simplify the settings, as a share of the figure.
SIMPLIFYING_ALLOWANCE = TARGET_TOLERANCE / 10
MAX_DECIMALS = 7
# Each try is a solve of its own, so these bound the time that is spent after the search.
MAX_CONFIRMATIONS = 20  # of the best points
MAX_ROUNDINGS = 3  # of the very best


def confirm_best(space: SearchSpace) -> tuple[Array, EvaluatedPoints]:
    """Give the best values of the free settings that hold up alone, and their point.

    They are those of the start, if nothing better holds up.
    """
    start = space.evaluate_run(space.start.run, np.zeros((1, len(space.free))))
    space.evaluate(start.moves)  # the time may have been up before any point was recorded
    start_within_ends = (space.low <= 0).all() and (space.high >= 0).all()
    start_will_do = start.feasible[0] and start_within_ends

    for values, expected in _candidates(space):
        point = _evaluate_alone(space, values)
        if point is None or not _as_good(space, point, expected)[0]:
            continue
        if _improves_on(point, start) or not start_will_do:
            return values, point
    return space.origin, start


def _candidates(space: SearchSpace) -> Iterator[tuple[Array, EvaluatedPoints]]:
    """The values to try, the most wanted first, each with the point that it should match."""
    ranked = space.ranked()
    ranked = ranked[ranked.feasible][:MAX_CONFIRMATIONS]
    for index in range(len(ranked)):
        point = ranked[[index]]
        if index == 0:
            for values in _simplified(space, point)[:MAX_ROUNDINGS]:
                yield values, point
        yield space.values_at(point.moves[0]), point


def _evaluate_alone(space: SearchSpace, values: Array) -> EvaluatedPoints | None:
    """The point of these values, solved outside a batch. None if the machine cannot turn."""
    changes = dict(zip(space.request.free, values.tolist(), strict=True))
    try:
        result = Result(space.machine, {**space.start.settings, **changes})
    except CannotTurnError:
        return None
    return space.evaluate_run(result.run, space.moves_to(values)[None])


def _improves_on(point: EvaluatedPoints, start: EvaluatedPoints) -> bool:
    if start.reached[0]:
        return bool(point.objective[0] <= start.objective[0])
    return bool(point.reached[0] or point.residual_norm[0] < start.residual_norm[0])


def _as_good(space: SearchSpace, points: EvaluatedPoints, best: EvaluatedPoints) -> Array:
    """Whether each point is as good as the best, within the allowance."""
    # The allowance is a share of the figure itself, as a target out of reach may be vastly larger.
    # For a target of zero it is a share of one unit.
    targets = np.array(list(space.request.targets.values()))
    figure_sizes = np.abs(targets / space.target_scales + best.residuals)
    figure_sizes = np.clip(figure_sizes, np.where(targets == 0, 1, 0), 1)
    max_residuals = np.abs(best.residuals) + SIMPLIFYING_ALLOWANCE * figure_sizes

    good = points.feasible & (np.abs(points.residuals) <= max_residuals).all(axis=1)
    if best.reached[0]:
        good &= points.reached
        if space.request.goal:
            max_objective = best.objective + SIMPLIFYING_ALLOWANCE * np.abs(best.objective)
            good &= points.objective <= max_objective
    return np.asarray(good)


def _simplified(space: SearchSpace, best: EvaluatedPoints) -> Array:
    """Rows of values that are as good as the best, with the fewest decimals first."""
    moves = _without_needless_moves(space, best)
    values = space.values_at(moves)
    rounded = np.array([values.round(decimals) for decimals in range(1, MAX_DECIMALS + 1)])
    rounded = rounded.clip(*space.ends)
    # A setting that has not moved keeps all its decimals.
    rounded = np.where(moves == 0, values, rounded) + 0.0  # no −0.0
    points = space.evaluate(space.moves_to(rounded))
    return np.asarray(rounded[_as_good(space, points, best)])


def _without_needless_moves(space: SearchSpace, best: EvaluatedPoints) -> Array:
    """The best point's moves, with each one undone that the result does not need."""
    moves: Array = best.moves[0]
    one_undone = np.where(np.eye(len(moves), dtype=bool), 0, moves)
    needless = _as_good(space, space.evaluate(one_undone), best) & (moves != 0)
    # Of two moves that are each needless alone, one may be needed once the other is undone.
    for index in np.flatnonzero(needless):
        fewer_moves = moves.copy()
        fewer_moves[index] = 0
        trial = space.evaluate(fewer_moves)
        if _as_good(space, trial, best)[0]:
            moves = trial.moves[0]
    return moves
