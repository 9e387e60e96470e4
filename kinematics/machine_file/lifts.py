"""The `cam` of a driver: its sections, or its table of measured lift."""

from typing import Any

import numpy as np

from kinematics.arrays import DEGREE, Array
from kinematics.cams.laws import LAWS, POLYDYNE, Law, polydyne
from kinematics.cams.measured import MeasuredLift
from kinematics.cams.sections import CamMove, Sections
from kinematics.errors import quoted
from kinematics.machine_file import schema
from kinematics.machine_file.entries import ANY_ANGLE, FileSection, number_in

MAX_SECTIONS = 48
MAX_ROWS = 3601  # one for each tenth of a degree, with both 0° and 360°
MAX_GAP_DEG = 30  # between the rows of a table; across a wider gap the spline would be a guess
ROUNDING = 1e-6  # differences below this, in degrees or mm, come from the arithmetic
DEGREES_A_SECOND_PER_RPM = 6

Lift = Sections | MeasuredLift


def lift_of(driver: FileSection, limits: tuple[float, float], speed_rpm: float) -> Lift:
    """Read a driver's cam.

    Its travel and the `limits` of that are in mm for a slide, and in degrees for a link.
    A polydyne law is shaped for `speed_rpm`.
    """
    cam = driver.table["cam"]
    if not isinstance(cam, list) or not cam:
        raise driver.value_error(
            "cam", "a list of sections, each as { over_deg = 120, to = 20 }, or of [angle, lift]"
        )
    if isinstance(cam[0], list):
        return _read_table(driver, cam, limits)
    return _read_sections(driver, cam, limits, speed_rpm)


def _read_sections(
    driver: FileSection, tables: list[Any], limits: tuple[float, float], speed_rpm: float
) -> Sections:
    if len(tables) > MAX_SECTIONS:
        raise driver.error(f"A cam has at most {MAX_SECTIONS} sections. Give a table instead.")
    moves = []
    start_deg = 0.0
    level = 0.0
    for number, table in enumerate(tables, start=1):
        section = FileSection(table, driver.where._replace(detail=f"cam section {number}"))
        section.allow_only(*schema.CAM_SECTION_KEYS)
        over_deg = section.number("over_deg", (0.1, 360))
        next_level = section.number("to", limits, default=level)
        law = _read_law(section, seconds=over_deg / (DEGREES_A_SECOND_PER_RPM * speed_rpm))
        if next_level != level:
            moves.append(CamMove(start_deg * DEGREE, over_deg * DEGREE, next_level - level, law))
        start_deg += over_deg
        level = next_level
    if abs(start_deg - 360) > ROUNDING:
        raise driver.error(f"The cam's sections add up to {start_deg:.10g}°. Make them 360°.")
    if level:
        raise driver.error(f"The cam ends at {level:g}. Give its last move to = 0.")
    if not moves:
        raise driver.error("The cam only dwells. Give a section a lift, such as to = 20.")
    return Sections(tuple(moves))


def _read_law(section: FileSection, seconds: float) -> Law:
    """The law of a section that lasts so long. Its name may have spaces for its dashes."""
    words = section.text("law", schema.DEFAULT_LAW).replace("_", " ").split()
    name = section.resolve("-".join(words), "law", schema.CHOICES["law"])
    if name == POLYDYNE:
        return polydyne(section.number("natural_hz", (0.1, 100_000)) * seconds)
    return LAWS[name]


def _read_table(driver: FileSection, rows: list[Any], limits: tuple[float, float]) -> MeasuredLift:
    if len(rows) > MAX_ROWS:
        raise driver.error(f"A cam's table has at most {MAX_ROWS:,} rows. Thin it out.")
    pairs = [_read_row(driver, number, row, limits) for number, row in enumerate(rows, start=1)]
    angle_deg, lift = np.array(pairs).T
    _check_gaps(driver, angle_deg)
    if np.ptp(lift) < ROUNDING:
        raise driver.error("The cam's table has one lift in every row, so nothing would move.")
    smoothed = MeasuredLift(angle_deg * DEGREE, lift)
    outlier = smoothed.find_outlier()
    if outlier is not None:
        raise driver.error(
            f"The cam's lift of {lift[outlier]:g} at {angle_deg[outlier]:g}° lies far off a smooth "
            "curve through the others. Correct that row, or leave it out."
        )
    return smoothed


def _read_row(
    driver: FileSection, number: int, row: object, limits: tuple[float, float]
) -> tuple[float, float]:
    if isinstance(row, list) and len(row) == 2:
        angle_deg = number_in(row[0], ANY_ANGLE)
        lift = number_in(row[1], limits)
        if angle_deg is not None and lift is not None:
            return angle_deg, lift
    raise driver.error(
        f"Row {number} of the cam's table is {quoted(row)}. Write [angle, lift], with the "
        f"angle within 360° and the lift within {limits[1]:g} of 0."
    )


def _check_gaps(driver: FileSection, angle_deg: Array) -> None:
    ordered = np.sort(angle_deg % 360)
    gaps = np.diff(ordered, append=ordered[0] + 360)
    if gaps.max() > MAX_GAP_DEG + ROUNDING:
        start = ordered[gaps.argmax()]
        raise driver.error(
            f"The cam's table has no row between {start:g}° and {start + gaps.max():g}°. Give one "
            f"at least every {MAX_GAP_DEG}° round the whole turn, through the dwells too."
        )
