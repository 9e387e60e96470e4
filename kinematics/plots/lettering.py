"""Where each label of a drawing stands, frame by frame: clear of the links and of the others.

The method is greedy placement on an occupancy grid. The lines and symbols mark the cells that they
cover. Each label in turn takes the best of a ring of candidate places, and marks its own cells.
"""

from functools import cache

import numpy as np

from kinematics.arrays import Array

CELL_PX = 4
LETTER_PX = 7.5  # the width of a letter
LINE_PX = 10.0  # the height of a label
SPAN = 5  # frames, over which a label keeps its place beside its point
# Where a label may stand from its point: the nearest first, and above before below.
WAYS = np.exp(-1j * np.radians([45, 135, -45, -135, 90, 0, 180, -90, 68, 112, 22, 158, -22, -158]))
REACHES = np.array([[9], [15], [23], [33]])  # pixels from the point to the label's edge

# These were chosen by trial.
PADDING_PX = 4 + 2j  # a label wants this much more width and height than it covers
NEIGHBOUR_PX = 45  # a label is not taken for that of a point further than this from its own
NEARER_PX = 2  # by so much a label must be nearer to another point, to seem to name it
FAR_PX = 16  # a place this far away must stay clear for twice as long as the nearest


class Lettering:
    """A grid of the cells that are taken, for each span of frames.

    Places are complex pixels from the middle of the picture, with a row for each frame or one for
    all. Sizes are width + height·j.
    """

    def __init__(self, width: int, height: int, frames: int) -> None:
        self._half_size = complex(width, height) / 2
        self._span_frames = min(frames, SPAN)
        shape = frames // self._span_frames, width // CELL_PX + 1, height // CELL_PX + 1
        self._taken = np.zeros(shape, dtype=np.uint8)
        # The border is taken, which keeps labels inside the picture.
        self._taken[:, [0, -1], :] = 1
        self._taken[:, :, [0, -1]] = 1

    def _by_span(self, places: Array) -> Array:
        """Regroup (frames, ...) as (spans, 3, ...): the first, middle and last frame of each.

        What is fixed becomes (1, 1, ...).
        """
        if len(places) == 1:
            return places[:, None]
        return places.reshape(-1, self._span_frames, *places.shape[1:])[:, ::2]

    def _cells(self, places: Array) -> Array:
        """The flat index in the grid of each of the places, which are (spans or 1, ...).

        Whatever lies outside the picture falls on its border.
        """
        spans, across, down = self._taken.shape
        x = np.minimum(np.maximum((places.real + self._half_size.real) / CELL_PX, 0), across - 1)
        y = np.minimum(np.maximum((places.imag + self._half_size.imag) / CELL_PX, 0), down - 1)
        one_per_span = (spans,) + (1,) * (places.ndim - 1)
        span_starts = np.arange(spans).reshape(one_per_span) * (across * down)
        return np.asarray(x.astype(int) * down + y.astype(int) + span_starts)

    def take_line(self, points: Array) -> None:
        """Take the cells under a line through points of the shape (frames or 1, n)."""
        self.take_lines([points])

    def take_lines(self, lines: list[Array]) -> None:
        """Take the cells under several lines. One call for all is far quicker than one each."""
        if not lines:
            return
        starts = self._by_span(_side_by_side([points[:, :-1] for points in lines]))
        segments = self._by_span(_side_by_side([np.diff(points) for points in lines]))
        # In a close-up a segment may be far longer than the picture. The cap bounds the work.
        lengths_px = np.fmin(np.abs(segments).max(axis=(0, 1)), 8 * abs(self._half_size))
        counts = (lengths_px / CELL_PX).astype(int) + 2  # of the points along each segment
        owner = np.repeat(np.arange(counts.size), counts)
        first = np.cumsum(counts) - counts
        shares = (np.arange(owner.size) - first[owner]) / (counts[owner] - 1)
        self._taken.put(self._cells(starts[..., owner] + segments[..., owner] * shares), 1)

    def take_box(self, places: Array, size: complex) -> None:
        """Take the cells under a box, whose middle has a place in each frame."""
        self._taken.put(self._cells(self._by_span(places)[..., None] + _box(size)), 1)

    def take_boxes(self, boxes: list[tuple[Array, complex]]) -> None:
        """Take the cells under several boxes, each given as for `take_box`."""
        if boxes:
            covered = _side_by_side([places[:, None] + _box(size) for places, size in boxes])
            self._taken.put(self._cells(self._by_span(covered)), 1)

    def place(self, text: str, points: Array, others: Array | None) -> Array:
        """Choose the middle of a label in each frame, beside its `points`, and take its cells.

        It must not seem to name one of the `others`, (frames, n). With none it is a caption, which
        stands on its point, or as near as the picture's edge allows.
        """
        size = complex(LETTER_PX * len(text), LINE_PX)
        if others is None:
            room = max(self._half_size.real - size.real / 2 - 2 * CELL_PX, 0)
            points = points.real.clip(-room, room) + 1j * points.imag
            shifts = np.append(0, (REACHES * WAYS).ravel())
        else:
            edge_to_middle = WAYS.real * size.real / 2 + 1j * WAYS.imag * size.imag / 2
            shifts = (edge_to_middle + REACHES * WAYS).ravel()
        clashes = self._count_clashes(points, shifts, size, others)
        chosen = _choose_lasting(shifts, clashes)
        places = points + chosen.repeat(self._span_frames)
        self.take_box(places, size)
        return np.asarray(places)

    def _count_clashes(
        self, points: Array, shifts: Array, size: complex, others: Array | None
    ) -> Array:
        """For (spans, shifts): the taken cells under the label, and 1 if it would mislead."""
        by_span = self._by_span(points)
        mid_span = by_span[:, by_span.shape[1] // 2, None]
        covered = (mid_span + shifts)[..., None] + _box(size + PADDING_PX)
        clashes = self._taken.take(self._cells(covered)).sum(-1)
        if others is not None:
            to_others = self._by_span(others)[:, 0] - mid_span
            to_neighbours = to_others[:, np.abs(to_others).min(axis=0) < NEIGHBOUR_PX, None]
            nearer_to_neighbour = np.abs(to_neighbours - shifts) < np.abs(shifts) - NEARER_PX
            clashes += nearer_to_neighbour.any(axis=1)
        return np.asarray(clashes)


def _side_by_side(blocks: list[Array]) -> Array:
    """Join arrays of (frames or 1, any number) into one. What is fixed is given to every frame."""
    frames = max(map(len, blocks))
    return np.hstack(
        [block if len(block) == frames else block.repeat(frames, 0) for block in blocks]
    )


def _choose_lasting(shifts: Array, clashes: Array) -> Array:
    """Choose a shift for each span, and keep it for as long as no other has fewer clashes."""
    is_clear = clashes == clashes.min(axis=1, keepdims=True)
    # A far place must last much longer to be worth it.
    cost = 1 + ((np.abs(shifts) / FAR_PX) ** 2).round()
    chosen = np.empty(len(is_clear), dtype=complex)
    span = 0
    while span < len(is_clear):
        spans_clear = np.cumprod(is_clear[span:], axis=0).sum(axis=0)
        best = (spans_clear / cost).argmax()
        chosen[span : span + spans_clear[best]] = shifts[best]
        span += spans_clear[best]
    return chosen


@cache
def _box(size: complex) -> Array:
    """Points that fill a box round the origin, so close together that they miss no cell."""

    def across(length: float) -> Array:
        return np.linspace(-length / 2, length / 2, int(length / CELL_PX) + 2)

    return np.asarray((across(size.real) + 1j * across(size.imag)[:, None]).ravel())
