"""What the user says of a drawing."""

from typing import NamedTuple

NO_FRAME = 0  # in place of a part's number


class Choices(NamedTuple):
    """What the user says of a drawing. Whatever is left out is judged from the drawing.

    A part is named by its number on the sheet, and a hole by that and a letter, such as "3a".
    """

    unit: str = ""
    layers: tuple[str, ...] | None = None
    split: bool = False  # each side of a polyline is a link of its own
    plates: bool | None = None  # the links are drawn as plates with holes, and not as lines
    parts: tuple[int, ...] | None = None  # those of the mechanism
    frame: int | None = None  # the part that stands still
    joins: tuple[tuple[str, str], ...] = ()  # pairs of holes that have one pin
    flipped: tuple[int, ...] = ()  # parts that lie on the sheet with their other face up
    pose: int = 0  # counts through the ways in which the joined parts can be put together
