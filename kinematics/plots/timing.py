"""A timing chart: a bar for each phase of the turn, and a dimension line for each margin."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import plotly.graph_objects as go

from kinematics.model.machine import Phase
from kinematics.plots.cycle import pieces
from kinematics.plots.style import GREY, Spec, angle_axis, chart, line
from kinematics.units import shown

ROW_PX, FRAME_PX = 32, 70
BAR = 0.3  # half a bar's height, in rows


class Margin(NamedTuple):
    """From an event to the one that must follow it: negative if that one comes first."""

    label: str
    start_deg: float
    size_deg: float
    note: str = ""  # in place of "spare" or "short", where it is not 0° that must be kept


def timing_chart(
    rows: Mapping[str, str],
    phases: Sequence[Phase],
    margins: Sequence[Margin],
    baseline: Sequence[Phase] = (),
) -> go.Figure:
    """`rows` gives the colour of each phase by its label. A baseline's are dotted outlines."""
    labels = [*rows, *(margin.label for margin in margins)]
    traces: list[Spec] = []
    notes: list[Spec] = []
    for phase in baseline:
        outline = {"color": GREY, "width": 1.5, "dash": "dot"}
        traces += _bars(phase, labels.index(phase.label), BAR + 0.1, outline, faint=True)
    for row, (label, colour) in enumerate(rows.items()):
        own = [phase for phase in phases if phase.label == label]
        for phase in own:
            traces += _bars(phase, row, BAR, {"color": colour, "width": 1.5})
        longest = max(own, key=lambda phase: phase.end_deg - phase.start_deg, default=None)
        notes.append(
            _note(longest, row, _span(longest)) if longest else _note(Phase("", 0, 0), row, "never")
        )
    for row, margin in enumerate(margins, start=len(rows)):
        ends = margin.start_deg, margin.start_deg + margin.size_deg
        gap = Phase(margin.label, min(ends), max(ends))
        traces += _dimension(gap, row)
        size = shown(abs(margin.size_deg), "°")
        short = round(margin.size_deg, 2) < 0
        text = margin.note or (f"<b>✕ {size} short</b>" if short else f"{size} spare")
        notes.append(_note(gap, row, text, 360))
    return chart(
        traces,
        ROW_PX * len(labels) + FRAME_PX,
        xaxis=angle_axis(),
        yaxis={
            "tickvals": list(range(len(labels))),
            "ticktext": labels,
            "range": [len(labels) - 0.5, -0.5],
            "showgrid": False,
            "zeroline": False,
            "automargin": True,
            "fixedrange": True,
        },
        annotations=notes,
        showlegend=False,
        margin={"l": 10, "r": 10, "t": 24, "b": 10},
    )


def _span(phase: Phase) -> str:
    if phase.end_deg - phase.start_deg > 360 - 1e-6:
        return "always"
    parts = pieces(phase)
    return f"{parts[0][0]:.1f}° to {parts[-1][1]:.1f}°"


def _bars(phase: Phase, row: int, half: float, stroke: Spec, faint: bool = False) -> Iterator[Spec]:
    name = f"{phase.label}{', baseline' if faint else ''}: {_span(phase)}"
    # A pale fill keeps the text on the bar readable on light and dark pages.
    fill: Spec = {} if faint else {"fill": "toself", "fillcolor": f"{stroke['color']}40"}
    for start, end in pieces(phase):
        heights = [row + half * side for side in (-1, -1, 1, 1, -1)]
        corners = [start, end, end, start, start]
        yield line(corners, heights, name, stroke, text=name, hoverinfo="text", **fill)


def _dimension(gap: Phase, row: int) -> Iterator[Spec]:
    ticks = {"symbol": "line-ns", "size": 14, "line": {"color": GREY, "width": 2}}
    for piece in pieces(gap):
        yield line(
            list(piece), [row, row], gap.label, GREY,
            mode="lines+markers", marker=ticks, hoverinfo="x",
        )  # fmt: skip


def _note(phase: Phase, row: int, text: str, room_deg: float = 110) -> Spec:
    """Text within the phase's longer piece if that has the room, or else beside it."""
    start, end = max(pieces(phase), key=lambda piece: piece[1] - piece[0])
    place: Spec = {"x": (start + end) / 2}
    if end - start < room_deg:
        right = 360 - end > start
        place = {"x": end if right else start, "xanchor": "left" if right else "right"}
        place["xshift"] = 4 if right else -4
    return {**place, "y": row, "text": text, "showarrow": False}
