"""What the cycle table holds: channels, each with its rates and figures, and further columns."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, Numbers
from kinematics.jet import Jet
from kinematics.linkage import FRAME
from kinematics.model.figures import Figure, extreme_figures

if TYPE_CHECKING:
    from kinematics.model.run import Run, State


class Seat(NamedTuple):
    """Where a gauge sits: at a point of a link, or with no point on the link's angle."""

    link: str
    point: str = ""
    way: Callable[[State], Numbers] = lambda state: 1  # in which the gauge counts up
    against: str = FRAME  # what holds the gauge


def along(link: str, point: str, way: complex) -> Seat:
    """A gauge on the frame: 1 reads to the right, and 1j upwards."""
    return Seat(link, point, lambda state: way)


@dataclass(frozen=True, eq=False)
class Channel:
    """The motion of one part: `read` gives it in mm or radians, by shaft angle."""

    name: str
    label: str
    read: Callable[[State], Jet]
    _: KW_ONLY
    angular: bool = False
    shown: bool = True  # in the cycle diagram, until the user chooses
    links: tuple[str, ...] = ()  # drawn in the channel's colour
    like: str = ""  # another channel of the same part, whose colour this one shares
    seat: Seat | None = None

    @property
    def ending(self) -> str:
        """What ends the name of a column of its positions."""
        return "deg" if self.angular else "mm"

    @cached_property
    def names(self) -> tuple[str, ...]:
        rates = ("rad_s", "rad_s2") if self.angular else ("m_s", "m_s2")
        return tuple(f"{self.name}_{ending}" for ending in (self.ending, *rates))

    def _scales(self, run: Run) -> tuple[Numbers, Numbers, Numbers]:
        position, rate = (1 / DEGREE, 1.0) if self.angular else (1.0, 1e-3)
        return position, rate * run.omega, rate * run.omega**2

    def fill(self, state: State) -> list[Numbers]:
        jet, (position, velocity, acceleration) = state.channel(self), self._scales(state.run)
        return [jet.value * position, jet.first * velocity, jet.second * acceleration]

    @property
    def figures(self) -> list[Figure]:
        def extent(run: Run) -> Numbers:
            value = run.surveyed.channel(self).value
            return _swing(run, value) if self.angular else run.survey.range(value)

        name, word = ("swing_deg", "swing") if self.angular else ("stroke_mm", "stroke")
        whole = Figure(f"{self.name}_{name}", f"{self.label} {word}", extent)
        return [whole, *self._peak(1, "speed"), *self._peak(2, "acceleration")]

    def _peak(self, order: int, word: str) -> list[Figure]:
        def curve(run: Run) -> Numbers:
            return run.surveyed.channel(self).parts[order] * self._scales(run)[order]

        name = f"{self.name}_peak{self.names[order].removeprefix(self.name)}"
        return peak_figures(
            name, f"{self.name}_peak_{word}_at_deg", f"{self.label} peak {word}", curve
        )


@dataclass(frozen=True, eq=False)
class Column:
    """A further column of the cycle: `read` gives it in the unit that ends its name."""

    name: str
    label: str
    read: Callable[[State], Numbers]
    _: KW_ONLY
    shown: bool = False
    links: tuple[str, ...] = ()
    like: str = ""

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name,)

    def fill(self, state: State) -> list[Numbers]:
        return [self.read(state)]


def _swing(run: Run, angle: Numbers) -> Numbers:
    """In degrees, wherever the angle starts again. A link that turns fully has none."""
    angle = np.unwrap(run.survey.spread(angle))
    comes_back = np.abs(angle[:, -1] - angle[:, 0]) < np.pi
    return np.where(comes_back, run.survey.range(angle / DEGREE), np.nan)


def peak_figures(name: str, at: str, label: str, curve: Callable[[Run], Numbers]) -> list[Figure]:
    """The greatest magnitude of a surveyed curve, and the first angle at which it occurs."""
    return extreme_figures(name, at, label, lambda run: run.survey.peak(curve(run)))
