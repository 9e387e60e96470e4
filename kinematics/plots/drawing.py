"""A scene as SVG, to scale. It carries its own animation, so it plays without the server."""

import math
from html import escape
from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, Array
from kinematics.model.machine import machine_of
from kinematics.model.scene import FRAMES, CloseUp, Mark, Scene, Shape
from kinematics.plots.lettering import Lettering
from kinematics.plots.style import GREY, colours

SECONDS = 4  # one turn on screen
STYLES = {
    "link": 'fill="none" stroke-width="3.5"',
    "plate": 'fill-opacity=".16" stroke-width="3"',
    "guide": 'fill="none" stroke-width="1.2" stroke-dasharray="7 3"',
    "path": 'fill="none" stroke-width="1.4"',
    "solid": 'fill-opacity=".14" stroke-width="1.5"',
    "soft": 'fill-opacity=".3" stroke-width="0"',
}
# Marks are drawn in pixels, with y down.
SYMBOLS = {
    "pivot": '<path d="M0 0L-7 12H7Z M-10 12H10" fill="{grey}" stroke="{grey}"/>'
    '<circle r="3.5" fill="#fff" stroke="#444"/>',
    "pin": '<circle r="3.5" fill="#fff" stroke="#444"/>',
    "point": '<circle r="3" fill="{colour}"/>',
    "block": '<rect x="-11" y="-7" width="22" height="14" rx="2" fill="{colour}" opacity=".7"/>',
    "text": "",
}
MARK_PX = {"pivot": 18 + 18j, "pin": 7 + 7j, "point": 6 + 6j, "block": 16 + 16j}
BESIDE_PX = 380, 440  # the picture beside the cycle diagram


class Viewport(NamedTuple):
    """The place in the middle of a picture, its pixels to a millimetre, and its size in pixels."""

    centre: complex
    scale: float
    width: int
    height: int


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
) -> str:
    """The whole scene or one close-up, within a size in pixels. `palette` colours its parts.

    A drawing that does not move shows the frame `pose`.
    """
    if close_up:
        view = Viewport(close_up.centre, width / close_up.width, width, height)
    else:
        view = fitted(scene.shapes, scene.marks, width, height, 70 if lettered else 28)
    return picture(
        scene.shapes,
        scene.marks if close_up or not lettered else _uncrowded(scene),
        view,
        close_up.title if close_up else machine_of(scene.run).title,
        palette or colours(machine_of(scene.run)),
        slice(None) if moving else slice(pose, pose + 1),
        lettered,
    )


def picture(
    shapes: list[Shape],
    marks: list[Mark],
    view: Viewport,
    title: str,
    palette: dict[str, str],
    frames: slice,
    lettered: bool = True,
) -> str:
    """As `draw`, for shapes and marks that need not come from a machine that turns."""
    centre, scale, width, height = view
    canvas = _Canvas(centre, scale, frames, palette)
    body = [*map(canvas.shape, shapes), *map(canvas.mark, marks)]
    if lettered:
        body += [*canvas.letters(shapes, marks, width, height), _scale_bar(scale, width, height)]
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" role="img" aria-label="{escape(title)}" '
        f'viewBox="{-width / 2} {-height / 2} {width} {height}" width="{width}" height="{height}" '
        'stroke-linecap="round" stroke-linejoin="round" font-size="12" font-family="sans-serif" '
        f'text-anchor="middle">{"".join(body)}</svg>'
    )


def beside_diagram(scene: Scene, which: int, pose: int | None = None) -> str:
    """The whole scene as 0, and its close-ups from 1. It moves unless a frame is named."""
    close_up = scene.close_ups[which - 1] if 0 < which <= len(scene.close_ups) else None
    width, height = BESIDE_PX
    return draw(scene, height, width=width, close_up=close_up, moving=pose is None, pose=pose or 0)


def _uncrowded(scene: Scene) -> list[Mark]:
    """A cluster of points is lettered in the close-up that shows it, and only there."""
    marks = scene.marks
    for part in scene.close_ups:
        inside = [
            m.kind == "point" and abs(m.place[0] - part.centre) < part.width / 2 for m in marks
        ]
        if sum(inside) > 2:
            marks = [m._replace(label="") if at else m for m, at in zip(marks, inside, strict=True)]
    return marks


def fitted(
    shapes: list[Shape], marks: list[Mark], width: int, height: int, border: int
) -> Viewport:
    """The view that just holds them, in every frame."""
    places = [mark.place for mark in marks]
    for shape in shapes:
        if shape.spin is None:
            places.append(shape.points.ravel())
        else:
            places.append(shape.centre + np.abs(shape.points).max() * np.array([1 + 1j, -1 - 1j]))
    every = np.concatenate(places) + 0j
    low, high = (complex(end(every.real), end(every.imag)) for end in (np.nanmin, np.nanmax))
    size = high - low + (1e-6 + 1e-6j)
    scale = min((width - border) / size.real, (height - border) / size.imag)
    return Viewport((low + high) / 2, scale, width, height)


def _scale_bar(scale: float, width: int, height: int) -> str:
    power = 10 ** math.floor(math.log10(110 / scale))
    length = max(step * power for step in (1, 2, 5) if step * power * scale <= 111)
    x, y = 8 - width / 2, height / 2 - 6
    return (
        f'<path d="M{x} {y - 4}v4h{length * scale:.1f}v-4" fill="none" stroke="currentColor"/>'
        f'<text x="{x + length * scale / 2:.1f}" y="{y - 5}" fill="currentColor">'
        f"{length:g} mm</text>"
    )


def _frames(points: Array) -> list[str]:
    """Each row of points as SVG writes them. One format for a row is far quicker than one each."""
    row = " ".join(["%.1f,%.1f"] * points.shape[1])
    return [row % tuple(each) for each in np.ascontiguousarray(points).view(float).tolist()]


class _Canvas:
    def __init__(
        self, centre: complex, scale: float, shown: slice, palette: dict[str, str]
    ) -> None:
        self.centre, self.scale, self.shown, self.palette = centre, scale, shown, palette

    def framed(self, values: Array) -> Array:
        """In the frames that are shown. What is fixed has only one."""
        return values[self.shown] if len(values) > 1 else values

    def pixels(self, points: Array) -> Array:
        return np.asarray(((self.framed(points) - self.centre) * self.scale).conjugate())

    def animate(self, element: str, frames: list[str], last: str = "") -> str:
        if len(set(frames)) == 1:
            return ""
        values = ";".join([*frames, last or frames[0]])
        return f'<{element} dur="{SECONDS}s" repeatCount="indefinite" values="{values}"/>'

    def moved(self, body: str, places: Array) -> str:
        frames = _frames(places[:, None])
        motion = self.animate('animateTransform attributeName="transform" type="translate"', frames)
        return f'<g transform="translate({frames[0]})">{motion}{body}</g>'

    def turned(self, body: str, angles: Array) -> str:
        # The turn ends where it began, give or take whole turns.
        angles = self.framed(angles)
        degrees = -np.unwrap(np.append(angles, angles[0])) / DEGREE
        *frames, last = (f"{angle:.2f}" for angle in degrees)
        element = 'animateTransform attributeName="transform" type="rotate"'
        return f'<g transform="rotate({frames[0]})">{self.animate(element, frames, last)}{body}</g>'

    def shape(self, shape: Shape) -> str:
        rigid = shape.spin is not None
        points = self.pixels(shape.points + self.centre * rigid)
        frames = _frames(points)
        tag = "polygon" if shape.style in ("plate", "solid", "soft") else "polyline"
        colour = self.palette.get(shape.part, GREY)
        fill = f'fill="{colour}" ' if tag == "polygon" else ""
        motion = self.animate('animate attributeName="points"', frames)
        drawn = (
            f'<{tag} points="{frames[0]}" stroke="{colour}" {fill}{STYLES[shape.style]}>'
            f"{motion}</{tag}>"
        )
        if shape.spin is None:
            return drawn
        return self.moved(self.turned(drawn, shape.spin), self.pixels(np.array([shape.centre])))

    def mark(self, mark: Mark) -> str:
        symbol = SYMBOLS[mark.kind].format(grey=GREY, colour=self.palette.get(mark.part, GREY))
        if mark.direction is not None:
            symbol = self.turned(symbol, np.angle(mark.direction))
        return self.moved(symbol, self.pixels(mark.place)) if symbol else ""

    def letters(self, shapes: list[Shape], marks: list[Mark], width: int, height: int) -> list[str]:
        free = Lettering(width, height, len(range(FRAMES)[self.shown]))
        free.take_box(np.array([complex(64 - width / 2, height / 2 - 12)]), 116 + 20j)  # the scale
        for shape in shapes:
            if shape.style in ("link", "plate", "solid") and shape.spin is None:
                points = self.pixels(shape.points)
                free.take_line(points if shape.style == "link" else np.c_[points, points[:, 0]])
        for mark in (mark for mark in marks if mark.kind != "text"):
            free.take_box(self.pixels(mark.place) + 5j * (mark.kind == "pivot"), MARK_PX[mark.kind])
        named = [self.pixels(it.place) for it in marks if it.label and it.kind != "text"]
        letters, points = [], np.column_stack(np.broadcast_arrays(*named, np.array([1e6j])))
        for mark in (mark for mark in marks if mark.label):
            at = self.pixels(mark.place)
            if ((abs(at.real) < width / 2 + 20) & (abs(at.imag) < height / 2)).any():
                text = f'<text y="4" fill="currentColor">{escape(mark.label)}</text>'
                others = None if mark.kind == "text" else points
                letters.append(self.moved(text, free.place(mark.label, at, others)))
        return letters
