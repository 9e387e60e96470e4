"""Where each label of a drawing stands, frame by frame: clear of the links and of the others."""

import numpy as np

from kinematics.arrays import Array

CELL_PX = 3
LETTER_PX, LINE_PX = 7.5, 10.0
# Where a label may stand from its point: the nearest first, and above before below.
WAYS = np.exp(-1j * np.radians([45, 135, -45, -135, 90, 0, 180, -90, 68, 112, 22, 158, -22, -158]))
REACHES = np.array([[8], [14], [22], [32]])


class Lettering:
    """A map of what is taken in each frame. Places are pixels from the middle of the picture."""

    def __init__(self, width: int, height: int, frames: int) -> None:
        self._corner = complex(width, height) / 2
        self._taken = np.zeros((frames, width // CELL_PX + 1, height // CELL_PX + 1), dtype=bool)
        self._taken[:, [0, -1]] = self._taken[:, :, [0, -1]] = True

    def _cells(self, places: Array) -> tuple[Array, Array, Array]:
        """For places of the shape (frames or 1, ...). Whatever lies outside falls on the border."""
        frames, across, down = self._taken.shape
        at = (places + self._corner) * (1 / CELL_PX)
        x, y = (np.nan_to_num(part).astype(int) for part in (at.real, at.imag))
        frame = np.arange(frames).reshape(-1, *[1] * (places.ndim - 1))
        return frame, x.clip(0, across - 1), y.clip(0, down - 1)

    def take_line(self, points: Array) -> None:
        """Through points of the shape (frames or 1, n)."""
        steps = np.diff(points)
        longest = min(np.nan_to_num(np.abs(steps)).max(initial=0), 8 * abs(self._corner))
        shares = np.linspace(0, 1, int(longest / CELL_PX) + 2)
        self._taken[self._cells(points[:, :-1, None] + steps[..., None] * shares)] = True

    def take_box(self, places: Array, size: complex) -> None:
        self._taken[self._cells(places[:, None] + _box(size, CELL_PX))] = True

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
        outline = _box(size + 2 + 2j, 4)
        crossed = self._taken[self._cells(points[:, None, None] + shifts[:, None] + outline)].sum(
            -1
        )
        if others is not None:
            apart = others - points[:, None]
            near = apart[:, np.abs(apart).min(axis=0) < 45, None]
            crossed = crossed + 2 * (np.abs(near - shifts) < np.abs(shifts) - 2).any(axis=1)
        clear = crossed == crossed.min(axis=1, keepdims=True)
        chosen, frame = np.empty(len(clear), dtype=complex), 0
        while frame < len(clear):
            lasts = np.cumprod(clear[frame:], axis=0).sum(axis=0)
            # A far place must last much longer to be worth it.
            best = (lasts / (1 + (np.abs(shifts) / 16) ** 2).round()).argmax()
            chosen[frame : frame + lasts[best]] = shifts[best]
            frame += lasts[best]
        self.take_box(points + chosen, size)
        return np.asarray(points + chosen)


def _box(size: complex, step: float) -> Array:
    x, y = (np.linspace(-it / 2, it / 2, int(it / step) + 2) for it in (size.real, size.imag))
    return np.asarray((x + 1j * y[:, None]).ravel())
