"""The tensioner's view: its transfer curve, and the rise of tension from finger to finger."""

import numpy as np
import plotly.graph_objects as go

from kinematics.machines.tensioner.combs import Combs
from kinematics.model.result import Result
from kinematics.plots.declaration import Chart, View
from kinematics.plots.style import GREY, Spec, axis, chart, colours, faint, line
from kinematics.units import shown

HOVER = "%{y:.4~g} cN"
HEIGHT_PX = 340
HEADROOM = 1.15  # the top of the transfer chart, over its highest curve
MAX_FINGER_TICKS = 20


def _transfer_curve(result: Result) -> Spec:
    table = result.tables["transfer"]
    colour = colours(result.machine)["tension_out_cn"]
    incoming = table["tension_in_cn"].to_numpy()
    outgoing = table["tension_out_cn"].to_numpy()
    return line(incoming, outgoing, "As set", colour, hovertemplate=HOVER)


def _held_curve(result: Result) -> Spec:
    """The transfer curve that the combs would have if the spring did not yield."""
    combs = Combs.of(result.run.values)
    incoming = result.tables["transfer"]["tension_in_cn"].to_numpy()
    outgoing = combs.passage(incoming, combs.depth).tension
    stroke = {"color": GREY, "width": 1.5, "dash": "dash"}
    return line(incoming, outgoing, "Held at the stop", stroke, hovertemplate=HOVER)


def _input_band(result: Result) -> Spec:
    """A shaded band over the range of tensions that come in."""
    return {
        "type": "rect",
        "x0": result.figure("lowest_in_cn"),
        "x1": result.figure("peak_in_cn"),
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "layer": "below",
        "fillcolor": GREY,
        "opacity": 0.18,
        "line": {"width": 1, "color": GREY},
    }


def transfer_chart(result: Result, baseline: Result | None) -> go.Figure:
    """Draw the outgoing tension against the incoming one."""
    traces = []
    if baseline:
        traces.append(faint(_transfer_curve(baseline), "Baseline"))
    traces.append(_transfer_curve(result))
    # The held curve does not count for the scale, as it would flatten the others.
    top = HEADROOM * max(trace["y"].max() for trace in traces)
    if result.settings["comb"] == "spring":
        traces.insert(0, _held_curve(result))
    return chart(
        traces,
        HEIGHT_PX,
        xaxis=axis("Incoming tension, cN", rangemode="tozero"),
        yaxis=axis("Outgoing tension, cN", range=[0, top]),
        shapes=[_input_band(result)],
        hovermode="x unified",
        showlegend=True,
    )


def _rise_curve(result: Result) -> Spec:
    """The greatest input at place 0, and then the tension after each finger."""
    tension = np.append(result.figure("peak_in_cn") or 0, result.tables["fingers"]["tension_cn"])
    colour = colours(result.machine)["tension_out_cn"]
    places = np.arange(len(tension))
    return line(places, tension, "As set", colour, mode="lines+markers", hovertemplate=HOVER)


def fingers_chart(result: Result, baseline: Result | None) -> go.Figure:
    """Draw how the tension rises from finger to finger."""
    traces = []
    if baseline:
        traces.append(faint(_rise_curve(baseline), "Baseline"))
    traces.append(_rise_curve(result))
    place_count = max(len(trace["x"]) for trace in traces)
    tick_step = 1 + place_count // MAX_FINGER_TICKS
    ticks = list(range(0, place_count, tick_step))
    return chart(
        traces,
        HEIGHT_PX,
        xaxis=axis("Finger", tickvals=ticks, ticktext=["In", *ticks[1:]], zeroline=False),
        yaxis=axis("Tension, cN", rangemode="tozero"),
        hovermode="x unified",
    )


def _describe_comb(result: Result) -> str:
    """Say for how much of the cycle the spring is at work."""
    if result.settings["comb"] == "fixed":
        return "Put the comb on its spring to steady the tension."
    opening = result.figure("opening_in_cn")
    peak_in = result.figure("peak_in_cn") or 0
    lowest_in = result.figure("lowest_in_cn") or 0
    if opening is None or opening >= peak_in:
        return (
            "The comb never leaves its stop. Reduce the spring preload, or increase the comb depth."
        )
    if opening > lowest_in:
        return "For part of the cycle the comb rests on its stop, and does not steady the tension."
    return "The comb floats on its spring through the whole cycle."


def transfer_answer(result: Result) -> str:
    """Say how much the combs steady the tension, and what would steady it more."""
    ripple_in = shown(result.figure("ripple_in_percent"), "%")
    ripple_out = shown(result.figure("ripple_out_percent"), "%")
    ripples = f"The tension varies by {ripple_in} before the combs, and by {ripple_out} after them."
    return f"{ripples} {_describe_comb(result)}"


VIEWS = [
    View(
        "Transfer",
        charts=[
            Chart(
                "Tension before and after the combs",
                transfer_chart,
                "The band marks the tensions that come in. The flatter the curve is there, the "
                "steadier the tension that goes out.",
                narrow=True,
            ),
            Chart(
                "Finger by finger",
                fingers_chart,
                "This is the tension after each finger, when the incoming tension is highest.",
                narrow=True,
            ),
        ],
        figures=["opening_in_cn", "comb_lift_mm", "lowest_out_cn", "allowed_out_cn"],
        tables=["transfer", "fingers"],
        answer=transfer_answer,
    )
]
