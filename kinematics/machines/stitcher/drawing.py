"""The cams, the slot, and the staple between the former's jaws."""

import numpy as np

from kinematics.arrays import DEGREE, TURN, unit
from kinematics.machines.stitcher.cam import discs
from kinematics.machines.stitcher.head import cam_axis
from kinematics.model.scene import CloseUp, Scene, Shape


def _add_slot(scene: Scene) -> None:
    crank, half = scene.values.crank_mm, scene.values.arc_deg * DEGREE / 2
    arc = crank * (unit(np.linspace(-half, half, 13)) - 2)
    slot = [arc[0].real - 1.15j * crank, *arc, arc[-1].real + 1.15j * crank]
    scene.outline("driver", slot, "link", "driver")
    scene.outline("driver", [-crank, 2 * crank], "link", "driver")
    scene.trace("P", "")


def _add_cams(scene: Scene) -> None:
    values = scene.values
    rim = values.roller_mm * unit(np.linspace(0, TURN, 21))
    for profile in discs(values, np.linspace(0, TURN, 181)[None]).values():
        scene.shapes.insert(0, Shape(profile, "solid", "", scene.state.angle[0], cam_axis(values)))
    for name, outwards in {"lower": -1j, "lift": 1j}.items():
        scene.line([scene.state.motion.position(name) + point for point in rim], "solid", "former")
        # A roller's name would stand on its rim, so it goes beyond.
        scene.marks = [m._replace(label="") if m.label == name else m for m in scene.marks]
        scene.text(scene.state.motion.position(name) + 1.7 * values.roller_mm * outwards, name)


def _add_staple(scene: Scene) -> None:
    """The heights are those that the timing assumes. The widths are only for the picture."""
    values, state = scene.values, scene.state
    leg, stack = values.leg_mm, -4 * values.crank_mm
    half = 0.75 * leg
    blade = -2 * values.crank_mm - state.channel("driver").value
    edge = stack + values.former_mm - state.channel("former").value
    # The staple stays in the stack until the former sets out with the next.
    driven = (state.angle - np.pi) % TURN < (values.former_start_deg - 180) * DEGREE % TURN
    crown = np.where(driven, stack, np.minimum(edge + leg, blade))

    block = leg * np.array([-2.5, 2.5, 2.5 - 0.7j, -2.5 - 0.7j])
    scene.line([1j * stack + corner for corner in block], "soft")
    scene.line([1j * blade - 0.85 * half, 1j * blade + 0.85 * half], "link", "driver")
    jaw = np.array([0, 0.4, 0.4 + 2j, 2j]) * leg + 1.1 * half
    for corners in (jaw, -jaw.conjugate()):
        scene.line([1j * edge + corner for corner in corners], "solid", "former")
    scene.line([state.motion.position("lower"), 1j * (edge + leg) - jaw[1]], "guide", "former")
    staple = -half - 1j * leg, -half, half, half - 1j * leg
    scene.line([1j * crown + corner for corner in staple], "link")
    scene.text(1j * (stack - 1.6 * leg), "stack")
    low, high = stack - 2.2 * leg, max(blade.max(), edge.max() + 2 * leg) + leg / 2
    scene.close_ups.append(
        CloseUp("Former, driver and staple", 0.5j * (low + high), 1.4 * (high - low))
    )


def scenery(scene: Scene) -> None:
    _add_slot(scene)
    _add_cams(scene)
    _add_staple(scene)
