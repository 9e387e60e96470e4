"""A photograph or a scanned page that lies behind the drawing, so that its pins can be traced.

A place in the picture is complex and in its pixels, from its upper left corner, with y upwards.
"""

import cmath
from io import BytesIO
from typing import NamedTuple

from kinematics.arrays import DEGREE
from kinematics.errors import InputError
from kinematics.machine_file.shapes import MIN_LENGTH_MM
from kinematics.model.settings import LARGEST_MM
from kinematics.plots.drawing import Viewport
from kinematics.record.photos import clean_photo

# A click may be two pixels off, which on a shorter distance than this would be over 5 % of it.
MIN_KNOWN_PIXELS = 40


class Backdrop(NamedTuple):
    """A picture, and where it lies in the drawing."""

    jpeg: bytes  # as Cyclogram wrote it, never as it came
    width: int
    height: int
    corner: complex  # the upper left one, in mm
    pixel: complex  # one pixel to the right, in mm
    is_traced: bool  # the sheet was empty when it came, so all points were placed on it
    ends: tuple[complex, ...] = ()  # of the known distance, in the picture
    known_mm: float = 0.0  # that distance, or 0 while the picture has no scale
    direction_deg: float | None = None  # of the known distance, if the picture is turned to it

    def place_of(self, in_picture: complex) -> complex:
        """Give a place of the picture in the drawing, in mm."""
        return self.corner + self.pixel * in_picture

    def in_picture(self, place: complex) -> complex:
        """Give a place of the drawing in the picture."""
        return (place - self.corner) / self.pixel

    @property
    def corners(self) -> list[complex]:
        """Its four corners in mm."""
        return [self.place_of(complex(x, y)) for x in (0, self.width) for y in (0, -self.height)]

    def marked(self, start: complex, end: complex) -> "Backdrop":
        """Give it the ends of a known distance, in mm as it lies now. Its scale is then void."""
        ends = self.in_picture(start), self.in_picture(end)
        if abs(ends[1] - ends[0]) < MIN_KNOWN_PIXELS:
            raise InputError(
                "Those two places are too close together to give a good scale. "
                "Mark a longer distance."
            )
        return self._replace(ends=ends, known_mm=0.0, direction_deg=None)

    def scaled(self, known_mm: float, direction_deg: float | None, start: complex) -> "Backdrop":
        """Make the marked distance so long, and lay its first end on `start`.

        With a direction the picture is turned too, and without one it stands upright.
        """
        if not self.ends:
            raise InputError("First click both ends of the distance in the picture.")
        if not MIN_LENGTH_MM <= known_mm <= LARGEST_MM:
            raise InputError(f"The distance must be from {MIN_LENGTH_MM} to {LARGEST_MM:,.0f} mm.")
        first, second = self.ends
        pixel = complex(known_mm / abs(second - first))
        if direction_deg is not None:
            pixel = cmath.rect(known_mm, direction_deg * DEGREE) / (second - first)
        return self._replace(
            corner=start - pixel * first,
            pixel=pixel,
            known_mm=known_mm,
            direction_deg=direction_deg,
        )


def backdrop_from(data: bytes, view: Viewport, is_traced: bool) -> Backdrop:
    """Decode a user's picture, write it anew, and lay it over the whole of a view.

    It raises an `InputError` if the bytes are no picture, or go past a limit.
    """
    from PIL import Image  # most drafts have no picture

    jpeg = clean_photo(data)
    width, height = Image.open(BytesIO(jpeg)).size
    pixel = min(view.width / width, view.height / height) / view.scale
    corner = view.centre - pixel * complex(width, -height) / 2
    return Backdrop(jpeg, width, height, corner, complex(pixel), is_traced)
