"""An XLSX, XLS or ODS workbook, turned into the lines that pasting its sheet would give.

Unlike pasted lines, these know which of their cells are numbers: see `notation.number_cells`.
"""

import io
import json
import os
import subprocess
import sys
import zipfile
from itertools import pairwise
from typing import TypedDict

from kinematics.errors import InputError, listed, quoted, unknown_name
from kinematics.readers.notation.cells import parse_cell
from kinematics.readers.notation.number_cells import TypedLine
from kinematics.readers.options import (
    MAX_COLUMNS,
    MAX_LINES,
    MAX_UNPACKED_BYTES,
    Answer,
    UnclearError,
    too_many_rows,
)
from kinematics.readers.sources import sheet_process

# The first bytes of a ZIP file, such as XLSX or ODS, and of an XLS file.
PACKED = b"PK\x03\x04"
OLD_OFFICE = b"\xd0\xcf\x11\xe0"
MAX_SECONDS = 120
MAX_SHEETS_NAMED = 10
# The corner of a sheet in which readings are looked for.
SEARCHED_ROWS = 200
SEARCHED_COLUMNS = 50
DAMAGED = "This is a damaged workbook, or a file of another kind. Save the readings as XLSX or CSV."
TOO_WIDE = (
    f"The workbook is damaged, or a sheet spans more than {sheet_process.MAX_CELLS:,} cells or "
    f"{sheet_process.MAX_MEMORY // 2**20} MB, as it does with a stray cell far from the table. "
    "Copy the readings to a new workbook, or save them as XLSX or CSV."
)
REFUSALS = {
    sheet_process.LOCKED: "This workbook is locked by a password. Save a copy with no password.",
    # Calamine gives no other cause for an ODS sheet that is too large.
    sheet_process.DAMAGED: f"{DAMAGED} If it opens, look for a stray cell far from the table.",
}


class WhichSheetError(UnclearError):
    """Several sheets hold numbers. `sheets` are their names."""

    def __init__(self, sheets: list[str]) -> None:
        names = listed(map(quoted, sheets[:MAX_SHEETS_NAMED]), "or")
        answers = [Answer(name, name) for name in sheets]
        super().__init__(f"The readings could be on the sheet {names}.", "sheet", answers=answers)
        self.sheets = sheets


class _EncodedSheet(TypedDict):
    """A sheet as `sheet_process` sends it."""

    lines: list[str]
    runs: list[tuple[int, list[int]]]
    hidden: bool


def sheet_lines(data: bytes, wanted: str) -> tuple[list[str], list[str]]:
    """Give the lines of the sheet with the readings, and the names of all sheets with numbers.

    A hidden sheet counts only if it is the one that is `wanted`.
    """
    every_sheet = _read_sheets(data).items()
    sheets = {name: sheet for name, sheet in every_sheet if name == wanted or not sheet["hidden"]}
    candidates = [name for name, sheet in sheets.items() if _holds_numbers(sheet["lines"])]
    if wanted and wanted not in sheets:
        raise unknown_name("sheet", wanted, sheets)
    if not wanted and len(candidates) > 1:
        raise WhichSheetError(candidates)
    not_empty = [name for name, sheet in sheets.items() if any(sheet["lines"])]
    if not not_empty:
        raise InputError("The workbook is empty, apart from any hidden sheets.")
    chosen = sheets[wanted or (candidates or not_empty)[0]]
    if len(chosen["lines"]) > MAX_LINES:
        raise too_many_rows()
    return _typed_lines(chosen), candidates


def _typed_lines(sheet: _EncodedSheet) -> list[str]:
    """Give each line the columns of its numbers. This is done in place, to spare memory."""
    lines = sheet["lines"]
    for (start, columns), (end, _) in pairwise([*sheet["runs"], (len(lines), [])]):
        number_columns = frozenset(columns)
        if not number_columns:
            continue
        for index in range(start, end):
            line = TypedLine(lines[index])
            line.number_columns = number_columns
            lines[index] = line
    return lines


def _read_sheets(data: bytes) -> dict[str, _EncodedSheet]:
    """Read the sheets whole. If that fails for an XLSX file, try again row by row."""
    is_xlsx = data.startswith(PACKED) and "xl/workbook.xml" in _packed_names(data)
    process = _run_sheet_process(data, "whole")
    if process.returncode and is_xlsx:
        process = _run_sheet_process(data, "streamed")
    if process.returncode:
        raise InputError(REFUSALS.get(process.returncode, TOO_WIDE))
    return dict(json.loads(process.stdout))


def _run_sheet_process(data: bytes, method: str) -> subprocess.CompletedProcess[bytes]:
    arguments = [method, str(MAX_LINES), str(MAX_COLUMNS)]
    try:
        return subprocess.run(
            [sys.executable, "-P", sheet_process.__file__, *arguments],
            input=data,
            capture_output=True,
            timeout=MAX_SECONDS,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},  # each thread reserves memory
        )
    except subprocess.TimeoutExpired as error:
        raise InputError(
            f"Reading the workbook took more than {MAX_SECONDS} s. Save the readings as CSV."
        ) from error


def _packed_names(data: bytes) -> list[str]:
    """Give the names of the files in a ZIP file. Refuse one that is damaged or too large."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = archive.infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
        raise InputError(DAMAGED) from error
    if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"The workbook is larger than {MAX_UNPACKED_BYTES // 2**20} MB when unpacked. "
            "Save the sheet with the readings as CSV."
        )
    return [part.filename for part in parts]


def _holds_numbers(lines: list[str]) -> bool:
    """Whether a sheet has three rows of two numbers, or two rows of six that run across it."""
    rows = [line.split("\t")[:SEARCHED_COLUMNS] for line in lines[:SEARCHED_ROWS]]
    counts = [sum(1 for cell in row if parse_cell(cell)) for row in rows]
    runs_down = sum(count >= 2 for count in counts) >= 3
    runs_across = sum(count >= 6 for count in counts) == 2
    return runs_down or runs_across
