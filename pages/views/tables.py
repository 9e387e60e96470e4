"""The Tables view: every figure, and every table."""

import pandas as pd
import streamlit as st

from kinematics.model.result import Result
from kinematics.plots.columns import PLANT_ANGLE
from kinematics.plots.headline import plant_figure
from kinematics.units import shown
from pages.session.machine import MachineSession
from pages.widgets.tables import show_csv_download, show_table

FIGURES = "figures"  # the name under which the figures stand among the machine's tables


def show(session: MachineSession) -> None:
    """Show the Tables view."""
    st.markdown(
        "These tables hold every number behind the diagrams. You can read them here or "
        "download them."
    )
    labels = {name: table.label for name, table in session.machine.tables.items()}
    labels[FIGURES] = "All figures, strokes and peaks"
    name = st.selectbox(
        "Table",
        labels,
        format_func=labels.__getitem__,
        key=session.key("table"),
        persist_state="session",
        width=340,
    )
    if name == FIGURES:
        _show_all_figures(session)
    else:
        show_table(session, name)


def _show_all_figures(session: MachineSession) -> None:
    result = session.result
    figures = list(session.machine.figures.values())
    file_columns = {
        "figure": list(result.figures),
        "value": list(result.figures.values()),
        "unit": [figure.unit for figure in figures],
    }
    handwheel = session.visit.handwheel
    if not handwheel.is_standard:
        file_columns[PLANT_ANGLE.name] = [
            plant_figure(result, figure.name, handwheel) if figure.place else None
            for figure in figures
        ]
    show_csv_download(session, FIGURES, lambda: pd.DataFrame(file_columns))

    def values_in(source: Result) -> list[str]:
        return [
            shown(plant_figure(source, figure.name, handwheel), figure.unit) for figure in figures
        ]

    columns = {"Figure": [figure.label for figure in figures], "Value": values_in(result)}
    if baseline := session.baseline_result:
        columns["Baseline"] = values_in(baseline)
    columns["Name in files"] = list(result.figures)
    st.dataframe(columns, hide_index=True, height="content", alt="All figures")
