"""A rough look over each setting's whole range and each mounting, for where to start."""

from collections.abc import Sequence

import numpy as np

from kinematics.arrays import Array
from kinematics.inference.error_model import MOVE, ErrorModel, Hypothesis, Mounting
from kinematics.inference.observations import Observations
from kinematics.inference.trials import SCAN_DEG, Moves, Trials

NEAR = np.array([-0.3, -0.15, -0.07, 0.07, 0.15, 0.3])  # of a setting's usual range
CLOSE_SECOND = 12.0


def far_starts(
    model: ErrorModel, names: Sequence[str], known: Moves | None = None
) -> list[Hypothesis]:
    """The `known` moves, alone and with the best move of each further setting. Best first."""
    known = known or {}
    scanned = {name: _moves(model.trials, name) for name in names if name not in known}
    trials = [known, *({**known, name: move} for name in scanned for move in scanned[name])]
    curves = model.trials.curves(model.channels, trials, SCAN_DEG)
    ways = [_mountings(model, gauge, curves[gauge.channel][0]) for gauge in model.gauges]
    costs = [  # by gauge: (mountings, trials)
        np.array(
            [_cost(*_misses(gauge, curves[gauge.channel], way), gauge.stopped == 0) for way in own]
        )
        for gauge, own in zip(model.gauges, ways, strict=True)
    ]
    for gauge, own in zip(model.gauges, costs, strict=True):
        own[:] = own.min(axis=1, keepdims=True) if gauge.earlier else own
    least = np.array([own.min(axis=0) for own in costs])
    found: dict[tuple[int, tuple[Mounting, ...]], float] = {}
    for name in (None, *scanned):
        rows = np.flatnonzero([name in it if name else it is known for it in trials])
        for index, own in enumerate(costs):
            for way, cost in zip(ways[index], own, strict=True):
                total = cost + np.delete(least, index, axis=0).sum(axis=0)
                row = rows[total[rows].argmin()]
                best = [each[it[:, row].argmin()] for each, it in zip(ways, costs, strict=True)]
                good = total[row] <= 1.2 * least.sum(axis=0)[rows].min() + CLOSE_SECOND
                if good and (
                    not row or total[row] < min(total[0] - 3, 3 * least.sum(axis=0).min() + 60)
                ):
                    found[row, (*best[:index], way, *best[index + 1 :])] = total[row]
    return [
        Hypothesis(
            tuple(trials[row]), mountings,
            {(MOVE, name): np.array([move]) for name, move in trials[row].items()},
        )
        for row, mountings in sorted(found, key=found.__getitem__)
    ]  # fmt: skip


def stop_ends(model: ErrorModel, gauge: Observations, names: Sequence[str]) -> list[int]:
    """The ends of the gauge's travel at which the readings stay flat while the curve goes on."""
    flats = {end: flat for end in (1, -1) if (flat := gauge.flat_at(end)).any()}
    kept = ~np.any([np.zeros(len(gauge.value)), *flats.values()], axis=0)
    if not flats or kept.sum() < 3:
        return []
    trials = [{}, *({name: move} for name in names for move in NEAR * model.trials.span(name))]
    curves = model.trials.curves([gauge.channel], trials, SCAN_DEG)[gauge.channel]
    tried = [_misses(gauge, curves, way) for way in _mountings(model, gauge, curves[0], kept)]
    misses, doubts = map(np.vstack, zip(*tried, strict=True))
    miss = misses[_cost(misses, doubts, kept).argmin()]
    beyond = np.median(miss[kept]) - miss
    return [end for end, flat in flats.items() if (end * beyond[flat]).max() > 0.15]


def _moves(trials: Trials, name: str) -> Array:
    """Near the present value, over the usual range, and for an angle round the turn."""
    number, present = trials.number(name), trials.value(name)
    moves = [NEAR * trials.span(name), np.linspace(*number.usual, 7) - present]
    if number.timing:
        moves.append(np.arange(-160.0, 181, 20))
    return np.unique(np.clip(np.concatenate(moves) + present, *number.limits) - present)


def _mountings(
    model: ErrorModel, gauge: Observations, curve: Array, kept: Array | None = None
) -> list[Mounting]:
    """The gauge may count either way. Aligned, so may the handwheel, and from any zero."""
    given = Mounting(gauge.readings.shift_deg, gauge.readings.direction, gauge.readings.sign)
    if not model.align:
        return [given, given._replace(sign=-given.sign)]
    shifts, found = np.arange(-180.0, 180, 2), []
    for direction, sign in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
        shaft = direction * gauge.angle_deg + shifts[:, None]
        miss = gauge.value - sign * np.interp(shaft, SCAN_DEG, curve, period=360)
        costs = _cost(
            miss, 0.05 + 0.03 * np.ptp(curve), gauge.stopped == 0 if kept is None else kept
        )
        dips = np.flatnonzero((costs <= np.roll(costs, 1)) & (costs <= np.roll(costs, -1)))
        dips = dips[np.lexsort((np.abs(shifts[dips]), costs[dips]))][:2]
        found += [Mounting(float(shifts[dip]), direction, sign) for dip in dips]
    return found


def _misses(gauge: Observations, curves: Array, way: Mounting) -> tuple[Array, Array]:
    """The points less each curve, and how much of that means nothing at so rough a look."""
    place = (way.direction * gauge.angle_deg + way.shift_deg - SCAN_DEG[0]) / 6
    left = np.floor(place).astype(int)
    start, end = curves[:, left % len(SCAN_DEG)], curves[:, (left + 1) % len(SCAN_DEG)]
    miss = gauge.value - way.sign * (start + (end - start) * (place - left))
    return miss, 0.06 + 0.006 * np.ptp(curves[0]) + np.abs(end - start)[:1] / 5 + 0 * miss


def _cost(miss: Array, doubt: Array | float, kept: Array) -> Array:
    """Roughly a loss of score, for 36 points. Strays do not sway it."""
    apart = (miss - np.median(miss[:, kept], axis=1, keepdims=True)) / doubt
    return np.asarray(np.nan_to_num(54 * np.log1p(apart[:, kept] ** 2 / 2).mean(axis=1), nan=1e9))
