"""The reader's entry points, which take a file through the stages in turn."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from kinematics.arrays import Array
from kinematics.limits import MAX_ROWS
from kinematics.model.channels import Channel
from kinematics.readers.columns.choice import columns_of_channel
from kinematics.readers.columns.parts import parts_of
from kinematics.readers.columns.scales import choose_units
from kinematics.readers.layouts.chain import layout_of
from kinematics.readers.layouts.subsets import keep_only
from kinematics.readers.layouts.table import FileColumn, TableLayout
from kinematics.readers.notation.measures import Kind, Unit
from kinematics.readers.options import Options, UnclearError, check_options, too_many_rows
from kinematics.readers.rows.dial import follow_hand
from kinematics.readers.rows.ledger import RowLedger
from kinematics.readers.rows.omissions import describe_omissions
from kinematics.readers.rows.series import (
    Series,
    check_rows_left_out,
    check_unused_columns,
    join_series,
    read_series,
)
from kinematics.readers.rows.shaft_angles import (
    angles_from_time,
    check_angles,
    check_other_angles,
    check_times,
    check_words_beside_angles,
)
from kinematics.readers.rows.speed import DEG_PER_S_AT_ONE_RPM
from kinematics.readers.understood import Understood

# A travel outside these, in mm, suggests a unit that is a thousand times off.
USUAL_TRAVEL_MM = 0.02, 2000
CONVERTED_ANGLE_DECIMALS = 6  # 0.174532925 rad is meant as 10°


def read(data: bytes, options: Options | None = None, channel: Channel | None = None) -> Understood:
    r"""Read one gauge's readings over the shaft's angle from a text file or a workbook.

    `data` is the content of the file. `options` say what the file does not. `channel` is the
    motion that was measured, if that is known: it helps to find the gauge's column.

    The result has the angles in degrees, the readings in mm or degrees, and the warnings to show.

    >>> readings = read("Winkel [°];Hub [µm]\n0;6310\n10;6190,5\n20;?".encode("cp1252"))
    >>> readings.angle_deg.tolist(), readings.value.round(6).tolist()
    ([0.0, 10.0], [6.31, 6.1905])
    >>> readings.warnings
    ["Line 4 is left out: '?' in column 2 is not a number."]

    A file that cannot be read raises an `InputError`. One that could mean two things raises an
    `UnclearError`, which names the option that decides.

    >>> log = b"Time (s),Lift (mm)\n0,0.4\n0.25,2.9\n0.5,5.3"
    >>> try:
    ...     read(log)
    ... except UnclearError as question:
    ...     print(question.option)
    rpm
    >>> read(log, Options(rpm=60)).angle_deg.tolist()
    [0.0, 90.0, 180.0]
    """
    options = options or Options()
    return interpret(layout_of(data, options.sheet, options.decimal), options, channel)


def interpret(layout: TableLayout, options: Options, channel: Channel | None = None) -> Understood:
    """Do as `read` does, with a table that `layout_of` has already found in the file."""
    check_options(options)
    layout = keep_only(layout, options.only)
    parts = parts_of(layout, options, channel)
    shaft, gauge = parts[0].shaft, parts[0].gauge
    units = choose_units(layout, parts, options, channel)
    shaft_unit, gauge_unit = units.by_part[0]
    speed = _speed_if_timed(shaft, shaft_unit, options)

    ledger = RowLedger(list(layout.notes))
    for choice in (units.shaft, units.gauge):
        ledger.note(choice.note, choice.source)
    part_series = [
        read_series(layout, part, part_units, options, ledger)
        for part, part_units in zip(parts, units.by_part, strict=True)
    ]
    used = {column for part in parts for column in (part.shaft, part.gauge)}
    used |= {series.counter for series in part_series if series.counter}
    _account_for_the_rest(layout, part_series, used, speed, options, ledger)
    series = _join_parts(part_series, units.gauge.unit, gauge, options, ledger)

    if speed is None:
        check_angles(layout, shaft, series, options, ledger)
        angle_deg = series.along
        rpm = None
    else:
        angle_deg, rpm = angles_from_time(layout, shaft, series, speed, ledger)
        check_times(shaft, series, angle_deg, options)
    if shaft_unit.scale != 1:
        angle_deg = angle_deg.round(CONVERTED_ANGLE_DECIMALS)

    _note_odd_travel(series.value, gauge_unit, ledger)
    omissions = describe_omissions(layout, used, _gauge_was_named(gauge, options, channel), ledger)
    return Understood(
        angle_deg=angle_deg,
        value=series.value,
        shaft=shaft,
        gauge=gauge,
        shaft_unit=shaft_unit,
        gauge_unit=gauge_unit,
        left_out=ledger.left_out,
        reasons=dict(sorted(ledger.reasons.items())),
        notes=list(dict.fromkeys([*ledger.notes, *omissions])),  # several parts may give one note
        rpm=rpm,
        parts=parts,
        unused=[column for column in layout.columns if column not in used],
        layout=layout,
        places=dict(series.places),
    )


def interpret_each(
    layout: TableLayout, asked: Sequence[tuple[Options, Channel]]
) -> list[Understood]:
    """Interpret one table for several gauges, each of which must have a column of its own."""
    by_channel: dict[Channel, Understood] = {}
    for options, channel in asked:
        try:
            readings = interpret(layout, options, channel)
        except UnclearError as error:
            if len(asked) == 1:
                raise
            message = f"{channel.label}: {error}"
            raise UnclearError(message, error.option, error.instead, error.answers) from error
        for other_channel, other_readings in by_channel.items():
            if shared := _gauge_columns(readings) & _gauge_columns(other_readings):
                raise UnclearError(
                    f"{other_channel.label} and {channel.label} cannot both be "
                    f"{shared.pop().title}.",
                    "value_column",
                )
        by_channel[channel] = readings
    return list(by_channel.values())


def _speed_if_timed(shaft: FileColumn, unit: Unit, options: Options) -> float | str | None:
    """Give the option `rpm` if the shaft's column is a time, which needs it, and else None."""
    if unit.kind is not Kind.TIME:
        return None
    if options.rpm is None:
        raise UnclearError(
            f"There is no shaft angle, only the time in {shaft.title}, so the shaft's speed "
            "is needed.",
            "rpm",
        )
    return options.rpm


def _account_for_the_rest(
    layout: TableLayout,
    part_series: Sequence[Series],
    used: Collection[FileColumn],
    speed: float | str | None,
    options: Options,
    ledger: RowLedger,
) -> None:
    """Ask about any rows and columns that are not used, and yet could change the result."""
    row_count = sum(len(series.value) for series in part_series)
    check_rows_left_out(layout, row_count, options, ledger)
    if isinstance(speed, str):
        deg_per_unit = math.nan  # the speed is yet to be found
    else:
        deg_per_unit = speed * DEG_PER_S_AT_ONE_RPM if speed else 1.0
    turn = math.inf if math.isnan(deg_per_unit) else 360 / abs(deg_per_unit)
    if speed is None and not options.angle_column:
        (first_part,) = part_series[0].places
        check_words_beside_angles(first_part.shaft, part_series[0].along, ledger)
    for series in part_series:
        check_unused_columns(layout, series, used, turn, ledger)
    if not options.angle_column:
        check_other_angles(layout, part_series[0], used, deg_per_unit)


def _join_parts(
    part_series: list[Series],
    unit: Unit,
    gauge: FileColumn,
    options: Options,
    ledger: RowLedger,
) -> Series:
    """Make one series of all parts, and follow a dial's hand along it."""
    series = join_series(part_series, ledger)
    if len(series.value) > MAX_ROWS:
        raise too_many_rows()
    if series.counter:
        return series
    value, note = follow_hand(series.value, unit, gauge, options.wrap)
    ledger.note(note)
    return series._replace(value=value)


def _note_odd_travel(value: Array, unit: Unit, ledger: RowLedger) -> None:
    travel = np.ptp(value)
    shortest, longest = USUAL_TRAVEL_MM
    if unit.kind is Kind.LENGTH and travel and not shortest < travel < longest:
        ledger.note(f"The readings span {travel:.4g} mm. Check that {unit.name} is their unit.")


def _gauge_was_named(gauge: FileColumn, options: Options, channel: Channel | None) -> bool:
    """Whether the user or the channel picked the gauge, so that other columns do not matter."""
    if options.wrap:
        return False  # beside a dial that wraps, any column may be its small hand
    return bool(options.value_column or (channel and columns_of_channel([gauge], channel)))


def _gauge_columns(readings: Understood) -> set[FileColumn]:
    return {part.gauge for part in readings.parts}
