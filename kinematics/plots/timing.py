"""A timing chart: a bar for each phase of the turn, and a dimension line for each margin."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import plotly.graph_objects as go

from kinematics.model.handwheel import Handwheel
from kinematics.model.machine import Phase
from kinematics.plots.cycle import ROUNDING_DEG, longer_piece, pieces
from kinematics.plots.style import GREY, Spec, angle_axis, chart, line
from kinematics.units import shown

ROW_PX = 32
FRAME_PX = 70  # the margins and the axis
BAR = 0.3  # half a bar's height, in rows
BASELINE_BAR = BAR + 0.1  # so that it shows round a bar that has not moved
MIN_TEXT_DEG = 110  # a shorter bar has no room for its angles, which then stand beside it


class TimingRow(NamedTuple):
    """A row of bars: the phases in which one thing happens, and the same of the baseline."""

    label: str
    colour: str
    phases: Sequence[Phase]
    baseline: Sequence[Phase] = ()


class Margin(NamedTuple):
    """The angle from an event to the one that must follow it: negative if that one comes first."""

    label: str
    start_deg: float
    size_deg: float
    note: str = ""  # in place of "spare" or "short", where it is not 0° that must be kept


class TimingChart(go.Figure):  # type: ignore[misc]
    """A timing chart that keeps what it shows, as its texts hold angles that a plant may change."""

    _rows: Sequence[TimingRow] = ()
    _margins: Sequence[Margin] = ()

    def counted_by(self, handwheel: Handwheel) -> go.Figure:
        """Draw it again in the angles of a plant's handwheel."""
        return _draw(self._rows, self._margins, handwheel)


def draw_timing_rows(rows: Sequence[TimingRow], margins: Sequence[Margin]) -> go.Figure:
    """Draw a timing chart: the rows from the top, and under them a row for each margin."""
    drawn = _draw(rows, margins, Handwheel())
    traces = [trace.to_plotly_json() for trace in drawn.data]
    figure = TimingChart({"data": traces, "layout": drawn.layout.to_plotly_json()}, _validate=False)
    figure._rows, figure._margins = rows, margins
    return figure


def _on_handwheel(phase: Phase, handwheel: Handwheel) -> Phase:
    """The same span, from its lower angle on the plant's handwheel to its higher one."""
    if handwheel.is_standard:
        return phase
    start_deg = handwheel.plant_angle(phase.start_deg if handwheel.direction > 0 else phase.end_deg)
    return Phase(phase.label, start_deg, start_deg + _length_deg(phase))


def _draw(rows: Sequence[TimingRow], margins: Sequence[Margin], handwheel: Handwheel) -> go.Figure:
    rows = [
        row._replace(
            phases=[_on_handwheel(phase, handwheel) for phase in row.phases],
            baseline=[_on_handwheel(phase, handwheel) for phase in row.baseline],
        )
        for row in rows
    ]
    traces: list[Spec] = []
    notes: list[Spec] = []
    for index, row in enumerate(rows):
        traces += _baseline_bars(row, index, handwheel.direction)
    for index, row in enumerate(rows):
        traces += _bars(row, index, handwheel.direction)
        notes.append(_row_note(row, index, handwheel.direction))
    for index, margin in enumerate(margins, start=len(rows)):
        ends = margin.start_deg, margin.start_deg + margin.size_deg
        gap = _on_handwheel(Phase(margin.label, min(ends), max(ends)), handwheel)
        traces += _dimension_line(gap, index)
        notes.append(_note(gap, index, _describe_margin(margin), room_deg=360))
    labels = [row.label for row in rows] + [margin.label for margin in margins]
    return chart(
        traces,
        height=ROW_PX * len(labels) + FRAME_PX,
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


def timing_chart(
    rows: Mapping[str, str],
    phases: Sequence[Phase],
    margins: Sequence[Margin],
    baseline: Sequence[Phase] = (),
) -> go.Figure:
    """Draw a timing chart from plain lists of phases, in which those with one label share a row.

    `rows` gives the colour of each label. Where the rows are known, use `draw_timing_rows`.
    """

    def in_row(label: str, candidates: Sequence[Phase]) -> list[Phase]:
        return [phase for phase in candidates if phase.label == label]

    timing_rows = [
        TimingRow(label, colour, in_row(label, phases), in_row(label, baseline))
        for label, colour in rows.items()
    ]
    return draw_timing_rows(timing_rows, margins)


def _length_deg(phase: Phase) -> float:
    return phase.end_deg - phase.start_deg


def _describe_span(phase: Phase, direction: int) -> str:
    """Its angles in the order in which the machine passes them."""
    if _length_deg(phase) > 360 - ROUNDING_DEG:
        return "always"
    start_deg, _ = pieces(phase)[0]
    if not _length_deg(phase):
        return f"at {start_deg:.1f}°"
    _, end_deg = pieces(phase)[-1]
    first_deg, last_deg = (start_deg, end_deg)[::direction]
    return f"{first_deg:.1f}° to {last_deg:.1f}°"


def _describe_margin(margin: Margin) -> str:
    if margin.note:
        return margin.note
    size = shown(abs(margin.size_deg), "°")
    if round(margin.size_deg, 2) < 0:  # one that is shown as 0.00° is not short
        return f"<b>✕ {size} short</b>"
    return f"{size} spare"


def _rectangles(
    phase: Phase, index: int, half_height: float, name: str, stroke: Spec, **fill: str
) -> Iterator[Spec]:
    """A rectangle for each piece of a phase, in the row with this index."""
    for start, end in pieces(phase):
        x = [start, end, end, start, start]
        y = [index + half_height * side for side in (-1, -1, 1, 1, -1)]
        yield line(x, y, name, stroke, text=name, hoverinfo="text", **fill)


def _bars(row: TimingRow, index: int, direction: int) -> Iterator[Spec]:
    stroke = {"color": row.colour, "width": 1.5}
    # A fill of 25 % keeps the text on the bar readable on light and dark pages.
    pale = f"{row.colour}40"
    for phase in row.phases:
        name = f"{phase.label}: {_describe_span(phase, direction)}"
        yield from _rectangles(phase, index, BAR, name, stroke, fill="toself", fillcolor=pale)


def _baseline_bars(row: TimingRow, index: int, direction: int) -> Iterator[Spec]:
    dotted = {"color": GREY, "width": 1.5, "dash": "dot"}
    for phase in row.baseline:
        name = f"{phase.label}, baseline: {_describe_span(phase, direction)}"
        yield from _rectangles(phase, index, BASELINE_BAR, name, dotted)


def _dimension_line(gap: Phase, index: int) -> Iterator[Spec]:
    ticks = {"symbol": "line-ns", "size": 14, "line": {"color": GREY, "width": 2}}
    for piece in pieces(gap):
        yield line(
            list(piece),
            [index, index],
            gap.label,
            GREY,
            mode="lines+markers",
            marker=ticks,
            hoverinfo="x",
        )


def _row_note(row: TimingRow, index: int, direction: int) -> Spec:
    """The angles of the row's longest phase."""
    if not row.phases:
        return _note(Phase(row.label, 0, 0), index, "never")
    longest = max(row.phases, key=_length_deg)
    return _note(longest, index, _describe_span(longest, direction))


def _note(phase: Phase, index: int, text: str, room_deg: float = MIN_TEXT_DEG) -> Spec:
    """Text within the phase's longer piece if that has the room, or else on its freer side."""
    start, end = longer_piece(phase)
    place: Spec
    if end - start >= room_deg:
        place = {"x": (start + end) / 2}
    elif 360 - end > start:
        place = {"x": end, "xanchor": "left", "xshift": 4}
    else:
        place = {"x": start, "xanchor": "right", "xshift": -4}
    return {**place, "y": index, "text": text, "showarrow": False}
