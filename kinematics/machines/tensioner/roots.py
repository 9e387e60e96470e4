"""Chandrupatla's bracketed search, for many roots at once.

SciPy has the same method, but its bookkeeping took a quarter of each frame of a drag.
"""

from collections.abc import Callable

import numpy as np

from kinematics.arrays import Array, Numbers

MAX_STEPS = 200


def root(function: Callable[[Array], Numbers], low: Numbers, high: Numbers) -> Array:
    """Where the function passes zero, to twelve digits. NaN if it has one sign at both ends.

    >>> root(lambda x: x**3 - np.array([8.0, 0.0, -1.0]), 0.0, 5.0).round(9).tolist()
    [2.0, 0.0, nan]
    """
    # `a` is the latest point, `b` lies across the root from it, and `c` is the one just dropped.
    a, b, fa, fb = np.broadcast_arrays(low, high, function(low), function(high))
    bracketed, share = np.sign(fa) * np.sign(fb) <= 0, 0.5
    with np.errstate(all="ignore"):
        for _ in range(MAX_STEPS):
            x = a + share * (b - a)
            fx = function(x)
            same = np.sign(fx) == np.sign(fa)
            c, fc = np.where(same, a, b), np.where(same, fa, fb)
            a, fa, b, fb = x, fx, np.where(same, b, a), np.where(same, fb, fa)
            least = np.minimum((5e-14 + 5e-13 * np.abs(a)) / np.abs(b - a), 0.5)
            if not (bracketed & (least < 0.5) & (fa != 0) & (fb != 0)).any():
                break
            # An inverse parabola where it is monotonic through the three points, or else halfway.
            along, rise = (a - b) / (c - b), (fa - fb) / (fc - fb)
            safe = (rise**2 < along) & ((1 - rise) ** 2 < 1 - along)
            parabola = fa / (fb - fc) * (fc / (fb - fa) - fb / (fc - fa) * (c - a) / (b - a))
            share = np.minimum(np.maximum(np.where(safe, parabola, 0.5), least), 1 - least)
    return np.where(bracketed, np.where(np.abs(fa) < np.abs(fb), a, b), np.nan)
