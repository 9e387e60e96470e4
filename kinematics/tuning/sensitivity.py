"""Which screw matters: what one step of each setting does to a figure."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kinematics.model.batch import Batch
from kinematics.model.result import Result
from kinematics.model.settings import Number, Role
from kinematics.tuning.sampling import difference, movable

# Figures are smooth to about this share of their size, so a smaller change is no effect.
NOISE = 2e-5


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


def strongest(result: Result, figure: str, taken: Sequence[str] = ()) -> str | None:
    """The adjustment, other than those taken, that moves the figure most over its slider."""

    def reach(effect: Effect) -> float:
        low, high = effect.setting.usual
        return effect.size / effect.setting.step * (high - low)

    left = [
        effect
        for effect in effects(result, figure)
        if effect.setting.name not in taken and not effect.setting.whole
    ]
    return max(left, key=reach).setting.name if left else None
