"""Curves of the present settings over those of the baseline."""

from collections.abc import Callable, Iterable
from typing import Any

from kinematics.arrays import Numbers
from kinematics.model.result import Result
from kinematics.plots.style import Spec, line


def over_baseline(
    draw: Callable[[Result], Iterable[Spec]], result: Result, baseline: Result | None
) -> list[Spec]:
    """The lines that `draw` gives, with the baseline's faint and dotted behind them."""
    faint = {"opacity": 0.45, "showlegend": False, "mode": "lines"}
    behind = [
        {
            **trace,
            **faint,
            "name": f"{trace['name']}, baseline",
            "line": {**trace["line"], "dash": "dot", "width": 2},
            "fill": "none",
        }
        for trace in (draw(baseline) if baseline else ())
    ]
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
    """A curve for one row of a `stacked` chart. Only those of the first row are in the legend."""
    place = {"yaxis": f"y{row + 1}" if row else "y", "showlegend": not row, "legendgroup": name}
    hover = {"hovertemplate": f"%{{y:.4~g}} {unit}"}
    return line(angle_deg, values, name, stroke, **{**place, **hover, **more})
