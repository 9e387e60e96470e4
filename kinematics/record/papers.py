"""What a report says about a job besides its numbers: its particulars, and who read what when."""

import zlib
from collections.abc import Mapping
from datetime import date
from typing import Any, NamedTuple

from kinematics.errors import InputError, quoted
from kinematics.job.steps import CurveStep, JobStep, SpotStep
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.record.sections import read_entry, read_section, read_text_entry
from kinematics.record.setup_readings import raw_rows

# The optional fields of a report, with their labels.
PARTICULARS = {
    "customer": "Customer",
    "plant": "Plant",
    "serial_number": "Serial number",
    "work_order": "Work order",
    "gauge": "Gauge",
    "trial_run": "Trial run",
}
OF_ONE_VISIT = ("work_order", "gauge", "trial_run")  # the next visit does not take these over
MAX_PARTICULAR = 200  # characters
MAX_STAMP_NAME = 100  # characters, as of a setup's `who`
REFERENCE_PREFIX = "reference-"  # begins the key of a curve of an earlier visit


class Stamp(NamedTuple):
    """Who took a reading, and on which day. What is not known is "" or None."""

    who: str = ""
    day: date | None = None


class KeptReport(NamedTuple):
    """A report as it was signed: its content as `reports/document.py` writes it, and its logo."""

    content: bytes
    logo: bytes = b""


def curve_key(readings: Readings) -> str:
    """Give the key of a curve's stamp. It follows the numbers, wherever the curve stands."""
    return f"{zlib.crc32(raw_rows(readings), zlib.crc32(readings.channel.encode())):08x}"


def step_key(step: JobStep) -> str | None:
    """Give the key of a step's stamp, or None if nothing was read in that step."""
    if isinstance(step, CurveStep) and step.readings:
        return curve_key(step.readings)
    if isinstance(step, SpotStep) and step.value is not None:
        return f"{zlib.crc32(f'{step.name} {float(step.value)}'.encode()):08x}"
    return None


def check_particular(name: str, text: str) -> str:
    """Give a particular on one line, or raise an `InputError` if it is too long.

    >>> check_particular("gauge", " Dial gauge,  0.01 mm")
    'Dial gauge, 0.01 mm'
    """
    text = " ".join(text.encode(errors="replace").decode().split())
    if len(text) > MAX_PARTICULAR:
        raise InputError(
            f'"{PARTICULARS[name]}" may have {MAX_PARTICULAR} characters, and has {len(text)}. '
            "Shorten it."
        )
    return text


def particulars_from(table: object, machine: Machine) -> dict[str, str]:
    """Check and read back the section [particulars] of a setup."""
    section = read_section(table, "[particulars]", tuple(PARTICULARS), machine)
    texts = {name: check_particular(name, read_text_entry(section, name)) for name in section}
    return {name: text for name, text in texts.items() if text}


def stamps_content(stamps: Mapping[str, Stamp]) -> list[dict[str, Any]]:
    """Give stamps as plain data, with one table for each person and day."""
    keys_by_stamp: dict[Stamp, list[str]] = {}
    for key, stamp in stamps.items():
        keys_by_stamp.setdefault(stamp, []).append(key)
    return [
        {
            "who": who.encode(errors="replace").decode(),
            "day": day.isoformat() if day else "",
            "readings": " ".join(keys),
        }
        for (who, day), keys in keys_by_stamp.items()
    ]


def stamps_from(content: dict[str, Any], machine: Machine) -> dict[str, Stamp]:
    """Check and read back the sections [[measured]] of a setup."""
    stamps: dict[str, Stamp] = {}
    for table in read_entry(content, "measured", list, "sections headed [[measured]]", []):
        section = read_section(table, "[[measured]]", ("who", "day", "readings"), machine)
        who = read_text_entry(section, "who")
        if len(who) > MAX_STAMP_NAME:
            raise InputError(f"'who' may have {MAX_STAMP_NAME} characters, and has {len(who)}.")
        day = str(section.get("day", ""))
        stamp = Stamp(who, parse_day(day) if day else None)
        stamps |= dict.fromkeys(read_text_entry(section, "readings").split(), stamp)
    return stamps


def parse_day(text: str) -> date:
    """Read a date that is written as year, month and day, or raise an `InputError`.

    >>> parse_day("2026-03-02")
    datetime.date(2026, 3, 2)
    """
    try:
        return date.fromisoformat(text.strip())
    except ValueError as error:
        raise InputError(
            f"{quoted(text)} is not a date. Write it as year-month-day, such as 2026-03-02."
        ) from error
