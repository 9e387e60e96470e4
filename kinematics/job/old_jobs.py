"""Turns a job of stages, as release 1.1.0 saved it, into steps, for a user who goes on with it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from kinematics.errors import InputError
from kinematics.job.stages import Job, Stage
from kinematics.job.step_checks import check_step
from kinematics.job.steps import CurveStep, JobStep, MoveStep, SpotStep
from kinematics.job.summary import JobSummary, ReferenceUse
from kinematics.job.visit import Visit
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.settings import Value


def visit_from_old_job(machine: Machine, settings: Mapping[str, Value], job: Job) -> Visit:
    """Give a job of stages as a visit that is judged against `settings`, and is not signed.

    What cannot be used is kept as a skipped step: a curve of too few readings, and all that came
    before a correction of which no move is known. It raises an `InputError` if the job is too long.

    >>> from kinematics.machines import machine_named
    >>> job = Job((Stage(typed={"throw_2_mm": 4.0}), Stage(moves={"throw_2_mm": 1.4})))
    >>> spot, move = visit_from_old_job(machine_named("sinkers"), {}, job).steps
    >>> spot.value, move.by
    (4.0, 1.4)
    """
    should_be = machine.parse(settings)
    steps: list[JobStep] = []
    before = None
    for stage in job.stages:
        if before:
            moves = dict(stage.moves) or _typed_moves(machine, before, stage)
            if not moves:  # the earlier readings are of a machine that has since changed, somehow
                steps = [replace(step, skipped=True) for step in steps]
            steps += [MoveStep(name, by) for name, by in moves.items()]
        steps += _readings_of(machine, should_be, stage)
        before = stage
    _check_nothing_off_is_lost(machine, should_be, job)
    return Visit(
        tuple(_skipped_if_unusable(machine, step) for step in steps),
        reference=_reference_of(machine, should_be, job),
        should_be=should_be if steps else None,
    )


def _can_be_read(machine: Machine, name: str) -> bool:
    return _is_usable(machine, SpotStep(name, skipped=True))


def _is_usable(machine: Machine, step: JobStep) -> bool:
    try:
        check_step(machine, step)
    except InputError:
        return False
    return True


def _skipped_if_unusable(machine: Machine, step: JobStep) -> JobStep:
    if isinstance(step, CurveStep) and not _is_usable(machine, step):
        return replace(step, skipped=True)
    check_step(machine, step)
    return step


def _typed_moves(machine: Machine, before: Stage, after: Stage) -> dict[str, float]:
    """The moves that follow from settings which were typed both before and after."""
    return {
        name: float(value) - float(before.typed[name])
        for name, value in after.typed.items()
        if before.typed.get(name, value) != value and _can_be_read(machine, name)
    }


def _readings_of(
    machine: Machine, should_be: Mapping[str, Value], stage: Stage
) -> Iterator[JobStep]:
    # A stage that has every setting is a copy of the sliders. Only what differs there was read.
    is_copy = len(stage.typed) == len(should_be)
    for name, value in stage.typed.items():
        if _can_be_read(machine, name) and not (is_copy and value == should_be[name]):
            yield SpotStep(name, float(value))
    for readings in stage.readings:
        yield CurveStep(readings.channel, readings, unplaced=stage.aligned)


def _check_nothing_off_is_lost(machine: Machine, should_be: Mapping[str, Value], job: Job) -> None:
    """No step can hold a choice or a count, so a wrong one would pass unseen."""
    for name in JobSummary(machine, should_be, job).now.typed_off:
        if not _can_be_read(machine, name):
            raise InputError(
                f"In this job, {machine.setting(name).mention} is not as it should be, and that "
                "cannot be recorded as a step. Correct it on the machine, and start a new job."
            )


def _reference_of(
    machine: Machine, should_be: Mapping[str, Value], job: Job
) -> tuple[Readings, ...]:
    """The reference, if the old job used it, and its angles are those of the handwheel."""
    if not job.reference or job.reference.aligned:
        return ()
    is_used = JobSummary(machine, should_be, job).reference_use is ReferenceUse.USED
    return job.reference.readings if is_used else ()
