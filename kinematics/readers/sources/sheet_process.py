"""A program of its own, which turns a workbook on standard input into JSON of its sheets' lines.

Calamine keeps a sheet as one block of cells, and ends its process if there is no room for that.
A stray cell far from the table is enough, so it must not run in the server's process.
This file imports nothing of the package, so that it starts at once.

The JSON has an entry for each sheet, under its name. "lines" are the rows, with tabs between their
cells. "runs" says which cells the workbook stores as numbers: each run is the index of a line, and
the columns that hold numbers from that line to the next run. That is far quicker to pass on than
a list of cells for each row, and a float loses nothing by being written with `repr`.
"hidden" says that the sheet has no tab in the workbook.
"""

import io
import json
import sys
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import islice, pairwise
from typing import NamedTuple, TypeAlias

MAX_MEMORY = 800 * 2**20
MAX_CELLS = 20_000_000  # in the rectangle that a sheet spans, empty ones too
# The exit codes.
TOO_LARGE = 1
LOCKED = 10
DAMAGED = 11
NUMBER_TYPES = (float, int, timedelta)
DAY_S = 86_400
# Calamine rounds times to milliseconds. So many rows show whether that has made their steps uneven.
JUDGED_ROWS = 200
MAX_FINE_STEP_S = 0.1  # in a slower log, half a millisecond is of no account
TIME_DECIMALS = 5  # a date's 15 digits hold its time to about 10 µs
STYLES = "xl/styles.xml"

SheetRows: TypeAlias = Iterable[Sequence[object]]
CellRange: TypeAlias = tuple[tuple[int, int], tuple[int, int]]  # row and column of two corners


class _Sheet(NamedTuple):
    name: str
    hidden: bool
    rows: SheetRows


Sheets: TypeAlias = Iterator[_Sheet]


def _read_whole(data: io.BytesIO) -> Sheets:
    """Read with calamine, which is fast and knows XLSX, XLS and ODS."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(data)
    for metadata in book.sheets_metadata:
        if metadata.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(metadata.name)
        if sheet.height * sheet.width > MAX_CELLS:
            raise MemoryError
        hidden = metadata.visible != SheetVisibleEnum.Visible
        if not sheet.start:
            yield _Sheet(metadata.name, hidden, [])
            continue
        rows: SheetRows = sheet.iter_rows()
        if _has_rounded_times(sheet.iter_rows()) and (unstyled := _without_styles(data)):
            in_days = CalamineWorkbook.from_filelike(unstyled).get_sheet_by_name(metadata.name)
            rows = map(_with_exact_times, rows, in_days.iter_rows())
        if empty_columns := sheet.start[1]:
            # Calamine drops the empty columns at the left, but users count columns from A.
            margin: list[object] = [""] * empty_columns
            rows = (margin + list(row) for row in rows)
        if merged := sheet.merged_cell_ranges:
            rows = _fill_merged(rows, merged)
        yield _Sheet(metadata.name, hidden, rows)


def _fill_merged(rows: SheetRows, merged: Sequence[CellRange]) -> SheetRows:
    """Repeat a merged cell in each row of numbers that it spans. A merged header stays single."""
    starting: dict[int, dict[int, int]] = {}  # by first row and by column, the last row
    for (top, column), (bottom, _) in merged:
        starting.setdefault(top, {})[column] = bottom
    spanning: dict[int, tuple[int, object]] = {}  # by column, the last row and the value
    for index, row in enumerate(rows):
        cells = list(row)
        spanning = {column: span for column, span in spanning.items() if span[0] >= index}
        if any(isinstance(cell, NUMBER_TYPES) for cell in cells):
            for column, (_, value) in spanning.items():
                cells[column] = value
        for column, bottom in starting.get(index, {}).items():
            if column < len(cells):
                spanning[column] = bottom, cells[column]
        yield cells


def _seconds_of(cell: object) -> float | None:
    """Give a duration, or a time of day, in seconds. None for any other cell."""
    if isinstance(cell, timedelta):
        return cell.total_seconds()
    if isinstance(cell, datetime | time):
        return (cell.hour * 60 + cell.minute) * 60 + cell.second + cell.microsecond / 1e6
    return None


def _has_rounded_times(rows: SheetRows) -> bool:
    """Whether the first time in each row moves on in steps that are short and uneven."""
    firsts = (next(filter(None, map(_seconds_of, row)), 0) for row in islice(rows, JUDGED_ROWS))
    steps = {round(later - earlier, 3) for earlier, later in pairwise(filter(None, firsts))}
    fine_steps = [step for step in steps if 0 <= step < MAX_FINE_STEP_S]
    return len(fine_steps) > 1


def _without_styles(data: io.BytesIO) -> io.BytesIO | None:
    """Copy an XLSX file so that its times are bare numbers of days. None for another format."""
    if not zipfile.is_zipfile(data):
        return None
    copy = io.BytesIO()
    with zipfile.ZipFile(data) as source, zipfile.ZipFile(copy, "w") as target:
        if STYLES not in source.namelist():
            return None
        for name in set(source.namelist()) - {STYLES}:
            target.writestr(name, source.read(name))
    copy.seek(0)
    return copy


def _with_exact_times(row: Sequence[object], in_days: Sequence[object]) -> list[object]:
    """Give each time of a row back what was rounded off."""
    cells = list(row)
    for index, (cell, days) in enumerate(zip(row, in_days, strict=False)):
        seconds = _seconds_of(cell)
        if seconds is None or not isinstance(days, float):
            continue
        lost_s = (days * DAY_S - seconds + DAY_S / 2) % DAY_S - DAY_S / 2
        lost = timedelta(seconds=round(lost_s, TIME_DECIMALS))
        if isinstance(cell, time):
            cells[index] = (datetime.combine(date(2000, 1, 1), cell) + lost).time()
        elif isinstance(cell, datetime | timedelta):
            cells[index] = cell + lost
    return cells


def _read_streamed(data: io.BytesIO) -> Sheets:
    """Read with openpyxl, which is slow and knows only XLSX, but needs no room for empty cells."""
    from openpyxl import load_workbook

    for sheet in load_workbook(data, read_only=True, data_only=True, keep_links=False).worksheets:
        sheet.reset_dimensions()
        yield _Sheet(sheet.title, sheet.sheet_state != "visible", sheet.iter_rows(values_only=True))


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


def _encode_sheet(sheet: _Sheet, max_lines: int, max_columns: int) -> dict[str, object]:
    """Make a sheet's JSON entry. One line more than `max_lines` shows it to be too long."""
    lines: list[str] = []
    runs: list[tuple[int, list[int]]] = []
    run_types: list[type] | None = None
    only_floats = False
    cell_count = 0
    for row in sheet.rows:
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
    return {"lines": lines, "runs": runs, "hidden": sheet.hidden}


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
        encoded = {sheet.name: _encode_sheet(sheet, *limits) for sheet in sheets}
    except MemoryError:
        return TOO_LARGE
    except BaseException as error:  # a panic in calamine is no Exception
        # Not every format has a type of exception for a password.
        return LOCKED if "password" in str(error).lower() else DAMAGED
    sys.stdout.write(json.dumps(encoded))
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
