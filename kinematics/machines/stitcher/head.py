"""The head as a whole. Cam and crank share a shaft, and are drawn side by side."""

import numpy as np

from kinematics.arrays import DEGREE, TURN, Numbers, unit
from kinematics.linkage import FRAME, Crank, Link, Linkage, Push, Slide, bar
from kinematics.machines.stitcher import driver, former
from kinematics.machines.stitcher.cam import pitch_radius, profiles
from kinematics.model.channels import Channel
from kinematics.model.run import Run
from kinematics.model.scene import Scene, Shape
from kinematics.model.settings import Values


def cam_axis(values: Values) -> Numbers:
    return -(pitch_radius(values) + values.former_mm + 2 * values.crank_mm) + 0j


def linkage(values: Values) -> Linkage:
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
            Push("driver", lambda at: driver.travel(values, at.angle)),
            Push("former", lambda at: former.program(values).travel(at.angle)),
        ],
    )


CHANNELS = (
    Channel("driver", "Driver", lambda at: at.motion.travel("driver"), links=("driver",)),
    Channel("former", "Former", lambda at: at.motion.travel("former"), links=("former",)),
)


def breaks(run: Run) -> list[Numbers]:
    return [*driver.boundaries(run.values), *former.program(run.values).breaks()]


def scenery(scene: Scene) -> None:
    values, motion = scene.values, scene.state.motion
    crank, half = values.crank_mm, values.arc_deg * DEGREE / 2
    arc = crank * (unit(np.linspace(-half, half, 13)) - 2)
    slot = [arc[0].real - 1.15j * crank, *arc, arc[-1].real + 1.15j * crank]
    scene.outline("driver", slot, "link", "driver")
    scene.outline("driver", [-crank, 2 * crank], "link", "driver")

    for name, profile in profiles(values, np.linspace(0, TURN, 181)[None]).items():
        scene.shapes.insert(0, Shape(profile, "solid", "", scene.state.angle[0], cam_axis(values)))
        rim = values.roller_mm * unit(np.linspace(0, TURN, 21))
        scene.line([motion.position(name) + point for point in rim], "solid", "former")
