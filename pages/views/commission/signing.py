"""The step "Sign": the job as the report will tell it, and the report."""

from functools import partial

import streamlit as st

from kinematics.job import moves
from kinematics.model.checks import Status
from kinematics.plots.readings import job_chart
from pages.session.machine import MachineSession
from pages.session.readings import ReadingsState
from pages.session.setups import desk_of
from pages.views.commission import correcting
from pages.views.commission.turns import SAVE_FIRST, turns_of
from pages.views.record import saving
from pages.views.record.differences import text_table
from pages.widgets.charts import plot
from pages.widgets.text import plain


def show(bench: MachineSession, desk: ReadingsState | None) -> None:
    account, record = bench.account, desk_of(bench)
    correcting.verdict(bench, desk)
    if rows := moves.moves(account):
        text_table(rows, moves.HEADS, "Found, moved and left")
    else:
        st.markdown(plain(moves.without_rows(account)))
    saving.note(bench)
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="bottom"):
        saving.reports(record, main=True)
        saving.save_button(record, main=False)
    saving.outcome(record)
    if not bench.draft.get("name"):
        st.caption("The report does not say which machine it is for until you name it, above.")
    _ways_on(bench, desk)
    if desk and (pair := account.compared.get(desk.channel)):
        alt = f"{desk.channel.label}, as found and as left"
        plot(job_chart(bench.result, *pair), desk.key("job-chart"), alt)


def _ways_on(bench: MachineSession, desk: ReadingsState | None) -> None:
    job, turns = bench.job, turns_of(bench)
    minor = partial(st.button, type="tertiary")
    with st.container(horizontal=True):
        if bench.account.ruling.status not in (Status.PASS, None):
            minor("Back to correcting", icon=":material/undo:", on_click=turns.sign, args=(None,))
        else:
            label = "I have changed the machine: measure again"
            minor(label, icon=":material/build:", on_click=turns.corrected, args=(job, {}))
            correcting.enter_again(bench, desk)
        minor(
            "Start the next visit",
            icon=":material/event_repeat:",
            on_click=turns.next_visit,
            args=(job,),
            help="The last readings become its reference. " * bool(job.now.readings) + SAVE_FIRST,
        )
