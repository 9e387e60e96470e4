"""The timing bars of a machine whose file names events."""

from collections.abc import Iterator

import numpy as np
import plotly.graph_objects as go

from kinematics.machine_file.limits import Timing
from kinematics.model.checks import Status
from kinematics.model.machine import Phase
from kinematics.model.result import Result
from kinematics.model.run import quiet
from kinematics.plots.declaration import Chart, View
from kinematics.plots.style import GREY, colours
from kinematics.plots.timing import Margin, timing_chart
from kinematics.units import shown


def bars(result: Result, baseline: Result | None) -> go.Figure:
    """Draw a bar for each event, and a line for each margin that has a limit."""
    timing = _timing_of(result)
    channel_colours = colours(result.machine)
    rows = {
        event.label: channel_colours.get(event.channel, GREY) for event in timing.events.values()
    }
    margins = list(_margins(result, timing))
    return timing_chart(rows, _phases(result), margins, _phases(baseline) if baseline else ())


def _timing_of(result: Result) -> Timing:
    return next(part for part in result.machine.parts if isinstance(part, Timing))


def _phases(result: Result) -> list[Phase]:
    """The spans of the events, and unlike the bands of other charts, the instants too."""
    events = _timing_of(result).events.values()
    with quiet():
        return [phase for event in events for phase in event.phases(result.run)]


def _margins(result: Result, timing: Timing) -> Iterator[Margin]:
    checks = result.machine.checks
    for name, order in timing.orders.items():
        with quiet():
            (size_deg,), (start_deg,) = order.tightest(result.run)
        if np.isnan(size_deg):
            continue
        verdict = next(verdict for verdict in result.checks if checks[verdict.name].figure == name)
        note = f"{shown(size_deg, '°')}; the limit is {shown(verdict.limit, '°')}"
        if verdict.status is not Status.PASS:
            note = f"<b>✕ {note}</b>"
        yield Margin(result.machine.figure(name).label, start_deg % 360, size_deg, note)


def answer(result: Result) -> str:
    """Say which of the file's limits are not kept."""
    if not result.checks:
        return "The machine file sets no limits, so nothing is checked."
    faults = [verdict.message for verdict in result.checks if verdict.status is not Status.PASS]
    return " ".join(faults) or "The machine stays within every limit of its file."


VIEWS = [
    View(
        "Timing",
        answer=answer,
        charts=[Chart("Events of the turn", bars, "A line shows the margin between two events.")],
    )
]
