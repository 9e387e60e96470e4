"""Which adjustment is off: none, one, or failing that a pair."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np

from kinematics.errors import listed
from kinematics.measuring.comparison import positions, unit_of_channel
from kinematics.measuring.estimates import Estimate, estimates, precision
from kinematics.measuring.evidence import Evidence
from kinematics.measuring.fit import Fit, conclude, mounting_words
from kinematics.measuring.search import SCAN_ANGLES, Scan, Scored, descend, mountings, within_a_step
from kinematics.measuring.trials import SHIFT, Trial
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.settings import Number, Role, Value

# How often noise alone may be taken for one adjustment that is off, and for a second one.
FALSE_ALARMS = 0.01, 0.002
# A change in the curve smaller than this part of the tolerance is not worth a word.
TRIFLE = 0.2
MOST_PAIRS, MOST_BUILT = 5, 4


@dataclass(frozen=True)
class Candidate:
    """One adjustment or two, with the rest as they are set."""

    estimates: list[Estimate]
    rms: float
    tied: bool  # the readings cannot tell it from the best of its kind

    @property
    def finding(self) -> str:
        return listed(each.finding for each in self.estimates)


@dataclass(frozen=True, eq=False)
class Diagnosis:
    fit: Fit  # of the likeliest explanation, which has no settings if nothing is off
    candidates: list[Candidate]  # each adjustment alone, best first
    pairs: list[Candidate]  # the best ones, if no adjustment alone would do
    rivals: list[Candidate]  # those that explain the readings as well as the fit does
    unseen: list[Number]  # the adjustments that these readings say little or nothing about

    @property
    def finding(self) -> str:
        fit = self.fit
        if not fit.explained:
            return (
                "No adjustment, alone or with a second one, explains the readings. "
                "Turn no screw on them yet."
            )
        if not fit.estimates:
            return f"Nothing is off: the readings agree with the settings. {self.caveat}".strip()
        if self.rivals:
            first = listed(each.finding for each in fit.estimates.values())
            others = "; or ".join(rival.finding for rival in self.rivals)
            return f"The readings cannot tell which is off. Either {first}; or {others}."
        return fit.finding

    @property
    def caveat(self) -> str:
        labels = [setting.label for setting in self.unseen]
        return f"The readings say little or nothing about {listed(labels, 'or')}." if labels else ""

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
            "finding": self.finding,
            "candidates": singles,
            "pairs": pairs,
            "unseen": [setting.name for setting in self.unseen],
        }


def fittable(machine: Machine, *roles: Role) -> list[str]:
    return [
        name
        for name, setting in machine.settings.items()
        if isinstance(setting, Number) and not setting.whole and setting.role in roles
    ]


def diagnose(
    machine: Machine, settings: Mapping[str, Value], readings: Readings, align: bool = False
) -> Diagnosis:
    evidence = Evidence(machine, settings, readings, align)
    evidence.need_angles(1)
    # Chasing such readings drives links to where they jam, which is slow and explains nothing.
    evidence.model.confined = evidence.outsized
    scan = Scan(evidence.model, fittable(machine, Role.ADJUSTMENT))
    explored = evidence.explore([*evidence.bases, *evidence.single_starts(scan)])
    pairs = list(combinations(scan.shaping, 2)) if evidence.spare_angles(2) >= 3 else []
    explored = sorted([*explored, *_explore_pairs(evidence, explored, pairs)], key=_cost)
    evidence.set_strays_aside(explored)
    ranked = evidence.refine(explored)

    tried = dict.fromkeys(each.trial.names for each in ranked)
    best = sorted((evidence.plainest(ranked, names) for names in tried), key=_cost)
    nothing, ones, twos = ([b for b in best if len(b.trial.names) == size] for size in range(3))
    chosen = nothing[0]
    for kind, false_alarms in zip((ones, twos), FALSE_ALARMS, strict=True):
        if kind and _is_better(evidence, kind[0], chosen, 1 - false_alarms / len(kind)):
            chosen = kind[0]
    names = chosen.trial.names
    fit = conclude(evidence, scan, ranked, names)

    candidates = _candidates(evidence, ones, fit, chosen)
    show_pairs = len(names) == 2 or not fit.explained
    best_pairs = _candidates(evidence, twos[:MOST_PAIRS], fit, chosen) if show_pairs else []
    kind, found = (
        ([], []) if not names else (ones, candidates) if len(names) == 1 else (twos, best_pairs)
    )
    rivals = [each for each in found[1:] if each.tied] if fit.explained else []
    warnings = list(fit.warnings)
    if rivals:
        warnings.insert(0, _how_to_tell(evidence, kind[: len(rivals) + 1]))
    if len(names) == 2 or not fit.explained:
        warnings += _built_instead(evidence, nothing[0], chosen, fit)
    if not align and (names or not fit.explained):
        warnings += _other_mounting(evidence, chosen, fit)
    unseen = _unseen(evidence, scan, chosen) if fit.explained and not rivals else []
    return Diagnosis(replace(fit, warnings=warnings), candidates, best_pairs, rivals, unseen)


def _cost(scored: Scored) -> float:
    return scored.cost


def _estimates(evidence: Evidence, trials: Sequence[Trial]) -> list[list[Estimate]]:
    model, points = evidence.model, evidence.points
    found = []
    linearised = model.linearised(trials, points) if trials else []
    for trial, (miss, slopes) in zip(trials, linearised, strict=True):
        reach = precision(model, trial, points, miss, slopes, evidence.floor).reach
        found.append(
            [each for each in estimates(model, trial, reach) if each.setting.name != SHIFT]
        )
    return found


def _unseen(evidence: Evidence, scan: Scan, chosen: Scored) -> list[Number]:
    """The other adjustments that could be off by a tenth of their range without its showing."""
    others = [name for name in scan.shaping if name not in chosen.trial.names]
    trials = [evidence.freed(chosen.trial, [name]) for name in others]
    added = [each[0] for each in _estimates(evidence, trials)]
    vague = [each.setting for each in added if each.reach > np.ptp(each.setting.usual) / 10]
    return [*map(evidence.model.number, scan.lifting), *vague]


def _explore_pairs(
    evidence: Evidence, explored: Sequence[Scored], pairs: Sequence[tuple[str, str]]
) -> list[Scored]:
    """Each pair starts from wherever either of its two did well alone."""
    starts = []
    for pair in pairs:
        for name in pair:
            own = [each for each in explored if each.trial.names == (name,)][:2]
            good = [each.trial for each in own if each.cost <= 2 * own[0].cost]
            starts += [evidence.freed(trial, pair) for trial in good]
    return evidence.explore(starts)


def _is_better(evidence: Evidence, richer: Scored, simpler: Scored, confidence: float) -> bool:
    """With enough readings the least flaw is certain, so it must also be large enough to matter."""
    curves = evidence.model.curves([richer.trial, simpler.trial], evidence.points.angle_deg)
    matters = np.ptp(curves[0] - curves[1]) / 2 > TRIFLE * evidence.readings.tolerance
    return bool(matters) and evidence.beats(richer, simpler, confidence)


def _candidates(
    evidence: Evidence, ranked: Sequence[Scored], fit: Fit, chosen: Scored
) -> list[Candidate]:
    # Folding hides the scatter between turns, which is the same whatever the trial.
    folded = np.average(fit.comparison.differences**2, weights=fit.comparison.folding.counts)
    scatter = max(fit.comparison.rms**2 - folded, 0)
    found = []
    for scored, own in zip(
        ranked, _estimates(evidence, [each.trial for each in ranked]), strict=True
    ):
        rms = float(np.sqrt(scored.cost / evidence.points.counts.sum() + scatter))
        if scored is chosen:
            own, rms = list(fit.estimates.values()), fit.comparison.rms
        found.append(Candidate(own, rms, not evidence.beats(ranked[0], scored)))
    return found


def _how_to_tell(evidence: Evidence, tied: Sequence[Scored]) -> str:
    """Names the channel in which the two best explanations differ most."""
    model = evidence.model
    names = [" with ".join(model.number(n).mention for n in each.trial.names) for each in tied]
    first, second = (evidence.run(each.trial) for each in tied[:2])
    apart = {
        channel: np.ptp(
            positions(first, channel, SCAN_ANGLES) - positions(second, channel, SCAN_ANGLES)
        )
        for channel in model.machine.channels
        if channel is not model.channel and unit_of_channel(channel) == "mm"
    }
    telling = max(apart, key=apart.__getitem__, default=None)
    way = "Take more readings, or check these on the machine"
    if telling and apart[telling] > evidence.readings.tolerance:
        way = f"Measure {telling.label} ({telling.name}) as well"
    return f"These readings cannot tell {listed(names)} apart. {way}, before turning a screw."


def _built_instead(evidence: Evidence, nothing: Scored, chosen: Scored, fit: Fit) -> list[str]:
    """Two adjustments together can mimic one part that is not as the model has it."""
    model = evidence.model
    starts = [evidence.freed(nothing.trial, [name]) for name in fittable(model.machine, Role.BUILT)]
    near = within_a_step(model, starts, evidence.points)[:MOST_BUILT]
    found = sorted(descend(model, near, evidence.points, evidence.floor), key=_cost)
    good = [
        model.number(each.trial.names[0]).mention
        for each in found
        if (not evidence.beats(chosen, each) if fit.explained else each.cost < chosen.cost / 4)
    ]
    if not good:
        return []
    return [
        f"One built dimension explains the readings {'as well' if fit.explained else 'better'}: "
        f"{listed(good, 'or')}. Check it on the machine before turning a screw."
    ]


def _other_mounting(evidence: Evidence, chosen: Scored, fit: Fit) -> list[str]:
    """A gauge that counts backwards can pass for an adjustment that is far off."""
    starts = mountings(evidence.model, evidence.first_points)
    if fit.explained:
        starts = [start for start in starts if start[1:] != chosen.trial[1:]]
    aligned = descend(evidence.model, starts, evidence.points, evidence.floor)
    best = evidence.plainest(sorted(aligned, key=_cost), ())
    # Where the motion is symmetric, a turn run backwards is only a shift by another name.
    only_shifted = fit.explained and best.trial.sign == chosen.trial.sign
    if only_shifted or evidence.beats(chosen, best) or np.isinf(best.cost):
        return []
    if not fit.explained and best.cost > chosen.cost / 4:
        return []
    return [
        f"The readings fit {'as well' if fit.explained else 'better'} with no adjustment off, if "
        f"{mounting_words(evidence.mounted(best.trial))}. Align them if that may be so."
    ]
