"""Closes a higher group's loops by Newton's method, for all variants and angles at once.

Each iteration solves J·change = −gaps, where J is the Jacobian of the gaps by the joints. The sign
of det J is the group's *orientation*. It changes only through a singular position, so a solution
of another orientation is another assembly.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array, Numbers
from kinematics.linkage.bodies import Mount, Pose
from kinematics.linkage.loops import Loops, Placement, Roots
from kinematics.linkage.systems import as_matrices, solve_in_place

# The loops count as closed within this. It is well above the rounding in a linkage of a metre.
MAX_GAP_MM = 1e-9
# Radians by which a joint may turn in one iteration. A longer step could land in another assembly.
MAX_ROTATION = 0.3
# After these, the few angles that are still open go on by themselves, which is cheaper.
SHARED_ITERATIONS = 4
# After these, the loops probably cannot close, and damping looks for the least gap.
UNDAMPED_ITERATIONS = 10
MAX_ITERATIONS = 40


class NewtonSolution(NamedTuple):
    """What Newton's method arrived at. Arrays are (variants, angles).

    `determinant` is that of the Jacobian with its columns scaled to length 1. So it lies between
    −1 and 1, and is 0 at a singular position. It is NaN where the loops stay open.
    """

    coordinates: list[Numbers]
    placement: Placement
    determinant: Array


def orientation(loops: Loops, roots: Roots, coordinates: Sequence[Numbers]) -> Array:
    """Give the sign of the Jacobian's determinant at these coordinates."""
    poses = loops.place_links(roots, coordinates)
    jacobian = as_matrices(loops.jacobian(loops.axes(poses), loops.cut_ends(poses)))
    _, determinant = solve_in_place(jacobian)
    return np.asarray(np.sign(determinant))


def close_loops(
    loops: Loops,
    roots: Roots,
    guess: Sequence[Numbers],
    sign: Array | None = None,
    max_iterations: int = MAX_ITERATIONS,
) -> NewtonSolution:
    """Close the loops, from a first guess at each coordinate.

    `sign` is the orientation that is wanted, or else that of the guess. The margin is the size of
    the scaled determinant in that orientation, 0 in the other, and minus the gap where it is open.
    """
    shared = _iterate(loops, roots, guess, range(SHARED_ITERATIONS))
    coordinates, poses, gap, determinant, sign_of_guess = shared
    still_open = gap > MAX_GAP_MM
    if still_open.any():
        rows, columns = (indices[None] for indices in still_open.nonzero())
        coordinates = [coordinate + np.zeros(gap.shape) for coordinate in coordinates]
        rest = _iterate(
            *select_samples(loops, roots, rows, columns),
            [coordinate[rows, columns] for coordinate in coordinates],
            range(SHARED_ITERATIONS, max_iterations),
        )
        determinant = determinant + np.zeros(gap.shape)
        determinant[rows, columns] = rest.determinant
        gap[rows, columns] = rest.gap
        for coordinate, improved in zip(coordinates, rest.coordinates, strict=True):
            coordinate[rows, columns] = improved
        poses = loops.place_links(roots, coordinates)

    closed = gap <= MAX_GAP_MM
    determinant = np.where(closed, determinant, np.nan)
    wanted_sign = sign_of_guess if sign is None else sign
    margin = np.where(closed, np.maximum(wanted_sign * determinant, 0), -gap)
    placement = Placement(poses, loops.travels(coordinates), margin)
    return NewtonSolution(coordinates, placement, determinant)


class _NewtonIterate(NamedTuple):
    coordinates: list[Numbers]
    poses: dict[str, Pose]
    gap: Array  # the length of all gaps together, in mm
    determinant: Array  # scaled
    sign_of_guess: Array


def _iterate(
    loops: Loops, roots: Roots, guess: Sequence[Numbers], iterations: range
) -> _NewtonIterate:
    """Run these iterations, or fewer if the loops close everywhere."""
    coordinates = list(guess)
    poses = loops.place_links(roots, coordinates)
    ends = loops.cut_ends(poses)
    gaps = [second - first for first, second in ends]
    for iteration in iterations:
        system = as_matrices([*loops.jacobian(loops.axes(poses), ends), gaps])
        column_lengths = np.sqrt(np.einsum("ij...,ij...->j...", system, system))
        if iteration < UNDAMPED_ITERATIONS:
            change, determinant = solve_in_place(system)
        else:
            change, _ = solve_in_place(_damp(system, column_lengths))
            _, determinant = solve_in_place(system)
        if iteration == iterations.start:
            sign_of_guess = np.sign(determinant)

        coordinates = _apply_change(loops, coordinates, change[:, 0])
        poses = loops.place_links(roots, coordinates)
        ends = loops.cut_ends(poses)
        gaps = [second - first for first, second in ends]
        total_gap = np.sqrt(sum(gap.real**2 + gap.imag**2 for gap in gaps))
        if not (total_gap > MAX_GAP_MM).any():
            break
    scaled_determinant = determinant / column_lengths[:-1].prod(axis=0)
    return _NewtonIterate(coordinates, poses, total_gap, scaled_determinant, sign_of_guess)


def _damp(system: Array, column_lengths: Array) -> Array:
    """Turn [J | gaps] into the normal equations of Levenberg and Marquardt.

    The damping grows with the gap. Where the loops cannot close, this leads to the least gap.
    """
    normal = np.einsum("ij...,ik...->jk...", system[:, :-1], system)
    diagonal = np.arange(len(normal))
    normal[diagonal, diagonal] += column_lengths[:-1] * column_lengths[-1]
    return np.asarray(normal)


def _apply_change(loops: Loops, coordinates: Sequence[Numbers], change: Array) -> list[Numbers]:
    """Move each joint by its change in radians or mm, all scaled down to keep `MAX_ROTATION`."""
    edges = loops.step.edges
    is_pin = [not edge.sliding for edge in edges]
    largest_rotation = np.abs(change[is_pin]).max(axis=0)
    change = change / np.maximum(largest_rotation / MAX_ROTATION, 1)
    moved = []
    for index, (path, coordinate) in enumerate(zip(loops.step.paths, coordinates, strict=True)):
        if edges[index].sliding:
            moved.append(coordinate + change[index])
            continue
        # A link turns with every pin between it and the known links.
        angle = change[index]
        for earlier in path[:-1]:
            if is_pin[earlier]:
                angle = angle + change[earlier]
        moved.append(coordinate * _small_rotation(angle))
    return moved


def _small_rotation(angle: Array) -> Array:
    """Give the unit vector at nearly this angle, by the Cayley transform (2 + ia) / (2 − ia).

    Its length is exactly 1, and it is much cheaper than a sine and a cosine.
    """
    scale = 4 / (4 + angle * angle)
    rotation = np.empty(angle.shape, dtype=complex)
    rotation.real = 2 * scale - 1
    rotation.imag = scale * angle
    return rotation


def select_samples(loops: Loops, roots: Roots, rows: Array, columns: Array) -> tuple[Loops, Roots]:
    """Take the loops and their roots at some variants (`rows`) and some angles (`columns`)."""

    def select(value: Numbers) -> Numbers:
        if not np.ndim(value):
            return value
        variants, angles = value.shape
        # An axis of length 1 serves every variant, or every angle.
        value_rows = rows if variants > 1 else rows[:1] * 0
        value_columns = columns if angles > 1 else columns[:1, :1] * 0
        return value[value_rows, value_columns]

    mounts = [Mount(*map(select, mount)) for mount in loops.mounts]
    pins = [(select(first), select(second)) for first, second in loops.pins]
    selected_roots = {link: Pose(*map(select, pose)) for link, pose in roots.items()}
    return Loops(loops.step, mounts, pins), selected_roots
