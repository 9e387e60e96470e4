"""The driver: a Scotch yoke whose slot has an arc in the middle, of the crank's own radius."""

import numpy as np

from kinematics.arrays import DEGREE, TURN, Array, Numbers
from kinematics.cams.program import JUST_AFTER
from kinematics.jet import Jet
from kinematics.model.channels import Column
from kinematics.model.figures import Figure
from kinematics.model.machine import Part
from kinematics.model.run import Run, State
from kinematics.model.settings import LARGEST_MM, Number, Values, grouped, speed

SETTINGS = grouped(
    "Driver",
    Number(
        "crank_mm", "Driver crank", 25, (15, 40), 0.5, (0.01, LARGEST_MM),
        help="Half the driver's stroke.", words=("too long", "too short"),
    ),
    Number(
        "arc_deg", "Slot arc", 60, (0, 120), 1, (0, 179),
        help="The driver's dwell. A longer one knocks harder.", words=("too long", "too short"),
    ),
    speed(200, (20, 600), 5),
)  # fmt: skip

# The driver's velocity in each of the seven sections, as a multiple of l·ω·sin φ.
GAIN = np.array([2, 1, 1, 0, 1, 1, 2])


def boundaries(values: Values) -> list[Numbers]:
    """The angles at which sections 2 to 7 begin."""
    half = values.arc_deg * DEGREE / 2
    return [half, np.pi / 2, np.pi - half, np.pi + half, 1.5 * np.pi, TURN - half]


def section(values: Values, angle: Array) -> Array:
    within = (angle + JUST_AFTER) % TURN
    return np.asarray(1 + sum(within >= start for start in boundaries(values)))


def travel(values: Values, angle: Array) -> Jet:
    gain, crank = GAIN[section(values, angle) - 1], values.crank_mm
    level = np.where(gain == 1, 2 - np.cos(values.arc_deg * DEGREE / 2), 2)
    cosine = gain * np.cos(angle)
    return Jet(crank * (level - cosine), crank * gain * np.sin(angle), crank * cosine)


def slot_speed(state: State) -> Array:
    straight = GAIN[section(state.values, state.angle) - 1] == 1
    share = np.where(straight, np.abs(np.cos(state.angle)), 1)
    return np.asarray(share * state.values.crank_mm * state.run.omega / 1000)


def jump(run: Run) -> Numbers:
    return run.values.crank_mm / 1000 * run.omega * np.sin(run.values.arc_deg * DEGREE / 2)


COLUMNS = (
    Column("section", "Section", lambda at: section(at.values, at.angle)),
    Column("slot_m_s", "Pin along the slot", slot_speed),
    Column(
        "driver_speed_m_s", "Driver speed, unsigned",
        lambda at: np.abs(at.channel("driver").first) * at.run.omega / 1000, like="driver",
    ),
)  # fmt: skip

PART = Part(
    settings=SETTINGS,
    figures=[
        Figure(
            "driver_jump_m_s", "Driver knock", jump,
            help="The jump in the driver's velocity where the pin enters or leaves the arc.",
        )
    ],
)  # fmt: skip
