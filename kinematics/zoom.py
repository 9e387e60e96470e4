"""Zoom searches, which find an event that lies between two samples of a curve.

Each search samples a bracket on a grid, keeps the part of it that holds the event, and repeats.
That is bisection with more than two parts. It needs no derivative and no smoothness, and one call
of the curve serves every bracket of every variant.

Brackets are arrays of the shape (variants, brackets), and a grid adds a last axis to that.
"""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array, Numbers, pick

# Gives a value for each angle. Both have the shape (variants, angles).
Curve = Callable[[Array], Array]

PARTS = 16  # into which one zoom cuts a bracket
# The samples of a bracket: in widths from its start, or in half widths from its centre.
FORWARD_GRID = np.linspace(0, 1, PARTS + 1)
CENTRED_GRID = np.linspace(-1, 1, PARTS + 1)
# A minimum may lie on either side of the lowest sample, so two parts are kept.
MINIMUM_SHRINKAGE = 2 / PARTS
# The samples of a cell in `find_first_fault`, in widths from its start.
CELL_GRID = np.linspace(0, 1, 9)


def sample(curve: Curve, angles: Array) -> Array:
    """Evaluate a curve, in one call, at angles of the shape (variants, brackets, samples)."""
    return curve(angles.reshape(len(angles), -1)).reshape(angles.shape)


def find_change(holds: Curve, start: Array, width: Array, at_start: Array, zooms: int) -> Array:
    """Find the first angle in each bracket at which a condition changes.

    The condition `holds` has the truth `at_start` at the start of each bracket, and the other one
    at its end. The result is within `width / 16**zooms` of the change.

    >>> start, width, at_start = np.array([[1.0]]), np.array([[1.0]]), np.array([[True]])
    >>> find_change(lambda angle: np.cos(angle) > 0, start, width, at_start, zooms=6).round(6)
    array([[1.570796]])
    """
    for _ in range(zooms):
        angles = start[..., None] + width[..., None] * FORWARD_GRID[1:]
        changed = sample(holds, angles) != at_start[..., None]
        changed[..., -1] = True  # it has changed by the end, even if rounding hides that
        width = width / PARTS
        start = start + width * changed.argmax(axis=-1)
    return np.asarray(start + width / 2)


class LowestSample(NamedTuple):
    """The `angle` and `value` of the lowest sample of each bracket, and all of its `samples`."""

    angle: Array
    value: Array
    samples: Array


def zoom_on_minimum(
    curve: Curve, origin: Array, scale: Numbers, grid: Array, key: Callable[[Array], Array]
) -> Iterator[LowestSample]:
    """Yield the lowest sample of each bracket, zoom after zoom, until the caller stops.

    The first samples are at `origin + scale * grid`. Each later bracket is centred on the last
    lowest sample, and is smaller by `MINIMUM_SHRINKAGE`. The samples are compared by their `key`.
    """
    grid_centre = (grid[0] + grid[-1]) / 2
    while True:
        angles = origin[..., None] + np.asarray(scale)[..., None] * grid
        samples = sample(curve, angles)
        lowest = key(samples).argmin(axis=-1)[..., None]
        angle = np.take_along_axis(angles, lowest, axis=-1)[..., 0]
        value = np.take_along_axis(samples, lowest, axis=-1)[..., 0]
        yield LowestSample(angle, value, samples)
        scale = scale * MINIMUM_SHRINKAGE
        origin = angle - scale * grid_centre


def find_minimum(curve: Curve, start: Array, width: Array, zooms: int, sign: Numbers = 1) -> Array:
    """Find the angle in each bracket at which the curve is lowest, or highest where `sign` is −1.

    NaN counts as more extreme than any number.

    >>> find_minimum(np.cos, start=np.array([[3.0]]), width=np.array([[1.0]]), zooms=7).round(5)
    array([[3.14159]])
    """
    signs = np.asarray(sign)[..., None]
    search = zoom_on_minimum(curve, start, width, FORWARD_GRID, lambda samples: signs * samples)
    *_, last = islice(search, zooms)
    return last.angle


def find_first_fault(
    score_parts: Callable[[Array, float], Array],
    scores: Array,
    width: float,
    *,
    threshold: float,
    max_suspects: int,
    zooms: int,
) -> Array:
    """Find each variant's first angle whose score stays above a threshold however far one zooms.

    `scores` is (variants, cells), for cells of one `width` from the angle 0. Each zoom cuts the
    worst cells, the suspects, by `CELL_GRID`, and keeps the worst part of each. For that,
    `score_parts` gets the angles of the cuts and the width of a part, and scores each part.
    The result is (variants,), with NaN where no suspect is left.
    """
    start = np.arange(scores.shape[1])[None] * width
    for _ in range(zooms):
        suspects = min((scores > threshold).sum(axis=1).max(), max_suspects)
        if not suspects:
            break
        worst = scores.argsort(axis=1)[:, -suspects:]
        is_suspect = pick(scores, worst) > threshold
        start = pick(start, worst)
        angles = start[..., None] + width * CELL_GRID
        width *= CELL_GRID[1]
        part_scores = score_parts(angles, width)
        start = start + width * part_scores.argmax(axis=-1)
        scores = np.where(is_suspect, part_scores.max(axis=-1), 0.0)
    faults = np.where(scores > threshold, start + width, np.nan)
    return np.asarray(np.fmin.reduce(faults, axis=1))
