"""The state of the checks: in a line at the top of a page, and whole in the Checks view."""

import streamlit as st

from kinematics.model.checks import Status, worst
from kinematics.model.result import Result
from pages.session.machine import MachineSession
from pages.widgets.text import BADGES, badge, plain


def summary(result: Result, most: int = 100) -> None:
    st.markdown(badges_of(result, most))


def badges_of(result: Result, most: int = 100) -> str:
    """Names the `most` gravest checks that do not pass, and counts the rest."""
    ranked = sorted(result.checks, key=lambda verdict: -verdict.status.rank)
    open_checks = [verdict for verdict in ranked if verdict.status is not Status.PASS]
    passed = len(result.checks) - len(open_checks)
    badges = [
        badge(
            each.status,
            f"{BADGES[each.status][2]}: {plain(result.machine.checks[each.name].label)}",
        )
        for each in open_checks[:most]
    ]
    if others := open_checks[most:]:
        badges.append(badge(others[0].status, f"and {len(others)} more"))
    if passed:
        count = f"{passed} of {len(result.checks)} checks pass" if badges else "All checks pass"
        badges.append(badge(Status.PASS, count))
    return " ".join(badges)


def job_badges(bench: MachineSession) -> str:
    """The machine comes first. The model's checks are not green beside one that is not right."""
    ruling, statuses = bench.account.ruling, [each.status for each in bench.result.checks]
    badges = [badge(ruling.status, ruling.title)]
    if worst(statuses) is not Status.PASS:
        words = f"Sliders: {statuses.count(Status.PASS)} of {len(statuses)} checks pass"
        badges.append(badge(worst(statuses), words))
    elif statuses:
        status = Status.PASS if ruling.status is Status.PASS else None
        badges.append(badge(status, "Sliders: the checks pass"))
    return " ".join(badges)


def show(bench: MachineSession) -> None:
    verdicts = sorted(bench.result.checks, key=lambda verdict: -verdict.status.rank)
    st.markdown("\n\n".join(f"{badge(each.status)} {plain(each.message)}" for each in verdicts))
    st.caption("Every limit can be changed at the foot of the settings, under Limits.")
