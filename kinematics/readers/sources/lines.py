"""A file's bytes as lines of text, and a line as cells."""

import csv
import re
from collections.abc import Sequence
from random import Random
from typing import NamedTuple, TypeVar

from kinematics.errors import InputError
from kinematics.files.text import decode
from kinematics.limits import MAX_BYTES, MAX_ROWS
from kinematics.readers.notation import angles
from kinematics.readers.notation.cells import parse
from kinematics.readers.notation.measures import ALSO_WORDS, any_unit_named, unit_named
from kinematics.readers.options import MAX_COLUMNS, MAX_LINES, MAX_TITLE_ROWS, too_many_rows
from kinematics.readers.sources.workbook import OLD_OFFICE, PACKED, sheet_lines

SPACES = " "
# In the order of preference, as a comma may also be a decimal mark.
SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", SPACES: "spaces", ",": "commas"}
COMMENTS = ("#", "%", "//")
LONGEST_LINE = 20_000
SAMPLED = 200
DIGIT = re.compile(r"\d")
WORD = re.compile(r'"[^"]+"(?!\S)|\S+')
WHOLLY_QUOTED = re.compile(r'"((?:[^"]|"")*)"')
NOT_PLAIN = re.compile(r"[^\d\s.,+-]")
# Where spaces part the cells, these stay whole.
PHRASES = re.compile(
    rf"(?<!\S)[+-]?\d+ ?{angles.DEGREE} ?{angles.NUMBER} ?{angles.MINUTE}"
    rf"(?: ?{angles.NUMBER} ?{angles.SECOND}(?=\s+[+-]?\d))?(?!\S)|(?<=\d) ?/ ?(?=[+-]?\d)",
    re.IGNORECASE,
)
ANGLE_CELL = re.compile(
    rf"(?:^\s*|(?<=\s)(?=\d+°? ?\D+ [+-]?\d))\d\S{{0,20}}(?: ?°)? ?"
    rf"{angles.DEAD_CENTRE.pattern}(?=\s)",
    re.IGNORECASE,
)
TERMINAL_CODE = re.compile(rb"\x1b\[[\d;]{0,20}[mK]")  # the colours of a serial monitor
GLUE = "\x00"
Row = TypeVar("Row")


class Lines(NamedTuple):
    text: list[str]
    numbers: Sequence[int]  # of each line in the file, which a stage may have rearranged
    sheets: list[str]
    notes: tuple[str, ...] = ()


def sampled(rows: Sequence[Row], count: int = SAMPLED) -> Sequence[Row]:
    """In order but at uneven steps, as even ones could meet the same angle of every turn."""
    if len(rows) <= count:
        return rows
    return [rows[at] for at in sorted(Random(0).sample(range(len(rows)), count))]


def with_digits(lines: Sequence[str]) -> Sequence[str]:
    """A sample of the lines with a digit, which may be few among a great many empty ones."""
    found = list(filter(DIGIT.search, sampled(lines, 5 * SAMPLED)))
    return sampled(found if len(found) >= SAMPLED else list(filter(DIGIT.search, lines)))


def lines_of(data: bytes, sheet: str = "") -> Lines:
    if len(data) > MAX_BYTES:
        raise InputError(
            f"The file is larger than {MAX_BYTES // 2**20} MB. Keep a few turns of it."
        )
    packed = data.startswith((PACKED, OLD_OFFICE))
    text, sheets = sheet_lines(data, sheet) if packed else (_text_lines(data), [])
    filled = list(filter(DIGIT.search, text))
    if len(filled) > MAX_ROWS + MAX_TITLE_ROWS:
        raise too_many_rows()
    if filled and all(WHOLLY_QUOTED.fullmatch(line) for line in sampled(filled)):
        # A spreadsheet that took each line for one cell has saved it as one.
        text = [it[1:-1].replace('""', '"') if WHOLLY_QUOTED.fullmatch(it) else it for it in text]
    return Lines(text, range(1, len(text) + 1), sheets)


def _text_lines(data: bytes) -> list[str]:
    text = decode(TERMINAL_CODE.sub(b"", data))
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise InputError("The file is empty.")
    if text.count("\n") > MAX_LINES:
        raise too_many_rows()
    return text.replace("│", "|").replace("║", "|").split("\n")


def split(line: str, separator: str) -> list[str]:
    if len(line) > LONGEST_LINE:
        return [line]
    if separator == SPACES:
        return _spaced(line)
    if '"' not in line:
        return line.split(separator)
    # One line at a time, so that an unclosed quote spoils no other.
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def _spaced(line: str) -> list[str]:
    """A unit or a sign that stands alone stays with its number."""
    if len(line) < 2000 and NOT_PLAIN.search(line):
        for phrase in (PHRASES, ANGLE_CELL, angles.DEAD_CENTRE):
            line = phrase.sub(lambda found: GLUE.join(found[0].split()), line)
    quoted = (word.strip('"') or word if word[0] == '"' else word for word in WORD.findall(line))
    words = [word.replace(GLUE, " ") for word in quoted] if line.strip() else []
    cells: list[str] = []
    for word, following in zip(words, [*words[1:], ""], strict=False):
        last = cells[-1] if cells else ""
        unit = last[-1:].isdigit() and not word[-1:].isdigit() and _is_unit(word, following)
        if unit or last in ("-", "+", "−"):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells


def _is_unit(word: str, following: str) -> bool:
    if following[:1].isalpha() and (word.lower().rstrip(".") in ALSO_WORDS or not unit_named(word)):
        return False
    return (word == "%" or not word.startswith(COMMENTS)) and bool(any_unit_named(word))


def numbered(cells: Sequence[str]) -> set[int]:
    return {index for index, cell in enumerate(cells[:MAX_COLUMNS]) if parse(cell)}


def separator_of(lines: Sequence[str]) -> str:
    starts = [line[:1000] for line in lines]
    return max(SEPARATORS, key=lambda each: _merit(starts, each))


def _merit(lines: Sequence[str], separator: str) -> tuple[int, int]:
    """A good separator gives many rows of numbers, and few cells that are half a number."""
    rows = [split(line, separator)[:50] for line in lines]
    good = [cells for cells in rows if len(numbered(cells)) >= 2]
    torn = sum(bool(DIGIT.search(cell)) and not parse(cell) for cells in good for cell in cells)
    if separator == SPACES:
        # Spaces lose empty cells, so they are not taken where another mark parts nearly every line.
        for mark in "\t;|":
            parted = [line for line in lines if mark in line.strip()]
            if len(parted) > 0.9 * len(good) and _merit(parted, mark)[0] > 0.6 * len(good):
                return 0, 0
    return len(good), -torn
