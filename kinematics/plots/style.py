"""One look for every chart. A part keeps its colour in every diagram and drawing."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, TypeAlias

import plotly.graph_objects as go

from kinematics.arrays import Numbers
from kinematics.model.machine import Machine

# A piece of a Plotly figure as a plain dict: a trace, an axis, a line style or a shape.
Spec: TypeAlias = dict[str, Any]

# After Okabe and Ito's palette for colour-blind eyes, adjusted to read on light and dark pages.
PALETTE = ("#1b7fc4", "#d55e00", "#009e73", "#cc79a7", "#c99700", "#56b4e9", "#8c6bb1")
GREY = "#858b93"
GRID = "rgba(133,139,147,0.22)"
FAINT = {"color": GREY, "width": 2, "dash": "dot"}  # a baseline beside one curve
DASHES = ("solid", "dash", "dashdot")
# These say whose angles an axis has, as its `uirevision`, or the hover of a trace, as its `meta`.
# Nobody sees them. `in_plant_angles` turns the first kind into the second.
SHAFT_ANGLES = "shaft angles"
PLANT_ANGLES = "plant angles"


def strokes(machine: Machine) -> dict[str, Spec]:
    """Give the line style of each channel and column, by its name.

    Each part has the next colour. The curves of one part differ by their dashes.
    """
    colour_of_part: dict[str, str] = {}
    curves_of_part: Counter[str] = Counter()
    styles = {}
    for source in dict.fromkeys(machine.sources.values()):
        part = source.like or source.name
        if part not in colour_of_part:
            colour_of_part[part] = PALETTE[len(colour_of_part) % len(PALETTE)]
        dash = DASHES[curves_of_part[part] % len(DASHES)]
        curves_of_part[part] += 1
        styles[source.name] = {"color": colour_of_part[part], "dash": dash, "width": 2}
    return styles


def colours(machine: Machine) -> dict[str, str]:
    """Give the colour of each channel and column, by its name."""
    return {name: stroke["color"] for name, stroke in strokes(machine).items()}


def line(x: Numbers, y: Numbers, name: str, stroke: Spec | str, **more: Any) -> Spec:
    """Make the trace of a curve. `stroke` is a colour, or a whole line style."""
    style = {"color": stroke, "width": 2} if isinstance(stroke, str) else stroke
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "name": name, "line": style, **more}


def faint(trace: Spec, name: str) -> Spec:
    """Restyle the trace of a curve as it is drawn for the baseline, under a new name."""
    return {**trace, "name": name, "opacity": 0.45, "line": {**trace["line"], "dash": "dot"}}


def numbered(kind: str, index: int) -> str:
    """Give Plotly's name for one of several axes or subplots, counted from 0.

    >>> numbered("yaxis", 0), numbered("yaxis", 1)
    ('yaxis', 'yaxis2')
    """
    return f"{kind}{index + 1}" if index else kind


def row_axis(row: int) -> str:
    """Give the axis of a row of a stacked chart, counted from 0 at the top."""
    return numbered("y", row)


def axis(title: str, /, **more: Any) -> Spec:
    """Make an axis with a title and a grid. `more` adds to its Plotly attributes."""
    grid = {"showgrid": True, "gridcolor": GRID, "zerolinecolor": GREY, "automargin": True}
    return {"title": {"text": title}, **grid, **more}


def angle_axis(**more: Any) -> Spec:
    """Make the axis of the shaft angle, over one turn."""
    # Ticks fall on multiples of 30°, with finer ones left to the hover.
    ticks = {"range": [0, 360], "dtick": 30, "ticksuffix": "°", "hoverformat": ".1f"}
    return axis("Shaft angle", **{**ticks, "zeroline": False, "uirevision": SHAFT_ANGLES, **more})


def chart(traces: Sequence[Spec], height: int = 380, **layout: Any) -> go.Figure:
    """Make a figure from plain dicts, with its height in pixels."""
    return figure_of(chart_spec(traces, height, **layout))


def figure_of(spec: Spec) -> go.Figure:
    """Make a figure of a `chart_spec`.

    Plotly's own checking is left out, as it would take longer than the calculation.
    """
    return go.Figure(spec, _validate=False)


def chart_spec(traces: Sequence[Spec], height: int, **layout: Any) -> Spec:
    """Give what `chart` does as a plain dict of `data` and `layout`, which is far quicker."""
    common = {
        "template": {},
        "height": height,
        "margin": {"l": 10, "r": 10, "t": 36, "b": 10},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "uirevision": "kept",  # the user's zoom survives a redraw
    }
    return {"data": list(traces), "layout": {**common, **layout}}
