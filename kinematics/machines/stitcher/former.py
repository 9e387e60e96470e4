"""The former: down, hold, up and rest, each move by a cam law."""

from kinematics.arrays import DEGREE, Numbers
from kinematics.cams.laws import LAWS
from kinematics.cams.program import Program
from kinematics.model.channels import Column
from kinematics.model.machine import Part, Rule
from kinematics.model.run import State
from kinematics.model.settings import LARGEST_MM, Choice, Number, Role, Values, grouped, length

LAW_LABELS = {name: law.label for name, law in LAWS.items()}
LONG = "too long", "too short"
SETTINGS = (
    *grouped(
        "Former",
        Number(
            "former_start_deg", "Former starts down", 0, (-60, 60), 0.5, (-360, 360),
            help="The cam's timing against the driver's crank.", words=("late", "early"),
        ),
        Number(
            "down_deg", "Down", 100, (40, 160), 1, (1, 359), words=LONG,
            help="The shaft angle in which the former comes down.",
        ),
        Number(
            "hold_deg", "Hold", 120, (0, 180), 1, (0, 358), words=LONG,
            help="It stays down while the staple is driven.",
        ),
        Number(
            "up_deg", "Up", 90, (40, 160), 1, (1, 359), words=LONG,
            help="What is left of the turn after this feeds the wire.",
        ),
        Number(
            "former_mm", "Former stroke", 32, (10, 50), 0.5, (0.01, LARGEST_MM), words=LONG,
            help="From its top rest to the stack.",
        ),
        Choice("down_law", "Law going down", "cycloidal", LAW_LABELS),
        Choice("up_law", "Law going up", "cycloidal", LAW_LABELS),
    ),
    *grouped(
        "Cam",
        length("cam_base_mm", "Base circle radius", 60),
        length("roller_mm", "Roller radius", 10),
        role=Role.BUILT,
    ),
)  # fmt: skip


def program(values: Values) -> Program:
    return Program(
        stroke=values.former_mm,
        start=values.former_start_deg * DEGREE,
        rise=values.down_deg * DEGREE,
        hold=values.hold_deg * DEGREE,
        fall=values.up_deg * DEGREE,
        rise_law=LAWS[values.down_law],
        fall_law=LAWS[values.up_law],
    )


def busy_deg(values: Values) -> Numbers:
    return values.down_deg + values.hold_deg + values.up_deg


def jerk(state: State) -> Numbers:
    return program(state.values).derivatives(state.angle)[3] * state.run.omega**3 / 1000


COLUMNS = (Column("former_m_s3", "Former jerk", jerk, like="former"),)

PART = Part(
    settings=SETTINGS,
    rules=[
        Rule(
            lambda values: busy_deg(values) > 360 + 1e-9,
            lambda values: (
                f"The former's phases add up to {busy_deg(values):g}°, more than one turn of 360°. "
                f"Take {busy_deg(values) - 360:g}° off Down (down_deg), Hold (hold_deg) or "
                "Up (up_deg)."
            ),
        )
    ],
)
