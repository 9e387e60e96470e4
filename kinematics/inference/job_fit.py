"""Fits a whole job, and settles what one fit cannot: end stops, a wrong zero, a wrong part."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from kinematics.arrays import half_turn
from kinematics.errors import InputError
from kinematics.inference import priors
from kinematics.inference.error_model import ErrorModel
from kinematics.inference.evidence import Posterior, linearise, marginal_likelihood
from kinematics.inference.fault_sets import with_few_faults
from kinematics.inference.goodness_of_fit import explains_readings
from kinematics.inference.hypothesis import MODEL, Hypothesis, Key, TermKind
from kinematics.inference.job_model import CurveEvidence, JobEvidence, JobModel
from kinematics.inference.job_scan import RoughFit, rough_fits
from kinematics.inference.ranking import PRIOR_REVERSED, count_reversals
from kinematics.inference.refinement import approach_roughly, linearise_all, refine
from kinematics.inference.scan import CostTable, suspected_stops
from kinematics.inference.search import MIN_CLEAR_OVERRUN, OVERRUN_SIGMAS
from kinematics.inference.trials import Trials
from kinematics.model.spot_readings import SETTING_STD

# Before any reading: the probability that an adjustment is off, that a built dimension is, and
# that the handwheel's zero is far out.
PRIOR_OFF = 0.2
PRIOR_WRONG_PART = 0.002
PRIOR_WRONG_ZERO = 0.05
PRIOR_BLUNDER = 0.02  # that a move goes quite wrong
MIN_WRONG_ZERO_DEG = 12  # a smaller shift is a timing fault, or the ordinary error of the mark
MIN_SHIFT_GAIN = 6.0  # in rough cost: a symmetric curve suits some far shift as well as none
FAR_FAULT = 0.2  # of a setting's usual range: a start beyond this may be a false optimum
MAX_STEPS = 8
POLISHES = 2
MAX_RESTARTS = 8
POOR_MISFIT = 5  # a curve with only the usual errors has 2
LARGE_PLAY_SHARE = 0.04  # of the stroke: twice the usual tolerance
MIN_PLAY_GAIN = 1.0  # in score
MAX_PARTS_TRIED = 3
AS_LIKELY = math.log(10)  # in score: a part that is within this of the best is named with it


@dataclass(frozen=True, eq=False)
class JobFit:
    """The posterior of a job in which every adjustment may be off."""

    model: JobModel
    posterior: Posterior
    wrong_zero: float = 0.0  # the probability that the handwheel's zero is far out
    wrong_parts: tuple[str, ...] = ()  # built dimensions that may be off, the fitted one first

    @cached_property
    def explained(self) -> bool:
        """Whether the fit needs only credible errors, and leaves only noise."""
        return explains_readings(self.model, self.posterior)

    @property
    def prior_off(self) -> dict[Key, float]:
        """The prior probability of each fault that the fit allows, and of each move's blunder."""
        return _prior_off(self.model, self.posterior.hypothesis.names)

    @property
    def score(self) -> float:
        """The log marginal likelihood, with the prior odds of the gauges that are reversed."""
        reversals = count_reversals(self.model, self.posterior.hypothesis)
        return self.posterior.score + reversals * math.log(PRIOR_REVERSED)

    def misfit(self, index: int) -> float:
        """Give how badly a curve is followed: its noise and its pattern, over their usual sizes."""
        prediction = self.posterior.linearisation.prediction
        points = self.model.slices[index]
        ratios = [
            self.posterior.stds[key] / term.prior.usual_std
            for key, term in (prediction.terms | prediction.noises).items()
            if key[0] in (TermKind.GAUGE_NOISE, TermKind.PATTERN) and term.basis[points].any()
        ]
        return float(sum(ratios))

    def pattern(self, index: int) -> float:
        """Give the greatest smooth departure of a curve from the model, in mm or degrees."""
        posterior, points = self.posterior, self.model.slices[index]
        waves = [
            posterior.basis[points, columns] @ posterior.hypothesis.weights[key]
            for key, columns in posterior.columns.items()
            if key[0] == TermKind.PATTERN
        ]
        return float(np.abs(np.sum(waves, axis=0)).max())


@np.errstate(all="ignore")  # NaN is how a variant that jams drops out
def fit_job(
    trials: Trials, evidence: JobEvidence, free: Sequence[str], zero_checked: bool = False
) -> JobFit:
    """Fit all of a job's evidence, with a fault allowed in each of the settings `free`."""
    fit = _allow_for_large_play(_fit_with_end_stops(trials, evidence, free))
    if not zero_checked:
        fit = _allow_for_wrong_zero(fit, free)
    return _allow_for_wrong_part(fit)


@np.errstate(all="ignore")
def polished(fit: JobFit) -> JobFit:
    """Improve the fit of a rough model, for a calibration that other jobs will rest on.

    Where one contact gives way to another, the fit can settle on the wrong one and leave a curve
    badly followed. It is then started again, with no fault, from other errors of the model.
    """
    random = np.random.default_rng(0)
    at = fit.posterior.linearisation.hypothesis
    fit = _with_fresh_slopes(fit)
    for _ in range(MAX_RESTARTS):
        if max(map(fit.misfit, range(len(fit.model.gauges)))) < POOR_MISFIT:
            break
        errors = random.normal(size=len(fit.posterior.hypothesis.weights[MODEL]))
        other = _fit_from(fit.model, replace(at, weights={MODEL: errors}))
        if other and other.score > fit.score:
            fit = _with_fresh_slopes(replace(fit, posterior=other.posterior))
    return fit


def _with_fresh_slopes(fit: JobFit) -> JobFit:
    """Go on from a fit with fresh derivatives. Those that were kept can stall it near a kink."""
    for _ in range(POLISHES):
        model = JobModel(fit.model.trials, fit.model.evidence, fit.model.names)
        further = _fit_from(model, fit.posterior.linearisation.hypothesis)
        if not further or further.score < fit.score:
            break
        fit = replace(fit, model=model, posterior=further.posterior)
    return fit


def _model_of(trials: Trials, evidence: JobEvidence, free: Sequence[str]) -> JobModel:
    moving = trials.moving(trials.machine.channels)
    # Only lengths and angles have built errors.
    uncertain = {*(name for name in moving if trials.number(name).unit in SETTING_STD), *free}
    return JobModel(trials, evidence, [name for name in trials.settings if name in uncertain])


def _fit_from(model: JobModel, start: Hypothesis) -> JobFit | None:
    """Follow the true model from a start. None if the machine jams there."""
    for linearisation in linearise_all(model, [start]):
        if model.gauges and all(gauge.logged for gauge in model.gauges):
            linearisation = approach_roughly(model, linearisation)
        return _refined(model, marginal_likelihood(model, linearisation))
    return None


def _refined(model: JobModel, posterior: Posterior) -> JobFit:
    aim = partial(with_few_faults, prior_off=_prior_off(model, posterior.hypothesis.names))
    nearest = refine(model, posterior, steps=MAX_STEPS, aim=aim)
    at_the_end = marginal_likelihood(model, linearise(model, nearest.hypothesis))
    # The score of the steps is that of the true model, where the linearised one may promise more.
    return JobFit(model, replace(at_the_end, score=min(at_the_end.score, nearest.score)))


def _prior_off(model: JobModel, free: Sequence[str]) -> dict[Key, float]:
    by_term: dict[Key, float] = {
        (TermKind.MOVE, name): PRIOR_OFF if name in model.trials.adjustments else PRIOR_WRONG_PART
        for name in free
    }
    for index in range(model.last_stage):
        by_term[TermKind.BLUNDER, index] = PRIOR_BLUNDER
    return by_term


def _allow_for_large_play(fit: JobFit) -> JobFit:
    """Try a start with large play. From little play, the steps take it for a shift and stay."""
    model, at = fit.model, fit.posterior.linearisation.hypothesis
    if not model.gauges:
        return fit
    weights = dict(at.weights)
    for index, gauge in enumerate(model.gauges):
        weights[TermKind.PLAY, index] = np.array([LARGE_PLAY_SHARE * np.ptp(gauge.value)])
        weights[TermKind.PLAY_FORM, index] = np.array([1.0, 0.0])
    for linearisation in linearise_all(model, [replace(at, weights=weights)]):
        posterior = marginal_likelihood(model, linearisation)
        if posterior.score > fit.posterior.score + MIN_PLAY_GAIN:
            return max(fit, _refined(model, posterior), key=lambda other: other.score)
    return fit


def _is_far(trials: Trials, start: RoughFit) -> bool:
    return any(abs(fault) > FAR_FAULT * trials.span(name) for name, fault in start.faults.items())


def _best_fit(model: JobModel, free: Sequence[str]) -> JobFit:
    """Fit from one start after another, until a start that is not far explains the readings."""
    fits: list[JobFit] = []
    for count, start in enumerate(rough_fits(model, free), start=1):
        if fit := _fit_from(model, start.hypothesis(free)):
            fits.append(fit)
            best = max(fits, key=lambda fit: fit.score)
            if best.explained and (count > 1 or not _is_far(model.trials, start)):
                break
    if not fits:
        raise InputError(
            "After the moves of this job the machine could not turn, whatever it was found like. "
            "Check the size and the sign of each move."
        )
    return max(fits, key=lambda fit: fit.score)


def _fit_with_end_stops(trials: Trials, evidence: JobEvidence, free: Sequence[str]) -> JobFit:
    """Flat readings may be a dwell or an end stop. They count only if the fit comes to them."""
    marked = [
        curve._replace(gauge=curve.gauge.with_stops(_stops(trials, curve)))
        for curve in evidence.curves
    ]
    fit = _best_fit(_model_of(trials, evidence._replace(curves=marked), free), free)
    decided = [
        with_stops if _overruns(fit, index) else whole
        for index, (with_stops, whole) in enumerate(zip(marked, evidence.curves, strict=True))
    ]
    if sum(curve.gauge.stopped.any() for curve in decided) == sum(
        curve.gauge.stopped.any() for curve in marked
    ):
        return fit
    model = _model_of(trials, evidence._replace(curves=decided), free)
    return _fit_from(model, fit.posterior.linearisation.hypothesis) or fit


def _stops(trials: Trials, curve: CurveEvidence) -> list[int]:
    model = ErrorModel(trials, [curve.gauge], curve.aligned)
    return suspected_stops(model, curve.gauge, model.adjustments)


def _overruns(fit: JobFit, index: int) -> bool:
    """Whether the fitted curve clearly passes a gauge's flat readings."""
    stopped = fit.model.gauges[index].stopped
    if not stopped.any():
        return False
    points = fit.model.slices[index]
    doubt = OVERRUN_SIGMAS * fit.posterior.predictive_std[points]
    overrun = -fit.posterior.residual[points] * stopped - doubt
    play = fit.posterior.hypothesis.weight(TermKind.PLAY, index)
    return bool(overrun[stopped != 0].max() >= max(play, MIN_CLEAR_OVERRUN))


def _allow_for_wrong_zero(fit: JobFit, free: Sequence[str]) -> JobFit:
    """If every curve suits a far shift of its angles, weigh that against a zero that is right."""
    trials, evidence = fit.model.trials, fit.model.evidence
    placed = [curve for curve in evidence.curves if not (curve.aligned or curve.gauge.is_reference)]
    if not placed or not all(_suits_far_shift(trials, curve) for curve in reversed(placed)):
        return fit
    # The end stops were looked for with the zero as it is, so they are looked for again.
    curves = [
        curve._replace(
            gauge=replace(curve.gauge, stopped=0 * curve.gauge.stopped),
            aligned=curve.aligned or not curve.gauge.is_reference,
        )
        for curve in evidence.curves
    ]
    shifted = _fit_with_end_stops(trials, evidence._replace(curves=curves), free)
    log_odds = shifted.score - fit.score + math.log(PRIOR_WRONG_ZERO / (1 - PRIOR_WRONG_ZERO))
    probability = float(1 / (1 + np.exp(-log_odds)))
    return replace(shifted if log_odds > 0 else fit, wrong_zero=probability)


def _suits_far_shift(trials: Trials, curve: CurveEvidence) -> bool:
    """Whether a curve, against the machine as it should be, fits better far from its zero."""
    as_given, shifted = (
        CostTable(ErrorModel(trials, [curve.gauge], align), [{}]) for align in (False, True)
    )
    if shifted.lowest_total[0] > as_given.lowest_total[0] - MIN_SHIFT_GAIN:
        return False
    (mounting,) = shifted.best_mountings(0)
    readings = curve.gauge.readings
    shift = abs(half_turn(mounting.shift_deg - readings.shift_deg))
    return bool(shift > MIN_WRONG_ZERO_DEG or mounting.direction != readings.direction)


def _allow_for_wrong_part(fit: JobFit) -> JobFit:
    """Free one built dimension as well, if the readings call for that."""
    log_odds = _log_odds_of_parts(fit)
    ranked = sorted(log_odds, key=lambda name: -log_odds[name])
    if not ranked or (fit.explained and log_odds[ranked[0]] < 0):
        return fit
    hypothesis = fit.posterior.linearisation.hypothesis
    freed = [
        _fit_from(fit.model, replace(hypothesis, names=(*hypothesis.names, part)))
        for part in ranked[:MAX_PARTS_TRIED]
    ]
    fits = sorted(filter(None, freed), key=lambda other: -other.score)
    if not fits or fits[0].score + math.log(PRIOR_WRONG_PART) < fit.score:
        return fit
    alike = [other for other in fits if other.score > fits[0].score - AS_LIKELY]
    parts = tuple(other.posterior.hypothesis.names[-1] for other in alike)
    return replace(fits[0], wrong_zero=fit.wrong_zero, wrong_parts=parts)


def _log_odds_of_parts(fit: JobFit) -> dict[str, float]:
    """The log odds that each built dimension is off, to first order and with no further fit."""
    model, posterior = fit.model, fit.posterior
    parts = [name for name in model.names if name not in model.trials.adjustments]
    parts = [name for name in parts if name not in posterior.hypothesis.names]
    if not parts or not model.gauges:
        return {}
    jacobian = posterior.linearisation.jacobian[:-1].sum(axis=0)
    prior_stds = np.array([priors.FAULT.usual_std * model.trials.span(name) for name in parts])
    slopes = jacobian[:, [model.names.index(name) for name in parts]] * prior_stds
    precision = 1 + np.maximum(np.diag(posterior.information(slopes)), 0)
    pull = slopes.T @ (posterior.used * posterior.residual / posterior.variance)
    log_odds = (pull**2 / precision - np.log(precision)) / 2 + math.log(PRIOR_WRONG_PART)
    return dict(zip(parts, log_odds.tolist(), strict=True))
