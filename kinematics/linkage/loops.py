"""A step's loop equations at given dimensions: its gaps, and how each joint changes those gaps.

The *gap* of a cut pin is the vector between its two ends, and the step is solved when all gaps
are zero. There is one *coordinate* for each edge of the step's tree: the travel of a slide in mm,
or, for a pin, the x axis of the link that it carries, as a unit vector.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, Numbers, times, unit
from kinematics.errors import InputError, quoted
from kinematics.linkage.bodies import STILL_POSE, Axis, Mount, Pose
from kinematics.linkage.description import Link, Slide
from kinematics.linkage.plan import Step
from kinematics.linkage.systems import as_matrices, solve_in_place

# One complex number for each edge of the tree (outer list) and each cut pin (inner list).
ByJointAndPin = list[list[Numbers]]
# The poses of the known links on which a step hangs, by name.
Roots = Mapping[str, Pose]


class Placement(NamedTuple):
    """A solved step: the poses by link, and the travels of its slides by runner.

    `margin` is positive where the group closes. Elsewhere it is minus the distance in mm by which
    the links miss each other. A positive margin is a length to spare in mm, except that it is a
    sine for a dyad of two slides, and a scaled determinant for a higher group.
    """

    poses: Mapping[str, Pose]
    travels: Mapping[str, Numbers]
    margin: Numbers


class Loops(NamedTuple):
    """A step with its dimensions."""

    step: Step
    mounts: Sequence[Mount]  # one for each edge
    pins: Sequence[tuple[Numbers, Numbers]]  # each cut pin, local to each of its two links

    def place_links(self, roots: Roots, coordinates: Sequence[Numbers]) -> dict[str, Pose]:
        """Give the poses of the roots and of the step's links at these coordinates."""
        poses = dict(roots)
        for edge, mount, coordinate in zip(self.step.edges, self.mounts, coordinates, strict=True):
            poses[edge.child] = mount.carry(poses[edge.parent], coordinate)
        return poses

    def stiffened(self, travels: Sequence[Numbers]) -> "Loops":
        """Give the loops of the stiffened step, with its cylinders held at these travels."""
        step = self.step
        within: dict[str, Pose] = {}  # where each cylinder's far half stands in its near half
        for index, travel in zip(step.given, travels, strict=True):
            edge = step.edges[index]
            parent = within.get(edge.parent, STILL_POSE)
            within[edge.child] = self.mounts[index].carry(parent, travel)

        def on_near_half(link: str, point: Numbers) -> Numbers:
            return within[link].place(point) if link in within else point

        mounts = []
        for index in step.free:
            edge = step.edges[index]
            on_parent, on_child, direction, rotation = self.mounts[index]
            if edge.sliding and edge.parent in within:
                direction = direction * within[edge.parent].x_axis
                rotation = rotation * within[edge.parent].x_axis
            on_parent = on_near_half(edge.parent, on_parent)
            mounts.append(Mount(on_parent, on_child, direction, rotation))
        pins = [
            (on_near_half(cut.ends[0].link, first), on_near_half(cut.ends[1].link, second))
            for cut, (first, second) in zip(step.cuts, self.pins, strict=True)
        ]
        return Loops(step.stiffened, mounts, pins)

    def travels(self, coordinates: Sequence[Numbers]) -> dict[str, Numbers]:
        """Pick the travels of the slides out of the coordinates, by runner."""
        pairs = zip(self.step.edges, coordinates, strict=True)
        return {edge.joint: coordinate for edge, coordinate in pairs if edge.sliding}

    def axes(self, poses: Mapping[str, Pose]) -> list[Axis]:
        """Give the joint of each edge as it stands in these poses."""
        return [
            Axis(
                poses[edge.child].anchor,
                times(poses[edge.parent].x_axis, mount.direction) if edge.sliding else None,
            )
            for edge, mount in zip(self.step.edges, self.mounts, strict=True)
        ]

    def cut_ends(self, poses: Mapping[str, Pose]) -> list[tuple[Numbers, Numbers]]:
        """Give the positions of the two ends of each cut pin."""
        return [
            (poses[cut.ends[0].link].place(first), poses[cut.ends[1].link].place(second))
            for cut, (first, second) in zip(self.step.cuts, self.pins, strict=True)
        ]

    def closed_pins(self, poses: Mapping[str, Pose]) -> list[Numbers]:
        """Give the position of each cut pin, once the loops are closed."""
        # The second end is often its link's anchor, which costs no arithmetic.
        pairs = zip(self.step.cuts, self.pins, strict=True)
        return [poses[cut.ends[1].link].place(second) for cut, (_, second) in pairs]

    def jacobian(
        self, axes: Sequence[Axis], cut_ends: Sequence[tuple[Numbers, Numbers]]
    ) -> ByJointAndPin:
        """Give the change of each gap, first end less second, for one radian or mm of each edge."""
        columns: ByJointAndPin = [[0j] * len(cut_ends) for _ in axes]
        for row, (cut, (first, second)) in enumerate(zip(self.step.cuts, cut_ends, strict=True)):
            for index in cut.ends[0].path:
                columns[index][row] = axes[index].velocity_per_rate(first)
            for index in cut.ends[1].path:
                velocity = axes[index].velocity_per_rate(second)
                if index in cut.ends[0].path:
                    columns[index][row] = columns[index][row] - velocity
                else:
                    columns[index][row] = -velocity
        return columns


def loops_of(step: Step, links: Mapping[str, Link], slides: Mapping[str, Slide]) -> Loops:
    """Put a linkage's dimensions into one of its steps."""
    mounts = []
    for joint, parent, child, sliding in step.edges:
        if not sliding:
            mounts.append(Mount(links[parent].points[joint], links[child].points[joint]))
            continue
        slide = slides[joint]
        line = unit(slide.angle_deg * DEGREE)
        through = links[slide.on].points[slide.through]
        if child == slide.link:
            mounts.append(Mount(through, 0.0, line, line))
        else:  # the runner carries the guide, which moves backwards along the runner's x axis
            mounts.append(Mount(0.0, through, -1 + 0j, line.conjugate()))
    pins = [
        (links[first.link].points[pin], links[second.link].points[pin])
        for pin, (first, second) in step.cuts
    ]
    for link, first_pin, second_pin in step.rods:
        length = links[link].points[first_pin] - links[link].points[second_pin]
        if type(length) is not np.ndarray and length == 0:
            raise InputError(
                f"The link {quoted(link)} has no length between {first_pin} and {second_pin}: "
                "set them apart, or make them one pin."
            )
    return Loops(step, mounts, pins)


def closing_weights(columns: ByJointAndPin) -> ByJointAndPin:
    """Invert a Jacobian J, and give −J⁻¹ as complex weights.

    To close small gaps, edge k must move by the sum over the cuts c of Re(weights[k][c]·gap[c]).
    """
    if len(columns) == 1:  # least squares: a redundant link has more gaps than edges, but all agree
        square = sum(abs(entry) ** 2 for entry in columns[0])
        return [[entry.conjugate() / -square for entry in columns[0]]]
    if len(columns) == 2:  # Cramer's rule
        (first,), (second,) = columns
        first_conjugate = first.conjugate()
        determinant = (first_conjugate * second).imag
        scale = (1 / determinant) * 1j
        return [[-second.conjugate() * scale], [first_conjugate * scale]]
    system = as_matrices(columns, spare=len(columns))
    diagonal = np.arange(len(columns))
    system[diagonal, len(columns) + diagonal] = 1
    inverse, _ = solve_in_place(system)
    weights = np.empty(inverse[:, ::2].shape, dtype=complex)
    weights.real = -inverse[:, ::2]
    weights.imag = inverse[:, 1::2]
    return [list(row) for row in weights]
