"""A follower's whole turn from a table of measured lift, smoothed so that its rates are usable.

The curve is a periodic quintic spline with a penalty on its fourth derivative, which gives truer
peaks of acceleration than one on the jerk. The readings themselves decide how heavy that penalty
is, by restricted maximum likelihood.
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
PENALTIES = np.logspace(-6, 11, 171)
# In a shorter table a quick rise looks like scatter. There the curve keeps as close to the readings
# as a gauge can be read: to this share of the stroke, as a root mean square.
LONG_TABLE, CLOSE = 180, 0.002
STRAY = 0.01  # of the stroke


class MeasuredLift:
    """Angles are in radians. The travel counts from the smoothed lift at angle 0."""

    def __init__(self, angle: Array, lift: Array) -> None:
        cell, share = _cells(angle)
        basis = np.zeros((len(angle), KNOTS))
        np.put_along_axis(basis, _reaching(cell), share[:, None] ** np.arange(6) @ PIECES.T, axis=1)
        level = lift - lift.mean()
        self._basis, self._level = basis, level
        weights = _smoothed(
            basis, level, CLOSE * np.ptp(lift) if len(lift) < LONG_TABLE else np.inf
        )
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

    def stray(self) -> int | None:
        """A reading that lies far off the curve through all the others, while those keep to it."""
        basis, level = self._basis, self._level
        misses = np.abs(level - basis @ _smoothed(basis, level))
        others = np.arange(len(level)) != (worst := int(misses.argmax()))
        without = np.abs(level - basis @ _smoothed(basis[others], level[others]))
        alone = without[others].max() < misses[worst] / 5
        return worst if alone and misses[worst] > STRAY * np.ptp(level) else None

    def breaks(self) -> list[float]:
        return []


def _cells(angle: Array) -> tuple[Array, Array]:
    cell, share = np.divmod(np.nan_to_num(angle) * (KNOTS / TURN), 1)
    return cell.astype(int) % KNOTS, share


def _reaching(cell: Array) -> Array:
    return np.asarray((cell[:, None] + np.arange(6)) % KNOTS)


def _smoothed(basis: Array, lift: Array, most_scatter: float = np.inf) -> Array:
    """The weight of each B-spline. One decomposition serves every trial penalty."""
    step = np.roll(np.eye(KNOTS), 1, axis=1) - np.eye(KNOTS)
    snap = np.linalg.matrix_power(step, 4)
    misfit, roughness = basis.T @ basis, snap.T @ snap
    whitening = np.linalg.inv(np.linalg.cholesky(misfit + roughness))
    rough, modes = np.linalg.eigh(whitening @ roughness @ whitening.T)
    rough, modes = rough.clip(0, 1)[:, None], whitening.T @ modes
    scales = 1 - rough + rough * PENALTIES
    weights = modes @ ((modes.T @ (basis.T @ lift))[:, None] / scales)
    squares = ((lift[:, None] - basis @ weights) ** 2).sum(axis=0)
    too_smooth = squares > max(len(lift) * most_scatter**2, squares[0])
    squares += PENALTIES * ((snap @ weights) ** 2).sum(axis=0)
    unlikely = (len(lift) - 1) * np.log(squares + 1e-300) + np.log(scales).sum(axis=0)
    unlikely -= (KNOTS - 1) * np.log(PENALTIES)
    return np.asarray(weights[:, np.where(too_smooth, np.inf, unlikely).argmin()])
