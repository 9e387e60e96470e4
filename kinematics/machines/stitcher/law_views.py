"""The view of the cam laws: all eight side by side, and the vibration that each leaves."""

from collections.abc import Iterator

import numpy as np
import plotly.graph_objects as go

from kinematics.cams.laws import LAW_LABELS
from kinematics.machines.stitcher.former import law, moves
from kinematics.machines.stitcher.vibration import NEARBY, SHARES, vibration_mm
from kinematics.model.result import Result
from kinematics.plots.declaration import Chart, View
from kinematics.plots.overlay import over_baseline
from kinematics.plots.style import GREY, PALETTE, Spec, axis, chart, colours, line

DASHES = "solid", "dash", "dashdot", "dot"
STROKES = {
    name: {"color": (*PALETTE, GREY)[index], "dash": DASHES[index % len(DASHES)]}
    for index, name in enumerate(LAW_LABELS)
}
# The three panels of `shapes`: the title of each, and what ends the names of its Plotly axes.
PANELS = ("Travel", ""), ("Velocity", "2"), ("Acceleration", "3")
PANEL_PITCH = 0.355  # as shares of the chart's width
PANEL_WIDTH = 0.29


def _is_set(result: Result, law_name: str) -> bool:
    return law_name in (result.settings["down_law"], result.settings["up_law"])


def _label(result: Result, law_name: str) -> str:
    label = LAW_LABELS[law_name]
    return f"<b>{label} (set)</b>" if _is_set(result, law_name) else label


def _law_traces(result: Result, law_name: str) -> Iterator[Spec]:
    """A law's curve for each panel."""
    values = result.run.values
    stroke = {**STROKES[law_name], "width": 3.5 if _is_set(result, law_name) else 1.5}
    derivatives = law(values, law_name, values.down_deg)(SHARES)
    # A rest on each side shows the jump with which some laws start and end.
    shares = np.concatenate([[-0.04, 0], SHARES, [1, 1.04]])
    for order, (_, suffix) in enumerate(PANELS):
        is_travel = order == 0
        # At rest the travel keeps its value, and its rates are zero.
        curve = np.pad(derivatives[order], 2, "edge" if is_travel else "constant")
        yield line(
            shares,
            curve,
            _label(result, law_name),
            stroke,
            xaxis=f"x{suffix}",
            yaxis=f"y{suffix}",
            legendgroup=law_name,
            showlegend=is_travel,
            hovertemplate="%{y:.3f} after %{x:.0%} of the move",
        )


def shapes(result: Result, baseline: Result | None) -> go.Figure:
    """Draw the travel, velocity and acceleration of every law, with the set ones in bold."""
    traces = [trace for law_name in STROKES for trace in _law_traces(result, law_name)]
    axes = {}
    for index, (title, suffix) in enumerate(PANELS):
        left = index * PANEL_PITCH
        axes[f"xaxis{suffix}"] = axis(
            f"{title} during the move",
            zeroline=False,
            domain=[left, left + PANEL_WIDTH],
            anchor=f"y{suffix}",
            dtick=0.5,
        )
        axes[f"yaxis{suffix}"] = axis("", anchor=f"x{suffix}")
    return chart(traces, height=380, **axes)


def _bars(labels: list[str], sizes: object, name: str, decimals: int, **more: object) -> Spec:
    """A bar for each law, with its number beside it. A law that cannot be cut has a dash."""
    numbers = np.asarray(sizes, dtype=float)
    texts = ["–" if np.isnan(number) else f"{number:.{decimals}f}" for number in numbers]
    return {
        "type": "bar",
        "orientation": "h",
        "x": np.nan_to_num(numbers),
        "y": labels,
        "name": name,
        "text": texts,
        "textposition": "outside",
        "cliponaxis": False,
        "constraintext": "none",
        "hoverinfo": "name+y+text",
        **more,
    }


def _range_for(bars: Spec) -> list[float]:
    """An axis range with room for the numbers beside the bars, even if all of them are zero."""
    return [0, 1.3 * max(bars["x"].max(), 1e-4)]


def comparison(result: Result, baseline: Result | None) -> go.Figure:
    """Draw the vibration and the peak acceleration that each law would give on this head."""
    table = result.tables["laws"]
    labels = [_label(result, law_name) for law_name in table["law"]]
    colour = colours(result.machine)["former"]
    hatched = {"color": colour, "pattern": {"shape": "/", "fgcolor": colour}}
    worse_move = np.maximum(table["down_vibration_mm"], table["up_vibration_mm"])
    at_speed = _bars(labels, worse_move, "At the set speed", decimals=4, marker={"color": colour})
    nearby = _bars(
        labels,
        table["nearby_vibration_mm"],
        "At the worst speed within 10 % of it",
        decimals=4,
        marker=hatched,
    )
    peaks = _bars(
        labels,
        table["former_peak_m_s2"],
        "Peak acceleration",
        decimals=1,
        marker={"color": GREY},
        xaxis="x2",
        showlegend=False,
        width=0.5,
    )
    return chart(
        [at_speed, nearby, peaks],
        height=400,
        xaxis=axis("Vibration left (mm)", domain=[0, 0.6], range=_range_for(nearby)),
        xaxis2=axis(
            "Peak acceleration (m/s²)", domain=[0.68, 1], range=_range_for(peaks), anchor="y"
        ),
        yaxis={"autorange": "reversed", "automargin": True},
    )


def _set_speed_line(speed_rpm: float) -> Spec:
    upright = {"type": "line", "x0": speed_rpm, "x1": speed_rpm, "yref": "paper", "y0": 0, "y1": 1}
    label = {
        "text": "Set speed",
        "textposition": "end",
        "textangle": 0,
        "yanchor": "top",
        "xanchor": "left",
    }
    return {**upright, "line": {"color": GREY, "width": 1.5}, "label": label}


def by_speed(result: Result, baseline: Result | None) -> go.Figure:
    """Draw the vibration that each move leaves, at speeds within 30 % of the set one."""
    set_rpm = result.run.values.speed_rpm
    speeds_rpm = set_rpm * np.linspace(0.7, 1.3, 601)
    colour = colours(result.machine)["former"]

    def draw(source: Result) -> Iterator[Spec]:
        values = source.run.values
        down, up = moves(values)
        for title, dash, (law_name, length_deg) in (("Down", "solid", down), ("Up", "dash", up)):
            amplitude = vibration_mm(values, law_name, length_deg, speeds_rpm[:, None]).ravel()
            label = f"{title}: {LAW_LABELS[law_name]}"
            stroke = {"color": colour, "dash": dash}
            yield line(speeds_rpm, amplitude, label, stroke, hovertemplate="%{y:.4f} mm")

    return chart(
        over_baseline(draw, result, baseline),
        height=300,
        xaxis=axis("Shaft speed (rpm)", hoverformat=".1f"),
        yaxis=axis("Vibration left (mm)", rangemode="tozero", exponentformat="none"),
        shapes=[_set_speed_line(set_rpm)],
        hovermode="x unified",
    )


def _law_with_least(result: Result, column: str) -> str:
    """The label of the law that is lowest in a column, of those that can be cut."""
    laws = result.tables["laws"].dropna().set_index("law")
    return LAW_LABELS[str(laws[column].idxmin())]


def answer(result: Result) -> str:
    """Say how much vibration the set laws leave, and which laws would do best."""
    run = result.run
    values = run.values
    at_speed = max(run.number("down_vibration_mm")[0], run.number("up_vibration_mm")[0])
    speeds_rpm = values.speed_rpm * NEARBY[:, None]
    nearby = max(vibration_mm(values, *move, speeds_rpm).max() for move in moves(values))
    quietest = _law_with_least(result, "nearby_vibration_mm")
    gentlest = _law_with_least(result, "former_peak_m_s2")
    return (
        f"A move leaves the former vibrating by {at_speed:.4f} mm at {values.speed_rpm:g} rpm, "
        f"and by up to {nearby:.4f} mm within 10 % of that speed. "
        f"The law with the least vibration at those speeds is “{quietest}”. "
        f"The law with the lowest peak acceleration is “{gentlest}”."
    )


VIEW = View(
    "Laws",
    [
        Chart(
            "What each law would do",
            comparison,
            "Each row shows this head with one law on both moves. The vibration is that of the "
            "worse move. Every law is quiet at a few exact speeds, which no machine holds, so "
            "compare the striped bars.",
        ),
        Chart(
            "The eight laws",
            shapes,
            "Each move starts at 0 and ends at 1, and has a stroke of 1, so that the laws can be "
            "compared. The polydyne law is drawn for the way down.",
            hint="Click a name to hide its law.",
        ),
        Chart("Vibration against speed", by_speed),
    ],
    tables=["laws", "law_curves"],
    answer=answer,
)
