"""Lines as a table: what parts its cells, which columns hold numbers, and the text around it."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import filterfalse

import numpy as np

from kinematics.arrays import Array
from kinematics.errors import InputError, listed, quoted
from kinematics.readers.layouts.headers import HEADER_CHARACTER, MAX_TEXT_LENGTH, find_headers
from kinematics.readers.layouts.separators import (
    SEPARATORS,
    SPACES,
    cell_at,
    find_separator,
    is_comment,
    numeric_indices,
    split_line,
)
from kinematics.readers.notation.cells import PLAIN, ParsedCell, parse_cell, to_number
from kinematics.readers.notation.header_units import header_unit
from kinematics.readers.notation.measures import Unit
from kinematics.readers.notation.number_cells import join_cells
from kinematics.readers.options import Answer, UnclearError
from kinematics.readers.sources.lines import SAMPLE_SIZE, Lines, sample_with_digits

# How many lines above the numbers, and at the end of the file, are searched for words.
MAX_TITLE_LINES = 50
MAX_FOOT_LINES = 20
# A gauge that was read for only part of the turn is still a column, if it has a header.
MIN_NUMBERS_UNDER_HEADER = 3
# In messages.
MAX_QUOTED_HEADER = 40
MAX_COLUMNS_NAMED = 8


@dataclass(frozen=True)
class FileColumn:
    """A column of a file that holds numbers."""

    index: int  # from 0
    header: str
    unit: Unit | None  # that of its header, or else that of most of its cells
    name: str = ""  # for messages, if the user sees no columns

    @property
    def title(self) -> str:
        """What our messages call the column: its number from 1, and its header."""
        if self.name:
            return self.name
        number = f"column {self.index + 1}"
        return f"{number} ({quoted(self.header, MAX_QUOTED_HEADER)})" if self.header else number


def list_columns(columns: Sequence[FileColumn], last: str = "or") -> str:
    """Name columns in a message, with the word `last` before the last of them."""
    titles = [column.title for column in columns[:MAX_COLUMNS_NAMED]]
    if len(columns) > MAX_COLUMNS_NAMED:
        titles.append(f"{len(columns) - MAX_COLUMNS_NAMED} more")
    return listed(titles or ["no other"], last)


def ask_for_column(message: str, option: str, columns: Sequence[FileColumn]) -> UnclearError:
    """Make a question that any of some columns may answer."""
    answers = [Answer(column.title, str(column.index + 1)) for column in columns]
    return UnclearError(message, option, answers=answers)


@dataclass(frozen=True)
class TableLayout:
    """A file as a plain table, before it is known what each column means.

    Only the rows of `sample` and `top` are split into cells. The others stay lines until the
    columns are chosen.
    """

    lines: list[str]  # all of them, with the title and the header
    separator: str
    start: int  # the index of the first line below the header
    columns: list[FileColumn]  # those that hold numbers
    headers: list[str]  # of every column
    sample: list[list[str]]  # rows of numbers from all over the table, in order
    sheets: list[str]  # those of a workbook that hold numbers
    numbers: Sequence[int] = ()  # of each line in the file, from 1
    notes: tuple[str, ...] = ()  # for the user, on what was decided so far
    sparse: list[FileColumn] = field(default_factory=list)  # those with a number in only a few rows
    # The same lines, before any column was joined or split.
    source: Lines = field(default_factory=lambda: Lines([], [], []))
    # The user has said which rows to read: by the cells of these columns, or by their lines.
    selectors: frozenset[int] = frozenset()
    blocks_are_chosen: bool = False
    # By line, what the user calls a row that was typed into a box, such as "90°".
    box_labels: Mapping[int, str] = field(default_factory=dict)

    @cached_property
    def top(self) -> list[list[str]]:
        """The first rows of numbers. Unlike the sample, they follow each other."""
        rows = map(self.cells, self.lines[self.first_line : self.first_line + SAMPLE_SIZE])
        return [cells for cells in rows if numeric_indices(cells)]

    @cached_property
    def first_line(self) -> int:
        """The index of the first line below the header that is not blank."""
        below = range(self.start, len(self.lines))
        return next((index for index in below if self.lines[index]), self.start)

    @cached_property
    def prose(self) -> list[str]:
        """The lines above the numbers, and the words among and below them, each once."""
        texts = self.lines[: self.start][-MAX_TITLE_LINES:]
        body = self.lines[self.first_line :]
        for line in body[:SAMPLE_SIZE] + body[SAMPLE_SIZE:][-MAX_FOOT_LINES:]:
            cells = self.cells(line)
            is_row = len(numeric_indices(cells)) >= 2
            texts.append(" ".join(filterfalse(parse_cell, cells) if is_row else cells))
        starts = [text[:MAX_TEXT_LENGTH] for text in texts]
        return list(dict.fromkeys(filter(HEADER_CHARACTER.search, starts)))

    @property
    def title(self) -> str:
        """All of `prose` as one text, to search for hints such as a unit.

        These are the file's own words. Unlike `FileColumn.title`, it is no name for a message.
        """
        return " ".join(self.prose)

    @property
    def width(self) -> int:
        """How many cells a row has, up to the last column of numbers."""
        return self.columns[-1].index + 1

    def where(self, line_number: int) -> str:
        """Say where a line is, as the user sees it: "on line 6", or for a box "at 90°"."""
        label = self.box_labels.get(line_number)
        return f"at {label}" if label else f"on line {line_number}"

    def cells(self, line: str) -> list[str]:
        """Split a line into cells, also one in which a hand slipped to another separator."""
        if self.separator != SPACES and self.separator not in line:
            for separator in SEPARATORS:
                if separator == ",":  # more likely the decimal mark of a line that lost a cell
                    continue
                cells = split_line(line, separator)
                if len(numeric_indices(cells)) == len(cells) == self.width:
                    return cells
        return split_line(line, self.separator)

    def describe_shift(self, cells: Sequence[str], width: int = 0) -> str:
        """Say how a row's cells are shifted, or give "" if they are not.

        Under spaces and commas, a slip shifts the cells without making any of them bad.
        `width` is how many cells the row needs, if that is fewer than the table has.
        """
        if self.separator not in (SPACES, ","):
            return ""
        width = width or self.width
        widest = max(width, self.width, len(self.headers))
        if PLAIN.fullmatch(cell_at(cells, widest)):
            return "has more numbers than the other lines"
        if self.separator == SPACES and len(cells) < width:
            return "has fewer numbers than the other lines"
        return ""

    def labels(self, index: int, rows: Sequence[Sequence[str]]) -> list[str]:
        """Give a column's cells in some rows. A label that stands only once holds for those below.

        That is how a form has it, where only the first row of each head bears its number.
        """
        texts = [cell_at(cells, index) for cells in rows]
        filled = list(filter(None, texts))
        if texts and texts[0] and len(set(filled)) == len(filled) <= len(texts) / 2:
            for row in range(1, len(texts)):
                texts[row] = texts[row] or texts[row - 1]
        return texts

    def texts(self, index: int) -> list[str]:
        """Give the cells of a column in the sample."""
        return [cell_at(row, index) for row in self.sample]

    def values(self, column: FileColumn, rows: Sequence[Sequence[str]] | None = None) -> Array:
        """Give a column's numbers in the sample, or in other rows, in the unit of the file.

        They serve to judge the column. Any mark is taken as decimal, and bad cells are skipped.
        """
        texts = (row[column.index] for row in rows or self.sample if column.index < len(row))
        values = np.array([to_number(cell.digits) for cell in map(parse_cell, texts) if cell])
        return np.asarray(values[np.isfinite(values)])

    def rewritten(
        self, change: Callable[[list[str]], list[str]], headers: list[str], note: str = ""
    ) -> "TableLayout":
        """Make the table that has `change` applied to each row's cells, with tabs between them."""

        def rewrite(line: str) -> str:
            cells = self.cells(line)
            has_numbers = bool(numeric_indices(cells))
            if is_comment(line) or (has_numbers and self.describe_shift(cells)):
                return " ".join(line.split())  # one cell, so that it is left out later
            changed = change(cells) if has_numbers else cells
            return join_cells(
                [cell.replace("\t", " ") if "\t" in cell else cell for cell in changed]
            )

        lines = [*self.lines[: self.start], *map(rewrite, self.lines[self.start :])]
        sample = _sample_rows(lines[self.start :], "\t")
        columns, sparse = _find_columns(sample, headers)
        return replace(
            self,
            lines=lines,
            separator="\t",
            columns=columns,
            headers=headers,
            sample=sample,
            notes=(*self.notes, note) if note else self.notes,
            sparse=sparse,
        )

    def keeping(self, kept: Sequence[bool], note: str) -> "TableLayout":
        """Make the table in which only the `kept` lines below the header are not blank."""
        lines = [
            line if keep or index < self.start else ""
            for index, (line, keep) in enumerate(zip(self.lines, kept, strict=True))
        ]
        sample = _sample_rows(lines[self.start :], self.separator)
        columns, sparse = _find_columns(sample, self.headers)
        notes = (*self.notes, note)
        return replace(
            self, lines=lines, columns=columns, sample=sample, notes=notes, sparse=sparse
        )


def find_table(lines: Lines) -> TableLayout:
    """Find the separator, the headers and the columns of lines that hold a plain table."""
    text = lines.text
    separator = find_separator(sample_with_digits(text))
    number_columns = _number_columns(_sample_rows(text, separator))
    start, headers = find_headers(text, separator, number_columns)
    width = max(number_columns) + 1
    if separator == "," and headers and width > len(headers):
        raise InputError(
            f"Line {lines.numbers[min(start, len(text) - 1)]} has {width} cells under "
            f"{len(headers)} headers, so a comma may either separate two cells or be a decimal "
            "mark. Save the file with semicolons."
        )
    sample = _sample_rows(text[start:], separator)
    columns, sparse = _find_columns(sample, headers)
    return TableLayout(
        lines=text,
        separator=separator,
        start=start,
        columns=columns,
        headers=headers,
        sample=sample,
        sheets=lines.sheets,
        numbers=lines.numbers,
        notes=lines.notes,
        sparse=sparse,
        source=lines,
    )


def _sample_rows(lines: Sequence[str], separator: str) -> list[list[str]]:
    """Give a sample of the lines with two numbers or more, as cells."""
    sample = filterfalse(is_comment, sample_with_digits(lines))
    rows = (split_line(line, separator) for line in sample)
    return [cells for cells in rows if len(numeric_indices(cells)) >= 2]


def _count_numbers(sample: Sequence[Sequence[str]]) -> Counter[int]:
    return Counter(index for cells in sample for index in numeric_indices(cells))


def _number_columns(sample: Sequence[Sequence[str]]) -> set[int]:
    """Give the indices of the columns with a number in most rows. There must be two."""
    indices = {index for index, count in _count_numbers(sample).items() if count > len(sample) / 2}
    if len(indices) < 2:
        raise InputError(
            "No readings were found. They need two columns of numbers: "
            "the shaft angle (or the time), and the gauge."
        )
    return indices


def _find_columns(
    sample: Sequence[Sequence[str]], headers: Sequence[str]
) -> tuple[list[FileColumn], list[FileColumn]]:
    """Give the columns that hold numbers, and those that hold only a few."""
    number_columns = _number_columns(sample)
    columns: list[FileColumn] = []
    sparse: list[FileColumn] = []
    for index, count in sorted(_count_numbers(sample).items()):
        header = headers[index] if index < len(headers) else ""
        cells = [parse_cell(row[index]) for row in sample if index < len(row)]
        if _is_day_and_month(cells) and len(number_columns - {index}) >= 2:
            number_columns.discard(index)
            continue
        column = FileColumn(index, header, header_unit(header) or _unit_of_most(cells, count))
        if index in number_columns or (header and count >= MIN_NUMBERS_UNDER_HEADER):
            columns.append(column)
        else:
            sparse.append(column)
    return columns, sparse


def _is_day_and_month(cells: Sequence[ParsedCell | None]) -> bool:
    """Whether every cell is the same pair, such as 01/02."""
    return bool(cells[0] and cells[0].second and len(set(cells)) == 1)


def _unit_of_most(cells: Sequence[ParsedCell | None], number_count: int) -> Unit | None:
    """Give the commonest unit of a column's cells, if most of its numbers have a unit."""
    units = Counter(cell.unit for cell in cells if cell and cell.unit)
    if units.total() <= max(number_count / 2, 1):
        return None
    commonest, _ = units.most_common(1)[0]
    return commonest
