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
# What a study is for, where its title does not say so.
PURPOSES = {
    "Sweep": "A sweep calculates the machine at many values of a setting, to show what that does.",
    "Tolerances": "No two machines are built exactly alike. This calculates many machines, each "
    "with random errors of the size of your tolerances, and shows how much they differ.",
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
    if title in PURPOSES:
        st.caption(PURPOSES[title])
    STUDIES[title](session)
