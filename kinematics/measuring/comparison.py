"""Readings set against the model as it stands. Only the gauge's zero is fitted."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kinematics.arrays import DEGREE, Array, half_turn
from kinematics.errors import InputError, listed
from kinematics.measuring.residuals import Folding, find_strays, fold, least_noise
from kinematics.model.channels import Channel
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.result import Result
from kinematics.model.run import Run
from kinematics.model.settings import Number, limit
from kinematics.units import exact, shown, unit_of, with_unit

# More readings than this are compared with a curve through so many points.
MOST_SOLVED = 7200
MOST_STRAYS_LISTED = 50
# How many times too large readings look when their unit is mistaken, and the likely cause.
MIX_UPS = {
    "mm": {
        1000: "µm read as mm, or mm read as m",
        100: "hundredths of a mm read as mm",
        25.4: "mm read as inches",
        1 / 25.4: "inches read as mm",
        1 / 1000: "m read as mm, or mm read as µm",
    },
    "°": {1 / DEGREE: "degrees read as radians", DEGREE: "radians read as degrees"},
}


def unit_of_channel(channel: Channel) -> str:
    return unit_of(channel.names[0])


def tolerance_of(channel: Channel) -> Number:
    """The tolerance of readings, declared as a setting so that it is checked like one."""
    return limit(f"tolerance_{channel.ending}", "Tolerance", Readings.tolerance, (0.0001, 100))


def other_channel_note(machine: Machine, channel: Channel, header: str) -> str:
    """A warning if a file's own header says that it holds another channel."""
    named = (each for each in machine.channels if each.names[0] == header.strip().lower())
    if (other := next(named, channel)) is channel:
        return ""
    return f"The column {other.names[0]} is taken as {channel.label}, not as {other.label}."


def positions(run: Run, channel: Channel, shaft_deg: Array) -> Array:
    """The channel of one set of settings, in mm or degrees, at any number of angles."""
    many = len(shaft_deg) > MOST_SOLVED
    at = np.linspace(0, 360, MOST_SOLVED + 1) if many else shaft_deg % 360
    values = np.broadcast_to(run.at(at[None] * DEGREE).channel(channel).value, (1, len(at)))[0]
    if channel.angular:
        values = (np.unwrap(values) if many else values) / DEGREE
    return np.asarray(np.interp(shaft_deg % 360, at, values) if many else values)


def shaft_angles(readings: Readings) -> Array:
    return np.asarray((readings.direction * readings.angle_deg + readings.shift_deg) % 360)


def unwrapped(channel: Channel, value: Array) -> Array:
    """An encoder on a rocking part may pass from 359° to 0°. This joins its readings up."""
    if not channel.angular or np.ptp(value) > 360:
        return value
    ring = np.sort(value)
    gaps = np.diff(ring)
    if not len(gaps) or gaps.max() <= 180:
        return value
    return np.where(value > ring[gaps.argmax()], value - 360, value)


@dataclass(frozen=True, eq=False)
class Comparison:
    """The arrays have an entry for each reading, and count as the model does."""

    channel: Channel
    readings: Readings
    shaft_deg: Array
    expected: Array
    residual: Array
    stray: Array
    zero: float  # what the gauge would show with the channel at 0

    @property
    def unit(self) -> str:
        return unit_of_channel(self.channel)

    @cached_property
    def folding(self) -> Folding:
        return fold(self.shaft_deg[~self.stray])

    @cached_property
    def differences(self) -> Array:
        """The mean residual at each folded angle."""
        return self.folding.mean(self.residual[~self.stray])

    @cached_property
    def spreads(self) -> Array:
        return self.folding.spread(self.residual[~self.stray])

    @property
    def rms(self) -> float:
        return float(np.sqrt(np.mean(self.residual[~self.stray] ** 2)))

    @property
    def worst(self) -> float:
        return float(np.abs(self.differences).max())

    @property
    def within(self) -> bool:
        return self.worst <= self.readings.tolerance

    @property
    def verdict(self) -> str:
        tolerance = with_unit(f"±{exact(self.readings.tolerance)}", self.unit)
        at = self.folding.angle_deg[np.abs(self.differences).argmax()] % 360
        words = (
            f"{'Within' if self.within else 'Outside'} the tolerance of {tolerance}: the readings "
            f"differ from the model by up to {self._amount(self.worst)}, at {at:.4g}°"
        )
        if self.stray.any():
            count = int(self.stray.sum())
            words += f", leaving out {count:,} stray reading{'s' * (count > 1)}"
        return f"{words}."

    @property
    def spread_note(self) -> str:
        if self.folding.counts.max() == 1:
            return ""
        return (
            f"The {len(self.residual):,} readings are folded into {len(self.differences)} angles "
            f"of one turn, and their means are judged. At one angle they spread by up to "
            f"{self._amount(self.spreads.max())}."
        )

    @property
    def stray_note(self) -> str:
        rows = np.flatnonzero(self.stray)
        named = [
            f"{with_unit(f'{self.readings.value[row]:.6g}', self.unit)} at "
            f"{self.readings.angle_deg[row]:.6g}°"
            for row in rows[:5]
        ]
        if len(rows) == 1:
            return (
                f"The reading of {named[0]} is a stray, {self._amount(abs(self.residual[rows[0]]))}"
                " from the model and unlike its neighbours. It is left out: read it again."
            )
        if len(rows) > len(named):
            named.append(f"{len(rows) - len(named):,} more")
        return f"These stray readings are left out: {listed(named)}." if named else ""

    @property
    def unit_doubt(self) -> str:
        """A warning if the readings' travel is that of the model in another unit."""
        expected = self.expected[~self.stray]
        modelled, measured = np.ptp(expected), np.ptp(expected + self.residual[~self.stray])
        if modelled < 1e-6 or np.ptp(self.readings.value) == 0:
            return ""
        for factor, cause in MIX_UPS[self.unit].items():
            if 0.6 < measured / modelled / factor < 1.6:
                return (
                    f"The readings span {shown(measured, self.unit)} and the model "
                    f"{shown(modelled, self.unit)}. Either the machine is that far off, or the "
                    f"unit is wrong: {cause}."
                )
        return ""

    def table(self) -> dict[str, Array]:
        """A row for each folded angle, and one for each of the first strays."""
        strays = np.flatnonzero(self.stray)[:MOST_STRAYS_LISTED]
        angle = np.append(self.folding.angle_deg.round(9) % 360, self.shaft_deg[strays])
        expected = np.append(self.folding.mean(self.expected[~self.stray]), self.expected[strays])
        difference = np.append(self.differences, self.residual[strays])
        state = np.where(np.abs(self.differences) <= self.readings.tolerance, "within", "outside")
        ending = self.channel.ending
        columns = {
            "angle_deg": angle,
            f"measured_{ending}": expected + difference,
            f"expected_{ending}": expected,
            f"difference_{ending}": difference,
            f"spread_{ending}": np.append(self.spreads, np.zeros(len(strays))),
            "readings": np.append(self.folding.counts, np.ones(len(strays), dtype=int)),
            "state": np.append(state, np.full(len(strays), "stray")),
        }
        order = np.argsort(angle, kind="stable")
        return {name: column[order] for name, column in columns.items()}

    def _amount(self, value: float) -> str:
        return with_unit(f"{value:.{3 if value < 0.1 else 2}f}", self.unit)


def compare(result: Result, readings: Readings, stray: Array | None = None) -> Comparison:
    """`stray` marks the readings to leave out, if a fit has already found them."""
    return compare_run(result.run, readings, stray)


def compare_run(run: Run, readings: Readings, stray: Array | None = None) -> Comparison:
    channel = run.machine.channel(readings.channel)
    if not len(readings.value):
        raise InputError("There are no readings to compare.")
    shaft = shaft_angles(readings)
    expected = positions(run, channel, shaft)
    apart = readings.sign * unwrapped(channel, readings.value) - expected
    if channel.angular and np.ptp(expected) > 180:
        apart = apart[0] + half_turn(apart - apart[0])
    if stray is None:
        stray = find_strays(shaft, apart, least_noise(readings.value))
    zero = float(apart[~stray].mean())
    return Comparison(channel, readings, shaft, expected, apart - zero, stray, readings.sign * zero)
