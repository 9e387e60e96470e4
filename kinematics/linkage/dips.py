"""Finds where a margin falls to zero in a turn, however narrow the span."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from kinematics.arrays import TURN, Array, Numbers, packed

CELLS = 72
FINE_CELLS = 720  # behind a cam or a fast crank, where much can happen in 5°
# Closer than this to a dead point, the links could go on in either assembly.
DEAD_POINT = 1e-6
ZOOM = np.linspace(-1, 1, 17)
FINEST = 1e-9  # radians
LEVEL = 1e-9  # a margin that varies by less has reached its bottom
MAX_DIPS = 64
DIPS_OF_A_JAM = 8  # which only serve to describe it

Margin = Callable[[Array], Array]


@lru_cache(maxsize=16)
def even(cells: int) -> Array:
    """Evenly spaced angles from 0."""
    angles = np.arange(cells)[None] * (TURN / cells)
    angles.flags.writeable = False
    return angles


def wrapped(margin: Numbers, cells: int) -> Array:
    """A margin at evenly spaced angles, at `cells` of them and with one more at each end."""
    if not isinstance(margin, np.ndarray) or margin.ndim < 2 or margin.shape[1] == 1:
        return np.asarray(np.zeros((1, cells + 2)) + margin)
    return margin.take(_columns(cells, margin.shape[1]), axis=1)


@lru_cache(maxsize=16)
def _columns(cells: int, samples: int) -> Array:
    return np.arange(-1, cells + 1) % cells * (samples // cells)


def doubtful(margin: Array, level: Numbers = DEAD_POINT) -> Array:
    """Between samples a margin falls by less than its second difference, even at a sharp V."""
    slope = margin[..., 1:] - margin[..., :-1]
    clear: Array = margin[..., 1:-1] - np.abs(slope[..., 1:] - slope[..., :-1]) > level
    return ~clear


def dips_in(margin: Array, doubts: Array) -> Array:
    """Which of the doubtful samples of a `wrapped` margin are lower than their neighbours."""
    middle = margin[:, 1:-1]
    dips: Array = doubts & ~(middle > margin[:, :-2]) & ~(middle >= margin[:, 2:])
    # A margin that is level all round has no dip, and NaN has one everywhere.
    dips[:, 0] |= doubts[:, 0] & ~dips.any(axis=1)
    jammed = ~(middle > -DEAD_POINT).all(axis=1, keepdims=True)
    return np.asarray(dips & (dips.cumsum(axis=1) <= np.where(jammed, DIPS_OF_A_JAM, MAX_DIPS)))


def deepest(margin_at: Margin, dips: Array, to_the_end: bool = False) -> tuple[Array, Array, Array]:
    """Zooms in on each dip until it is plainly open or plainly jammed, or else `to_the_end`.

    Gives each one's angle and least margin, packed to the left, and which of them are real.
    """
    columns, real = packed(dips)
    cell = reach = TURN / dips.shape[1]
    angle = columns * cell
    while reach > FINEST:
        angles = angle[..., None] + reach * ZOOM
        margins = sample(margin_at, angles)
        lowest = np.nan_to_num(margins).argmin(axis=-1)[..., None]
        angle = np.take_along_axis(angles, lowest, axis=-1)[..., 0]
        least = np.take_along_axis(margins, lowest, axis=-1)[..., 0]
        undecided = doubtful(margins).any(axis=-1)
        if to_the_end:
            undecided &= (least > -DEAD_POINT) & (np.ptp(margins, axis=-1) > LEVEL)
        else:
            undecided &= least > DEAD_POINT
        if reach < cell and not (undecided & real).any():
            break
        reach *= ZOOM[1] - ZOOM[0]
    return angle % TURN, least, real


def sample(margin_at: Margin, angles: Array) -> Array:
    return margin_at(angles.reshape(len(angles), -1)).reshape(angles.shape)
