"""The report: one HTML file that needs no network and prints on A4."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import pandas as pd
import plotly.graph_objects as go
from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from kinematics.measuring.comparison import Comparison
from kinematics.model.checks import Status, worst
from kinematics.model.readings import Readings
from kinematics.model.scene import scene_of
from kinematics.model.settings import KINDS, Setting
from kinematics.plots.cycle import cycle_diagram
from kinematics.plots.declaration import View
from kinematics.plots.drawing import draw
from kinematics.plots.readings import comparison_chart
from kinematics.plots.views import views_of
from kinematics.record.changes import differing, figure_cells, full_label, in_order, setting_cells
from kinematics.record.commissioning import Record, finding
from kinematics.record.setups import printable
from kinematics.units import UNITS, shown

# A4 within its margins, in CSS pixels. A chart leaves room on its page for a heading.
WIDTH_PX, TALLEST_PX = 680, 860
# Charts are drawn for a screen and then shrunk, so that two fit a page.
ZOOM = 0.8
# A larger table is left to the workbook.
MOST_ROWS, MOST_COLUMNS = 40, 8
STATES = {Status.PASS: "✓ Pass", Status.WARN: "! Warning", Status.FAIL: "✗ Fail"}
TEMPLATES = Environment(
    loader=PackageLoader("kinematics.reports"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    finalize=lambda value: printable(value) if type(value) is str else value,
)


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


def _plot(figure: go.Figure, title: str = "", note: str = "", narrow: bool = False) -> Plot:
    spec = figure.to_dict()
    for trace in spec["data"]:
        # WebGL does not print reliably.
        trace["type"] = trace.get("type", "scatter").removesuffix("gl")
    width = WIDTH_PX // 2 - 4 if narrow else WIDTH_PX
    height = min(round(spec["layout"].get("height", 380) * ZOOM), TALLEST_PX)
    spec["layout"] |= {"width": width / ZOOM, "height": height / ZOOM}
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


def _grid(title: str, table: pd.DataFrame, decimals: int | None = None) -> Grid:
    heads = [_head(str(name)) for name in table.columns]
    if len(table) > MOST_ROWS or len(heads) > MOST_COLUMNS:
        return Grid(title, heads, [])
    columns = [_cells(column, decimals) for _, column in table.items()]
    return Grid(title, heads, list(zip(*columns, strict=True)))


def _view(record: Record, view: View) -> Section:
    result = record.result
    plots = [
        _plot(chart.draw(result, record.baseline), chart.title, chart.note, chart.narrow)
        for chart in view.charts
    ]
    grids = [_grid(record.machine.tables[name].label, result.tables[name]) for name in view.tables]
    return Section(view.title, view.answer(result), plots, grids)


def _measured(record: Record, comparison: Comparison) -> Section:
    chart = comparison_chart(record.result, comparison, record.baseline)
    return Section(
        f"Readings: {comparison.channel.label}",
        finding(comparison),
        [_plot(chart, note=_mounting(comparison.readings))],
        [_grid("Readings against the settings as left", pd.DataFrame(comparison.table()), 3)],
    )


def _mounting(readings: Readings) -> str:
    words = [f"{len(readings.value):,} readings"]
    words += [f"from {readings.source}"] if readings.source else []
    words += [f"angles shifted by {shown(readings.shift_deg, '°')}"] if readings.shift_deg else []
    words += ["rotation reversed"] * (readings.direction < 0)
    words += ["gauge reversed"] * (readings.sign < 0)
    return f"{', '.join(words)}."


def _sections(record: Record) -> Iterator[Section]:
    note = "The faint dotted curves are as found." if record.baseline else ""
    yield Section(
        "Cycle diagram", note, [_plot(cycle_diagram(record.result, None, record.baseline))]
    )
    yield from (_view(record, view) for view in views_of(record.machine))
    yield from (_measured(record, comparison) for comparison in record.comparisons)


def _drawings(record: Record) -> list[tuple[str, str]]:
    scene = scene_of(record.result.run)
    whole = draw(scene, 400, width=WIDTH_PX)
    return [("To scale, at a shaft angle of 0°", whole)] + [
        (f"Close-up: {part.title}", draw(scene, 244, width=WIDTH_PX // 2 - 10, close_up=part))
        for part in scene.close_ups
    ]


def _tables(record: Record) -> dict[str, Any]:
    machine, result, baseline = record.machine, record.result, record.baseline
    left = record.left.settings
    found = record.found.settings if record.found else left

    def setting_row(setting: Setting, label: str = "") -> tuple[str, ...]:
        cells = setting_cells(setting, found[setting.name], left[setting.name])
        return label or setting.label, *cells, record.origin(setting)

    def figure_row(name: str) -> tuple[str, ...]:
        figure, before = machine.figure(name), baseline.figure(name) if baseline else None
        *values, change = figure_cells(figure, before, result.figure(name))
        for index, source in enumerate((baseline, result)):
            if source and figure.at and source.figure(figure.at) is not None:
                values[index] += f" at {shown(source.figure(figure.at), '°')}"
        return figure.label, *values, change, ""

    changed = differing(machine, found, left)
    places = {figure.at for figure in machine.figures.values()}
    groups = groupby(in_order(machine), lambda it: (KINDS[it.role], it.group))
    before = {each.name: STATES[each.status] for each in (baseline.checks if baseline else ())}
    return {
        "changed": [("", [setting_row(it, full_label(machine, it)) for it in changed])],
        "headline": [("", [*map(figure_row, machine.headline)])],
        "figures": [("", [figure_row(name) for name in machine.figures if name not in places])],
        "settings": [
            (": ".join(filter(None, dict.fromkeys(titles))), [*map(setting_row, settings)])
            for titles, settings in groups
        ],
        "checks": [
            (each.status, before.get(each.name, "–"), STATES[each.status], each.message)
            for each in sorted(result.checks, key=lambda verdict: -verdict.status.rank)
        ],
    }


def _footer(record: Record) -> str:
    """For a CSS string. With every character escaped, a user's text cannot end it."""
    words = [record.machine.title, record.left.name[:60], f"{record.made:%Y-%m-%d %H:%M}"]
    return "".join(f"\\{ord(letter):06x}" for letter in " · ".join(filter(None, words)))


def report_bytes(record: Record) -> bytes:
    statuses = [verdict.status for verdict in record.result.checks]
    counts = [f"{word}: {statuses.count(it)}" for it, word in STATES.items() if it in statuses]
    page = TEMPLATES.get_template("report.html").render(
        record=record,
        status=worst(statuses),
        counts=counts[::-1],
        sections=list(_sections(record)),
        drawings=_drawings(record),
        zoom=ZOOM,
        footer=_footer(record),
        plotly=get_plotlyjs(),
        **_tables(record),
    )
    return page.encode()
