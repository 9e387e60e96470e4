"""What the reader made of a file or text: its questions, its doubts and the rows that it used."""

import streamlit as st

from kinematics.errors import listed
from kinematics.measuring.comparison import other_channel_note
from kinematics.readers import Understood
from pages.session.readings import ReadingsState
from pages.session.source import ReadingsSource
from pages.views.measure import file_table
from pages.widgets.text import plain

MAX_PREVIEWED_ROWS = 1000  # a log may have far more than is worth sending to the browser
# Where a question of the reader is answered, by the option that it asks for.
WHERE_TO_ANSWER = {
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


def show_questions(readings_state: ReadingsState) -> None:
    """Show why the last source was not read, with the means to say what it holds.

    If it was read, but not just for the part on show, say which parts it gave.
    """
    source = readings_state.source
    if not source:
        return
    if source.error:
        _show_refusal(readings_state, source)
    else:
        _show_other_parts(readings_state, source)
    if _table_is_on_top(readings_state):
        file_table.show(readings_state, source)
    if _table_is_on_top(readings_state) or source.error:
        label = "Dismiss" if source.error else "This is right"
        st.button(label, on_click=_close_table, args=(readings_state,))


def _show_refusal(readings_state: ReadingsState, source: ReadingsSource) -> None:
    where = WHERE_TO_ANSWER.get(source.asked_option, "")
    kept = " The former readings are kept." if readings_state.readings else ""
    message = plain(f"Not read: {source.name}. {source.error} {where}{kept}")
    if source.asked_option:
        st.warning(message, icon=":material/help:")
    else:
        st.error(message, icon=":material/block:")


def _show_other_parts(readings_state: ReadingsState, source: ReadingsSource) -> None:
    channels = readings_state.channels_from_source
    if not channels or channels == [readings_state.channel]:
        return
    parts = listed(
        f"{channel.label} from {source.understood[channel].gauge.title}" for channel in channels
    )
    text = f"Read from {source.name}: {parts}."
    if readings_state.channel not in channels:
        text += f" It has nothing for {readings_state.channel.label}."
    st.info(plain(text))


def _table_is_on_top(readings_state: ReadingsState) -> bool:
    """Whether the source's table stands at the top of the view, and not in its fold."""
    source = readings_state.source
    if not source:
        return False
    if source.error and not readings_state.understood:
        return True
    # The table stays after the last answer, so that its result can be checked.
    return source.table_open and bool(readings_state.channels_from_source)


def _close_table(readings_state: ReadingsState) -> None:
    if source := readings_state.source:
        source.table_open = False
        if source.error:
            readings_state.source = None


def warnings_of(readings_state: ReadingsState) -> list[str]:
    """List the reasons to doubt that the present readings were read as they were meant."""
    understood = readings_state.understood
    if not understood:
        return []
    wrong_part = other_channel_note(
        readings_state.session.machine, readings_state.channel, understood.gauge.header
    )
    return [warning for warning in (wrong_part, *understood.warnings) if warning]


def show_as_read(readings_state: ReadingsState, understood: Understood) -> None:
    """Show the source's table to correct, and the rows that were used and left out."""
    source = readings_state.source
    if source and not _table_is_on_top(readings_state):
        # The table stays under the hand that is correcting it, and the question comes to it.
        with st.container():
            if source.error:
                _show_refusal(readings_state, source)
        file_table.show(readings_state, source)

    used, left_out = st.columns(2)
    count = min(len(understood.value), MAX_PREVIEWED_ROWS)
    used.caption(
        f"Rows used: the first {count:,}" if count < len(understood.value) else "Rows used"
    )
    columns = {
        "Shaft (°)": understood.angle_deg[:count],
        f"Gauge ({readings_state.channel.unit})": understood.value[:count],
    }
    used.dataframe(columns, hide_index=True, height=250, alt="Rows used")
    if reasons := understood.reasons:
        only_some = f": the first {len(reasons)}" if len(reasons) < understood.left_out else ""
        left_out.caption(f"Rows left out{only_some}")
        lines = {"Line": list(reasons), "Why": list(reasons.values())}
        left_out.dataframe(lines, hide_index=True, height=250, alt="Rows left out")
