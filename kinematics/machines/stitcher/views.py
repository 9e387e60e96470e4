"""The sewing head's views: is it in time, and how hard does it knock?"""

from collections.abc import Iterator

import numpy as np
import plotly.graph_objects as go

from kinematics.arrays import DEGREE, Numbers
from kinematics.errors import listed
from kinematics.machines.stitcher import cam_views, driver, law_views, timing
from kinematics.machines.stitcher.former import busy_deg
from kinematics.model.checks import Status
from kinematics.model.machine import Phase
from kinematics.model.result import Result
from kinematics.model.run import State
from kinematics.plots.cycle import curves, stacked
from kinematics.plots.declaration import Chart, View
from kinematics.plots.overlay import over_baseline, row_line
from kinematics.plots.style import GREY, Spec, colours, strokes
from kinematics.plots.timing import Margin, timing_chart
from kinematics.units import shown


def timing_bars(result: Result, baseline: Result | None) -> go.Figure:
    colour, values = colours(result.machine), result.run.values
    rows = {
        **dict.fromkeys((timing.DOWN, timing.HOLD, timing.UP), colour["former"]),
        timing.REST: GREY,
        **dict.fromkeys((timing.PUSH, timing.DWELL), colour["driver"]),
    }
    starts = {
        "down_margin_deg": timing.hold_start_deg(values),
        "hold_margin_deg": timing.dwell_end_deg(values),
        "wire_margin_deg": values.former_start_deg + busy_deg(values) + values.wire_feed_deg,
    }
    margins = [
        Margin(result.machine.figure(name).label, start, result.run.number(name)[0])
        for name, start in starts.items()
    ]
    return timing_chart(rows, result.phases, margins, baseline.phases if baseline else ())


def travels(result: Result, baseline: Result | None) -> go.Figure:
    colour = colours(result.machine)

    def draw(source: Result) -> Iterator[Spec]:
        values, state = source.run.values, source.run.sampled_state
        angle = state.angle[0] / DEGREE
        pushing, forming = (state.channel(name).value[0] for name in ("driver", "former"))
        descending = timing.descending(state)[0]
        staple = np.where(descending, forming + timing.allowed_lead_mm(values), np.nan)
        yield row_line(angle, pushing, "Driver", colour["driver"], "mm")
        yield row_line(angle, forming, "Former", {"color": colour["former"], "dash": "dash"}, "mm")
        yield row_line(angle, staple, "Driver would touch the staple", GREY, "mm")

    traces = over_baseline(draw, result, baseline)
    figure = stacked(traces, ["Travel downwards<br>mm"], result.phases)
    figure.layout.yaxis.autorange = "reversed"
    return figure


def timing_answer(result: Result) -> str:
    names = {check.name for check in timing.PART.checks}
    faults = [v.message for v in result.checks if v.name in names and v.status is not Status.PASS]
    if faults:
        return " ".join(["The head is out of time.", *faults])
    return (
        f"The head is in time, with at least {shown(result.figure('timing_margin_deg'), '°')} to "
        f"spare. The driver stays {shown(result.figure('clearance_mm'), 'mm')} clear of the staple "
        f"while the former descends, and meets it at {shown(result.figure('push_start_deg'), '°')}."
    )


def velocities(result: Result, baseline: Result | None) -> go.Figure:
    machine, lines = result.machine, strokes(result.machine)
    columns = [machine.sources[name] for name in ("driver_speed_m_s", "slot_m_s")]

    def read(state: State) -> list[Numbers]:
        signed = machine.channel("driver").fill(state)[1]
        return [signed, *(column.fill(state)[0] for column in columns)]

    def draw(source: Result) -> Iterator[Spec]:
        signed, *speeds = curves(source, read)
        yield row_line(*signed, "Driver, down is positive", lines["driver"], "m/s")
        for column, curve in zip(columns, speeds, strict=True):
            yield row_line(*curve, column.label, lines[column.name], "m/s", 1, showlegend=True)

    hits, sections = driver.impacts(result), driver.sections(result)
    marks = row_line(
        hits["angle_deg"],
        (hits["before_m_s"] + hits["after_m_s"]) / 2,
        "Impact",
        GREY,
        "m/s",
        mode="markers",
        marker={"symbol": "x", "size": 10, "color": lines["former"]["color"]},
        text=hits["event"],
        hovertemplate="%{text}",
    )
    bands = map(Phase, map(str, sections["section"]), sections["start_deg"], sections["end_deg"])
    return stacked(
        [*over_baseline(draw, result, baseline), marks],
        ["Velocity<br>m/s", "Speed<br>m/s"],
        [band for band in bands if band.end_deg > band.start_deg],
    )


def impact_answer(result: Result) -> str:
    angles = [f"{angle:g}°" for angle in driver.impacts(result)["angle_deg"]]
    if not angles:
        return "The slot is straight, so the driver does not knock, and it has no dwell either."
    return (
        f"The driver's velocity jumps by {shown(result.figure('driver_jump_m_s'), 'm/s')} at "
        f"{listed(angles)}. A shorter slot arc, a shorter crank or a lower speed softens all four. "
        "Peak acceleration leaves these jumps out."
    )


VIEWS = [
    View(
        "Timing",
        [
            Chart("Former and driver", timing_bars, "Push and Dwell are the driver's."),
            Chart(
                "Clearance on the way down",
                travels,
                "The driver must stay above the grey line, which moves down with the former.",
            ),
        ],
        tables=["timing"],
        answer=timing_answer,
    ),
    View(
        "Impacts",
        [Chart("The driver's seven sections", velocities)],
        tables=["impacts", "sections"],
        answer=impact_answer,
    ),
    law_views.VIEW,
    cam_views.VIEW,
]
