"""What the reader made of a file or text: its questions, its doubts and the rows that it used."""

import streamlit as st

from kinematics.errors import listed
from kinematics.measuring.comparison import other_channel_note
from kinematics.model.channels import Channel
from kinematics.readers import Understood
from pages.session.readings import ReadingsState, drop_source
from pages.session.source import ReadingsSource
from pages.views.measure import file_table
from pages.widgets.text import plain, warning_line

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
    """Show why a source is not in the job yet, with the means to say what it holds."""
    source = readings_state.source
    if source.error:
        _show_refusal(source)
    else:
        st.info(plain(f"{_parts_read(source)} Check the chart below."))
    if source.unconfirmed or not source.is_typed:  # else the boxes are the place to mend it
        file_table.show(readings_state, source)
    with st.container(horizontal=True):
        if not source.error:
            st.button("This is right", type="primary", on_click=readings_state.confirm)
        st.button("Dismiss", on_click=drop_source, args=(readings_state.session,))


def _show_refusal(source: ReadingsSource, reassurance: str = "") -> None:
    where = WHERE_TO_ANSWER.get(source.asked_option, "")
    message = plain(f"Not read: {source.name}. {source.error} {where} {reassurance}".strip())
    if source.asked_option:
        st.warning(message, icon=":material/help:")
    else:
        st.error(message, icon=":material/block:")


def _parts_read(source: ReadingsSource) -> str:
    parts = listed(
        f"{channel.label} from {gauge.gauge.title}" for channel, gauge in source.understood.items()
    )
    return f"Read from {source.name}: {parts}."


def show_taken(readings_state: ReadingsState) -> None:
    """Say what the last source gave, and why it may not have been read as it was meant."""
    source = readings_state.source
    machine = readings_state.session.machine
    if list(source.understood) != [readings_state.channel]:
        st.info(plain(_parts_read(source)))
    warnings = []
    for channel, gauge in source.understood.items():
        warnings += [other_channel_note(machine, channel, gauge.gauge.header), *gauge.warnings]
    show_warnings([warning for warning in dict.fromkeys(warnings) if warning])
    summaries = dict.fromkeys(gauge.summary for gauge in source.understood.values())
    st.caption(plain(f"From {source.name}: {' '.join(summaries)}"))


def show_warnings(warnings: list[str]) -> None:
    """Show each warning on a line of its own."""
    if warnings:
        st.markdown("  \n".join(map(warning_line, warnings)))


def show_as_read(readings_state: ReadingsState) -> None:
    """Show the table of a source that is in the job to correct, and the rows that it gave."""
    source = readings_state.source
    with st.container():  # so that the table stays under the hand when a question comes
        if source.error:
            _show_refusal(source, "The job keeps the readings as they were.")
    file_table.show(readings_state, source)
    channel, understood = next(iter(source.understood.items()))
    _show_rows(channel, understood)


def _show_rows(channel: Channel, understood: Understood) -> None:
    used, left_out = st.columns(2)
    count = min(len(understood.value), MAX_PREVIEWED_ROWS)
    used.caption(
        f"Rows used: the first {count:,}" if count < len(understood.value) else "Rows used"
    )
    columns = {
        "Shaft (°)": understood.angle_deg[:count],
        f"Gauge ({channel.unit})": understood.value[:count],
    }
    used.dataframe(columns, hide_index=True, height=250, alt="Rows used")
    if reasons := understood.reasons:
        only_some = f": the first {len(reasons)}" if len(reasons) < understood.left_out else ""
        left_out.caption(f"Rows left out{only_some}")
        lines = {"Line": list(reasons), "Why": list(reasons.values())}
        left_out.dataframe(lines, hide_index=True, height=250, alt="Rows left out")
