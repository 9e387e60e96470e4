"""What a drawing shows, frame by frame: taken from the linkage, plus the machine's scenery."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, Array, Numbers, unit
from kinematics.linkage import FRAME, Link
from kinematics.model.run import Run

FRAMES = 90  # 4° apart, which plays smoothly and is little to send
GUIDE_OVERRUN_MM = 8  # a guide is drawn this far past the travel, to hold its block

Style = Literal["link", "plate", "guide", "path", "solid", "soft"]


class Shape(NamedTuple):
    """A line through points of the shape (frames or 1, n), in the colour of a channel or grey.

    With a `spin` (radians, for each frame) it is a rigid outline that turns about `centre`.
    """

    points: Array
    style: Style
    part: str = ""
    spin: Array | None = None
    centre: complex = 0j


class Mark(NamedTuple):
    """A lettered point, for each frame or for all. A block lies along `direction`."""

    place: Array
    kind: Literal["pivot", "pin", "point", "block", "text"]
    label: str = ""
    part: str = ""
    direction: Array | None = None


class CloseUp(NamedTuple):
    """A magnified part of the drawing. Its centre and width are in mm."""

    title: str
    centre: complex
    width: float


@dataclass
class Scene:
    """The lines and marks of a drawing in mm, in evenly spaced `frames` over one turn.

    `colours` maps links to the channel whose colour they wear.
    """

    run: Run
    colours: dict[str, str]
    shapes: list[Shape] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    close_ups: list[CloseUp] = field(default_factory=list)
    frames: int = FRAMES

    def __post_init__(self) -> None:
        self.state = self.run.turn(self.frames)
        self.values = self.run.values

    def line(self, points: list[Numbers], style: Style, part: str = "") -> None:
        """Draw a line through points. Each is fixed, or has a place in every frame."""
        columns = np.broadcast_arrays(*(np.ravel(point) + 0j for point in points))
        self.shapes.append(Shape(np.stack(columns, axis=1), style, part))

    def outline(self, link: str, points: Numbers, style: Style, part: str = "") -> None:
        """Draw a line through points of a link's own frame."""
        pose = self.state.motion.pose(link)
        in_link = np.asarray(points)[:, None] + 0j
        self.shapes.append(Shape(np.asarray(pose.place(in_link)).T, style, part))

    def trace(self, point: str, part: str) -> Array:
        """Draw the path of a point, and give it as (frames,)."""
        path = np.ravel(self.state.motion.position(point))
        self.shapes.append(Shape(np.append(path, path[0])[None] + 0j, "path", part))
        return path

    def text(self, place: Numbers, label: str) -> None:
        """Write a label at a place, which is fixed or moves."""
        self.marks.append(Mark(np.ravel(place), "text", label))

    def add_linkage(self) -> None:
        """Draw the guides, links and joints."""
        motion = self.state.motion
        mechanism = self.run.mechanism
        pins = {joint.name for joint in mechanism.linkage.joints if not joint.sliding}
        for slide in mechanism.linkage.slides:
            self._add_guide(slide.link)
        for link in mechanism.linkage.links:
            if link.name != FRAME and sum(map(_is_drawn, link.points)) > 1:
                self._add_link(link)
        for point, holder in mechanism.holder.items():
            place = np.ravel(motion.position(point))
            if point in pins:
                self.marks.append(Mark(place, "pivot" if holder == FRAME else "pin", point))
            elif holder != FRAME and _is_drawn(point):
                self.marks.append(Mark(place, "point", point, self.colours.get(holder, "")))

    def _add_link(self, link: Link) -> None:
        corners = np.array([at for name, at in link.points.items() if _is_drawn(name)]) + 0j
        corners = corners[np.argsort(np.angle(corners - corners.mean()))]
        style: Style = "plate" if len(corners) > 2 else "link"
        self.outline(link.name, corners, style, self.colours.get(link.name, ""))

    def _add_guide(self, link: str) -> None:
        motion = self.state.motion
        slide = self.run.mechanism.slides[link]
        travel = motion.travel(link).value
        start = self.run.mechanism.links[slide.on].points[slide.through]
        ends = [np.min(travel), np.max(travel)]
        if slide.on != FRAME:  # drawn from its link, so that it is seen to belong to that
            ends.append(0)
        reach = np.array([min(ends) - GUIDE_OVERRUN_MM, max(ends) + GUIDE_OVERRUN_MM]) * unit(
            slide.angle_deg * DEGREE
        )
        self.outline(slide.on, start + reach, "guide", self.colours.get(slide.on, ""))
        pose = motion.pose(link)
        part = self.colours.get(link, "")
        self.marks.append(Mark(np.ravel(pose.place(0j)), "block", "", part, np.ravel(pose.x_axis)))


def _is_drawn(point: str) -> bool:
    """A point whose name begins with "_" only says where a guide lies."""
    return not point.startswith("_")
