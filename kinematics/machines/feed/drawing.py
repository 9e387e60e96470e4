"""The plate, the fabric, the dogs with their teeth and paths, and close-ups of the chains."""

import numpy as np

from kinematics.arrays import Array
from kinematics.machines.feed.chains import fabric_underside
from kinematics.machines.feed.fabric import pressed_thickness
from kinematics.model.scene import CloseUp, Scene

# The dogs as they are drawn. Only the tips of three teeth are in the calculation.
TOOTH_MM = 0.7
DOG_MM = 2.5
TOOTH_CORNERS = 17  # of the zigzag: nine tips, and eight valleys between them
PLATE_HALF_MM = 45
FABRIC_HALF_MM = 40
FOOT_SHANK_MM = 8

CLOSE_UP_SHAPE = 1.36  # width over height
CLOSE_UP_ROOM = 1.25  # the width of a close-up over that of the points in it
# The least that the close-up at the needle shows along the plate. It holds the standard motion.
NEEDLE_VIEW_MM = -14, 24
NEEDLE_VIEW_HEIGHT_MM = 3  # of its middle, above the plate
CHAINS = {
    "Advance and bottom lift": ("O1", "O2", "O3", "A", "B", "C", "D", "F", "P", "Q", "R", "S"),
    "Top advance and top lift": ("O4", "O5", "O6", "G", "H", "K", "L", "M", "N", "W"),
}


def _dog_outline(first: complex, last: complex, back: complex) -> Array:
    """A toothed block with its tips from `first` to `last`, and its body towards `back`."""
    depths = TOOTH_MM * (np.arange(TOOTH_CORNERS) % 2)
    zigzag = np.linspace(first, last, TOOTH_CORNERS) + back * depths
    return np.append(zigzag, [last + back * DOG_MM, first + back * DOG_MM])


def _add_dogs(scene: Scene) -> None:
    """Draw each as a bar with a toothed block, in place of a plate that would hide the needle."""
    scene.shapes = [
        shape
        for shape in scene.shapes
        if not (shape.style == "plate" and shape.part in ("bottom_x", "top_x"))
    ]
    bottom = scene.run.mechanism.links["feed bar"].points
    post = [bottom["V2"] - 1j * DOG_MM, bottom["V2"].real]
    scene.outline("feed bar", [bottom["R"], bottom["F"]], "link", "bottom_x")
    scene.outline("feed bar", post, "link", "bottom_x")
    scene.outline("feed bar", _dog_outline(bottom["V1"], bottom["V3"], -1j), "solid", "bottom_x")

    top = scene.run.mechanism.links["top bar"].points
    scene.outline("top bar", [top["H"], top["T2"] - DOG_MM], "link", "top_x")
    scene.outline("top bar", _dog_outline(top["T1"], top["T3"], -1), "solid", "top_x")


def _add_plate_and_fabric(scene: Scene) -> None:
    underside = fabric_underside(scene.state.motion).value
    top_face = underside + pressed_thickness(scene.state).value
    corners = [
        -FABRIC_HALF_MM + 1j * underside,
        FABRIC_HALF_MM + 1j * underside,
        FABRIC_HALF_MM + 1j * top_face,
        -FABRIC_HALF_MM + 1j * top_face,
    ]
    scene.line([-PLATE_HALF_MM, PLATE_HALF_MM], "guide")
    scene.line(corners, "soft")


def _places(scene: Scene, points: tuple[str, ...]) -> Array:
    """Every place that these points take in a turn, in one flat array."""
    return np.concatenate([np.ravel(scene.state.motion.position(point)) for point in points])


def _close_up_around(scene: Scene, title: str, points: tuple[str, ...]) -> CloseUp:
    places = _places(scene, points)
    lower_left = complex(places.real.min(), places.imag.min())
    upper_right = complex(places.real.max(), places.imag.max())
    size = upper_right - lower_left
    width = CLOSE_UP_ROOM * max(size.real, size.imag * CLOSE_UP_SHAPE)
    return CloseUp(title, (lower_left + upper_right) / 2, width)


def _close_up_at_needle(scene: Scene) -> CloseUp:
    """It keeps its size as the sliders move, unless a dog or the foot would leave it."""
    along = _places(scene, ("V1", "V3", "T1", "T3", "sole")).real
    usual_left, usual_right = NEEDLE_VIEW_MM
    left = min(usual_left, along.min() - 1)
    right = max(usual_right, along.max() + 1)
    centre = (left + right) / 2 + 1j * NEEDLE_VIEW_HEIGHT_MM
    return CloseUp("Dogs, foot and fabric", centre, right - left)


def scenery(scene: Scene) -> None:
    """Add to the drawing of the linkage all that is not a link, and the close-ups."""
    _add_dogs(scene)
    if not scene.values.top_guide_offset_mm:  # then the point J lies on O4
        scene.marks = [mark for mark in scene.marks if mark.label != "J"]
    _add_plate_and_fabric(scene)
    scene.outline("presser bar", [0, 1j * FOOT_SHANK_MM], "link", "foot")
    scene.trace("V2", "bottom_x")
    scene.trace("T2", "top_x")
    scene.close_ups.append(_close_up_at_needle(scene))
    scene.close_ups += [_close_up_around(scene, title, points) for title, points in CHAINS.items()]
