"""The thread's path through the fingers, seen from their ends. The combs' backs are a sketch."""

import numpy as np

from kinematics.arrays import TURN, Numbers, unit
from kinematics.machines.tensioner.combs import Combs
from kinematics.machines.tensioner.tension import passage
from kinematics.model.scene import Scene

ROUND = unit(np.arange(24) * (TURN / 24))
THREAD, MOVING = "tension_out_cn", "depth_mm"  # the columns whose colours they wear


def thread_path(combs: Combs, depth: Numbers) -> list[Numbers]:
    """Points along the middle of a limp thread: over each fixed finger, under each moving one."""
    slope, last = combs.slope(depth), int(combs.fingers) - 1
    points = [-1.5 * combs.pitch + 1j * combs.radius]
    for index in range(last + 1):
        shares = np.linspace(-1 if index else 0, 1 if index < last else 0, 9)
        centre, side = (1j * (2 * combs.radius - depth), -1) if index % 2 else (0, 1)
        points += [
            index * combs.pitch + centre + side * 1j * combs.radius * unit(-side * share * slope)
            for share in shares
        ]
    return [*points, (last + 1.5) * combs.pitch + 1j * combs.radius]


def scenery(scene: Scene) -> None:
    combs, depth = Combs.of(scene.values), passage(scene.state).depth
    places = np.arange(int(combs.fingers)) * combs.pitch
    middle, reach = places.mean(), combs.depth + 3 * combs.radius
    gap = (places[-1] + 3 * combs.pitch) / 40  # about the height of a label
    row = 1j * (2 * combs.radius - depth)
    _comb(scene, places[::2], 0j, -1j * reach, "")
    _comb(scene, places[1::2], row, 1j * reach, MOVING)
    back, top = middle + row + 1j * reach, middle + 1j * (reach + 2 * combs.radius + 4 * gap)
    sprung = scene.values.comb == "spring"
    zigzag = np.array([0, 0, 1, -1, 1, -1, 1, -1, 0, 0]) * (0.7 * gap * sprung)
    shares = np.linspace(0, 1, len(zigzag))
    coils = [back + (top - back) * share + side for share, side in zip(shares, zigzag, strict=True)]
    scene.line(coils, "path")
    scene.line([top - 1.5 * gap, top + 1.5 * gap], "link")

    path = thread_path(combs, depth)
    scene.line(path, "link", THREAD)
    scene.text(path[0] + (1 + 1j) * gap, "In →")
    scene.text(path[-1] - (1 - 1j) * gap, "Out →")
    scene.text(middle - 1j * (reach + gap), "Fixed comb")
    scene.text(top + 1j * gap, "Moving comb, on its spring" if sprung else "Moving comb, held")


def _comb(scene: Scene, places: Numbers, row: Numbers, reach: complex, part: str) -> None:
    radius = scene.values.finger_mm
    for place in places:
        scene.line([place + row + radius * point for point in ROUND], "solid", part)
        scene.line([place + row + reach * radius / abs(reach), place + row + reach], "path", part)
    scene.line([places[0] - radius + row + reach, places[-1] + radius + row + reach], "link", part)
