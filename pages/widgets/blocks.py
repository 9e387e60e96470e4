"""Larger blocks of a page: a section that folds away, a row of figures, and a declared view."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import groupby

import streamlit as st

from kinematics.plots.declaration import Chart, View
from kinematics.plots.headline import headline
from pages.session.machine import MachineSession
from pages.widgets.charts import FollowingView, show_chart
from pages.widgets.tables import show_table_downloads, show_table_rows
from pages.widgets.text import as_label, plain


def show_fold(title: str, key: str, show_content: Callable[[], object]) -> None:
    """Show a section that folds away.

    It is filled only while it is open, as every widget on the page slows every slider.
    """
    expander = st.expander(as_label(title), key=key, on_change="rerun")
    if expander.open:
        with expander:
            show_content()


def show_figures(session: MachineSession, names: Sequence[str]) -> None:
    """Show a row of figures, each with its change from the baseline."""
    with st.container(horizontal=True, gap="medium"):
        for figure in headline(
            session.result, session.baseline_result, names, session.visit.handwheel
        ):
            st.metric(
                as_label(figure["label"]),
                figure["text"],
                figure["change"] or None,
                delta_color="off",
                help=as_label(figure["help"]) or None,
                width="content",
            )


def show_declared_view(session: MachineSession, view: View) -> None:
    """Show what a machine's view declares: its answer, figures, charts and tables."""
    answer = view.answer(session.result)
    following = FollowingView(title=view.title, answer=answer) if view.follows_drag else None
    if answer:
        st.container(key="answer" if following else None).markdown(plain(answer))
    if view.figures:
        show_figures(session, view.figures)
    _show_charts(session, view.charts, following)
    with st.container(horizontal=True):
        for name in view.tables:
            show_table_downloads(session, name, view.title)
    for name in view.tables:
        show_fold(
            f"Table: {session.machine.tables[name].label}",
            session.key("table", view.title, name),
            partial(show_table_rows, session, name),
        )


def _show_charts(
    session: MachineSession, charts: Sequence[Chart], following: FollowingView | None
) -> None:
    """Narrow charts that follow each other stand in pairs. Any other has a row to itself."""
    for narrow, neighbours in groupby(charts, lambda chart: chart.narrow):
        per_row = 2 if narrow else 1
        for index, chart in enumerate(neighbours):
            if index % per_row == 0:
                columns = st.columns(per_row)
            with columns[index % per_row]:
                _show_titled_chart(session, chart, following)


def _show_titled_chart(
    session: MachineSession, chart: Chart, following: FollowingView | None
) -> None:
    st.subheader(as_label(chart.title), anchor=False)
    if caption := f"{chart.note} {chart.hint}".strip():
        st.caption(plain(caption))
    figure = chart.draw(session.result, session.baseline_result)
    key = session.key("chart", chart.title)
    show_chart(figure, key, chart.title, handwheel=session.visit.handwheel, following=following)
