"""One look for every chart. A part keeps its colour in every diagram and drawing."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import plotly.graph_objects as go

from kinematics.arrays import Numbers
from kinematics.model.machine import Machine

Spec: TypeAlias = dict[str, Any]

# After Okabe and Ito's palette for colour-blind eyes, adjusted to read on light and dark pages.
PALETTE = ("#1b7fc4", "#d55e00", "#009e73", "#cc79a7", "#c99700", "#56b4e9", "#8c6bb1")
GREY = "#858b93"
GRID = "rgba(133,139,147,0.22)"
FAINT = {"color": GREY, "width": 2, "dash": "dot"}  # a baseline beside one curve
DASHES = ("solid", "dash", "dashdot")


def strokes(machine: Machine) -> dict[str, Spec]:
    """The line of each channel and column. Those of one part differ by their dashes."""
    sources = list(dict.fromkeys(machine.sources.values()))
    parts = [source.like or source.name for source in sources]
    order = list(dict.fromkeys(parts))
    return {
        source.name: {
            "color": PALETTE[order.index(part) % len(PALETTE)],
            "dash": DASHES[parts[:index].count(part) % len(DASHES)],
            "width": 2,
        }
        for index, (source, part) in enumerate(zip(sources, parts, strict=True))
    }


def colours(machine: Machine) -> dict[str, str]:
    return {name: stroke["color"] for name, stroke in strokes(machine).items()}


def line(x: Numbers, y: Numbers, name: str, stroke: Spec | str, **more: Any) -> Spec:
    """A curve. `stroke` is a colour, or a whole line style."""
    style = {"color": stroke, "width": 2} if isinstance(stroke, str) else stroke
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "name": name, "line": style, **more}


def faint(trace: Spec, name: str) -> Spec:
    """A line as it is drawn for the baseline."""
    return {**trace, "name": name, "opacity": 0.45, "line": {**trace["line"], "dash": "dot"}}


def row_axis(row: int) -> str:
    """The axis of a row of a stacked chart, counted from 0 at the top."""
    return f"y{row + 1}" if row else "y"


def axis(title: str, /, **more: Any) -> Spec:
    grid = {"showgrid": True, "gridcolor": GRID, "zerolinecolor": GREY, "automargin": True}
    return {"title": {"text": title}, **grid, **more}


def angle_axis(**more: Any) -> Spec:
    # Ticks fall on multiples of 30°, with finer ones left to the hover.
    ticks = {"range": [0, 360], "dtick": 30, "ticksuffix": "°", "hoverformat": ".1f"}
    return axis("Shaft angle", **{**ticks, "zeroline": False, **more})


def chart(traces: Sequence[Spec], height: int = 380, **layout: Any) -> go.Figure:
    """A figure from plain dicts. Plotly's own checking would take longer than the calculation."""
    common = {
        "template": {},
        "height": height,
        "margin": {"l": 10, "r": 10, "t": 36, "b": 10},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "uirevision": "kept",
    }
    return go.Figure({"data": list(traces), "layout": {**common, **layout}}, _validate=False)
