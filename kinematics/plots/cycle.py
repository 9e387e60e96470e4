"""The cycle diagram: position, velocity and acceleration over one turn, under its phases."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from kinematics.arrays import BESIDE, DEGREE, TURN, Array, Numbers
from kinematics.model.channels import Channel, Column
from kinematics.model.machine import Machine, Phase
from kinematics.model.result import Result
from kinematics.model.run import Run, State, quiet
from kinematics.plots.style import (
    GREY,
    Spec,
    angle_axis,
    axis,
    chart_spec,
    faint,
    figure_of,
    line,
    numbered,
    row_axis,
    strokes,
)

# The title of the row that holds each unit.
QUANTITIES = {
    "mm": "Position",
    "m/s": "Velocity",
    "m/s²": "Acceleration",
    "m/s³": "Jerk",
    "°": "Angle",
    "rad/s": "Angular velocity",
    "rad/s²": "Angular acceleration",
    "cN": "Tension",
}
ROW_PX = 150  # the least height of a row
MIN_ROWS_PX = 300  # of all rows together, so that a single row is not squat
ROW_GAP_PX = 12
LANE_PX = 20  # the height of a lane of phases, above the rows
FRAME_PX = 64  # the margins above and below
LEGEND_RISE_PX = 22  # over the lanes, to clear the angles
# Left to itself, Plotly would measure every label and scan every value at each redraw.
FIXED = {"automargin": False, "type": "linear", "ticklabeloverflow": "allow", "tickangle": 0}

# A curve jumps at a break if its two sides differ by more than this share of its largest value.
# A smooth curve changes far less there, as the sides are only 2·BESIDE apart.
MIN_JUMP_SHARE = 1e-4
ROUNDING = 1e-9  # a curve that is zero but for this has no jumps
SAME_ANGLE = BESIDE / 1000  # radians, by which rounding may part two equal angles
ROUNDING_DEG = 1e-6  # by which phases that only meet may seem to overlap


class Curve(NamedTuple):
    """Values against the shaft angle, as two flat arrays of one length."""

    angle_deg: Array
    values: Array


def curves(result: Result, read: Callable[[State], Sequence[Numbers]]) -> list[Curve]:
    """Make a curve of each array that `read` gives.

    It has a point at each row of the cycle. Where it jumps, it also has one on each side of the
    jump, so that this is drawn upright.
    """
    row_deg = result.cycle["angle_deg"]
    breaks = result.run.breaks
    breaks = np.unique(breaks[~np.isnan(breaks)] % TURN)
    sides = np.concatenate([breaks - BESIDE, breaks + BESIDE]) % TURN
    if not sides.size:
        return [Curve(row_deg, values) for values in _read_flat(result.cycle.state, read)]
    on_rows = _read_at(result.run, result.cycle.state, read)
    on_sides = _read_at(result.run, result.run.at(sides[None]), read)
    return [
        _with_jumps(Curve(row_deg, row_values), sides, side_values)
        for row_values, side_values in zip(on_rows, on_sides, strict=True)
    ]


def _read_flat(state: State, read: Callable[[State], Sequence[Numbers]]) -> list[Array]:
    with quiet():
        return [np.broadcast_to(values, state.angle.shape)[0] for values in read(state)]


def _read_at(run: Run, state: State, read: Callable[[State], Sequence[Numbers]]) -> list[Array]:
    """Read a state. If the samples of the figures hold all its angles, it need not be solved."""
    sampled = run.samples.angle[0]
    wanted = state.angle[0]
    columns = np.searchsorted(sampled, wanted - SAME_ANGLE).clip(max=sampled.size - 1)
    if np.abs(sampled[columns] - wanted).max() > SAME_ANGLE:
        return _read_flat(state, read)
    return [values[columns] for values in _read_flat(run.sampled_state, read)]


def _with_jumps(curve: Curve, sides: Array, side_values: Array) -> Curve:
    """Add both sides of each break where the curve jumps.

    `sides` holds the angles in radians just before all breaks, and then those just after them.
    """
    before, after = side_values.reshape(2, -1)
    jumps = np.abs(after - before) > MIN_JUMP_SHARE * np.abs(curve.values).max() + ROUNDING
    added = np.tile(jumps, 2)
    angle_deg = np.concatenate([curve.angle_deg, sides[added] / DEGREE])
    values = np.concatenate([curve.values, side_values[added]])
    order = angle_deg.argsort()
    return Curve(angle_deg[order], values[order])


def plottable(machine: Machine) -> dict[str, Channel | Column]:
    """Give the channels and further columns that have a unit, and so a row, by their names."""
    return {source.name: source for source in machine.sources.values() if all(source.units)}


def cycle_diagram(
    result: Result, names: Sequence[str] | None = None, baseline: Result | None = None
) -> go.Figure:
    """Draw channels over a turn, with a row for each unit.

    `names` picks from `plottable`. Without it, those are drawn that the machine shows at first.
    The curves of a `baseline` lie faintly behind the others.

    >>> from kinematics import analyse
    >>> [trace.meta for trace in cycle_diagram(analyse("winder"), ["eye"]).data]
    ['eye_mm', 'eye_m_s', 'eye_m_s2']
    """
    return figure_of(cycle_spec(result, names, baseline))


def cycle_spec(result: Result, names: Sequence[str] | None, baseline: Result | None) -> Spec:
    """Give the `cycle_diagram` as a `chart_spec`. A dragged slider cannot wait for a figure."""
    offered = plottable(result.machine).values()
    if names is None:
        sources = [source for source in offered if source.shown]
    else:
        sources = [source for source in offered if source.name in names]
    units = [unit for source in sources for unit in source.units]
    row_units = list(dict.fromkeys(units)) or ["mm"]
    source_strokes = strokes(result.machine)
    traces: list[Spec] = []
    if baseline:
        traces += _traces(baseline, sources, row_units, source_strokes, is_baseline=True)
    traces += _traces(result, sources, row_units, source_strokes, is_baseline=False)
    return _stacked_spec(traces, [row_title(unit) for unit in row_units], result.phases)


def _traces(
    result: Result,
    sources: Sequence[Channel | Column],
    row_units: Sequence[str],
    source_strokes: Mapping[str, Spec],
    is_baseline: bool,
) -> Iterator[Spec]:
    """A trace for each column of the sources, in the row of its unit."""

    def read_columns(state: State) -> list[Numbers]:
        return [values for source in sources for values in source.fill(state)]

    columns = [(source, quantity) for source in sources for quantity in source.quantities]
    for (source, quantity), curve in zip(columns, curves(result, read_columns), strict=True):
        trace = line(
            *curve,
            source.label,
            source_strokes[source.name],
            meta=f"baseline {quantity.name}" if is_baseline else quantity.name,
            yaxis=row_axis(row_units.index(quantity.unit)),
            legendgroup=f"{source.name} {is_baseline}",
            showlegend=quantity.name == source.names[0],
            hovertemplate=f"%{{y:.5~g}} {quantity.unit}",
        )
        yield faint(trace, f"{source.label}, baseline") if is_baseline else trace


def row_title(unit: str) -> str:
    """Give the title of the row that holds a unit.

    >>> row_title("m/s"), row_title("kg")
    ('Velocity<br>m/s', 'kg')
    """
    return f"{QUANTITIES[unit]}<br>{unit}" if unit in QUANTITIES else unit


def stacked(traces: Sequence[Spec], titles: Sequence[str], phases: Sequence[Phase]) -> go.Figure:
    """Make a chart of rows that share the shaft angle and one hover, with the phases above them.

    There is a row for each title. A trace names its row by `row_axis`.
    """
    return figure_of(_stacked_spec(traces, titles, phases))


def _stacked_spec(traces: Sequence[Spec], titles: Sequence[str], phases: Sequence[Phase]) -> Spec:
    lanes = lanes_of(phases)
    row_px = max(ROW_PX, MIN_ROWS_PX // len(titles))
    total_px = len(titles) * row_px + len(lanes) * LANE_PX
    row_axes = {}
    for row, title in enumerate(titles):
        bottom_px = (len(titles) - 1 - row) * row_px
        domain = [bottom_px / total_px, (bottom_px + row_px - ROW_GAP_PX) / total_px]
        row_axes[numbered("yaxis", row)] = axis(title, domain=domain, nticks=7, **FIXED)
    shapes, labels = _phase_bands(lanes, LANE_PX / total_px)
    legend_y = 1 + LEGEND_RISE_PX / total_px
    return chart_spec(
        traces,
        height=total_px + FRAME_PX,
        # The angles stand on top, where they are seen without scrolling.
        xaxis=angle_axis(anchor="free", position=1, side="top", title={"text": ""}, **FIXED),
        margin={"l": 84, "r": 20, "t": 54, "b": 10},
        legend={"orientation": "h", "x": 0, "y": legend_y, "yanchor": "bottom"},
        shapes=shapes,
        annotations=labels,
        hovermode="x unified",
        hoversubplots="axis",
        showlegend=True,
        **row_axes,
    )


def pieces(phase: Phase) -> list[tuple[float, float]]:
    """Give a phase within 0 to 360°: in two pieces if it passes the end of the turn.

    >>> pieces(Phase("Hold", -20, 100))
    [(340.0, 360), (0, 100.0)]
    """
    start = float(phase.start_deg % 360)
    end = start + float(phase.end_deg - phase.start_deg)
    if end <= 360 + ROUNDING_DEG:
        return [(start, end)]
    return [(start, 360), (0, end - 360)]


def longer_piece(phase: Phase) -> tuple[float, float]:
    """Give the one of a phase's `pieces` that has more room for its label."""
    return max(pieces(phase), key=lambda piece: piece[1] - piece[0])


def _overlap(first: Phase, second: Phase) -> bool:
    for (start, end), (other_start, other_end) in product(pieces(first), pieces(second)):
        if min(end, other_end) - max(start, other_start) > ROUNDING_DEG:
            return True
    return False


def lanes_of(phases: Sequence[Phase]) -> list[list[Phase]]:
    """Put each phase into the first lane where it overlaps no other, or else into a new one."""
    lanes: list[list[Phase]] = []
    for phase in phases:
        for lane in lanes:
            if not any(_overlap(phase, other) for other in lane):
                lane.append(phase)
                break
        else:
            lanes.append([phase])
    return lanes


def _band(start_deg: float, end_deg: float, bottom: float, top: float, opacity: float) -> Spec:
    """A grey rectangle behind the curves. Its bottom and top are shares of the chart's height."""
    return {
        "type": "rect",
        "yref": "paper",
        "layer": "below",
        "fillcolor": GREY,
        "line": {"width": 0},
        "x0": start_deg,
        "x1": end_deg,
        "y0": bottom,
        "y1": top,
        "opacity": opacity,
    }


def _phase_bands(
    lanes: Sequence[Sequence[Phase]], lane_height: float
) -> tuple[list[Spec], list[Spec]]:
    """The shapes and the labels of the phases. `lane_height` is a share of the chart's height.

    The bands of a lane are dark and pale by turns. The first lane's dark ones tint the rows too.
    """
    shapes = []
    labels = []
    top_of_rows = 1 - len(lanes) * lane_height
    for lane_index, lane in enumerate(lanes):
        top = 1 - lane_index * lane_height
        bottom = 1 - (lane_index + 0.88) * lane_height  # the rest is a gap between lanes
        for index, phase in enumerate(lane):
            is_dark = index % 2 == 0
            for start, end in pieces(phase):
                shapes.append(_band(start, end, bottom, top, opacity=0.3 if is_dark else 0.16))
                if is_dark and lane_index == 0:
                    shapes.append(_band(start, end, 0, top_of_rows, opacity=0.08))
            start, end = longer_piece(phase)
            place = {"x": (start + end) / 2, "y": (top + bottom) / 2, "yref": "paper"}
            labels.append({**place, "text": phase.label, "showarrow": False, "yanchor": "middle"})
    return shapes, labels
