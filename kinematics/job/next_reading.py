"""Which reading to take next: the one that settles most of what is in doubt, for its effort."""

from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array
from kinematics.inference.information import curve_noise, share_settled
from kinematics.inference.trials import COARSE_DEG
from kinematics.job.check_sheet import MAX_ADJUSTMENT_RISK, CheckSheet, LineState
from kinematics.job.evidence import spot_std
from kinematics.job.findings import Findings, subject_of
from kinematics.job.requirements import LineKind, Requirement
from kinematics.job.steps import EVERY_DEG, CurveStep, SpotStep

# The efforts, as the time that each takes: mounting a dial and reading it 36 times, or one look.
CURVE_EFFORT = 1.0
SPOT_EFFORT = 0.3
# The same reading on the same machine has partly the same errors, so each repeat is worth less.
MAX_REPEATS = 2
REPEAT_WORTH = 0.5
DUE_WORTH = 1.0  # of a reading without which some line cannot become good at all
MIN_DOUBT = 0.2  # any line that is not good counts for so much


class ReadingChoice(NamedTuple):
    """A reading that could be taken, and what it is worth for its effort."""

    step: CurveStep | SpotStep
    worth: float
    settles: list[str]  # the labels of the adjustments that it would tell most about
    confirms: list[str]  # the names of the moved settings that it would confirm


class _Doubt(NamedTuple):
    """Something that is not settled: its draws, (draws, values), and how much that matters."""

    draws: Array
    weight: float
    adjustment: str = ""


def best_reading(sheet: CheckSheet) -> ReadingChoice | None:
    """Choose among the working parts' curves and the spot readings. None if none is left."""
    doubts = _doubts(sheet)
    choices = [_choice(sheet, step, doubts) for step in _possible_readings(sheet.findings)]
    return max(choices, key=lambda choice: choice.worth, default=None)


def _possible_readings(findings: Findings) -> list[CurveStep | SpotStep]:
    requirements = findings.requirements
    declared = [spot.name for spot in findings.machine.spot_readings]
    figures = [name for name in declared if name in findings.machine.figures]
    existing = [name for name in figures if requirements.result.figure(name) is not None]
    steps: list[CurveStep | SpotStep] = [CurveStep(part.name) for part in requirements.parts]
    # A curve shows faults of the parts and their play too, so a job is led to begin with one.
    if findings.visit.steps or not steps:
        steps += [SpotStep(name) for name in [*existing, *findings.adjustments]]
    return [
        step
        for step in steps
        if not findings.was_skipped(step) and findings.repeats_of(step) < MAX_REPEATS
    ]


def _doubts(sheet: CheckSheet) -> list[_Doubt]:
    """The requirements that are not good, and the adjustments that may be the cause."""
    now = sheet.findings.now
    doubts = []
    for requirement, state in sheet.states.items():
        matters = not requirement.is_warning or requirement in sheet.warnings_at_risk()
        if state is LineState.NOT_CHECKED and matters:
            weight = max(now.probability_beyond(requirement), MIN_DOUBT)
            doubts.append(_Doubt(now.evaluation.errors[requirement], weight))
    for name, tolerance in sheet.findings.adjustments.items():
        risk = float(np.mean(np.abs(now.of(name)) > tolerance))
        is_settled = name in sheet.surely_off and sheet.is_well_known(name)
        if risk > MAX_ADJUSTMENT_RISK and not is_settled:
            doubts.append(_Doubt(now.of(name)[:, None], risk, name))
    return doubts


def _choice(sheet: CheckSheet, step: CurveStep | SpotStep, doubts: list[_Doubt]) -> ReadingChoice:
    findings = sheet.findings
    reading, noise = _expected(findings, step)
    gains = [doubt.weight * share_settled(doubt.draws, reading, noise) for doubt in doubts]
    gain = sum(gains) * REPEAT_WORTH ** findings.repeats_of(step)
    effort = CURVE_EFFORT if isinstance(step, CurveStep) else SPOT_EFFORT
    confirms = sorted(findings.unconfirmed & findings.requirements.shown_by(subject_of(step)))
    worth = gain / effort
    if _is_due(findings, step):
        worth += DUE_WORTH
    elif confirms:
        worth += DUE_WORTH if isinstance(step, CurveStep) else DUE_WORTH / 4

    by_gain = sorted(zip(gains, doubts, strict=True), key=lambda pair: -pair[0])
    told = [
        doubt.adjustment for gain, doubt in by_gain if doubt.adjustment and gain > doubt.weight / 3
    ]
    return ReadingChoice(
        step, worth, [findings.trials.number(name).label for name in told], confirms
    )


def _is_due(findings: Findings, step: CurveStep | SpotStep) -> bool:
    """Whether it is the first reading of a line, or of a setting behind one that cannot be read."""
    subject = subject_of(step)
    for requirement in findings.requirements.binding:
        if findings.is_covered(requirement):
            continue
        if requirement.name == subject and requirement.kind is not LineKind.CHECK:
            return True
        own = CurveStep if requirement.kind is LineKind.PART else SpotStep
        cannot_be_read = requirement.kind is LineKind.CHECK or findings.was_skipped(
            own(requirement.name)
        )
        if (
            cannot_be_read
            and isinstance(step, SpotStep)
            and _is_unseen(findings, subject, requirement)
        ):
            return True
    return False


def _is_unseen(findings: Findings, name: str, requirement: Requirement) -> bool:
    """Whether an adjustment bears on a requirement, and only its spot reading can show it."""
    if name not in findings.requirements.bearing[requirement]:
        return False
    if any(subject_of(step) == name for step in findings.readings_since(0)):
        return False
    if requirement.kind is not LineKind.CHECK:
        return True
    curves = [CurveStep(part.name) for part in findings.requirements.parts]
    open_curves = [curve for curve in curves if not findings.was_skipped(curve)]
    return not any(name in findings.requirements.shown_by(curve.channel) for curve in open_curves)


def _expected(findings: Findings, step: CurveStep | SpotStep) -> tuple[Array, Array]:
    """What each draw of the machine would read, as (draws, points), and the noise's covariance."""
    evaluation = findings.as_read.evaluation
    if isinstance(step, CurveStep):
        part = findings.machine.channel(step.channel)
        every = round(EVERY_DEG / COARSE_DEG[1])
        should_be = findings.requirements.should_curves[part][0, ::every]
        change = np.nan_to_num(evaluation.curves[part][:, ::every] - should_be)
        return change, curve_noise(should_be, EVERY_DEG)
    if step.name in findings.adjustments:
        value = findings.trials.value(step.name)
        change = findings.as_read.of(step.name)
    else:
        value = findings.requirements.result.figure(step.name) or 0.0
        change = np.nan_to_num(evaluation.numbers[step.name] - value)
    return change[:, None], np.array([[spot_std(findings.machine, step.name, value) ** 2]])
