"""The view "This job": its parts, from the machine's name down to the list of steps."""

from datetime import datetime
from functools import partial

import streamlit as st

from kinematics.job.adviser import Advice
from kinematics.job.stages import Job
from pages.session.autosave import autosaver_of
from pages.session.job_actions import curves_of, job_actions_of
from pages.session.machine import MachineSession
from pages.session.readings import readings_state_of
from pages.views.commission import (
    check_sheet,
    dimensions,
    ending,
    old_job,
    plant,
    step_card,
    step_list,
    verdict,
)
from pages.views.measure import finding, source_report
from pages.views.record import known_machine, saving
from pages.widgets import job_window
from pages.widgets.blocks import show_fold
from pages.widgets.text import plain


def show(session: MachineSession) -> None:
    """Show the job: its verdict, its next step, its check sheet and its steps so far."""
    with job_window.around_view(session):
        _show_name_row(session)
        known_machine.show(session)
        if session.job != Job() and not session.visit.steps:
            old_job.show(session)
        else:
            _show_job(session)


def _show_name_row(session: MachineSession) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        with st.container(horizontal=True, wrap=False, gap="xsmall", width=390):
            saving.show_name_boxes(session, labelled=False)
        _offer_earlier_work(session)
        ending.show_new_job_button(session)


def _show_job(session: MachineSession) -> None:
    with st.container(key="verdict", gap="xsmall"):
        with st.spinner("Working out the next step…"):
            advice = session.advice
        verdict.show(session, advice)
    # With no advice, the steps are still there to be mended.
    usable_advice = None if isinstance(advice, str) else advice
    open_step = step_card.step_in_hand(session, usable_advice)
    with st.container():
        if open_step:
            step_card.show(open_step, usable_advice)
        elif usable_advice:
            ending.show(session, usable_advice)
    step_card.show_other_ways(session, open_step)
    if session.machine.channels:
        dimensions.show(session)
    _show_record(session, usable_advice)


def _show_record(session: MachineSession, advice: Advice | None) -> None:
    """All that is known so far, below the work in hand."""
    with st.container():
        readings_state = readings_state_of(session)
        if readings_state and readings_state.is_worth_checking:
            show_as_read = partial(source_report.show_as_read, readings_state)
            show_fold("Check or correct how it was read", session.key("as-read"), show_as_read)
    with st.container():
        if advice:
            check_sheet.show(session, advice)
    with st.container():
        step_list.show(session, advice)
    show_plant = partial(plant.show, session)
    show_fold("This machine's handwheel and adjustments", session.key("plant"), show_plant)
    if curves_of(session.visit):
        show_closely = partial(finding.show, session)
        show_fold("A closer look at one curve", session.key("closer"), show_closely)


def _offer_earlier_work(session: MachineSession) -> None:
    autosaver = autosaver_of(session)
    draft = autosaver.earlier_work()
    if not draft:
        return

    def resume() -> None:
        with job_actions_of(session).reporting_refusal("job"):
            autosaver.resume(draft)

    name = draft.content["texts"].get("name", "a job with no name")
    when = f"{datetime.fromtimestamp(draft.kept):%Y-%m-%d %H:%M}"
    st.markdown(plain(f"This browser last worked on {name}, at {when}."))
    st.button("Go on with it", on_click=resume)
