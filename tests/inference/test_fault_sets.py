"""The mixture over sets of faults, against the marginal likelihood of each set by SciPy."""

from itertools import product

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from kinematics.inference import fault_sets
from kinematics.inference.information import share_settled

PRIOR_STD = np.array([1.0, 2.0, 0.5, 3.0, 1.5, 1.0])
PRIOR_OFF = np.array([0.2, 0.2, 0.1, 0.3, 0.02, 0.2])
NOISE = 0.4


@pytest.fixture
def problem():
    """Readings of a linear machine in which settings 0 and 1 look alike, and 5 does not show."""
    random = np.random.default_rng(3)
    design = random.normal(size=(12, 6))
    design[:, 1] = design[:, 0] + 0.05 * random.normal(size=12)
    design[:, 5] = 0
    readings = design @ [1.5, 0, 0, -2, 0, 0] + NOISE * random.normal(size=12)
    covariance = np.linalg.inv(design.T @ design / NOISE**2 + np.diag(PRIOR_STD**-2.0))
    return design, readings, covariance @ design.T @ readings / NOISE**2, covariance


def exact_marginals(design, readings):
    sets = np.array(list(product([False, True], repeat=6)))
    weights = []
    for is_off in sets:
        spread = design * (PRIOR_STD * is_off)
        density = multivariate_normal(cov=spread @ spread.T + NOISE**2 * np.eye(12)).pdf(readings)
        weights.append(density * np.prod(np.where(is_off, PRIOR_OFF, 1 - PRIOR_OFF)))
    return np.array(weights) @ sets / sum(weights)


def test_each_set_is_weighed_by_its_marginal_likelihood(problem):
    design, readings, mean, covariance = problem
    random = np.random.default_rng(0)
    sets = fault_sets.weigh_fault_sets(mean, covariance, PRIOR_STD, PRIOR_OFF, random)
    np.testing.assert_allclose(sets.marginals(), exact_marginals(design, readings), atol=1e-9)
    assert sets.marginals()[5] == pytest.approx(PRIOR_OFF[5])  # what is not seen keeps its prior


def test_thinning_the_sets_out_keeps_their_odds(problem, monkeypatch):
    design, readings, mean, covariance = problem
    monkeypatch.setattr(fault_sets, "MAX_SETS", 8)
    runs = [
        fault_sets.weigh_fault_sets(mean, covariance, PRIOR_STD, PRIOR_OFF, random).marginals()
        for random in map(np.random.default_rng, range(300))
    ]
    np.testing.assert_allclose(np.mean(runs, axis=0), exact_marginals(design, readings), atol=0.04)


def test_a_reading_settles_what_the_normal_formula_says():
    length, other = np.random.default_rng(1).normal(0, 2, (2, 20_000, 1))
    assert share_settled(length, length, np.eye(1)) == pytest.approx(4 / (4 + 1), abs=0.01)
    assert share_settled(length, length + other, np.eye(1)) == pytest.approx(4 / 9, abs=0.02)
    assert share_settled(length, other, np.eye(1)) < 0.001
