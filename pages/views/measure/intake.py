"""The ways in which a curve comes in: typed, uploaded, pasted, or as an example."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from kinematics.files.tables import file_name
from kinematics.job.steps import CurveStep
from kinematics.model.result import Result
from kinematics.reports.blank_sheet import blank_html, blank_table
from pages.session.draft_entries import INPUT_METHOD, MENDING_METHOD
from pages.session.example import example_curve
from pages.session.job_actions import job_actions_of
from pages.session.open_step import OpenStep
from pages.session.readings import resume_source, source_count_of, take_source
from pages.session.source import ReadingsSource
from pages.views.measure import grid
from pages.widgets import drafted
from pages.widgets.controls import hold
from pages.widgets.job_window import is_phone
from pages.widgets.tables import show_csv_download

ShowInputMethod = Callable[[OpenStep, CurveStep], None]
# A draft stores these labels.
ONE_BY_ONE = "One by one"
TYPE = "Type"
UPLOAD = "Upload"
PASTE = "Paste"
BLANK_SHEET = "Blank sheet"
YES = "yes"
NO = "no"
MAX_FILE_NAME_LENGTH = 200  # the name is repeated in messages, and saved with the readings


def curve_as_chosen(open_step: OpenStep, curve: CurveStep) -> CurveStep:
    """Give the curve in hand with the user's choices on how it is read."""
    draft = open_step.session.draft
    ticks = {
        field: draft[open_step.entry(field)] == YES
        for field in ("back", "unplaced")
        if open_step.entry(field) in draft
    }
    return replace(
        curve,
        every_deg=curve.every_deg if curve.readings else grid.chosen_step(open_step.session),
        back=ticks.get("back", curve.back),
        unplaced=ticks.get("unplaced", curve.unplaced),
    )


def show_input_methods(open_step: OpenStep, curve: CurveStep) -> None:
    """Show the inputs for a curve, and let the user choose how its readings come in."""
    resume_source(open_step, curve)
    methods: dict[str, ShowInputMethod] = {UPLOAD: _show_upload, PASTE: _show_paste}
    if grid.can_be_typed(curve):
        methods = {ONE_BY_ONE: grid.show_one_box, TYPE: grid.show_grid, **methods}
    else:
        st.caption(
            "This curve has too many readings to type. Correct its file, and upload it again."
        )
    if curve.readings:
        entry = MENDING_METHOD
        default = TYPE if TYPE in methods else UPLOAD
    else:
        methods[BLANK_SHEET] = _show_blank_sheet
        entry = INPUT_METHOD
        default = ONE_BY_ONE if is_phone() else UPLOAD

    # On a phone the box comes first, to stay in sight with the sketch and the instruction.
    first, second = st.container(), st.container()
    choice_place, input_place = (second, first) if is_phone() else (first, second)
    with choice_place, st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
        label = "How the readings come in"
        chosen = drafted.choice(open_step.session, entry, label, list(methods), default)
        if not open_step.is_mended:
            _show_example_button(open_step, curve)
    with input_place:
        methods[chosen](open_step, curve)
    _show_ticks(open_step, curve, is_typed=chosen in (ONE_BY_ONE, TYPE))


def _show_example_button(open_step: OpenStep, curve: CurveStep) -> None:
    def take_example() -> None:
        actions = job_actions_of(open_step.session)
        with actions.reporting_refusal("step"):
            actions.take(open_step, [example_curve(open_step.session, curve.channel)])

    st.button(
        "Try an example",
        key=open_step.key("example"),
        type="tertiary",
        icon=":material/lightbulb:",
        on_click=take_example,
        help="This fills in made-up readings of a machine that has one wrong adjustment.",
    )


def _show_ticks(open_step: OpenStep, curve: CurveStep, is_typed: bool) -> None:
    with st.container(horizontal=True):
        if is_typed and not curve.readings:
            hint = (
                "Read the gauge over one turn, and then again while you turn back. That shows the "
                "play."
            )
            _show_tick(open_step, "back", "There and back", curve.back, hint)
        hint = (
            "Tick this if the angles do not count from the handwheel's zero, as in a log with no "
            "trigger. Cyclogram then cannot find a timing fault that moves the whole curve."
        )
        _show_tick(open_step, "unplaced", "Angles start anywhere", curve.unplaced, hint)


def _show_tick(open_step: OpenStep, field: str, label: str, ticked: bool, hint: str) -> None:
    key = hold(open_step.key(field), ticked)

    def keep() -> None:
        now_ticked = st.session_state[key]
        text = YES if now_ticked else NO
        is_changed = now_ticked != getattr(open_step.step, field)
        open_step.session.write_draft({open_step.entry(field): text if is_changed else ""})

    st.checkbox(label, key=key, on_change=keep, help=hint)


def _show_upload(open_step: OpenStep, curve: CurveStep) -> None:
    key = open_step.key("upload", source_count_of(open_step.session))

    def take_file() -> None:
        if file := st.session_state[key]:
            source = ReadingsSource(file.getvalue(), file.name[:MAX_FILE_NAME_LENGTH])
            take_source(open_step, replace(curve, readings=None), source)

    st.file_uploader(
        "A file with the shaft angle (or the time) and the gauge: CSV, text, LVM, XLSX, XLS or ODS",
        key=key,
        on_change=take_file,
    )
    if curve.readings and not grid.can_be_typed(curve):
        keep_rows = partial(job_actions_of(open_step.session).try_step, open_step, curve)
        st.button("Keep its readings", key=open_step.key("keep"), on_click=keep_rows)


def _show_paste(open_step: OpenStep, curve: CurveStep) -> None:
    key = drafted.text_area(
        open_step.session,
        open_step.entry("pasted"),
        "Paste the columns of the shaft angle and the gauge, with their headers",
        height=200,
    )

    def take_text() -> None:
        source = ReadingsSource(st.session_state[key].encode(errors="replace"), "pasted text")
        take_source(open_step, replace(curve, readings=None), source)

    st.button("Use these readings", key=open_step.key("paste"), type="primary", on_click=take_text)


def _show_blank_sheet(open_step: OpenStep, curve: CurveStep) -> None:
    session = open_step.session
    channel = session.machine.channel(curve.channel)
    result = Result(session.machine, session.target)
    sheet_of = result, channel, grid.chosen_step(session), session.visit.handwheel
    name = f"{channel.name} sheet"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        grid.show_step_choice(session)
        st.download_button(
            "Download the sheet to print",
            partial(blank_html, *sheet_of),
            file_name(session.machine.name, name, extension="html"),
            "text/html",
            type="primary",
            on_click="ignore",
            icon=":material/print:",
        )
        show_csv_download(
            session, name, lambda: pd.DataFrame(blank_table(*sheet_of)), "Sheet as CSV"
        )
    st.caption(
        "The sheet shows where to put the gauge, and what it should read at each angle. Write "
        "your readings beside those values. You can also fill in the CSV file and upload it."
    )
