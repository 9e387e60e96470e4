"""The five kinds of dyad in closed form, and a redundant link.

A dyad is named by its three joints, outer, inner and outer: R is a pin and P a slide. Its step has
two edges and one cut pin. Where a dyad cannot close, its margin is negative and its poses are NaN.
"""

from functools import reduce

import numpy as np

from kinematics.arrays import Numbers, cross, dot, minus, plus, times
from kinematics.linkage.bodies import Pose
from kinematics.linkage.loops import Loops, Placement, Roots

# Slides that cross at a smaller sine count as parallel: the travels would be 10,000 times the gap.
MIN_SLIDE_SINE = 1e-4
# A redundant link fits if it misses its pins by less than this, which is far below any real play.
MAX_MISFIT_MM = 1e-4


def solve_dyad(loops: Loops, roots: Roots, side: Numbers) -> Placement:
    """Place the two links of a dyad in closed form, from the links that it hangs on.

    `side` picks one of the two assemblies: +1 is the greater travel of a slide, or the left of the
    line from the first outer pin to the second. Arrays are (variants, angles).
    """
    first, second = loops.step.edges
    if first.sliding and second.sliding:
        return _solve_two_slides(loops, roots)
    if not first.sliding and not second.sliding:
        return _solve_three_pins(loops, roots, side)
    if second.parent == first.child:  # the slide is the inner joint
        return _solve_slotted_lever(loops, roots, side)
    return _solve_rod_and_slider(loops, roots, side)


def solve_redundant(loops: Loops, roots: Roots) -> Placement:
    """Place a redundant link as near as it can come to all of its pins, by least squares.

    Its margin is `MAX_MISFIT_MM` less the distance by which it misses the worst of them.
    """
    (edge,) = loops.step.edges
    (mount,) = loops.mounts
    poses = loops.place_links(roots, [0.0 if edge.sliding else 1 + 0j])
    ends = loops.cut_ends(poses)  # the end on the known link comes first
    if edge.sliding:
        mean_gap = sum(target - point for target, point in ends) / len(ends)
        coordinate = dot(roots[edge.parent].x_axis * mount.direction, mean_gap)
    else:
        pivot = poses[edge.child].anchor
        rotation = sum((target - pivot) * (point - pivot).conjugate() for target, point in ends)
        coordinate = np.where(rotation == 0, 1, rotation / np.abs(rotation))
    poses = loops.place_links(roots, [coordinate])
    misfits = [np.abs(target - point) for target, point in loops.cut_ends(poses)]
    margin = MAX_MISFIT_MM - reduce(np.maximum, misfits)
    return Placement(poses, loops.travels([coordinate]), margin)


def _arm(loops: Loops, edge_index: int) -> Numbers:
    """Give the vector from an edge's joint to the cut pin, local to the link that has both."""
    end = 0 if edge_index in loops.step.cuts[0].ends[0].path else 1
    return loops.pins[0][end] - loops.mounts[edge_index].on_child


def _pivot(loops: Loops, roots: Roots, edge_index: int) -> Numbers:
    """Give the position of an outer pin."""
    parent = loops.step.edges[edge_index].parent
    return roots[parent].place(loops.mounts[edge_index].on_parent)


def _solve_three_pins(loops: Loops, roots: Roots, side: Numbers) -> Placement:
    """RRR: the inner pin is where the circles round the two outer pins meet."""
    first_pivot = _pivot(loops, roots, 0)
    second_pivot = _pivot(loops, roots, 1)
    first_arm = _arm(loops, 0)
    second_arm = _arm(loops, 1)
    first_radius = abs(first_arm)
    second_radius = abs(second_arm)

    base = second_pivot - first_pivot
    span = np.abs(base)
    span_squared = span * span
    # The inner pin, along the base and across it, in lengths of the base.
    along = 0.5 + (first_radius**2 - second_radius**2) / 2 / span_squared
    across = np.sqrt(first_radius**2 / span_squared - along * along)
    to_pin = base * (along + (1j * side) * across)

    first_edge, second_edge = loops.step.edges
    first_mount, second_mount = loops.mounts
    poses = {
        first_edge.child: first_mount.pinned(first_pivot, to_pin * (1 / first_arm)),
        second_edge.child: second_mount.pinned(second_pivot, (to_pin - base) * (1 / second_arm)),
    }
    until_stretched = first_radius + second_radius - span
    until_folded = span - abs(first_radius - second_radius)
    return Placement(poses, {}, np.minimum(until_stretched, until_folded))


def _solve_rod_and_slider(loops: Loops, roots: Roots, side: Numbers) -> Placement:
    """RRP: the inner pin is where the rod's circle meets the line on which the slider takes it."""
    slide_index = 0 if loops.step.edges[0].sliding else 1
    rod_index = 1 - slide_index
    slide_edge = loops.step.edges[slide_index]
    slide = loops.mounts[slide_index]
    guide = roots[slide_edge.parent]
    line_start = guide.place(slide.on_parent + slide.rotation * _arm(loops, slide_index))
    line_direction = times(guide.x_axis, slide.direction)
    pivot = _pivot(loops, roots, rod_index)
    rod = _arm(loops, rod_index)

    # The rod's pivot, with x along the line and y across it.
    pivot_from_line = times(minus(pivot, line_start), line_direction.conjugate())
    offset = np.abs(pivot_from_line.imag)
    travel = pivot_from_line.real + times(side, np.sqrt(abs(rod) ** 2 - offset * offset))

    rod_x_axis = (travel - pivot_from_line) * (line_direction * (1 / rod))
    poses = {
        slide_edge.child: slide.carry(guide, travel),
        loops.step.edges[rod_index].child: loops.mounts[rod_index].pinned(pivot, rod_x_axis),
    }
    return Placement(poses, {slide_edge.joint: travel}, abs(rod) - offset)


def _solve_slotted_lever(loops: Loops, roots: Roots, side: Numbers) -> Placement:
    """RPR: seen from the lever, the far pin runs along a line, and its distance is known."""
    lever_edge, slide_edge = loops.step.edges
    lever_mount, slide = loops.mounts
    ends = loops.step.cuts[0].ends
    known_end = 1 if ends[0].path else 0
    pivot = _pivot(loops, roots, 0)
    to_far_pin = roots[ends[known_end].link].place(loops.pins[0][known_end]) - pivot
    span = np.abs(to_far_pin)

    # From the pivot to the far pin at travel 0: local to the lever, and then with x along the slot.
    start = slide.on_parent - lever_mount.on_child + slide.rotation * _arm(loops, 1)
    start_in_slot = start / slide.direction
    along_slot = times(side, np.sqrt(minus(span * span, start_in_slot.imag**2)))
    travel = minus(along_slot, start_in_slot.real)

    lever = lever_mount.pinned(pivot, to_far_pin / plus(start, times(slide.direction, travel)))
    poses = {lever_edge.child: lever, slide_edge.child: slide.carry(lever, travel)}
    return Placement(poses, {slide_edge.joint: travel}, span - abs(start_in_slot.imag))


def _solve_two_slides(loops: Loops, roots: Roots) -> Placement:
    """PRP and RPP: nothing turns, so the gap is linear in both travels. There is one assembly."""
    poses = loops.place_links(roots, (0.0, 0.0))
    ends = loops.cut_ends(poses)
    axes = loops.axes(poses)
    (first_direction,), (second_direction,) = loops.jacobian(axes, ends)

    # Cramer's rule.
    gap_conjugate = (ends[0][0] - ends[0][1]).conjugate()
    sine = cross(first_direction, second_direction)
    travels = (
        np.divide((gap_conjugate * second_direction).imag, -sine),
        np.divide((gap_conjugate * first_direction).imag, sine),
    )

    shifts = [travel * axis.direction for travel, axis in zip(travels, axes, strict=True)]
    for edge, path in zip(loops.step.edges, loops.step.paths, strict=True):
        anchor, local_anchor, x_axis = poses[edge.child]
        for index in path:
            anchor = anchor + shifts[index]
        poses[edge.child] = Pose(anchor, local_anchor, x_axis)
    return Placement(poses, loops.travels(travels), np.abs(sine) - MIN_SLIDE_SINE)
