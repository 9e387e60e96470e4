"""The verdict of a whole job. It is green only if all that matters was checked, and is good."""

from kinematics.errors import listed
from kinematics.job.adviser import Advice
from kinematics.job.check_sheet import LineState
from kinematics.job.plant_count import check_message
from kinematics.job.steps import CurveStep, DoneStep, StopStep
from kinematics.job.visit import JobState, JobVerdict
from kinematics.model.checks import Status

MAX_NAMED = 4
READ_BEFORE_THE_ZERO = (
    "The curves so far were read before you checked the handwheel's zero, so they do not count "
    "as a check. Take the readings again."
)


def verdict_of(advice: Advice) -> JobVerdict:
    """Give the verdict on the machine as it stands after the steps so far.

    >>> from kinematics.job.adviser import advise
    >>> from kinematics.job.steps import SpotStep
    >>> from kinematics.job.visit import Visit
    >>> from kinematics.machines import machine_named
    >>> visit = Visit((SpotStep("throw_2_mm", 5.4),))
    >>> verdict_of(advise(machine_named("sinkers"), {}, visit)).title
    '1 of 6 checked'
    """
    sheet = advice.sheet
    states = [line.state for line in sheet.counted]
    checked = len(states) - states.count(LineState.NOT_CHECKED)

    def verdict(state: JobState, title: str, text: str) -> JobVerdict:
        return JobVerdict(state, title, text, checked, len(states))

    if not advice.findings.readings_since(0):
        has_curve = any(isinstance(step, CurveStep) for step in advice.findings.taken)
        text = READ_BEFORE_THE_ZERO if has_curve else "Nothing has been read on this machine yet."
        return verdict(JobState.NOT_MEASURED, "Not measured", text)
    if isinstance(advice.next, DoneStep):
        return verdict(
            JobState.GOOD, "The machine is good", advice.why + _standing_warnings(advice)
        )
    if isinstance(advice.next, StopStep) and advice.next.is_faulty:
        return verdict(JobState.NEEDS_ADJUSTING, "The machine needs repair", advice.why)
    if text := _what_is_out(advice):
        return verdict(JobState.NEEDS_ADJUSTING, "The machine needs adjusting", text)
    if isinstance(advice.next, StopStep) and advice.next.wants_master:
        return verdict(JobState.PARTLY_CHECKED, "A master is needed", advice.why)
    unchecked = [line.label for line in sheet.counted if line.state is LineState.NOT_CHECKED]
    if not unchecked:  # such as a play that is still to be made sure of
        return verdict(JobState.PARTLY_CHECKED, "Not finished", advice.why)
    text = f"You still need to check {_some_of(unchecked)}."
    return verdict(JobState.PARTLY_CHECKED, f"{checked} of {len(states)} checked", text)


def _what_is_out(advice: Advice) -> str:
    """Name what the readings show to be out, and any check that the settings themselves trip."""
    sheet = advice.sheet
    labels = [line.label for line in sheet.counted if line.state is LineState.OUT]
    out = [required for required, state in sheet.states.items() if state is LineState.OUT]
    names = [required.name for required in out if required.bound]
    names += [verdict.name for verdict in advice.findings.tripped_checks]
    checks = [advice.findings.machine.checks[name].label for name in dict.fromkeys(names)]
    if labels:
        labels = list(dict.fromkeys(labels + checks))
        return f"{_some_of(labels)} {'is' if len(labels) == 1 else 'are'} out of tolerance."
    subject, verb = ("check", "does") if len(checks) == 1 else ("checks", "do")
    return f"The {subject} {_some_of(checks)} {verb} not pass." if checks else ""


def _standing_warnings(advice: Advice) -> str:
    checks = advice.sheet.requirements.result.checks
    warning = next((check for check in checks if check.status is not Status.PASS), None)
    if warning is None:
        return ""
    if advice.findings.visit.master:  # its message would advise a move away from the master
        label = advice.findings.machine.checks[warning.name].label
        return f' The check "{label}" gives a warning, as it does on the master.'
    message = check_message(advice.findings.machine, advice.findings.visit.handwheel, warning)
    return f" One check gives a warning even when the machine is set as it should be. {message}"


def _some_of(labels: list[str]) -> str:
    quoted = [f'"{label}"' for label in labels[:MAX_NAMED]]
    more = len(labels) - MAX_NAMED
    return listed([*quoted, f"{more} more"] if more > 0 else quoted)
