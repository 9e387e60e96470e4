"""One run of a machine's page: follow the address, show header, tabs and sidebar, and autosave."""

import logging
from collections.abc import Mapping

import streamlit as st

from kinematics.bounds.allowance import VIEW
from kinematics.bounds.watchdog import bounded
from kinematics.errors import InputError
from kinematics.machines import served_machine
from pages.session import address
from pages.session.autosave import autosaver_of
from pages.session.last_settings import keep_settings, session_as_left
from pages.session.results import ONE_AT_A_TIME
from pages.views import checks, header, sidebar
from pages.views.record.unsaved import show_what_was_saved
from pages.views.tabs import ShowView, Tabs
from pages.widgets.text import plain


def show(name: str, own_views: Mapping[str, ShowView]) -> None:
    """Show a machine's page within the navigation. The arguments are those of `machine_page`."""
    session = session_as_left(served_machine(name), recall=not st.query_params)
    address.follow(session, Tabs(session, own_views).open)
    tabs = Tabs(session, own_views)  # anew, as the link may have brought another revision
    autosaver = autosaver_of(session)
    # Before anything slow, which a reload might cut short.
    autosaver.save()
    keep_settings(session)
    if autosaver.ticket:
        address.write(session, tabs.view)

    show_what_was_saved(session)
    if session.revision_note:
        st.info(plain(session.revision_note))
    verdict_place = None
    try:
        with ONE_AT_A_TIME:
            if session.turns:
                session.last_working = session.settings
            verdict_place = bounded(VIEW, header.show, session)
        bounded(VIEW, tabs.show)
    except InputError as error:
        st.error(plain(str(error)))
    except Exception:
        # Even a fault of our own must leave the sliders, and with them a way out.
        logging.getLogger(__name__).exception("The %s page failed at %s", name, session.settings)
        st.exception(RuntimeError("Cyclogram failed to show this. Your settings are kept."))
    with st.sidebar:
        sidebar.show(session)

    autosaver.save()
    keep_settings(session)
    address.write(session, tabs.view)
    if verdict_place:  # last, as judging readings takes far longer than the curves
        verdict_place.markdown(checks.job_badges(session))
