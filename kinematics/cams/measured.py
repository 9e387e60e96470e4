"""A follower's whole turn from a table of measured lift, smoothed so that its rates are usable.

The curve is a periodic quintic spline with a penalty on its fourth derivative (a P-spline), which
gives truer peaks of acceleration than a penalty on the jerk. The readings themselves decide how
heavy that penalty is, by restricted maximum likelihood (REML).
"""

import numpy as np

from kinematics.arrays import TURN, Array
from kinematics.jet import Jet

KNOTS = 180  # so a cell, from one knot to the next, is 2°
# The six quintic B-splines that reach into one cell, in rising powers of the share of that cell.
B_SPLINES = (
    np.array(
        [
            [1, -5, 10, -10, 5, -1],
            [26, -50, 20, 20, -20, 5],
            [66, 0, -60, 0, 30, -10],
            [26, 50, 20, -20, -20, 10],
            [1, 5, 10, 10, 5, -5],
            [0, 0, 0, 0, 0, 1],
        ]
    )
    / 120
)
PENALTIES = np.logspace(-6, 11, 171)  # the weights that are tried, ten to a decade
# In a table of fewer rows, a quick rise looks like scatter. There the curve keeps as close to the
# readings as a gauge can be read: to this share of the stroke, as a root mean square.
LONG_TABLE = 180
MAX_SCATTER_SHARE = 0.002
# An outlier is off by more than this share of the stroke, and this many times as far as any other
# reading is once the outlier is left out. Both were chosen by trial.
MIN_OUTLIER_SHARE = 0.01
MIN_OUTLIER_RATIO = 5


class MeasuredLift:
    """The smooth curve through readings of `lift` at shaft angles in radians, both flat arrays.

    `residuals` has each reading less the curve.
    """

    def __init__(self, angle: Array, lift: Array) -> None:
        self._basis = _basis_at(angle)
        self._centred_lift = lift - lift.mean()
        max_scatter = MAX_SCATTER_SHARE * np.ptp(lift) if len(lift) < LONG_TABLE else np.inf
        weights = _fit_spline(self._basis, self._centred_lift, max_scatter)
        self.residuals: Array = self._centred_lift - self._basis @ weights
        # The polynomial of each cell: (rising powers, cells).
        self._coefficients = (weights[_splines_in(np.arange(KNOTS))] @ B_SPLINES).T
        self._coefficients[0] -= self._coefficients[0, 0]

    def travel(self, angle: Array) -> Jet:
        """Give the lift at shaft angles in radians, counted from the smoothed lift at angle 0."""
        cell, share = _locate(angle)
        value, first, second = np.zeros((3, *share.shape))
        for coefficient in self._coefficients[::-1]:  # Horner's scheme, with its derivatives
            second = second * share + 2 * first
            first = first * share + value
            value = value * share + coefficient[cell]
        cells_per_radian = KNOTS / TURN
        return Jet(value, first * cells_per_radian, second * cells_per_radian**2)

    def find_outlier(self) -> int | None:
        """Give the index of a reading that lies far off a curve to which all the others keep."""
        basis = self._basis
        lift = self._centred_lift
        errors = np.abs(lift - basis @ _fit_spline(basis, lift))
        worst = int(errors.argmax())
        others = np.arange(len(lift)) != worst
        errors_without = np.abs(lift - basis @ _fit_spline(basis[others], lift[others]))
        stands_alone = errors_without[others].max() < errors[worst] / MIN_OUTLIER_RATIO
        is_large = errors[worst] > MIN_OUTLIER_SHARE * np.ptp(lift)
        return worst if stands_alone and is_large else None

    def breaks(self) -> list[float]:
        """Give the angles at which the curve is not smooth. It has none."""
        return []


def _locate(angle: Array) -> tuple[Array, Array]:
    """Give the cell that holds each angle, and the share of that cell that lies before it."""
    cell, share = np.divmod(np.nan_to_num(angle) * (KNOTS / TURN), 1)
    return cell.astype(int) % KNOTS, share


def _splines_in(cell: Array) -> Array:
    """Give the indices of the six B-splines that reach into each cell."""
    return np.asarray((cell[:, None] + np.arange(6)) % KNOTS)


def _basis_at(angle: Array) -> Array:
    """Give the value of every B-spline at each angle: (angles, `KNOTS`)."""
    cell, share = _locate(angle)
    powers = share[:, None] ** np.arange(6)
    basis = np.zeros((len(angle), KNOTS))
    np.put_along_axis(basis, _splines_in(cell), powers @ B_SPLINES.T, axis=1)
    return basis


def _fit_spline(basis: Array, lift: Array, max_scatter: float = np.inf) -> Array:
    """Give the weight of each B-spline, for the likeliest penalty that keeps within `max_scatter`.

    With the basis B and the fourth difference D, the weights for a penalty λ solve
    (BᵀB + λ·DᵀD)·weights = Bᵀ·lift.
    """
    difference = np.roll(np.eye(KNOTS), 1, axis=1) - np.eye(KNOTS)
    fourth_difference = np.linalg.matrix_power(difference, 4)
    data_matrix = basis.T @ basis
    penalty_matrix = fourth_difference.T @ fourth_difference

    # Make both matrices diagonal at once, so that one decomposition serves every penalty. In its
    # modes, the penalty matrix is `roughness` and the data matrix is 1 − `roughness`.
    whitening = np.linalg.inv(np.linalg.cholesky(data_matrix + penalty_matrix))
    roughness, modes = np.linalg.eigh(whitening @ penalty_matrix @ whitening.T)
    roughness = roughness.clip(0, 1)[:, None]
    modes = whitening.T @ modes
    diagonals = 1 - roughness + roughness * PENALTIES  # (modes, penalties)
    weights = modes @ ((modes.T @ (basis.T @ lift))[:, None] / diagonals)

    squares = ((lift[:, None] - basis @ weights) ** 2).sum(axis=0)
    too_smooth = squares > max(len(lift) * max_scatter**2, squares[0])

    # The REML criterion: −2 times the log likelihood, but for a constant.
    penalised = squares + PENALTIES * ((fourth_difference @ weights) ** 2).sum(axis=0)
    criterion = (len(lift) - 1) * np.log(penalised + 1e-300)  # a level table fits exactly
    criterion += np.log(diagonals).sum(axis=0)
    criterion -= (KNOTS - 1) * np.log(PENALTIES)
    return np.asarray(weights[:, np.where(too_smooth, np.inf, criterion).argmin()])
