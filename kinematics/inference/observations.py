"""One gauge's readings made ready to fit. The rows pass through here once, and go no further."""

from dataclasses import dataclass, replace

import numpy as np

from kinematics.arrays import Array, half_turn
from kinematics.inference.residuals import find_strays, fold, least_noise
from kinematics.model.channels import Channel
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.readers.rows.speed import MIN_TURNS, steadied

MAX_POINTS = 180
MAX_BY_HAND = 100  # different angles
MIN_AT_A_STOP = 3


@dataclass(frozen=True, eq=False)
class Observations:
    """A bounded number of values, at angles as the readings count them."""

    readings: Readings
    channel: Channel
    earlier: bool  # these are a reference
    logged: bool  # by a sensor, and not read off a dial
    floor: float  # the noise of rounding
    row_deg: Array  # each row's angle, less a logger's drift
    row_value: Array
    row_point: Array  # the point that each row went into, or -1 for a stray
    angle_deg: Array
    value: Array
    way: Array  # 1 where the handwheel was turned on to the point, and -1 where back
    suspect: Array  # unlike its neighbours, and so a stray until a fit says otherwise
    stopped: Array  # 1 or -1 where the gauge stood at its upper or lower end stop

    @property
    def folded(self) -> bool:
        return len(self.value) < len(self.row_value)

    def flat_at(self, end: int) -> Array:
        """The run of readings at the top or the bottom, if it is flat enough for an end stop."""
        height = end * self.value
        level = np.sort(height)[-min(2, len(height))]  # the very last may be misread
        flat = height >= level - max(0.035, 5 * self.floor, 0.002 * np.ptp(height) * self.logged)
        return np.asarray(flat & (MIN_AT_A_STOP <= flat.sum() <= len(flat) - 4))

    def stopping(self, ends: list[int]) -> "Observations":
        return replace(self, stopped=sum((end * self.flat_at(end) for end in ends), self.stopped))


def points_of(machine: Machine, readings: Readings, earlier: bool = False) -> Observations:
    channel = machine.channel(readings.channel)
    angle, value = np.asarray(readings.angle_deg, float), unwrapped(channel, readings.value)
    places = np.unique(angle.round(2) % 360)
    logged = len(places) > MAX_BY_HAND or len(angle) > 400 or np.mean(places * 4 % 1 > 0) > 0.5
    angle = steadied(angle, value) if logged or len(angle) > 90 else angle
    floor, way = least_noise(readings.value), _ways(angle)
    stray = find_strays(angle, value, floor)
    if len(angle) <= MAX_POINTS:
        point, at, means = np.arange(len(angle)), angle, value
    else:
        # The drift within a short log is still to be fitted, so its turns must not be mixed.
        turns = 2 if np.ptp(angle) < 360 * MIN_TURNS else 1
        point, start, passes = np.full(len(angle), -1), angle.min() - 5, np.unique(way[~stray])
        parts = []
        for each in passes:
            rows = (way == each) & ~stray
            folding = fold((angle[rows] - start) / turns, MAX_POINTS * turns // len(passes))
            point[rows] = point.max() + 1 + folding.group
            places = folding.angle_deg * turns + start
            parts.append([places, folding.mean(value[rows]), np.full(len(places), each)])
        at, means, way = np.hstack(parts)
        stray = np.zeros(len(at), dtype=bool)
    rows_ = angle, value, point
    stopped = np.zeros(len(at), dtype=int)
    return Observations(
        readings, channel, earlier, bool(logged), floor, *rows_, at, means, way, stray, stopped
    )


def _ways(angle_deg: Array) -> Array:
    """Rows stand in the order in which they were read, unless that order makes no sense."""
    stride = max(1, len(angle_deg) // 20_000)  # an encoder may tremble from row to row
    steps = np.sign(half_turn(angle_deg[stride:] - angle_deg[:-stride]))
    moving = np.flatnonzero(steps)
    if len(moving) < 4 or np.mean(np.diff(steps[moving]) != 0) > 0.15:
        return np.ones(len(angle_deg))
    last = np.searchsorted(moving, np.arange(len(angle_deg)) - 1, "right") - 1
    way = steps[moving[np.maximum(last, 0)]]
    # A lone step back is a gap in the rows.
    return np.asarray(np.sign(np.convolve(np.pad(way, 1, "edge"), np.ones(3), "valid")))


def unwrapped(channel: Channel, value: Array) -> Array:
    """An encoder on a rocking part may pass from 359° to 0°. This joins its readings up."""
    if not channel.angular or np.ptp(value) > 360:
        return value
    ring = np.sort(value)
    gaps = np.diff(ring)
    if not len(gaps) or gaps.max() <= 180:
        return value
    return np.where(value > ring[gaps.argmax()], value - 360, value)
