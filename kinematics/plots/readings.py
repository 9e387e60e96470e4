"""Readings on the cycle curve, with what is left between the two below."""

import numpy as np
import plotly.graph_objects as go

from kinematics.arrays import Array
from kinematics.measuring.comparison import Comparison
from kinematics.model.result import Result
from kinematics.plots.cycle import curves, row_title, stacked
from kinematics.plots.style import GREY, PALETTE, Spec, colours, faint, line

# A shape for each state, so that none is told by its colour alone.
MARKS = {
    "within": ("Within tolerance", "circle", PALETTE[2]),
    "outside": ("Outside tolerance", "diamond", PALETTE[1]),
    "stray": ("Stray, left out", "x", PALETTE[3]),
    "end stop": ("At the gauge's end stop, left out", "square-open", GREY),
}


def comparison_chart(
    result: Result, comparison: Comparison, baseline: Result | None = None
) -> go.Figure:
    """The channel with its readings, less the gauge's zero, over their differences from it."""
    channel, unit = comparison.channel, comparison.unit
    colour = colours(result.machine)[channel.name]
    hover = {"hovertemplate": f"%{{y:.3f}} {unit}"}

    def curve(of: Result, **more: object) -> Spec:
        ((x, y),) = curves(of, lambda state: channel.fill(state)[:1])
        return line(x, y, "Model", colour, **hover, **more)

    traces = [faint(curve(baseline), "Baseline")] if baseline else []
    traces.append(curve(result, meta=channel.names[0]))
    traces.append(_band(comparison))
    angle, measured, _, difference, _, _, states, *_ = comparison.table().values()
    for state, (name, symbol, shade) in MARKS.items():
        rows = states == state
        size = 10 if state == "stray" else 7 if len(angle) <= 120 else 3
        marks = {"type": "scatter", "mode": "markers", "x": angle[rows], "name": name, **hover}
        marks |= {"marker": {"symbol": symbol, "color": shade, "size": size}, "legendgroup": state}
        marks["cliponaxis"] = False  # or the reading at 0° is cut in half
        if rows.any():
            traces.append({**marks, "y": measured[rows], "meta": f"{state} readings"})
            traces.append({**marks, "y": difference[rows], "yaxis": "y2", "showlegend": False})
    if comparison.spreads.any():
        traces.insert(0, _spread(comparison))
    figure = stacked(traces, [row_title(unit), f"Reading − model<br>{unit}"], result.phases)
    if comparison.stray.any():
        # One wild reading would flatten everything else.
        reach = 1.3 * max(
            comparison.worst + comparison.spreads.max(), np.abs(comparison.band).max()
        )
        if np.abs(difference).max() > 10 * reach:
            figure.update_layout(yaxis2={"range": [-reach, reach]})
        if np.ptp(measured) > 3 * np.ptp(measured[states != "stray"]):
            figure.update_layout(yaxis={"range": _padded(measured[states != "stray"], reach)})
    return figure


def _band(comparison: Comparison) -> Spec:
    """Wide where the curve is steep. Round from the lower edge to the upper."""
    angle = comparison.folding.angle_deg
    across = np.unique([0, *angle.clip(0, 360), 360])
    low, high = (np.interp(across, angle, edge, period=360) for edge in comparison.band)
    return line(
        np.append(across, across[::-1]),
        np.append(low, high[::-1]),
        "Tolerance and usual errors",
        {"color": GREY, "width": 0},
        yaxis="y2",
        fill="toself",
        fillcolor="rgba(128,128,128,0.2)",
        hoverinfo="skip",
    )


def _padded(values: Array, least: float) -> list[float]:
    margin = max(0.1 * np.ptp(values), least)
    return [values.min() - margin, values.max() + margin]


def _spread(comparison: Comparison) -> Spec:
    """An upright line from the lowest to the highest reading at each angle."""
    folding = comparison.folding
    lowest = np.full(len(folding.counts), np.inf)
    np.minimum.at(lowest, folding.group, comparison.residual[~comparison.stray])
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


def job_chart(result: Result, found: Comparison | None, left: Comparison | None) -> go.Figure:
    """One channel as found and as left, on what it should be, over their differences from it."""
    shown = {"As found": (found, "diamond", PALETTE[1]), "As left": (left, "circle", PALETTE[2])}
    last = next(each for each in (left, found) if each)
    ((x, y),) = curves(result, lambda state: last.channel.fill(state)[:1])
    traces = [line(x, y, "Should be", GREY), _band(last) | {"showlegend": False}]
    for name, (comparison, symbol, shade) in shown.items():
        if comparison:
            angle, measured, _, difference, _, _, states, *_ = comparison.table().values()
            kept = np.isin(states, ["within", "outside"])
            marks = line(angle[kept], measured[kept], name, {"color": shade, "width": 1}, meta=name)
            marks["marker"] = {"symbol": symbol, "size": 7 if len(angle) <= 120 else 2}
            marks |= {"mode": "markers", "legendgroup": name, "cliponaxis": False}
            below = {"y": difference[kept], "yaxis": "y2", "mode": "lines+markers"}
            traces += [marks, marks | below | {"showlegend": False}]
    return stacked(traces, [row_title(last.unit), f"Difference<br>{last.unit}"], ())
