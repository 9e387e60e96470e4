"""The choice among the studies of the Tune view."""

import streamlit as st

from pages.session.machine import MachineSession
from pages.views.tune import screws, search, sweeps, tolerances

STUDIES = {
    "Find settings": search.show,
    "Which screw matters": screws.show,
    "Sweep": sweeps.show,
    "Tolerances": tolerances.show,
}


def show(session: MachineSession) -> None:
    """Show the row of studies, and the chosen one."""
    title = st.segmented_control(
        "Study",
        list(STUDIES),
        default=next(iter(STUDIES)),
        required=True,
        key=session.key("study"),
        persist_state="session",
        label_visibility="collapsed",
    )
    STUDIES[title](session)
