"""The cycle diagram: position, velocity and acceleration over one turn, under its phases."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from kinematics.arrays import BESIDE, DEGREE, TURN, Array, Numbers
from kinematics.model.channels import Channel, Column
from kinematics.model.machine import Machine, Phase
from kinematics.model.result import Result
from kinematics.model.run import State, quiet
from kinematics.plots.style import (
    GREY,
    Spec,
    angle_axis,
    axis,
    chart,
    faint,
    line,
    row_axis,
    strokes,
)
from kinematics.units import unit_of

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
ROW_PX, LANE_PX, FRAME_PX = 150, 20, 64
# Left to itself, Plotly would measure every label and scan every value at each redraw.
FIXED = {"automargin": False, "type": "linear", "ticklabeloverflow": "allow", "tickangle": 0}


class Curve(NamedTuple):
    angle_deg: Array
    values: Array


def curves(result: Result, read: Callable[[State], Sequence[Numbers]]) -> list[Curve]:
    """What `read` gives at the table's rows, and on both sides of a jump, which stands upright."""
    rows, breaks = result.cycle.state, result.run.breaks
    breaks = np.unique(breaks[~np.isnan(breaks)] % TURN)
    sides = np.concatenate([breaks - BESIDE, breaks + BESIDE]) % TURN
    with quiet():
        on_rows = [np.broadcast_to(values, rows.angle.shape)[0] for values in read(rows)]
        if not sides.size:
            return [Curve(result.cycle["angle_deg"], values) for values in on_rows]
        beside = read(result.run.at(sides[None]))
    found = []
    for values, extra in zip(on_rows, beside, strict=True):
        before, after = both = np.broadcast_to(extra, (1, sides.size)).reshape(2, -1)
        jumps = np.tile(np.abs(after - before) > 1e-4 * np.abs(values).max() + 1e-9, 2)
        angle = np.concatenate([result.cycle["angle_deg"], sides[jumps] / DEGREE])
        order = angle.argsort()
        found.append(Curve(angle[order], np.concatenate([values, both.ravel()[jumps]])[order]))
    return found


def plottable(machine: Machine) -> dict[str, Channel | Column]:
    return {each.name: each for name, each in machine.sources.items() if unit_of(name)}


def cycle_diagram(
    result: Result, names: Sequence[str] | None = None, baseline: Result | None = None
) -> go.Figure:
    """The named channels, a row for each unit. A baseline lies faintly behind them."""
    machine, lines = result.machine, strokes(result.machine)
    sources = [
        source
        for name, source in plottable(machine).items()
        if (source.shown if names is None else name in names)
    ]
    columns = [(name, source) for source in sources for name in source.names]
    units = list(dict.fromkeys(unit_of(name) for name, _ in columns)) or ["mm"]

    def traces(of: Result, of_baseline: bool) -> Iterator[Spec]:
        drawn = curves(of, lambda state: [v for source in sources for v in source.fill(state)])
        for (name, source), curve in zip(columns, drawn, strict=True):
            trace = line(
                *curve,
                source.label,
                lines[source.name],
                meta=f"baseline {name}" if of_baseline else name,
                yaxis=row_axis(units.index(unit_of(name))),
                legendgroup=f"{source.name} {of_baseline}",
                showlegend=name == source.names[0],
                hovertemplate=f"%{{y:.5~g}} {unit_of(name)}",
            )
            yield faint(trace, f"{source.label}, baseline") if of_baseline else trace

    drawn = [*(traces(baseline, True) if baseline else ()), *traces(result, False)]
    return stacked(drawn, [*map(row_title, units)], result.phases)


def row_title(unit: str) -> str:
    return f"{QUANTITIES[unit]}<br>{unit}" if unit in QUANTITIES else unit


def stacked(traces: Sequence[Spec], titles: Sequence[str], phases: Sequence[Phase]) -> go.Figure:
    """Rows that share the shaft angle and one hover. Traces name their row: y, y2, y3 and so on."""
    lanes = _lanes(phases)
    row_px = max(ROW_PX, 300 // len(titles))
    total = len(titles) * row_px + len(lanes) * LANE_PX
    rows = {}
    for index, title in enumerate(titles):
        bottom = (len(titles) - 1 - index) * row_px
        domain = [bottom / total, (bottom + row_px - 12) / total]
        rows[f"yaxis{index + 1 if index else ''}"] = axis(title, domain=domain, nticks=7, **FIXED)
    shapes, labels = _bands(lanes, LANE_PX / total)
    return chart(
        traces,
        total + FRAME_PX,
        # The angles stand on top, where they are seen without scrolling.
        xaxis=angle_axis(anchor="free", position=1, side="top", title={"text": ""}, **FIXED),
        margin={"l": 84, "r": 20, "t": 54, "b": 10},
        legend={"orientation": "h", "x": 0, "y": 1 + 22 / total, "yanchor": "bottom"},
        shapes=shapes,
        annotations=labels,
        hovermode="x unified",
        hoversubplots="axis",
        showlegend=True,
        **rows,
    )


def pieces(phase: Phase) -> list[tuple[float, float]]:
    """The phase within 0 to 360°: in two pieces if it passes the end of the turn."""
    start = float(phase.start_deg % 360)
    end = start + float(phase.end_deg - phase.start_deg)
    return [(start, end)] if end <= 360 + 1e-6 else [(start, 360), (0, end - 360)]


def _lanes(phases: Sequence[Phase]) -> list[list[Phase]]:
    """Phases that overlap go into different lanes."""

    def overlap(first: Phase, second: Phase) -> bool:
        return any(
            min(b, d) - max(a, c) > 1e-6 for a, b in pieces(first) for c, d in pieces(second)
        )

    lanes: list[list[Phase]] = []
    for phase in phases:
        free = (lane for lane in lanes if not any(overlap(phase, other) for other in lane))
        lane = next(free, [])
        if not lane:
            lanes.append(lane)
        lane.append(phase)
    return lanes


def _bands(lanes: Sequence[Sequence[Phase]], height: float) -> tuple[list[Spec], list[Spec]]:
    shapes, labels = [], []
    band: Spec = {"type": "rect", "yref": "paper", "layer": "below", "fillcolor": GREY}
    band["line"] = {"width": 0}
    for row, lane in enumerate(lanes):
        top, bottom = 1 - row * height, 1 - (row + 0.88) * height
        for index, phase in enumerate(lane):
            for start, end in pieces(phase):
                span = {**band, "x0": start, "x1": end}
                shapes.append(
                    {**span, "y0": bottom, "y1": top, "opacity": 0.16 if index % 2 else 0.3}
                )
                if row == 0 and index % 2 == 0:
                    shapes.append({**span, "y0": 0, "y1": 1 - len(lanes) * height, "opacity": 0.08})
            start, end = max(pieces(phase), key=lambda piece: piece[1] - piece[0])
            place = {"x": (start + end) / 2, "y": (top + bottom) / 2, "yref": "paper"}
            labels.append({**place, "text": phase.label, "showarrow": False, "yanchor": "middle"})
    return shapes, labels
