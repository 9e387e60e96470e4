"""The overview: a card for every machine, in the state in which this user left it."""

import logging
from collections.abc import Mapping
from functools import lru_cache

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from kinematics import __version__
from kinematics.errors import CannotTurnError, InputError
from kinematics.machine_file import machine_from
from kinematics.model.checks import Status
from kinematics.model.machine import Machine
from kinematics.model.result import Result
from kinematics.model.settings import Value
from kinematics.record.hall import hall_rows
from kinematics.record.visit_log import VisitLog
from kinematics.units import shown
from pages.session.last_settings import session_as_left
from pages.session.stored_machines import LOCK_WAIT_S, ListedMachine
from pages.views import checks
from pages.views.hall.cells import attention_line
from pages.views.script_pages import hall_page
from pages.widgets.backup_line import show_backup_line
from pages.widgets.sketch import thumbnail
from pages.widgets.text import badge, plain

MAX_CACHED_CARDS = 500  # they are text, and push nobody's results out of memory
FIGURES_ON_A_CARD = 2
THUMBNAIL_WIDTH = 210
THUMBNAIL_HEIGHT = 240


def show(
    built_in: Mapping[Machine, st.Page],
    stored: Mapping[ListedMachine, st.Page],
    editor: st.Page,
    listing_fault: str,
) -> None:
    """Show the overview. `listing_fault` says why `stored` may be incomplete, if it may."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title("Cyclogram", anchor=False, width="stretch")
        st.page_link(editor, label="Enter a machine of your own", icon=":material/add:")
    st.markdown(
        "Choose a type of machine. Enter the values that yours should have, and see how its parts "
        "move over one turn."
    )
    if listing_fault:
        st.warning(plain(f"The plant's own machines may be missing here. {listing_fault}"))
    else:
        _show_hall_line()
    show_backup_line()
    with st.container(horizontal=True, key="cards"):
        for listed_machine, page in stored.items():
            if not listed_machine.archived:
                with _card(listed_machine.name, listed_machine.title, page):
                    _show_stored_machine(listed_machine)
        for machine, page in built_in.items():
            with _card(machine.name, machine.title, page):
                _show_machine(machine)
    st.caption(
        f"Version {__version__}. The presets are illustrative (they are only examples), unless "
        "they say otherwise. None has been checked against a real machine, so type in your own "
        "dimensions first."
    )


def _show_hall_line() -> None:
    """Say how many real machines need attention, once any is saved."""
    try:
        rows = hall_rows(VisitLog(wait_s=LOCK_WAIT_S))
    except InputError as error:
        st.warning(plain(f"The state of the hall cannot be shown. {error}"))
        return
    if not rows:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(attention_line(rows), width="content")
        st.page_link(hall_page(), label="Open the hall", icon=":material/arrow_forward:")


def _card(name: str, title: str, page: st.Page) -> DeltaGenerator:
    """A card that so far holds only the link to its page."""
    card = st.container(border=True, key=f"card-{name}", gap=None)
    card.page_link(page, label=f"**{plain(title)}**", icon=":material/arrow_forward:")
    return card


def _show_stored_machine(listed_machine: ListedMachine) -> None:
    stored = listed_machine.stored
    if isinstance(stored, str):
        _show_failure(stored)
        return
    try:
        _show_machine(machine_from(stored.text, stored.revision))
    except InputError as error:
        _show_failure(str(error))
    except Exception:  # even a fault of our own must spare the other cards
        logging.getLogger(__name__).exception("The card of %s failed", listed_machine.name)
        _show_failure("Cyclogram failed to show it. The server's log says why.")


def _show_failure(reason: str) -> None:
    st.markdown(badge(Status.FAIL, "Cannot be opened"))
    st.caption(plain(reason))


def _show_machine(machine: Machine) -> None:
    session = session_as_left(machine)
    figures, badges = _figures_and_badges(session.machine, tuple(session.settings.items()))
    if figures and session.has_job:
        badges = checks.job_badges(session, may_advise=False)
    with st.container(horizontal=True, wrap=False, gap="xsmall"):
        drawing = thumbnail(machine, THUMBNAIL_WIDTH, THUMBNAIL_HEIGHT)
        st.image(drawing, width=THUMBNAIL_WIDTH, alt=f"Drawing: {machine.title}")
        with st.container(gap="xsmall", width="stretch"):
            st.caption(plain(machine.purpose))
            if figures:
                st.markdown(figures)
            if badges:
                st.markdown(badges)


@lru_cache(maxsize=MAX_CACHED_CARDS)
def _figures_and_badges(
    machine: Machine, settings: tuple[tuple[str, Value], ...]
) -> tuple[str, str]:
    """The Markdown of a card's figures and of its checks. It has no figures if it cannot turn."""
    try:
        result = Result(machine, dict(settings))
    except CannotTurnError:
        return "", badge(Status.FAIL, "Cannot turn at these settings")
    lines = [
        f"{plain(figure.label)}  \n**{shown(result.figure(figure.name), figure.unit)}**"
        for figure in map(machine.figure, machine.headline[:FIGURES_ON_A_CARD])
    ]
    return "  \n".join(lines), checks.check_badges(result)
