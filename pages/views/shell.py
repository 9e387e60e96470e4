"""The frame round every page: navigation, title, styles and the scripts that all pages need."""

from collections.abc import Mapping, Sequence
from contextvars import ContextVar
from functools import partial

import streamlit as st

from kinematics.bounds.allowance import PAGE, TooMuchWorkError
from kinematics.bounds.watchdog import bounded
from kinematics.machines import all_machines
from pages.session.stored_machines import ListedMachine, MachineListing, list_stored_machines
from pages.views import overview
from pages.views.manual import help_link
from pages.views.script_pages import built_in_page, editor_page, hall_page, manual_page
from pages.views.stored_machine import stored_page
from pages.widgets.components import read_assets
from pages.widgets.text import plain

SCRIPTS = read_assets("downloads.js", "history.js", "reconnect.js", "typing.js")
PAGE_NOT_FOUND_SCRIPT = read_assets("page_not_found.js")
STYLES = read_assets("page.css", "components.css", "manual.css")
OVERVIEW_PATH = "overview"
STORED_MENU = "Our machines"
SIDEBAR_WIDTH = 330

_within_navigation = ContextVar("within_navigation", default=False)


def navigate() -> None:
    """Show the navigation, and run the page that the address asks for."""
    built_in = {machine: built_in_page(machine) for machine in all_machines()}
    editor = editor_page()
    hall = hall_page()
    manual = manual_page()
    listing = list_stored_machines()
    stored = _stored_pages(listing, script_pages=[hall, *built_in.values(), editor, manual])
    home = st.Page(
        partial(overview.show, built_in, stored, editor, listing.fault),
        title="Overview",
        url_path=OVERVIEW_PATH,
        default=True,
    )
    menu = {"": [home, hall, *built_in.values(), editor, manual]}
    if stored:
        menu[STORED_MENU] = list(stored.values())
    page = st.navigation(menu, position="top")

    st.set_page_config(
        page_title=f"{_unescaped_title(page, stored)} · Cyclogram",
        page_icon=read_assets("icon.svg"),
        layout="wide",
        initial_sidebar_state=SIDEBAR_WIDTH,
    )
    _add_styles_and_scripts(path_is_a_file_name=page is not editor and page not in stored.values())
    help_place = st.container(key="help-link", width="content")
    token = _within_navigation.set(True)
    try:
        bounded(PAGE, page.run)
    except TooMuchWorkError as error:
        st.error(plain(str(error)))
    finally:
        _within_navigation.reset(token)
    if page is not manual:
        with help_place:
            help_link.show(page)


def ensure_navigation() -> None:
    """Run the navigation in place of the calling script, unless that is running within it.

    Streamlit runs a bookmarked page without `app.py` if it is the first since the start.
    """
    if not _within_navigation.get():
        navigate()
        st.stop()


def _stored_pages(
    listing: MachineListing, script_pages: Sequence[st.Page]
) -> dict[ListedMachine, st.Page]:
    """The page of each stored machine whose name can be an address."""
    # A later release may have a page of a name that a plant has used.
    used_paths = {OVERVIEW_PATH, *(page.url_path for page in script_pages)}
    return {
        machine: stored_page(machine.name, machine.title, machine.archived)
        for machine in listing.machines
        if machine.name not in used_paths and "/" not in machine.name
    }


def _unescaped_title(page: st.Page, stored: Mapping[ListedMachine, st.Page]) -> str:
    """The title for the browser's tab, which unlike the menu is not read as Markdown."""
    for machine, its_page in stored.items():
        if its_page is page:
            return machine.title
    return page.title


def _add_styles_and_scripts(path_is_a_file_name: bool) -> None:
    st.html(f"<style>{STYLES}</style>")
    with st.container(key="scripts"):  # which the styles hide
        st.html(f"<script>{SCRIPTS}</script>", unsafe_allow_javascript=True)
        st.button("Reconnect", key="reconnect")  # for `reconnect.js` to click
        if not path_is_a_file_name:
            st.html(f"<script>{PAGE_NOT_FOUND_SCRIPT}</script>", unsafe_allow_javascript=True)
