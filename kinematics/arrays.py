"""Array conventions: shapes broadcast to (variants, angles), and points are complex numbers."""

import cmath
from typing import Any, TypeAlias

import numpy as np
from numpy import ndarray
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
# A plain number where nothing varies, otherwise an array. NumPy's stubs cannot follow that mix.
Numbers: TypeAlias = Any

TURN = 2 * np.pi
DEGREE = np.pi / 180
BESIDE = 1e-8  # radians between a break and the sample on either side of it


def unit(angle: Numbers) -> Numbers:
    """The vector of length 1 at an angle in radians."""
    if not isinstance(angle, ndarray):
        return cmath.rect(1, angle)
    vector = np.empty(angle.shape, dtype=complex)
    np.cos(angle, out=vector.real)
    np.sin(angle, out=vector.imag)
    return vector


def plus(first: Numbers, second: Numbers) -> Numbers:
    """Plain zeros and ones are common, and each one spotted saves a pass over an array."""
    if type(first) is not ndarray and first == 0:
        return second
    return first if type(second) is not ndarray and second == 0 else first + second


def minus(first: Numbers, second: Numbers) -> Numbers:
    return first if type(second) is not ndarray and second == 0 else first - second


def times(first: Numbers, second: Numbers) -> Numbers:
    if type(first) is not ndarray:
        first, second = second, first
    if type(second) is ndarray:
        return first * second
    return first if second == 1 else second if second == 0 else first * second


def half_turn(degrees: Numbers) -> Array:
    """The same angles, from −180° to 180°."""
    return np.asarray((degrees + 180) % 360 - 180)


def dot(first: Numbers, second: Numbers) -> Numbers:
    return (first.conjugate() * second).real


def cross(first: Numbers, second: Numbers) -> Numbers:
    return (first.conjugate() * second).imag


def packed(mask: Array) -> tuple[Array, Array]:
    """Each row's true columns, moved to the left: the columns, and which of them are real.

    >>> packed(np.array([[False, True, True], [False, False, True]]))[0].tolist()
    [[1, 2], [2, 0]]
    """
    counts = mask.sum(axis=1, keepdims=True)
    real = np.arange(max(counts.max(), 1)) < counts
    columns = np.zeros(real.shape, dtype=int)
    columns[real] = mask.nonzero()[1]
    return columns, real


def pick(values: Array, columns: Array) -> Array:
    """Each row's own columns. A single row of either serves every row of the other."""
    return np.take_along_axis(values, columns, axis=1)
