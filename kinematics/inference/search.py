"""Finds the hypotheses worth scoring: nothing off, one setting or two, with each mounting.

A linearised score is cheap and a refined one is dear. So many hypotheses are offered to a
`Leaderboard`, in rounds, and it refines the few that could win.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, combinations

import numpy as np

from kinematics.inference.error_model import ErrorModel
from kinematics.inference.evidence import Linearisation, Posterior, marginal_likelihood
from kinematics.inference.goodness_of_fit import explains_readings
from kinematics.inference.hypothesis import TermKind
from kinematics.inference.ranking import (
    AS_GOOD,
    Leaderboard,
    RankedHypotheses,
    by_score,
    prior_probability,
)
from kinematics.inference.refinement import MAX_STEPS, approach_roughly, linearise_all, refine
from kinematics.inference.scan import starting_points, suspected_stops
from kinematics.model.run import quiet

# The steps of refinement for the best hypothesis of a round, the second best, and so on. These and
# the next three numbers trade time against a missed optimum, and were chosen by trial.
FIRST_ROUND_STEPS = (8, 6, 3, 2, 2, 1, 1)
QUICK_ROUND_STEPS = (8, 6)
RESTART_STEPS = (3, 2, 2, 1, 1)
SCANNED_PAIR_STEPS = (6, 3)
PAIR_STEPS = (8, 6, 3, 2, 2)
PART_STEPS = (6, 3, 2)
MAX_LEADERS = 2  # so many of the best faults are tried with each second setting
MAX_SCANNED_STARTS = 4
MAX_SOUND_CONFLICT = 3  # a sound machine with more prior conflict may be hiding two faults

PRIOR_END_STOP = 0.03  # the probability that a gauge runs out of travel
# Flat readings may be a stop if the curve passes them by more than this many deviations, and then
# by more than the play and this much in mm or degrees.
OVERRUN_SIGMAS = 3
MIN_CLEAR_OVERRUN = 0.05
# √(2πe). Normal noise of deviation s has a mean log density of −log(√(2πe)·s): minus its entropy.
SQRT_TWO_PI_E = 4.13


@np.errstate(all="ignore")  # NaN is how a variant that jams drops out
def rank_hypotheses(model: ErrorModel, free: Sequence[str] | None = None) -> RankedHypotheses:
    """Rank every likely fault, or with `free` the fits of those settings all together."""
    model = _decide_end_stops(model, free)
    return RankedHypotheses(model, _search(model, free))


def missed_adjustment(model: ErrorModel, best: Posterior) -> str | None:
    """Name an adjustment that a fit leaves out although it is plainly off, if there is one."""
    fitted = best.hypothesis.names
    others = [name for name in model.adjustments if name not in fitted]
    if not others:
        return None
    with quiet():
        wider = _scored(model, best.linearisation, [(*fitted, name) for name in others])
        widened = refine(model, max(wider, key=lambda posterior: posterior.score))
    if widened.score > best.score + 2 * AS_GOOD:
        return widened.hypothesis.names[-1]
    return None


def _search(model: ErrorModel, free: Sequence[str] | None, quick: bool = False) -> list[Posterior]:
    if free is None:
        return _search_faults(model, quick)
    return _search_chosen(model, free)


def _search_faults(model: ErrorModel, quick: bool) -> list[Posterior]:
    """Try a sound machine and single adjustments, and then, if need be, pairs and dimensions."""
    board = Leaderboard(model, partial(prior_probability, model))
    starts = linearise_all(model, starting_points(model, model.adjustments))
    if all(gauge.logged for gauge in model.gauges):
        starts = [approach_roughly(model, start) for start in starts]
    sound_starts = [start for start in starts if not start.hypothesis.names]

    first_round = chain(
        (marginal_likelihood(model, start) for start in starts),
        *(_single_faults(model, start) for start in sound_starts),
    )
    board.offer(first_round, QUICK_ROUND_STEPS if quick else FIRST_ROUND_STEPS)
    if quick:
        return board.ranked

    _restart_from_leader(model, board)
    if not _is_plainly_sound(model, board.ranked[0]):
        _offer_pairs(model, board, sound_starts[0])
        _offer_parts(model, board, sound_starts[0])
    return board.ranked


def _scored(
    model: ErrorModel, start: Linearisation, faults: Iterable[tuple[str, ...]]
) -> Iterator[Posterior]:
    """Score each set of settings as the one that is off. Posteriors are large, and come singly."""
    for names in faults:
        yield marginal_likelihood(model, start, names)


def _single_faults(model: ErrorModel, start: Linearisation) -> Iterator[Posterior]:
    return _scored(model, start, [(name,) for name in model.adjustments])


def _restart_from_leader(model: ErrorModel, board: Leaderboard) -> None:
    """Where contacts switch, one hypothesis may reach a fit that its rivals missed."""
    as_sound = model.with_free(board.ranked[0].hypothesis, ())
    for start in linearise_all(model, [as_sound]):
        sound = marginal_likelihood(model, start, ())
        board.offer(chain([sound], _single_faults(model, start)), RESTART_STEPS)


def _is_plainly_sound(model: ErrorModel, best: Posterior) -> bool:
    if best.hypothesis.names or best.prior_conflict > MAX_SOUND_CONFLICT:
        return False
    return explains_readings(model, best)


def _offer_pairs(model: ErrorModel, board: Leaderboard, sound_start: Linearisation) -> None:
    """Offer two adjustments at once: a leading fault with a second one, and then any two."""
    faulty = [posterior for posterior in board.ranked if posterior.hypothesis.names]
    scanned = []
    linearised = []
    for leader in faulty[:MAX_LEADERS]:
        names = leader.hypothesis.names
        starts = starting_points(model, model.adjustments, leader.hypothesis.moves)
        scanned += [start for start in starts if len(start.names) == 2]
        pairs = [(*names, second) for second in model.adjustments if second not in names]
        linearised.append(_scored(model, leader.linearisation, pairs))
    linearised.append(_scored(model, sound_start, combinations(model.adjustments, 2)))

    far_starts = linearise_all(model, scanned[:MAX_SCANNED_STARTS])
    board.offer([marginal_likelihood(model, start) for start in far_starts], SCANNED_PAIR_STEPS)
    board.offer(chain(*linearised), PAIR_STEPS)


def _offer_parts(model: ErrorModel, board: Leaderboard, sound_start: Linearisation) -> None:
    """Offer each built dimension as the one thing that is wrong: a "wrong part" to the fitter."""
    dimensions = [name for name in model.names if name not in model.adjustments]
    board.offer(_scored(model, sound_start, [(name,) for name in dimensions]), PART_STEPS)


def _search_chosen(model: ErrorModel, free: Sequence[str]) -> list[Posterior]:
    """Fit the chosen settings. Each start keeps its answer, as other values may fit as well."""
    names = tuple(name for name in free if name in model.names)
    starts = starting_points(model, names)
    unmoved = [start for start in starts if not start.names]
    moved = [start for start in starts if start.names]
    posteriors = []
    for start in linearise_all(model, unmoved + moved[:MAX_SCANNED_STARTS]):
        board = Leaderboard(model, prior=lambda _: 1.0)
        board.offer([marginal_likelihood(model, start, names)], [MAX_STEPS])
        posteriors += board.ranked
    return by_score(posteriors)


def _decide_end_stops(model: ErrorModel, free: Sequence[str] | None) -> ErrorModel:
    """Give the model with the points at a gauge's end stop marked, or as it is if there are none.

    Flat readings may be a dwell or an end stop, so they are scored both ways.
    """
    names = model.adjustments if free is None else [name for name in free if name in model.names]
    gauges = [gauge.with_stops(suspected_stops(model, gauge, names)) for gauge in model.gauges]
    if not any(gauge.stopped.any() for gauge in gauges):
        return model
    with_stops = ErrorModel(model.trials, gauges, model.align)
    of_other_points = _search(with_stops, free, quick=True)[0]
    if _curve_stays_at_stops(with_stops, of_other_points):
        return model
    score_as_stop = of_other_points.score + _score_of_stopped_points(with_stops, of_other_points)
    score_as_dwell = _search(model, free, quick=True)[0].score
    return model if score_as_dwell > score_as_stop else with_stops


def _curve_stays_at_stops(model: ErrorModel, posterior: Posterior) -> bool:
    """Whether the fitted curve hardly passes the flat readings. Play leaves a flat run too."""
    overrun = -posterior.residual * model.stopped - OVERRUN_SIGMAS * posterior.predictive_std
    plays = [
        posterior.hypothesis.weight(TermKind.PLAY, index) for index in range(len(model.gauges))
    ]
    return bool(overrun[model.stopped != 0].max() < max(*plays, MIN_CLEAR_OVERRUN))


def _score_of_stopped_points(model: ErrorModel, posterior: Posterior) -> float:
    """The log probability of a stop, and of the readings at it.

    The first of them may lie anywhere in the readings' range. The others repeat it, but for noise.
    """
    noise = min(posterior.stds[TermKind.GAUGE_NOISE, index] for index in range(len(model.gauges)))
    of_first = math.log(PRIOR_END_STOP / np.ptp(model.value))
    repeats = int(np.count_nonzero(model.stopped)) - 1
    return of_first - repeats * math.log(SQRT_TWO_PI_E * noise)
