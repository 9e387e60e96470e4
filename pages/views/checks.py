"""The state of the checks: in a line of badges at the top of a page, and whole in their view."""

import streamlit as st

from kinematics.model.checks import Status, worst
from kinematics.model.result import Result
from pages.session.machine import MachineSession
from pages.widgets.text import STATUS_LOOKS, badge, plain

MAX_NAMED_CHECKS = 100  # in effect, all


def show(session: MachineSession) -> None:
    """Show the Checks view: the message of every check, the gravest first."""
    checks = sorted(session.result.checks, key=lambda check: -check.status.rank)
    st.markdown("\n\n".join(f"{badge(check.status)} {plain(check.message)}" for check in checks))
    st.caption("Every limit can be changed at the foot of the settings, under Limits.")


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


def job_badges(session: MachineSession) -> str:
    """Give a badge for the verdict on the real machine, and then one for the model's checks.

    The checks are not green beside a machine that has not been shown to be right.
    """
    verdict = session.job_summary.verdict
    statuses = [check.status for check in session.result.checks]
    badges = [badge(verdict.status, verdict.title)]
    if worst(statuses) is not Status.PASS:
        text = f"Sliders: {statuses.count(Status.PASS)} of {len(statuses)} checks pass"
        badges.append(badge(worst(statuses), text))
    elif statuses:
        status = Status.PASS if verdict.status is Status.PASS else None
        badges.append(badge(status, "Sliders: the checks pass"))
    return " ".join(badges)
