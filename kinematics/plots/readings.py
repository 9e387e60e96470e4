"""Readings on the cycle curve, with what is left between the two below."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from kinematics.arrays import Array
from kinematics.measuring.comparison import Comparison
from kinematics.model.channels import Channel
from kinematics.model.result import Result
from kinematics.plots.cycle import Curve, curves, row_title, stacked
from kinematics.plots.style import GREY, PALETTE, Spec, colours, faint, line

# The values of the column `state` in a comparison's table.
WITHIN = "within"
OUTSIDE = "outside"
STRAY = "stray"
END_STOP = "end stop"
# The name, symbol and colour of each. The shapes differ, so that none is told by its colour alone.
MARKS = {
    WITHIN: ("Within tolerance", "circle", PALETTE[2]),
    OUTSIDE: ("Outside tolerance", "diamond", PALETTE[1]),
    STRAY: ("Stray reading, left out", "x", PALETTE[3]),
    END_STOP: ("At the gauge's end stop, left out", "square-open", GREY),
}
MAX_LARGE_MARKS = 120  # more would overlap, and are drawn small
# A stray is left off the chart if it would widen a row's range by more than so many times.
MAX_DIFFERENCE_STRETCH = 10
MAX_READING_STRETCH = 3


class _FoldedReadings(NamedTuple):
    """The columns of a comparison's table that are drawn."""

    angle_deg: Array
    measured: Array
    difference: Array
    state: Array


def _folded_readings(comparison: Comparison) -> _FoldedReadings:
    table = comparison.table()
    ending = comparison.channel.ending
    measured = table[f"measured_{ending}"]
    difference = table[f"difference_{ending}"]
    return _FoldedReadings(table["angle_deg"], measured, difference, table["state"])


def _position_curve(result: Result, channel: Channel) -> Curve:
    return curves(result, lambda state: channel.fill(state)[:1])[0]


def comparison_chart(
    result: Result, comparison: Comparison, baseline: Result | None = None
) -> go.Figure:
    """Draw a channel with its readings, less the gauge's zero, and below it their differences."""
    channel = comparison.channel
    unit = comparison.unit
    colour = colours(result.machine)[channel.name]
    hover = f"%{{y:.3f}} {unit}"
    readings = _folded_readings(comparison)

    def model_line(source: Result) -> Spec:
        return line(*_position_curve(source, channel), "Model", colour, hovertemplate=hover)

    traces = []
    if comparison.spreads.any():
        traces.append(_spread_lines(comparison))
    if baseline:
        traces.append(faint(model_line(baseline), "Baseline"))
    traces.append({**model_line(result), "meta": channel.names[0]})
    traces.append(_tolerance_band(comparison))
    traces += _reading_marks(readings, hover)
    figure = stacked(traces, [row_title(unit), f"Reading − model<br>{unit}"], result.phases)
    if comparison.stray.any():
        _zoom_past_strays(figure, comparison, readings)
    return figure


def _reading_marks(readings: _FoldedReadings, hover: str) -> Iterator[Spec]:
    """For each state that occurs, its readings in the upper row and their differences below."""
    usual_size = 7 if len(readings.angle_deg) <= MAX_LARGE_MARKS else 3
    for state, (name, symbol, colour) in MARKS.items():
        rows = readings.state == state
        if not rows.any():
            continue
        size = 10 if state == STRAY else usual_size
        marks = {
            "type": "scatter",
            "mode": "markers",
            "x": readings.angle_deg[rows],
            "name": name,
            "hovertemplate": hover,
            "marker": {"symbol": symbol, "color": colour, "size": size},
            "legendgroup": state,
            "cliponaxis": False,  # or the reading at 0° is cut in half
        }
        yield {**marks, "y": readings.measured[rows], "meta": f"{state} readings"}
        yield {**marks, "y": readings.difference[rows], "yaxis": "y2", "showlegend": False}


def _zoom_past_strays(figure: go.Figure, comparison: Comparison, readings: _FoldedReadings) -> None:
    """Fit each row to the other readings, where one wild reading would flatten them all."""
    greatest_difference = comparison.worst + comparison.spreads.max()
    half_range = 1.3 * max(greatest_difference, np.abs(comparison.band).max())
    if np.abs(readings.difference).max() > MAX_DIFFERENCE_STRETCH * half_range:
        figure.update_layout(yaxis2={"range": [-half_range, half_range]})
    others = readings.measured[readings.state != STRAY]
    if np.ptp(readings.measured) > MAX_READING_STRETCH * np.ptp(others):
        margin = max(0.1 * np.ptp(others), half_range)
        figure.update_layout(yaxis={"range": [others.min() - margin, others.max() + margin]})


def _tolerance_band(comparison: Comparison) -> Spec:
    """The area of allowed differences, along its lower edge and back along its upper one.

    It is wide where the curve is steep, as an error in the angle counts for more there.
    """
    angle_deg = comparison.folding.angle_deg
    whole_turn = np.unique([0, *angle_deg.clip(0, 360), 360])
    low, high = (np.interp(whole_turn, angle_deg, edge, period=360) for edge in comparison.band)
    return line(
        np.append(whole_turn, whole_turn[::-1]),
        np.append(low, high[::-1]),
        "Tolerance and usual errors",
        {"color": GREY, "width": 0},
        yaxis="y2",
        fill="toself",
        fillcolor="rgba(128,128,128,0.2)",
        hoverinfo="skip",
    )


def _spread_lines(comparison: Comparison) -> Spec:
    """An upright line from the lowest to the highest reading at each angle."""
    folding = comparison.folding
    lowest = np.full(len(folding.counts), np.inf)
    np.minimum.at(lowest, folding.group, comparison.residual[~comparison.stray])
    # Three points for each angle. The NaN lifts the pen before the next.
    ends = np.column_stack([lowest, lowest + comparison.spreads, np.full_like(lowest, np.nan)])
    return line(
        np.repeat(folding.angle_deg.round(9) % 360, 3),
        ends.ravel(),
        "Spread of the turns",
        {"color": GREY, "width": 1.5},
        yaxis="y2",
        opacity=0.6,
        hoverinfo="skip",
    )


def _stage_marks(comparison: Comparison, name: str, symbol: str, colour: str) -> list[Spec]:
    """The readings of one stage of a job that count, and below them their differences."""
    readings = _folded_readings(comparison)
    kept = np.isin(readings.state, [WITHIN, OUTSIDE])
    size = 7 if len(readings.angle_deg) <= MAX_LARGE_MARKS else 2
    marks = line(
        readings.angle_deg[kept],
        readings.measured[kept],
        name,
        {"color": colour, "width": 1},
        meta=name,
        marker={"symbol": symbol, "size": size},
        mode="markers",
        legendgroup=name,
        cliponaxis=False,
    )
    below = {"yaxis": "y2", "mode": "lines+markers", "showlegend": False}
    return [marks, {**marks, **below, "y": readings.difference[kept]}]


def job_chart(result: Result, found: Comparison | None, left: Comparison | None) -> go.Figure:
    """Draw one channel as it should be, with its readings as found and as left.

    Their differences from it are below. At least one of `found` and `left` must be given.
    """
    latest = next(comparison for comparison in (left, found) if comparison)
    traces = [
        line(*_position_curve(result, latest.channel), "Should be", GREY),
        _tolerance_band(latest) | {"showlegend": False},
    ]
    if found:
        traces += _stage_marks(found, "As found", "diamond", PALETTE[1])
    if left:
        traces += _stage_marks(left, "As left", "circle", PALETTE[2])
    return stacked(traces, [row_title(latest.unit), f"Difference<br>{latest.unit}"], phases=())
