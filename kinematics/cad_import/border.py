"""Finds the border and the title block of a drawing sheet, which are no part of the mechanism.

A border is a rectangle round all that slants: one closed polyline, or four lines. The title block
is made of the level and upright lines that are joined to it.
"""

import numpy as np

from kinematics.arrays import Array
from kinematics.cad_import.dxf import Stroke

MAX_SLOPE = 1e-6  # of a side that counts as level or upright
TOUCHING = 1e-3  # lines touch if they are this near, as a share of the drawing's size


def without_border(strokes: list[Stroke]) -> list[Stroke]:
    """Leave out the border and the title block, if the drawing has them."""
    square = np.array([_is_square(stroke) for stroke in strokes])
    if square.all() or not square.any():
        return strokes
    low, high = _bounding_boxes(strokes)
    slack = TOUCHING * (high.max(axis=0) - low.min(axis=0)).max()
    slanting_low = low[~square].min(axis=0) - slack
    slanting_high = high[~square].max(axis=0) + slack

    # For each stroke and axis: does it reach past both ends of all that slants, or lie clear of it?
    spans = (low < slanting_low) & (high > slanting_high)
    clear = (high < slanting_low) | (low > slanting_high)
    closed = np.array([stroke.corners[0] == stroke.corners[-1] for stroke in strokes])
    rectangles = closed & spans.all(axis=1)
    sides = spans & clear[:, ::-1]  # it spans along one axis, and lies clear along the other
    has_four_sides = sides.sum(axis=0).min() >= 2
    if not rectangles.any() and not has_four_sides:
        return strokes

    touching = _touching(low, high, rectangles, slack)
    border = rectangles | sides.any(axis=1)
    while True:
        joined = touching[border].any(axis=0) & square & ~border
        if not joined.any():
            break
        border |= joined
    return [stroke for stroke, in_border in zip(strokes, border, strict=True) if not in_border]


def _is_square(stroke: Stroke) -> bool:
    """Whether each of its sides is level or upright."""
    sides = np.diff(stroke.corners)
    return bool((np.minimum(abs(sides.real), abs(sides.imag)) <= MAX_SLOPE * abs(sides)).all())


def _bounding_boxes(strokes: list[Stroke]) -> tuple[Array, Array]:
    """The least and the greatest x and y of each stroke, both as (strokes, 2)."""
    corners = [np.array([(at.real, at.imag) for at in stroke.corners]) for stroke in strokes]
    low = np.array([xy.min(axis=0) for xy in corners])
    high = np.array([xy.max(axis=0) for xy in corners])
    return low, high


def _touching(low: Array, high: Array, rectangles: Array, slack: float) -> Array:
    """Whose bounding boxes touch, as (strokes, strokes). A rectangle touches only by its edge."""
    overlap = (low[:, None] <= high + slack) & (high[:, None] >= low - slack)
    touching = np.asarray(overlap.all(axis=2))
    for index in np.flatnonzero(rectangles):
        inside = ((low > low[index] + slack) & (high < high[index] - slack)).all(axis=1)
        touching[index] &= ~inside
    return touching
