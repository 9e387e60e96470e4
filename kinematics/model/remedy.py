"""Refuses settings that cannot turn, and finds which of them to change, and by how much.

The slope of the jam's margin suggests a direction and an amount for each dimension. Several
amounts are then tried over the whole turn, and only a change that was seen to work is offered.
"""

import math
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array
from kinematics.errors import CannotTurnError, InputError, listed
from kinematics.linkage.jam_search import margin_of
from kinematics.linkage.jams import Jam
from kinematics.model.run import Run, quiet
from kinematics.model.senses import LONG
from kinematics.model.settings import Number, Role
from kinematics.units import exact, with_unit

NUDGE = 0.01  # in a setting's own unit: so small that the margin follows it in a straight line
MIN_GAIN = NUDGE / 100  # a setting that does less for the margin is no remedy
# The amounts that are tried, in multiples of the one that would just close the gap if the margin
# kept its slope. The first leaves a little room, as links that only just close are at a dead point.
TRIAL_MULTIPLES = 1.05, 1.3, 2, 4
MAX_TRIED = 8  # settings
# In a higher group each trial needs Newton's method, and takes a twentieth of a second.
HIGHER_GROUP_MULTIPLES = (1.3,)
MAX_TRIED_IN_HIGHER_GROUP = 3
MAX_REMEDIES = 3  # in one message
MAX_CHANGES_NAMED = 5
DECIMALS = 9  # rounding to these takes off only the error of floating point
NO_REMEDY = "No single change was found that frees it."


class Remedy(NamedTuple):
    """A new value for one setting."""

    setting: Number
    value: float


def refuse_faults(run: Run) -> None:
    """Raise a `CannotTurnError` if this run of one variant cannot work."""
    for fault in run.faults.values():
        advice = _advice(run, fault) if isinstance(fault, Jam) else ""
        raise CannotTurnError(f"{fault} {advice}".strip())


def remedies_for(run: Run, jam: Jam) -> list[Remedy]:
    """Find changes of one setting, each of which lets a jammed run make a full turn.

    Undoing a change comes first, then what a fitter can reach, then what helps most.
    """
    least_changes: dict[Number, Remedy] = {}
    for remedy in _those_that_turn(run, _trials(run, jam)):
        least_changes.setdefault(remedy.setting, remedy)
    remedies = list(least_changes.values())
    likely = [remedy for remedy in remedies if _is_likely_cause(run, remedy.setting)]
    return (likely or remedies)[:MAX_REMEDIES]


def _advice(run: Run, jam: Jam) -> str:
    """Say what frees the jam, or else name the settings that were changed."""
    remedies = [_in_words(run, remedy) for remedy in remedies_for(run, jam)]
    if remedies:
        return f"To free it, {'. Or '.join(remedies)}."
    changed = [setting.mention for setting in _dimensions(run) if _change_of(run, setting)]
    if changed:
        return f"{NO_REMEDY} Check what you changed: {listed(changed[:MAX_CHANGES_NAMED])}."
    return NO_REMEDY


def _in_words(run: Run, remedy: Remedy) -> str:
    setting, value = remedy
    amount = value - float(run.settings[setting.name])
    if setting.sense == LONG:
        verb = "lengthen" if amount > 0 else "shorten"
    else:
        verb = "increase" if amount > 0 else "reduce"
    by, to = (with_unit(exact(round(size, 3)), setting.unit) for size in (abs(amount), value))
    return f"{verb} {setting.mention} by {by}, to {to}"


def _dimensions(run: Run) -> list[Number]:
    return [
        setting
        for setting in run.machine.settings.values()
        if isinstance(setting, Number) and setting.role is not Role.LIMIT
    ]


def _change_of(run: Run, setting: Number) -> float:
    return float(run.settings[setting.name] - setting.default)


def _is_likely_cause(run: Run, setting: Number) -> bool:
    """Whether it was changed, or is a length or an adjustment. Nobody moves a pivot lightly."""
    is_changed = bool(_change_of(run, setting))
    return is_changed or setting.sense == LONG or setting.role is Role.ADJUSTMENT


def _trials(run: Run, jam: Jam) -> list[Remedy]:
    """The changes that are worth trying: the best setting first, and its least change first."""
    numbers = _dimensions(run)
    # Where lengths have to match, no nudge of one shows the way.
    slopes = np.zeros(len(numbers)) if jam.reason else _gains(run, jam, numbers)
    gains = dict(zip(numbers, slopes.tolist(), strict=True))

    def rank(setting: Number) -> tuple[float, bool, Role, bool, float]:
        change = _change_of(run, setting)
        harm_done = min(change * gains[setting], 0)
        return harm_done, not change, setting.role, setting.sense != LONG, -abs(gains[setting])

    values = {setting: _trial_values(run, jam, setting, gains[setting]) for setting in numbers}
    ranked = sorted((setting for setting in numbers if values[setting]), key=rank)
    tried = ranked[: MAX_TRIED_IN_HIGHER_GROUP if jam.step.is_higher_group else MAX_TRIED]
    return [Remedy(setting, value) for setting in tried for value in values[setting]]


def _trial_values(run: Run, jam: Jam, setting: Number, gain: float) -> list[float]:
    """Round values in the direction that helps, and the standard value. The nearest is first."""
    present = float(run.settings[setting.name])
    values = {float(setting.default)}
    if abs(gain) > MIN_GAIN:
        just_enough = max(float(np.nan_to_num(jam.miss_mm)) * NUDGE / abs(gain), setting.step)
        round_away = math.ceil if gain > 0 else math.floor
        for multiple in HIGHER_GROUP_MULTIPLES if jam.step.is_higher_group else TRIAL_MULTIPLES:
            value = present + math.copysign(just_enough * multiple, gain)
            steps = round_away(round(value / setting.step, DECIMALS))
            values.add(round(steps * setting.step, DECIMALS))
    low, high = setting.limits
    allowed = [value for value in values if low <= value <= high and value != present]
    return sorted(allowed, key=lambda value: abs(value - present))


def _those_that_turn(run: Run, trials: list[Remedy]) -> list[Remedy]:
    """Try all the changes in one batch."""
    if not trials:
        return []
    columns = {
        setting.name: np.full((len(trials), 1), float(run.settings[setting.name]))
        for setting, _ in trials
    }
    for row, (setting, value) in enumerate(trials):
        columns[setting.name][row] = value
    batch = Run(run.machine, {**run.settings, **columns}, len(trials))
    try:
        faults = batch.faults if len(trials) > 1 else batch.select([0]).faults
    except InputError:  # some trial is no linkage at all
        return []
    return [trial for row, trial in enumerate(trials) if row not in faults]


def _gains(run: Run, jam: Jam, numbers: list[Number]) -> Array:
    """What a nudge of each dimension adds to the margin, all in one batch."""
    nudges = np.eye(len(numbers) + 1) * NUDGE
    nudged = {
        setting.name: run.settings[setting.name] + nudges[:, [index]]
        for index, setting in enumerate(numbers)
    }
    trial = Run(run.machine, {**run.settings, **nudged}, len(nudges))
    with quiet():
        margin = margin_of(trial.mechanism, jam.step, trial.variants)(np.array([[jam.worst_angle]]))
    return np.asarray(np.nan_to_num(margin[:-1, 0] - margin[-1, 0]))
