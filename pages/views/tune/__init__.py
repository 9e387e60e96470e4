"""The Tune view: four studies, the same for every machine."""

import streamlit as st

from pages.session.machine import MachineSession
from pages.views.tune import screws, search, sweeps, tolerances

STUDIES = {
    "Find settings": search.show,
    "Which screw matters": screws.show,
    "Sweep": sweeps.show,
    "Tolerances": tolerances.show,
}


def show(bench: MachineSession) -> None:
    study = st.segmented_control(
        "Study",
        list(STUDIES),
        default=next(iter(STUDIES)),
        required=True,
        key=bench.key("study"),
        persist_state="session",
        label_visibility="collapsed",
    )
    STUDIES[study](bench)
