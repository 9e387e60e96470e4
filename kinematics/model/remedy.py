"""Refuses settings that cannot turn, and finds which of them to change."""

import numpy as np

from kinematics.arrays import Array
from kinematics.errors import CannotTurnError, listed
from kinematics.linkage.jams import Jam, margin_of
from kinematics.model.run import Run, quiet
from kinematics.model.settings import Number, Role

NUDGE = 0.01


def refuse_faults(run: Run) -> None:
    """Raises a `CannotTurnError` if this run of one variant cannot work."""
    for fault in run.faults.values():
        remedy = _remedy(run, fault) if isinstance(fault, Jam) else ""
        raise CannotTurnError(f"{fault} {remedy}".strip())


def _remedy(run: Run, jam: Jam) -> str:
    """Names the dimensions that do most to close the gap."""
    machine = run.machine
    numbers = [
        setting
        for setting in machine.settings.values()
        if isinstance(setting, Number) and setting.role is not Role.LIMIT
    ]
    # Where lengths have to match, no nudge of one shows the way.
    gains = np.zeros(len(numbers)) if jam.reason else _gains(run, jam, numbers)

    def moved(setting: Number) -> float:
        return float(run.settings[setting.name] - setting.default)

    # Undoing what was changed from the standard comes first, then what a fitter can reach.
    helpful = sorted(
        (pair for pair in zip(numbers, gains, strict=True) if abs(pair[1]) > NUDGE / 100),
        key=lambda pair: (min(moved(pair[0]) * pair[1], 0), pair[0].role, -abs(pair[1])),
    )
    moves = [f"{'raise' if gain > 0 else 'lower'} {each.mention}" for each, gain in helpful[:3]]
    if moves:
        return f"To free it, {listed(moves, 'or')}."
    changed = [setting.mention for setting in numbers if moved(setting)]
    return f"Look again at {listed(changed[:5])}." if changed else ""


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
