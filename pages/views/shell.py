"""The frame round every page: navigation, title and style."""

from contextvars import ContextVar
from pathlib import Path

import streamlit as st

from kinematics.machines import all_machines
from kinematics.model.machine import Machine
from pages.views import asset, overview

SCRIPTS = "".join(asset(f"{name}.js") for name in ("downloads", "history", "reconnect", "typing"))
STYLES = asset("page.css") + asset("parts.css")
_navigating = ContextVar("navigating", default=False)


def page_of(machine: Machine) -> st.Page:
    script = Path(__file__).parents[1] / f"{machine.name}.py"
    return st.Page(script, title=machine.name.capitalize(), url_path=machine.name)


def navigate() -> None:
    """Shows the navigation, and runs the page that the address asks for."""
    pages = {machine: page_of(machine) for machine in all_machines()}
    home = st.Page(
        lambda: overview.show(pages), title="Overview", url_path="overview", default=True
    )
    page = st.navigation([home, *pages.values()], position="top")
    st.set_page_config(
        page_title=f"{page.title} · Cyclogram",
        page_icon=asset("icon.svg"),
        layout="wide",
        initial_sidebar_state=330,
    )
    st.html(f"<style>{STYLES}</style>")
    with st.container(key="scripts"):
        st.html(f"<script>{SCRIPTS}</script>", unsafe_allow_javascript=True)
        st.button("Reconnect", key="reconnect")
    token = _navigating.set(True)
    try:
        page.run()
    finally:
        _navigating.reset(token)


def ensure_navigation() -> None:
    """Streamlit runs a bookmarked page without `app.py` if it is the first since the start."""
    if not _navigating.get():
        navigate()
        st.stop()
