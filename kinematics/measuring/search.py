"""The wide search before a fit: where to start, and a quick descent from every start at once.

One run of a machine costs about the same for one trial as for fifty, so all trials step together.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array
from kinematics.measuring.residuals import SIGMA_PER_MAD
from kinematics.measuring.trials import SHIFT, Model, Points, Trial, shaping_slopes

MOST_STEPS = 25
FIRST_RADIUS = 0.15  # of a setting's usual range
DAMPINGS = np.append(0, np.logspace(-10, 14, 97))
SCAN_ANGLES = np.arange(72) * 5.0 + 1.3
NO_EFFECT = 1e-7  # in mm or degrees
MOUNTINGS = ((1, 1), (1, -1), (-1, 1), (-1, -1))
# Misses beyond this many typical ones count less and less in a robust descent.
ROBUST_WIDTH = 3.0


class Scored(NamedTuple):
    trial: Trial
    cost: float  # the sum of squared misses, or its robust like


class Scan:
    """Each named setting moved alone across its range. This shows which have an effect."""

    def __init__(self, model: Model, names: Iterable[str]) -> None:
        self.model = model
        self.values = {name: self._spread(name) for name in names}
        nudged = [
            Trial({name: value}) for name, values in self.values.items() for value in values[:4]
        ]
        curves = model.curves([Trial({}), *nudged], SCAN_ANGLES)
        changes = np.nan_to_num(curves[1:] - curves[0]).reshape(-1, 4, len(SCAN_ANGLES))
        by_name = dict(zip(self.values, changes, strict=True))
        self.shaping = [n for n, each in by_name.items() if np.ptp(each, axis=1).max() > NO_EFFECT]
        # These lift the whole curve, just as the gauge's zero does.
        self.lifting = [
            name
            for name, each in by_name.items()
            if name not in self.shaping and np.abs(each).max() > NO_EFFECT
        ]

    def _spread(self, name: str) -> Array:
        """Four values near the present one, then the usual range, then the rest of a turn."""
        number, present = self.model.number(name), self.model.present(name)
        span = number.usual[1] - number.usual[0]
        values = [
            present + span * np.array([-0.02, 0.02, -0.2, 0.2]),
            np.linspace(*number.usual, 7),
        ]
        if number.unit == "°" and number.limits[1] - number.limits[0] >= 360:
            values.append(present + np.array([-135, -90, -45, 45, 90, 135, 180]))
        return np.asarray(np.clip(np.concatenate(values), *number.limits))

    def starts(self, bases: Sequence[Trial], points: Points) -> dict[str, list[Trial]]:
        """For each setting that has an effect and each base, the scanned value that fits best."""
        groups = [(name, base) for name in self.shaping for base in bases]
        trials = [
            [base._replace(values={name: value, **base.values}) for value in self.values[name]]
            for name, base in groups
        ]
        found: dict[str, list[Trial]] = {name: [] for name in self.shaping}
        if groups:
            costs = _roughly(self.model.misses([t for each in trials for t in each], points))
            for (name, _), each in zip(groups, trials, strict=True):
                found[name].append(each[int(costs[: len(each)].argmin())])
                costs = costs[len(each) :]
        return found


def _roughly(misses: Array) -> Array:
    """The mean distance from the median, which strays do not sway."""
    costs = np.abs(misses - np.median(misses, axis=-1, keepdims=True)).mean(axis=-1)
    return np.asarray(np.nan_to_num(costs, nan=np.inf))


def mountings(model: Model, points: Points) -> list[Trial]:
    """For each direction and sign, the angle's zero that suits the present settings best."""
    grid = np.arange(360.0)
    (curve,) = model.curves([Trial({SHIFT: 0.0})], grid)
    shifts = np.arange(-180.0, 180, 2)
    found = []
    for direction, sign in MOUNTINGS:
        shaft = direction * points.angle_deg + shifts[:, None]
        costs = _roughly(points.value - sign * np.interp(shaft, grid, curve, period=360))
        dips = np.flatnonzero((costs <= np.roll(costs, 1)) & (costs <= np.roll(costs, -1)))
        dips = dips[np.lexsort((np.abs(shifts[dips]), costs[dips]))][:2]
        found += [
            Trial({SHIFT: float(shifts[dip])}, direction, sign)
            for dip in dips
            if costs[dip] <= 1.5 * costs.min()
        ]
    return found


def promising(
    model: Model, starts: Sequence[Trial], points: Points, bases: Sequence[Trial]
) -> list[Trial]:
    """The start that fits best as it stands, and the two best of the present settings."""
    best = starts[int(_roughly(model.misses(starts, points)).argmin())]
    return [best, *(bases[at] for at in _roughly(model.misses(bases, points)).argsort()[:2])]


def within_a_step(model: Model, starts: Sequence[Trial], points: Points) -> list[Trial]:
    """The starts whose misses one modest step would nearly remove, the likeliest first."""
    near = []
    linearised = model.linearised(starts, points) if starts else []
    for start, (miss, slopes) in zip(starts, linearised, strict=True):
        centred = np.sqrt(points.counts) * (miss - np.average(miss, weights=points.counts))
        slopes = shaping_slopes(slopes * model.spans(start), points.counts)
        step = np.linalg.lstsq(slopes, centred, rcond=1e-5)[0]
        left = float(np.sum((centred - slopes @ step) ** 2))
        if left < centred @ centred / 5 and np.abs(step).max() < 0.3:
            near.append(Scored(start, left))
    return [each.trial for each in sorted(near, key=lambda each: each.cost)]


def typical_miss(miss: Array, floor: float) -> float:
    return max(SIGMA_PER_MAD * float(np.median(np.abs(miss - np.median(miss)))), floor)


class _Descent:
    """Gauss and Newton's steps from one start, damped to stay where they can be trusted."""

    def __init__(self, model: Model, start: Trial, counts: Array, floor: float, robust: bool):
        self.best, self.proposed = start, start
        self.miss: Array | None = None
        self.done = False
        self._limits = model.limits(start)
        self._spans = model.spans(start)
        self._counts, self._floor, self._robust = counts, floor, robust
        self._step = np.zeros(len(start.values))
        self._width = np.inf
        self._radius = FIRST_RADIUS
        self._setbacks = 0

    def cost(self, miss: Array | None) -> float:
        if miss is None or not np.isfinite(miss).all():
            return np.inf
        if self._robust and np.isfinite(self._width):
            return float(np.log1p((self._centred(miss) / self._width) ** 2).sum() * self._width**2)
        return float(self._counts @ self._centred(miss) ** 2)

    def _centred(self, miss: Array) -> Array:
        if not self._robust:
            return np.asarray(miss - np.average(miss, weights=self._counts))
        centred = miss - np.median(miss)
        return np.asarray(centred - np.average(centred, weights=self._weights(centred)))

    def _weights(self, centred: Array) -> Array:
        return np.asarray(self._counts / (1 + (centred / self._width) ** 2))

    def take(self, miss: Array, slopes: Array) -> None:
        if self.cost(miss) < self.cost(self.miss):
            self.best, self.miss = self.proposed, miss
            if self._robust:
                self._width = ROBUST_WIDTH * typical_miss(miss, self._floor)
            self._aim(miss, slopes)
            self._radius = min(2 * self._radius, 0.5)
        else:
            self._step /= 4
            self._radius = np.abs(self._step / self._spans).max(initial=0)
            self._setbacks += 1
            self.done = self.miss is None or self._setbacks > 4
        values = np.array(list(self.best.values.values()))
        self.proposed = self.best.moved(np.clip(values + self._step, *self._limits))
        self.done |= self.proposed == self.best

    def _aim(self, miss: Array, slopes: Array) -> None:
        centred = self._centred(miss)
        weights = self._weights(centred)
        root = np.sqrt(weights)
        slopes = shaping_slopes(slopes * self._spans, weights)
        shapes, sizes, ways = np.linalg.svd(slopes, full_matrices=False)
        seen = sizes > 1e-5 * sizes.max(initial=0)
        along, sizes, ways = (root * centred @ shapes)[seen], sizes[seen], ways[seen]
        left = np.sum(weights * centred**2)
        # Further steps could not change any decision: they gain a fraction of one reading's noise.
        self.done = bool(along @ along <= 0.02 * max(left / len(miss), self._floor**2))
        if not self.done:
            steps = -(along * sizes / (sizes**2 + DAMPINGS[:, None] * sizes[0] ** 2)) @ ways
            self._step = steps[(np.abs(steps).max(axis=1) <= self._radius).argmax()] * self._spans


def descend(
    model: Model, starts: Sequence[Trial], points: Points, floor: float, robust: bool = False
) -> list[Scored]:
    """The best trial near each start. Robust costs are typical misses, and only for ranking."""
    descents = [_Descent(model, start, points.counts, floor, robust) for start in starts]
    for _ in range(MOST_STEPS):
        going = [descent for descent in descents if not descent.done]
        if not going:
            break
        found = model.linearised([descent.proposed for descent in going], points)
        for descent, (miss, slopes) in zip(going, found, strict=True):
            descent.take(miss, slopes)

    def cost(descent: _Descent) -> float:
        if robust and descent.miss is not None:
            return float(_roughly(descent.miss))
        return descent.cost(descent.miss)

    return [Scored(descent.best, cost(descent)) for descent in descents]
