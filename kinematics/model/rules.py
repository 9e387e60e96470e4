"""A rule refuses settings that cannot work together."""

from collections.abc import Callable
from dataclasses import dataclass

from kinematics.arrays import Numbers
from kinematics.model.settings import Values


@dataclass(frozen=True)
class Rule:
    """A condition on the settings alone.

    `broken` is true for each variant that breaks it. `explain` gets the settings of one such
    variant, and says what to change.
    """

    broken: Callable[[Values], Numbers]
    explain: Callable[[Values], str]
