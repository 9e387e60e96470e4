"""A source as a table, with the role and the unit of each column chosen at its head.

Every choice reads the source again, and `as_read` shows the result.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from kinematics.model.channels import Channel
from kinematics.readers import UnclearError
from kinematics.readers.columns.kinds import channel_kind
from kinematics.readers.layouts.chain import FileColumn, TableLayout
from kinematics.readers.notation.measures import UNITS, Kind
from kinematics.readers.options import AUTO
from kinematics.readers.typed import typed_number, typed_speed
from kinematics.units import exact
from pages.session.readings import ReadingsState
from pages.session.source import SHAFT_ROLE, ColumnRole, ColumnRoles, ReadingsSource, forward_column
from pages.widgets.controls import hold
from pages.widgets.text import plain

ROWS_SHOWN = 5
COLUMNS_SHOWN = 10
COLUMN_WIDTH = 168  # two stand side by side on a phone
FIELD_WIDTH = 230
# So many characters fit a column: of its header on a few lines, and of a cell on one.
MAX_HEADER_LENGTH = 60
MAX_CELL_LENGTH = 16

BETWEEN_CHOICES = ";"  # of rows, in their box
UNUSED_LABEL = "Not used"
FROM_FILE_LABEL = "As in the file"
DIAL_DIVISIONS = "0.01 mm", "0.001 inch"  # for a column that counts the divisions of a dial gauge
SHAFT_STEPS_DEG = 5, 10, 15, 30, 45  # for a column that counts equal steps of the shaft


def show(readings_state: ReadingsState, source: ReadingsSource) -> None:
    """Show the first rows of a source, with all the choices on how to read it."""
    if len(source.sheets) > 1:
        _show_sheet_choice(readings_state, source)
    layout = source.layout
    if not layout:
        if source.asked_option == "decimal":
            _show_decimal_choice(readings_state, source)
        return
    roles = source.roles()
    columns = _choose_visible_columns(readings_state, layout, roles)
    with st.container(horizontal=True, gap="xsmall"):
        for column in columns:
            with st.container(border=True, width=COLUMN_WIDTH, gap="xsmall"):
                st.markdown(_header_badge(column, roles.get(column)))
                _show_role_choice(readings_state, source, column, roles)
                _show_unit_choice(readings_state, source, column, roles.get(column))
                st.text(_first_cells(layout, column))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for channel in source.gauges:
            _show_dial_boxes(readings_state, source, channel, roles)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _show_speed_box(readings_state, source)
        _show_decimal_choice(readings_state, source)
    _show_chosen_rows(readings_state, source)


def _key(readings_state: ReadingsState, name: str, *words: object) -> str:
    """A widget key that the next source does not share."""
    return readings_state.key(name, readings_state.source_count, *words)


def _show_choice(
    key: str,
    label: str,
    choices: dict[str, str],
    present: str,
    take: Callable[[str], None],
    labelled: bool = False,
) -> None:
    """A list of `choices`, which are labels by value. `take` gets the value that is chosen."""
    st.selectbox(
        label,
        choices,
        format_func=choices.__getitem__,
        key=hold(key, present if present in choices else next(iter(choices))),
        on_change=lambda: take(st.session_state[key]),
        label_visibility="visible" if labelled else "collapsed",
        disabled=len(choices) == 1,
        width=FIELD_WIDTH if labelled else "stretch",
    )


def _show_sheet_choice(readings_state: ReadingsState, source: ReadingsSource) -> None:
    def take(sheet: str) -> None:
        source.choose_sheet(sheet)
        readings_state.read(source.options)

    sheets = {"": "Choose a sheet", **{name: name for name in source.sheets}}
    _show_choice(
        _key(readings_state, "sheet"), "Sheet", sheets, source.options.sheet, take, labelled=True
    )


def _choose_visible_columns(
    readings_state: ReadingsState, layout: TableLayout, roles: ColumnRoles
) -> list[FileColumn]:
    """All the columns, or of a wide table those in use and a range that the user chooses."""
    columns = layout.columns
    if len(columns) > COLUMNS_SHOWN:
        starts = range(0, len(columns), COLUMNS_SHOWN)
        ranges = [columns[start : start + COLUMNS_SHOWN] for start in starts]
        labels = [f"{part[0].index + 1} to {part[-1].index + 1}" for part in ranges]
        chosen = st.selectbox(
            "Show the columns",
            range(len(ranges)),
            format_func=labels.__getitem__,
            key=_key(readings_state, "columns", len(ranges)),
            width=FIELD_WIDTH,
        )
        columns = ranges[chosen]
    return sorted({*columns, *roles}, key=lambda column: column.index)


def _header_badge(column: FileColumn, role: ColumnRole | None) -> str:
    if role is None:
        colour = "gray"
    elif role == SHAFT_ROLE:
        colour = "blue"
    else:
        colour = "orange"
    header = column.header[:MAX_HEADER_LENGTH] or "No header"
    return f":{colour}-badge[{column.index + 1} · {plain(header)}]"


def _first_cells(layout: TableLayout, column: FileColumn) -> str:
    lines = []
    for row in layout.top[:ROWS_SHOWN]:
        text = row[column.index].strip() if column.index < len(row) else ""
        if len(text) > MAX_CELL_LENGTH:
            text = f"{text[: MAX_CELL_LENGTH - 1]}…"
        lines.append(text or "–")
    return "\n".join(lines)


def _offered_roles(
    readings_state: ReadingsState, column: FileColumn, roles: ColumnRoles
) -> dict[str, ColumnRole | None]:
    """The roles that a column can have, by label. The step's own channel comes first."""
    others = {other: role for other, role in roles.items() if other != column}
    offered = {UNUSED_LABEL: None, "Shaft or time": SHAFT_ROLE}
    for channel in readings_state.channels:
        offered[channel.label] = ColumnRole(channel)
        if forward_column(others, channel):
            offered[f"Back: {channel.label}"] = ColumnRole(channel, back=True)
    return offered


def _show_role_choice(
    readings_state: ReadingsState, source: ReadingsSource, column: FileColumn, roles: ColumnRoles
) -> None:
    role = roles.get(column)
    offered = _offered_roles(readings_state, column, roles)

    def take(label: str) -> None:
        new_role = offered[label]
        source.assign(column, new_role)
        gave_up_shaft = role == SHAFT_ROLE and new_role is None
        # The reader may well pick the same column as the shaft again.
        if gave_up_shaft and source.roles().get(column) == SHAFT_ROLE:
            source.ask("Another column must be chosen as the shaft first.", "angle_column")
        else:
            readings_state.read(source.options)

    number = column.index + 1
    present = next((label for label in offered if offered[label] == role), UNUSED_LABEL)
    choices = {label: label for label in offered}
    _show_choice(
        _key(readings_state, "column", number), f"Column {number} holds", choices, present, take
    )


def _show_unit_choice(
    readings_state: ReadingsState,
    source: ReadingsSource,
    column: FileColumn,
    role: ColumnRole | None,
) -> None:
    channel = role.channel if role else None
    chosen_unit = source.gauges[channel].unit if channel else source.options.angle_unit

    def take(unit: str) -> None:
        if channel:
            source.change_gauge(channel, unit=unit)
            readings_state.read(source.options)
        else:
            readings_state.read(replace(source.options, angle_unit=unit))

    if chosen_unit and role:
        no_choice = FROM_FILE_LABEL
    elif chosen_unit or source.error:
        no_choice = f"{_unit_in_header(column)}, as read"
    else:
        no_choice = f"{_unit_as_read(source, column, channel)}, as read"
    number = column.index + 1
    # A list keeps showing the former label of a choice, unless it has a new key.
    key = _key(readings_state, "unit", number, no_choice)
    choices = {"": no_choice, **_offered_units(role)}
    _show_choice(key, f"Unit of column {number}", choices, chosen_unit, take)


def _unit_in_header(column: FileColumn) -> str:
    return column.unit.name if column.unit else "no unit"


def _unit_as_read(source: ReadingsSource, column: FileColumn, channel: Channel | None) -> str:
    """The unit that the reader took a column to have, which it may have had to guess."""
    unit = _unit_in_header(column)
    for read_channel, understood in source.understood.items():
        if column == understood.gauge and read_channel is channel:
            unit = understood.gauge_unit.name
        elif column == understood.shaft:
            unit = understood.shaft_unit.name
    return unit


def _offered_units(role: ColumnRole | None) -> dict[str, str]:
    """The labels of the units that suit a role, by what the reader's option calls them."""
    if role is None:
        return {}
    kinds = [channel_kind(role.channel)] if role.channel else [Kind.ANGLE, Kind.TIME]
    units = {name: name for name, unit in UNITS.items() if unit.kind in kinds}
    if not role.channel:
        units |= {f"{step} degrees": f"steps of {step}°" for step in SHAFT_STEPS_DEG}
    elif not role.channel.angular:
        units |= {division: division for division in DIAL_DIVISIONS}
    return units


def _show_number_box(
    source: ReadingsSource,
    key: str,
    label: str,
    present: float | str | None,
    take: Callable[[str], None],
) -> None:
    """A box for a number. A text that `take` finds unclear stays in it, under the question."""
    refused_key = f"{key}-refused"

    def take_or_ask() -> None:
        try:
            take(st.session_state[key])
        except UnclearError as error:
            source.ask(str(error), error.option)
            st.session_state[refused_key] = True

    if not st.session_state.pop(refused_key, False):
        hold(key, "" if present is None else exact(present))
    st.text_input(label, key=key, on_change=take_or_ask, autocomplete="off", width=FIELD_WIDTH)


def _show_dial_boxes(
    readings_state: ReadingsState, source: ReadingsSource, channel: Channel, roles: ColumnRoles
) -> None:
    """The boxes for a gauge's scale, and for the reading at which its dial starts again."""
    gauge = source.gauges[channel]
    prefix = f"{plain(channel.label)}: " if len(source.gauges) > 1 else ""
    unit = gauge.unit or _unit_of_scale(channel, roles)

    def take(option: str, text: str) -> None:
        source.change_gauge(channel, **{option: typed_number(text, option)})
        readings_state.read(source.options)

    for option, label, present in (
        ("scale", f"One division or volt is ({unit})", gauge.scale),
        ("wrap", "Dial starts again at (0: never)", gauge.wrap),
    ):
        key = _key(readings_state, option, channel.name)
        _show_number_box(source, key, prefix + label, present, partial(take, option))


def _unit_of_scale(channel: Channel, roles: ColumnRoles) -> str:
    """The unit in the header of a channel's column if that suits it, and else the channel's."""
    unit = channel.unit
    kind = channel_kind(channel)
    for column, role in roles.items():
        if role == ColumnRole(channel) and column.unit and column.unit.kind is kind:
            unit = column.unit.whole.name
    return unit


def _show_speed_box(readings_state: ReadingsState, source: ReadingsSource) -> None:
    def take(text: str) -> None:
        readings_state.read(replace(source.options, rpm=typed_speed(text)))

    label = "Speed for a time column (rpm)"
    _show_number_box(source, _key(readings_state, "rpm"), label, source.options.rpm, take)
    st.button("Find the speed from the log", on_click=take, args=(AUTO,))


def _show_decimal_choice(readings_state: ReadingsState, source: ReadingsSource) -> None:
    def take(mark: str) -> None:
        source.change(decimal=mark)
        readings_state.read(source.options)

    _show_choice(
        _key(readings_state, "decimal"),
        "Decimal mark",
        {"": FROM_FILE_LABEL, "point": "Point: 6.31", "comma": "Comma: 6,31"},
        source.options.decimal,
        take,
        labelled=True,
    )


def _show_chosen_rows(readings_state: ReadingsState, source: ReadingsSource) -> None:
    """The box that says which rows are read, and the way to take back what a mark means."""
    key = hold(_key(readings_state, "only"), f"{BETWEEN_CHOICES} ".join(source.options.only))

    def take_rows() -> None:
        entries = st.session_state[key].split(BETWEEN_CHOICES)
        readings_state.read(replace(source.options, only=[entry.strip() for entry in entries]))

    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input(
            "Read only the rows with",
            key=key,
            on_change=take_rows,
            placeholder="Head=2, or lines=13-20",
            autocomplete="off",
            width=FIELD_WIDTH,
        )
        if source.options.mark:
            unexplained = replace(source.options, mark=())
            st.button(
                "Ask about the marks again", on_click=readings_state.read, args=(unexplained,)
            )
