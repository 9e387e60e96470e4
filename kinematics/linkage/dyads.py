"""The five two-link groups in closed form, and a redundant link. R is a pin and P a slide."""

from collections.abc import Mapping
from functools import reduce

import numpy as np

from kinematics.arrays import Numbers, cross, dot, minus, plus, times
from kinematics.linkage.bodies import Pose
from kinematics.linkage.loops import Loops, Placed

# Slides that cross at a smaller sine than this count as parallel.
PARALLEL = 1e-4
# A redundant link fits if it misses its pins by less than this.
FITS_MM = 1e-4


def solve_dyad(loops: Loops, roots: Mapping[str, Pose], side: Numbers) -> Placed:
    """`side` picks the assembly: +1 is the greater travel, or the left of first pin → second."""
    slides = sum(edge.sliding for edge in loops.step.edges)
    if slides == 2:
        return _two_slides(loops, roots)
    if slides == 0:
        return _three_pins(loops, roots, side)
    inner_slide = loops.step.edges[1].parent == loops.step.edges[0].child
    return (_slotted_lever if inner_slide else _rod_and_slider)(loops, roots, side)


def solve_redundant(loops: Loops, roots: Mapping[str, Pose]) -> Placed:
    """The link comes as near as it can to all of its pins. Its margin is what `FITS_MM` leaves."""
    (edge,), (mount,) = loops.step.edges, loops.mounts
    poses = loops.pose(roots, [0.0 if edge.sliding else 1 + 0j])
    tips = loops.tips(poses)  # the side of the known link comes first
    if edge.sliding:
        gap = sum(known - own for known, own in tips) / len(tips)
        coordinate = dot(roots[edge.parent].turn * mount.direction, gap)
    else:
        seat = poses[edge.child].anchor
        coordinate = sum((known - seat) * (own - seat).conjugate() for known, own in tips)
        coordinate = np.where(coordinate == 0, 1, coordinate / np.abs(coordinate))
    poses = loops.pose(roots, [coordinate])
    miss = reduce(np.maximum, [np.abs(known - own) for known, own in loops.tips(poses)])
    return Placed(poses, loops.travels([coordinate]), FITS_MM - miss)


def _arm(loops: Loops, joint: int) -> Numbers:
    """From a joint to the opened pin, in the frame of the link that has both."""
    end = 0 if joint in loops.step.cuts[0].ends[0].path else 1
    return loops.pins[0][end] - loops.mounts[joint].on_child


def _seat(loops: Loops, roots: Mapping[str, Pose], joint: int) -> Numbers:
    return roots[loops.step.edges[joint].parent].place(loops.mounts[joint].on_parent)


def _three_pins(loops: Loops, roots: Mapping[str, Pose], side: Numbers) -> Placed:
    """RRR: two circles meet."""
    seats = _seat(loops, roots, 0), _seat(loops, roots, 1)
    arms = _arm(loops, 0), _arm(loops, 1)
    first, second = abs(arms[0]), abs(arms[1])
    base = seats[1] - seats[0]
    span = np.abs(base)
    square = span * span
    along = 0.5 + (first**2 - second**2) / 2 / square
    reach = base * (along + (1j * side) * np.sqrt(first**2 / square - along * along))
    turns = reach * (1 / arms[0]), (reach - base) * (1 / arms[1])
    poses = {
        edge.child: mount.pinned(seat, turn)
        for edge, mount, seat, turn in zip(
            loops.step.edges, loops.mounts, seats, turns, strict=True
        )
    }
    return Placed(poses, {}, np.minimum(first + second - span, span - abs(first - second)))


def _rod_and_slider(loops: Loops, roots: Mapping[str, Pose], side: Numbers) -> Placed:
    """RRP: a circle meets a line."""
    slide = 0 if loops.step.edges[0].sliding else 1
    rod = 1 - slide
    edge, mount = loops.step.edges[slide], loops.mounts[slide]
    guide = roots[edge.parent]
    start = guide.place(mount.on_parent + mount.twist * _arm(loops, slide))
    direction = times(guide.turn, mount.direction)
    seat, arm = _seat(loops, roots, rod), _arm(loops, rod)
    seen = times(minus(seat, start), direction.conjugate())
    aside = np.abs(seen.imag)
    ahead = times(side, np.sqrt(abs(arm) ** 2 - aside * aside))
    travel = seen.real + ahead
    poses = {
        edge.child: mount.carry(guide, travel),
        loops.step.edges[rod].child: loops.mounts[rod].pinned(
            seat, (travel - seen) * (direction * (1 / arm))
        ),
    }
    return Placed(poses, {edge.joint: travel}, abs(arm) - aside)


def _slotted_lever(loops: Loops, roots: Mapping[str, Pose], side: Numbers) -> Placed:
    """RPR: seen from the pinned link, the far pin runs along a line at a known distance."""
    (lever, runner), (pivot, slide) = loops.step.edges, loops.mounts
    ends = loops.step.cuts[0].ends
    far = 1 if ends[0].path else 0
    seat = _seat(loops, roots, 0)
    reach = roots[ends[far].link].place(loops.pins[0][far]) - seat
    start = slide.on_parent - pivot.on_child + slide.twist * _arm(loops, 1)
    seen = start / slide.direction
    span = np.abs(reach)
    travel = minus(times(side, np.sqrt(minus(span * span, seen.imag**2))), seen.real)
    pose = pivot.pinned(seat, reach / plus(start, times(slide.direction, travel)))
    poses = {lever.child: pose, runner.child: slide.carry(pose, travel)}
    return Placed(poses, {runner.joint: travel}, span - abs(seen.imag))


def _two_slides(loops: Loops, roots: Mapping[str, Pose]) -> Placed:
    """PRP and RPP: nothing turns, so the gap is linear in both travels."""
    poses = loops.pose(roots, (0.0, 0.0))
    tips, axes = loops.tips(poses), loops.axes(poses)
    (first,), (second,) = loops.jacobian(axes, tips)
    gap, sine = (tips[0][0] - tips[0][1]).conjugate(), cross(first, second)
    travels = np.divide((gap * second).imag, -sine), np.divide((gap * first).imag, sine)
    shifts = [travel * axis.direction for travel, axis in zip(travels, axes, strict=True)]
    for edge, path in zip(loops.step.edges, loops.step.paths, strict=True):
        anchor, local, turn = poses[edge.child]
        for joint in path:
            anchor = anchor + shifts[joint]
        poses[edge.child] = Pose(anchor, local, turn)
    return Placed(poses, loops.travels(travels), np.abs(sine) - PARALLEL)
