"""One gauge's readings, made ready to fit.

A file's *rows* may be any number. They become a bounded number of *points* here, and all the
statistics work on the points.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array, half_turn
from kinematics.inference.residuals import find_outliers, fold, rounding_noise
from kinematics.model.channels import Channel
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.turning import whole_turns
from kinematics.readers.rows.speed import MIN_TURNS, steadied

MAX_POINTS = 180  # one every 2°; more rows are averaged, which bounds the time of a fit
# Nobody reads a dial at more different angles than this, or more often. So that is a sensor's log.
MAX_ANGLES_BY_HAND = 100
MAX_ROWS_BY_HAND = 400
# Fewer rows than this, read by hand, are never searched for a drift of their angles.
MAX_ROWS_WITHOUT_DRIFT = 90

# An end stop needs this many flat readings, and this many others to fit the curve to.
MIN_AT_A_STOP = 3
MIN_OFF_A_STOP = 4
# Readings are flat within the largest of these: a dial's few divisions, some deviations of the
# rounding, and a share of a sensor's range. They were chosen by trial.
FLAT_BAND = 0.035
FLAT_ROUNDING_SIGMAS = 5
FLAT_SENSOR_SHARE = 0.002

# An encoder may tremble from row to row, so a long log's direction is judged in this many steps.
DIRECTION_STEPS = 20_000
# With fewer steps, or a greater share of reversals, the rows are not in the order of reading.
MIN_ORDERED_STEPS = 4
MAX_REVERSAL_SHARE = 0.15
# Folding counts from this far before the first row, so that no early row wraps round to the end.
FOLD_MARGIN_DEG = 5


@dataclass(frozen=True, eq=False)
class Observations:
    """One gauge's points. Angles and values count as the readings do, not as the model does.

    Up to `MAX_POINTS` rows are the points themselves, so those are in the order of reading: time
    order. More rows are `folded`, and their points are in order of angle, one pass after the other.
    """

    readings: Readings
    channel: Channel
    is_reference: bool  # read at an earlier visit
    logged: bool  # by a sensor, and not read off a dial
    rounding_std: float
    # These are (rows,).
    row_deg: Array  # less a logger's drift
    row_value: Array
    row_point: Array  # the point that each row went into, or -1 for an outlier
    # These are (points,).
    angle_deg: Array
    value: Array
    turning: Array  # 1 where the handwheel was turned on to the point, and -1 where back
    suspect: Array  # unlike its neighbours, and so an outlier until a fit says otherwise
    stopped: Array  # 1 or -1 where the gauge stood at its upper or lower end stop, and else 0
    lap_deg: float = 0.0  # what the model's curve gains in a turn, if the part goes round

    @property
    def folded(self) -> bool:
        """Whether the points are means of several rows."""
        return len(self.value) < len(self.row_value)

    def flat_at(self, end: int) -> Array:
        """Mark the points at the top (1) or bottom (-1), if they are flat enough for a stop."""
        height = end * self.value
        level = np.sort(height)[-min(2, len(height))]  # the very highest may be misread
        sensor_band = FLAT_SENSOR_SHARE * np.ptp(height) if self.logged else 0.0
        band = max(FLAT_BAND, FLAT_ROUNDING_SIGMAS * self.rounding_std, sensor_band)
        flat = height >= level - band
        if MIN_AT_A_STOP <= flat.sum() <= len(flat) - MIN_OFF_A_STOP:
            return np.asarray(flat)
        return np.zeros(len(flat), dtype=bool)

    def with_stops(self, ends: list[int]) -> "Observations":
        """Give the same points, with the flat ones at these ends marked as stopped."""
        stopped = self.stopped
        for end in ends:
            stopped = stopped + end * self.flat_at(end)
        return replace(self, stopped=stopped)


class _GaugePoints(NamedTuple):
    """The fields of `Observations` that depend on whether the rows are folded."""

    row_point: Array
    angle_deg: Array
    value: Array
    turning: Array
    suspect: Array


def observe(machine: Machine, readings: Readings, is_reference: bool = False) -> Observations:
    """Turn a gauge's rows into points."""
    channel = machine.channel(readings.channel)
    row_deg = np.asarray(readings.angle_deg, float)
    row_value = unwrapped(channel, readings.value)
    logged = _is_logged(row_deg)
    if logged or len(row_deg) > MAX_ROWS_WITHOUT_DRIFT:
        row_deg = steadied(row_deg, row_value)
    rounding_std = rounding_noise(readings.value)
    turning = _turning_directions(row_deg)
    # Less its steady turning, a part that goes round repeats with each turn, as any other does.
    turns = whole_turns(machine, channel)
    rate = _turning_rate(turns, row_deg, row_value)
    repeating = row_value
    if rate:
        repeating = _within_half_a_turn(row_value - rate * row_deg)
        row_value = repeating + rate * row_deg
    outlier = find_outliers(row_deg, repeating, rounding_std)
    if len(row_deg) <= MAX_POINTS:
        points = _GaugePoints(np.arange(len(row_deg)), row_deg, row_value, turning, outlier)
    else:
        points = _folded_points(row_deg, repeating, turning, outlier)
        points = points._replace(value=points.value + rate * points.angle_deg)
    return Observations(
        readings=readings,
        channel=channel,
        is_reference=is_reference,
        logged=logged,
        rounding_std=rounding_std,
        row_deg=row_deg,
        row_value=row_value,
        stopped=np.zeros(len(points.value), dtype=int),
        lap_deg=360.0 * turns,
        **points._asdict(),
    )


def _turning_rate(turns: int, row_deg: Array, row_value: Array) -> int:
    """The readings' mean degrees for one of the shaft. A degree wheel may count either way."""
    if not turns:
        return 0
    return min(
        turns, -turns, key=lambda rate: _within_half_a_turn(row_value - rate * row_deg).std()
    )


def _within_half_a_turn(angle_deg: Array) -> Array:
    """The same angles, each within half a turn of their circular mean."""
    middle = np.angle(np.exp(1j * np.radians(angle_deg)).mean(), deg=True)
    return np.asarray(middle + half_turn(angle_deg - middle))


def _is_logged(row_deg: Array) -> bool:
    """Whether the angles are too many for a person, or most are not whole quarter degrees."""
    angles = np.unique(row_deg.round(2) % 360)
    if len(angles) > MAX_ANGLES_BY_HAND or len(row_deg) > MAX_ROWS_BY_HAND:
        return True
    between_quarters = angles * 4 % 1 > 0
    return bool(between_quarters.mean() > 0.5)


def _folded_points(
    row_deg: Array, row_value: Array, turning: Array, outlier: Array
) -> _GaugePoints:
    """Average the rows by angle, without the outliers. The passes there and back stay apart."""
    # The drift within a short log is still to be fitted, so its turns must not be mixed.
    turns = 2 if np.ptp(row_deg) < 360 * MIN_TURNS else 1
    start_deg = row_deg.min() - FOLD_MARGIN_DEG
    directions = np.unique(turning[~outlier])
    row_point = np.full(len(row_deg), -1)
    passes = []
    for direction in directions:
        rows = (turning == direction) & ~outlier
        folding = fold((row_deg[rows] - start_deg) / turns, MAX_POINTS * turns // len(directions))
        row_point[rows] = row_point.max() + 1 + folding.group
        angles = folding.angle_deg * turns + start_deg
        passes.append([angles, folding.mean(row_value[rows]), np.full(len(angles), direction)])
    angle_deg, value, point_turning = np.hstack(passes)
    suspect = np.zeros(len(value), dtype=bool)
    return _GaugePoints(row_point, angle_deg, value, point_turning, suspect)


def _turning_directions(row_deg: Array) -> Array:
    """Which way the handwheel came to each row: 1 or -1.

    Rows stand in the order in which they were read. If that order makes no sense, all count as 1.
    """
    stride = max(1, len(row_deg) // DIRECTION_STEPS)
    steps = np.sign(half_turn(row_deg[stride:] - row_deg[:-stride]))
    moving = np.flatnonzero(steps)
    if len(moving) < MIN_ORDERED_STEPS or np.mean(np.diff(steps[moving]) != 0) > MAX_REVERSAL_SHARE:
        return np.ones(len(row_deg))
    last_step = np.searchsorted(moving, np.arange(len(row_deg)) - 1, "right") - 1
    turning = steps[moving[np.maximum(last_step, 0)]]
    # A lone step back is a gap in the rows, so each row goes with the majority of three.
    votes = np.convolve(np.pad(turning, 1, "edge"), np.ones(3), "valid")
    return np.asarray(np.sign(votes))


def unwrapped(channel: Channel, value: Array) -> Array:
    """Join up the readings of an encoder on a rocking part, which may pass from 359° to 0°."""
    if not channel.angular or np.ptp(value) > 360:
        return value
    rising = np.sort(value)
    gaps = np.diff(rising)
    if not len(gaps) or gaps.max() <= 180:
        return value
    return np.where(value > rising[gaps.argmax()], value - 360, value)
