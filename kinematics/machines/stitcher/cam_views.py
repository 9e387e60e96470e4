"""The cam profiles, and how steep and how sharp they are."""

from collections.abc import Iterator

import numpy as np
import plotly.graph_objects as go

from kinematics.arrays import DEGREE, TURN, unit
from kinematics.cams.profiles import curvature, pressure_angle
from kinematics.machines.stitcher import cam, timing
from kinematics.model.result import Result
from kinematics.plots.cycle import stacked
from kinematics.plots.declaration import Chart, View
from kinematics.plots.overlay import over_baseline, row_line
from kinematics.plots.style import GREY, PALETTE, Spec, axis, chart, line
from kinematics.units import shown

CAMS = {
    "lower": ("Lowering profile", {"color": PALETTE[1], "width": 2}),
    "lift": ("Lifting profile", {"color": PALETTE[6], "width": 2, "dash": "dash"}),
}
OUTLINES = {**CAMS, "cam": ("Cam", CAMS["lower"][1])}
RIM = unit(np.linspace(0, TURN, 73))
THIN = {"color": GREY, "width": 1}
# A miss below this is within what a cam is ground to.
ONE_DISC_MM = 0.005


def profiles(result: Result, baseline: Result | None) -> go.Figure:
    def draw(source: Result) -> Iterator[Spec]:
        for name, points in cam.outlines(source.run.values).items():
            closed = np.append(points, points[0])
            hover = "x %{x:.2f} mm, y %{y:.2f} mm"
            yield line(closed.real, closed.imag, *OUTLINES[name], hovertemplate=hover)

    values, start = result.run.values, result.run.at(np.zeros((1, 1)))
    circles = [values.cam_base_mm * RIM]
    for radius, slide in cam.rollers(values, start.channel("former")).values():
        circles.append(radius.value.item() * slide + values.roller_mm * RIM)
    guides = [
        line(points.real, points.imag, "", THIN, showlegend=False, hoverinfo="skip")
        for points in circles
    ]
    return chart(
        [*guides, *over_baseline(draw, result, baseline)],
        430,
        xaxis=axis("x (mm)"),
        yaxis=axis("y (mm)", scaleanchor="x"),
    )


def steepness(result: Result, baseline: Result | None) -> go.Figure:
    values = result.run.values
    flattest = 1.5 * (cam.pitch_radius(values) + values.former_mm)

    def draw(source: Result) -> Iterator[Spec]:
        state = source.run.sampled_state
        angle = state.angle[0] / DEGREE
        for style, radius in zip(CAMS.values(), cam.radii(state), strict=True):
            bend = curvature(radius)[0]
            yield row_line(angle, pressure_angle(radius)[0] / DEGREE, *style, "°")
            yield row_line(angle, 1 / np.where(bend * flattest > 1, bend, np.nan), *style, "mm", 1)

    limits = values.pressure_angle_warn_deg, values.roller_mm + values.undercut_fail_mm
    lines = [
        row_line(
            [0, 360], [level, level], "Limit", {**THIN, "dash": "dashdot", "width": 2}, "", row
        )
        | {"hovertemplate": None, "hoverinfo": "skip"}
        for row, level in enumerate(limits)
    ]
    return stacked(
        [*over_baseline(draw, result, baseline), *lines],
        ["Pressure<br>angle (°)", "Convex<br>radius (mm)"],
        [phase for phase in result.phases if phase.label not in (timing.PUSH, timing.DWELL)],
    )


def answer(result: Result) -> str:
    nose, miss = (result.run.number(n)[0] for n in ("undercut_margin_mm", "one_disc_miss_mm"))
    cut = (
        "Neither profile is undercut."
        if nose > 0
        else "A profile is undercut: it crosses itself, and the roller cannot follow the law."
    )
    discs = (
        "One disc serves both rollers."
        if miss < ONE_DISC_MM
        else f"It takes two discs: a single one would miss the other roller by up to "
        f"{shown(miss, 'mm')} along the bar. For one, set Cam discs to one."
    )
    return f"{cut} {discs}"


VIEW = View(
    "Cams",
    [
        Chart(
            "Profiles",
            profiles,
            "To scale at 0°, with the base circle and both rollers. The cam turns anticlockwise.",
        ),
        Chart(
            "Pressure angle and curvature",
            steepness,
            "The radius is that of the path of the roller's centre. It is left out where the path "
            "is nearly flat, or hollow.",
        ),
    ],
    figures=["pressure_angle_deg", "min_curvature_mm", "undercut_margin_mm"],
    tables=["cam"],
    answer=answer,
)
