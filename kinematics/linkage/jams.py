"""Finds where a linkage cannot make a full turn, however narrow the span."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from kinematics.arrays import TURN, Array, packed, pick
from kinematics.errors import listed
from kinematics.linkage.motion import Mechanism, Motion
from kinematics.linkage.plan import Step

CELLS = 72
CELL = TURN / CELLS
GRID = np.arange(CELLS)[None] * CELL
WRAPPED = np.arange(-1, CELLS + 1) % CELLS  # one more at each end, as neighbours
# Closer than this to a dead point, the links could go on in either assembly.
DEAD_POINT = 1e-6
ZOOM = np.linspace(-1, 1, 17)
MOST_ZOOMS = 9

Margin = Callable[[Array], Array]


@dataclass(frozen=True)
class Jam:
    """A group that cannot close: where, and by how much at the worst angle (in radians)."""

    step: Step
    spans_deg: tuple[tuple[float, float], ...]  # none if it closes nowhere
    miss_mm: float
    worst_angle: float

    def __str__(self) -> str:
        links = listed(self.step.group.links)
        spans = [
            f"at {start:.1f}°" if abs(end - start) < 0.005 else f"from {start:.2f}° to {end:.2f}°"
            for start, end in self.spans_deg
        ]
        where = listed(spans) if spans else "at any angle"
        if len(self.step.edges) == 2 and all(edge.sliding for edge in self.step.edges):
            cause = "their slides run parallel"
        elif self.miss_mm > DEAD_POINT:
            cause = f"they miss by up to {self.miss_mm:.3g} mm"
        else:
            cause = "they lock at a dead point"
        return f"The linkage cannot make a full turn: {links} cannot be joined {where}; {cause}."


def margin_of(mechanism: Mechanism, step: Step, members: int) -> Margin:
    """The margin of one of the mechanism's groups, as a function of shaft angle."""
    owner = next(owner for owner, group in mechanism.groups() if group is step)
    return lambda angle: np.broadcast_to(
        owner.at(angle).placed(step).margin, (members, angle.shape[1])
    )


def find_jams(motion: Motion, members: int = 1) -> dict[int, Jam]:
    """The first group that cannot close, for each member that has one.

    The motion is at evenly spaced angles from 0, a multiple of `CELLS` in number. Only those
    `CELLS` are looked at, so any such motion that is at hand gives the same answer.
    """
    jams: dict[int, Jam] = {}
    mechanism, columns = motion.mechanism, WRAPPED * (motion.angle.size // CELLS)
    for owner, step in mechanism.groups():
        solved = motion.before if motion.before and owner is not mechanism else motion
        margin = solved.placed(step).margin
        if np.ndim(margin) and margin.shape[1] > 1:
            margin = margin.take(columns, axis=1)
        if np.shape(margin) != (members, CELLS + 2):
            margin = np.broadcast_to(margin, (members, CELLS + 2))
        doubtful = _doubtful(margin)
        if not np.count_nonzero(doubtful):
            continue
        doubtful[list(jams)] = False
        middle = margin[:, 1:-1]
        dips = doubtful & ~(middle > margin[:, :-2]) & ~(middle >= margin[:, 2:])
        # A margin that is level all round has no dip, and NaN has one everywhere.
        dips[:, 0] |= doubtful[:, 0] & ~dips.any(axis=1)
        dips &= dips.cumsum(axis=1) <= 8
        if dips.any():
            jams.update(_examine(step, margin_of(mechanism, step, members), middle, dips))
    return jams


def _doubtful(margin: Array) -> Array:
    """Between samples a margin falls by less than its second difference, even at a sharp V."""
    middle = margin[..., 1:-1]
    slope = margin[..., 1:] - margin[..., :-1]
    return np.asarray(~(middle - np.abs(slope[..., 1:] - slope[..., :-1]) > DEAD_POINT))


def _examine(step: Step, margin_at: Margin, coarse: Array, dips: Array) -> dict[int, Jam]:
    columns, real = packed(dips)
    angle, least = _deepest(margin_at, columns * CELL, real)
    jammed = (real & ~(least > DEAD_POINT)).any(axis=1)
    if not jammed.any():
        return {}

    angles = np.hstack([np.broadcast_to(GRID, coarse.shape), angle % TURN])
    order = angles.argsort(axis=1)
    angles, margins = pick(angles, order), pick(np.hstack([coarse, least]), order)
    bad = ~(margins > DEAD_POINT)
    changes, real = packed(bad != np.roll(bad, -1, axis=1))
    following = np.hstack([angles[:, 1:], angles[:, :1] + TURN])
    was_bad = pick(bad, changes)
    edges = _edges(margin_at, pick(angles, changes), pick(following, changes), was_bad)

    jams = {}
    for member in np.flatnonzero(jammed):
        ends = np.roll(np.degrees(edges[member, real[member]]) % 360, -int(was_bad[member, 0]))
        worst = np.nan_to_num(margins[member]).argmin()
        spans = tuple(zip(ends[::2].tolist(), ends[1::2].tolist(), strict=True))
        jams[int(member)] = Jam(step, spans, -margins[member, worst], angles[member, worst])
    return jams


def _sample(margin_at: Margin, angles: Array) -> Array:
    return margin_at(angles.reshape(len(angles), -1)).reshape(angles.shape)


def _deepest(margin_at: Margin, angle: Array, real: Array) -> tuple[Array, Array]:
    """Zooms in on each dip until it is plainly open or plainly jammed."""
    reach = CELL
    for zoom in range(MOST_ZOOMS):
        angles = angle[..., None] + reach * ZOOM
        margins = _sample(margin_at, angles)
        lowest = np.nan_to_num(margins).argmin(axis=-1)[..., None]
        angle = np.take_along_axis(angles, lowest, axis=-1)[..., 0]
        least = np.take_along_axis(margins, lowest, axis=-1)[..., 0]
        reach *= ZOOM[1] - ZOOM[0]
        undecided = (least > DEAD_POINT) & _doubtful(margins).any(axis=-1)
        if zoom and not (undecided & real).any():
            break
    return angle, least


def _edges(margin_at: Margin, low: Array, high: Array, was_bad: Array) -> Array:
    """The angle in each bracket at which the group stops or starts closing."""
    width = high - low
    for _ in range(3):
        width = width / (len(ZOOM) - 1)
        angles = low[..., None] + width[..., None] * np.arange(1, len(ZOOM))
        changed = ~(_sample(margin_at, angles) > DEAD_POINT) != was_bad[..., None]
        changed[..., -1] = True
        low = low + width * changed.argmax(axis=-1)
    return np.asarray(low + width / 2)
