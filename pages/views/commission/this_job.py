"""The frame of the view "This job": which step is due, and what stands above and below it."""

from datetime import datetime
from enum import Enum
from functools import partial

import streamlit as st

from kinematics.errors import InputError, listed
from kinematics.record.drafts import Draft
from pages.session.autosave import autosaver_of
from pages.session.job_actions import job_actions_of
from pages.session.machine import MachineSession
from pages.session.readings import ReadingsState
from pages.views.commission import correcting, measuring, signing
from pages.views.measure import finding, source_report
from pages.views.record import saving
from pages.widgets.blocks import show_fold
from pages.widgets.text import plain, warning_line


class JobStep(Enum):
    """The steps of a job in their order, with their labels. Naming is possible at any time."""

    NAME = "Name"
    MEASURE_AS_FOUND = "Measure as found"
    CORRECT = "Correct"
    MEASURE_AGAIN = "Measure again"
    SIGN = "Sign"


def show(session: MachineSession) -> None:
    """Show the step that is due. A machine with no channel has no `ReadingsState` to pass on."""
    actions = job_actions_of(session)
    readings_state = measuring.shown_readings_state(session)
    _offer_earlier_work(session)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        steps_place = st.container(width=540)  # filled later, as judging readings takes a while
        with st.container(horizontal=True, wrap=False, gap="xsmall", width=390):
            saving.show_name_boxes(session, labelled=False)
    with st.container():
        if refusal := actions.pop_refusal():
            st.error(plain(refusal))
        _warn_of_moved_sliders(session)
        if readings_state:
            source_report.show_questions(readings_state)

    step = _due_step(session, readings_state)
    steps_place.markdown(_row_of_steps(session, step))
    if step is JobStep.CORRECT:
        correcting.show(session, readings_state)
    elif step is JobStep.SIGN:
        signing.show(session, readings_state)
    else:
        measuring.show(session, readings_state)

    if readings_state and readings_state.readings:
        show_readings = partial(_show_readings, readings_state)
        if step is JobStep.CORRECT:
            show_readings()
        else:
            show_fold("The last readings, closely", session.key("job", "closely"), show_readings)
    if session.job.begun:
        st.button(
            "New job",
            type="tertiary",
            icon=":material/add:",
            on_click=actions.start_new_job,
            help=signing.SAVE_FIRST,
        )


def _due_step(session: MachineSession, readings_state: ReadingsState | None) -> JobStep:
    job = session.job
    adding_a_part = readings_state and job.now.readings and not readings_state.readings
    if not job.now.known or adding_a_part:
        return JobStep.MEASURE_AGAIN if len(job.stages) > 1 else JobStep.MEASURE_AS_FOUND
    if correcting.is_needed(session) and job_actions_of(session).job_to_sign is not job:
        return JobStep.CORRECT
    return JobStep.SIGN


def _row_of_steps(session: MachineSession, due: JobStep) -> str:
    """The Markdown of all the steps, with the due one marked and the finished ones ticked."""
    job = session.job
    corrected = len(job.stages) > 1
    finished = {
        JobStep.NAME: bool(session.draft.get("name")),
        JobStep.MEASURE_AS_FOUND: (
            bool(session.job_summary.earlier) or (job.now.known and not corrected)
        ),
        JobStep.CORRECT: corrected,
        JobStep.MEASURE_AGAIN: corrected and job.now.known,
        JobStep.SIGN: False,
    }
    labels = []
    for number, step in enumerate(JobStep, start=1):
        if step is due:
            labels.append(f":blue-badge[**{number}. {step.value}**]")
        else:
            mark = ":material/check:" if finished[step] else f"{number}."
            labels.append(f":gray[{mark}&nbsp;{step.value}]")
    return " › ".join(labels)


def _show_readings(readings_state: ReadingsState) -> None:
    measuring.show_part_choice(readings_state)
    finding.show(readings_state, readings_state.session.job_summary.now)


def _warn_of_moved_sliders(session: MachineSession) -> None:
    """Whoever slides the model onto the readings makes a faulty machine look right."""
    former_values = job_actions_of(session).sliders_moved()
    if not former_values:
        return
    labels = listed(session.machine.settings[name].label for name in former_values)
    warning = (
        f"You have changed {labels} since the first readings. The sliders say what "
        "the machine should be, not what it is."
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(warning_line(warning), width="stretch")
        st.button("Put the sliders back", on_click=session.apply, args=(former_values,))


def _offer_earlier_work(session: MachineSession) -> None:
    autosaver = autosaver_of(session)

    def resume(draft: Draft) -> None:
        try:
            autosaver.resume(draft)
        except InputError as error:
            job_actions_of(session).refusal = str(error)

    with st.container(horizontal=True, vertical_alignment="center"):
        if draft := autosaver.earlier_work():
            name = draft.content["texts"].get("name", "a job with no name")
            when = f"{datetime.fromtimestamp(draft.kept):%Y-%m-%d %H:%M}"
            st.markdown(plain(f"This browser last worked on {name}, at {when}."))
            st.button("Go on with it", on_click=resume, args=(draft,))
