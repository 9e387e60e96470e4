"""Higher groups by Newton's method, on all angles at once, kept on one assembly."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from kinematics.arrays import TURN, Array, Numbers, pick
from kinematics.linkage.bodies import Pose
from kinematics.linkage.loops import Loops, Placed, as_matrices, as_vectors, solve_each

CLOSED_MM = 1e-9
LARGEST_TURN = 0.3  # radians in one Newton step, or between neighbouring angles
PLAIN_STEPS = 10
MOST_STEPS = 40
MARCHING_STEPS = 5
QUICK_CELLS = 72
MARCHED_CELLS = 180

Roots = Mapping[str, Pose]


class Closed(NamedTuple):
    coordinates: list[Numbers]
    placed: Placed


def _linearise(
    loops: Loops, roots: Roots, coordinates: Sequence[Numbers]
) -> tuple[dict[str, Pose], Array, Array]:
    poses = loops.pose(roots, coordinates)
    tips = loops.tips(poses)
    gaps = [first - second for first, second in tips]
    shape = np.broadcast(*gaps, np.empty((1, 1))).shape
    matrices = as_matrices(loops.jacobian(loops.axes(poses), tips), shape)
    return poses, as_vectors(gaps, shape), matrices


def orientation(loops: Loops, roots: Roots, coordinates: Sequence[Numbers]) -> Array:
    """The sign of the Jacobian's determinant. It changes only through a singular position."""
    return np.asarray(np.sign(np.linalg.det(_linearise(loops, roots, coordinates)[2])))


def close(
    loops: Loops, roots: Roots, start: Sequence[Numbers], sign: Array, steps: int = MOST_STEPS
) -> Closed:
    """Closes the loops from a first guess. Another orientation than `sign` is another assembly."""
    coordinates = list(start)
    turning = np.array([not edge.sliding for edge in loops.step.edges])
    # A link turns with every pin between it and the known links.
    swept = np.array([[at in path for at in range(len(turning))] for path in loops.step.paths])
    swept = (swept & turning).astype(float)
    for attempt in range(steps + 1):
        poses, gaps, matrices = _linearise(loops, roots, coordinates)
        miss = np.sqrt(np.einsum("...i,...i", gaps, gaps))
        if attempt == steps or not (miss > CLOSED_MM).any():
            break
        if attempt < PLAIN_STEPS:
            change = solve_each(matrices, -gaps[..., None])[..., 0]
        else:
            change = _damped_change(matrices, gaps, miss)
        if (np.abs(change) > LARGEST_TURN).any():
            largest = np.abs(change * turning).max(axis=-1, keepdims=True)
            change = change / np.maximum(largest / LARGEST_TURN, 1)
        change = np.moveaxis(change, -1, 0)
        half_turns = 0.5j * np.tensordot(swept, change, axes=1)
        rotations = (1 + half_turns) / (1 - half_turns)  # of length 1, and cheaper than exp
        coordinates = [
            coordinate * rotations[index] if turning[index] else coordinate + change[index]
            for index, coordinate in enumerate(coordinates)
        ]
    lengths = np.sqrt(np.einsum("...ij,...ij->...j", matrices, matrices).prod(axis=-1))
    margin = np.maximum(sign * np.linalg.det(matrices) / lengths, 0)
    margin = np.where(miss <= CLOSED_MM, margin, -miss)
    return Closed(coordinates, Placed(poses, loops.travels(coordinates), margin))


def _damped_change(matrices: Array, gaps: Array, miss: Array) -> Array:
    """Levenberg and Marquardt's step: where the loops cannot close, it finds the least miss."""
    transposed = matrices.swapaxes(-1, -2)
    damping = miss[..., None] * np.linalg.norm(matrices, axis=-2)
    normal = transposed @ matrices + damping[..., None] * np.eye(gaps.shape[-1])
    return solve_each(normal, -transposed @ gaps[..., None])[..., 0]


class Track:
    """One assembly followed round the turn, which gives a first guess at any angle.

    All angles are tried at once. If that answer is not continuous, the turn is walked in small
    steps instead, and the cells where it jumps or does not come back are `lost`.
    """

    def __init__(
        self, loops: Loops, roots_at: Callable[[Array], Roots], near: Sequence[Numbers]
    ) -> None:
        self._loops = loops
        roots = roots_at(_grid(QUICK_CELLS))
        self._sign = orientation(loops, _column(roots, 0), near)
        coordinates, placed = close(loops, roots, near, self._sign)
        self._knots = np.array(np.broadcast_arrays(*coordinates, placed.margin)[:-1], dtype=complex)
        self._lost = self._jumps(self._knots, np.roll(self._knots, -1, axis=-1))
        closed = placed.margin > 0
        if (closed.any(axis=1) & (self._lost | ~closed).any(axis=1)).any():
            self._march(roots_at(_grid(MARCHED_CELLS)))

    def _jumps(self, before: Array, after: Array) -> Array:
        turning = [not edge.sliding for edge in self._loops.step.edges]
        return np.asarray((np.abs(after - before)[turning] > LARGEST_TURN).any(axis=0))

    def _march(self, roots: Roots) -> None:
        last = self._knots[..., :1]
        was_closed = np.zeros((1, 1), dtype=bool)
        knots, lost = [], []
        for cell in range(MARCHED_CELLS + 1):
            here = _column(roots, cell % MARCHED_CELLS)
            guess = self._guess(last)
            coordinates, placed = close(self._loops, here, guess, self._sign, MARCHING_STEPS)
            found = np.array(np.broadcast_arrays(*coordinates, placed.margin)[:-1])
            closed = placed.margin > 0
            lost.append(was_closed & closed & self._jumps(last, found))
            last, was_closed = np.where(closed, found, last), closed
            knots.append(last)
        lost[-1] |= was_closed & (np.abs(knots[-1] - knots[0]) > 1e-6).any(axis=0)
        self._knots = np.concatenate(knots[:-1], axis=-1)
        self._lost = np.concatenate(lost[1:], axis=-1)

    def _guess(self, values: Array) -> list[Numbers]:
        pairs = zip(self._loops.step.edges, values, strict=True)
        return [value.real if edge.sliding else value / np.abs(value) for edge, value in pairs]

    def place(self, roots: Roots, angle: Array) -> Placed:
        cells = self._knots.shape[-1]
        position = np.nan_to_num(angle) * (cells / TURN)
        cell = np.floor(position).astype(int)
        t = position - cell
        # A cubic through the four nearest knots leaves Newton one step to do.
        weights = (
            -t * (t - 1) * (t - 2) / 6,
            (t + 1) * (t - 1) * (t - 2) / 2,
            -(t + 1) * t * (t - 2) / 2,
            (t + 1) * t * (t - 1) / 6,
        )
        members = np.arange(self._knots.shape[1])[:, None]
        guess = sum(
            self._knots[:, members, (cell + shift) % cells] * weight
            for shift, weight in enumerate(weights, start=-1)
        )
        placed = close(self._loops, roots, self._guess(np.asarray(guess)), self._sign).placed
        lost = pick(self._lost, cell % cells)
        return placed._replace(margin=np.where(lost, np.minimum(placed.margin, 0), placed.margin))


def _grid(cells: int) -> Array:
    return np.arange(cells)[None] * (TURN / cells)


def _column(roots: Roots, index: int) -> dict[str, Pose]:
    def at(value: Numbers) -> Numbers:
        return value[:, index : index + 1] if np.ndim(value) and value.shape[1] > 1 else value

    return {link: Pose(*map(at, pose)) for link, pose in roots.items()}
