"""Higher groups by Newton's method, on all angles at once, kept on one assembly."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from kinematics.arrays import TURN, Array, Numbers, pick
from kinematics.linkage.bodies import Mount, Pose
from kinematics.linkage.dips import doubtful, even, wrapped
from kinematics.linkage.loops import Loops, Placed
from kinematics.linkage.systems import as_matrices, solve_in_place

CLOSED_MM = 1e-9
LARGEST_TURN = 0.3  # radians in one Newton step, or between neighbouring angles
SHARED_STEPS = 4
PLAIN_STEPS = 10
MAX_STEPS = 40
QUICK_CELLS = 72
MARCHED_CELLS = 360
STRIDE = 12  # cells that are tried at once where the way is clear
ON_COURSE = 0.05  # radians from where a straight line would have put a link

Roots = Mapping[str, Pose]


class Closed(NamedTuple):
    coordinates: list[Numbers]
    placed: Placed
    soundness: Array  # the determinant for columns of length 1, or NaN where the loops stay open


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
    steps: int = MAX_STEPS,
) -> Closed:
    """Closes the loops from a first guess, in the orientation `sign` or else that of the guess.

    Another orientation is another assembly, and gets no margin.
    """
    coordinates, poses, miss, soundness, first = _iterate(loops, roots, start, range(SHARED_STEPS))
    if (unclosed := miss > CLOSED_MM).any():
        # The few that are left go on by themselves.
        rows, cells = (each[None] for each in unclosed.nonzero())
        coordinates = [each + np.zeros(miss.shape) for each in coordinates]
        own = [each[rows, cells] for each in coordinates]
        rest = _iterate(*_picked(loops, roots, rows, cells), own, range(SHARED_STEPS, steps))
        soundness = soundness + np.zeros(miss.shape)
        miss[rows, cells], soundness[rows, cells] = rest.miss, rest.soundness
        for whole, part in zip(coordinates, rest.coordinates, strict=True):
            whole[rows, cells] = part
        poses = loops.pose(roots, coordinates)
    soundness = np.where(miss <= CLOSED_MM, soundness, np.nan)
    margin = np.maximum((first if sign is None else sign) * soundness, 0)
    margin = np.where(miss <= CLOSED_MM, margin, -miss)
    return Closed(coordinates, Placed(poses, loops.travels(coordinates), margin), soundness)


class _Iterated(NamedTuple):
    coordinates: list[Numbers]
    poses: dict[str, Pose]
    miss: Array
    soundness: Array
    first_sign: Array


def _iterate(loops: Loops, roots: Roots, start: Sequence[Numbers], attempts: range) -> _Iterated:
    coordinates = list(start)
    poses = loops.pose(roots, coordinates)
    tips = loops.tips(poses)
    gaps = [second - first for first, second in tips]
    for attempt in attempts:
        system = as_matrices([*loops.jacobian(loops.axes(poses), tips), gaps])
        lengths = np.sqrt(np.einsum("ij...,ij...->j...", system, system))
        damped = _damped(system, lengths) if attempt >= PLAIN_STEPS else None
        change, determinant = solve_in_place(system)
        if damped is not None:
            change, _ = solve_in_place(damped)
        if attempt == attempts.start:
            sign = np.sign(determinant)
        coordinates = _moved(loops, coordinates, change[:, 0])
        poses = loops.pose(roots, coordinates)
        tips = loops.tips(poses)
        gaps = [second - first for first, second in tips]
        miss = np.sqrt(sum(gap.real**2 + gap.imag**2 for gap in gaps))
        if not (miss > CLOSED_MM).any():
            break
    return _Iterated(coordinates, poses, miss, determinant / lengths[:-1].prod(axis=0), sign)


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


class AssemblyBranch:
    """One assembly followed round the turn, which gives a first guess at any angle.

    All angles are tried at once. If that answer is not continuous, the turn is walked in small
    steps instead. `broken` is the first angle at which that fails, jumps or is not back, or NaN.
    """

    def __init__(
        self,
        opened_at: Callable[[Array], tuple[Loops, Roots]],
        near: Sequence[Numbers],
        sign: Array | None = None,
        start: Numbers = 0.0,
        may_cross: bool = False,
    ) -> None:
        """The turn begins at the shaft angle `start`, where the group is `near` its assembly.

        If it `may_cross`, the walk goes straight on where the orientation changes. Those angles are
        its `crossings`, padded with NaN.
        """
        self.start = start
        loops, roots = opened_at(start + even(QUICK_CELLS))
        self._step = loops.step
        self.sign: Array = orientation(loops, roots, near)[:, :1] if sign is None else sign
        closed = close(loops, roots, near, self.sign)
        self._knots = _stacked(closed) + np.zeros(QUICK_CELLS)  # even if it stands still
        self._lost = self._apart(self._knots, np.roll(self._knots, -1, axis=-1), LARGEST_TURN)
        self.crossings = np.full((len(self._lost), 1), np.nan)
        self.broken = np.full(len(self._lost), np.nan)
        margin = closed.placed.margin
        doubts = doubtful(wrapped(margin, QUICK_CELLS)) if may_cross else ~(margin > 0)
        if ((margin > 0).any(axis=1) & (self._lost | doubts).any(axis=1)).any():
            self._march(*opened_at(start + even(MARCHED_CELLS)), may_cross)

    @property
    def guesses(self) -> list[Numbers]:
        """The first variant's coordinates, as `near` for a mechanism that is like it."""
        return self._guess(self._knots[:, :1, :: self._knots.shape[-1] // QUICK_CELLS])

    def _apart(self, first: Array, second: Array, limit: float) -> Array:
        turning = [not edge.sliding for edge in self._step.edges]
        return np.asarray((np.abs(second - first)[turning] > limit).any(axis=0))

    def _march(self, loops: Loops, roots: Roots, may_cross: bool) -> None:
        """Each variant walks at its own pace, to one cell past the end of the turn."""
        variants, strides = len(self._lost), np.arange(STRIDE)
        # Where nothing closes, the first answer stands, and the walk resumes from it.
        ahead = -(-np.arange(MARCHED_CELLS + STRIDE) * QUICK_CELLS // MARCHED_CELLS) % QUICK_CELLS
        knots = self._knots[..., ahead]
        lost, crossings = np.zeros(knots.shape[1:], dtype=bool), np.full(knots.shape[1:], np.nan)
        failed = np.zeros(lost.shape, dtype=bool)
        # Of the last cell that each has passed. The soundness is NaN if it was open.
        slope, soundness = np.zeros_like(knots[..., :1]), np.full((variants, 1), np.nan)
        sign, cell = self.sign + np.zeros((variants, 1)), np.zeros(variants, dtype=int)
        while len(rows := np.flatnonzero(cell <= MARCHED_CELLS)):
            row, cells = rows[:, None], cell[rows, None] + strides
            last, was_closed = knots[:, row, cells[:, :1] - 1], soundness[rows] >= 0
            guess = np.where(
                was_closed, last + slope[:, rows] * (strides + 1), knots[:, row, cells]
            )
            here = _picked(loops, roots, row, cells % MARCHED_CELLS)
            closed = close(*here, self._guess(guess), sign[rows], PLAIN_STEPS)
            found, sound = _stacked(closed), closed.soundness * sign[rows]
            on_course = was_closed & ~self._apart(guess, found, ON_COURSE)
            # It takes single steps towards a singular position, and wherever anything changes.
            steady = np.where(was_closed, on_course & (sound > 0.6 * soundness[rows]), ~(sound > 0))
            count = np.maximum(steady.cumprod(axis=1).sum(axis=1), 1)
            taken = strides < count[:, None]
            crossed = may_cross & taken & on_course & (sound <= 0)
            holds = taken & (crossed | (sound > 0))
            before = np.concatenate([last, found[..., :-1]], axis=-1)
            knots[:, row, cells] = np.where(holds, found, knots[:, row, cells])
            lost[row, cells] = holds & was_closed & self._apart(before, found, LARGEST_TURN)
            failed[row, cells] = taken & ~holds
            crossing = cells + sound / (soundness[rows] - sound)
            crossings[row, cells] = np.where(crossed, crossing, np.nan)
            end = np.arange(len(rows))[:, None], count[:, None] - 1
            slope[:, rows] = np.where(was_closed, (found - before)[:, *end], 0)
            soundness[rows] = np.where(holds, np.abs(sound), np.nan)[end]
            sign[rows] *= np.where(crossed[:, :1], -1, 1)
            cell[rows] += count
        astray = (np.abs(knots[..., MARCHED_CELLS] - knots[..., 0]) > 1e-6).any(axis=0)
        lost[:, MARCHED_CELLS] |= (soundness[:, 0] >= 0) & astray
        self._knots, self._lost = knots[..., :MARCHED_CELLS], lost[:, 1 : MARCHED_CELLS + 1]
        failed = (failed | lost)[:, : MARCHED_CELLS + 1]
        first = np.ravel(self.start) + failed.argmax(axis=1) * (TURN / MARCHED_CELLS)
        self.broken = np.where(failed.any(axis=1), first % TURN, np.nan)
        angles = np.sort((self.start + crossings * (TURN / MARCHED_CELLS)) % TURN, axis=1)
        self.crossings = angles[:, : max(1, (angles >= 0).sum(axis=1).max())]

    def _guess(self, values: Array) -> list[Numbers]:
        pairs = zip(self._step.edges, values, strict=True)
        return [value.real if edge.sliding else value * (1 / abs(value)) for edge, value in pairs]

    def place(self, loops: Loops, roots: Roots, angle: Array, sign: Numbers) -> Placed:
        cells = self._knots.shape[-1]
        position = np.nan_to_num(angle - self.start) * (cells / TURN)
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
        placed = close(loops, roots, self._guess(np.asarray(guess)), sign).placed
        lost = pick(self._lost, cell % cells)
        return placed._replace(margin=np.where(lost, np.minimum(placed.margin, 0), placed.margin))


def _stacked(closed: Closed) -> Array:
    """The coordinates, as one array of the shape (joints, variants, angles)."""
    return np.array(np.broadcast_arrays(*closed.coordinates, closed.soundness)[:-1], dtype=complex)


def _picked(loops: Loops, roots: Roots, rows: Array, cells: Array) -> tuple[Loops, Roots]:
    """At some variants, and at some angles of each."""

    def at(value: Numbers) -> Numbers:
        if not np.ndim(value):
            return value
        variants, angles = value.shape
        return value[
            rows if variants > 1 else rows[:1] * 0, cells if angles > 1 else cells[:1, :1] * 0
        ]

    mounts = [Mount(*map(at, mount)) for mount in loops.mounts]
    pins = [(at(first), at(second)) for first, second in loops.pins]
    return Loops(loops.step, mounts, pins), {link: Pose(*map(at, roots[link])) for link in roots}
