"""A source as a table, with what each column is taken for set at its head, and the result."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from kinematics.model.channels import Channel
from kinematics.plots.as_read import as_read_chart
from kinematics.readers import UnclearError
from kinematics.readers.columns.choice import kind_of
from kinematics.readers.layouts.chain import FileColumn, TableLayout
from kinematics.readers.notation.measures import UNITS, Kind
from kinematics.readers.options import AUTO
from kinematics.readers.typed import typed_number, typed_speed
from kinematics.units import exact
from pages.session.readings import ReadingsState
from pages.session.source import Gauge, Source
from pages.views.controls import hold
from pages.widgets.charts import plot
from pages.widgets.text import plain

ROWS_SHOWN = 5
COLUMNS_SHOWN = 10
WIDTH = 168  # two stand side by side on a phone
UNUSED, SHAFT, FROM_FILE = "Not used", "Shaft or time", "As in the file"
Role = tuple[Channel | None, bool]


def show(desk: ReadingsState, source: Source) -> None:
    if len(source.sheets) > 1:
        _sheet(desk, source)
    if not (layout := source.layout):
        return
    roles = source.roles()
    columns = _in_view(desk, layout, roles)
    with st.container(horizontal=True, gap="xsmall"):
        for column in columns:
            with st.container(border=True, width=WIDTH, gap="xsmall"):
                _column(desk, source, layout, column, roles)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for channel, gauge in source.gauges.items():
            _dial(desk, source, channel, gauge)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _speed(desk, source)
        _decimal(desk, source)
    if source.found and not source.error:
        plot(as_read_chart(list(source.found.items())), desk.key("as-read"), "The readings as read")


def _choice(
    key: str,
    label: str,
    choices: dict[str, str],
    present: str,
    take: Callable[[str], None],
    labelled: bool = False,
) -> None:
    st.selectbox(
        label,
        choices,
        format_func=choices.__getitem__,
        key=hold(key, present if present in choices else next(iter(choices))),
        on_change=lambda: take(st.session_state[key]),
        label_visibility="visible" if labelled else "collapsed",
        disabled=len(choices) == 1,
        width=230 if labelled else "stretch",
    )


def _sheet(desk: ReadingsState, source: Source) -> None:
    def take(sheet: str) -> None:
        source.layout = None
        desk.read(replace(source.options, sheet=sheet, angle_column="", angle_unit=""))

    sheets = {"": "Choose a sheet", **{name: name for name in source.sheets}}
    _choice(desk.key("sheet", desk.taken), "Sheet", sheets, source.options.sheet, take, True)


def _in_view(
    desk: ReadingsState, layout: TableLayout, roles: dict[FileColumn, Role]
) -> list[FileColumn]:
    """Of a wide table, the columns in use and some of the others."""
    columns = layout.columns
    if len(columns) > COLUMNS_SHOWN:
        pages = [columns[at : at + COLUMNS_SHOWN] for at in range(0, len(columns), COLUMNS_SHOWN)]
        page = st.selectbox(
            "Show the columns",
            range(len(pages)),
            format_func=lambda at: f"{pages[at][0].index + 1} to {pages[at][-1].index + 1}",
            key=desk.key("columns", desk.taken, len(pages)),
            width=230,
        )
        columns = pages[page]
    return sorted({*columns, *roles}, key=lambda column: column.index)


def _column(
    desk: ReadingsState,
    source: Source,
    layout: TableLayout,
    column: FileColumn,
    roles: dict[FileColumn, Role],
) -> None:
    role, number = roles.get(column), column.index + 1
    offered: dict[str, Role | None] = {UNUSED: None, SHAFT: (None, False)}
    for channel in dict.fromkeys((desk.channel, *desk.bench.machine.channels)):
        offered[channel.label] = channel, False
        if any(held == (channel, False) and other != column for other, held in roles.items()):
            offered[f"Back: {channel.label}"] = channel, True
    name = next((name for name, each in offered.items() if each == role), UNUSED)

    def take(chosen: str) -> None:
        source.assign(column, offered[chosen])
        if role == (None, False) and chosen == UNUSED and source.roles().get(column) == role:
            source.ask("Another column must be chosen as the shaft first.", "angle_column")
        else:
            desk.read(source.options)

    colour = "gray" if not role else "orange" if role[0] else "blue"
    st.markdown(f":{colour}-badge[{number} · {plain(column.header[:60] or 'No header')}]")
    key = desk.key("column", desk.taken, number)
    _choice(key, f"Column {number} holds", {it: it for it in offered}, name, take)
    _unit(desk, source, column, role)
    cells = ("".join(row[column.index :][:1]).strip() or "–" for row in layout.top[:ROWS_SHOWN])
    st.text("\n".join(cell if len(cell) <= 16 else f"{cell[:15]}…" for cell in cells))


def _unit(desk: ReadingsState, source: Source, column: FileColumn, role: Role | None) -> None:
    channel = role[0] if role else None
    kinds = [kind_of(channel)] if channel else [Kind.ANGLE, Kind.TIME] if role else []
    present = source.gauges[channel].unit if channel else source.options.angle_unit
    own = column.unit.name if column.unit else "no unit"
    for each, found in () if source.error or present else source.found.items():
        if column == found.gauge and each is channel:
            own = found.gauge_unit.name
        elif column == found.shaft:
            own = found.shaft_unit.name

    def take(unit: str) -> None:
        if channel:
            source.change(channel, unit=unit)
        desk.read(source.options if channel else replace(source.options, angle_unit=unit))

    choices = {"": FROM_FILE if present and kinds else f"{own}, as read"}
    choices |= {name: name for name, unit in UNITS.items() if unit.kind in kinds}
    if channel and not channel.angular:
        choices |= {name: name for name in ("0.01 mm", "0.001 inch")}
    elif role and not channel:
        choices |= {f"{step} degrees": f"steps of {step}°" for step in (5, 10, 15, 30, 45)}
    number = column.index + 1
    # A box keeps showing the former label of a choice, unless it is a new box.
    key = desk.key("unit", desk.taken, number, choices[""])
    _choice(key, f"Unit of column {number}", choices, present, take)


def _typed(
    source: Source, key: str, label: str, present: float | str | None, take: Callable[[str], None]
) -> None:
    """A text that is no one number stays in its box, under the question about it."""

    def checked() -> None:
        try:
            take(st.session_state[key])
        except UnclearError as error:
            source.ask(str(error), error.option)
            st.session_state[f"{key}-refused"] = True

    if not st.session_state.pop(f"{key}-refused", False):
        hold(key, "" if present is None else exact(present))
    st.text_input(label, key=key, on_change=checked, autocomplete="off", width=230)


def _dial(desk: ReadingsState, source: Source, channel: Channel, gauge: Gauge) -> None:
    whose = f"{plain(channel.label)}: " * (len(source.gauges) > 1)
    unit = gauge.unit or ("°" if channel.angular else "mm")
    for column, role in source.roles().items() if not gauge.unit else ():
        if role == (channel, False) and column.unit and column.unit.kind is kind_of(channel):
            unit = column.unit.whole.name
    labels = {
        "scale": f"One division or volt is ({unit})",
        "wrap": "Dial starts again at (0: never)",
    }
    for option, label in labels.items():

        def take(text: str, option: str = option) -> None:
            source.change(channel, **{option: typed_number(text, option)})
            desk.read(source.options)

        key = desk.key(option, desk.taken, channel.name)
        _typed(source, key, whose + label, getattr(gauge, option), take)


def _speed(desk: ReadingsState, source: Source) -> None:
    def take(text: str) -> None:
        desk.read(replace(source.options, rpm=typed_speed(text)))

    label = "Speed for a time column (rpm)"
    _typed(source, desk.key("rpm", desk.taken), label, source.options.rpm, take)
    st.button("Find the speed from the log", on_click=take, args=(AUTO,))


def _decimal(desk: ReadingsState, source: Source) -> None:
    _choice(
        desk.key("decimal", desk.taken),
        "Decimal mark",
        {"": FROM_FILE, "point": "Point: 6.31", "comma": "Comma: 6,31"},
        source.options.decimal,
        lambda mark: desk.read(replace(source.options, decimal=mark)),
        labelled=True,
    )
