"""Many trial settings set against the same readings, all in one run of the machine."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, Array, half_turn
from kinematics.errors import InputError
from kinematics.measuring.comparison import unwrapped
from kinematics.measuring.residuals import fold
from kinematics.model.batch import CHUNK_SAMPLES, Batch
from kinematics.model.channels import Channel
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.run import Run, quiet
from kinematics.model.settings import Number, Value

# The angle's zero is fitted like a setting. No setting can have this name.
SHIFT = "angle shift"
SHIFT_SETTING = Number(SHIFT, "The angle's zero", 0, (-180, 180), 0.5, (-720, 720))
FIRST_LOOK_ANGLES = 90
NO_SLOPE = 1e-6  # in mm or degrees, over a setting's usual range


class Trial(NamedTuple):
    """Values for the free settings, and one way in which the gauge may have been mounted."""

    values: Mapping[str, float]
    direction: int = 1
    sign: int = 1

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(name for name in self.values if name != SHIFT)

    def moved(self, values: Sequence[float] | Array) -> "Trial":
        return self._replace(values=dict(zip(self.values, map(float, values), strict=True)))


class Points(NamedTuple):
    """What is fitted: a value at each of a bounded number of angles, as the readings count them."""

    angle_deg: Array
    value: Array
    counts: Array
    variance: Array  # of the angles behind each point, in rad²


def mean_points(readings: Readings, channel: Channel, keep: Array) -> Points:
    folding = fold(readings.angle_deg[keep])
    value = folding.mean(unwrapped(channel, readings.value)[keep])
    variance = folding.mean((folding.off_centre_deg * DEGREE) ** 2)
    return Points(folding.angle_deg, value, folding.counts, variance)


def median_points(readings: Readings, channel: Channel) -> Points:
    """A few readings that no stray can spoil, unless it is alone at its angle."""
    value = unwrapped(channel, readings.value)
    rows = fold(readings.angle_deg, FIRST_LOOK_ANGLES).medians(value)
    return Points(readings.angle_deg[rows] % 360, value[rows], np.ones(len(rows)), 0.0 * rows)


def shaping_slopes(slopes: Array, weights: Array) -> Array:
    """Weighted slopes, less what the gauge's zero takes up. Rounding errors become zeros."""
    centred = slopes - weights @ slopes / weights.sum()
    real = np.abs(centred).max(axis=0) > NO_SLOPE
    return np.asarray(centred * real * np.sqrt(weights)[:, None])


class Model:
    """One channel of a machine, at settings that differ a little from the present ones."""

    def __init__(self, machine: Machine, settings: Mapping[str, Value], readings: Readings) -> None:
        self.machine, self.settings, self.readings = machine, settings, readings
        self.channel = machine.channel(readings.channel)
        self.confined = False  # to the usual ranges

    def number(self, name: str) -> Number:
        setting = SHIFT_SETTING if name == SHIFT else self.machine.setting(name)
        if not isinstance(setting, Number) or setting.whole:
            raise InputError(f"{setting.mention} cannot be fitted: it takes {setting.allowed}.")
        return setting

    def present(self, name: str) -> float:
        return self.readings.shift_deg if name == SHIFT else float(self.settings[name])

    def limits(self, trial: Trial) -> Array:
        """The lowest values of the trial's settings, and the highest."""
        return np.array([self._range(name) for name in trial.values], float).reshape(-1, 2).T

    def _range(self, name: str) -> tuple[float, float]:
        number = self.number(name)
        if not self.confined or number.unit == "°":
            return number.limits
        return min(number.usual[0], self.present(name)), max(number.usual[1], self.present(name))

    def spans(self, trial: Trial) -> Array:
        """The usual ranges of the trial's settings, which make their sizes comparable."""
        return np.array([np.ptp(self.number(name).usual) for name in trial.values], dtype=float)

    def _columns(self, trials: Sequence[Trial]) -> dict[str, Array]:
        names = dict.fromkeys([SHIFT, *(name for trial in trials for name in trial.values)])
        return {
            name: np.array([trial.values.get(name, self.present(name)) for trial in trials])
            for name in names
        }

    def turning(self, trials: Sequence[Trial]) -> Array:
        """Which trials make a full turn. This costs far more than their curves do."""
        columns = self._columns(trials)
        del columns[SHIFT]
        works = np.ones(len(trials), dtype=bool)
        if columns:
            works[list(Batch(self.machine, {**self.settings, **columns}).faults)] = False
        return works

    def curves(
        self, trials: Sequence[Trial], angle_deg: Array, variance: Array | None = None
    ) -> Array:
        """What the gauge would show in each trial, but for its zero. NaN where links jam."""
        size = max(1, CHUNK_SAMPLES // len(angle_deg))
        chunks = (trials[start : start + size] for start in range(0, len(trials), size))
        return np.vstack([self._curves(chunk, angle_deg, variance) for chunk in chunks])

    def _curves(self, trials: Sequence[Trial], angle_deg: Array, variance: Array | None) -> Array:
        columns = {name: values[:, None] for name, values in self._columns(trials).items()}
        direction, sign = np.array([trial[1:] for trial in trials]).T[..., None]
        shaft = (direction * angle_deg + columns.pop(SHIFT)) % 360 * DEGREE
        run = Run(self.machine, {**self.settings, **columns}, len(trials))
        with quiet():
            jet = run.at(shaft).channel(self.channel)
            values = np.broadcast_to(jet.value, shaft.shape)
            if variance is not None and variance.any():
                # The mean over a short arc lies a little inside the curve.
                values = values + jet.second * variance / 2
        return np.asarray(sign * values / (DEGREE if self.channel.angular else 1))

    def misses(self, trials: Sequence[Trial], points: Points) -> Array:
        """The points less each trial's curve, with the gauge's zero still in them."""
        apart = points.value - self.curves(trials, points.angle_deg, points.variance)
        if self.channel.angular and np.ptp(points.value) > 300:
            return np.asarray(apart[:, :1] + half_turn(apart - apart[:, :1]))
        return np.asarray(apart)

    def linearised(self, trials: Sequence[Trial], points: Points) -> list[tuple[Array, Array]]:
        """Each trial's misses, and their slopes by its values as (points, values)."""
        members, steps = [], []
        for trial in trials:
            members.append(trial)
            for name, value in trial.values.items():
                number = self.number(name)
                step = 1e-6 * (number.usual[1] - number.usual[0])
                steps.append(-step if value + step > number.limits[1] else step)
                members.append(trial._replace(values={**trial.values, name: value + steps[-1]}))
        rows, sizes = iter(self.misses(members, points)), iter(steps)
        found = []
        for trial in trials:
            miss = next(rows)
            slopes = [(next(rows) - miss) / next(sizes) for _ in trial.values]
            found.append((miss, np.nan_to_num(np.reshape(slopes, (-1, len(miss))).T)))
        return found
