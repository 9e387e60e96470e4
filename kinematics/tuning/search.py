"""The searches. Each only proposes points: the `Space` records them, and the best one wins."""

import contextlib
import warnings
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.optimize import Bounds, differential_evolution, lsq_linear, minimize

from kinematics.arrays import Array, Numbers
from kinematics.tuning.sampling import hypercube
from kinematics.tuning.space import CLOSE, NUDGE, EvaluatedPoints, Slopes, Space

EXACT = CLOSE / 20  # a miss within the noise of the figures
MARGIN = 2e-5  # kept from the limit of a check, for the same noise
RADII = 1.0, 0.25, 0.06, 0.015, 0.003  # of a step, in spans of a slider
MAX_STEPS, RACE_STEPS, FINALISTS, MAX_GENERATIONS = 12, 5, 2, 60
PATIENCE = 15  # generations without a gain
USELESS = 1e6  # stands for a point that cannot turn, as SciPy's searches take no NaN


def search(space: Space) -> None:
    random = np.random.default_rng(0)
    first = space.attempt(np.zeros(len(space.free)))
    if space.request.targets:
        _approach(space, first)
        space.pace(0.1)
        if not space.best.reached[0]:
            _restart(space, random)
    space.pace(0.2)
    if not space.best.reached[0] and space.request.targets:
        return
    if space.request.goal:
        _descend(space, space.best, 15)
        _evolve(space, random)
        _descend(space, space.best, 15)
    elif space.smooth.sum() > len(space.request.targets):
        _descend(space, space.best, 4)


def _approach(space: Space, point: EvaluatedPoints) -> None:
    """Gauss-Newton steps towards the targets, with several lengths of step tried at once."""
    gained = 0.0
    for _ in range(MAX_STEPS):
        if not np.isfinite(point.miss[0]) or (point.allowed[0] and point.miss[0] < EXACT):
            break
        slopes = space.slopes(point)
        steps = np.unique([_step(space, point, slopes, radius) for radius in RADII], axis=0)
        trials = EvaluatedPoints.joined([point, space.attempt(point.x + steps)])
        # A breach must cost more than any gain that it buys.
        price = 10 * np.linalg.norm(slopes.misses) / (np.linalg.norm(slopes.slacks, axis=1) + 1e-3)
        costs = trials.miss + np.nan_to_num(np.maximum(-trials.slacks, 0) @ price)
        best = int(costs.argmin())
        gain, point = costs[0] - costs[best], trials[[best]]
        gained += gain
        if not best or (point.allowed[0] and gain < 1e-3 * min(gained, costs[best])):
            break


def _step(space: Space, point: EvaluatedPoints, slopes: Slopes, radius: float) -> Array:
    """Least squares on the linear model. By falling weight: checks, targets, smallest change."""
    x, size, guards = point.x[0], len(space.free), point.slacks.shape[1]
    scale = np.linalg.norm(slopes.misses) or 1.0
    firm, faint = 1e3, 1e-4
    # Each guard has an unknown of its own: the slack that is left, which may not be negative.
    matrix = np.block(
        [
            [firm * slopes.slacks, -firm * np.eye(guards)],
            [slopes.misses / scale, np.zeros((len(slopes.misses), guards))],
            [faint * np.eye(size), np.zeros((size, guards))],
        ]
    )
    misses = point.misses[0] / scale
    misses /= max(1.0, float(np.linalg.norm(misses)) / 10)  # or a far target outweighs a check
    wanted = np.concatenate([firm * (MARGIN - point.slacks[0]), -misses, -faint * x])
    low = np.concatenate([np.maximum(space.low - x, -radius), np.zeros(guards)])
    high = np.concatenate([np.minimum(space.high - x, radius), np.full(guards, np.inf)])
    solved = lsq_linear(matrix, wanted, (low, high), method="bvls", tol=1e-14)
    return np.asarray(solved.x[:size].round(9) * space.smooth)


def _scattered(space: Space, count: int, random: np.random.Generator) -> Array:
    """Half of them anywhere within the limits, and half ever closer round the best so far."""
    anywhere = space.low + hypercube(count, len(space.free), random) * (space.high - space.low)
    shrink = np.minimum(np.geomspace(0.03, 30, count), 1)[:, None]
    centre = space.best.x
    return np.asarray(centre + (anywhere - centre) * shrink)


def _restart(space: Space, random: np.random.Generator) -> None:
    """The way from the start ended short, at a peak, a step or a limit: tries from elsewhere."""
    ended, size = space.best.x, len(space.free)
    found = space.attempt(_scattered(space, 24 + 8 * size, random))
    starts = _apart(found, ended, 4 + 2 * size, 0.15)
    if len(starts.x):
        starts = _race(space, starts)
    # The closest points may lie by a step of the figure, too near the end to be among the starts.
    finalists = _apart(EvaluatedPoints.joined([starts, found]), ended, FINALISTS, 0.01)
    for index in range(len(finalists.x)):
        _approach(space, finalists[[index]])
        if space.best.reached[0]:
            return


def _apart(points: EvaluatedPoints, taken: Array, most: int, gap: float) -> EvaluatedPoints:
    """The best points that lie a gap apart from each other and from the one that is taken."""
    points = points[np.isfinite(points.miss)].ranked()
    chosen: list[int] = []
    for index, x in enumerate(points.x):
        if len(chosen) < most and (np.abs(taken - x).max(axis=1) > gap).all():
            chosen.append(index)
            taken = np.vstack([taken, x])
    return points[chosen]


def _race(space: Space, points: EvaluatedPoints) -> EvaluatedPoints:
    """Newton's method from all the points at once, heedless of the checks."""
    count, size = points.x.shape
    reach = np.full((count, 1), 0.4)
    for _ in range(RACE_STEPS):
        nudges = np.where(points.x + NUDGE > space.high, -NUDGE, NUDGE)
        nudged = points.x[:, None] + nudges[:, None] * np.eye(size)
        beside = space.attempt(nudged.reshape(-1, size)).misses.reshape(count, size, -1)
        slopes = (beside - points.misses[:, None]).swapaxes(1, 2) / nudges[:, None]
        step = _shortest(space, points, np.nan_to_num(slopes) * space.smooth)
        length = np.abs(step).max(axis=1, keepdims=True) + 1e-30
        after = space.attempt(points.x + step * np.minimum(reach / length, 1))
        nearer = after.miss < points.miss
        points.put(np.flatnonzero(nearer), after[nearer])
        reach = np.where(nearer[:, None], reach, np.minimum(reach, length) / 3)
        if points.reached.any():
            break
    return points


def _shortest(space: Space, points: EvaluatedPoints, slopes: Array) -> Array:
    """Each point's shortest step onto the targets, without the settings that a limit holds."""

    def step(usable: Array) -> Array:
        return np.asarray(-(np.linalg.pinv(usable, 1e-6) @ points.misses[..., None])[..., 0])

    free = step(slopes)
    held = ((points.x <= space.low) & (free < 0)) | ((points.x >= space.high) & (free > 0))
    return step(slopes * ~held[:, None])


def _descend(space: Space, point: EvaluatedPoints, iterations: int) -> None:
    """SLSQP on the value, holding the targets and the checks."""
    if not point.allowed[0] or not space.smooth.any():
        return

    @lru_cache(maxsize=4)
    def at(*x: float) -> EvaluatedPoints:
        if len(space.tried) > last:  # at a step or a jam, its line searches would go on and on
            raise StopIteration
        return space.attempt(np.array(x))

    @lru_cache(maxsize=4)
    def slopes(*x: float) -> Slopes:
        return space.slopes(at(*x))

    def cost(x: Array) -> float:
        return float(np.nan_to_num(weight * at(*x).value[0], nan=USELESS))

    def cost_slopes(x: Array) -> Array:
        return np.asarray(weight * slopes(*x).value)

    # Targets are narrow bands, not equations, so that two which say the same thing do no harm.
    def inside(x: Array) -> Array:
        misses, slacks = at(*x).misses[0], at(*x).slacks[0]
        room = np.concatenate([EXACT - misses, EXACT + misses, slacks - MARGIN, [1]])
        return np.asarray(np.nan_to_num(room, nan=-1))

    def inside_slopes(x: Array) -> Array:
        misses, _, slacks = slopes(*x)
        return np.vstack([-misses, misses, slacks, np.zeros(len(x))])

    start, last = point.x[0], len(space.tried) + 4 * iterations
    # SLSQP's first step is as long as the slope. This makes it a tenth of a slider.
    weight = 0.1 / (np.linalg.norm(slopes(*start).value) or 1) if space.request.goal else 0.5
    low, high = (np.where(space.smooth, end, start) for end in (space.low, space.high))
    kept: Any = {"type": "ineq", "fun": inside, "jac": inside_slopes}
    with contextlib.suppress(StopIteration), warnings.catch_warnings():
        # A step may pass a bound by a rounding error. SciPy mends that itself, but warns.
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        minimize(
            cost,
            start,
            method="SLSQP",
            jac=cost_slopes,
            bounds=Bounds(low, high),
            constraints=kept,
            tol=1e-7,
            options={"maxiter": iterations},
        )


def _onto_targets(space: Space, x: Array, slopes: Array, rounds: int) -> EvaluatedPoints:
    """Moves each point the shortest way onto the targets, by Broyden's method."""
    points = space.attempt(x)[np.arange(len(x))]
    own = np.repeat(slopes[None], len(x), axis=0)
    for _ in range(rounds):
        off = np.flatnonzero((points.miss > CLOSE) & np.isfinite(points.miss))
        if not len(off):
            break
        before = points[off]
        after = space.attempt(before.x + _shortest(space, before, own[off]))
        step = after.x - before.x
        surprise = after.misses - before.misses - (own[off] @ step[..., None])[..., 0]
        along = step / ((step**2).sum(axis=1, keepdims=True) + 1e-30)
        own[off] += np.nan_to_num(surprise)[..., None] * along[:, None]
        points.put(off, after)
    return points


def _evolve(space: Space, random: np.random.Generator) -> None:
    """Differential evolution along the targets, which passes the steps and ridges of a figure."""
    size = 16 + 4 * len(space.free)
    slopes = space.slopes(space.best).misses
    found = _onto_targets(space, _scattered(space, 4 * size, random), slopes, 4)
    population = EvaluatedPoints.joined([space.best, found]).ranked().x[:size]
    history: list[float] = []

    def cost(x: Array) -> Numbers:
        points = _onto_targets(space, x.T, slopes, 2)
        off = 10 * np.maximum(points.miss - CLOSE, 0) + points.breach + ~points.allowed
        return np.asarray(np.nan_to_num(points.value + off, nan=USELESS).clip(max=USELESS))

    def settled(intermediate_result: object) -> None:
        history.append(float(space.best.value[0]))
        space.pace(0.25 + 0.7 * len(history) / MAX_GENERATIONS)
        gain = history[-PATIENCE:][0] - history[-1]
        if len(history) > PATIENCE and gain <= 1e-3 * abs(history[-1]):
            raise StopIteration

    # Points beyond a limit are placed on it, which is where many an optimum lies.
    beyond = 0.2 * (space.high - space.low)
    differential_evolution(
        cost,
        Bounds(space.low - beyond, space.high + beyond),
        strategy="randtobest1bin",
        maxiter=MAX_GENERATIONS,
        tol=1e-3,
        mutation=(0.4, 0.9),
        recombination=0.95,
        rng=random,
        callback=settled,
        polish=False,
        init=population,
        updating="deferred",
        vectorized=True,
    )
