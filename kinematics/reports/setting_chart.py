"""The setting chart: a sweep as a page to print and hang by the machine."""

import math
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array
from kinematics.errors import listed
from kinematics.job.changes import conditions
from kinematics.model.checks import Status
from kinematics.model.machine import Machine
from kinematics.reports.numbers import bare_number
from kinematics.tuning.sampling import CANNOT_TURN, title_of
from kinematics.tuning.sweep import Sweep

TEMPLATE = Path(__file__).parent / "templates" / "setting_chart.html"
# So many fill an A4 sheet.
MAX_ROWS = 41
MAX_COLUMNS = 11
# By a point's rank: its class in the style sheet, and a mark that shows without colour too.
STYLES = "pass", "warn", "fail", "jam"
MARKS = "", " !", " F", "×"


class ChartCell(NamedTuple):
    """A cell of the chart, with its class in the style sheet."""

    text: str
    style: str = ""


class _ChartBody(NamedTuple):
    """What stands right of the first setting's values."""

    heads: list[str]
    cells: list[list[ChartCell]]
    points: Array  # those of the sweep that it shows
    across: str = ""  # the title of the second setting, if there is one


def html_bytes(machine: Machine, swept: Sweep, figure: str) -> bytes:
    """Write the chart. One varied setting gives a list of figures, and two a grid of `figure`."""
    from jinja2 import Template  # slow to import

    down_name, down_values = next(iter(swept.axes.items()))
    rows = _thinned(len(down_values), MAX_ROWS)
    all_points = swept.grid(np.arange(len(swept.points.worst)))
    if len(swept.axes) == 1:
        body = _list_body(machine, swept, figure, all_points[rows])
    else:
        body = _grid_body(machine, swept, figure, all_points[rows])

    tied = machine.tied(swept.settings)  # their values may differ from row to row
    page = Template(TEMPLATE.read_text(encoding="utf-8"), autoescape=True).render(
        machine=machine,
        figure=title_of(machine.figure(figure)),
        down=machine.settings[down_name].title,
        across=body.across,
        heads=body.heads,
        rows=zip(_axis_labels(down_values[rows]), body.cells, strict=True),
        warned=_checks_with(Status.WARN, machine, swept, body.points),
        failed=_checks_with(Status.FAIL, machine, swept, body.points),
        thinned=body.points.size < all_points.size,
        fixed=conditions(machine, swept.settings, without=[*swept.axes, *tied]),
        following=listed(machine.settings[name].label for name in tied),
        today=date.today().isoformat(),
    )
    return str(page).encode()


def _list_body(machine: Machine, swept: Sweep, figure: str, points: Array) -> _ChartBody:
    """A column for `figure` and for each headline figure, and a last one for the checks."""
    figures = list(dict.fromkeys([figure, *machine.headline]))
    heads = [title_of(machine.figure(name)) for name in figures]
    cells = []
    for point in points:
        row = [_figure_cell(machine, swept, name, point) for name in figures]
        cells.append([*row, ChartCell(swept.remark(machine, point), "remark")])
    return _ChartBody([*heads, "Checks"], cells, points)


def _grid_body(machine: Machine, swept: Sweep, figure: str, points: Array) -> _ChartBody:
    """A column of `figure` for each value of the second setting, or for as many as fit."""
    across_name, across_values = list(swept.axes.items())[1]
    columns = _thinned(len(across_values), MAX_COLUMNS)
    points = points[:, columns]
    cells = []
    for row in points:
        cells.append([_figure_cell(machine, swept, figure, point) for point in row])
    heads = _axis_labels(across_values[columns])
    return _ChartBody(heads, cells, points, machine.settings[across_name].title)


def _thinned(count: int, max_count: int) -> Array:
    """Evenly spaced indices, with the first and the last among them."""
    stride = max(1, math.ceil((count - 1) / (max_count - 1)))
    return np.unique([*range(0, count, stride), count - 1])


def _axis_labels(values: Array) -> list[str]:
    return [f"{value:.6g}" for value in values]


def _figure_cell(machine: Machine, swept: Sweep, figure: str, point: int) -> ChartCell:
    rank = swept.points.worst[point]
    if rank == CANNOT_TURN:
        return ChartCell(MARKS[rank], STYLES[rank])
    number = bare_number(swept.points.figures[figure][point], machine.figure(figure).unit)
    return ChartCell(number + MARKS[rank], STYLES[rank])


def _checks_with(status: Status, machine: Machine, swept: Sweep, points: Array) -> str:
    """The labels of the checks that have this status at any of the points."""
    names = set()
    for point in points.flat:
        names.update(swept.checks_at(point, status))
    return ", ".join(check.label for name, check in machine.checks.items() if name in names)
