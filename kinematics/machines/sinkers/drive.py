"""The sinkers' drive: eleven links, numbered as in the published study of it.

Cranks 1 to 3 are geared to the shaft. Links 4 to 9 are an Assur group of class III, which adds up
their motions. Rod 10 passes the sum to rocker 11, which carries the sinker S.
"""

import numpy as np

from kinematics.arrays import DEGREE, Array, unit
from kinematics.linkage import FRAME, Crank, Link, Linkage, bar
from kinematics.model.channels import Channel, along
from kinematics.model.checks import Check, warn_below
from kinematics.model.figures import Figure
from kinematics.model.machine import Part, Table
from kinematics.model.quantity import Quantity
from kinematics.model.result import Result
from kinematics.model.rules import Rule
from kinematics.model.run import Run
from kinematics.model.scene import CloseUp, Scene
from kinematics.model.senses import EARLIER, LONG
from kinematics.model.settings import (
    LARGEST_MM,
    Number,
    Role,
    Values,
    grouped,
    length,
    limit,
    phase,
    point,
    position,
    speed,
)

LINKS = range(1, 12)  # the moving ones
CRANKS = (1, 2, 3)
# The standard x and y of each pivot in the frame, in mm.
PIVOTS = {"O1": (0, 0), "O2": (90, 0), "O3": (140, 0), "O4": (-74, 150), "O5": (126, 270)}
# In the drawing, a link's number stands to the left of the line between two of its points.
NUMBERED_EDGES = {
    4: "A1 B", 5: "A2 E", 6: "F A3", 7: "G C", 8: "F E", 9: "O4 D", 10: "G H", 11: "H S",
}  # fmt: skip
NUMBER_OFFSET_MM = 9
# The close-up is this many times as wide as the sinker's path, or as the least path below.
CLOSE_UP_PATHS = 2.5
MIN_CLOSE_UP_PATH_MM = 1
# Angles are given within 180° of a middle. With this one a crank reads 0°, and never 360°.
CRANK_MIDDLE_DEG = 180 - 1e-9


def _throw(crank: int, default: float, slider_end: float, help: str) -> Number:
    """Declare a crank's throw, which is its radius."""
    return Number(
        f"throw_{crank}_mm",
        f"Crank {crank} throw",
        default=default,
        usual=(0, slider_end),
        step=0.05,
        limits=(0, LARGEST_MM),
        unit="mm",
        help=help,
        sense=LONG,
    )


def _pivot_settings() -> list[Number]:
    settings: list[Number] = []
    for pivot, (x, y) in PIVOTS.items():
        settings += point(pivot.lower(), pivot, x, y)
    return settings


SETTINGS = (
    *grouped(
        "Cranks",
        # Crank 2 turns clockwise, but its phase counts anticlockwise like every other angle.
        Number(
            "phase_2_deg",
            "Crank 2 phase",
            default=0,
            usual=(-30, 30),
            step=0.5,
            limits=(-360, 360),
            unit="°",
            help="A greater value turns crank 2 anticlockwise on its shaft, against the way "
            "that it runs. This tilts the dwell.",
            sense=EARLIER._replace(
                above="too far anticlockwise",
                below="too far clockwise",
                decrease="turn it clockwise",
                increase="turn it anticlockwise",
            ),
        ),
        phase(
            "phase_3_deg",
            "Crank 3 phase",
            default=0,
            reach=30,
            help="A greater value turns crank 3 anticlockwise on its shaft. This shifts the "
            "small waves (the ripple) in the dwell.",
        ),
        _throw(
            1,
            default=3.6,
            slider_end=8,
            help="The throw is the crank's radius. Crank 1 turns with the main shaft, and gives "
            "most of the stroke.",
        ),
        _throw(
            2,
            default=5.4,
            slider_end=10,
            help="Crank 2 turns backwards, twice as fast as the main shaft. It makes the dwell.",
        ),
        _throw(
            3,
            default=1.2,
            slider_end=4,
            help="Crank 3 turns three times as fast as the main shaft. It makes the dwell flatter.",
        ),
        speed(1000, usual=(100, 3000), step=10),
    ),
    *grouped(
        "Sinker bar",
        Number(
            "sinker_arm_deg",
            "Sinker arm angle",
            default=-90,
            usual=(-100, -80),
            step=0.5,
            limits=(-360, 360),
            unit="°",
            help="The sinker arm is clamped at this angle to the rocker O5–H. Changing it "
            "moves the sinker's whole path.",
        ),
    ),
    *grouped(
        "Rods and rockers",
        length("rod_4_mm", "Rod 4, A1–B", 150),
        length("rod_5_mm", "Rod 5, A2–E", 130),
        length("rod_6_mm", "Rod 6, A3–F", 130),
        length("rocker_9_mm", "Rocker 9, O4–D", 120),
        length("rod_10_mm", "Rod 10, G–H", 100),
        length("rocker_11_mm", "Rocker 11, O5–H", 80),
        length("sinker_arm_mm", "Sinker arm, O5–S", 100),
        role=Role.BUILT,
    ),
    *grouped(
        "Links 7 and 8, from C",
        *point("b", "B on link 7", x=-115, y=0),
        *point("d", "D on link 7", x=-69, y=0),
        *point("g", "G on link 7", x=-69, y=20),
        *point("e", "E on link 8", x=-25, y=-20),
        *point("f", "F on link 8", x=25, y=-20),
        role=Role.BUILT,
    ),
    *grouped("Pivots", *_pivot_settings(), role=Role.BUILT),
    limit(
        "transmission_warn_deg",
        "Transmission angle: warn below",
        default=10,
        limits=(0, 90),
        unit="°",
    ),
)

METHOD = """\
**Drive** (published structure, illustrative dimensions). Cranks 1, 2 and 3 stand at 90° + φ,
90° − 2φ + phase and 90° + 3φ + phase, where φ is the shaft angle. Links 4 to 9 can only be solved
together, which Newton's method does, keeping to one assembly. Links 10 and 11 follow in closed
form. Links are rigid, joints and gears have no play, and rates are exact derivatives. The sinker's
position is the x of S less that of O5. The transmission angle says how far the worse of the two
groups stays from a singular position, where it is 0°."""


def link_name(number: int) -> str:
    """Give the name that the link of this number has in the linkage."""
    return f"link {number}"


def link_number(name: str) -> int:
    """Give the number of the link of this name. The frame is link 0."""
    return 0 if name == FRAME else int(name.removeprefix("link "))


def linkage(values: Values) -> Linkage:
    """Build the drive. `near_deg` and `left_of` pick the assembly that the real machine has."""

    def points(*names: str) -> dict[str, complex]:
        return {name: position(values, name.lower()) for name in names}

    sinker = values.sinker_arm_mm * unit(values.sinker_arm_deg * DEGREE)
    return Linkage(
        links=[
            Link(FRAME, points(*PIVOTS)),
            bar("link 1", "O1", "A1", values.throw_1_mm),
            bar("link 2", "O2", "A2", values.throw_2_mm),
            bar("link 3", "O3", "A3", values.throw_3_mm),
            bar("link 4", "A1", "B", values.rod_4_mm, near_deg=90),
            bar("link 5", "A2", "E", values.rod_5_mm, near_deg=90),
            bar("link 6", "A3", "F", values.rod_6_mm, near_deg=90),
            Link("link 7", {"C": 0.0, **points("B", "D", "G")}),
            Link("link 8", {"C": 0.0, **points("E", "F")}),
            bar("link 9", "O4", "D", values.rocker_9_mm),
            bar("link 10", "G", "H", values.rod_10_mm),
            Link("link 11", {"O5": 0.0, "H": values.rocker_11_mm, "S": sinker}),
        ],
        drivers=[
            Crank("link 1", 90),
            Crank("link 2", 90 + values.phase_2_deg, ratio=-2),
            Crank("link 3", 90 + values.phase_3_deg, ratio=3),
        ],
        left_of={"H": ("G", "O5")},
    )


CHANNELS = (
    Channel(
        "sinker",
        "Sinker",
        lambda state: state.motion.point("S").x - state.values.o5_x_mm,
        links=("link 11",),
        gauge_place=along("link 11", "S", 1),
    ),
)


def min_transmission(run: Run) -> Array:
    """Give the least transmission angle of either Assur group in a turn, in degrees."""
    motion = run.sampled_state.motion
    # Any link of a group stands for the whole group.
    worse = np.minimum(motion.transmission("link 7"), motion.transmission("link 11"))
    return run.samples.lowest(worse / DEGREE).value


def link_quantities(number: int) -> tuple[Quantity, Quantity, Quantity]:
    """Give the three columns that a link has in the table `links`."""
    return (
        Quantity(f"link_{number}_deg", f"Link {number}", "°"),
        Quantity(f"link_{number}_rad_s", f"Link {number} velocity", "rad/s"),
        Quantity(f"link_{number}_rad_s2", f"Link {number} acceleration", "rad/s²"),
    )


def _middle_deg(run: Run, number: int) -> float:
    """The angle within 180° of which a link's angles are given, so that a rocker's do not jump."""
    if number in CRANKS:
        return CRANK_MIDDLE_DEG
    directions = run.sampled_state.motion.pose(link_name(number)).x_axis
    mean_deg = float(np.angle(np.mean(directions), deg=True))
    # From −90° to 270°: links lie near 0°, 90° and 180°, which all stay clear of the ends.
    return (mean_deg + 90) % 360 - 90


def links(result: Result) -> dict[str, Array]:
    """Make the table of every link's angle, velocity and acceleration over the cycle."""
    run = result.run
    state = result.cycle.state
    columns = {"angle_deg": result.cycle["angle_deg"]}
    for number in LINKS:
        rotation = state.motion.link_angle(link_name(number), _middle_deg(run, number))
        # A crank's rates are plain numbers, and a column needs them in every row.
        value, first, second = (
            np.broadcast_to(part, state.angle.shape)[0] for part in rotation.parts
        )
        angle, velocity, acceleration = link_quantities(number)
        columns[angle.name] = value / DEGREE
        columns[velocity.name] = first * run.omega
        columns[acceleration.name] = second * run.omega**2
    return columns


def scenery(scene: Scene) -> None:
    """Add the links' numbers, the sinker's path and a close-up of that path to the drawing."""
    for number, edge in NUMBERED_EDGES.items():
        start, end = map(scene.state.motion.position, edge.split())
        to_the_left = 1j * unit(np.angle(end - start))
        scene.text((start + end) / 2 + NUMBER_OFFSET_MM * to_the_left, str(number))
    path = scene.trace("S", "sinker")
    path_size = max(np.ptp(path.real), np.ptp(path.imag), MIN_CLOSE_UP_PATH_MM)
    scene.close_ups.append(CloseUp("Sinker S", path.mean(), CLOSE_UP_PATHS * path_size))


PART = Part(
    settings=SETTINGS,
    rules=[
        Rule(
            lambda values: position(values, "e") == position(values, "f"),
            lambda values: (
                "E and F lie on one spot of link 8, so nothing holds its angle. Move them apart."
            ),
        )
    ],
    figures=[
        Figure(
            "min_transmission_deg",
            "Transmission angle",
            min_transmission,
            unit="°",
            help="This shows how far the links stay from a position where they lock. At 0° "
            "they lock, so a larger angle is better.",
        )
    ],
    checks=[
        Check(
            "transmission",
            "Transmission angle",
            "min_transmission_deg",
            (warn_below("transmission_warn_deg"),),
            advice="The links come near a position where they lock. Play and forces grow fast "
            "there. Shorten the throws of the cranks, or check the lengths of the rods.",
        )
    ],
    tables=[
        Table(
            "links",
            "Every link's motion",
            links,
            quantities=[quantity for number in LINKS for quantity in link_quantities(number)],
        )
    ],
    method=METHOD,
)
