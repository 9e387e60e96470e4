"""The traverse: the linkage that leads the thread to and fro along the bobbin.

An offset slider-crank moves the eye C. On it hangs an Assur group of one pin and two slides, which
moves the guide eye E through a shorter stroke.
"""

from dataclasses import replace

import numpy as np

from kinematics.arrays import DEGREE, TURN, Array, unit
from kinematics.linkage import FRAME, Crank, Link, Linkage, Slide, bar
from kinematics.model.channels import Channel, GaugePlace, along
from kinematics.model.checks import Check, fail_below, warn_below
from kinematics.model.figures import Figure
from kinematics.model.machine import Part, Phase
from kinematics.model.memo import once
from kinematics.model.run import Run
from kinematics.model.samples import Spans
from kinematics.model.scene import Scene
from kinematics.model.senses import LONG
from kinematics.model.settings import (
    LARGEST_MM,
    Number,
    Role,
    Values,
    grouped,
    limit,
    offset,
    speed,
)

SETTINGS = (
    *grouped(
        "Traverse",
        Number(
            "crank_mm",
            "Crank radius OB",
            default=60,
            usual=(20, 80),
            step=0.5,
            limits=(0.01, LARGEST_MM),
            unit="mm",
            sense=LONG,
            help="A longer crank gives a longer stroke, and a wider bobbin.",
        ),
        Number(
            "rod_mm",
            "Rod length BC",
            default=150,
            usual=(120, 300),
            step=0.5,
            limits=(0.01, LARGEST_MM),
            unit="mm",
            sense=LONG,
            help="A longer rod pushes the eye more squarely.",
        ),
        Number(
            "offset_mm",
            "Eye slide offset",
            default=80,
            usual=(0, 100),
            step=0.5,
            limits=(-LARGEST_MM, LARGEST_MM),
            unit="mm",
            help="Measure from the shaft to the slide. Less offset makes the strokes more alike.",
        ),
        Number(
            "pin_mm",
            "Guide pin BM",
            default=30,
            usual=(0, 60),
            step=0.5,
            limits=(-LARGEST_MM, LARGEST_MM),
            unit="mm",
            sense=LONG,
            help="Measure from B towards the shaft. It sets the guide's stroke.",
        ),
        Number(
            "slot_angle_deg",
            "Slot angle",
            default=60,
            usual=(20, 160),
            step=0.5,
            limits=(-180, 180),
            unit="°",
            help="Measure it from the rod to the slot.",
        ),
        published=True,
    ),
    *grouped(
        "Traverse",
        replace(
            speed(15, usual=(1, 60), step=0.5),
            help="More speed gives a narrower bobbin.",
        ),
    ),
    *grouped(
        "Guide eye",
        offset(
            "guide_offset_mm",
            "Guide eye KE",
            0,
            "Measure from K along the slot, in the direction of the slot angle.",
        ),
        role=Role.BUILT,
    ),
    limit(
        "transmission_warn_deg",
        "Transmission angle: warn below",
        default=40,
        limits=(0, 90),
        unit="°",
    ),
    limit(
        "transmission_fail_deg",
        "Transmission angle: fail below",
        default=20,
        limits=(0, 90),
        unit="°",
    ),
)

METHOD = """\
**Traverse** (published dimensions, illustrative speed). The crank OB turns steadily, and the rod BC
drives the eye C along an upright slide. A block on the crank pin M slides in the slot of a
carriage, which slides along the rod: BM∠φ + BK∠φ₂ = MK∠(φ₂ + slot angle), where φ and φ₂ are the
angles of crank and rod. Links are rigid and joints have no play. Rates are exact derivatives of
these loops. The guide eye is at E = K + KE∠(φ₂ + slot angle). The source's drawing was not
available, so the standard KE of 0 is a guess: measure it on your machine."""


def linkage(values: Values) -> Linkage:
    """Build the traverse. The shaft O is at the origin, and the eye slides below it."""
    guide = values.guide_offset_mm * unit(values.slot_angle_deg * DEGREE)
    return Linkage(
        links=[
            Link(FRAME, {"O": 0.0, "slide": values.offset_mm}),
            Link("crank", {"O": 0.0, "B": values.crank_mm, "M": values.crank_mm - values.pin_mm}),
            bar("rod", "B", "C", values.rod_mm),
            Link("eye", {"C": 0.0}),
            Link("carriage", {"K": 0.0, "E": guide}),
            Link("block", {"M": 0.0}),
        ],
        slides=[
            Slide("eye", on=FRAME, through="slide", angle_deg=90, side=-1),
            Slide("carriage", on="rod", through="B"),
            Slide("block", on="carriage", through="K", angle_deg=values.slot_angle_deg),
        ],
        drivers=[Crank("crank")],
    )


CHANNELS = (
    Channel(
        "eye",
        "Eye",
        lambda state: state.motion.travel("eye"),
        links=("eye",),
        gauge_place=along("eye", "C", 1j),
    ),
    Channel(
        "guide",
        "Guide",
        lambda state: state.motion.point("E").y,
        gauge_place=along("carriage", "E", 1j),
    ),
    Channel(
        "rod",
        "Rod",
        lambda state: state.motion.link_angle("rod", around_deg=270),
        angular=True,
        shown=False,
        links=("rod",),
        gauge_place=GaugePlace("rod"),
    ),
    Channel(
        "carriage",
        "Carriage",
        lambda state: state.motion.travel("carriage"),
        shown=False,
        links=("carriage",),
        gauge_place=GaugePlace(
            "carriage", "K", lambda state: state.motion.pose("rod").x_axis, against="rod"
        ),
    ),
    # The slide counts from K to M, and the published MK the other way.
    Channel(
        "block",
        "Block",
        lambda state: -state.motion.travel("block"),
        shown=False,
        links=("block",),
        gauge_place=GaugePlace(
            "block", "M", lambda state: -state.motion.pose("block").x_axis, against="carriage"
        ),
    ),
)


@once
def rising_stroke(run: Run) -> Spans:
    """Give the span of the turn in which the eye moves up: radians, (variants, 1).

    It runs between the two dead centres, where crank and rod lie in one line.
    """
    values = run.values
    extended = values.rod_mm + values.crank_mm
    folded = values.rod_mm - values.crank_mm
    bottom = -np.arccos(values.offset_mm / extended) % TURN
    top = np.pi - np.arccos(values.offset_mm / folded) + TURN  # in the next turn
    return Spans(run.by_variant(bottom)[:, None], run.by_variant(top)[:, None])


def time_ratio(run: Run) -> Array:
    """Give the crank angle of the eye's slower stroke over that of its quicker one."""
    rise = rising_stroke(run).total
    fall = TURN - rise
    return np.asarray(np.maximum(rise, fall) / np.minimum(rise, fall))


def min_transmission(run: Run) -> Array:
    """Give the least transmission angle of the slider-crank in a turn, in degrees."""
    angle_deg = run.sampled_state.motion.transmission("rod") / DEGREE
    return run.samples.lowest(angle_deg).value


def phases(run: Run) -> list[Phase]:
    """Name the eye's two strokes for the cycle diagram."""
    bottom_deg, top_deg = rising_stroke(run).degrees()[0]
    return [Phase("Eye rises", bottom_deg, top_deg), Phase("Eye falls", top_deg - 360, bottom_deg)]


def scenery(scene: Scene) -> None:
    """Add the paths of both eyes to the drawing."""
    scene.trace("C", "eye")
    scene.trace("E", "guide")
    if scene.values.guide_offset_mm == 0:  # E lies on K, and the two letters would overlap
        scene.marks = [mark for mark in scene.marks if mark.label != "E"]


PART = Part(
    settings=SETTINGS,
    figures=[
        Figure(
            "time_ratio",
            "Time ratio",
            time_ratio,
            unit="",
            help="The eye's slower stroke takes this many times as long as its quicker stroke.",
        ),
        Figure(
            "min_transmission_deg",
            "Transmission angle",
            min_transmission,
            unit="°",
            help="This is 90° minus the largest angle between the rod and the eye's slide. Near "
            "0°, the eye can jam.",
        ),
    ],
    checks=[
        Check(
            "transmission",
            "Transmission angle",
            "min_transmission_deg",
            (warn_below("transmission_warn_deg"), fail_below("transmission_fail_deg")),
            advice="The rod pushes the eye hard against its slide. Lengthen the rod, shorten the "
            "crank, or move the eye's slide closer to the shaft.",
        )
    ],
    method=METHOD,
)
