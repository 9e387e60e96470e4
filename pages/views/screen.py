"""Shows a machine's own view, and lends the page's widgets to one that asks its user something."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from kinematics.arrays import Numbers
from kinematics.model.scene import Scene
from kinematics.plots.declaration import View
from pages.session.machine import MachineSession
from pages.widgets import blocks, player
from pages.widgets.charts import plot
from pages.widgets.text import plain


def show(bench: MachineSession, declared: View) -> None:
    if declared.purpose:
        st.markdown(plain(declared.purpose))
    if declared.explore:
        declared.explore(bench.result, PageScreen(bench, declared.title))
    else:
        blocks.view(bench, declared)


@dataclass(frozen=True)
class PageScreen:
    bench: MachineSession
    place: str

    def side_by_side(self) -> AbstractContextManager[object]:
        return st.container(horizontal=True, gap="large")

    def pick(
        self,
        key: str,
        label: str,
        options: Mapping[int, str],
        first: int,
        captions: Sequence[str] | None = None,
    ) -> int:
        return st.radio(
            label,
            list(options),
            list(options).index(first),
            format_func=options.__getitem__,
            captions=captions,
            horizontal=True,
            key=self.bench.key(key),
            persist_state="session",
        )

    def heading(self, text: str) -> None:
        st.subheader(plain(text), anchor=False)

    def say(self, text: str) -> None:
        st.markdown(plain(text))

    def note(self, text: str) -> None:
        st.caption(plain(text))

    def chart(self, key: str, figure: go.Figure, title: str) -> None:
        plot(figure, self.bench.key(key), title)

    def play(self, key: str, scene: Scene, palette: dict[str, str]) -> None:
        player.play(scene, self.bench.key(key), palette)

    def rows(self, name: str, columns: Mapping[str, Numbers], title: str) -> None:
        frame = pd.DataFrame(columns)
        blocks.grid(self.bench, frame, title)
        blocks.csv_button(self.bench, name, lambda: frame, place="chosen")

    def table(self, name: str) -> None:
        blocks.table(self.bench, name, self.place)
