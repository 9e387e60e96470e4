"""The editor's drawing: the machine in motion if it turns, and else as far as it has been drawn."""

import cmath
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, Array
from kinematics.editor.content import Content, Row, moving_links
from kinematics.editor.progress import DraftProgress
from kinematics.linkage import FRAME
from kinematics.machine_file.entries import ANY_ANGLE, number_in
from kinematics.model.machine import scene_of
from kinematics.model.result import Result
from kinematics.model.scene import Mark, Shape
from kinematics.plots.drawing import Viewport, fitted, picture
from kinematics.plots.style import PALETTE, colours

# In pixels.
WIDTH = 600
HEIGHT = 460
BORDER = 110  # round a new view, which leaves room to draw and to drag
MIN_BORDER = 40  # round a view that is kept
PHOTO_BORDER = MIN_BORDER + 2  # round a photograph, which is wanted as large as may be
HAND_PIXELS = 3  # how well a hand places a point
TRACING_PIXELS = 0.5  # and how well it does so on a pin of a photograph
# In pixels for a mm. A greater scale would come from a drawing that is all one spot.
MAX_SCALE = 1e4
# A view is given up once its drawing could be shown this many times as large.
MAX_UNUSED_ZOOM = 8
EMPTY = Viewport(0j, 2.0, WIDTH, HEIGHT)
MAX_NAMED = 12  # links, whose names stand in the drawing
GUIDE_HALF_LENGTH = 0.15  # as a share of the drawing's size
DRIVEN = "driven"  # the key of a driven link's colour

Pose = dict[str, complex]  # the place of each point, in mm


class Picture(NamedTuple):
    """The drawing, and what the browser needs to let the user drag in it."""

    svg: str
    view: Viewport
    plays: bool
    points: Pose
    outlines: list[list[str]]  # the points of each moving link, in the order that joins them
    hand_pixels: float = HAND_PIXELS

    def rounded(self, place: complex) -> complex:
        """Round a place to the digits that a hand can mean. A point's own coordinate is kept."""
        digits = int(np.ceil(np.log10(self.view.scale / self.hand_pixels)))
        points = self.points.values()
        in_use = {point.real for point in points} | {point.imag for point in points}

        def tidy(coordinate: float) -> float:
            return coordinate if coordinate in in_use else round(coordinate, digits)

        return complex(tidy(place.real), tidy(place.imag))


def picture_of(
    progress: DraftProgress,
    kept: Viewport | None = None,
    corners: Sequence[complex] = (),
    zoomed: bool = False,
) -> Picture:
    """Draw a draft. The `kept` view stays while it holds everything, so that nothing jumps.

    Everything includes the `corners` of a photograph. A view that the user has `zoomed` stays too.
    """
    content, pose, _, machine = progress
    links = moving_links(content) if content else {}
    outlines = {name: _outline(held, pose) for name, held in links.items()}
    shapes, marks = _as_drawn(content, pose, outlines) if content else ([], [])
    paths = {point: np.array([place]) for point, place in pose.items()}
    palette = {DRIVEN: PALETTE[0]}
    frames = slice(0, 1)
    if machine:
        scene = scene_of(Result(machine, {}).run)
        labels_in_scene = {mark.label for mark in scene.marks}
        other_points = [mark for mark in marks if mark.label and mark.label not in labels_in_scene]
        shapes = scene.shapes
        marks = [*scene.marks, *other_points]
        paths |= {mark.label: mark.place for mark in scene.marks if mark.label in paths}
        palette = colours(machine)
        frames = slice(None)
    marks += _link_names(outlines, paths)
    corner_marks = [Mark(np.array([corner]), "point") for corner in corners]
    border = PHOTO_BORDER if corners else BORDER
    view = kept if kept and zoomed else _choose_view(shapes, marks + corner_marks, kept, border)
    lettered = bool(marks) or not corners  # a scale bar would be wrong on a picture with no scale
    svg = picture(shapes, marks, view, "Drawing of the mechanism", palette, frames, lettered)
    hand_pixels = TRACING_PIXELS if corners else HAND_PIXELS
    return Picture(svg, view, bool(machine), pose, list(outlines.values()), hand_pixels)


def _outline(held: list[str], pose: Pose) -> list[str]:
    """A link's points, in the order of their directions from its middle."""
    placed = [point for point in held if point in pose]
    middle = sum(pose[point] for point in placed) / max(len(placed), 1)
    return sorted(placed, key=lambda point: cmath.phase(pose[point] - middle))


def _link_names(outlines: dict[str, list[str]], paths: dict[str, Array]) -> list[Mark]:
    """The name of each link, at its middle. `paths` gives each point's place in each frame."""
    if len(outlines) > MAX_NAMED:
        return []
    marks = []
    for name, held in outlines.items():
        if len(held) > 1:
            corners = np.broadcast_arrays(*(paths[point] for point in held))
            marks.append(Mark(np.mean(corners, axis=0), "text", name))
    return marks


def _choose_view(
    shapes: list[Shape], marks: list[Mark], kept: Viewport | None, border: int
) -> Viewport:
    if not marks:
        return kept or EMPTY
    if kept and _holds_all(kept, shapes, marks) and not _is_too_wide(kept, shapes, marks):
        return kept
    view = fitted(shapes, marks, WIDTH, HEIGHT, border)
    return view if view.scale < MAX_SCALE else EMPTY._replace(centre=view.centre)


def _holds_all(view: Viewport, shapes: list[Shape], marks: list[Mark]) -> bool:
    places = [mark.place for mark in marks] + [shape.points.ravel() for shape in shapes]
    pixels = (np.concatenate(places) - view.centre) * view.scale
    width = 2 * abs(pixels.real).max()
    height = 2 * abs(pixels.imag).max()
    return bool(width < WIDTH - MIN_BORDER and height < HEIGHT - MIN_BORDER)


def _is_too_wide(view: Viewport, shapes: list[Shape], marks: list[Mark]) -> bool:
    if len(marks) < 3:  # the first points say nothing of the machine's size
        return False
    return fitted(shapes, marks, WIDTH, HEIGHT, MIN_BORDER).scale >= MAX_UNUSED_ZOOM * view.scale


def _as_drawn(
    content: Content, pose: Pose, outlines: dict[str, list[str]]
) -> tuple[list[Shape], list[Mark]]:
    """The links, guides and points in one pose, for a file that need not be a machine."""
    driven = [driver.get("link") for driver in content["drivers"]]
    shapes = []
    for name, held in outlines.items():
        if len(held) > 1:
            corners = np.array([[pose[point] for point in held]])
            colour = DRIVEN if name in driven else ""
            shapes.append(Shape(corners, "plate" if len(held) > 2 else "link", colour))

    marks = []
    bodies = list(outlines.values())  # the points of each link, and of each block
    size = max((abs(a - b) for a in pose.values() for b in pose.values()), default=0)
    for guide in content["slides"]:
        point = str(guide.get("point"))
        if point in pose:
            direction = _guide_direction(guide, pose[point], pose)
            half = GUIDE_HALF_LENGTH * size * direction / abs(direction)
            shapes.append(Shape(pose[point] + half * np.array([[-1, 1]]), "guide"))
            marks.append(Mark(np.array([pose[point]]), "block", direction=np.array([direction])))
            bodies.append([point])

    for point, place in pose.items():
        marks.append(_point_mark(point, place, content["links"][FRAME], bodies))
    return shapes, marks


def _guide_direction(guide: Row, place: complex, pose: Pose) -> complex:
    """Towards its other point if it has one elsewhere, and else at its angle."""
    towards = pose.get(str(guide.get("through")), place)
    if towards != place:
        return towards - place
    angle_deg = number_in(guide.get("angle_deg"), ANY_ANGLE) or 0
    return cmath.rect(1, angle_deg * DEGREE)


def _point_mark(point: str, place: complex, fixed: list[str], bodies: Iterable[list[str]]) -> Mark:
    if point in fixed:
        return Mark(np.array([place]), "pivot", point)
    joins_bodies = sum(point in held for held in bodies) > 1
    return Mark(np.array([place]), "pin" if joins_bodies else "point", point)
