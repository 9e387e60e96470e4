"""The end of a job: signing it, and starting the next visit or a new job."""

import streamlit as st

from kinematics.job.adviser import Advice
from kinematics.job.instructions import instruction
from kinematics.job.job_verdict import verdict_of
from kinematics.job.steps import DoneStep, StopStep
from pages.session.autosave import autosaver_of
from pages.session.job_actions import job_actions_of
from pages.session.machine import MachineSession
from pages.views.commission import dimensions
from pages.views.record import saving
from pages.views.record.unsaved import guarded_button
from pages.widgets.text import plain


def show(session: MachineSession, advice: Advice) -> None:
    """Show the means to sign a job that is at its end, or that the fitter has chosen to end."""
    is_at_end = isinstance(advice.next, DoneStep | StopStep)
    actions = job_actions_of(session)
    with st.container(border=True):
        if is_at_end:
            _show_last_instruction(session, advice)
        else:
            st.subheader("Sign the job as it is", anchor=False)
        saving.show_signing(session)
        with st.container(horizontal=True):
            if not is_at_end:
                st.button(
                    "Go on with the job",
                    type="tertiary",
                    icon=":material/undo:",
                    on_click=actions.reopen,
                )
            guarded_button(
                session,
                "Start the next visit",
                actions.start_next_visit,
                session.key("next-visit"),
                type="tertiary",
                icon=":material/event_repeat:",
                help=(
                    "This starts another job on this machine. If the present job is signed as "
                    "good, the next one compares its readings with the last curves of this one."
                ),
            )


def _show_last_instruction(session: MachineSession, advice: Advice) -> None:
    title, sentences = instruction(session.machine, session.should_be, session.visit, advice.next)
    if advice.why not in verdict_of(advice).text:  # which stands just above
        sentences = [advice.why, *sentences]
    if isinstance(advice.next, StopStep) and advice.next.wants_master:
        sentences = [*sentences, f'Choose one below, under "{dimensions.FOLD}".']
    st.subheader(plain(title), anchor=False)
    st.markdown(plain(" ".join(sentences)))


def show_new_job_button(session: MachineSession) -> None:
    """Show the button that starts on another machine, if there is anything to clear."""
    if autosaver_of(session).has_work:
        guarded_button(
            session,
            "New job",
            job_actions_of(session).start_new_job,
            session.key("new-job"),
            type="tertiary",
            icon=":material/add:",
        )
