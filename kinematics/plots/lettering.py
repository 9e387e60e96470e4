"""Where each label of a drawing stands, frame by frame: clear of the links and of the others."""

from functools import cache

import numpy as np

from kinematics.arrays import Array

CELL_PX = 4
LETTER_PX, LINE_PX = 7.5, 10.0
SPAN = 5  # frames, over which a label keeps its place beside its point
# Where a label may stand from its point: the nearest first, and above before below.
WAYS = np.exp(-1j * np.radians([45, 135, -45, -135, 90, 0, 180, -90, 68, 112, 22, 158, -22, -158]))
REACHES = np.array([[9], [15], [23], [33]])


class Lettering:
    """A map of what is taken in each span of frames.

    Places are pixels from the middle of the picture, with a row for each frame or one for all.
    """

    def __init__(self, width: int, height: int, frames: int) -> None:
        self._corner, self._span = complex(width, height) / 2, min(frames, SPAN)
        shape = frames // self._span, width // CELL_PX + 1, height // CELL_PX + 1
        self._taken = np.zeros(shape, dtype=np.uint8)
        self._taken[:, [0, -1]] = self._taken[:, :, [0, -1]] = 1

    def _spans(self, places: Array) -> Array:
        """As (spans or 1, the first, middle and last frame of each, ...)."""
        if len(places) == 1:
            return places[:, None]
        return places.reshape(-1, self._span, *places.shape[1:])[:, ::2]

    def _cells(self, places: Array) -> Array:
        """Whatever lies outside the picture falls on its border."""
        spans, across, down = self._taken.shape
        x = np.minimum(np.maximum((places.real + self._corner.real) / CELL_PX, 0), across - 1)
        y = np.minimum(np.maximum((places.imag + self._corner.imag) / CELL_PX, 0), down - 1)
        starts = np.arange(spans).reshape(-1, *[1] * (places.ndim - 1)) * (across * down)
        return np.asarray(x.astype(int) * down + y.astype(int) + starts)

    def take_line(self, points: Array) -> None:
        points = self._spans(points)
        steps = np.diff(points)
        longest = min(np.abs(steps).max(initial=0), 8 * abs(self._corner))
        shares = np.linspace(0, 1, int(longest / CELL_PX) + 2)
        self._taken.put(self._cells(points[..., :-1, None] + steps[..., None] * shares), 1)

    def take_box(self, places: Array, size: complex) -> None:
        self._taken.put(self._cells(self._spans(places)[..., None] + _box(size)), 1)

    def place(self, text: str, points: Array, others: Array | None) -> Array:
        """The label's middle in each frame. It keeps each place for as long as that stays clear.

        It must not seem to name one of the `others`, (frames, n). With none it is a caption.
        """
        size = complex(LETTER_PX * len(text), LINE_PX)
        edges = WAYS.real * size.real / 2 + 1j * WAYS.imag * size.imag / 2
        shifts = (edges + REACHES * WAYS).ravel()
        if others is None:  # it stands on its point, or as near as the picture's edge allows
            room = max(self._corner.real - size.real / 2 - 2 * CELL_PX, 0)
            points = points.real.clip(-room, room) + 1j * points.imag
            shifts = np.append(0, (REACHES * WAYS).ravel())
        spans = self._spans(points)
        middle = spans[:, spans.shape[1] // 2, None]
        crossed = self._taken.take(
            self._cells((middle + shifts)[..., None] + _box(size + 4 + 2j))
        ).sum(-1)
        if others is not None:
            apart = self._spans(others)[:, 0] - middle
            near = apart[:, np.abs(apart).min(axis=0) < 45, None]
            crossed += (np.abs(near - shifts) < np.abs(shifts) - 2).any(axis=1)
        clear = crossed == crossed.min(axis=1, keepdims=True)
        chosen, span = np.empty(len(clear), dtype=complex), 0
        while span < len(clear):
            lasts = np.cumprod(clear[span:], axis=0).sum(axis=0)
            # A far place must last much longer to be worth it.
            best = (lasts / (1 + (np.abs(shifts) / 16) ** 2).round()).argmax()
            chosen[span : span + lasts[best]] = shifts[best]
            span += lasts[best]
        places = points + chosen.repeat(self._span)
        self.take_box(places, size)
        return np.asarray(places)


@cache
def _box(size: complex) -> Array:
    x, y = (np.linspace(-it / 2, it / 2, int(it / CELL_PX) + 2) for it in (size.real, size.imag))
    return np.asarray((x + 1j * y[:, None]).ravel())
