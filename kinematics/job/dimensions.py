"""How well the model's dimensions are known: measured to a stated ±, or calibrated on a master."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from kinematics.errors import InputError
from kinematics.model.settings import Value
from kinematics.units import exact

# A dimension that nobody has measured is taken to be right within this, in mm. Like every ± of a
# dimension, that is so many standard deviations.
ROUGH_MM = 1.5
SIGMAS = 3
UNITS = "mm", "°"  # only a length or an angle is a dimension
ACCURACY_LIMITS = 0.001, 20.0  # in mm or degrees: beyond these a ± is a slip in typing


@dataclass(frozen=True)
class Accuracy:
    """The ± to which the dimensions were measured. With neither field, nothing is stated."""

    overall_mm: float | None = None  # of every dimension that has no ± of its own
    by_dimension: Mapping[str, float] = field(default_factory=dict)  # in each one's own unit

    @property
    def is_stated(self) -> bool:
        """Whether anything is said about how well the dimensions are known."""
        return self.overall_mm is not None or bool(self.by_dimension)


def checked_accuracy(stated: float, subject: str) -> float:
    """Give a stated ± back, or raise an `InputError` that names the `subject` whose ± it is."""
    least, greatest = ACCURACY_LIMITS
    if not least <= stated <= greatest:
        raise InputError(
            f"The ± of {subject} must be from {exact(least)} to {exact(greatest)}, "
            f"not {exact(stated)}."
        )
    return stated


@dataclass(frozen=True)
class Master:
    """A machine that runs well, as the readings of one visit show it. Its sisters should be so.

    Curves fix only combinations of the dimensions, so their errors depend on each other.
    `uncertainty` is the lower Cholesky factor of their covariance, in the order of `dimensions`:
    row k has k + 1 numbers.
    """

    name: str
    revision: int  # of the saved visit that it was calibrated on
    date: str  # of that visit, as 2026-03-14
    settings: Mapping[str, Value]  # all that it was meant to have
    dimensions: Mapping[str, float]  # its lengths and angles as calibrated, adjustments included
    uncertainty: tuple[tuple[float, ...], ...]
    unread: tuple[str, ...] = ()  # the working parts and the heights that were not read on it
    to_read_again: tuple[str, ...] = ()  # those that its readings leave too much in doubt
