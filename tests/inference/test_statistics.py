"""The statistics against values that are worked out another way."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from scipy import stats

import kinematics
from benchmarks.real_machine import with_play
from kinematics.inference import evidence, ranking, scan, search
from kinematics.inference.detectability import detectability_of
from kinematics.inference.error_model import ErrorModel
from kinematics.inference.evidence import linearise, marginal_likelihood
from kinematics.inference.hypothesis import Hypothesis, Mounting, TermKind
from kinematics.inference.observations import observe
from kinematics.inference.play_lag import play_lag
from kinematics.inference.priors import GAUGE_ZERO
from kinematics.inference.refinement import refine
from kinematics.inference.residuals import SIGMA_PER_MAD, rounding_noise
from kinematics.inference.trials import trials_of
from tests.measuring.examples import gauge, standard

PHASE = "phase_2_deg"
AS_STATED = (Mounting(0, 1, 1),)


def model_of(machine, readings):
    declared, settings = standard(machine)
    return ErrorModel(trials_of(declared, settings), [observe(declared, readings)])


def posterior_of(model, names=(), **options):
    return marginal_likelihood(model, linearise(model, Hypothesis(names, AS_STATED)), **options)


def normal_model(model, posterior):
    """The readings less their prior mean, and their covariance, written out in full."""
    mean, std = posterior.prior
    predicted = posterior.linearisation.prediction.value + posterior.basis @ mean
    design = posterior.basis * std
    return model.value - predicted, design @ design.T + np.diag(posterior.variance)


@pytest.fixture
def narrow_zero(monkeypatch):
    """With a zero that is as good as free, the full covariance is too ill-conditioned to check."""
    monkeypatch.setattr("kinematics.inference.priors.GAUGE_ZERO", GAUGE_ZERO._replace(usual_std=5))


@pytest.fixture
def sinker_model():
    return model_of("sinkers", gauge("sinkers", "sinker", {PHASE: 3}))


@pytest.mark.parametrize("names", [(), (PHASE,), (PHASE, "throw_1_mm")])
def test_the_score_is_the_log_density_of_a_multivariate_normal(names, sinker_model, narrow_zero):
    posterior = posterior_of(sinker_model, names, std_updates=0)
    residual, covariance = normal_model(sinker_model, posterior)
    assert posterior.used.all()
    expected = stats.multivariate_normal(cov=covariance).logpdf(residual)
    assert posterior.score == pytest.approx(expected, abs=1e-6)


def test_the_posterior_of_a_move_is_the_conditional_normal(sinker_model, narrow_zero):
    posterior = posterior_of(sinker_model, (PHASE,), std_updates=0)
    residual, covariance = normal_model(sinker_model, posterior)
    column = posterior.columns[TermKind.MOVE, PHASE].start
    prior_variance = posterior.prior[1][column] ** 2
    with_readings = prior_variance * posterior.basis[:, column]
    gain = np.linalg.solve(covariance, with_readings)
    assert posterior.hypothesis.moves[PHASE] == pytest.approx(gain @ residual)
    variance = prior_variance - gain @ with_readings
    assert posterior.std_of((TermKind.MOVE, PHASE)) ** 2 == pytest.approx(variance)


def test_the_smallest_detectable_error_is_five_deviations(sinker_model, narrow_zero):
    posterior = posterior_of(sinker_model, std_updates=0)
    covariance = normal_model(sinker_model, posterior)[1]
    slope = posterior.linearisation.jacobian[:, sinker_model.names.index(PHASE)]
    std = (slope @ np.linalg.solve(covariance, slope)) ** -0.5
    smallest = detectability_of(sinker_model, posterior).smallest_detectable
    assert smallest[PHASE] == pytest.approx(5 * std)


def test_the_jacobian_is_the_slope_of_the_cycle_table():
    model = model_of("winder", gauge("winder", "eye"))
    jacobian = linearise(model, Hypothesis((), AS_STATED)).jacobian
    shorter, longer = kinematics.solve("winder", {"crank_mm": [59.99, 60.01]}, 36)["eye_mm"]
    slope = (longer - shorter) / 0.02
    column = jacobian[:, model.names.index("crank_mm")]
    np.testing.assert_allclose(column, slope - slope.mean(), atol=1e-3)


def test_the_size_of_the_noise_is_learned_from_the_readings():
    model = model_of("sinkers", gauge("sinkers", "sinker", steps=90, noise=0.1))
    assert posterior_of(model).stds[TermKind.GAUGE_NOISE, 0] == pytest.approx(0.1, rel=0.2)


def test_a_misread_value_is_an_outlier_though_its_neighbours_hide_it():
    readings = gauge("sinkers", "sinker")
    model = model_of("sinkers", replace(readings, value=readings.value + np.eye(36)[5]))
    assert not model.gauges[0].suspect.any()
    assert np.flatnonzero(posterior_of(model).outlier).tolist() == [5]


def test_refinement_reaches_a_move_that_the_linearised_model_misses():
    model = model_of("sinkers", gauge("sinkers", "sinker", {PHASE: 25}, noise=0))
    linearised = posterior_of(model, (PHASE,))
    refined = refine(model, linearised)
    assert refined.hypothesis.moves[PHASE] == pytest.approx(25, abs=0.2)
    assert refined.score > linearised.score


def test_the_probabilities_add_up(sinker_model):
    pairs = combinations(sinker_model.adjustments, 2)
    hypotheses = [(), *((name,) for name in sinker_model.names), *pairs]
    priors = [ranking.prior_probability(sinker_model, names) for names in hypotheses]
    assert sum(priors) == pytest.approx(1, abs=0.01)
    faults = search.rank_hypotheses(sinker_model).faults
    assert sum(fault.probability for fault in faults) == pytest.approx(1)
    assert faults[0].names == (PHASE,)


def test_a_waiting_part_lags_as_in_a_step_by_step_simulation():
    angles = np.arange(360.0)
    curve = 2 * np.sin(np.radians(angles))
    lag = play_lag(curve, angles, np.ones(360), play=0.4)
    np.testing.assert_allclose(curve - 0.2 * lag.waiting, with_play(curve, 0.4, False), atol=1e-12)


def test_rounding_noise_is_that_of_a_uniform_error():
    assert rounding_noise(np.array([1.02, 1.07, 3.4])) == pytest.approx(
        stats.uniform(0, 0.01).std()
    )


def test_the_constants_are_what_their_comments_say():
    assert pytest.approx(np.exp(stats.norm.entropy()), abs=0.005) == search.SQRT_TWO_PI_E
    assert pytest.approx(1 / stats.norm.ppf(0.75), abs=1e-4) == SIGMA_PER_MAD
    assert pytest.approx(3.5**2, abs=0.3) == evidence.ROBUST_SQUARE
    loss = stats.t(2).logpdf(0) - stats.t(2).logpdf(1.7)
    assert 36 * loss == pytest.approx(scan.COST_SCALE * np.log1p(1.7**2 / 2))
