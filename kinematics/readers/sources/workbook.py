"""An XLSX, XLS or ODS workbook, turned into the lines that pasting its sheet would give."""

import io
import json
import os
import subprocess
import sys
import zipfile

from kinematics.errors import InputError, listed, quoted, unknown_name
from kinematics.readers.notation.cells import parse
from kinematics.readers.options import (
    MAX_COLUMNS,
    MAX_LINES,
    MAX_UNPACKED_BYTES,
    UnclearError,
    too_many_rows,
)
from kinematics.readers.sources import sheet_process

PACKED, OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
MAX_SECONDS = 120
DAMAGED = "This is a damaged workbook, or a file of another kind. Save the readings as XLSX or CSV."
TOO_WIDE = (
    f"The workbook is damaged, or a sheet spans more than {sheet_process.MAX_CELLS:,} cells or "
    f"{sheet_process.MAX_MEMORY // 2**20} MB, as it does with a stray cell far from the table. "
    "Copy the readings to a new workbook, or save them as XLSX or CSV."
)
REFUSALS = {
    sheet_process.LOCKED: "This workbook is locked by a password. Save it as XLSX or CSV without.",
    # Calamine gives no other cause for an ODS sheet that is too large.
    sheet_process.DAMAGED: f"{DAMAGED} If it opens, look for a stray cell far from the table.",
}


class WhichSheetError(UnclearError):
    def __init__(self, sheets: list[str]) -> None:
        names = listed(map(quoted, sheets[:10]), "or")
        super().__init__(f"The readings could be on the sheet {names}.", "sheet")
        self.sheets = sheets


def sheet_lines(data: bytes, wanted: str) -> tuple[list[str], list[str]]:
    """The rows of the sheet that holds readings, and the names of all that might."""
    sheets = _sheets(data)
    filled = [name for name, lines in sheets.items() if _holds_numbers(lines)]
    if wanted and wanted not in sheets:
        raise unknown_name("sheet", wanted, sheets)
    if not wanted and len(filled) > 1:
        raise WhichSheetError(filled)
    written = [name for name, lines in sheets.items() if any(lines)]
    if not written:
        raise InputError("The workbook is empty.")
    lines = sheets[wanted or (filled or written)[0]]
    if len(lines) > MAX_LINES:
        raise too_many_rows()
    return lines, filled


def _sheets(data: bytes) -> dict[str, list[str]]:
    is_xlsx = data.startswith(PACKED) and "xl/workbook.xml" in _parts(data)
    for way in ("whole", "streamed") if is_xlsx else ("whole",):
        limits = str(MAX_LINES), str(MAX_COLUMNS)
        try:
            ran = subprocess.run(
                [sys.executable, "-P", sheet_process.__file__, way, *limits],
                input=data,
                capture_output=True,
                timeout=MAX_SECONDS,
                env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},  # each thread reserves memory
            )
        except subprocess.TimeoutExpired as error:
            raise InputError(
                f"The workbook is not read after {MAX_SECONDS} s. Save the readings as CSV."
            ) from error
        if not ran.returncode:
            return dict(json.loads(ran.stdout))
    raise InputError(REFUSALS.get(ran.returncode, TOO_WIDE))


def _parts(data: bytes) -> list[str]:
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
    counts = [sum(bool(parse(cell)) for cell in line.split("\t")[:50]) for line in lines[:200]]
    return sum(count >= 2 for count in counts) >= 3 or sum(count >= 6 for count in counts) == 2
