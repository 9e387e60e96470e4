"""The eight laws side by side, and the vibration that each leaves."""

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


def _label(result: Result, name: str) -> str:
    fitted = name in (result.settings["down_law"], result.settings["up_law"])
    return f"<b>{LAW_LABELS[name]} (set)</b>" if fitted else LAW_LABELS[name]


def shapes(result: Result, baseline: Result | None) -> go.Figure:
    values, traces, axes = result.run.values, [], {}
    suffixes = "", "2", "3"
    # A rest on each side shows the jump with which some laws start and end.
    k = np.concatenate([[-0.04, 0], SHARES, [1, 1.04]])
    for name, stroke in STROKES.items():
        width = 3.5 if name in (values.down_law, values.up_law) else 1.5
        curves = law(values, name, values.down_deg)(SHARES)
        for order, suffix in enumerate(suffixes):
            curve = np.pad(curves[order], 2, "constant" if order else "edge")
            traces.append(
                line(
                    k,
                    curve,
                    _label(result, name),
                    {**stroke, "width": width},
                    xaxis=f"x{suffix}",
                    yaxis=f"y{suffix}",
                    legendgroup=name,
                    showlegend=not order,
                    hovertemplate="%{y:.3f} at k = %{x:.2f}",
                )
            )
    for order, title in enumerate(("Travel a", "Velocity b", "Acceleration c")):
        suffix, left = suffixes[order], order * 0.355
        across = {"domain": [left, left + 0.29], "anchor": f"y{suffix}", "dtick": 0.5}
        axes[f"xaxis{suffix}"] = axis(f"{title}, by k", zeroline=False, **across)
        axes[f"yaxis{suffix}"] = axis("", anchor=f"x{suffix}")
    return chart(traces, 380, **axes)


def comparison(result: Result, baseline: Result | None) -> go.Figure:
    table = result.tables["laws"]
    names = [_label(result, name) for name in table["law"]]
    colour = colours(result.machine)["former"]

    def bars(sizes: object, name: str, digits: int, **more: object) -> Spec:
        numbers = np.asarray(sizes, dtype=float)
        text = ["–" if np.isnan(size) else f"{size:.{digits}f}" for size in numbers]
        return {
            "type": "bar",
            "orientation": "h",
            "x": np.nan_to_num(numbers),
            "y": names,
            "name": name,
            "text": text,
            "textposition": "outside",
            "cliponaxis": False,
            "constraintext": "none",
            "hoverinfo": "name+y+text",
            **more,
        }

    at_speed = np.maximum(table["down_vibration_mm"], table["up_vibration_mm"])
    hatched = {"color": colour, "pattern": {"shape": "/", "fgcolor": colour}}
    traces = [
        bars(at_speed, "At the set speed", 4, marker={"color": colour}),
        bars(table["nearby_vibration_mm"], "Worst within ±10 % of it", 4, marker=hatched),
        bars(
            table["former_peak_m_s2"],
            "Peak acceleration",
            1,
            marker={"color": GREY},
            xaxis="x2",
            showlegend=False,
            width=0.5,
        ),
    ]
    reach = [1.3 * max(trace["x"].max(), 1e-4) for trace in traces[1:]]
    return chart(
        traces,
        400,
        xaxis=axis("Vibration left (mm)", domain=[0, 0.6], range=[0, reach[0]]),
        xaxis2=axis("Peak (m/s²)", domain=[0.68, 1], range=[0, reach[1]], anchor="y"),
        yaxis={"autorange": "reversed", "automargin": True},
    )


def by_speed(result: Result, baseline: Result | None) -> go.Figure:
    speed = result.run.values.speed_rpm
    speeds = speed * np.linspace(0.7, 1.3, 601)
    colour = colours(result.machine)["former"]

    def draw(source: Result) -> Iterator[Spec]:
        values = source.run.values
        for move, dash, (name, length_deg) in zip(
            ("Down", "Up"), DASHES, moves(values), strict=False
        ):
            left = vibration_mm(values, name, length_deg, speeds[:, None]).ravel()
            yield line(
                speeds,
                left,
                f"{move}: {LAW_LABELS[name]}",
                {"color": colour, "dash": dash},
                hovertemplate="%{y:.4f} mm",
            )

    upright = {"type": "line", "x0": speed, "x1": speed, "yref": "paper", "y0": 0, "y1": 1}
    label = {
        "text": "Set speed",
        "textposition": "end",
        "textangle": 0,
        "yanchor": "top",
        "xanchor": "left",
    }
    return chart(
        over_baseline(draw, result, baseline),
        300,
        xaxis=axis("Shaft speed (rpm)", hoverformat=".1f"),
        yaxis=axis("Vibration left (mm)", rangemode="tozero", exponentformat="none"),
        shapes=[{**upright, "line": {"color": GREY, "width": 1.5}, "label": label}],
        hovermode="x unified",
    )


def answer(result: Result) -> str:
    table = result.tables["laws"].dropna().set_index("law")
    calmest, gentlest = (
        LAW_LABELS[str(table[column].idxmin())]
        for column in ("nearby_vibration_mm", "former_peak_m_s2")
    )
    values = result.run.values
    left = max(result.run.number(f"{move}_vibration_mm")[0] for move in ("down", "up"))
    speeds = values.speed_rpm * NEARBY[:, None]
    nearby = max(vibration_mm(values, *move, speeds).max() for move in moves(values))
    return (
        f"A move leaves the former vibrating by {left:.4f} mm at {values.speed_rpm:g} rpm, and by "
        f"up to {nearby:.4f} mm within 10 % of that speed. Least vibration there: {calmest}. "
        f"Lowest peak acceleration: {gentlest}."
    )


VIEW = View(
    "Laws",
    [
        Chart(
            "What each law would do",
            comparison,
            "With that law both ways, after the worse move. Every law is quiet at a few exact "
            "speeds, so judge by the hatched bars.",
        ),
        Chart(
            "The eight laws",
            shapes,
            "k is the share of the move. The polydyne is that of the move down.",
            hint="Click a name to hide its law.",
        ),
        Chart("Vibration against speed", by_speed),
    ],
    tables=["laws", "law_curves"],
    answer=answer,
)
