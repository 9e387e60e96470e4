"""A figure is one number about the whole cycle."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING

from kinematics.arrays import DEGREE, Numbers
from kinematics.model.memo import once
from kinematics.model.survey import Extreme
from kinematics.units import unit_of

if TYPE_CHECKING:
    from kinematics.model.run import Run


@dataclass(frozen=True)
class Figure:
    """`compute` gives one value for each member, or NaN where the figure does not exist."""

    name: str
    label: str
    compute: Callable[[Run], Numbers]
    _: KW_ONLY
    help: str = ""
    at: str = ""  # the figure that holds the angle where this one occurs
    place: bool = False  # a place in the turn, where 359° lies beside 0°

    @property
    def unit(self) -> str:
        return unit_of(self.name)


def extreme_figures(
    name: str, at: str, label: str, find: Callable[[Run], Extreme], help: str = ""
) -> list[Figure]:
    """An extreme of the turn, and the first angle at which it occurs."""
    found = once(find)
    return [
        Figure(name, label, lambda run: found(run).value, at=at, help=help),
        Figure(at, f"{label} at", lambda run: found(run).angle / DEGREE, place=True),
    ]
