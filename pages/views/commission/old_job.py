"""A job that release 1.1.0 saved. It is shown as it was signed, and cannot be changed."""

import streamlit as st

from kinematics.job import moves
from kinematics.model.result import Result
from kinematics.plots.readings import job_chart
from pages.session.job_actions import job_actions_of
from pages.session.machine import MachineSession
from pages.views.commission import verdict
from pages.views.record import saving
from pages.widgets.charts import show_chart
from pages.widgets.tables import show_text_table
from pages.widgets.text import plain

ORIGIN = (
    "This job was saved by an older version of Cyclogram, which checked only the parts that were "
    "read. To check the whole machine, or to change the job, go on with it as a list of steps."
)


def show(session: MachineSession) -> None:
    """Show the signed verdict, the moves, the report, and the readings as found and as left."""
    with st.container(key="verdict", gap="xsmall"):
        with st.spinner("Opening the job…"):
            summary = session.job_summary
            signed = summary.verdict
        title = summary.title_as_signed
        text = (
            signed.text if title == signed.title else f"That means: {signed.title}. {signed.text}"
        )
        if session.job.begun:  # else it has only the reference for a next visit
            verdict.show_box(signed.status, f'Signed as "{title}"', text)
        verdict.show_notices(session)
    st.markdown(ORIGIN)
    go_on = job_actions_of(session).go_on_with_old_job
    st.button("Go on with it as a list of steps", on_click=go_on)
    if not session.job.begun:
        return
    if rows := moves.setting_moves(summary):
        show_text_table(rows, moves.HEADS, "Found, moved and left")
    else:
        st.markdown(plain(moves.no_moves_note(summary)))
    saving.show_signing(session)
    result = Result(session.machine, session.should_be)
    for channel, (as_found, as_left) in summary.compared.items():
        st.subheader(plain(channel.label), anchor=False)
        key = session.key("old-job", channel.name)
        alt = f"{channel.label}, as found and as left"
        show_chart(job_chart(result, as_found, as_left), key, alt)
