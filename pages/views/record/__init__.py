"""The view "Saved setups": the baseline, saving and reports, and what everyone has saved."""

import streamlit as st

from pages.session.machine import MachineSession
from pages.session.setups import desk_of
from pages.views.record import differences, library, saving


def show(bench: MachineSession) -> None:
    desk = desk_of(bench)
    with st.container(horizontal=True, key="cards"):
        with st.container(border=True):
            differences.show_baseline(bench)
        with st.container(border=True):
            saving.show(desk)
    with st.container(border=True):
        library.show(desk)
    with st.container(border=True):
        saving.show_upload(desk)
