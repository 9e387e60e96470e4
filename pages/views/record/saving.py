"""The present setup: saved for everyone, downloaded as a file or a report, or read from a file.

The view "This job" shows several of these pieces too.
"""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from kinematics.bounds.allowance import DOCUMENT
from kinematics.bounds.workers import run_apart
from kinematics.files.tables import file_name
from kinematics.job.stages import Job
from kinematics.job.visit import Visit
from kinematics.model.machine import Machine
from kinematics.record.setups import MAX_CHARACTERS, MAX_ROWS_IN_ALL, setup_bytes
from kinematics.record.signing import record_of
from kinematics.record.store import RevisionSummary, SetupStore
from kinematics.reports.writing import write_report
from pages.session.guard import guard_of
from pages.session.machine import MachineSession
from pages.session.setups import SetupsState, setups_state_of
from pages.views.record.differences import show_conflict
from pages.views.record.notices import show_notice
from pages.views.record.report_details import show_report_details
from pages.views.record.unsaved import show_question
from pages.widgets import drafted
from pages.widgets.controls import show_password_box

MIME_TYPES = {
    "toml": "application/toml",
    "pdf": "application/pdf",
    "html": "text/html",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
SIGNING_NOTE = "Each of these buttons signs the job as it is now, and saves it."
NO_NAME_NOTE = "Name the machine first. Without a name, the job cannot be saved."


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
        _show_files(setups_state, popover)
    else:
        show_save_outcome(setups_state)
    show_report_details(setups_state.session)


def _show_files(setups_state: SetupsState, popover: DeltaGenerator) -> None:
    with popover:
        with st.container():  # first, as the popover's foot may be off the screen
            show_save_outcome(setups_state)
        show_report_downloads(setups_state, primary=False)
        _show_setup_download(setups_state)
        st.caption("The report and the workbook also sign the job, and save it.")


def show_signing(session: MachineSession) -> None:
    """Show the note, Save, and the report buttons, which sign the job and save it."""
    setups_state = setups_state_of(session)
    show_note_box(session)
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="bottom"):
        show_report_downloads(setups_state, primary=True)
        show_save_button(setups_state, primary=False, signs=True)
    show_save_outcome(setups_state)
    if not setups_state.notice_at("save"):
        st.caption(SIGNING_NOTE if setups_state.text("name").strip() else NO_NAME_NOTE)
    show_report_details(session)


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


def show_save_button(setups_state: SetupsState, primary: bool, signs: bool = False) -> None:
    """Show the button that saves a revision, behind a box for the password if one is needed."""
    show_password_box("Password to save", setups_state.password_key("save"), width=220)
    st.button(
        "Sign and save revision" if signs else "Save revision",
        type="primary" if primary else "secondary",
        on_click=setups_state.sign_and_save if signs else setups_state.save,
        icon=":material/save:",
    )


def show_save_outcome(setups_state: SetupsState) -> None:
    """Show how the last save went. If someone else saved first, let the user decide."""
    if show_notice(setups_state, "save") and setups_state.newer_revision:
        _offer_to_save_anyway(setups_state, setups_state.newer_revision)


def _offer_to_save_anyway(setups_state: SetupsState, newer: RevisionSummary) -> None:
    if newer.note:
        st.text(newer.note)
    show_conflict(setups_state, newer)
    st.button("Save anyway", on_click=setups_state.save, args=(newer,))
    st.caption(f"Your work then becomes the newest revision. Revision {newer.revision} is kept.")


def _show_download(
    setups_state: SetupsState,
    label: str,
    build: Callable[[], bytes],
    extension: str,
    primary: bool = False,
    on_click: Callable[[], None] | None = None,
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
        on_click=on_click or "ignore",
        icon=":material/download:",
    )


def show_report_downloads(setups_state: SetupsState, primary: bool) -> None:
    """Show the downloads of the report and the workbook. A click signs and saves the job."""
    session = setups_state.session
    if not session.turns:
        st.caption("There is no report until the machine can turn.")
        return
    printouts = setups_state.printouts
    clicks_so_far = printouts.count
    sign = setups_state.sign_for_report

    def show_button(label: str, extension: str, is_primary: bool = False) -> None:
        def build() -> bytes:
            record = printouts.after(clicks_so_far)
            return run_apart(DOCUMENT, write_report, record, extension, with_appendix)

        _show_download(setups_state, label, build, extension, is_primary, sign)

    show_button("Sign and get report as PDF", "pdf", primary)
    show_button("Sign and get report to print", "html")
    show_button("Sign and get Excel workbook", "xlsx")
    with_appendix = st.checkbox(
        "With appendix",
        key=setups_state.key("appendix"),
        help="This adds the calculated diagrams, and every setting and figure, to the report.",
    )


def show_reprint(machine: Machine, saved: RevisionSummary, key: str) -> None:
    """Show the download of a saved revision's PDF. It changes nothing, so it needs no password."""

    def build() -> bytes:
        setup = SetupStore().load(machine, saved.name, saved.revision)
        return run_apart(DOCUMENT, write_report, record_of(setup.made_on or machine, setup), "pdf")

    st.download_button(
        "Saved report",
        build,
        file_name(machine.name, saved.label, extension="pdf"),
        MIME_TYPES["pdf"],
        key=key,
        help="Download the report of this revision as a PDF, just as it was signed.",
        on_click="ignore",
        icon=":material/download:",
    )


def _show_setup_download(setups_state: SetupsState) -> None:
    session = setups_state.session
    if session.setup.fits_a_file:
        _show_download(setups_state, "Setup file", lambda: setup_bytes(session.setup), "toml")
        return
    plant = Visit(handwheel=session.visit.handwheel, fittings=session.visit.fittings)
    without_job = replace(session.setup, readings=(), job=Job(), visit=plant)
    _show_download(setups_state, "Setup file", lambda: setup_bytes(without_job), "toml")
    st.warning(
        f"The setup file comes without the job: it holds at most {MAX_ROWS_IN_ALL:,} rows of "
        "readings. A saved revision keeps them all."
    )


def show_upload(setups_state: SetupsState) -> None:
    """Show the card "Open a setup file"."""
    st.subheader("Open a setup file", anchor=False)
    key = setups_state.key("upload", setups_state.upload_count)
    question_key = setups_state.key("upload")

    def open_file() -> None:
        if action := setups_state.read_upload(key):
            guard_of(setups_state.session).attempt(question_key, action)

    # Any ending is taken, as Notepad likes to add .txt.
    st.file_uploader(
        "Setup file to open", key=key, on_change=open_file, label_visibility="collapsed"
    )
    show_question(setups_state.session, question_key)
    show_notice(setups_state, "upload")
