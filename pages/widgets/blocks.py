"""The pieces that views are built from: figures, charts, tables and downloads."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import groupby

import pandas as pd
import streamlit as st

from kinematics.files.tables import csv_bytes, file_name
from kinematics.plots.columns import column_title, decimals
from kinematics.plots.declaration import Chart, View
from kinematics.plots.headline import headline
from pages.session.machine import MachineSession
from pages.widgets import csv_form
from pages.widgets.charts import plot
from pages.widgets.text import as_label, plain


def figures(bench: MachineSession, names: Sequence[str]) -> None:
    """A row of figures, each with its change from the baseline."""
    with st.container(horizontal=True, gap="medium"):
        for each in headline(bench.result, bench.baseline_result, names):
            st.metric(
                as_label(each["label"]),
                each["text"],
                each["change"] or None,
                delta_color="off",
                help=as_label(each["help"]) or None,
                width="content",
            )


def fold(title: str, key: str, fill: Callable[[], object]) -> None:
    """It is filled only while it is open, as every widget on the page slows every slider."""
    expander = st.expander(as_label(title), key=key, on_change="rerun")
    if expander.open:
        with expander:
            fill()


def csv_button(
    bench: MachineSession,
    name: str,
    table: Callable[[], pd.DataFrame],
    label: str = "",
    place: str = "",
) -> None:
    """The file is built when the button is clicked, in the form chosen at the top of the page."""
    form = csv_form.chosen()
    st.download_button(
        label or f"Download {name.replace('_', ' ')} CSV",
        lambda: csv_bytes(table(), form),
        file_name(bench.machine.name, name, extension="csv"),
        "text/csv",
        key=bench.key("csv", name, place),
        on_click="ignore",
        icon=":material/download:",
    )


def _downloads(bench: MachineSession, name: str, place: str) -> None:
    result = bench.result
    csv_button(bench, name, lambda: result.tables[name], place=place)
    for extension, build in bench.machine.tables[name].formats.items():
        st.download_button(
            f"Download {name} {extension.upper()}",
            partial(build, result),
            file_name(bench.machine.name, name, extension=extension),
            key=bench.key(extension, name, place),
            on_click="ignore",
            icon=":material/download:",
        )


def grid(bench: MachineSession, rows: pd.DataFrame, alt: str) -> None:
    """With labels and sensible digits, where a file has names and every digit."""
    rows, columns = rows.copy(), {}
    for name in map(str, rows):
        title = column_title(bench.machine, name)
        columns[name] = st.column_config.Column(title)
        if rows[name].dtype.kind == "f":
            places = decimals(rows[name].to_numpy())
            rows[name] = rows[name].round(places) + 0.0
            columns[name] = st.column_config.NumberColumn(title, format=f"%.{places}f")
        elif name == "setting":
            rows[name] = [bench.machine.settings[each].label for each in rows[name]]
    st.dataframe(rows, hide_index=True, column_config=columns, placeholder="–", alt=alt)


def _grid(bench: MachineSession, name: str) -> None:
    grid(bench, bench.result.tables[name], bench.machine.tables[name].label)


def table(bench: MachineSession, name: str, place: str = "") -> None:
    """One of the machine's tables, with its downloads."""
    with st.container(horizontal=True):
        _downloads(bench, name, place)
    _grid(bench, name)


def view(bench: MachineSession, declared: View) -> None:
    result = bench.result
    if answer := declared.answer(result):
        st.markdown(plain(answer))
    if declared.figures:
        figures(bench, declared.figures)
    for narrow, alike in groupby(declared.charts, lambda chart: chart.narrow):
        charts = list(alike)
        for index, chart in enumerate(charts):
            if not narrow or index % 2 == 0:
                columns = st.columns(2 if narrow else 1)
            with columns[index % len(columns)]:
                _chart(bench, chart)
    with st.container(horizontal=True):
        for name in declared.tables:
            _downloads(bench, name, declared.title)
    for name in declared.tables:
        label = f"Table: {bench.machine.tables[name].label}"
        fold(label, bench.key("table", declared.title, name), partial(_grid, bench, name))


def _chart(bench: MachineSession, chart: Chart) -> None:
    st.subheader(as_label(chart.title), anchor=False)
    if caption := f"{chart.note} {chart.hint}".strip():
        st.caption(plain(caption))
    plot(
        chart.draw(bench.result, bench.baseline_result),
        bench.key("chart", chart.title),
        chart.title,
    )
