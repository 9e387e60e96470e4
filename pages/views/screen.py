"""Shows a machine's own view, and lends the page's widgets to one that asks its user something."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from kinematics.arrays import Numbers
from kinematics.model.scene import Scene
from kinematics.plots.columns import with_plant_angles
from kinematics.plots.declaration import View
from pages.session.machine import MachineSession
from pages.widgets.blocks import show_declared_view
from pages.widgets.charts import show_chart
from pages.widgets.player import show_player
from pages.widgets.tables import show_csv_download, show_frame, show_table
from pages.widgets.text import plain


def show(session: MachineSession, view: View) -> None:
    """Show a view that the machine declares."""
    if view.purpose:
        st.markdown(plain(view.purpose))
    if view.explore:
        view.explore(session.result, PageScreen(session, view.title))
    else:
        show_declared_view(session, view)


@dataclass(frozen=True)
class PageScreen:
    """The `Screen` of `kinematics.plots.declaration`, made of Streamlit's widgets.

    Through it a machine's view can ask and show things without importing Streamlit.
    """

    session: MachineSession
    view_title: str

    def side_by_side(self) -> AbstractContextManager[object]:
        """Put what is shown within the block into one row."""
        return st.container(horizontal=True, gap="large")

    def pick(
        self,
        key: str,
        label: str,
        options: Mapping[int, str],
        first: int,
        captions: Sequence[str] | None = None,
    ) -> int:
        """Let the user pick one of `options`, and give its number. It starts at `first`."""
        return st.radio(
            label,
            list(options),
            index=list(options).index(first),
            format_func=options.__getitem__,
            captions=captions,
            horizontal=True,
            key=self.session.key(key),
            persist_state="session",
        )

    def heading(self, text: str) -> None:
        """Begin a section."""
        st.subheader(plain(text), anchor=False)

    def say(self, text: str) -> None:
        """Show a paragraph."""
        st.markdown(plain(text))

    def note(self, text: str) -> None:
        """Show a remark in small print."""
        st.caption(plain(text))

    def chart(self, key: str, figure: go.Figure, title: str) -> None:
        """Show a figure. The title is for screen readers."""
        show_chart(figure, self.session.key(key), title, handwheel=self.session.visit.handwheel)

    def play(self, key: str, scene: Scene, palette: dict[str, str]) -> None:
        """Show a drawing that can be set in motion."""
        show_player(scene, self.session.key(key), palette, self.session.visit.handwheel)

    def rows(self, name: str, columns: Mapping[str, Numbers], title: str) -> None:
        """Show columns of numbers as a table, with a download that is called `name`."""
        frame = with_plant_angles(pd.DataFrame(columns), self.session.visit.handwheel)
        show_frame(self.session, frame, title)
        show_csv_download(self.session, name, lambda: frame, place="chosen")

    def table(self, name: str) -> None:
        """Show one of the machine's tables, with its downloads."""
        show_table(self.session, name, place=self.view_title)
