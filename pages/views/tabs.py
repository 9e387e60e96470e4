"""The views of a page, in a few tabs. A tab with several views offers them in a row below."""

from collections.abc import Callable, Mapping
from functools import partial

import streamlit as st

from kinematics.errors import unknown_name
from kinematics.model.machine import Machine
from kinematics.plots.views import views_of
from pages.session.address import FIRST_VIEW
from pages.session.machine import MachineSession
from pages.views import checks, diagram, drawing, screen, tables
from pages.views.commission import this_job
from pages.views.record import saved_setups
from pages.views.tune import studies

ShowView = Callable[[MachineSession], None]
# The titles that older links have, and the views that they lead to.
FORMER_TITLES = {"Cycle": FIRST_VIEW, "Measure": "This job", "Record": "Saved setups"}


def _views_by_tab(
    machine: Machine, own_views: Mapping[str, ShowView]
) -> dict[str, dict[str, ShowView]]:
    """The views of each tab, by title. A tab that would be empty is left out."""
    declared = views_of(machine)
    machine_views: dict[str, ShowView] = {
        view.title: partial(screen.show, view=view) for view in declared
    }
    machine_views |= own_views
    # A view that states a purpose is for specialists, and moves to the Details tab.
    detail_views = {view.title: machine_views.pop(view.title) for view in declared if view.purpose}
    machine_tab = machine.question or next(iter(machine_views), "")
    tabs: dict[str, dict[str, ShowView]] = {
        FIRST_VIEW: {FIRST_VIEW: diagram.show},
        machine_tab: machine_views,
        "Checks": {"Checks": checks.show},
        "Commission": {"This job": this_job.show, "Saved setups": saved_setups.show},
        "Tune": {"Tune": studies.show},
        "Details": {"Drawing": drawing.show, **detail_views, "Tables": tables.show},
    }
    return {title: views for title, views in tabs.items() if views}


class Tabs:
    """The tabs of a machine's page. Their widgets hold which tab and which view is open."""

    def __init__(self, session: MachineSession, own_views: Mapping[str, ShowView]) -> None:
        self._session = session
        self._views = _views_by_tab(session.machine, own_views)
        following = {view.title for view in views_of(session.machine) if view.follows_drag}
        self._following = {FIRST_VIEW, *(following - own_views.keys())}
        self._tab_key = session.key("tab")

    def _view_key(self, tab: str) -> str:
        return self._session.key("view", tab)

    def _first_view(self, tab: str) -> str:
        return next(iter(self._views[tab]))

    @property
    def view(self) -> str:
        """The title of the open view, by which the address knows it."""
        tab = st.session_state.get(self._tab_key, FIRST_VIEW)
        return str(st.session_state.get(self._view_key(tab), self._first_view(tab)))

    def open(self, title: str) -> None:
        """Open a view, or a tab at its first view. An unknown title raises an `InputError`."""
        title = FORMER_TITLES.get(title, title)
        places = {tab: (tab, self._first_view(tab)) for tab in self._views}
        for tab, views in self._views.items():
            places |= {view: (tab, view) for view in views}
        if title not in places:
            raise unknown_name("view", title, places)
        tab, view = places[title]
        st.session_state[self._tab_key] = tab
        st.session_state[self._view_key(tab)] = view

    def show(self) -> None:
        """Show the tabs. Only the open view is computed."""
        containers = st.tabs(list(self._views), key=self._tab_key, on_change="rerun")
        for tab, container in zip(self._views, containers, strict=True):
            if container.open:
                with container:
                    self._show_view_choice(tab)
                    self._show_open_view(tab)

    def _show_view_choice(self, tab: str) -> None:
        if len(self._views[tab]) == 1:
            return
        st.session_state.setdefault(self._view_key(tab), self._first_view(tab))
        st.segmented_control(
            tab,
            list(self._views[tab]),
            required=True,
            key=self._view_key(tab),
            persist_state="session",
            label_visibility="collapsed",
        )

    def _show_open_view(self, tab: str) -> None:
        show_view = self._views[tab][self.view]
        # The styles dim a "still" view while a slider is dragged.
        with st.container(key="following" if self.view in self._following else "still"):
            # Saved setups stay within reach, as one way out of settings that cannot turn.
            if self._session.turns or show_view is saved_setups.show:
                show_view(self._session)
            else:
                st.caption("There is nothing to show until the machine can turn.")
