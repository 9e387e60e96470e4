"""The loads on the sinkers' drive: the inertia of the eleven links and the sinker bar."""

from kinematics.linkage.masses import Mass, steel_bar, steel_plate
from kinematics.loads.declaration import (
    Loads,
    Pair,
    Typed,
    bearing,
    mass,
    pin,
    position_and_speed,
    section,
)
from kinematics.loads.results import loads_part
from kinematics.machines.sinkers.drive import PIVOTS, link_name
from kinematics.model.run import Run
from kinematics.model.senses import THICK
from kinematics.model.settings import LARGEST_MM, Number, Role, grouped

SETTINGS = grouped(
    "Masses",
    section(100),
    Number(
        "plate_mm",
        "Thickness of links 7 and 8",
        default=10,
        usual=(0, 30),
        step=0.5,
        limits=(0, LARGEST_MM),
        unit="mm",
        help="Their masses are calculated as those of two steel triangles, BCG and CEF, of "
        "this thickness.",
        sense=THICK,
    ),
    mass(
        "sinker_kg",
        "Sinker bar",
        1.5,
        "This is the part of the sinker bar's mass that this drive carries. It acts at the "
        "point S.",
    ),
    role=Role.BUILT,
)

# Each steel bar: the number of its link, and its two ends. Rocker 11 has two arms.
BARS = (
    (1, "O1", "A1"), (2, "O2", "A2"), (3, "O3", "A3"), (4, "A1", "B"), (5, "A2", "E"),
    (6, "A3", "F"), (9, "O4", "D"), (10, "G", "H"), (11, "O5", "H"), (11, "O5", "S"),
)  # fmt: skip
# Each moving pin, with either of its two links.
PINS = {"A1": 1, "A2": 2, "A3": 3, "B": 7, "C": 7, "D": 7, "E": 8, "F": 8, "G": 7, "H": 11}


def masses(run: Run) -> list[Mass]:
    """Give the masses: the steel bars, the two steel triangles, and the sinker bar as a point."""
    values = run.values
    links = run.mechanism.links
    bars = [
        steel_bar(links[link_name(number)], start, end, values.section_mm2)
        for number, start, end in BARS
    ]
    return [
        *bars,
        steel_plate(links["link 7"], "BCG", values.plate_mm),
        steel_plate(links["link 8"], "CEF", values.plate_mm),
        Mass("link 11", values.sinker_kg, links["link 11"].points["S"]),
    ]


def _pairs() -> list[Pair]:
    pins = [
        pin(f"pin_{point.lower()}", f"Pin {point}", point, link_name(number))
        for point, number in PINS.items()
    ]
    bearings = [bearing(f"bearing_{pivot.lower()}", f"Bearing {pivot}", pivot) for pivot in PIVOTS]
    return pins + bearings


PART = loads_part(
    Loads(
        settings=SETTINGS,
        pairs=_pairs(),
        masses=masses,
        typed=[
            Typed("force_x_n", "Force on the sinker, to the right", "link 11", "S", direction=1),
            Typed("force_y_n", "Force on the sinker, upwards", "link 11", "S", direction=1j),
            Typed("moment_nm", "Moment on rocker 11, anticlockwise", "link 11"),
        ],
        variables=position_and_speed("sinker"),
        force_limit_n=1500,
        torque_limit_nm=5,
        method="Cranks, rods and rockers are uniform steel bars, links 7 and 8 are steel "
        "triangles, and the sinker bar is a point mass at S. The gears bring each crank's torque "
        "to the main shaft without loss. Their tooth forces are not in the loads of O1 to O3.",
    )
)
