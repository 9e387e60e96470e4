"""Curves of the present settings over those of the baseline."""

from collections.abc import Callable, Iterable
from typing import Any

from kinematics.arrays import Numbers
from kinematics.model.result import Result
from kinematics.plots.style import Spec, faint, line, row_axis


def over_baseline(
    draw: Callable[[Result], Iterable[Spec]], result: Result, baseline: Result | None
) -> list[Spec]:
    """Give the lines that `draw` makes of the result, with the baseline's faint behind them."""

    def dimmed(trace: Spec) -> Spec:
        plain = {"showlegend": False, "mode": "lines", "fill": "none"}
        thin = {**trace, **plain, "line": {**trace["line"], "width": 2}}
        return faint(thin, f"{trace['name']}, baseline")

    behind = map(dimmed, draw(baseline)) if baseline else ()
    return [*behind, *draw(result)]


def row_line(
    angle_deg: Numbers,
    values: Numbers,
    name: str,
    stroke: Spec | str,
    unit: str,
    row: int = 0,
    **more: Any,
) -> Spec:
    """Make a curve for one row of a `stacked` chart. Only the first row's are in the legend."""
    place = {"yaxis": row_axis(row), "showlegend": row == 0, "legendgroup": name}
    hover = {"hovertemplate": f"%{{y:.4~g}} {unit}"}
    return line(angle_deg, values, name, stroke, **{**place, **hover, **more})
