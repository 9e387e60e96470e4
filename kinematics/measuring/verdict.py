"""Every sentence in which a fit or a diagnosis tells the fitter what it found."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from enum import StrEnum
from typing import TYPE_CHECKING

import numpy as np

from kinematics.errors import listed
from kinematics.inference.detectability import (
    Detectability,
    confounded_pairs,
    distinguishing_channel,
)
from kinematics.inference.error_model import ErrorModel
from kinematics.measuring.comparison import Comparison, unit_of_channel
from kinematics.measuring.estimates import Estimate
from kinematics.measuring.inputs import fittable_setting
from kinematics.measuring.play import MAX_JOINTS, Play
from kinematics.model.channels import Channel
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.settings import Number
from kinematics.units import shown, with_unit

if TYPE_CHECKING:
    from kinematics.measuring.diagnosis import Diagnosis
    from kinematics.measuring.fit import Fit


class DiagnosisVerdict(StrEnum):
    NOTHING_OFF = "nothing_off"
    ADJUST = "adjust"
    CANNOT_TELL = "cannot_tell"
    UNEXPLAINED = "unexplained"


def of_fit(fit: Fit) -> str:
    if not fit.explained:
        return "These settings do not explain the readings. Turn no screw on this fit."
    since = "Since the reference: " * any(each.since for each in fit.estimates.values())
    if not fit.unique:
        found = listed(each.finding for each in fit.estimates.values())
        return f"{since}{found}, but other values fit as well. Turn no screw on this fit."
    return since + " ".join(each.advice for each in fit.estimates.values())


def of_diagnosis(diagnosis: Diagnosis) -> str:
    fit = diagnosis.fit
    if diagnosis.verdict is DiagnosisVerdict.UNEXPLAINED:
        return (
            "No adjustment, alone or with a second one, explains the readings. "
            "Turn no screw on them yet."
        )
    if diagnosis.verdict is DiagnosisVerdict.ADJUST:
        return fit.finding
    if diagnosis.verdict is DiagnosisVerdict.NOTHING_OFF:
        referred = any(each.readings.reference for each in fit.as_set)
        start = "Nothing has moved since the reference" if referred else "Nothing is off"
        return f"{start}, as far as can be seen. {diagnosis.caveat}"
    first = listed(each.guess for each in fit.estimates.values())
    if not first and not diagnosis.unseen:
        return "The readings fit, but the machine's file names no adjustment that moves a part."
    if not first:
        return "These readings cannot show whether any adjustment is off. Gauge another part."
    if not diagnosis.rivals:
        return f"The readings suggest that {first}, but cannot settle it. Turn no screw yet."
    others = "; or ".join(rival.finding for rival in diagnosis.rivals)
    sure = listed(
        each.setting.label
        for each in fit.estimates.values()
        if all(each.setting in [it.setting for it in rival.estimates] for rival in diagnosis.rivals)
    )
    anyway = f" {sure} is off either way." * bool(sure)
    return f"The readings cannot tell which is off. Either {first}; or {others}.{anyway}"


def least_error(setting: Number, size: float) -> str:
    """Rounded up, to two digits."""
    scale = 10 ** (1 - math.floor(math.log10(size)))
    return with_unit(f"{math.ceil(size * scale - 1e-9) / scale:g}", setting.unit)


def reach_of(shows: Mapping[Number, float], unseen: Sequence[Number], verb: str) -> str:
    sizes = listed(f"{it.label} from {least_error(it, size)}" for it, size in shows.items())
    blind = listed((setting.label for setting in unseen), "or")
    sentences = [f"The readings {verb} an error of {sizes}."] * bool(shows)
    they = "They" if shows else "The readings"
    if unseen:
        sentences.append(f"{they} say little or nothing about {blind}, which may still be off.")
    return " ".join(sentences)


def caveat(diagnosis: Diagnosis) -> str:
    return reach_of(diagnosis.shows, diagnosis.unseen, "would have shown")


def of_outlook(
    machine: Machine, each: Mapping[Channel, Detectability], channel: Channel
) -> list[str]:
    """Before measuring: what a gauge on this part can show, and what it cannot tell apart."""
    own = each[channel]
    shows = {fittable_setting(machine, name): least for name, least in own.shows.items()}
    pairs: dict[Channel | None, list[str]] = {}
    for first, second in confounded_pairs(machine, own):
        both = " from ".join(machine.settings[name].label for name in (*first, *second))
        pairs.setdefault(distinguishing_channel(each, first, second, [channel]), []).append(both)
    return [reach_of(shows, [fittable_setting(machine, it) for it in own.unseen], "will show")] + [
        f"They cannot tell {listed(both, 'or')}: "
        + (
            f"{further.label} would, measured as well."
            if further
            else "no gauge here would, so check those on the machine itself."
        )
        for further, both in pairs.items()
    ]


def how_to_tell(further: Sequence[Channel], rivals: bool) -> str:
    way = (
        "Read again every 5°, there and back, or check "
        f"{'these settings' if rivals else 'the setting'} on the machine itself"
    )
    if further:
        way = f"Measure {listed(f'{it.label} ({it.name})' for it in further)} as well"
    return f"{way}, before turning a screw."


def built_instead(parts: Sequence[Estimate]) -> str:
    found = listed((f"{it.setting.mention} at {it.amount(it.value)}" for it in parts), "or")
    return f"One built dimension does explain them: {found}. Check it on the machine." * bool(parts)


def also_off(setting: Number) -> str:
    return f"This fit does not explain the readings: {setting.mention} seems off. Fit that too."


def if_aligned(fit: Fit) -> str:
    return (
        f"The readings fit with no adjustment off, if {fit.mounting}. Align them if that may be so."
    )


def mounting_words(readings: Readings, shift: Estimate | None = None) -> str:
    at = shown(readings.shift_deg, "°")
    if shift and shift.known:
        at = shift.within_reach(readings.shift_deg)
    return (
        f"the readings' 0° lies at {at} of the model, their angle counts "
        f"{'with' if readings.direction > 0 else 'against'} the shaft, and the gauge counts "
        f"{'as the model does' if readings.sign > 0 else 'the other way'}"
    )


def play_words(play: Play) -> str:
    unit = unit_of_channel(play.channel)
    amount = f"{play.value:.2f} ± {with_unit(f'{play.reach:.2f}', unit)}"
    if not play.joints:
        blurred = " Reading there and back would sharpen that." * (play.reach > 0.05)
        return f"The play at {play.channel.label} is {amount}.{blurred}"
    each = [f"{joint} ({share:.2g})" for joint, share in play.joints.items()][:MAX_JOINTS]
    return (
        f"The play at {play.channel.label} is large: {amount}. Try these joints, each with what "
        f"1 mm of its play adds at the gauge, in {unit}: {listed(each)}."
    )


def warnings(
    model: ErrorModel,
    fit: Fit,
    noises: Sequence[float],
    entangled: Sequence[Sequence[Number]],
    rival: Sequence[Estimate],
) -> list[str]:
    found = []
    for index, comparison in enumerate(fit.fitted):
        whose = f"{comparison.channel.label}: " * (len(fit.fitted) > 1)
        own = [fit.as_set[index].unit_doubt, *_of_gauge(model, fit, index, noises[index])]
        found += [whose + each for each in own if each]
    found += [play_words(play) for play in fit.plays if play.joints]
    if fit.explained:
        found += _of_settings(model, fit, entangled)
    if rival:
        values = listed(f"{it.setting.label} is {it.amount(it.value)}" for it in rival)
        found.append(
            f"The readings fit as well if {values}. Check which way gauge and shaft count."
        )
    return found


def _of_gauge(model: ErrorModel, fit: Fit, index: int, noise: float) -> Iterator[str]:
    comparison, gauge = fit.fitted[index], model.gauges[index]
    if not fit.explained:
        yield _misfit(comparison)
    elif noise > max(comparison.readings.tolerance, 0.05):
        yield (
            f"The readings scatter by {shown(noise, comparison.unit)}, with no clear pattern. "
            "Look for a loose gauge."
        )
    if fit.explained and comparison.readings.sign < 0:
        yield "The gauge is reversed: it counts the other way from the model. That is allowed for."
    if (gauge.row_deg != gauge.readings.angle_deg).any():
        faster = np.ptp(gauge.row_deg) / np.ptp(gauge.readings.angle_deg) - 1
        yield f"The angles drift from turn to turn, by {faster:+.1%} in all. That is taken out."
    yield comparison.stop_note
    yield comparison.stray_note
    ring = np.sort(gauge.angle_deg % 360)
    if (covered := 360 - np.diff(ring, append=ring[0] + 360).max()) < 170:
        yield (
            f"The readings cover only {covered:.0f}° of the turn. "
            "Check the angle's unit, or read a whole turn."
        )


def _misfit(comparison: Comparison) -> str:
    return (
        "The model does not explain the readings: they still differ from it by up to "
        f"{shown(comparison.worst, comparison.unit)}. Check the channel, the unit, the built "
        "dimensions and how the gauge was mounted."
    ) * (not comparison.within)


def _of_settings(
    model: ErrorModel, fit: Fit, entangled: Sequence[Sequence[Number]]
) -> Iterator[str]:
    read = listed(channel.name for channel in model.channels)
    for group in entangled:
        yield (
            f"These readings cannot tell {listed(it.mention for it in group)} apart: a change in "
            "one is made up for by another. Fit fewer of them, or measure another channel."
        )
    for name, each in fit.estimates.items():
        mention = each.setting.mention
        if name not in model.trials.moving(model.channels):
            yield f"{mention} has no effect on {read}, so it is left as it is."
        elif name not in model.names:
            yield (
                f"{mention} has no effect on the shape of {read}. It only lifts the whole curve, "
                "which these readings cannot tell apart from the gauge's zero."
            )
        elif not each.known and not any(each.setting in group for group in entangled):
            yield f"{mention} has too little effect on these readings to be found."
        elif min(abs(each.value - limit) for limit in each.setting.limits) < 1e-6:
            yield f"{mention} has stopped at its limit, {each.amount(each.value)}."
