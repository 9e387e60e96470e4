"""How well readings pin a setting down, and what to tell the fitter about it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array
from kinematics.measuring.trials import Model, Points, Trial, shaping_slopes
from kinematics.model.settings import Number
from kinematics.units import with_unit

CONFIDENCE = 0.95
# Slopes closer than this to depending on each other differ only by rounding.
DEPENDENT = 2e-5
# What puts right a setting that its `words` find fault with.
REMEDIES = {
    "ahead": "turn it back",
    "behind": "turn it forward",
    "late": "make it earlier",
    "early": "make it later",
    "too long": "shorten it",
    "too short": "lengthen it",
    "too high": "reduce it",
    "too low": "increase it",
}


@dataclass(frozen=True)
class Estimate:
    """A setting as the readings show it. `reach` is half its 95 % interval, and may be infinite."""

    setting: Number
    wanted: float
    value: float
    reach: float = 0.0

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
        return self.known and abs(self.value - self.wanted) > self.reach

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
        return f"{label} is {self.within_reach(abs(self.value - self.wanted))} {self._word}"

    @property
    def remedy(self) -> str:
        """Such as "turn it back, from 6.0° to 0°"."""
        verbs = (verb for word, verb in REMEDIES.items() if self._word.startswith(word))
        wanted = with_unit(f"{self.wanted:.6g}", self.setting.unit)
        return f"{next(verbs, 'change it')}, from {self.amount(self.value)} to {wanted}"

    @property
    def advice(self) -> str:
        return f"{self.finding}; {self.remedy}." if self.off else f"{self.finding}."


def estimates(model: Model, trial: Trial, reaches: Array) -> list[Estimate]:
    return [
        Estimate(model.number(name), model.present(name), value, float(reach))
        for (name, value), reach in zip(trial.values.items(), reaches, strict=True)
    ]


class Precision(NamedTuple):
    """Arrays go by the trial's values."""

    reach: Array
    inflation: Array  # how many times wider an interval is for the others' being free too
    likeness: Array  # between each two: 1 if either can stand in for the other
    patterned: bool  # neighbouring misses are alike, as noise is not


def precision(
    model: Model, trial: Trial, points: Points, miss: Array, slopes: Array, floor: float
) -> Precision:
    """Linearised intervals with Student's t, widened if the misses are not independent."""
    from scipy.special import stdtrit  # slow to import

    weighted = np.sqrt(points.counts) * (miss - np.average(miss, weights=points.counts))
    freedom = max(len(miss) - len(trial.values) - 1, 1)
    variance = max(weighted @ weighted / freedom, floor**2)
    alike = weighted[1:] @ weighted[:-1] / (variance * freedom)
    patterned = bool(alike > 3 / np.sqrt(len(miss)))
    if patterned:
        variance *= min((1 + alike) / max(1 - alike, 1e-9), len(miss))

    spans = model.spans(trial)
    slopes = shaping_slopes(slopes * spans, points.counts)
    lengths = np.linalg.norm(slopes, axis=0)
    lengths[lengths == 0] = 1
    _, sizes, ways = np.linalg.svd(slopes / lengths, full_matrices=False)
    seen, unseen = ways[sizes > DEPENDENT], ways[sizes <= DEPENDENT]
    covariance = seen.T / sizes[sizes > DEPENDENT] ** 2 @ seen
    lost = np.linalg.norm(unseen, axis=0) > 1e-3
    inflation = np.where(lost, np.inf, np.sqrt(np.diag(covariance)))
    likeness = np.abs(covariance) / np.outer(inflation, inflation)
    likeness[np.abs(unseen.T @ unseen) > 1e-5] = 1
    student = stdtrit(freedom, (1 + CONFIDENCE) / 2)
    reach = student * np.sqrt(variance) * inflation * spans / lengths
    return Precision(reach, inflation, likeness, patterned)
