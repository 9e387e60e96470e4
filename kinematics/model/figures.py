"""A figure is one number about the whole cycle."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass

from kinematics.arrays import DEGREE, Numbers
from kinematics.model.memo import once
from kinematics.model.run import Run
from kinematics.model.samples import Extreme
from kinematics.units import UNSTATED, stated_unit


@dataclass(frozen=True)
class Figure:
    """A named number about the cycle, such as a stroke.

    `compute` gives one value in `unit` for each variant, or NaN where the figure does not exist.
    """

    name: str
    label: str
    compute: Callable[[Run], Numbers]
    _: KW_ONLY
    unit: str = UNSTATED
    help: str = ""
    at: str = ""  # the figure that holds the angle where this one occurs
    place: bool = False  # a place in the turn, where 359° lies beside 0°

    def __post_init__(self) -> None:
        object.__setattr__(self, "unit", stated_unit(self.unit, self.name))


def extreme_figures(
    name: str,
    at: str,
    label: str,
    find: Callable[[Run], Extreme],
    help: str = "",
    *,
    unit: str = UNSTATED,
) -> list[Figure]:
    """Declare two figures: an extreme of the turn, and the first angle at which it occurs."""
    found = once(find)
    return [
        Figure(name, label, lambda run: found(run).value, unit=unit, at=at, help=help),
        Figure(at, f"{label} at", lambda run: found(run).angle / DEGREE, unit="°", place=True),
    ]
