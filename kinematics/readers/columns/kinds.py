"""What a single column holds: a length, an angle, a time, or a count of rows or revolutions."""

from collections.abc import Sequence

import numpy as np

from kinematics.model.channels import Channel
from kinematics.readers.columns.sweeps import counts_rows
from kinematics.readers.layouts.table import FileColumn, TableLayout
from kinematics.readers.notation.header_units import WORD, header_name, parse_header
from kinematics.readers.notation.measures import MM, Kind
from kinematics.readers.notation.vocabulary import (
    ACCELERATION,
    ANGLE,
    COUNTER,
    HARMLESS,
    NOT_POSITION,
    POSITION,
    REPEAT,
    REVOLUTIONS,
    SHAFT,
    SOURCE,
    TIME,
    normalise,
)

# These go with the name of any quantity: "Force X", "Speed value".
NEUTRAL_WORDS = ("x", "y", "z", "axis", "value", "reading")
NUMBER_WORDS = ("no", "nr", "number", "id", "номер")  # "Head no."
MIN_ROWS_IN_A_GROUP = 3  # on average; fewer make no curve


def column_kind(column: FileColumn) -> Kind | None:
    """Say what a column holds, by its unit or else by its name. None if neither tells."""
    header = normalise(column.header)
    statement = parse_header(column.header)
    # A scale alone, such as "hundredths", says less than the name does.
    if column.unit and (statement.whole or statement.part == 1):
        return column.unit.kind
    if TIME.search(header):
        return Kind.TIME
    if ANGLE.search(header) or SHAFT.search(header):
        return Kind.ANGLE
    if statement.part != 1:
        return Kind.LENGTH
    # The last word tells: "Arm load" is a force, and "Load arm" is a part.
    all_words = HARMLESS.sub("", header_name(header)).split()
    words = [word for word in all_words if word not in NEUTRAL_WORDS]
    if not words or POSITION.search(" ".join(words)):
        return None
    return Kind.OTHER if NOT_POSITION.search(words[-1]) or ACCELERATION.search(header) else None


def bare_name(header: str) -> str:
    """Give a header's name without a word for "number": "head", of "Head no."."""
    return " ".join(word for word in WORD.findall(normalise(header)) if word not in NUMBER_WORDS)


def channel_kind(channel: Channel) -> Kind:
    """Say what a gauge on a channel of the machine shows."""
    return Kind.ANGLE if channel.angular else Kind.LENGTH


def is_named_a_counter(column: FileColumn) -> bool:
    """Whether a header says that its column numbers the rows."""
    return bool(column.header and COUNTER.fullmatch(normalise(column.header)))


def labels_the_rows(layout: TableLayout, column: FileColumn) -> bool:
    """Whether a column says which head or run a row is of: by its name, or by the user's word."""
    if column.index in layout.selectors:
        return True
    name = bare_name(column.header)
    if column.unit or not (SOURCE.fullmatch(name) or REPEAT.fullmatch(name)):
        return False
    values = layout.values(column)
    return not (values % 1).any() and MIN_ROWS_IN_A_GROUP * len(set(values)) <= len(values)


def numbers_the_rows(layout: TableLayout, column: FileColumn) -> bool:
    """Whether a column only numbers the rows: by its header, or as the first that counts up."""
    values = layout.values(column, layout.top)
    if column.header:
        if is_named_a_counter(column) and not (values % 1).any():
            return True
        if column_kind(column):
            return False
    return not column.unit and column == layout.columns[0] and counts_rows(values)


def counts_revolutions(layout: TableLayout, column: FileColumn) -> bool:
    """Whether a column is a dial's small hand: named so, or whole mm beside their hundredths."""
    if len(layout.columns) < 3 or (layout.values(column) % 1).any():
        return False
    following = next((other for other in layout.columns if other.index == column.index + 1), None)
    if column.unit == MM and following and following.unit == MM.times(0.01):
        return bool((np.abs(layout.values(following)) < 100).all())
    named_so = REVOLUTIONS.search(normalise(column.header))
    return bool(named_so) and column_kind(column) is not Kind.OTHER


def of_unknown_kind(layout: TableLayout, columns: Sequence[FileColumn]) -> list[FileColumn]:
    """Give the columns of no known kind, less any that only number or label the rows."""
    unknown = [column for column in columns if column_kind(column) is None]
    if len(layout.columns) == 2:
        return unknown  # neither can be spared
    return [
        column
        for column in unknown
        if not numbers_the_rows(layout, column) and not labels_the_rows(layout, column)
    ]
