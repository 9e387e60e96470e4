"""The values of chosen settings that best explain the readings, and how well they are known."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from kinematics.arrays import half_turn
from kinematics.errors import InputError
from kinematics.inference.error_model import ErrorModel
from kinematics.inference.evidence import Posterior, linearise, marginal_likelihood
from kinematics.inference.hypothesis import Key, TermKind
from kinematics.inference.refinement import refine
from kinematics.inference.residuals import fold
from kinematics.inference.search import RankedHypotheses, explains_readings, rank_hypotheses
from kinematics.limits import MAX_FREE
from kinematics.measuring import verdict
from kinematics.measuring.comparison import Comparison, comparisons
from kinematics.measuring.estimates import REACH_SIGMAS, Estimate, estimates
from kinematics.measuring.inputs import build_error_model, fittable_setting
from kinematics.measuring.play import LARGE, Play, joint_shares
from kinematics.measuring.verdict import mounting_words
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.run import Run, quiet
from kinematics.model.settings import Number, Value

SHIFT = Number("shift_deg", "The angle's zero", 0, (-180, 180), 0.5, (-720, 720))
AS_GOOD = 3.0  # in score: one to twenty
ENTANGLED = 0.95


@dataclass(frozen=True, eq=False)
class Fit:
    """Lists go by gauge. `comparison` and `shift` are the first gauge's."""

    estimates: dict[str, Estimate]
    shift: Estimate | None  # the angle's zero, if it was fitted
    comparison: Comparison  # with the fitted settings, and the gauge as it was found mounted
    explained: bool
    unique: bool  # no quite other values fit as well
    warnings: list[str]
    fitted: Sequence[Comparison] = ()
    as_set: Sequence[Comparison] = ()  # with the settings as they are
    plays: Sequence[Play] = ()

    @property
    def changes(self) -> dict[str, float]:
        """The values to put into the model, without digits that mean nothing."""
        more = min(len(self.estimates), 2)
        return {
            name: float(np.clip(round(each.value, each.decimals + more), *each.setting.limits))
            for name, each in self.estimates.items()
            if each.known and each.value != each.wanted
        }

    @property
    def trusted(self) -> bool:
        """Whether a screw may be turned on its word."""
        moved = [each for each in self.estimates.values() if each.value != each.wanted]
        return self.explained and self.unique and all(each.known for each in moved)

    @property
    def finding(self) -> str:
        return verdict.of_fit(self)

    @property
    def mounting(self) -> str:
        return mounting_words(self.comparison.readings, self.shift)

    def summary(self) -> dict[str, Any]:
        settings = {
            name: {"value": each.value, "low": each.low, "high": each.high}
            for name, each in self.estimates.items()
        }
        gauges = [_gauge_summary(*each) for each in zip(self.fitted, self.plays, strict=True)]
        found = {"warnings": self.warnings, "finding": self.finding, "explained": self.explained}
        return {"settings": settings, **found, **gauges[0], "gauges": gauges}


def _gauge_summary(comparison: Comparison, play: Play) -> dict[str, Any]:
    readings, ending = comparison.readings, comparison.channel.ending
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
        "play_mm": None,
        f"play_{ending}": play.value,
        f"play_low_{ending}": max(play.value - play.reach, 0),
        f"play_high_{ending}": play.value + play.reach,
        "play_joints": play.joints,
    }


def fit(
    machine: Machine,
    settings: Mapping[str, Value],
    readings: Readings | Sequence[Readings],
    free: Sequence[str],
    align: bool = False,
) -> Fit:
    """The gauge's zero and sign are always free. `align` frees the angle's zero and direction."""
    names = list(dict.fromkeys(machine.setting(name).name for name in free))
    if len(names) > MAX_FREE:
        raise InputError(f"At most {MAX_FREE} settings can be fitted at once, not {len(names)}.")
    model = build_error_model(machine, settings, readings, align)
    need_readings(model, len([fittable_setting(machine, name) for name in names]))
    found = rank_hypotheses(model, names)
    result, missed = conclude(found, found.ranked[0], names), _missed(found.model, found.ranked[0])
    if not missed:
        return result
    warning = verdict.also_off(found.model.trials.number(missed))
    return replace(result, explained=False, warnings=[warning, *result.warnings])


def _missed(model: ErrorModel, best: Posterior) -> str:
    """An adjustment that is plainly off but was not chosen. Its fault would spoil the others."""
    others = [
        it for it in model.names if it in model.trials.adjustments and it not in best.told.names
    ]
    with quiet():
        tried = [marginal_likelihood(model, best.near, (*best.told.names, name)) for name in others]
        added = tried and refine(model, max(tried, key=lambda each: each.score))
    return added.told.names[-1] if added and added.score > best.score + 2 * AS_GOOD else ""


def need_readings(model: ErrorModel, unknowns: int) -> None:
    for gauge in model.gauges:
        read, needed = len(fold(gauge.angle_deg).counts), unknowns + model.align + 3
        whose = f" of {gauge.channel.label}{' in the reference' * gauge.earlier}"
        if np.ptp(gauge.row_value) == 0:
            raise InputError(
                f"The readings{whose} do not change over the turn. Check the gauge and its column."
            )
        if read < needed:
            raise InputError(
                f"This fit needs readings{whose} at {needed} different angles at least, and "
                f"there are {read}. Read the gauge every 10° over a whole turn."
            )


def conclude(found: RankedHypotheses, scored: Posterior, names: Sequence[str]) -> Fit:
    """States the named settings as one explanation has them."""
    model, trials = found.model, found.model.trials
    exact = ErrorModel(trials, model.gauges, model.align, unbiased=True)
    with quiet():
        stated = refine(exact, marginal_likelihood(exact, linearise(exact, scored.told)))
    credible = explains_readings(model, scored)
    stated = stated if credible and trials.turns(stated.told.moves) else scored
    while not trials.turns(stated.told.moves):
        shorter: dict[Key, Any] = {
            (TermKind.MOVE, name): np.array([0.8 * it]) for name, it in stated.told.moves.items()
        }
        stated = replace(
            stated, hypothesis=replace(stated.told, weights={**stated.told.weights, **shorter})
        )
    known = {each.setting.name: each for each in estimates(model, stated)}
    values = {
        name: known.get(name)
        or Estimate(trials.number(name), trials.value(name), trials.value(name), np.inf)
        for name in names
    }
    moves = {name: move for name, move in stated.told.moves.items() if name in names}
    present = Run(trials.machine, trials.settings)
    as_set = comparisons(model, scored, present)
    fitted = (
        comparisons(model, scored, Run(trials.machine, trials.moved(moves))) if moves else as_set
    )
    if any(each.unit_doubt for each in as_set):
        credible &= all(each.plausible and each.value > each.wanted / 5 for each in values.values())
    shift = None
    if model.align:
        reach = REACH_SIGMAS * stated.spread(("shift", 0), ("mark",))
        shift = Estimate(SHIFT, 0, fitted[0].readings.shift_deg, reach)
    plays = [_play(model, scored, present, index) for index in range(len(fitted))]
    rival = _rival(found, scored, values)
    result = Fit(values, shift, fitted[0], credible, not rival, [], fitted, as_set, plays)
    noises = [scored.sizes["gauge", index] for index in range(len(fitted))]
    return replace(
        result, warnings=verdict.warnings(model, result, noises, _entangled(stated, values), rival)
    )


def _play(model: ErrorModel, scored: Posterior, run: Run, index: int) -> Play:
    channel, value = model.gauges[index].channel, max(scored.told.weight("play", index), 0.0)
    # Large play is never quite of either form that the model knows.
    reach = REACH_SIGMAS * math.hypot(scored.spread(("play", index)), 0.06 * value)
    large = value > max(LARGE, 1.5 * reach) and explains_readings(model, scored)
    return Play(channel, value, reach, joint_shares(run, channel) if large else {})


def _entangled(scored: Posterior, values: Mapping[str, Estimate]) -> list[list[Number]]:
    """The groups of settings, the angle's zero among them, that stand in for one another."""
    loose: dict[Key, Number] = {("shift", 0): SHIFT}
    for name in scored.told.names:
        if name in values and values[name].reach > values[name].setting.step:
            loose[TermKind.MOVE, name] = values[name].setting
    at = [scored.columns[key].start for key in loose]
    covariance = scored.covariance[np.ix_(at, at)]
    likeness = np.abs(covariance) / np.sqrt(np.outer(*[np.diag(covariance)] * 2))
    groups = dict.fromkeys(tuple(np.flatnonzero(row > ENTANGLED)) for row in likeness)
    return [[list(loose.values())[it] for it in group] for group in groups if len(group) > 1]


def _rival(
    found: RankedHypotheses, best: Posterior, values: Mapping[str, Estimate]
) -> list[Estimate]:
    """Quite other values of the same settings that fit as well, as with the gauge reversed."""
    for other in found.ranked:
        if set(other.told.names) == set(best.told.names) and other.score > best.score - AS_GOOD:
            differing = []
            for each in estimates(found.model, other):
                own = values.get(each.setting.name, each)
                apart = each.value - own.value
                apart = float(half_turn(apart)) if each.setting.timing else apart
                differing += [each] * (
                    abs(apart) > 2 * max(own.reach, own.least) and each.plausible
                )
            if differing:
                return differing
    return []
