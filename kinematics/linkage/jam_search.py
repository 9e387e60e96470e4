"""Checks that a linkage can make a full turn, and finds the first jam of each variant that cannot.

Each step is checked in solving order: for a change point that it cannot pass, for a margin that
falls to zero, and for a leap. A margin of NaN counts as too small.
"""

import numpy as np

from kinematics.arrays import TURN, Array, packed, pick
from kinematics.errors import listed
from kinematics.jet import Jet
from kinematics.linkage.description import Crank
from kinematics.linkage.dyads import MAX_MISFIT_MM
from kinematics.linkage.jams import CANNOT_TURN, Jam
from kinematics.linkage.leaps import find_leap
from kinematics.linkage.margins import (
    CELLS,
    MIN_MARGIN,
    MarginFunction,
    even_angles,
    find_dips,
    find_doubtful,
    is_found,
    refine_dips,
    wrap_scan,
)
from kinematics.linkage.mechanism import Mechanism, mechanism_of
from kinematics.linkage.motion import Motion
from kinematics.linkage.plan import Step
from kinematics.linkage.structure import name_links
from kinematics.zoom import find_change

# The angles of the usual scan, for callers that need a motion to pass to `find_jams`. The search
# does not use them: it asks `Mechanism.scan`, which is finer behind a cam or a fast crank.
SCAN_ANGLES = even_angles(CELLS)
# A higher group whose margin sags below this share of its greatest may come near a singular
# position, so it is checked for leaps. The share was chosen by trial.
MIN_STEADY_SHARE = 0.6
SPAN_ZOOMS = 3  # which find the end of a jam within a cell of 5° to 0.001°


def find_jams(motion: Motion, variants: int = 1) -> dict[int, Jam]:
    """Find the first group that cannot close, or that leaps, for each variant that has one.

    Only the angles of the mechanism's scan are looked at, so every motion gives the same answer.
    A motion that has those angles saves solving them again.
    """
    jams: dict[int, Jam] = {}
    mechanism = mechanism_of(motion)
    whole_scan = mechanism.scan(motion)
    # The owner of a step is the mechanism itself, or else its earlier structure, `before`.
    for owner, step in mechanism.steps():
        if step.is_driven_link and isinstance(owner.drivers[step.group.links[0]], Crank):
            continue
        scan = whole_scan.before if whole_scan.before and owner is not mechanism else whole_scan
        may_leap = step.given
        if step.cuts:
            margin = wrap_scan(scan.placed(step).margin, mechanism.cells)
            _add_change_point_jams(jams, owner.assembly.refusals(step), len(margin), variants)
            _add_margin_jams(jams, mechanism, step, margin, variants)
            if step.is_higher_group and _may_leave_assembly(owner, step, margin):
                may_leap += step.free
        if may_leap and len(jams) < variants:
            jams.update(_find_leaps(scan, step, may_leap, _without_jam(jams, variants)))
        if len(jams) == variants:
            break
    return jams


def margin_of(mechanism: Mechanism, step: Step, variants: int) -> MarginFunction:
    """Give the margin of one of the mechanism's groups, as a function of shaft angle."""
    owner = next(owner for owner, group in mechanism.groups() if group is step)

    def margin_at(angle: Array) -> Array:
        return np.broadcast_to(owner.probe(angle).placed(step).margin, (variants, angle.shape[1]))

    return margin_at


def _without_jam(jams: dict[int, Jam], variants: int) -> Array:
    """Mark the variants that have no jam so far."""
    without_jam = np.ones(variants, dtype=bool)
    without_jam[list(jams)] = False
    return without_jam


def _add_change_point_jams(
    jams: dict[int, Jam], refusals: dict[int, Jam], rows: int, variants: int
) -> None:
    """Add a group's refusals. If the variants do not differ in it, its one row stands for all."""
    for row, jam in refusals.items():
        refused = [row] if rows == variants else range(variants)
        for variant in refused:
            jams.setdefault(variant, jam)


def _add_margin_jams(
    jams: dict[int, Jam], mechanism: Mechanism, step: Step, margin: Array, variants: int
) -> None:
    """Add the variants whose margin falls to zero. `margin` is the group's wrapped scan."""
    doubtful = find_doubtful(margin)
    if not np.count_nonzero(doubtful):
        return
    margin = np.broadcast_to(margin, (variants, margin.shape[1]))
    dips = find_dips(margin, doubtful & _without_jam(jams, variants)[:, None])
    if dips.any():
        margin_at = margin_of(mechanism, step, variants)
        jams.update(_examine_dips(step, margin_at, margin[:, 1:-1], dips))


def _examine_dips(
    step: Step, margin_at: MarginFunction, scanned: Array, dips: Array
) -> dict[int, Jam]:
    """Give a jam for each variant that has a dip which reaches zero."""
    dip_angles, dip_margins, is_real = refine_dips(margin_at, dips)
    jammed = (is_real & ~(dip_margins > MIN_MARGIN)).any(axis=1)
    if not jammed.any():
        return {}

    # With the dips among the samples, even a jam within one cell has a sample.
    scan_angles = np.broadcast_to(even_angles(scanned.shape[1]), scanned.shape)
    angles = np.hstack([scan_angles, dip_angles])
    order = angles.argsort(axis=1)
    angles = pick(angles, order)
    margins = pick(np.hstack([scanned, dip_margins]), order)
    span_ends, is_end, ends_a_jam = _find_span_ends(step, margin_at, angles, margins)

    jams = {}
    for variant in np.flatnonzero(jammed).tolist():
        ends_deg = np.degrees(span_ends[variant, is_end[variant]]) % 360
        if ends_a_jam[variant, 0]:  # that jam began before the angle 0
            ends_deg = np.roll(ends_deg, -1)
        spans = tuple(zip(ends_deg[::2].tolist(), ends_deg[1::2].tolist(), strict=True))
        worst = np.nan_to_num(margins[variant]).argmin()
        miss_mm = -margins[variant, worst]
        worst_angle = angles[variant, worst]
        if step.group.redundant:
            jams[variant] = _misfit_jam(step, spans, miss_mm + MAX_MISFIT_MM, worst_angle)
        else:
            jams[variant] = Jam(step, spans, miss_mm, worst_angle)
    return jams


def _find_span_ends(
    step: Step, margin_at: MarginFunction, angles: Array, margins: Array
) -> tuple[Array, Array, Array]:
    """Find the angles between sorted samples at which the group stops or starts closing.

    Also mark which entries are not padding, and at which of them a jam ends.
    """

    def closes_at(angle: Array) -> Array:
        return margin_at(angle) > MIN_MARGIN

    closes = margins > MIN_MARGIN
    changes, is_real = packed(closes != np.roll(closes, -1, axis=1))
    closed_before = pick(closes, changes)
    # Newton's method spends no iterations on the padding if that is NaN.
    padding = np.nan if step.is_higher_group else 0.0
    start = np.where(is_real, pick(angles, changes), padding)
    if not is_real.any():
        return start, is_real, ~closed_before
    next_angles = np.hstack([angles[:, 1:], angles[:, :1] + TURN])
    width = pick(next_angles, changes) - start
    return find_change(closes_at, start, width, closed_before, SPAN_ZOOMS), is_real, ~closed_before


def _misfit_jam(
    step: Step, spans_deg: tuple[tuple[float, float], ...], miss_mm: float, angle: float
) -> Jam:
    """Make the jam of a redundant link that does not fit its pins."""
    (link,) = step.group.links
    reason = (
        f"{name_links([link, *step.needs])} lock each other, because {link} has more joints than "
        f"it needs. It misses one of them by {miss_mm:.3g} mm at {np.degrees(angle):.1f}°. It can "
        "move only if all the lengths match exactly. Correct the lengths, or take that link away."
    )
    return Jam(step, spans_deg, miss_mm, angle, reason)


def _may_leave_assembly(owner: Mechanism, step: Step, margin: Array) -> bool:
    """Say whether Newton's method may have jumped to another assembly of a higher group."""
    if owner.before:  # it set out from the earlier structure, and no branch was followed
        return True
    # Otherwise it can jump only near a singular position.
    if (margin.min(axis=1) < MIN_STEADY_SHARE * margin.max(axis=1)).any():
        return True
    return bool(is_found(owner.assembly.break_angles(step)).any())


def _find_leaps(scan: Motion, step: Step, edges: tuple[int, ...], wanted: Array) -> dict[int, Jam]:
    """Give a jam for each `wanted` variant in which one of these edges of a step leaps."""
    mechanism = mechanism_of(scan)

    def joints_at(angle: Array) -> list[Jet]:
        motion = mechanism.at(angle)
        return [motion.joint(step, index) for index in edges]

    stride = scan.angle.size // mechanism.cells
    scanned = []
    for index in edges:
        parts = np.broadcast_arrays(*scan.joint(step, index).parts)
        scanned.append(Jet(*(part[:, ::stride] for part in parts)))
    is_angle = [not step.edges[index].sliding for index in edges]
    angles = find_leap(joints_at, scanned, is_angle, wanted)
    # A branch that could not be followed counts as a leap too.
    angles = np.where(wanted & ~is_found(angles), mechanism.assembly.break_angles(step), angles)

    if edges == step.given:
        cause = "The motion that drives it jumps there, or does not come back after one turn"
    else:
        cause = "The links reach a dead point there, and snap over to the other side"
    jams = {}
    for variant in np.flatnonzero(is_found(angles)).tolist():
        degrees = round(np.degrees(angles[variant]), 1) % 360
        reason = f"{CANNOT_TURN}: {listed(step.group.links)} would leap at {degrees:.1f}°. {cause}."
        jams[variant] = Jam(step, ((degrees, degrees),), 0.0, angles[variant], reason)
    return jams
