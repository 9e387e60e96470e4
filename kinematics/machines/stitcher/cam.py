"""The cam profiles that lower the former and lift it, on two discs or on one."""

from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, TURN, Array, Numbers
from kinematics.cams.dxf import profiles_dxf
from kinematics.cams.profiles import curvature, envelope, pressure_angle
from kinematics.jet import Jet
from kinematics.machines.stitcher.former import ONE_DISC, program
from kinematics.model.channels import peak_figures
from kinematics.model.checks import Check, fail_below, warn_above
from kinematics.model.figures import Figure
from kinematics.model.machine import Part, Table
from kinematics.model.quantity import Quantity
from kinematics.model.result import Result
from kinematics.model.run import Run, State
from kinematics.model.settings import LARGEST_MM, Values, limit

# Enough points to keep a polyline within a micrometre of a cam of ordinary size.
POINTS_A_TURN = 1440
POINTS_A_MOVE = 400


class Roller(NamedTuple):
    """A roller whose centre is `radius` mm from the cam's axis, along the unit vector `slide`."""

    radius: Jet
    slide: complex


def pitch_radius(values: Values) -> Numbers:
    """The least distance from the cam's axis to a roller's centre, in mm."""
    return values.cam_base_mm + values.roller_mm


def rollers(values: Values, travel: Jet) -> dict[str, Roller]:
    """Give the lowering roller and the lifting roller, at this travel of the former."""
    least_radius = pitch_radius(values)
    return {
        "lower": Roller(travel + least_radius, -1j),
        "lift": Roller(-travel + (least_radius + values.former_mm), 1j),
    }


def radii(state: State) -> list[Jet]:
    """The distance of each roller's centre from the cam's axis, in mm."""
    return [roller.radius for roller in rollers(state.values, state.channel("former")).values()]


def profiles(values: Values, angle: Array) -> dict[str, Array]:
    """Give the points that each roller touches at these shaft angles, in radians.

    They are complex, in mm from the axis of the cam as it stands at 0°.
    """
    travel = program(values).travel(angle)
    return {
        name: envelope(roller.radius, angle, roller.slide, values.roller_mm)
        for name, roller in rollers(values, travel).items()
    }


def discs(values: Values, angle: Array) -> dict[str, Array]:
    """The outline of each disc. On a single one, both rollers run on the same."""
    touched = profiles(values, angle)
    return {"cam": touched["lower"]} if values.discs == ONE_DISC else touched


def outlines(values: Values) -> dict[str, Array]:
    """The discs of one variant, finely enough to cut them, however short its moves are."""
    whole_turn = np.arange(POINTS_A_TURN) * (TURN / POINTS_A_TURN)
    angle = np.append(whole_turn, program(values).through_moves(POINTS_A_MOVE))
    # Rounded, so that an angle of both sets is one point. Rounding may give 360°, which is 0°.
    angle_deg = np.round(angle / DEGREE % 360, 6) % 360
    return discs(values, np.unique(angle_deg) * DEGREE)


def steeper_pressure_angle(run: Run) -> Array:
    """The greater of the two rollers' pressure angles: degrees, (variants, samples)."""
    lowering, lifting = radii(run.sampled_state)
    return np.asarray(np.maximum(pressure_angle(lowering), pressure_angle(lifting)) / DEGREE)


def min_curvature(run: Run) -> Array:
    """The least convex radius of curvature of the rollers' pitch curves: mm, (variants,)."""
    lowering, lifting = radii(run.sampled_state)
    sharper = np.maximum(curvature(lowering), curvature(lifting))
    return np.asarray(1 / run.samples.highest(sharper).value)


def _undercut_margin(run: Run) -> Array:
    return np.asarray(run.number("min_curvature_mm") - run.number("roller_mm"))


def one_disc_miss(run: Run) -> Array:
    """How far a disc cut for one roller would miss the other at most: mm, (variants,).

    The miss repeats every half turn and changes only during a move, so the moves show all. It
    is rounded, so that a disc that fits misses by exactly zero.
    """
    moves = program(run.values)
    angle = moves.through_moves(POINTS_A_MOVE)
    miss = moves.travel(angle).value + moves.travel(angle + np.pi).value - moves.stroke
    return np.asarray(np.abs(miss).max(axis=1).round(9))


def columns(result: Result) -> dict[str, Numbers]:
    """Give the table `cam`: a point of each profile for each row of the cycle."""
    table = {"angle_deg": result.cycle["angle_deg"]}
    for name, points in profiles(result.run.values, table["angle_deg"] * DEGREE).items():
        table |= {f"{name}_x_mm": points.real, f"{name}_y_mm": points.imag}
    return table


def dxf(result: Result) -> bytes:
    """Write the outlines of the discs as a DXF file for the workshop."""
    # The file travels to the workshop without the page, so it carries the warning itself.
    undercut = result.run.number("undercut_margin_mm")[0] <= 0
    warning = "UNDERCUT: the roller cannot follow this cam. Do not cut it." if undercut else ""
    return profiles_dxf(outlines(result.run.values), warning)


PART = Part(
    settings=[
        limit(
            "pressure_angle_warn_deg",
            "Pressure angle: warn above",
            default=30,
            limits=(0, 90),
            unit="°",
        ),
        limit(
            "undercut_fail_mm",
            "Undercut margin: fail at or below",
            default=0,
            limits=(0, LARGEST_MM),
            unit="mm",
        ),
    ],
    figures=[
        *peak_figures(
            "pressure_angle_deg",
            "pressure_angle_at_deg",
            "Pressure angle",
            steeper_pressure_angle,
            unit="°",
        ),
        Figure(
            "min_curvature_mm",
            "Least radius of curvature",
            min_curvature,
            unit="mm",
            help="The radius of the tightest outward bend in the path of a roller's centre.",
        ),
        Figure(
            "undercut_margin_mm",
            "Undercut margin",
            _undercut_margin,
            unit="mm",
            help="The radius of the cam's sharpest nose. At zero or below, the roller cannot "
            "follow the cam.",
        ),
        Figure(
            "one_disc_miss_mm",
            "One disc misses by",
            one_disc_miss,
            unit="mm",
            help="How far a single disc would miss the second roller. If this is zero, one disc "
            "can drive both rollers.",
        ),
    ],
    checks=[
        Check(
            "pressure_angle",
            "Pressure angle",
            "pressure_angle_deg",
            (warn_above("pressure_angle_warn_deg"),),
            advice="The cam is so steep that it presses the former against its guide. Make the "
            "base circle larger, increase the smaller of “Down-stroke angle” and "
            "“Up-stroke angle”, or choose a cam law with a lower peak speed.",
        ),
        Check(
            "undercut",
            "Undercut margin",
            "undercut_margin_mm",
            (fail_below("undercut_fail_mm", strict=True),),
            advice="The roller is too large for the cam's nose. Make the base circle larger, use a "
            "smaller roller, or increase the smaller of “Down-stroke angle” and “Up-stroke angle”.",
        ),
    ],
    tables=[
        Table(
            "cam",
            "Cam profiles",
            columns,
            formats={"dxf": dxf},
            quantities=[
                Quantity("lower_x_mm", "Lowering profile, x", "mm"),
                Quantity("lower_y_mm", "Lowering profile, y", "mm"),
                Quantity("lift_x_mm", "Lifting profile, x", "mm"),
                Quantity("lift_y_mm", "Lifting profile, y", "mm"),
            ],
        )
    ],
    method="**Cam.** With R = base circle + roller, the lowering roller's centre is r = R + s "
    "below the axis and the lifting roller's r = R + S − s above it. Each profile is the envelope "
    "of its roller on a cam that turns anticlockwise. With ′ for d/dφ, the pressure angle is "
    "atan(r′/r), and the radius of curvature (r² + r′²)^1.5 ÷ (r² + 2·r′² − r·r″). One disc "
    "serves both rollers only if s(φ) + s(φ + 180°) = S throughout. So on one disc, the way up "
    "has the angle and the law of the way down, and the hold fills the rest of the half turn.",
)
