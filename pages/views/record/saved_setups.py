"""The arrangement of the view "Saved setups"."""

import streamlit as st

from pages.session.machine import MachineSession
from pages.session.setups import setups_state_of
from pages.views.record import differences, known_machine, library, saving
from pages.widgets.backup_line import show_backup_line


def show(session: MachineSession) -> None:
    """Show the cards for the baseline, for saving, for the saved setups and for opening a file."""
    setups_state = setups_state_of(session)
    with st.container(horizontal=True, key="cards"):
        with st.container(border=True):
            differences.show_baseline(session)
        with st.container(border=True):
            saving.show(setups_state)
            known_machine.show(session)
    with st.container(border=True):
        library.show(setups_state)
        show_backup_line()
    with st.container(border=True):
        saving.show_upload(setups_state)
