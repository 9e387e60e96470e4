"""Says which adjustment is off, if any, from gauge readings over a turn."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from kinematics.inference.detectability import Detectability, detectability_of
from kinematics.inference.ranking import RankedHypotheses
from kinematics.inference.search import rank_hypotheses
from kinematics.inference.trials import fittable
from kinematics.measuring.candidates import Candidate, make_candidates, rank_candidates
from kinematics.measuring.diagnosis_result import Diagnosis
from kinematics.measuring.fit import state_fit
from kinematics.measuring.fit_result import Fit
from kinematics.measuring.inputs import build_error_model, require_readings
from kinematics.measuring.next_steps import next_step
from kinematics.measuring.verdict import (
    DiagnosisVerdict,
    Shortlist,
    VerdictReason,
    choose_verdict,
    shortlist_faults,
)
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.settings import Value

__all__ = ["Candidate", "Diagnosis", "DiagnosisVerdict", "VerdictReason", "diagnose", "fittable"]

MAX_PAIRS = 5  # that are listed, of the many that there are


def diagnose(
    machine: Machine,
    settings: Mapping[str, Value],
    readings: Readings | Sequence[Readings],
    align: bool = False,
) -> Diagnosis:
    """Say which adjustment is off, if any, from gauge readings over a turn.

    `settings` is what the machine should be. Several `readings`, each of one channel of the same
    machine, are judged together. `align` frees the zero and the direction of their angles.
    The `Diagnosis` has a `verdict`, its `reason`, and a `finding` in words. An `InputError` says if
    the readings are too few, or do not change.

    >>> import kinematics
    >>> cycle = kinematics.solve("sinkers", {"phase_2_deg": 6}, steps=36)
    >>> readings = Readings("sinker", cycle["angle_deg"], cycle["sinker_mm"].round(2))
    >>> sinkers = kinematics.analyse("sinkers")
    >>> diagnosis = diagnose(sinkers.machine, sinkers.settings, readings)
    >>> print(diagnosis.verdict, diagnosis.reason.name)
    adjust CLEAR_FAULT
    >>> diagnosis.fit.estimates["phase_2_deg"].remedy
    'turn it clockwise, from 5.9° to 0°'
    """
    model = build_error_model(machine, settings, readings, align)
    require_readings(model, unknowns=1)
    ranking = rank_hypotheses(model)
    shortlist = shortlist_faults(ranking)
    fit = state_fit(ranking, shortlist.leader.best, shortlist.leader.names)
    detectability = detectability_of(ranking.model, shortlist.leader.best)
    verdict, reason = choose_verdict(shortlist, fit, detectability)
    advice = next_step(ranking.model, shortlist, verdict)
    fit = _under_verdict(fit, verdict, advice)
    return _gather(ranking, shortlist, fit, detectability, verdict, reason)


def _under_verdict(fit: Fit, verdict: DiagnosisVerdict, advice: str) -> Fit:
    """The fit as a diagnosis hands it out. No one must trust it further than the verdict does.

    Nothing is decided from this copy. The cause of a doubt is in the diagnosis's `reason`.
    """
    return replace(
        fit,
        explained=verdict is not DiagnosisVerdict.UNEXPLAINED,
        unique=fit.unique and verdict is not DiagnosisVerdict.CANNOT_TELL,
        warnings=[advice, *fit.warnings] if advice else fit.warnings,
    )


def _gather(
    ranking: RankedHypotheses,
    shortlist: Shortlist,
    fit: Fit,
    detectability: Detectability,
    verdict: DiagnosisVerdict,
    reason: VerdictReason,
) -> Diagnosis:
    """Put the lists of a diagnosis together. Unexplained readings make no setting a suspect."""
    unexplained = verdict is DiagnosisVerdict.UNEXPLAINED
    suspects: list[str] = []
    rivals = []
    if not unexplained:
        faults = [shortlist.leader, *shortlist.rivals]
        suspects = list(dict.fromkeys(name for fault in faults for name in fault.names))
        rivals = make_candidates(ranking.model, [rival.best for rival in shortlist.rivals])
    pairs = []
    if unexplained or len(shortlist.leader.names) == 2:
        pairs = rank_candidates(ranking, 2, fit)[:MAX_PAIRS]

    setting_named = ranking.model.trials.number
    smallest = detectability.smallest_detectable
    return Diagnosis(
        verdict=verdict,
        reason=reason,
        fit=fit,
        suspects=[setting_named(name) for name in suspects],
        rivals=rivals,
        candidates=rank_candidates(ranking, 1, fit),
        pairs=pairs,
        unseen=[setting_named(name) for name in detectability.unseen if name not in suspects],
        shows={setting_named(name): smallest[name] for name in smallest if name not in suspects},
    )
