"""Finds a machine's ready-made jobs, and turns one into a request."""

from collections.abc import Mapping, Sequence

from kinematics.errors import InputError, unknown_name
from kinematics.model.jobs import ReadyMadeJob
from kinematics.model.machine import Machine
from kinematics.model.result import Result
from kinematics.tuning.space import Goal, Request, request_of


def jobs_of(machine: Machine) -> dict[str, ReadyMadeJob]:
    return {job.name: job for job in machine.jobs}


def job_request(
    start: Result,
    name: str,
    free: Sequence[str] = (),
    targets: Mapping[str, object] | None = None,
    limits: Mapping[str, tuple[object, object]] | None = None,
) -> Request:
    """A held figure that is given no target keeps its present value."""
    machine, jobs = start.machine, jobs_of(start.machine)
    if name not in jobs:
        raise unknown_name(f"{machine.name} job", name, jobs)
    job = jobs[name]
    wanted = {figure: start.figure(figure) for figure in job.held} | dict(targets or {})
    for figure in (figure for figure, target in wanted.items() if target is None):
        label = machine.figure(figure).label
        raise InputError(f"{label} does not exist at these settings, so give it a target.")
    return request_of(start, free or job.free, wanted, Goal(job.goal, job.maximise), limits)
