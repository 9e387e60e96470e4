"""The adviser: from all the steps of a job so far to the one next step, and why."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kinematics.job import reasons
from kinematics.job.check_sheet import CheckSheet, LineState
from kinematics.job.findings import Findings, subject_of
from kinematics.job.next_move import MoveChoice, best_trim, move_step, stuck, sure_move, takes_back
from kinematics.job.next_reading import DUE_WORTH, MAX_REPEATS, best_reading
from kinematics.job.provenance import what_master_lacks
from kinematics.job.steps import CurveStep, DoneStep, NextStep, SpotStep, StopStep, ZeroStep
from kinematics.job.visit import MAX_JOB_CURVES, MAX_JOB_STEPS, Visit
from kinematics.job.wear import worn_parts
from kinematics.job.wrong_model import findings_of, is_shown_wrong
from kinematics.model.machine import Machine
from kinematics.model.settings import Value

MIN_WRONG_ZERO = 0.002  # checking the zero takes a minute, and a wrong one spoils every timing
# A reading is taken before any trim if it is worth this much. Below the second it is no help.
WORTH_READING = 0.2
MIN_WORTH = 0.03
WORTH_FOR_SISTER = 0.1
WORTH_FOR_WARNING = 0.06  # on a machine that is otherwise good
# A fault beyond this share of the slider may be a slip of the pen. A timing can be anywhere.
IMPLAUSIBLE = 0.4
# With nothing surely out, the machine is trimmed only if it is this likely not to be good.
MIN_TRIM_RISK = 0.3


class Decision(NamedTuple):
    """The next step, and the reason for it in a sentence or two."""

    next: NextStep
    why: str


@dataclass(frozen=True, eq=False)
class Advice:
    """The next step of a job and why, with the check sheet and the findings behind them."""

    next: NextStep
    why: str
    sheet: CheckSheet

    @property
    def findings(self) -> Findings:
        """What the steps show of the machine."""
        return self.sheet.findings


def advise(machine: Machine, settings: Mapping[str, Value], visit: Visit) -> Advice:
    """Weigh all the steps of a visit, and say what to do next.

    `settings` say what the machine should be, unless the visit holds that itself. A step that
    cannot be used raises `InputError`.

    >>> from kinematics.machines import machine_named
    >>> sinkers = machine_named("sinkers")
    >>> advise(sinkers, {}, Visit()).next.channel
    'sinker'
    >>> read_twice = Visit((SpotStep("throw_2_mm", 4.0), SpotStep("throw_2_mm", 4.0)))
    >>> move = advise(sinkers, {}, read_twice).next
    >>> move.setting, round(move.by, 1)
    ('throw_2_mm', 1.4)
    """
    sheet = CheckSheet(findings_of(machine, visit.target_settings(machine, settings), visit))
    decision = next(filter(None, (decide(sheet) for decide in DECISIONS)))
    return Advice(decision.next, decision.why, sheet)


def _check_the_zero(sheet: CheckSheet) -> Decision | None:
    findings = sheet.findings
    if findings.fit.wrong_zero < MIN_WRONG_ZERO or ZeroStep(skipped=True) in findings.visit.steps:
        return None
    return Decision(ZeroStep(), reasons.FOR_ZERO)


def _read_again_what_fits_nothing(sheet: CheckSheet) -> Decision | None:
    """A curve that no machine could give is read once more, before a part is blamed."""
    findings = sheet.findings
    fit = findings.fit
    if fit.explained:
        return None
    curves = range(len(findings.evidence.curve_steps))
    part = fit.model.gauges[max(curves, key=fit.misfit)].channel if curves else None
    if part and _may_repeat(findings, CurveStep(part.name)):
        return Decision(CurveStep(part.name), reasons.for_reading_again(part))
    return _blame(findings, reasons.nothing_fits(findings, part), findings.wrong_dimensions)


def _finish(sheet: CheckSheet) -> Decision | None:
    if not sheet.all_good:
        return None
    if sheet.findings.tripped_checks:
        return _stop(reasons.settings_fail(sheet.findings), is_faulty=False)
    if sheet.findings.fit.wrong_zero > 0.5:
        return _stop(reasons.ZERO_NOT_CHECKED, is_faulty=False)
    one_more_look = _look_again_at_warnings(sheet)
    return one_more_look or _stop_for_wear(sheet) or Decision(DoneStep(), reasons.for_done(sheet))


def _look_again_at_warnings(sheet: CheckSheet) -> Decision | None:
    """A warning that may well be there gets the readings that tell on it, but blocks nothing."""
    if not sheet.warnings_at_risk() or _stop_when_too_long(sheet):
        return None
    return _read(sheet, WORTH_FOR_WARNING)


def _stop_when_too_long(sheet: CheckSheet) -> Decision | None:
    findings = sheet.findings
    curves = [step for step in findings.taken if isinstance(step, CurveStep)]
    if len(findings.visit.steps) < MAX_JOB_STEPS and len(curves) < MAX_JOB_CURVES:
        return None
    return _stop(reasons.TOO_LONG, is_faulty=False)


def _ask_for_a_master(sheet: CheckSheet) -> Decision | None:
    """On a model that is too rough, each part is read and any sure fault mended, but no more."""
    findings = sheet.findings
    if not sheet.needs_master:
        return None
    first = _read(sheet, DUE_WORTH) or _mend_a_sure_fault(sheet) or _stop_for_wear(sheet)
    if first:
        return first
    reason = reasons.WRONG_MODEL if is_shown_wrong(findings) else reasons.ROUGH_MODEL
    return _stop_for_master(reason)


def _stop_for_master(reason: str) -> Decision:
    return Decision(StopStep(reason, is_faulty=False, wants_master=True), reason)


def _mend_a_well_known_fault(sheet: CheckSheet) -> Decision | None:
    return _mend_a_sure_fault(sheet, only_well_known=True)


def _mend_a_sure_fault(sheet: CheckSheet, only_well_known: bool = False) -> Decision | None:
    findings = sheet.findings
    choice = sure_move(sheet, only_well_known)
    if not choice:
        return None
    if _is_implausible(findings, choice) and _may_repeat(findings, SpotStep(choice.setting)):
        return Decision(SpotStep(choice.setting), reasons.for_second_look(findings, choice.setting))
    if takes_back(findings, choice) and (curve := _unread_curve(findings, choice.setting)):
        return Decision(curve, reasons.BEFORE_MOVING_BACK)
    step = move_step(findings, choice)
    return Decision(step, reasons.for_move(sheet, step))


def _unread_curve(findings: Findings, setting: str) -> CurveStep | None:
    """A part that was never read, and that a setting moves. Its curve would show a wrong model."""
    read = {subject_of(step) for step in findings.visit.steps}
    parts = [part for part in findings.requirements.parts if part.name not in read]
    moved = [part for part in parts if setting in findings.trials.moving([part])]
    return CurveStep(moved[0].name) if moved else None


def _blame_a_part(sheet: CheckSheet) -> Decision | None:
    """A built dimension that seems wrong is measured, and if it is wrong the job ends."""
    findings = sheet.findings
    suspects = findings.wrong_dimensions
    if not suspects or LineState.OUT not in sheet.states.values():
        return None
    read = {subject_of(step) for step in findings.visit.steps}
    for name in () if suspects[0] in read else suspects:
        if name not in read and reasons.can_be_measured(findings.machine, name):
            return Decision(SpotStep(name), reasons.for_measuring_a_part(findings, name))
    return _blame(findings, reasons.built_wrong(findings), suspects)


def _read_what_is_worth_it(sheet: CheckSheet) -> Decision | None:
    return _read(sheet, WORTH_READING)


def _read_a_sister_before_a_trim(sheet: CheckSheet) -> Decision | None:
    """A sister is built like its master, so what is out has a cause that is worth finding."""
    return _read(sheet, WORTH_FOR_SISTER) if sheet.findings.visit.master else None


def _trim(sheet: CheckSheet) -> Decision | None:
    now = sheet.findings.now
    uses = [now.evaluation.use(requirement) for requirement in sheet.requirements.binding]
    risk = np.mean(np.max(uses, axis=0) > 1) if uses else 0.0
    is_in_doubt = _is_all_covered(sheet) and risk >= MIN_TRIM_RISK
    return _best_trim(sheet) if is_in_doubt or LineState.OUT in sheet.states.values() else None


def _trim_again(sheet: CheckSheet) -> Decision | None:
    """A machine on which screws were turned anyway is trimmed rather than left in doubt."""
    was_moved = sheet.findings.fit.model.last_stage > 0
    return _best_trim(sheet) if was_moved and _is_all_covered(sheet) else None


def _is_all_covered(sheet: CheckSheet) -> bool:
    return all(map(sheet.findings.is_covered, sheet.requirements.binding))


def _best_trim(sheet: CheckSheet) -> Decision | None:
    choice = best_trim(sheet)
    if not choice:
        return None
    step = move_step(sheet.findings, choice)
    return Decision(step, reasons.for_trim(sheet, step))


def _read_what_is_left(sheet: CheckSheet) -> Decision | None:
    return _read(sheet, MIN_WORTH)


def _stop_for_wear(sheet: CheckSheet) -> Decision | None:
    """Play beyond the tolerance is made sure of there and back, as one way it mimics a fault."""
    for wear in worn_parts(sheet.findings):
        step = CurveStep(wear.part.name, back=True)
        if not wear.read_both_ways and _may_repeat(sheet.findings, step):
            return Decision(step, reasons.for_reading_both_ways(wear))
        return _stop(reasons.worn(wear), wear.joints)
    return None


def _give_up(sheet: CheckSheet) -> Decision:
    reason, suspects = reasons.nothing_helps(sheet)
    is_faulty = LineState.OUT in sheet.states.values() and not stuck(sheet)
    if is_faulty:
        return _blame(sheet.findings, reason, suspects)
    master = sheet.findings.visit.master
    if master and not stuck(sheet):
        reason = f"{reason} {what_master_lacks(sheet.findings.machine, master)}".strip()
    return _stop(reason, suspects, is_faulty=False)


def _blame(findings: Findings, reason: str, suspects: tuple[str, ...]) -> Decision:
    """Stop for a fault of the parts. Without a master, it may as well be a fault of the model."""
    master = findings.visit.master
    doubt = what_master_lacks(findings.machine, master) if master else reasons.MAY_BE_THE_MODEL
    return _stop(f"{reason} {doubt}".strip(), suspects)


# The first that gives a decision decides.
DECISIONS: tuple[Callable[[CheckSheet], Decision | None], ...] = (
    _check_the_zero,
    _finish,
    _stop_when_too_long,
    _read_again_what_fits_nothing,
    _mend_a_well_known_fault,
    _ask_for_a_master,
    _blame_a_part,
    _stop_for_wear,
    _read_what_is_worth_it,
    _mend_a_sure_fault,
    _read_a_sister_before_a_trim,
    _trim,
    _read_what_is_left,
    _trim_again,
    _give_up,
)


def _stop(reason: str, suspects: tuple[str, ...] = (), is_faulty: bool = True) -> Decision:
    return Decision(StopStep(reason, suspects, is_faulty), reason)


def _read(sheet: CheckSheet, min_worth: float) -> Decision | None:
    choice = best_reading(sheet)
    if not choice or choice.worth < min_worth:
        return None
    return Decision(choice.step, reasons.for_reading(sheet, choice))


def _may_repeat(findings: Findings, step: CurveStep | SpotStep) -> bool:
    return findings.repeats_of(step) < MAX_REPEATS and not findings.was_skipped(step)


def _is_implausible(findings: Findings, choice: MoveChoice) -> bool:
    """Whether a very large fault rests on one reading alone."""
    setting = findings.trials.number(choice.setting)
    if setting.timing or abs(choice.by) < IMPLAUSIBLE * findings.trials.span(choice.setting):
        return False
    shown = [
        findings.requirements.shown_by(subject_of(step)) for step in findings.readings_since(0)
    ]
    return sum(choice.setting in names for names in shown) < 2
