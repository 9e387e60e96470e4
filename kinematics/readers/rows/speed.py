"""The shaft's speed and angle, from the way in which a log repeats itself.

1. The highest peak of the readings' periodogram gives the rate of their strongest wave.
2. Complex demodulation follows the phase of that wave as the speed drifts.
3. The wave may be a harmonic of the turn. So the readings are folded over one to four waves, and
   the fold with the least scatter is the turn, as in phase dispersion minimisation.

All arrays have the shape (rows,). Thresholds with no other reason were chosen by trial.
"""

import numpy as np

from kinematics.arrays import DEGREE, TURN, Array
from kinematics.readers.options import UnclearError

DEG_PER_S_AT_ONE_RPM = 6
MIN_TURNS = 1.6  # in less, too little of the motion is seen twice
MIN_ROWS = 16
HARMONICS = 4  # the strongest wave of a motion is at most this many to a turn
SPEED_DOUBT = 0.06  # three times the usual error of a speed that is known

# The periodogram is taken over an even grid of cells.
MAX_CELLS = 2**19
MIN_CELLS_PER_WAVE = 8
CELL_DEG = 7.5  # of a grid over angles
ZERO_PADDING = 4  # a factor on the length, which places a peak more finely
MIN_FFT_SIZE = 2**14

# The scatter of a fold.
MAX_SCATTER = 0.3  # as a share of the readings' variance, for a log that repeats
SCATTER_MARGIN = 1e-3  # the same share; a fold over more waves must halve the scatter and gain this
MAX_STEADIED_SCATTER = 0.6  # as a share of that with the angles as they came
MAX_SCATTER_ROWS = 20_000

# Following the phase.
DEMODULATIONS = 4
POINTS_PER_CELL = 4
MIN_TURNS_TO_FOLLOW = 1.25
MIN_ROWS_PER_WAVE = 8
MIN_TURNS_TO_WANDER = 4  # within fewer, all but a steady drift is noise
TRIAL_DRIFTS_DEG = range(-60, 61, 2)  # by the end of a log whose phase cannot be followed
USUAL_PERCENTILES = 3, 97


def find_rpm(seconds: Array, value: Array) -> float:
    """Find the mean speed over a log, or ask for it if the log does not repeat itself.

    >>> seconds = np.arange(500) / 100
    >>> round(find_rpm(seconds, np.sin(seconds * TURN * 1.25) ** 3), 1)
    75.0
    """
    order = np.argsort(seconds, kind="stable")
    seconds = seconds[order] - seconds.min()
    angle_deg = _find_angles(seconds, _clip_outliers(value[order]))
    if angle_deg is None:
        raise UnclearError(
            "The speed cannot be found, as the log does not clearly repeat itself. Log two turns "
            "or more at a steady speed, or state the speed.",
            "rpm",
        )
    deg_per_s, _ = np.polyfit(seconds, angle_deg, 1)
    return float(deg_per_s / DEG_PER_S_AT_ONE_RPM)


def steadied(angle_deg: Array, value: Array) -> Array:
    """Give angles that were found from the time, less their drift. Others come back as they are."""
    if np.ptp(angle_deg) < 360 * MIN_TURNS or np.ptp(angle_deg) > CELL_DEG * MAX_CELLS:
        return angle_deg
    direction = np.sign(angle_deg[-1] - angle_deg[0])
    turned_deg = direction * (angle_deg - angle_deg[0])
    if not direction or (np.diff(turned_deg) < 0).any():
        return angle_deg
    value = _clip_outliers(value)
    harmonic, rate = _strongest_harmonic(turned_deg, value)
    followed_deg = _follow_phase(360 * rate * turned_deg, value, harmonic) / harmonic
    if _scatter(followed_deg, value) < MAX_STEADIED_SCATTER * _scatter(turned_deg, value):
        return np.asarray(angle_deg[0] + direction * (followed_deg - followed_deg[0]))
    return angle_deg


def _find_angles(seconds: Array, value: Array) -> Array | None:
    """Give the shaft's angle in degrees at times that rise from 0, or None if no fold is good."""
    duration = seconds[-1]
    if len(seconds) < MIN_ROWS or duration <= 0 or not np.ptp(value):
        return None
    mean_step = duration / (len(seconds) - 1)
    cell = max(mean_step / 2, duration / MAX_CELLS)
    rate = _strongest_rate(seconds, value, cell, 1 / duration, 1 / (MIN_CELLS_PER_WAVE * cell))
    phase_deg = 360 * rate * seconds
    best = None
    scatter_to_beat = MAX_SCATTER * value.var()
    for harmonic in range(1, HARMONICS + 1):
        if phase_deg[-1] < 360 * MIN_TURNS * harmonic:
            break
        angle_deg = _follow_phase(phase_deg, value, harmonic) / harmonic
        scatter = _scatter(angle_deg, value)
        if scatter < scatter_to_beat:
            best = angle_deg
            scatter_to_beat = scatter / 2 - SCATTER_MARGIN * value.var()
    return best


def _strongest_harmonic(angle_deg: Array, value: Array) -> tuple[int, float]:
    """Give which harmonic of a roughly known turn is the strongest, and its waves per degree."""
    rates = []
    amplitudes = []
    for harmonic in range(1, HARMONICS + 1):
        lowest = harmonic * (1 - SPEED_DOUBT) / 360
        highest = harmonic * (1 + SPEED_DOUBT) / 360
        rate = _strongest_rate(angle_deg, value, CELL_DEG, lowest, highest)
        rates.append(rate)
        amplitudes.append(abs((value - value.mean()) @ np.exp(1j * TURN * rate * angle_deg)))
    strongest = int(np.argmax(amplitudes))
    return strongest + 1, rates[strongest]


def _clip_outliers(value: Array) -> Array:
    """Clip the readings a little beyond their usual range, so that an error code makes no wave."""
    low, high = np.percentile(value, USUAL_PERCENTILES)
    margin = (high - low) / 4
    return np.asarray(np.clip(value, low - margin, high + margin))


def _strongest_rate(
    along: Array, value: Array, cell: float, lowest: float, highest: float
) -> float:
    """Give the rate of the strongest wave within a band, in waves per unit of `along`.

    The readings are summed in cells, and those with no row stay empty, so steps may be uneven.
    """
    sums = np.bincount(np.round(along / cell).astype(int), value - value.mean())
    size = 2 ** int(np.ceil(np.log2(max(ZERO_PADDING * len(sums), MIN_FFT_SIZE))))
    rates = np.fft.rfftfreq(size, cell)
    amplitudes = np.abs(np.fft.rfft(sums, size))
    in_band = (rates >= lowest) & (rates <= highest)
    return float(rates[np.argmax(np.where(in_band, amplitudes, 0))])


def _follow_phase(phase_deg: Array, value: Array, harmonic: int) -> Array:
    """Correct the phase of a wave by that of the readings, taken over one turn at a time."""
    cells_per_turn = round(360 * harmonic / CELL_DEG)
    for _ in range(DEMODULATIONS):
        grid = np.arange(phase_deg[0], phase_deg[-1], CELL_DEG)
        too_short = len(grid) < MIN_TURNS_TO_FOLLOW * cells_per_turn
        too_sparse = len(phase_deg) * cells_per_turn < MIN_ROWS_PER_WAVE * harmonic * len(grid)
        if too_short or too_sparse:
            return _best_steady_drift(phase_deg, value, harmonic)
        lead_deg = _demodulate(phase_deg, value, grid, cells_per_turn)
        turn_middles = grid[: len(lead_deg)] + 180 * harmonic
        trend = np.polynomial.Polynomial.fit(turn_middles, lead_deg, 1)
        corrected = phase_deg + trend(phase_deg) - trend(0)
        if len(grid) > MIN_TURNS_TO_WANDER * cells_per_turn:
            corrected += np.interp(phase_deg, turn_middles, lead_deg - trend(turn_middles))
        phase_deg = np.maximum.accumulate(corrected)  # the shaft never turns back
    return phase_deg


def _demodulate(phase_deg: Array, value: Array, grid: Array, cells_per_turn: int) -> Array:
    """Give the degrees by which the readings lead the wave, over the turn from each cell on."""
    within_cell = np.linspace(0, CELL_DEG, POINTS_PER_CELL, endpoint=False)
    points = (grid[:, None] + within_cell).ravel()
    shifted = np.interp(points, phase_deg, value - value.mean()) * np.exp(-1j * points * DEGREE)
    by_cell = shifted.reshape(-1, POINTS_PER_CELL).mean(axis=1)[:-1]  # the last is not complete
    by_turn = np.convolve(by_cell, np.ones(cells_per_turn), "valid")
    return np.asarray(np.unwrap(np.angle(by_turn)) / DEGREE)


def _best_steady_drift(phase_deg: Array, value: Array, harmonic: int) -> Array:
    """Stretch the phase by the trial drift that folds the readings best."""
    length_deg = max(phase_deg[-1], 360)
    stretched = (phase_deg * (1 + drift / length_deg) for drift in TRIAL_DRIFTS_DEG)
    return np.asarray(min(stretched, key=lambda phase: _scatter(phase / harmonic, value)))


def _scatter(angle_deg: Array, value: Array) -> float:
    """Give how far readings differ from their neighbours in the folded turn, as a variance."""
    count = min(len(value), MAX_SCATTER_ROWS)
    rows = np.random.default_rng(0).choice(len(value), count, replace=False)
    folded = value[rows][np.argsort(angle_deg[rows] % 360, kind="stable")]
    return float(np.mean(np.diff(folded) ** 2) / 2)
