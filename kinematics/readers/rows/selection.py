"""Two columns, line by line: which rows are used, and which are left out and why."""

import re
from dataclasses import dataclass, field

import numpy as np

from kinematics.arrays import Array
from kinematics.errors import quoted
from kinematics.readers.columns.parts import TablePart
from kinematics.readers.layouts.headers import BEGINS_A_NUMBER, MAX_TEXT_LENGTH
from kinematics.readers.layouts.separators import (
    COMMENTS,
    MAX_JUDGED_COLUMNS,
    SPACES,
    cell_at,
    numeric_indices,
)
from kinematics.readers.layouts.table import FileColumn, TableLayout
from kinematics.readers.notation.angles import DEAD_CENTRE, datum
from kinematics.readers.notation.cells import (
    MAX_READING,
    ParsedCell,
    changes_a_number,
    parse_cell,
    parse_with_remark,
    with_decimal_point,
)
from kinematics.readers.notation.measures import ALSO_WORDS, DEGREES, Kind, Unit
from kinematics.readers.notation.number_cells import NumberCell
from kinematics.readers.notation.vocabulary import direction_of, normalise
from kinematics.readers.rows.ledger import RowLedger
from kinematics.readers.rows.marks import mark_columns
from kinematics.readers.rows.regular_lines import quick_reader
from kinematics.readers.sources.lines import DIGIT, SAMPLE_SIZE

WORDS = re.compile(r"[^\W\d_]|[?!*(]")  # what makes a cell a remark
BLANKS = ' \t"\u00a0=_-+─═┼'  # a line of only these is empty, or is ruled
NOT_READ = ("", "-", "–", "—")  # in place of a reading that was not taken
MAX_HEADING_WORDS = 3  # in a line such as "Return pass"; a longer one is a remark
MAX_QUOTED_CELL = 30


@dataclass
class Cells:
    """One column's cells in the rows that are used."""

    # The digits of a text cell, whose mark is not yet decided; or the value of a workbook's number.
    digits: list[str | float] = field(default_factory=list)
    units: dict[int, Unit] = field(default_factory=dict)  # by row, of the cells that have their own
    marks: dict[int, str] = field(default_factory=dict)  # by row: a symbol beside the number
    remarks: dict[int, str] = field(default_factory=dict)  # by row: words after the number

    def add(self, cell: ParsedCell, remark: str = "") -> None:
        """Add the cell of the next row, with any words that follow its number."""
        if cell.mark:
            self.marks[len(self.digits)] = cell.mark
        if remark:
            self.remarks[len(self.digits)] = remark
        if cell.unit:
            self.units[len(self.digits)] = cell.unit
        is_number = isinstance(cell.digits, NumberCell)
        self.digits.append(float(cell.digits) if is_number else cell.digits)

    def numbers(self, grouping: str = "") -> Array:
        """Give the numbers as the file has them. `grouping` groups thousands in the text cells."""
        cells = self.digits
        if grouping:
            cells = [
                with_decimal_point(cell, grouping) if isinstance(cell, str) else cell
                for cell in cells
            ]
        try:  # in most files, `float` takes every cell as it is
            return np.fromiter(map(float, cells), float, len(cells))
        except ValueError:
            return np.array(
                [float(cell.replace(",", ".")) if isinstance(cell, str) else cell for cell in cells]
            )

    def values(self, grouping: str, unit: Unit, written: Unit | None) -> Array:
        """Give the numbers in mm, degrees or seconds, with NaN for any that is too large.

        `unit` stands for the one that the column is `written` in. A cell in another keeps its own.
        """
        numbers = self.numbers(grouping)
        numbers[np.abs(numbers) >= MAX_READING] = np.nan
        scales = np.full(len(numbers), float(unit.scale))
        for row, own_unit in self.foreign(written).items():
            scales[row] = own_unit.scale
        return np.asarray(numbers * scales)

    def foreign(self, written: Unit | None) -> dict[int, Unit]:
        """Give, by row, the units that differ from the one that the column is `written` in."""
        return {row: unit for row, unit in self.units.items() if unit != written}


@dataclass
class Rows:
    """The rows of one part of a table that have both an angle and a reading."""

    shaft: Cells = field(default_factory=Cells)
    gauge: Cells = field(default_factory=Cells)
    places: list[int] = field(default_factory=list)  # their indices among the layout's lines
    back: list[int] = field(default_factory=list)  # the rows that words mark as a return pass
    # The indices of the lines that are blank, and of those with words in place of a row.
    blanks: list[int] = field(default_factory=list)
    headings: list[int] = field(default_factory=list)


def select_rows(
    layout: TableLayout, part: TablePart, units: tuple[Unit, Unit], ledger: RowLedger
) -> Rows:
    """Go through every line of a table. `units` are those of the part's shaft and gauge."""
    return _RowSelector(layout, part, units, ledger).select()


class _UnusableCellError(Exception):
    """A cell that gives no number. The message is the reason for leaving its row out."""


class _RowSelector:
    """One walk through the lines of a table."""

    def __init__(
        self, layout: TableLayout, part: TablePart, units: tuple[Unit, Unit], ledger: RowLedger
    ) -> None:
        self.layout = layout
        self.part = part
        self.shaft_unit, self.gauge_unit = units
        self.ledger = ledger
        self.rows = Rows()
        self.returning = False  # a heading has said that the return pass follows
        self.blanks = BLANKS + layout.separator
        self.number_columns = {column.index for column in layout.columns}
        self.number_columns |= layout.selectors
        self.mark_columns = mark_columns(layout, part)
        # A word after every reading has already been weighed as their unit.
        words_after = {self._word_after_reading(cells) for cells in layout.sample}
        self.usual_word_after = words_after.pop() if len(words_after) == 1 else ""

    def select(self) -> Rows:
        """Take the regular lines at once, and judge each of the others."""
        layout, rows = self.layout, self.rows
        read_quickly = quick_reader(layout, self.part)
        first_quick_line = self._first_quick_line()
        places, shafts, gauges = rows.places, rows.shaft.digits, rows.gauge.digits
        for index, line in enumerate(layout.lines[layout.start :], layout.start):
            if index >= first_quick_line and not self.returning and (cells := read_quickly(line)):
                shaft, gauge = cells
                places.append(index)
                shafts.append(shaft)
                gauges.append(gauge)
            else:
                self._judge_line(index, line)
        return rows

    def _first_quick_line(self) -> int:
        """Give the index from which a regular line needs no further look.

        The first lines are judged in full, so that their words get reported. So are all the lines
        of a table with marks or words of direction, as those may stand in any line.
        """
        if self.mark_columns:
            return len(self.layout.lines)
        for cells in self.layout.sample:
            if any(
                direction_of(cell) for cell in cells[:MAX_JUDGED_COLUMNS] if not parse_cell(cell)
            ):
                return len(self.layout.lines)
        return self.layout.first_line + SAMPLE_SIZE

    def _judge_line(self, index: int, line: str) -> None:
        """Take a line as a row, or leave it out with the reason."""
        part = self.part
        if not line.strip(self.blanks):
            self.rows.blanks.append(index)
            return
        cells = self.layout.cells(line)
        if part.width and not any(
            cell_at(cells, column.index) for column in (part.shaft, part.gauge)
        ):
            return  # this half of the table is shorter than another
        line_number = self.layout.numbers[index]
        try:
            shaft, shaft_remark = _read_cell(cells, part.shaft, self.shaft_unit)
            gauge, gauge_remark = _read_cell(cells, part.gauge, self.gauge_unit)
        except _UnusableCellError as error:
            self._leave_out_other_line(index, cells, reason=str(error))
            return
        if fault := self._fault_in_row(line, cells):
            self.ledger.leave_out(line_number, fault, unreadable=True)
            return
        self._note_words(cells, [shaft_remark, gauge_remark], line_number)
        self.rows.places.append(index)
        self.rows.shaft.add(shaft)
        mark = gauge.mark or " ".join(cell_at(cells, index) for index in self.mark_columns)
        self.rows.gauge.add(
            gauge._replace(mark=mark.strip()), gauge_remark or self._word_after_reading(cells)
        )

    def _leave_out_other_line(self, index: int, cells: list[str], reason: str) -> None:
        """Leave out a line that is no row. It may head a return pass, or another block."""
        text = self.layout.lines[index].strip(self.blanks)
        line_number = self.layout.numbers[index]
        may_be_heading = not numeric_indices(cells) and len(text.split()) <= MAX_HEADING_WORDS
        if may_be_heading and (direction := direction_of(text, anywhere=True)):
            self.returning = direction < 0
        if text.startswith(COMMENTS):
            self.rows.headings.append(index)
            self.ledger.leave_out(line_number, "it is a comment")
            return
        unreadable = self._is_meant_as_reading(text, cells)
        if not unreadable and not parse_cell(cell_at(cells, self.part.shaft.index)):
            self.rows.headings.append(index)
        self.ledger.leave_out(line_number, reason, unreadable)

    def _is_meant_as_reading(self, text: str, cells: list[str]) -> bool:
        """Whether a line is a spoilt row, and neither words nor an angle that was not read."""
        shaft_text = cell_at(cells, self.part.shaft.index)
        gauge_text = cell_at(cells, self.part.gauge.index)
        if parse_cell(shaft_text):
            return gauge_text not in NOT_READ
        if BEGINS_A_NUMBER.match(text[:MAX_TEXT_LENGTH]):
            return True
        return bool(parse_cell(gauge_text) and (not shaft_text or DIGIT.search(shaft_text)))

    def _fault_in_row(self, line: str, cells: list[str]) -> str:
        """Say why a row with both its numbers is not to be trusted, or give ""."""
        if shift := self.layout.describe_shift(cells, self.part.width):
            return f"{quoted(line, MAX_QUOTED_CELL)} {shift}"
        word = self._word_after_reading(cells)
        if word != self.usual_word_after and changes_a_number(word):
            return f"{quoted(word, MAX_QUOTED_CELL)} may change its reading"
        return ""

    def _note_words(self, cells: list[str], remarks: list[str], line_number: int) -> None:
        """Record the remarks of the next row, and whether it belongs to the return pass."""
        other_cells = [
            cell.strip()
            for index, cell in enumerate(cells[:MAX_JUDGED_COLUMNS])
            if index not in self.number_columns
        ]
        direction = sum(map(direction_of, other_cells))
        words = " ".join(filter(None, [*remarks, *other_cells]))
        if any(remarks) or (WORDS.search(words) and not direction):
            self.ledger.remark(line_number, words)
        if direction < 0 or (self.returning and not direction):
            self.rows.back.append(len(self.rows.places))

    def _word_after_reading(self, cells: list[str]) -> str:
        """Give the word after the reading, where spaces have made it a cell of its own, or ""."""
        index = self.part.gauge.index + 1
        if self.layout.separator != SPACES or index >= len(cells):
            return ""
        word = cells[index]
        if parse_cell(word) or word.lower().rstrip(".") in ALSO_WORDS or word == "-":
            return ""
        return word


def _read_cell(cells: list[str], column: FileColumn, unit: Unit) -> tuple[ParsedCell, str]:
    """Give a row's cell in a column, and any remark in it. Raises `_UnusableCellError`."""
    text = cell_at(cells, column.index)
    if not text:
        raise _UnusableCellError(f"column {column.index + 1} is empty")
    cell = parse_cell(text)
    remark = ""
    if not cell and (remarked := parse_with_remark(text)):
        cell, remark = remarked
    if not cell and unit.kind is Kind.ANGLE:
        cell = _dead_centre_itself(text)
    if not cell or cell.second:
        fault = "is not a number"
    elif cell.unit and cell.unit != column.unit and cell.unit.kind is not unit.kind:
        fault = f"is no {unit.kind}"
    else:
        return cell, remark
    place = "" if column.name else f" in column {column.index + 1}"
    raise _UnusableCellError(f"{quoted(text, MAX_QUOTED_CELL)}{place} {fault}")


def _dead_centre_itself(text: str) -> ParsedCell | None:
    """Read "TDC" as 0°, and "BDC" as 180°."""
    centre = DEAD_CENTRE.fullmatch(normalise(text))
    if not centre:
        return None
    centre_deg, direction = datum(centre)
    return None if direction else ParsedCell(str(centre_deg), DEGREES)
