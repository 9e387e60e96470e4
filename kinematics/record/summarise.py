"""Works out the summary of a setup's visit, whichever release saved it."""

import logging
import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime, time
from hashlib import sha256

import numpy as np

from kinematics.bounds.allowance import TooMuchWorkError
from kinematics.errors import InputError, listed
from kinematics.job.adviser import Advice, advise
from kinematics.job.check_sheet import LineState, Measured, SheetLine
from kinematics.job.curve_fits import WHOLE_DEGREES, CurveFit, curve_fits
from kinematics.job.job_verdict import verdict_of
from kinematics.job.old_jobs import visit_from_old_job
from kinematics.job.reasons import amount
from kinematics.job.requirements import LineKind
from kinematics.job.steps import CurveStep, MoveStep, SpotStep, StopStep
from kinematics.job.summary import JobSummary
from kinematics.job.visit import JobState, JobVerdict, Visit
from kinematics.job.wear import plays
from kinematics.measuring.example import SOURCE
from kinematics.model.checks import Status
from kinematics.model.handwheel import Handwheel
from kinematics.model.machine import Machine
from kinematics.record.commissioning import job_of
from kinematics.record.setup_readings import raw_rows
from kinematics.record.setups import Setup
from kinematics.record.visit_summary import NOTHING_READ, MeasuredCurve, PartPlay, VisitSummary
from kinematics.units import with_unit

WORST_FIRST = JobState.NEEDS_ADJUSTING, JobState.PARTLY_CHECKED, JobState.GOOD
OLD_STATES = {Status.FAIL: JobState.NEEDS_ADJUSTING, Status.WARN: JobState.PARTLY_CHECKED}
MADE_UP = replace(
    NOTHING_READ,
    finding="The saved job has example readings. They are made up, so it is not a real visit.",
)
MAX_NAMED = 3  # adjustments in a finding, which must fit a row of a table
CURVE_BIN_DEG = 3  # a log is kept as at most 120 points, which is enough to lay curves over others
DECIMALS = 4  # of the numbers kept; a dial shows 2
KEY_LENGTH = 12  # hexadecimal digits


def summarise(machine: Machine, setup: Setup, advice: Advice | None = None) -> VisitSummary:
    """Give what a setup's readings show. `advice` is that for its visit, if it is at hand.

    The state is never better than the one that was signed, nor than the readings show today.

    >>> from kinematics.machines import machine_named
    >>> sinkers = machine_named("sinkers")
    >>> read_twice = Visit((SpotStep("throw_2_mm", 4.0), SpotStep("throw_2_mm", 4.0)))
    >>> summarise(sinkers, Setup("sinkers", sinkers.defaults, visit=read_twice)).state.value
    'needs_adjusting'
    """
    machine = setup.made_on or machine
    if any(readings.source == SOURCE for readings in setup.all_readings):
        return MADE_UP
    visit = setup.visit if setup.visit and setup.visit.steps else None
    if not visit and not setup.readings and not (setup.job and setup.job.begun):
        return NOTHING_READ

    signed = visit.signed if visit else None
    try:
        if not visit:
            setup, job = job_of(setup)
            should_be = (setup.visit and setup.visit.should_be) or setup.settings
            signed = _old_verdict(JobSummary(machine, should_be, job))
            visit, advice = visit_from_old_job(machine, should_be, job), None
        summary = _summary_of(advice or advise(machine, setup.settings, visit))
    except TooMuchWorkError:  # a busy server says nothing of the visit, so that must not be kept
        raise
    except InputError as error:
        summary = unjudged(str(error))
    except Exception:  # even a fault of our own must not stop a save, or the list of the hall
        logging.getLogger(__name__).exception("The visit to %s could not be judged", setup.name)
        summary = unjudged("Cyclogram failed on its readings. The server's log says why.")
    if signed and _is_worse(signed.state, summary.state):
        summary = replace(summary, state=signed.state, title=signed.title, finding=signed.text)
    return _with_particulars(_with_stamps(summary, setup), visit or Visit())


def unjudged(reason: str) -> VisitSummary:
    """Give the summary of readings that cannot be judged."""
    return VisitSummary(
        JobState.PARTLY_CHECKED, "It cannot be judged", f"It cannot be judged. {reason}"
    )


def _old_verdict(job: JobSummary) -> JobVerdict | None:
    """Green is left out, as release 1.1.0 gave it for the parts that happened to be read."""
    status, title, text = job.verdict
    if status is None or status is Status.PASS:
        return None
    return JobVerdict(OLD_STATES[status], title, f"{title}. {text}".strip(), 0, 0)


def _is_worse(state: JobState, other: JobState) -> bool:
    if state not in WORST_FIRST:
        return False
    return other not in WORST_FIRST or WORST_FIRST.index(state) < WORST_FIRST.index(other)


def _with_stamps(summary: VisitSummary, setup: Setup) -> VisitSummary:
    """Add who took the readings, and the end of the day of the last, as far as the setup says."""
    stamps = [setup.stamps.get(key, setup.own_stamp) for key in setup.reading_keys]
    days = [stamp.day for stamp in stamps if stamp.day]
    measured_at = None
    if days and len(days) == len(stamps):
        measured_at = datetime.combine(max(days), time.max).astimezone()
    names = dict.fromkeys(stamp.who for stamp in stamps if stamp.who)
    return replace(summary, measured_at=measured_at, measured_by=", ".join(names))


def _with_particulars(summary: VisitSummary, visit: Visit) -> VisitSummary:
    """Add what the visit says of itself, with no judging."""
    steps = [step for step in visit.steps if not step.skipped]
    curves = [step.readings for step in steps if isinstance(step, CurveStep) and step.readings]
    spots = [f"{step.name} {step.value or 0:g}" for step in steps if isinstance(step, SpotStep)]
    return replace(
        summary,
        moved=tuple(dict.fromkeys(step.setting for step in steps if isinstance(step, MoveStep))),
        handwheel=visit.handwheel._replace(words=""),
        curve_keys=tuple(_key(raw_rows(readings)) for readings in curves),
        spot_keys=tuple(_key(spot.encode()) for spot in spots),
        is_master=visit.is_master,
    )


def _key(data: bytes) -> str:
    return sha256(data).hexdigest()[:KEY_LENGTH]


def _summary_of(advice: Advice) -> VisitSummary:
    verdict = verdict_of(advice)
    if verdict.state is JobState.NOT_MEASURED:
        return NOTHING_READ
    is_explained = advice.findings.fit.explained
    lines = [
        _with_kept_values(line, is_explained)
        for line in advice.sheet.lines
        if line.kind is not LineKind.CHECK or line.state is not LineState.NOT_CHECKED
    ]
    return VisitSummary(
        verdict.state,
        verdict.title,
        _finding(advice, verdict, lines),
        lines=tuple(lines),
        plays=tuple(_plays(advice)),
        curves=tuple(_curves(advice)),
        severity=max((_use(line, line.left) for line in lines), default=0.0),
    )


def _with_kept_values(line: SheetLine, is_explained: bool) -> SheetLine:
    """A fit that does not explain the readings shows that a part is off, but not by which screw."""
    line = line._replace(limit_sign=0)  # it is not stored
    if not is_explained and line.kind is not LineKind.PART:
        return line._replace(found=None, left=None)
    return line._replace(found=_rounded(line.found), left=_rounded(line.left))


def _rounded(measured: Measured | None) -> Measured | None:
    if measured is None or not all(map(math.isfinite, measured)):
        return None
    return Measured(round(measured.value, DECIMALS), round(measured.half_width, DECIMALS))


def _use(line: SheetLine, measured: Measured | None) -> float:
    """How far a value is from what it should be, as a multiple of the line's tolerance."""
    if measured is None or line.should_be is None or not line.tolerance:
        return 0.0
    return round(abs(measured.value - line.should_be) / line.tolerance, DECIMALS)


def _finding(advice: Advice, verdict: JobVerdict, lines: list[SheetLine]) -> str:
    """What was found, in a sentence or two: the adjustments at fault, where they are known."""
    if isinstance(advice.next, StopStep) and advice.next.is_faulty:
        return f"{verdict.title}. {verdict.text}"
    adjustments = [line for line in lines if line.kind is LineKind.ADJUSTMENT]
    still_out = [line for line in adjustments if line.state is LineState.OUT]
    if still_out and advice.findings.fit.explained:
        return f"Out of tolerance: {_some_of(_describe(line, line.left) for line in still_out)}."

    turned = {step.setting for step in advice.findings.taken if isinstance(step, MoveStep)}
    moved = [_describe(line, line.found, "was") for line in adjustments if line.name in turned]
    if verdict.state is JobState.GOOD:
        return f"Corrected: {_some_of(moved)}." if moved else "Nothing was out of tolerance."
    return f"{verdict.text} Moved: {_some_of(moved)}." if moved else verdict.text


def _describe(line: SheetLine, measured: Measured | None, verb: str = "is") -> str:
    if measured is None or line.should_be is None:
        return f'"{line.label}"'
    should_be = with_unit(f"{line.should_be:.4g}", line.unit)
    return f'"{line.label}" {verb} {amount(measured, line.unit)} instead of {should_be}'


def _some_of(descriptions: Iterable[str]) -> str:
    named = list(descriptions)
    more = len(named) - MAX_NAMED
    return listed([*named[:MAX_NAMED], f"{more} more"] if more > 0 else named)


def _plays(advice: Advice) -> Iterator[PartPlay]:
    """A fit that does not explain the readings says nothing of the play."""
    if not advice.findings.fit.explained:
        return
    for part, (play, _) in plays(advice.findings).items():
        if rounded := _rounded(play):
            yield PartPlay(part.name, part.label, part.unit, rounded)


def _curves(advice: Advice) -> Iterator[MeasuredCurve]:
    """The last curve of each part before any move, and its last one after a move."""
    last = {(fit.part, fit.stage > 0): fit for fit in curve_fits(advice.findings)}
    for fit in last.values():
        yield _thinned(fit, advice.findings.visit.handwheel)


def _thinned(fit: CurveFit, handwheel: Handwheel) -> MeasuredCurve:
    """A curve with one point for each bin of the shaft angle in which anything was read."""
    kept = ~(fit.misread | fit.stopped)
    plant_deg, value = fit.plant_deg[kept], fit.value[kept]
    difference = value - np.interp(plant_deg, WHOLE_DEGREES, fit.should_be, period=360)
    shaft_deg = np.asarray(handwheel.shaft_angle(plant_deg))
    _, bins, counts = np.unique(shaft_deg // CURVE_BIN_DEG, return_inverse=True, return_counts=True)
    angles, values, differences = (
        (np.bincount(bins, column) / counts).round(DECIMALS).tolist()
        for column in (shaft_deg, value, difference)
    )
    part = fit.part
    return MeasuredCurve(
        part.name, part.label, part.unit, fit.stage > 0, angles, values, differences
    )
