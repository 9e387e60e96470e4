"""Readings set against the model, in a band that allows for the errors of a sound machine."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from kinematics.arrays import DEGREE, Array, half_turn
from kinematics.errors import listed
from kinematics.inference.error_model import ErrorModel, Hypothesis
from kinematics.inference.evidence import Posterior, linearise, marginal_likelihood
from kinematics.inference.residuals import Folding, find_outliers, fold
from kinematics.inference.search import explains_readings, rank_hypotheses
from kinematics.measuring.inputs import build_error_model
from kinematics.model.channels import Channel
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.result import Result
from kinematics.model.run import Run
from kinematics.model.settings import Number, limit
from kinematics.units import exact, shown, unit_of, with_unit

# More readings than this are compared with a curve through so many points.
MAX_SOLVED = 7200
MAX_STRAYS_LISTED = 50
BAND_SIGMAS = 3.5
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
    many = len(shaft_deg) > MAX_SOLVED
    at = np.linspace(0, 360, MAX_SOLVED + 1) if many else shaft_deg % 360
    values = np.broadcast_to(run.at(at[None] * DEGREE).channel(channel).value, (1, len(at)))[0]
    if channel.angular:
        values = (np.unwrap(values) if many else values) / DEGREE
    return np.asarray(np.interp(shaft_deg % 360, at, values) if many else values)


@dataclass(frozen=True, eq=False)
class Comparison:
    """The arrays have an entry for each reading, and count as the model does."""

    channel: Channel
    readings: Readings
    shaft_deg: Array
    expected: Array
    residual: Array
    stray: Array  # left out, for whatever cause
    zero: float  # what the gauge would show with the channel at 0
    stopped: Array  # left out as the gauge stood at its end stop
    errors: Array  # as much of the residual as building, play and mounting account for
    noise: Array  # its standard deviation, which grows with the curve's slope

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

    @cached_property
    def band(self) -> tuple[Array, Array]:
        """The lowest and highest difference that is allowed at each folded angle."""
        kept, folding = ~self.stray, self.folding
        errors, left = folding.mean(self.errors[kept]), (self.residual - self.errors)[kept]
        scatter = np.mean((left - folding.mean(left)[folding.group]) ** 2) / folding.counts
        reach = self.readings.tolerance + BAND_SIGMAS * np.sqrt(
            folding.mean(self.noise[kept] ** 2) + 2 * scatter
        )
        return np.minimum(errors, 0) - reach, np.maximum(errors, 0) + reach

    @property
    def beyond(self) -> Array:
        low, high = self.band
        return np.asarray(np.maximum(low - self.differences, self.differences - high))

    @property
    def within(self) -> bool:
        return bool(self.beyond.max() <= 0)

    @property
    def verdict(self) -> str:
        tolerance = with_unit(f"±{exact(self.readings.tolerance)}", self.unit)
        at = (np.abs(self.differences) if self.within else self.beyond).argmax()
        apart, (low, high) = self.differences[at], self.band
        words = (
            f"{'Within' if self.within else 'Outside'} the tolerance of {tolerance} and the usual "
            f"errors of building and measuring: at {self.folding.angle_deg[at] % 360:.4g}° the "
            f"readings differ from the model by {self._amount(abs(apart))}, where "
            f"{self._amount(high[at] if apart > 0 else -low[at])} is allowed"
        )
        if self.stray.any():
            count = int(self.stray.sum())
            words += f", leaving out {count:,} reading{'s' * (count > 1)}"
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
        rows = np.flatnonzero(self.stray & ~self.stopped)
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
    def stop_note(self) -> str:
        if not self.stopped.any():
            return ""
        level = np.quantile(self.readings.value[self.stopped], 0.5, method="lower")
        return (
            f"The gauge reached its end stop: {self.stopped.sum():,} readings stay at about "
            f"{with_unit(f'{level:.2f}', self.unit)} while the part moves on. They are left out."
        )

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
        strays = np.flatnonzero(self.stray)[:MAX_STRAYS_LISTED]
        angle = np.append(self.folding.angle_deg.round(9) % 360, self.shaft_deg[strays])
        expected = np.append(self.folding.mean(self.expected[~self.stray]), self.expected[strays])
        difference = np.append(self.differences, self.residual[strays])
        state = np.where(self.beyond <= 0, "within", "outside")
        ending = self.channel.ending
        columns = {
            "angle_deg": angle,
            f"measured_{ending}": expected + difference,
            f"expected_{ending}": expected,
            f"difference_{ending}": difference,
            f"spread_{ending}": np.append(self.spreads, np.zeros(len(strays))),
            "readings": np.append(self.folding.counts, np.ones(len(strays), dtype=int)),
            "state": np.append(state, np.where(self.stopped[strays], "end stop", "stray")),
            f"allowed_low_{ending}": np.append(self.band[0], np.full(len(strays), np.nan)),
            f"allowed_high_{ending}": np.append(self.band[1], np.full(len(strays), np.nan)),
        }
        order = np.argsort(angle, kind="stable")
        return {name: column[order] for name, column in columns.items()}

    def _amount(self, value: float) -> str:
        return with_unit(f"{value:.{3 if value < 0.1 else 2}f}", self.unit)


def compare(result: Result, readings: Readings, stray: Array | None = None) -> Comparison:
    """`stray` marks the readings to leave out, in place of those that are found to be strays."""
    found = rank_hypotheses(
        build_error_model(result.machine, result.settings, readings, align=False)
    )
    return comparisons(found.model, found.faults[0].best, result.run, stray)[0]


def comparisons(
    model: ErrorModel, scored: Posterior, run: Run, stray: Array | None = None
) -> list[Comparison]:
    """Each gauge against `run`, allowing for the errors that were found beside any fault."""
    told, credible, found = scored.told, explains_readings(model, scored), []
    if not credible:
        scored = marginal_likelihood(
            model, linearise(model, Hypothesis((), told.mountings)), std_updates=0
        )
    off = Run(run.machine, model.trials.moved(model.off(told)))
    for index, (gauge, rows) in enumerate(zip(model.gauges, model.rows, strict=True)):
        if gauge.earlier:
            continue
        (shift, direction, sign), channel, point = (
            told.mountings[index],
            gauge.channel,
            gauge.row_point,
        )
        if model.align:
            shift = float(half_turn(shift + told.weight("shift", index) + told.weight("mark")))
        readings = replace(gauge.readings, shift_deg=shift, direction=direction, sign=sign)
        shaft = (direction * gauge.row_deg + shift) % 360
        expected = positions(run, channel, shaft)
        apart = sign * gauge.row_value - expected
        errors = sign * (gauge.value - scored.miss[rows])
        errors = (errors - positions(off, channel, direction * gauge.angle_deg + shift))[point]
        if channel.angular and np.ptp(expected) > 180:
            apart, errors = (each[0] + half_turn(each - each[0]) for each in (apart, errors))
        stopped = (gauge.stopped[point] != 0) & (point >= 0)
        left_out = (point < 0) | scored.stray[rows][point] | stopped
        if not credible:
            errors, left_out = 0 * shaft, find_outliers(shaft, apart, gauge.floor) | stopped
        left_out = left_out if stray is None else stray
        zero, errors = float(apart[~left_out].mean()), errors - errors[~left_out].mean()
        noise = np.sqrt(scored.variance[rows])[point]
        found.append(
            Comparison(
                channel, readings, shaft, expected, apart - zero, left_out, sign * zero,
                stopped & left_out, errors, noise,
            )
        )  # fmt: skip
    return found
