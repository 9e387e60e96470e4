"""The rows of one part of a table as numbers, in degrees or seconds and in mm or degrees."""

from collections.abc import Collection, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kinematics.arrays import Array
from kinematics.errors import InputError
from kinematics.limits import MAX_ROWS
from kinematics.readers.columns.kinds import counts_revolutions
from kinematics.readers.columns.parts import TablePart
from kinematics.readers.layouts.table import FileColumn, TableLayout
from kinematics.readers.notation.angles import DEAD_CENTRE, datum
from kinematics.readers.notation.cells import FROM_CENTRE
from kinematics.readers.notation.measures import Kind, Unit
from kinematics.readers.notation.vocabulary import normalise
from kinematics.readers.options import (
    DECIMAL_MARKS,
    SKIP,
    Answer,
    Options,
    UnclearError,
    too_many_rows,
)
from kinematics.readers.rows.blocks import BlockCheck
from kinematics.readers.rows.decimal_marks import (
    OTHER_MARK,
    decimal_marks_of_file,
    find_grouping_mark,
)
from kinematics.readers.rows.dial import add_revolutions
from kinematics.readers.rows.groups import check_groups
from kinematics.readers.rows.ledger import RowLedger
from kinematics.readers.rows.marks import apply_marks, doubtful_remarks, mark_columns
from kinematics.readers.rows.selection import Cells, Rows, select_rows

Mask = NDArray[np.bool_]

DEAD_CENTRES_DEG = 0, 180, -180, 360
# A cell in a unit of its own is a slip if the others outnumber such cells by this factor, and it
# lies more than this many of their travels from their middle. Both were chosen by trial.
MIN_MAJORITY = 3
MAX_TRAVELS_AWAY = 2
# So many unreadable rows are no slips of the pen, but a way of writing that is not understood.
MANY_ROWS = 3
MANY_ROWS_SHARE = 0.1


class Series(NamedTuple):
    """Readings as numbers. Each array has the shape (rows,)."""

    along: Array  # the shaft's angle in degrees, or the time in seconds
    value: Array  # the gauge, in mm or degrees
    back: Mask  # the rows of a return pass
    counter: FileColumn | None  # of the dial's revolutions, if one was used
    # For each part, the indices of its rows among the layout's lines.
    places: Mapping[TablePart, NDArray[np.int_]] = MappingProxyType({})


def read_series(
    layout: TableLayout,
    part: TablePart,
    units: tuple[Unit, Unit],
    options: Options,
    ledger: RowLedger,
) -> Series:
    """Read one part of a table, in the order of its lines. `units` are its shaft's and gauge's."""
    shaft_unit, gauge_unit = units
    rows = select_rows(layout, part, units, ledger)
    if len(rows.places) > MAX_ROWS:
        raise too_many_rows()
    lines = [layout.numbers[index] for index in rows.places]
    along, value, set_aside = _convert_rows(layout, part, units, rows, lines, options, ledger)
    counter, revolutions = _read_revolutions(layout, part, rows, along, shaft_unit, options)

    faults = {
        "its number is too large to be a reading": ~np.isfinite(along) | ~np.isfinite(value),
        "it does not say whether it is before or after the dead centre": _lacks_side(rows, along),
        "its own unit puts it far from the other readings": _is_far_off(
            rows.gauge, part.gauge, value
        ),
        "the dial's revolutions are missing": np.isnan(revolutions),
    }
    usable = _leave_out(set_aside, faults, lines, ledger)
    places = {part: np.array(rows.places, int)[usable]}
    back = np.full(len(value), part.back)
    back[rows.back] = True
    along, value, back = along[usable], value[usable], back[usable]
    if not len(value):
        return Series(along, value, back, None, places)

    if counter:
        hands = part.gauge, counter
        value, note = add_revolutions(value, revolutions[usable], gauge_unit, hands, options.wrap)
        ledger.note(note)
    if FROM_CENTRE in rows.shaft.units.values():
        ledger.note("Angles count from top dead centre, and are negative before it.")
    elif shaft_unit.kind is Kind.ANGLE:
        along = _count_from_top_dead_centre(along, part.shaft, ledger)
    return Series(along, value, back, counter, places)


def check_unused_columns(
    layout: TableLayout,
    series: Series,
    used: Collection[FileColumn],
    turn: float,
    ledger: RowLedger,
) -> None:
    """Ask if another column groups the rows of one part. `turn` is one turn of its `along`."""
    ((part, places),) = series.places.items()
    accounted = {column.index for column in used} | layout.selectors
    accounted.update(mark_columns(layout, part))
    if len(places):
        check_groups(layout, accounted, places, (series.along, series.value), turn, ledger)


def check_rows_left_out(
    layout: TableLayout, row_count: int, options: Options, ledger: RowLedger
) -> None:
    """Refuse a table that gave no row, and ask before going on without many of its rows."""
    if not row_count:
        message = "No row holds both an angle and a reading."
        if ledger.reasons:
            line, reason = next(iter(ledger.reasons.items()))
            message += f" The first is {layout.where(line)}: {reason}."
        raise InputError(message)
    count = ledger.unreadable
    are_many = count >= MANY_ROWS and count > MANY_ROWS_SHARE * (count + row_count)
    if not are_many or not ledger.first_unreadable or options.bad_rows == SKIP:
        return
    line, reason = ledger.first_unreadable
    raise UnclearError(
        f"Of {count + row_count:,} rows, {count:,} cannot be read. The first is "
        f"{layout.where(line)}: {reason}. Correct them, or go on without them.",
        "bad_rows",
        answers=[Answer(f"Go on without these {count:,} rows", SKIP)],
    )


def join_series(parts: list[Series], ledger: RowLedger) -> Series:
    """Join the parts as they were read: a return pass comes last, and runs the other way."""
    along = np.concatenate([part.along for part in parts])
    value = np.concatenate([part.value for part in parts])
    back = np.concatenate([part.back for part in parts])
    places = {columns: lines for part in parts for columns, lines in part.places.items()}
    forward_rows, back_rows = np.flatnonzero(~back), np.flatnonzero(back)
    if _repeats_the_angles(along[forward_rows], along[back_rows]):
        order = np.concatenate([forward_rows, back_rows[::-1]])
        along, value, back = along[order], value[order], back[order]
        ledger.note("The return pass is put after the forward pass, in reverse order.")
    return Series(along, value, back, parts[0].counter, places)


def _convert_rows(
    layout: TableLayout,
    part: TablePart,
    units: tuple[Unit, Unit],
    rows: Rows,
    lines: list[int],
    options: Options,
    ledger: RowLedger,
) -> tuple[Array, Array, dict[int, str]]:
    """Give the rows' angles or times, their readings, and by row the reason to set any aside."""
    shaft_unit, gauge_unit = units
    grouping = _grouping(layout, rows.shaft, lines, options, ledger)
    along = rows.shaft.values(grouping, shaft_unit, part.shaft.unit)
    grouping = _grouping(layout, rows.gauge, lines, options, ledger)
    value = rows.gauge.values(grouping, gauge_unit, part.gauge.unit)
    if not lines:
        return along, value, {}

    are_bullets = len(rows.shaft.marks) == len(lines) and len(set(rows.shaft.marks.values())) == 1
    shaft_marks = {} if are_bullets else rows.shaft.marks
    along, shaft_skipped = apply_marks(layout, along, shaft_marks, lines, options, ledger)
    set_aside = BlockCheck(layout, part, gauge_unit, rows, (along, value)).set_aside()

    marks = doubtful_remarks(rows.gauge.remarks, len(lines)) | rows.gauge.marks
    marks = {row: mark for row, mark in marks.items() if row not in set_aside}
    value, gauge_skipped = apply_marks(layout, value, marks, lines, options, ledger)
    skipped_rows = np.flatnonzero(shaft_skipped | gauge_skipped).tolist()
    return along, value, set_aside | dict.fromkeys(skipped_rows, "it has a mark")


def _leave_out(
    set_aside: dict[int, str], faults: dict[str, Mask], lines: Sequence[int], ledger: RowLedger
) -> Mask:
    """Record the rows that are no readings, and then the faulty ones. Mark those that remain."""
    usable = np.ones(len(lines), bool)
    for row, reason in set_aside.items():
        ledger.leave_out(lines[row], reason)
        usable[row] = False
    for reason, faulty in faults.items():
        for faulty_row in np.flatnonzero(faulty & usable).tolist():
            ledger.leave_out(lines[faulty_row], reason, unreadable=True)
        usable &= ~faulty
    return usable


def _grouping(
    layout: TableLayout, cells: Cells, lines: Sequence[int], options: Options, ledger: RowLedger
) -> str:
    """Give the mark that groups thousands in a column's text cells, or ""."""
    if options.decimal:
        return OTHER_MARK[DECIMAL_MARKS[options.decimal]]
    mark, note = find_grouping_mark(
        cells.digits, lambda row: layout.where(lines[row]), decimal_marks_of_file(layout)
    )
    ledger.note(note)
    return mark


def _repeats_the_angles(forward: Array, back: Array) -> bool:
    """Whether a return pass is listed like the forward one: the same angles, the same way.

    A word such as "down" in a remark begins no return pass, as other angles follow it.
    """
    forward_way, back_way = (np.sign(np.sign(np.diff(angles)).sum()) for angles in (forward, back))
    if not forward_way or forward_way != back_way:
        return False
    return bool(forward.min() <= np.median(back) <= forward.max())


def _lacks_side(rows: Rows, along: Array) -> Mask:
    """Mark bare angles among those before and after a dead centre. They may stand under a ditto."""
    has_side = np.zeros(len(along), bool)
    has_side[[row for row, unit in rows.shaft.units.items() if unit == FROM_CENTRE]] = True
    return np.asarray(has_side.any() & ~has_side & ~np.isin(along, DEAD_CENTRES_DEG))


def _is_far_off(cells: Cells, column: FileColumn, value: Array) -> Mask:
    """Mark a cell such as "2.90 in" among millimetres: it is a remark cut short, and not 74 mm."""
    has_other_unit = np.zeros(len(value), bool)
    has_other_unit[list(cells.foreign(column.unit))] = True
    others = value[~has_other_unit & np.isfinite(value)]
    if not has_other_unit.any() or len(others) < MIN_MAJORITY * has_other_unit.sum():
        return np.zeros(len(value), bool)
    distance = np.abs(value - np.median(others))
    return np.asarray(has_other_unit & (distance > MAX_TRAVELS_AWAY * np.ptp(others)))


def _count_from_top_dead_centre(along: Array, shaft: FileColumn, ledger: RowLedger) -> Array:
    """Convert the angles under a header such as "Degrees BTDC"."""
    datums = {datum(centre) for centre in DEAD_CENTRE.finditer(normalise(shaft.header))}
    if len(datums) != 1:
        return along
    centre_deg, direction = datums.pop()
    after_top_already = centre_deg == 0 and direction == 1
    if not direction or after_top_already:
        return along
    ledger.note(f"The angles of {shaft.title} are turned into angles after top dead centre.")
    return np.asarray(centre_deg + direction * along)


def _read_revolutions(
    layout: TableLayout, part: TablePart, rows: Rows, along: Array, unit: Unit, options: Options
) -> tuple[FileColumn | None, Array]:
    """Give the column of the dial's small hand and its count in each row, or None and zeros."""
    counters = [
        column
        for column in (*layout.columns, *layout.sparse)
        if abs(column.index - part.gauge.index) == 1
        and column != part.shaft
        and counts_revolutions(layout, column)
    ]
    if not counters or options.wrap == 0:
        return None, np.zeros(len(along))
    counted = select_rows(layout, part._replace(gauge=counters[0]), (unit, unit), RowLedger())
    counts = dict(zip(counted.places, counted.gauge.numbers(), strict=True))
    revolutions = np.array([counts.get(index, np.nan) for index in rows.places])
    # A count of the shaft's own turns changes only as its angle starts again.
    count_changes = np.diff(revolutions) != 0
    turn_starts = np.diff(along // 360) + (np.diff(along) < 0) != 0
    if not (count_changes & ~turn_starts).any():
        return None, np.zeros(len(along))
    return counters[0], revolutions
