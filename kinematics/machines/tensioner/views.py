"""The tensioner's views: its transfer curve, and the rise of tension from finger to finger."""

import numpy as np
import plotly.graph_objects as go

from kinematics.machines.tensioner.combs import Combs
from kinematics.model.result import Result
from kinematics.plots.declaration import Chart, View
from kinematics.plots.style import GREY, Spec, axis, chart, colours, faint, line
from kinematics.units import shown

HOVER = "%{y:.4~g} cN"


def _transfer_curve(result: Result) -> Spec:
    table, colour = result.tables["transfer"], colours(result.machine)["tension_out_cn"]
    x, y = table["tension_in_cn"].to_numpy(), table["tension_out_cn"].to_numpy()
    return line(x, y, "As set", colour, hovertemplate=HOVER)


def transfer_chart(result: Result, baseline: Result | None) -> go.Figure:
    curve = _transfer_curve(result)
    traces = [*([faint(_transfer_curve(baseline), "Baseline")] if baseline else []), curve]
    top = 1.15 * max(trace["y"].max() for trace in traces)
    if result.settings["comb"] == "spring":
        combs = Combs.of(result.run.values)
        held = combs.passage(curve["x"], combs.depth).tension
        stroke = {"color": GREY, "width": 1.5, "dash": "dash"}
        traces.insert(0, line(curve["x"], held, "Held at the stop", stroke, hovertemplate=HOVER))
    working = {
        "type": "rect", "x0": result.figure("lowest_in_cn"), "x1": result.figure("peak_in_cn"),
        "yref": "paper", "y0": 0, "y1": 1, "layer": "below",
        "fillcolor": GREY, "opacity": 0.18, "line": {"width": 1, "color": GREY},
    }  # fmt: skip
    return chart(
        traces,
        340,
        xaxis=axis("Incoming tension, cN", rangemode="tozero"),
        yaxis=axis("Outgoing tension, cN", range=[0, top]),
        shapes=[working],
        hovermode="x unified",
        showlegend=True,
    )


def _rise_curve(result: Result) -> Spec:
    tension = np.append(result.figure("peak_in_cn") or 0, result.tables["fingers"]["tension_cn"])
    colour = colours(result.machine)["tension_out_cn"]
    places = np.arange(len(tension))
    return line(places, tension, "As set", colour, mode="lines+markers", hovertemplate=HOVER)


def fingers_chart(result: Result, baseline: Result | None) -> go.Figure:
    traces = [
        *([faint(_rise_curve(baseline), "Baseline")] if baseline else []),
        _rise_curve(result),
    ]
    count = max(len(trace["x"]) for trace in traces)
    ticks = list(range(0, count, 1 + count // 20))
    return chart(
        traces,
        340,
        xaxis=axis("Finger", tickvals=ticks, ticktext=["In", *ticks[1:]], zeroline=False),
        yaxis=axis("Tension, cN", rangemode="tozero"),
        hovermode="x unified",
    )


def steadying(result: Result) -> str:
    before, after = (shown(result.figure(f"ripple_{end}_percent"), "%") for end in ("in", "out"))
    ripple = f"A ripple of {before} comes in, and one of {after} goes out."
    opening = result.figure("opening_in_cn")
    if result.settings["comb"] == "fixed":
        return f"{ripple} Put the comb on its spring to steady the tension."
    if opening is None or opening >= (result.figure("peak_in_cn") or 0):
        return f"{ripple} The comb never leaves its stop: lower the preload, or mesh more deeply."
    if opening > (result.figure("lowest_in_cn") or 0):
        return f"{ripple} For part of the cycle the comb rests on its stop, and steadies nothing."
    return f"{ripple} The comb floats on its spring through the whole cycle."


VIEWS = [
    View(
        "Transfer",
        charts=[
            Chart(
                "Out against in",
                transfer_chart,
                "The band is the range that comes in. Flatter is steadier.",
                narrow=True,
            ),
            Chart(
                "Finger by finger",
                fingers_chart,
                "The tension after each finger, at the greatest input.",
                narrow=True,
            ),
        ],
        figures=["opening_in_cn", "comb_lift_mm", "lowest_out_cn", "allowed_out_cn"],
        tables=["transfer", "fingers"],
        answer=steadying,
    )
]
