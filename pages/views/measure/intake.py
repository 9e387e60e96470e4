"""The ways in which readings come in: uploaded, pasted, typed, or as an example."""

from collections.abc import Callable, Mapping
from functools import partial

import pandas as pd
import streamlit as st

from kinematics.files.tables import file_name
from kinematics.measuring.example import example_readings
from kinematics.reports.blank_sheet import blank_html, blank_table
from pages.session.draft_entries import INPUT_METHOD, sheet_entry
from pages.session.readings import ReadingsState
from pages.views.measure import grid
from pages.widgets import drafted
from pages.widgets.tables import show_csv_download

ShowInputMethod = Callable[[ReadingsState], None]
DEFAULT_METHOD = "Upload"
MAX_FILE_NAME_LENGTH = 200  # the name is repeated in messages, and saved with the readings


def show_input_methods(
    readings_state: ReadingsState, further_methods: Mapping[str, ShowInputMethod] | None = None
) -> None:
    """Let the user choose how the readings come in, and show the inputs for that."""
    session = readings_state.session
    methods = {
        DEFAULT_METHOD: _show_upload,
        "Paste": _show_paste,
        "Type": grid.show,
        "Blank sheet": _show_blank_sheet,
        **(further_methods or {}),
    }

    def take_example() -> None:
        corrected = len(session.job.stages) > 1
        readings_state.take_readings(
            example_readings(session.result, readings_state.channel, corrected)
        )

    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
        chosen = drafted.choice(
            session, INPUT_METHOD, "How the readings come in", list(methods), DEFAULT_METHOD
        )
        st.button(
            "Try an example",
            type="tertiary",
            icon=":material/lightbulb:",
            on_click=take_example,
            help="Made-up readings: at first with one adjustment off, and then of a sound machine.",
        )
    methods[chosen](readings_state)


def _show_upload(readings_state: ReadingsState) -> None:
    key = readings_state.key("upload", readings_state.source_count)

    def take_file() -> None:
        if file := st.session_state[key]:
            readings_state.take_source(file.getvalue(), file.name[:MAX_FILE_NAME_LENGTH])

    st.file_uploader(
        "A file with the shaft angle (or the time) and the gauge: CSV, text, LVM, XLSX, XLS or ODS",
        key=key,
        on_change=take_file,
    )


def _show_paste(readings_state: ReadingsState) -> None:
    key = drafted.text_area(
        readings_state.session,
        sheet_entry("pasted", readings_state.channel.name),
        "Paste the columns of the shaft angle and the gauge, with their headers",
        height=200,
    )

    def take_text() -> None:
        readings_state.take_source(st.session_state[key].encode(errors="replace"), "pasted text")

    st.button("Use these readings", type="primary", on_click=take_text)


def _show_blank_sheet(readings_state: ReadingsState) -> None:
    session = readings_state.session
    channel = readings_state.channel
    result = session.result
    name = f"{channel.name} sheet"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        step = grid.choose_step(session)
        st.download_button(
            "Download the sheet to print",
            partial(blank_html, result, channel, step),
            file_name(session.machine.name, name, extension="html"),
            "text/html",
            type="primary",
            on_click="ignore",
            icon=":material/print:",
        )
        show_csv_download(
            session, name, lambda: pd.DataFrame(blank_table(result, channel, step)), "Sheet as CSV"
        )
    st.caption(
        "It has the sketch, and what the gauge should show at each angle, with room for your "
        "reading. The CSV can be filled in and uploaded."
    )
