"""What the report says of simulated real machines that are measured, and measured again."""

from itertools import islice

import numpy as np

from benchmarks import real_machine as real
from benchmarks.measuring import MACHINES, SEED, cases
from benchmarks.timing import report
from kinematics.job.stages import Job, Stage
from kinematics.job.summary import JobSummary
from kinematics.model.checks import Status

TRIALS = 20  # of each machine


def measure() -> None:
    random, rows = np.random.default_rng(SEED), []
    for machine in MACHINES:
        for case in islice(cases(machine, real.TOGETHER, 1, random), TRIALS):
            found = Stage(tuple(case.read(random)))
            advised = JobSummary(machine, machine.defaults, Job((found,))).now.advised
            if not advised:
                continue
            stands = machine.defaults | case.sound | case.off
            made = {name: float(stands[name]) + by for name, by in advised.items()}
            jobs = [
                JobSummary(machine, machine.defaults, Job((found, Stage(tuple(left.read(random))))))
                for left in (case._replace(off=case.off | made), case)
            ]
            state = jobs[0].left
            held = state and all(
                name in state.measured
                and state.measured[name].low <= value <= state.measured[name].high
                for name, value in made.items()
            )
            rows.append([*(job.ruling.status is Status.PASS for job in jobs), bool(held)])
    green, falsely, holds = np.mean(rows, axis=0)
    of = f"of {len(rows)} jobs with a move advised"
    report("Move made as advised: the report is green", f"{green:.0%} {of}")
    report("Move claimed but not made: the report is green", f"{falsely:.0%}")
    report("As left: the interval holds the true value", f"{holds:.0%}")
