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


class Extreme(NamedTuple):
    value: Array
    angle: Array


class Spans(NamedTuple):
    """Each variant's spans in radians, padded with NaN. A span that passes 360° ends beyond 2π."""

    start: Array
    end: Array

    @property
    def total(self) -> Array:
        return np.asarray(np.nansum(self.end - self.start, axis=1))

    def longest(self) -> "Spans":
        best = np.nan_to_num(self.end - self.start).argmax(axis=1)[:, None]
        return Spans(pick(self.start, best), pick(self.end, best))

    def holds(self, angle: Array) -> Array:
        since = (angle[..., None] - self.start[:, None]) % TURN
        return np.asarray((since <= (self.end - self.start)[:, None]).any(axis=-1))

    def degrees(self, variant: int = 0) -> list[tuple[float, float]]:
        pairs = zip(self.start[variant] / DEGREE, self.end[variant] / DEGREE, strict=True)
        return [(float(start), float(end)) for start, end in pairs if not np.isnan(start)]


def _next(values: Array) -> Array:
    return np.roll(values, -1, axis=1)


class CycleSamples:
    """Sorted angles in one turn. Methods take values at those angles and answer by variant."""

    def __init__(self, variants: int, angle: Array = GRID) -> None:
        self.angle = angle
        self.shape = variants, angle.shape[1]
        self.width = np.diff(angle, append=angle[:, :1] + TURN)  # of the cell after each sample

    def adding(self, angles: Array) -> "CycleSamples":
        known = np.broadcast_to(self.angle, (max(len(angles), len(self.angle)), self.shape[1]))
        added = np.broadcast_to(np.nan_to_num(angles) % TURN, (len(known), angles.shape[1]))
        return CycleSamples(self.shape[0], np.sort(np.hstack([known, added]), axis=1))

    def around(self, breaks: Array) -> "CycleSamples":
        """Adds both sides of each break, and samples inside every piece between two breaks."""
        starts = np.sort(np.nan_to_num(breaks) % TURN, axis=1)
        lengths = np.diff(starts, append=starts[:, :1] + TURN)
        # An odd share keeps these off the grid, where they would pass for breaks.
        inside = [starts + lengths * share for share in (0.2371, 0.4931, 0.7573)]
        beside = [starts + step for step in (-CLOSE, -BESIDE, BESIDE, CLOSE)]
        return self.adding(np.hstack([*beside, *inside]))

    def sharpened(self, curves: Sequence[Numbers]) -> "CycleSamples":
        """Adds samples where a curve bends too sharply for a parabola; itself if none does."""
        after, before = self.width, np.roll(self.width, 1, axis=1)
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
        return np.broadcast_to(values, self.shape)

    def mean(self, values: Numbers) -> Array:
        weights = (self.width + np.roll(self.width, 1, axis=1)) / (2 * TURN)
        return np.asarray((self.spread(values) * weights).sum(axis=1))

    def highest(self, values: Numbers, where: Array | None = None) -> Extreme:
        """The greatest value, and the first angle at which it occurs. NaN if `where` is nowhere."""
        values = self.spread(values if where is None else np.where(where, values, -np.inf))
        top = values.max(axis=1, keepdims=True)
        size = np.abs(top) + 1e-9
        bottom = (values if where is None else np.where(where, values, top)).min(axis=1)[:, None]
        reach = BETWEEN * (top - bottom)
        rows, columns = np.nonzero(values >= top - reach)

        near = (columns + np.arange(-1, 2)[:, None]) % self.shape[1]
        before, value, after = values[rows, near]
        left, right = self.spread(self.width)[rows, near[:-1]]
        rise, fall = (value - before) / left, (after - value) / right
        joined = (left > NARROW) & np.isfinite(rise), (right > NARROW) & np.isfinite(fall)
        summit = ~(joined[0] & (rise < 0)) & ~(joined[1] & (fall > 0))
        # The top of the parabola through three samples of one smooth piece.
        bend = (fall - rise) / (left + right)
        slope = rise + bend * left
        fits = joined[0] & joined[1] & (bend < -1e-7 * size[rows, 0])
        shift = np.where(fits, -slope / (2 * bend), 0)
        value = np.where(fits, value + np.minimum(slope * shift / 2, reach[rows, 0]), value)
        angle = self.spread(self.angle)[rows, columns] + shift

        best, first = np.full((2, self.shape[0]), np.nan)
        np.fmax.at(best, rows[summit], value[summit])
        tied = summit & (value >= best[rows] - TIE * np.minimum(size, top - bottom + 1e-9)[rows, 0])
        angle = np.maximum((angle + 1e-4) % TURN - 1e-4, 0)  # a hair under 360° is 0°
        np.fmin.at(first, rows[tied], angle[tied])
        return Extreme(np.where(np.isfinite(best), best, np.nan), first)

    def lowest(self, values: Numbers, where: Array | None = None) -> Extreme:
        value, angle = self.highest(-values, where)
        return Extreme(-value, angle)

    def range(self, values: Numbers, where: Array | None = None) -> Array:
        return np.asarray(self.highest(values, where).value - self.lowest(values, where).value)

    def peak(self, values: Numbers) -> Extreme:
        return self.highest(np.abs(values))

    def _cubic(self, curve: Jet, cell: Array) -> tuple[Array, Array, Array, Array]:
        """Hermite's cubic over each given cell, in powers of the share of that cell."""
        following, width = (cell + 1) % self.shape[1], pick(self.width, cell)
        value, slope = self.spread(curve.value), self.spread(curve.first)
        start, rise = pick(value, cell), pick(value, following) - pick(value, cell)
        leaving, arriving = pick(slope, cell) * width, pick(slope, following) * width
        return start, leaving, 3 * rise - 2 * leaving - arriving, leaving + arriving - 2 * rise

    def at(self, curve: Jet, angle: Array) -> Array:
        """The curve's value at other angles, given as a row for all variants or a row each."""
        known = np.nan_to_num(angle) % TURN
        variants = np.arange(len(self.angle))[:, None]
        # Laid end to end, all the variants' turns can be searched in one call.
        found = np.searchsorted((self.angle + variants * 8).ravel(), known + variants * 8, "right")
        cell = found - 1 - variants * self.shape[1]
        t = (known - pick(self.angle, cell)) / np.maximum(pick(self.width, cell), NARROW)
        a, b, c, d = self._cubic(curve, cell)
        return np.where(np.isnan(angle), np.nan, a + t * (b + t * (c + t * d)))

    def crossings(self, curve: Jet) -> tuple[Array, Array]:
        """The angles at which the curve passes zero, padded with NaN, and the cell of each."""
        above = self.spread(curve.value) > 0
        cell, real = packed(above != _next(above))
        a, b, c, d = self._cubic(curve, cell)
        t = np.zeros(cell.shape)
        for step in 0.5 ** np.arange(1, 25):
            trial = t + step
            t = np.where((a + trial * (b + trial * (c + trial * d)) > 0) == (a > 0), trial, t)
        return np.where(real, pick(self.angle, cell) + t * pick(self.width, cell), np.nan), cell

    def spans(self, curve: Jet) -> Spans:
        """Where the curve is above zero."""
        angle, _ = self.crossings(curve)
        if angle.shape[1] == 1:
            angle = np.hstack([angle, angle])
        count = (~np.isnan(angle)).sum(axis=1, keepdims=True)
        starts_above = self.spread(curve.value)[:, :1] > 0
        turned = pick(angle, (np.arange(angle.shape[1]) + starts_above) % np.maximum(count, 1))
        turned = np.where(np.isnan(angle), np.nan, turned)
        start, end = turned[:, ::2], turned[:, 1::2]
        end = np.where(end < start, end + TURN, end)
        always = starts_above & (count == 0) & (np.arange(start.shape[1]) == 0)
        return Spans(np.where(always, 0, start), np.where(always, TURN, end))


def zeros(curves_at: Callable[[Array], Sequence[Jet]], variants: int) -> Array:
    """The angles at which any of several curves passes zero, to rounding, padded with NaN.

    Newton's method runs on the curves themselves, and is kept inside each bracket.
    """
    survey, curves = CycleSamples(variants), curves_at(GRID)
    found = [survey.crossings(curve) for curve in curves]
    angle, cell = (np.hstack(part) for part in zip(*found, strict=True))
    owner = np.concatenate([np.full(at.shape[1], index) for index, (at, _) in enumerate(found)])
    rising = np.hstack(
        [pick(survey.spread(c.value), at) <= 0 for c, (_, at) in zip(curves, found, strict=True)]
    )
    real, low = ~np.isnan(angle), cell * DEGREE
    angle, high = np.where(real, angle, low), low + DEGREE
    for _ in range(40):
        curves = curves_at(angle)
        value = np.choose(owner, [curve.value for curve in curves])
        slope = np.choose(owner, [curve.first for curve in curves])
        passed = (value > 0) == rising
        low, high = np.where(passed, low, angle), np.where(passed, angle, high)
        newton = angle - value / slope
        inside = (newton >= low - 1e-12) & (newton <= high + 1e-12)
        previous, angle = angle, np.where(inside, newton, (low + high) / 2)
        # Newton squares its error, so a small step has already left none.
        if not (real & (np.abs(angle - previous) > np.where(inside, 1e-6, 1e-10))).any():
            break
    return np.where(real, angle, np.nan)
