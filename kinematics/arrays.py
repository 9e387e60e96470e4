"""The conventions for arrays, and the small operations on them that every folder uses.

Shapes broadcast to (variants, angles), where a variant is one set of settings in a batch. What
does not vary stays a plain number. A point or vector of the plane is the complex number x + iy, so
multiplying it by a unit vector rotates it.
"""

import cmath
from typing import Any, TypeAlias

import numpy as np
from numpy import ndarray
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
# A plain number where nothing varies, otherwise an array. NumPy's stubs cannot follow that mix.
Numbers: TypeAlias = Any

TURN = 2 * np.pi  # in radians
DEGREE = np.pi / 180  # in radians
BESIDE = 1e-8  # radians between a break in a curve and the sample on either side of it


def unit(angle: Numbers) -> Numbers:
    """Give the vector of length 1 at an angle in radians."""
    if not isinstance(angle, ndarray):
        return cmath.rect(1, angle)
    vector = np.empty(angle.shape, dtype=complex)
    np.cos(angle, out=vector.real)
    np.sin(angle, out=vector.imag)
    return vector


def plus(first: Numbers, second: Numbers) -> Numbers:
    """Add, but skip the work if a term is a plain 0.

    Plain zeros and ones are common in a linkage, and each one spotted saves a pass over an array.
    The result may be one of the arguments itself, so do not change it in place.
    """
    if type(first) is not ndarray and first == 0:
        return second
    if type(second) is not ndarray and second == 0:
        return first
    return first + second


def minus(first: Numbers, second: Numbers) -> Numbers:
    """Subtract, but skip the work if the second term is a plain 0. See `plus`."""
    if type(second) is not ndarray and second == 0:
        return first
    return first - second


def times(first: Numbers, second: Numbers) -> Numbers:
    """Multiply, but skip the work if a factor is a plain 0 or 1. See `plus`."""
    if type(first) is not ndarray:
        first, second = second, first
    if type(second) is ndarray:
        return first * second
    if second == 1:
        return first
    if second == 0:
        return second
    return first * second


def half_turn(degrees: Numbers) -> Array:
    """Bring angles into the range from −180° to 180°."""
    return np.asarray((degrees + 180) % 360 - 180)


def dot(first: Numbers, second: Numbers) -> Numbers:
    """Give the scalar product of two vectors."""
    return (first.conjugate() * second).real


def cross(first: Numbers, second: Numbers) -> Numbers:
    """Give the cross product of two vectors: positive if the second points left of the first."""
    return (first.conjugate() * second).imag


def packed(mask: Array) -> tuple[Array, Array]:
    """List the true columns of each row of a mask, as one rectangular array.

    Short rows are padded with column 0. The second array is false for that padding.

    >>> columns, is_real = packed(np.array([[False, True, True], [False, False, True]]))
    >>> columns.tolist(), is_real.tolist()
    ([[1, 2], [2, 0]], [[True, True], [True, False]])
    """
    counts = mask.sum(axis=1, keepdims=True)
    is_real = np.arange(max(counts.max(), 1)) < counts
    columns = np.zeros(is_real.shape, dtype=int)
    columns[is_real] = mask.nonzero()[1]
    return columns, is_real


def pick(values: Array, columns: Array) -> Array:
    """Take from each row of `values` the columns that the same row of `columns` lists.

    If either has a single row, that serves every row of the other.
    """
    return np.take_along_axis(values, columns, axis=1)
