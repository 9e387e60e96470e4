"""Numbers as they stand in a printed table, where the unit is in the heading."""

import math

from kinematics.units import shown


def decimals_in(number: str) -> int:
    """Count the digits after the point of a bare number.

    >>> decimals_in("6.10"), decimals_in("6")
    (2, 0)
    """
    return len(number.partition(".")[2])


def with_decimals(value: float, decimals: int) -> str:
    """Write a number with so many decimals, and never as a negative zero.

    >>> with_decimals(6.1, 2), with_decimals(-0.001, 2)
    ('6.10', '0.00')
    """
    return f"{round(value, decimals) + 0.0:.{decimals}f}"


def bare_number(value: float, unit: str) -> str:
    """Write a value with the digits that `shown` gives it in this unit, but without the unit.

    >>> bare_number(152.9312, "mm"), bare_number(21.039, "°")
    ('152.9', '21.0')
    """
    if unit == "°" and math.isfinite(value):
        return with_decimals(value, 1 if abs(value) >= 10 else 2)
    return shown(value)
