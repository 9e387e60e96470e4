"""What is left between readings and a model: its noise, its strays, and its turns folded."""

from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array, half_turn

MAX_ANGLES = 720
# The divisions of gauges and encoders, metric and inch.
DIVISIONS = (1, 0.5, 0.1, 0.05, 0.0254, 0.02, 0.0127, 0.01, 0.005, 0.00254, 0.002, 0.001)
SIGMA_PER_MAD = 1.4826
STRAY_SIGMAS = 6
NEIGHBOURS = (-3, -2, -1, 1, 2, 3)


def least_noise(value: Array) -> float:
    """No reading is better than its rounding, however well it happens to agree with the model."""
    steps = value[:2000] - value[0]
    if np.ptp(steps):
        for division in DIVISIONS:
            if np.abs(steps / division - np.round(steps / division)).max() < 1e-4:
                return float(division / np.sqrt(12))
    return 1e-5


def find_strays(angle_deg: Array, residual: Array, floor: float) -> Array:
    """The readings that stand far out from their neighbours in the turn.

    A wrong setting moves neighbours together, so it makes no strays, however far off it is.
    """
    stray = np.zeros(len(residual), dtype=bool)
    if len(residual) <= len(NEIGHBOURS) + 1:
        return stray
    order = np.argsort(angle_deg % 360, kind="stable")
    ring = residual[order]
    noise = SIGMA_PER_MAD * np.median(np.abs(np.diff(ring))) / np.sqrt(2)
    near = np.sort(np.stack([np.roll(ring, step) for step in NEIGHBOURS], axis=1))
    # The highest and lowest neighbours are passed over, as they may be strays themselves.
    middle, width = (near[:, 2] + near[:, 3]) / 2, near[:, 4] - near[:, 1]
    stray[order] = np.abs(ring - middle) > np.maximum(STRAY_SIGMAS * max(noise, floor), 2.5 * width)
    return stray


class Folding(NamedTuple):
    """Readings gathered by their angle within the turn, in rising order."""

    group: Array  # of each reading
    counts: Array
    angle_deg: Array  # the mean of each group
    off_centre_deg: Array  # of each reading, from that mean

    def mean(self, values: Array) -> Array:
        return np.asarray(np.bincount(self.group, values) / self.counts)

    def spread(self, values: Array) -> Array:
        """From the lowest to the highest of each group."""
        ordered = values[np.argsort(self.group, kind="stable")]
        starts = np.cumsum(self.counts) - self.counts
        return np.asarray(
            np.maximum.reduceat(ordered, starts) - np.minimum.reduceat(ordered, starts)
        )


def fold(angle_deg: Array, most: int = MAX_ANGLES) -> Folding:
    """Groups equal angles, or if that leaves more than `most` groups, neighbouring ones.

    >>> fold(np.array([370.0, 0, 10, -360])).counts.tolist()
    [2, 2]
    """
    for places in (36_000, most):
        width = 360 / places
        place = np.round(angle_deg % 360 / width).astype(int) % places
        counts = np.bincount(place)
        taken = np.flatnonzero(counts)
        if len(taken) <= most:
            break
    group, counts = np.searchsorted(taken, place), counts[taken]
    beside = half_turn(angle_deg - place * width)
    centre = np.bincount(group, beside) / counts
    return Folding(group, counts, taken * width + centre, beside - centre[group])
