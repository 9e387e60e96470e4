"""Change points, where two assemblies of a group cross, as in a parallelogram that lies flat.

The smooth way through changes the group's side. Close by, its equations lose their digits, so
each of its joints follows a polynomial between two angles at which they are still good.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval

from kinematics.arrays import TURN, Array, Numbers, dot, pick
from kinematics.jet import Jet
from kinematics.linkage.dips import (
    DEAD_POINT,
    FINE_CELLS,
    Margin,
    deepest,
    dips_in,
    doubtful,
    even,
    sample,
    wrapped,
)
from kinematics.linkage.jams import Jam
from kinematics.linkage.loops import Placed
from kinematics.linkage.plan import Step
from kinematics.linkage.structure import named

# How far a bridge may reach to either side, in radians. The first only shows how the margin grows.
REACHES = 0.0025 * 2.0 ** np.arange(6)
CLEAR = 1e-4  # the least margin at a bridge's ends
# The margin at the ends times the reach is this many times what the lengths are off by, and the
# accelerations there have as many digits.
DIGITS = 1e5
QUICKEST_GROWTH = 5  # of the margin over twice the distance: 4 if the links pass, 16 if they stop
KINK = 0.02
# From the value and two rates at −1 and at 1, this gives the six powers of a quintic.
HERMITE = np.linalg.inv([polyval(at, polyder(np.eye(6), n)) for at in (-1, 1) for n in range(3)])
WALKED_REACH = 0.04  # for a higher group, whose margin is no length
# Dips as shares of a group's greatest margin. Below the first, a change point of the standard is
# only spoilt, and below the second a drawing's rounded numbers may have spoilt one.
HAIR, ROUNDING = 0.03, 0.001


class ChangePoint(NamedTuple):
    """A shaft angle at which the links of a group could go on in another assembly."""

    angle_deg: float
    links: tuple[str, ...]
    variant: int = 0


class Bridge(NamedTuple):
    """Where a motion is `near` a change point, these are its margin and its joints, by edge."""

    near: Array
    margin: Array
    joints: Mapping[int, Jet]


@dataclass
class ChangePointPassage:
    """A group's change points: a row for each variant, sorted, and padded with NaN."""

    angles: Array
    reach: Array
    margin: Array  # at the ends of each bridge
    refusals: dict[int, Jam] = field(default_factory=dict)
    side: Numbers = 1  # before the first change point
    edges: tuple[int, ...] = ()  # that are bridged
    # Of the shape (powers, value and two rates, edges, variants, change points).
    polynomials: Array | None = None

    @property
    def middle(self) -> Array:
        """Of the span between two change points that holds the angle 0."""
        last = np.fmax.reduce(self.angles, axis=1, keepdims=True)
        return np.asarray(np.nan_to_num(last - TURN + self.angles[:, :1]) / 2)

    def set_side(self, side: Numbers, angle: Array) -> None:
        """Gives the side at one angle. On a change point that says nothing, and none is passed."""
        unclear = np.abs(self._beyond(angle)[1]) <= TURN / FINE_CELLS
        self.angles = np.where(unclear, np.nan, self.angles)
        self.side = side * self.sides(angle)

    def sides(self, angle: Array) -> Array:
        passed = (self.angles[:, None] < angle[..., None] % TURN).sum(axis=-1)
        return np.asarray(self.side * (1 - 2 * (passed % 2)))

    def _beyond(self, angle: Array) -> tuple[Array, Array]:
        """The nearest change point to each angle, and how far the angle is past it."""
        past = (angle[..., None] - self.angles[:, None] + np.pi) % TURN - np.pi
        past = np.nan_to_num(past, nan=TURN)
        nearest = np.abs(past).argmin(axis=-1)
        return nearest, np.take_along_axis(past, nearest[..., None], axis=-1)[..., 0]

    def bridge(self, angle: Array) -> Bridge | None:
        nearest, past = self._beyond(angle)
        reach = pick(self.reach, nearest)
        near = np.abs(past) < reach
        if self.polynomials is None or not near.any():
            return None
        shape = np.broadcast_shapes(near.shape, (self.polynomials.shape[-2], 1))
        rows, columns = np.broadcast_to(near, shape).nonzero()
        point, share = (np.broadcast_to(it, shape)[rows, columns] for it in (nearest, past / reach))
        own = self.polynomials[..., rows % self.polynomials.shape[-2], point.astype(int)]
        parts = np.zeros((*own.shape[1:-1], *shape))
        parts[..., rows, columns] = polyval(share, own, tensor=False)
        joints = {edge: Jet(*parts[:, index]) for index, edge in enumerate(self.edges)}
        return Bridge(near, pick(self.margin, nearest), joints)

    def build(self, step: Step, joints_at: Callable[[Array], Mapping[int, Jet]]) -> None:
        """Takes the ends of the bridges, and refuses the variants that do not pass smoothly."""
        middle = np.nan_to_num(self.angles)
        ends = joints_at(np.hstack([middle - self.reach, middle + self.reach]))
        self.edges = tuple(ends)
        parts = np.array(
            np.broadcast_arrays(*(part for jet in ends.values() for part in jet.parts))
        )
        parts = parts.reshape(len(ends), 3, *parts.shape[1:]).swapaxes(0, 1)
        start, end = (Jet(*each) for each in np.split(parts, 2, axis=-1))
        turning = [not step.edges[index].sliding for index in ends]
        end.value[turning] -= TURN * np.round((end.value - start.value)[turning] / TURN)
        self.polynomials = _quintic(start, end, self.reach)
        kinked = np.asarray(~_smooth(start, end, self.reach).all(axis=0))
        stuck = (kinked if len(kinked) == len(middle) else kinked.any(axis=0)) & (self.angles >= 0)
        odd = (self.angles >= 0).sum(axis=1) % 2 == 1
        for row in np.flatnonzero(stuck.any(axis=1) | odd).tolist():
            at = float(self.angles[row, stuck[row].argmax()])
            reason = "" if stuck[row].any() else _two_turns(step, at)
            self.refusals.setdefault(row, Jam(step, ((np.degrees(at),) * 2,), 0.0, at, reason))


def crossed_at(angles: Array) -> ChangePointPassage:
    """The passage of a higher group, whose orientation changes at these angles."""
    return ChangePointPassage(
        angles, np.full(angles.shape, WALKED_REACH), np.full(angles.shape, CLEAR)
    )


def dyad_passage(
    step: Step, placed_at: Callable[[Array], Placed], scanned: Array, expected: bool
) -> ChangePointPassage | None:
    """The passage of a two-link group, from its `wrapped` margin. None if it needs none.

    Change points are `expected` if the standard has them.
    """
    share = HAIR if expected else ROUNDING
    level = DEAD_POINT + share * np.abs(scanned).max(axis=1, keepdims=True)
    if not np.count_nonzero(doubtful(scanned, level)):
        return None
    if all(step.edges[index].sliding for index in step.free):
        return None

    def margin_at(angle: Array) -> Array:
        return np.broadcast_to(placed_at(angle).margin, (len(scanned), angle.shape[1]))

    margin = wrapped(margin_at(even(FINE_CELLS)), FINE_CELLS)
    dips = dips_in(margin, doubtful(margin, level))
    angles, least, real = deepest(margin_at, dips, to_the_end=True)
    close = real & ((least if expected else np.abs(least)) < level)
    spoilt = close & (np.abs(least) > DEAD_POINT)
    if not expected and spoilt.any():
        # A toggle comes near one dead point, and a parallelogram near two opposite ones.
        first, second = (pose.turn for pose in placed_at(angles).poses.values())
        bend = (first * np.conjugate(second) + 0 * angles)[: len(angles)]
        opposite = ~(dot(bend[:, :, None], bend[:, None]) > 0)
        spoilt &= (opposite & close[:, None] & (angles[:, :, None] != angles[:, None])).any(axis=-1)
    passage = _passage_at(margin_at, np.where(real, angles, np.nan), least)
    for row in np.flatnonzero(spoilt.any(axis=1)).tolist():
        worst = np.where(spoilt[row], np.abs(least[row]), 0).argmax()
        passage.refusals[row] = mismatch(step, angles[row, worst], abs(least[row, worst]))
    return passage if passage.refusals or (passage.angles >= 0).any() else None


def _passage_at(margin_at: Margin, angles: Array, off_by: Array) -> ChangePointPassage:
    """The passage through those of these zeros of the margin at which the links do not stop."""
    around = np.nan_to_num(angles)[..., None] + np.concatenate([-REACHES, REACHES])
    margins = np.minimum(*np.split(sample(margin_at, around), 2, axis=-1))
    clear = margins[..., 1:] > CLEAR
    good = clear & (margins[..., 1:] * REACHES[1:] > DIGITS * np.abs(off_by)[..., None])
    good[..., -1] = True
    chosen = good.argmax(axis=-1)[..., None]
    inner, outer = (np.take_along_axis(margins, chosen + k, axis=-1)[..., 0] for k in (0, 1))
    passed = (outer > CLEAR) & (outer < QUICKEST_GROWTH * inner) & (np.abs(off_by) <= DEAD_POINT)
    angles = np.where(passed, angles, np.nan)
    order = angles.argsort(axis=1)
    reach = REACHES[chosen[..., 0] + 1]
    return ChangePointPassage(pick(angles, order), pick(reach, order), pick(outer, order))


def mismatch(step: Step, at: float, off_by: float = 0.0) -> Jam:
    amount = f"by {off_by:.3g} mm" if off_by else "a little"
    reason = (
        f"{named(step.group.links)} pass a change point at {np.degrees(at):.1f}°, as a "
        "parallelogram does, but only while the lengths match exactly. They are off "
        f"{amount}, so the links would jam or snap back there: "
        "keep equal lengths equal, and change them together."
    )
    return Jam(step, ((np.degrees(at),) * 2,), off_by, at, reason)


def _two_turns(step: Step, at: float) -> str:
    return (
        f"{named(step.group.links)} pass a change point at {np.degrees(at):.1f}° into their other "
        "assembly, and are back only after two turns. Double the ratio of every driver, or "
        "change a length."
    )


def _smooth(start: Jet, end: Jet, reach: Array) -> Array:
    """Whether the value and the rate change from end to end as their own rates say."""
    size = np.abs(start.first) + np.abs(end.first)
    slack = KINK * size + reach * (np.abs(start.second) + np.abs(end.second)) / 2 + 1e-5
    value = (end.value - start.value) / reach - (start.first + end.first)
    rate = end.first - start.first - reach * (start.second + end.second)
    return np.asarray((np.abs(value) < slack) & (np.abs(rate) < slack))


def _quintic(start: Jet, end: Jet, reach: Array) -> Array:
    """Hermite's polynomial that has the two jets at −1 and 1, and its two derivatives."""
    scaled = [part * reach**order for jet in (start, end) for order, part in enumerate(jet.parts)]
    powers = np.tensordot(HERMITE, scaled, axes=1)
    rates = np.zeros((6, 3, *powers.shape[1:]))
    for order in range(3):
        rates[: 6 - order, order] = polyder(powers, order) / reach**order
    return rates
