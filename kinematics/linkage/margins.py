"""Finds where a group's margin falls to zero in a turn, however narrow the span.

The turn is *scanned* at evenly spaced angles, and the span between two of them is a *cell*. A
sample is *doubtful* if the margin could reach zero beside it. A doubtful sample that is lower than
its neighbours is a *dip*, and only dips are looked at more closely.

A margin of NaN counts as too small. That is why the tests here read `~(margin > limit)`.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from kinematics.arrays import TURN, Array, Numbers, packed
from kinematics.zoom import CENTRED_GRID, MINIMUM_SHRINKAGE, zoom_on_minimum

CELLS = 72  # in a scan: 5° each
FINE_CELLS = 720  # behind a cam or a fast crank, where much can happen in 5°
# With no more margin than this, links are at a dead point, and could go on in either assembly.
MIN_MARGIN = 1e-6
MIN_HALF_WIDTH = 1e-9  # of the bracket round a dip, in radians
FLAT_MARGIN = 1e-9  # a margin that varies by less within a bracket has reached its bottom
MAX_DIPS = 64  # of one variant, to bound the work
MAX_DIPS_OF_A_JAM = 8  # if the scan already shows a jam, the dips only serve to describe it

# Gives a group's margin at some shaft angles, as (variants, angles).
MarginFunction = Callable[[Array], Array]


def is_found(angles: Array) -> Array:
    """Mark the angles that a search has found. Those are never negative, and the rest are NaN."""
    return angles >= 0


@lru_cache(maxsize=16)
def even_angles(cells: int) -> Array:
    """Give evenly spaced angles over one turn from 0: radians, (1, cells), read-only."""
    angles = np.arange(cells)[None] * (TURN / cells)
    angles.flags.writeable = False
    return angles


def wrap_scan(margin: Numbers, cells: int) -> Array:
    """Thin a margin at evenly spaced angles out to `cells` samples, and wrap it round the turn.

    The result is (variants, cells + 2), so that the first and last samples have two neighbours.
    """
    if not isinstance(margin, np.ndarray) or margin.ndim < 2 or margin.shape[1] == 1:
        return np.asarray(np.zeros((1, cells + 2)) + margin)
    return margin.take(_wrapped_columns(cells, margin.shape[1]), axis=1)


@lru_cache(maxsize=16)
def _wrapped_columns(cells: int, samples: int) -> Array:
    return np.arange(-1, cells + 1) % cells * (samples // cells)


def find_doubtful(margin: Array, level: Numbers = MIN_MARGIN) -> Array:
    """Mark the samples, all but the two at the ends, beside which the margin may fall to `level`.

    Between samples a margin falls by less than its second difference, even at a sharp V.
    """
    slope = margin[..., 1:] - margin[..., :-1]
    second_difference = np.abs(slope[..., 1:] - slope[..., :-1])
    clear: Array = margin[..., 1:-1] - second_difference > level
    return ~clear


def find_dips(margin: Array, doubtful: Array) -> Array:
    """Mark the doubtful samples of a wrapped scan that are lower than their neighbours."""
    middle = margin[:, 1:-1]
    dips: Array = doubtful & ~(middle > margin[:, :-2]) & ~(middle >= margin[:, 2:])
    # A margin that is level all round has no dip, so its first sample stands in for one.
    dips[:, 0] |= doubtful[:, 0] & ~dips.any(axis=1)
    # A margin of NaN has a dip everywhere, so their number is limited.
    jammed = ~(middle > -MIN_MARGIN).all(axis=1, keepdims=True)
    max_dips = np.where(jammed, MAX_DIPS_OF_A_JAM, MAX_DIPS)
    return np.asarray(dips & (dips.cumsum(axis=1) <= max_dips))


def refine_dips(
    margin_at: MarginFunction, dips: Array, to_the_bottom: bool = False
) -> tuple[Array, Array, Array]:
    """Zoom in on each dip until it is plainly clear or plainly jammed.

    With `to_the_bottom`, a dip that only touches zero is followed on to its lowest point. The
    results are (variants, dips): the angle, the least margin, and which entries are not padding.
    """
    columns, is_real = packed(dips)
    cell_width = TURN / dips.shape[1]
    half_width = cell_width
    zooms = zoom_on_minimum(
        margin_at, columns * cell_width, half_width, CENTRED_GRID, key=np.nan_to_num
    )
    while half_width > MIN_HALF_WIDTH:
        angle, least, margins = next(zooms)
        undecided = find_doubtful(margins).any(axis=-1)
        if to_the_bottom:
            undecided &= (least > -MIN_MARGIN) & (np.ptp(margins, axis=-1) > FLAT_MARGIN)
        else:
            undecided &= least > MIN_MARGIN
        is_first_zoom = half_width == cell_width
        if not is_first_zoom and not (undecided & is_real).any():
            break
        half_width *= MINIMUM_SHRINKAGE
    return angle % TURN, least, is_real
