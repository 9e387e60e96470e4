"""The sewing head's views, which say whether it is in time and how hard it knocks."""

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
from kinematics.plots.timing import Margin, TimingRow, draw_timing_rows
from kinematics.units import shown


def _timing_rows(result: Result, baseline: Result | None) -> list[TimingRow]:
    """A row for each of `timing.phases`. A phase of no length has a row, but no bar."""
    colour = colours(result.machine)
    former = colour["former"]
    # Down, hold, up and rest, and then push and dwell.
    row_colours = former, former, former, GREY, colour["driver"], colour["driver"]

    def bars(source: Result | None, row: int) -> list[Phase]:
        if source is None:
            return []
        phase = timing.phases(source.run)[row]
        return [phase] if phase in source.phases else []

    return [
        TimingRow(phase.label, row_colours[row], bars(result, row), bars(baseline, row))
        for row, phase in enumerate(timing.phases(result.run))
    ]


def timing_bars(result: Result, baseline: Result | None) -> go.Figure:
    """Draw the timing chart of former and driver, with the three margins in angle."""
    values = result.run.values
    margin_starts = {
        "down_margin_deg": timing.hold_start_deg(values),
        "hold_margin_deg": timing.dwell_end_deg(values),
        "wire_margin_deg": values.former_start_deg + busy_deg(values) + values.wire_feed_deg,
    }
    margins = [
        Margin(result.machine.figure(name).label, start_deg, result.run.number(name)[0])
        for name, start_deg in margin_starts.items()
    ]
    return draw_timing_rows(_timing_rows(result, baseline), margins)


def travels(result: Result, baseline: Result | None) -> go.Figure:
    """Draw the travel of driver and former, and that at which the driver would meet the staple."""
    colour = colours(result.machine)
    former_stroke = {"color": colour["former"], "dash": "dash"}

    def draw(source: Result) -> Iterator[Spec]:
        state = source.run.sampled_state
        angle_deg = state.angle[0] / DEGREE
        driver_mm = state.channel("driver").value[0]
        former_mm = state.channel("former").value[0]
        touch_mm = former_mm + timing.allowed_lead_mm(source.run.values)
        touch_mm = np.where(timing.descending(state)[0], touch_mm, np.nan)
        yield row_line(angle_deg, driver_mm, "Driver", colour["driver"], "mm")
        yield row_line(angle_deg, former_mm, "Former", former_stroke, "mm")
        yield row_line(angle_deg, touch_mm, "Driver would touch the staple", GREY, "mm")

    traces = over_baseline(draw, result, baseline)
    figure = stacked(traces, ["Travel downwards<br>mm"], result.phases)
    figure.layout.yaxis.autorange = "reversed"
    return figure


def timing_answer(result: Result) -> str:
    """Say whether the head is in time: with its margins if it is, and else with the faults."""
    verdicts = [check.verdict(result.run) for check in timing.PART.checks]
    faults = [verdict.message for verdict in verdicts if verdict.status is not Status.PASS]
    if faults:
        return " ".join(["The head is out of time.", *faults])
    return (
        f"The head is in time, with at least {shown(result.figure('timing_margin_deg'), '°')} to "
        f"spare. The driver stays {shown(result.figure('clearance_mm'), 'mm')} clear of the staple "
        f"while the former goes down. It touches the staple at a shaft angle of "
        f"{shown(result.figure('push_start_deg'), '°')}."
    )


def _impact_marks(result: Result, colour: str) -> Spec:
    """A cross half way up each jump of the driver's velocity."""
    impacts = driver.impacts(result)
    half_way = (impacts["before_m_s"] + impacts["after_m_s"]) / 2
    return row_line(
        impacts["angle_deg"],
        half_way,
        "Impact",
        GREY,
        "m/s",
        mode="markers",
        marker={"symbol": "x", "size": 10, "color": colour},
        text=impacts["event"],
        hovertemplate="%{text}",
    )


def _section_bands(result: Result) -> list[Phase]:
    """The driver's sections by their numbers, without those that have no length."""
    table = driver.sections(result)
    rows = zip(table["section"], table["start_deg"], table["end_deg"], strict=True)
    return [Phase(str(number), start, end) for number, start, end in rows if end > start]


def velocities(result: Result, baseline: Result | None) -> go.Figure:
    """Draw the driver's velocity with its jumps, and below it the speeds of driver and pin."""
    machine = result.machine
    stroke = strokes(machine)
    speed_columns = [machine.sources["driver_speed_m_s"], machine.sources["slot_m_s"]]

    def read_velocities(state: State) -> list[Numbers]:
        _, velocity, _ = machine.channel("driver").fill(state)
        speeds = [column.fill(state)[0] for column in speed_columns]
        return [velocity, *speeds]

    def draw(source: Result) -> Iterator[Spec]:
        velocity, *speeds = curves(source, read_velocities)
        yield row_line(*velocity, "Driver (down is positive)", stroke["driver"], "m/s")
        for column, speed in zip(speed_columns, speeds, strict=True):
            yield row_line(*speed, column.label, stroke[column.name], "m/s", row=1, showlegend=True)

    traces = over_baseline(draw, result, baseline)
    traces.append(_impact_marks(result, stroke["former"]["color"]))
    return stacked(traces, ["Velocity<br>m/s", "Speed<br>m/s"], _section_bands(result))


def impact_answer(result: Result) -> str:
    """Say where and how hard the driver knocks, and what would soften that."""
    angles = [f"{angle:g}°" for angle in driver.impacts(result)["angle_deg"]]
    if not angles:
        return "The slot is straight, so the driver does not knock, and it has no dwell either."
    return (
        f"The driver knocks four times a turn. Its velocity jumps by "
        f"{shown(result.figure('driver_jump_m_s'), 'm/s')} at "
        f"{listed(angles)}. A shorter slot arc, a shorter crank or a lower speed softens all four. "
        "The peak acceleration does not include these knocks."
    )


VIEWS = [
    View(
        "Timing",
        [
            Chart(
                "Former and driver",
                timing_bars,
                "The first four rows show what the former does. The last two show the driver, "
                "which pushes the staple and then dwells (stands still) at the bottom.",
            ),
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
