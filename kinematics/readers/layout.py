"""How a file is laid out: what separates its cells, where its numbers begin, and their headers."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

from kinematics.errors import InputError, quoted
from kinematics.files.text import decode
from kinematics.limits import MOST_BYTES, MOST_ROWS
from kinematics.readers.cells import parse
from kinematics.readers.measures import BRACKETS, Unit, unit_in, unit_named
from kinematics.readers.options import (
    MOST_COLUMNS,
    MOST_LINES,
    MOST_TITLE_ROWS,
    too_many_rows,
)
from kinematics.readers.workbook import sheet_lines

SPACES = " "
# In the order of preference, as a comma may also be a decimal mark.
SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", SPACES: "spaces", ",": "commas"}
COMMENTS = ("#", "%", "//")
LONGEST_LINE = 20_000
SAMPLED = 100
DIGIT = re.compile(r"\d")
LETTER = re.compile(r"[^\W\d_]|[°\"]")
WORD = re.compile(r'"[^"]+"(?!\S)|\S+')
WHOLLY_QUOTED = re.compile(r'"((?:[^"]|"")*)"')


@dataclass(frozen=True)
class Column:
    index: int
    header: str
    unit: Unit | None  # that of its header, or else that of its cells

    @property
    def title(self) -> str:
        number = f"column {self.index + 1}"
        return f"{number} ({quoted(self.header, 40)})" if self.header else number


@dataclass(frozen=True)
class Layout:
    lines: list[str]
    separator: str
    start: int  # the first line below the header
    columns: list[Column]  # those that hold numbers
    headers: list[str]  # of every column
    sample: list[list[str]]
    sheets: list[str]

    @cached_property
    def title(self) -> str:
        """All that stands above the numbers."""
        return " ".join(line[:200] for line in self.lines[: self.start][-50:])


def split(line: str, separator: str) -> list[str]:
    if len(line) > LONGEST_LINE:
        return [line]
    if '"' not in line:
        return _words(line.split()) if separator == SPACES else line.split(separator)
    if separator == SPACES:
        return _words([word.strip('"') if word[0] == '"' else word for word in WORD.findall(line)])
    # One line at a time, so that an unclosed quote spoils no other.
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def _words(words: list[str]) -> list[str]:
    """A unit or a sign that stands alone stays with its number."""
    cells: list[str] = []
    for word in words:
        unit = cells and not word[-1:].isdigit() and cells[-1][-1:].isdigit() and unit_named(word)
        if unit or (cells and cells[-1] in ("-", "+", "−")):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells


def numbered(cells: Sequence[str]) -> set[int]:
    return {index for index, cell in enumerate(cells[:MOST_COLUMNS]) if parse(cell)}


def layout_of(data: bytes, sheet: str = "") -> Layout:
    lines, sheets = _lines(data, sheet)
    filled = [line for line in lines if DIGIT.search(line)]
    if len(filled) > MOST_ROWS + MOST_TITLE_ROWS:
        raise too_many_rows()
    sampled = filled[:: max(1, len(filled) // SAMPLED)]
    if sampled and all(WHOLLY_QUOTED.fullmatch(line) for line in sampled):
        # A spreadsheet that took each line for one cell has saved it as one.
        lines, sampled = _unquoted(lines), _unquoted(sampled)
    separator = max(SEPARATORS, key=lambda each: _merit(sampled, each))
    rows = (split(line, separator) for line in sampled)
    sample = [cells for cells in rows if len(numbered(cells)) >= 2]
    counts = Counter(index for cells in sample for index in numbered(cells))
    usual = {index for index, count in counts.items() if count > len(sample) / 2}
    if len(usual) < 2:
        raise InputError(
            "No readings were found. They need two columns of numbers: "
            "the shaft angle (or the time), and the gauge."
        )
    if len(sample) <= 3 and len(usual) > 2 * len(sample) + 3 and _runs_across(sample[0]):
        raise InputError("The readings run across the page. Put them in columns, one to a row.")
    start, headers = _head(lines, separator, usual)
    if separator == "," and headers and max(usual) >= len(headers):
        raise InputError(
            f"Line {start + 1} has {max(usual) + 1} cells under {len(headers)} headers, so a "
            "comma may either part two cells or be a decimal mark. Save the file with semicolons."
        )
    # A gauge that was read for only part of the turn still has its column, if it has a header.
    named = {index for index in counts if index < len(headers) and headers[index]}
    kept = usual | {index for index in named if counts[index] >= 3}
    columns = [_column(index, headers, sample) for index in sorted(kept)]
    return Layout(lines, separator, start, columns, headers, sample, sheets)


def _lines(data: bytes, sheet: str) -> tuple[list[str], list[str]]:
    if len(data) > MOST_BYTES:
        raise InputError(
            f"The file is larger than {MOST_BYTES // 2**20} MB. Keep a few turns of it."
        )
    if data.startswith(b"PK\x03\x04"):
        return sheet_lines(data, sheet)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("This is an old or locked Office file. Save it as XLSX or CSV.")
    text = decode(data).replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise InputError("The file is empty.")
    if text.count("\n") > MOST_LINES:
        raise too_many_rows()
    return text.split("\n"), []


def _unquoted(lines: Sequence[str]) -> list[str]:
    return [
        line[1:-1].replace('""', '"') if WHOLLY_QUOTED.fullmatch(line) else line for line in lines
    ]


def _merit(lines: Sequence[str], separator: str) -> tuple[int, int]:
    """A good separator gives many rows of numbers, and few cells that are half a number."""
    rows = [split(line, separator)[:50] for line in lines]
    good = [cells for cells in rows if len(numbered(cells)) >= 2]
    torn = sum(bool(DIGIT.search(cell)) and not parse(cell) for cells in good for cell in cells)
    if separator == SPACES:
        # Spaces lose empty cells, so they are not taken where tabs part nearly every line.
        tabbed = sum("\t" in line.strip() for line in lines)
        if tabbed > 0.9 * len(good) and _merit(lines, "\t")[0] > 0.9 * len(good):
            return 0, 0
    return len(good), -torn


def _runs_across(cells: Sequence[str]) -> bool:
    found = (parse(cell) for cell in cells)
    values = [float(cell.digits.replace(",", ".")) for cell in found if cell]
    return values == sorted(set(values))


def _head(lines: Sequence[str], separator: str, usual: set[int]) -> tuple[int, list[str]]:
    """The first line of the readings, and the headers above it."""

    def numbers(at: int) -> int:
        comment = lines[at].lstrip().startswith(COMMENTS)
        return 0 if comment else len(numbered(split(lines[at], separator)) & usual)

    full = [at for at in range(min(len(lines), MOST_TITLE_ROWS)) if numbers(at) >= 2]
    if not full:
        raise InputError(f"No readings were found in the first {MOST_TITLE_ROWS:,} lines.")
    # A title block may hold numbers too, but then a header follows them.
    firsts = [at for at in full[: min(10, len(full) // 3 + 1)] if at - 1 not in full]
    found = [(at, *_headers_above(lines, at, separator, usual)) for at in firsts]
    _, start, headers = next((each for each in found if each[2]), found[0])
    if not headers:
        start = full[0]
        while start and numbers(start - 1):
            start -= 1
    return start, headers


def _headers_above(
    lines: Sequence[str], first: int, separator: str, usual: set[int]
) -> tuple[int, list[str]]:
    """Names and units may stand on two lines."""
    start, headers = first, list[str]()
    for at in range(first - 1, max(first - 12, -1), -1):
        cells = _header_cells(lines[at], separator, max(usual) + 1)
        over = [cells[index] for index in usual if index < len(cells)]
        words = [cell for cell in over if LETTER.search(cell) and not parse(cell)]
        units_only = bool(words) and all(map(unit_named, words))
        if len(numbered(over)) >= 2 and len(words) < 2:
            break
        if len(words) < 2 and not (units_only and not numbered(over)):
            continue
        if headers:
            both = zip_longest(cells, headers, fillvalue="")
            return start, [
                f"{name} ({unit.strip('()[]')})" if unit else name for name, unit in both
            ]
        start, headers = at + 1, cells
        if not any(unit_named(word) for word in words) or any(len(w) > 12 for w in words):
            break
        if not units_only and any(unit_in(word) and not unit_named(word) for word in words):
            break
    if all(unit_named(header) for header in headers if header):
        headers = [f"({header.strip('()[]')})" if header else "" for header in headers]
    return start, headers


def _header_cells(line: str, separator: str, width: int) -> list[str]:
    line = line.lstrip("#%/ ") if line.lstrip().startswith(COMMENTS) else line
    if separator != SPACES:
        return [" ".join(cell.split())[:200] for cell in split(line, separator)]
    line = line.strip()[:2000]
    words = split(line, SPACES)
    to_units, to_brackets = [""], list[str]()
    for word, following in zip(words, [*words[1:], ""], strict=False):
        to_units[-1] = f"{to_units[-1]} {word}".strip()
        if following and unit_in(word) and not unit_named(following):
            to_units.append("")
        if to_brackets and BRACKETS.fullmatch(word):
            to_brackets[-1] += f" {word}"
        else:
            to_brackets.append(word)
    ways = (re.split(r"\s*\t\s*", line), re.split(r"\s{2,}", line), to_units, to_brackets, words)
    for cells in ways:
        named = [cell[:200] for cell in cells if not cell.startswith(COMMENTS)]
        if len(named) == width:
            return named
    return []


def _column(index: int, headers: Sequence[str], sample: Sequence[Sequence[str]]) -> Column:
    header = headers[index] if index < len(headers) else ""
    cells = (parse(row[index]) for row in sample if index < len(row))
    units = Counter(cell.unit for cell in cells if cell and cell.unit)
    return Column(index, header, unit_in(header) or next(iter(units), None))
