"""The plan of a search, and its two global parts: the restart and differential evolution.

Each method only proposes points. The `SearchSpace` records them all, and the best one wins.
The counts and factors here were chosen by trial. `benchmarks/optimum.py` holds the outcome against
a long run of plain differential evolution.
"""

import numpy as np
from scipy.optimize import Bounds, differential_evolution

from kinematics.arrays import Array, Numbers
from kinematics.tuning.descent import UNUSABLE_COST, descend
from kinematics.tuning.sampling import latin_hypercube
from kinematics.tuning.search_space import SEARCH_TOLERANCE, EvaluatedPoints, SearchSpace
from kinematics.tuning.targets import approach_targets, multistart_newton, project_onto_targets

# The iterations of a descent: towards a goal, and towards the smallest move.
GOAL_ITERATIONS = 15
MOVE_ITERATIONS = 4

# Scattered points are drawn towards the best point by factors between these two. One above 1
# counts as 1, which is so for about half of the points.
SHRINK_FACTORS = 0.03, 30
# How far apart the points of a restart must lie, in spans of a slider.
START_GAP = 0.15
FINALIST_GAP = 0.01
FINALISTS = 2  # the points of a restart that get the careful Gauss-Newton steps

MAX_GENERATIONS = 60
# The evolution ends when this many generations gain no more than this share of the objective.
PATIENCE = 15
MIN_EVOLUTION_GAIN = 1e-3
OFF_TARGET_PENALTY = 10  # beside 1 for the objective, so that it does not pay to leave a target
# The evolution may pass each end by this share of the range. Such a point is put on the end,
# which is where many an optimum lies.
OVERREACH = 0.2


def search(space: SearchSpace) -> None:
    """Reach the targets, and then make the objective least. The outcome is `space.best`."""
    random = np.random.default_rng(0)  # the same request must give the same answer
    targets = space.request.targets
    start = space.evaluate(np.zeros(len(space.free)))
    if targets:
        approach_targets(space, start)
        space.progress(0.1)
        if not space.best.reached[0]:
            _restart(space, random)
    space.progress(0.2)
    if targets and not space.best.reached[0]:
        return

    if space.request.goal:
        descend(space, space.best, GOAL_ITERATIONS)
        _evolve(space, random)
        descend(space, space.best, GOAL_ITERATIONS)
    elif space.continuous.sum() > len(targets):  # many points are on target: take the nearest
        descend(space, space.best, MOVE_ITERATIONS)


def _scatter(space: SearchSpace, count: int, random: np.random.Generator) -> Array:
    """Draw moves: half anywhere within the ranges, and half ever closer round the best so far."""
    shares = latin_hypercube(count, len(space.free), random)
    anywhere = space.low + shares * (space.high - space.low)
    shrink = np.minimum(np.geomspace(*SHRINK_FACTORS, count), 1)[:, None]
    centre = space.best.moves
    return np.asarray(centre + (anywhere - centre) * shrink)


def _restart(space: SearchSpace, random: np.random.Generator) -> None:
    """Try from elsewhere, as the way from the start ended short: at a peak, a step or a limit."""
    dead_end = space.best.moves
    sample_count = 24 + 8 * len(space.free)
    start_count = 4 + 2 * len(space.free)
    scattered = space.evaluate(_scatter(space, sample_count, random))
    starts = _best_apart(scattered, dead_end, start_count, START_GAP)
    if len(starts):
        starts = multistart_newton(space, starts)

    # The closest points may lie by a step of the figure, too near the dead end to have been starts.
    candidates = EvaluatedPoints.joined([starts, scattered])
    finalists = _best_apart(candidates, dead_end, FINALISTS, FINALIST_GAP)
    for index in range(len(finalists)):
        approach_targets(space, finalists[[index]])
        if space.best.reached[0]:
            return


def _best_apart(
    points: EvaluatedPoints, taken: Array, max_count: int, gap: float
) -> EvaluatedPoints:
    """The best points that lie a gap apart from each other, and from the moves that are `taken`."""
    points = points[np.isfinite(points.residual_norm)].ranked()
    chosen: list[int] = []
    for index, moves in enumerate(points.moves):
        if len(chosen) == max_count:
            break
        distances = np.abs(taken - moves).max(axis=1)
        if (distances > gap).all():
            chosen.append(index)
            taken = np.vstack([taken, moves])
    return points[chosen]


def _evolve(space: SearchSpace, random: np.random.Generator) -> None:
    """Run differential evolution, which passes the steps and ridges that stop a descent.

    Every candidate is first moved onto the targets, so the evolution goes along them.
    """
    population_size = 16 + 4 * len(space.free)
    jacobian = space.jacobians(space.best).residuals
    scattered = _scatter(space, 4 * population_size, random)
    candidates = project_onto_targets(space, scattered, jacobian, rounds=4)
    population = EvaluatedPoints.joined([space.best, candidates]).ranked().moves[:population_size]
    best_objectives: list[float] = []

    def costs(columns: Array) -> Numbers:
        points = project_onto_targets(space, columns.T, jacobian, rounds=2)
        off_target = np.maximum(points.residual_norm - SEARCH_TOLERANCE, 0)
        infeasible = np.where(points.feasible, 0, 1)
        penalties = OFF_TARGET_PENALTY * off_target + points.violation + infeasible
        penalised = np.nan_to_num(points.objective + penalties, nan=UNUSABLE_COST)
        return np.asarray(penalised.clip(max=UNUSABLE_COST))

    # SciPy heeds a StopIteration only from a callback whose parameter has this name.
    def after_generation(intermediate_result: object) -> None:
        best_objectives.append(float(space.best.objective[0]))
        space.progress(0.25 + 0.7 * len(best_objectives) / MAX_GENERATIONS)
        if _has_stalled(best_objectives):
            raise StopIteration

    overreach = OVERREACH * (space.high - space.low)
    differential_evolution(
        costs,
        Bounds(space.low - overreach, space.high + overreach),
        strategy="randtobest1bin",
        maxiter=MAX_GENERATIONS,
        tol=1e-3,
        mutation=(0.4, 0.9),
        recombination=0.95,
        rng=random,
        callback=after_generation,
        polish=False,
        init=population,
        updating="deferred",
        vectorized=True,
    )


def _has_stalled(best_objectives: list[float]) -> bool:
    if len(best_objectives) <= PATIENCE:
        return False
    gain = best_objectives[-PATIENCE] - best_objectives[-1]
    return gain <= MIN_EVOLUTION_GAIN * abs(best_objectives[-1])
