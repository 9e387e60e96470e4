"""The job within a setup. Its readings stand apart, each set with the number of its stage."""

from collections.abc import Iterator, Sequence
from typing import Any

from kinematics.errors import InputError, quoted
from kinematics.job.stages import MAX_STAGES, Job, Stage
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.record.sections import entry, known, lowered

REFERENCE = 0  # the stages count from 1
# A set of readings with its stage. Those of the last stage have none, as in a setup with no job.
Staged = tuple[Readings, int | None]


def job_content(job: Job) -> dict[str, Any]:
    def content(stage: Stage) -> dict[str, Any]:
        entries = {"align": stage.align, "typed": dict(stage.typed), "moves": dict(stage.moves)}
        return {key: value for key, value in entries.items() if value}

    reference = {"reference": content(job.reference)} if job.reference else {}
    return {"stages": [*map(content, job.stages)], **reference}


def earlier_readings(job: Job) -> Iterator[Staged]:
    for number, stage in enumerate([job.reference, *job.stages[:-1]], REFERENCE):
        yield from ((each, number) for each in (stage.readings if stage else ()))


def job_from(table: object, staged: Sequence[Staged], machine: Machine) -> Job:
    content = known(lowered(table, "[job]"), ("stages", "reference"), machine)
    tables = entry(content, "stages", list, "sections headed [[job.stages]]", []) or [{}]
    if len(tables) > MAX_STAGES:
        raise InputError(f"A job has at most {MAX_STAGES} stages.")
    numbered = dict(enumerate(tables, 1))
    if "reference" in content:
        numbered[REFERENCE] = content["reference"]
    held: dict[int, list[Readings]] = {number: [] for number in numbered}
    for readings, number in staged:
        if (number := len(tables) if number is None else number) not in held:
            raise InputError(f"Its readings name stage {number}, and its job has none such.")
        held[number].append(readings)
    stages = {it: _stage(numbered[it], one_for_each(held[it]), machine) for it in numbered}
    reference = stages.pop(REFERENCE, None)
    return Job(tuple(stages.values()), reference)


def one_for_each(readings: Sequence[Readings]) -> tuple[Readings, ...]:
    if len({each.channel for each in readings}) < len(readings):
        raise InputError("It has two sets of readings for one channel.")
    return tuple(readings)


def _stage(table: object, readings: tuple[Readings, ...], machine: Machine) -> Stage:
    content = known(lowered(table, "A stage"), ("align", "typed", "moves"), machine)
    typed, moves = (lowered(content.get(key, {}), f"'{key}'") for key in ("typed", "moves"))
    for name, move in moves.items():
        if type(move) not in (int, float) or not abs(move) < 1e9:
            raise InputError(f"The move of {quoted(name)} must be a number, not {quoted(move)}.")
    return Stage(
        readings,
        {name: machine.setting(name).parse(raw) for name, raw in typed.items()},
        {machine.setting(name).name: float(move) for name, move in moves.items()},
        entry(content, "align", bool, "true or false", False),
    )
