"""What the reader made of a file or text: its questions, its doubts and the rows that it used."""

import streamlit as st

from kinematics.errors import listed
from kinematics.measuring.comparison import other_channel_note
from kinematics.readers import Understood
from kinematics.readers.options import Answer
from pages.session.readings import ReadingsState, drop_source
from pages.session.source import ReadingsSource
from pages.views.measure import as_read, file_table
from pages.widgets.text import plain, warning_line

# For these questions the file shows no answers of its own.
USUAL_ANSWERS = {
    "angle_unit": [
        Answer("Degrees", "degrees"),
        Answer("Radians", "radians"),
        Answer("Seconds", "seconds"),
        Answer("Milliseconds", "ms"),
    ],
    "decimal": [Answer("The point is decimal", "point"), Answer("The comma is decimal", "comma")],
}
# Where a question with no buttons is answered, by the option that it asks for.
WHERE_TO_ANSWER = {
    "angle_column": "In the table below, choose the shaft at the top of its column.",
    "value_column": "In the table below, choose the part at the top of its column.",
    "unit": "In the table below, choose the unit at the top of its column, or type its scale.",
    "scale": "Type below how much travel one division or one volt stands for.",
    "wrap": "Type below the number at which the dial's hand is back at 0.",
    "rpm": "Type the speed below.",
}


def show_questions(readings_state: ReadingsState) -> None:
    """Show why a source is not in the job yet, with the means to say what it holds."""
    source = readings_state.source
    with st.container():  # so that the choices below are not drawn anew with each answer
        if source.error:
            _show_refusal(readings_state)
        else:
            st.info(plain(f"{_parts_read(source)} Check the table and the chart below."))
            show_warnings(_warnings_on(readings_state))
            as_read.show(readings_state, "asked")
            st.button("This is right", type="primary", on_click=readings_state.confirm)
    needs_choices = source.asked_option in WHERE_TO_ANSWER or not source.error
    if needs_choices or not source.is_typed:  # else the boxes are the place to mend it
        file_table.show(readings_state, source)
    st.button("Dismiss", on_click=drop_source, args=(readings_state.session,))


def _show_refusal(readings_state: ReadingsState, reassurance: str = "") -> None:
    source = readings_state.source
    answers = source.answers or USUAL_ANSWERS.get(source.asked_option, [])
    where = "" if answers else WHERE_TO_ANSWER.get(source.asked_option, "")
    message = plain(f"Not read: {source.name}. {source.error} {where} {reassurance}".strip())
    if source.asked_option:
        st.warning(message, icon=":material/help:")
    else:
        st.error(message, icon=":material/block:")
    with st.container(horizontal=True, gap="xsmall"):
        for number, answer in enumerate(answers):
            st.button(
                plain(answer.label[:1].upper() + answer.label[1:]),
                key=readings_state.key("answer", number),
                on_click=readings_state.answer,
                args=(source.asked_option, answer),
            )


def _parts_read(source: ReadingsSource) -> str:
    parts = listed(
        f"{channel.label} from {gauge.gauge.title}" for channel, gauge in source.understood.items()
    )
    return f"Read from {source.name}: {parts}."


def show_taken(readings_state: ReadingsState) -> None:
    """Say what the last source gave, and why it may not have been read as it was meant."""
    source = readings_state.source
    if list(source.understood) != [readings_state.channel]:
        st.info(plain(_parts_read(source)))
    show_warnings(_warnings_on(readings_state))
    summaries = dict.fromkeys(gauge.summary for gauge in source.understood.values())
    st.caption(plain(f"From {source.name}: {' '.join(summaries)}"))
    as_read.show(readings_state, "taken")


def _warnings_on(readings_state: ReadingsState) -> list[str]:
    machine = readings_state.session.machine
    warnings = []
    for channel, gauge in readings_state.source.understood.items():
        warnings += [other_channel_note(machine, channel, gauge.gauge.header), *gauge.warnings]
    return [warning for warning in dict.fromkeys(warnings) if warning]


def show_warnings(warnings: list[str]) -> None:
    """Show each warning on a line of its own."""
    if warnings:
        st.markdown("  \n".join(map(warning_line, warnings)))


def show_as_read(readings_state: ReadingsState) -> None:
    """Show the table of a source that is in the job to correct, and the rows that it left out."""
    source = readings_state.source
    with st.container():  # so that the table stays under the hand when a question comes
        if source.error:
            _show_refusal(readings_state, "The job keeps the readings as they were.")
    file_table.show(readings_state, source)
    as_read.show_curve(readings_state, "corrected")
    _show_rows_left_out(next(iter(source.understood.values())))


def _show_rows_left_out(understood: Understood) -> None:
    reasons = understood.reasons
    if not reasons:
        return
    only_some = f": the first {len(reasons)}" if len(reasons) < understood.left_out else ""
    st.caption(f"Rows left out{only_some}")
    boxes = understood.layout.box_labels if understood.layout else {}
    places = [boxes.get(line, str(line)) for line in reasons]
    columns = {"Box" if boxes else "Line": places, "Why": list(reasons.values())}
    st.dataframe(columns, hide_index=True, alt="Rows left out")
