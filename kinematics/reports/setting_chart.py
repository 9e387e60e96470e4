"""A sweep as a page to print and hang by the machine."""

import math
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array
from kinematics.job.changes import conditions
from kinematics.model.checks import Status
from kinematics.model.machine import Machine
from kinematics.tuning.sampling import CANNOT_TURN, title_of
from kinematics.tuning.sweep import Sweep
from kinematics.units import shown

TEMPLATE = Path(__file__).parent / "templates" / "setting_chart.html"
MAX_ROWS, MAX_COLUMNS = 41, 11  # fill an A4 sheet
STYLES = "pass", "warn", "fail", "jam"


class ChartCell(NamedTuple):
    text: str
    style: str = ""


def _thinned(count: int, most: int) -> Array:
    """Evenly spaced indices, with the last among them."""
    stride = max(1, math.ceil((count - 1) / (most - 1)))
    return np.unique([*range(0, count, stride), count - 1])


def _cell(machine: Machine, swept: Sweep, figure: str, point: int) -> ChartCell:
    rank, unit = swept.points.worst[point], machine.figure(figure).unit
    if rank == CANNOT_TURN:
        return ChartCell("×", STYLES[rank])
    number = shown(swept.points.figures[figure][point], unit).removesuffix(unit).strip()
    return ChartCell(number + ("", " !", " F")[rank], STYLES[rank])


def html_bytes(machine: Machine, swept: Sweep, figure: str) -> bytes:
    """One setting gives a list of the main figures, and two give a grid of `figure`."""
    from jinja2 import Template

    (down, along), *second = swept.axes.items()
    points = swept.grid(np.arange(len(swept.points.worst)))
    rows = _thinned(len(along), MAX_ROWS)
    if second:
        across = second[0][1]
        columns = _thinned(len(across), MAX_COLUMNS)
        points = points[np.ix_(rows, columns)]
        heads = [f"{value:.6g}" for value in across[columns]]
        cells = [[_cell(machine, swept, figure, point) for point in row] for row in points]
    else:
        points, figures = points[rows], list(dict.fromkeys([figure, *machine.headline]))
        heads = [*(title_of(machine.figure(name)) for name in figures), "Checks"]
        cells = [
            [
                *(_cell(machine, swept, name, point) for name in figures),
                ChartCell(swept.remark(machine, point), "remark"),
            ]
            for point in points
        ]

    def met(status: Status) -> str:
        names = {name for point in points.flat for name in swept.checks_at(point, status)}
        return ", ".join(check.label for name, check in machine.checks.items() if name in names)

    page = Template(TEMPLATE.read_text(encoding="utf-8"), autoescape=True).render(
        machine=machine,
        figure=title_of(machine.figure(figure)),
        down=machine.settings[down].title,
        across=machine.settings[second[0][0]].title if second else "",
        heads=heads,
        rows=zip((f"{value:.6g}" for value in along[rows]), cells, strict=True),
        warned=met(Status.WARN),
        failed=met(Status.FAIL),
        thinned=points.size < len(swept.points.worst),
        fixed=conditions(machine, swept.settings, without=swept.axes),
        today=date.today().isoformat(),
    )
    return str(page).encode()
