"""What stands below a job's name: the offer of a known machine's next visit, and its outcome."""

from functools import partial

import streamlit as st

from kinematics.errors import InputError
from kinematics.record.hall import STATE_NAMES, HallRow, hall_rows
from kinematics.record.real_machines import MachineRegister
from kinematics.record.store import folded
from kinematics.record.visit_log import VisitLog
from pages.session import next_visit
from pages.session.machine import MachineSession
from pages.session.setups import setups_state_of
from pages.views.record.notices import show_notice
from pages.views.record.unsaved import guarded_button, show_question
from pages.widgets.text import plain


def show(session: MachineSession) -> None:
    """Offer the next visit if the typed name is that of a saved machine."""
    show_question(session, next_visit.question_key(session))
    # Always one element, so that what follows keeps its place, and a box in it the cursor.
    place = st.empty()
    setups_state = setups_state_of(session)
    notice = setups_state.notice_at("visit")
    is_offered = next_visit.names_another_machine(session)
    row = _row_of_typed_name(session) if notice or is_offered else None
    if notice and notice.kind != "success":
        with place.container():
            show_notice(setups_state, "visit")
    elif row and is_offered:
        with place.container():
            _offer(session, row)
    elif row and notice:  # not in green, which would say that the machine is good
        place.markdown(plain(f"{notice.text} {_last_visit(row)} {row.finding}"))


def _last_visit(row: HallRow) -> str:
    if not row.visited:
        return ""
    by = f" by {row.who}" if row.who else ""
    return f"Last visit {row.visited}{by}: {STATE_NAMES[row.state].lower()}."


def _row_of_typed_name(session: MachineSession) -> HallRow | None:
    try:
        real = MachineRegister().find(session.machine.name, session.draft.get("name", ""))
        return hall_rows(VisitLog(), real)[0] if real else None
    except InputError:  # saving will say what is wrong with the database
        return None


def _offer(session: MachineSession, row: HallRow) -> None:
    real = row.real
    setups_state = setups_state_of(session)
    if folded(real.name) == folded(session.draft["name"]):
        known = f"{real.name} is a known machine."
    else:
        known = f"That machine is now called {real.name}."
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown(plain(f"{known} {_last_visit(row)}"), width="content")
        guarded_button(
            session,
            "Start its next visit",
            partial(setups_state.start_next_visit, real),
            setups_state.key("known", "start"),
            type="secondary" if session.has_job else "primary",
            icon=":material/event_repeat:",
            help=(
                "This starts a new job with the settings, the handwheel and the tolerances of the "
                "last visit."
            ),
        )
        if session.has_job:
            st.button(
                "This job is its next visit",
                on_click=setups_state.count_as_next_visit,
                args=(real,),
                help=(
                    "This keeps your readings and sliders. When you save, they are added to that "
                    "machine's history."
                ),
            )
