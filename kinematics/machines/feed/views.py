"""The feed's views: will the plies creep, and is it in time?"""

from collections.abc import Iterator

import numpy as np
import plotly.graph_objects as go

from kinematics.arrays import DEGREE, Array, Numbers, half_turn
from kinematics.machines.feed import mismatch, timing
from kinematics.machines.feed.chains import dog_top
from kinematics.machines.feed.fabric import thickness
from kinematics.machines.feed.feeding import bottom_grip, top_grip
from kinematics.model.checks import Status
from kinematics.model.result import Result
from kinematics.model.run import State
from kinematics.plots.cycle import curves, stacked
from kinematics.plots.declaration import Chart, View
from kinematics.plots.overlay import over_baseline, row_line
from kinematics.plots.style import GREY, PALETTE, Spec, axis, chart, colours, faint, line
from kinematics.plots.timing import Margin, timing_chart
from kinematics.units import shown, unit_of

DOGS = {"bottom": ("Bottom dog", bottom_grip), "top": ("Top dog", top_grip)}
FABRIC = "#c9a66b"
SEAM_MM = 100


def _path(result: Result, dog: str, angle_deg: Array) -> tuple[Array, Array]:
    state = result.run.at(angle_deg[None] * DEGREE)
    x, y = (np.ravel(state.channel(f"{dog}_{way}").value) for way in "xy")
    return x, y


def _dog_traces(result: Result, dog: str, baseline: Result | None) -> Iterator[Spec]:
    (label, grip), colour = DOGS[dog], colours(result.machine)[f"{dog}_x"]
    turn = np.arange(361.0)
    if baseline:
        before = line(*_path(baseline, dog, turn), label, colour, showlegend=False)
        yield faint(before, f"{label}, baseline")
    arrows = {"symbol": "arrow", "angleref": "previous", "color": colour}
    yield line(
        *_path(result, dog, turn),
        label,
        {"color": colour, "width": 1.5},
        mode="lines+markers",
        marker={**arrows, "size": 12 * (turn == 270)},
        customdata=turn,
        hovertemplate="%{customdata}°: x %{x:.2f} mm, y %{y:.2f} mm",
        legendgroup=dog,
    )
    for start, end in grip(result.run).degrees():
        x, y = _path(result, dog, np.linspace(start, end, 181))
        quiet = {"showlegend": False, "hoverinfo": "skip", "legendgroup": dog}
        yield line(x, y, f"{label} grips", {"color": colour, "width": 5}, **quiet)
        if end - start < 360:
            sides = [f"{dog} left", f"{dog} right"][:: 1 if x[-1] >= x[0] else -1]
            yield line(
                x[[0, -1]],
                y[[0, -1]],
                label,
                colour,
                mode="markers+text",
                textposition=sides,
                text=[f" grips {start:.1f}° ", f" lets go {end % 360:.1f}° "],
                marker={"color": colour, "size": 9},
                cliponaxis=False,
                **quiet,
            )


def paths(result: Result, baseline: Result | None) -> go.Figure:
    traces = [trace for dog in DOGS for trace in _dog_traces(result, dog, baseline)]
    fabric = float(thickness(result.run.values))
    lowest = min(-0.5, *(trace["y"].min() for trace in traces)) - 0.3
    layers = {"Plate": (lowest, 0, GREY), "Fabric, at rest": (0, fabric, FABRIC)}
    across = {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "layer": "below"}
    shapes = [
        {**across, "y0": low, "y1": high, "fillcolor": fill, "opacity": 0.28, "line": {"width": 0}}
        for low, high, fill in layers.values()
    ]
    left = {"xref": "paper", "x": 0, "xanchor": "left", "yanchor": "bottom", "showarrow": False}
    return chart(
        traces,
        400,
        xaxis=axis("From the needle hole, in the direction of sewing (mm)"),
        yaxis=axis("Above the plate (mm)", scaleanchor="x"),
        shapes=shapes,
        annotations=[{**left, "y": low, "text": name} for name, (low, _, _) in layers.items()],
    )


def heights(result: Result, baseline: Result | None) -> go.Figure:
    def read(state: State) -> list[Numbers]:
        lowest = np.minimum(*(state.motion.position(tooth).imag for tooth in ("T1", "T3")))
        return [dog_top(state.motion).value, lowest, state.channel("foot").value]

    colour = colours(result.machine)
    parts = {
        "Bottom dog, highest tooth": {"color": colour["bottom_x"]},
        "Top dog, lowest tooth": {"color": colour["top_x"], "dash": "dash"},
        "Foot": {"color": colour["foot"], "dash": "dashdot"},
    }

    def draw(source: Result) -> Iterator[Spec]:
        for (label, stroke), curve in zip(parts.items(), curves(source, read), strict=True):
            yield row_line(*curve, label, stroke, "mm")

    return stacked(over_baseline(draw, result, baseline), ["Above the plate<br>mm"], result.phases)


def creep_answer(result: Result) -> str:
    stitch, top, ratio = map(result.figure, ("stitch_length_mm", "top_feed_mm", "feed_ratio"))
    for dog, (label, _) in DOGS.items():
        grip = result.figure(f"{dog}_grip_deg") or 0
        if not 0 < grip < 360 - 1e-6:
            return f"The {label.lower()} never {'lets go' if grip else 'grips'}, so it cannot feed."
    if stitch is None or top is None or ratio is None:
        return (
            f"The stitch is zero: the bottom ply stays put, and the top moves {shown(top, 'mm')}."
        )
    moved = (
        f"Each stitch moves the bottom ply {shown(abs(stitch), 'mm')}"
        f"{' in reverse' if stitch < 0 else ''}"
    )
    if ratio < 0:
        return f"{moved}, and the top ply {shown(abs(top), 'mm')} the other way."
    moved += f", and the top ply {shown(abs(top), 'mm')}."
    creep = (ratio - 1) * SEAM_MM
    if abs(creep) < 0.05:
        return f"{moved} The plies stay level."
    # A dog at the wrong height shortens the stitch, which the top arm should not make up for.
    height = result.machine.checks["dog_height"].verdict(result.run)
    remedy = f"{'shorten' if creep > 0 else 'lengthen'} the top feed arm"
    return (
        f"{moved} The top ply {'gains' if creep > 0 else 'loses'} {abs(creep):.1f} mm in "
        f"{SEAM_MM} mm of seam. To level them, "
        f"{remedy if height.status is Status.PASS else 'first set the dog height'}."
    )


def timing_bars(result: Result, baseline: Result | None) -> go.Figure:
    colour = colours(result.machine)
    rows = {
        timing.BOTTOM_UP: colour["bottom_x"],
        timing.TOP_DOWN: colour["top_x"],
        timing.FOOT_LIFTED: colour["foot"],
        timing.NEEDLE_IN: colour["needle"],
    }
    entry, exit_ = _needle_margins(result)
    margins = []
    if entry is not None and exit_ is not None:
        ((enters, leaves),) = timing.needle_in(result.run).degrees()
        margins = [
            Margin("Margin at entry", enters - entry, entry),
            Margin("Margin at exit", leaves, exit_),
        ]
    before = timing.events(baseline.run) if baseline else []
    return timing_chart(rows, timing.events(result.run), margins, before)


def _needle_margins(result: Result) -> tuple[float | None, float | None]:
    return result.figure("needle_entry_margin_deg"), result.figure("needle_exit_margin_deg")


def timing_answer(result: Result) -> str:
    entry, exit_ = _needle_margins(result)
    if result.figure("needle_margin_deg") is None:
        return "There is nothing to time: the needle never enters the fabric, or no dog grips."
    if entry is None or exit_ is None:
        return "The dogs are never both clear of the fabric, so no needle phase can be in time."
    if entry + exit_ < 0:
        return (
            f"The needle is in the fabric for {shown(-entry - exit_, '°')} longer than the dogs "
            "pause, so no needle phase can be in time. Lower the bottom dog, or bring the two lift "
            "phases together."
        )
    least = min(entry, exit_)
    state = (
        f"The fabric stands still while the needle is in it, with {shown(least, '°')} to spare."
        if least >= 0
        else f"The needle is {shown(-least, '°')} too {'early' if entry < exit_ else 'late'}: "
        "the dogs feed while it is in the fabric."
    )
    if abs(entry - exit_) < 1:
        return f"{state} It is centred in the dogs' pause."
    centred = half_turn(result.run.values.needle_phase_deg + (entry - exit_) / 2)
    return (
        f"{state} A needle phase of {centred:.1f}° would leave "
        f"{shown((entry + exit_) / 2, '°')} on each side."
    )


def mismatches(result: Result, baseline: Result | None) -> go.Figure:
    def draw(source: Result, gripping: bool = True) -> Iterator[Spec]:
        state = source.run.sampled_state
        angle, wanted = state.angle[0] / DEGREE, mismatch.both_grip(state)[0] == gripping
        label, colour, width = ("Both grip", PALETTE[6], 3) if gripping else ("Free", GREY, 1)
        for row, part in enumerate(mismatch.difference(state).parts):
            stroke, unit = {"color": colour, "width": width}, unit_of(mismatch.NAMES[row])
            yield row_line(angle, np.where(wanted, part[0], np.nan), label, stroke, unit, row)

    traces = [*over_baseline(draw, result, baseline), *draw(result, gripping=False)]
    words = "Position", "Velocity", "Acceleration"
    titles = [f"{word}<br>{unit_of(n)}" for word, n in zip(words, mismatch.NAMES, strict=True)]
    return stacked(traces, titles, result.phases)


def mismatch_answer(result: Result) -> str:
    slide = result.figure("mismatch_mm")
    if slide is None:
        return "The two dogs never grip at the same time, so there is no mismatch to give."
    return (
        f"While both dogs grip, one shifts against the other by up to {shown(slide, 'mm')}. That "
        "shears the plies within each stitch, even when they end it level."
    )


VIEWS = [
    View(
        "Dogs",
        [
            Chart(
                "Paths of the dogs",
                paths,
                "The middle teeth, to scale, and bold where the dog grips. A dog tilts, so an end "
                "tooth grips before the middle one does.",
            ),
            Chart("Heights of dogs and foot", heights),
        ],
        figures=["top_feed_mm", "foot_lift_mm", "bottom_grip_deg", "top_grip_deg"],
        answer=creep_answer,
    ),
    View(
        "Timing",
        [
            Chart(
                "Dogs, foot and needle",
                timing_bars,
                "The foot is off the fabric for as long as the top dog is down.",
            )
        ],
        tables=["timing"],
        answer=timing_answer,
    ),
    View(
        "Mismatch",
        [Chart("Top dog less bottom dog", mismatches, "By shaft angle, so the same at any speed.")],
        figures=mismatch.NAMES,
        tables=["mismatch"],
        answer=mismatch_answer,
    ),
]
