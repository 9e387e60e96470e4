"""The list of the sinkers' views, and the charts of what each crank and each link does."""

from functools import partial

import numpy as np
import plotly.graph_objects as go

from kinematics.arrays import Numbers
from kinematics.machines.sinkers.contributions import (
    ACCELERATION,
    ACCELERATION_COLUMNS,
    CROSS_COLUMN,
    CROSS_SHARE,
    RATE_NAMES,
    VELOCITY,
    VELOCITY_COLUMNS,
    share_name,
)
from kinematics.machines.sinkers.drive import CRANKS, LINKS, link_quantities
from kinematics.machines.sinkers.dwell_views import dwell_answer, dwell_close_up, trial_bars
from kinematics.machines.sinkers.structure_views import explore, structure_answer, structure_chart
from kinematics.model.quantity import Quantity
from kinematics.model.result import Result
from kinematics.plots.cycle import stacked
from kinematics.plots.declaration import Chart, View
from kinematics.plots.overlay import row_line
from kinematics.plots.style import GREY, PALETTE, Spec, axis, chart, colours
from kinematics.units import shown

CRANK_DASHES = ("dash", "dashdot", "dot")
LINK_DASHES = ("solid", *CRANK_DASHES)
BARS_HEIGHT_PX = 300


def _row_curve(
    result: Result, values: Numbers, name: str, stroke: Spec, *, unit: str, row: int, last_row: int
) -> Spec:
    """A curve of a stacked chart. The legend comes from the last row, which has every curve."""
    angle = result.cycle["angle_deg"]
    return row_line(angle, np.asarray(values), name, stroke, unit, row, showlegend=row == last_row)


def _rate_row(
    result: Result, row: int, sinker_column: str, crank_columns: dict[int, Quantity]
) -> list[Spec]:
    """One of the sinker's rates, and each crank's part of it."""
    table = result.tables["contributions"]
    curve = partial(
        _row_curve, result, unit=result.machine.quantity(sinker_column).unit, row=row, last_row=1
    )
    bold = {"color": colours(result.machine)["sinker"], "width": 3}
    traces = [curve(result.cycle[sinker_column], "Sinker", bold)]
    for crank, dash in zip(CRANKS, CRANK_DASHES, strict=True):
        stroke = {"color": PALETTE[crank], "width": 2, "dash": dash}
        traces.append(curve(table[crank_columns[crank].name], f"Crank {crank}", stroke))
    return traces


def contributions_chart(result: Result, baseline: Result | None) -> go.Figure:
    """Draw the sinker's velocity and acceleration, and what each crank gives to them."""
    cross = result.tables["contributions"][CROSS_COLUMN.name]
    thin = {"color": GREY, "width": 1.5}
    traces = [
        *_rate_row(result, 0, "sinker_m_s", VELOCITY_COLUMNS),
        *_rate_row(result, 1, "sinker_m_s2", ACCELERATION_COLUMNS),
        _row_curve(result, cross, "Cross term", thin, unit=CROSS_COLUMN.unit, row=1, last_row=1),
    ]
    return stacked(traces, ["Velocity<br>m/s", "Acceleration<br>m/s²"], result.phases)


def _shares(result: Result, order: int) -> dict[str, float]:
    """The shares of one of the sinker's rates in per cent, by label. Empty if it stands still."""
    shares = {f"Crank {crank}": result.figure(share_name(crank, order)) for crank in CRANKS}
    if order == ACCELERATION:
        shares["Cross term"] = result.figure(CROSS_SHARE)
    return {label: share for label, share in shares.items() if share is not None}


def _share_trace(result: Result, order: int, colour: str, hatch: str) -> Spec:
    shares = _shares(result, order)
    return {
        "type": "bar",
        "x": list(shares),
        "y": list(shares.values()),
        "name": RATE_NAMES[order].capitalize(),
        "marker": {"color": colour, "pattern": {"shape": hatch}},
        "texttemplate": "%{y:.0f}",
        "textposition": "outside",
        "cliponaxis": False,
        "hovertemplate": "%{y:.1f} %",
    }


def share_bars(result: Result, baseline: Result | None) -> go.Figure:
    """Draw each crank's share of the sinker's velocity and of its acceleration."""
    traces = [
        _share_trace(result, VELOCITY, PALETTE[5], hatch=""),
        _share_trace(result, ACCELERATION, PALETTE[4], hatch="/"),
    ]
    return chart(traces, BARS_HEIGHT_PX, yaxis=axis("Share, %"))


def _harmonic_trace(result: Result, name: str, colour: str) -> Spec:
    table = result.tables["harmonics"]
    return {
        "type": "bar",
        "name": name,
        "marker": {"color": colour},
        "x": table["harmonic"].to_numpy(),
        "y": table["amplitude_mm"].to_numpy(),
        "customdata": table[["frequency_hz", "amplitude_m_s2"]].to_numpy(),
        "texttemplate": "%{y:.2f}",
        "textposition": "outside",
        "cliponaxis": False,
        "hovertemplate": "%{y:.4f} mm, %{customdata[1]:.1f} m/s² at %{customdata[0]:.1f} Hz",
    }


def harmonic_bars(result: Result, baseline: Result | None) -> go.Figure:
    """Draw the amplitude of each harmonic of the sinker's position."""
    traces = [_harmonic_trace(result, "Now", colours(result.machine)["sinker"])]
    if baseline:
        traces.append(_harmonic_trace(baseline, "Baseline", GREY))
    return chart(
        traces,
        BARS_HEIGHT_PX,
        xaxis={"title": {"text": "Waves in a turn"}, "dtick": 1, "automargin": True},
        yaxis=axis("Amplitude, mm"),
    )


def cranks_answer(result: Result) -> str:
    """Say how the cranks share the sinker's velocity, and which gives most acceleration."""
    velocity = _shares(result, VELOCITY)
    acceleration = _shares(result, ACCELERATION)
    if not velocity or not acceleration:
        return "The sinker stands still. Set the throw of a crank above 0."
    first, second, third = (f"{round(share)} %" for share in velocity.values())
    strongest = max(acceleration, key=lambda label: acceleration[label])
    cross_peak = shown(result.figure("cross_peak_m_s2"), "m/s²")
    return (
        f"The three cranks give {first}, {second} and {third} of the sinker's velocity. "
        f"{strongest} gives most of its acceleration, {round(acceleration[strongest])} %. Up to "
        f"{cross_peak} of the acceleration arises only because the cranks turn together. This "
        "part is called the cross term."
    )


def _link_curves(result: Result, number: int, stroke: Spec) -> list[Spec]:
    """A link's angle from its mean, its velocity and its acceleration, each in a row."""
    table = result.tables["links"]
    curve = partial(_row_curve, result, name=f"Link {number}", stroke=stroke, last_row=2)
    angle, velocity, acceleration = link_quantities(number)
    return [
        curve(table[angle.name] - table[angle.name].mean(), unit=angle.unit, row=0),
        curve(table[velocity.name], unit=velocity.unit, row=1),
        curve(table[acceleration.name], unit=acceleration.unit, row=2),
    ]


def link_motion(result: Result, baseline: Result | None) -> go.Figure:
    """Draw how every link but the cranks swings over a turn."""
    # Colours are given out from the last link, which carries the sinker and so wears its colour.
    numbers = [number for number in reversed(LINKS) if number not in CRANKS]
    traces = []
    for index, number in enumerate(numbers):
        colour = PALETTE[index % len(PALETTE)]
        dash = LINK_DASHES[index % len(LINK_DASHES)]
        traces += _link_curves(result, number, {"color": colour, "width": 2, "dash": dash})
    traces.reverse()  # so that the legend counts up
    titles = ["Angle from<br>its mean, °", "Velocity<br>rad/s", "Acceleration<br>rad/s²"]
    return stacked(traces, titles, result.phases)


VIEWS = [
    View(
        "Dwell",
        [
            Chart(
                "Close-up",
                dwell_close_up,
                "The sinker dwells while its curve stays in the band.",
                narrow=True,
            ),
            Chart(
                "Trial moves",
                trial_bars,
                "Each bar is a small change of one setting. A bar to the left makes the "
                "dwell flatter.",
                narrow=True,
            ),
        ],
        tables=["trials"],
        answer=dwell_answer,
    ),
    View(
        "Cranks",
        [
            Chart(
                "Each crank by itself",
                contributions_chart,
                "Each curve shows how one crank moves the sinker while the other two are held "
                "still.",
            ),
            Chart(
                "Shares",
                share_bars,
                "The bars show how much each crank gives over the whole turn. They add up to "
                "100 %.",
                narrow=True,
            ),
            Chart(
                "Harmonics",
                harmonic_bars,
                "The motion is a sum of waves. The wave that comes twice in a turn is mainly "
                "from crank 2, and so on.",
                narrow=True,
            ),
        ],
        tables=["contributions", "harmonics"],
        answer=cranks_answer,
    ),
    View(
        "Links",
        [
            Chart(
                "Links 4 to 11",
                link_motion,
                "The three cranks are not drawn here, but they are in the table.",
                hint="Double-click a name to see that link alone.",
            )
        ],
        tables=["links"],
        purpose="This shows how every rod and rocker swings. Use it to trace a fault back from "
        "the sinker.",
    ),
    View(
        "Structure",
        [
            Chart(
                "Structure formula",
                structure_chart,
                "All three cranks drive here. The frame is link 0.",
            )
        ],
        tables=["structure", "leading_links"],
        answer=structure_answer,
        explore=explore,
        purpose="This is for designers. It shows which links hold each other in place, and so "
        "must be calculated together (Assur groups). You do not need it to set the "
        "machine.",
    ),
]
