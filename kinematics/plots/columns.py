"""A table's columns as a person reads them. Files keep the names that programs rely on."""

import math

import numpy as np

from kinematics.arrays import Array
from kinematics.model.machine import Machine

DIGITS = 5  # significant, of the largest value in a column
MAX_DECIMALS = 7  # so that a column of mere rounding errors shows zeros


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
