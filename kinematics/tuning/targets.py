"""Three ways to move points onto the targets, all of the Newton family.

`approach_targets` is careful with one point. `multistart_newton` and `project_onto_targets` move
many at once, and heed no check. Steps are in spans of the sliders. The counts, radii and factors
here were chosen by trial.
"""

import numpy as np
from scipy.optimize import lsq_linear

from kinematics.arrays import Array
from kinematics.tuning.search_space import (
    DIFFERENCE_STEP,
    SEARCH_TOLERANCE,
    EvaluatedPoints,
    Jacobians,
    SearchSpace,
)

RESIDUAL_NOISE = SEARCH_TOLERANCE / 20  # a residual that is within the noise of the figures
MIN_SLACK = 2e-5  # kept from the limit of a check, for the same noise
TINY = 1e-30  # added to a divisor that may be zero

MAX_STEPS = 12  # of Gauss-Newton
TRUST_RADII = 1.0, 0.25, 0.06, 0.015, 0.003  # tried side by side, as a batch costs little more
MIN_RELATIVE_GAIN = 1e-3  # a step that gains a smaller share has stalled
# To violate a constraint must cost more than any gain that it buys: this many times as much.
PENALTY_FACTOR = 10
MIN_SLACK_SLOPE = 1e-3  # keeps the penalty finite for a constraint that no setting moves
# The weights in a step's least squares, beside 1 for the targets.
CONSTRAINT_WEIGHT = 1e3
MOVE_WEIGHT = 1e-4
MAX_SCALED_RESIDUAL = 10  # a target that lay any further would outweigh the constraints

MULTISTART_STEPS = 5
FIRST_RADIUS = 0.4  # of each point's trust region in a multistart
RADIUS_DIVISOR = 3  # after a step that came no nearer
SINGULAR_CUTOFF = 1e-6  # of the largest singular value: a weaker direction is noise


def approach_targets(space: SearchSpace, point: EvaluatedPoints) -> None:
    """Take Gauss-Newton steps from one point towards the targets, keeping to the constraints.

    Each round tries a step for every trust radius, and goes on from the best.
    """
    total_gain = 0.0
    for _ in range(MAX_STEPS):
        distance = point.residual_norm[0]
        if not np.isfinite(distance):
            return
        if point.feasible[0] and distance < RESIDUAL_NOISE:
            return

        jacobians = space.jacobians(point)
        steps = [_gauss_newton_step(space, point, jacobians, radius) for radius in TRUST_RADII]
        stepped = space.evaluate(point.moves + np.unique(steps, axis=0))
        candidates = EvaluatedPoints.joined([point, stepped])
        merits = _merits(candidates, jacobians)
        best = int(merits.argmin())
        if best == 0:  # no step is better than to stay
            return

        point = candidates[[best]]
        gain = merits[0] - merits[best]
        total_gain += gain
        if point.feasible[0] and gain < MIN_RELATIVE_GAIN * min(total_gain, merits[best]):
            return


def _merits(points: EvaluatedPoints, jacobians: Jacobians) -> Array:
    """The merit function: the distance from the targets, and a penalty for each violation."""
    slack_slopes = np.linalg.norm(jacobians.slacks, axis=1) + MIN_SLACK_SLOPE
    prices = PENALTY_FACTOR * np.linalg.norm(jacobians.residuals) / slack_slopes
    penalties = np.nan_to_num(np.maximum(-points.slacks, 0) @ prices)
    return np.asarray(points.residual_norm + penalties)


def _gauss_newton_step(
    space: SearchSpace, point: EvaluatedPoints, jacobians: Jacobians, radius: float
) -> Array:
    """One step within a trust radius, by bounded least squares on the linear model.

    Its equations, by falling weight: keep the constraints, meet the targets, stay near the start.
    The unknowns are the step, and for each constraint the slack left, which may not be negative.
    """
    moves = point.moves[0]
    free_count = len(space.free)
    target_count = len(jacobians.residuals)
    constraint_count = len(space.constraints)

    scale = np.linalg.norm(jacobians.residuals) or 1.0
    residuals = point.residuals[0] / scale
    residuals /= max(1.0, float(np.linalg.norm(residuals)) / MAX_SCALED_RESIDUAL)

    matrix = np.block(
        [
            [CONSTRAINT_WEIGHT * jacobians.slacks, -CONSTRAINT_WEIGHT * np.eye(constraint_count)],
            [jacobians.residuals / scale, np.zeros((target_count, constraint_count))],
            [MOVE_WEIGHT * np.eye(free_count), np.zeros((free_count, constraint_count))],
        ]
    )
    right_side = np.concatenate(
        [CONSTRAINT_WEIGHT * (MIN_SLACK - point.slacks[0]), -residuals, -MOVE_WEIGHT * moves]
    )
    least_step = np.maximum(space.low - moves, -radius)
    greatest_step = np.minimum(space.high - moves, radius)
    low = np.concatenate([least_step, np.zeros(constraint_count)])
    high = np.concatenate([greatest_step, np.full(constraint_count, np.inf)])
    solution = lsq_linear(matrix, right_side, (low, high), method="bvls", tol=1e-14)

    # Rounded, so that radii which do not bind give the very same step, and it is tried once.
    step = solution.x[:free_count].round(9)
    return np.asarray(step * space.continuous)


def multistart_newton(space: SearchSpace, points: EvaluatedPoints) -> EvaluatedPoints:
    """Run Newton's method from all the points at once, until one of them reaches the targets.

    Each point has a trust radius of its own. `points` is changed in place, and returned.
    """
    radii = np.full((len(points), 1), FIRST_RADIUS)
    for _ in range(MULTISTART_STEPS):
        steps = _minimum_norm_steps(space, points, _forward_jacobians(space, points))
        lengths = np.abs(steps).max(axis=1, keepdims=True) + TINY
        stepped = space.evaluate(points.moves + steps * np.minimum(radii / lengths, 1))
        nearer = stepped.residual_norm < points.residual_norm
        points.put(np.flatnonzero(nearer), stepped[nearer])
        radii = np.where(nearer[:, None], radii, np.minimum(radii, lengths) / RADIUS_DIVISOR)
        if points.reached.any():
            break
    return points


def _forward_jacobians(space: SearchSpace, points: EvaluatedPoints) -> Array:
    """The residuals' derivatives by one-sided differences: (points, targets, free settings)."""
    count, free_count = points.moves.shape
    at_upper_end = points.moves + DIFFERENCE_STEP > space.high
    offsets = np.where(at_upper_end, -DIFFERENCE_STEP, DIFFERENCE_STEP)
    offset_moves = points.moves[:, None] + offsets[:, None] * np.eye(free_count)
    beside = space.evaluate(offset_moves.reshape(-1, free_count))
    changes = beside.residuals.reshape(count, free_count, -1) - points.residuals[:, None]
    jacobians = changes.swapaxes(1, 2) / offsets[:, None]
    return np.asarray(np.nan_to_num(jacobians) * space.continuous)


def _minimum_norm_steps(space: SearchSpace, points: EvaluatedPoints, jacobians: Array) -> Array:
    """Each point's shortest step onto the targets, by the pseudoinverse of its Jacobian.

    A setting that stands at an end of its range, and would go beyond it, stays where it is.
    """

    def solve(matrices: Array) -> Array:
        steps = np.linalg.pinv(matrices, SINGULAR_CUTOFF) @ points.residuals[..., None]
        return np.asarray(-steps[..., 0])

    unbounded = solve(jacobians)
    stopped_below = (points.moves <= space.low) & (unbounded < 0)
    stopped_above = (points.moves >= space.high) & (unbounded > 0)
    may_move = ~(stopped_below | stopped_above)
    return solve(jacobians * may_move[:, None])


def project_onto_targets(
    space: SearchSpace, moves: Array, jacobian: Array, rounds: int
) -> EvaluatedPoints:
    """Move each row of `moves` the shortest way onto the targets, by Broyden's method.

    All points begin with the same `jacobian`, (targets, free settings). Each corrects its own copy
    from the steps that it takes, so that no differences have to be solved for.
    """
    # Indexing by an array makes a copy, so the space's own record is not overwritten below.
    points = space.evaluate(moves)[np.arange(len(moves))]
    jacobians = np.repeat(jacobian[None], len(moves), axis=0)
    for _ in range(rounds):
        distances = points.residual_norm
        rows = np.flatnonzero((distances > SEARCH_TOLERANCE) & np.isfinite(distances))
        if not len(rows):
            break
        before = points[rows]
        after = space.evaluate(before.moves + _minimum_norm_steps(space, before, jacobians[rows]))
        jacobians[rows] += _broyden_update(jacobians[rows], before, after)
        points.put(rows, after)
    return points


def _broyden_update(jacobians: Array, before: EvaluatedPoints, after: EvaluatedPoints) -> Array:
    """The change of rank one with which each Jacobian would have predicted its step's result."""
    steps = after.moves - before.moves
    predicted = (jacobians @ steps[..., None])[..., 0]
    errors = after.residuals - before.residuals - predicted
    directions = steps / ((steps**2).sum(axis=1, keepdims=True) + TINY)
    return np.asarray(np.nan_to_num(errors)[..., None] * directions[:, None])
