"""The state of the checks: in a line of badges at the top of a page, and whole in their view."""

import streamlit as st

from kinematics.job.adviser import Advice
from kinematics.job.job_verdict import verdict_of
from kinematics.model.checks import Status, Verdict, worst
from kinematics.model.result import Result
from kinematics.units import exact, shown, with_unit
from pages.session.job_checks import ShownCheck, shown_checks
from pages.session.machine import MachineSession
from pages.widgets.text import STATUS_LOOKS, badge, plain

MAX_NAMED_CHECKS = 100  # in effect, all
CALCULATED_NOTE = (
    "These checks are calculated for a machine that is set exactly as the sliders are. "
    "No reading has yet shown that your machine passes them."
)
MOVED_NOTE = (
    "You have changed the sliders since the first readings. The job is still judged against "
    "the sliders as they stood then."
)


def show(session: MachineSession) -> None:
    """Show the Checks view: the message of every check, the gravest first.

    During a job, only a check that the readings have shown is green.
    """
    checks = sorted(session.result.checks, key=lambda check: -check.status.rank)
    if not session.has_job:
        st.markdown(
            "\n\n".join(f"{badge(check.status)} {plain(check.message)}" for check in checks)
        )
    else:
        if _sliders_have_moved(session):
            st.warning(MOVED_NOTE, icon=":material/warning:")
        by_readings = _shown_by_readings(session.advice if session.visit.steps else None)
        _show_measured(by_readings)
        names = {check.line.name for check in by_readings}
        _show_calculated(
            [
                check
                for check in checks
                if check.name not in names or check.status is not Status.PASS
            ]
        )
    st.caption("To change the limit of a check, open **Limits** at the bottom of the settings.")


def _show_measured(checks: list[ShownCheck]) -> None:
    st.subheader("Shown by readings", anchor=False)
    lines = [f"{badge(check.status)} {plain(_measured_text(check))}" for check in checks]
    st.markdown("\n\n".join(lines) or "The readings so far do not decide any check.")


def _measured_text(check: ShownCheck) -> str:
    line = check.line
    if line.left:
        value = shown(line.left.value, line.unit)
        text = f"{line.label} is {value} ± {shown(line.left.half_width, line.unit)}."
    elif check.status is Status.PASS:
        text = f"{line.label} is within its limit."
    else:
        text = f"{line.label} is beyond its limit."
    # A machine that does not pass may be beyond another limit than the nearest.
    if line.limit is None or check.status is not Status.PASS:
        return text
    return f"{text} The nearest limit is {with_unit(exact(line.limit), line.unit)}."


def _show_calculated(checks: list[Verdict]) -> None:
    if not checks:
        return
    st.subheader("Calculated from the sliders", anchor=False)
    st.caption(CALCULATED_NOTE)
    lines = []
    for check in checks:
        mark = badge(None, "Not checked") if check.status is Status.PASS else badge(check.status)
        lines.append(f"{mark} {plain(check.message)}")
    st.markdown("\n\n".join(lines))


def _shown_by_readings(advice: Advice | str | None) -> list[ShownCheck]:
    return shown_checks(advice.sheet) if isinstance(advice, Advice) else []


def _sliders_have_moved(session: MachineSession) -> bool:
    return session.should_be != session.settings


def check_badges(result: Result, max_named: int = MAX_NAMED_CHECKS) -> str:
    """Give badges that name the gravest checks that do not pass, and count the rest."""
    ranked = sorted(result.checks, key=lambda check: -check.status.rank)
    not_passing = [check for check in ranked if check.status is not Status.PASS]
    badges = []
    for check in not_passing[:max_named]:
        label = plain(result.machine.checks[check.name].label)
        badges.append(badge(check.status, f"{STATUS_LOOKS[check.status].word}: {label}"))
    if unnamed := not_passing[max_named:]:
        badges.append(badge(unnamed[0].status, f"and {len(unnamed)} more"))
    if passing := len(ranked) - len(not_passing):
        text = f"{passing} of {len(ranked)} checks pass" if not_passing else "All checks pass"
        badges.append(badge(Status.PASS, text))
    return " ".join(badges)


def settings_badges(session: MachineSession) -> str:
    """Give the badges at the top of a page with no job.

    While a box holds a refused text, the checks are not of what the user sees, so none is green.
    """
    if refusal := _refusal_badge(session):
        return refusal
    if {check.status for check in session.result.checks} == {Status.PASS}:
        return badge(Status.PASS, "All checks pass in the calculation")
    return check_badges(session.result, max_named=1)


def _refusal_badge(session: MachineSession) -> str:
    """Name the setting whose text was refused last. It is empty if there is none."""
    refused = [name for name in session.refused if name in session.machine.settings]
    if not refused:
        return ""
    label = session.machine.settings[refused[-1]].label
    return badge(Status.FAIL, f"Not accepted: {plain(label)}")


def job_badges(session: MachineSession, may_advise: bool = True) -> str:
    """Give a badge for the verdict on the real machine, and then one for the checks.

    Unless it `may_advise`, which takes a second, it makes do with the advice that is at hand.
    """
    advice = None
    if session.visit.steps:
        advice = session.advice if may_advise else session.advice_at_hand
    badges = [
        _verdict_badge(session, advice),
        _refusal_badge(session) or _checks_badge(session, advice),
    ]
    return " ".join(filter(None, badges))


def _verdict_badge(session: MachineSession, advice: Advice | str | None) -> str:
    if not session.visit.steps:  # a job of release 1.1.0
        old = session.job_summary.verdict
        return badge(old.status, f"As signed: {session.job_summary.title_as_signed}")
    if signed := session.visit.signed:
        return badge(signed.status, f"Signed: {plain(signed.title)}")
    if advice is None:
        return badge(None, "A job is under way")
    if isinstance(advice, str):
        return badge(Status.WARN, "The job cannot be judged")
    verdict = verdict_of(advice)
    return badge(verdict.status, verdict.title)


def _checks_badge(session: MachineSession, advice: Advice | str | None) -> str:
    """It is never green. That is for the verdict alone."""
    as_set = [check.status for check in session.result.checks]
    by_readings = {check.line.name: check.status for check in _shown_by_readings(advice)}
    measured = list(by_readings.values())
    if _sliders_have_moved(session):
        return badge(worst([Status.WARN, *as_set]), "Sliders changed since measuring")
    if not as_set:
        return ""
    if worst(measured) is not Status.PASS and worst(measured).rank >= worst(as_set).rank:
        return _gravest_badge(session, by_readings)
    if worst(as_set) is not Status.PASS:
        calculated = {check.name: check.status for check in session.result.checks}
        return _gravest_badge(session, calculated, " at these settings")
    if not measured:
        return badge(None, "No check is measured yet")
    if names := [name for name in session.machine.checks if name not in by_readings]:
        return badge(None, f"Not measured: {_first_and_more(session, names)}")
    return badge(None, "The readings show every check")


def _gravest_badge(session: MachineSession, statuses: dict[str, Status], where: str = "") -> str:
    """Such as "Warning: Dwell". `statuses` is by the checks' names."""
    gravest = worst(statuses.values())
    names = [name for name, status in statuses.items() if status is gravest]
    word = STATUS_LOOKS[gravest].word
    return badge(gravest, f"{word}{where}: {_first_and_more(session, names)}")


def _first_and_more(session: MachineSession, names: list[str]) -> str:
    """A badge has room for the label of one check."""
    first, *others = names
    label = plain(session.machine.checks[first].label)
    return f"{label} and {len(others)} more" if others else label
