"""Finds where a motion leaps. A closed form cannot, but a driver's law or Newton's method can."""

from collections.abc import Callable

import numpy as np

from kinematics.arrays import TURN, Array, packed
from kinematics.jet import Jet

LEAP = 1e-3  # in mm or radians
SHARES = np.linspace(0, 1, 17)
ZOOMS = 6

Curve = Callable[[Array], Jet]


def find_leap(curve: Curve, at_hand: Jet, turning: bool) -> Array:
    """The first angle at which each row leaps, or NaN. `at_hand` is the curve at even angles.

    A `turning` curve is an angle, for which a whole turn is no leap.
    """
    width = TURN / at_hand.value.shape[1]
    closed = Jet(*(np.hstack([part, part[:, :1]]) for part in at_hand.parts))
    suspect = _unexplained(closed, width, turning) > LEAP
    if not suspect.any():
        return np.full(len(suspect), np.nan)
    columns, real = packed(suspect)
    start = columns * width
    for _ in range(ZOOMS):
        angles = start[..., None] + width * SHARES
        flat = angles.reshape(len(angles), -1) % TURN
        parts = np.broadcast_arrays(*curve(flat).parts)
        width *= SHARES[1]
        excess = _unexplained(Jet(*(part.reshape(angles.shape) for part in parts)), width, turning)
        start = start + width * excess.argmax(axis=-1)
        real &= excess.max(axis=-1) > LEAP
        if not real.any():
            break
    return np.asarray(np.fmin.reduce(np.where(real, start + width, np.nan), axis=1))


def _unexplained(curve: Jet, width: float, turning: bool) -> Array:
    """How much of each step the rates at its ends do not account for, even with a kink between."""
    step = np.diff(curve.value)
    if turning:
        step = (step + np.pi) % TURN - np.pi
    before, after = curve.first[..., :-1] * width, curve.first[..., 1:] * width
    bend = curve.second * width**2
    kink = after - before - (bend[..., :-1] + bend[..., 1:]) / 2
    slack = np.abs(kink) / 2 + np.abs(np.diff(bend)) / 8
    return np.asarray(np.nan_to_num(np.abs(step - (before + after) / 2) - slack))
