"""Which screw matters: what one step of each setting does to a figure."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kinematics.model.batch import Batch
from kinematics.model.checks import Status
from kinematics.model.result import Result
from kinematics.model.settings import Number, Role
from kinematics.tuning.sampling import difference, movable

# Figures are smooth to about this share of their size, so a smaller change is no effect.
NOISE = 2e-5
STOPS = 9  # along a slider


class Effect(NamedTuple):
    """The figure's change for a step each way. NaN where that step gives no such figure."""

    setting: Number
    up: float
    down: float

    @property
    def size(self) -> float:
        return float(np.nan_to_num(np.fmax(abs(self.up), abs(self.down))))


def effects(result: Result, figure: str, built: bool = False) -> list[Effect]:
    """The adjustments that move the figure, and on request the built dimensions: largest first."""
    machine, present = result.machine, result.figure(figure)
    settings = [each for each in movable(machine).values() if built or each.role is Role.ADJUSTMENT]
    if present is None or not settings:
        return []
    steps = np.kron(np.eye(len(settings)), [[1], [-1]])
    lists, allowed = {}, np.ones(len(steps), dtype=bool)
    for setting, column in zip(settings, steps.T, strict=True):
        wanted = float(result.settings[setting.name]) + column * setting.step
        lists[setting.name] = wanted.clip(*setting.limits)
        allowed &= lists[setting.name] == wanted
    values = Batch(machine, {**result.settings, **lists}).figures([figure])[figure]
    changes = np.where(allowed, difference(machine.figure(figure), values, present), np.nan)
    found = map(Effect, settings, changes[::2].tolist(), changes[1::2].tolist())
    felt = [effect for effect in found if effect.size > NOISE * abs(present) + 1e-9]
    return sorted(felt, key=lambda effect: -effect.size)


def reaches(
    result: Result, figure: str, taken: Sequence[str] = ()
) -> dict[str, tuple[float, float]]:
    """The least and greatest change of the figure as each other adjustment goes over its slider,
    as far as the machine turns and fails no check anew. The widest comes first.

    A slope would mislead: a figure can start steeply and soon level off.
    """
    machine, present = result.machine, result.figure(figure)
    felt = [effect.setting for effect in effects(result, figure)]
    settings = [each for each in felt if each.name not in taken and not each.whole]
    if not settings:
        return {}
    lists = {it.name: np.full((len(settings), STOPS), result.settings[it.name]) for it in settings}
    for row, each in enumerate(settings):
        lists[each.name][row] = np.linspace(*each.usual, STOPS)
    held = [it.name for it in result.checks if it.status is not Status.FAIL]
    changes = np.zeros(len(settings) * STOPS)
    batch = Batch(machine, {**result.settings, **{n: it.ravel() for n, it in lists.items()}})
    for variants, run in batch.runs():
        fails = [machine.checks[name].ranks(run) == Status.FAIL.rank for name in held]
        change = difference(machine.figure(figure), run.number(figure), present)
        changes[variants] = np.nan_to_num(change) * ~np.any(fails, axis=0)
    rows = zip(settings, changes.reshape(-1, STOPS).tolist(), strict=True)
    found = {each.name: (min(0, *row), max(0, *row)) for each, row in rows}
    return dict(sorted(found.items(), key=lambda item: item[1][0] - item[1][1]))


def strongest(result: Result, figure: str, taken: Sequence[str] = ()) -> str | None:
    """The adjustment, other than those taken, that moves the figure most over its slider."""
    return next(iter(reaches(result, figure, taken)), None)
