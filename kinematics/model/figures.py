"""A figure is one number about the whole cycle."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING

from kinematics.arrays import Numbers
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
