"""Hypotheses in the order of their posterior probability, and the probability of each fault.

By Bayes' rule, a ranked score is the log marginal likelihood plus the log prior probability.

A posterior's covariance grows with the square of the settings, and so does the number of pairs.
So only the few posteriors that were refined are kept whole. The others are abridged.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from kinematics.inference.error_model import ErrorModel
from kinematics.inference.evidence import Posterior, marginal_likelihood
from kinematics.inference.hypothesis import Hypothesis
from kinematics.inference.refinement import refine

# The prior probabilities that no adjustment is off, or one, or two, or else one built dimension.
# They are assumptions. Each is shared evenly among the hypotheses of its kind.
PRIOR_SOUND = 0.5
PRIOR_ONE_OFF = 0.44
PRIOR_TWO_OFF = 0.05
PRIOR_WRONG_PART = 0.005
PART_CHANGE_RARITY = 20  # parts seldom change after a reference: this many times less often
PRIOR_REVERSED = 0.15  # the odds that a gauge, or a handwheel, counts the other way than is stated

MIN_SOUND_PROBABILITY = 0.5  # a machine is called sound only if that is more likely than not
AS_GOOD = 3.0  # hypotheses within this much score, odds of 1 to 20, cannot be told apart
HOPELESS = 6.0  # one that is this far behind the best, 1 to 400, cannot change the verdict

# A linearised score can be far too low. So a sound machine, and the best of those that are offered
# together, are refined even from this many times further behind.
BENEFIT_OF_DOUBT = 4
SOUND_STEPS = 8  # of refinement, for a sound machine
MIN_IMPROVEMENT = 1  # in score, to refine a hypothesis that is ranked already


@dataclass(frozen=True, eq=False)
class AbridgedPosterior(Posterior):
    """A posterior without its large matrices. `in_full` works them out again.

    It has its score, weights and residuals, and the covariance of the terms that have one weight,
    such as the moves. That is enough to rank it, and to state its values.
    """

    model: ErrorModel


def abridged(model: ErrorModel, posterior: Posterior) -> Posterior:
    """Give a posterior with no basis, and with the terms of several weights marginalised out."""
    singles = {key: span for key, span in posterior.columns.items() if span.stop == span.start + 1}
    kept = [span.start for span in singles.values()]
    mean, std = posterior.prior
    smaller = replace(
        posterior,
        basis=np.empty((0, 0)),
        columns={key: slice(index, index + 1) for index, key in enumerate(singles)},
        covariance=posterior.covariance[np.ix_(kept, kept)],
        prior=(mean[kept], std[kept]),
    )
    return AbridgedPosterior(**vars(smaller), model=model)


def in_full(posterior: Posterior) -> Posterior:
    """Give a posterior as it was before any abridging, with the score that it has now."""
    if not isinstance(posterior, AbridgedPosterior):
        return posterior
    with np.errstate(all="ignore"):  # as in the search
        whole = marginal_likelihood(posterior.model, posterior.linearisation)
    return replace(whole, score=posterior.score)


class Fault(NamedTuple):
    """All the hypotheses in which the same settings are off by enough to matter.

    The one with no `names` stands for a sound machine.
    """

    names: tuple[str, ...]  # the settings that are off
    probability: float
    ranked_first: Posterior  # of its hypotheses; it may be abridged

    @property
    def best(self) -> Posterior:
        """The whole posterior of its likeliest hypothesis."""
        return in_full(self.ranked_first)

    @property
    def is_sound(self) -> bool:
        """Whether this stands for a sound machine, in which no setting is off."""
        return not self.names


class RankedHypotheses(NamedTuple):
    """The result of a search. Its model may mark end stops that the search's first model lacked."""

    model: ErrorModel
    ranked: list[Posterior]  # best first. The first is whole, and the others may be abridged

    @property
    def faults(self) -> list[Fault]:
        """The faults, the likeliest first. But a sound machine is either first or last."""
        scores = np.array([posterior.score for posterior in self.ranked])
        odds = np.exp(scores - scores[0])
        probabilities = (odds / odds.sum()).tolist()
        by_names: dict[frozenset[str], Fault] = {}
        for posterior, probability in zip(self.ranked, probabilities, strict=True):
            names = self._moves_that_matter(posterior.hypothesis)
            fault = by_names.get(frozenset(names), Fault(names, 0.0, posterior))
            by_names[frozenset(names)] = fault._replace(probability=fault.probability + probability)
        sound = by_names.pop(frozenset())
        faults = sorted(by_names.values(), key=lambda fault: -fault.probability)
        if sound.probability >= MIN_SOUND_PROBABILITY:
            return [sound, *faults]
        return [*faults, sound]

    def _moves_that_matter(self, hypothesis: Hypothesis) -> tuple[str, ...]:
        moves = hypothesis.moves
        return tuple(name for name in moves if abs(moves[name]) > self.model.smallest_move(name))


def probability_off(name: str, faults: Iterable[Fault]) -> float:
    """Give the probability that a setting is off, alone or together with another."""
    return sum(fault.probability for fault in faults if name in fault.names)


def prior_probability(model: ErrorModel, names: tuple[str, ...]) -> float:
    """Give the probability, before any reading, that just these settings are off."""
    adjustments = model.adjustments
    if any(name not in adjustments for name in names):
        of_one_part = PRIOR_WRONG_PART / (len(model.names) - len(adjustments))
        return of_one_part / PART_CHANGE_RARITY if model.has_reference else of_one_part
    of_kind = (PRIOR_SOUND, PRIOR_ONE_OFF, PRIOR_TWO_OFF)[len(names)]
    return of_kind / math.comb(len(adjustments), len(names))


def by_score(posteriors: Iterable[Posterior]) -> list[Posterior]:
    """Sort posteriors by their score, from the highest."""
    return sorted(posteriors, key=lambda posterior: -posterior.score)


def count_reversals(model: ErrorModel, hypothesis: Hypothesis) -> int:
    """Count the gauges and the handwheels that a hypothesis has the other way than is stated."""
    reversals = 0
    for mounting, gauge in zip(hypothesis.mountings, model.gauges, strict=True):
        reversals += mounting.sign != gauge.readings.sign
        reversals += mounting.direction != gauge.readings.direction
    return reversals


class Leaderboard:
    """Keeps the best posterior of each hypothesis, and refines only those that could matter.

    `prior` gives the prior probability that some settings are off.
    """

    def __init__(self, model: ErrorModel, prior: Callable[[tuple[str, ...]], float]) -> None:
        self.model = model
        self.prior = prior
        self._kept: dict[object, Posterior] = {}

    @property
    def ranked(self) -> list[Posterior]:
        """The posteriors, best first, with their log prior probabilities in their scores."""
        ranked = by_score(self._kept.values())
        return [in_full(leader) for leader in ranked[:1]] + ranked[1:]

    def offer(self, posteriors: Iterable[Posterior], steps: Sequence[int]) -> None:
        """Enter linearised posteriors. The best is refined for `steps[0]` steps, and so on.

        They are abridged as they come, so pass a generator if they are many.
        """
        ordered = sorted(
            (abridged(self.model, posterior) for posterior in posteriors),
            key=lambda posterior: -posterior.score - self._log_prior(posterior.hypothesis),
        )
        budget = iter(steps)
        for rank, posterior in enumerate(ordered):
            self._enter(posterior, budget, is_first=rank == 0)

    def _enter(self, posterior: Posterior, budget: Iterator[int], is_first: bool) -> None:
        """Refine a posterior if it could matter, and keep it if it beats its earlier entry.

        Its score comes without the log prior, but a stored score holds that. So the prior is taken
        off a stored score to compare the two, and added to store this one. `budget` gives the steps
        of each refinement in turn, and `is_first` marks the best of those offered together.
        """
        identity = _identity(posterior.hypothesis)
        log_prior = self._log_prior(posterior.hypothesis)
        # The scores at which it would draw level with its own earlier entry, and with the leader.
        earlier = self._kept.get(identity)
        earlier_score = earlier.score - log_prior if earlier else -np.inf
        score_to_lead = self._leading_score() - log_prior
        if posterior.score <= earlier_score + MIN_IMPROVEMENT:
            return

        is_sound = not posterior.hypothesis.names
        margin = HOPELESS * BENEFIT_OF_DOUBT if is_sound or is_first else HOPELESS
        hopeless = score_to_lead - margin
        steps = 0
        if posterior.score > hopeless:
            steps = SOUND_STEPS if is_sound else next(budget, 0)
        if steps:
            posterior = refine(self.model, in_full(posterior), hopeless, steps)
        else:
            # A score that the true model has not confirmed must not take the lead. Half of
            # HOPELESS equals AS_GOOD, but is not derived from it. It should be no less, or such a
            # score could count as being as good as the best.
            capped = min(posterior.score, score_to_lead - HOPELESS / 2)
            posterior = replace(posterior, score=capped)

        if earlier is None or posterior.score > earlier_score:
            self._kept[identity] = replace(posterior, score=posterior.score + log_prior)

    def _leading_score(self) -> float:
        return max((posterior.score for posterior in self._kept.values()), default=-np.inf)

    def _log_prior(self, hypothesis: Hypothesis) -> float:
        reversals = count_reversals(self.model, hypothesis)
        return math.log(self.prior(hypothesis.names) * PRIOR_REVERSED**reversals)


def _identity(hypothesis: Hypothesis) -> object:
    """What makes two hypotheses the same: the settings that are off, and how the gauges count."""
    counting = tuple((mounting.direction, mounting.sign) for mounting in hypothesis.mountings)
    return frozenset(hypothesis.names), counting
