"""The present setup: saved for everyone, downloaded as a file or a report, or read from a file.

The view "This job" shows several of these pieces too.
"""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from kinematics.errors import InputError
from kinematics.files.tables import file_name
from kinematics.job.stages import Job
from kinematics.record.commissioning import Record
from kinematics.record.presets import preset_named
from kinematics.record.setups import MAX_CHARACTERS, MAX_ROWS_IN_ALL, setup_bytes
from kinematics.record.store import RevisionSummary
from pages.session.machine import MachineSession
from pages.session.setups import SetupsState
from pages.views.record.differences import show_differing_settings
from pages.views.record.notices import show_notice
from pages.widgets import drafted
from pages.widgets.controls import show_password_box
from pages.widgets.text import plain

MIME_TYPES = {
    "toml": "application/toml",
    "html": "text/html",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def show(setups_state: SetupsState) -> None:
    """Show the card "Save and report"."""
    st.subheader("Save and report", anchor=False)
    with st.container(horizontal=True):
        show_name_boxes(setups_state.session)
    show_note_box(setups_state.session)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        show_save_button(setups_state, primary=True)
        # Opening it runs the page. A bare download would overtake a note that was just typed.
        popover = st.popover("Report and files", key=setups_state.key("files"), on_change="rerun")
    if popover.open:
        with popover:
            show_report_downloads(setups_state, primary=False)
            _show_setup_download(setups_state)
    show_save_outcome(setups_state)


def show_name_boxes(session: MachineSession, labelled: bool = True) -> None:
    """Show the boxes for the name of the setup and of the fitter."""
    boxes = [
        ("name", "Setup name", "Machine: Line 3, head 2", 220),
        ("who", "Who", "" if labelled else "Who", 140),
    ]
    for entry, label, placeholder, width in boxes:
        drafted.text_input(
            session,
            entry,
            label,
            max_chars=MAX_CHARACTERS[entry],
            placeholder=placeholder,
            width=width,
            label_visibility="visible" if labelled else "collapsed",
        )


def show_note_box(session: MachineSession) -> None:
    """Show the box for the note that is saved with a revision, and printed in the report."""
    drafted.text_area(session, "note", "Note", max_chars=MAX_CHARACTERS["note"], height=80)


def show_save_button(setups_state: SetupsState, primary: bool) -> None:
    """Show the button that saves a revision, behind a box for the password if one is needed."""
    show_password_box("Password to save", setups_state.password_key("save"), width=220)
    st.button(
        "Save revision",
        type="primary" if primary else "secondary",
        on_click=setups_state.save,
        icon=":material/save:",
    )


def show_save_outcome(setups_state: SetupsState) -> None:
    """Show how the last save went. If someone else saved first, let the user decide."""
    if show_notice(setups_state, "save") and setups_state.newer_revision:
        _offer_to_save_anyway(setups_state, setups_state.newer_revision)


def _offer_to_save_anyway(setups_state: SetupsState, newer: RevisionSummary) -> None:
    session = setups_state.session
    if newer.note:
        st.text(newer.note)
    try:
        theirs = setups_state.settings_of(newer)
        titles = f"Revision {newer.revision}", "Yours"
        show_differing_settings(session.machine, theirs, session.settings, titles)
    except InputError as error:
        st.caption(plain(str(error)))
    st.button("Save anyway", on_click=setups_state.save, args=(newer,))
    st.caption(f"Yours then becomes the newest. Revision {newer.revision} is kept.")


def _show_download(
    setups_state: SetupsState,
    label: str,
    build: Callable[[], bytes],
    extension: str,
    primary: bool = False,
) -> None:
    st.download_button(
        label,
        build,
        file_name(
            setups_state.session.machine.name, setups_state.text("name"), extension=extension
        ),
        MIME_TYPES[extension],
        key=setups_state.key("download", extension),
        type="primary" if primary else "secondary",
        on_click="ignore",
        icon=":material/download:",
    )


def show_report_downloads(setups_state: SetupsState, primary: bool) -> None:
    """Show the downloads of the report and the workbook, which are built on a click."""
    session = setups_state.session
    if not session.turns:
        st.caption("There is no report until the machine can turn.")
        return

    def record() -> Record:
        return Record(session.machine, session.setup, preset_named(session.machine, session.preset))

    # The writers are imported on a click, so that opening the view does not wait for them.
    def build_report() -> bytes:
        from kinematics.reports.report import report_bytes

        return report_bytes(record(), with_appendix)

    def build_workbook() -> bytes:
        from kinematics.reports.workbook import workbook_bytes

        return workbook_bytes(record())

    _show_download(setups_state, "Report to print", build_report, "html", primary)
    with_appendix = st.checkbox(
        "With appendix",
        key=setups_state.key("appendix"),
        help="Adds every diagram, setting and figure to the report.",
    )
    _show_download(setups_state, "Excel workbook", build_workbook, "xlsx")


def _show_setup_download(setups_state: SetupsState) -> None:
    session = setups_state.session
    if session.setup.fits_a_file:
        _show_download(setups_state, "Setup file", lambda: setup_bytes(session.setup), "toml")
        return
    without_job = replace(session.setup, readings=(), job=Job())
    _show_download(setups_state, "Setup file", lambda: setup_bytes(without_job), "toml")
    st.warning(
        f"The setup file comes without the job: it holds at most {MAX_ROWS_IN_ALL:,} rows of "
        "readings. A saved revision keeps them all."
    )


def show_upload(setups_state: SetupsState) -> None:
    """Show the card "Open a setup file"."""
    st.subheader("Open a setup file", anchor=False)
    key = setups_state.key("upload", setups_state.upload_count)
    # Any ending is taken, as Notepad likes to add .txt.
    st.file_uploader(
        "Setup file to open",
        key=key,
        on_change=setups_state.upload,
        args=(key,),
        label_visibility="collapsed",
    )
    show_notice(setups_state, "upload")
