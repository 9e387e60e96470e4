"""How much of what is unknown a further reading would settle, judged from draws of the machine.

The draws are taken as jointly normal, as an ensemble Kalman filter takes them.
"""

import numpy as np

from kinematics.arrays import Array
from kinematics.inference import priors

MIN_VARIANCE = 1e-12
# The error of a dial's reading that is its own, in mm or degrees: noise, and the play's form.
POINT_STD = 0.025


def curve_noise(curve: Array, step_deg: float) -> Array:
    """Give the covariance of a dial's errors over evenly spaced points of a curve: (n, n)."""
    slope = (np.roll(curve, -1) - np.roll(curve, 1)) / (2 * step_deg)
    centred = curve - curve.mean()
    shared = [
        np.full(len(curve), 100 * (1 + np.ptp(curve))),  # the gauge's zero is as good as free
        centred * priors.TILT.usual_std,
        slope * np.hypot(priors.MARK_DEG.usual_std, priors.OWN_MARK_DEG.usual_std),
        np.sign(slope) * priors.PLAY.usual_std / 2,
    ]
    own = POINT_STD**2 + (slope * priors.HANDWHEEL_NOISE_DEG.usual_std) ** 2
    return np.asarray(np.diag(own) + sum(np.outer(error, error) for error in shared))


def share_settled(unknown: Array, reading: Array, noise: Array) -> float:
    """Give the share of the variance of `unknown` that a reading would remove, from 0 to 1.

    `unknown` is (draws, values), `reading` is (draws, points) without its errors, and `noise` is
    the covariance of those, (points, points).

    >>> length = np.random.default_rng(0).normal(size=(4000, 1))
    >>> round(share_settled(length, length, np.eye(1)), 1)  # as much noise as signal
    0.5
    """
    unknown = unknown - unknown.mean(axis=0)
    reading = reading - reading.mean(axis=0)
    count = len(unknown)
    shared = reading.T @ unknown / count
    removed = np.sum(shared * np.linalg.solve(reading.T @ reading / count + noise, shared))
    return float(removed / max(np.sum(unknown**2) / count, MIN_VARIANCE))
