"""The drawing of the thread's path through the fingers, seen from their ends.

Points are complex numbers in mm, and the first fixed finger is at the origin. The thread and the
fingers are to scale. The combs' backs and the spring are only a sketch.
"""

import numpy as np

from kinematics.arrays import TURN, Numbers, unit
from kinematics.machines.tensioner.combs import Combs
from kinematics.machines.tensioner.tension import passage
from kinematics.model.scene import Scene

UNIT_CIRCLE = unit(np.arange(24) * (TURN / 24))
POINTS_PER_WRAP = 9
LEAD_PITCHES = 1.5  # the straight thread before the first finger, and after the last
LABELS_PER_WIDTH = 40  # the drawing is about this many times as wide as a label is high
ZIGZAG = np.array([0, 0, 1, -1, 1, -1, 1, -1, 0, 0])  # the spring's coils, to either side
# The thread and the moving comb wear the colours of these columns.
THREAD_COLUMN = "tension_out_cn"
MOVING_COMB_COLUMN = "depth_mm"


def _moving_row(combs: Combs, depth: Numbers) -> Numbers:
    """The offset of the moving fingers' centres from the line of the fixed ones."""
    return 1j * (2 * combs.radius - depth)


def thread_path(combs: Combs, depth: Numbers) -> list[Numbers]:
    """Give points along the middle of a limp thread: over fixed fingers, and under moving ones.

    Each point has the shape of `depth`, or is a plain number if it does not move.
    """
    slope = combs.slope(depth)
    last = int(combs.fingers) - 1
    points = [-LEAD_PITCHES * combs.pitch + 1j * combs.radius]
    for index in range(last + 1):
        centre = index * combs.pitch
        side = 1  # the thread passes above the finger
        if index % 2 == 1:
            centre = centre + _moving_row(combs, depth)
            side = -1
        # The wrap reaches one slope to each side of the crest, but not outside an end finger.
        start = 0 if index == 0 else -1
        end = 0 if index == last else 1
        to_crest = side * 1j * combs.radius
        for share in np.linspace(start, end, POINTS_PER_WRAP):
            points.append(centre + to_crest * unit(-side * share * slope))
    points.append((last + LEAD_PITCHES) * combs.pitch + 1j * combs.radius)
    return points


def scenery(scene: Scene) -> None:
    """Draw both combs, the moving comb's holder, the thread and their labels."""
    combs = Combs.of(scene.values)
    depth = passage(scene.state).depth
    finger_x = np.arange(int(combs.fingers)) * combs.pitch
    middle_x = finger_x.mean()
    label_height = (finger_x[-1] + 2 * LEAD_PITCHES * combs.pitch) / LABELS_PER_WIDTH
    stem = combs.depth + 3 * combs.radius  # from finger to back, so as to clear the other comb

    moving_row = _moving_row(combs, depth)
    _draw_comb(scene, finger_x[::2], row=0j, to_back=-1j * stem, part="")
    _draw_comb(scene, finger_x[1::2], row=moving_row, to_back=1j * stem, part=MOVING_COMB_COLUMN)

    has_spring = scene.values.comb == "spring"
    back = middle_x + moving_row + 1j * stem
    anchor = middle_x + 1j * (stem + 2 * combs.radius + 4 * label_height)
    _draw_spring(scene, back, anchor, half_width=0.7 * label_height if has_spring else 0.0)
    scene.line([anchor - 1.5 * label_height, anchor + 1.5 * label_height], "link")

    path = thread_path(combs, depth)
    scene.line(path, "link", THREAD_COLUMN)
    scene.text(path[0] + (1 + 1j) * label_height, "In →")
    scene.text(path[-1] - (1 - 1j) * label_height, "Out →")
    scene.text(middle_x - 1j * (stem + label_height), "Fixed comb")
    moving_label = "Moving comb, on its spring" if has_spring else "Moving comb, held"
    scene.text(anchor + 1j * label_height, moving_label)


def _draw_comb(scene: Scene, finger_x: Numbers, row: Numbers, to_back: complex, part: str) -> None:
    """Draw the fingers, a stem from the rim of each, and the back that joins the stems."""
    radius = scene.values.finger_mm
    to_rim = to_back * radius / abs(to_back)
    for x in finger_x:
        centre = x + row
        scene.line([centre + radius * point for point in UNIT_CIRCLE], "solid", part)
        scene.line([centre + to_rim, centre + to_back], "path", part)
    ends = finger_x[0] - radius, finger_x[-1] + radius
    scene.line([x + row + to_back for x in ends], "link", part)


def _draw_spring(scene: Scene, start: Numbers, end: Numbers, half_width: float) -> None:
    """Draw an upright zigzag. With no width it is the straight rod that holds a fixed comb."""
    shares = np.linspace(0, 1, len(ZIGZAG))
    points = [
        start + (end - start) * share + side * half_width
        for share, side in zip(shares, ZIGZAG, strict=True)
    ]
    scene.line(points, "path")
