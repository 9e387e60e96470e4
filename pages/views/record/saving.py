"""The present setup: saved for everyone, downloaded as a file or a report, or read from a file."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from kinematics.errors import InputError
from kinematics.files.tables import file_name
from kinematics.job.stages import Job
from kinematics.record.commissioning import Record
from kinematics.record.presets import preset_named
from kinematics.record.setups import LONGEST, MAX_ROWS_IN_ALL, setup_bytes
from kinematics.record.store import RevisionSummary, Store
from pages.session.machine import MachineSession
from pages.session.setups import OTHER_REVISION, SetupsState, password_box
from pages.views.record.differences import settings_table
from pages.widgets import drafted
from pages.widgets.text import plain

MIME_TYPES = {
    "toml": "application/toml",
    "html": "text/html",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def show(desk: SetupsState) -> None:
    st.subheader("Save and report", anchor=False)
    with st.container(horizontal=True):
        names(desk.bench)
    note(desk.bench)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        save_button(desk, main=True)
        # Opening it runs the page. A bare download would overtake a note that was just typed.
        files = st.popover("Report and files", key=desk.key("files"), on_change="rerun")
    if files.open:
        with files:
            reports(desk, main=False)
            _setup_file(desk)
    outcome(desk)


def names(bench: MachineSession, labelled: bool = True) -> None:
    boxes = {
        "name": ("Setup name", "Machine: Line 3, head 2", 220),
        "who": ("Who", "Who" * (not labelled), 140),
    }
    for kind, (label, example, width) in boxes.items():
        drafted.line(
            bench, kind, label, max_chars=LONGEST[kind], placeholder=example, width=width,
            label_visibility="visible" if labelled else "collapsed",
        )  # fmt: skip


def note(bench: MachineSession) -> None:
    drafted.lines(bench, "note", "Note", max_chars=LONGEST["note"], height=80)


def save_button(desk: SetupsState, main: bool) -> None:
    password_box(desk, "save", "Password to save")
    st.button(
        "Save revision",
        type="primary" if main else "secondary",
        on_click=desk.save,
        icon=":material/save:",
    )


def outcome(desk: SetupsState) -> None:
    if desk.show_notice("save") and desk.newer:
        _newer(desk, desk.newer)


def _newer(desk: SetupsState, newer: RevisionSummary) -> None:
    """What the other revision holds, so that the user can decide."""
    machine = desk.bench.machine
    if newer.note:
        st.text(newer.note)
    try:
        theirs = Store().load(machine, newer.name, newer.revision, with_readings=False)
        if theirs.made_on is not machine:
            raise InputError(OTHER_REVISION)
        heads = f"Revision {newer.revision}", "Yours"
        settings_table(machine, theirs.settings, desk.bench.settings, heads)
    except InputError as error:
        st.caption(plain(str(error)))
    st.button("Save anyway", on_click=desk.save, args=(newer,))
    st.caption(f"Yours then becomes the newest. Revision {newer.revision} is kept.")


def _download(
    desk: SetupsState, label: str, build: Callable[[], bytes], extension: str, main: bool = False
) -> None:
    st.download_button(
        label,
        build,
        file_name(desk.bench.machine.name, desk.text("name"), extension=extension),
        MIME_TYPES[extension],
        key=desk.key("download", extension),
        type="primary" if main else "secondary",
        on_click="ignore",
        icon=":material/download:",
    )


def reports(desk: SetupsState, main: bool) -> None:
    bench = desk.bench
    if isinstance(bench.outcome, str):
        st.caption("There is no report until the machine can turn.")
        return

    def record() -> Record:
        return Record(bench.machine, bench.setup, preset_named(bench.machine, bench.preset))

    # The writers are imported on a click, so that opening the view does not wait for them.
    def report() -> bytes:
        from kinematics.reports.report import report_bytes

        return report_bytes(record(), appendix)

    def workbook() -> bytes:
        from kinematics.reports.workbook import workbook_bytes

        return workbook_bytes(record())

    _download(desk, "Report to print", report, "html", main)
    about = "Adds every diagram, setting and figure to the report."
    appendix = st.checkbox("With appendix", key=desk.key("appendix"), help=about)
    _download(desk, "Excel workbook", workbook, "xlsx")


def _setup_file(desk: SetupsState) -> None:
    if desk.bench.setup.fits_a_file:
        _download(desk, "Setup file", lambda: setup_bytes(desk.bench.setup), "toml")
        return
    bare = replace(desk.bench.setup, readings=(), job=Job())
    _download(desk, "Setup file", lambda: setup_bytes(bare), "toml")
    st.warning(
        f"The setup file comes without the job: it holds at most {MAX_ROWS_IN_ALL:,} rows of "
        "readings. A saved revision keeps them all."
    )


def show_upload(desk: SetupsState) -> None:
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
