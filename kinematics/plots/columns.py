"""A table's columns as a person reads them. Files keep the names that programs rely on."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from kinematics.arrays import Array
from kinematics.model.handwheel import Handwheel
from kinematics.model.machine import Machine
from kinematics.model.quantity import SHAFT_ANGLE, Quantity

if TYPE_CHECKING:
    import pandas as pd

DIGITS = 5  # significant, of the largest value in a column
MAX_DECIMALS = 7  # so that a column of mere rounding errors shows zeros
ANGLE_DECIMALS = 9
PLANT_ANGLE = Quantity("plant_angle_deg", "Handwheel angle", "°")
# The columns that hold a place in the turn, with those that give it as a plant counts.
PLANT_COLUMNS = {
    SHAFT_ANGLE.name: PLANT_ANGLE,
    "start_deg": Quantity("plant_start_deg", "Start on the handwheel", "°"),
    "end_deg": Quantity("plant_end_deg", "End on the handwheel", "°"),
}


def with_plant_angles(table: pd.DataFrame, handwheel: Handwheel) -> pd.DataFrame:
    """Add the plant's angles after all the columns of a table, if the plant counts otherwise.

    >>> import pandas as pd
    >>> with_plant_angles(pd.DataFrame({"angle_deg": [0.0, 100.0]}), Handwheel(90)).to_dict("list")
    {'angle_deg': [0.0, 100.0], 'plant_angle_deg': [270.0, 10.0]}
    """
    if handwheel.is_standard:
        return table
    added = {
        # Rounded, or a hair below 0° would be written as 360°.
        plant.name: handwheel.plant_angle(table[name].astype(float)).round(ANGLE_DECIMALS) % 360
        for name, plant in PLANT_COLUMNS.items()
        if name in table
    }
    return table.assign(**added)


def column_title(machine: Machine, name: str) -> str:
    """Give the heading of a column of any of a machine's tables: its label and its unit.

    >>> from kinematics.machines import machine_named
    >>> column_title(machine_named("winder"), "eye_m_s2")
    'Eye acceleration (m/s²)'
    >>> column_title(machine_named("winder"), "pin_b_n")
    'Pin B (N)'
    >>> column_title(machine_named("winder"), "lay_deg")
    'Lay (°)'
    """
    return machine.quantity(name).title


def decimals(values: Array) -> int:
    """Give the decimals for a column: five digits of its largest value, less any that are all zero.

    >>> decimals(np.array([152.93117, 1e-10])), decimals(np.array([0.5, 359.5]))
    (2, 1)
    """
    finite = values[np.isfinite(values)]
    largest = np.abs(finite).max(initial=0)
    if largest == 0:
        return 0
    digits_before_point = math.floor(math.log10(largest)) + 1
    most = min(max(DIGITS - digits_before_point, 0), MAX_DECIMALS)
    for fewer in range(most):
        if (finite.round(fewer) == finite.round(most)).all():
            return fewer
    return most
