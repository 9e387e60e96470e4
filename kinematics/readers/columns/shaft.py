"""Which column is the shaft: its angle, or the time from which the angle is found."""

from collections.abc import Sequence

import numpy as np

from kinematics.arrays import Array
from kinematics.readers.columns.kinds import (
    column_kind,
    counts_revolutions,
    numbers_the_rows,
    of_unknown_kind,
)
from kinematics.readers.columns.sweeps import counts_rows, goes_round, runs_on, span_of, sweeps
from kinematics.readers.layouts.table import FileColumn, TableLayout, list_columns
from kinematics.readers.notation.measures import Kind
from kinematics.readers.notation.vocabulary import SHAFT, normalise
from kinematics.readers.options import Options, UnclearError

HALF_TURN_DEG = 180  # numbers that span less do not look like degrees by themselves
MAX_TURN_DEG = 400  # one turn, with some readings past its end
TURN_IN_RADIANS = 5, 6.3  # what one turn spans: 2π, less up to a step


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
    if not unknown:
        raise UnclearError(
            f"No column holds a shaft angle or a time: there is {list_columns(free)}.",
            "angle_column",
        )
    _check_first_is_shaft(layout, unknown, options)
    return unknown[:1]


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
    raise UnclearError(f"The shaft angle could be {list_columns(angles)}.", "angle_column")


def _check_first_is_shaft(
    layout: TableLayout, unknown: Sequence[FileColumn], options: Options
) -> None:
    """With no names, the first column is the shaft. Ask if its numbers speak against that."""
    first = unknown[0]
    values = layout.values(first)
    span = span_of(values)
    swings_beside_another = len(unknown) == 2 and not runs_on(values)
    if len(unknown) > 2 or (swings_beside_another and runs_on(layout.values(unknown[1]))):
        raise UnclearError(f"The shaft angle could be {list_columns(unknown)}.", "angle_column")
    if swings_beside_another and span < HALF_TURN_DEG and _may_be_decimal_commas(layout):
        raise UnclearError(
            "This could be two columns, or one column with decimal commas and no angles.",
            "angle_column",
        )
    if span > MAX_TURN_DEG and not runs_on(values):
        raise UnclearError(
            f"No column holds a shaft angle, as {first.title} goes to and fro.", "angle_column"
        )
    only_counts = numbers_the_rows(layout, first) and counts_rows(values)
    if only_counts and span < HALF_TURN_DEG and not options.angle_unit:
        raise UnclearError(
            f"No column holds a shaft angle: {first.title} seems only to number the rows. If each "
            "is a step of the handwheel, the angle's unit is that step, such as '10 deg'.",
            "angle_unit",
        )


def _may_be_decimal_commas(layout: TableLayout) -> bool:
    after_commas = (cell for row in layout.sample for cell in row[1:])
    return layout.separator == "," and all(cell.strip().isdigit() for cell in after_commas)
