"""A scene as SVG, to scale. It carries its own animation, so it plays without the server.

Places are complex numbers. In a scene they are in mm, with y up. In the SVG they are in pixels
from the middle of the picture, with y down. An array has a row for each frame, or one for all.
"""

import math
from collections.abc import Collection
from html import escape
from itertools import repeat
from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, Array
from kinematics.model.machine import machine_of
from kinematics.model.scene import FRAMES, CloseUp, Mark, Scene, Shape
from kinematics.plots.lettering import Lettering
from kinematics.plots.style import GREY, colours
from kinematics.plots.zooming import NO_ZOOM, Zoom

SECONDS = 4  # one turn on screen
# The SVG attributes of each style of `Shape`.
STYLES = {
    "link": 'fill="none" stroke-width="3.5"',
    "plate": 'fill-opacity=".16" stroke-width="3"',
    "guide": 'fill="none" stroke-width="1.2" stroke-dasharray="7 3"',
    "path": 'fill="none" stroke-width="1.4"',
    "solid": 'fill-opacity=".14" stroke-width="1.5"',
    "soft": 'fill-opacity=".3" stroke-width="0"',
}
FILLED_STYLES = "plate", "solid", "soft"
OPAQUE_STYLES = "link", "plate", "solid"  # a label must not stand on their lines
# The symbol of each kind of `Mark`, in pixels.
SYMBOLS = {
    "pivot": '<path d="M0 0L-7 12H7Z M-10 12H10" fill="{grey}" stroke="{grey}"/>'
    '<circle r="3.5" fill="#fff" stroke="#444"/>',
    "pin": '<circle r="3.5" fill="#fff" stroke="#444"/>',
    "point": '<circle r="3" fill="{colour}"/>',
    "block": '<rect x="-11" y="-7" width="22" height="14" rx="2" fill="{colour}" opacity=".7"/>',
    "text": "",
}
# The room that each symbol takes from labels, as width + height·j.
MARK_PX = {"pivot": 18 + 18j, "pin": 7 + 7j, "point": 6 + 6j, "block": 16 + 16j}
PIVOT_DROP_PX = 5  # from a pivot down to the middle of its symbol
FOCUS_COLOUR = "#e0245e"  # of the letters of the part that is being adjusted or gauged
FOCUS_INK = f'fill="{FOCUS_COLOUR}" font-weight="bold"'
FOCUS_RING = f'<circle r="6" fill="none" stroke="{FOCUS_COLOUR}" stroke-width="2"/>'
BESIDE_PX = 424, 530  # the picture beside the cycle diagram
# What a picture leaves free round the scene, on both sides together. Labels need room.
BORDER_PX = 28
LETTERED_BORDER_PX = 70
MAX_SCALE_BAR_PX = 110
SCALE_BAR_BOX_PX = 116 + 20j  # the room that it takes from labels
MAX_UNCROWDED = 2  # so many points of one close-up can still be lettered in the whole picture
MIN_ZOOM_FOR_CLUSTERS = 4  # from here on, more of them have room too
MAX_LETTERED_POINTS = 16  # more letters than these hide the links of a whole machine
FAR_AWAY_PX = 1e6j  # stands in for a point, so that a list of points is never empty


class Viewport(NamedTuple):
    """The place in the middle of a picture, its pixels to a millimetre, and its size in pixels."""

    centre: complex
    scale: float
    width: int
    height: int

    def zoomed(self, zoom: Zoom) -> "Viewport":
        """Give the viewport of the same size that shows a part of this one."""
        shift_mm = complex(zoom.right * self.width, -zoom.down * self.height) / self.scale
        return self._replace(centre=self.centre + shift_mm, scale=self.scale * zoom.factor)


def draw(
    scene: Scene,
    height: int = 480,
    *,
    width: int = 640,
    close_up: CloseUp | None = None,
    moving: bool = False,
    lettered: bool = True,
    palette: dict[str, str] | None = None,
    pose: int = 0,
    zoom: Zoom = NO_ZOOM,
    focus: Collection[str] | None = None,
) -> str:
    """Draw the whole scene, or one close-up of it, as SVG of a size in pixels.

    A drawing that is not `moving` shows the frame `pose`. One that is `lettered` has the names of
    its points and a scale bar. `palette` gives the colour of each part, if not the machine's.

    `focus` names the points whose letters stand out. If it is given, even empty, a whole machine
    with many points has only those letters and its pivots'. A zoom or a close-up has them all.
    """
    if close_up:
        view = Viewport(close_up.centre, width / close_up.width, width, height)
    else:
        border = LETTERED_BORDER_PX if lettered else BORDER_PX
        view = fitted(scene.shapes, scene.marks, width, height, border)
    machine = machine_of(scene.run)
    marks = scene.marks if close_up or not lettered else _legible_marks(scene, zoom, focus)
    title = close_up.title if close_up else machine.title
    frames = slice(None) if moving else slice(pose, pose + 1)
    palette = palette or colours(machine)
    view = view.zoomed(zoom)
    return picture(scene.shapes, marks, view, title, palette, frames, lettered, focus or ())


def picture(
    shapes: list[Shape],
    marks: list[Mark],
    view: Viewport,
    title: str,
    palette: dict[str, str],
    frames: slice,
    lettered: bool = True,
    focus: Collection[str] = (),
) -> str:
    """Draw shapes and marks as SVG. They need not come from a machine that turns."""
    centre, scale, width, height = view
    canvas = _Canvas(centre, scale, frames, palette, focus)
    body = [*map(canvas.draw_shape, shapes), *map(canvas.draw_mark, marks)]
    if lettered:
        body += canvas.draw_labels(shapes, marks, width, height)
        body.append(_scale_bar(scale, width, height))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" role="img" aria-label="{escape(title)}" '
        f'viewBox="{-width / 2} {-height / 2} {width} {height}" width="{width}" height="{height}" '
        'stroke-linecap="round" stroke-linejoin="round" font-size="12" font-family="sans-serif" '
        f'text-anchor="middle">{"".join(body)}</svg>'
    )


def beside_diagram(
    scene: Scene,
    which: int,
    pose: int | None = None,
    zoom: Zoom = NO_ZOOM,
    focus: Collection[str] = (),
) -> str:
    """Draw the picture that stands beside the cycle diagram.

    `which` is 0 for the whole scene, and counts its close-ups from 1. It moves unless `pose` names
    a frame. `zoom` and `focus` are those of `draw`.
    """
    close_up = scene.close_ups[which - 1] if 0 < which <= len(scene.close_ups) else None
    width, height = BESIDE_PX
    return draw(
        scene,
        height,
        width=width,
        close_up=close_up,
        moving=pose is None,
        pose=pose or 0,
        zoom=zoom,
        focus=focus,
    )


def has_many_letters(scene: Scene) -> bool:
    """Say whether a machine has more lettered points than a small picture of it can show."""
    return sum(mark.kind != "text" for mark in scene.marks if mark.label) > MAX_LETTERED_POINTS


def _legible_marks(scene: Scene, zoom: Zoom, focus: Collection[str] | None) -> list[Mark]:
    """The marks of the whole scene, without the labels for which it has no room."""
    if zoom.factor >= MIN_ZOOM_FOR_CLUSTERS:
        return scene.marks
    if focus is None:
        return _uncrowded(scene)
    if zoom.factor == 1 and has_many_letters(scene):
        thinned = [
            mark if mark.kind in ("pivot", "text") else mark._replace(label="")
            for mark in scene.marks
        ]
    else:
        thinned = _uncrowded(scene)
    pairs = zip(scene.marks, thinned, strict=True)
    return [mark if mark.label in focus else thinned_mark for mark, thinned_mark in pairs]


def _is_point_in(mark: Mark, close_up: CloseUp) -> bool:
    return mark.kind == "point" and abs(mark.place[0] - close_up.centre) < close_up.width / 2


def _uncrowded(scene: Scene) -> list[Mark]:
    """The marks, without the labels of a cluster of points. Its close-up shows those."""
    marks = list(scene.marks)
    for close_up in scene.close_ups:
        inside = [index for index, mark in enumerate(marks) if _is_point_in(mark, close_up)]
        if len(inside) > MAX_UNCROWDED:
            for index in inside:
                marks[index] = marks[index]._replace(label="")
    return marks


def fitted(
    shapes: list[Shape], marks: list[Mark], width: int, height: int, border: int
) -> Viewport:
    """Find the viewport that just holds shapes and marks in every frame, with `border` to spare."""
    extents = [mark.place for mark in marks]
    for shape in shapes:
        if shape.spin is None:
            extents.append(shape.points.ravel())
        else:
            radius = np.abs(shape.points).max()
            extents.append(shape.centre + radius * np.array([1 + 1j, -1 - 1j]))
    places = np.concatenate(extents) + 0j
    lower_left = complex(np.nanmin(places.real), np.nanmin(places.imag))
    upper_right = complex(np.nanmax(places.real), np.nanmax(places.imag))
    size = upper_right - lower_left + (1e-6 + 1e-6j)  # never zero, even for a single point
    scale = min((width - border) / size.real, (height - border) / size.imag)
    return Viewport((lower_left + upper_right) / 2, scale, width, height)


def _scale_bar(scale: float, width: int, height: int) -> str:
    """In the lower left corner, the longest bar of 1, 2 or 5 times a power of ten that fits."""
    power = 10 ** math.floor(math.log10(MAX_SCALE_BAR_PX / scale))
    round_lengths = power, 2 * power, 5 * power
    # The extra pixel allows for rounding, so that the first always fits.
    length_mm = max(length for length in round_lengths if length * scale <= MAX_SCALE_BAR_PX + 1)
    x = 8 - width / 2
    y = height / 2 - 6
    return (
        f'<path d="M{x} {y - 4}v4h{length_mm * scale:.1f}v-4" fill="none" stroke="currentColor"/>'
        f'<text x="{x + length_mm * scale / 2:.1f}" y="{y - 5}" fill="currentColor">'
        f"{length_mm:g} mm</text>"
    )


def _svg_points(points: Array) -> list[str]:
    """Each row of points as SVG writes them. One format for a row is far quicker than one each."""
    row_format = " ".join(repeat("%.1f,%.1f", points.shape[1]))
    rows_of_x_and_y = np.ascontiguousarray(points).view(float).tolist()
    return [row_format % tuple(row) for row in rows_of_x_and_y]


def _animation(element: str, frames: list[str], last: str = "") -> str:
    """The element that steps a value through the frames, and back to the first or on to `last`."""
    if len(set(frames)) == 1:
        return ""
    values = ";".join([*frames, last or frames[0]])
    return f'<{element} dur="{SECONDS}s" repeatCount="indefinite" values="{values}"/>'


def _translated(body: str, places_px: Array) -> str:
    """Wrap SVG so that it stands at a place in each frame."""
    frames = _svg_points(places_px[:, None])
    motion = _animation('animateTransform attributeName="transform" type="translate"', frames)
    return f'<g transform="translate({frames[0]})">{motion}{body}</g>'


def _is_ever_in_view(places_px: Array, width: int, height: int) -> bool:
    """Whether a label could be seen in any frame. It may reach in from just beside the picture."""
    in_view = (abs(places_px.real) < width / 2 + 20) & (abs(places_px.imag) < height / 2)
    return bool(in_view.any())


class _Canvas:
    """Turns shapes and marks into SVG, for one viewport and the frames that are shown."""

    def __init__(
        self,
        centre: complex,
        scale: float,
        frames: slice,
        palette: dict[str, str],
        focus: Collection[str],
    ) -> None:
        self.centre = centre
        self.scale = scale
        self.frames = frames
        self.palette = palette
        self.focus = focus

    def is_in_focus(self, mark: Mark) -> bool:
        """Say whether a mark is one of the points that stand out."""
        return mark.kind != "text" and mark.label in self.focus

    def in_frames(self, values: Array) -> Array:
        """Pick the frames that are shown. What is fixed has only one."""
        return values[self.frames] if len(values) > 1 else values

    def pixels(self, points: Array) -> Array:
        """Give points of the scene in pixels, in the frames that are shown."""
        return np.asarray(((self.in_frames(points) - self.centre) * self.scale).conjugate())

    def rotated(self, body: str, angles: Array) -> str:
        """Wrap SVG so that it is turned anticlockwise by an angle in radians in each frame."""
        angles = self.in_frames(angles)
        # The turn ends where it began, give or take whole turns.
        clockwise_deg = -np.unwrap(np.append(angles, angles[0])) / DEGREE
        *frames, last = (f"{angle:.2f}" for angle in clockwise_deg)
        element = 'animateTransform attributeName="transform" type="rotate"'
        return f'<g transform="rotate({frames[0]})">{_animation(element, frames, last)}{body}</g>'

    def draw_shape(self, shape: Shape) -> str:
        """Draw a shape. One that spins is drawn round the origin, then turned and put in place."""
        if shape.spin is None:
            return self._draw_outline(shape, self.pixels(shape.points))
        outline = self._draw_outline(shape, self.pixels(shape.points + self.centre))
        return _translated(self.rotated(outline, shape.spin), self.pixels(np.array([shape.centre])))

    def _draw_outline(self, shape: Shape, points_px: Array) -> str:
        frames = _svg_points(points_px)
        colour = self.palette.get(shape.part, GREY)
        is_filled = shape.style in FILLED_STYLES
        tag = "polygon" if is_filled else "polyline"
        fill = f'fill="{colour}" ' if is_filled else ""
        motion = _animation('animate attributeName="points"', frames)
        return (
            f'<{tag} points="{frames[0]}" stroke="{colour}" {fill}{STYLES[shape.style]}>'
            f"{motion}</{tag}>"
        )

    def draw_mark(self, mark: Mark) -> str:
        """Draw a mark's symbol, without its label."""
        symbol = SYMBOLS[mark.kind].format(grey=GREY, colour=self.palette.get(mark.part, GREY))
        if mark.direction is not None:
            symbol = self.rotated(symbol, np.angle(mark.direction))
        if self.is_in_focus(mark):
            symbol += FOCUS_RING
        return _translated(symbol, self.pixels(mark.place)) if symbol else ""

    def draw_labels(
        self, shapes: list[Shape], marks: list[Mark], width: int, height: int
    ) -> list[str]:
        """Draw the label of each mark that comes into view, clear of all else."""
        first, end = self.frames.start or 0, self.frames.stop or FRAMES
        lettering = Lettering(width, height, end - first)
        scale_bar_px = complex(64 - width / 2, height / 2 - 12)
        lettering.take_box(np.array([scale_bar_px]), SCALE_BAR_BOX_PX)
        self._take_lines(lettering, shapes)
        self._take_symbols(lettering, marks)

        labelled = [mark for mark in marks if mark.label]
        labelled.sort(key=self.is_in_focus, reverse=True)  # the first get the best places
        # A label must not seem to name another joint, whether that has its letter or not.
        joints = [mark for mark in marks if mark.label or mark.kind == "pin"]
        points = [self.pixels(mark.place) for mark in joints if mark.kind != "text"]
        all_points = np.column_stack(np.broadcast_arrays(*points, np.array([FAR_AWAY_PX])))
        labels = []
        for mark in labelled:
            places_px = self.pixels(mark.place)
            if _is_ever_in_view(places_px, width, height):
                ink = FOCUS_INK if self.is_in_focus(mark) else 'fill="currentColor"'
                text = f'<text y="4" {ink}>{escape(mark.label)}</text>'
                others = None if mark.kind == "text" else all_points
                labels.append(_translated(text, lettering.place(mark.label, places_px, others)))
        return labels

    def _take_lines(self, lettering: Lettering, shapes: list[Shape]) -> None:
        lines = []
        for shape in shapes:
            if shape.style in OPAQUE_STYLES and shape.spin is None:
                points = self.pixels(shape.points)
                if shape.style in FILLED_STYLES:  # its outline is closed
                    points = np.column_stack([points, points[:, 0]])
                lines.append(points)
        lettering.take_lines(lines)

    def _take_symbols(self, lettering: Lettering, marks: list[Mark]) -> None:
        boxes = []
        for mark in marks:
            if mark.kind != "text":
                drop_px = PIVOT_DROP_PX if mark.kind == "pivot" else 0
                boxes.append((self.pixels(mark.place) + 1j * drop_px, MARK_PX[mark.kind]))
        lettering.take_boxes(boxes)
