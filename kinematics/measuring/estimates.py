"""How well readings pin a setting down, and what to tell the fitter about it."""

import math
from dataclasses import dataclass

from kinematics.inference.error_model import ErrorModel
from kinematics.inference.evidence import Posterior
from kinematics.inference.hypothesis import TermKind
from kinematics.model.settings import Number
from kinematics.units import with_unit

# Student's t for 95 %, as the sizes of the errors are themselves known only roughly.
REACH_SIGMAS = 2.2


@dataclass(frozen=True)
class Estimate:
    """A setting as the readings show it. `reach` is half its 95 % interval, and may be infinite."""

    setting: Number
    wanted: float
    value: float
    reach: float = 0.0
    least: float = 0.0  # no smaller move is worth making
    since: bool = False  # the value is the wanted one plus what has moved since a reference

    @property
    def low(self) -> float:
        return float(max(self.value - self.reach, self.setting.limits[0]))

    @property
    def high(self) -> float:
        return float(min(self.value + self.reach, self.setting.limits[1]))

    @property
    def known(self) -> bool:
        """Whether the interval is narrower than the setting's usual range."""
        return 2 * self.reach < self.setting.usual[1] - self.setting.usual[0]

    @property
    def off(self) -> bool:
        return self.known and abs(self.value - self.wanted) > max(self.reach, self.least)

    @property
    def plausible(self) -> bool:
        low, high = self.setting.usual
        outside = max(min(low, self.wanted) - self.value, self.value - max(high, self.wanted))
        return outside < (high - low) / 5

    @property
    def decimals(self) -> int:
        if not 0 < self.reach < math.inf:
            return 1 if self.setting.unit == "°" else 2
        return min(max(-math.floor(math.log10(self.reach)), 1), 4)

    def amount(self, value: float) -> str:
        return with_unit(
            f"{round(value, self.decimals) + 0.0:.{self.decimals}f}", self.setting.unit
        )

    def within_reach(self, value: float) -> str:
        scale = 10**self.decimals
        reach = f" ± {self.amount(math.ceil(self.reach * scale) / scale)}" if self.reach else ""
        return f"{self.amount(value)}{reach}"

    @property
    def _word(self) -> str:
        return self.setting.words[self.value < self.wanted]

    @property
    def finding(self) -> str:
        """Such as "Crank 2 phase is 6.0° ± 0.2° ahead", with no full stop."""
        label = self.setting.label
        if not self.known:
            return f"{label} cannot be found from these readings"
        if not self.off:
            return f"{label} is as set, at {self.within_reach(self.value)}"
        return self._off_by

    @property
    def _off_by(self) -> str:
        amount = self.within_reach(abs(self.value - self.wanted))
        return f"{self.setting.label} is {amount} {self._word}"

    @property
    def guess(self) -> str:
        """The finding, however unsure it is."""
        return self._off_by + ", which is implausible" * (not self.plausible)

    @property
    def remedy(self) -> str:
        """Such as "turn it back, from 6.0° to 0°"."""
        sense = self.setting.sense
        verb = sense.increase if self.value < self.wanted else sense.decrease
        wanted = with_unit(f"{self.wanted:.6g}", self.setting.unit)
        way = f", from {self.amount(self.value)} to {wanted}"
        by = f" by {self.amount(abs(self.value - self.wanted))}"
        return verb + (by if self.since else way)

    @property
    def advice(self) -> str:
        if not self.off:
            return f"{self.finding}."
        doubt = " So far outside its usual range, that is implausible: check it by eye first."
        return f"{self.finding}; {self.remedy}.{doubt * (not self.plausible)}"


def estimates(model: ErrorModel, scored: Posterior) -> list[Estimate]:
    trials = model.trials
    return [
        Estimate(
            trials.number(name), trials.value(name), trials.value(name, move),
            REACH_SIGMAS * scored.spread((TermKind.MOVE, name)), model.least(name), model.referred,
        )
        for name, move in scored.told.moves.items()
    ]  # fmt: skip
