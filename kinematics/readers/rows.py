"""The two chosen columns, row by row: what is used, and what is left out and why."""

import re
from dataclasses import dataclass, field

import numpy as np

from kinematics.arrays import Array
from kinematics.errors import InputError, quoted
from kinematics.limits import MOST_ROWS
from kinematics.readers.cells import PLAIN, Cell, number, parse
from kinematics.readers.layout import COMMENTS, SPACES, Column, Layout, split
from kinematics.readers.measures import Unit, unit_in
from kinematics.readers.options import too_many_rows

MOST_REASONS = 200


@dataclass
class Cells:
    """One column's numbers, still as text, and the units of those that have their own."""

    digits: list[str] = field(default_factory=list)
    units: dict[int, Unit] = field(default_factory=dict)  # by row

    def add(self, cell: Cell) -> None:
        if cell.unit:
            self.units[len(self.digits)] = cell.unit
        self.digits.append(cell.digits)

    def values(self, grouping: str, unit: Unit, forced: bool) -> Array:
        """In mm, degrees or seconds. A forced unit replaces the cells' own, unless these differ."""
        values = np.array([number(digits, grouping) for digits in self.digits])
        scales = np.full(len(values), float(unit.scale))
        if not forced or len(set(self.units.values())) > 1:
            scales[list(self.units)] = [own.scale for own in self.units.values()]
        return np.asarray(values * scales)


@dataclass
class Rows:
    shaft: Cells = field(default_factory=Cells)
    gauge: Cells = field(default_factory=Cells)
    lines: list[int] = field(default_factory=list)
    reasons: dict[int, str] = field(default_factory=dict)  # by line, for the first rows left out
    left_out: int = 0

    def leave_out(self, line: int, reason: str) -> None:
        self.left_out += 1
        if len(self.reasons) < MOST_REASONS:
            self.reasons[line] = reason


def gather(layout: Layout, shaft: Column, gauge: Column, units: tuple[Unit, Unit]) -> Rows:
    rows = Rows()
    separator, width = layout.separator, layout.columns[-1].index + 1
    # Under these two, a slip of the finger shifts the cells without making any of them bad.
    loose = separator in (SPACES, ",")
    widest = max(width, len(layout.headers))
    blank = f' \t"\u00a0=_-{separator}'  # a ruled line too
    # A bare number has the column's unit anyway, so a cell that ends in it needs no record.
    endings = [_ending(layout, shaft, units[0]), _ending(layout, gauge, units[1])]
    regular = _regular_line(layout, shaft, gauge, endings).fullmatch
    for line, text in enumerate(layout.lines[layout.start :], layout.start + 1):
        # Nearly every line of a long file is regular, and this takes it at a fraction of the cost.
        if match := regular(text):
            rows.lines.append(line)
            rows.shaft.digits.append(match["shaft"])
            rows.gauge.digits.append(match["gauge"])
            continue
        bare = text.strip(blank)
        if not bare:
            continue
        cells = split(text, separator)
        first, second = _cell(cells, shaft, units[0]), _cell(cells, gauge, units[1])
        if isinstance(first, str) or isinstance(second, str):
            _refuse_second_table(cells, gauge, units[1], line)
            reason = first if isinstance(first, str) else str(second)
            rows.leave_out(line, "it is a comment" if bare.startswith(COMMENTS) else reason)
        elif loose and len(cells) > widest and PLAIN.fullmatch(cells[widest].strip()):
            rows.leave_out(line, f"{quoted(text, 30)} has more numbers than the other lines")
        elif separator == SPACES and len(cells) < width:
            rows.leave_out(line, f"{quoted(text, 30)} has fewer numbers than the other lines")
        else:
            rows.lines.append(line)
            rows.shaft.add(first)
            rows.gauge.add(second)
    if len(rows.lines) > MOST_ROWS:
        raise too_many_rows()
    return rows


def _ending(layout: Layout, column: Column, unit: Unit) -> str:
    """The unit that the column's cells are seen to end in, as it is written there."""
    row = layout.sample[len(layout.sample) // 2]
    text = row[column.index].strip() if column.index < len(row) else ""
    cell = parse(text)
    return text.lstrip("+-0123456789.,") if cell and cell.unit == unit and ":" not in text else ""


def _regular_line(
    layout: Layout, shaft: Column, gauge: Column, endings: list[str]
) -> re.Pattern[str]:
    """A line of the usual width, whose two cells are plain numbers with the usual ending."""
    separator = re.escape(layout.separator)
    marks = "." if layout.separator == "," else ".,"
    bare = rf"[+-]?\d{{1,20}}(?:[{marks}]\d{{1,20}})?(?:[eE][+-]?\d{{1,3}})?"
    spaced = layout.separator == SPACES
    cells = [bare if spaced else f'(?:[^"{separator}]*|"[^"]*")'] * (layout.columns[-1].index + 1)
    for name, column, ending in zip(("shaft", "gauge"), (shaft, gauge), endings, strict=True):
        cells[column.index] = (
            f'(?P<{name}_quote>"?)(?P<{name}>{bare}){re.escape(ending)}(?P={name}_quote)'
        )
    between = r"[ \t]+" if spaced else f"{separator} *+"
    return re.compile(f" *+{between.join(cells)}[ {separator}]*", re.ASCII)


def _cell(cells: list[str], column: Column, unit: Unit) -> Cell | str:
    """The cell, or why it cannot be used."""
    text = cells[column.index] if column.index < len(cells) else ""
    cell = parse(text)
    if cell is None:
        where = f"column {column.index + 1}"
        return (
            f"{quoted(text, 30)} in {where} is not a number"
            if text.strip()
            else f"{where} is empty"
        )
    if cell.unit and cell.unit.kind is not unit.kind:
        return f"{quoted(text, 30)} in column {column.index + 1} is no {unit.kind}"
    return cell


def _refuse_second_table(cells: list[str], gauge: Column, unit: Unit, line: int) -> None:
    text = cells[gauge.index][:200] if gauge.index < len(cells) else ""
    if text[:1].isalpha() and not parse(cells[0]):
        other = unit_in(text)
        if other and other.kind is unit.kind and other not in (unit, gauge.unit):
            raise InputError(
                f"A second table begins on line {line}, in {other.name} where the first is in "
                f"{unit.name}. Keep one table to a file."
            )
