"""How well readings pin a setting down, and what to tell the fitter about it."""

import math
from dataclasses import dataclass

from kinematics.inference.error_model import ErrorModel
from kinematics.inference.evidence import Posterior
from kinematics.inference.hypothesis import TermKind
from kinematics.model.settings import Number
from kinematics.units import with_unit

# Half a 95 % interval, in standard deviations. It is Student's t and not the normal 1.96, as the
# sizes of the errors are themselves known only roughly.
HALF_WIDTH_SIGMAS = 2.2
# A value is implausible if it lies outside the usual range by more than this share of that range.
IMPLAUSIBLE_SHARE = 0.2
MAX_DECIMALS = 4


@dataclass(frozen=True)
class Estimate:
    """A setting as the readings show it, against the `wanted` value that it should have.

    All numbers are in the setting's own unit.
    """

    setting: Number
    wanted: float
    value: float
    half_width: float = 0.0  # of the 95 % interval; infinite if the readings say nothing
    smallest_move: float = 0.0  # that is worth making
    since_reference: bool = False  # the value is the wanted one plus what has moved since then

    @property
    def low(self) -> float:
        """The lower end of the 95 % interval, within the setting's limits."""
        return float(max(self.value - self.half_width, self.setting.limits[0]))

    @property
    def high(self) -> float:
        """The upper end of the 95 % interval, within the setting's limits."""
        return float(min(self.value + self.half_width, self.setting.limits[1]))

    @property
    def known(self) -> bool:
        """Whether the interval is narrower than the setting's usual range."""
        return 2 * self.half_width < self.setting.usual[1] - self.setting.usual[0]

    @property
    def off(self) -> bool:
        """Whether the value surely differs from the wanted one, by enough to be worth a move."""
        error = abs(self.value - self.wanted)
        return self.known and error > max(self.half_width, self.smallest_move)

    @property
    def plausible(self) -> bool:
        """Whether the value lies in or near the usual range, widened to hold the wanted value."""
        low, high = self.setting.usual
        below = min(low, self.wanted) - self.value
        above = self.value - max(high, self.wanted)
        return max(below, above) < IMPLAUSIBLE_SHARE * (high - low)

    @property
    def decimals(self) -> int:
        """How many decimals are worth showing: as far as the first digit of the half width."""
        if not 0 < self.half_width < math.inf:
            return 1 if self.setting.unit == "°" else 2
        first_digit = -math.floor(math.log10(self.half_width))
        return min(max(first_digit, 1), MAX_DECIMALS)

    def amount(self, value: float) -> str:
        """Write a value with this estimate's decimals and unit, such as "6.0°"."""
        rounded = round(value, self.decimals) + 0.0  # no −0.0
        return with_unit(f"{rounded:.{self.decimals}f}", self.setting.unit)

    def with_interval(self, value: float) -> str:
        """Write a value with the half width, which is rounded up, such as "6.0° ± 0.2°"."""
        if not self.half_width:
            return self.amount(value)
        scale = 10**self.decimals
        half_width = math.ceil(self.half_width * scale) / scale
        return f"{self.amount(value)} ± {self.amount(half_width)}"

    @property
    def finding(self) -> str:
        """What was found, such as "Crank 2 phase is 6.0° ± 0.2° ahead", with no full stop."""
        label = self.setting.label
        if not self.known:
            return f"{label} cannot be found from these readings"
        if not self.off:
            return f"{label} is as it should be, at {self.with_interval(self.value)}"
        return self._off_by

    @property
    def _off_by(self) -> str:
        sense = self.setting.sense
        way = sense.below if self.value < self.wanted else sense.above
        return f"{self.setting.label} is {self.with_interval(abs(self.value - self.wanted))} {way}"

    @property
    def guess(self) -> str:
        """The finding that the setting is off, however unsure that is."""
        return self._off_by if self.plausible else f"{self._off_by}, which is very unlikely"

    @property
    def remedy(self) -> str:
        """The move to make, such as "turn it back, from 6.0° to 0°"."""
        sense = self.setting.sense
        verb = sense.increase if self.value < self.wanted else sense.decrease
        if self.since_reference:
            return f"{verb} by {self.amount(abs(self.value - self.wanted))}"
        wanted = with_unit(f"{self.wanted:.6g}", self.setting.unit)
        return f"{verb}, from {self.amount(self.value)} to {wanted}"

    @property
    def advice(self) -> str:
        """The finding and any remedy, as whole sentences."""
        if not self.off:
            return f"{self.finding}."
        advice = f"{self.finding}; {self.remedy}."
        if not self.plausible:
            advice += (
                " That is very unlikely, because it is far outside the usual range. Check it by "
                "eye first."
            )
        return advice


def estimates_of(model: ErrorModel, posterior: Posterior) -> list[Estimate]:
    """Give an estimate of each setting that is off under the posterior's hypothesis."""
    trials = model.trials
    return [
        Estimate(
            setting=trials.number(name),
            wanted=trials.value(name),
            value=trials.value(name, move),
            half_width=HALF_WIDTH_SIGMAS * posterior.std_of((TermKind.MOVE, name)),
            smallest_move=model.smallest_move(name),
            since_reference=model.has_reference,
        )
        for name, move in posterior.hypothesis.moves.items()
    ]
