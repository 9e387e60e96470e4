"""The job within a setup. Its readings stand apart, each set with the number of its stage."""

from collections.abc import Iterator, Sequence
from typing import Any

from kinematics.errors import InputError, quoted
from kinematics.job.stages import MAX_STAGES, Job, Stage
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.record.sections import lower_keys, read_entry, read_section

REFERENCE = 0  # the number of the job's reference; the stages count from 1
MAX_MOVE = 1e9  # far beyond any real move, and it shuts out infinity and NaN
# A set of readings with its stage. Those of the last stage have none, as in a setup with no job.
StagedReadings = tuple[Readings, int | None]


def job_content(job: Job) -> dict[str, Any]:
    """Give a job without its readings, as plain data."""
    content: dict[str, Any] = {"stages": [_stage_content(stage) for stage in job.stages]}
    if job.reference:
        content["reference"] = _stage_content(job.reference)
    return content


def _stage_content(stage: Stage) -> dict[str, Any]:
    entries = {"align": stage.align, "typed": dict(stage.typed), "moves": dict(stage.moves)}
    return {key: value for key, value in entries.items() if value}


def earlier_readings(job: Job) -> Iterator[StagedReadings]:
    """Give the readings of the reference and of each stage but the last, with their numbers."""
    if job.reference:
        for readings in job.reference.readings:
            yield readings, REFERENCE
    for number, stage in enumerate(job.stages[:-1], 1):
        for readings in stage.readings:
            yield readings, number


def job_from(table: object, staged: Sequence[StagedReadings], machine: Machine) -> Job:
    """Check and read back what `job_content` gives, and hand each stage its readings."""
    section = read_section(table, "[job]", ("stages", "reference"), machine)
    stage_tables = read_entry(section, "stages", list, "sections headed [[job.stages]]", [])
    stage_tables = stage_tables or [{}]  # a job always has a stage
    if len(stage_tables) > MAX_STAGES:
        raise InputError(f"A job has at most {MAX_STAGES} stages.")
    tables = dict(enumerate(stage_tables, 1))
    if "reference" in section:
        tables[REFERENCE] = section["reference"]

    readings_by_stage: dict[int, list[Readings]] = {number: [] for number in tables}
    for readings, number in staged:
        if number is None:
            number = len(stage_tables)
        if number not in tables:
            raise InputError(f"Its readings name stage {number}, and its job has none such.")
        readings_by_stage[number].append(readings)

    stages = {}
    for number, stage_table in tables.items():
        sets = one_set_a_channel(readings_by_stage[number])
        stages[number] = _stage_from(stage_table, sets, machine)
    reference = stages.pop(REFERENCE, None)
    return Job(tuple(stages.values()), reference)


def one_set_a_channel(sets: Sequence[Readings]) -> tuple[Readings, ...]:
    """Check that no two sets of readings are of the same channel, and give them back."""
    if len({readings.channel for readings in sets}) < len(sets):
        raise InputError("It has two sets of readings for one channel.")
    return tuple(sets)


def _stage_from(table: object, readings: tuple[Readings, ...], machine: Machine) -> Stage:
    section = read_section(table, "A stage", ("align", "typed", "moves"), machine)
    typed = lower_keys(section.get("typed", {}), "'typed'")
    moves = lower_keys(section.get("moves", {}), "'moves'")
    for name, move in moves.items():
        if type(move) not in (int, float) or not abs(move) < MAX_MOVE:
            raise InputError(f"The move of {quoted(name)} must be a number, not {quoted(move)}.")
    return Stage(
        readings,
        {name: machine.setting(name).parse(raw) for name, raw in typed.items()},
        {machine.setting(name).name: float(move) for name, move in moves.items()},
        read_entry(section, "align", bool, "true or false", False),
    )
