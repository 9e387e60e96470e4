"""What bobbin will I get? Its section, how the thread lies on it, and the thread itself."""

import numpy as np
import plotly.graph_objects as go

from kinematics.arrays import TURN, Array
from kinematics.errors import listed
from kinematics.machines.winder import bobbin, covering, laying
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

THREAD = PALETTE[6]
LAYERS = 5
CRANK_TURNS = 4  # drawn on the unrolled surface
MAX_WRAPS = 120
MAX_MARKED = 40
MAX_NAMED = 6


def _said(result: Result, name: str) -> str:
    return shown(result.figure(name), result.machine.figure(name).unit)


def _faults(result: Result, *checks: str) -> list[str]:
    return [each.message for each in result.checks if each.name in checks and each.status.rank]


def _both_sides(z: Array, diameter: Array, tube: float) -> tuple[Array, Array]:
    """The outlines above and below the tube, each closed along it."""
    x, y = np.r_[z[0], z, z[-1], z[0], np.nan], np.r_[tube, diameter, tube, tube, np.nan] / 2
    return np.r_[x, x], np.r_[y, -y]


def section(result: Result, baseline: Result | None) -> go.Figure:
    values = result.run.values
    z, share = bobbin.section(result.run)
    end, radius = values.tube_length_mm / 2, values.tube_mm / 2
    tube = np.array([-1, 1, 1, -1, -1]) * end, np.array([-1, -1, 1, 1, -1]) * radius
    traces = [line(*tube, "Tube", GREY, fill="toself", hoverinfo="skip")]
    for layer in range(LAYERS, 0, -1):
        filled, full = layer / LAYERS, layer == LAYERS
        x, y = _both_sides(z, bobbin.diameter(values, share * filled), values.tube_mm)
        hours = shown(result.run.number("fill_hours").item() * filled, "h")
        traces.append(
            line(
                x, y, "Full bobbin" if full else "Layers",
                {"color": THREAD, "width": 2.5 if full else 1},
                fill="toself", fillcolor=f"{THREAD}22", hoveron="points", customdata=2 * np.abs(y),
                legendgroup=str(full), showlegend=layer >= LAYERS - 1,
                hovertemplate=f"After {hours}: ⌀ %{{customdata:.1f}} mm at %{{x:.1f}} mm"
                "<extra></extra>",
            )
        )  # fmt: skip
    if baseline:
        z, diameter = bobbin.package(baseline).values()
        outline = _both_sides(z, diameter, baseline.run.values.tube_mm)
        traces.append(line(*outline, "Baseline", FAINT, hoverinfo="skip"))
    return chart(
        traces,
        xaxis=axis("From mid-width, mm", zeroline=False),
        yaxis=axis("From the axis, mm", scaleanchor="x", zeroline=False),
    )


def bobbin_answer(result: Result) -> str:
    rim = (result.run.number("package_diameter_mm") - result.run.number("middle_diameter_mm")) / 2
    shape = "No rim stands above its middle."
    if rim.item() >= 0.05:
        shape = f"Its highest rim stands {rim.item():.1f} mm above its middle."
    size = (
        f"A full bobbin is {_said(result, 'package_width_mm')} wide and "
        f"{_said(result, 'package_diameter_mm')} in diameter, and takes "
        f"{_said(result, 'fill_hours')}."
    )
    return " ".join([size, shape, *_faults(result, "package_width", "edge_ratio")])


def surface(result: Result, baseline: Result | None) -> go.Figure:
    """The first turns of the crank on the full bobbin, cut along its length and laid flat."""
    run = result.run
    girth = np.pi * run.number("middle_diameter_mm").item()
    wrap = girth / laying.surface_mm_rad(run.values)  # the crank's angle in one turn of the bobbin
    end = min(CRANK_TURNS * TURN, MAX_WRAPS * wrap)
    traces = []
    for turn, start in enumerate(np.arange(0, end - 1e-9, TURN)):
        stop = min(start + TURN, end)
        cuts = np.arange(np.floor(start / wrap) + 1, stop / wrap) * wrap
        edges = np.r_[start, cuts, stop]
        angle = np.linspace(edges[:-1], edges[1:], max(360 // len(edges), 12), axis=1)
        round_mm = (angle / wrap - np.floor(angle.mean(axis=1, keepdims=True) / wrap)) * girth
        z = laying.landing_at(run, angle.reshape(1, -1)).reshape(angle.shape)
        x, y = (np.pad(each, [(0, 0), (0, 1)], constant_values=np.nan) for each in (round_mm, z))
        stroke = {"color": THREAD, "width": 1 if turn else 3}
        traces.append(
            line(
                x.ravel(), y.ravel(), "Later turns" if turn else "One turn of the crank", stroke,
                legendgroup=str(bool(turn)), showlegend=turn < 2,
                hovertemplate=f"Turn {turn + 1}: %{{y:.1f}} mm from mid-width<extra></extra>",
            )
        )  # fmt: skip
    return chart(
        traces,
        xaxis=axis("Round the bobbin, mm", range=[0, girth], constrain="domain", zeroline=False),
        yaxis=axis("From mid-width, mm", scaleanchor="x", constrain="domain", zeroline=False),
    )


def trailing(result: Result, baseline: Result | None) -> go.Figure:
    def curve(of: Result, column: str, name: str, stroke: Spec | str) -> Spec:
        path = laying.thread_path(of)
        return line(path["angle_deg"], path[column], name, stroke, hovertemplate="%{y:.1f} mm")

    eye = {"color": colours(result.machine)["eye"], "width": 2, "dash": "dash"}
    traces = [curve(result, "eye_z_mm", "Eye", eye), curve(result, "z_mm", "Landing", THREAD)]
    if baseline:
        traces.append(curve(baseline, "z_mm", "Baseline", FAINT))
    return chart(
        traces, 320, xaxis=angle_axis(dtick=90), yaxis=axis("From mid-width, mm"),
        hovermode="x unified",
    )  # fmt: skip


def ribboning(result: Result, baseline: Result | None) -> go.Figure:
    def curve(of: Result, name: str, stroke: Spec | str) -> Spec:
        values = of.run.values
        diameter = np.linspace(values.tube_mm, of.run.number("package_diameter_mm").item(), 100)
        return line(diameter, bobbin.wind_ratio(values, diameter), name, stroke, hoverinfo="skip")

    traces = [curve(result, "Wind ratio", THREAD)]
    if result.run.number("ribbon_count").item() <= MAX_MARKED:
        diameter, ratio = bobbin.ribbons(result).values()
        for name, symbol, rest in (("Whole", "diamond", 0), ("Half", "circle-open", 0.5)):
            own = ratio % 1 == rest
            traces.append(
                line(
                    diameter[own], ratio[own], name, PALETTE[1], mode="markers",
                    marker={"symbol": symbol, "size": 11, "color": PALETTE[1]},
                    hovertemplate="Ratio %{y} at ⌀ %{x:.1f} mm<extra></extra>",
                )
            )  # fmt: skip
    if baseline:
        traces.append(curve(baseline, "Baseline", FAINT))
    return chart(traces, 320, xaxis=axis("Diameter, mm"), yaxis=axis("Wind ratio"), showlegend=True)


def winding_answer(result: Result) -> str:
    count = int(result.run.number("ribbon_count").item())
    angle = f"The thread lies at {_said(result, 'winding_angle_deg')} on average."
    ribbons = "The bobbin passes no ribboning diameter."
    if count:
        ribbons = f"The bobbin passes {count:,} ribboning diameter{'s' * (count > 1)}."
    if count <= MAX_MARKED:
        diameter, ratio = bobbin.ribbons(result).values()
        if 0 < len(whole := diameter[ratio % 1 == 0]) <= MAX_NAMED:
            places = listed(f"{each:.1f}" for each in whole)
            ribbons += f" At {places} mm the wind ratio is whole, so thread lands on thread."
    return " ".join([angle, ribbons, *_faults(result, "winding_angle")])


def stretch(result: Result, baseline: Result | None) -> go.Figure:
    def curve(of: Result, name: str, stroke: Spec | str) -> Spec:
        span = laying.span(of.cycle.state)[0]
        return line(of.cycle["angle_deg"], span, name, stroke, hovertemplate="%{y:.1f} mm")

    traces = [curve(result, "Span", THREAD)]
    if baseline:
        traces.append(curve(baseline, "Baseline", FAINT))
    return chart(
        traces, 320, xaxis=angle_axis(dtick=90), yaxis=axis("Guide to eye, mm"),
        hovermode="x unified",
    )  # fmt: skip


def make_up(result: Result, baseline: Result | None) -> go.Figure:
    def bars(of: Result, name: str, colour: str) -> Spec:
        counts = covering.counts(of.run.values)
        return {
            "type": "bar", "x": list(counts), "y": list(counts.values()), "name": name,
            "marker": {"color": colour}, "texttemplate": "%{y:.1f}", "hoverinfo": "skip",
        }  # fmt: skip

    traces = [
        bars(result, "Now", THREAD),
        *([bars(baseline, "Baseline", GREY)] if baseline else []),
    ]
    return chart(traces, 320, yaxis=axis("Count, tex"))


def thread_answer(result: Result) -> str:
    made = (
        f"The machine makes {_said(result, 'output_kg_month')} of {_said(result, 'thread_tex')} "
        f"thread. The traverse changes the span between its eyes by "
        f"{_said(result, 'span_change_percent')} in every turn."
    )
    return " ".join([made, *_faults(result, "draft")])


VIEWS = [
    View(
        "Bobbin",
        [
            Chart(
                "Section", section,
                "To scale, with a layer for each fifth of the thread. The edges rest on two "
                "empirical settings, Spread and Levelling: match them to one real bobbin.",
            )
        ],
        tables=["package"],
        answer=bobbin_answer,
    ),
    View(
        "Winding",
        [
            Chart(
                "Thread on the surface", surface,
                "The full bobbin's surface, unrolled to scale at its mid-width diameter. Thread "
                "that leaves on the right comes back on the left.",
            ),
            Chart("Eye and landing point", trailing, "The thread lands behind the eye.", True),
            Chart("Ribboning", ribboning, "Thread lands on thread at a whole or half ratio.", True),
        ],
        tables=["thread_path", "ribbons"],
        answer=winding_answer,
    ),
    View(
        "Thread",
        [
            Chart("Make-up", make_up, "What each strand adds to the count.", True),
            Chart("Stretch between the eyes", stretch, "A longer gap evens it out.", True),
        ],
        figures=[
            "lower_twist_m", "upper_twist_m", "core_elongation_percent", "thread_tex",
            "span_change_percent",
        ],
        answer=thread_answer,
    ),
]  # fmt: skip
