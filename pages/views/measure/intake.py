"""Getting readings in, and showing how they were understood."""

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
from pages.views import blocks
from pages.views.measure import file_table
from pages.views.measure.desk import Desk
from pages.views.measure.source import Source
from pages.views.text import plain

STEPS_DEG = (5, 10, 15, 30)
MOST_PREVIEWED = 1000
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


def ways_in(desk: Desk) -> None:
    ways = {"Upload": _upload, "Paste": _paste, "Type": _grid, "Blank sheet": _blank_sheet}
    with st.container(horizontal=True):
        way = st.segmented_control(
            "How the readings come in",
            ways,
            default="Upload",
            required=True,
            key=desk.bench.key("measure", "way"),
            persist_state="session",
            label_visibility="collapsed",
        )
        st.button(
            "Try an example",
            on_click=lambda: desk.take_readings(example_readings(desk.bench.result, desk.channel)),
            help="Made-up readings of this machine, with one adjustment off.",
        )
    ways[way](desk)


def _upload(desk: Desk) -> None:
    key = desk.key("upload", desk.taken)

    def take() -> None:
        if file := st.session_state[key]:
            desk.take(file.getvalue(), file.name[:200])

    st.file_uploader(
        "A file with the shaft angle (or the time) and the gauge: CSV, text, LVM, XLSX, XLS or ODS",
        key=key,
        on_change=take,
    )


def _paste(desk: Desk) -> None:
    key = desk.key("pasted")
    st.text_area(
        "Paste the columns of the shaft angle and the gauge, with their headers",
        key=key,
        height=200,
        persist_state="session",
    )
    st.button(
        "Use these readings",
        type="primary",
        on_click=lambda: desk.take(st.session_state[key].encode(errors="replace"), "pasted text"),
    )


def _step(desk: Desk) -> int:
    return st.selectbox(
        "A reading every",
        STEPS_DEG,
        index=1,
        format_func="{}°".format,
        key=desk.bench.key("measure", "step"),
        persist_state="session",
        width=130,
    )


def _grid(desk: Desk) -> None:
    """Its cells are text, because a number cell drops or misreads a decimal comma."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        angles = range(0, 360, _step(desk))
        key, header = desk.key("grid", angles.step), f"Gauge ({unit_of_channel(desk.channel)})"

        def take() -> None:
            rows = [f"{a}\t{desk.typed[a]}" for a in angles if desk.typed.get(a)]
            text = "\n".join([f"Shaft (°)\t{header}", *rows])
            desk.take(text.encode(errors="replace"), "the typed grid")

        st.button("Use these readings", type="primary", on_click=take)
        st.caption("Type a reading and press Enter for the next. Rows may stay empty.")

    def remember() -> None:
        for row, cells in st.session_state[key]["edited_rows"].items():
            desk.typed[angles[int(row)]] = " ".join(str(cells.get(header) or "").split())

    # New data under a grid that is on the page would take the cursor out of it.
    if key not in st.session_state:
        cells = [desk.typed.get(angle, "") for angle in angles]
        st.session_state[f"{key}-start"] = pd.DataFrame({"Shaft (°)": angles, header: cells})
    st.data_editor(
        st.session_state[f"{key}-start"],
        hide_index=True,
        disabled=["Shaft (°)"],
        key=key,
        on_change=remember,
        width=320,
        height=320,
        alt="Gauge readings by shaft angle",
    )


def _blank_sheet(desk: Desk) -> None:
    bench, channel, result = desk.bench, desk.channel, desk.bench.result
    with st.container(horizontal=True, vertical_alignment="bottom"):
        step = _step(desk)
        name = f"{channel.name} sheet"
        st.download_button(
            "Download the sheet to print",
            partial(blank_html, result, channel, step),
            file_name(bench.machine.name, name, extension="html"),
            "text/html",
            on_click="ignore",
            icon=":material/print:",
        )
        blocks.csv_button(
            bench, name, lambda: pd.DataFrame(blank_table(result, channel, step)), "Sheet as CSV"
        )
    st.caption(
        "It lists what the gauge should show at each angle, with room for your reading. "
        "The CSV can be filled in and uploaded."
    )


def trouble(desk: Desk) -> None:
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
        st.button(
            "Dismiss" if source.error else "This is right",
            type="secondary" if source.error else "primary",
            on_click=_close,
            args=(desk,),
        )


def _refusal(desk: Desk, source: Source) -> None:
    kept = " The former readings are kept." if desk.readings else ""
    where = ANSWERS.get(source.option, "")
    message = plain(f"Not read: {source.name}. {source.error} {where}{kept}")
    if source.option:
        st.warning(message, icon=":material/help:")
    else:
        st.error(message, icon=":material/block:")


def _taken(desk: Desk) -> list[Channel]:
    """The channels whose present readings came from the desk's source."""
    kept = {name: readings.value for name, readings in desk.bench.readings.items()}
    found = desk.source.found if desk.source else {}
    return [channel for channel, own in found.items() if kept.get(channel.name) is own.value]


def _on_show(desk: Desk) -> bool:
    """The table stays after the last answer, so that its result can be checked."""
    source = desk.source
    return bool(
        source and ((source.error and not desk.understood) or (source.open and _taken(desk)))
    )


def _close(desk: Desk) -> None:
    if source := desk.source:
        source.open = False
        desk.source = None if source.error else source


def doubts(desk: Desk) -> list[str]:
    if not (found := desk.understood):
        return []
    other = other_channel_note(desk.bench.machine, desk.channel, found.gauge.header)
    return [note for note in (other, *found.warnings) if note]


def as_read(desk: Desk, found: Understood) -> None:
    if desk.source and not _on_show(desk):
        # The table stays under the hand that is correcting it, and the question comes to it.
        with st.container():
            if desk.source.error:
                _refusal(desk, desk.source)
        file_table.show(desk, desk.source)
    unit = unit_of_channel(desk.channel)
    used, left_out = st.columns(2)
    shown = min(len(found.value), MOST_PREVIEWED)
    used.caption(f"Rows used{f': the first {shown:,}' * (shown < len(found.value))}")
    rows = {"Shaft (°)": found.angle_deg[:shown], f"Gauge ({unit})": found.value[:shown]}
    used.dataframe(rows, hide_index=True, height=250, alt="Rows used")
    if found.reasons:
        named = len(found.reasons)
        left_out.caption(f"Rows left out{f': the first {named}' * (named < found.left_out)}")
        reasons = {"Line": list(found.reasons), "Why": list(found.reasons.values())}
        left_out.dataframe(reasons, hide_index=True, height=250, alt="Rows left out")
