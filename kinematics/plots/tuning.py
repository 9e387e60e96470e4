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
from kinematics.units import exact, unit_of, with_unit

BLUE, RED, AMBER = PALETTE[0], PALETTE[1], PALETTE[4]
# By rank: what a state is called, and its mark. The shape tells it as well as the colour.
MARKS = {
    Status.WARN.rank: ("A check warns", {"symbol": "triangle-up", "color": AMBER}),
    Status.FAIL.rank: ("A check fails", {"symbol": "x", "color": RED}),
    CANNOT_TURN: ("Cannot turn", {"symbol": "square", "color": GREY}),
}
SHADES = [[0, "#e4f0f9"], [1, "#3b8fcb"]]  # light enough for black contours in either theme
BAR_PX = 19


def _bars(labels: Sequence[str], bars: Sequence[Spec], title: str, **x_axis: object) -> go.Figure:
    """Horizontal bars, the first at the top."""
    common: Spec = {"type": "bar", "orientation": "h", "y": list(range(len(labels)))}
    common |= {"textposition": "outside", "constraintext": "none", "hoverinfo": "skip"}
    ends = np.nan_to_num([0, *(value for bar in bars for value in bar["x"])])
    room = 0.2 * np.ptp(ends)  # for the numbers beside the bars
    return chart(
        [{**common, **bar} for bar in bars],
        110 + len(labels) * (len(bars) * BAR_PX + 10),
        xaxis=axis(
            title, range=[ends.min() - room * (ends.min() < 0), ends.max() + room], **x_axis
        ),
        yaxis=axis("", tickvals=common["y"], ticktext=list(labels), autorange="reversed")
        | {"showgrid": False, "zeroline": False},
        showlegend=len(bars) > 1,
        uirevision=None,
    )


def effects_chart(figure: Figure, effects: Sequence[Effect]) -> go.Figure:
    def bar(name: str, changes: list[float], marker: Spec) -> Spec:
        texts = ["not possible" if np.isnan(each) else f"{each + 0.0:+.3g}" for each in changes]
        return {"name": name, "x": np.nan_to_num(changes), "text": texts, "marker": marker}

    labels = [
        f"{setting.label}, {with_unit(exact(setting.step), setting.unit)}"
        for setting, _, _ in effects
    ]
    hatched = {"color": GREY, "pattern": {"shape": "/", "solidity": 0.5}}
    bars = [
        bar("One step up", [effect.up for effect in effects], {"color": BLUE}),
        bar("One step down", [effect.down for effect in effects], hatched),
    ]
    return _bars(labels, bars, f"Change in {title_of(figure)}")


def shares_chart(machine: Machine, figure: Figure, shares: Mapping[str, float]) -> go.Figure:
    texts = [f"{100 * share:.0f} %" for share in shares.values()]
    bar = {"x": [100 * share for share in shares.values()], "text": texts}
    labels = [machine.settings[name].label for name in shares]
    title = f"Share in the variance of {figure.label} (%)"
    return _bars(labels, [{**bar, "marker": {"color": BLUE}}], title)


def sweep_chart(result: Result, swept: Sweep, figure: Figure) -> go.Figure:
    """A curve for one setting and a map for two, with the present settings marked."""
    machine = result.machine
    remarks = np.array([swept.remark(machine, at) for at in range(len(swept.points.worst))])
    draw = _curve if len(swept.axes) == 1 else _map
    traces, layout = draw(result, swept, figure, remarks)
    first = next(iter(swept.axes))
    x_axis = axis(machine.settings[first].title, zeroline=False, range=_ends(swept.axes[first]))
    x_axis |= {"anchor": "free", "position": 0}
    return chart(traces, 430, xaxis=x_axis, showlegend=True, uirevision=None, **layout)


def _ends(values: Array) -> list[float]:
    half = np.ptp(values) / max(len(values) - 1, 1) / 2 or 1
    return [values.min() - half, values.max() + half]


def _marks(x: Array, y: Array, ranks: Array, size: float, **more: object) -> list[Spec]:
    return [
        {
            "type": "scatter",
            "mode": "markers",
            "x": x[ranks == rank],
            "y": y[ranks == rank],
            "name": name,
            "marker": {**marker, "size": size * (0.7 if rank == Status.WARN.rank else 1)},
            "hoverinfo": "skip",
            **more,
        }
        for rank, (name, marker) in MARKS.items()
        if (ranks == rank).any()
    ]


def _present(x: object, y: object) -> Spec:
    ring = {
        "symbol": "circle",
        "size": 13,
        "color": "white",
        "line": {"width": 3, "color": "black"},
    }
    trace = {"type": "scatter", "mode": "markers", "name": "Present settings", "hoverinfo": "name"}
    return {**trace, "x": [x], "y": [y], "marker": ring}


def _curve(result: Result, swept: Sweep, figure: Figure, remarks: Array) -> tuple[list[Spec], Spec]:
    ((name, x),) = swept.axes.items()
    y, ranks = swept.points.figures[figure.name], swept.points.worst
    hover = f"%{{x:.6~g}} {unit_of(name)}: %{{y:.5~g}} {figure.unit}<br>%{{text}}<extra></extra>"
    # The states run along the foot of the chart, as there is no curve where nothing turns.
    traces = [
        line(x, y, figure.label, BLUE, text=remarks, hovertemplate=hover, showlegend=False),
        *_marks(x, np.full(len(x), 0.03), ranks, 9, yaxis="y2"),
        _present(result.settings[name], result.figure(figure.name)),
    ]
    half = (_ends(x)[1] - x.max()) * np.sign(x[-1] - x[0])
    edges = np.flatnonzero(np.diff(ranks, prepend=-1, append=-1))
    band = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below", "opacity": 0.16}
    shapes = [
        {**band, "x0": x[first] - half, "x1": x[after - 1] + half, "line": {"width": 0}}
        | {"fillcolor": MARKS[ranks[first]][1]["color"]}
        for first, after in pairwise(edges)
        if ranks[first] >= Status.FAIL.rank
    ]
    return traces, {
        "yaxis": axis(title_of(figure), domain=[0.07, 1]),
        "yaxis2": {"domain": [0, 0.06], "range": [0, 0.06], "visible": False, "fixedrange": True},
        "shapes": shapes,
        "hovermode": "x",
    }


def _map(result: Result, swept: Sweep, figure: Figure, remarks: Array) -> tuple[list[Spec], Spec]:
    (across, x), (up, y) = swept.axes.items()
    grid = {"x": x, "y": y, "z": swept.grid(swept.points.figures[figure.name]).T}
    shades = {
        "type": "heatmap",
        "colorscale": SHADES,
        "colorbar": {"title": {"text": title_of(figure), "side": "right"}, "thickness": 14},
        "text": swept.grid(remarks).T.tolist(),
        "hoverongaps": False,
        "hovertemplate": f"%{{x:.6~g}} {unit_of(across)}, %{{y:.6~g}} {unit_of(up)}: "
        f"%{{z:.5~g}} {figure.unit}<br>%{{text}}<extra></extra>",
    }
    contours = {
        "type": "contour",
        "contours": {"coloring": "none", "showlabels": True, "labelfont": {"color": "black"}},
        "line": {"color": "black", "width": 1},
        "hoverinfo": "skip",
        "showlegend": False,
    }
    every_x, every_y = (each.ravel() for each in np.meshgrid(x, y, indexing="ij"))
    marks = _marks(every_x, every_y, swept.points.worst, float(np.clip(220 / len(y), 4, 9)))
    present = _present(result.settings[across], result.settings[up])
    return [{**grid, **shades}, {**grid, **contours}, *marks, present], {
        "yaxis": axis(result.machine.settings[up].title, zeroline=False, range=_ends(y)),
        "legend": {"orientation": "h", "y": 1, "yanchor": "bottom", "itemsizing": "constant"},
    }


def band_chart(result: Result, bands: Mapping[str, Array], magnified: bool) -> go.Figure:
    """The cycle diagram inside its bands. Magnified, it shows only how far they lie from it."""
    machine, lines = result.machine, strokes(result.machine)
    columns = {name: machine.sources[name] for name in bands if unit_of(name)}
    units = list(dict.fromkeys(map(unit_of, columns)))
    state, traces = result.run.at(BAND_DEG[None] * DEGREE), []
    for name, source in columns.items():
        with quiet():
            values = source.fill(state)[source.names.index(name)]
        nominal, stroke = np.ravel(values) + 0 * BAND_DEG, lines[source.name]
        low, high = bands[name] - nominal * magnified
        common: Spec = {
            "yaxis": row_axis(units.index(unit_of(name))),
            "legendgroup": source.name,
            "hovertemplate": f"%{{y:.5~g}} {unit_of(name)}",
            "showlegend": False,
        }
        edge, named = {**stroke, "width": 1}, {**common, "showlegend": name == source.names[0]}
        red, green, blue = bytes.fromhex(stroke["color"][1:])
        fill = {"fill": "tonexty", "fillcolor": f"rgba({red},{green},{blue},0.2)"}
        traces += [
            line(BAND_DEG, low, f"{source.label}, low", edge, meta=f"low {name}", **common),
            line(
                BAND_DEG, high, f"{source.label}, high", edge, meta=f"high {name}", **common, **fill
            ),
            line(BAND_DEG, nominal * (not magnified), source.label, stroke, **named),
        ]
    return stacked(traces, [*map(row_title, units)], result.phases)
