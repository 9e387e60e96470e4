"""The ready-made jobs against a long run of plain differential evolution."""

import time

import numpy as np
from scipy.optimize import Bounds, differential_evolution

from benchmarks.timing import report
from kinematics import analyse
from kinematics.arrays import Array, Numbers
from kinematics.machines import all_machines
from kinematics.model.batch import Batch
from kinematics.model.checks import Status
from kinematics.model.result import Result
from kinematics.model.run import Run
from kinematics.tuning.jobs import job_request, jobs_of
from kinematics.tuning.progress import Progress
from kinematics.tuning.request import Request
from kinematics.tuning.search_space import CHECK_MARGIN, TARGET_TOLERANCE
from kinematics.tuning.tune import tune

GENERATIONS = 300
VARIANTS_A_SETTING = 15  # the size of the population, for each free setting
UNUSABLE_COST = 1e6  # of a variant that cannot turn, as SciPy takes no NaN
PENALTY = 5  # for each unit of violation, beside 1 for the goal at the start
MAX_BEHIND = 0.02  # the share by which the product's search may fall short of the long run


def _violations(start: Result, request: Request, run: Run) -> Array:
    """How far each variant is off its targets, plus 1 for each limit that it does not keep."""
    violations = np.zeros(run.variants)
    for name, target in request.targets.items():
        violations += np.maximum(np.abs(run.number(name) / target - 1) - TARGET_TOLERANCE, 0)
    for check in start.machine.checks.values():
        fail_bounds = [bound for bound in check.bounds if bound.status is Status.FAIL]
        if fail_bounds:
            violations += check.ranks(run) == Status.FAIL.rank
        for bound in fail_bounds:
            size = start.run.number(bound.limit)[0] or start.run.number(check.figure)[0]
            margin = min(CHECK_MARGIN * abs(size), check.slack(start.run, bound)[0])
            violations += check.slack(run, bound) < margin
    return violations


def evolve(start: Result, request: Request) -> tuple[float, int]:
    """Give the best goal on target and clear of the checks' limits, and the count of points tried.

    It shares only the model with the search under test.
    """
    assert request.goal
    goal, maximise = request.goal
    scale = (start.figure(goal) or 1.0) * (-1 if maximise else 1)
    best = np.inf
    tried = 0

    def cost(population: Array) -> Numbers:
        nonlocal best, tried
        costs = np.full(population.shape[1], UNUSABLE_COST)
        varied = dict(zip(request.free, population, strict=True))
        for variants, run in Batch(start.machine, {**start.settings, **varied}).runs():
            violations = _violations(start, request, run)
            objective = run.number(goal) / scale
            best = np.fmin.reduce(objective[violations == 0], initial=best)
            costs[variants] = np.nan_to_num(objective + PENALTY * violations, nan=UNUSABLE_COST)
        tried += len(costs)
        return costs

    differential_evolution(
        cost,
        Bounds(*np.transpose(list(request.free.values()))),
        strategy="randtobest1bin",
        maxiter=GENERATIONS,
        popsize=VARIANTS_A_SETTING,
        tol=0,
        recombination=0.9,
        rng=1,
        polish=False,
        updating="deferred",
        vectorized=True,
    )
    return float(best * scale), tried


def measure() -> None:
    """Report for each job how far its search falls short of the long run."""
    for machine in all_machines():
        start = analyse(machine.name)
        for job in jobs_of(machine).values():
            request = job_request(start, job.name)
            began = time.perf_counter()
            tuned = tune(machine, start.settings, request, Progress())
            seconds = time.perf_counter() - began
            achieved = analyse(machine.name, tuned.settings).figure(job.goal) or np.nan
            reference, tried = evolve(start, request)
            behind = (achieved / reference - 1) * (-1 if job.maximise else 1)
            report(
                f"{job.title} ({machine.name}, `{job.goal}`)",
                f"{start.figure(job.goal):.5g} to {achieved:.5g} in {seconds:.1f} s; "
                f"{tried:,} points of differential evolution give {reference:.5g}; "
                f"behind by {behind:+.2%}",
                "within 2 %",
                tuned.reached and bool(np.isfinite(reference)) and behind <= MAX_BEHIND,
            )
