"""Writes the fixtures of the present formats: python -m tests.record.make_fixtures

Run it when a format's number rises. It leaves alone the fixtures that exist, since they stand
for the files that users have.
"""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from kinematics.job.stages import Job, Stage
from kinematics.job.steps import CurveStep, GaugedMove, MoveStep, SpotStep, ZeroStep
from kinematics.job.visit import Fitting, JobState, JobVerdict, Visit
from kinematics.machines import all_machines
from kinematics.model.handwheel import Handwheel
from kinematics.model.readings import Readings
from kinematics.record.database import MIGRATIONS
from kinematics.record.real_machines import MachineRegister
from kinematics.record.setups import FORMAT, Setup, setup_bytes
from kinematics.record.store import SetupStore
from tests.record.examples import red_photo
from tests.record.hall_examples import PUT_RIGHT, sinker_visit, summary_of

FIXTURES = Path(__file__).parent / "fixtures"
NAME = "Линия 3, head 2"


def ramp(channel, rows):
    """Row k has the angle k/8 and the value −k/4."""
    return Readings(
        channel, np.arange(rows) / 8, np.arange(rows) / -4, "log.csv", 0.02, 7.5, -1, -1
    )


def job(sets):
    """With a reference, a typed stage and a measured one before the last."""
    stages = (
        Stage(typed={"speed_rpm": 120.0}),
        Stage(sets[:1], moves={"speed_rpm": 3.5}, align=True),
    )
    return Job((*stages, Stage(sets)), Stage(sets[1:], {"speed_rpm": 123.5}))


def visit(machine, photo, part=None):
    """With every kind of step, and every field. The winder's has a curve that is packed."""
    if not machine.channels:
        return None
    part = part or (machine.parts_to_gauge or machine.channels)[0].name
    steps = (
        ZeroStep(),
        CurveStep(part, ramp(part, 2001 if machine.name == "winder" else 6), 30, True, True),
        CurveStep(part, skipped=True),
        SpotStep("speed_rpm", 120),
        MoveStep("speed_rpm", 3.5, GaugedMove(part, 64, -0.31)),
        MoveStep("speed_rpm", -1, skipped=True),
    )
    return Visit(
        steps,
        {gauged.name: 0.25 for gauged in machine.parts_to_gauge},
        (ramp(part, 7),),
        Handwheel(90, -1, "0° is the red mark"),
        {"speed_rpm": Fitting("Behind the\ncover", photo, 0.75, 32)},
        machine.parse({"speed_rpm": 123.5}),
        JobVerdict(JobState.PARTLY_CHECKED, "5 of 9 checked", "Not checked yet.", 5, 9),
    )


def fill(store):
    for machine in all_machines():
        found = Setup(machine.name, machine.defaults, NAME, "As found", who="early shift")
        # One set short enough to be listed in a file, and one that is packed.
        sets = (ramp("eye", 4), ramp("guide", 2001)) if machine.name == "winder" else ()
        settings = machine.parse({"speed_rpm": 123.5})
        store.save(found)
        left = Setup(machine.name, settings, NAME, "As\nleft", sets, "late shift", baseline=found)
        store.save(replace(left, job=job(sets), visit=visit(machine, red_photo())))
    store.archive("feed", NAME)
    fill_hall(store)


def fill_hall(store):
    """A third revision with its summary, a former name, a place and two intervals."""
    store.save(sinker_visit(PUT_RIGHT, NAME), visit=summary_of(PUT_RIGHT))
    register = MachineRegister(store.file)
    real = register.named("sinkers", NAME)
    real = register.change(real, real._replace(name="Former", place="Цех 2", interval_days=30))
    register.change(real, real._replace(name=NAME))
    register.set_intervals({"": 90})


def main():
    with tempfile.TemporaryDirectory() as folder:
        store = SetupStore(Path(folder) / "setups.sqlite3")
        fill(store)
        files = {f"database-{len(MIGRATIONS)}.sqlite3": store.file.read_bytes()}
        for machine in all_machines():
            files[f"setup-{FORMAT}-{machine.name}.toml"] = setup_bytes(store.load(machine, NAME, 2))
    FIXTURES.mkdir(exist_ok=True)
    for name, data in files.items():
        if not (FIXTURES / name).exists():
            (FIXTURES / name).write_bytes(data)
            print("Wrote", name)


if __name__ == "__main__":
    main()
