"""Charts and tables as a printed page takes them."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd
import plotly.graph_objects as go
from plotly.io.json import to_json_plotly

from kinematics.job.changes import figure_cells
from kinematics.model.checks import Status
from kinematics.record.commissioning import Record
from kinematics.units import UNITS, shown

# A4 within its margins, in CSS pixels. A chart leaves room on its page for a heading.
WIDTH_PX, TALLEST_PX = 680, 860
# Charts are drawn for a screen and then shrunk, so that two fit a page.
ZOOM = 0.8
# A larger table is left to the workbook.
MAX_ROWS, MAX_COLUMNS = 40, 8
STATES = {Status.PASS: "✓ Pass", Status.WARN: "! Warning", Status.FAIL: "✗ Fail"}


class Plot(NamedTuple):
    title: str
    note: str
    figure: str  # JSON
    width: int


class Grid(NamedTuple):
    """Without `rows` if it is too large to print."""

    title: str
    heads: list[str]
    rows: list[tuple[str, ...]]


class Section(NamedTuple):
    title: str
    answer: str
    plots: Sequence[Plot] = ()
    grids: Sequence[Grid] = ()


def plot(figure: go.Figure, title: str = "", note: str = "", narrow: bool = False) -> Plot:
    spec = figure.to_dict()
    for trace in spec["data"]:
        # WebGL does not print reliably.
        trace["type"] = trace.get("type", "scatter").removesuffix("gl")
    width = WIDTH_PX // 2 - 4 if narrow else WIDTH_PX
    height = min(round(spec["layout"].get("height", 380) * ZOOM), TALLEST_PX)
    spec["layout"] |= {"width": width / ZOOM, "height": height / ZOOM}
    if narrow and spec["layout"].get("xaxis", {}).get("dtick") == 30:
        spec["layout"]["xaxis"]["dtick"] = 60
    roomy = {"automargin": True}  # as Streamlit's theme has it on the pages
    spec["layout"]["template"] = {"layout": {"xaxis": roomy, "yaxis": roomy}}
    spec["layout"]["font"] = {"size": 12, "family": "Arial, Helvetica, sans-serif"}
    return Plot(title, note, to_json_plotly(spec), width)


def _head(name: str) -> str:
    """
    >>> _head("peak_force_n"), _head("joint")
    ('Peak force (N)', 'Joint')
    """
    ending = next((ending for ending in UNITS if name.endswith(ending)), "")
    words = name.removesuffix(ending).replace("_", " ").capitalize()
    return f"{words} ({UNITS[ending]})" if ending else words


def _cells(column: pd.Series, decimals: int | None) -> list[str]:
    """Numbers share their decimals: unless told, enough for four digits of the largest."""
    if column.dtype.kind != "f":
        return ["–" if pd.isna(value) else str(value) for value in column]
    if (column.dropna().round(9) % 1 == 0).all():
        decimals = 0
    elif decimals is None:
        decimals = len(shown(column.abs().max()).partition(".")[2])
    return [
        "–" if pd.isna(value) else f"{round(value, decimals) + 0.0:.{decimals}f}"
        for value in column
    ]


def grid(title: str, table: pd.DataFrame, decimals: int | None = None) -> Grid:
    heads = [_head(str(name)) for name in table.columns]
    if len(table) > MAX_ROWS or len(heads) > MAX_COLUMNS:
        return Grid(title, heads, [])
    columns = [_cells(column, decimals) for _, column in table.items()]
    return Grid(title, heads, list(zip(*columns, strict=True)))


def figure_row(record: Record, name: str) -> tuple[str, ...]:
    """The label, as found, as left, the change, and no origin."""
    figure, results = record.machine.figure(name), record.results
    before, after = (each.figure(name) if each else None for each in results)
    *values, change = figure_cells(figure, before, after)
    for index, source in enumerate(results):
        if source and figure.at and source.figure(figure.at) is not None:
            values[index] += f" at {shown(source.figure(figure.at), '°')}"
    return figure.label, *values, change, ""
