"""A turn sampled for its figures: extremes and events are refined between the samples.

The samples do not depend on the rows of any table. They lie a degree apart, on both sides of
every break in the motion, and closer together wherever the motion is sharp.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from kinematics.arrays import BESIDE, DEGREE, TURN, Array, Numbers, packed, pick
from kinematics.jet import Jet

GRID = np.arange(360)[None] * DEGREE
CLOSE = 3e-4  # to a second sample, so that a peak just beside a break has two neighbours
NARROW = 1e-6  # a narrower cell holds a break, so nothing is interpolated across it
# A sample this far off the line through its neighbours, as a share of the peak, needs company.
ROUGH = 6e-3
# The most that a curve is taken to rise between samples, as a share of its range.
BETWEEN = 0.02
# Peaks this close, as a share of their size, count as equal, and the first is reported.
TIE = 1e-4
MIN_BEND = 1e-7  # of a curve's size: a flatter top is a dwell, where a parabola means nothing
NEARLY_A_TURN = 1e-4  # radians: a peak this close before 360° is reported at 0°
# Where a piece between two breaks is sampled. Odd shares keep these off the grid, where two
# samples at one angle would pass for a break.
INNER_SHARES = 0.2371, 0.4931, 0.7573
BISECTIONS = 24  # of a cell of 1°, which leaves 1e-9 radians
MAX_SINGLE_BISECTIONS = 16  # so few crossings are found sooner with plain floats than with arrays
MAX_NEWTON_STEPS = 40  # enough even if every one of them has to bisect
ROW_OFFSET = 8  # more than a turn, so that the rows of angles do not overlap when laid end to end


class Extreme(NamedTuple):
    """The greatest or least value of a curve, and its angle in radians. Both are (variants,)."""

    value: Array
    angle: Array


class Spans(NamedTuple):
    """Spans of the turn in radians, as (variants, n) padded with NaN.

    A span that passes 360° ends beyond 2π.
    """

    start: Array
    end: Array

    @property
    def total(self) -> Array:
        """The length of each variant's spans together."""
        return np.asarray(np.nansum(self.end - self.start, axis=1))

    def longest(self) -> "Spans":
        """Keep only each variant's longest span."""
        best = np.nan_to_num(self.end - self.start).argmax(axis=1)[:, None]
        return Spans(pick(self.start, best), pick(self.end, best))

    def holds(self, angle: Array) -> Array:
        """Say which angles lie in a span. Angles and answer are (variants, angles)."""
        since = (angle[..., None] - self.start[:, None]) % TURN
        return np.asarray((since <= (self.end - self.start)[:, None]).any(axis=-1))

    def degrees(self, variant: int = 0) -> list[tuple[float, float]]:
        """Give the start and the end of each of one variant's spans, in degrees."""
        pairs = zip(self.start[variant] / DEGREE, self.end[variant] / DEGREE, strict=True)
        return [(float(start), float(end)) for start, end in pairs if not np.isnan(start)]


def _next(values: Array) -> Array:
    return np.roll(values, -1, axis=1)


class CycleSamples:
    """Sorted angles in one turn, in radians, and what can be found from values at them.

    `angle` is (1, samples) or (variants, samples). Methods take values at those angles, and give
    one answer for each variant.

    >>> samples = CycleSamples(1)
    >>> top = samples.highest(np.cos(samples.angle - 0.5))
    >>> top.value.round(6).tolist(), top.angle.round(4).tolist()
    ([1.0], [0.5])
    """

    def __init__(self, variants: int, angle: Array = GRID) -> None:
        self.angle = angle
        self.shape = variants, angle.shape[1]
        self.width = np.diff(angle, append=angle[:, :1] + TURN)  # of the cell after each sample

    def adding(self, angles: Array) -> "CycleSamples":
        """Give these samples together with further angles, which are padded with NaN."""
        known = np.broadcast_to(self.angle, (max(len(angles), len(self.angle)), self.shape[1]))
        added = np.broadcast_to(np.nan_to_num(angles) % TURN, (len(known), angles.shape[1]))
        return CycleSamples(self.shape[0], np.sort(np.hstack([known, added]), axis=1))

    def around(self, breaks: Array) -> "CycleSamples":
        """Add both sides of each break, and samples inside every piece between two breaks."""
        starts = np.sort(np.nan_to_num(breaks) % TURN, axis=1)
        lengths = np.diff(starts, append=starts[:, :1] + TURN)
        inside = [starts + lengths * share for share in INNER_SHARES]
        beside = [starts + step for step in (-CLOSE, -BESIDE, BESIDE, CLOSE)]
        return self.adding(np.hstack([*beside, *inside]))

    def sharpened(self, curves: Sequence[Numbers]) -> "CycleSamples":
        """Add samples where a curve bends too sharply for a parabola. Give itself if none does."""
        after = self.width
        before = np.roll(self.width, 1, axis=1)
        smooth = np.minimum(before, after) > 8 * NARROW
        share = before / (before + after + 1e-300)
        roughness = np.zeros(self.shape)
        for curve in map(self.spread, curves):
            previous = np.roll(curve, 1, axis=1)
            off_line = np.abs(previous + (_next(curve) - previous) * share - curve)
            peak = np.abs(curve).max(axis=1, keepdims=True)
            roughness = np.fmax(roughness, off_line / (peak + 1e-6))
        rough = smooth & (roughness > ROUGH)
        if not rough.any():
            return self
        wanted = rough | np.roll(rough, -1, axis=1)
        # A variant that needs fewer splits its widest cells. A sample twice would pass for a break.
        columns = np.where(wanted, -np.inf, -after).argsort(axis=1)[:, : wanted.sum(axis=1).max()]
        start, width = pick(self.angle, columns), pick(after, columns)
        return self.adding(np.hstack([start + width / 3, start + width * (2 / 3)]))

    def spread(self, values: Numbers) -> Array:
        """Broadcast values to (variants, samples)."""
        return np.broadcast_to(values, self.shape)

    def mean(self, values: Numbers) -> Array:
        """Give the mean over the turn, by the trapezoid rule."""
        weights = (self.width + np.roll(self.width, 1, axis=1)) / (2 * TURN)
        return np.asarray((self.spread(values) * weights).sum(axis=1))

    def highest(self, values: Numbers, where: Array | None = None) -> Extreme:
        """Find the greatest value, and the first angle at which it occurs.

        Only the samples where `where` is true count. If there are none, the answer is NaN.
        """
        values = self.spread(values if where is None else np.where(where, values, -np.inf))
        top = values.max(axis=1, keepdims=True)
        bottom = (values if where is None else np.where(where, values, top)).min(axis=1)[:, None]
        size = np.abs(top) + 1e-9
        max_rise = BETWEEN * (top - bottom)
        rows, columns = np.nonzero(values >= top - max_rise)
        value, angle, is_summit = self._summits(values, rows, columns, size, max_rise)

        best, first = np.full((2, self.shape[0]), np.nan)
        np.fmax.at(best, rows[is_summit], value[is_summit])
        tie = TIE * np.minimum(size, top - bottom + 1e-9)[rows, 0]
        tied = is_summit & (value >= best[rows] - tie)
        angle = np.maximum((angle + NEARLY_A_TURN) % TURN - NEARLY_A_TURN, 0)
        np.fmin.at(first, rows[tied], angle[tied])
        return Extreme(np.where(np.isfinite(best), best, np.nan), first)

    def _summits(
        self, values: Array, rows: Array, columns: Array, size: Array, max_rise: Array
    ) -> tuple[Array, Array, Array]:
        """Refine some samples by the parabola through each and its two neighbours.

        Gives the value and the angle at each top, and whether no neighbour is higher.
        """
        neighbours = (columns + np.arange(-1, 2)[:, None]) % self.shape[1]
        before, value, after = values[rows, neighbours]
        left, right = self.spread(self.width)[rows, neighbours[:-1]]
        slope_before = (value - before) / left
        slope_after = (after - value) / right
        smooth_before = (left > NARROW) & np.isfinite(slope_before)
        smooth_after = (right > NARROW) & np.isfinite(slope_after)
        is_summit = ~(smooth_before & (slope_before < 0)) & ~(smooth_after & (slope_after > 0))

        bend = (slope_after - slope_before) / (left + right)
        slope = slope_before + bend * left
        fits = smooth_before & smooth_after & (bend < -MIN_BEND * size[rows, 0])
        shift = np.where(fits, -slope / (2 * bend), 0)
        value = np.where(fits, value + np.minimum(slope * shift / 2, max_rise[rows, 0]), value)
        return value, self.spread(self.angle)[rows, columns] + shift, is_summit

    def lowest(self, values: Numbers, where: Array | None = None) -> Extreme:
        """Find the least value, and the first angle at which it occurs."""
        value, angle = self.highest(-values, where)
        return Extreme(-value, angle)

    def range(self, values: Numbers, where: Array | None = None) -> Array:
        """Give the greatest value less the least."""
        return np.asarray(self.highest(values, where).value - self.lowest(values, where).value)

    def peak(self, values: Numbers) -> Extreme:
        """Find the greatest magnitude, and the first angle at which it occurs."""
        return self.highest(np.abs(values))

    def _cubic(self, curve: Jet, cell: Array) -> tuple[Array, Array, Array, Array]:
        """Hermite's cubic over each given cell, in powers of the share of that cell."""
        following = (cell + 1) % self.shape[1]
        width = pick(self.width, cell)
        value, slope = self.spread(curve.value), self.spread(curve.first)
        start = pick(value, cell)
        rise = pick(value, following) - start
        leaving = pick(slope, cell) * width
        arriving = pick(slope, following) * width
        return start, leaving, 3 * rise - 2 * leaving - arriving, leaving + arriving - 2 * rise

    def at(self, curve: Jet, angle: Array) -> Array:
        """Interpolate a curve at other angles, given as (1, n) or (variants, n)."""
        known = np.nan_to_num(angle) % TURN
        variants = np.arange(len(self.angle))[:, None]
        # Laid end to end, all the variants' turns can be searched in one call.
        offsets = variants * ROW_OFFSET
        following = np.searchsorted((self.angle + offsets).ravel(), known + offsets, "right")
        cell = following - 1 - variants * self.shape[1]
        t = (known - pick(self.angle, cell)) / np.maximum(pick(self.width, cell), NARROW)
        a, b, c, d = self._cubic(curve, cell)
        return np.where(np.isnan(angle), np.nan, a + t * (b + t * (c + t * d)))

    def crossings(self, curve: Jet) -> tuple[Array, Array]:
        """Find the angles at which a curve passes zero, padded with NaN, and the cell of each."""
        above = self.spread(curve.value) > 0
        cell, real = packed(above != _next(above))
        cubic = self._cubic(curve, cell)
        if cell.size > MAX_SINGLE_BISECTIONS:
            t = _bisect_cubic(*cubic)
        else:
            columns = (np.broadcast_to(part, cell.shape).ravel().tolist() for part in cubic)
            t = np.reshape(list(map(_bisect_cubic, *columns)), cell.shape)
        return np.where(real, pick(self.angle, cell) + t * pick(self.width, cell), np.nan), cell

    def spans(self, curve: Jet) -> Spans:
        """Find where a curve is above zero."""
        angle, _ = self.crossings(curve)
        if angle.shape[1] == 1:
            angle = np.hstack([angle, angle])
        count = (~np.isnan(angle)).sum(axis=1, keepdims=True)
        starts_above = self.spread(curve.value)[:, :1] > 0
        # A curve that starts above zero first crosses downwards, so that crossing goes last.
        turned = pick(angle, (np.arange(angle.shape[1]) + starts_above) % np.maximum(count, 1))
        turned = np.where(np.isnan(angle), np.nan, turned)
        start, end = turned[:, ::2], turned[:, 1::2]
        end = np.where(end < start, end + TURN, end)
        always = starts_above & (count == 0) & (np.arange(start.shape[1]) == 0)
        return Spans(np.where(always, 0, start), np.where(always, TURN, end))


def _bisect_cubic(a: Numbers, b: Numbers, c: Numbers, d: Numbers) -> Numbers:
    """Find where a + b·t + c·t² + d·t³ changes its sign, for t from 0 to 1."""
    t: Numbers = 0.0
    for halvings in range(1, BISECTIONS + 1):
        trial = t + 0.5**halvings
        is_before_zero = (a + trial * (b + trial * (c + trial * d)) > 0) == (a > 0)
        t = t + 0.5**halvings * is_before_zero
    return t


def zeros(curves_at: Callable[[Array], Sequence[Jet]], variants: int) -> Array:
    """Find the angles at which any of several curves passes zero, as (variants, n) padded with NaN.

    Newton's method runs on the curves themselves, and bisects where a step would leave its bracket.
    """
    samples = CycleSamples(variants)
    curves = curves_at(GRID)
    crossings = [samples.crossings(curve) for curve in curves]
    angle, cell = (np.hstack(part) for part in zip(*crossings, strict=True))
    cells = [cells_of_curve for _, cells_of_curve in crossings]
    owner = np.repeat(np.arange(len(curves)), [cells_of_curve.shape[1] for cells_of_curve in cells])
    starts = map(pick, (samples.spread(curve.value) for curve in curves), cells)
    rising = np.hstack(list(starts)) <= 0
    real = ~np.isnan(angle)
    low = cell * DEGREE
    high = low + DEGREE
    angle = np.where(real, angle, low)
    for _ in range(MAX_NEWTON_STEPS):
        curves = curves_at(angle)
        value = np.choose(owner, [curve.value for curve in curves])
        slope = np.choose(owner, [curve.first for curve in curves])
        passed = (value > 0) == rising
        low, high = np.where(passed, low, angle), np.where(passed, angle, high)
        newton = angle - value / slope
        inside = (newton >= low - 1e-12) & (newton <= high + 1e-12)
        previous = angle
        angle = np.where(inside, newton, (low + high) / 2)
        # Newton squares its error, so a small step has already left none.
        if not (real & (np.abs(angle - previous) > np.where(inside, 1e-6, 1e-10))).any():
            break
    return np.where(real, angle, np.nan)
