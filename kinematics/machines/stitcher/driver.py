"""The driver: a Scotch yoke whose slot has an arc in the middle, of the crank's own radius.

The turn has seven sections. While the pin is in the straight slot, the driver follows its height.
At the top the arc bulges against the pin's circle, which doubles the driver's velocity. At the
bottom it lies along that circle, and the driver dwells.
"""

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
from kinematics.model.senses import LONG, Sense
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
        help="This is half of the driver's stroke.",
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
        help="The driver stands still at the bottom for this angle. A longer arc knocks harder.",
        sense=Sense(
            "too long",
            "too short",
            "use a driver on which it is shorter",
            "use a driver on which it is longer",
            needs="a driver with another slot",
        ),
    ),
    speed(default=200, usual=(20, 600), step=5),
)

# The driver's velocity in each of the seven sections, as a multiple of l·ω·sin φ.
GAIN = np.array([2, 1, 1, 0, 1, 1, 2])
STRAIGHT_GAIN = 1  # of the sections in which the pin is in the straight slot
DWELL_SECTION = 4
SECTIONS = (
    "Down, pin in the arc",
    "Down, speeding up",
    "Down, slowing",
    "Dwell, pin in the arc",
    "Up, speeding up",
    "Up, slowing",
    "Up, pin in the arc",
)
# The jumps in velocity, by the number of the section that ends there.
IMPACTS = {
    1: "Pin leaves the arc",
    3: "Dwell starts",
    4: "Dwell ends",
    6: "Pin enters the arc",
}


def boundaries(values: Values) -> list[Numbers]:
    """The angles in radians at which sections 2 to 7 begin."""
    half_arc = values.arc_deg * DEGREE / 2
    return [half_arc, np.pi / 2, np.pi - half_arc, np.pi + half_arc, 1.5 * np.pi, TURN - half_arc]


def section(values: Values, angle: Array) -> Array:
    """The number of the section, from 1 to 7, at each angle in radians."""
    within_turn = (angle + JUST_AFTER) % TURN
    boundaries_passed = sum(within_turn >= start for start in boundaries(values))
    return np.asarray(1 + boundaries_passed)


def gain_at(values: Values, angle: Array) -> Array:
    """The `GAIN` of the section at each angle in radians."""
    return np.asarray(GAIN[section(values, angle) - 1])


def travel(values: Values, angle: Array) -> Jet:
    """The driver's travel down from the top in mm, at each angle in radians.

    It is l·(level − gain·cos φ), with the level of each section such that the sections join.
    """
    crank = values.crank_mm
    gain = gain_at(values, angle)
    level = np.where(gain == STRAIGHT_GAIN, 2 - np.cos(values.arc_deg * DEGREE / 2), 2)
    gain_cosine = gain * np.cos(angle)
    return Jet(crank * (level - gain_cosine), crank * gain * np.sin(angle), crank * gain_cosine)


def angle_at(values: Values, depth_mm: Numbers) -> Numbers:
    """The shaft angle in radians at which the driver passes a depth on its way down."""
    depth_in_cranks = depth_mm / values.crank_mm
    cosine_in_arc = 1 - depth_in_cranks / 2
    cosine_in_straight = 2 - np.cos(values.arc_deg * DEGREE / 2) - depth_in_cranks
    # The travel is the lesser of the arc's and the straight slot's, so the later angle holds.
    return np.arccos(np.clip(np.minimum(cosine_in_arc, cosine_in_straight), -1, 1))


def slot_speed(state: State) -> Array:
    """The pin's speed along the slot in m/s, at each angle."""
    straight = gain_at(state.values, state.angle) == STRAIGHT_GAIN
    share = np.where(straight, np.abs(np.cos(state.angle)), 1)
    return np.asarray(share * state.values.crank_mm * state.run.omega / 1000)


def _unsigned_speed(state: State) -> Numbers:
    return np.abs(state.channel("driver").first) * state.run.omega / 1000


def jump(run: Run) -> Numbers:
    """The jump in the driver's velocity at each end of the arc, l·ω·sin(α/2), in m/s."""
    return run.values.crank_mm / 1000 * run.omega * np.sin(run.values.arc_deg * DEGREE / 2)


def sections(result: Result) -> dict[str, Numbers]:
    """Give the table `sections`: the angle, travel and velocity at both ends of each."""
    run = result.run
    ends = np.array([0, *boundaries(run.values), TURN])
    depth = travel(run.values, ends).value
    amplitude_m_s = GAIN * run.values.crank_mm * run.omega / 1000
    return {
        "section": np.arange(1, len(SECTIONS) + 1),
        "motion": SECTIONS,
        "start_deg": ends[:-1] / DEGREE,
        "end_deg": ends[1:] / DEGREE,
        "start_mm": depth[:-1],
        "end_mm": depth[1:],
        # Rounded, so that the sine of 360° gives exactly zero.
        "start_m_s": np.round(amplitude_m_s * np.sin(ends[:-1]), 12),
        "end_m_s": np.round(amplitude_m_s * np.sin(ends[1:]), 12),
    }


def impacts(result: Result) -> dict[str, Numbers]:
    """Give the table `impacts`: the four jumps in velocity. A slot with no arc has none."""
    table = sections(result)
    from_section = np.array(list(IMPACTS) if result.run.values.arc_deg > 0 else [], dtype=int)
    # Sections count from 1 and rows from 0, so a section's number is the row of the next.
    before = table["end_m_s"][from_section - 1]
    after = table["start_m_s"][from_section]
    return {
        "angle_deg": table["start_deg"][from_section],
        "event": [IMPACTS[number] for number in from_section],
        "from_section": from_section,
        "to_section": from_section + 1,
        "before_m_s": before,
        "after_m_s": after,
        "jump_m_s": after - before,
    }


COLUMNS = (
    Column("section", "Section", lambda state: section(state.values, state.angle), unit=""),
    Column("slot_m_s", "Pin along the slot", slot_speed, unit="m/s"),
    Column(
        "driver_speed_m_s",
        "Driver speed, up or down",
        _unsigned_speed,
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
            help="How suddenly the driver's velocity changes where the crank pin enters or leaves "
            "the arc of the slot.",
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
