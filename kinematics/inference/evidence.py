"""The score of one hypothesis: the log of its marginal likelihood, also called its evidence.

Near a hypothesis the model is taken as linear in the weights of all the terms:

    readings = basis @ weights + noise,   with normal priors on the weights and normal noise

The weights then integrate out exactly, which for the true model is Laplace's method. The sizes of
the errors are estimated by MacKay's fixed-point rule, as in Bayesian ridge regression, and outliers
are found by leaving each point out in turn.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array
from kinematics.inference.error_model import ErrorModel
from kinematics.inference.gauge_errors import Prediction
from kinematics.inference.hypothesis import Hypothesis, Key, TermKind

# The sizes of the errors are updated until none changes by this share, or this many times.
STD_TOLERANCE = 0.03
MAX_STD_UPDATES = 14

# About one reading in fifty is misread. Its error then follows a Cauchy distribution of this
# scale, in mm or degrees, which covers a slip of a tenth as well as one of whole turns of the hand.
OUTLIER_PROBABILITY = 0.02
OUTLIER_SCALE = 0.4
# A gauge may have one outlier from its 8th point on, and another for every 12 more. Beyond that,
# leaving points out would hide a wrong model.
POINTS_FOR_FIRST_OUTLIER = 8
POINTS_PER_OUTLIER = 12

# Beyond this squared residual, that of 3.5 standard deviations, `Posterior.cost` grows only slowly.
ROBUST_SQUARE = 12.0
MIN_FREEDOM = 1e-9  # keeps a point that alone fixes a weight from a division by zero

# These may be large without casting doubt on a hypothesis: the fitter is told of them, or
# `goodness_of_fit.py` judges them by a rule of their own.
MAY_BE_LARGE = (
    TermKind.MOVE,
    TermKind.BEFORE,
    TermKind.PLAY,
    TermKind.GAUGE_NOISE,
    TermKind.MOVE_ERROR,
    TermKind.BLUNDER,
    TermKind.SPOT_NOISE,
)


class Linearisation(NamedTuple):
    """The model to first order about one hypothesis. It also serves for others close by."""

    hypothesis: Hypothesis
    prediction: Prediction
    jacobian: Array  # (points, settings), by the model's `names`


def linearise(
    model: ErrorModel, hypothesis: Hypothesis, prediction: Prediction | None = None
) -> Linearisation:
    """Linearise the model about a hypothesis. Pass its `prediction` if that is at hand."""
    prediction = prediction or model.predict(hypothesis)
    return Linearisation(hypothesis, prediction, model.jacobian(hypothesis, prediction))


@dataclass(frozen=True, eq=False)
class Posterior:
    """What the readings say under one hypothesis: its score, and the weights of all the terms."""

    hypothesis: Hypothesis  # with the most probable weights
    score: float  # the log marginal likelihood; a ranking adds the log prior probability
    linearisation: Linearisation  # from which this was worked out
    stds: dict[Key, float]  # the estimated size of each term and noise
    prior_conflict: float  # the score lost because errors had to be larger than is usual
    # These are (points,).
    residual: Array  # the readings less what is predicted
    variance: Array  # of the noise
    outlier: Array
    used: Array  # neither an outlier, nor at an end stop
    # These go by weight, with the terms side by side.
    basis: Array  # (points, weights)
    columns: dict[Key, slice]  # where each term's weights stand
    covariance: Array  # (weights, weights)
    prior: tuple[Array, Array]  # the mean and the standard deviation of each weight

    def cost(self, residual: Array, weights: Array, prediction: Prediction) -> float:
        """Give the negative log posterior density of other weights, but for a constant.

        The sizes of the errors and the outliers stay as they are. A jam costs infinitely much.
        """
        noises = prediction.noises.items()
        variance = sum(self.stds[key] ** 2 * noise.basis for key, noise in noises)
        squares = residual**2 / variance
        # One point at the edge of a dwell must not hold back a step that suits all the others.
        excess = np.log(np.maximum(squares / ROBUST_SQUARE, 1))
        squares = np.minimum(squares, ROBUST_SQUARE) + ROBUST_SQUARE * excess
        mean, std = self.prior
        of_readings = (squares + np.log(variance)) @ self.used
        of_weights = np.sum(((weights - mean) / std) ** 2)
        return float(np.nan_to_num((of_readings + of_weights) / 2, nan=np.inf))

    def std_of(self, *keys: Key) -> float:
        """Give the standard deviation of a term with one weight, or of the sum of several."""
        return float(np.sqrt(abs(self._covariance_of(keys).sum())))

    def correlation(self, *keys: Key) -> Array:
        """Give the correlation matrix of terms that have one weight each."""
        covariance = self._covariance_of(keys)
        variances = np.diag(covariance)
        return np.asarray(covariance / np.sqrt(np.outer(variances, variances)))

    def _covariance_of(self, keys: tuple[Key, ...]) -> Array:
        columns = [self.columns[key].start for key in keys]
        return np.asarray(self.covariance[np.ix_(columns, columns)])

    @property
    def predictive_std(self) -> Array:
        """The standard deviation of a further reading at each point."""
        fit_variance = ((self.basis @ self.covariance) * self.basis).sum(axis=1)
        return np.asarray(np.sqrt(self.variance + fit_variance))

    def information(self, jacobian: Array) -> Array:
        """Give the Fisher information about further moves, with all the errors integrated out.

        `jacobian` is (points, moves), and the result (moves, moves). It is Jᵀ·C⁻¹·J for the
        covariance C of the readings, by Woodbury's identity.
        """
        weighted = jacobian * (self.used / self.variance)[:, None]
        shared = self.basis.T @ weighted
        return np.asarray(jacobian.T @ weighted - shared.T @ self.covariance @ shared)


def marginal_likelihood(
    model: ErrorModel,
    linearisation: Linearisation,
    names: tuple[str, ...] | None = None,
    std_updates: int = MAX_STD_UPDATES,
) -> Posterior:
    """Score a hypothesis and find its posterior, as if the model were linear.

    The hypothesis is that of the linearisation, or the same with the settings `names` off instead.
    With no `std_updates`, every error keeps its usual size.
    """
    if names is not None:
        hypothesis = model.with_free(linearisation.hypothesis, names)
        linearisation = linearisation._replace(hypothesis=hypothesis)
    problem = _Regression(model, linearisation)
    stds = problem.starting_stds()
    outlier = model.suspect & problem.off_stop

    for update in range(std_updates + 1):
        solution = _RegressionSolution(problem, stds, outlier)
        if update == std_updates:
            break
        stds = solution.updated_stds()
        # The first solution has the usual sizes, and by those an inlier may look odd.
        if update > 0:
            outlier = _updated_outliers(model, outlier, solution.outlier_log_odds())
            stds_settled = np.abs(stds / solution.stds - 1).max() < STD_TOLERANCE
            if stds_settled and (outlier == solution.outlier).all():
                break
    return solution.posterior()


def flat_weights(hypothesis: Hypothesis, columns: dict[Key, slice]) -> Array:
    """Put the weights of a hypothesis in one vector, in the order of `columns`."""
    parts = [
        hypothesis.weights.get(key, np.zeros(span.stop - span.start))
        for key, span in columns.items()
    ]
    return np.concatenate(parts)


class _Regression:
    """The linear problem: target = basis @ (weights − their prior means) + noise.

    Arrays that go by error have an entry for each term, and then one for each noise.
    """

    def __init__(self, model: ErrorModel, linearisation: Linearisation) -> None:
        hypothesis, prediction, jacobian = linearisation
        terms = prediction.terms | model.setting_terms(hypothesis, jacobian)
        errors = terms | prediction.noises
        self.linearisation = linearisation
        self.off_stop = model.stopped == 0
        self.term_count = len(terms)

        # By error.
        self.keys = list(errors)
        priors = np.array([error.prior for error in errors.values()])
        self.usual_std, self.prior_count, self.max_std, means = priors.T

        # By weight.
        widths = [term.basis.shape[1] for term in terms.values()]
        starts = np.cumsum([0, *widths])
        self.columns = {key: slice(*starts[index : index + 2]) for index, key in enumerate(terms)}
        self.term_of_weight = np.repeat(np.arange(len(terms)), widths)
        self.prior_mean = means[self.term_of_weight]

        # By point. The prediction holds the present weights, so their effect is put back.
        self.basis = np.hstack([term.basis for term in terms.values()])
        factors = [noise.basis for noise in prediction.noises.values()]
        self.noise_factors = np.array(factors).reshape(len(factors), len(model.value))
        from_mean = flat_weights(hypothesis, self.columns) - self.prior_mean
        self.target = model.value - prediction.value + self.basis @ from_mean

    def starting_stds(self) -> Array:
        """The usual sizes, but wide enough for the moves that the hypothesis already has."""
        stds = self.usual_std.copy()
        for index, key in enumerate(self.keys):
            if key[0] == TermKind.MOVE:
                stds[index] = np.hypot(stds[index], self.linearisation.hypothesis.weight(*key))
        return np.asarray(stds)


class _RegressionSolution:
    """The normal posterior of the weights, for given sizes of the errors and given outliers.

    It works in *unit weights*: each weight less its prior mean, over its prior deviation. Their
    prior is the standard normal, so the normal equations are those of ridge regression.
    """

    def __init__(self, problem: _Regression, stds: Array, outlier: Array) -> None:
        self.problem = problem
        self.stds = stds
        self.outlier = outlier
        self.used = ~outlier & problem.off_stop
        self.weight_stds = stds[problem.term_of_weight]
        self.variance = stds[problem.term_count :] ** 2 @ problem.noise_factors
        self.precision = self.used / self.variance

        design = problem.basis * self.weight_stds
        self.hessian = design.T @ (design * self.precision[:, None]) + np.eye(design.shape[1])
        self.unit_covariance = _balanced_inverse(self.hessian)
        self.unit_weights = self.unit_covariance @ (design.T @ (self.precision * problem.target))
        self.residual = problem.target - design @ self.unit_weights

        # At each point: the variance of the fitted value, and 1 − the point's leverage.
        self.fit_variance = ((design @ self.unit_covariance) * design).sum(axis=1)
        self.freedom = np.maximum(1 - self.fit_variance * self.precision, MIN_FREEDOM)

    def _squares_and_counts(self) -> tuple[Array, Array]:
        """For each error: its sum of squares in units of its present size, and how many it sums.

        A term's count is the number of its weights that the readings determine (MacKay's γ).
        A noise's count is its share of the degrees of freedom that the fit leaves.
        """
        problem = self.problem
        noise_variances = self.stds[problem.term_count :, None] ** 2 * problem.noise_factors
        term_squares = np.bincount(problem.term_of_weight, self.unit_weights**2, problem.term_count)
        term_counts = np.bincount(
            problem.term_of_weight, 1 - np.diag(self.unit_covariance), problem.term_count
        )
        noise_squares = noise_variances @ (self.precision * self.residual) ** 2
        noise_counts = noise_variances @ (self.precision * self.freedom)
        return np.append(term_squares, noise_squares), np.append(term_counts, noise_counts)

    def updated_stds(self) -> Array:
        """MacKay's update: pool each error's squares with those of its prior's earlier cases."""
        problem = self.problem
        squares, counts = self._squares_and_counts()
        pooled = problem.prior_count * problem.usual_std**2 + self.stds**2 * squares
        stds = np.sqrt(pooled / (problem.prior_count + counts))
        return np.asarray(np.minimum(stds, problem.max_std))

    def _left_out_residual(self) -> Array:
        """Each point's residual from a fit to all the others."""
        return np.asarray(self.residual / self.freedom)

    def _log_density_as_outlier(self) -> Array:
        """For each point, the log of: the probability of an outlier, times its Cauchy density."""
        peak = OUTLIER_PROBABILITY / np.pi * OUTLIER_SCALE
        return np.asarray(np.log(peak / (OUTLIER_SCALE**2 + self._left_out_residual() ** 2)))

    def outlier_log_odds(self) -> Array:
        """The log odds that each point is an outlier, and not what the others predict."""
        variance = np.where(
            self.used, self.variance / self.freedom, self.variance + self.fit_variance
        )
        squares = self._left_out_residual() ** 2 / variance
        log_density_as_sound = -(squares + np.log(2 * np.pi * variance)) / 2
        return np.asarray(self._log_density_as_outlier() - log_density_as_sound)

    def _std_penalties(self) -> Array:
        """For each error, the log prior density that its size loses against the usual size."""
        usual, stds = self.problem.usual_std, self.stds
        per_case = np.log(stds / usual) + ((usual / stds) ** 2 - 1) / 2
        return np.asarray(self.problem.prior_count * per_case)

    def _score(self) -> float:
        """The log marginal likelihood."""
        of_outliers = self._log_density_as_outlier()[self.outlier].sum()
        misfit = (self.precision @ self.residual**2 + self.unit_weights @ self.unit_weights) / 2
        # The Occam factor: each weight that the readings must pin down costs score.
        occam = np.linalg.slogdet(self.hessian)[1] / 2
        normalisation = np.log(2 * np.pi * self.variance[self.used]).sum() / 2
        score = of_outliers - misfit - (occam + normalisation) - self._std_penalties().sum()
        return float(np.nan_to_num(score, nan=-np.inf))

    def _prior_conflict(self) -> float:
        """The score lost by errors that are larger than usual, or want to pass their bound."""
        problem = self.problem
        squares, counts = self._squares_and_counts()
        above_usual = self._std_penalties() * (self.stds > problem.usual_std)
        beyond_bound = np.maximum(squares - counts, 0) / 2 * (self.stds == problem.max_std)
        counted = np.array([key[0] not in MAY_BE_LARGE for key in problem.keys])
        return float((above_usual + beyond_bound) @ counted)

    def posterior(self) -> Posterior:
        """Give the result, with the weights in their own units."""
        problem = self.problem
        weights = problem.prior_mean + self.weight_stds * self.unit_weights
        by_term = {key: weights[span] for key, span in problem.columns.items()}
        return Posterior(
            hypothesis=replace(problem.linearisation.hypothesis, weights=by_term),
            score=self._score(),
            linearisation=problem.linearisation,
            stds=dict(zip(problem.keys, self.stds, strict=True)),
            prior_conflict=self._prior_conflict(),
            residual=self.residual,
            variance=self.variance,
            outlier=self.outlier,
            used=self.used,
            basis=problem.basis,
            columns=problem.columns,
            covariance=self.unit_covariance * self.weight_stds * self.weight_stds[:, None],
            prior=(problem.prior_mean, self.weight_stds),
        )


def _balanced_inverse(matrix: Array) -> Array:
    """Invert with the diagonal scaled to 1, or the gauge's zero would drown the other terms."""
    scale = np.diag(matrix) ** -0.5
    return np.asarray(np.linalg.inv(matrix * scale * scale[:, None]) * scale * scale[:, None])


def _updated_outliers(model: ErrorModel, known: Array, log_odds: Array) -> Array:
    """Keep the outliers that still look so, and add at most one for each gauge.

    They come one at a time, as an outlier makes its neighbours look odd too. A folded log gets
    none, since its points are means from which the outliers were already left out.
    """
    outlier = known & (log_odds > 0)
    for gauge, points in zip(model.gauges, model.slices, strict=True):
        odds = np.where(known[points] | (gauge.stopped != 0), 0, log_odds[points])
        allowed = 1 + (len(odds) - POINTS_FOR_FIRST_OUTLIER) // POINTS_PER_OUTLIER
        if outlier[points].sum() < allowed and odds.max() > 0 and not gauge.folded:
            outlier[points.start + odds.argmax()] = True
    return np.asarray(outlier)
