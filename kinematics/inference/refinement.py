"""From the answer of the linearised model to that of the true one, by damped Gauss-Newton steps."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array
from kinematics.inference.error_model import ErrorModel
from kinematics.inference.evidence import (
    Linearisation,
    Posterior,
    flat_weights,
    linearise,
    marginal_likelihood,
)
from kinematics.inference.gauge_errors import Prediction, Term
from kinematics.inference.hypothesis import Hypothesis, TermKind, move_weights
from kinematics.inference.priors import ErrorPrior
from kinematics.model.run import quiet

# The numbers in this file were chosen by trial. Costs and scores are natural logs of probability.
MAX_STEPS = 12
MAX_STEP_LENGTH = 0.3  # of a setting's usual range
STEP_FRACTIONS = np.array([1, 0.4, 0.1, 0])  # are tried in turn, in a backtracking line search
SLACK = 0.5  # a step may be this much worse and still count, as kinks make the cost rough
# It has converged when the true cost is this near the linear one, after a step this short.
CONVERGED_COST = 0.3
CONVERGED_LENGTH = 0.02
# It has stalled when a step gains less than this in score, and less than this in cost.
STALLED_SCORE = 0.05
STALLED_COST = 1

ROUGH_NOISE_SHARES = (0.03, 0.02, 0.01, 0.005)  # of the readings' range, for one fit after another
SHRINK = 0.8  # of the moves, again and again, until a machine that jams can turn
MIN_PRECISION = 1e-12  # lets a gauge have a mean even if none of its points is used


class _NewtonStep(NamedTuple):
    """One step towards the weights that the linearised model gave."""

    hypothesis: Hypothesis  # where it ended
    prediction: Prediction
    residual: Array
    cost_before: float
    cost_promised: float  # by the linearised model, for the whole step
    cost_reached: float
    length: float  # of the whole step: its longest move, as a share of that setting's usual range
    fraction: float  # how much of the whole step was taken

    @property
    def converged(self) -> bool:
        """Whether the linearised model was right about a short step."""
        as_promised = abs(self.cost_reached - self.cost_promised) < CONVERGED_COST
        return as_promised and self.length < CONVERGED_LENGTH


def refine(
    model: ErrorModel,
    posterior: Posterior,
    hopeless: float = -np.inf,
    steps: int = MAX_STEPS,
    aim: Callable[[Posterior], Posterior] = lambda posterior: posterior,
) -> Posterior:
    """Follow the true model from a linearised answer, and give the best posterior on the way.

    It gives up as soon as the score falls below `hopeless`. `aim` may give each step another goal
    than the posterior's most probable weights.
    """
    best: Posterior | None = None
    for _ in range(steps):
        posterior = aim(posterior)
        step = _take_step(model, posterior)
        score = posterior.score + step.cost_promised - step.cost_reached
        stalled = (
            best is not None
            and score < best.score + STALLED_SCORE
            and step.cost_reached > step.cost_before - STALLED_COST
        )
        if best is None or score > best.score - SLACK:
            best = replace(
                posterior, hypothesis=step.hypothesis, score=score, residual=step.residual
            )
        if step.fraction == 0 or stalled or step.converged:
            break
        posterior = marginal_likelihood(model, linearise(model, step.hypothesis, step.prediction))
        if posterior.score < hopeless:
            return posterior
    assert best is not None
    return best


def _take_step(model: ErrorModel, posterior: Posterior) -> _NewtonStep:
    """Go from the point of linearisation towards the posterior's weights, as far as that helps."""
    origin, origin_prediction, _ = posterior.linearisation
    start = flat_weights(origin, posterior.columns)
    goal = flat_weights(posterior.hypothesis, posterior.columns)
    residual = _true_residual(model, posterior, origin_prediction)
    before = posterior.cost(residual, start, origin_prediction)
    promised = posterior.cost(posterior.residual, goal, origin_prediction)
    lengths = [
        abs(move - origin.weight(TermKind.MOVE, name)) / model.trials.span(name)
        for name, move in posterior.hypothesis.moves.items()
    ]
    length = max(lengths, default=0)

    for fraction in STEP_FRACTIONS / max(length / MAX_STEP_LENGTH, 1):
        hypothesis = _within_limits(model, posterior, start + fraction * (goal - start))
        prediction = model.predict(hypothesis)
        residual = _true_residual(model, posterior, prediction)
        reached = posterior.cost(residual, flat_weights(hypothesis, posterior.columns), prediction)
        if reached <= before + SLACK:
            break
    return _NewtonStep(
        hypothesis, prediction, residual, before, promised, reached, length, fraction
    )


def _true_residual(model: ErrorModel, posterior: Posterior, prediction: Prediction) -> Array:
    """The residual less each gauge's zero, which a step shifts by more than the Jacobian says."""
    residual = model.value - prediction.value
    precision = posterior.used / posterior.variance + MIN_PRECISION
    for points in model.slices:
        residual[points] -= np.average(residual[points], weights=precision[points])
    return np.asarray(residual)


def _within_limits(model: ErrorModel, posterior: Posterior, weights: Array) -> Hypothesis:
    """The hypothesis with these weights, but with no setting moved past its limits."""
    by_term = {key: weights[span] for key, span in posterior.columns.items()}
    for name in posterior.hypothesis.names:
        value = model.trials.value(name, by_term[TermKind.MOVE, name][0])
        by_term[TermKind.MOVE, name] = np.array([value - model.trials.value(name)])
    return replace(posterior.hypothesis, weights=by_term)


def linearise_all(model: ErrorModel, hypotheses: Iterable[Hypothesis]) -> list[Linearisation]:
    """Linearise about each hypothesis, but for those at which the machine jams."""
    linearisations = []
    for hypothesis in hypotheses:
        prediction = model.predict(hypothesis)
        if np.isfinite(prediction.value).all():
            linearisations.append(linearise(model, hypothesis, prediction))
    return linearisations


def approach_roughly(model: ErrorModel, start: Linearisation) -> Linearisation:
    """Improve a start by fits that take a log for noisy, and then for less so (annealing).

    The log's exact rows would otherwise stick at a kink of the curve, if the machine's kink lies a
    few degrees from the model's.
    """
    for share in ROUGH_NOISE_SHARES:
        noise = Term(ErrorPrior(share * np.ptp(model.value)), np.ones(len(model.value)))
        noises = {**start.prediction.noises, (TermKind.ROUGH_NOISE,): noise}
        noisy = start._replace(prediction=start.prediction._replace(noises=noises))
        fitted = marginal_likelihood(model, noisy, std_updates=0).hypothesis
        if improved := linearise_all(model, [fitted]):
            start = improved[0]
    return start


def refit_unbiased(model: ErrorModel, posterior: Posterior) -> Posterior:
    """Fit a hypothesis again with priors that pull its moves neither way, to state their values."""
    unbiased = ErrorModel(model.trials, model.gauges, model.align, unbiased=True)
    with quiet():
        linearisation = linearise(unbiased, posterior.hypothesis)
        return refine(unbiased, marginal_likelihood(unbiased, linearisation))


def shrink_until_turning(model: ErrorModel, posterior: Posterior) -> Posterior:
    """Shorten the moves of a posterior until the machine can turn with them."""
    hypothesis = posterior.hypothesis
    while not model.trials.can_turn(hypothesis.moves):
        shorter = {name: SHRINK * move for name, move in hypothesis.moves.items()}
        hypothesis = replace(hypothesis, weights={**hypothesis.weights, **move_weights(shorter)})
    return replace(posterior, hypothesis=hypothesis)
