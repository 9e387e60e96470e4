"""Higher groups by Newton's method, on all angles at once, kept on one assembly."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from kinematics.arrays import TURN, Array, Numbers, pick
from kinematics.linkage.bodies import Mount, Pose
from kinematics.linkage.loops import Loops, Placed
from kinematics.linkage.systems import as_matrices, solve_in_place

CLOSED_MM = 1e-9
LARGEST_TURN = 0.3  # radians in one Newton step, or between neighbouring angles
PLAIN_STEPS = 10
MOST_STEPS = 40
MARCHING_STEPS = 6
QUICK_CELLS = 72
MARCHED_CELLS = 360

Roots = Mapping[str, Pose]


class Closed(NamedTuple):
    coordinates: list[Numbers]
    placed: Placed


def orientation(loops: Loops, roots: Roots, coordinates: Sequence[Numbers]) -> Array:
    """The sign of the Jacobian's determinant. It changes only through a singular position."""
    poses = loops.pose(roots, coordinates)
    system = as_matrices(loops.jacobian(loops.axes(poses), loops.tips(poses)))
    return np.asarray(np.sign(solve_in_place(system)[1]))


def close(
    loops: Loops,
    roots: Roots,
    start: Sequence[Numbers],
    sign: Array | None = None,
    steps: int = MOST_STEPS,
) -> Closed:
    """Closes the loops from a first guess, in the orientation `sign` or else that of the guess.

    Another orientation is another assembly, and gets no margin.
    """
    coordinates = list(start)
    poses = loops.pose(roots, coordinates)
    tips = loops.tips(poses)
    gaps = [second - first for first, second in tips]
    for attempt in range(steps):
        system = as_matrices([*loops.jacobian(loops.axes(poses), tips), gaps])
        lengths = np.sqrt(np.einsum("ij...,ij...->j...", system, system))
        damped = _damped(system, lengths) if attempt >= PLAIN_STEPS else None
        change, determinant = solve_in_place(system)
        if damped is not None:
            change, _ = solve_in_place(damped)
        if sign is None:
            sign = np.sign(determinant)
        coordinates = _moved(loops, coordinates, change[:, 0])
        poses = loops.pose(roots, coordinates)
        tips = loops.tips(poses)
        gaps = [second - first for first, second in tips]
        miss = np.sqrt(sum(gap.real**2 + gap.imag**2 for gap in gaps))
        if not (miss > CLOSED_MM).any():
            break
    margin = np.maximum(sign * determinant / lengths[:-1].prod(axis=0), 0)
    margin = np.where(miss <= CLOSED_MM, margin, -miss)
    return Closed(coordinates, Placed(poses, loops.travels(coordinates), margin))


def _damped(system: Array, lengths: Array) -> Array:
    """Levenberg and Marquardt's system: where the loops cannot close, it finds the least miss."""
    normal = np.einsum("ij...,ik...->jk...", system[:, :-1], system)
    diagonal = np.arange(len(normal))
    normal[diagonal, diagonal] += lengths[:-1] * lengths[-1]
    return np.asarray(normal)


def _moved(loops: Loops, coordinates: Sequence[Numbers], change: Array) -> list[Numbers]:
    edges = loops.step.edges
    largest = np.abs(change[[not edge.sliding for edge in edges]]).max(axis=0)
    change = change / np.maximum(largest / LARGEST_TURN, 1)
    moved = []
    for index, (path, coordinate) in enumerate(zip(loops.step.paths, coordinates, strict=True)):
        if edges[index].sliding:
            moved.append(coordinate + change[index])
            continue
        # A link turns with every pin between it and the known links.
        turn = sum((change[at] for at in path[:-1] if not edges[at].sliding), change[index])
        # This rotation has the length 1 exactly, and is much cheaper than exp.
        scale = 4 / (4 + turn * turn)
        rotation = np.empty(turn.shape, dtype=complex)
        rotation.real, rotation.imag = 2 * scale - 1, scale * turn
        moved.append(coordinate * rotation)
    return moved


class Track:
    """One assembly followed round the turn, which gives a first guess at any angle.

    All angles are tried at once. If that answer is not continuous, the turn is walked in small
    steps instead, and the cells where it jumps or does not come back are `lost`.
    """

    def __init__(
        self,
        opened_at: Callable[[Array], tuple[Loops, Roots]],
        near: Sequence[Numbers],
        sign: Array | None = None,
        start: Numbers = 0.0,
    ) -> None:
        """The turn begins at the shaft angle `start`, where the group is `near` its assembly."""
        self._start = start
        loops, roots = opened_at(start + _grid(QUICK_CELLS))
        self._step = loops.step
        self.sign: Array = orientation(*_column(loops, roots, 0), near) if sign is None else sign
        coordinates, placed = close(loops, roots, near, self.sign)
        self._knots = np.array(np.broadcast_arrays(*coordinates, placed.margin)[:-1], dtype=complex)
        self._lost = self._jumps(self._knots, np.roll(self._knots, -1, axis=-1))
        closed = placed.margin > 0
        if (closed.any(axis=1) & (self._lost | ~closed).any(axis=1)).any():
            self._march(*opened_at(start + _grid(MARCHED_CELLS)))

    @property
    def guesses(self) -> list[Numbers]:
        """The first member's coordinates, as `near` for a mechanism that is like it."""
        return self._guess(self._knots[:, :1, :: self._knots.shape[-1] // QUICK_CELLS])

    def _jumps(self, before: Array, after: Array) -> Array:
        turning = [not edge.sliding for edge in self._step.edges]
        return np.asarray((np.abs(after - before)[turning] > LARGEST_TURN).any(axis=0))

    def _march(self, loops: Loops, roots: Roots) -> None:
        last = self._knots[..., :1]
        was_closed = np.zeros((1, 1), dtype=bool)
        knots, lost = [], []
        for cell in range(MARCHED_CELLS + 1):
            here = _column(loops, roots, cell % MARCHED_CELLS)
            # After a span where nothing closes, the walk resumes from the first answer.
            ahead = -(-cell * QUICK_CELLS // MARCHED_CELLS) % QUICK_CELLS
            last = np.where(was_closed, last, self._knots[..., [ahead]])
            guess = self._guess(last)
            coordinates, placed = close(*here, guess, self.sign, MARCHING_STEPS)
            found = np.array(np.broadcast_arrays(*coordinates, placed.margin)[:-1])
            closed = placed.margin > 0
            lost.append(was_closed & closed & self._jumps(last, found))
            last, was_closed = np.where(closed, found, last), closed
            knots.append(last)
        lost[-1] |= was_closed & (np.abs(knots[-1] - knots[0]) > 1e-6).any(axis=0)
        self._knots = np.concatenate(knots[:-1], axis=-1)
        self._lost = np.concatenate(lost[1:], axis=-1)

    def _guess(self, values: Array) -> list[Numbers]:
        pairs = zip(self._step.edges, values, strict=True)
        return [value.real if edge.sliding else value * (1 / abs(value)) for edge, value in pairs]

    def place(self, loops: Loops, roots: Roots, angle: Array) -> Placed:
        cells = self._knots.shape[-1]
        position = np.nan_to_num(angle - self._start) * (cells / TURN)
        cell = np.floor(position).astype(int)
        t = position - cell
        # A cubic through the four nearest knots leaves Newton one step to do.
        weights = (
            -t * (t - 1) * (t - 2) / 6,
            (t + 1) * (t - 1) * (t - 2) / 2,
            -(t + 1) * t * (t - 2) / 2,
            (t + 1) * t * (t - 1) / 6,
        )
        knots = self._knots.reshape(len(self._knots), -1)
        row_starts = np.arange(self._knots.shape[1])[:, None] * cells
        guess = sum(
            knots.take(row_starts + (cell + shift) % cells, axis=1) * weight
            for shift, weight in enumerate(weights, start=-1)
        )
        placed = close(loops, roots, self._guess(np.asarray(guess)), self.sign).placed
        lost = pick(self._lost, cell % cells)
        return placed._replace(margin=np.where(lost, np.minimum(placed.margin, 0), placed.margin))


def _grid(cells: int) -> Array:
    return np.arange(cells)[None] * (TURN / cells)


def _column(loops: Loops, roots: Roots, index: int) -> tuple[Loops, Roots]:
    def at(value: Numbers) -> Numbers:
        return value[:, index : index + 1] if np.ndim(value) and value.shape[1] > 1 else value

    mounts = [Mount(*map(at, mount)) for mount in loops.mounts]
    pins = [(at(first), at(second)) for first, second in loops.pins]
    return Loops(loops.step, mounts, pins), {link: Pose(*map(at, roots[link])) for link in roots}
