"""The slotted lever, and the fabric's path round its bar S."""

from typing import NamedTuple

import numpy as np

from kinematics.arrays import TURN, Numbers, unit
from kinematics.jet import Jet
from kinematics.linkage import FRAME, Crank, Link, Linkage, Slide, bar
from kinematics.model.channels import Channel, GaugePlace, along
from kinematics.model.machine import Part, Phase
from kinematics.model.memo import once
from kinematics.model.mentions import mention_of
from kinematics.model.rules import Rule
from kinematics.model.run import Run, State
from kinematics.model.scene import CloseUp, Scene
from kinematics.model.senses import LONG
from kinematics.model.settings import (
    LARGEST_MM,
    Number,
    Role,
    Values,
    grouped,
    point,
    position,
    speed,
)

# The start of the names of each guide's settings, and its letter in the drawing.
GUIDES = {"guide_1": "G1", "guide_2": "G2"}
# A guide this near the bar's path counts as on it. A strand of no length has no direction.
TOUCHING_MM = 0.01
# Sizes in the drawing.
GUIDE_RADII_PER_ARM = 50
CLOSE_UP_CRANK_RADII = 6

SETTINGS = (
    *grouped(
        "Lever",
        Number(
            "crank_mm",
            "Crank radius CA",
            default=4,
            usual=(1, 12),
            step=0.05,
            limits=(0.01, LARGEST_MM),
            unit="mm",
            sense=LONG,
            help="A longer crank swings the lever further, and takes up more fabric.",
        ),
        Number(
            "centres_mm",
            "Centres OC",
            default=90,
            usual=(50, 160),
            step=0.5,
            limits=(0.01, LARGEST_MM),
            unit="mm",
            sense=LONG,
            help="Measure from the lever's pivot to the crankshaft. A longer distance gives less "
            "swing, and less force in the slot.",
        ),
        Number(
            "arm_mm",
            "Bar arm OS",
            default=200,
            usual=(140, 260),
            step=0.5,
            limits=(0.01, LARGEST_MM),
            unit="mm",
            sense=LONG,
            help="Measure from the lever's pivot to the bar.",
        ),
        speed(600, usual=(100, 2000), step=10),
    ),
    *grouped(
        "Fabric guides",
        *point("guide_1", "Guide G1", x=150, y=150),
        *point("guide_2", "Guide G2", x=150, y=250),
        role=Role.BUILT,
    ),
)

METHOD = """\
**Motion.** The lever turns about O at the origin, and the crank about C, straight above it. The
pin A = C + CA∠φ carries a block in the lever's slot, which points at O. So the lever lies along
O→A, and swings by 2·asin(CA ÷ OC). The fabric's path is |S − G1| + |S − G2|, with the bar S and
the guides taken as points. Its stroke is the take-up."""


def linkage(values: Values) -> Linkage:
    """Build the crank and slotted lever. The lever's pivot O is at the origin."""
    return Linkage(
        links=[
            Link(FRAME, {"O": 0.0, "C": 1j * values.centres_mm}),
            bar("crank", "C", "A", values.crank_mm),
            bar("lever", "O", "S", values.arm_mm),
            Link("block", {"A": 0.0}),
        ],
        slides=[Slide("block", on="lever", through="O")],
        drivers=[Crank("crank")],
    )


class Strand(NamedTuple):
    """The straight fabric between the bar and one guide. Both fields are (variants, angles)."""

    length: Numbers  # mm
    direction: Numbers  # the unit vector from the bar to the guide


@once
def strands(state: State) -> list[Strand]:
    """Give the fabric's strand from the bar to each guide."""
    bar_position = state.motion.position("S")

    def strand_to(guide: str) -> Strand:
        to_guide = position(state.values, guide) - bar_position
        length = abs(to_guide)
        return Strand(length, to_guide * (1 / length))

    return [strand_to(guide) for guide in GUIDES]


@once
def bar_point(state: State) -> Jet:
    """Give the motion of the bar S, as a complex number in mm with its derivatives."""
    return state.motion.point("S")


def path(state: State) -> Jet:
    """Give the length of fabric from guide to guide by way of the bar, with its derivatives.

    Seen from its guide, a strand is the radius r of the bar in polar coordinates. So r′ is the
    radial velocity, and r″ is the radial acceleration plus (transverse velocity)² ÷ r.
    """
    _, velocity, acceleration = bar_point(state).parts
    total = Jet(0.0)
    for length, direction in strands(state):
        to_polar = -direction.conjugate()  # turns a vector into radial + i·transverse
        polar_velocity = to_polar * velocity
        radial_acceleration = (to_polar * acceleration).real
        second = radial_acceleration + polar_velocity.imag**2 / length
        total += Jet(length, polar_velocity.real, second)
    return total


def _path_gradient(state: State) -> Numbers:
    """The direction in which a move of the bar lengthens the path: away from both guides."""
    return -sum(strand.direction for strand in strands(state))


CHANNELS = (
    Channel(
        "path",
        "Fabric path",
        path,
        gauge_place=GaugePlace("lever", "S", _path_gradient),
    ),
    Channel(
        "lever",
        "Lever",
        lambda state: state.motion.link_angle("lever", around_deg=90),
        angular=True,
        links=("lever",),
        gauge_place=GaugePlace("lever"),
    ),
    Channel(
        "block",
        "Block",
        lambda state: state.motion.travel("block"),
        shown=False,
        links=("block",),
        gauge_place=GaugePlace(
            "block", "A", lambda state: state.motion.pose("lever").x_axis, against="lever"
        ),
    ),
    Channel(
        "bar_x",
        "Bar across",
        lambda state: bar_point(state).x,
        shown=False,
        gauge_place=along("lever", "S", 1),
    ),
    Channel(
        "bar_y",
        "Bar height",
        lambda state: bar_point(state).y,
        shown=False,
        like="bar_x",
        gauge_place=along("lever", "S", 1j),
    ),
)


def _crank_reaches_pivot(values: Values) -> Numbers:
    return values.crank_mm >= values.centres_mm


def _explain_long_crank(values: Values) -> str:
    return (
        f"The crank of {values.crank_mm:g} mm reaches the lever's pivot, which is "
        f"{values.centres_mm:g} mm from the crankshaft. The lever cannot swing to and fro. "
        f"Make {mention_of('Crank radius CA', 'crank_mm')} shorter than "
        f"{mention_of('Centres OC', 'centres_mm')}."
    )


def _guide_rule(guide: str) -> Rule:
    """Refuse a guide that stands on the arc through which the bar swings."""

    def is_in_the_way(values: Values) -> Numbers:
        place = position(values, guide)
        on_the_circle = abs(abs(place) - values.arm_mm) < TOUCHING_MM
        # The lever swings by asin(crank ÷ centres) to each side of the upright.
        half_swing_mm = values.arm_mm * values.crank_mm / values.centres_mm
        within_the_swing = abs(place.real) - half_swing_mm < TOUCHING_MM
        above_the_pivot = place.imag > 0
        return on_the_circle & within_the_swing & above_the_pivot

    def explain(values: Values) -> str:
        return (
            f"The bar runs through guide {GUIDES[guide]} as it swings. Move the guide, or change "
            f"{mention_of('Bar arm OS', 'arm_mm')}."
        )

    return Rule(is_in_the_way, explain)


def phases(run: Run) -> list[Phase]:
    """Name the spans of the turn in which the fabric's path grows, and in which it shrinks."""
    fabric = run.sampled_state.channel("path")
    growth = Jet(fabric.first, fabric.second)
    takes_up = [Phase("Takes up", *span) for span in run.samples.spans(growth).degrees()]
    pays_out = [Phase("Pays out", *span) for span in run.samples.spans(-growth).degrees()]
    return takes_up + pays_out


def scenery(scene: Scene) -> None:
    """Add the fabric, its guides, the paths of bar and pin, and a close-up to the drawing."""
    values = scene.values
    first_guide, second_guide = (position(values, guide) for guide in GUIDES)
    scene.line([first_guide, scene.state.motion.position("S"), second_guide], "link", "path")
    radius = values.arm_mm / GUIDE_RADII_PER_ARM
    circle = radius * unit(np.linspace(0, TURN, 17))
    for guide, letter in GUIDES.items():
        centre = position(values, guide)
        scene.line(list(centre + circle), "solid")
        scene.text(centre + 4 * radius, letter)
    scene.trace("S", "lever")
    scene.trace("A", "block")
    width = CLOSE_UP_CRANK_RADII * values.crank_mm
    scene.close_ups.append(CloseUp("Crank and block", 1j * values.centres_mm, width))


PART = Part(
    settings=SETTINGS,
    rules=[Rule(_crank_reaches_pivot, _explain_long_crank), *map(_guide_rule, GUIDES)],
    method=METHOD,
)
