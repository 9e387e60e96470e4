"""What a visit's dimensions rest on, as plain data: their stated ±, and the master."""

import math
from typing import Any

from kinematics.errors import InputError, quoted, unknown_name
from kinematics.job.dimensions import UNITS, Accuracy, Master, checked_accuracy
from kinematics.model.machine import Machine
from kinematics.record.sections import (
    lower_keys,
    read_entry,
    read_number,
    read_section,
    read_text_entry,
)

OVERALL = "overall_mm"
MASTER_KEYS = (
    "name", "revision", "date", "unread", "to_read_again", "settings", "dimensions", "uncertainty",
)  # fmt: skip
MAX_NAME = 200  # characters
MAX_UNCERTAINTY = 1e4  # in mm or degrees
DAMAGED = "Its calibration is damaged. Take [visit.master] out, and choose the master again."


def accuracy_content(accuracy: Accuracy) -> dict[str, float]:
    """Give the stated ± as the lines of a section."""
    overall = {} if accuracy.overall_mm is None else {OVERALL: accuracy.overall_mm}
    return {name: float(value) for name, value in (overall | dict(accuracy.by_dimension)).items()}


def accuracy_from(table: object, machine: Machine) -> Accuracy:
    """Check and read back what `accuracy_content` gives, or what a user wrote in that form."""
    section = lower_keys(table, "It")
    known = [
        OVERALL,
        *(name for name, setting in machine.settings.items() if setting.unit in UNITS),
    ]
    for name in section:
        if name not in known:
            raise unknown_name("length or angle called", name, known)
    stated = {name: checked_accuracy(read_number(section, name), name) for name in section}
    overall_mm = stated.pop(OVERALL, None)
    return Accuracy(overall_mm, stated)


def master_content(master: Master) -> dict[str, Any]:
    """Give a master as plain data. Lists are words with spaces between, a row to each line."""
    rows = zip(master.dimensions, master.uncertainty, strict=True)
    return {
        "name": master.name,
        "revision": master.revision,
        "date": master.date,
        "unread": " ".join(master.unread),
        "to_read_again": " ".join(master.to_read_again),
        "settings": dict(master.settings),
        "dimensions": dict(master.dimensions),
        "uncertainty": {name: " ".join(map(repr, row)) for name, row in rows},
    }


def master_from(table: object, machine: Machine) -> Master:
    """Check and read back what `master_content` gives."""
    section = read_section(table, "It", MASTER_KEYS, machine)
    given = lower_keys(section.get("dimensions", {}), "'dimensions'")
    rows = {
        name: _numbers(row)
        for name, row in lower_keys(section.get("uncertainty", {}), "'uncertainty'").items()
    }
    names = sorted(rows, key=lambda name: len(rows[name]))  # whatever order the file has them in
    lengths = [len(rows[name]) for name in names]
    if not names or set(names) != set(given) or lengths != list(range(1, len(names) + 1)):
        raise InputError(DAMAGED)
    if any(machine.setting(name).unit not in UNITS for name in names):
        raise InputError(DAMAGED)
    machine.parse(given)
    return Master(
        _short_text(section, "name"),
        read_entry(section, "revision", int, "a whole number", 1),
        _short_text(section, "date"),
        settings=machine.parse(lower_keys(section.get("settings", {}), "'settings'")),
        dimensions={name: read_number(given, name) for name in names},
        uncertainty=tuple(rows[name] for name in names),
        unread=_line_names(section, "unread", machine),
        to_read_again=_line_names(section, "to_read_again", machine),
    )


def _numbers(row: object) -> tuple[float, ...]:
    try:
        numbers = tuple(map(float, str(row).split()))
    except ValueError as error:
        raise InputError(DAMAGED) from error
    if not all(math.isfinite(number) and abs(number) < MAX_UNCERTAINTY for number in numbers):
        raise InputError(DAMAGED)
    return numbers


def _short_text(section: dict[str, Any], key: str) -> str:
    text = read_text_entry(section, key)
    if len(text) > MAX_NAME:
        raise InputError(f"'{key}' may have {MAX_NAME} characters, and is {quoted(text)}.")
    return text


def _line_names(section: dict[str, Any], key: str, machine: Machine) -> tuple[str, ...]:
    names = read_text_entry(section, key).split()
    known = [*(channel.name for channel in machine.channels), *machine.figures]
    for name in names:
        if name not in known:
            raise unknown_name("working part or figure called", name, known)
    return tuple(names)
