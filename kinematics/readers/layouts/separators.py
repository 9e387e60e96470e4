"""What parts the cells of a line, and the splitting of a line into its cells."""

import csv
import re
from collections.abc import Sequence

from kinematics.readers.notation import angles
from kinematics.readers.notation.cells import parse_cell
from kinematics.readers.notation.marks import LONE_MARK
from kinematics.readers.notation.measures import ALSO_WORDS, any_unit_named, unit_named
from kinematics.readers.notation.number_cells import TypedLine, mark_number_cells
from kinematics.readers.options import MAX_COLUMNS
from kinematics.readers.sources.lines import DIGIT

SPACES = " "  # as a separator, it stands for any run of white space
# In the order of preference, as a comma may also be a decimal mark.
SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", SPACES: "spaces", ",": "commas"}
COMMENTS = ("#", "%", "//")
ARROWS = ("→", "←", "↑", "↓", ">", ">>")

# These bound the time that a strange file can take.
MAX_LINE_LENGTH = 20_000  # a longer line is one cell
MAX_PHRASE_LINE_LENGTH = 2000  # a longer line is not searched for phrases
MAX_JUDGED_LENGTH = 1000  # a separator is judged by this much of each line
MAX_JUDGED_COLUMNS = 50  # the form of a table is judged by this many of its columns

# Another separator wins over spaces if it stands in this share of the rows that spaces give,
# and itself gives the second share of them. Both were chosen by trial.
MIN_SHARE_WITH_MARK = 0.9
MIN_SHARE_OF_ROWS = 0.6

WORD = re.compile(r'"[^"]+"(?!\S)|\S+')
NOT_PLAIN = re.compile(r"[^\d\s.,+-]")
# Where spaces part the cells, these stay whole: 45° 30', and 0.40 / 0.43.
PHRASES = re.compile(
    rf"(?<!\S)[+-]?\d+ ?{angles.DEGREE} ?{angles.NUMBER} ?{angles.MINUTE}"
    rf"(?: ?{angles.NUMBER} ?{angles.SECOND}(?=\s+[+-]?\d))?(?!\S)|(?<=\d) ?/ ?(?=[+-]?\d)",
    re.IGNORECASE,
)
# And so does 45° BTDC.
ANGLE_CELL = re.compile(
    rf"(?:^\s*|(?<=\s)(?=\d+°? ?\D+ [+-]?\d))\d\S{{0,20}}(?: ?°)? ?"
    rf"{angles.DEAD_CENTRE.pattern}(?=\s)",
    re.IGNORECASE,
)
GLUE = "\x00"  # stands for a space within a cell, while a line is split at the others


def find_separator(lines: Sequence[str]) -> str:
    """Choose the separator that makes the best table of a sample of lines."""
    starts = [line[:MAX_JUDGED_LENGTH] for line in lines]
    return max(SEPARATORS, key=lambda separator: _score(starts, separator))


def split_line(line: str, separator: str) -> list[str]:
    """Split a line into cells. Those that a workbook stores as numbers are `NumberCell`s.

    >>> split_line('45;"1;5"', ";"), split_line("45° 30'  1.15 mm", SPACES)
    (['45', '1;5'], ["45° 30'", '1.15 mm'])
    """
    if len(line) > MAX_LINE_LENGTH:
        return [line]
    if not isinstance(line, TypedLine):
        return _split_text(line, separator)
    if splits_at_tabs(line, separator):
        return line.cells()
    return mark_number_cells(line, _split_text(line, separator))


def splits_at_tabs(line: str, separator: str) -> bool:
    """Whether the cells of a line are just what stands between its tabs."""
    return separator == "\t" and '"' not in line


def numeric_indices(cells: Sequence[str]) -> set[int]:
    """Give the indices of the cells that hold a number."""
    return {index for index, cell in enumerate(cells[:MAX_COLUMNS]) if parse_cell(cell)}


def cell_at(cells: Sequence[str], index: int) -> str:
    """Give a cell without the spaces around it, or "" if the row ends before it."""
    return cells[index].strip() if 0 <= index < len(cells) else ""


def pad_cells(cells: Sequence[str], width: int) -> list[str]:
    """Add empty cells to a row that has fewer than `width`."""
    return [*cells, *[""] * (width - len(cells))]


def is_comment(line: str) -> bool:
    """Whether a line begins with one of the marks in `COMMENTS`."""
    return line.lstrip().startswith(COMMENTS)


def _split_text(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        return _split_at_spaces(line)
    cells = line.split(separator)
    if '"' not in line or all(cell.strip() == '"' for cell in cells if '"' in cell):
        return cells  # a quote that stands alone is a ditto mark
    # One line at a time, so that an unclosed quote spoils no other.
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def _split_at_spaces(line: str) -> list[str]:
    """Split at spaces, but keep a unit or a sign that stands alone with its number."""
    words = _words(line)
    cells: list[str] = []
    for word, next_word in zip(words, [*words[1:], ""], strict=False):
        previous = cells[-1] if cells else ""
        ends_a_number = previous[-1:].isdigit() and not word[-1:].isdigit()
        is_ditto = word == '"' and len(cells) == 1  # an angle has no inches
        is_closing_mark = not next_word[:1].isdigit() and _is_sign(word)
        is_ending = (
            ends_a_number and not is_ditto and (is_closing_mark or _is_unit(word, next_word))
        )
        follows_sign = previous in ("-", "+", "−") or (word[0].isdigit() and _is_sign(previous))
        if is_ending or follows_sign:
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells


def _is_sign(word: str) -> bool:
    """Whether a word is a mark that belongs to the number after it. An arrow rather parts two."""
    return bool(LONE_MARK.fullmatch(word)) and word not in ARROWS


def _words(line: str) -> list[str]:
    """Give the words of a line. What is in quotes, and a phrase for one angle, count as one."""
    if len(line) < MAX_PHRASE_LINE_LENGTH and NOT_PLAIN.search(line):
        for phrase in (PHRASES, ANGLE_CELL, angles.DEAD_CENTRE):
            line = phrase.sub(lambda match: GLUE.join(match[0].split()), line)
    words = []
    for word in WORD.findall(line):
        if word[0] == '"':
            word = word.strip('"') or word  # a quote alone is the sign for inches
        words.append(word.replace(GLUE, " "))
    return words


def _is_unit(word: str, next_word: str) -> bool:
    """Whether a word after a number is its unit, and not the start of a remark or a comment."""
    if next_word[:1].isalpha() and (word.lower().rstrip(".") in ALSO_WORDS or not unit_named(word)):
        return False
    if word != "%" and word.startswith(COMMENTS):
        return False
    return bool(any_unit_named(word))


def _score(lines: Sequence[str], separator: str) -> tuple[int, int]:
    """Score a separator: first by many rows of numbers, then by few cells that are half of one."""
    rows = [split_line(line, separator)[:MAX_JUDGED_COLUMNS] for line in lines]
    number_rows = [cells for cells in rows if len(numeric_indices(cells)) >= 2]
    if separator == SPACES and _has_better_separator(lines, len(number_rows)):
        return 0, 0
    with_digits = [cell for cells in number_rows for cell in cells if DIGIT.search(cell)]
    torn_cells = [cell for cell in with_digits if not parse_cell(cell)]
    return len(number_rows), -len(torn_cells)


def _has_better_separator(lines: Sequence[str], rows_by_spaces: int) -> bool:
    """Whether another mark parts nearly every line. Spaces would lose the empty cells."""
    for mark in "\t;|":
        with_mark = [line for line in lines if mark in line.strip()]
        if len(with_mark) > MIN_SHARE_WITH_MARK * rows_by_spaces:
            rows_by_mark, _ = _score(with_mark, mark)
            if rows_by_mark > MIN_SHARE_OF_ROWS * rows_by_spaces:
                return True
    return False
