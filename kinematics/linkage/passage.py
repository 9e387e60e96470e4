"""Carries a group smoothly through its change points, which `change_points` has found.

At a change point two assemblies cross, as in a parallelogram that lies flat. The smooth way through
changes the group's side. Close by, its equations lose their digits. So each of its joints follows
a *bridge* there: a polynomial between two angles at which the equations are still good.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval

from kinematics.arrays import TURN, Array, Numbers, pick
from kinematics.jet import Jet
from kinematics.linkage.jams import Jam
from kinematics.linkage.leaps import stack_jets
from kinematics.linkage.margins import is_found
from kinematics.linkage.plan import Step
from kinematics.linkage.structure import name_links

# A joint passes smoothly if its rates explain its change across a bridge to within this share.
MAX_KINK = 0.02
KINK_FLOOR = 1e-5  # leaves room for rounding in a joint that hardly moves
# A side is known only at an angle that is further than this from a change point: 0.5°.
MIN_CLEARANCE = TURN / 720
# From the value and two derivatives at −1 and at 1, this gives the six coefficients of a quintic.
HERMITE = np.linalg.inv(
    [polyval(end, polyder(np.eye(6), order)) for end in (-1, 1) for order in range(3)]
)


class ChangePoint(NamedTuple):
    """A shaft angle at which the links of a group could go on in another assembly."""

    angle_deg: float
    links: tuple[str, ...]
    variant: int = 0


class Bridge(NamedTuple):
    """The margin and joints that replace a group's own, where a motion is `near` a change point.

    Arrays are (variants, angles).
    """

    near: Array
    margin: Array
    joints: Mapping[int, Jet]  # by edge: the travel, or the angle between the two links


@dataclass
class ChangePointPassage:
    """A group's change points, and its way through them. Call `set_side`, and then `build`.

    Arrays are (variants, change points), and angles are in radians.
    """

    angles: Array  # sorted, and padded with NaN
    half_width: Array  # of each bridge
    margin: Array  # at the ends of each bridge
    refusals: dict[int, Jam] = field(default_factory=dict)  # the variants that cannot pass
    side: Numbers = 1  # before the first change point
    edges: tuple[int, ...] = ()  # that are bridged
    # Of the shape (coefficients, value and two derivatives, edges, variants, change points).
    polynomials: Array | None = None

    @property
    def has_bridges(self) -> bool:
        """Whether `build` has bridged a change point. It has not if all of them are spoilt."""
        return bool(self.edges)

    @property
    def middle(self) -> Array:
        """The middle of the span between two change points that holds the angle 0."""
        last = np.fmax.reduce(self.angles, axis=1, keepdims=True)
        return np.asarray(np.nan_to_num(last - TURN + self.angles[:, :1]) / 2)

    def set_side(self, side: Numbers, angle: Array) -> None:
        """Fix the sides round the whole turn, from the side at one angle.

        On a change point a side says nothing, so such a variant passes no change point.
        """
        _, past = self._nearest(angle)
        on_change_point = np.abs(past) <= MIN_CLEARANCE
        self.angles = np.where(on_change_point, np.nan, self.angles)
        self.side = side * self.sides(angle)

    def sides(self, angle: Array) -> Array:
        """Give the side, +1 or −1, at each shaft angle. It changes at every change point."""
        passed = (self.angles[:, None] < angle[..., None] % TURN).sum(axis=-1)
        return np.asarray(self.side * (1 - 2 * (passed % 2)))

    def _nearest(self, angle: Array) -> tuple[Array, Array]:
        """Give the index of the change point nearest to each angle, and how far past it that is."""
        past = (angle[..., None] - self.angles[:, None] + np.pi) % TURN - np.pi
        past = np.nan_to_num(past, nan=TURN)
        nearest = np.abs(past).argmin(axis=-1)
        return nearest, np.take_along_axis(past, nearest[..., None], axis=-1)[..., 0]

    def bridge(self, angle: Array) -> Bridge | None:
        """Evaluate the bridges at these shaft angles, or give None if no angle lies on one."""
        nearest, past = self._nearest(angle)
        half_width = pick(self.half_width, nearest)
        near = np.abs(past) < half_width
        if self.polynomials is None or not near.any():
            return None

        variants = self.polynomials.shape[-2]
        shape = np.broadcast_shapes(near.shape, (variants, 1))
        rows, columns = np.broadcast_to(near, shape).nonzero()
        change_point = np.broadcast_to(nearest, shape)[rows, columns]
        position = np.broadcast_to(past / half_width, shape)[rows, columns]  # from −1 to 1
        coefficients = self.polynomials[..., rows % variants, change_point]
        parts = np.zeros((*coefficients.shape[1:-1], *shape))
        parts[..., rows, columns] = polyval(position, coefficients, tensor=False)
        joints = {edge: Jet(*parts[:, index]) for index, edge in enumerate(self.edges)}
        return Bridge(near, pick(self.margin, nearest), joints)

    def build(self, step: Step, joints_at: Callable[[Array], Mapping[int, Jet]]) -> None:
        """Fit the bridges, and refuse the variants that do not pass smoothly.

        `joints_at` gives the motion of each free edge at any shaft angles.
        """
        centres = np.nan_to_num(self.angles)
        joints = joints_at(np.hstack([centres - self.half_width, centres + self.half_width]))
        self.edges = tuple(joints)
        parts = stack_jets(list(joints.values())).swapaxes(0, 1)
        start_parts, end_parts = np.split(parts, 2, axis=-1)
        start = Jet(*start_parts)
        end = Jet(*end_parts)
        # An angle goes from end to end by the short way round.
        is_angle = [not step.edges[index].sliding for index in self.edges]
        end.value[is_angle] -= TURN * np.round((end.value - start.value)[is_angle] / TURN)
        self.polynomials = _fit_quintic(start, end, self.half_width)
        kinked = np.asarray(~_is_smooth(start, end, self.half_width).all(axis=0))
        self._refuse(step, kinked)

    def _refuse(self, step: Step, kinked: Array) -> None:
        """Refuse each variant that has a kink in a bridge, or ends the turn on the other side."""
        is_real = is_found(self.angles)
        if len(kinked) != len(self.angles):  # the variants share their change points
            kinked = np.asarray(kinked.any(axis=0))
        stuck = kinked & is_real
        ends_on_other_side = is_real.sum(axis=1) % 2 == 1
        for row in np.flatnonzero(stuck.any(axis=1) | ends_on_other_side).tolist():
            angle = float(self.angles[row, stuck[row].argmax()])
            degrees = np.degrees(angle)
            reason = "" if stuck[row].any() else _describe_two_turns(step, degrees)
            self.refusals.setdefault(row, Jam(step, ((degrees, degrees),), 0.0, angle, reason))


def _describe_two_turns(step: Step, degrees: float) -> str:
    return (
        f"{name_links(step.group.links)} pass a change point at {degrees:.1f}° into their other "
        "assembly, and are back only after two turns. Double the ratio of every driver, or "
        "change a length."
    )


def _is_smooth(start: Jet, end: Jet, half_width: Array) -> Array:
    """Say whether the value and the rate change from end to end as the trapezoidal rule expects."""
    rates = np.abs(start.first) + np.abs(end.first)
    bends = np.abs(start.second) + np.abs(end.second)
    slack = MAX_KINK * rates + half_width * bends / 2 + KINK_FLOOR
    value_error = (end.value - start.value) / half_width - (start.first + end.first)
    rate_error = end.first - start.first - half_width * (start.second + end.second)
    return np.asarray((np.abs(value_error) < slack) & (np.abs(rate_error) < slack))


def _fit_quintic(start: Jet, end: Jet, half_width: Array) -> Array:
    """Fit Hermite's quintic to two jets at −1 and 1, and differentiate it twice by shaft angle."""
    conditions = [
        part * half_width**order for jet in (start, end) for order, part in enumerate(jet.parts)
    ]
    coefficients = np.tensordot(HERMITE, conditions, axes=1)
    polynomials = np.zeros((6, 3, *coefficients.shape[1:]))
    for order in range(3):
        polynomials[: 6 - order, order] = polyder(coefficients, order) / half_width**order
    return polynomials
