"""What the fitter should do next, when a diagnosis can name no screw."""

from collections.abc import Sequence

from kinematics.errors import listed
from kinematics.inference.detectability import detectability_by_channel, distinguishing_channel
from kinematics.inference.error_model import ErrorModel
from kinematics.inference.goodness_of_fit import explains_readings
from kinematics.inference.search import rank_hypotheses
from kinematics.measuring.estimates import Estimate, estimates_of
from kinematics.measuring.fit import state_fit
from kinematics.measuring.fit_result import Fit
from kinematics.measuring.verdict import DiagnosisVerdict, Shortlist
from kinematics.model.channels import Channel
from kinematics.model.mentions import mention_of

MIN_PART_PROBABILITY = 0.05  # a less likely built dimension is not worth checking


def next_step(model: ErrorModel, shortlist: Shortlist, verdict: DiagnosisVerdict) -> str:
    """Say what would settle a diagnosis. It is "" if there is no need, or no advice to give."""
    if verdict is DiagnosisVerdict.CANNOT_TELL and shortlist.leader.names:
        return advise_measuring(_further_channels(model, shortlist), bool(shortlist.rivals))
    if verdict is DiagnosisVerdict.UNEXPLAINED:
        if parts := _parts_that_explain(model, shortlist):
            return advise_checking_parts(parts)
        if aligned := _sound_if_aligned(model):
            return advise_aligning(aligned)
    return ""


def _further_channels(model: ErrorModel, shortlist: Shortlist) -> list[Channel]:
    """The channels that would tell the leader from each rival, or else from a sound machine."""
    trials = model.trials
    built_mm = model.gauges[0].readings.built_mm
    by_channel = detectability_by_channel(trials.machine, trials.settings, built_mm)
    leading_moves = shortlist.leader.best.hypothesis.moves
    alternatives = [rival.best.hypothesis.moves for rival in shortlist.rivals] or [{}]
    channels = []
    for moves in alternatives:
        channel = distinguishing_channel(by_channel, leading_moves, moves, model.channels)
        if channel and channel not in channels:
            channels.append(channel)
    return channels


def _parts_that_explain(model: ErrorModel, shortlist: Shortlist) -> list[Estimate]:
    """The likely built dimensions, each of which would explain the readings."""
    estimates = []
    for fault in shortlist.wrong_parts:
        if fault.probability > MIN_PART_PROBABILITY and explains_readings(model, fault.best):
            estimates += estimates_of(model, fault.best)
    return estimates


def _sound_if_aligned(model: ErrorModel) -> Fit | None:
    """A handwheel that counts from elsewhere, or backwards, can look like a broken machine."""
    if model.align:
        return None
    ranking = rank_hypotheses(ErrorModel(model.trials, model.gauges, align=True), free=[])
    aligned = state_fit(ranking, ranking.ranked[0], names=[])
    return aligned if aligned.explained else None


def advise_measuring(further: Sequence[Channel], has_rivals: bool) -> str:
    """Advise the `further` channels, or if there are none, a more careful look."""
    if further:
        channels = listed(mention_of(channel.label, channel.name) for channel in further)
        return f"Measure {channels} as well, before turning a screw."
    settings = "these settings" if has_rivals else "the setting"
    return (
        f"Read again every 5°, there and back, or check {settings} on the machine itself, "
        "before turning a screw."
    )


def advise_checking_parts(parts: Sequence[Estimate]) -> str:
    """Name the built dimensions that would explain the readings, or give "" for none."""
    if not parts:
        return ""
    values = listed(
        (f"{part.setting.mention} at {part.amount(part.value)}" for part in parts), "or"
    )
    return f"One built dimension does explain them: {values}. Check it on the machine."


def advise_aligning(fit: Fit) -> str:
    """Say how the gauge would have to be mounted for the machine to be sound."""
    return (
        f"No adjustment is wrong if {fit.mounting}. If that may be so, let Cyclogram align the "
        "readings."
    )
