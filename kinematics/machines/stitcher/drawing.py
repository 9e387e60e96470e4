"""The drawing of the head: the cams, the slot, and the staple between the former's jaws.

The heights are those that the timing assumes. The other sizes are only for the picture, and are
multiples of the crank or of the staple's leg, so that it keeps its proportions.
"""

import numpy as np

from kinematics.arrays import DEGREE, TURN, Array, unit
from kinematics.machines.stitcher.cam import discs
from kinematics.machines.stitcher.head import cam_axis
from kinematics.model.scene import CloseUp, Scene, Shape


def _add_slot(scene: Scene) -> None:
    """Draw the driver's slot and stem. The x axis of the driver's own frame points down."""
    crank = scene.values.crank_mm
    half_arc = scene.values.arc_deg * DEGREE / 2
    arc = crank * (unit(np.linspace(-half_arc, half_arc, 13)) - 2)
    half_width = 1.15j * crank
    slot = [arc[0].real - half_width, *arc, arc[-1].real + half_width]
    scene.outline("driver", slot, "link", "driver")
    scene.outline("driver", [-crank, 2 * crank], "link", "driver")
    scene.trace("P", "")


def _add_cams(scene: Scene) -> None:
    """Draw the discs, behind all else."""
    values = scene.values
    for outline in discs(values, np.linspace(0, TURN, 181)[None]).values():
        disc = Shape(outline, "solid", spin=scene.state.angle[0], centre=cam_axis(values))
        scene.shapes.insert(0, disc)


def _add_roller(scene: Scene, point: str, label: str, outwards: complex) -> None:
    radius = scene.values.roller_mm
    centre = scene.state.motion.position(point)
    rim = radius * unit(np.linspace(0, TURN, 21))
    scene.line([centre + offset for offset in rim], "solid", "former")
    # The name of the roller's point would stand on its rim, so it goes beyond.
    scene.marks = [mark._replace(label="") if mark.label == point else mark for mark in scene.marks]
    scene.text(centre + 1.7 * radius * outwards, label)


def _crown_height(scene: Scene, stack: float, blade: Array, jaw_tips: Array) -> Array:
    """The height of the top of the staple: carried by the former, or pushed by the driver."""
    values = scene.values
    # The staple stays in the stack from 180° until the former sets out with the next.
    since_driven = (scene.state.angle - np.pi) % TURN
    in_stack = since_driven < (values.former_start_deg - 180) * DEGREE % TURN
    return np.where(in_stack, stack, np.minimum(jaw_tips + values.leg_mm, blade))


def _add_staple(scene: Scene) -> None:
    """Draw the stack, the driver's blade, the former's jaws and the staple, with a close-up."""
    values = scene.values
    state = scene.state
    leg = values.leg_mm
    half_width = 0.75 * leg
    # Heights in mm: of the stack's top, and in each frame of the blade and the jaws' tips.
    stack = -4 * values.crank_mm
    blade = -2 * values.crank_mm - state.channel("driver").value
    jaw_tips = stack + values.former_mm - state.channel("former").value

    stack_corners = leg * np.array([-2.5, 2.5, 2.5 - 0.7j, -2.5 - 0.7j])
    scene.line([1j * stack + corner for corner in stack_corners], "soft")
    scene.line([1j * blade - 0.85 * half_width, 1j * blade + 0.85 * half_width], "link", "driver")

    right_jaw = np.array([0, 0.4, 0.4 + 2j, 2j]) * leg + 1.1 * half_width
    left_jaw = -right_jaw.conjugate()
    for jaw in (right_jaw, left_jaw):
        scene.line([1j * jaw_tips + corner for corner in jaw], "solid", "former")
    on_left_jaw = 1j * (jaw_tips + leg) - right_jaw[1]
    scene.line([state.motion.position("lower"), on_left_jaw], "guide", "former")
    scene.text(1j * (jaw_tips + leg) + right_jaw[1], "former")

    crown = _crown_height(scene, stack, blade, jaw_tips)
    staple = -half_width - 1j * leg, -half_width, half_width, half_width - 1j * leg
    scene.line([1j * crown + corner for corner in staple], "link")
    scene.text(1j * (stack - 1.6 * leg), "stack")

    bottom = stack - 2.2 * leg
    top = max(blade.max(), jaw_tips.max() + 2 * leg) + leg / 2
    centre = 0.5j * (bottom + top)
    scene.close_ups.append(CloseUp("Former, driver and staple", centre, 1.4 * (top - bottom)))


def scenery(scene: Scene) -> None:
    """Add to the drawing of the linkage all that is not a link."""
    _add_slot(scene)
    _add_cams(scene)
    _add_roller(scene, "lower", "lowering roller", outwards=-1j)
    _add_roller(scene, "lift", "lifting roller", outwards=1j)
    _add_staple(scene)
