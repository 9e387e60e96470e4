"""What the cycle table holds: channels, each with its rates and figures, and further columns."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, Numbers
from kinematics.jet import Jet
from kinematics.linkage import FRAME
from kinematics.model.figures import Figure, extreme_figures
from kinematics.model.quantity import Quantity
from kinematics.model.run import Run, State
from kinematics.units import UNSTATED, ending_of, stated_unit

# Of the position, the velocity and the acceleration.
LINEAR_UNITS = "mm", "m/s", "m/s²"
ANGULAR_UNITS = "°", "rad/s", "rad/s²"
METRES_PER_MM = 1e-3


class GaugePlace(NamedTuple):
    """Where a gauge sits: at a point of a link, or with no point on the link's angle."""

    link: str
    point: str = ""
    way: Callable[[State], Numbers] = lambda state: 1  # the direction in which the gauge counts up
    against: str = FRAME  # the link that holds the gauge


def along(link: str, point: str, way: complex) -> GaugePlace:
    """Declare a gauge on the frame. The `way` 1 reads to the right, and 1j upwards."""
    return GaugePlace(link, point, lambda state: way)


@dataclass(frozen=True, eq=False)
class Channel:
    """The motion of one part. It fills three columns: position, velocity and acceleration.

    `read` gives the position in mm or radians, with its derivatives by shaft angle.

    >>> Channel("needle", "Needle", lambda state: state.motion.travel("needle bar")).names
    ('needle_mm', 'needle_m_s', 'needle_m_s2')
    """

    name: str
    label: str
    read: Callable[[State], Jet]
    _: KW_ONLY
    angular: bool = False
    shown: bool = True  # in the cycle diagram, until the user chooses
    links: tuple[str, ...] = ()  # drawn in the channel's colour
    like: str = ""  # another channel of the same part, whose colour this one shares
    gauge_place: GaugePlace | None = None
    path: tuple[str, ...] = ()  # the points, if it is the length of a thread that runs through them

    @property
    def units(self) -> tuple[str, ...]:
        """The units of its three columns."""
        return ANGULAR_UNITS if self.angular else LINEAR_UNITS

    @property
    def unit(self) -> str:
        """The unit of its position, in which a gauge reads it."""
        return self.units[0]

    @property
    def ending(self) -> str:
        """What ends the name of a column of its positions."""
        return "deg" if self.angular else "mm"

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The names of its three columns."""
        return tuple(self.name + ending_of(unit) for unit in self.units)

    @property
    def quantities(self) -> tuple[Quantity, ...]:
        """Its three columns, with their labels and units."""
        labels = self.label, f"{self.label} velocity", f"{self.label} acceleration"
        return tuple(map(Quantity, self.names, labels, self.units))

    def _scales(self, run: Run) -> tuple[Numbers, Numbers, Numbers]:
        """The factors from derivatives by shaft angle to the units of the three columns."""
        position, rate = (1 / DEGREE, 1.0) if self.angular else (1.0, METRES_PER_MM)
        return position, rate * run.omega, rate * run.omega**2

    def fill(self, state: State) -> list[Numbers]:
        """Give its three columns in their units. Each broadcasts to (variants, angles)."""
        jet = state.channel(self)
        position, velocity, acceleration = self._scales(state.run)
        return [jet.value * position, jet.first * velocity, jet.second * acceleration]

    @property
    def figures(self) -> list[Figure]:
        """Its stroke or swing, its peak speed and its peak acceleration."""

        def extent(run: Run) -> Numbers:
            value = run.sampled_state.channel(self).value
            return _swing(run, value) if self.angular else run.samples.range(value)

        word = "swing" if self.angular else "stroke"
        name = f"{self.name}_{word}_{self.ending}"
        whole = Figure(name, f"{self.label} {word}", extent, unit=self.unit)
        return [whole, *self._peak(1, "speed"), *self._peak(2, "acceleration")]

    def _peak(self, order: int, word: str) -> list[Figure]:
        def curve(run: Run) -> Numbers:
            return run.sampled_state.channel(self).parts[order] * self._scales(run)[order]

        unit = self.units[order]
        name = f"{self.name}_peak{ending_of(unit)}"
        at = f"{self.name}_peak_{word}_at_deg"
        return peak_figures(name, at, f"{self.label} peak {word}", curve, unit=unit)


@dataclass(frozen=True, eq=False)
class Column:
    """A further column of the cycle, which has no rates. `read` gives it in `unit`."""

    name: str
    label: str
    read: Callable[[State], Numbers]
    _: KW_ONLY
    unit: str = UNSTATED
    shown: bool = False
    links: tuple[str, ...] = ()
    like: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "unit", stated_unit(self.unit, self.name))

    @property
    def names(self) -> tuple[str, ...]:
        """Its one name, in the form in which a channel gives its three."""
        return (self.name,)

    @property
    def units(self) -> tuple[str, ...]:
        """Its one unit, in the same form."""
        return (self.unit,)

    @property
    def quantities(self) -> tuple[Quantity, ...]:
        """Its one quantity, in the same form."""
        return (Quantity(self.name, self.label, self.unit),)

    def fill(self, state: State) -> list[Numbers]:
        """Give its one column, which broadcasts to (variants, angles)."""
        return [self.read(state)]


def _swing(run: Run, angle: Numbers) -> Numbers:
    """The range of an angle in degrees, wherever it starts again. A full turn has no swing."""
    angle = np.unwrap(run.samples.spread(angle))
    comes_back = np.abs(angle[:, -1] - angle[:, 0]) < np.pi
    return np.where(comes_back, run.samples.range(angle / DEGREE), np.nan)


def peak_figures(
    name: str, at: str, label: str, curve: Callable[[Run], Numbers], *, unit: str = UNSTATED
) -> list[Figure]:
    """Declare the greatest magnitude of a curve, and the first angle at which it occurs.

    `curve` gives its values at the angles of `run.samples`.
    """
    return extreme_figures(name, at, label, lambda run: run.samples.peak(curve(run)), unit=unit)
