"""The steps "Measure as found" and "Measure again"."""

from functools import partial

import streamlit as st

from kinematics.errors import listed
from kinematics.inference.detectability import (
    Detectability,
    detectability_by_channel,
    rank_channels,
)
from kinematics.job.moves import story
from kinematics.measuring.inputs import fittable_setting
from kinematics.measuring.plan import describe_plan, smallest_error_text
from kinematics.model.channels import Channel
from kinematics.plots.sketch import gauge_sketch
from pages.session.draft_entries import MEASURED_PART
from pages.session.job_actions import job_actions_of
from pages.session.machine import MachineSession
from pages.session.readings import ReadingsState, readings_state_of
from pages.views.commission import typed_settings
from pages.views.measure import intake
from pages.widgets.blocks import show_fold
from pages.widgets.controls import hold
from pages.widgets.sketch import show_sketch
from pages.widgets.text import plain


def shown_readings_state(session: MachineSession) -> ReadingsState | None:
    """Give the state of the part on show, or None if the machine has no channel.

    That is the part that the user chose, or else the first one of the latest stage with readings,
    or else the machine's first.
    """
    channels = {channel.name: channel for channel in session.machine.channels}
    latest_first = reversed(list(session.job.every_stage()))
    measured = [name for stage in latest_first for name in stage.by_channel]
    for name in (session.draft.get(MEASURED_PART), *measured, *channels):
        if name in channels:
            return readings_state_of(session, channels[name])
    return None


def show_part_choice(readings_state: ReadingsState) -> None:
    """Let the user choose the measured part, if the machine has several."""
    session = readings_state.session
    labels = {channel.name: channel.label for channel in session.machine.channels}
    if len(labels) > 1:
        key = hold(session.key("measure", "channel"), readings_state.channel.name)
        st.selectbox(
            "Measured part",
            labels,
            format_func=labels.__getitem__,
            key=key,
            on_change=lambda: session.write_draft({MEASURED_PART: st.session_state[key]}),
            width=220,
        )


def show(session: MachineSession, readings_state: ReadingsState | None) -> None:
    """Show what to do, the ways to enter readings, and where to put the gauge."""
    with st.container(horizontal=True, vertical_alignment="center"):
        _show_instruction(session)
    if not readings_state:
        typed_settings.show(session)
        return
    by_channel = detectability_by_channel(session.machine, session.settings)
    with st.container(key="beside"):
        with st.container():
            show_part_choice(readings_state)
            without_gauge = {"No gauge": lambda _: typed_settings.show(session)}
            intake.show_input_methods(readings_state, None if session.readings else without_gauge)
        with st.container():
            show_sketch(gauge_sketch(session.result, readings_state.channel))
    advice = describe_plan(session.machine, by_channel, readings_state.channel)
    best = rank_channels(session.machine, by_channel)[0]
    if best is not readings_state.channel:
        advice.append(f"Of all the parts, {best.label} shows the most.")
    st.caption(plain(" ".join(advice)))
    if len(by_channel) > 1:
        show_table = partial(_show_smallest_errors, readings_state, by_channel)
        show_fold("Which part to gauge", readings_state.key("plan"), show_table)


def _show_instruction(session: MachineSession) -> None:
    """A sentence on what to do, and a button that leads back from it."""
    job = session.job
    actions = job_actions_of(session)
    if session.readings:
        parts = listed(session.machine.channel(name).label for name in session.readings)
        _instruct(f"This part is judged together with {parts}, so turn no screw in between.")
        st.button("Back to the finding", on_click=session.write_draft, args=({MEASURED_PART: ""},))
    elif len(job.stages) > 1:
        _instruct(f"{_last_correction(session)} Now measure it again.")
        st.button("Back: nothing was changed", on_click=actions.take_back_correction)
    elif job.reference:
        _instruct(
            session.job_summary.reference_note
            or "These readings are searched for what has moved since the last visit."
        )
        st.button("Drop the reference", on_click=actions.drop_reference)
    else:
        _instruct("Set the sliders to what the machine should be. Then read a gauge over one turn.")


def _instruct(text: str) -> None:
    st.markdown(plain(text), width="stretch")


def _last_correction(session: MachineSession) -> str:
    events = list(story(session.job_summary))
    if not (events and session.job.now.moves):
        return "The machine has been changed."
    title, text = events[-1]
    return f"{title}: {text}"


def _show_smallest_errors(
    readings_state: ReadingsState, by_channel: dict[Channel, Detectability]
) -> None:
    """A table with a row for each adjustment, and a column for each part that can be gauged."""
    settings = [
        fittable_setting(readings_state.session.machine, name)
        for name in by_channel[readings_state.channel].names
    ]
    columns = {"Adjustment": [setting.label for setting in settings]}
    for channel, detectability in by_channel.items():
        smallest = detectability.smallest_detectable
        columns[channel.label] = [
            smallest_error_text(setting, smallest[setting.name])
            if setting.name in smallest
            else "–"
            for setting in settings
        ]
    st.caption("The smallest error that a dial gauge on each part shows. A dash: it hardly shows.")
    alt = "The smallest error each part shows"
    st.dataframe(columns, hide_index=True, height="content", alt=alt)
