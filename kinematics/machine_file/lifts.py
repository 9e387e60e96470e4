"""The `cam` of a driver: its sections, or its table of measured lift."""

from typing import Any

import numpy as np

from kinematics.arrays import DEGREE
from kinematics.cams.laws import LAW_LABELS, LAWS, POLYDYNE, Law, polydyne
from kinematics.cams.measured import MeasuredLift
from kinematics.cams.sections import CamMove, Sections
from kinematics.errors import quoted
from kinematics.machine_file.entries import ANY_ANGLE, FileSection, number_in

MAX_SECTIONS, MAX_ROWS = 48, 3601
WIDEST_GAP_DEG = 30

Lift = Sections | MeasuredLift


def lift_of(driver: FileSection, limits: tuple[float, float], speed_rpm: float) -> Lift:
    """The travel is in the file's own unit: mm, or degrees."""
    cam = driver.table["cam"]
    if not isinstance(cam, list) or not cam:
        raise driver.wrong(
            "cam", "a list of sections, each as { over_deg = 120, to = 20 }, or of [angle, lift]"
        )
    if isinstance(cam[0], list):
        return _table(driver, cam, limits)
    if len(cam) > MAX_SECTIONS:
        raise driver.fault(f"A cam has at most {MAX_SECTIONS} sections. Give a table instead.")
    moves, start, level = [], 0.0, 0.0
    for number, table in enumerate(cam, start=1):
        section = FileSection(table, f"{driver.where}, cam section {number}")
        section.only("over_deg", "to", "law", "natural_hz")
        over, to = section.number("over_deg", (0.1, 360)), section.number("to", limits, level)
        law = _law(section, over / (6 * speed_rpm))
        if to != level:
            moves.append(CamMove(start * DEGREE, over * DEGREE, to - level, law))
        start, level = start + over, to
    if abs(start - 360) > 1e-6:
        raise driver.fault(f"The cam's sections add up to {start:.10g}°. Make them 360°.")
    if level:
        raise driver.fault(f"The cam ends at {level:g}. Give its last move to = 0.")
    if not moves:
        raise driver.fault("The cam only dwells. Give a section a lift, such as to = 20.")
    return Sections(tuple(moves))


def _law(section: FileSection, seconds: float) -> Law:
    typed = "-".join(section.text("law", "cycloidal").replace("_", " ").split())
    name = section.known(typed, "law", LAW_LABELS)
    if name == POLYDYNE:
        return polydyne(section.number("natural_hz", (0.1, 100_000)) * seconds)
    return LAWS[name]


def _table(driver: FileSection, rows: list[Any], limits: tuple[float, float]) -> MeasuredLift:
    if len(rows) > MAX_ROWS:
        raise driver.fault(f"A cam's table has at most {MAX_ROWS:,} rows. Thin it out.")
    for number, row in enumerate(rows, start=1):
        cells = zip(row, (ANY_ANGLE, limits), strict=False) if isinstance(row, list) else ()
        if sum(number_in(*cell) is not None for cell in cells) != 2 or len(row) != 2:
            raise driver.fault(
                f"Row {number} of the cam's table is {quoted(row)}. Write [angle, lift], with the "
                f"angle within 360° and the lift within {limits[1]:g} of 0."
            )
    angle, lift = np.array([[number_in(cell, (-np.inf, np.inf)) for cell in it] for it in rows]).T
    ordered = np.sort(angle % 360)
    gaps = np.diff(ordered, append=ordered[0] + 360)
    if gaps.max() > WIDEST_GAP_DEG + 1e-6:
        start = ordered[gaps.argmax()]
        raise driver.fault(
            f"The cam's table has no row between {start:g}° and {start + gaps.max():g}°. Give one "
            f"at least every {WIDEST_GAP_DEG}° round the whole turn, through the dwells too."
        )
    if np.ptp(lift) < 1e-6:
        raise driver.fault("The cam's table has one lift in every row, so nothing would move.")
    smooth = MeasuredLift(angle * DEGREE, lift)
    if (worst := smooth.stray()) is not None:
        raise driver.fault(
            f"The cam's lift of {lift[worst]:g} at {angle[worst]:g}° lies far off a smooth "
            "curve through the others. Correct that row, or leave it out."
        )
    return smooth
