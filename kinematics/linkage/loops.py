"""A group's loops at given dimensions: their gaps, and how each joint changes those gaps."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array, Numbers, cross
from kinematics.linkage.bodies import Axis, Mount, Pose
from kinematics.linkage.plan import Step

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

    def travels(self, coordinates: Sequence[Numbers]) -> dict[str, Numbers]:
        pairs = zip(self.step.edges, coordinates, strict=True)
        return {edge.joint: coordinate for edge, coordinate in pairs if edge.sliding}

    def axes(self, poses: Mapping[str, Pose]) -> list[Axis]:
        return [
            Axis(
                poses[edge.child].anchor,
                poses[edge.parent].turn * mount.direction if edge.sliding else None,
            )
            for edge, mount in zip(self.step.edges, self.mounts, strict=True)
        ]

    def tips(self, poses: Mapping[str, Pose]) -> list[tuple[Numbers, Numbers]]:
        """Where the two sides of each opened pin stand."""
        return [
            (poses[cut.ends[0].link].place(first), poses[cut.ends[1].link].place(second))
            for cut, (first, second) in zip(self.step.cuts, self.pins, strict=True)
        ]

    def jacobian(
        self, axes: Sequence[Axis], tips: Sequence[tuple[Numbers, Numbers]]
    ) -> ByJointAndPin:
        """The change of each gap, first side less second, for one unit of each coordinate."""
        columns: ByJointAndPin = [[0j] * len(tips) for _ in axes]
        for row, (cut, (first, second)) in enumerate(zip(self.step.cuts, tips, strict=True)):
            for joint in cut.ends[0].path:
                columns[joint][row] = axes[joint].effect(first)
            for joint in cut.ends[1].path:
                columns[joint][row] = columns[joint][row] - axes[joint].effect(second)
        return columns


def as_vectors(values: Sequence[Numbers], shape: tuple[int, ...]) -> Array:
    """Complex numbers as (x, y) pairs along a last axis."""
    stacked = np.empty((*shape, len(values)), dtype=complex)
    for index, value in enumerate(values):
        stacked[..., index] = value
    return stacked.view(float)


def as_matrices(columns: ByJointAndPin, shape: tuple[int, ...]) -> Array:
    entries = as_vectors([entry for column in columns for entry in column], shape)
    return entries.reshape(*shape, len(columns), -1).swapaxes(-1, -2)


def solve_each(matrices: Array, right: Array) -> Array:
    """Solves a stack of systems. A singular one gives NaN, where NumPy would refuse them all."""
    try:
        return np.linalg.solve(matrices, right)
    except np.linalg.LinAlgError:
        singular = ~(np.abs(np.linalg.det(matrices)) > 0)[..., None, None]
        regular = np.where(singular, np.eye(matrices.shape[-1]), matrices)
        return np.where(singular, np.nan, np.linalg.solve(regular, right))


def closing_weights(columns: ByJointAndPin) -> ByJointAndPin:
    """The inverse Jacobian: to close the gaps, coordinate k changes by Σ Re(w[k][c]·gap[c])."""
    if len(columns) == 2:
        (first,), (second,) = columns
        scale = 1j * (1 / cross(first, second))
        return [[second.conjugate() * -scale], [first.conjugate() * scale]]
    shape = np.broadcast_shapes(*(np.shape(entry) for column in columns for entry in column))
    inverse = solve_each(as_matrices(columns, shape), np.eye(len(columns)))
    weights = -np.ascontiguousarray(inverse).view(complex).conjugate()
    return [list(row) for row in np.moveaxis(weights, (-2, -1), (0, 1))]
