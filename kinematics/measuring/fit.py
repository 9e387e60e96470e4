"""Finds the values of chosen settings that best explain the readings, and how sure they are."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from kinematics.arrays import half_turn
from kinematics.errors import InputError
from kinematics.inference.error_model import ErrorModel
from kinematics.inference.evidence import Posterior
from kinematics.inference.goodness_of_fit import explains_readings
from kinematics.inference.hypothesis import Key, TermKind
from kinematics.inference.ranking import AS_GOOD, RankedHypotheses
from kinematics.inference.refinement import refit_unbiased, shrink_until_turning
from kinematics.inference.search import missed_adjustment, rank_hypotheses
from kinematics.limits import MAX_FREE
from kinematics.measuring.comparison import compare_gauges
from kinematics.measuring.estimates import HALF_WIDTH_SIGMAS, Estimate, estimates_of
from kinematics.measuring.fit_result import Fit
from kinematics.measuring.fit_warnings import list_warnings, missed_adjustment_warning
from kinematics.measuring.inputs import build_error_model, fittable_setting, require_readings
from kinematics.measuring.play import estimate_play
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.run import Run
from kinematics.model.settings import Number, Value

__all__ = ["Fit", "fit", "state_fit"]

# The zero of the readings' angles, declared as a setting so that it can have an `Estimate`.
SHIFT = Number("shift_deg", "The angle's zero", 0, (-180, 180), 0.5, (-720, 720), unit="°")
# Two settings whose errors correlate more than this stand in for one another: each one's interval
# is then over three times as wide as it would be alone.
CONFOUNDED_CORRELATION = 0.95
# A length that fits at under a fifth of its value more likely shows readings in too large a unit.
MAX_SHRINKAGE = 5


def fit(
    machine: Machine,
    settings: Mapping[str, Value],
    readings: Readings | Sequence[Readings],
    free: Sequence[str],
    align: bool = False,
) -> Fit:
    """Find the values of the `free` settings, all together, that best explain the readings.

    `settings` is what the machine should be, and `readings` has one gauge or several. The gauge's
    zero and sign are always free. `align` also frees the zero and the direction of the angles.
    The `Fit` has an estimate of each free setting, and says whether it can be `trusted`.
    An `InputError` says if a setting cannot be fitted, or the readings are too few.

    >>> import kinematics
    >>> cycle = kinematics.solve("winder", {"crank_mm": 62}, steps=36)
    >>> readings = Readings("eye", cycle["angle_deg"], cycle["eye_mm"].round(2))
    >>> winder = kinematics.analyse("winder")
    >>> result = fit(winder.machine, winder.settings, readings, ["crank_mm"])
    >>> round(result.estimates["crank_mm"].value, 1), result.trusted
    (62.0, True)
    """
    names = list(dict.fromkeys(machine.setting(name).name for name in free))
    if len(names) > MAX_FREE:
        raise InputError(f"At most {MAX_FREE} settings can be fitted at once, not {len(names)}.")
    model = build_error_model(machine, settings, readings, align)
    for name in names:
        fittable_setting(machine, name)
    require_readings(model, unknowns=len(names))

    ranking = rank_hypotheses(model, names)
    best = ranking.ranked[0]
    result = state_fit(ranking, best, names)
    # A fault that was not fitted would spoil the values of those that were.
    if missed := missed_adjustment(ranking.model, best):
        warning = missed_adjustment_warning(model.trials.number(missed))
        return replace(result, explained=False, warnings=[warning, *result.warnings])
    return result


def state_fit(ranking: RankedHypotheses, posterior: Posterior, names: Sequence[str]) -> Fit:
    """State the settings `names` as one of the ranked hypotheses has them."""
    model, trials = ranking.model, ranking.model.trials
    explained = explains_readings(model, posterior)
    stated = _posterior_to_state(model, posterior, explained)
    estimates = _estimate_all(model, stated, names)

    run_as_set = Run(trials.machine, trials.settings)
    as_set = compare_gauges(model, posterior, run_as_set)
    fitted = as_set
    if moves := {name: move for name, move in stated.hypothesis.moves.items() if name in names}:
        fitted = compare_gauges(model, posterior, Run(trials.machine, trials.moved(moves)))
    if any(comparison.unit_mix_up for comparison in as_set):
        explained = explained and all(map(_likelier_than_a_wrong_unit, estimates.values()))

    shift = None
    if model.align:
        half_width = HALF_WIDTH_SIGMAS * stated.std_of((TermKind.SHIFT, 0), (TermKind.MARK,))
        shift = Estimate(SHIFT, 0, fitted[0].readings.shift_deg, half_width)

    indices = range(len(fitted))
    other_values = _other_values(ranking, posterior, estimates)
    result = Fit(
        estimates=estimates,
        shift=shift,
        comparison=fitted[0],
        explained=explained,
        unique=not other_values,
        warnings=[],
        fitted=fitted,
        as_set=as_set,
        plays=[estimate_play(model, posterior, run_as_set, index) for index in indices],
    )
    noises = [posterior.stds[TermKind.GAUGE_NOISE, index] for index in indices]
    confounded = _confounded_groups(stated, estimates)
    return replace(result, warnings=list_warnings(model, result, noises, confounded, other_values))


def _posterior_to_state(model: ErrorModel, posterior: Posterior, explained: bool) -> Posterior:
    """The unbiased refit if that is usable, and in any case a machine that can turn."""
    if explained:
        unbiased = refit_unbiased(model, posterior)
        if model.trials.can_turn(unbiased.hypothesis.moves):
            return unbiased
    return shrink_until_turning(model, posterior)


def _estimate_all(
    model: ErrorModel, posterior: Posterior, names: Sequence[str]
) -> dict[str, Estimate]:
    """A setting that does not shape the readings keeps its value, with an infinite interval."""
    fitted = {estimate.setting.name: estimate for estimate in estimates_of(model, posterior)}
    estimates = {}
    for name in names:
        value = model.trials.value(name)
        unknown = Estimate(model.trials.number(name), value, value, half_width=np.inf)
        estimates[name] = fitted.get(name, unknown)
    return estimates


def _likelier_than_a_wrong_unit(estimate: Estimate) -> bool:
    return estimate.plausible and estimate.value > estimate.wanted / MAX_SHRINKAGE


def _confounded_groups(
    posterior: Posterior, estimates: Mapping[str, Estimate]
) -> list[list[Number]]:
    """The groups of settings, the angle's zero among them, that stand in for one another."""
    # A setting that is known to within a step of its slider needs no warning.
    vague: dict[Key, Number] = {(TermKind.SHIFT, 0): SHIFT}
    for name in posterior.hypothesis.names:
        estimate = estimates.get(name)
        if estimate and estimate.half_width > estimate.setting.step:
            vague[TermKind.MOVE, name] = estimate.setting
    settings = list(vague.values())
    groups = []
    for correlations in np.abs(posterior.correlation(*vague)):
        group = [settings[index] for index in np.flatnonzero(correlations > CONFOUNDED_CORRELATION)]
        if len(group) > 1 and group not in groups:
            groups.append(group)
    return groups


def _other_values(
    ranking: RankedHypotheses, best: Posterior, estimates: Mapping[str, Estimate]
) -> list[Estimate]:
    """Quite other values of the same settings that fit as well, as with the gauge reversed."""
    for other in ranking.ranked:
        same_settings = set(other.hypothesis.names) == set(best.hypothesis.names)
        if same_settings and other.score > best.score - AS_GOOD:
            differing = [
                estimate
                for estimate in estimates_of(ranking.model, other)
                if estimate.plausible and _differs(estimate, estimates.get(estimate.setting.name))
            ]
            if differing:
                return differing
    return []


def _differs(other: Estimate, stated: Estimate | None) -> bool:
    """Whether another value lies a whole interval, and twice the smallest move, from the stated."""
    if stated is None:
        return False
    difference = other.value - stated.value
    if other.setting.timing:
        difference = float(half_turn(difference))
    return abs(difference) > 2 * max(stated.half_width, stated.smallest_move)
