"""The step "Sign": the job as the report will tell it, and the report."""

from functools import partial

import streamlit as st

from kinematics.job import moves
from kinematics.plots.readings import job_chart
from pages.session.job_actions import job_actions_of
from pages.session.machine import MachineSession
from pages.session.readings import ReadingsState
from pages.session.setups import setups_state_of
from pages.views.commission import correcting
from pages.views.record import saving
from pages.widgets.charts import show_chart
from pages.widgets.tables import show_text_table
from pages.widgets.text import plain

SAVE_FIRST = "Save this job first, if you want to keep it."


def show(session: MachineSession, readings_state: ReadingsState | None) -> None:
    """Show the verdict, the moves, the downloads, and the readings as found and as left."""
    summary = session.job_summary
    setups_state = setups_state_of(session)
    correcting.show_verdict(session, readings_state)
    if rows := moves.setting_moves(summary):
        show_text_table(rows, moves.HEADS, "Found, moved and left")
    else:
        st.markdown(plain(moves.no_moves_note(summary)))
    saving.show_note_box(session)
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="bottom"):
        saving.show_report_downloads(setups_state, primary=True)
        saving.show_save_button(setups_state, primary=False)
    saving.show_save_outcome(setups_state)
    if not session.draft.get("name"):
        st.caption("The report does not say which machine it is for until you name it, above.")
    with st.container(horizontal=True):
        _show_ways_on(session, readings_state)
    if readings_state and readings_state.channel in summary.compared:
        as_found, as_left = summary.compared[readings_state.channel]
        chart = job_chart(session.result, as_found, as_left)
        show_chart(
            chart,
            readings_state.key("job-chart"),
            f"{readings_state.channel.label}, as found and as left",
        )


def _show_ways_on(session: MachineSession, readings_state: ReadingsState | None) -> None:
    job = session.job
    actions = job_actions_of(session)
    quiet_button = partial(st.button, type="tertiary")
    if correcting.is_needed(session):
        quiet_button(
            "Back to correcting", icon=":material/undo:", on_click=actions.sign, args=(None,)
        )
    else:
        quiet_button(
            "I have changed the machine: measure again",
            icon=":material/build:",
            on_click=actions.record_correction,
            args=(job, {}),
        )
        correcting.show_enter_again_button(session, readings_state)
    reference_note = "The last readings become its reference. " if job.now.readings else ""
    quiet_button(
        "Start the next visit",
        icon=":material/event_repeat:",
        on_click=actions.start_next_visit,
        args=(job,),
        help=reference_note + SAVE_FIRST,
    )
