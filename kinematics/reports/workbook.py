"""The record as an Excel workbook. Numbers are numbers, and text is never a formula."""

import math
from collections.abc import Iterable
from dataclasses import replace
from io import BytesIO
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from kinematics.files.tables import as_text
from kinematics.job.changes import figure_change, in_order, setting_change
from kinematics.job.moves import story
from kinematics.measuring.comparison import Comparison
from kinematics.record.commissioning import Record, finding
from kinematics.record.setup_readings import heading
from kinematics.record.setups import printable

Row = dict[str, object]
NARROWEST, WIDEST = 12, 80  # a column, in characters
# openpyxl would hold up the server for half a minute over the longest log.
MAX_AS_READ = 20_000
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
    account = record.account
    for setting in in_order(record.machine):
        found, left = (values.get(setting.name) for values in record.values)
        measured = [it and it.measured.get(setting.name) for it in (account.found, account.left)]
        yield {
            "name": setting.name,
            "label": setting.label,
            "unit": setting.unit,
            "as_found": found,
            "as_left": left,
            "change": None if found is None or left is None else setting_change(found, left),
            "role": str(setting.role),
            "group": setting.group,
            "origin": record.origin(setting),
            "should_be": account.wanted[setting.name],
            "as_found_plus_minus": measured[0] and measured[0].reach,
            "as_left_plus_minus": measured[1] and measured[1].reach,
        }


def _figures(record: Record) -> Iterable[Row]:
    for name, figure in record.machine.figures.items():
        found, left = (each.figure(name) if each else None for each in record.results)
        yield {
            "name": name,
            "label": figure.label,
            "unit": figure.unit,
            "as_found": found,
            "as_left": left,
            "change": figure_change(figure, found, left),
            "should_be": record.wanted.figure(name),
        }


def _checks(record: Record) -> Iterable[Row]:
    found, left = ({it.name: it for it in each.checks} if each else {} for each in record.results)
    for name, check in record.machine.checks.items():
        before, after = found.get(name), left.get(name)
        yield {
            "name": name,
            "label": check.label,
            "as_found": before and str(before.status),
            "as_left": after and str(after.status),
            "value": after and after.value,
            "limit": after and after.limit,
            "message": after and after.message,
        }


def _sets(record: Record) -> Iterable[tuple[str, str, Comparison]]:
    """Each set of readings, with its stage and what begins the names of its sheets."""
    for index, (title, one) in enumerate(record.account.titled):
        start = "" if one is record.account.now else f"stage{index + 1}_" if index else "found_"
        yield from ((title, start, each) for each in one.comparisons)


def _readings(record: Record) -> Iterable[Row]:
    for title, start, comparison in sorted(_sets(record), key=lambda each: bool(each[1])):
        count = len(comparison.readings.value)
        as_read = f"sheet {start}read_{comparison.channel.name}"
        yield {
            **heading(replace(comparison.readings, built_mm=None)),
            "unit": comparison.unit,
            "rows": count,
            "rows_are_in": as_read
            if count <= MAX_AS_READ
            else "the setup file (too many for here)",
            "verdict": finding(comparison),
            "stage": title,
        }


def _facts(record: Record) -> Iterable[tuple[str, str]]:
    account = record.account
    yield from record.facts.items()
    yield "Verdict", f"{account.ruling.title}. {account.ruling.text}".strip()
    yield from story(account)
    yield "Note", printable(record.left.note)
    yield "Numbers", record.provenance


def _sheets(record: Record) -> Iterable[tuple[str, pd.DataFrame]]:
    yield "Record", pd.DataFrame(_facts(record), columns=["item", "text"])
    yield "Settings", pd.DataFrame(_settings(record))
    yield "Figures", pd.DataFrame(_figures(record))
    yield "Checks", pd.DataFrame(_checks(record))
    yield from record.result.tables.items()
    if sets := list(_sets(record)):
        yield "Readings", pd.DataFrame(_readings(record))
    for _, start, comparison in sets:
        channel, readings = comparison.channel, comparison.readings
        yield f"{start}measured_{channel.name}", pd.DataFrame(comparison.table())
        if len(readings.value) <= MAX_AS_READ:
            as_read = {"angle_deg": readings.angle_deg, f"value_{channel.ending}": readings.value}
            yield f"{start}read_{channel.name}", pd.DataFrame(as_read)


def workbook_bytes(record: Record) -> bytes:
    book = Workbook(write_only=True)
    book.properties.creator = "Cyclogram"
    for title, table in _sheets(record):
        _add_sheet(book, title, table)
    output = BytesIO()
    book.save(output)
    return output.getvalue()
