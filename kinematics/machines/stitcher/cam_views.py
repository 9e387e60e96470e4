"""The view of the cams: their profiles, and how steep and how sharp they are."""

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

# The label and the stroke of each roller's profile.
CAMS = {
    "lower": ("Lowering profile", {"color": PALETTE[1], "width": 2}),
    "lift": ("Lifting profile", {"color": PALETTE[6], "width": 2, "dash": "dash"}),
}
OUTLINES = {**CAMS, "cam": ("Cam", CAMS["lower"][1])}  # a single disc is named "cam"
RIM = unit(np.linspace(0, TURN, 73))  # a circle of radius 1
THIN = {"color": GREY, "width": 1}
# A miss below this is within what a cam is ground to.
ONE_DISC_MM = 0.005
# The radius of a nearly flat stretch would flatten the rest of the chart. It is left out above
# this multiple of the greatest distance of a roller from the axis.
MAX_RADIUS_RATIO = 1.5


def _outline_traces(result: Result) -> Iterator[Spec]:
    for name, points in cam.outlines(result.run.values).items():
        label, stroke = OUTLINES[name]
        closed = np.append(points, points[0])
        hover = "x %{x:.2f} mm, y %{y:.2f} mm"
        yield line(closed.real, closed.imag, label, stroke, hovertemplate=hover)


def _circle_traces(result: Result) -> list[Spec]:
    """The base circle, and both rollers at 0°."""
    values = result.run.values
    travel_at_zero = result.run.at(np.zeros((1, 1))).channel("former")
    circles = [values.cam_base_mm * RIM]
    for roller in cam.rollers(values, travel_at_zero).values():
        centre = roller.radius.value.item() * roller.slide
        circles.append(centre + values.roller_mm * RIM)
    return [
        line(circle.real, circle.imag, "", THIN, showlegend=False, hoverinfo="skip")
        for circle in circles
    ]


def profiles(result: Result, baseline: Result | None) -> go.Figure:
    """Draw the discs to scale, as they stand at 0°."""
    return chart(
        [*_circle_traces(result), *over_baseline(_outline_traces, result, baseline)],
        height=430,
        xaxis=axis("x (mm)"),
        yaxis=axis("y (mm)", scaleanchor="x"),
    )


def _limit_line(level: float, row: int) -> Spec:
    stroke = {"color": GREY, "width": 2, "dash": "dashdot"}
    return row_line(
        [0, 360], [level, level], "Limit", stroke, "", row, hovertemplate=None, hoverinfo="skip"
    )


def steepness(result: Result, baseline: Result | None) -> go.Figure:
    """Draw each roller's pressure angle and radius of curvature over a turn, with their limits."""
    values = result.run.values
    max_radius = MAX_RADIUS_RATIO * (cam.pitch_radius(values) + values.former_mm)

    def draw(source: Result) -> Iterator[Spec]:
        state = source.run.sampled_state
        angle_deg = state.angle[0] / DEGREE
        for (label, stroke), radius in zip(CAMS.values(), cam.radii(state), strict=True):
            yield row_line(angle_deg, pressure_angle(radius)[0] / DEGREE, label, stroke, "°")
            per_mm = curvature(radius)[0]
            convex_radius = 1 / np.where(per_mm * max_radius > 1, per_mm, np.nan)
            yield row_line(angle_deg, convex_radius, label, stroke, "mm", row=1)

    limits = [
        _limit_line(values.pressure_angle_warn_deg, row=0),
        _limit_line(values.roller_mm + values.undercut_fail_mm, row=1),
    ]
    former_phases = timing.former_phases(values)
    return stacked(
        [*over_baseline(draw, result, baseline), *limits],
        ["Pressure<br>angle (°)", "Convex<br>radius (mm)"],
        [phase for phase in result.phases if phase in former_phases],
    )


def answer(result: Result) -> str:
    """Say whether the cam can be cut, and whether one disc would do."""
    if result.run.number("undercut_margin_mm")[0] > 0:
        undercut = "The cam can be cut: no profile is undercut."
    else:
        undercut = "Do not cut this cam. A profile is undercut, so the roller cannot follow it."
    miss_mm = result.run.number("one_disc_miss_mm")[0]
    if miss_mm < ONE_DISC_MM:
        return f"{undercut} One disc serves both rollers."
    return (
        f"{undercut} This motion needs two discs, because a single disc would miss the second "
        f"roller by up to {shown(miss_mm, 'mm')}. To design a single disc, choose "
        "“One, between both rollers” under “Cam discs”."
    )


VIEW = View(
    "Cams",
    [
        Chart(
            "Profiles",
            profiles,
            "The cam is drawn to scale as it stands at 0°, with its base circle and both rollers. "
            "It turns anticlockwise.",
        ),
        Chart(
            "Pressure angle and curvature",
            steepness,
            "The pressure angle says how steep the cam is, and should stay below its limit. The "
            "radius says how sharply the path of the roller's centre bends, and must stay above "
            "its limit. No radius is drawn where that path is nearly flat, or hollow.",
        ),
    ],
    figures=["pressure_angle_deg", "min_curvature_mm", "undercut_margin_mm"],
    tables=["cam"],
    answer=answer,
)
