"""Which adjustment is off, if any: the verdict, from the chance of each explanation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from kinematics.errors import listed
from kinematics.inference.detectability import (
    detectability_by_channel,
    detectability_of,
    distinguishing_channel,
)
from kinematics.inference.error_model import ErrorModel
from kinematics.inference.evidence import Posterior
from kinematics.inference.ranking import MIN_SOUND_PROBABILITY
from kinematics.inference.search import RankedHypotheses, explains_readings, rank_hypotheses
from kinematics.inference.trials import fittable
from kinematics.measuring import verdict as words
from kinematics.measuring.estimates import Estimate, estimates
from kinematics.measuring.fit import AS_GOOD, Fit, conclude, need_readings
from kinematics.measuring.inputs import build_error_model
from kinematics.measuring.verdict import DiagnosisVerdict
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.settings import Number, Value

__all__ = ["Candidate", "Diagnosis", "DiagnosisVerdict", "diagnose", "fittable"]

SURE = 0.95  # the chance at which a screw is named without doubt
RIVAL = 0.02  # of the best explanation's chance
MAX_PAIRS, MAX_RIVALS = 5, 5


@dataclass(frozen=True)
class Candidate:
    """One adjustment or two, with the rest as they are set."""

    estimates: list[Estimate]
    rms: float
    tied: bool  # the readings cannot tell it from the best of its kind

    @property
    def finding(self) -> str:
        return listed(each.guess for each in self.estimates)


@dataclass(frozen=True, eq=False)
class Diagnosis:
    fit: Fit  # of the likeliest explanation, which has no settings if nothing is off
    candidates: list[Candidate]  # each adjustment alone, best first
    pairs: list[Candidate]  # the best ones, if no adjustment alone would do
    rivals: list[Candidate]  # those that explain the readings as well as the fit does
    unseen: list[Number]  # the adjustments that these readings say little or nothing about
    verdict: DiagnosisVerdict = DiagnosisVerdict.UNEXPLAINED
    suspects: Sequence[Number] = ()
    shows: Mapping[Number, float] = field(default_factory=dict)  # the least error of the others

    @property
    def finding(self) -> str:
        return words.of_diagnosis(self)

    @property
    def caveat(self) -> str:
        return words.caveat(self)

    def summary(self) -> dict[str, Any]:
        singles = [
            {"setting": each.setting.name, "value": each.value, "rms": candidate.rms}
            | {"low": each.low, "high": each.high, "tied": candidate.tied}
            for candidate in self.candidates
            for each in candidate.estimates
        ]
        pairs = [
            {"settings": {each.setting.name: each.value for each in pair.estimates}}
            | {"rms": pair.rms, "tied": pair.tied}
            for pair in self.pairs
        ]
        return self.fit.summary() | {
            "verdict": str(self.verdict),
            "suspects": [setting.name for setting in self.suspects],
            "finding": self.finding,
            "candidates": singles,
            "pairs": pairs,
            "unseen": [setting.name for setting in self.unseen],
            "shows": {setting.name: least for setting, least in self.shows.items()},
        }


def diagnose(
    machine: Machine,
    settings: Mapping[str, Value],
    readings: Readings | Sequence[Readings],
    align: bool = False,
) -> Diagnosis:
    """Several readings, each of a channel of the same machine, are judged together."""
    model = build_error_model(machine, settings, readings, align)
    need_readings(model, 1)
    found = rank_hypotheses(model)
    model, trials, faults = found.model, model.trials, found.faults
    parts = [it for it in faults if set(it.names) - set(trials.adjustments)]
    lead = next(it for it in faults if it not in parts)
    fit = conclude(found, lead.best, lead.names)
    if sum(it.chance for it in parts) > (SURE if lead.names else 1 - MIN_SOUND_PROBABILITY):
        fit = replace(fit, explained=False)

    unsure = [n for n in lead.names if sum(it.chance for it in faults if n in it.names) < SURE]
    others = [it for it in faults if it.names and set(unsure) - set(it.names)]
    others = [it for it in others if it.chance > RIVAL * lead.chance][:MAX_RIVALS]
    rivals = _candidates(model, [it.best for it in others], -np.inf) if fit.explained else []
    seen = detectability_of(model, lead.best)
    clear = [it.off and (it.plausible or it.setting.timing) for it in fit.estimates.values()]
    if not fit.explained:
        verdict = DiagnosisVerdict.UNEXPLAINED
    elif unsure or not (fit.unique and all(clear) and (lead.names or seen.shows)):
        verdict, fit = DiagnosisVerdict.CANNOT_TELL, replace(fit, unique=False)
    else:
        verdict = DiagnosisVerdict.ADJUST if lead.names else DiagnosisVerdict.NOTHING_OFF

    notes = []
    if verdict is DiagnosisVerdict.CANNOT_TELL and lead.names:
        each = detectability_by_channel(machine, trials.settings, model.gauges[0].readings.built_mm)
        rest = [it.best.told.moves for it in others] or [{}]
        further = [
            distinguishing_channel(each, lead.best.told.moves, moves, model.channels)
            for moves in rest
        ]
        notes.append(words.how_to_tell(list(filter(None, dict.fromkeys(further))), bool(rivals)))
    if verdict is DiagnosisVerdict.UNEXPLAINED:
        likely = [it.best for it in parts if it.chance > 0.05 and explains_readings(model, it.best)]
        notes.append(words.built_instead([it for each in likely for it in estimates(model, each)]))
        notes.append(_if_aligned(model) if not likely else "")
    singles, pairs = (_of_size(found, size, fit) for size in (1, 2))
    named = [*lead.names, *(name for it in others for name in it.names)] * fit.explained
    return Diagnosis(
        replace(fit, warnings=[*filter(None, notes), *fit.warnings]),
        singles,
        pairs[:MAX_PAIRS] if len(lead.names) == 2 or not fit.explained else [],
        rivals,
        [trials.number(name) for name in seen.unseen if name not in named],
        verdict,
        [trials.number(name) for name in dict.fromkeys(named)],
        {trials.number(n): least for n, least in seen.shows.items() if n not in named},
    )


def _of_size(found: RankedHypotheses, size: int, fit: Fit) -> list[Candidate]:
    """Those as good as the best by their chance, and then the rest by what they leave."""
    best: dict[frozenset[str], Posterior] = {}
    for each in found.ranked:
        if len(each.told.names) == size and set(each.told.names) <= set(
            found.model.trials.adjustments
        ):
            best.setdefault(frozenset(each.told.names), each)
    scored = list(best.values())
    candidates = _candidates(found.model, scored, scored[0].score - AS_GOOD) if scored else []
    stated = Candidate(list(fit.estimates.values()), fit.comparison.rms, True)
    candidates = [
        replace(stated, tied=it.tied) if names == fit.estimates.keys() else it
        for names, it in zip(best, candidates, strict=True)
    ]
    return sorted(candidates, key=lambda it: 0 if it.tied else it.rms)


def _candidates(
    model: ErrorModel, scored: Sequence[Posterior], tied_score: float
) -> list[Candidate]:
    """`rms` is what each leaves of the first gauge's points, with only its zero fitted."""
    gauge, found = model.gauges[0], []
    kept = gauge.row_point >= 0
    scatter = np.mean((gauge.row_value - gauge.value[gauge.row_point])[kept] ** 2) * gauge.logged
    grid = np.arange(0, 360, 1.0)
    curves = model.trials.curves([gauge.channel], [{}, *(it.told.moves for it in scored)], grid)
    present, *moved = curves[gauge.channel]
    for each, curve in zip(scored, moved, strict=True):
        shift, direction, sign = each.told.mountings[0]
        shaft = direction * gauge.angle_deg + shift + model.align * each.told.weight("shift", 0)
        curve = curve if np.isfinite(curve).all() else present
        left = (sign * gauge.value - np.interp(shaft, grid, curve, period=360))[
            each.used[model.rows[0]]
        ]
        rms = float(np.sqrt(left.var() + scatter))
        found.append(Candidate(estimates(model, each), rms, each.score >= tied_score))
    return found


def _if_aligned(model: ErrorModel) -> str:
    """A handwheel that counts from elsewhere, or backwards, can look like a broken machine."""
    if model.align:
        return ""
    found = rank_hypotheses(ErrorModel(model.trials, model.gauges, align=True), [])
    aligned = conclude(found, found.ranked[0], [])
    return words.if_aligned(aligned) if aligned.explained else ""
