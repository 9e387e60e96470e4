"""The views of a page, in a few tabs. A tab with several views offers them in a row below."""

from collections.abc import Callable, Mapping
from functools import partial

import streamlit as st

from kinematics.errors import unknown_name
from kinematics.plots.views import views_of
from pages.session.machine import MachineSession
from pages.views import checks, commission, diagram, record, screen, tables, tune
from pages.widgets import player

Show = Callable[[MachineSession], None]
FIRST = "Motion"
FORMER_TITLES = {"Cycle": FIRST, "Measure": "This job", "Record": "Saved setups"}  # in old links


class Tabs:
    def __init__(self, bench: MachineSession, own_views: Mapping[str, Show]) -> None:
        machine, declared = bench.machine, views_of(bench.machine)
        own: dict[str, Show] = {it.title: partial(screen.show, declared=it) for it in declared}
        own |= own_views
        details = {it.title: own.pop(it.title) for it in declared if it.purpose}
        tabs: dict[str, dict[str, Show]] = {
            FIRST: {FIRST: diagram.show},
            machine.question or next(iter(own), ""): own,
            "Checks": {"Checks": checks.show},
            "Commission": {"This job": commission.show, "Saved setups": record.show},
            "Tune": {"Tune": tune.show},
            "Details": {"Drawing": player.show, **details, "Tables": tables.show},
        }
        self._bench, self._tabs = bench, {title: it for title, it in tabs.items() if it}

    @property
    def view(self) -> str:
        """The title of the open view, by which the address knows it."""
        tab = st.session_state.get(self._bench.key("tab"), FIRST)
        return str(st.session_state.get(self._bench.key("view", tab), next(iter(self._tabs[tab]))))

    def open(self, title: str) -> None:
        """A view, or a tab at its first view."""
        places = {tab: (tab, next(iter(views))) for tab, views in self._tabs.items()}
        places |= {view: (tab, view) for tab, views in self._tabs.items() for view in views}
        if (title := FORMER_TITLES.get(title, title)) not in places:
            raise unknown_name("view", title, places)
        tab, view = places[title]
        st.session_state[self._bench.key("tab")] = tab
        st.session_state[self._bench.key("view", tab)] = view

    def show(self) -> None:
        """Only the open view is computed."""
        bench = self._bench
        tabs = st.tabs(list(self._tabs), key=bench.key("tab"), on_change="rerun")
        for tab, (title, views) in zip(tabs, self._tabs.items(), strict=True):
            if tab.open:
                with tab:
                    self._show(title, views)

    def _show(self, title: str, views: Mapping[str, Show]) -> None:
        bench, key = self._bench, self._bench.key("view", title)
        if len(views) > 1:
            st.session_state.setdefault(key, next(iter(views)))
            st.segmented_control(
                title,
                list(views),
                required=True,
                key=key,
                persist_state="session",
                label_visibility="collapsed",
            )
        show = views[self.view]
        with st.container(key="following" if title == FIRST else "still"):
            # Saved setups stay within reach, as one way out of settings that cannot turn.
            if isinstance(bench.outcome, str) and show is not record.show:
                st.caption("There is nothing to show until the machine can turn.")
            else:
                show(bench)
