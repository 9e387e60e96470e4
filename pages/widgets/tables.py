"""Tables on the page, and the buttons that download them."""

from collections.abc import Callable, Sequence
from functools import partial

import pandas as pd
import streamlit as st

from kinematics.files.tables import csv_bytes, file_name
from kinematics.plots.columns import PLANT_COLUMNS, column_title, decimals, with_plant_angles
from pages.session.machine import MachineSession
from pages.widgets.csv_form import chosen_csv_form
from pages.widgets.text import plain


def show_text_table(rows: Sequence[Sequence[str]], headers: Sequence[str], alt: str) -> None:
    """Show a short table of plain text. `alt` names it for a screen reader."""
    cells = [[plain(text) for text in row] for row in rows]
    table = pd.DataFrame(cells, columns=[plain(header) for header in headers])
    st.table(table, border="horizontal", hide_index=True, alt=alt)


def show_frame(session: MachineSession, frame: pd.DataFrame, alt: str) -> None:
    """Show a table with labels and sensible digits, where a file has names and every digit."""
    frame = frame.copy()
    titles = {name: column_title(session.machine, name) for name in map(str, frame)}
    for name, plant in PLANT_COLUMNS.items():
        if plant.name in frame and name in frame:
            titles[plant.name] = plant.title
            titles[name] += ", as the model counts"
            frame.insert(list(frame).index(name), plant.name, frame.pop(plant.name))
    columns = {}
    for name, title in titles.items():
        columns[name] = st.column_config.Column(title)
        if frame[name].dtype.kind == "f":
            places = decimals(frame[name].to_numpy())
            frame[name] = frame[name].round(places) + 0.0  # no −0.0
            columns[name] = st.column_config.NumberColumn(title, format=f"%.{places}f")
        elif name == "setting":
            frame[name] = [session.machine.settings[setting].label for setting in frame[name]]
    st.dataframe(frame, hide_index=True, column_config=columns, placeholder="–", alt=alt)


def show_table_rows(session: MachineSession, name: str) -> None:
    """Show one of the machine's tables."""
    table = with_plant_angles(session.result.tables[name], session.visit.handwheel)
    show_frame(session, table, session.machine.tables[name].label)


def show_table(session: MachineSession, name: str, place: str = "") -> None:
    """Show one of the machine's tables below its downloads."""
    with st.container(horizontal=True):
        show_table_downloads(session, name, place)
    show_table_rows(session, name)


def show_table_downloads(session: MachineSession, name: str, place: str) -> None:
    """Show a download for each format of one of the machine's tables."""
    result = session.result
    handwheel = session.visit.handwheel
    show_csv_download(
        session, name, lambda: with_plant_angles(result.tables[name], handwheel), place=place
    )
    for extension, build in session.machine.tables[name].formats.items():
        st.download_button(
            f"Download {name} {extension.upper()}",
            partial(build, result),
            file_name(session.machine.name, name, extension=extension),
            key=session.key(extension, name, place),
            on_click="ignore",
            icon=":material/download:",
        )


def show_csv_download(
    session: MachineSession,
    name: str,
    make_frame: Callable[[], pd.DataFrame],
    label: str = "",
    place: str = "",
) -> None:
    """Show a button that builds a CSV file on a click, in the form chosen at the top of the page.

    `name` goes into the file's name. `place` tells apart two buttons for the same table.
    """
    form = chosen_csv_form()
    st.download_button(
        label or f"Download {name.replace('_', ' ')} CSV",
        lambda: csv_bytes(make_frame(), form),
        file_name(session.machine.name, name, extension="csv"),
        "text/csv",
        key=session.key("csv", name, place),
        on_click="ignore",
        icon=":material/download:",
    )
