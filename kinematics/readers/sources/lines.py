"""A file's bytes as lines of text, and samples of those lines.

A file may have half a million rows, so its form is judged from a sample.
"""

import re
from collections.abc import Sequence
from pathlib import Path
from random import Random
from typing import NamedTuple, TypeVar

from kinematics.errors import InputError
from kinematics.files.text import decode
from kinematics.limits import MAX_BYTES, MAX_ROWS
from kinematics.readers.options import MAX_LINES, MAX_TITLE_ROWS, too_many_rows
from kinematics.readers.sources.workbook import OLD_OFFICE, PACKED, sheet_lines

SAMPLE_SIZE = 200
DIGIT = re.compile(r"\d")
WHOLLY_QUOTED = re.compile(r'"((?:[^"]|"")*)"')
TERMINAL_CODE = re.compile(rb"\x1b\[[\d;]{0,20}[mK]")  # the colours of a serial monitor
# An East Asian keyboard has a wide form of each ASCII sign, at a fixed distance in Unicode.
NARROW_FORMS = {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}
NARROW_FORMS |= {"\N{IDEOGRAPHIC SPACE}": " ", "\N{IDEOGRAPHIC COMMA}": ","}
Row = TypeVar("Row")


class Lines(NamedTuple):
    """The lines of a file, as it was read or as a layout has rewritten it."""

    text: list[str]
    numbers: Sequence[int]  # of each line in the file, from 1, for messages
    sheets: list[str]  # those of a workbook that hold numbers
    notes: tuple[str, ...] = ()  # for the user, on what was decided so far


def file_bytes(file: Path) -> bytes:
    """Read a file, but no more of it than is needed to tell that it is too large."""
    try:
        with file.open("rb") as opened:
            return opened.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}.") from error


def read_lines(data: bytes, sheet: str = "") -> Lines:
    """Turn a text file, or a sheet of a workbook, into lines."""
    if len(data) > MAX_BYTES:
        raise InputError(
            f"The file is larger than {MAX_BYTES // 2**20} MB. Shorten it to a few turns of the "
            "shaft."
        )
    sheets: list[str] = []
    if data.startswith((PACKED, OLD_OFFICE)):
        text, sheets = sheet_lines(data, sheet)
    else:
        text = _text_lines(data)
    max_rows = MAX_ROWS + MAX_TITLE_ROWS
    if len(text) > max_rows and len(list(filter(DIGIT.search, text))) > max_rows:
        raise too_many_rows()
    if _is_wholly_quoted(text):
        # A spreadsheet that took each line for one cell has saved it as one.
        text = list(map(_unquote, text))
    return Lines(text, range(1, len(text) + 1), sheets)


def take_sample(rows: Sequence[Row], count: int = SAMPLE_SIZE) -> Sequence[Row]:
    """Pick rows in order but at uneven steps, as even ones could meet one angle of every turn."""
    if len(rows) <= count:
        return rows
    indices = Random(0).sample(range(len(rows)), count)
    return [rows[index] for index in sorted(indices)]


def sample_with_digits(lines: Sequence[str]) -> Sequence[str]:
    """Pick a sample of the lines with a digit, which may be few among a great many empty ones."""
    with_digits = list(filter(DIGIT.search, take_sample(lines, 5 * SAMPLE_SIZE)))
    if len(with_digits) < SAMPLE_SIZE:
        with_digits = list(filter(DIGIT.search, lines))
    return take_sample(with_digits)


def _is_wholly_quoted(lines: Sequence[str]) -> bool:
    """Whether each line with a digit is one quoted cell, as far as a sample shows."""
    if '"' not in "".join(lines):  # this spares most files the search of every line
        return False
    with_digits = list(filter(DIGIT.search, lines))
    return bool(with_digits) and all(map(WHOLLY_QUOTED.fullmatch, take_sample(with_digits)))


def _unquote(line: str) -> str:
    return line[1:-1].replace('""', '"') if WHOLLY_QUOTED.fullmatch(line) else line


def _text_lines(data: bytes) -> list[str]:
    text = decode(TERMINAL_CODE.sub(b"", data))
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise InputError("The file is empty.")
    if text.count("\n") > MAX_LINES:
        raise too_many_rows()
    text = text.replace("│", "|").replace("║", "|")  # the frames of a DOS program
    for wide, narrow in NARROW_FORMS.items():  # far quicker than `translate`, if there is none
        text = text.replace(wide, narrow)
    return text.split("\n")
