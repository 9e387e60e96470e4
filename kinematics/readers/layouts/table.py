"""Lines as a table: what parts its cells, which columns hold numbers, and the text around it."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import filterfalse

import numpy as np

from kinematics.arrays import Array
from kinematics.errors import InputError, quoted
from kinematics.readers.layouts.headers import LETTER, head_of
from kinematics.readers.notation.cells import PLAIN, number, parse
from kinematics.readers.notation.measures import Unit, unit_in
from kinematics.readers.sources.lines import (
    COMMENTS,
    SAMPLED,
    SEPARATORS,
    SPACES,
    Lines,
    numbered,
    separator_of,
    split,
    with_digits,
)


@dataclass(frozen=True)
class FileColumn:
    index: int
    header: str
    unit: Unit | None  # that of its header, or else that of most of its cells

    @property
    def title(self) -> str:
        number = f"column {self.index + 1}"
        return f"{number} ({quoted(self.header, 40)})" if self.header else number


@dataclass(frozen=True)
class TableLayout:
    lines: list[str]
    separator: str
    start: int  # the first line below the header
    columns: list[FileColumn]  # those that hold numbers
    headers: list[str]  # of every column
    sample: list[list[str]]
    sheets: list[str]
    numbers: Sequence[int] = ()  # of each line in the file
    notes: tuple[str, ...] = ()
    sparse: list[FileColumn] = field(default_factory=list)  # those with a number in only a few rows

    @cached_property
    def top(self) -> list[list[str]]:
        """The first rows, with none skipped."""
        rows = (self.cells(line) for line in self.lines[self.start : self.start + SAMPLED])
        return [cells for cells in rows if numbered(cells)]

    @cached_property
    def prose(self) -> list[str]:
        """The lines above the numbers, and the words among and below them."""
        below = self.lines[self.start :]
        among = (self.cells(line) for line in below[:SAMPLED] + below[SAMPLED:][-20:])
        words = (
            " ".join(cells if len(numbered(cells)) < 2 else filterfalse(parse, cells))
            for cells in among
        )
        lines = [line[:200] for line in (*self.lines[: self.start][-50:], *words)]
        return list(dict.fromkeys(filter(LETTER.search, lines)))

    @property
    def title(self) -> str:
        return " ".join(self.prose)

    def cells(self, line: str) -> list[str]:
        """A hand may slip from one separator to another."""
        if self.separator != SPACES and self.separator not in line:
            # A comma is more likely the decimal mark of a line that lost a cell.
            for other in (split(line, each) for each in SEPARATORS if each != ","):
                if len(numbered(other)) == len(other) == self.columns[-1].index + 1:
                    return other
        return split(line, self.separator)

    def slip(self, cells: Sequence[str], width: int = 0) -> str:
        """Under spaces and commas, a slip shifts the cells without making any of them bad."""
        width = width or self.columns[-1].index + 1
        widest = max(width, self.columns[-1].index + 1, len(self.headers))
        if self.separator in (SPACES, ",") and PLAIN.fullmatch("".join(cells[widest:][:1]).strip()):
            return "has more numbers than the other lines"
        short = self.separator == SPACES and len(cells) < width
        return "has fewer numbers than the other lines" * short

    def texts(self, index: int) -> list[str]:
        return [row[index].strip() if index < len(row) else "" for row in self.sample]

    def values(self, column: FileColumn, rows: Sequence[Sequence[str]] | None = None) -> Array:
        """A column's numbers as they are written, in the sample or in other rows."""
        cells = (parse(cell) for row in rows or self.sample for cell in row[column.index :][:1])
        values = np.array([number(cell.digits) for cell in cells if cell])
        return np.asarray(values[np.isfinite(values)])

    def rewritten(
        self, change: Callable[[list[str]], list[str]], headers: list[str], note: str = ""
    ) -> "TableLayout":
        """The table with each row's cells changed. A slipped row stays one cell, to be left out."""

        def line(text: str) -> str:
            cells = self.cells(text)
            if text.lstrip().startswith(COMMENTS) or self.slip(cells) or not numbered(cells):
                return " ".join(text.split())
            return "\t".join(cell.replace("\t", " ") for cell in change(cells))

        lines = [*self.lines[: self.start], *map(line, self.lines[self.start :])]
        sample = _rows(lines[self.start :], "\t")
        columns, sparse = _columns(sample, headers)
        notes = (*self.notes, note) if note else self.notes
        changed = replace(self, lines=lines, separator="\t", headers=headers, notes=notes)
        return replace(changed, sample=sample, columns=columns, sparse=sparse)


def table_of(lines: Lines) -> TableLayout:
    text = lines.text
    separator = separator_of(with_digits(text))
    usual = _usual(_rows(text, separator))
    start, headers = head_of(text, separator, usual)
    if separator == "," and headers and max(usual) >= len(headers):
        raise InputError(
            f"Line {lines.numbers[min(start, len(text) - 1)]} has {max(usual) + 1} cells under "
            f"{len(headers)} headers, so a comma may either part two cells or be a decimal mark. "
            "Save the file with semicolons."
        )
    sample = _rows(text[start:], separator)
    columns, sparse = _columns(sample, headers)
    about = lines.sheets, lines.numbers, lines.notes
    return TableLayout(text, separator, start, columns, headers, sample, *about, sparse)


def _rows(lines: Sequence[str], separator: str) -> list[list[str]]:
    filled = with_digits(lines)
    rows = (split(line, separator) for line in filled if not line.lstrip().startswith(COMMENTS))
    return [cells for cells in rows if len(numbered(cells)) >= 2]


def _usual(sample: Sequence[Sequence[str]]) -> set[int]:
    counts = Counter(index for cells in sample for index in numbered(cells))
    usual = {index for index, count in counts.items() if count > len(sample) / 2}
    if len(usual) < 2:
        raise InputError(
            "No readings were found. They need two columns of numbers: "
            "the shaft angle (or the time), and the gauge."
        )
    return usual


def _columns(
    sample: Sequence[Sequence[str]], headers: Sequence[str]
) -> tuple[list[FileColumn], list[FileColumn]]:
    usual = _usual(sample)
    counts = Counter(index for cells in sample for index in numbered(cells))
    columns, sparse = list[FileColumn](), list[FileColumn]()
    dates = set[int]()
    for index, count in sorted(counts.items()):
        header = headers[index] if index < len(headers) else ""
        cells = [parse(row[index]) for row in sample if index < len(row)]
        if (
            cells[0]
            and cells[0].second
            and len(set(cells)) == 1
            and len(usual - dates - {index}) > 1
        ):
            dates.add(index)  # a day and a month
            continue
        units = Counter(cell.unit for cell in cells if cell and cell.unit)
        own = units.most_common(1)[0][0] if units.total() > max(count / 2, 1) else None
        # A gauge that was read for only part of the turn still has its column, if it has a header.
        kept = index in usual or (header and count >= 3)
        (columns if kept else sparse).append(FileColumn(index, header, unit_in(header) or own))
    return columns, sparse
