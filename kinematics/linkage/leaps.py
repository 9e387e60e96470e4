"""Finds where a motion leaps. A closed form cannot, but a driver's law or Newton's method can."""

from collections.abc import Callable, Sequence

import numpy as np

from kinematics.arrays import TURN, Array, pick
from kinematics.jet import Jet

LEAP = 1e-3  # in mm or radians
SHARES = np.linspace(0, 1, 9)
ZOOMS = 8
MAX_SUSPECTS = 8
SMOOTH = 0.02  # of the longest step, by which a smooth curve may stray from its rates
FASTEST = 1000  # mm or radians in a radian of the shaft, for the slack of a kink


def find_leap(
    curves_at: Callable[[Array], Sequence[Jet]],
    at_hand: Sequence[Jet],
    turning: Sequence[bool],
    wanted: Array,
) -> Array:
    """For each `wanted` variant, the first angle at which one of the curves leaps, or NaN.

    `at_hand` are the curves at evenly spaced angles. Those that are `turning` are angles, for which
    a whole turn is no leap.
    """
    stacked = _stacked(at_hand)
    round_trip = np.concatenate([stacked, stacked[..., :1]], axis=-1)
    width = TURN / stacked.shape[-1]
    excess = _unexplained(round_trip, width, turning) * wanted[:, None]
    start = np.arange(excess.shape[1])[None] * width
    for _ in range(ZOOMS):
        suspects = min((excess > LEAP).sum(axis=1).max(), MAX_SUSPECTS)
        if not suspects:
            break
        worst = excess.argsort(axis=1)[:, -suspects:]
        start, real = pick(start, worst), pick(excess, worst) > LEAP
        angles = start[..., None] + width * SHARES
        stacked = _stacked(curves_at(angles.reshape(len(angles), -1) % TURN))
        width *= SHARES[1]
        within = _unexplained(stacked.reshape(-1, 3, *angles.shape), width, turning)
        start, excess = start + width * within.argmax(axis=-1), within.max(axis=-1) * real
    return np.asarray(np.fmin.reduce(np.where(excess > LEAP, start + width, np.nan), axis=1))


def _stacked(curves: Sequence[Jet]) -> Array:
    """Of the shape (curves, 3, variants, angles)."""
    parts = np.array(np.broadcast_arrays(*(part for curve in curves for part in curve.parts)))
    return parts.reshape(len(curves), 3, *parts.shape[1:])


def _unexplained(curves: Array, width: float, turning: Sequence[bool]) -> Array:
    """How much of each step the rates at its ends do not account for, even with a kink between."""
    step, rate, bend = np.diff(curves[:, 0]), curves[:, 1] * width, curves[:, 2] * width**2
    step[list(turning)] -= TURN * np.round(step[list(turning)] / TURN)
    kink = np.diff(rate) - (bend[..., :-1] + bend[..., 1:]) / 2
    longest = np.abs(rate).max(axis=-1, keepdims=True)
    slack = np.abs(kink) / 2 + np.abs(np.diff(bend)) / 8 + SMOOTH * longest
    slack = np.minimum(slack, FASTEST * width)  # since the rates beside a dead point have no bound
    excess = np.abs(step - (rate[..., :-1] + rate[..., 1:]) / 2) - slack
    return np.asarray(np.nan_to_num(excess).max(axis=0))
