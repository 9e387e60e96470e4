"""A program of its own, which turns a workbook on standard input into JSON of its sheets' lines.

Calamine keeps a sheet as one block of cells, and ends its process if there is no room for that.
A stray cell far from the table is enough, so it must not run in the server's process.
This file imports nothing of the package, so that it starts at once.
"""

import io
import json
import sys
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from typing import TypeAlias

MAX_MEMORY = 800 * 2**20
MAX_CELLS = 20_000_000
LOCKED, DAMAGED = 10, 11  # exit codes
Sheets: TypeAlias = Iterator[tuple[str, Iterator[Sequence[object]]]]


def _whole(data: io.BytesIO) -> Sheets:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    book = CalamineWorkbook.from_filelike(data)
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            if sheet.height * sheet.width > MAX_CELLS:
                raise MemoryError
            margin: list[object] = [""] * (sheet.start[1] if sheet.start else 0)
            rows = sheet.iter_rows() if sheet.start else iter([])
            yield about.name, (margin + list(row) for row in rows) if margin else rows


def _streamed(data: io.BytesIO) -> Sheets:
    """Slow, and only for XLSX, but it needs no room for empty cells."""
    from openpyxl import load_workbook

    for sheet in load_workbook(data, read_only=True, data_only=True, keep_links=False).worksheets:
        sheet.reset_dimensions()
        yield sheet.title, sheet.iter_rows(values_only=True)


def _text(cell: object) -> str:
    if isinstance(cell, float):
        # A fourth decimal keeps 1.234 from looking like a thousand and more.
        text = repr(cell)
        return f"{text}0" if text[-4:-3] == "." else text.removesuffix(".0")
    if isinstance(cell, timedelta):
        return f"{cell.total_seconds():.6f} s"
    if isinstance(cell, datetime | time):
        return cell.isoformat()
    if isinstance(cell, date):
        return f"{cell}T00:00:00"
    return "" if cell is None else " ".join(str(cell).split())


def _lines(rows: Iterator[Sequence[object]], most_lines: int, most_columns: int) -> list[str]:
    """One line more than `most_lines` tells that the sheet is too long."""
    lines, cells = list[str](), 0
    for row in rows:
        cells += len(row)
        if cells > MAX_CELLS:
            raise MemoryError
        if len(row) > most_columns:
            far = (cell for cell in row[most_columns:] if cell not in (None, ""))
            row = [*row[:most_columns], *far]
        lines.append("\t".join(map(_text, row)).rstrip("\t"))
        if len(lines) > most_lines:
            break
    return lines


def _cap_memory() -> None:
    if sys.platform == "linux":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_AS)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        if not 0 <= soft < MAX_MEMORY:
            resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY, hard))


def main(way: str, most_lines: str, most_columns: str) -> int:
    _cap_memory()
    sheets = {"whole": _whole, "streamed": _streamed}[way](io.BytesIO(sys.stdin.buffer.read()))
    try:
        found = {name: _lines(rows, int(most_lines), int(most_columns)) for name, rows in sheets}
    except MemoryError:
        return 1
    except BaseException as error:  # a panic in calamine is no Exception
        return LOCKED if "password" in str(error).lower() else DAMAGED
    sys.stdout.write(json.dumps(found))
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
