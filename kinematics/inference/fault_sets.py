"""Which settings are off, if any number may be: a spike-and-slab posterior, and draws from it.

The job is fitted once, with a wide prior (the slab) on the fault of every adjustment. That a
setting has no fault (the spike) is then the same normal posterior, conditioned on its fault being
zero. The odds of that follow from the Savage-Dickey ratio: the posterior density at zero, over the
prior density there. So every set of faults is weighed without a further fit.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array
from kinematics.inference.evidence import Posterior, flat_weights
from kinematics.inference.hypothesis import Key, TermKind

# All sets of up to ten settings are weighed. Beyond that they are thinned out by resampling.
MAX_SETS = 1024
DRAW_JITTER = 1e-8  # the same for a whole covariance, whose inversion has lost more digits
SETS_IN_MEAN = 32
JITTER = 1e-12  # of a variance, which keeps rounding from making it zero or negative


class FaultSets(NamedTuple):
    """Sets of settings that are off, as (sets, settings) of booleans, and their probabilities."""

    is_off: Array
    probability: Array

    def marginals(self) -> Array:
        """Give the probability that each setting is off."""
        return np.asarray(self.probability @ self.is_off)


def weigh_fault_sets(
    mean: Array, covariance: Array, prior_std: Array, prior_off: Array, random: np.random.Generator
) -> FaultSets:
    """Weigh the sets of faults, from the normal posterior in which all settings may be off.

    `prior_std` is each fault's prior deviation, and `prior_off` the probability that it is there.
    Each setting in turn splits every set in two: with its fault, and without.

    >>> random = np.random.default_rng(0)
    >>> mean, covariance = np.array([5.0, 0]), np.diag([0.25, 25])  # a clear fault, and no news
    >>> sets = weigh_fault_sets(mean, covariance, np.full(2, 5.0), np.full(2, 0.2), random)
    >>> sets.marginals().round(2).tolist()
    [1.0, 0.2]
    """
    means = (mean / prior_std)[None]
    covariances = (covariance / np.outer(prior_std, prior_std))[None]
    is_off = np.zeros((1, 0), dtype=bool)
    log_weights = np.zeros(1)
    for probability in prior_off:
        variance = np.maximum(covariances[:, 0, 0], JITTER)
        log_ratio = -(np.log(variance) + means[:, 0] ** 2 / variance) / 2
        gain = covariances[:, 1:, 0] / variance[:, None]
        means_without = means[:, 1:] - gain * means[:, :1]
        covariances_without = covariances[:, 1:, 1:] - gain[:, :, None] * covariances[:, :1, 1:]

        means = np.concatenate([means[:, 1:], means_without])
        covariances = np.concatenate([covariances[:, 1:, 1:], covariances_without])
        is_off = np.column_stack([np.tile(is_off, (2, 1)), np.repeat([True, False], len(is_off))])
        log_weights = np.concatenate(
            [log_weights + np.log(probability), log_weights + np.log1p(-probability) + log_ratio]
        )
        if len(log_weights) > MAX_SETS:
            kept, counts = _resample(_normalised(log_weights), MAX_SETS, random)
            means, covariances, is_off = means[kept], covariances[kept], is_off[kept]
            log_weights = np.log(counts)
    return FaultSets(is_off, _normalised(log_weights))


def with_few_faults(posterior: Posterior, prior_off: Mapping[Key, float]) -> Posterior:
    """Give the posterior with its weights at the mean of the mixture over all sets of faults.

    With every fault allowed, the best fit may lie far along a valley of settings that look alike.
    The true machine has few faults, so the model is linearised where the mixture lies.
    """
    if not prior_off:
        return posterior
    faults = [posterior.columns[key].start for key in prior_off]
    weights = flat_weights(posterior.hypothesis, posterior.columns)
    prior_std = posterior.prior[1][faults]
    covariance = posterior.covariance[np.ix_(faults, faults)]
    random = np.random.default_rng(0)
    probabilities = np.array(list(prior_off.values()))
    sets = weigh_fault_sets(weights[faults], covariance, prior_std, probabilities, random)

    change = np.zeros(len(weights))
    chosen, counts = _resample(sets.probability, SETS_IN_MEAN, random)
    for is_off, count in zip(sets.is_off[chosen], counts, strict=True):
        zero = np.array(faults)[~is_off]
        of_zero = covariance[np.ix_(~is_off, ~is_off)] + JITTER * np.diag(prior_std[~is_off] ** 2)
        shift = posterior.covariance[:, zero] @ np.linalg.solve(of_zero, weights[zero])
        change -= shift * (count / SETS_IN_MEAN)
    by_term = {key: (weights + change)[span] for key, span in posterior.columns.items()}
    hypothesis = replace(posterior.hypothesis, weights=by_term)
    residual = posterior.residual - posterior.basis @ change
    return replace(posterior, hypothesis=hypothesis, residual=residual)


def draw_weights(
    posterior: Posterior, prior_off: Mapping[Key, float], count: int, random: np.random.Generator
) -> dict[Key, Array]:
    """Draw the weights of the settings' terms from the mixture over all sets of faults.

    `prior_off` gives the prior probability of each term that may or may not be there. Each
    entry of the answer is (count, the term's width).
    """
    always_there = TermKind.BUILT, TermKind.MODEL, TermKind.BEFORE, TermKind.MOVE_ERROR
    keys = [*prior_off, *(key for key in posterior.columns if key[0] in always_there)]
    every_column = np.arange(len(posterior.covariance))
    columns = np.concatenate([every_column[posterior.columns[key]] for key in keys])
    mean = flat_weights(posterior.hypothesis, posterior.columns)[columns]
    prior_std = posterior.prior[1][columns]
    covariance = posterior.covariance[np.ix_(columns, columns)]

    faults = slice(len(prior_off))  # their terms stand first
    probabilities = np.array(list(prior_off.values()))
    sets = weigh_fault_sets(
        mean[faults], covariance[faults, faults], prior_std[faults], probabilities, random
    )
    scaled = covariance / np.outer(prior_std, prior_std)
    root = np.linalg.cholesky((scaled + scaled.T) / 2 + DRAW_JITTER * np.eye(len(mean)))
    draws = mean / prior_std + random.normal(size=(count, len(mean))) @ root.T
    chosen, counts = _resample(sets.probability, count, random)
    for is_off, rows in zip(sets.is_off[chosen], np.split(draws, counts.cumsum()), strict=False):
        _condition_on_zero(rows, scaled, np.flatnonzero(~is_off))

    widths = [len(every_column[posterior.columns[key]]) for key in keys]
    by_term = np.split(random.permutation(draws) * prior_std, np.cumsum(widths)[:-1], axis=1)
    return dict(zip(keys, by_term, strict=True))


def _condition_on_zero(draws: Array, covariance: Array, columns: Array) -> None:
    """Turn normal draws into ones in which these columns are zero, in place (Matheron's rule)."""
    of_columns = covariance[np.ix_(columns, columns)] + JITTER * np.eye(len(columns))
    draws -= draws[:, columns] @ np.linalg.solve(of_columns, covariance[columns])
    draws[:, columns] = 0


def _normalised(log_weights: Array) -> Array:
    weights = np.exp(log_weights - log_weights.max())
    return np.asarray(weights / weights.sum())


def _resample(probability: Array, count: int, random: np.random.Generator) -> tuple[Array, Array]:
    """Systematic resampling: the indices that are drawn, and how often each is."""
    places = (np.arange(count) + random.random()) / count
    drawn = np.searchsorted(np.cumsum(probability), places)
    return np.unique(np.minimum(drawn, len(probability) - 1), return_counts=True)
