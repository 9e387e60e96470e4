"""A cam's measured lift, from rows that were typed or pasted, as a machine file lists it."""

import numpy as np

from kinematics.editor.edits import Row
from kinematics.errors import InputError
from kinematics.machine_file.lifts import MAX_ROWS
from kinematics.readers import Options, read
from kinematics.units import shown


def set_lift(driver: Row, typed: str) -> str:
    """The lift counts from shaft angle 0, wherever the gauge had its zero. Says what was read."""
    rocks, data = "slide" not in driver, typed.encode(errors="replace")
    found = read(data, Options(unit="deg" if rocks else "mm"))
    if own := found.gauge.unit:  # a unit in the header outranks the one that was assumed
        found = read(data)
        if found.angular != rocks:
            wanted = "the link's angle in degrees" if rocks else "the slide's travel in mm"
            raise InputError(f"This lift is in {own.name}, and the driver needs {wanted}.")
    if len(found.value) > MAX_ROWS:
        raise InputError(f"A cam's table has at most {MAX_ROWS:,} rows. Keep one turn of it.")
    zero = float(np.interp(0, found.angle_deg, found.value, period=360))
    angle = np.where(abs(found.angle_deg) > 360, found.angle_deg % 360, found.angle_deg)
    driver.pop("ratio", None)
    driver["cam"] = (np.column_stack([angle, found.value - zero]).round(6) + 0.0).tolist()
    counted = f"The lift counts from the reading at 0°, which is {shown(zero)}."
    return " ".join([found.summary, counted, *found.warnings[:3]])
