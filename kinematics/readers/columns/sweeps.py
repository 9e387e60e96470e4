"""How a column's numbers move: on through the turn as a shaft's do, or to and fro."""

import numpy as np

from kinematics.arrays import Array

MAX_GAP_DEG = 100  # between angles that are spread round the turn: a little over a quarter of it
DIAL_STEP_DEG = 5  # angles that are set by hand are mostly multiples of this
# The shares leave room for slips in typing and for wraps at 360°. They were chosen by trial.
MIN_SHARE_ALIKE = 0.8  # of the steps, that go one way or have one size
MIN_SHARE_RISING = 0.9
MIN_NET_SHARE = 0.6  # of the whole way that the angles move, by which they must get on
STEP_TOLERANCE = 0.02  # the share by which even steps may differ, as they are rounded
MAX_SPEED_CHANGE = 0.25  # the share by which a running shaft's steps may differ from the usual one
MAX_REPEAT_DIFFERENCE = 0.5  # in standard deviations of the readings


def runs_on(values: Array) -> bool:
    """Whether the numbers mostly rise, or mostly fall."""
    steps = np.diff(values)
    return bool(max((steps > 0).sum(), (steps < 0).sum()) >= MIN_SHARE_ALIKE * len(steps))


def goes_round(degrees: Array) -> bool:
    """Whether the angles get on, with or without a wrap, or at least are spread round the turn.

    >>> goes_round(np.arange(20) * 50.0 % 360), goes_round(np.array([0, 9, 14, 8, -3, 1.0]))
    (True, False)
    """
    if len(degrees) < 2 or not np.ptp(degrees):
        return False
    steps = np.diff(degrees)
    wrapped_steps = (steps + 180) % 360 - 180
    if _gets_on(steps) or _gets_on(wrapped_steps):
        return True
    ring = np.sort(degrees % 360)
    gaps = np.diff(ring, append=ring[0] + 360)
    return bool(gaps.max() <= MAX_GAP_DEG)


def sweeps(degrees: Array) -> bool:
    """Whether the angles go round, or were set by hand in any order over a part of the turn."""
    if len(degrees) < 3 or goes_round(degrees):
        return True
    if not np.ptp(degrees):
        return False
    # One mistyped angle does not make a swing.
    mostly_rises = (np.diff(degrees) > 0).mean() > MIN_SHARE_RISING
    return bool(_has_even_steps(degrees) or _lies_on_dial_marks(degrees) or mostly_rises)


def advances_steadily(degrees: Array) -> bool:
    """Whether the numbers get on as only a shaft or a clock does: evenly, or by a dial's marks."""
    steps = (np.diff(degrees) + 180) % 360 - 180
    steps = steps[steps != 0]  # an angle may be read several times
    if len(steps) < 2:
        return False
    sizes = np.abs(steps)
    share_usual = np.isclose(sizes, np.median(sizes), rtol=MAX_SPEED_CHANGE, atol=0).mean()
    return bool(share_usual >= MIN_SHARE_RISING or _lies_on_dial_marks(degrees))


def repeats_each_turn(degrees: Array, value: Array) -> bool:
    """Whether readings may repeat after 360. They do not along a time or a count."""
    order = np.argsort(degrees)
    degrees, value = degrees[order], value[order]
    has_next_turn = degrees + 360 <= degrees[-1]
    if has_next_turn.sum() < 3:
        return True
    differences = np.interp(degrees[has_next_turn] + 360, degrees, value) - value[has_next_turn]
    return bool(np.median(np.abs(differences)) <= MAX_REPEAT_DIFFERENCE * value.std())


def counts_rows(values: Array) -> bool:
    """Whether the numbers count up in ones, from 0 or 1."""
    if len(values) <= 2 or values[0] not in (0, 1):
        return False
    return bool((np.diff(values) == 1).mean() > MIN_SHARE_ALIKE)


def span_of(values: Array) -> float:
    """Give the greatest number less the least, or 0 for no numbers."""
    return float(np.ptp(values)) if len(values) else 0.0


def _gets_on(steps: Array) -> bool:
    return bool(abs(steps.sum()) > MIN_NET_SHARE * np.abs(steps).sum())


def _has_even_steps(degrees: Array) -> bool:
    sizes = np.abs(np.diff(degrees))
    usual = np.median(sizes)
    share_usual = np.isclose(sizes, usual, rtol=STEP_TOLERANCE).mean()
    return bool(usual > 0 and share_usual > MIN_SHARE_ALIKE)


def _lies_on_dial_marks(degrees: Array) -> bool:
    marks = (degrees - degrees[0]) / DIAL_STEP_DEG
    are_whole = np.allclose((marks + 0.5) % 1, 0.5, atol=1e-3)
    return bool(np.ptp(degrees) >= DIAL_STEP_DEG and are_whole)
