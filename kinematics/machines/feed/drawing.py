"""The plate, the fabric, the dogs with their teeth and paths, and close-ups of the chains."""

import numpy as np

from kinematics.arrays import Array
from kinematics.machines.feed.chains import bed
from kinematics.machines.feed.fabric import pressed
from kinematics.model.scene import CloseUp, Scene

TOOTH_MM, DOG_MM = 0.7, 2.5  # as drawn: only the teeth's tips are in the calculation
CLOSE_UP_SHAPE = 1.36  # width over height
CHAINS = {
    "Advance and bottom lift": ("O1", "O2", "O3", "A", "B", "C", "D", "F", "P", "Q", "R", "S"),
    "Top advance and top lift": ("O4", "O5", "O6", "G", "H", "K", "L", "M", "N", "W"),
}


def _dog(first: complex, last: complex, back: complex) -> Array:
    """A toothed block with its tips from `first` to `last`, and its body towards `back`."""
    edge = np.linspace(first, last, 17) + back * TOOTH_MM * (np.arange(17) % 2)
    return np.append(edge, [last + back * DOG_MM, first + back * DOG_MM])


def _add_dogs(scene: Scene) -> None:
    """Each is a bar with a toothed block, in place of a plate that would hide the needle."""
    scene.shapes = [
        shape
        for shape in scene.shapes
        if not (shape.style == "plate" and shape.part in ("bottom_x", "top_x"))
    ]
    links = scene.run.mechanism.links
    bar, top = links["feed bar"].points, links["top bar"].points
    post = [bar["V2"] - 1j * DOG_MM, bar["V2"].real]
    for points in ([bar["R"], bar["F"]], post):
        scene.outline("feed bar", points, "link", "bottom_x")
    scene.outline("feed bar", _dog(bar["V1"], bar["V3"], -1j), "solid", "bottom_x")
    scene.outline("top bar", [top["H"], top["T2"] - DOG_MM], "link", "top_x")
    scene.outline("top bar", _dog(top["T1"], top["T3"], -1), "solid", "top_x")


def _around(scene: Scene, title: str, points: tuple[str, ...]) -> CloseUp:
    places = np.concatenate([np.ravel(scene.state.motion.position(point)) for point in points])
    low, high = (complex(end(places.real), end(places.imag)) for end in (np.min, np.max))
    size = high - low
    return CloseUp(title, (low + high) / 2, 1.25 * max(size.real, size.imag * CLOSE_UP_SHAPE))


def _at_the_needle(scene: Scene) -> CloseUp:
    """It keeps its size as the sliders move, unless a dog or the foot would leave it."""
    points = "V1", "V3", "T1", "T3", "sole"
    along = np.concatenate([np.ravel(scene.state.motion.position(at)) for at in points]).real
    left, right = min(-14, along.min() - 1), max(24, along.max() + 1)
    return CloseUp("Dogs, foot and fabric", (left + right) / 2 + 3j, right - left)


def scenery(scene: Scene) -> None:
    bottom = bed(scene.state.motion).value
    top = bottom + pressed(scene.state).value
    _add_dogs(scene)
    if not scene.values.top_guide_offset_mm:
        scene.marks = [mark for mark in scene.marks if mark.label != "J"]  # it is O4
    scene.line([-45, 45], "guide")
    scene.line([-40 + 1j * bottom, 40 + 1j * bottom, 40 + 1j * top, -40 + 1j * top], "soft")
    scene.outline("presser bar", [0, 8j], "link", "foot")
    scene.trace("V2", "bottom_x")
    scene.trace("T2", "top_x")
    scene.close_ups.append(_at_the_needle(scene))
    scene.close_ups += [_around(scene, title, points) for title, points in CHAINS.items()]
