"""Which column is the shaft: its angle, or the time from which the angle is found."""

from collections.abc import Collection, Sequence
from itertools import islice

import numpy as np

from kinematics.arrays import Array
from kinematics.readers.columns.kinds import (
    column_kind,
    counts_revolutions,
    is_named_a_counter,
    labels_the_rows,
    numbers_the_rows,
    of_unknown_kind,
)
from kinematics.readers.columns.sweeps import (
    advances_steadily,
    counts_rows,
    goes_round,
    runs_on,
    span_of,
    sweeps,
)
from kinematics.readers.layouts.separators import MAX_JUDGED_COLUMNS
from kinematics.readers.layouts.table import (
    MAX_FOOT_LINES,
    FileColumn,
    TableLayout,
    ask_for_column,
    list_columns,
)
from kinematics.readers.notation.measures import Kind
from kinematics.readers.notation.vocabulary import SHAFT, normalise
from kinematics.readers.options import Options, UnclearError

HALF_TURN_DEG = 180  # numbers that span less do not look like degrees by themselves
MIN_LIFT_DEG = 45  # a table of one rise of a cam spans at least this; chosen by trial
MAX_TURN_DEG = 400  # one turn, with some readings past its end
TURN_IN_RADIANS = 5, 6.3  # what one turn spans: 2π, less up to a step
DEGREE_STEPS_IN_A_TURN = 359, 360  # what a turn in steps of 1° spans, without its end or with it


def find_shaft_columns(
    layout: TableLayout, free: Sequence[FileColumn], options: Options
) -> list[FileColumn]:
    """Find the shaft's column among those that are `free`, with any repeats of it."""
    free = [column for column in free if not counts_revolutions(layout, column)] or free
    times = [column for column in free if column_kind(column) is Kind.TIME]
    angles = [column for column in free if column_kind(column) is Kind.ANGLE]
    unknown = of_unknown_kind(layout, free)

    if times and options.rpm is not None:
        return times
    turning = [column for column in angles if _turns_like_a_shaft(layout, column, bool(times))]
    if turning:
        return _choose_among_angles(layout, turning)
    if times:
        # A serial monitor stamps lines that have an angle of their own.
        has_angle = unknown and not angles and _is_nameless_angle(layout, unknown[0])
        return unknown[:1] if has_angle else times
    if angles:
        # The angle may be that of a rocking part, beside a shaft or a time that has no unit.
        if unknown and unknown[0].index < angles[0].index and runs_on(layout.values(unknown[0])):
            return unknown[:1]
        return _choose_among_angles(layout, angles)
    unknown = _with_count_of_degrees(layout, free, unknown)
    if not unknown:
        message = f"No column holds a shaft angle or a time: there is {list_columns(free)}."
        raise ask_for_column(message, "angle_column", free)
    _check_first_is_shaft(layout, unknown, options)
    return unknown[:1]


def rival_shaft_columns(
    layout: TableLayout, shaft: FileColumn, used: Collection[FileColumn]
) -> list[FileColumn]:
    """Give the unused columns that could hold the shaft's angle as well as the chosen one."""
    headers = {column.header for column in used} - {""}  # a logger repeats it for each channel
    unused = [
        column
        for column in layout.columns[:MAX_JUDGED_COLUMNS]
        if column not in used and column.header not in headers
    ]
    return [column for column in unused if _may_be_shaft(layout, column, shaft)]


def _may_be_shaft(layout: TableLayout, column: FileColumn, chosen: FileColumn) -> bool:
    kind = column_kind(column)
    if kind not in (Kind.ANGLE, None) or is_named_a_counter(column):
        return False
    degrees = _in_degrees(layout, column) if kind else layout.values(column)
    span = span_of(degrees)
    if kind:
        return span >= HALF_TURN_DEG and goes_round(degrees)
    if numbers_the_rows(layout, column):
        return _may_count_degrees(layout, column, chosen)
    is_steady = advances_steadily(layout.values(column, layout.top))
    return HALF_TURN_DEG <= span <= 360 and np.abs(degrees).max() <= 360 and is_steady


def _may_count_degrees(layout: TableLayout, counter: FileColumn, chosen: FileColumn) -> bool:
    """Whether a count from 0 or 1 may be the degrees of a table, beside the `chosen` column."""
    if layout.headers and not counter.header:
        return False  # as programs write the index of their rows
    if column_kind(chosen) is Kind.TIME:
        return _counts_one_turn(layout, counter)
    span = _count_span(layout, counter)
    chosen_span = span_of(_in_degrees(layout, chosen))
    if chosen_span < HALF_TURN_DEG and not advances_steadily(layout.values(chosen, layout.top)):
        return MIN_LIFT_DEG <= span <= 360  # the chosen angle may be that of a cam's follower
    is_one_turn_itself = chosen_span <= 360
    return (
        not column_kind(chosen)
        and not is_one_turn_itself
        and span in (HALF_TURN_DEG, *DEGREE_STEPS_IN_A_TURN)
    )


def _count_span(layout: TableLayout, column: FileColumn) -> float:
    """Give the span of a column that counts, from its very first row to its very last."""
    last_lines = islice(filter(None, reversed(layout.lines)), MAX_FOOT_LINES)
    rows = [*layout.top[:1], *layout.sample, *map(layout.cells, last_lines)]
    return span_of(layout.values(column, rows))


def _counts_one_turn(layout: TableLayout, column: FileColumn) -> bool:
    return _count_span(layout, column) in DEGREE_STEPS_IN_A_TURN


def _with_count_of_degrees(
    layout: TableLayout, free: Sequence[FileColumn], unknown: list[FileColumn]
) -> list[FileColumn]:
    """Put back a first column that counts in ones, unless another is surely the shaft.

    A table in steps of 1° counts just as row numbers do.
    """
    first = layout.columns[0]
    if first not in free or first in unknown or column_kind(first):
        return unknown
    if is_named_a_counter(first) or labels_the_rows(layout, first):
        return unknown
    if not unknown:
        return [first]
    is_steady = advances_steadily(layout.values(unknown[0], layout.top))
    values = layout.values(unknown[0])
    spans_degrees = span_of(values) >= HALF_TURN_DEG
    count_is_short = _count_span(layout, first) < MIN_LIFT_DEG
    if is_steady and (spans_degrees or count_is_short):
        return unknown
    if spans_degrees and count_is_short and runs_on(values):
        return unknown
    raise _ask_which_shaft([first, *unknown])


def _ask_which_shaft(columns: Sequence[FileColumn]) -> UnclearError:
    message = f"The shaft angle could be {list_columns(columns)}."
    return ask_for_column(message, "angle_column", columns)


def _names_the_shaft(column: FileColumn) -> bool:
    return bool(SHAFT.search(normalise(column.header)))


def _in_degrees(layout: TableLayout, column: FileColumn) -> Array:
    values = layout.values(column)
    if column.unit and column.unit.kind is Kind.ANGLE:
        return values * column.unit.scale
    least, greatest = TURN_IN_RADIANS
    return np.degrees(values) if least < span_of(values) < greatest else values


def _turns_like_a_shaft(layout: TableLayout, column: FileColumn, beside_time: bool) -> bool:
    """Whether an angle is the shaft's. Beside a time, it must be more than a part's swing."""
    degrees = _in_degrees(layout, column)
    if beside_time and not _names_the_shaft(column):
        return goes_round(degrees)
    return sweeps(degrees)


def _is_nameless_angle(layout: TableLayout, column: FileColumn) -> bool:
    """Whether a column with no header steps round one turn, and leaves another for the gauge."""
    if column.header or len(layout.columns) <= 2:
        return False
    values = layout.values(column)
    if len(values) <= 2 or span_of(values) < HALF_TURN_DEG or np.abs(values).max() > 360:
        return False
    return runs_on(layout.values(column, layout.top)) and goes_round(values)


def _choose_among_angles(layout: TableLayout, angles: list[FileColumn]) -> list[FileColumn]:
    """Give the repeats of one header, or the only angle that is named a shaft or that runs on."""
    headers = {column.header for column in angles}
    if len(angles) == 1 or (len(headers) == 1 and "" not in headers):
        return angles
    named = [column for column in angles if _names_the_shaft(column)]
    if len(named) == 1:
        return named
    running = [column for column in named or angles if runs_on(layout.values(column))]
    if len(running) == 1:
        return running
    raise _ask_which_shaft(angles)


def _check_first_is_shaft(
    layout: TableLayout, unknown: Sequence[FileColumn], options: Options
) -> None:
    """With no names, the first column is the shaft. Ask if its numbers speak against that."""
    first = unknown[0]
    values = layout.values(first)
    span = span_of(values)
    swings_beside_another = len(unknown) == 2 and not runs_on(values)
    if len(unknown) > 2 or (swings_beside_another and runs_on(layout.values(unknown[1]))):
        raise _ask_which_shaft(unknown)
    if swings_beside_another and span < HALF_TURN_DEG and _may_be_decimal_commas(layout):
        raise UnclearError(
            "This could be two columns, or one column with decimal commas and no angles.",
            "angle_column",
        )
    if span > MAX_TURN_DEG and not runs_on(values):
        raise UnclearError(
            f"No column holds a shaft angle, because {first.title} goes back and forth.",
            "angle_column",
        )
    only_counts = numbers_the_rows(layout, first) and counts_rows(layout.values(first, layout.top))
    if not only_counts or options.angle_unit or _counts_one_turn(layout, first):
        return
    if span < HALF_TURN_DEG or is_named_a_counter(first):
        raise UnclearError(
            f"The numbers in {first.title} may be degrees, or may only number the rows. If each "
            "is a step of the handwheel, the angle's unit is that step, such as '10 deg'.",
            "angle_unit",
            "angle_column",
        )


def _may_be_decimal_commas(layout: TableLayout) -> bool:
    after_commas = (cell for row in layout.sample for cell in row[1:])
    return layout.separator == "," and all(cell.strip().isdigit() for cell in after_commas)
