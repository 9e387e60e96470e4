"""Where a table's numbers begin, and the headers above them, which may take several lines.

`number_columns` are the indices of the columns that have a number in most rows. A line is judged
by its cells over those columns.
"""

import re
from collections.abc import Sequence
from itertools import zip_longest

from kinematics.errors import InputError
from kinematics.readers.layouts.separators import (
    COMMENTS,
    SPACES,
    is_comment,
    numeric_indices,
    pad_cells,
    split_line,
)
from kinematics.readers.notation.cells import parse_cell
from kinematics.readers.notation.header_units import BRACKETS, header_unit, parse_header
from kinematics.readers.notation.measures import Kind, any_unit_named, is_scale, unit_named
from kinematics.readers.notation.vocabulary import BACK, FORWARD, names_an_axis, normalise
from kinematics.readers.options import MAX_TITLE_ROWS

# A letter, or a sign that can be a header by itself.
HEADER_CHARACTER = re.compile(r"[^\W\d_]|[°\"%#№'′→←↑↓]")
BEGINS_A_NUMBER = re.compile(r"\s*[+-]?[.,]?\d[^a-zA-Z]*$|\s*[+-]?\d[\d.,°]*[\s;,|]+[+-]?\d")
MAX_HEADER_LINES = 4
MAX_LINES_UP_TO_HEADER = 11  # how far above the numbers a header may stand
MAX_TITLE_NUMBER_LINES = 10  # how many lines of numbers a title may have
# These bound the time that patterns take on a strange file.
MAX_TEXT_LENGTH = 200  # of a header, or a line of a title
MAX_AXIS_SEARCH_LENGTH = 300
MAX_HEADER_LINE_LENGTH = 2000


def find_headers(
    lines: Sequence[str], separator: str, number_columns: set[int]
) -> tuple[int, list[str]]:
    """Give the index of the first line of the readings, and the headers, or [] if it has none."""

    def count_numbers(index: int) -> int:
        if is_comment(lines[index]):
            return 0
        return len(numeric_indices(split_line(lines[index], separator)) & number_columns)

    def could_be_a_row(index: int) -> bool:
        return bool(count_numbers(index) or BEGINS_A_NUMBER.match(lines[index][:MAX_TEXT_LENGTH]))

    searched = range(min(len(lines), MAX_TITLE_ROWS))
    rows = [index for index in searched if count_numbers(index) >= 2]
    if not rows:
        raise InputError(f"No readings were found in the first {MAX_TITLE_ROWS:,} lines.")
    # A title may hold numbers too, but then a header follows them within the first third.
    early_rows = rows[: min(MAX_TITLE_NUMBER_LINES, len(rows) // 3 + 1)]
    tables = [
        _headers_above(lines, row, separator, number_columns)
        for row in early_rows
        if row - 1 not in rows
    ]
    headed = [(start, headers) for start, headers in tables if headers]
    # A few settings may stand under names of their own, above the table that names the shaft.
    naming_the_shaft = [table for table in headed if any(map(names_an_axis, table[1]))]
    if headed:
        return (naming_the_shaft or headed)[0]
    # With no header, bad rows at the top belong to the table, so that they are reported.
    start = rows[0]
    while start and could_be_a_row(start - 1):
        start -= 1
    return start, []


def _is_word(cell: str) -> bool:
    return bool(HEADER_CHARACTER.search(cell) and not parse_cell(cell)) or is_scale(cell)


def _is_unit(cell: str) -> bool:
    return bool(any_unit_named(cell)) or is_scale(cell)


def _cells_over(cells: Sequence[str], number_columns: set[int]) -> list[str]:
    return [cells[index] if index < len(cells) else "" for index in sorted(number_columns)]


def _headers_above(
    lines: Sequence[str], first_row: int, separator: str, number_columns: set[int]
) -> tuple[int, list[str]]:
    """Go up from a row to the nearest header. Give the index below it, and its cells."""
    width = max(number_columns) + 1
    for index in reversed(range(max(first_row - MAX_LINES_UP_TO_HEADER, 0), first_row)):
        cells = _split_header(lines[index], separator, width)
        if not cells and names_an_axis(lines[index][:MAX_AXIS_SEARCH_LENGTH]):
            break  # a header that cannot be parted: what stands above it is a title
        over = _cells_over(cells, number_columns)
        words = [cell for cell in over if _is_word(cell)]
        numbers = [cell for cell in over if parse_cell(cell) and cell not in words]
        if len(numbers) >= 2 and len(words) < 2:
            break  # another block of numbers
        # One word will do if it is a unit, or stands right over the gauge alone.
        over_gauge_alone = not over[0] and index == first_row - 1
        one_will_do = words and not numbers and (_is_unit(words[0]) or over_gauge_alone)
        if (len(words) >= 2 or one_will_do) and not _is_title_with_scale(over, words):
            upper_lines = lines[max(index - MAX_HEADER_LINES + 1, 0) : index]
            return index + 1, _with_upper_lines(cells, upper_lines, separator, number_columns)
    return first_row, []


def _is_title_with_scale(over: Sequence[str], words: Sequence[str]) -> bool:
    """Whether a line is a title such as "Gauge 0.01 mm", whose first cell is not the shaft's."""
    if not over[0] or not any(map(is_scale, words)):
        return False
    return not (header_unit(over[0]) or names_an_axis(over[0]))


def _with_upper_lines(
    cells: list[str], upper_lines: Sequence[str], separator: str, number_columns: set[int]
) -> list[str]:
    """Make headers of a header's last line, and of the lines above that belong to it."""
    stack = [cells]
    for line in reversed(upper_lines):
        upper = _split_upper_line(line, separator, max(number_columns) + 1)
        lower = _merge_lines(stack)
        if not _belongs_to_header(
            _cells_over(upper, number_columns), _cells_over(lower, number_columns)
        ):
            break
        stack.insert(0, _spread_over_passes(upper, stack[0]))
    return _merge_lines(stack)


def _split_upper_line(line: str, separator: str, width: int) -> list[str]:
    if separator == SPACES and line.startswith(("   ", "\t")):
        # An indented line has names over the gauges alone, and none over the shaft.
        names = _split_header(line, separator, width - 1)
        if len(names) > 1:
            return ["", *names]
    return _split_header(line, separator, width)


def _belongs_to_header(upper: Sequence[str], lower: Sequence[str]) -> bool:
    """Whether a line is a part of the header under it, and not a title."""
    words = [cell for cell in upper if _is_word(cell)]
    if not words or any(parse_cell(cell) and not _is_word(cell) for cell in upper):
        return False
    if not upper[0]:
        return True  # a title would begin at the left
    if len(words) < 2:
        return False
    if not lower[0]:
        return True
    if re.search(r":\s*\w", upper[0]):
        return False  # "Gauge: No 5"
    units = [cell for cell in lower if cell and _is_unit(cell)]
    lower_lacks_names = len(units) == len(lower) or any(len(cell) > 1 for cell in units)
    return lower_lacks_names or any(map(_adds_a_unit, upper, lower))


def _adds_a_unit(upper_cell: str, lower_cell: str) -> bool:
    """Whether the upper cell clearly gives a unit, which the lower one lacks."""
    if not header_unit(upper_cell) or header_unit(lower_cell):
        return False
    return _is_unit(upper_cell) or bool(re.search(r"[(\[,]", upper_cell))


def _spread_over_passes(upper: list[str], lower: Sequence[str]) -> list[str]:
    """Repeat a name in a merged cell over the second of its two passes."""
    cells = pad_cells(upper, len(lower))
    for index in range(1, len(lower)):
        follows_forward = FORWARD.search(normalise(lower[index - 1]))
        if not cells[index] and follows_forward and BACK.search(normalise(lower[index])):
            cells[index] = cells[index - 1]
    return cells


def _merge_lines(stack: Sequence[Sequence[str]]) -> list[str]:
    """Join each column's lines into one header, which ends in its unit."""
    ends_in_units = all(_is_unit(cell) for cell in stack[-1] if cell)
    headers = []
    for column in zip_longest(*stack, fillvalue=""):
        cells = [cell for cell in column if cell]
        cells.sort(key=lambda cell: (_is_unit(cell), bool(header_unit(cell))))
        if ends_in_units or len(set(cells)) > 1:
            cells = [f"({cell.strip('()[]')})" if _is_unit(cell) else cell for cell in cells]
        headers.append(" ".join(cells))
    return headers


def _split_header(line: str, separator: str, width: int) -> list[str]:
    """Split a line into headers. Under spaces, give [] unless some way gives `width` of them."""
    hash_heads_row_numbers = line.startswith(f"#{separator}") and separator != SPACES
    if is_comment(line) and not hash_heads_row_numbers:
        line = line.lstrip("#%/ ")
    lacks_tabs = separator == "\t" and "\t" not in line
    if separator != SPACES and not lacks_tabs:
        return [" ".join(cell.split())[:MAX_TEXT_LENGTH] for cell in split_line(line, separator)]

    line = line.strip()[:MAX_HEADER_LINE_LENGTH]
    words = split_line(line, SPACES)
    columns = re.split(r"\s{2,}", line)
    if not lacks_tabs and len(columns) > width and _are_names(columns):
        return [cell[:MAX_TEXT_LENGTH] for cell in columns]  # the last ones head columns of words
    # Under tabs, a line without any is a title, unless it clearly begins with the shaft.
    groupings = [] if lacks_tabs else _groupings(line, words)
    for cells in (*groupings, _group_shaft_and_rest(words)):
        headers = [cell[:MAX_TEXT_LENGTH] for cell in cells if not cell.startswith(COMMENTS)]
        if len(headers) == width:
            return headers
    return []


def _are_names(cells: Sequence[str]) -> bool:
    """Whether cells are whole headers, of which one names the shaft, and none is only a unit."""
    return any(map(names_an_axis, cells)) and not any(map(_is_unit, cells))


def _groupings(line: str, words: list[str]) -> list[list[str]]:
    """Give the ways to group the words of a line into headers, the surest first."""
    groupings = [
        re.split(r"\s*\t\s*", line),
        re.split(r"\s{2,}", line),
        _group_up_to_units(words),
        _group_with_brackets(words),
        words,
    ]
    if names_an_axis(line):
        groupings.append(_group_by_capitals(words))
    return groupings


def _group_up_to_units(words: Sequence[str]) -> list[str]:
    """End a header after each unit: "shaft deg | dial mm"."""
    cells = [""]
    for word, next_word in zip(words, [*words[1:], ""], strict=False):
        cells[-1] = f"{cells[-1]} {word}".strip()
        if next_word and parse_header(word).whole and not unit_named(next_word):
            cells.append("")
    return cells


def _group_with_brackets(words: Sequence[str]) -> list[str]:
    """Join brackets to the word before them: "shaft | dial (left)"."""
    cells: list[str] = []
    for word in words:
        if cells and BRACKETS.fullmatch(word):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells


def _group_by_capitals(words: Sequence[str]) -> list[str]:
    """Begin a header at each capital: "Shaft angle | Needle bar"."""
    cells: list[str] = []
    for word in words:
        previous = normalise(cells[-1]) if cells else ""
        follows_direction = FORWARD.fullmatch(previous) or BACK.fullmatch(previous)
        if cells and (follows_direction or not word[0].isupper() or _is_unit(word)):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells


def _group_shaft_and_rest(words: Sequence[str]) -> list[str]:
    """Make one header of the first words that speak of the shaft, and one of all the rest."""

    def speaks_of_shaft(word: str) -> bool:
        unit = unit_named(word.strip(","))
        return unit.kind is not Kind.LENGTH if unit else names_an_axis(word)

    count = next((index for index, word in enumerate(words) if not speaks_of_shaft(word)), 0)
    return [" ".join(words[:count]), " ".join(words[count:])] if count else []
