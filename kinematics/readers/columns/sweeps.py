"""How a column's numbers move: on through the turn as a shaft's do, or to and fro."""

import numpy as np

from kinematics.arrays import Array

WIDEST_GAP_DEG = 100


def runs_on(values: Array) -> bool:
    steps = np.diff(values)
    return bool(max((steps > 0).sum(), (steps < 0).sum()) >= 0.8 * len(steps))


def goes_round(degrees: Array) -> bool:
    """Whether the angles get on, with or without a wrap, or at least are spread round the turn.

    >>> goes_round(np.arange(20) * 50.0 % 360), goes_round(np.array([0, 9, 14, 8, -3, 1.0]))
    (True, False)
    """
    if len(degrees) < 2 or not np.ptp(degrees):
        return False
    steps = np.diff(degrees)
    ring = np.sort(degrees % 360)
    gets_on = any(
        abs(it.sum()) > 0.6 * np.abs(it).sum() for it in (steps, (steps + 180) % 360 - 180)
    )
    return gets_on or bool(np.diff(ring, append=ring[0] + 360).max() <= WIDEST_GAP_DEG)


def sweeps(degrees: Array) -> bool:
    """Also angles that were set by hand, in any order and over any part of the turn."""
    if len(degrees) < 3 or goes_round(degrees):
        return True
    steps = np.abs(np.diff(degrees))
    even = np.isclose(steps, np.median(steps), rtol=0.02).mean() > 0.8 and np.median(steps) > 0
    ruled = np.ptp(degrees) >= 5 and np.allclose(
        ((degrees - degrees[0]) / 5 + 0.5) % 1, 0.5, atol=1e-3
    )
    # One mistyped angle does not make a swing.
    return bool(np.ptp(degrees) and (even or ruled or (np.diff(degrees) > 0).mean() > 0.9))


def repeats_each_turn(degrees: Array, value: Array) -> bool:
    """False if the readings clearly differ 360 further on, as they do along a time or a count."""
    order = np.argsort(degrees)
    degrees, value = degrees[order], value[order]
    early = degrees + 360 <= degrees[-1]
    if early.sum() < 3:
        return True
    apart = np.interp(degrees[early] + 360, degrees, value) - value[early]
    return bool(np.median(np.abs(apart)) <= 0.5 * value.std())


def counts_rows(values: Array) -> bool:
    return len(values) > 2 and values[0] in (0, 1) and bool((np.diff(values) == 1).mean() > 0.8)
