"""The charts of a machine's history: a value from visit to visit, and curves over each other."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from html import escape
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from kinematics.job.check_sheet import Measured, SheetLine
from kinematics.job.reasons import amount
from kinematics.plots.cycle import row_title, stacked
from kinematics.plots.style import GREY, GRID, PALETTE, Spec, axis, chart, line
from kinematics.record.visit_summary import MeasuredCurve, PartPlay

HEIGHT = 260
# Green is left out, as a colour here says nothing of a state.
COLOURS = PALETTE[0], PALETTE[1], PALETTE[3], PALETTE[4], PALETTE[5], PALETTE[6]
SYMBOLS = "circle", "diamond", "square", "triangle-up", "triangle-down"


class NamedCurve(NamedTuple):
    """A measured curve, with the words that tell it from the others. They may be a user's."""

    name: str
    curve: MeasuredCurve


def _moments(times: Sequence[datetime]) -> list[str]:
    return [f"{time:%Y-%m-%d %H:%M:%S}" for time in times]


def _marks(
    points: Sequence[tuple[datetime, Measured]], name: str, unit: str, look: int, mode: str
) -> Spec:
    """Values with their 95 % intervals as bars."""
    colour = COLOURS[look]
    return {
        "type": "scatter",
        "mode": mode,
        "name": name,
        "x": _moments([time for time, _ in points]),
        "y": [measured.value for _, measured in points],
        "text": [amount(measured, unit) for _, measured in points],
        "error_y": {"array": [measured.half_width for _, measured in points], "color": colour},
        "marker": {"symbol": SYMBOLS[look], "color": colour, "size": 9},
        "line": {"color": colour, "width": 1},
        "hovertemplate": "%{x|%Y-%m-%d}: %{text}",
    }


def _target(visits: Sequence[tuple[datetime, SheetLine]]) -> Iterator[Spec]:
    """What an adjustment should be, within the band of its tolerance."""
    x = _moments([time for time, _ in visits])
    should_be = np.array([sheet_line.should_be for _, sheet_line in visits], dtype=float)
    tolerance = np.array([sheet_line.tolerance for _, sheet_line in visits], dtype=float)
    edge = {"type": "scatter", "mode": "lines", "x": x, "line": {"width": 0}, "hoverinfo": "skip"}
    yield {**edge, "y": should_be - tolerance, "showlegend": False}
    band = {"fill": "tonexty", "fillcolor": GRID, "name": "Tolerance"}
    yield {**edge, **band, "y": should_be + tolerance}
    stroke = {"color": GREY, "width": 1, "dash": "dash"}
    yield {**edge, "y": should_be, "line": stroke, "name": "Should be"}


def _over_time(traces: Sequence[Spec], unit: str, **y_axis: object) -> go.Figure:
    xaxis = axis("", type="date")
    title = "degrees" if unit == "°" else unit  # the sign alone is lost beside the numbers
    return chart(traces, HEIGHT, xaxis=xaxis, yaxis=axis(title, zeroline=False, **y_axis))


def adjustment_chart(visits: Sequence[tuple[datetime, SheetLine, bool]]) -> go.Figure:
    """Draw one adjustment as it was found at each visit, and as left where it was turned.

    Each visit is its time, the adjustment's line of the check sheet, and whether it was turned.
    """
    found = [(time, read.found) for time, read, _ in visits if read.found]
    left = [
        (time, read.left)
        for time, read, was_turned in visits
        if read.left and (was_turned or not read.found)
    ]
    unit = visits[-1][1].unit
    traces = [
        *_target([(time, read) for time, read, _ in visits]),
        _marks(found, "Found", unit, look=1, mode="markers"),
        _marks(left, "Left", unit, look=0, mode="markers"),
    ]
    return _over_time(traces, unit)


def play_chart(visits: Sequence[tuple[datetime, PartPlay]]) -> go.Figure:
    """Draw the play at one part from visit to visit."""
    unit = visits[-1][1].unit
    points = [(time, part.play) for time, part in visits]
    marks = _marks(points, "Play", unit, look=0, mode="lines+markers")
    return _over_time([marks], unit, rangemode="tozero")


def overlay_chart(curves: Sequence[NamedCurve]) -> go.Figure:
    """Draw measured curves of one part over each other, and below how far each is off."""
    unit = curves[0].curve.unit
    traces = []
    for index, (name, curve) in enumerate(curves):
        colour = COLOURS[index % len(COLOURS)]
        looks: Spec = {
            "mode": "lines+markers",
            "marker": {"symbol": SYMBOLS[index % len(SYMBOLS)], "color": colour, "size": 6},
            "legendgroup": str(index),
            "hovertemplate": f"%{{y:.3f}} {unit}",
            "cliponaxis": False,  # or the reading at 0° is cut in half
        }
        text = escape(name, quote=False)  # Plotly reads tags in a name
        stroke = {"color": colour, "width": 1}
        angle, value, difference = map(np.array, (curve.shaft_deg, curve.value, curve.difference))
        traces.append(line(angle, value, text, stroke, **looks))
        traces.append(line(angle, difference, text, stroke, yaxis="y2", showlegend=False, **looks))
    return stacked(traces, [row_title(unit), f"Off its curve<br>{unit}"], phases=())
