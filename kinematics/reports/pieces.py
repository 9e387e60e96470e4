"""Charts and tables as a printed page takes them."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd
import plotly.graph_objects as go
from plotly.io.json import to_json_plotly

from kinematics.job.changes import figure_cells
from kinematics.model.checks import Status
from kinematics.model.figures import Figure
from kinematics.model.handwheel import Handwheel
from kinematics.model.machine import Machine
from kinematics.model.result import Result
from kinematics.plots.headline import plant_figure
from kinematics.record.commissioning import Record
from kinematics.reports.document import TextRow, TextTable
from kinematics.reports.numbers import decimals_in, with_decimals
from kinematics.units import shown

# A4 within its margins, in CSS pixels. A chart leaves room on its page for a heading.
WIDTH_PX = 680
MAX_HEIGHT_PX = 860
NARROW_WIDTH_PX = WIDTH_PX // 2 - 4  # two side by side, with a gap between them
DEFAULT_HEIGHT_PX = 380  # on a screen, of a chart that states none
# Charts are drawn for a screen and then shrunk, so that two fit a page.
ZOOM = 0.8
# A larger table is left to the workbook.
MAX_ROWS = 40
MAX_COLUMNS = 8
STATUS_LABELS = {Status.PASS: "✓ Pass", Status.WARN: "! Warning", Status.FAIL: "✗ Fail"}
MISSING = "–"
AS_FOUND_NOTE = " The faint dotted curves show the machine as it was found."


class PrintedChart(NamedTuple):
    """A chart that the report's own script draws."""

    title: str
    note: str
    figure: str  # Plotly's JSON
    width: int  # in CSS pixels


class PrintedTable(NamedTuple):
    """A table whose cells are text. It has no `rows` if it is too large to print."""

    title: str
    heads: list[str]
    rows: list[tuple[str, ...]]


class Section(NamedTuple):
    """A section of the appendix: a title, a sentence that answers it, charts and tables."""

    title: str
    answer: str
    charts: Sequence[PrintedChart] = ()
    tables: Sequence[PrintedTable] = ()


class ComparedRow(NamedTuple):
    """A setting or a figure as found and as left, in words. Only a setting has an origin."""

    label: str
    found: str
    left: str
    change: str
    origin: str = ""


def without_names(machine: Machine, text: str) -> str:
    """Take out of a message the names in brackets that scripts use. A foreman needs none."""
    channels = [channel.name for channel in machine.channels]
    names = {*machine.settings, *machine.figures, *channels}
    return re.sub(r" \((\w+)\)", lambda match: "" if match[1] in names else match[0], text)


def figures_table(
    what: str, rows: Sequence[ComparedRow], has_found: bool, last_head: str
) -> TextTable:
    """Make a table of values as found and as left, or of the last alone if none were found."""
    if not has_found:
        return TextTable(
            [what, last_head], [50, 50], [TextRow([row.label, row.left]) for row in rows]
        )
    text_rows = [TextRow([row.label, row.found, row.left, row.change]) for row in rows]
    return TextTable([what, "As found", last_head, "Change"], [34, 25, 25, 16], text_rows)


def printed_chart(
    figure: go.Figure, title: str = "", note: str = "", narrow: bool = False
) -> PrintedChart:
    """Fit a chart to the printed page: to its whole width, or if it is `narrow` to half of it."""
    spec = figure.to_dict()
    for trace in spec["data"]:
        # WebGL does not print reliably.
        trace["type"] = trace.get("type", "scatter").removesuffix("gl")

    layout = spec["layout"]
    width = NARROW_WIDTH_PX if narrow else WIDTH_PX
    height = min(round(layout.get("height", DEFAULT_HEIGHT_PX) * ZOOM), MAX_HEIGHT_PX)
    layout |= {"width": width / ZOOM, "height": height / ZOOM}
    if narrow and layout.get("xaxis", {}).get("dtick") == 30:  # no room for a label every 30°
        layout["xaxis"]["dtick"] = 60
    roomy = {"automargin": True}  # as Streamlit's theme has it on the pages
    layout["template"] = {"layout": {"xaxis": roomy, "yaxis": roomy}}
    layout["font"] = {"size": 12, "family": "Arial, Helvetica, sans-serif"}
    return PrintedChart(title, note, to_json_plotly(spec), width)


def printed_table(machine: Machine, title: str, table: pd.DataFrame) -> PrintedTable:
    """Put one of a machine's tables into text, with each column headed by its quantity."""
    heads = [machine.quantity(str(name)).title for name in table.columns]
    if len(table) > MAX_ROWS or len(heads) > MAX_COLUMNS:
        return PrintedTable(title, heads, [])
    columns = [_column_cells(column) for _, column in table.items()]
    return PrintedTable(title, heads, list(zip(*columns, strict=True)))


def _column_cells(column: pd.Series) -> list[str]:
    """Numbers share their decimals: none if all are whole, or else those of the largest."""
    if column.dtype.kind != "f":
        return [MISSING if pd.isna(value) else str(value) for value in column]
    all_whole = (column.dropna().round(9) % 1 == 0).all()
    decimals = 0 if all_whole else decimals_in(shown(column.abs().max()))
    return [MISSING if pd.isna(value) else with_decimals(value, decimals) for value in column]


def figure_row(record: Record, name: str) -> ComparedRow:
    """Give a figure as found and as left. A peak has the angle at which it occurs beside it."""
    figure = record.machine.figure(name)
    found, left = record.results
    before = plant_figure(found, name, record.handwheel) if found else None
    after = plant_figure(left, name, record.handwheel) if left else None
    before_text, after_text, change = figure_cells(figure, before, after)
    before_text += _place_of(figure, found, record.handwheel)
    after_text += _place_of(figure, left, record.handwheel)
    return ComparedRow(figure.label, before_text, after_text, change)


def _place_of(figure: Figure, result: Result | None, handwheel: Handwheel) -> str:
    if result is None or not figure.at:
        return ""
    angle_deg = plant_figure(result, figure.at, handwheel)
    return "" if angle_deg is None else f" at {shown(angle_deg, '°')}"
