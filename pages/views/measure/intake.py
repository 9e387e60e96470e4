"""Getting readings in, and showing how they were understood."""

from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from kinematics.files.tables import file_name
from kinematics.measuring.comparison import other_channel_note, unit_of_channel
from kinematics.measuring.example import example_readings
from kinematics.readers import Understood
from kinematics.readers.columns import kind_of
from kinematics.readers.measures import UNITS, Kind
from kinematics.readers.options import AUTO
from kinematics.reports.blank_sheet import blank_html, blank_table
from kinematics.units import exact, readings_of
from pages.views import blocks
from pages.views.measure.desk import Desk, Source
from pages.views.text import plain

STEPS_DEG = (5, 10, 15, 30)
MOST_PREVIEWED = 1000
FOUND = "Find it from the file"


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
        "A file with the shaft angle (or the time) and the gauge: CSV, TSV, text or XLSX",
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
    if not (source := desk.source) or not source.error:
        return
    kept = " The former readings are kept." if desk.readings else ""
    ask = " Say which below." if source.unclear and " or " in source.error else ""
    message = plain(f"Not read: {source.name}. {source.error}{ask}{kept}")
    if source.unclear:
        st.warning(message, icon=":material/help:")
    else:
        st.error(message, icon=":material/block:")
    if source.columns or len(source.sheets) > 1:
        _corrections(desk, source)
    st.button("Dismiss", on_click=lambda: setattr(desk, "source", None))


def doubts(desk: Desk) -> list[str]:
    if not (found := desk.understood):
        return []
    other = other_channel_note(desk.bench.machine, desk.channel, found.gauge.header)
    return [note for note in (other, *found.warnings) if note]


def as_read(desk: Desk, found: Understood) -> None:
    if desk.source and not desk.source.error:
        _corrections(desk, desk.source)
    unit = unit_of_channel(desk.channel)
    used, left_out = st.columns(2)
    shown = min(len(found.value), MOST_PREVIEWED)
    used.caption(f"Rows used{f': the first {shown:,}' * (shown < len(found.value))}")
    rows = {"Shaft (°)": found.angle_deg[:shown], f"Gauge ({unit})": found.value[:shown]}
    used.dataframe(rows, hide_index=True, height=250, alt="Rows used")
    if found.reasons:
        listed = len(found.reasons)
        left_out.caption(f"Rows left out{f': the first {listed}' * (listed < found.left_out)}")
        reasons = {"Line": list(found.reasons), "Why": list(found.reasons.values())}
        left_out.dataframe(reasons, hide_index=True, height=250, alt="Rows left out")


def _corrections(desk: Desk, source: Source) -> None:
    def choose(option: str, label: str, choices: dict[str, str]) -> None:
        key, choices = desk.key(option, desk.taken), {"": FOUND, **choices}
        present = getattr(source.options, option)
        st.selectbox(
            label,
            choices,
            index=list(choices).index(present) if present in choices else 0,
            format_func=choices.__getitem__,
            key=key,
            on_change=lambda: desk.read(replace(source.options, **{option: st.session_state[key]})),
            width=230,
        )

    def units(*kinds: Kind) -> dict[str, str]:
        return {name: name for name, unit in UNITS.items() if unit.kind in kinds}

    columns = {str(column.index + 1): column.title for column in source.columns}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if len(source.sheets) > 1:
            choose("sheet", "Sheet", {name: name for name in source.sheets})
        if columns:
            choose("angle_column", "Angle or time column", columns)
            choose("angle_unit", "Angle or time unit", units(Kind.ANGLE, Kind.TIME))
            _speed(desk, source)
            choose("value_column", "Gauge column", columns)
            choose("unit", "Gauge unit", units(kind_of(desk.channel)))
            choose("decimal", "Decimal mark", {"point": "Point: 6.31", "comma": "Comma: 6,31"})


def _speed(desk: Desk, source: Source) -> None:
    key = desk.key("rpm", desk.taken)

    def take() -> None:
        text = st.session_state[key].strip().removesuffix("rpm")
        # Text that is no one number counts as 0, which the reader refuses in words.
        speeds = readings_of(text)
        rpm = speeds[0] if len(speeds) == 1 else 0.0 if text else None
        desk.read(replace(source.options, rpm=AUTO if text.lower() == AUTO else rpm))

    st.session_state.setdefault(key, exact(source.options.rpm) if source.options.rpm else "")
    label = "Speed for a time column (rpm)"
    st.text_input(label, key=key, on_change=take, autocomplete="off", width=230)

    def find() -> None:
        st.session_state[key] = AUTO
        take()

    st.button("Find the speed from the log", on_click=find)
