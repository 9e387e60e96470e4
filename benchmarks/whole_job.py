"""What becomes of a machine whose fitter does just as the adviser says, from first step to last.

`JOBS=10 python -m benchmarks whole_job` runs fewer machines, and `SEED` gives other ones.
"""

import os
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np

from benchmarks import real_machine as real
from benchmarks.fitter import SimulatedMachine, faulty_machine, sound_machine
from benchmarks.timing import report
from kinematics.job.adviser import advise
from kinematics.job.steps import CurveStep, DoneStep, MoveStep, StopStep
from kinematics.job.visit import Visit
from kinematics.machine_file import machine_from, templates
from kinematics.machines import NAMES, machine_named
from kinematics.model.machine import Machine

MACHINES = "winder", "sinkers", "feed", "stitcher", "compensator", "crank-rocker", "take-up"
CONDITIONS = {"Together": real.TOGETHER, "Harsh": real.HARSH, "Unmodelled": real.UNMODELLED}
FAULTY = int(os.environ.get("JOBS", "40"))  # of each machine, and half as many sound ones
SEED = int(os.environ.get("SEED", "2027"))
WORSE = 0.25  # a machine that ends out of tolerance, and by this much of it more than it began


class JobOutcome(NamedTuple):
    """How one job ended."""

    machine: str
    faulty: bool
    began_good: bool  # a machine with no fault may be out by its built errors alone
    done: bool
    good: bool
    bad: bool
    worse: bool
    touched: bool
    curves: int
    steps: int
    seconds: list[float]  # of each step's advice


def machine_called(name: str) -> Machine:
    """Give a built-in machine, or the machine of a template."""
    return machine_named(name) if name in NAMES else machine_from(templates()[name])


def follow_the_adviser(
    standing: SimulatedMachine, visit: Visit | None = None
) -> tuple[Visit, bool, list[float]]:
    """Take every advised step. Give the steps, whether the job came to done, and the times."""
    visit = visit or Visit()
    seconds = []
    while True:
        start = time.process_time()
        step = advise(standing.machine, {}, visit).next
        seconds.append(time.process_time() - start)
        if isinstance(step, DoneStep | StopStep):
            return visit, isinstance(step, DoneStep), seconds
        visit = visit.adding(standing.take(step))


def build(name: str, conditions: str, faulty: bool, number: int) -> SimulatedMachine:
    """Build one machine of the benchmark. Each has a seed of its own."""
    random = np.random.default_rng([SEED, MACHINES.index(name), faulty, number])
    make = faulty_machine if faulty else sound_machine
    return make(machine_called(name), CONDITIONS[conditions], random)


def run_job(name: str, conditions: str, faulty: bool, number: int) -> JobOutcome:
    """Build one machine, and do the whole job on it."""
    return outcome_of_job(name, faulty, build(name, conditions, faulty, number), Visit())


def outcome_of_job(name: str, faulty: bool, standing: SimulatedMachine, start: Visit) -> JobOutcome:
    """Do the whole job on a machine, from a visit that has no steps yet."""
    before = standing.ratio
    began_good = standing.is_good
    visit, done, seconds = follow_the_adviser(standing, start)
    return JobOutcome(
        name,
        faulty,
        began_good,
        done,
        good=standing.is_good,
        bad=standing.is_bad,
        worse=standing.ratio > max(before + WORSE, 1),
        touched=any(isinstance(step, MoveStep) for step in visit.steps),
        curves=sum(isinstance(step, CurveStep) for step in visit.steps),
        steps=len(visit.steps),
        seconds=seconds,
    )


def run_jobs(conditions: str, machines: Sequence[str] = MACHINES) -> list[JobOutcome]:
    """Do the jobs on all machines, on every core."""
    jobs = [
        (name, conditions, faulty, number)
        for name in machines
        for faulty, count in ((True, FAULTY), (False, FAULTY // 2))
        for number in range(count)
    ]
    with ProcessPoolExecutor() as pool:
        return list(pool.map(run_job, *zip(*jobs, strict=True)))


def report_share(
    what: str, jobs: list[JobOutcome], holds: Callable[[JobOutcome], bool], low: int, high: int
) -> None:
    """Print the share of the jobs of which something holds, against its target in per cent."""
    count = sum(map(holds, jobs))
    percent = 100 * count / len(jobs)
    target = f"at least {low} %" if low else f"at most {high} %"
    report(what, f"{percent:.1f} % ({count} of {len(jobs)})", target, low <= percent <= high)


def report_jobs(conditions: str, jobs: list[JobOutcome]) -> None:
    """Print the rates of a run against their targets."""
    faulty = [job for job in jobs if job.faulty]
    sound = [job for job in jobs if not job.faulty]
    report_share(
        f"{conditions}: faulty machines that end good", faulty, lambda job: job.good, 90, 100
    )
    if feeds := [job for job in faulty if job.machine == "feed"]:
        report_share("– of the feeds", feeds, lambda job: job.good, 70, 100)
    report_share("– that end green but bad", faulty, lambda job: job.done and job.bad, 0, 3)
    report_share("– jobs that come to done", jobs, lambda job: job.done, 90, 100)
    report_share("– machines made worse", jobs, lambda job: job.worse, 0, 3)
    report_share("– sound machines that are touched", sound, lambda job: job.touched, 0, 5)
    in_tolerance = [job for job in sound if job.began_good]
    report_share("– of those that were good as built", in_tolerance, lambda job: job.touched, 0, 5)
    curves = float(np.median([job.curves for job in faulty]))
    report("– curves on a faulty machine, median", f"{curves:g}", "at most 4", curves <= 4)
    seconds = np.concatenate([job.seconds for job in jobs])
    median, worst = np.median(seconds), seconds.max()
    times = f"{median:.2f} s, at worst {worst:.1f} s"
    report("– a step, median", times, "1 s, at worst 4 s", bool(median <= 1 and worst <= 4))


def measure() -> None:
    """Run the jobs under each of the conditions, or under those that `CONDITIONS` names."""
    for conditions in os.environ.get("CONDITIONS", ",".join(CONDITIONS)).split(","):
        report_jobs(conditions, run_jobs(conditions))
