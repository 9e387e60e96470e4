"""The driver: a Scotch yoke whose slot has an arc in the middle, of the crank's own radius."""

import numpy as np

from kinematics.arrays import DEGREE, TURN, Array, Numbers
from kinematics.cams.program import JUST_AFTER
from kinematics.jet import Jet
from kinematics.model.channels import Column
from kinematics.model.figures import Figure
from kinematics.model.machine import Part, Table
from kinematics.model.quantity import Quantity
from kinematics.model.result import Result
from kinematics.model.run import Run, State
from kinematics.model.senses import LONG
from kinematics.model.settings import LARGEST_MM, Number, Values, grouped, speed

SETTINGS = grouped(
    "Driver",
    Number(
        "crank_mm",
        "Driver crank",
        default=25,
        usual=(15, 40),
        step=0.5,
        limits=(0.01, LARGEST_MM),
        unit="mm",
        help="Half the driver's stroke.",
        sense=LONG,
    ),
    Number(
        "arc_deg",
        "Slot arc",
        default=60,
        usual=(0, 120),
        step=1,
        limits=(0, 179),
        unit="°",
        help="The driver's dwell. A longer one knocks harder.",
        sense=LONG,
    ),
    speed(default=200, usual=(20, 600), step=5),
)

# The driver's velocity in each of the seven sections, as a multiple of l·ω·sin φ.
GAIN = np.array([2, 1, 1, 0, 1, 1, 2])
SECTIONS = (
    "Down, pin in the arc",
    "Down, speeding up",
    "Down, slowing",
    "Dwell, pin in the arc",
    "Up, speeding up",
    "Up, slowing",
    "Up, pin in the arc",
)
# By the section that ends there.
IMPACTS = {
    1: "Pin leaves the arc",
    3: "Dwell starts",
    4: "Dwell ends",
    6: "Pin enters the arc",
}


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


def angle_at(values: Values, depth_mm: Numbers) -> Numbers:
    """The shaft angle at which the driver passes a depth on its way down."""
    share, edge = depth_mm / values.crank_mm, np.cos(values.arc_deg * DEGREE / 2)
    # The travel is the lesser of the arc's and the straight slot's, so the later angle holds.
    return np.arccos(np.clip(np.minimum(1 - share / 2, 2 - edge - share), -1, 1))


def slot_speed(state: State) -> Array:
    straight = GAIN[section(state.values, state.angle) - 1] == 1
    share = np.where(straight, np.abs(np.cos(state.angle)), 1)
    return np.asarray(share * state.values.crank_mm * state.run.omega / 1000)


def jump(run: Run) -> Numbers:
    return run.values.crank_mm / 1000 * run.omega * np.sin(run.values.arc_deg * DEGREE / 2)


def sections(result: Result) -> dict[str, Numbers]:
    run = result.run
    ends = np.array([0, *boundaries(run.values), TURN])
    depth = travel(run.values, ends).value
    rate = GAIN * run.values.crank_mm * run.omega / 1000
    return {
        "section": np.arange(1, len(SECTIONS) + 1),
        "motion": SECTIONS,
        "start_deg": ends[:-1] / DEGREE,
        "end_deg": ends[1:] / DEGREE,
        "start_mm": depth[:-1],
        "end_mm": depth[1:],
        "start_m_s": np.round(rate * np.sin(ends[:-1]), 12),
        "end_m_s": np.round(rate * np.sin(ends[1:]), 12),
    }


def impacts(result: Result) -> dict[str, Numbers]:
    """A slot with no arc has none."""
    table = sections(result)
    ending = np.array(list(IMPACTS) if result.run.values.arc_deg > 0 else [], dtype=int)
    before, after = table["end_m_s"][ending - 1], table["start_m_s"][ending]
    return {
        "angle_deg": table["start_deg"][ending],
        "event": [IMPACTS[number] for number in ending],
        "from_section": ending,
        "to_section": ending + 1,
        "before_m_s": before,
        "after_m_s": after,
        "jump_m_s": after - before,
    }


COLUMNS = (
    Column("section", "Section", lambda at: section(at.values, at.angle), unit=""),
    Column("slot_m_s", "Pin along the slot", slot_speed, unit="m/s"),
    Column(
        "driver_speed_m_s",
        "Driver speed, unsigned",
        lambda at: np.abs(at.channel("driver").first) * at.run.omega / 1000,
        unit="m/s",
        like="driver",
    ),
)

PART = Part(
    settings=SETTINGS,
    figures=[
        Figure(
            "driver_jump_m_s",
            "Driver knock",
            jump,
            unit="m/s",
            help="The jump in the driver's velocity where the pin enters or leaves the arc.",
        )
    ],
    tables=[
        Table(
            "sections",
            "The driver's seven sections",
            sections,
            quantities=[
                Quantity("motion", "Motion"),
                Quantity("start_deg", "Start", "°"),
                Quantity("end_deg", "End", "°"),
                Quantity("start_mm", "Start", "mm"),
                Quantity("end_mm", "End", "mm"),
                Quantity("start_m_s", "Start velocity", "m/s"),
                Quantity("end_m_s", "End velocity", "m/s"),
            ],
        ),
        Table(
            "impacts",
            "Impacts",
            impacts,
            quantities=[
                Quantity("event", "Event"),
                Quantity("from_section", "From section"),
                Quantity("to_section", "To section"),
                Quantity("before_m_s", "Velocity before", "m/s"),
                Quantity("after_m_s", "Velocity after", "m/s"),
                Quantity("jump_m_s", "Jump in velocity", "m/s"),
            ],
        ),
    ],
    method="**Driver.** A crank l turns in a slot whose middle is an arc of radius l that spans α. "
    "Travel is measured downwards, and φ = 0 has the pin at the top. The velocity is 2·l·ω·sin φ "
    "within α/2 of the top, zero within α/2 of the bottom, and l·ω·sin φ between. It jumps by "
    "l·ω·sin(α/2) four times a turn, and peak acceleration leaves those jumps out. The parts are "
    "rigid and have no play.",
)
