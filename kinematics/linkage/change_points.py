"""Finds a group's change points, where two of its assemblies cross, and sizes their bridges.

A dyad has one where its margin just touches zero, and a higher group where its orientation changes.
That takes lengths that match exactly, as in a parallelogram. If they only nearly match, the change
point is *spoilt*: the links would jam or snap back there, so the variant is refused.
"""

from collections.abc import Callable

import numpy as np

from kinematics.arrays import Array, dot, pick
from kinematics.linkage.jams import Jam
from kinematics.linkage.loops import Placement
from kinematics.linkage.margins import (
    MIN_MARGIN,
    MarginFunction,
    even_angles,
    find_dips,
    find_doubtful,
    is_found,
    refine_dips,
    wrap_scan,
)
from kinematics.linkage.passage import ChangePointPassage
from kinematics.linkage.plan import Step
from kinematics.linkage.structure import name_links
from kinematics.zoom import sample

SEARCH_CELLS = 720  # of the scan for a dyad's change points: 0.5° each
# The half widths that a dyad's bridge may have, in radians. The first is never taken: it only
# shows how fast the margin grows.
HALF_WIDTHS = 0.0025 * 2.0 ** np.arange(6)
# A higher group's margin is no length, and cannot size a bridge. This was chosen by trial.
HIGHER_GROUP_HALF_WIDTH = 0.04
MIN_END_MARGIN = 1e-4  # at the ends of a bridge, well clear of `MIN_MARGIN`
# The margin at the ends times the half width must be this many times what the lengths are off by.
# Then the accelerations there have as many good digits.
MIN_PRECISION = 1e5
# At twice the distance, the margin is 4 times as great if the links pass, and 16 if they stop.
MAX_GROWTH = 5
# A dip nearer to zero than these shares of the greatest margin is a spoilt change point: the first
# if the standard has one there, the second if only a drawing's rounded numbers can have spoilt it.
SPOILT_SHARE = 0.03
ROUNDING_SHARE = 0.001


def higher_group_passage(crossings: Array) -> ChangePointPassage:
    """Make the passage of a higher group, whose orientation changes at these angles."""
    half_width = np.full(crossings.shape, HIGHER_GROUP_HALF_WIDTH)
    return ChangePointPassage(crossings, half_width, np.full(crossings.shape, MIN_END_MARGIN))


def dyad_passage(
    step: Step, place_at: Callable[[Array], Placement], scanned: Array, expected: bool
) -> ChangePointPassage | None:
    """Find the passage of a dyad, or give None if it has no change point, not even a spoilt one.

    `place_at` solves the dyad at any shaft angles, and `scanned` is the wrapped scan of its margin.
    Change points are `expected` if the standard mechanism has them.
    """
    share = SPOILT_SHARE if expected else ROUNDING_SHARE
    near_zero = MIN_MARGIN + share * np.abs(scanned).max(axis=1, keepdims=True)
    if not np.count_nonzero(find_doubtful(scanned, near_zero)):
        return None
    if all(step.edges[index].sliding for index in step.free):  # it has only one assembly
        return None

    def margin_at(angle: Array) -> Array:
        return np.broadcast_to(place_at(angle).margin, (len(scanned), angle.shape[1]))

    margin = wrap_scan(margin_at(even_angles(SEARCH_CELLS)), SEARCH_CELLS)
    dips = find_dips(margin, find_doubtful(margin, near_zero))
    angles, least, is_real = refine_dips(margin_at, dips, to_the_bottom=True)

    # Where a change point is expected, even a deep jam is put down to its being spoilt.
    is_near = is_real & ((least if expected else np.abs(least)) < near_zero)
    spoilt = is_near & (np.abs(least) > MIN_MARGIN)
    if not expected and spoilt.any():
        spoilt &= _has_opposite_dead_point(place_at(angles), angles, is_near)

    passage = _size_bridges(margin_at, np.where(is_real, angles, np.nan), least)
    for row in np.flatnonzero(spoilt.any(axis=1)).tolist():
        worst = np.where(spoilt[row], np.abs(least[row]), 0).argmax()
        passage.refusals[row] = mismatch_jam(step, angles[row, worst], abs(least[row, worst]))
    if passage.refusals or is_found(passage.angles).any():
        return passage
    return None


def _has_opposite_dead_point(placement: Placement, angles: Array, is_near: Array) -> Array:
    """Mark each dip that has another near zero, at which the dyad is bent the opposite way.

    A toggle comes near one dead point, and may do so. A parallelogram comes near two opposite
    ones, stretched out and folded.
    """
    first_link, second_link = placement.poses.values()
    bend = first_link.x_axis * np.conjugate(second_link.x_axis)
    bend = (bend + 0 * angles)[: len(angles)]
    # These compare every dip with every other: (variants, dips, dips).
    is_opposite = ~(dot(bend[:, :, None], bend[:, None]) > 0)
    is_another = angles[:, :, None] != angles[:, None]
    return np.asarray((is_opposite & is_near[:, None] & is_another).any(axis=-1))


def _size_bridges(margin_at: MarginFunction, angles: Array, least: Array) -> ChangePointPassage:
    """Give each dip the narrowest bridge with good ends, and keep the dips that the links pass."""
    both_sides = np.nan_to_num(angles)[..., None] + np.concatenate([-HALF_WIDTHS, HALF_WIDTHS])
    before, after = np.split(sample(margin_at, both_sides), 2, axis=-1)
    margins = np.minimum(before, after)  # (variants, dips, half widths)

    is_clear = margins[..., 1:] > MIN_END_MARGIN
    is_precise = margins[..., 1:] * HALF_WIDTHS[1:] > MIN_PRECISION * np.abs(least)[..., None]
    is_good = is_clear & is_precise
    is_good[..., -1] = True  # failing all, take the widest
    chosen = is_good.argmax(axis=-1) + 1
    at_ends = np.take_along_axis(margins, chosen[..., None], axis=-1)[..., 0]
    half_way = np.take_along_axis(margins, chosen[..., None] - 1, axis=-1)[..., 0]

    touches_zero = np.abs(least) <= MIN_MARGIN
    passes = touches_zero & (at_ends > MIN_END_MARGIN) & (at_ends < MAX_GROWTH * half_way)
    angles = np.where(passes, angles, np.nan)
    order = angles.argsort(axis=1)
    return ChangePointPassage(
        pick(angles, order), pick(HALF_WIDTHS[chosen], order), pick(at_ends, order)
    )


def mismatch_jam(step: Step, angle: float, off_by_mm: float = 0.0) -> Jam:
    """Make the jam of a spoilt change point. `off_by_mm` is 0 if the amount is not known."""
    amount = f"by {off_by_mm:.3g} mm" if off_by_mm else "a little"
    degrees = np.degrees(angle)
    reason = (
        f"{name_links(step.group.links)} pass a change point at {degrees:.1f}°, where they lie in "
        "one line, as in a parallelogram. They pass it only while the lengths match exactly. "
        f"The lengths are off {amount}, so the links would jam or snap back there. Keep "
        "equal lengths equal, and change them together."
    )
    return Jam(step, ((degrees, degrees),), off_by_mm, angle, reason)
