"""Refuses settings that cannot turn, and finds which of them to change."""

import numpy as np

from kinematics.arrays import Array
from kinematics.errors import CannotTurnError, listed
from kinematics.linkage.jam_search import margin_of
from kinematics.linkage.jams import Jam
from kinematics.model.run import Run, quiet
from kinematics.model.settings import Number, Role

NUDGE = 0.01  # in a setting's own unit: so small that the margin follows it in a straight line
MIN_GAIN = NUDGE / 100  # a setting that does less for the margin is no remedy
MAX_REMEDIES = 3  # in one sentence
MAX_CHANGES_NAMED = 5


def refuse_faults(run: Run) -> None:
    """Raise a `CannotTurnError` if this run of one variant cannot work."""
    for fault in run.faults.values():
        remedy = _remedy(run, fault) if isinstance(fault, Jam) else ""
        raise CannotTurnError(f"{fault} {remedy}".strip())


def _remedy(run: Run, jam: Jam) -> str:
    """Name the dimensions that do most to close the gap, or else those that were changed."""
    numbers = [
        setting
        for setting in run.machine.settings.values()
        if isinstance(setting, Number) and setting.role is not Role.LIMIT
    ]
    # Where lengths have to match, no nudge of one shows the way.
    moves = [] if jam.reason else _helpful_moves(run, jam, numbers)
    if moves:
        return f"To free it, {listed(moves[:MAX_REMEDIES], 'or')}."
    changed = [setting.mention for setting in numbers if _change_of(run, setting)]
    return f"Look again at {listed(changed[:MAX_CHANGES_NAMED])}." if changed else ""


def _change_of(run: Run, setting: Number) -> float:
    return float(run.settings[setting.name] - setting.default)


def _helpful_moves(run: Run, jam: Jam, numbers: list[Number]) -> list[str]:
    """Undoing a change comes first, then what a fitter can reach, then what helps most."""
    gains = dict(zip(numbers, _gains(run, jam, numbers), strict=True))

    def rank(setting: Number) -> tuple[float, Role, float]:
        harm_done = min(_change_of(run, setting) * gains[setting], 0)
        return harm_done, setting.role, -abs(gains[setting])

    helpful = sorted((setting for setting in numbers if abs(gains[setting]) > MIN_GAIN), key=rank)
    return [
        f"{'raise' if gains[setting] > 0 else 'lower'} {setting.mention}" for setting in helpful
    ]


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
