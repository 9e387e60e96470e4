"""The shaft's angles: found from the time, or checked to be angles at all."""

from collections.abc import Collection

import numpy as np

from kinematics.arrays import Array
from kinematics.errors import quoted
from kinematics.readers.columns.kinds import column_kind
from kinematics.readers.columns.shaft import rival_shaft_columns
from kinematics.readers.columns.sweeps import goes_round, repeats_each_turn, runs_on, sweeps
from kinematics.readers.columns.titles import decimals_of
from kinematics.readers.layouts.separators import cell_at
from kinematics.readers.layouts.table import FileColumn, TableLayout, ask_for_column, list_columns
from kinematics.readers.notation.cells import parse_cell, to_number
from kinematics.readers.notation.measures import DEGREES
from kinematics.readers.notation.vocabulary import SHAFT, normalise
from kinematics.readers.options import AUTO, Options, UnclearError
from kinematics.readers.rows.ledger import RowLedger
from kinematics.readers.rows.selection import MAX_QUOTED_CELL
from kinematics.readers.rows.series import Series
from kinematics.readers.rows.speed import DEG_PER_S_AT_ONE_RPM, find_rpm
from kinematics.readers.sources.lines import SAMPLE_SIZE, take_sample

DAY_S = 86_400
MAX_ELAPSED_S = 1e8  # three years; a later start is a date, such as a Unix time
TWO_TURNS_DEG = 720  # the cycle of a four-stroke engine, over which its cams' lift is listed
# These were chosen by trial.
MAX_STEP_DEG = 120  # a log with longer steps from row to row shows no curve
MAX_TICK_DEG = 10  # the shaft's turn in the last digit of a time that is rounded
MIN_SHARE_ROUNDED = 0.1  # of the steps; fewer long ones are rows that were lost
MAX_DISAGREEMENT_DEG = 1  # between two columns that give the same angles
MIN_TURNS_DIFFERENCE = 0.25  # of the travel, for two turns to differ


def angles_from_time(
    layout: TableLayout, shaft: FileColumn, series: Series, speed: float | str, ledger: RowLedger
) -> tuple[Array, float]:
    """Give the angle of each row in degrees, and the rpm. `speed` is that, or `AUTO` to find it."""
    seconds = series.along
    is_time_of_day = any(":" in text for text in layout.texts(shaft.index))
    if is_time_of_day and seconds.max() < DAY_S:
        seconds = np.unwrap(seconds, period=DAY_S)  # the log may pass midnight
    if (np.diff(seconds) < 0).any():
        ledger.note(f"The time in {shaft.title} runs backwards in places.")

    if isinstance(speed, str):
        rpm = find_rpm(seconds, series.value)
        ledger.note(f"The log repeats itself at {rpm:.5g} rpm.")
    else:
        rpm = speed
    # A time of day counts from the first row, and any other time from its own zero.
    start = seconds[0] if is_time_of_day or seconds[0] > MAX_ELAPSED_S else 0.0
    origin = "the first row" if start else "time 0"
    ledger.note(f"Angles are found from the time, with 0° at {origin}.")
    return (seconds - start) * rpm * DEG_PER_S_AT_ONE_RPM, rpm


def check_times(shaft: FileColumn, series: Series, angle_deg: Array, options: Options) -> None:
    """Ask about times whose unit or rounding is in doubt."""
    if options.angle_unit or options.rpm == AUTO or len(angle_deg) < 3:
        return
    seconds = series.along[:SAMPLE_SIZE]
    step_deg = np.median(np.abs(np.diff(angle_deg[:SAMPLE_SIZE])))
    if not shaft.unit:
        are_whole = not (seconds % 1).any()
        if step_deg > MAX_STEP_DEG or (
            are_whole and not repeats_each_turn(angle_deg, series.value)
        ):
            raise UnclearError(
                f"No unit is given for {shaft.title}. In seconds, the shaft would turn "
                f"{step_deg:,.0f}° from row to row, so the times may be milliseconds.",
                "angle_unit",
            )
    tick_s = 10.0 ** -decimals_of((seconds - seconds[0]).round(6))
    tick_deg = tick_s * abs(options.rpm or 0) * DEG_PER_S_AT_ONE_RPM
    ticks, counts = np.unique(np.rint(np.diff(seconds) / tick_s), return_counts=True)
    is_rounded = len(ticks) == 2 and np.ptp(ticks) == 1
    if is_rounded and tick_deg > MAX_TICK_DEG and counts.min() > MIN_SHARE_ROUNDED * counts.sum():
        raise UnclearError(
            f"The times in {shaft.title} seem to be rounded to {tick_s:g} s, which is "
            f"{tick_deg:.3g}° at this speed. Save them with more decimals. If they are exact, "
            "confirm their unit.",
            "angle_unit",
        )


def check_other_angles(
    layout: TableLayout, series: Series, used: Collection[FileColumn], deg_per_unit: float
) -> None:
    """Ask about an unused column that goes round like the shaft, but gives other angles.

    `series` is one part of the table, and `deg_per_unit` turns its `along` into degrees.
    """
    ((part, places),) = series.places.items()
    if SHAFT.search(normalise(part.shaft.header)):
        return  # the others are the angles of parts that turn
    rivals = []
    for column in rival_shaft_columns(layout, part.shaft, used):
        rows = list(take_sample(range(len(places))))
        cells = [cell_at(layout.cells(layout.lines[places[row]]), column.index) for row in rows]
        numbers = [to_number(cell.digits) if cell else np.nan for cell in map(parse_cell, cells)]
        degrees = np.array(numbers) * (column.unit or DEGREES).scale
        differences = (degrees - series.along[rows] * deg_per_unit + 180) % 360 - 180
        if (np.abs(differences) > MAX_DISAGREEMENT_DEG).any():
            rivals.append(column)
    if rivals:
        columns = sorted([part.shaft, *rivals], key=lambda column: column.index)
        raise ask_for_column(
            f"The shaft angle could come from {list_columns(columns)}, and these do not agree.",
            "angle_column",
            columns,
        )


def check_words_beside_angles(shaft: FileColumn, degrees: Array, ledger: RowLedger) -> None:
    """Ask about angles that turn back, if unknown words may tell their side of a dead centre."""
    most_rows_have_words = len(ledger.remarks) > 1 and ledger.remarked > len(degrees) / 2
    if most_rows_have_words and not goes_round(degrees) and not runs_on(degrees):
        example = quoted(next(iter(ledger.remarks)), MAX_QUOTED_CELL)
        raise UnclearError(
            f"The angles in {shaft.title} turn back, and words such as {example} may tell their "
            "side of a dead centre. If so, write BTDC and ATDC. If not, confirm the column.",
            "angle_column",
        )


def check_angles(
    layout: TableLayout, shaft: FileColumn, series: Series, options: Options, ledger: RowLedger
) -> None:
    """Ask about a column that was taken for the shaft's angle, but does not behave like it."""
    degrees = series.along
    if options.rpm is not None:
        ledger.note(f"The shaft speed is not used, as {shaft.title} holds angles.")

    degrees_are_assumed = not column_kind(shaft) and not options.angle_unit
    if _spans_two_turns(degrees):
        _note_if_turns_differ(degrees, series.value, ledger)
    elif degrees_are_assumed and not repeats_each_turn(degrees, series.value):
        raise UnclearError(
            f"The readings do not repeat after 360 of {shaft.title}, so it could be a time or a "
            "count, and not degrees.",
            "angle_unit",
        )

    if not sweeps(degrees):
        swing = (
            f"{shaft.title} does not cover a whole turn: it goes back and forth between "
            f"{degrees.min():.4g}° and {degrees.max():.4g}°"
        )
        if not options.angle_column:
            message = f"The shaft angle could be {list_columns(layout.columns)}, but {swing}."
            raise ask_for_column(message, "angle_column", layout.columns)
        ledger.note(f"The shaft's {swing}.")


def _spans_two_turns(degrees: Array) -> bool:
    """Whether the angles run from 0° or -360° over just two turns, with their end or without."""
    if len(degrees) < 3 or degrees[0] not in (0, -360):
        return False
    span = degrees[-1] - degrees[0]
    return bool(np.isclose([span, span + degrees[-1] - degrees[-2]], TWO_TURNS_DEG).any())


def _note_if_turns_differ(degrees: Array, value: Array, ledger: RowLedger) -> None:
    order = np.argsort(degrees)
    degrees, value = degrees[order], value[order]
    first_turn = np.linspace(degrees[0], degrees[-1] - 360, 361)
    first, second = (np.interp(first_turn + shift, degrees, value) for shift in (0, 360))
    if np.abs(first - second).max() > MIN_TURNS_DIFFERENCE * np.ptp(value):
        ledger.note(
            "The angles cover two turns, and the two turns differ, as in the lift table of a "
            "four-stroke engine. If the cam turns once in these 720°, give '0.5 deg' as the unit "
            "of the angles."
        )
