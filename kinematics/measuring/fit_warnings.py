"""The warnings that go with a fit: about each gauge, the play, and the fitted settings."""

from collections.abc import Iterator, Sequence

import numpy as np

from kinematics.errors import listed
from kinematics.inference.error_model import ErrorModel
from kinematics.inference.goodness_of_fit import ORDINARY_NOISE
from kinematics.inference.observations import Observations
from kinematics.measuring.estimates import Estimate
from kinematics.measuring.fit_result import Fit
from kinematics.measuring.play import describe_play
from kinematics.model.settings import Number
from kinematics.units import shown

# Just under half a turn, so that 18 readings at every 10° still pass.
MIN_COVERED_DEG = 170
AT_LIMIT = 1e-6  # a value this near a limit has stopped there


def list_warnings(
    model: ErrorModel,
    fit: Fit,
    noises: Sequence[float],
    confounded: Sequence[Sequence[Number]],
    other_values: Sequence[Estimate],
) -> list[str]:
    """List the warnings of a fit.

    `noises` has each gauge's standard deviation, `confounded` the groups of settings that stand in
    for one another, and `other_values` quite other values that fit as well.
    """
    warnings = []
    for index, comparison in enumerate(fit.fitted):
        whose = f"{comparison.channel.label}: " if len(fit.fitted) > 1 else ""
        of_gauge = _of_gauge(model.gauges[index], fit, index, noises[index])
        warnings += [whose + warning for warning in of_gauge if warning]
    warnings += [describe_play(play) for play in fit.plays if play.joints]
    if fit.explained:
        warnings += _of_settings(model, fit, confounded)
    if other_values:
        values = listed(
            f"{estimate.setting.label} is {estimate.amount(estimate.value)}"
            for estimate in other_values
        )
        warnings.append(
            f"The readings fit as well if {values}. Check in which direction the gauge and the "
            "handwheel count."
        )
    return warnings


def missed_adjustment_warning(setting: Number) -> str:
    """Warn that an adjustment is off which was not among those fitted."""
    return (
        f"This fit does not explain the readings: {setting.mention} seems to be wrong. Fit that "
        "too."
    )


def _of_gauge(gauge: Observations, fit: Fit, index: int, noise: float) -> Iterator[str]:
    """The warnings about one gauge. Some of them are empty."""
    comparison = fit.fitted[index]
    yield fit.as_set[index].unit_doubt
    if not fit.explained and not comparison.within:
        yield (
            "The model does not explain the readings: they still differ from it by up to "
            f"{shown(comparison.worst, comparison.unit)}. Check which part was read, the unit, "
            "the built dimensions and how the gauge was mounted."
        )
    if fit.explained and noise > max(comparison.readings.tolerance, ORDINARY_NOISE):
        yield (
            f"The readings scatter by {shown(noise, comparison.unit)}, with no clear pattern. "
            "Look for a loose gauge."
        )
    if fit.explained and comparison.readings.sign < 0:
        yield (
            "The gauge is reversed: it counts the other way from the model. Cyclogram has "
            "corrected the readings for that."
        )
    if (gauge.row_deg != gauge.readings.angle_deg).any():
        drift = np.ptp(gauge.row_deg) / np.ptp(gauge.readings.angle_deg) - 1
        yield (
            f"The angles drift from turn to turn, by {drift:+.1%} in all. Cyclogram has corrected "
            "the readings for that."
        )
    yield comparison.stop_note
    yield comparison.stray_note
    covered = _covered_deg(gauge)
    if covered < MIN_COVERED_DEG:
        yield (
            f"The readings cover only {covered:.0f}° of the turn. "
            "Check the angle's unit, or read a whole turn."
        )


def _covered_deg(gauge: Observations) -> float:
    """The turn, less the widest gap between two points."""
    angles = np.sort(gauge.angle_deg % 360)
    return float(360 - np.diff(angles, append=angles[0] + 360).max())


def _of_settings(
    model: ErrorModel, fit: Fit, confounded: Sequence[Sequence[Number]]
) -> Iterator[str]:
    """The warnings about settings that the readings cannot find."""
    channels = listed(channel.name for channel in model.channels)
    for group in confounded:
        yield (
            f"These readings cannot tell {listed(setting.mention for setting in group)} apart: "
            "they change the curve in the same way. Fit fewer of them, or put the gauge on "
            "another part."
        )
    for name, estimate in fit.estimates.items():
        setting = estimate.setting
        if name not in model.trials.moving(model.channels):
            yield f"{setting.mention} has no effect on {channels}, so it is left as it is."
        elif name not in model.names:
            yield (
                f"{setting.mention} has no effect on the shape of {channels}. It only lifts the "
                "whole curve, just as another zero of the gauge would."
            )
        elif not estimate.known and not any(setting in group for group in confounded):
            yield f"{setting.mention} has too little effect on these readings to be found."
        elif any(abs(estimate.value - limit) < AT_LIMIT for limit in setting.limits):
            yield f"{setting.mention} has stopped at its limit, {estimate.amount(estimate.value)}."
