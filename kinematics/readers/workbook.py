"""An XLSX workbook, turned into the lines that pasting its sheet would give."""

import io
import warnings
import zipfile
from datetime import datetime, time, timedelta
from itertools import islice
from typing import Any

from kinematics.errors import InputError, listed, quoted, unknown_name
from kinematics.readers.cells import parse
from kinematics.readers.long_sheets import Shortened, put_back, shortened
from kinematics.readers.options import (
    MOST_COLUMNS,
    MOST_LINES,
    MOST_UNPACKED_BYTES,
    UnclearError,
    too_many_rows,
)

MOST_CELLS = 20_000_000


class WhichSheetError(UnclearError):
    def __init__(self, sheets: list[str]) -> None:
        names = listed(map(quoted, sheets[:10]), "or")
        super().__init__(f"The readings could be on the sheet {names}.", "sheet")
        self.sheets = sheets


def sheet_lines(data: bytes, wanted: str) -> tuple[list[str], list[str]]:
    """The rows of the sheet that holds readings, and the names of all that might."""
    try:
        short, runs = _unpack(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that are not needed
            lines, sheets = _read(short, wanted)
            return (lines, sheets) if put_back(lines, runs) else _read(data, wanted)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged part happens to raise
        raise InputError(
            "This is a damaged workbook, or a packed file of another kind. "
            "Save the readings as XLSX or CSV."
        ) from error


def _unpack(data: bytes) -> Shortened:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        if sum(part.file_size for part in parts) > MOST_UNPACKED_BYTES:
            raise InputError(
                f"The workbook is larger than {MOST_UNPACKED_BYTES // 2**20} MB when unpacked. "
                "Save the sheet with the readings as CSV."
            )
        return shortened(archive)


def _read(data: bytes, wanted: str) -> tuple[list[str], list[str]]:
    from openpyxl import load_workbook  # slow to import, and only workbooks need it

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    sheets: dict[str, Any] = {sheet.title: sheet for sheet in book.worksheets}
    for sheet in sheets.values():
        sheet.reset_dimensions()  # some programs state a wrong size
    filled = [name for name, sheet in sheets.items() if _holds_numbers(sheet)]
    if wanted and wanted not in sheets:
        raise unknown_name("sheet", wanted, sheets)
    if not wanted and len(filled) > 1:
        raise WhichSheetError(filled)
    lines, cells = [], 0
    for row in sheets[wanted or (filled or list(sheets))[0]].iter_rows(values_only=True):
        cells += len(row)
        lines.append("\t".join(map(_text, row[:MOST_COLUMNS])).rstrip("\t"))
        if len(lines) > MOST_LINES:
            raise too_many_rows()
        if cells > MOST_CELLS:
            raise InputError(f"The sheet has more than {MOST_CELLS:,} cells. Save it as CSV.")
    return lines, filled


def _holds_numbers(sheet: Any) -> bool:
    rows = islice(sheet.iter_rows(values_only=True), 200)
    counts = (sum(bool(parse(_text(cell))) for cell in row[:50]) for row in rows)
    return sum(count >= 2 for count in counts) >= 3


def _text(cell: object) -> str:
    if isinstance(cell, float):
        # A fourth decimal keeps 1.234 from looking like a thousand and more.
        text = repr(cell)
        return f"{text}0" if text[-4:-3] == "." else text
    if isinstance(cell, timedelta):
        return f"{cell.total_seconds():.6f} s"
    if isinstance(cell, datetime | time):
        return cell.isoformat()
    return "" if cell is None else " ".join(str(cell).split())
