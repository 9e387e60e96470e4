"""How far a part with play lags behind its drive.

Play takes one of two forms. A part that its load or inertia holds crosses the play *at once* when
the motion reverses. A part that friction holds *waits* until the drive has taken the play up.
"""

from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array

# A curve that changes by less than this in a degree stands still.
STILL = 1e-7
# The shaft is not set exactly, so over this many degrees about a reversal it is not sure which way
# the part moved last.
BLUR_DEG = 7
# Half the play, and half of 10 % more play, for a derivative by finite difference.
HALF_PLAYS = np.array([[0.5], [0.55]])


class PlayLag(NamedTuple):
    """The lag at each point, from -1 to 1 as a share of half the play. Each is (points,)."""

    at_once: Array
    waiting: Array
    waiting_longer: Array  # the same with 10 % more play
    resting: Array  # how far the part may settle back in a dwell; 0 while it moves

    @property
    def waiting_rate(self) -> Array:
        """The derivative of play·`waiting` by the play: (1.1·longer − waiting) / 0.1."""
        return np.asarray(11 * self.waiting_longer - 10 * self.waiting)


def curve_at(curve: Array, angle_deg: Array, lap: float = 0.0) -> Array:
    """Interpolate a curve that has a value at each whole degree, and gains `lap` in each turn."""
    below = np.floor(angle_deg).astype(int)
    start, end = (curve[degree % 360] + lap * (degree // 360) for degree in (below, below + 1))
    return np.asarray(start + (end - start) * (angle_deg - below))


def play_lag(
    curve: Array, shaft_deg: Array, turning: Array, play: float, lap: float = 0.0
) -> PlayLag:
    """Work out the lag at the angles `shaft_deg`, from the curve at each whole degree.

    `turning` is 1 where the shaft came to the point forwards, and -1 where backwards.
    """
    lags = np.zeros((len(PlayLag._fields), len(turning)))
    for direction in (1, -1):
        points = turning == direction
        if points.any():
            two_turns = curve_at(curve, direction * np.arange(720), lap)
            along = direction * shaft_deg[points]
            lags[:, points] = [curve_at(lag, along) for lag in _over_a_turn(two_turns, play)]
    return PlayLag(*lags)


def _over_a_turn(two_turns: Array, play: float) -> PlayLag:
    """The lag at each whole degree. A first turn is run only to take the play up."""
    path = np.nan_to_num(two_turns)
    steps = np.diff(path, prepend=path[-1])
    moving = np.abs(steps) > STILL
    last_moving = np.maximum.accumulate(moving * np.arange(len(path)))
    at_once = np.sign(steps)[last_moving]

    half_play = HALF_PLAYS * play
    waiting = np.zeros((len(half_play), len(path)))
    reversals = np.flatnonzero(np.diff(at_once[1:])) + 1
    for stroke in np.split(np.arange(1, len(path)), reversals):
        gap_at_start = waiting[:, stroke[:1] - 1] * half_play
        gap = gap_at_start + path[stroke] - path[stroke[0] - 1]
        waiting[:, stroke] = np.clip(gap / half_play, -1, 1)

    window = np.ones(BLUR_DEG) / BLUR_DEG
    blurred = np.convolve(np.append(at_once, at_once[360]), window, "valid")[-360:]
    resting = at_once * ~moving
    return PlayLag(blurred, waiting[0, 360:], waiting[1, 360:], resting[360:])
