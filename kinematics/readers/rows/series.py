"""The rows of one part of a table as numbers, in degrees or seconds and in mm or degrees."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kinematics.arrays import Array
from kinematics.errors import InputError
from kinematics.limits import MAX_ROWS
from kinematics.readers.columns.choice import counts_revolutions
from kinematics.readers.columns.parts import TablePart
from kinematics.readers.layouts.table import FileColumn, TableLayout
from kinematics.readers.notation.angles import DEAD_CENTRE, datum
from kinematics.readers.notation.cells import (
    FROM_CENTRE,
    MARKS,
    OPPOSITE,
    grouping_mark,
    parse,
    proven_marks,
)
from kinematics.readers.notation.measures import Kind, Unit
from kinematics.readers.notation.vocabulary import normal
from kinematics.readers.options import Options, too_many_rows
from kinematics.readers.rows import dial
from kinematics.readers.rows.selection import Cells, RowLedger, Rows, gather

Mask = NDArray[np.bool_]


class Series(NamedTuple):
    along: Array
    value: Array
    back: Mask  # the rows of a return pass
    counter: FileColumn | None  # of the dial's revolutions, if one was used


def series_of(
    layout: TableLayout,
    part: TablePart,
    units: tuple[Unit, Unit],
    options: Options,
    account: RowLedger,
) -> Series:
    rows = gather(layout, part, units, account)
    if len(rows.places) > MAX_ROWS:
        raise too_many_rows()
    lines = [layout.numbers[at] for at in rows.places]

    def values(cells: Cells, unit: Unit, column: FileColumn) -> Array:
        if options.decimal:
            grouping = OPPOSITE[MARKS[options.decimal]]
        else:
            grouping, note = grouping_mark(cells.digits, lines, _decimal_marks(layout))
            account.notes.append(note)
        return cells.values(grouping, unit, column.unit)

    along, value = (
        values(rows.shaft, units[0], part.shaft),
        values(rows.gauge, units[1], part.gauge),
    )
    counter, rounds = _revolutions(layout, part, rows, along, units[0], options)
    faults = {
        "its number is too large to be a reading": ~np.isfinite(along) | ~np.isfinite(value),
        "it does not say whether it is before or after the dead centre": _sideless(rows, along),
        "its own unit puts it far from the other readings": _far(rows.gauge, part.gauge, value),
        "the dial's revolutions are missing": np.isnan(rounds),
    }
    usable = np.ones(len(value), bool)
    for reason, faulty in faults.items():
        for row in np.flatnonzero(faulty & usable):
            account.leave_out(lines[row], reason)
        usable &= ~faulty
    back = np.full(len(value), part.back)
    back[rows.back] = True
    along, value, back = along[usable], value[usable], back[usable]
    if not len(value):
        return Series(along, value, back, None)
    if counter:
        columns = part.gauge, counter
        value, note = dial.with_revolutions(value, rounds[usable], units[1], columns, options.wrap)
        account.notes.append(note)
    if FROM_CENTRE in rows.shaft.units.values():
        account.notes.append("Angles count from top dead centre, and are negative before it.")
    elif units[0].kind is Kind.ANGLE:
        along = _from_header(along, part.shaft, account)
    return Series(along, value, back, counter)


def in_order(found: list[Series], account: RowLedger) -> Series:
    """As they were read: a return pass comes after the forward pass, and runs the other way."""
    along, value, back = (np.concatenate([each[at] for each in found]) for at in range(3))
    if not len(value):
        first = "".join(f" Line {line}: {why}." for line, why in list(account.reasons.items())[:1])
        raise InputError(f"No row holds both an angle and a reading.{first}")
    there, again = np.flatnonzero(~back), np.flatnonzero(back)
    ways = [np.sign(np.sign(np.diff(along[rows])).sum()) for rows in (there, again)]
    # A word such as "down" in a remark begins no return pass, unless the same angles follow.
    alike = ways[0] == ways[1] != 0 and np.min(along[there]) <= np.median(along[again]) <= np.max(
        along[there]
    )
    order = np.concatenate([there, again[::-1]]) if alike else np.arange(len(value))
    account.notes.append(
        "The return pass is put after the forward pass, in reverse order." * bool(alike)
    )
    return Series(along[order], value[order], back[order], found[0].counter)


def _decimal_marks(layout: TableLayout) -> set[str]:
    texts = (cell for row in layout.sample for cell in row[:50])
    # A time or an angle in minutes gets its point from the reader.
    cells = (cell for text in texts if (cell := parse(text)) and cell.digits.lstrip("+-") in text)
    proven = proven_marks([cell.digits for cell in cells])
    return proven or ({"."} if layout.separator == "," else set())


def _sideless(rows: Rows, along: Array) -> Mask:
    """Among angles before and after a dead centre, a bare one may stand under a ditto."""
    sided = np.zeros(len(along), bool)
    sided[[row for row, unit in rows.shaft.units.items() if unit == FROM_CENTRE]] = True
    return np.asarray(sided.any() & ~sided & ~np.isin(along, (0, 180, -180, 360)))


def _far(cells: Cells, column: FileColumn, value: Array) -> Mask:
    """ "2.90 in" among millimetres is a remark that was cut short, and not 74 mm."""
    odd = np.zeros(len(value), bool)
    odd[list(cells.foreign(column.unit))] = True
    others = value[~odd & np.isfinite(value)]
    if len(others) < 3 * odd.sum() or not odd.any():
        return np.zeros(len(value), bool)
    return np.asarray(odd & (np.abs(value - np.median(others)) > 2 * np.ptp(others)))


def _from_header(along: Array, shaft: FileColumn, account: RowLedger) -> Array:
    datums = {datum(found) for found in DEAD_CENTRE.finditer(normal(shaft.header))}
    zero, way = datums.pop() if len(datums) == 1 else (0, 0)
    if not way or (zero, way) == (0, 1):
        return along
    account.notes.append(
        f"The angles of {shaft.title} are turned into angles after top dead centre."
    )
    return np.asarray(zero + way * along)


def _revolutions(
    layout: TableLayout, part: TablePart, rows: Rows, along: Array, unit: Unit, options: Options
) -> tuple[FileColumn | None, Array]:
    """The column of the dial's small hand, and its count in each row."""
    near = [it for it in (*layout.columns, *layout.sparse) if abs(it.index - part.gauge.index) == 1]
    counter = next((it for it in near if it != part.shaft and counts_revolutions(layout, it)), None)
    if not counter or options.wrap == 0:
        return None, np.zeros(len(along))
    own = gather(layout, part._replace(gauge=counter), (unit, unit), RowLedger())
    counts = dict(zip(own.places, own.gauge.digits, strict=True))
    rounds = np.array([float(counts.get(at, "nan").replace(",", ".")) for at in rows.places])
    # The shaft's own turns change only as its angle starts again.
    changes, starts = np.diff(rounds) != 0, np.diff(along // 360) + (np.diff(along) < 0) != 0
    if not (changes & ~starts).any():
        return None, np.zeros(len(along))
    return counter, rounds
