"""One step of a visit as plain data. Its entries are named as in a job file."""

from collections.abc import Callable
from typing import Any

from kinematics.errors import InputError, unknown_name
from kinematics.job.step_checks import check_step
from kinematics.job.steps import (
    EVERY_DEG,
    CurveStep,
    GaugedMove,
    JobStep,
    MoveStep,
    SpotStep,
    ZeroStep,
)
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.record.sections import (
    lower_keys,
    read_flag,
    read_name,
    read_number,
    read_section,
)
from kinematics.record.setup_readings import MOUNTING, readings_from, readings_header

# Gives the entries that stand for the rows of some readings: the rows, or else their hash.
RowsWriter = Callable[[Readings], dict[str, Any]]
# The entries that a step may have beside `do` and `skipped`, by what it does.
STEP_KEYS = {
    "curve": ("channel", "every_deg", "back", "unplaced", "readings"),
    "spot": ("name", "value"),
    "move": ("setting", "by", "gauge"),
    "zero": (),
}
ROWS_KEYS = ("source", *MOUNTING, "rows", "packed")


def step_content(step: JobStep, write_rows: RowsWriter) -> dict[str, Any]:
    """Give a step as plain data, without the entries that are false or absent."""
    entries: dict[str, Any]
    match step:
        case CurveStep():
            entries = {
                "do": "curve",
                "channel": step.channel,
                "every_deg": float(step.every_deg),
                "back": bool(step.back),
                "unplaced": bool(step.unplaced),
            }
            if step.readings:
                entries["readings"] = readings_header(step.readings) | write_rows(step.readings)
                del entries["readings"]["channel"]  # it is the step's
        case SpotStep():
            entries = {"do": "spot", "name": step.name}
            if step.value is not None:
                entries["value"] = float(step.value)
        case MoveStep():
            entries = {"do": "move", "setting": step.setting, "by": float(step.by)}
            if step.gauge:
                channel, hold_deg, by = step.gauge
                gauge = {"channel": channel, "hold_deg": float(hold_deg), "by": float(by)}
                entries["gauge"] = gauge
        case ZeroStep():
            entries = {"do": "zero"}
    entries["skipped"] = bool(step.skipped)
    return {key: value for key, value in entries.items() if value is not False}


def step_from(table: object, machine: Machine) -> JobStep:
    """Check and read back what `step_content` gives."""
    kind = read_name(lower_keys(table, "A step"), "do")
    if kind not in STEP_KEYS:
        raise unknown_name("kind of step", kind, STEP_KEYS)
    section = read_section(table, "A step", ("do", "skipped", *STEP_KEYS[kind]), machine)
    skipped = read_flag(section, "skipped")
    step: JobStep
    if kind == "curve":
        step = _curve_from(section, skipped, machine)
    elif kind == "spot":
        value = read_number(section, "value") if "value" in section else None
        step = SpotStep(read_name(section, "name"), value, skipped)
    elif kind == "move":
        gauge = _gauge_from(section["gauge"], machine) if "gauge" in section else None
        step = MoveStep(read_name(section, "setting"), read_number(section, "by"), gauge, skipped)
    else:
        step = ZeroStep(skipped)
    check_step(machine, step)
    return step


def _curve_from(section: dict[str, Any], skipped: bool, machine: Machine) -> CurveStep:
    channel = read_name(section, "channel")
    readings = None
    if "readings" in section:
        rows = read_section(section["readings"], "'readings'", ROWS_KEYS, machine)
        readings = readings_from(rows | {"channel": channel}, machine)
    every_deg = read_number(section, "every_deg", EVERY_DEG)
    if not 0 < every_deg <= 360:
        raise InputError(f"'every_deg' must be above 0 and at most 360, not {every_deg:g}.")
    back = read_flag(section, "back")
    return CurveStep(channel, readings, every_deg, back, read_flag(section, "unplaced"), skipped)


def _gauge_from(table: object, machine: Machine) -> GaugedMove:
    section = read_section(table, "'gauge'", GaugedMove._fields, machine)
    return GaugedMove(
        read_name(section, "channel"), read_number(section, "hold_deg"), read_number(section, "by")
    )
