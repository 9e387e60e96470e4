"""The searches. Each only proposes points: the `Space` records them, and the best one wins."""

import contextlib
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.optimize import Bounds, differential_evolution, lsq_linear, minimize

from kinematics.arrays import Array, Numbers
from kinematics.studies.sampling import hypercube
from kinematics.studies.tune_space import CLOSE, Points, Slopes, Space

EXACT = CLOSE / 20  # a miss within the noise of the figures
MARGIN = 2e-5  # kept from the limit of a check, for the same noise
RADII = 1.0, 0.25, 0.06, 0.015, 0.003  # of a step, in spans of a slider
MOST_STEPS, MOST_GENERATIONS, RESTARTS = 12, 60, 5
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


def _approach(space: Space, point: Points) -> Points:
    """Gauss-Newton steps towards the targets, with several lengths of step tried at once."""
    gained = 0.0
    for _ in range(MOST_STEPS):
        if not np.isfinite(point.miss[0]) or (point.allowed[0] and point.miss[0] < EXACT):
            break
        slopes = space.slopes(point)
        steps = np.unique([_step(space, point, slopes, radius) for radius in RADII], axis=0)
        trials = Points.joined([point, space.attempt(point.x + steps)])
        # A breach must cost more than any gain that it buys.
        price = 10 * np.linalg.norm(slopes.misses) / (np.linalg.norm(slopes.slacks, axis=1) + 1e-3)
        costs = trials.miss + np.nan_to_num(np.maximum(-trials.slacks, 0) @ price)
        best = int(costs.argmin())
        gain, point = costs[0] - costs[best], trials[[best]]
        gained += gain
        if not best or (point.allowed[0] and gain < 1e-3 * min(gained, costs[best])):
            break
    return point


def _step(space: Space, point: Points, slopes: Slopes, radius: float) -> Array:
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
    ended, repeats = space.best.x, 0
    found = space.attempt(_scattered(space, 24 + 8 * len(space.free), random)).ranked()
    for _ in range(RESTARTS):
        if not len(found.x) or space.best.reached[0]:
            return
        point = found[:1]
        repeats += np.abs(_approach(space, point).x - ended[0]).max() < 1e-3
        if repeats >= max(len(space.free) - 1, 1):
            return  # other ways lead to the same end, and more settings have more ways
        ended = np.vstack([ended, point.x])
        found = found[(np.abs(found.x[:, None] - ended).max(axis=2) > 0.05).all(axis=1)]


def _descend(space: Space, point: Points, iterations: int) -> None:
    """SLSQP on the value, holding the targets and the checks."""
    if not point.allowed[0] or not space.smooth.any():
        return

    @lru_cache(maxsize=4)
    def at(*x: float) -> Points:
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
    with contextlib.suppress(StopIteration):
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


def _onto_targets(space: Space, x: Array, slopes: Array, rounds: int) -> Points:
    """Moves each point the shortest way onto the targets, by Broyden's method."""
    points = space.attempt(x)[np.arange(len(x))]
    own = np.repeat(slopes[None], len(x), axis=0)
    for _ in range(rounds):
        off = np.flatnonzero((points.miss > CLOSE) & np.isfinite(points.miss))
        if not len(off):
            break
        before = points[off]
        step = -(np.linalg.pinv(own[off]) @ before.misses[..., None])[..., 0]
        stuck = ((before.x <= space.low) & (step < 0)) | ((before.x >= space.high) & (step > 0))
        step = -(np.linalg.pinv(own[off] * ~stuck[:, None]) @ before.misses[..., None])[..., 0]
        after = space.attempt(before.x + step)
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
    population = Points.joined([space.best, found]).ranked().x[:size]
    history: list[float] = []

    def cost(x: Array) -> Numbers:
        points = _onto_targets(space, x.T, slopes, 2)
        off = 10 * np.maximum(points.miss - CLOSE, 0) + points.breach + ~points.allowed
        return np.asarray(np.nan_to_num(points.value + off, nan=USELESS).clip(max=USELESS))

    def settled(intermediate_result: object) -> None:
        history.append(float(space.best.value[0]))
        space.pace(0.25 + 0.7 * len(history) / MOST_GENERATIONS)
        gain = history[-PATIENCE:][0] - history[-1]
        if len(history) > PATIENCE and gain <= 1e-3 * abs(history[-1]):
            raise StopIteration

    # Points beyond a limit are placed on it, which is where many an optimum lies.
    beyond = 0.2 * (space.high - space.low)
    differential_evolution(
        cost,
        Bounds(space.low - beyond, space.high + beyond),
        strategy="randtobest1bin",
        maxiter=MOST_GENERATIONS,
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
