"""What can be said of readings or residuals without a fit: rounding, outliers, and their turns."""

from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array, half_turn

MAX_ANGLES = 720  # of a folded turn: one every half degree
DISTINCT_ANGLES = 36_000  # in a turn; angles within a hundredth of a degree are equal

# The divisions of gauges and encoders, metric and inch, from the coarsest.
DIVISIONS = (1, 0.5, 0.1, 0.05, 0.0254, 0.02, 0.0127, 0.01, 0.005, 0.00254, 0.002, 0.001)
DIVISION_ROWS = 2000  # are enough to tell the division
DIVISION_SLACK = 1e-4  # of a division, for the error of floating point
UNROUNDED_STD = 1e-5  # not zero, so that exact readings still have a variance

# A normal distribution's standard deviation, over its median absolute deviation (MAD).
SIGMA_PER_MAD = 1.4826
# An outlier lies this far from its neighbours' median: in deviations of the noise, and also in
# spreads of those neighbours, which are wide on a steep flank. Both were chosen by trial.
OUTLIER_SIGMAS = 6
OUTLIER_SPREADS = 2.5
NEIGHBOURS = (-3, -2, -1, 1, 2, 3)


def rounding_noise(value: Array) -> float:
    """Give the standard deviation of the readings' rounding, from the division that they show.

    No reading is better than that, however well it happens to agree with the model. An error
    that is uniform over one division has the deviation division / √12.
    """
    offsets = value[:DIVISION_ROWS] - value[0]
    if np.ptp(offsets):
        for division in DIVISIONS:
            counts = offsets / division
            if np.abs(counts - np.round(counts)).max() < DIVISION_SLACK:
                return float(division / np.sqrt(12))
    return UNROUNDED_STD


def find_outliers(angle_deg: Array, residual: Array, rounding_std: float) -> Array:
    """Mark the readings that stand far out from their neighbours in the turn, by a median filter.

    A wrong setting moves neighbours together, so it makes no outliers, however far off it is.
    """
    outlier = np.zeros(len(residual), dtype=bool)
    if len(residual) <= len(NEIGHBOURS) + 1:
        return outlier
    order = np.argsort(angle_deg % 360, kind="stable")
    ring = residual[order]
    # The difference of two readings has √2 times the noise of one.
    noise = SIGMA_PER_MAD * np.median(np.abs(np.diff(ring))) / np.sqrt(2)
    neighbours = np.sort(np.stack([np.roll(ring, step) for step in NEIGHBOURS], axis=1))
    median = (neighbours[:, 2] + neighbours[:, 3]) / 2
    # The highest and lowest neighbours are passed over, as they may be outliers themselves.
    spread = neighbours[:, 4] - neighbours[:, 1]
    allowed = np.maximum(OUTLIER_SIGMAS * max(noise, rounding_std), OUTLIER_SPREADS * spread)
    outlier[order] = np.abs(ring - median) > allowed
    return outlier


class Folding(NamedTuple):
    """Readings gathered in groups by their angle within the turn, in rising order."""

    group: Array  # (readings,): the group of each
    counts: Array  # (groups,)
    angle_deg: Array  # (groups,): the mean of each
    off_centre_deg: Array  # (readings,): from that mean

    def mean(self, values: Array) -> Array:
        """Average a value of each reading over each group."""
        return np.asarray(np.bincount(self.group, values) / self.counts)

    def spread(self, values: Array) -> Array:
        """Give the range of a value in each group, from its lowest to its highest."""
        ordered = values[np.argsort(self.group, kind="stable")]
        starts = np.cumsum(self.counts) - self.counts
        return np.asarray(
            np.maximum.reduceat(ordered, starts) - np.minimum.reduceat(ordered, starts)
        )


def fold(angle_deg: Array, max_groups: int = MAX_ANGLES) -> Folding:
    """Group equal angles of the turn, or neighbouring ones if that leaves too many groups.

    >>> fold(np.array([370.0, 0, 10, -360])).counts.tolist()
    [2, 2]
    """
    for bins in (DISTINCT_ANGLES, max_groups):
        width = 360 / bins
        bin_index = np.round(angle_deg % 360 / width).astype(int) % bins
        bin_counts = np.bincount(bin_index)
        occupied = np.flatnonzero(bin_counts)
        if len(occupied) <= max_groups:
            break
    group = np.searchsorted(occupied, bin_index)
    counts = bin_counts[occupied]
    offset = half_turn(angle_deg - bin_index * width)
    mean_offset = np.bincount(group, offset) / counts
    return Folding(group, counts, occupied * width + mean_offset, offset - mean_offset[group])
