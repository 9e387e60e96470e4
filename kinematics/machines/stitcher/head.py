"""The head's linkage and channels. Cam and crank share a shaft, and are drawn side by side."""

from kinematics.arrays import Numbers
from kinematics.linkage import FRAME, Crank, Link, Linkage, Push, Slide, bar
from kinematics.machines.stitcher import driver, former
from kinematics.machines.stitcher.cam import pitch_radius
from kinematics.model.channels import Channel, along
from kinematics.model.run import Run
from kinematics.model.settings import Values


def cam_axis(values: Values) -> Numbers:
    """Where the cam's axis is drawn, in mm: to the left of the crank's, and clear of the slot."""
    return -(pitch_radius(values) + values.former_mm + 2 * values.crank_mm) + 0j


def linkage(values: Values) -> Linkage:
    """Build the linkage: two bars in upright guides, whose travels are given by formula."""
    # The bars' x axes point down, the way in which their travel is measured.
    radius = pitch_radius(values)
    return Linkage(
        links=[
            Link(FRAME, {"O": 0.0, "O'": cam_axis(values)}),
            bar("crank", "O", "P", values.crank_mm),
            Link("cam", {"O'": 0.0}),
            Link("driver", {"D": 0.0}),
            Link("former", {"lower": radius, "lift": -radius - values.former_mm}),
        ],
        slides=[
            Slide("driver", on=FRAME, through="O", angle_deg=-90),
            Slide("former", on=FRAME, through="O'", angle_deg=-90),
        ],
        drivers=[
            Crank("crank", 90),
            Crank("cam"),
            Push("driver", lambda motion: driver.travel(values, motion.angle)),
            Push("former", lambda motion: former.program(values).travel(motion.angle)),
        ],
    )


CHANNELS = (
    Channel(
        "driver",
        "Driver",
        lambda state: state.motion.travel("driver"),
        links=("driver",),
        gauge_place=along("driver", "D", -1j),
    ),
    Channel(
        "former",
        "Former",
        lambda state: state.motion.travel("former"),
        links=("former",),
        gauge_place=along("former", "lower", -1j),
    ),
)


def breaks(run: Run) -> list[Numbers]:
    """The angles in radians at which the driver's or the former's formula changes."""
    return [*driver.boundaries(run.values), *former.program(run.values).breaks()]
