"""Follows one assembly of a higher group round the turn, so that Newton's method stays on it.

The branch is kept as *knots*: the group's coordinates at evenly spaced shaft angles, in one complex
array of the shape (edges, variants, cells). They give a close first guess at any other angle.
"""

from collections.abc import Callable, Sequence

import numpy as np

from kinematics.arrays import TURN, Array, Numbers, pick
from kinematics.linkage.loops import Loops, Placement, Roots
from kinematics.linkage.margins import even_angles, find_doubtful, is_found, wrap_scan
from kinematics.linkage.newton import (
    MAX_ROTATION,
    UNDAMPED_ITERATIONS,
    NewtonSolution,
    close_loops,
    orientation,
    select_samples,
)
from kinematics.linkage.plan import Step

# Of the first try, in which all angles start from the same guess. It must divide WALKED_CELLS. It
# need not equal `margins.CELLS`, but while it does, the try can reuse the motion of the usual scan.
QUICK_CELLS = 72
WALKED_CELLS = 360  # of the walk, in which each angle starts from those before it
STRIDE = 12  # cells that the walk tries at once
# The walk is on course if no link is further than this, in radians, from where it was predicted.
MAX_COURSE_ERROR = 0.05
# Where the determinant falls below this share of its last value, a singular position may be near,
# and the walk takes single cells. The share was chosen by trial.
MIN_DETERMINANT_SHARE = 0.6
# After one turn each coordinate must be back within this, in mm or radians.
MAX_RETURN_ERROR = 1e-6


class AssemblyBranch:
    """One assembly of a higher group, followed round the turn.

    All angles are first tried at once. If that answer is not continuous, the turn is walked in
    small steps instead (numerical continuation).

    `sign` is the orientation at the start, as (variants, 1). `break_angles` is (variants,): the
    first angle at which the walk fails, jumps or is not back. `crossings` is (variants, n): the
    angles at which the orientation changes. Both are in radians, with NaN for none.
    """

    def __init__(
        self,
        loops_at: Callable[[Array], tuple[Loops, Roots]],
        guess: Sequence[Numbers],
        sign: Array | None = None,
        start: Numbers = 0.0,
        may_cross: bool = False,
    ) -> None:
        """Follow the assembly that is near the coordinates `guess` at the shaft angle `start`.

        `loops_at` gives the group's loops and roots at any angles. If the branch `may_cross`
        another, the walk goes straight on where the orientation changes.
        """
        self.start = start
        loops, roots = loops_at(start + even_angles(QUICK_CELLS))
        self._step = loops.step
        self.sign: Array = orientation(loops, roots, guess)[:, :1] if sign is None else sign
        solution = close_loops(loops, roots, guess, self.sign)
        self._knots = _as_knots(solution) + np.zeros(QUICK_CELLS)  # even if it stands still
        next_knots = np.roll(self._knots, -1, axis=-1)
        # Whether the links jump between each knot and the next: (variants, cells).
        self._jumps = _differ(self._step, self._knots, next_knots, MAX_ROTATION)
        variants = len(self._jumps)
        self.crossings = np.full((variants, 1), np.nan)
        self.break_angles = np.full(variants, np.nan)
        if self._needs_walk(solution.placement.margin, may_cross):
            self._walk(*loops_at(start + even_angles(WALKED_CELLS)), may_cross)

    def _needs_walk(self, margin: Array, may_cross: bool) -> bool:
        """Say whether a variant closes somewhere, but jumps or is in doubt elsewhere."""
        doubtful = find_doubtful(wrap_scan(margin, QUICK_CELLS)) if may_cross else ~(margin > 0)
        closes_somewhere = (margin > 0).any(axis=1)
        return bool((closes_somewhere & (self._jumps | doubtful).any(axis=1)).any())

    def _walk(self, loops: Loops, roots: Roots, may_cross: bool) -> None:
        """Replace the knots of the first try by those of a walk."""
        walk = _BranchWalk(loops, roots, self._knots, self.sign, may_cross)
        walk.run()
        cell_width = TURN / WALKED_CELLS
        self._knots = walk.knots[..., :WALKED_CELLS]
        self._jumps = walk.jumped[:, 1 : WALKED_CELLS + 1]

        broken = (walk.failed | walk.jumped)[:, : WALKED_CELLS + 1]
        first_break = np.ravel(self.start) + broken.argmax(axis=1) * cell_width
        self.break_angles = np.where(broken.any(axis=1), first_break % TURN, np.nan)

        crossings = np.sort((self.start + walk.crossings * cell_width) % TURN, axis=1)
        most_crossings = is_found(crossings).sum(axis=1).max()
        self.crossings = crossings[:, : max(1, most_crossings)]

    @property
    def guesses(self) -> list[Numbers]:
        """The first variant's coordinates round the turn, as the guess for a similar mechanism."""
        stride = self._knots.shape[-1] // QUICK_CELLS
        return _as_coordinates(self._step, self._knots[:, :1, ::stride])

    def place(self, loops: Loops, roots: Roots, angle: Array, sign: Numbers) -> Placement:
        """Place the group at any shaft angles, on this branch and in the orientation `sign`.

        It has no margin in a cell in which the branch jumps.
        """
        cells = self._knots.shape[-1]
        position = np.nan_to_num(angle - self.start) * (cells / TURN)
        cell = np.floor(position).astype(int)
        guess = _as_coordinates(self._step, self._interpolate(cell, position - cell))
        placement = close_loops(loops, roots, guess, sign).placement
        jumps = pick(self._jumps, cell % cells)
        margin = np.where(jumps, np.minimum(placement.margin, 0), placement.margin)
        return placement._replace(margin=margin)

    def _interpolate(self, cell: Array, share: Array) -> Array:
        """Evaluate Lagrange's cubic through the four nearest knots, at a share of each cell.

        That is close enough to leave Newton's method one iteration to do.
        """
        weights = (
            -share * (share - 1) * (share - 2) / 6,
            (share + 1) * (share - 1) * (share - 2) / 2,
            -(share + 1) * share * (share - 2) / 2,
            (share + 1) * share * (share - 1) / 6,
        )
        edges, variants, cells = self._knots.shape
        flat_knots = self._knots.reshape(edges, -1)
        row_starts = np.arange(variants)[:, None] * cells
        terms = (
            flat_knots.take(row_starts + (cell + shift) % cells, axis=1) * weight
            for shift, weight in enumerate(weights, start=-1)
        )
        return np.asarray(sum(terms))


class _BranchWalk:
    """Predictor-corrector continuation: predict along a straight line, and correct by Newton.

    Each variant walks at its own pace, to one cell past the end of the turn. The records have a
    column for each cell, and spare ones for a stride that reaches beyond the end.
    """

    def __init__(
        self, loops: Loops, roots: Roots, quick_knots: Array, sign: Array, may_cross: bool
    ) -> None:
        self._loops = loops
        self._roots = roots
        self._may_cross = may_cross
        variants = quick_knots.shape[1]
        cells = np.arange(WALKED_CELLS + STRIDE)

        # Where nothing closes, the next knot of the first try stands, and the walk resumes from it.
        next_quick_cell = np.ceil(cells * QUICK_CELLS / WALKED_CELLS).astype(int) % QUICK_CELLS
        self.knots = quick_knots[..., next_quick_cell]
        self.jumped = np.zeros((variants, len(cells)), dtype=bool)  # on the way to this cell
        self.failed = np.zeros((variants, len(cells)), dtype=bool)  # did not close on the branch
        self.crossings = np.full((variants, len(cells)), np.nan)  # in cells from the start

        self._next_cell = np.zeros(variants, dtype=int)
        # These three are of the last cell that each variant has passed.
        self._slope = np.zeros_like(self.knots[..., :1])
        self._determinant = np.full((variants, 1), np.nan)  # its size, or NaN if it did not close
        self._sign = sign + np.zeros((variants, 1))

    def run(self) -> None:
        """Walk the whole turn. Not being back at the first knot counts as a jump."""
        while (self._next_cell <= WALKED_CELLS).any():
            self._take_stride(np.flatnonzero(self._next_cell <= WALKED_CELLS))
        return_error = np.abs(self.knots[..., WALKED_CELLS] - self.knots[..., 0])
        not_back = (return_error > MAX_RETURN_ERROR).any(axis=0)
        self.jumped[:, WALKED_CELLS] |= ~np.isnan(self._determinant[:, 0]) & not_back

    def _take_stride(self, variants: Array) -> None:
        """Solve the next `STRIDE` cells of these variants, and advance as far as all goes well."""
        step = self._loops.step
        rows = variants[:, None]
        offsets = np.arange(STRIDE)
        cells = self._next_cell[rows] + offsets
        last_knot = self.knots[:, rows, cells[:, :1] - 1]
        last_determinant = self._determinant[variants]
        was_closed = ~np.isnan(last_determinant)

        # Predict, and correct.
        extrapolated = last_knot + self._slope[:, variants] * (offsets + 1)
        predicted = np.where(was_closed, extrapolated, self.knots[:, rows, cells])
        corrected, determinant = self._correct(variants, cells, predicted)

        # Take the leading cells that are steady, and at least one. So the walk takes single cells
        # towards a singular position, and wherever the group starts or stops closing.
        on_course = was_closed & ~_differ(step, predicted, corrected, MAX_COURSE_ERROR)
        stays_clear = on_course & (determinant > MIN_DETERMINANT_SHARE * last_determinant)
        stays_open = ~(determinant > 0)
        steady = np.where(was_closed, stays_clear, stays_open)
        count = np.maximum(steady.cumprod(axis=1).sum(axis=1), 1)
        taken = offsets < count[:, None]
        crossed = self._may_cross & taken & on_course & (determinant <= 0)
        accepted = taken & (crossed | (determinant > 0))

        # Record them. A crossing is where the determinant passes zero, by linear interpolation.
        previous = np.concatenate([last_knot, corrected[..., :-1]], axis=-1)
        jumped = was_closed & _differ(step, previous, corrected, MAX_ROTATION)
        crossing = cells + determinant / (last_determinant - determinant)
        self.knots[:, rows, cells] = np.where(accepted, corrected, self.knots[:, rows, cells])
        self.jumped[rows, cells] = accepted & jumped
        self.failed[rows, cells] = taken & ~accepted
        self.crossings[rows, cells] = np.where(crossed, crossing, np.nan)

        # Move on to the last cell taken.
        last_taken = (np.arange(len(variants))[:, None], count[:, None] - 1)
        self._slope[:, variants] = np.where(was_closed, (corrected - previous)[:, *last_taken], 0)
        self._determinant[variants] = np.where(accepted, np.abs(determinant), np.nan)[last_taken]
        self._sign[variants] *= np.where(crossed[:, :1], -1, 1)
        self._next_cell[variants] += count

    def _correct(self, variants: Array, cells: Array, predicted: Array) -> tuple[Array, Array]:
        """Give the solved knots, and a determinant that is positive in the walk's orientation."""
        sign = self._sign[variants]
        loops, roots = select_samples(
            self._loops, self._roots, variants[:, None], cells % WALKED_CELLS
        )
        guess = _as_coordinates(loops.step, predicted)
        solution = close_loops(loops, roots, guess, sign, UNDAMPED_ITERATIONS)
        return _as_knots(solution), solution.determinant * sign


def _as_knots(solution: NewtonSolution) -> Array:
    """Stack a solution's coordinates into one array of the shape (edges, variants, angles)."""
    *coordinates, _ = np.broadcast_arrays(*solution.coordinates, solution.determinant)
    return np.array(coordinates, dtype=complex)


def _as_coordinates(step: Step, knots: Array) -> list[Numbers]:
    """Unstack knots, and make each travel real and each direction a unit vector again."""
    pairs = zip(step.edges, knots, strict=True)
    return [knot.real if edge.sliding else knot * (1 / abs(knot)) for edge, knot in pairs]


def _differ(step: Step, first: Array, second: Array, limit: float) -> Array:
    """Mark where two sets of knots differ by over `limit` radians in some link's direction."""
    is_pin = [not edge.sliding for edge in step.edges]
    return np.asarray((np.abs(second - first)[is_pin] > limit).any(axis=0))
