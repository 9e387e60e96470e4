"""The feed's views, which say whether the plies creep and whether the needle is in time."""

from collections.abc import Callable, Iterator

import numpy as np
import plotly.graph_objects as go

from kinematics.arrays import DEGREE, Array, Numbers, half_turn
from kinematics.machines.feed import mismatch, timing
from kinematics.machines.feed.chains import highest_bottom_tooth
from kinematics.machines.feed.fabric import resting_thickness
from kinematics.machines.feed.feeding import bottom_grip, top_grip
from kinematics.model.checks import Status
from kinematics.model.result import Result
from kinematics.model.run import Run, State
from kinematics.model.samples import Spans
from kinematics.plots.cycle import curves, stacked
from kinematics.plots.declaration import Chart, View
from kinematics.plots.overlay import over_baseline, row_line
from kinematics.plots.style import GREY, PALETTE, Spec, axis, chart, colours, faint, line
from kinematics.plots.timing import Margin, TimingRow, draw_timing_rows
from kinematics.units import shown

# The label of each dog, and what finds the spans of its grip.
DOGS = {"bottom": ("Bottom dog", bottom_grip), "top": ("Top dog", top_grip)}
FABRIC = "#c9a66b"
ARROW_DEG = 270  # where an arrow shows the direction of a dog's path: midway through its return
SEAM_MM = 100  # creep is given for a seam of this length
MIN_CREEP_MM = 0.05  # less would be shown as 0.0 mm
MIN_UNEVEN_DEG = 1  # one step of the needle phase, 0.5°, changes the margins' difference by this
WHOLE_TURN_DEG = 360 - 1e-6  # but for rounding


def _tooth_path(result: Result, dog: str, angle_deg: Array) -> tuple[Array, Array]:
    """The x and the y of a dog's middle tooth at these shaft angles, in mm."""
    state = result.run.at(angle_deg[None] * DEGREE)
    return np.ravel(state.channel(f"{dog}_x").value), np.ravel(state.channel(f"{dog}_y").value)


def _grip_traces(result: Result, dog: str, colour: str) -> Iterator[Spec]:
    """The path in bold where the dog grips, with the shaft angle written at each end."""
    label, grip = DOGS[dog]
    unlisted: Spec = {"showlegend": False, "hoverinfo": "skip", "legendgroup": dog}
    for start, end in grip(result.run).degrees():
        x, y = _tooth_path(result, dog, np.linspace(start, end, 181))
        yield line(x, y, f"{label} grips", {"color": colour, "width": 5}, **unlisted)
        if end - start < 360:
            # A dog's name is also Plotly's word for its side of the path: "top" or "bottom".
            text_positions = [f"{dog} left", f"{dog} right"]
            if x[-1] < x[0]:
                text_positions.reverse()
            yield line(
                x[[0, -1]],
                y[[0, -1]],
                label,
                colour,
                mode="markers+text",
                textposition=text_positions,
                text=[f" grips {start:.1f}° ", f" lets go {end % 360:.1f}° "],
                marker={"color": colour, "size": 9},
                cliponaxis=False,
                **unlisted,
            )


def _dog_traces(result: Result, dog: str, baseline: Result | None) -> Iterator[Spec]:
    label, _ = DOGS[dog]
    colour = colours(result.machine)[f"{dog}_x"]
    turn_deg = np.arange(361.0)
    if baseline:
        before = line(*_tooth_path(baseline, dog, turn_deg), label, colour, showlegend=False)
        yield faint(before, f"{label}, baseline")
    arrow_sizes = np.where(turn_deg == ARROW_DEG, 12, 0)
    yield line(
        *_tooth_path(result, dog, turn_deg),
        label,
        {"color": colour, "width": 1.5},
        mode="lines+markers",
        marker={"symbol": "arrow", "angleref": "previous", "color": colour, "size": arrow_sizes},
        customdata=turn_deg,
        hovertemplate="%{customdata}°: x %{x:.2f} mm, y %{y:.2f} mm",
        legendgroup=dog,
    )
    yield from _grip_traces(result, dog, colour)


def _layer(bottom_mm: float, top_mm: float, colour: str) -> Spec:
    """A tinted band across the whole chart."""
    across = {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "layer": "below"}
    tint = {"fillcolor": colour, "opacity": 0.28, "line": {"width": 0}}
    return {**across, "y0": bottom_mm, "y1": top_mm, **tint}


def _layer_label(bottom_mm: float, text: str) -> Spec:
    at_left = {"xref": "paper", "x": 0, "xanchor": "left", "yanchor": "bottom", "showarrow": False}
    return {**at_left, "y": bottom_mm, "text": text}


def paths(result: Result, baseline: Result | None) -> go.Figure:
    """Draw the paths of the dogs' middle teeth to scale, against the plate and the fabric."""
    traces = [trace for dog in DOGS for trace in _dog_traces(result, dog, baseline)]
    fabric_mm = float(resting_thickness(result.run.values))
    # The plate is drawn a little deeper than the lowest path, and always deep enough for its name.
    plate_bottom = min(-0.5, *(trace["y"].min() for trace in traces)) - 0.3
    return chart(
        traces,
        height=400,
        xaxis=axis("From the needle hole, in the direction of sewing (mm)"),
        yaxis=axis("Above the plate (mm)", scaleanchor="x"),
        shapes=[_layer(plate_bottom, 0, GREY), _layer(0, fabric_mm, FABRIC)],
        annotations=[_layer_label(plate_bottom, "Plate"), _layer_label(0, "Fabric, at rest")],
    )


def heights(result: Result, baseline: Result | None) -> go.Figure:
    """Draw the heights of both dogs and of the foot over a turn."""

    def read_heights(state: State) -> list[Numbers]:
        motion = state.motion
        lowest_top_tooth = np.minimum(motion.position("T1").imag, motion.position("T3").imag)
        return [highest_bottom_tooth(motion).value, lowest_top_tooth, state.channel("foot").value]

    colour = colours(result.machine)
    strokes = {
        "Bottom dog, highest tooth": {"color": colour["bottom_x"]},
        "Top dog, lowest tooth": {"color": colour["top_x"], "dash": "dash"},
        "Foot": {"color": colour["foot"], "dash": "dashdot"},
    }

    def draw(source: Result) -> Iterator[Spec]:
        for label, curve in zip(strokes, curves(source, read_heights), strict=True):
            yield row_line(*curve, label, strokes[label], "mm")

    return stacked(over_baseline(draw, result, baseline), ["Above the plate<br>mm"], result.phases)


def _why_no_feed(result: Result) -> str:
    """The sentence for a dog that never grips or never lets go. Empty if both work."""
    for dog, (label, _) in DOGS.items():
        grip_deg = result.figure(f"{dog}_grip_deg")
        if not grip_deg:
            return f"The {label.lower()} never grips, so it cannot feed."
        if grip_deg >= WHOLE_TURN_DEG:
            return f"The {label.lower()} never lets go, so it cannot feed."
    return ""


def _describe_creep(result: Result, feed_ratio: float) -> str:
    """Say how far the top ply creeps along the bottom one, and how to stop that."""
    creep_mm = (feed_ratio - 1) * SEAM_MM
    if abs(creep_mm) < MIN_CREEP_MM:
        return "The plies stay level."
    # A dog at the wrong height shortens the stitch, which the top arm should not make up for.
    if result.machine.checks["dog_height"].verdict(result.run).status is not Status.PASS:
        remedy = "first set the dog height"
    elif creep_mm > 0:
        remedy = "shorten the top feed arm"
    else:
        remedy = "lengthen the top feed arm"
    creeps = "gains" if creep_mm > 0 else "loses"
    return (
        f"The top ply {creeps} {abs(creep_mm):.1f} mm in {SEAM_MM} mm of seam. "
        f"To keep the plies level, {remedy}."
    )


def creep_answer(result: Result) -> str:
    """Say how far each ply moves in a stitch, and whether one creeps on the other."""
    if reason := _why_no_feed(result):
        return reason
    stitch = result.figure("stitch_length_mm")
    top_feed = result.figure("top_feed_mm")
    ratio = result.figure("feed_ratio")
    if stitch is None or top_feed is None or ratio is None:
        top_moves = shown(top_feed, "mm")
        return f"The stitch is zero: the bottom ply stays put, and the top moves {top_moves}."
    direction = " in reverse" if stitch < 0 else ""
    moves = (
        f"Each stitch moves the bottom ply {shown(abs(stitch), 'mm')}{direction}, "
        f"and the top ply {shown(abs(top_feed), 'mm')}"
    )
    if ratio < 0:
        return f"{moves} the other way."
    return f"{moves}. {_describe_creep(result, ratio)}"


def timing_bars(result: Result, baseline: Result | None) -> go.Figure:
    """Draw the timing chart of dogs, foot and needle, with the needle's two margins."""
    colour = colours(result.machine)

    def row(label: str, channel: str, find_spans: Callable[[Run], Spans]) -> TimingRow:
        phases = timing.phases_of(label, find_spans(result.run))
        baseline_phases = timing.phases_of(label, find_spans(baseline.run)) if baseline else []
        return TimingRow(label, colour[channel], phases, baseline_phases)

    rows = [
        row(timing.BOTTOM_UP, "bottom_x", bottom_grip),
        row(timing.TOP_DOWN, "top_x", top_grip),
        row(timing.FOOT_LIFTED, "foot", top_grip),
        row(timing.NEEDLE_IN, "needle", timing.needle_in),
    ]
    entry_deg, exit_deg = _needle_margins(result)
    margins = []
    if entry_deg is not None and exit_deg is not None:
        enters, leaves = timing.needle_in(result.run).degrees()[0]
        margins = [
            Margin("Margin at entry", enters - entry_deg, entry_deg),
            Margin("Margin at exit", leaves, exit_deg),
        ]
    return draw_timing_rows(rows, margins)


def _needle_margins(result: Result) -> tuple[float | None, float | None]:
    return result.figure("needle_entry_margin_deg"), result.figure("needle_exit_margin_deg")


def timing_answer(result: Result) -> str:
    """Say whether the needle is in time with the dogs, and which phase would centre it."""
    entry_deg, exit_deg = _needle_margins(result)
    if result.figure("needle_margin_deg") is None:
        return "The timing cannot be checked, because the needle never enters the fabric or no "
        "dog grips."
    if entry_deg is None or exit_deg is None:
        return "The dogs are never both clear of the fabric, so no needle phase can be in time."
    if entry_deg + exit_deg < 0:
        too_long = shown(-entry_deg - exit_deg, "°")
        return (
            f"The needle is in the fabric for {too_long} longer than the dogs pause, so no needle "
            "phase can be in time. Lower the bottom dog, or bring the two lift phases together."
        )
    advice = _advise_needle_phase(result, entry_deg, exit_deg)
    return f"{_describe_margin(entry_deg, exit_deg)} {advice}"


def _describe_margin(entry_deg: float, exit_deg: float) -> str:
    margin = min(entry_deg, exit_deg)
    if margin >= 0:
        spare = shown(margin, "°")
        return f"The fabric stands still while the needle is in it, with {spare} to spare."
    fault = "early" if entry_deg < exit_deg else "late"
    overlap = shown(-margin, "°")
    return f"The needle is {overlap} too {fault}: the dogs feed while it is in the fabric."


def _advise_needle_phase(result: Result, entry_deg: float, exit_deg: float) -> str:
    if abs(entry_deg - exit_deg) < MIN_UNEVEN_DEG:
        return "The needle is centred in the dogs' pause."
    centred_deg = half_turn(result.run.values.needle_phase_deg + (entry_deg - exit_deg) / 2)
    margin = shown((entry_deg + exit_deg) / 2, "°")
    return f"A needle phase of {centred_deg:.1f}° would leave {margin} on each side."


def _mismatch_traces(result: Result, gripping: bool = True) -> Iterator[Spec]:
    """A curve for each row: in bold where both dogs grip, or else thin where they do not."""
    if gripping:
        label = "Both grip"
        stroke = {"color": PALETTE[6], "width": 3}
    else:
        label = "Free"
        stroke = {"color": GREY, "width": 1}
    state = result.run.sampled_state
    angle_deg = state.angle[0] / DEGREE
    drawn = mismatch.both_grip(state)[0] == gripping
    for row, derivative in enumerate(mismatch.difference(state).parts):
        values = np.where(drawn, derivative[0], np.nan)
        yield row_line(angle_deg, values, label, stroke, mismatch.UNITS[row], row)


def mismatches(result: Result, baseline: Result | None) -> go.Figure:
    """Draw the difference between the dogs, and its two derivatives by shaft angle."""
    traces = over_baseline(_mismatch_traces, result, baseline)
    traces += _mismatch_traces(result, gripping=False)
    words = "Position", "Velocity", "Acceleration"
    titles = [f"{word}<br>{unit}" for word, unit in zip(words, mismatch.UNITS, strict=True)]
    return stacked(traces, titles, result.phases)


def mismatch_answer(result: Result) -> str:
    """Say how far one dog shifts against the other while both grip."""
    shift_mm = result.figure("mismatch_mm")
    if shift_mm is None:
        return "The two dogs never grip at the same time, so there is no mismatch to give."
    return (
        f"While both dogs grip, one shifts against the other by up to {shown(shift_mm, 'mm')}. "
        "So the plies slide on each other during a stitch, even if they are level at its end."
    )


VIEWS = [
    View(
        "Dogs",
        [
            Chart(
                "Paths of the dogs",
                paths,
                "The chart shows the path of each dog's middle tooth, to scale. The line is thick "
                "where the dog grips. A dog tilts, so an end tooth grips before the middle one "
                "does.",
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
        [
            Chart(
                "Difference between the dogs",
                mismatches,
                "The curves show how far the top dog is ahead of the bottom dog, and how quickly "
                "that changes as the shaft turns. They are the same at any speed.",
            )
        ],
        figures=mismatch.NAMES,
        tables=["mismatch"],
        answer=mismatch_answer,
    ),
]
