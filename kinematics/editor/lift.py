"""A cam's measured lift, from rows that were typed or pasted, as a machine file lists it."""

import numpy as np

from kinematics.editor.content import Row
from kinematics.errors import InputError
from kinematics.machine_file.lifts import MAX_ROWS
from kinematics.readers import Options, Understood, read
from kinematics.units import shown

MAX_WARNINGS = 3  # of the reader's, in the remark


def set_lift(driver: Row, typed: str) -> str:
    """Give a driver a table of lift, and say what was read.

    The lift counts from shaft angle 0, wherever the gauge had its zero.
    """
    readings = _read_lift(typed, angular="slide" not in driver)
    if len(readings.value) > MAX_ROWS:
        raise InputError(f"A cam's table has at most {MAX_ROWS:,} rows. Keep one turn of it.")
    angle_deg = readings.angle_deg
    zero = float(np.interp(0, angle_deg, readings.value, period=360))
    within_a_turn = np.where(abs(angle_deg) > 360, angle_deg % 360, angle_deg)
    table = np.column_stack([within_a_turn, readings.value - zero]).round(6) + 0.0  # no −0.0
    driver.pop("ratio", None)
    driver["cam"] = table.tolist()
    counted = f"The lift counts from the reading at 0°, which is {shown(zero)}."
    return " ".join([readings.summary, counted, *readings.warnings[:MAX_WARNINGS]])


def _read_lift(typed: str, angular: bool) -> Understood:
    data = typed.encode(errors="replace")
    readings = read(data, Options(unit="deg" if angular else "mm"))
    header_unit = readings.gauge.unit
    if not header_unit:
        return readings
    # A unit in the header outranks the one that was assumed.
    readings = read(data)
    if readings.angular != angular:
        wanted = "the link's angle in degrees" if angular else "the slide's travel in mm"
        raise InputError(f"This lift is in {header_unit.name}, and the driver needs {wanted}.")
    return readings
