"""The steps of a job so far. Any of them can be mended or removed."""

import streamlit as st

from kinematics.job.adviser import Advice
from kinematics.job.curve_fits import remarks
from kinematics.job.instructions import describe
from kinematics.job.steps import JobStep, ZeroStep
from pages.session.job_actions import job_actions_of
from pages.session.machine import MachineSession
from pages.widgets.text import plain, warning_line


def show(session: MachineSession, advice: Advice | None) -> None:
    """Show each step with the remarks on it, and its buttons."""
    steps = session.visit.steps
    if not steps:
        return
    all_remarks = remarks(advice.findings) if advice else []
    st.subheader("Steps so far", anchor=False)
    with st.container(key="steps", gap="xsmall"):
        for index, step in enumerate(steps):
            lines = [plain(f"{index + 1}. {describe(session.machine, session.visit, step)}")]
            lines += [warning_line(remark.text) for remark in all_remarks if remark.step == index]
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.markdown("  \n".join(lines), width="stretch")
                _show_buttons(session, index, step)
    st.caption('To correct what you entered for a step, click "Mend".')


def _show_buttons(session: MachineSession, index: int, step: JobStep) -> None:
    actions = job_actions_of(session)
    steps = session.visit.steps
    has_numbers = not (step.skipped or isinstance(step, ZeroStep))
    if has_numbers:
        st.button(
            "Mend",
            key=session.key("mend", index, len(steps)),
            type="tertiary",
            on_click=actions.open_to_mend,
            args=(index, step),
        )
    st.button(
        "Remove",
        key=session.key("remove", index, len(steps)),
        type="tertiary",
        on_click=actions.remove,
        args=(index, steps),
    )
