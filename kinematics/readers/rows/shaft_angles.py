"""The shaft's angles: found from the time, or checked to be angles at all."""

import numpy as np

from kinematics.arrays import Array
from kinematics.errors import quoted
from kinematics.readers.columns.kinds import column_kind
from kinematics.readers.columns.sweeps import goes_round, repeats_each_turn, sweeps
from kinematics.readers.layouts.table import FileColumn, TableLayout
from kinematics.readers.options import Options, UnclearError
from kinematics.readers.rows.ledger import RowLedger
from kinematics.readers.rows.selection import MAX_QUOTED_CELL
from kinematics.readers.rows.series import Series
from kinematics.readers.rows.speed import DEG_PER_S_AT_ONE_RPM, find_rpm

DAY_S = 86_400
MAX_ELAPSED_S = 1e8  # three years; a later start is a date, such as a Unix time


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


def check_angles(shaft: FileColumn, series: Series, options: Options, ledger: RowLedger) -> None:
    """Ask about a column that was taken for the shaft's angle, but does not behave like it."""
    degrees = series.along
    if options.rpm is not None:
        ledger.note(f"The shaft speed is not used, as {shaft.title} holds angles.")

    most_rows_have_words = len(ledger.remarks) > 1 and ledger.remarked > len(degrees) / 2
    if most_rows_have_words and not goes_round(degrees) and not options.angle_column:
        example = quoted(next(iter(ledger.remarks)), MAX_QUOTED_CELL)
        raise UnclearError(
            f"The angles in {shaft.title} turn back, and words such as {example} may tell their "
            "side of a dead centre. If so, write BTDC and ATDC. If not, confirm the column.",
            "angle_column",
        )

    degrees_are_assumed = not column_kind(shaft) and not options.angle_unit
    if degrees_are_assumed and not repeats_each_turn(degrees, series.value):
        raise UnclearError(
            f"The readings do not repeat after 360 of {shaft.title}, so it could be a time or a "
            "count, and not degrees.",
            "angle_unit",
        )

    if not sweeps(degrees):
        swing = (
            f"{shaft.title} does not sweep the turn: it goes to and fro between "
            f"{degrees.min():.4g}° and {degrees.max():.4g}°"
        )
        if not options.angle_column:
            raise UnclearError(f"No column holds a shaft angle, as {swing}.", "angle_column")
        ledger.note(f"The shaft's {swing}.")
