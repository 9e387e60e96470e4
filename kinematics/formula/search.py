"""Finds where in a turn a formula jumps, or has no value, however far that is from any sample.

Angles are in radians, with one row for all variants or a row each, padded with NaN.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from kinematics.arrays import BESIDE, DEGREE, TURN, Array, Numbers, packed, pick
from kinematics.formula.tree import COMPARISONS, Node

Curve = Callable[[Array], Array]
Evaluate = Callable[[Node, Array], Array]

HALF_DEGREES = np.arange(720)[None] * (DEGREE / 2)
SHARES = np.linspace(0, 1, 17)
MAX_BREAKS = 720  # a formula with more is sampled like noise


def joined(*angles: Array) -> Array:
    rows = max(len(each) for each in angles)
    return np.hstack([np.broadcast_to(each, (rows, each.shape[1])) for each in angles])


def samples(breaks: Array) -> Array:
    """Every half degree and both sides of each break, in order."""
    sides = np.nan_to_num(joined(breaks - BESIDE, breaks + BESIDE), nan=BESIDE) % TURN
    return np.sort(joined(HALF_DEGREES, sides), axis=1)


def _divided(curve: Curve, start: Array, width: Array) -> Array:
    """The curve at `SHARES` of each bracket, along a third axis."""
    angle = start[..., None] + width[..., None] * SHARES
    return curve(angle.reshape(len(angle), -1)).reshape(angle.shape)


def crossings(curve: Curve, angle: Array) -> Array:
    """Where the curve passes zero between two samples, smoothly or in a jump."""
    above = curve(angle) > 0
    cell, real = packed(above[:, 1:] != above[:, :-1])
    if not real.any():
        return np.empty((1, 0))
    start, width, side = pick(angle, cell), pick(np.diff(angle), cell), pick(above, cell)
    for _ in range(8):
        passed = (_divided(curve, start, width)[..., 1:] > 0) != side[..., None]
        passed[..., -1] = True
        width = width * SHARES[1]
        start = start + width * passed.argmax(axis=-1)
    return np.where(real, start + width / 2, np.nan)


def breaks(tree: Node, evaluate: Evaluate) -> Array:
    """Where the formula may jump or kink: at each of its switches, and where the turn restarts."""
    found = np.zeros((1, 1))
    for node in tree.nodes:
        if node.head in ("step", "sign", "abs"):
            switch = node.operands[0]
        elif node.head in ("min", "max", *COMPARISONS):
            switch = Node("-", node.operands)
        elif node.head == "exp" and node.names:
            found = joined(found, _spikes(partial(evaluate, node.operands[0]), found))
            continue
        else:
            continue
        # Inner switches come first, and lead the way to a narrow `abs(deg - 90.2) < 0.1`.
        angle = samples(joined(found - 2 * BESIDE, found + 2 * BESIDE))
        # A condition that comes and goes between two samples does so round a turning point. A high
        # power can flatten that out of sight, but not in its base.
        bases = [each.operands[0] for each in switch.nodes if each.head == "^" and each.names]
        for each in (*bases, switch):
            turns = np.nan_to_num(_turning_points(partial(evaluate, each), angle))
            angle = np.sort(joined(angle, turns), axis=1)
        found = joined(found, crossings(partial(evaluate, switch), angle))
        if found.shape[1] > MAX_BREAKS:
            break
    return found[:, :MAX_BREAKS]


def _turning_points(curve: Curve, angle: Array) -> Array:
    """Where the curve is highest or lowest between its samples."""
    rise = np.sign(np.diff(curve(angle)))
    column, real = packed((rise[:, :-1] * rise[:, 1:] <= 0) & (np.abs(rise[:, :-1]) > 0))
    if not real.any() or column.shape[1] > MAX_BREAKS:
        return np.empty((1, 0))
    start, sign = pick(angle, column), -pick(rise, column)[..., None]
    bottom = _bottom(curve, start, pick(angle, column + 2) - start, zooms=5, sign=sign)
    return np.where(real, bottom % TURN, np.nan)


def _spikes(exponent: Curve, known: Array) -> Array:
    """The tops of an exponential that are too narrow for the samples to show."""
    tops = _turning_points(exponent, samples(known))
    if not tops.size:
        return tops
    tops = np.where(exponent(tops) - exponent(tops + DEGREE / 2) > 0.25, tops, np.nan)
    return tops[:, ~np.isnan(tops).all(axis=0)]


def _bottom(curve: Curve, start: Array, width: Array, zooms: int, sign: Numbers = 1) -> Array:
    """Where the curve times `sign` is lowest in each bracket. No value is the lowest of all."""
    for _ in range(zooms):
        bottom = start + width * SHARES[(sign * _divided(curve, start, width)).argmin(axis=-1)]
        width = width * SHARES[2]
        start = bottom - width / 2
    return np.asarray(bottom)


def dips(curve: Curve, angle: Array) -> Array:
    """The bottom of each dip that is steep enough to reach zero between two samples."""
    value = curve(angle)
    before, after = np.roll(value, 1, axis=1), np.roll(value, -1, axis=1)
    steep = (value < before) & (value <= after) & (value < 4 * (np.maximum(before, after) - value))
    column, real = packed(steep)
    if not real.any():
        return np.empty((1, 0))
    start = pick(np.roll(angle, 1, axis=1), column)
    width = (pick(np.roll(angle, -1, axis=1), column) - start) % TURN
    return np.where(real, _bottom(curve, start, width, zooms=10) % TURN, np.nan)


def _conditions(node: Node) -> Iterator[tuple[Node, bool]]:
    """What must not fall below zero for a node to have a value, and whether zero is fatal too."""
    if node.head == "/":
        yield Node("abs", node.operands[1:]), True
    elif node.head == "tan":
        yield Node("abs", (Node("cos", node.operands),)), True
    elif node.head in ("ln", "sqrt"):
        yield node.operands[0], node.head == "ln"
    elif node.head in ("asin", "acos"):
        yield Node("-", (Node(1.0), Node("abs", node.operands))), False
    elif node.head == "^":
        base, power = node.operands
        if power.number is None or not power.number.is_integer():
            yield base, False
        if power.number is None or power.number < 0:
            negative = Node("<", (power, Node(0.0)))
            yield Node("^", (Node("abs", (base,)), negative)), True


def gaps(tree: Node, evaluate: Evaluate, angle: Array) -> Array:
    """Places between the samples at which the formula has no value, such as the poles of tan."""
    found = np.empty((1, 0))
    for node in tree.nodes:
        for condition, zero_is_fatal in _conditions(node):
            curve = partial(evaluate, condition)
            bottom = dips(curve, angle) if condition.names else found[:, :0]
            if not bottom.size:
                continue
            fatal = curve(bottom) < 0
            if zero_is_fatal:
                # Rounding hides the zero itself, but only a zero is so far below both its sides.
                fatal |= curve(bottom) < 0.02 * np.minimum(
                    curve(bottom - 1e-4), curve(bottom + 1e-4)
                )
            found = joined(found, np.where(fatal, bottom, np.nan))
        if found.size and (~np.isnan(found)).any(axis=1).all():
            break
    return found
