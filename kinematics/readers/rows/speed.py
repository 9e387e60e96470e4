"""The shaft's speed and angle, from the way in which a log repeats itself."""

import numpy as np

from kinematics.arrays import DEGREE, TURN, Array
from kinematics.readers.options import UnclearError

MIN_TURNS = 1.6
MAX_CELLS = 2**19
HARMONICS = 4  # the strongest wave of a motion is at most this many to a turn
SPEED_DOUBT = 0.06  # three times the usual error of a speed that is known
CELL_DEG = 7.5


def found_rpm(seconds: Array, value: Array) -> float:
    """The mean speed over the log.

    >>> seconds = np.arange(500) / 100
    >>> round(found_rpm(seconds, np.sin(seconds * TURN * 1.25) ** 3), 1)
    75.0
    """
    order = np.argsort(seconds, kind="stable")
    seconds, value = seconds[order] - seconds.min(), _tamed(value[order])
    if len(seconds) >= 16 and seconds[-1] > 0 and np.ptp(value):
        cell = max(seconds[-1] / (len(seconds) - 1) / 2, seconds[-1] / MAX_CELLS)
        rate = _strongest(seconds, value, cell, 1 / seconds[-1], 1 / (8 * cell))
        waves, best, least = 360 * rate * seconds, None, 0.3 * value.var()
        for count in range(1, HARMONICS + 1):
            if waves[-1] < 360 * MIN_TURNS * count:
                break
            angle = _followed(waves, value, count) / count
            if (left := _scatter(angle, value)) < least:
                best, least = angle, left / 2 - 1e-3 * value.var()
        if best is not None:
            return float(np.polyfit(seconds, best, 1)[0] / 6)
    raise UnclearError(
        "The speed cannot be found, as the log does not clearly repeat itself. Log two turns or "
        "more at a steady speed, or state the speed.",
        "rpm",
    )


def steadied(angle_deg: Array, value: Array) -> Array:
    """Angles that were found from the time, less their drift. Others come back as they are."""
    if np.ptp(angle_deg) < 360 * MIN_TURNS or np.ptp(angle_deg) > CELL_DEG * MAX_CELLS:
        return angle_deg
    way = np.sign(angle_deg[-1] - angle_deg[0])
    along, value = way * (angle_deg - angle_deg[0]), _tamed(value)
    if not way or (np.diff(along) < 0).any():
        return angle_deg
    counts = np.arange(1, HARMONICS + 1)
    bands = [(count * (1 - SPEED_DOUBT) / 360, count * (1 + SPEED_DOUBT) / 360) for count in counts]
    rates = [_strongest(along, value, CELL_DEG, *band) for band in bands]
    sizes = [abs((value - value.mean()) @ np.exp(1j * TURN * rate * along)) for rate in rates]
    count, rate = counts[np.argmax(sizes)], rates[np.argmax(sizes)]
    found = _followed(360 * rate * along, value, count) / count
    better = _scatter(found, value) < 0.6 * _scatter(along, value)
    return angle_deg[0] + way * (found - found[0]) if better else angle_deg


def _tamed(value: Array) -> Array:
    """A logger's error code must not count as a wave."""
    low, high = np.percentile(value, [3, 97])
    return np.asarray(np.clip(value, low - (high - low) / 4, high + (high - low) / 4))


def _strongest(along: Array, value: Array, cell: float, lowest: float, highest: float) -> float:
    """The rate of the strongest wave. Cells with no row stay empty, so steps may be uneven."""
    sums = np.bincount(np.round(along / cell).astype(int), value - value.mean())
    size = 2 ** int(np.ceil(np.log2(max(4 * len(sums), 2**14))))
    rates, power = np.fft.rfftfreq(size, cell), np.abs(np.fft.rfft(sums, size))
    return float(rates[np.argmax(power * ((rates >= lowest) & (rates <= highest)))])


def _followed(phase_deg: Array, value: Array, count: int = 1) -> Array:
    """Corrects the phase of a wave by that of the readings, taken over one turn at a time."""
    for _ in range(4):
        width = round(360 * count / CELL_DEG)
        grid = np.arange(phase_deg[0], phase_deg[-1], CELL_DEG)
        if len(grid) < 1.25 * width or len(phase_deg) * width < 8 * count * len(grid):
            # Too short, or too few rows in a turn: only a steady drift can be found.
            stretched = (
                phase_deg * (1 + lead / max(phase_deg[-1], 360)) for lead in range(-60, 61, 2)
            )
            return np.asarray(min(stretched, key=lambda phase: _scatter(phase / count, value)))
        fine = (grid[:, None] + np.linspace(0, CELL_DEG, 4, endpoint=False)).ravel()
        wave = np.interp(fine, phase_deg, value - value.mean()) * np.exp(-1j * fine * DEGREE)
        turns = np.convolve(wave.reshape(-1, 4).mean(axis=1)[:-1], np.ones(width), "valid")
        at, lead = grid[: len(turns)] + 180 * count, np.unwrap(np.angle(turns)) / DEGREE
        trend = np.polynomial.Polynomial.fit(at, lead, 1)
        # Within a few turns, all but the trend is noise.
        wander = np.interp(phase_deg, at, lead - trend(at)) * (len(grid) > 4 * width)
        phase_deg = np.maximum.accumulate(phase_deg + trend(phase_deg) - trend(0) + wander)
    return phase_deg


def _scatter(angle_deg: Array, value: Array) -> float:
    """How far readings differ from their neighbours in the turn, as a variance."""
    rows = np.random.default_rng(0).choice(len(value), min(len(value), 20_000), replace=False)
    ring = value[rows][np.argsort(angle_deg[rows] % 360, kind="stable")]
    return float(np.mean(np.diff(ring) ** 2) / 2)
