"""One gauge's readings against the model, in a band that allows for a sound machine's errors."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kinematics.arrays import DEGREE, Array
from kinematics.errors import listed
from kinematics.inference.residuals import Folding, fold
from kinematics.inference.trials import NO_EFFECT
from kinematics.model.channels import Channel
from kinematics.model.readings import Readings
from kinematics.units import exact, shown, with_unit

# Normal noise passes this many standard deviations once in 2,000 readings, or in 60 turns by hand.
BAND_SIGMAS = 3.5
MAX_STRAYS_LISTED = 50  # in the table
MAX_STRAYS_NAMED = 5  # in the sentence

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
# The travel must match such a factor within these ratios. They are wide, as a fault may add to it.
MIX_UP_RATIOS = 0.6, 1.6


@dataclass(frozen=True, eq=False)
class Comparison:
    """One gauge's readings against the model.

    The fields that are arrays have an entry for each reading, and count as the model does, in mm
    or degrees. What is judged is their mean at each angle of the folded turn. *Stray* is the
    fitter's word for an outlier.
    """

    channel: Channel
    readings: Readings  # with the mounting that was found
    shaft_deg: Array
    expected: Array  # the model's value
    residual: Array  # the reading less that, and less the gauge's zero
    stray: Array  # left out, as an outlier or at an end stop
    zero: float  # what the gauge would show with the channel at 0
    stopped: Array  # left out as the gauge stood at its end stop
    errors: Array  # as much of the residual as building, play and mounting account for
    noise: Array  # the standard deviation of the rest, which grows with the curve's slope

    @property
    def unit(self) -> str:
        """The unit of the readings."""
        return self.channel.unit

    @cached_property
    def folding(self) -> Folding:
        """The readings that are not left out, grouped by their angle in the turn."""
        return fold(self.shaft_deg[~self.stray])

    @cached_property
    def differences(self) -> Array:
        """The mean residual at each folded angle."""
        return self.folding.mean(self.residual[~self.stray])

    @cached_property
    def spreads(self) -> Array:
        """The range of the residuals at each folded angle."""
        return self.folding.spread(self.residual[~self.stray])

    @property
    def rms(self) -> float:
        """The root mean square of the residuals, without those that are left out."""
        return float(np.sqrt(np.mean(self.residual[~self.stray] ** 2)))

    @property
    def worst(self) -> float:
        """The largest difference at any folded angle, without its sign."""
        return float(np.abs(self.differences).max())

    @cached_property
    def band(self) -> tuple[Array, Array]:
        """The lowest and highest difference that is allowed at each folded angle.

        It holds both zero and the errors that were found, widened by the tolerance and the noise.
        """
        kept, folding = ~self.stray, self.folding
        errors = folding.mean(self.errors[kept])
        unexplained = (self.residual - self.errors)[kept]
        from_mean = unexplained - folding.mean(unexplained)[folding.group]
        variance_of_mean = np.mean(from_mean**2) / folding.counts
        # Doubled, as the scatter of two turns about their own mean shows only half their variance.
        std = np.sqrt(folding.mean(self.noise[kept] ** 2) + 2 * variance_of_mean)
        half_width = self.readings.tolerance + BAND_SIGMAS * std
        return np.minimum(errors, 0) - half_width, np.maximum(errors, 0) + half_width

    @property
    def beyond(self) -> Array:
        """How far each folded angle's difference lies outside the band. Negative inside it."""
        low, high = self.band
        return np.asarray(np.maximum(low - self.differences, self.differences - high))

    @property
    def within(self) -> bool:
        """Whether every difference lies in the band."""
        return bool(self.beyond.max() <= 0)

    @property
    def verdict(self) -> str:
        """A sentence on whether the readings lie in the band, with the worst place."""
        within = self.within
        worst = np.abs(self.differences).argmax() if within else self.beyond.argmax()
        difference = self.differences[worst]
        low, high = self.band
        allowed = high[worst] if difference > 0 else -low[worst]
        tolerance = with_unit(f"±{exact(self.readings.tolerance)}", self.unit)
        text = (
            f"{'Within' if within else 'Outside'} the tolerance. At "
            f"{self.folding.angle_deg[worst] % 360:.4g}° the readings differ from the model by "
            f"{self._amount(abs(difference))}, where {self._amount(allowed)} is allowed. That is "
            f"the tolerance of {tolerance}, plus the usual errors of building and measuring"
        )
        left_out = int(self.stray.sum())
        if left_out:
            text += f". This leaves out {left_out:,} {'reading' if left_out == 1 else 'readings'}"
        return f"{text}."

    @property
    def spread_note(self) -> str:
        """A note on how several turns were folded into one, or "" if none were."""
        if self.folding.counts.max() == 1:
            return ""
        return (
            f"The {len(self.residual):,} readings are grouped into {len(self.differences)} angles "
            "of one turn, and the average at each angle is used. The readings at one angle differ "
            f"by up to {self._amount(self.spreads.max())}."
        )

    @property
    def stray_note(self) -> str:
        """A note that names the outliers, or "" if there are none."""
        rows = np.flatnonzero(self.stray & ~self.stopped)
        if not len(rows):
            return ""
        named = [self._name_reading(row) for row in rows[:MAX_STRAYS_NAMED]]
        if len(rows) == 1:
            return (
                f"The reading of {named[0]} seems to be misread. It is "
                f"{self._amount(abs(self.residual[rows[0]]))} from the model, and does not agree "
                "with the readings beside it. It is left out, so read it again."
            )
        if len(rows) > len(named):
            named.append(f"{len(rows) - len(named):,} more")
        return f"These readings seem to be misread, and are left out: {listed(named)}."

    @property
    def stop_note(self) -> str:
        """A note on the gauge's end stop, or "" if it reached none."""
        if not self.stopped.any():
            return ""
        level = np.quantile(self.readings.value[self.stopped], 0.5, method="lower")
        return (
            f"The gauge reached its end stop: {self.stopped.sum():,} readings stay at about "
            f"{with_unit(f'{level:.2f}', self.unit)} while the part moves on. They are left out."
        )

    @property
    def _travels(self) -> tuple[float, float]:
        """The range of the readings, and that of the model at the same angles."""
        expected = self.expected[~self.stray]
        return np.ptp(expected + self.residual[~self.stray]), np.ptp(expected)

    @property
    def unit_mix_up(self) -> float | None:
        """The factor of `MIX_UPS` between the readings' travel and the model's, if any."""
        measured, modelled = self._travels
        if modelled < NO_EFFECT or np.ptp(self.readings.value) == 0:
            return None
        low, high = MIX_UP_RATIOS
        for factor in MIX_UPS[self.unit]:
            if low < measured / modelled / factor < high:
                return factor
        return None

    @property
    def unit_doubt(self) -> str:
        """A warning if the readings' travel is that of the model in another unit, or else ""."""
        factor = self.unit_mix_up
        if factor is None:
            return ""
        measured, modelled = self._travels
        return (
            f"The readings span {shown(measured, self.unit)}, but the part should move "
            f"{shown(modelled, self.unit)}. Either the machine has a very large fault, or the "
            f"unit is wrong: {MIX_UPS[self.unit][factor]}."
        )

    def table(self) -> dict[str, Array]:
        """Give columns by name: a row for each folded angle and for the first strays, by angle."""
        strays = np.flatnonzero(self.stray)[:MAX_STRAYS_LISTED]
        angle = np.append(self.folding.angle_deg.round(9) % 360, self.shaft_deg[strays])
        expected = np.append(self.folding.mean(self.expected[~self.stray]), self.expected[strays])
        difference = np.append(self.differences, self.residual[strays])
        states = np.where(self.beyond <= 0, "within", "outside")
        stray_states = np.where(self.stopped[strays], "end stop", "stray")
        low, high = self.band
        no_band = np.full(len(strays), np.nan)
        ending = self.channel.ending
        columns = {
            "angle_deg": angle,
            f"measured_{ending}": expected + difference,
            f"expected_{ending}": expected,
            f"difference_{ending}": difference,
            f"spread_{ending}": np.append(self.spreads, np.zeros(len(strays))),
            "readings": np.append(self.folding.counts, np.ones(len(strays), dtype=int)),
            "state": np.append(states, stray_states),
            f"allowed_low_{ending}": np.append(low, no_band),
            f"allowed_high_{ending}": np.append(high, no_band),
        }
        order = np.argsort(angle, kind="stable")
        return {name: column[order] for name, column in columns.items()}

    def _name_reading(self, row: int) -> str:
        value = with_unit(f"{self.readings.value[row]:.6g}", self.unit)
        return f"{value} at {self.readings.angle_deg[row]:.6g}°"

    def _amount(self, value: float) -> str:
        decimals = 3 if value < 0.1 else 2
        return with_unit(f"{value:.{decimals}f}", self.unit)
