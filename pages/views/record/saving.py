"""The present setup: saved for everyone, downloaded as a file or a report, or read from a file."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from kinematics.errors import InputError
from kinematics.files.tables import file_name
from kinematics.record.commissioning import Record
from kinematics.record.presets import preset_named
from kinematics.record.setups import LONGEST, MOST_ROWS_IN_ALL, setup_bytes
from kinematics.record.store import Entry, Store
from pages.views.record.desk import Desk, password_box
from pages.views.record.differences import settings_table
from pages.views.text import plain

MIME_TYPES = {
    "toml": "application/toml",
    "html": "text/html",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def show(desk: Desk) -> None:
    st.subheader("Save and report", anchor=False)
    desk.fill_boxes()
    with st.container(horizontal=True):
        _text(desk, "name", "Setup name", "Line 3, head 2")
        _text(desk, "who", "Who")
    st.text_area(
        "Note",
        max_chars=LONGEST["note"],
        height=80,
        key=desk.key("note"),
        on_change=desk.read_boxes,
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        password_box(desk, "save", "Password to save")
        st.button("Save revision", type="primary", on_click=desk.save, icon=":material/save:")
        # Opening it runs the page. A bare download would overtake a note that was just typed.
        files = st.popover("Report and files", key=desk.key("files"), on_change="rerun")
    if files.open:
        with files:
            _downloads(desk)
    if desk.show_notice("save") and desk.newer:
        _newer(desk, desk.newer)


def _newer(desk: Desk, newer: Entry) -> None:
    """What the other revision holds, so that the user can decide."""
    machine = desk.bench.machine
    if newer.note:
        st.text(newer.note)
    try:
        theirs = Store().load(machine, newer.name, newer.revision, with_readings=False)
        heads = f"Revision {newer.revision}", "Yours"
        settings_table(machine, theirs.settings, desk.bench.settings, heads)
    except InputError as error:
        st.caption(plain(str(error)))
    st.button("Save anyway", on_click=desk.save, args=(newer,))
    st.caption(f"Yours then becomes the newest. Revision {newer.revision} is kept.")


def _text(desk: Desk, kind: str, label: str, example: str = "") -> None:
    st.text_input(
        label,
        max_chars=LONGEST[kind],
        placeholder=example and f"such as {example}",
        key=desk.key(kind),
        on_change=desk.read_boxes,
    )


def _record(desk: Desk) -> Record:
    machine = desk.bench.machine
    return Record(machine, desk.setup, preset_named(machine, desk.bench.preset))


def _downloads(desk: Desk) -> None:
    # The writers are imported on a click, so that opening the view does not wait for them.
    def report() -> bytes:
        from kinematics.reports.report import report_bytes

        return report_bytes(_record(desk))

    def workbook() -> bytes:
        from kinematics.reports.workbook import workbook_bytes

        return workbook_bytes(_record(desk))

    def setup_file() -> bytes:
        setup = desk.setup
        return setup_bytes(setup if setup.fits_a_file else replace(setup, readings=()))

    def button(label: str, build: Callable[[], bytes], extension: str, off: bool = False) -> None:
        st.download_button(
            label,
            build,
            file_name(desk.bench.machine.name, desk.text("name"), extension=extension),
            MIME_TYPES[extension],
            key=desk.key("download", extension),
            on_click="ignore",
            icon=":material/download:",
            disabled=off,
            width="stretch",
        )

    jammed = isinstance(desk.bench.outcome, str)
    button("Report to print", report, "html", jammed)
    button("Excel workbook", workbook, "xlsx", jammed)
    button("Setup file", setup_file, "toml")
    if jammed:
        st.caption("There is no report until the machine can turn.")
    if not desk.setup.fits_a_file:
        st.warning(
            f"The setup file comes without the readings: it holds at most {MOST_ROWS_IN_ALL:,} "
            "rows. A saved revision keeps them all."
        )


def show_upload(desk: Desk) -> None:
    st.subheader("Open a setup file", anchor=False)
    key = desk.key("upload", desk.uploads)
    # Any ending is taken, as Notepad likes to add .txt.
    st.file_uploader(
        "Setup file to open",
        key=key,
        on_change=desk.upload,
        args=(key,),
        label_visibility="collapsed",
    )
    desk.show_notice("upload")
