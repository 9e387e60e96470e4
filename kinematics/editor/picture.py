"""The editor's drawing: the machine in motion if it turns, and else as far as it has been drawn."""

import cmath
from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE
from kinematics.editor.edits import Content, moving_links
from kinematics.editor.progress import DraftProgress
from kinematics.linkage import FRAME
from kinematics.machine_file.entries import ANY_ANGLE, number_in
from kinematics.model.machine import scene_of
from kinematics.model.result import Result
from kinematics.model.scene import Mark, Shape
from kinematics.plots.drawing import Viewport, fitted, picture
from kinematics.plots.style import PALETTE, colours

WIDTH, HEIGHT = 600, 460
BORDER, LEAST_BORDER = 110, 40  # round a new view, and round one that is kept
EMPTY = Viewport(0j, 2.0, WIDTH, HEIGHT)
MAX_NAMED = 12  # links, whose names stand in the drawing
DRIVEN = "driven"


class Picture(NamedTuple):
    svg: str
    view: Viewport
    plays: bool
    points: dict[str, complex]
    outlines: list[list[str]]  # the points of each moving link, in the order that joins them

    def rounded(self, at: complex) -> complex:
        """With no more digits than a hand can mean, unless it is in line with a point."""
        digits = int(np.ceil(np.log10(self.view.scale / 3)))
        lines = {each for place in self.points.values() for each in (place.real, place.imag)}
        return complex(*(it if it in lines else round(it, digits) for it in (at.real, at.imag)))


def picture_of(progress: DraftProgress, kept: Viewport | None = None) -> Picture:
    """The `kept` view stays while it holds everything, so that nothing jumps under the hand."""
    content, pose, _, machine = progress
    links = moving_links(content) if content else {}
    outlines = {name: _round_about(held, pose) for name, held in links.items()}
    shapes, marks = _as_drawn(content, pose, outlines) if content else ([], [])
    palette = {DRIVEN: PALETTE[0]}
    paths = {point: np.array([place]) for point, place in pose.items()}
    if machine:
        scene, palette = scene_of(Result(machine, {}).run), colours(machine)
        drawn = {mark.label for mark in scene.marks}
        marks = [*scene.marks, *(it for it in marks if it.label and it.label not in drawn)]
        shapes = scene.shapes
        paths |= {it.label: it.place for it in scene.marks if it.label in paths}
    for name, held in outlines.items() if len(outlines) <= MAX_NAMED else ():
        if len(held) > 1:
            middle = np.mean(np.broadcast_arrays(*(paths[point] for point in held)), axis=0)
            marks.append(Mark(middle, "text", name))
    view = _view(shapes, marks, kept)
    frames = slice(None) if machine else slice(0, 1)
    svg = picture(shapes, marks, view, "Drawing of the mechanism", palette, frames)
    return Picture(svg, view, bool(machine), pose, list(outlines.values()))


def _view(shapes: list[Shape], marks: list[Mark], kept: Viewport | None) -> Viewport:
    if not marks:
        return kept or EMPTY
    view = fitted(shapes, marks, WIDTH, HEIGHT, BORDER)
    if kept:
        tight = fitted(shapes, marks, WIDTH, HEIGHT, LEAST_BORDER)
        every = [*(it.place for it in marks), *(it.points.ravel() for it in shapes)]
        away = (np.concatenate(every) - kept.centre) * kept.scale * 2
        inside = max(abs(away.real).max() - WIDTH, abs(away.imag).max() - HEIGHT) < -LEAST_BORDER
        if inside and (tight.scale < 8 * kept.scale or len(marks) < 3):
            return kept
    return view if view.scale < 1e4 else EMPTY._replace(centre=view.centre)


def _round_about(held: list[str], pose: dict[str, complex]) -> list[str]:
    held = [point for point in held if point in pose]
    middle = sum(pose[point] for point in held) / max(len(held), 1)
    return sorted(held, key=lambda point: cmath.phase(pose[point] - middle))


def _as_drawn(
    content: Content, pose: dict[str, complex], outlines: dict[str, list[str]]
) -> tuple[list[Shape], list[Mark]]:
    driven = [row.get("link") for row in content["drivers"]]
    shapes = [
        Shape(
            np.array([[pose[point] for point in held]]),
            "plate" if len(held) > 2 else "link",
            DRIVEN * (name in driven),
        )
        for name, held in outlines.items()
        if len(held) > 1
    ]
    marks, guided = [], []
    reach = 0.15 * max((abs(a - b) for a in pose.values() for b in pose.values()), default=0)
    for row in content["slides"]:
        if (at := pose.get(str(row.get("point")))) is not None:
            angle = (number_in(row.get("angle_deg"), ANY_ANGLE) or 0) * DEGREE
            way = pose.get(str(row.get("through")), at) - at or cmath.rect(1, angle)
            shapes.append(Shape(at + reach * way / abs(way) * np.array([[-1, 1]]), "guide"))
            marks.append(Mark(np.array([at]), "block", direction=np.array([way])))
            guided.append([str(row["point"])])
    for name, at in pose.items():
        pinned = sum(name in held for held in (*outlines.values(), *guided)) > 1
        mark = Mark(np.array([at]), "pin" if pinned else "point", name)
        marks.append(mark._replace(kind="pivot") if name in content["links"][FRAME] else mark)
    return shapes, marks
