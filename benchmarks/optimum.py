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
from kinematics.tuning.jobs import job_request, jobs_of
from kinematics.tuning.pace import Progress
from kinematics.tuning.space import MARGIN, REACHED, Request
from kinematics.tuning.tune import tune

GENERATIONS, VARIANTS_A_SETTING = 300, 15


def evolved(start: Result, request: Request) -> tuple[float, int]:
    """The best goal on target and clear of the checks' limits, and how many points were tried.

    It shares only the model with the search under test.
    """
    assert request.goal
    machine, (goal, maximise) = start.machine, request.goal
    scale = (start.figure(goal) or 1.0) * (-1 if maximise else 1)
    best, tried = np.inf, 0

    def cost(x: Array) -> Numbers:
        nonlocal best, tried
        costs = np.full(x.shape[1], 1e6)
        lists = dict(zip(request.free, x, strict=True))
        for variants, run in Batch(machine, {**start.settings, **lists}).runs():
            off = np.zeros(len(variants))
            for name, target in request.targets.items():
                off += np.maximum(np.abs(run.number(name) / target - 1) - REACHED, 0)
            for check in machine.checks.values():
                if any(bound.status is Status.FAIL for bound in check.bounds):
                    off += check.ranks(run) == Status.FAIL.rank
                for bound in (each for each in check.bounds if each.status is Status.FAIL):
                    size = start.run.number(bound.limit)[0] or start.run.number(check.figure)[0]
                    margin = min(MARGIN * abs(size), check.slack(start.run, bound)[0])
                    off += check.slack(run, bound) < margin
            value = run.number(goal) / scale
            best = np.fmin.reduce(value[off == 0], initial=best)
            costs[variants] = np.nan_to_num(value + 5 * off, nan=1e6)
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
    for machine in all_machines():
        start = analyse(machine.name)
        for job in jobs_of(machine).values():
            request, began = job_request(start, job.name), time.perf_counter()
            tuned = tune(machine, start.settings, request, Progress())
            seconds = time.perf_counter() - began
            found = analyse(machine.name, tuned.settings).figure(job.goal) or np.nan
            reference, tried = evolved(start, request)
            behind = (found / reference - 1) * (-1 if job.maximise else 1)
            report(
                f"{job.title} ({machine.name}, `{job.goal}`)",
                f"{start.figure(job.goal):.5g} to {found:.5g} in {seconds:.1f} s; {tried:,} points "
                f"of differential evolution give {reference:.5g}; behind by {behind:+.2%}",
                "within 2 %",
                tuned.reached and bool(np.isfinite(reference)) and behind <= 0.02,
            )
