"""Finds where a motion leaps. A closed form cannot, but a driver's law or Newton's method can.

A curve leaps where it changes by more than its own rates explain, however short the cell.
"""

from collections.abc import Callable, Sequence

import numpy as np

from kinematics.arrays import TURN, Array
from kinematics.jet import Jet
from kinematics.zoom import find_first_fault

MIN_LEAP = 1e-3  # in mm or radians
ZOOMS = 8  # each to an eighth, which takes a cell of 5° down to 5e-9 radians
MAX_SUSPECTS = 8  # cells of one variant that are zoomed in on
# A smooth curve may differ from its rates by this share of its greatest change in a cell.
SMOOTH_SHARE = 0.02
# The rates beside a dead point have no bound, so the slack is limited to that of this rate, in mm
# or radians for a radian of the shaft.
MAX_SLACK_RATE = 1000


def find_leap(
    curves_at: Callable[[Array], Sequence[Jet]],
    scanned: Sequence[Jet],
    is_angle: Sequence[bool],
    wanted: Array,
) -> Array:
    """Find, for each `wanted` variant, the first shaft angle at which a curve leaps, or give NaN.

    `curves_at` gives the curves at any angles, and `scanned` has them at evenly spaced ones. For a
    curve that `is_angle`, a whole turn is no leap. The result is (variants,), in radians.
    """

    def score_parts(angles: Array, width: float) -> Array:
        curves = stack_jets(curves_at(angles.reshape(len(angles), -1) % TURN))
        return _unexplained_change(curves.reshape(-1, 3, *angles.shape), width, is_angle)

    scan = stack_jets(scanned)
    closed_scan = np.concatenate([scan, scan[..., :1]], axis=-1)
    cell_width = TURN / scan.shape[-1]
    scores = _unexplained_change(closed_scan, cell_width, is_angle) * wanted[:, None]
    return find_first_fault(
        score_parts, scores, cell_width, threshold=MIN_LEAP, max_suspects=MAX_SUSPECTS, zooms=ZOOMS
    )


def stack_jets(jets: Sequence[Jet]) -> Array:
    """Stack jets into one array of the shape (jets, 3 parts, variants, angles)."""
    parts = np.array(np.broadcast_arrays(*(part for jet in jets for part in jet.parts)))
    return parts.reshape(len(jets), 3, *parts.shape[1:])


def _unexplained_change(curves: Array, width: float, is_angle: Sequence[bool]) -> Array:
    """Give the change in each cell that the rates at its ends do not explain, for the worst curve.

    The change is compared with the trapezoidal rule, with enough slack for a kink within the cell.
    """
    change = np.diff(curves[:, 0])
    change[list(is_angle)] -= TURN * np.round(change[list(is_angle)] / TURN)
    # The derivatives, with the cell's width for the unit of angle.
    slope = curves[:, 1] * width
    bend = curves[:, 2] * width**2

    kink = np.diff(slope) - (bend[..., :-1] + bend[..., 1:]) / 2
    steepest = np.abs(slope).max(axis=-1, keepdims=True)
    slack = np.abs(kink) / 2 + np.abs(np.diff(bend)) / 8 + SMOOTH_SHARE * steepest
    slack = np.minimum(slack, MAX_SLACK_RATE * width)

    expected_change = (slope[..., :-1] + slope[..., 1:]) / 2
    unexplained = np.abs(change - expected_change) - slack
    return np.asarray(np.nan_to_num(unexplained).max(axis=0))
