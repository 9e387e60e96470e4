"""Many small linear systems at once, as arrays of the shape (row, column, variants, angles).

LAPACK would visit them one by one, and refuse them all if one were singular. QR decomposition by
Householder reflections needs no pivoting, so each step serves every system, and a singular one
gives NaN.
"""

from collections.abc import Sequence

import numpy as np

from kinematics.arrays import Array, Numbers


def as_matrices(columns: Sequence[Sequence[Numbers]], spare: int = 0) -> Array:
    """Stack columns of complex entries into real matrices, with `spare` columns of zeros after.

    Each entry gives two rows, its x and its y.
    """
    shapes = {
        entry.shape for column in columns for entry in column if isinstance(entry, np.ndarray)
    }
    batch_shape = np.broadcast_shapes((1, 1), *shapes)
    matrices = np.zeros((2 * len(columns[0]), len(columns) + spare, *batch_shape))
    for index, column in enumerate(columns):
        for row, entry in enumerate(column):
            if isinstance(entry, np.ndarray) or entry != 0:
                matrices[2 * row, index] = entry.real
                matrices[2 * row + 1, index] = entry.imag
    return matrices


def solve_in_place(system: Array) -> tuple[Array, Array]:
    """For the matrices [A | B], give A⁻¹B and the determinant of A. This overwrites `system`."""
    size = len(system)
    # Make A upper triangular: each reflection clears one column below the diagonal.
    for column in range(size - 1):
        normal = system[column:, column]  # becomes the normal of the mirror
        rest = system[column:, column + 1 :]
        length = np.copysign(np.sqrt(np.einsum("i...,i...", normal, normal)), normal[0])
        normal[0] += length
        along_normal = np.einsum("i...,ij...->j...", normal, rest) / (length * normal[0])
        rest -= normal[:, None] * along_normal
        system[column, column] = -length

    # Back substitution.
    solution = system[:, size:]
    for row in reversed(range(size)):
        solution[row] /= system[row, row]
        solution[:row] -= system[:row, row, None] * solution[row]

    diagonal = np.arange(size)
    sign = (-1) ** (size - 1)  # each reflection has changed it
    return solution, system[diagonal, diagonal].prod(axis=0) * sign
