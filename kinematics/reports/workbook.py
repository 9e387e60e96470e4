"""The record as an Excel workbook. Numbers are numbers, and text is never a formula."""

import math
from collections.abc import Iterator
from dataclasses import replace
from io import BytesIO
from typing import Any, NamedTuple

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from kinematics.files.tables import as_text
from kinematics.job.changes import figure_change, in_order, setting_change
from kinematics.job.moves import story
from kinematics.job.summary import MachineCondition
from kinematics.measuring.comparison import Comparison
from kinematics.model.checks import Status
from kinematics.record.commissioning import Record, describe_comparison
from kinematics.record.setup_readings import readings_header
from kinematics.record.setups import printable
from kinematics.reports.composing import stated_facts
from kinematics.reports.visit_workbook import Coloured, Row, visit_sheets

# The width of a column, in characters.
MIN_WIDTH = 12
MAX_WIDTH = 80
PADDING = 2
# The most rows of a set of readings that get a sheet. Over the longest log, openpyxl would hold
# up the server for half a minute.
MAX_AS_READ = 20_000
MAX_TITLE = 31  # Excel's limit on the characters in the name of a sheet
BOLD = Font(name="Calibri", size=11, bold=True)
WRAPPED = Alignment(wrap_text=True)
FILLS = {Status.PASS: "C6EFCE", Status.WARN: "FFE699", Status.FAIL: "FFC7CE"}  # green, amber, red


class _ReadingsSheets(NamedTuple):
    """One set of readings, which gets a sheet as it was read and one as it was compared."""

    stage_title: str
    prefix: str  # begins the names of its sheets; "" for the last stage
    comparison: Comparison

    @property
    def compared_title(self) -> str:
        """The name of the sheet that holds the readings beside the calculated motion."""
        return f"{self.prefix}measured_{self.comparison.channel.name}"

    @property
    def as_read_title(self) -> str | None:
        """The name of the sheet that holds them as they were read. None if they are too many."""
        if len(self.comparison.readings.value) > MAX_AS_READ:
            return None
        return f"{self.prefix}read_{self.comparison.channel.name}"


def workbook_bytes(record: Record) -> bytes:
    """Write the record as an .xlsx file."""
    book = Workbook(write_only=True)
    book.properties.creator = "Cyclogram"
    visit = record.visit_record
    for title, table in visit_sheets(record, visit, MAX_AS_READ) if visit else _sheets(record):
        add_sheet(book, title, table)
    output = BytesIO()
    book.save(output)
    return output.getvalue()


def _sheets(record: Record) -> Iterator[tuple[str, pd.DataFrame]]:
    """The title and the table of each sheet, for settings alone or a job of stages."""
    yield "Record", pd.DataFrame(_record_rows(record), columns=["item", "text"])
    yield "Settings", pd.DataFrame(_setting_rows(record))
    yield "Figures", pd.DataFrame(_figure_rows(record))
    yield "Checks", pd.DataFrame(_check_rows(record))
    yield from record.result.tables.items()

    all_sets = list(_readings_sheets(record))
    if all_sets:
        last_stage_first = sorted(all_sets, key=lambda sheets: bool(sheets.prefix))
        yield "Readings", pd.DataFrame(map(_readings_row, last_stage_first))
    for sheets in all_sets:
        comparison = sheets.comparison
        yield sheets.compared_title, pd.DataFrame(comparison.table())
        if sheets.as_read_title:
            as_read = {
                "angle_deg": comparison.readings.angle_deg,
                f"value_{comparison.channel.ending}": comparison.readings.value,
            }
            yield sheets.as_read_title, pd.DataFrame(as_read)


def _record_rows(record: Record) -> Iterator[tuple[str, str]]:
    verdict = record.job_summary.verdict
    yield from stated_facts(record).items()
    yield "Verdict", f"{verdict.title}. {verdict.text}".strip()
    if record.old_job_note:
        yield "About the verdict", record.old_job_note
    yield from story(record.job_summary)
    yield "Note", printable(record.setup.note)
    yield "Numbers", record.provenance


def _setting_rows(record: Record) -> Iterator[Row]:
    summary = record.job_summary
    found_values, left_values = record.values
    for setting in in_order(record.machine):
        found = found_values.get(setting.name)
        left = left_values.get(setting.name)
        yield {
            "name": setting.name,
            "label": setting.label,
            "unit": setting.unit,
            "as_found": found,
            "as_left": left,
            "change": None if found is None or left is None else setting_change(found, left),
            "role": str(setting.role),
            "group": setting.group,
            "origin": record.origin(setting).value,
            "should_be": summary.wanted[setting.name],
            "as_found_plus_minus": _plus_minus(summary.found, setting.name),
            "as_left_plus_minus": _plus_minus(summary.left, setting.name),
        }


def _plus_minus(condition: MachineCondition | None, name: str) -> float | None:
    """The ± of a setting, if it was measured."""
    if condition is None or name not in condition.measured:
        return None
    return condition.measured[name].half_width


def _figure_rows(record: Record) -> Iterator[Row]:
    found_result, left_result = record.results
    for name, figure in record.machine.figures.items():
        found = found_result.figure(name) if found_result else None
        left = left_result.figure(name) if left_result else None
        yield {
            "name": name,
            "label": figure.label,
            "unit": figure.unit,
            "as_found": found,
            "as_left": left,
            "change": figure_change(figure, found, left),
            "should_be": record.wanted.figure(name),
        }


def _check_rows(record: Record) -> Iterator[Row]:
    found_verdicts, left_verdicts = record.verdicts
    for name, check in record.machine.checks.items():
        found = found_verdicts.get(name)
        left = left_verdicts.get(name)
        yield {
            "name": name,
            "label": check.label,
            "as_found": str(found.status) if found else None,
            "as_left": str(left.status) if left else None,
            "value": left.value if left else None,
            "limit": left.limit if left else None,
            "message": left.message if left else None,
        }


def _readings_sheets(record: Record) -> Iterator[_ReadingsSheets]:
    summary = record.job_summary
    for number, (stage_title, assessment) in enumerate(summary.titled_stages, 1):
        if assessment is summary.now:
            prefix = ""
        elif number == 1:
            prefix = "found_"
        else:
            prefix = f"stage{number}_"
        for comparison in assessment.comparisons:
            yield _ReadingsSheets(stage_title, prefix, comparison)


def _readings_row(sheets: _ReadingsSheets) -> Row:
    comparison = sheets.comparison
    if sheets.as_read_title:
        place = f"sheet {sheets.as_read_title}"
    else:
        place = "the setup file (too many for here)"
    return {
        # Without the optional `built_mm`, so that the sheet always has the same columns.
        **readings_header(replace(comparison.readings, built_mm=None)),
        "unit": comparison.channel.unit,
        "rows": len(comparison.readings.value),
        "rows_are_in": place,
        "verdict": describe_comparison(comparison),
        "stage": sheets.stage_title,
    }


def add_sheet(book: Workbook, title: str, table: pd.DataFrame) -> None:
    """Add a table to a write-only workbook. Its text never becomes a formula."""
    sheet = book.create_sheet(title[:MAX_TITLE])
    sheet.freeze_panes = "A2"  # the headings stay in view
    for number, (name, column) in enumerate(table.items(), 1):
        sheet.column_dimensions[get_column_letter(number)].width = _width_of(str(name), column)
    sheet.append([_cell(sheet, name, bold=True) for name in table.columns])
    for row in table.itertuples(index=False, name=None):
        sheet.append([_cell(sheet, value) for value in row])


def _width_of(heading: str, column: pd.Series) -> int:
    texts = [heading]
    if column.dtype.kind != "f":  # a long column of numbers need not be searched for text
        texts += [value for value in column if isinstance(value, str)]
        texts += [value.text for value in column if isinstance(value, Coloured)]
    longest = max(MIN_WIDTH, *map(len, texts))
    return min(longest, MAX_WIDTH) + PADDING


def _cell(sheet: Any, value: object, bold: bool = False) -> object:
    """What openpyxl takes for one cell. None leaves it empty."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Coloured):
        cell = _text_cell(sheet, value.text, bold=True)
        if value.status:
            cell.fill = PatternFill("solid", fgColor=FILLS[value.status])
        return cell
    if not isinstance(value, str):
        return value
    return _text_cell(sheet, value, bold) if value else None


def _text_cell(sheet: Any, value: str, bold: bool) -> Any:
    cell = WriteOnlyCell(sheet, printable(value))
    cell.data_type = "s"  # openpyxl takes text that begins with "=" for a formula
    if as_text(value) != value:
        cell.quotePrefix = True  # and so would Excel, once the cell is edited
    if len(value) > MAX_WIDTH or "\n" in value:
        cell.alignment = WRAPPED
    if bold:
        cell.font = BOLD
    return cell
