"""The record as an Excel workbook. Numbers are numbers, and text is never a formula."""

import math
from collections.abc import Iterable
from io import BytesIO
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from kinematics.files.tables import as_text
from kinematics.record.changes import figure_change, in_order, setting_change
from kinematics.record.commissioning import Record, finding
from kinematics.record.setup_readings import heading
from kinematics.record.setups import printable

Row = dict[str, object]
NARROWEST, WIDEST = 12, 80  # a column, in characters
# openpyxl would hold up the server for half a minute over the longest log.
MOST_AS_READ = 20_000
LONGEST_TITLE = 31  # Excel's limit
BOLD, WRAPPED = Font(name="Calibri", size=11, bold=True), Alignment(wrap_text=True)


def _cell(sheet: Any, value: object, bold: bool = False) -> object:
    if not isinstance(value, str):
        return None if isinstance(value, float) and not math.isfinite(value) else value
    if not value:
        return None
    cell = WriteOnlyCell(sheet, printable(value))
    cell.data_type = "s"  # openpyxl takes text that begins with "=" for a formula
    if as_text(value) != value:
        cell.quotePrefix = True  # and so would Excel, once the cell is edited
    if len(value) > WIDEST or "\n" in value:
        cell.alignment = WRAPPED
    if bold:
        cell.font = BOLD
    return cell


def _add_sheet(book: Workbook, title: str, table: pd.DataFrame) -> None:
    sheet = book.create_sheet(title[:LONGEST_TITLE])
    sheet.freeze_panes = "A2"
    for index, (name, column) in enumerate(table.items(), 1):
        texts = [] if column.dtype.kind == "f" else [it for it in column if isinstance(it, str)]
        width = max(NARROWEST, *map(len, [str(name), *texts]))
        sheet.column_dimensions[get_column_letter(index)].width = min(width, WIDEST) + 2
    sheet.append([_cell(sheet, name, bold=True) for name in table.columns])
    for row in table.itertuples(index=False, name=None):
        sheet.append([_cell(sheet, value) for value in row])


def _settings(record: Record) -> Iterable[Row]:
    for setting in in_order(record.machine):
        left = record.left.settings[setting.name]
        found = record.found.settings[setting.name] if record.found else None
        yield {
            "name": setting.name,
            "label": setting.label,
            "unit": setting.unit,
            "as_found": found,
            "as_left": left,
            "change": None if found is None else setting_change(found, left),
            "role": str(setting.role),
            "group": setting.group,
            "origin": record.origin(setting),
        }


def _figures(record: Record) -> Iterable[Row]:
    for name, figure in record.machine.figures.items():
        left = record.result.figure(name)
        found = record.baseline.figure(name) if record.baseline else None
        yield {
            "name": name,
            "label": figure.label,
            "unit": figure.unit,
            "as_found": found,
            "as_left": left,
            "change": figure_change(figure, found, left),
        }


def _checks(record: Record) -> Iterable[Row]:
    found = {it.name: str(it.status) for it in (record.baseline.checks if record.baseline else ())}
    for verdict in record.result.checks:
        yield {
            "name": verdict.name,
            "label": record.machine.checks[verdict.name].label,
            "as_found": found.get(verdict.name),
            "as_left": str(verdict.status),
            "value": verdict.value,
            "limit": verdict.limit,
            "message": verdict.message,
        }


def _readings(record: Record) -> Iterable[Row]:
    for comparison in record.comparisons:
        count = len(comparison.readings.value)
        as_read = f"sheet read_{comparison.channel.name}"
        yield {
            **heading(comparison.readings),
            "unit": comparison.unit,
            "rows": count,
            "rows_are_in": as_read
            if count <= MOST_AS_READ
            else "the setup file (too many for here)",
            "verdict": finding(comparison),
        }


def _sheets(record: Record) -> Iterable[tuple[str, pd.DataFrame]]:
    facts = {**record.facts, "Note": printable(record.left.note), "Numbers": record.provenance}
    yield "Record", pd.DataFrame(list(facts.items()), columns=["item", "text"])
    yield "Settings", pd.DataFrame(_settings(record))
    yield "Figures", pd.DataFrame(_figures(record))
    yield "Checks", pd.DataFrame(_checks(record))
    yield from record.result.tables.items()
    if record.comparisons:
        yield "Readings", pd.DataFrame(_readings(record))
    for comparison in record.comparisons:
        channel, readings = comparison.channel, comparison.readings
        yield f"measured_{channel.name}", pd.DataFrame(comparison.table())
        if len(readings.value) <= MOST_AS_READ:
            as_read = {"angle_deg": readings.angle_deg, f"value_{channel.ending}": readings.value}
            yield f"read_{channel.name}", pd.DataFrame(as_read)


def workbook_bytes(record: Record) -> bytes:
    book = Workbook(write_only=True)
    book.properties.creator = "Cyclogram"
    for title, table in _sheets(record):
        _add_sheet(book, title, table)
    output = BytesIO()
    book.save(output)
    return output.getvalue()
