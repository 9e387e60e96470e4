"""Finds where in a turn a formula jumps, or has no value, however far that is from any sample.

A *break* is an angle at which a formula may jump or kink. A *gap* is one at which it has no value.
Angles are in radians, with one row for all variants or a row each, padded with NaN.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from kinematics.arrays import BESIDE, DEGREE, TURN, Array, packed, pick
from kinematics.formula.tree import COMPARISONS, Node
from kinematics.zoom import Curve, find_change, find_minimum

# Gives the value of a formula, or of a part of one, at some angles.
Evaluate = Callable[[Node, Array], Array]

HALF_DEGREES = np.arange(720)[None] * (DEGREE / 2)
MAX_BREAKS = 720  # a formula with more is sampled like noise

# Starting from samples half a degree apart, these numbers of zooms leave about:
CROSSING_ZOOMS = 8  # 2e-12 radians, far less than `BESIDE`
TURNING_POINT_ZOOMS = 5  # 3e-7 radians
DIP_ZOOMS = 10  # 1e-11 radians

# An exponential has a spike if its exponent falls by more than this in half a degree from the top.
MIN_SPIKE_FALL = 0.25
# A dip may reach zero between samples if it is less high than this many times its steeper side.
MAX_DIP_HEIGHT = 4
# Rounding hides a zero itself. But only a zero is below this share of the values that lie
# `ZERO_SIDE` radians to both sides of it.
MAX_ZERO_SHARE = 0.02
ZERO_SIDE = 1e-4


def join_angles(*angles: Array) -> Array:
    """Put arrays of angles side by side. One with a single row serves every variant."""
    rows = max(len(block) for block in angles)
    return np.hstack([np.broadcast_to(block, (rows, block.shape[1])) for block in angles])


def sample_angles(breaks: Array) -> Array:
    """Give every half degree and both sides of each break, in order."""
    sides = np.nan_to_num(join_angles(breaks - BESIDE, breaks + BESIDE), nan=BESIDE) % TURN
    return np.sort(join_angles(HALF_DEGREES, sides), axis=1)


def _no_angles() -> Array:
    return np.empty((1, 0))


def find_crossings(curve: Curve, angle: Array) -> Array:
    """Find where a curve passes zero between two of these sorted angles, smoothly or in a jump."""

    def is_positive(angle: Array) -> Array:
        return curve(angle) > 0

    positive = is_positive(angle)
    cells, is_real = packed(positive[:, 1:] != positive[:, :-1])
    if not is_real.any():
        return _no_angles()
    start = pick(angle, cells)
    width = pick(np.diff(angle), cells)
    crossings = find_change(is_positive, start, width, pick(positive, cells), CROSSING_ZOOMS)
    return np.where(is_real, crossings, np.nan)


def find_breaks(tree: Node, evaluate: Evaluate) -> Array:
    """Find where a formula may jump or kink: at its switches and spikes, and at the angle 0."""
    breaks = np.zeros((1, 1))
    turning_points: dict[Node, Array] = {}
    # Inner switches come first, and lead the way to a narrow `abs(deg - 90.2) < 0.1`.
    for node in tree.nodes:
        switch = _switch_of(node)
        if switch is not None:
            switching = _find_switching(switch, evaluate, breaks, turning_points)
            breaks = join_angles(breaks, switching)
            if breaks.shape[1] > MAX_BREAKS:
                break
        elif node.head == "exp" and node.names:
            exponent = partial(evaluate, node.operands[0])
            breaks = join_angles(breaks, _find_spikes(exponent, breaks))
    return breaks[:, :MAX_BREAKS]


def _switch_of(node: Node) -> Node | None:
    """Give the formula at whose change of sign a node jumps or kinks, or None if it is smooth."""
    if node.head in ("step", "sign", "abs"):
        return node.operands[0]
    if node.head in ("min", "max", *COMPARISONS):
        return Node("-", node.operands)
    return None


def _find_switching(
    switch: Node, evaluate: Evaluate, known_breaks: Array, turning_points: dict[Node, Array]
) -> Array:
    """Find where a switch changes its sign.

    `turning_points` holds those of each part that has been searched, and gains this switch's. So
    a part is searched once, however many switches it lies within.
    """
    angle = sample_angles(join_angles(known_breaks - 2 * BESIDE, known_breaks + 2 * BESIDE))
    # A condition that comes and goes between two samples does so round a turning point. A high
    # power can flatten that out of sight, but not in its base.
    bases = [node.operands[0] for node in switch.nodes if node.head == "^" and node.names]
    for node in dict.fromkeys([*bases, switch]):
        if node not in turning_points:
            found = _find_turning_points(partial(evaluate, node), angle)
            turning_points[node] = np.nan_to_num(found)
        angle = np.sort(join_angles(angle, turning_points[node]), axis=1)
    return find_crossings(partial(evaluate, switch), angle)


def _find_turning_points(curve: Curve, angle: Array) -> Array:
    """Find where a curve is highest or lowest between its samples."""
    rise = np.sign(np.diff(curve(angle)))
    turns = (rise[:, :-1] * rise[:, 1:] <= 0) & (np.abs(rise[:, :-1]) > 0)
    columns, is_real = packed(turns)
    if not is_real.any() or columns.shape[1] > MAX_BREAKS:
        return _no_angles()
    start = pick(angle, columns)
    width = pick(angle, columns + 2) - start
    extreme = find_minimum(curve, start, width, TURNING_POINT_ZOOMS, sign=-pick(rise, columns))
    return np.where(is_real, extreme % TURN, np.nan)


def _find_spikes(exponent: Curve, known_breaks: Array) -> Array:
    """Find the tops of an exponential that are too narrow for the samples to show."""
    tops = _find_turning_points(exponent, sample_angles(known_breaks))
    if not tops.size:
        return tops
    fall = exponent(tops) - exponent(tops + DEGREE / 2)
    tops = np.where(fall > MIN_SPIKE_FALL, tops, np.nan)
    return tops[:, ~np.isnan(tops).all(axis=0)]


def find_steep_dips(curve: Curve, angle: Array) -> Array:
    """Find the bottom of each dip that is steep enough to reach zero between two samples."""
    value = curve(angle)
    before = np.roll(value, 1, axis=1)
    after = np.roll(value, -1, axis=1)
    is_dip = (value < before) & (value <= after)
    is_steep = value < MAX_DIP_HEIGHT * (np.maximum(before, after) - value)
    columns, is_real = packed(is_dip & is_steep)
    if not is_real.any():
        return _no_angles()
    start = pick(np.roll(angle, 1, axis=1), columns)
    width = (pick(np.roll(angle, -1, axis=1), columns) - start) % TURN
    return np.where(is_real, find_minimum(curve, start, width, DIP_ZOOMS) % TURN, np.nan)


class _DomainCondition(NamedTuple):
    """A formula that must not be negative for a node to have a value."""

    formula: Node
    excludes_zero: bool


def _domain_of(node: Node) -> Iterator[_DomainCondition]:
    """Yield the conditions under which a node's own operation has a value."""
    if node.head == "/":
        yield _DomainCondition(Node("abs", node.operands[1:]), excludes_zero=True)
    elif node.head == "tan":
        yield _DomainCondition(Node("abs", (Node("cos", node.operands),)), excludes_zero=True)
    elif node.head == "ln":
        yield _DomainCondition(node.operands[0], excludes_zero=True)
    elif node.head == "sqrt":
        yield _DomainCondition(node.operands[0], excludes_zero=False)
    elif node.head in ("asin", "acos"):
        within_one = Node("-", (Node(1.0), Node("abs", node.operands)))
        yield _DomainCondition(within_one, excludes_zero=False)
    elif node.head == "^":
        base, power = node.operands
        if power.number is None or not power.number.is_integer():
            yield _DomainCondition(base, excludes_zero=False)
        if power.number is None or power.number < 0:
            # This is |base| where the power is negative, and 1 elsewhere.
            divisor = Node("^", (Node("abs", (base,)), Node("<", (power, Node(0.0)))))
            yield _DomainCondition(divisor, excludes_zero=True)


def find_gaps(tree: Node, evaluate: Evaluate, angle: Array) -> Array:
    """Find angles between the samples at which a formula has no value, such as the poles of tan.

    The search stops once every variant has one.
    """
    gaps = _no_angles()
    for node in tree.nodes:
        for formula, excludes_zero in _domain_of(node):
            if not formula.names:
                continue
            curve = partial(evaluate, formula)
            bottoms = find_steep_dips(curve, angle)
            if not bottoms.size:
                continue
            least = curve(bottoms)
            is_gap = least < 0
            if excludes_zero:
                beside = np.minimum(curve(bottoms - ZERO_SIDE), curve(bottoms + ZERO_SIDE))
                is_gap |= least < MAX_ZERO_SHARE * beside
            gaps = join_angles(gaps, np.where(is_gap, bottoms, np.nan))
        if gaps.size and (~np.isnan(gaps)).any(axis=1).all():
            break
    return gaps
