"""The plates of a drawing as the page shows them, for picking parts and joining their holes.

A picture is `WIDTH` pixels wide, with y downwards. Its shapes are plain data for a script.
"""

from typing import Any

import numpy as np

from kinematics.arrays import Array
from kinematics.cad_import.parts import hole_names
from kinematics.cad_import.plates import Plate

WIDTH = 600
MAX_SHEET_HEIGHT = 260
MAX_PART_HEIGHT = 110
LARGEST_PART_WIDTH = 250  # so that two parts stand side by side
MARGIN = 24  # round a part, with room for the names of its holes


def sheet_picture(plates: list[Plate]) -> dict[str, Any]:
    """Show the plates where they are drawn."""
    corner, extent = _corner_and_extent(np.concatenate([plate.outline for plate in plates]))
    scale = min((WIDTH - 2 * MARGIN) / extent.real, MAX_SHEET_HEIGHT / extent.imag)
    margin = complex((WIDTH - scale * extent.real) / 2, MARGIN / 2)
    # The largest come first, so that they hide no other.
    by_size = sorted(plates, key=lambda plate: -abs(_corner_and_extent(plate.outline)[1]))
    shapes = [_shape(plate, corner, scale, margin, flipped=False) for plate in by_size]
    return {"width": WIDTH, "height": scale * extent.imag + MARGIN, "parts": shapes}


def parts_picture(parts: list[Plate], flipped: tuple[int, ...]) -> dict[str, Any]:
    """Show the parts side by side in rows, to one scale, each with its holes lying level."""
    level = [_laid_level(part) for part in parts]
    boxes = [_corner_and_extent(part.outline) for part in level]
    scale = min(
        min(LARGEST_PART_WIDTH / extent.real, MAX_PART_HEIGHT / extent.imag) for _, extent in boxes
    )
    shapes = []
    left = top = bottom = 0.0
    for part, (corner, extent) in zip(level, boxes, strict=True):
        cell = extent * scale + 2 * MARGIN * (1 + 1j)
        if left + cell.real > WIDTH:
            left = 0.0
            top = bottom
        margin = complex(left + MARGIN, top + MARGIN)
        shapes.append(_shape(part, corner, scale, margin, part.number in flipped))
        left += cell.real
        bottom = max(bottom, top + cell.imag)
    return {"width": WIDTH, "height": bottom, "parts": shapes}


def _laid_level(part: Plate) -> Plate:
    """The part turned so that the hole furthest from its first lies to the right of that."""
    first = part.holes[0].centre
    reach = max((hole.centre - first for hole in part.holes), key=abs) or 1
    turn = abs(reach) / reach
    return part._replace(
        outline=tuple(place * turn for place in part.outline),
        holes=tuple(hole._replace(centre=hole.centre * turn) for hole in part.holes),
    )


def _corner_and_extent(path: Array | tuple[complex, ...]) -> tuple[complex, complex]:
    """The upper left corner of the box round a path, and the box's width and height."""
    places = np.asarray(path)
    corner = complex(places.real.min(), places.imag.max())
    return corner, complex(np.ptp(places.real), np.ptp(places.imag))


def _shape(
    plate: Plate, corner: complex, scale: float, margin: complex, flipped: bool
) -> dict[str, Any]:
    """A plate in pixels, with the drawing's `corner` at `margin`."""
    height = _corner_and_extent(plate.outline)[1].imag

    def pixel(place: complex) -> tuple[float, float]:
        local = place - corner
        at = margin + scale * (local + 1j * height if flipped else local.conjugate())
        return round(at.real, 1), round(at.imag, 1)

    holes = [
        {"name": name, "at": pixel(hole.centre), "radius": hole.radius * scale}
        for name, hole in zip(hole_names(plate), plate.holes, strict=True)
    ]
    middle = complex(np.mean([hole.centre for hole in plate.holes]))
    return {
        "number": plate.number,
        "outline": " ".join(f"{x},{y}" for x, y in map(pixel, plate.outline)),
        "middle": pixel(middle),
        "holes": holes,
    }
