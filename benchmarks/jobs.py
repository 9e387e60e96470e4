"""What the report says of simulated real machines that are measured, and measured again."""

from itertools import islice
from typing import NamedTuple

import numpy as np

from benchmarks import real_machine
from benchmarks.measuring import MACHINES, SEED, Case, cases
from benchmarks.timing import report
from kinematics.job.stages import Job, Stage
from kinematics.job.summary import JobSummary, MachineCondition
from kinematics.model.checks import Status
from kinematics.model.machine import Machine

TRIALS = 20  # of each machine


class JobTrial(NamedTuple):
    """What the reports of one simulated job say, with its advised move made and not made."""

    green_if_moved: bool
    green_if_not_moved: bool
    intervals_hold: bool  # as left, each moved setting's interval holds its true value


def _try_job(machine: Machine, case: Case, random: np.random.Generator) -> JobTrial | None:
    """Measure a machine that is off, and again after the move. None if no move is advised."""
    found = Stage(tuple(case.read(random)))
    advised = JobSummary(machine, machine.defaults, Job((found,))).now.advised
    if not advised:
        return None

    def measure_again(as_left: Case) -> JobSummary:
        left = Stage(tuple(as_left.read(random)))
        return JobSummary(machine, machine.defaults, Job((found, left)))

    before = machine.defaults | case.sound | case.off
    after = {name: float(before[name]) + move for name, move in advised.items()}
    moved = measure_again(case._replace(off=case.off | after))
    not_moved = measure_again(case)
    return JobTrial(
        green_if_moved=moved.verdict.status is Status.PASS,
        green_if_not_moved=not_moved.verdict.status is Status.PASS,
        intervals_hold=_intervals_hold(moved.left, after),
    )


def _intervals_hold(left: MachineCondition | None, true_values: dict[str, float]) -> bool:
    if left is None:
        return False
    for name, value in true_values.items():
        estimate = left.measured.get(name)
        if estimate is None or not estimate.low <= value <= estimate.high:
            return False
    return True


def measure() -> None:
    """Report how often the verdict is rightly green, and how often wrongly."""
    random = np.random.default_rng(SEED)
    trials = []
    for machine in MACHINES:
        for case in islice(cases(machine, real_machine.TOGETHER, 1, random), TRIALS):
            trial = _try_job(machine, case, random)
            if trial is not None:
                trials.append(trial)
    green, falsely_green, holding = np.mean(trials, axis=0)
    of_all = f"of {len(trials)} jobs with a move advised"
    report("Move made as advised: the report is green", f"{green:.0%} {of_all}")
    report("Move claimed but not made: the report is green", f"{falsely_green:.0%}")
    report("As left: the interval holds the true value", f"{holding:.0%}")
