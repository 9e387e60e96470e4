"""The timing bars of a machine whose file names events."""

import numpy as np
import plotly.graph_objects as go

from kinematics.machine_file.limits import Timing
from kinematics.model.checks import Status
from kinematics.model.result import Result
from kinematics.model.run import quiet
from kinematics.plots.declaration import Chart, View
from kinematics.plots.style import GREY, colours
from kinematics.plots.timing import Margin, timing_chart
from kinematics.units import shown


def _timing(result: Result) -> Timing:
    return next(part for part in result.machine.parts if isinstance(part, Timing))


def bars(result: Result, baseline: Result | None) -> go.Figure:
    timing, colour, margins = _timing(result), colours(result.machine), []
    rows = {event.label: colour.get(event.channel, GREY) for event in timing.events.values()}
    checks = result.machine.checks
    for name, order in timing.orders.items():
        with quiet():
            (size,), (start,) = order.tightest(result.run)
        if not np.isnan(size):
            verdict = next(it for it in result.checks if checks[it.name].figure == name)
            note = f"{shown(size, '°')}; the limit is {shown(verdict.limit, '°')}"
            note = note if verdict.status is Status.PASS else f"<b>✕ {note}</b>"
            margins.append(Margin(result.machine.figure(name).label, start % 360, size, note))
    return timing_chart(rows, result.phases, margins, baseline.phases if baseline else ())


def answer(result: Result) -> str:
    if not result.checks:
        return "The machine file sets no limits, so nothing is checked."
    faults = [each.message for each in result.checks if each.status is not Status.PASS]
    return " ".join(faults) or "Every limit of the machine file is kept."


VIEWS = [
    View(
        "Timing",
        answer=answer,
        charts=[Chart("Events of the turn", bars, "A line shows the margin between two events.")],
    )
]
