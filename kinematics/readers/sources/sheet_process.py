"""A program of its own, which turns a workbook on standard input into JSON of its sheets' lines.

Calamine keeps a sheet as one block of cells, and ends its process if there is no room for that.
A stray cell far from the table is enough, so it must not run in the server's process.
This file imports nothing of the package, so that it starts at once.

The JSON has an entry for each sheet, under its name. "lines" are the rows, with tabs between their
cells. "runs" says which cells the workbook stores as numbers: each run is the index of a line, and
the columns that hold numbers from that line to the next run. That is far quicker to pass on than
a list of cells for each row, and a float loses nothing by being written with `repr`.
"""

import io
import json
import sys
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from typing import TypeAlias

MAX_MEMORY = 800 * 2**20
MAX_CELLS = 20_000_000  # in the rectangle that a sheet spans, empty ones too
# The exit codes.
TOO_LARGE = 1
LOCKED = 10
DAMAGED = 11
NUMBER_TYPES = (float, int, timedelta)

# The name and the rows of each sheet.
Sheets: TypeAlias = Iterator[tuple[str, Iterator[Sequence[object]]]]


def _read_whole(data: io.BytesIO) -> Sheets:
    """Read with calamine, which is fast and knows XLSX, XLS and ODS."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    book = CalamineWorkbook.from_filelike(data)
    for metadata in book.sheets_metadata:
        if metadata.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(metadata.name)
        if sheet.height * sheet.width > MAX_CELLS:
            raise MemoryError
        if not sheet.start:
            yield metadata.name, iter([])
        elif empty_columns := sheet.start[1]:
            # Calamine drops the empty columns at the left, but users count columns from A.
            margin: list[object] = [""] * empty_columns
            yield metadata.name, (margin + list(row) for row in sheet.iter_rows())
        else:
            yield metadata.name, sheet.iter_rows()


def _read_streamed(data: io.BytesIO) -> Sheets:
    """Read with openpyxl, which is slow and knows only XLSX, but needs no room for empty cells."""
    from openpyxl import load_workbook

    for sheet in load_workbook(data, read_only=True, data_only=True, keep_links=False).worksheets:
        sheet.reset_dimensions()
        yield sheet.title, sheet.iter_rows(values_only=True)


def _cell_text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, str):
        return " ".join(cell.split())
    if isinstance(cell, timedelta):
        return f"{cell.total_seconds():.6f} s"
    if isinstance(cell, datetime | time):
        return cell.isoformat()
    if isinstance(cell, date):
        return f"{cell}T00:00:00"
    return "" if cell is None else str(cell)


def _encode_sheet(
    rows: Iterator[Sequence[object]], max_lines: int, max_columns: int
) -> dict[str, object]:
    """Make a sheet's JSON entry. One line more than `max_lines` shows it to be too long."""
    lines: list[str] = []
    runs: list[tuple[int, list[int]]] = []
    run_types: list[type] | None = None
    only_floats = False
    cell_count = 0
    for row in rows:
        cell_count += len(row)
        if cell_count > MAX_CELLS:
            raise MemoryError
        if len(row) > max_columns:
            far_cells = (cell for cell in row[max_columns:] if cell not in (None, ""))
            row = [*row[:max_columns], *far_cells]
        types = [*map(type, row)]
        if types != run_types:
            run_types = types
            only_floats = set(types) == {float}
            columns = [index for index, kind in enumerate(types) if kind in NUMBER_TYPES]
            runs.append((len(lines), columns))
        if only_floats:  # as nearly all of a long sheet is; this spares a call for each cell
            lines.append("\t".join(map(repr, row)).replace(".0\t", "\t").removesuffix(".0"))
        else:
            lines.append("\t".join(map(_cell_text, row)).rstrip("\t"))
        if len(lines) > max_lines:
            break
    return {"lines": lines, "runs": runs}


def _cap_memory() -> None:
    if sys.platform == "linux":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_AS)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        if not 0 <= soft < MAX_MEMORY:
            resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY, hard))


def main(method: str, max_lines: str, max_columns: str) -> int:
    """Convert the workbook by the method "whole" or "streamed", and give the exit code."""
    _cap_memory()
    read_sheets = {"whole": _read_whole, "streamed": _read_streamed}[method]
    sheets = read_sheets(io.BytesIO(sys.stdin.buffer.read()))
    limits = int(max_lines), int(max_columns)
    try:
        encoded = {name: _encode_sheet(rows, *limits) for name, rows in sheets}
    except MemoryError:
        return TOO_LARGE
    except BaseException as error:  # a panic in calamine is no Exception
        # Not every format has a type of exception for a password.
        return LOCKED if "password" in str(error).lower() else DAMAGED
    sys.stdout.write(json.dumps(encoded))
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
