"""Chandrupatla's bracketed search, for many roots at once.

SciPy has the same method, but its bookkeeping took a quarter of each frame of a drag.
"""

from collections.abc import Callable

import numpy as np

from kinematics.arrays import Array, Numbers

MAX_STEPS = 200  # only a guard: bisection alone would gain 60 digits in as many
# The search ends when the bracket is narrower than twice these two together.
ABSOLUTE_TOLERANCE = 5e-14
RELATIVE_TOLERANCE = 5e-13
HALFWAY = 0.5


def find_root(function: Callable[[Array], Numbers], low: Numbers, high: Numbers) -> Array:
    """Find where a function passes zero between `low` and `high`, to twelve digits.

    `function` works element by element, and the result has the shape of its values. The root is
    NaN where the function has the same sign at both ends.

    >>> find_root(lambda x: x**3 - np.array([8.0, 0.0, -1.0]), 0.0, 5.0).round(9).tolist()
    [2.0, 0.0, nan]
    """
    # `a` is the latest point, `b` lies across the root from it, and `c` is the one just dropped.
    # `fa`, `fb` and `fc` are the function's values there.
    a, b, fa, fb = np.broadcast_arrays(low, high, function(low), function(high))
    bracketed = np.sign(fa) * np.sign(fb) <= 0
    share: Numbers = HALFWAY  # of the way from a to b, where the next point is tried
    with np.errstate(all="ignore"):  # the roots that are found already divide by zero
        for _ in range(MAX_STEPS):
            trial = a + share * (b - a)
            f_trial = function(trial)

            # The trial takes the place of the end that has its sign.
            drops_a = np.sign(f_trial) == np.sign(fa)
            c, fc = np.where(drops_a, a, b), np.where(drops_a, fa, fb)
            b, fb = np.where(drops_a, b, a), np.where(drops_a, fb, fa)
            a, fa = trial, f_trial

            tolerance = ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * np.abs(a)
            min_share = np.minimum(tolerance / np.abs(b - a), HALFWAY)
            unfinished = bracketed & (min_share < HALFWAY) & (fa != 0) & (fb != 0)
            if not unfinished.any():
                break

            # The next trial keeps the tolerance away from both ends.
            share = _next_share(a, b, c, fa, fb, fc)
            share = np.minimum(np.maximum(share, min_share), 1 - min_share)
    better_end = np.where(np.abs(fa) < np.abs(fb), a, b)
    return np.where(bracketed, better_end, np.nan)


def _next_share(a: Array, b: Array, c: Array, fa: Array, fb: Array, fc: Array) -> Array:
    """Choose between inverse quadratic interpolation and bisection, by Chandrupatla's test.

    Interpolation is safe where the parabola x(f) through the three points is monotonic.
    """
    x_share = (a - b) / (c - b)
    f_share = (fa - fb) / (fc - fb)
    monotonic = (f_share**2 < x_share) & ((1 - f_share) ** 2 < 1 - x_share)
    interpolated = fa / (fb - fc) * (fc / (fb - fa) - fb / (fc - fa) * (c - a) / (b - a))
    return np.where(monotonic, interpolated, HALFWAY)
