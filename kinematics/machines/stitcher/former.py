"""The former: down, hold, up and rest, each move by a cam law."""

from collections.abc import Mapping

import numpy as np

from kinematics.arrays import DEGREE, Numbers
from kinematics.cams.laws import LAW_LABELS, LAWS, POLYDYNE, Law, polydyne
from kinematics.cams.program import Program
from kinematics.model.channels import Column
from kinematics.model.machine import Part
from kinematics.model.rules import Rule
from kinematics.model.run import State
from kinematics.model.senses import CAM_LENGTH, FAST, LATER
from kinematics.model.settings import LARGEST_MM, Choice, Number, Role, Values, grouped, length

ONE_DISC = "one"
DISCS = {"two": "Two, one for each roller", ONE_DISC: "One, between both rollers"}
ROUNDING_DEG = 1e-9  # by which phases that fill the turn may add up to more

SETTINGS = (
    *grouped(
        "Former",
        Number(
            "former_start_deg",
            "Former start angle",
            default=0,
            usual=(-60, 60),
            step=0.5,
            limits=(-360, 360),
            unit="°",
            help="The former starts down at this shaft angle. At 0° the driver is at the top.",
            sense=LATER,
        ),
        Number(
            "down_deg",
            "Down-stroke angle",
            default=100,
            usual=(40, 160),
            step=1,
            limits=(1, 359),
            unit="°",
            sense=CAM_LENGTH,
            help="The shaft turns this far while the former goes down.",
        ),
        Number(
            "hold_deg",
            "Hold angle",
            default=120,
            usual=(0, 180),
            step=1,
            limits=(0, 358),
            unit="°",
            sense=CAM_LENGTH,
            help="The former stays down for this angle. If “Cam discs” is set to one, this is "
            "always 180° less the down-stroke angle.",
        ),
        Number(
            "up_deg",
            "Up-stroke angle",
            default=90,
            usual=(40, 160),
            step=1,
            limits=(1, 359),
            unit="°",
            sense=CAM_LENGTH,
            help="The shaft turns this far while the former goes up. If “Cam discs” is set to one, "
            "this is always the same as the down-stroke angle.",
        ),
        Number(
            "former_mm",
            "Former stroke",
            default=32,
            usual=(10, 50),
            step=0.5,
            limits=(0.01, LARGEST_MM),
            unit="mm",
            sense=CAM_LENGTH,
            help="The former travels this far, from the top to the stack.",
        ),
        Choice(
            "down_law",
            "Law going down",
            "cycloidal",
            LAW_LABELS,
            help="A cam law says how the former speeds up and slows down during a move.",
        ),
        Choice(
            "up_law",
            "Law going up",
            "cycloidal",
            LAW_LABELS,
            help="If “Cam discs” is set to one, both moves have the same law.",
        ),
        Choice(
            "discs",
            "Cam discs",
            "two",
            DISCS,
            help="Count the discs that move the former on your machine. With two, the way up can "
            "differ from the way down. With one, it repeats the way down, half a turn later.",
        ),
    ),
    *grouped(
        "Cam",
        length("cam_base_mm", "Base circle radius", 60),
        length("roller_mm", "Roller radius", 10),
        role=Role.BUILT,
    ),
    *grouped(
        "Elastic former",
        Number(
            "former_hz",
            "Natural frequency",
            default=120,
            usual=(30, 400),
            step=1,
            limits=(0.1, 100_000),
            unit="Hz",
            help="The former rings at this frequency when it is knocked. It is used for the "
            "vibration, and for the shape of a polydyne cam.",
        ),
        Number(
            "design_rpm",
            "Polydyne design speed",
            default=200,
            usual=(20, 600),
            step=5,
            limits=(0.001, 100_000),
            unit="rpm",
            help="A polydyne cam is shaped so that it leaves no vibration at this speed.",
            sense=FAST,
        ),
        role=Role.BUILT,
    ),
)


def tied(settings: Mapping[str, Numbers]) -> dict[str, Numbers]:
    """Give the settings that follow from the way down on one disc. On two there are none.

    One disc touches both rollers only if s(φ) + s(φ + 180°) is the stroke throughout.
    """
    if settings["discs"] != ONE_DISC:
        return {}
    down = settings["down_deg"]
    # Rounded, so that 180 − 70.1 reads as typed.
    hold = np.maximum(180 - down, 0).round(12)
    return {
        "hold_deg": hold if hold.ndim else float(hold),
        "up_deg": down,
        "up_law": settings["down_law"],
    }


def periods(values: Values, length_deg: Numbers, speed_rpm: Numbers) -> Numbers:
    """How many of the former's natural periods a move lasts."""
    degrees_per_second = 6 * speed_rpm
    return values.former_hz * length_deg / degrees_per_second


def law(values: Values, name: str, length_deg: Numbers) -> Law:
    """The named law for a move of this length, which only a polydyne depends on."""
    if name == POLYDYNE:
        return polydyne(periods(values, length_deg, values.design_rpm))
    return LAWS[name]


def moves(values: Values) -> list[tuple[str, Numbers]]:
    """The law and the length in degrees of the move down, and of the move up."""
    return [(values.down_law, values.down_deg), (values.up_law, values.up_deg)]


def overshoot_mm(values: Values) -> Numbers:
    """How far a polydyne takes the former beyond either end of its stroke."""
    share_beyond: Numbers = 0.0
    for name, length_deg in moves(values):
        if name == POLYDYNE:
            travel, *_ = law(values, name, length_deg)(np.linspace(0, 1, 401)[None])
            # The law is symmetric, so it goes as far beyond 1 as it goes below 0.
            share_beyond = np.maximum(share_beyond, -travel.min(axis=1, keepdims=True))
    return share_beyond * values.former_mm


def program(values: Values) -> Program:
    """Make the former's motion over a turn. The program's rise is the former's way down."""
    return Program(
        stroke=values.former_mm,
        start=values.former_start_deg * DEGREE,
        rise=values.down_deg * DEGREE,
        hold=values.hold_deg * DEGREE,
        fall=values.up_deg * DEGREE,
        rise_law=law(values, values.down_law, values.down_deg),
        fall_law=law(values, values.up_law, values.up_deg),
    )


def busy_deg(values: Values) -> Numbers:
    """The angle of down, hold and up together. The former rests for what is left of the turn."""
    return values.down_deg + values.hold_deg + values.up_deg


def jerk(state: State) -> Numbers:
    """The former's jerk in m/s³, at each angle."""
    *_, third_derivative = program(state.values).derivatives(state.angle)
    return third_derivative * state.run.omega**3 / 1000


def _too_slow_for_one_disc(values: Values) -> Numbers:
    return values.discs == ONE_DISC and values.down_deg > 180


def _mention(name: str) -> str:
    """One of the former's settings, as a message names it."""
    return next(setting.mention for setting in SETTINGS if setting.name == name)


def _explain_too_slow_for_one_disc(values: Values) -> str:
    return (
        f"On one disc the former must come down within half a turn, not in {values.down_deg:g}°. "
        f"Reduce {_mention('down_deg')} to 180° or less, or choose two discs under "
        f"{_mention('discs')}."
    )


def _explain_more_than_a_turn(values: Values) -> str:
    total_deg = busy_deg(values)
    return (
        f"The former's way down, its hold and its way up add up to {total_deg:g}°, but a turn has "
        f"only 360°. Reduce {_mention('down_deg')}, {_mention('hold_deg')} or "
        f"{_mention('up_deg')} by {total_deg - 360:g}° in all."
    )


def _explain_overshoot(values: Values) -> str:
    return (
        f"This polydyne law goes {overshoot_mm(values).item():.4g} mm beyond the stroke, so its "
        f"cam would be cut through the shaft. Reduce {_mention('design_rpm')}, increase "
        f"{_mention('former_hz')}, or choose another law."
    )


COLUMNS = (Column("former_m_s3", "Former jerk", jerk, unit="m/s³", like="former"),)

PART = Part(
    settings=SETTINGS,
    rules=[
        Rule(_too_slow_for_one_disc, _explain_too_slow_for_one_disc),
        Rule(lambda values: busy_deg(values) > 360 + ROUNDING_DEG, _explain_more_than_a_turn),
        Rule(lambda values: overshoot_mm(values) >= values.cam_base_mm, _explain_overshoot),
    ],
    method="**Former.** A move of stroke S and duration T follows a law a(k), with k from 0 to 1: "
    "s = a·S, v = b·S/T and w = c·S/T², where b and c are the derivatives of a. The harmonic and "
    "cubic laws start and end with a jump in acceleration, which the jerk leaves out.",
)
