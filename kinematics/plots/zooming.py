"""How far a user has zoomed into a drawing, and where to. The page's `zoom.js` makes these."""

from typing import NamedTuple

MAX_FACTOR = 16  # then the feed's smallest eccentric is some 50 pixels long


class Zoom(NamedTuple):
    """A magnification, and the place in the picture that it brings to the middle.

    `right` and `down` are shares of the width and height of the picture before the zoom, from its
    middle.
    """

    factor: float = 1
    right: float = 0
    down: float = 0


NO_ZOOM = Zoom()


def zoom_of(given: object) -> Zoom:
    """Read the three numbers that a browser has sent. Anything else gives the whole picture.

    >>> zoom_of([2, 0.25, -0.1]), zoom_of([2, 9, 0]) == zoom_of(None) == NO_ZOOM
    (Zoom(factor=2, right=0.25, down=-0.1), True)
    """
    match given:
        case [int() | float() as factor, int() | float() as right, int() | float() as down]:
            if 1 <= factor <= MAX_FACTOR and abs(right) <= 0.5 and abs(down) <= 0.5:
                return Zoom(factor, right, down)
    return NO_ZOOM
