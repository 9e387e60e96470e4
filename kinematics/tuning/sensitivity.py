"""Which screw matters: what each setting does to a figure, when it is moved by itself."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array
from kinematics.model.batch import Batch
from kinematics.model.checks import Status
from kinematics.model.result import Result
from kinematics.model.settings import Number, Role
from kinematics.tuning.sampling import difference, movable_settings

# Figures are smooth to about this share of their size, so a smaller change is no effect.
NOISE = 2e-5
NOISE_AT_ZERO = 1e-9  # the rounding errors of a figure that is zero
SLIDER_STOPS = 9  # the values that are tried along a slider: its ends, and each eighth between


class Effect(NamedTuple):
    """A figure's change for one step of a setting each way, in the figure's unit.

    A change is NaN where that step is not possible, or gives no such figure.
    """

    setting: Number
    up: float
    down: float

    @property
    def size(self) -> float:
        """The greater magnitude of the two changes."""
        return float(np.nan_to_num(np.fmax(abs(self.up), abs(self.down))))


def effects(result: Result, figure: str, built: bool = False) -> list[Effect]:
    """List the effect of each adjustment that moves the figure, the largest first.

    With `built`, the built dimensions are listed too.

    >>> from kinematics import analyse
    >>> effects(analyse("compensator"), "lever_swing_deg", built=True)[0].setting.name
    'crank_mm'
    """
    machine = result.machine
    present = result.figure(figure)
    settings = list(movable_settings(machine).values())
    if not built:
        settings = [setting for setting in settings if setting.role is Role.ADJUSTMENT]
    if present is None or not settings:
        return []

    # Variant 2k has setting k one step up, and variant 2k + 1 has it one step down.
    directions = np.kron(np.eye(len(settings)), [[1], [-1]])
    varied = {}
    within_limits = np.ones(len(directions), dtype=bool)
    for setting, column in zip(settings, directions.T, strict=True):
        stepped = float(result.settings[setting.name]) + column * setting.step
        varied[setting.name] = stepped.clip(*setting.limits)
        within_limits &= varied[setting.name] == stepped

    values = Batch(machine, {**result.settings, **varied}).figures([figure])[figure]
    changes = np.where(within_limits, difference(machine.figure(figure), values, present), np.nan)
    all_effects = map(Effect, settings, changes[::2].tolist(), changes[1::2].tolist())
    noise = NOISE * abs(present) + NOISE_AT_ZERO
    real_effects = [effect for effect in all_effects if effect.size > noise]
    return sorted(real_effects, key=lambda effect: -effect.size)


def change_ranges(
    result: Result, figure: str, taken: Sequence[str] = ()
) -> dict[str, tuple[float, float]]:
    """Give the least and the greatest change of a figure as each adjustment goes over its slider.

    The widest range comes first, and the adjustments in `taken` are left out. A slope would
    mislead here, since a figure can start steeply and soon level off.
    """
    settings = [effect.setting for effect in effects(result, figure)]
    settings = [setting for setting in settings if setting.name not in taken and not setting.whole]
    if not settings:
        return {}
    changes = _changes_along_sliders(result, figure, settings)
    ranges = {}
    for setting, row in zip(settings, changes.tolist(), strict=True):
        ranges[setting.name] = min(0, *row), max(0, *row)

    def width(name: str) -> float:
        least, greatest = ranges[name]
        return greatest - least

    return {name: ranges[name] for name in sorted(ranges, key=width, reverse=True)}


def _changes_along_sliders(result: Result, figure: str, settings: Sequence[Number]) -> Array:
    """The figure's change at each stop of each slider, as (settings, SLIDER_STOPS).

    It is zero where the machine cannot turn, lacks the figure, or fails a check anew.
    """
    machine = result.machine
    present = result.figure(figure)
    shape = len(settings), SLIDER_STOPS
    varied = {}
    for row, setting in enumerate(settings):
        values = np.full(shape, result.settings[setting.name])
        values[row] = np.linspace(*setting.usual, SLIDER_STOPS)
        varied[setting.name] = values.ravel()

    passing = [verdict.name for verdict in result.checks if verdict.status is not Status.FAIL]
    changes = np.zeros(len(settings) * SLIDER_STOPS)
    for variants, run in Batch(machine, {**result.settings, **varied}).runs():
        fails = [machine.checks[name].ranks(run) == Status.FAIL.rank for name in passing]
        change = difference(machine.figure(figure), run.number(figure), present)
        changes[variants] = np.where(np.any(fails, axis=0), 0, np.nan_to_num(change))
    return changes.reshape(shape)


def strongest_adjustment(result: Result, figure: str, taken: Sequence[str] = ()) -> str | None:
    """Name the adjustment, other than those taken, that moves the figure most over its slider."""
    return next(iter(change_ranges(result, figure, taken)), None)
