"""The Tables view: every figure, and every table."""

import pandas as pd
import streamlit as st

from kinematics.units import shown
from pages.session.machine import MachineSession
from pages.widgets import blocks

FIGURES = "figures"


def show(bench: MachineSession) -> None:
    st.markdown("Every number behind the diagrams, to read or to download.")
    labels = {name: table.label for name, table in bench.machine.tables.items()}
    labels[FIGURES] = "All figures, strokes and peaks"
    name = st.selectbox(
        "Table",
        labels,
        format_func=labels.__getitem__,
        key=bench.key("table"),
        persist_state="session",
        width=340,
    )
    if name == FIGURES:
        _figures(bench)
    else:
        blocks.table(bench, name)


def _figures(bench: MachineSession) -> None:
    result, baseline = bench.result, bench.baseline_result
    figures = list(bench.machine.figures.values())
    exact = {
        "figure": list(result.figures),
        "value": list(result.figures.values()),
        "unit": [figure.unit for figure in figures],
    }
    blocks.csv_button(bench, FIGURES, lambda: pd.DataFrame(exact))
    rows = {"Figure": [figure.label for figure in figures]}
    for title, source in {"Value": result, "Baseline": baseline}.items():
        if source:
            rows[title] = [shown(source.figure(figure.name), figure.unit) for figure in figures]
    rows["Name in files"] = list(result.figures)
    st.dataframe(rows, hide_index=True, height="content", alt="All figures")
