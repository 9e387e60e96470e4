"""Finds where a linkage cannot make a full turn, and says why."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from kinematics.arrays import TURN, Array, packed, pick
from kinematics.errors import listed
from kinematics.jet import Jet
from kinematics.linkage.description import Crank
from kinematics.linkage.dips import (
    CELLS,
    DEAD_POINT,
    ZOOM,
    Margin,
    deepest,
    dips_in,
    doubtful,
    even,
    sample,
    wrapped,
)
from kinematics.linkage.dyads import FITS_MM
from kinematics.linkage.leaps import find_leap
from kinematics.linkage.plan import Step
from kinematics.linkage.structure import named

if TYPE_CHECKING:
    from kinematics.linkage.motion import Mechanism, Motion

GRID = even(CELLS)
SAG = 0.6
CANNOT = "The linkage cannot make a full turn"


@dataclass(frozen=True)
class Jam:
    """A group that cannot close: where, and by how much at the worst angle (in radians)."""

    step: Step
    spans_deg: tuple[tuple[float, float], ...]  # none if it closes nowhere
    miss_mm: float
    worst_angle: float
    reason: str = ""  # if it is more than links that do not reach each other

    def __str__(self) -> str:
        if self.reason:
            return self.reason
        links = listed(self.step.group.links)
        spans = [
            f"at {start:.1f}°" if abs(end - start) < 0.005 else f"from {start:.2f}° to {end:.2f}°"
            for start, end in self.spans_deg
        ]
        where = listed(spans) if spans else "at any angle"
        if len(self.step.free) == 2 and all(edge.sliding for edge in self.step.stiffened.edges):
            cause = "their slides run parallel"
        elif self.miss_mm > DEAD_POINT:
            cause = f"they miss by up to {self.miss_mm:.3g} mm"
        else:
            cause = "they lock at a dead point"
        return f"{CANNOT}: {links} cannot be joined {where}; {cause}."


def margin_of(mechanism: Mechanism, step: Step, variants: int) -> Margin:
    """The margin of one of the mechanism's groups, as a function of shaft angle."""
    owner = next(owner for owner, group in mechanism.groups() if group is step)
    return lambda angle: np.broadcast_to(
        owner.probe(angle).placed(step).margin, (variants, angle.shape[1])
    )


def find_jams(motion: Motion, variants: int = 1) -> dict[int, Jam]:
    """The first group that cannot close, or that leaps, for each variant that has one.

    Only the angles of the mechanism's scan are looked at, so every motion gives the same answer.
    One that has those angles saves solving them again.
    """
    jams: dict[int, Jam] = {}
    mechanism = motion.mechanism
    motion = mechanism.scan(motion)
    for owner, step in mechanism.steps():
        if not step.cuts and isinstance(owner.drivers[step.group.links[0]], Crank):
            continue
        solved = motion.before if motion.before and owner is not mechanism else motion
        if step.cuts:
            margin = wrapped(solved.placed(step).margin, mechanism.cells)
            for row, jam in owner.assembly.refusals(step).items():
                for variant in [row] if len(margin) == variants else range(variants):
                    jams.setdefault(variant, jam)
            if np.count_nonzero(doubts := doubtful(margin)):
                margin = np.broadcast_to(margin, (variants, margin.shape[1]))
                doubts = doubts & _spared(jams, variants)[:, None]
                if (dips := dips_in(margin, doubts)).any():
                    margin_at = margin_of(mechanism, step, variants)
                    jams.update(_examine(step, margin_at, margin[:, 1:-1], dips))
        watched = step.given
        # Newton's method leaves its assembly only near a singular position.
        if len(step.free) > 2 and (
            owner.before or _sags(margin) or (owner.assembly.broken(step) >= 0).any()
        ):
            watched += step.free
        if watched and len(jams) < variants:
            jams.update(_leaps(solved, step, watched, _spared(jams, variants)))
        if len(jams) == variants:
            break
    return jams


def _sags(margin: Array) -> bool:
    return bool((margin.min(axis=1) < SAG * margin.max(axis=1)).any())


def _spared(jams: dict[int, Jam], variants: int) -> Array:
    spared = np.ones(variants, dtype=bool)
    spared[list(jams)] = False
    return spared


def _leaps(motion: Motion, step: Step, watched: tuple[int, ...], wanted: Array) -> dict[int, Jam]:
    """Where some joints of a step leap."""

    def joints(at: Motion) -> list[Jet]:
        return [at.joint(step, index) for index in watched]

    mechanism, turning = motion.mechanism, [not step.edges[index].sliding for index in watched]
    every = motion.angle.size // mechanism.cells
    at_hand = [
        Jet(*(part[:, ::every] for part in np.broadcast_arrays(*joint.parts)))
        for joint in joints(motion)
    ]
    angles = find_leap(lambda angle: joints(mechanism.at(angle)), at_hand, turning, wanted)
    angles = np.where(wanted & ~(angles >= 0), mechanism.assembly.broken(step), angles)
    cause = (
        "the motion that is given has a jump there, or is not back after one turn"
        if watched == step.given
        else "they reach a dead point there, and snap into another assembly"
    )
    found = {}
    for variant in np.flatnonzero(angles >= 0).tolist():
        at = round(np.degrees(angles[variant]), 1) % 360
        reason = f"{CANNOT}: {listed(step.group.links)} would leap at {at:.1f}°; {cause}."
        found[variant] = Jam(step, ((at, at),), 0.0, angles[variant], reason)
    return found


def _examine(step: Step, margin_at: Margin, coarse: Array, dips: Array) -> dict[int, Jam]:
    angle, least, real = deepest(margin_at, dips)
    jammed = (real & ~(least > DEAD_POINT)).any(axis=1)
    if not jammed.any():
        return {}

    angles = np.hstack([np.broadcast_to(even(coarse.shape[1]), coarse.shape), angle])
    order = angles.argsort(axis=1)
    angles, margins = pick(angles, order), pick(np.hstack([coarse, least]), order)
    bad = ~(margins > DEAD_POINT)
    changes, real = packed(bad != np.roll(bad, -1, axis=1))
    following = np.hstack([angles[:, 1:], angles[:, :1] + TURN])
    was_bad = pick(bad, changes)
    # Newton's method spends no steps on the padding if that is NaN.
    low = np.where(real, pick(angles, changes), np.nan if len(step.free) > 2 else 0.0)
    edges = _edges(margin_at, low, pick(following, changes), was_bad) if real.any() else low

    jams = {}
    for variant in np.flatnonzero(jammed):
        ends = np.roll(np.degrees(edges[variant, real[variant]]) % 360, -int(was_bad[variant, 0]))
        worst = np.nan_to_num(margins[variant]).argmin()
        spans = tuple(zip(ends[::2].tolist(), ends[1::2].tolist(), strict=True))
        miss, at = -margins[variant, worst], angles[variant, worst]
        if step.group.redundant:
            jams[int(variant)] = _misfit(step, spans, miss + FITS_MM, at)
        else:
            jams[int(variant)] = Jam(step, spans, miss, at)
    return jams


def _misfit(step: Step, spans: tuple[tuple[float, float], ...], miss: float, at: float) -> Jam:
    (link,) = step.group.links
    reason = (
        f"{named([link, *step.needs])} lock each other: {link} has more joints than it needs, "
        f"and misses one of them by {miss:.3g} mm at {np.degrees(at):.1f}°. It moves only while "
        "all the lengths match exactly: correct them, or take it away."
    )
    return Jam(step, spans, miss, at, reason)


def _edges(margin_at: Margin, low: Array, high: Array, was_bad: Array) -> Array:
    """The angle in each bracket at which the group stops or starts closing."""
    width = high - low
    for _ in range(3):
        width = width / (len(ZOOM) - 1)
        angles = low[..., None] + width[..., None] * np.arange(1, len(ZOOM))
        changed = ~(sample(margin_at, angles) > DEAD_POINT) != was_bad[..., None]
        changed[..., -1] = True
        low = low + width * changed.argmax(axis=-1)
    return np.asarray(low + width / 2)
