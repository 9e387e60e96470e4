"""Getting readings in, and showing how they were understood."""

from collections.abc import Callable, Mapping
from functools import partial

import pandas as pd
import streamlit as st

from kinematics.errors import listed
from kinematics.files.tables import file_name
from kinematics.measuring.comparison import other_channel_note, unit_of_channel
from kinematics.measuring.example import example_readings
from kinematics.model.channels import Channel
from kinematics.readers import Understood
from kinematics.reports.blank_sheet import blank_html, blank_table
from pages.session.readings import ReadingsState
from pages.session.source import Source
from pages.views.measure import file_table, grid
from pages.widgets import blocks, drafted
from pages.widgets.text import plain

MAX_PREVIEWED = 1000
# Where each question of the reader is answered.
ANSWERS = {
    "angle_column": "Choose the shaft at the head of its column.",
    "value_column": "Choose the part at the head of its column.",
    "angle_unit": "Choose the unit at the head of its column.",
    "unit": "Choose the unit at the head of its column, or type its scale below.",
    "scale": "Type below what one division or volt is.",
    "wrap": "Type below where the dial starts again.",
    "rpm": "Type the speed below.",
    "decimal": "Choose the decimal mark below.",
    "sheet": "Choose it below.",
}


def ways_in(
    desk: ReadingsState, more: Mapping[str, Callable[[ReadingsState], None]] | None = None
) -> None:
    ways = {"Upload": _upload, "Paste": _paste, "Type": grid.show, "Blank sheet": _blank_sheet}
    ways |= more or {}
    bench = desk.bench

    def example() -> None:
        desk.take_readings(example_readings(bench.result, desk.channel, len(bench.job.stages) > 1))

    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
        way = drafted.choice(bench, "way", "How the readings come in", list(ways), "Upload")
        st.button(
            "Try an example",
            type="tertiary",
            icon=":material/lightbulb:",
            on_click=example,
            help="Made-up readings: at first with one adjustment off, and then of a sound machine.",
        )
    ways[way](desk)


def _upload(desk: ReadingsState) -> None:
    key = desk.key("upload", desk.taken)

    def take() -> None:
        if file := st.session_state[key]:
            desk.take(file.getvalue(), file.name[:200])

    st.file_uploader(
        "A file with the shaft angle (or the time) and the gauge: CSV, text, LVM, XLSX, XLS or ODS",
        key=key,
        on_change=take,
    )


def _paste(desk: ReadingsState) -> None:
    label = "Paste the columns of the shaft angle and the gauge, with their headers"
    entry = f"sheet pasted {desk.channel.name}"
    key = drafted.lines(desk.bench, entry, label, height=200)
    st.button(
        "Use these readings",
        type="primary",
        on_click=lambda: desk.take(st.session_state[key].encode(errors="replace"), "pasted text"),
    )


def _blank_sheet(desk: ReadingsState) -> None:
    bench, channel, result = desk.bench, desk.channel, desk.bench.result
    with st.container(horizontal=True, vertical_alignment="bottom"):
        step = grid.step_choice(bench)
        name = f"{channel.name} sheet"
        st.download_button(
            "Download the sheet to print",
            partial(blank_html, result, channel, step),
            file_name(bench.machine.name, name, extension="html"),
            "text/html",
            type="primary",
            on_click="ignore",
            icon=":material/print:",
        )
        blocks.csv_button(
            bench, name, lambda: pd.DataFrame(blank_table(result, channel, step)), "Sheet as CSV"
        )
    st.caption(
        "It has the sketch, and what the gauge should show at each angle, with room for your "
        "reading. The CSV can be filled in and uploaded."
    )


def trouble(desk: ReadingsState) -> None:
    """Why the last source was not read, and the means to say what it holds."""
    if not (source := desk.source):
        return
    if source.error:
        _refusal(desk, source)
    elif (taken := _taken(desk)) and taken != [desk.channel]:
        parts = listed(f"{it.label} from {source.found[it].gauge.title}" for it in taken)
        missing = f" It has nothing for {desk.channel.label}." * (desk.channel not in taken)
        st.info(plain(f"Read from {source.name}: {parts}.{missing}"))
    if _on_show(desk):
        file_table.show(desk, source)
    if _on_show(desk) or source.error:
        st.button("Dismiss" if source.error else "This is right", on_click=_close, args=(desk,))


def _refusal(desk: ReadingsState, source: Source) -> None:
    kept = " The former readings are kept." if desk.readings else ""
    where = ANSWERS.get(source.option, "")
    message = plain(f"Not read: {source.name}. {source.error} {where}{kept}")
    if source.option:
        st.warning(message, icon=":material/help:")
    else:
        st.error(message, icon=":material/block:")


def _taken(desk: ReadingsState) -> list[Channel]:
    """The channels whose present readings came from the desk's source."""
    kept = {name: readings.value for name, readings in desk.bench.readings.items()}
    found = desk.source.found if desk.source else {}
    return [channel for channel, own in found.items() if kept.get(channel.name) is own.value]


def _on_show(desk: ReadingsState) -> bool:
    """The table stays after the last answer, so that its result can be checked."""
    source = desk.source
    return bool(
        source and ((source.error and not desk.understood) or (source.open and _taken(desk)))
    )


def _close(desk: ReadingsState) -> None:
    if source := desk.source:
        source.open = False
        desk.source = None if source.error else source


def doubts(desk: ReadingsState) -> list[str]:
    if not (found := desk.understood):
        return []
    other = other_channel_note(desk.bench.machine, desk.channel, found.gauge.header)
    return [note for note in (other, *found.warnings) if note]


def as_read(desk: ReadingsState, found: Understood) -> None:
    if desk.source and not _on_show(desk):
        # The table stays under the hand that is correcting it, and the question comes to it.
        with st.container():
            if desk.source.error:
                _refusal(desk, desk.source)
        file_table.show(desk, desk.source)
    unit = unit_of_channel(desk.channel)
    used, left_out = st.columns(2)
    shown = min(len(found.value), MAX_PREVIEWED)
    used.caption(f"Rows used{f': the first {shown:,}' * (shown < len(found.value))}")
    rows = {"Shaft (°)": found.angle_deg[:shown], f"Gauge ({unit})": found.value[:shown]}
    used.dataframe(rows, hide_index=True, height=250, alt="Rows used")
    if found.reasons:
        named = len(found.reasons)
        left_out.caption(f"Rows left out{f': the first {named}' * (named < found.left_out)}")
        reasons = {"Line": list(found.reasons), "Why": list(found.reasons.values())}
        left_out.dataframe(reasons, hide_index=True, height=250, alt="Rows left out")
