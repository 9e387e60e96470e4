"""A saved machine as the master of its sisters."""

from dataclasses import replace
from datetime import date

from kinematics.bounds.allowance import JOB
from kinematics.bounds.workers import run_apart
from kinematics.errors import InputError, quoted
from kinematics.job.calibration import calibrate
from kinematics.job.dimensions import Master
from kinematics.job.old_jobs import visit_from_old_job
from kinematics.job.visit import Visit
from kinematics.model.machine import Machine
from kinematics.record.commissioning import job_of
from kinematics.record.job_entries import at_place
from kinematics.record.setups import Setup
from kinematics.record.store import MAX_QUOTED_NAME, SetupStore


def master_named(machine: Machine, name: str) -> Master:
    """Give the master that a saved machine stands for, or raise an `InputError`.

    One that was made the master keeps that calibration, whatever its later visits find. Any other
    is calibrated on its newest revision.
    """
    setup = SetupStore().load(machine, name)
    with at_place(f"Cannot use {quoted(setup.name, MAX_QUOTED_NAME)} as the master."):
        if setup.made_on and setup.made_on.file != machine.file:
            raise InputError(
                "It was read on another revision of the machine file. Read it again on this one."
            )
        if setup.visit and setup.visit.is_master and setup.visit.master:
            return replace(setup.visit.master, name=setup.name)  # it may have been renamed
        return master_of(machine, setup, setup.revision or 1)


def master_of(machine: Machine, setup: Setup, revision: int) -> Master:
    """Calibrate on the readings of a setup, which is or will be saved as `revision`."""
    day = _day_of_readings(setup).isoformat()
    visit = setup.visit or Visit()
    if not visit.steps:
        setup, job = job_of(setup)
        visit = visit_from_old_job(machine, setup.settings, job) if job.begun else visit
    master: Master = run_apart(
        JOB, calibrate, machine, setup.settings, visit, setup.name, revision, day
    )
    return master


def _day_of_readings(setup: Setup) -> date:
    days = [stamp.day for stamp in setup.all_stamps.values() if stamp.day]
    return max(days, default=setup.saved.astimezone().date() if setup.saved else date.today())
