"""A named number together with its unit."""

from typing import NamedTuple

from kinematics.units import ending_of, unit_of


class Quantity(NamedTuple):
    """What a column of a table holds: its name in files, its label on the page, and its unit.

    >>> Quantity("lay_deg", "Lay", "°").title, Quantity("turns", "Turns").title
    ('Lay (°)', 'Turns')
    """

    name: str
    label: str
    unit: str = ""

    @property
    def title(self) -> str:
        """The heading of the column on a page or in a report."""
        return f"{self.label} ({self.unit})" if self.unit else self.label


def undeclared(name: str) -> Quantity:
    """Make the best of a column that its table does not declare, from its name alone.

    >>> undeclared("peak_force_n").title
    'Peak force (N)'
    """
    unit = unit_of(name)
    words = name.removesuffix(ending_of(unit)).replace("_", " ")
    return Quantity(name, words.capitalize(), unit)


SHAFT_ANGLE = Quantity("angle_deg", "Shaft angle", "°")
