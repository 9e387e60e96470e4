"""The frame round every page: navigation, title and style."""

from contextvars import ContextVar
from functools import partial
from pathlib import Path

import streamlit as st

from kinematics.errors import InputError
from kinematics.machines import all_machines
from kinematics.model.machine import Machine
from pages.session.stored_machines import listing
from pages.views import overview
from pages.widgets import asset
from pages.widgets.text import plain

SCRIPTS = "".join(asset(f"{name}.js") for name in ("downloads", "history", "reconnect", "typing"))
FOUND = asset("found.js")
STYLES = asset("page.css") + asset("parts.css")
PAGES = Path(__file__).parents[1]
PLANT = "Our machines"
_navigating = ContextVar("navigating", default=False)


def page_of(machine: Machine) -> st.Page:
    return st.Page(
        PAGES / f"{machine.name}.py", title=machine.name.capitalize(), url_path=machine.name
    )


def editor_page() -> st.Page:
    return st.Page(PAGES / "own_machine.py", title="Own machine", url_path="own-machine")


def stored_page(name: str, title: str, archived: bool = False) -> st.Page:
    """An archived machine leaves the menu, and keeps its address."""
    return st.Page(
        partial(_show_stored, name),
        title=plain(title),
        url_path=name,
        visibility="hidden" if archived else "visible",
    )


def _show_stored(name: str) -> None:
    from pages.views.machine import machine_page  # which needs this module

    try:
        machine_page(name)
    except InputError as error:
        st.error(plain(f"The stored machine {name} cannot be opened. {error}"))
        st.page_link(
            editor_page(), label="Mend it, or open an earlier revision", query_params={"edit": name}
        )


def navigate() -> None:
    """Shows the navigation, and runs the page that the address asks for."""
    built_in, editor = {machine: page_of(machine) for machine in all_machines()}, editor_page()
    machines, fault = listing()
    # A later release may have a page of a name that a plant has used.
    taken = {"overview", *(page.url_path for page in (*built_in.values(), editor))}
    stored = {
        each: stored_page(each.name, each.title, each.archived)
        for each in machines
        if each.name not in taken and "/" not in each.name
    }
    home = st.Page(
        partial(overview.show, built_in, stored, editor, fault),
        title="Overview",
        url_path="overview",
        default=True,
    )
    menu = {"": [home, *built_in.values(), editor], PLANT: list(stored.values())}
    page = st.navigation({title: pages for title, pages in menu.items() if pages}, position="top")
    title = next((each.title for each, own in stored.items() if own is page), page.title)
    st.set_page_config(
        page_title=f"{title} · Cyclogram",
        page_icon=asset("icon.svg"),
        layout="wide",
        initial_sidebar_state=330,
    )
    st.html(f"<style>{STYLES}</style>")
    with st.container(key="scripts"):
        st.html(f"<script>{SCRIPTS}</script>", unsafe_allow_javascript=True)
        st.button("Reconnect", key="reconnect")
        if page is editor or page in stored.values():
            st.html(f"<script>{FOUND}</script>", unsafe_allow_javascript=True)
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
