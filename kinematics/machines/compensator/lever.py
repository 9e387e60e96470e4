"""The slotted lever, and the fabric's path round its bar S."""

import numpy as np

from kinematics.arrays import TURN, Numbers, unit
from kinematics.jet import Jet
from kinematics.linkage import FRAME, Crank, Link, Linkage, Slide, bar
from kinematics.model.channels import Channel, GaugePlace, along
from kinematics.model.machine import Part, Phase
from kinematics.model.memo import once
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

GUIDES = {"guide_1": "G1", "guide_2": "G2"}
TOUCHING_MM = 0.01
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
            help="Sets the lever's swing, and so the take-up.",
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
            help="From the lever's pivot to the crank's. Longer eases the slot, and swings less.",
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
            help="From the lever's pivot to the bar.",
        ),
        speed(600, (100, 2000), 10),
    ),
    *grouped(
        "Fabric guides",
        *point("guide_1", "Guide G1", 150, 150),
        *point("guide_2", "Guide G2", 150, 250),
        role=Role.BUILT,
    ),
)


def linkage(values: Values) -> Linkage:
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


@once
def strands(state: State) -> list[tuple[Numbers, Numbers]]:
    """The fabric from the bar to each guide: its length, and its direction."""
    place = state.motion.position("S")
    spans = [position(state.values, guide) - place for guide in GUIDES]
    return [(length := abs(span), span * (1 / length)) for span in spans]


@once
def bar_point(state: State) -> Jet:
    return state.motion.point("S")


def path(state: State) -> Jet:
    """Each strand shortens by the bar's motion along it, and swings by that across it."""
    _, velocity, acceleration = bar_point(state).parts
    total = Jet(0.0)
    for length, direction in strands(state):
        back = -direction.conjugate()
        moving = back * velocity
        total += Jet(length, moving.real, (back * acceleration).real + moving.imag**2 / length)
    return total


CHANNELS = (
    Channel(
        "path",
        "Fabric path",
        path,
        gauge_place=GaugePlace(
            "lever", "S", lambda at: -sum(direction for _, direction in strands(at))
        ),
    ),
    Channel(
        "lever",
        "Lever",
        lambda at: at.motion.link_angle("lever", around_deg=90),
        angular=True,
        links=("lever",),
        gauge_place=GaugePlace("lever"),
    ),
    Channel(
        "block",
        "Block",
        lambda at: at.motion.travel("block"),
        shown=False,
        links=("block",),
        gauge_place=GaugePlace(
            "block", "A", lambda at: at.motion.pose("lever").turn, against="lever"
        ),
    ),
    Channel(
        "bar_x",
        "Bar across",
        lambda at: bar_point(at).x,
        shown=False,
        gauge_place=along("lever", "S", 1),
    ),
    Channel(
        "bar_y",
        "Bar height",
        lambda at: bar_point(at).y,
        shown=False,
        like="bar_x",
        gauge_place=along("lever", "S", 1j),
    ),
)


def _guide_rule(guide: str) -> Rule:
    def in_the_way(values: Values) -> Numbers:
        place = position(values, guide)
        on_the_arc = abs(abs(place) - values.arm_mm) < TOUCHING_MM
        aside = abs(place.real) - values.arm_mm * values.crank_mm / values.centres_mm
        return on_the_arc & (aside < TOUCHING_MM) & (place.imag > 0)

    return Rule(
        in_the_way,
        lambda values: (
            f"The bar runs through guide {GUIDES[guide]}. Move the guide ({guide}_x_mm, "
            f"{guide}_y_mm), or change Bar arm OS (arm_mm)."
        ),
    )


def phases(run: Run) -> list[Phase]:
    fabric = run.sampled_state.channel("path")
    rate = Jet(fabric.first, fabric.second)
    named = {"Takes up": run.samples.spans(rate), "Pays out": run.samples.spans(-rate)}
    return [Phase(label, *span) for label, spans in named.items() for span in spans.degrees()]


def scenery(scene: Scene) -> None:
    values = scene.values
    first, second = (position(values, guide) for guide in GUIDES)
    scene.line([first, scene.state.motion.position("S"), second], "link", "path")
    rim = values.arm_mm / 50 * unit(np.linspace(0, TURN, 17))
    for guide, letter in GUIDES.items():
        scene.line(list(position(values, guide) + rim), "solid")
        scene.text(position(values, guide) + 4 * rim[0], letter)
    scene.trace("S", "lever")
    scene.trace("A", "block")
    scene.close_ups.append(CloseUp("Crank and block", 1j * values.centres_mm, 6 * values.crank_mm))


PART = Part(
    settings=SETTINGS,
    rules=[
        Rule(
            lambda values: values.crank_mm >= values.centres_mm,
            lambda values: (
                f"The crank of {values.crank_mm:g} mm reaches the lever's pivot, "
                f"{values.centres_mm:g} mm from its own, so the lever would not swing. Make Crank "
                "radius CA (crank_mm) shorter than Centres OC (centres_mm)."
            ),
        ),
        *map(_guide_rule, GUIDES),
    ],
    method="""\
**Motion.** The lever turns about O at the origin, and the crank about C, straight above it. The
pin A = C + CA∠φ carries a block in the lever's slot, which points at O. So the lever lies along
O→A, and swings by 2·asin(CA ÷ OC). The fabric's path is |S − G1| + |S − G2|, with the bar S and
the guides taken as points. Its stroke is the take-up.""",
)
