"""Finds a machine's ready-made jobs, and turns one into a request."""

from collections.abc import Mapping, Sequence

from kinematics.errors import InputError, unknown_name
from kinematics.model.jobs import ReadyMadeJob
from kinematics.model.machine import Machine
from kinematics.model.result import Result
from kinematics.tuning.request import Goal, Request, request_of


def jobs_of(machine: Machine) -> dict[str, ReadyMadeJob]:
    """Give a machine's ready-made jobs by name."""
    return {job.name: job for job in machine.jobs}


def job_request(
    start: Result,
    name: str,
    free: Sequence[str] = (),
    targets: Mapping[str, object] | None = None,
    limits: Mapping[str, tuple[object, object]] | None = None,
) -> Request:
    """Make the request of a ready-made job, or raise an `InputError`.

    `free` replaces the job's own free settings. A figure that the job holds keeps its value at
    `start`, unless `targets` gives it another.
    """
    machine = start.machine
    jobs = jobs_of(machine)
    if name not in jobs:
        raise unknown_name(f"{machine.name} job", name, jobs)
    job = jobs[name]
    present_values = {figure: start.figure(figure) for figure in job.held}
    all_targets = present_values | dict(targets or {})
    for figure, target in all_targets.items():
        if target is None:
            label = machine.figure(figure).label
            raise InputError(f"{label} has no value at these settings. Give it a target.")
    return request_of(start, free or job.free, all_targets, Goal(job.goal, job.maximise), limits)
