"""A rough look over each setting's whole range and each mounting, for where to start.

Gauss-Newton steps find only the nearest optimum, so this grid search comes first. Its costs are
rough losses of score. Its thresholds were chosen by trial.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from kinematics.arrays import Array
from kinematics.inference.error_model import ErrorModel
from kinematics.inference.hypothesis import Hypothesis, Mounting, move_weights
from kinematics.inference.observations import Observations
from kinematics.inference.trials import SCAN_DEG, SCAN_STEP_DEG, Moves, Trials

# The grid of a setting: these shares of its usual range about its present value, some values
# across that range, and for a timing the whole turn.
NEAR_SHARES = np.array([-0.3, -0.15, -0.07, 0.07, 0.15, 0.3])
VALUES_ACROSS_RANGE = 7
TIMING_MOVES_DEG = np.arange(-160.0, 181, 20)
# The grid of an unknown zero of the angles, and how many of its minima are kept.
SHIFTS_DEG = np.arange(-180.0, 180, 2)
SHIFTS_KEPT = 2

# Under Student's t with 2 degrees of freedom, a residual r costs 1.5·log(1 + r²/2). The mean cost
# is counted for 36 points, so that the thresholds below hold for any number: 36 × 1.5 = 54.
COST_SCALE = 54
JAM_COST = 1e9
# A mounting is kept if it costs no more than this factor times the best one's cost, plus a margin.
CLOSE_FACTOR = 1.2
CLOSE_MARGIN = 12.0
# A move is kept if it gains this much on no move, and is in the same way near the best of all.
MIN_GAIN = 3
FAR_FACTOR = 3
FAR_MARGIN = 60

# So much of a residual means nothing at this rough a look: in mm or degrees, plus a share of the
# stroke. The shifts are tried on the curve as it is set, so they must allow for a fault too.
ROUGH_STD = 0.06
ROUGH_STROKE_SHARE = 0.006
SHIFT_STD = 0.05
SHIFT_STROKE_SHARE = 0.03
ROUGH_STEPS = 5  # the angle is good to a fifth of a step of the scan, which is 1.2°

# An end stop is suspected where the curve goes this far beyond flat readings, in mm or degrees.
MIN_OVERRUN = 0.15
MIN_POINTS_BESIDE_STOPS = 3


def starting_points(
    model: ErrorModel, names: Sequence[str], known: Moves | None = None
) -> list[Hypothesis]:
    """Give hypotheses to start from, best first, each with the mountings that suit it.

    They have the `known` moves alone, or those and the best move of one more of `names`.
    """
    variants: list[Moves] = [known or {}]
    groups = [np.array([0])]  # the indices of the variants that move the same setting
    for name in dict.fromkeys(names):
        if name not in variants[0]:
            moves = grid_of_moves(model.trials, name)
            groups.append(len(variants) + np.arange(len(moves)))
            variants += [{**variants[0], name: move} for move in moves]

    table = CostTable(model, variants)
    costs = {}
    for group in groups:
        for variant, mountings, cost in table.promising(group):
            costs[variant, mountings] = cost
    return [
        Hypothesis(tuple(variants[variant]), mountings, move_weights(variants[variant]))
        for variant, mountings in sorted(costs, key=costs.__getitem__)
    ]


class CostTable:
    """The rough cost of every variant, for every mounting of every gauge. Variant 0 is unmoved."""

    def __init__(self, model: ErrorModel, variants: Sequence[Moves]) -> None:
        curves_by_channel = model.trials.curves(model.channels, variants, SCAN_DEG)
        self.mountings: list[list[Mounting]] = []  # by gauge
        self.costs: list[Array] = []  # by gauge: (mountings, variants)
        for gauge in model.gauges:
            curves = curves_by_channel[gauge.channel]
            used = gauge.stopped == 0
            mountings = _possible_mountings(model, gauge, curves[0], used)
            costs = np.array(
                [_cost(*_residuals(gauge, curves, mounting), used) for mounting in mountings]
            )
            if gauge.is_reference:  # it was read before the move, so it has no say in that
                costs[:] = costs.min(axis=1, keepdims=True)
            self.mountings.append(mountings)
            self.costs.append(costs)
        # With the best mounting of each gauge: (gauges, variants), and their sum.
        self.lowest = np.array([costs.min(axis=0) for costs in self.costs])
        self.lowest_total = self.lowest.sum(axis=0)

    def promising(self, group: Array) -> Iterator[tuple[int, tuple[Mounting, ...], float]]:
        """For each mounting of each gauge, give the group's best variant if it is good enough."""
        close = CLOSE_FACTOR * self.lowest_total[group].min() + CLOSE_MARGIN
        far = FAR_FACTOR * self.lowest_total.min() + FAR_MARGIN
        for index, gauge_costs in enumerate(self.costs):
            of_other_gauges = np.delete(self.lowest, index, axis=0).sum(axis=0)
            for mounting, costs in zip(self.mountings[index], gauge_costs, strict=True):
                total = costs + of_other_gauges
                variant = group[total[group].argmin()]
                cost = total[variant]
                worth_moving = cost < min(total[0] - MIN_GAIN, far)
                if cost <= close and (variant == 0 or worth_moving):
                    mountings = self.best_mountings(variant)
                    mountings[index] = mounting
                    yield variant, tuple(mountings), cost

    def best_mountings(self, variant: int) -> list[Mounting]:
        """Give the mounting of each gauge that suits a variant best."""
        return [
            mountings[costs[:, variant].argmin()]
            for mountings, costs in zip(self.mountings, self.costs, strict=True)
        ]


def suspected_stops(model: ErrorModel, gauge: Observations, names: Sequence[str]) -> list[int]:
    """List the ends of a gauge's travel, 1 or -1, where it stays flat while the curve goes on.

    The curve is the one that best suits the other points, with any one of `names` a little off.
    """
    flat = {end: gauge.flat_at(end) for end in (1, -1)}
    flat_ends = [end for end in flat if flat[end].any()]
    used = ~(flat[1] | flat[-1])
    if not flat_ends or used.sum() < MIN_POINTS_BESIDE_STOPS:
        return []

    variants: list[Moves] = [{}]
    for name in names:
        variants += [{name: move} for move in NEAR_SHARES * model.trials.span(name)]
    curves = model.trials.curves([gauge.channel], variants, SCAN_DEG)[gauge.channel]
    mountings = _possible_mountings(model, gauge, curves[0], used)
    by_mounting = [_residuals(gauge, curves, mounting) for mounting in mountings]
    residuals = np.vstack([residual for residual, _ in by_mounting])
    stds = np.vstack([std for _, std in by_mounting])

    residual = residuals[_cost(residuals, stds, used).argmin()]
    overrun = np.median(residual[used]) - residual
    return [end for end in flat_ends if (end * overrun[flat[end]]).max() > MIN_OVERRUN]


def grid_of_moves(trials: Trials, name: str) -> Array:
    """Give the moves at which a setting is tried, all within its limits."""
    setting, present = trials.number(name), trials.value(name)
    near = NEAR_SHARES * trials.span(name)
    across = np.linspace(*setting.usual, VALUES_ACROSS_RANGE) - present
    grids = [near, across, TIMING_MOVES_DEG] if setting.timing else [near, across]
    values = np.clip(np.concatenate(grids) + present, *setting.limits)
    return np.unique(values - present)


def _possible_mountings(
    model: ErrorModel, gauge: Observations, curve: Array, used: Array
) -> list[Mounting]:
    """The gauge may count either way. Aligned, so may the handwheel, and from any zero."""
    given = Mounting(gauge.readings.shift_deg, gauge.readings.direction, gauge.readings.sign)
    if not model.align:
        return [given, given._replace(sign=-given.sign)]
    std = SHIFT_STD + SHIFT_STROKE_SHARE * np.ptp(curve)
    mountings = []
    for direction, sign in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
        shaft_deg = direction * gauge.angle_deg + SHIFTS_DEG[:, None]
        rate = gauge.lap_deg / 360
        repeating = np.interp(shaft_deg, SCAN_DEG, curve - rate * SCAN_DEG, period=360)
        residuals = gauge.value - sign * (repeating + rate * shaft_deg)
        for shift in _best_shifts(_cost(residuals, std, used)):
            mountings.append(Mounting(float(shift), direction, sign))
    return mountings


def _best_shifts(costs: Array) -> Array:
    """The shifts at the lowest local minima of the cost. Of two as low, the smaller shift wins."""
    minima = np.flatnonzero((costs <= np.roll(costs, 1)) & (costs <= np.roll(costs, -1)))
    order = np.lexsort((np.abs(SHIFTS_DEG[minima]), costs[minima]))
    return np.asarray(SHIFTS_DEG[minima[order][:SHIFTS_KEPT]])


def _residuals(gauge: Observations, curves: Array, mounting: Mounting) -> tuple[Array, Array]:
    """The points less each curve, and the rough deviation of that. Both are (variants, points)."""
    shaft_deg = mounting.direction * gauge.angle_deg + mounting.shift_deg
    place = (shaft_deg - SCAN_DEG[0]) / SCAN_STEP_DEG
    below = np.floor(place).astype(int)
    start, end = (
        curves[:, step % len(SCAN_DEG)] + gauge.lap_deg * (step // len(SCAN_DEG))
        for step in (below, below + 1)
    )
    rise = end - start
    residuals = gauge.value - mounting.sign * (start + rise * (place - below))
    std = ROUGH_STD + ROUGH_STROKE_SHARE * np.ptp(curves[0]) + np.abs(rise[0]) / ROUGH_STEPS
    return residuals, np.broadcast_to(std, residuals.shape)


def _cost(residuals: Array, std: Array | float, used: Array) -> Array:
    """The cost of each row of residuals, about its median. Outliers do not sway it."""
    standardised = (residuals - np.median(residuals[:, used], axis=1, keepdims=True)) / std
    costs = COST_SCALE * np.log1p(standardised[:, used] ** 2 / 2).mean(axis=1)
    return np.asarray(np.nan_to_num(costs, nan=JAM_COST))
