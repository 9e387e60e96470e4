"""The choice of two columns: those that the user names, or else the likeliest shaft and gauge."""

import re
from collections.abc import Sequence

from kinematics.errors import quoted
from kinematics.model.channels import Channel
from kinematics.readers.columns.kinds import (
    channel_kind,
    column_kind,
    counts_revolutions,
    of_unknown_kind,
)
from kinematics.readers.columns.shaft import find_shaft_columns
from kinematics.readers.layouts.subsets import MAX_NUMBER_DIGITS
from kinematics.readers.layouts.table import FileColumn, TableLayout, ask_for_column, list_columns
from kinematics.readers.notation.measures import Kind
from kinematics.readers.notation.vocabulary import AMBIENT, NOT_MEASURED, POSITION, normalise
from kinematics.readers.options import Options, UnclearError


def choose_columns(
    layout: TableLayout, options: Options, channel: Channel | None
) -> tuple[FileColumn, FileColumn]:
    """Give the column of the shaft's angle or the time, and that of the gauge."""
    shaft = column_named(layout, options.angle_column, "angle_column")
    gauge = column_named(layout, options.value_column, "value_column")
    if shaft and shaft == gauge:
        raise UnclearError(f"The angle and the gauge cannot both be {shaft.title}.", "value_column")
    free = [column for column in layout.columns if column != gauge]
    shafts = [shaft] if shaft else find_shaft_columns(layout, free, options)
    gauge = gauge or _find_gauge(layout, shafts, options, channel)
    # A logger may repeat its time before each channel.
    before_gauge = [column for column in shafts if column.index < gauge.index]
    return before_gauge[-1] if before_gauge else shafts[0], gauge


def column_named(layout: TableLayout, name: str, option: str) -> FileColumn | None:
    """Give the one column that the user's `name` for an `option` means, or None for no name."""
    if not name:
        return None
    matches = matching_columns(layout, name)
    if len(matches) > 1:
        raise ask_for_column(f"{quoted(name)} could be {list_columns(matches)}.", option, matches)
    if not matches:
        message = f"No column {quoted(name)} holds numbers. Choose {list_columns(layout.columns)}."
        raise ask_for_column(message, option, layout.columns)
    return matches[0]


def matching_columns(layout: TableLayout, name: str) -> list[FileColumn]:
    """Find columns by number, or else by the whole header, by its beginning, or by words in it."""

    def with_header(pattern: str) -> list[FileColumn]:
        return [column for column in layout.columns if re.search(pattern, normalise(column.header))]

    wanted = normalise(name)
    exact = [column for column in layout.columns if normalise(column.header) == wanted]
    if wanted.isdecimal() and len(wanted) <= MAX_NUMBER_DIGITS:
        return [column for column in layout.columns if column.index + 1 == int(wanted)] or exact
    words = rf"{re.escape(wanted)}(?![^\W_])"
    matches = exact or with_header(f"^{words}") or with_header(rf"(?<![^\W_]){words}")
    # A part's name also heads its velocity, but its position is meant.
    return [column for column in matches if column_kind(column) is not Kind.OTHER] or matches


def columns_of_channel(columns: Sequence[FileColumn], channel: Channel) -> list[FileColumn]:
    """Give the columns whose header begins with a channel's name, and whose kind fits it."""
    names = "|".join(re.escape(normalise(name)) for name in (channel.name, channel.label))
    begins_with_name = re.compile(rf"\(?({names})($|[\W_])")
    fitting = [column for column in columns if column_kind(column) in (None, channel_kind(channel))]
    named = [column for column in fitting if begins_with_name.match(normalise(column.header))]
    exact = [column for column in named if normalise(column.header) == channel.names[0]]
    return exact or named


def _find_gauge(
    layout: TableLayout, shafts: Sequence[FileColumn], options: Options, channel: Channel | None
) -> FileColumn:
    """Take the channel's own column, or else the only position, or else the only signal."""
    others = [
        column
        for column in layout.columns
        if column not in shafts and column.index not in layout.selectors
    ]
    measured = [
        column
        for column in others
        if not NOT_MEASURED.search(normalise(column.header))
        and not counts_revolutions(layout, column)
    ]
    named = columns_of_channel(measured, channel) if channel else []
    if len(named) == 1:
        return named[0]

    wanted_kinds = [channel_kind(channel)] if channel else [Kind.LENGTH, Kind.ANGLE]
    for kind in wanted_kinds:
        if gauge := _only_column_of_kind(layout, measured, kind):
            return gauge

    signals = [column for column in measured if column_kind(column) not in (None, Kind.TIME)]
    unit_is_given = options.scale or options.unit
    if len(signals) == 1 and (len(others) == 1 or unit_is_given):
        return signals[0]  # its unit is refused later with the reason, unless it is overruled
    if signals and unit_is_given:
        raise _ask_which_gauge(signals)
    message = "No column holds readings of a position."
    if others:
        message += f" Besides the shaft there is only {list_columns(others, 'and')}."
    if signals:
        message += " A signal, such as volts, also needs its scale."
    raise ask_for_column(message, "value_column", others)


def _ask_which_gauge(columns: Sequence[FileColumn]) -> UnclearError:
    return ask_for_column(f"The gauge could be {list_columns(columns)}.", "value_column", columns)


def _only_column_of_kind(
    layout: TableLayout, measured: Sequence[FileColumn], kind: Kind
) -> FileColumn | None:
    """Give the column that is of a kind or could be, or None. Ask if that is in doubt."""
    unknown = of_unknown_kind(layout, measured)
    candidates = [column for column in measured if column_kind(column) is kind or column in unknown]
    if not candidates:
        return None
    if len(candidates) > 1:
        raise _ask_which_gauge(candidates)
    gauge = candidates[0]
    # A column of another kind, such as volts, may be the real gauge.
    rivals = [
        column
        for column in measured
        if column_kind(column) not in (None, kind, Kind.TIME)
        and not AMBIENT.search(normalise(column.header))
    ]
    named_alone = _is_named_a_gauge(gauge) and not any(map(_is_named_a_gauge, rivals))
    if gauge in unknown and rivals and not named_alone:
        raise ask_for_column(
            f"Nothing says that {gauge.title} is the gauge, and there is no {kind} in "
            f"{list_columns(rivals)}.",
            "value_column",
            [gauge, *rivals],
        )
    return gauge


def _is_named_a_gauge(column: FileColumn) -> bool:
    name, _, _ = normalise(column.header).partition("(")
    return bool(POSITION.search(name))
