"""Charts of the studies: ranked effects, sweeps, and tolerance bands."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
import plotly.graph_objects as go

from kinematics.arrays import DEGREE, Array
from kinematics.model.checks import Status
from kinematics.model.figures import Figure
from kinematics.model.machine import Machine
from kinematics.model.result import Result
from kinematics.model.run import quiet
from kinematics.plots.cycle import row_title, stacked
from kinematics.plots.style import GREY, PALETTE, Spec, axis, chart, line, row_axis, strokes
from kinematics.tuning.sampling import CANNOT_TURN, title_of
from kinematics.tuning.sensitivity import Effect
from kinematics.tuning.sweep import Sweep
from kinematics.tuning.tolerance import BAND_DEG
from kinematics.units import exact, with_unit

BLUE = PALETTE[0]
RED = PALETTE[1]
AMBER = PALETTE[4]
# By rank: what a state is called, and its mark. The shape tells it as well as the colour.
MARKS = {
    Status.WARN.rank: ("A check warns", {"symbol": "triangle-up", "color": AMBER}),
    Status.FAIL.rank: ("A check fails", {"symbol": "x", "color": RED}),
    CANNOT_TURN: ("Cannot turn", {"symbol": "square", "color": GREY}),
}
SHADES = [[0, "#e4f0f9"], [1, "#3b8fcb"]]  # light enough for black contours in either theme
BAR_PX = 19
# The strip along the foot of a sweep's curve that holds the marks, as a share of the height.
STRIP_HEIGHT = 0.06


def _bar_chart(labels: Sequence[str], series: Sequence[Spec], title: str) -> go.Figure:
    """Horizontal bars with their texts beside them. Each series has one for each label."""
    rows = list(range(len(labels)))
    common = {
        "type": "bar",
        "orientation": "h",
        "y": rows,
        "textposition": "outside",
        "constraintext": "none",
        "hoverinfo": "skip",
    }
    ends = np.nan_to_num([0, *(value for bars in series for value in bars["x"])])
    room = 0.2 * np.ptp(ends)  # for the numbers beside the bars
    left = ends.min() - room if ends.min() < 0 else ends.min()
    return chart(
        [{**common, **bars} for bars in series],
        height=110 + len(labels) * (len(series) * BAR_PX + 10),
        xaxis=axis(title, range=[left, ends.max() + room]),
        yaxis=axis(
            "",
            tickvals=rows,
            ticktext=list(labels),
            autorange="reversed",
            showgrid=False,
            zeroline=False,
        ),
        showlegend=len(series) > 1,
        uirevision=None,
    )


def _describe_change(change: float) -> str:
    if np.isnan(change):
        return "not possible"
    return f"{change + 0.0:+.3g}"  # adding zero turns −0 into 0


def effects_chart(figure: Figure, effects: Sequence[Effect]) -> go.Figure:
    """Draw how much a figure changes for one step of each setting, up and down."""

    def bars(name: str, changes: list[float], marker: Spec) -> Spec:
        texts = [_describe_change(change) for change in changes]
        return {"name": name, "x": np.nan_to_num(changes), "text": texts, "marker": marker}

    settings = [effect.setting for effect in effects]
    labels = [
        f"{setting.label}, {with_unit(exact(setting.step), setting.unit)}" for setting in settings
    ]
    hatched = {"color": GREY, "pattern": {"shape": "/", "solidity": 0.5}}
    series = [
        bars("One step more", [effect.up for effect in effects], {"color": BLUE}),
        bars("One step less", [effect.down for effect in effects], hatched),
    ]
    return _bar_chart(labels, series, f"Change in {title_of(figure)}")


def shares_chart(machine: Machine, figure: Figure, shares: Mapping[str, float]) -> go.Figure:
    """Draw the share that each setting's tolerance has in the variance of a figure."""
    percents = [100 * share for share in shares.values()]
    texts = [f"{percent:.0f} %" for percent in percents]
    bars = {"x": percents, "text": texts, "marker": {"color": BLUE}}
    labels = [machine.settings[name].label for name in shares]
    return _bar_chart(
        labels, [bars], f"How much of the spread of {figure.label} each tolerance causes (%)"
    )


def sweep_chart(result: Result, swept: Sweep, figure: Figure) -> go.Figure:
    """Draw a figure as a curve over one setting or a map over two, with the present ones marked."""
    machine = result.machine
    remarks = np.array([swept.remark(machine, point) for point in range(len(swept.points.worst))])
    draw = _sweep_curve if len(swept.axes) == 1 else _sweep_map
    traces, layout = draw(result, swept, figure, remarks)
    x_name, x = next(iter(swept.axes.items()))
    x_title = machine.settings[x_name].title
    x_axis = axis(x_title, zeroline=False, range=_axis_range(x), anchor="free", position=0)
    return chart(traces, height=430, xaxis=x_axis, showlegend=True, uirevision=None, **layout)


def _axis_range(values: Array) -> list[float]:
    """From half a step before evenly spaced values to half a step after them."""
    steps = max(len(values) - 1, 1)
    half_step = np.ptp(values) / steps / 2
    margin = half_step or 1  # a single value has no step
    return [values.min() - margin, values.max() + margin]


def _state_marks(x: Array, y: Array, ranks: Array, size: float, **more: object) -> list[Spec]:
    """A trace for each of the `MARKS` that occurs. A mere warning is drawn smaller."""
    traces = []
    for rank, (name, marker) in MARKS.items():
        points = ranks == rank
        if points.any():
            scale = 0.7 if rank == Status.WARN.rank else 1
            style = {"marker": {**marker, "size": size * scale}, "hoverinfo": "skip", **more}
            places = {"x": x[points], "y": y[points]}
            traces.append({"type": "scatter", "mode": "markers", "name": name, **places, **style})
    return traces


def _present_mark(x: object, y: object) -> Spec:
    ring = {
        "symbol": "circle",
        "size": 13,
        "color": "white",
        "line": {"width": 3, "color": "black"},
    }
    trace = {"type": "scatter", "mode": "markers", "name": "Present settings", "hoverinfo": "name"}
    return {**trace, "x": [x], "y": [y], "marker": ring}


def _failing_bands(x: Array, ranks: Array) -> list[Spec]:
    """A tinted band over each stretch of a sweep that fails a check or cannot turn."""
    _, axis_end = _axis_range(x)
    half_step = (axis_end - x.max()) * np.sign(x[-1] - x[0])
    rank_changes = np.flatnonzero(np.diff(ranks, prepend=-1, append=-1))
    upright = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    bands = []
    for first, after in pairwise(rank_changes):
        if ranks[first] >= Status.FAIL.rank:
            _, marker = MARKS[ranks[first]]
            span = {"x0": x[first] - half_step, "x1": x[after - 1] + half_step}
            tint = {"fillcolor": marker["color"], "opacity": 0.16, "line": {"width": 0}}
            bands.append({**upright, **span, **tint})
    return bands


def _sweep_curve(
    result: Result, swept: Sweep, figure: Figure, remarks: Array
) -> tuple[list[Spec], Spec]:
    """The traces and the layout for a sweep of one setting."""
    name, x = next(iter(swept.axes.items()))
    y = swept.points.figures[figure.name]
    ranks = swept.points.worst
    x_unit = result.machine.settings[name].unit
    hover = f"%{{x:.6~g}} {x_unit}: %{{y:.5~g}} {figure.unit}<br>%{{text}}<extra></extra>"
    # The states run along the foot of the chart, as there is no curve where nothing turns.
    traces = [
        line(x, y, figure.label, BLUE, text=remarks, hovertemplate=hover, showlegend=False),
        *_state_marks(x, np.full(len(x), STRIP_HEIGHT / 2), ranks, size=9, yaxis="y2"),
        _present_mark(result.settings[name], result.figure(figure.name)),
    ]
    strip = [0, STRIP_HEIGHT]
    layout = {
        "yaxis": axis(title_of(figure), domain=[0.07, 1]),  # just above the strip
        "yaxis2": {"domain": strip, "range": strip, "visible": False, "fixedrange": True},
        "shapes": _failing_bands(x, ranks),
        "hovermode": "x",
    }
    return traces, layout


def _sweep_map(
    result: Result, swept: Sweep, figure: Figure, remarks: Array
) -> tuple[list[Spec], Spec]:
    """The traces and the layout for a sweep of two settings: a heat map with contours."""
    x_setting, y_setting = (result.machine.settings[name] for name in swept.axes)
    x, y = swept.axes.values()
    grid = {"x": x, "y": y, "z": swept.grid(swept.points.figures[figure.name]).T}
    shades = {
        "type": "heatmap",
        "colorscale": SHADES,
        "colorbar": {"title": {"text": title_of(figure), "side": "right"}, "thickness": 14},
        "text": swept.grid(remarks).T.tolist(),
        "hoverongaps": False,
        "hovertemplate": f"%{{x:.6~g}} {x_setting.unit}, %{{y:.6~g}} {y_setting.unit}: "
        f"%{{z:.5~g}} {figure.unit}<br>%{{text}}<extra></extra>",
    }
    contours = {
        "type": "contour",
        "contours": {"coloring": "none", "showlabels": True, "labelfont": {"color": "black"}},
        "line": {"color": "black", "width": 1},
        "hoverinfo": "skip",
        "showlegend": False,
    }
    every_x, every_y = np.meshgrid(x, y, indexing="ij")
    mark_px = float(np.clip(220 / len(y), 4, 9))  # smaller on a fine grid, to stay in its cell
    traces = [
        {**grid, **shades},
        {**grid, **contours},
        *_state_marks(every_x.ravel(), every_y.ravel(), swept.points.worst, mark_px),
        _present_mark(result.settings[x_setting.name], result.settings[y_setting.name]),
    ]
    layout = {
        "yaxis": axis(y_setting.title, zeroline=False, range=_axis_range(y)),
        "legend": {"orientation": "h", "y": 1, "yanchor": "bottom", "itemsizing": "constant"},
    }
    return traces, layout


def _translucent(colour: str) -> str:
    """A colour of the form #rrggbb, as the pale fill of a band."""
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},0.2)"


def band_chart(result: Result, bands: Mapping[str, Array], magnified: bool) -> go.Figure:
    """Draw the cycle diagram inside its bands. Magnified, it shows only how far they lie from it.

    `bands` gives the lower and the upper edge of each column, as (2, angles of `BAND_DEG`).
    """
    machine = result.machine
    source_strokes = strokes(machine)
    quantities = [quantity for quantity in map(machine.quantity, bands) if quantity.unit]
    row_units = list(dict.fromkeys(quantity.unit for quantity in quantities))
    state = result.run.at(BAND_DEG[None] * DEGREE)
    traces = []
    for name, _, unit in quantities:
        source = machine.sources[name]
        with quiet():
            values = source.fill(state)[source.names.index(name)]
        nominal = np.ravel(values) + np.zeros(BAND_DEG.shape)  # a constant becomes a curve
        low, high = bands[name]
        if magnified:
            low = low - nominal
            high = high - nominal
            nominal = 0 * nominal  # with its gaps, where it is NaN
        stroke = source_strokes[source.name]
        common: Spec = {
            "yaxis": row_axis(row_units.index(unit)),
            "legendgroup": source.name,
            "hovertemplate": f"%{{y:.5~g}} {unit}",
        }
        thin = {**stroke, "width": 1}
        edge: Spec = {**common, "showlegend": False}
        filled: Spec = {**edge, "fill": "tonexty", "fillcolor": _translucent(stroke["color"])}
        in_legend = name == source.names[0]
        traces += [
            line(BAND_DEG, low, f"{source.label}, low", thin, meta=f"low {name}", **edge),
            line(BAND_DEG, high, f"{source.label}, high", thin, meta=f"high {name}", **filled),
            line(BAND_DEG, nominal, source.label, stroke, showlegend=in_legend, **common),
        ]
    return stacked(traces, [row_title(unit) for unit in row_units], result.phases)
