"""A follower's whole turn from a table of measured lift, smoothed so that its rates are usable.

The curve is a periodic quintic spline with a penalty on its jerk. The readings themselves decide
how heavy that penalty is, by restricted maximum likelihood.
"""

import numpy as np

from kinematics.arrays import TURN, Array
from kinematics.jet import Jet

KNOTS = 180
# The six quintic B-splines that reach into one cell, in rising powers of the share of that cell.
PIECES = np.array(
    [
        [1, -5, 10, -10, 5, -1],
        [26, -50, 20, 20, -20, 5],
        [66, 0, -60, 0, 30, -10],
        [26, 50, 20, -20, -20, 10],
        [1, 5, 10, 10, 5, -5],
        [0, 0, 0, 0, 0, 1],
    ]
) / 120  # fmt: skip
PENALTIES = np.logspace(-6, 9, 151)


class MeasuredLift:
    """Angles are in radians. The travel counts from the smoothed lift at angle 0."""

    def __init__(self, angle: Array, lift: Array) -> None:
        cell, share = _cells(angle)
        basis = np.zeros((len(angle), KNOTS))
        np.put_along_axis(basis, _reaching(cell), share[:, None] ** np.arange(6) @ PIECES.T, axis=1)
        level = lift - lift.mean()
        weights = _smoothed(basis, level)
        self.departures: Array = level - basis @ weights  # of each reading from the curve
        self._powers = (weights[_reaching(np.arange(KNOTS))] @ PIECES).T
        self._powers[0] -= self._powers[0, 0]

    def travel(self, angle: Array) -> Jet:
        cell, share = _cells(angle)
        value, first, second = np.zeros((3, *share.shape))
        for power in self._powers[::-1]:  # Horner's scheme, with its derivatives
            second, first = second * share + 2 * first, first * share + value
            value = value * share + power[cell]
        return Jet(value, first * (KNOTS / TURN), second * (KNOTS / TURN) ** 2)

    def breaks(self) -> list[float]:
        return []


def _cells(angle: Array) -> tuple[Array, Array]:
    cell, share = np.divmod(np.nan_to_num(angle) * (KNOTS / TURN), 1)
    return cell.astype(int) % KNOTS, share


def _reaching(cell: Array) -> Array:
    return np.asarray((cell[:, None] + np.arange(6)) % KNOTS)


def _smoothed(basis: Array, lift: Array) -> Array:
    """The weight of each B-spline. One decomposition serves every trial penalty."""
    step = np.roll(np.eye(KNOTS), 1, axis=1) - np.eye(KNOTS)
    jerk = np.linalg.matrix_power(step, 3)
    misfit, roughness = basis.T @ basis, jerk.T @ jerk
    whitening = np.linalg.inv(np.linalg.cholesky(misfit + roughness))
    rough, modes = np.linalg.eigh(whitening @ roughness @ whitening.T)
    rough, modes = rough.clip(0, 1)[:, None], whitening.T @ modes
    scales = 1 - rough + rough * PENALTIES
    weights = modes @ ((modes.T @ (basis.T @ lift))[:, None] / scales)
    squares = ((lift[:, None] - basis @ weights) ** 2).sum(axis=0)
    squares += PENALTIES * ((jerk @ weights) ** 2).sum(axis=0)
    unlikely = (len(lift) - 1) * np.log(squares + 1e-300) + np.log(scales).sum(axis=0)
    return np.asarray(weights[:, (unlikely - (KNOTS - 1) * np.log(PENALTIES)).argmin()])
