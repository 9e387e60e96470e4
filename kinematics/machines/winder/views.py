"""The winder's views: the bobbin's section, how the thread lies on it, and the thread itself.

Each view has its charts, and an answer that says in words what they show.
"""

import numpy as np
import plotly.graph_objects as go

from kinematics.arrays import Array
from kinematics.errors import listed
from kinematics.machines.winder import bobbin, covering, laying
from kinematics.machines.winder.surface_view import THREAD_COLOUR, surface_chart
from kinematics.model.checks import Status
from kinematics.model.result import Result
from kinematics.plots.declaration import Chart, View
from kinematics.plots.style import (
    FAINT,
    GREY,
    PALETTE,
    Spec,
    angle_axis,
    axis,
    chart,
    colours,
    line,
)
from kinematics.units import shown

LAYERS = 5  # drawn in the section, each with the same mass
NARROW_HEIGHT_PX = 320
# More ribboning diameters than these would crowd the chart, or the sentence.
MAX_MARKED = 40
MAX_NAMED = 6
MIN_RIM_MM = 0.05  # a lower rim would read as 0.0 mm


def _figure_text(result: Result, name: str) -> str:
    return shown(result.figure(name), result.machine.figure(name).unit)


def _objections(result: Result, *check_names: str) -> list[str]:
    """The messages of those of the named checks that warn or fail."""
    named = [check for check in result.checks if check.name in check_names]
    return [check.message for check in named if check.status != Status.PASS]


def _outline(z: Array, diameter: Array, tube_mm: float) -> tuple[Array, Array]:
    """The x and y of the thread's section: a closed outline above the tube, and one below."""
    x = np.r_[z[0], z, z[-1], z[0], np.nan]
    y = np.r_[tube_mm, diameter, tube_mm, tube_mm, np.nan] / 2
    return np.r_[x, x], np.r_[y, -y]


def _layer_trace(result: Result, layer: int) -> Spec:
    """The section when `layer` of the LAYERS are wound. The inner ones share a legend entry."""
    values = result.run.values
    filled = layer / LAYERS
    is_full = layer == LAYERS
    z, share = bobbin.section(result.run)
    x, y = _outline(z, bobbin.diameter(values, share * filled), values.tube_mm)
    hours = shown(result.run.number("fill_hours").item() * filled, "h")
    return line(
        x,
        y,
        "Full bobbin" if is_full else "Layers",
        {"color": THREAD_COLOUR, "width": 2.5 if is_full else 1},
        fill="toself",
        fillcolor=f"{THREAD_COLOUR}22",
        hoveron="points",
        customdata=2 * np.abs(y),
        legendgroup=str(is_full),
        showlegend=layer >= LAYERS - 1,
        hovertemplate=f"After {hours}: ⌀ %{{customdata:.1f}} mm at %{{x:.1f}} mm<extra></extra>",
    )


def section_chart(result: Result, baseline: Result | None) -> go.Figure:
    """Draw the bobbin cut along its axis, to scale, as it grows layer by layer."""
    values = result.run.values
    tube_x = np.array([-1, 1, 1, -1, -1]) * (values.tube_length_mm / 2)
    tube_y = np.array([-1, -1, 1, 1, -1]) * (values.tube_mm / 2)
    traces = [line(tube_x, tube_y, "Tube", GREY, fill="toself", hoverinfo="skip")]
    traces += [_layer_trace(result, layer) for layer in range(LAYERS, 0, -1)]
    if baseline:
        package = bobbin.package(baseline)
        x, y = _outline(package["z_mm"], package["diameter_mm"], baseline.run.values.tube_mm)
        traces.append(line(x, y, "Baseline", FAINT, hoverinfo="skip"))
    return chart(
        traces,
        xaxis=axis("From mid-width, mm", zeroline=False),
        yaxis=axis("From the axis, mm", scaleanchor="x", zeroline=False),
    )


def bobbin_answer(result: Result) -> str:
    """Say how large the full bobbin is, how high its rims stand, and what is wrong with it."""
    size = (
        f"A full bobbin is {_figure_text(result, 'package_width_mm')} wide and "
        f"{_figure_text(result, 'package_diameter_mm')} in diameter, and takes "
        f"{_figure_text(result, 'fill_hours')} to fill."
    )
    largest_mm = result.run.number("package_diameter_mm").item()
    middle_mm = result.run.number("middle_diameter_mm").item()
    rim_mm = (largest_mm - middle_mm) / 2
    if rim_mm >= MIN_RIM_MM:
        shape = f"Its highest rim stands {rim_mm:.1f} mm above its middle."
    else:
        shape = "No rim stands above its middle."
    return " ".join([size, shape, *_objections(result, "package_width", "edge_ratio")])


def _path_curve(result: Result, column: str, name: str, stroke: Spec | str) -> Spec:
    """A length of the table `thread_path`, against the shaft angle."""
    path = laying.thread_path(result)
    return line(path["angle_deg"], path[column], name, stroke, hovertemplate="%{y:.1f} mm")


def _chart_over_turn(traces: list[Spec], y_title: str) -> go.Figure:
    xaxis = angle_axis(dtick=90)
    return chart(traces, NARROW_HEIGHT_PX, xaxis=xaxis, yaxis=axis(y_title), hovermode="x unified")


def landing_chart(result: Result, baseline: Result | None) -> go.Figure:
    """Draw the eye over a turn, and the landing point that trails it."""
    eye_stroke = {"color": colours(result.machine)["eye"], "width": 2, "dash": "dash"}
    traces = [
        _path_curve(result, "eye_z_mm", "Eye", eye_stroke),
        _path_curve(result, "z_mm", "Landing", THREAD_COLOUR),
    ]
    if baseline:
        traces.append(_path_curve(baseline, "z_mm", "Baseline", FAINT))
    return _chart_over_turn(traces, "From mid-width, mm")


def _wind_ratio_curve(result: Result, name: str, stroke: Spec | str) -> Spec:
    values = result.run.values
    full_mm = result.run.number("package_diameter_mm").item()
    diameter = np.linspace(values.tube_mm, full_mm, 100)
    return line(diameter, bobbin.wind_ratio(values, diameter), name, stroke, hoverinfo="skip")


def _ribbon_markers(result: Result, fraction: float, name: str, symbol: str) -> Spec:
    """Mark the ribbons whose wind ratio is a whole number and this `fraction`."""
    ribbons = bobbin.ribbons(result)
    marked = ribbons["wind_ratio"] % 1 == fraction
    return line(
        ribbons["diameter_mm"][marked],
        ribbons["wind_ratio"][marked],
        name,
        PALETTE[1],
        mode="markers",
        marker={"symbol": symbol, "size": 11, "color": PALETTE[1]},
        hovertemplate="Ratio %{y} at ⌀ %{x:.1f} mm<extra></extra>",
    )


def ribboning_chart(result: Result, baseline: Result | None) -> go.Figure:
    """Draw the wind ratio as the bobbin grows, and mark where it is whole or half."""
    traces = [_wind_ratio_curve(result, "Wind ratio", THREAD_COLOUR)]
    if result.run.number("ribbon_count").item() <= MAX_MARKED:
        traces.append(_ribbon_markers(result, 0, "Whole", symbol="diamond"))
        traces.append(_ribbon_markers(result, 0.5, "Half", symbol="circle-open"))
    if baseline:
        traces.append(_wind_ratio_curve(baseline, "Baseline", FAINT))
    return chart(
        traces,
        NARROW_HEIGHT_PX,
        xaxis=axis("Diameter, mm"),
        yaxis=axis("Wind ratio"),
        showlegend=True,
    )


def _ribbon_sentences(result: Result) -> list[str]:
    """Count the ribbons, and name the diameters of the whole ratios if they are few."""
    count = int(result.run.number("ribbon_count").item())
    if count == 0:
        return ["The bobbin passes no ribboning diameter."]
    noun = "diameters" if count > 1 else "diameter"
    sentences = [f"The bobbin passes {count:,} ribboning {noun}."]
    if count > MAX_MARKED:
        return sentences
    ribbons = bobbin.ribbons(result)
    whole_at_mm = ribbons["diameter_mm"][ribbons["wind_ratio"] % 1 == 0]
    if 0 < len(whole_at_mm) <= MAX_NAMED:
        diameters = listed(f"{diameter:.1f}" for diameter in whole_at_mm)
        sentences.append(f"At {diameters} mm the wind ratio is whole, so thread lands on thread.")
    return sentences


def winding_answer(result: Result) -> str:
    """Say at what angle the thread lies, and where the bobbin ribbons."""
    angle = f"The thread lies at {_figure_text(result, 'winding_angle_deg')} on average."
    return " ".join([angle, *_ribbon_sentences(result), *_objections(result, "winding_angle")])


def _span_curve(result: Result, name: str, stroke: Spec | str) -> Spec:
    span = laying.span(result.cycle.state)[0]
    return line(result.cycle["angle_deg"], span, name, stroke, hovertemplate="%{y:.1f} mm")


def span_chart(result: Result, baseline: Result | None) -> go.Figure:
    """Draw the length of thread between the guide and the eye over a turn."""
    traces = [_span_curve(result, "Span", THREAD_COLOUR)]
    if baseline:
        traces.append(_span_curve(baseline, "Baseline", FAINT))
    return _chart_over_turn(traces, "Guide to eye, mm")


def _count_bars(result: Result, name: str, colour: str) -> Spec:
    counts = covering.strand_counts(result.run.values)
    return {
        "type": "bar",
        "x": list(counts),
        "y": list(counts.values()),
        "name": name,
        "marker": {"color": colour},
        "texttemplate": "%{y:.1f}",
        "hoverinfo": "skip",
    }


def make_up_chart(result: Result, baseline: Result | None) -> go.Figure:
    """Draw what the core and each cover add to the thread's count."""
    traces = [_count_bars(result, "Now", THREAD_COLOUR)]
    if baseline:
        traces.append(_count_bars(baseline, "Baseline", GREY))
    return chart(traces, NARROW_HEIGHT_PX, yaxis=axis("Count, tex"))


def thread_answer(result: Result) -> str:
    """Say how much thread the machine makes, and how much the traverse stretches it."""
    output = _figure_text(result, "output_kg_month")
    count = _figure_text(result, "thread_tex")
    stretch = _figure_text(result, "span_change_percent")
    finding = (
        f"The machine makes {output} of {count} thread. The traverse changes the span between its "
        f"eyes by {stretch} in every turn."
    )
    return " ".join([finding, *_objections(result, "draft")])


VIEWS = [
    View(
        "Bobbin",
        [
            Chart(
                "Section",
                section_chart,
                "The bobbin is cut along its axis and drawn to scale. Each layer is a fifth of "
                'the thread. The shape of the edges depends on "Spread" and "Levelling". Change '
                "these two until it matches one of your real bobbins.",
            )
        ],
        tables=["package"],
        answer=bobbin_answer,
        follows_drag=True,
    ),
    View(
        "Winding",
        [
            Chart(
                "Thread on the surface",
                surface_chart,
                "The surface of the full bobbin is unrolled and drawn to scale, at the diameter "
                "of its middle. Thread that leaves on the right comes back on the left.",
            ),
            Chart(
                "Eye and landing point",
                landing_chart,
                "The thread lands behind the eye.",
                narrow=True,
            ),
            Chart(
                "Ribboning",
                ribboning_chart,
                "The wind ratio is the number of bobbin turns in one turn of the crank. At a "
                "whole or half number, thread lands on thread and forms a ribbon.",
                narrow=True,
            ),
        ],
        tables=["thread_path", "ribbons"],
        answer=winding_answer,
    ),
    View(
        "Thread",
        [
            Chart(
                "Make-up",
                make_up_chart,
                "The bars show what each strand adds to the thread's count.",
                narrow=True,
            ),
            Chart(
                "Stretch between the eyes",
                span_chart,
                "A longer gap between the guide and the eye stretches the thread less.",
                narrow=True,
            ),
        ],
        figures=[
            "lower_twist_m",
            "upper_twist_m",
            "core_elongation_percent",
            "thread_tex",
            "span_change_percent",
        ],
        answer=thread_answer,
    ),
]
