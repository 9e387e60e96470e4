"""Many small linear systems at once, as arrays of the shape (row, column, variants, angles).

LAPACK would visit them one by one, and refuse them all if one were singular. Householder's
reflections need no pivoting, so each step serves every system, and a singular one gives NaN.
"""

from collections.abc import Sequence

import numpy as np

from kinematics.arrays import Array, Numbers


def as_matrices(columns: Sequence[Sequence[Numbers]], spare: int = 0) -> Array:
    """Each complex entry gives two rows, x and y. `spare` columns of zeros follow."""
    shapes = {entry.shape for each in columns for entry in each if isinstance(entry, np.ndarray)}
    size = 2 * len(columns[0]), len(columns) + spare
    matrices = np.zeros((*size, *np.broadcast_shapes((1, 1), *shapes)))
    for index, column in enumerate(columns):
        for row, entry in enumerate(column):
            if isinstance(entry, np.ndarray) or entry:
                matrices[2 * row, index] = entry.real
                matrices[2 * row + 1, index] = entry.imag
    return matrices


def solve_in_place(system: Array) -> tuple[Array, Array]:
    """For the matrices [A | B], gives A⁻¹B and the determinant of A."""
    size = len(system)
    for k in range(size - 1):
        mirror, rest = system[k:, k], system[k:, k + 1 :]
        length = np.copysign(np.sqrt(np.einsum("i...,i...", mirror, mirror)), mirror[0])
        mirror[0] += length
        along = np.einsum("i...,ij...->j...", mirror, rest) / (length * mirror[0])
        rest -= mirror[:, None] * along
        mirror[0] = -length
    solution = system[:, size:]
    for k in reversed(range(size)):
        solution[k] /= system[k, k]
        solution[:k] -= system[:k, k, None] * solution[k]
    diagonal = np.arange(size)
    return solution, system[diagonal, diagonal].prod(axis=0) * (-1) ** (size - 1)
