"""A group's loops at given dimensions: their gaps, and how each joint changes those gaps."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, Numbers, times, unit
from kinematics.errors import InputError, quoted
from kinematics.linkage.bodies import STILL_POSE, Axis, Mount, Pose
from kinematics.linkage.description import Link, Slide
from kinematics.linkage.plan import Step
from kinematics.linkage.systems import as_matrices, solve_in_place

# One complex number for each joint of the tree (outer list) and each opened pin (inner list).
ByJointAndPin = list[list[Numbers]]


class Placed(NamedTuple):
    """A solved step, with the travel of its slides by joint.

    `margin` is positive where the group assembles; otherwise it is minus the miss in mm.
    """

    poses: Mapping[str, Pose]
    travels: Mapping[str, Numbers]
    margin: Numbers


class Loops(NamedTuple):
    step: Step
    mounts: Sequence[Mount]
    pins: Sequence[tuple[Numbers, Numbers]]  # each opened pin, in the frames of its two links

    def pose(self, roots: Mapping[str, Pose], coordinates: Sequence[Numbers]) -> dict[str, Pose]:
        poses = dict(roots)
        for edge, mount, coordinate in zip(self.step.edges, self.mounts, coordinates, strict=True):
            poses[edge.child] = mount.carry(poses[edge.parent], coordinate)
        return poses

    def stiffened(self, given: Sequence[Numbers]) -> "Loops":
        """The loops of the stiffened step, with its cylinders at these travels."""
        step = self.step
        within: dict[str, Pose] = {}  # where each cylinder's far half stands in its near half
        for index, travel in zip(step.given, given, strict=True):
            edge = step.edges[index]
            within[edge.child] = self.mounts[index].carry(
                within.get(edge.parent, STILL_POSE), travel
            )

        def moved(link: str, point: Numbers) -> Numbers:
            return within[link].place(point) if link in within else point

        mounts = []
        for index in step.free:
            parent, (on_parent, on_child, *along) = step.edges[index].parent, self.mounts[index]
            if step.edges[index].sliding and parent in within:
                along = [each * within[parent].turn for each in along]
            mounts.append(Mount(moved(parent, on_parent), on_child, *along))
        pins = [
            (moved(cut.ends[0].link, first), moved(cut.ends[1].link, second))
            for cut, (first, second) in zip(step.cuts, self.pins, strict=True)
        ]
        return Loops(step.stiffened, mounts, pins)

    def travels(self, coordinates: Sequence[Numbers]) -> dict[str, Numbers]:
        pairs = zip(self.step.edges, coordinates, strict=True)
        return {edge.joint: coordinate for edge, coordinate in pairs if edge.sliding}

    def axes(self, poses: Mapping[str, Pose]) -> list[Axis]:
        return [
            Axis(
                poses[edge.child].anchor,
                times(poses[edge.parent].turn, mount.direction) if edge.sliding else None,
            )
            for edge, mount in zip(self.step.edges, self.mounts, strict=True)
        ]

    def tips(self, poses: Mapping[str, Pose]) -> list[tuple[Numbers, Numbers]]:
        """Where the two sides of each opened pin stand."""
        return [
            (poses[cut.ends[0].link].place(first), poses[cut.ends[1].link].place(second))
            for cut, (first, second) in zip(self.step.cuts, self.pins, strict=True)
        ]

    def closed_pins(self, poses: Mapping[str, Pose]) -> list[Numbers]:
        """Where each pin stands once closed. The second side is often its link's anchor."""
        pairs = zip(self.step.cuts, self.pins, strict=True)
        return [poses[cut.ends[1].link].place(second) for cut, (_, second) in pairs]

    def jacobian(
        self, axes: Sequence[Axis], tips: Sequence[tuple[Numbers, Numbers]]
    ) -> ByJointAndPin:
        """The change of each gap, first side less second, for one unit of each coordinate."""
        columns: ByJointAndPin = [[0j] * len(tips) for _ in axes]
        for row, (cut, (first, second)) in enumerate(zip(self.step.cuts, tips, strict=True)):
            for joint in cut.ends[0].path:
                columns[joint][row] = axes[joint].effect(first)
            for joint in cut.ends[1].path:
                effect, both = axes[joint].effect(second), joint in cut.ends[0].path
                columns[joint][row] = columns[joint][row] - effect if both else -effect
        return columns


def loops_of(step: Step, links: Mapping[str, Link], slides: Mapping[str, Slide]) -> Loops:
    mounts = []
    for joint, parent, child, sliding in step.edges:
        if not sliding:
            mounts.append(Mount(links[parent].points[joint], links[child].points[joint]))
            continue
        slide = slides[joint]
        line, through = unit(slide.angle_deg * DEGREE), links[slide.on].points[slide.through]
        if child == slide.link:
            mounts.append(Mount(through, 0.0, line, line))
        else:
            mounts.append(Mount(0.0, through, -1 + 0j, line.conjugate()))
    pins = [
        (links[first.link].points[pin], links[second.link].points[pin])
        for pin, (first, second) in step.cuts
    ]
    for link, first, second in step.rods:
        length = links[link].points[first] - links[link].points[second]
        if type(length) is not np.ndarray and length == 0:
            raise InputError(
                f"The link {quoted(link)} has no length between {first} and {second}: "
                "set them apart, or make them one pin."
            )
    return Loops(step, mounts, pins)


def closing_weights(columns: ByJointAndPin) -> ByJointAndPin:
    """The inverse Jacobian: to close the gaps, coordinate k changes by Σ Re(w[k][c]·gap[c])."""
    if len(columns) == 1:  # a redundant link has more gaps than joints, and they all agree
        square = sum(abs(entry) ** 2 for entry in columns[0])
        return [[entry.conjugate() / -square for entry in columns[0]]]
    if len(columns) == 2:
        (first,), (second,) = columns
        mirrored = first.conjugate()
        scale = (1 / (mirrored * second).imag) * 1j
        return [[-second.conjugate() * scale], [mirrored * scale]]
    system, diagonal = as_matrices(columns, spare=len(columns)), np.arange(len(columns))
    system[diagonal, len(columns) + diagonal] = 1
    inverse, _ = solve_in_place(system)
    weights = np.empty(inverse[:, ::2].shape, dtype=complex)
    weights.real, weights.imag = -inverse[:, ::2], inverse[:, 1::2]
    return [list(row) for row in weights]
