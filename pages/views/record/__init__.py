"""The view "Saved setups": the baseline, saving and reports, and what everyone has saved."""

import streamlit as st

from pages.views.bench import Bench
from pages.views.record import differences, library, saving
from pages.views.record.desk import desk_of


def show(bench: Bench) -> None:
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
