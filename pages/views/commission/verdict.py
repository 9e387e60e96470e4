"""The verdict of a job, and below it all that casts doubt on it."""

import streamlit as st

from kinematics.errors import listed
from kinematics.job.adviser import Advice
from kinematics.job.changes import full_label, setting_text
from kinematics.job.curve_fits import remarks
from kinematics.job.job_verdict import verdict_of
from kinematics.model.checks import Status
from pages.session.job_actions import job_actions_of
from pages.session.machine import MachineSession
from pages.session.readings import readings_state_of
from pages.views.measure import source_report
from pages.widgets.text import STATUS_LOOKS, plain, warning_line

MAX_NAMED_SLIDERS = 3  # a preset may change dozens
BEFORE_THE_FIRST_STEP = "First check that the sliders match the machine's data sheet."
MADE_UP = "This job has made-up readings. Click New job before you work on a real machine."


def show(session: MachineSession, advice: Advice | str) -> None:
    """Show the verdict in its colour, or why there is none."""
    if isinstance(advice, str):
        st.error(plain(f"This job cannot be judged. {advice}"), icon=":material/block:")
    else:
        verdict = verdict_of(advice)
        text = verdict.text if session.visit.steps else f"{verdict.text} {BEFORE_THE_FIRST_STEP}"
        title = f"Example only: {verdict.title}" if session.visit.is_made_up else verdict.title
        show_box(verdict.status, title, text)
        signed = session.visit.signed
        if signed and signed.title != verdict.title:  # by a release that judged otherwise
            st.caption(plain(f'It was signed as "{signed.title}".'))
    show_notices(session)
    _show_reference(session)
    if session.visit.is_made_up:
        st.caption(MADE_UP)
    readings_state = readings_state_of(session)
    if readings_state and readings_state.is_worth_checking:
        source_report.show_taken(readings_state)
    if not isinstance(advice, str):
        last = len(session.visit.steps) - 1
        on_last = [remark.text for remark in remarks(advice.findings) if remark.step == last]
        source_report.show_warnings(on_last)


def show_box(status: Status | None, title: str, text: str) -> None:
    """Show a verdict's title and text in a box of its colour."""
    boxes = {Status.PASS: st.success, Status.WARN: st.warning, Status.FAIL: st.error, None: st.info}
    icon = f":material/{STATUS_LOOKS[status].icon}:"
    boxes[status](f"**{plain(title)}.** {plain(text)}", icon=icon)


def show_notices(session: MachineSession) -> None:
    """Say why the last action on the job failed, and whether the sliders have left the job."""
    if refusal := job_actions_of(session).pop_refusal("job"):
        st.error(plain(refusal))
    _warn_of_moved_sliders(session)


def _warn_of_moved_sliders(session: MachineSession) -> None:
    """Whoever slid the model onto the readings would make a faulty machine look right."""
    actions = job_actions_of(session)
    moved = actions.moved_sliders
    if not moved:
        return
    changes = [_describe_slider(session, name) for name in list(moved)[:MAX_NAMED_SLIDERS]]
    if len(moved) > MAX_NAMED_SLIDERS:
        changes.append(f"{len(moved) - MAX_NAMED_SLIDERS} more")
    warning = (
        f"The sliders differ from the values that this job started with: {listed(changes)}. The "
        "verdict and the advice still use the job's values."
    )
    st.markdown(warning_line(warning))
    with st.container(horizontal=True, gap="xsmall"):
        st.button("Put the sliders back", on_click=session.apply, args=(moved,))
        if session.visit.steps:  # a job of release 1.1.0 stays as it was signed
            st.button("The machine should be as the sliders say", on_click=actions.judge_by_sliders)


def _describe_slider(session: MachineSession, name: str) -> str:
    setting = session.machine.settings[name]
    on_slider = setting_text(setting, session.settings[name])
    in_job = setting_text(setting, session.should_be[name])
    return f"{full_label(session.machine, setting)} ({on_slider} instead of {in_job})"


def _show_reference(session: MachineSession) -> None:
    reference = session.visit.reference
    if not reference:
        return
    parts = listed(session.machine.channel(readings.channel).label for readings in reference)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(
            plain(
                f"New readings are compared with the last visit's curves of {parts}. Those curves "
                "are the reference."
            ),
            width="content",
        )
        drop = job_actions_of(session).drop_reference
        st.button("Drop the reference", type="tertiary", on_click=drop)
