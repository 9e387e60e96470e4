"""What becomes of sister machines whose model is wrong in every dimension, with a master or none.

Each sister is of a type of its own, with a master of its own. `JOBS` sets the number of faulty
sisters, `SEED` gives other ones, and `MACHINES` and `BASES` pick from the lists below.
"""

import os

import numpy as np

from benchmarks import real_machine as real
from benchmarks.fitter import (
    MARK_STD_DEG,
    SimulatedMachine,
    can_turn,
    fails_a_check,
    faulty_machine,
    sound_machine,
    working_parts,
)
from benchmarks.timing import report
from benchmarks.whole_job import JobOutcome, machine_called, outcome_of_job, report_share
from kinematics.errors import InputError
from kinematics.job.calibration import calibrate
from kinematics.job.dimensions import Accuracy, Master
from kinematics.job.steps import CurveStep, SpotStep
from kinematics.job.visit import Visit
from kinematics.model.machine import Machine

MODEL_STD_MM = 0.5
MACHINES = "feed", "sinkers", "winder", "stitcher", "compensator"
# What the adviser is given: a master, the true ± of the dimensions, or no word about them.
BASES = "master", "stated", "unstated"
FAULTY = int(os.environ.get("JOBS", "20"))  # of each machine, and half as many sound ones
SEED = int(os.environ.get("SEED", "2028"))
READ_AGAIN = os.environ.get("READ_AGAIN", "1") == "1"  # with 0, a master has one curve of each part


def real_type(machine: Machine, random: np.random.Generator) -> real.Settings:
    """Draw the true dimensions of a type that runs well: it turns, and fails no check."""
    while True:
        right = real.built(machine, MODEL_STD_MM, random)
        if can_turn(machine, right) and not fails_a_check(machine, right):
            return right


def first_readings(standing: SimulatedMachine) -> Visit:
    """Read one curve of each working part of the master, and each of its heights once."""
    machine = standing.machine
    steps: list[CurveStep | SpotStep] = [CurveStep(part) for part in working_parts(machine)]
    steps += [SpotStep(spot.name) for spot in machine.spot_readings if spot.tolerance]
    return Visit(tuple(standing.take(step) for step in steps))


def master_as_told(standing: SimulatedMachine, visit: Visit) -> Master:
    """Make the master, and read on it whatever that asks for, until it asks for no more."""
    while (master := calibrate(standing.machine, {}, visit)).to_read_again and READ_AGAIN:
        for name in master.to_read_again:
            step = SpotStep(name) if name in standing.machine.figures else CurveStep(name)
            visit = visit.adding(standing.take(step))
    return master


def build(name: str, basis: str, faulty: bool, number: int) -> tuple[SimulatedMachine, Visit]:
    """Build one sister, the same for every basis, and the visit with which its job begins."""
    random = np.random.default_rng([SEED, MACHINES.index(name), faulty, number])
    machine = machine_called(name)
    right = real_type(machine, random)
    mark = random.normal(0, MARK_STD_DEG)
    runs_well = SimulatedMachine(machine, right, mark, real.TOGETHER, random, right)
    of_master = first_readings(runs_well)
    make = faulty_machine if faulty else sound_machine
    sister = make(machine, real.TOGETHER, random, right)
    if basis == "stated":
        return sister, Visit(accuracy=Accuracy(3 * MODEL_STD_MM))
    if basis == "unstated":
        return sister, Visit()
    try:
        return sister, Visit(master=master_as_told(runs_well, of_master))
    except InputError as error:  # the job still counts, and is done without a master
        print(f"A master was refused: {error}")
        return sister, Visit()


def run_jobs(name: str, basis: str) -> list[JobOutcome]:
    """Do the jobs on the faulty and the sound sisters of one machine."""
    return [
        outcome_of_job(name, faulty, *build(name, basis, faulty, number))
        for faulty, count in ((True, FAULTY), (False, FAULTY // 2))
        for number in range(count)
    ]


def report_jobs(title: str, jobs: list[JobOutcome], has_master: bool) -> None:
    """Print the rates of a run. Without a master, the target is only to do no harm."""
    faulty = [job for job in jobs if job.faulty]
    sound = [job for job in jobs if not job.faulty]
    least_good = 80 if has_master else 0
    report_share(f"{title}: faulty that end good", faulty, lambda job: job.good, least_good, 100)
    report_share("– that end green but bad", faulty, lambda job: job.done and job.bad, 0, 5)
    report_share("– that are made worse", faulty, lambda job: job.worse, 0, 5)
    if sound:
        report_share("– sound ones that are made worse", sound, lambda job: job.worse, 0, 5)
    report_share("– jobs that come to done", jobs, lambda job: job.done, 0, 100)
    steps = [job.steps for job in jobs]
    counts = f"{np.median(steps):g}, at most {max(steps)}"
    report("– steps of a job, median", counts, "under 60", max(steps) < 60)


def measure() -> None:
    """Run the jobs of each machine on each basis."""
    for basis in os.environ.get("BASES", ",".join(BASES)).split(","):
        for name in os.environ.get("MACHINES", ",".join(MACHINES)).split(","):
            report_jobs(f"{name}, {basis}", run_jobs(name, basis), basis == "master")
