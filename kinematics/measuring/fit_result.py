"""The result of a fit: the values that were found, and how far they can be trusted."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from kinematics.errors import listed
from kinematics.measuring.comparison_result import Comparison
from kinematics.measuring.estimates import Estimate
from kinematics.measuring.play import Play
from kinematics.model.readings import Readings
from kinematics.units import shown

# Values for the model get a further decimal for each fitted setting, up to this many. The errors of
# several settings may cancel, and rounding each alone would spoil that.
MAX_EXTRA_DECIMALS = 2


@dataclass(frozen=True, eq=False)
class Fit:
    """The values of some settings that best explain the readings.

    `fitted`, `as_set` and `plays` have an entry for each gauge. `comparison` and `shift` are the
    first gauge's.
    """

    estimates: dict[str, Estimate]  # by setting
    shift: Estimate | None  # the angle's zero, if it was fitted
    comparison: Comparison  # with the fitted settings, and the gauge as it was found mounted
    explained: bool  # the fitted model leaves only the usual errors
    unique: bool  # no quite other values fit as well, and no diagnosis has left these in doubt
    warnings: list[str]
    fitted: Sequence[Comparison] = ()  # with the fitted settings
    as_set: Sequence[Comparison] = ()  # with the settings as they are
    plays: Sequence[Play] = ()

    @property
    def changes(self) -> dict[str, float]:
        """The values to put into the model, without digits that mean nothing."""
        extra_decimals = min(len(self.estimates), MAX_EXTRA_DECIMALS)
        changes = {}
        for name, estimate in self.estimates.items():
            if estimate.known and estimate.value != estimate.wanted:
                value = round(estimate.value, estimate.decimals + extra_decimals)
                changes[name] = float(np.clip(value, *estimate.setting.limits))
        return changes

    @property
    def trusted(self) -> bool:
        """Whether a screw may be turned on its word."""
        moves_known = all(
            estimate.known or estimate.value == estimate.wanted
            for estimate in self.estimates.values()
        )
        return self.explained and self.unique and moves_known

    @property
    def finding(self) -> str:
        """What the fit found and what to do, in words."""
        if not self.explained:
            return "These settings do not explain the readings. Turn no screw yet."
        estimates = self.estimates.values()
        if self.unique:
            text = " ".join(estimate.advice for estimate in estimates)
        else:
            findings = listed(estimate.finding for estimate in estimates)
            text = f"{findings}, but other values fit as well. Turn no screw yet."
        if any(estimate.since_reference for estimate in estimates):
            return f"Since the reference: {text}"
        return text

    @property
    def mounting(self) -> str:
        """How the first gauge was found mounted, as a clause."""
        return describe_mounting(self.comparison.readings, self.shift)

    def summary(self) -> dict[str, Any]:
        """Give the result as the `fit` command prints it, ready for JSON."""
        settings = {
            name: {"value": estimate.value, "low": estimate.low, "high": estimate.high}
            for name, estimate in self.estimates.items()
        }
        gauges = [
            _gauge_summary(comparison, play)
            for comparison, play in zip(self.fitted, self.plays, strict=True)
        ]
        return {
            "settings": settings,
            "warnings": self.warnings,
            "finding": self.finding,
            "explained": self.explained,
            **gauges[0],
            "gauges": gauges,
        }


def _gauge_summary(comparison: Comparison, play: Play) -> dict[str, Any]:
    readings = comparison.readings
    ending = comparison.channel.ending
    return {
        "channel": readings.channel,
        "rms": comparison.rms,
        "offset": comparison.zero,
        "shift_deg": readings.shift_deg,
        "direction": readings.direction,
        "sign": readings.sign,
        "readings": len(readings.value),
        "strays": int((comparison.stray & ~comparison.stopped).sum()),
        "at_end_stop": int(comparison.stopped.sum()),
        "play_mm": None,  # this key is always there; the next line fills it, but for an angle
        f"play_{ending}": play.value,
        f"play_low_{ending}": max(play.value - play.half_width, 0),
        f"play_high_{ending}": play.value + play.half_width,
        "play_joints": play.joints,
    }


def describe_mounting(readings: Readings, shift: Estimate | None = None) -> str:
    """Say in a clause where the readings' zero lies, and which way angle and gauge count."""
    if shift and shift.known:
        zero = shift.with_interval(readings.shift_deg)
    else:
        zero = shown(readings.shift_deg, "°")
    angle_counts = "with" if readings.direction > 0 else "against"
    gauge_counts = "as the model does" if readings.sign > 0 else "the other way"
    return (
        f"the readings' 0° is at the model's shaft angle {zero}, their angle counts "
        f"{angle_counts} the running direction, and the gauge counts {gauge_counts}"
    )
