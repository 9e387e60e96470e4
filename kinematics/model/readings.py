"""Measurements of one channel of a real machine."""

from dataclasses import dataclass

from kinematics.arrays import Array
from kinematics.errors import InputError
from kinematics.model.settings import limit

MADE_UP_SOURCE = "a made-up example"  # saved jobs have it, so it cannot be reworded
BUILT_MM = {"new": 0.05, "worn": 0.2}  # standard deviations
MAKING_TOLERANCE = limit("built_mm", "Making tolerance", 0.15, (0.001, 5), "mm")


@dataclass(frozen=True, eq=False)
class Readings:
    """One gauge's rows as they were read, and how the gauge was mounted.

    `angle_deg` and `value` have the shape (rows,). `value` is in mm, or in degrees for an angular
    channel. But for the gauge's zero, a reading is `sign` times the channel at the shaft angle
    `direction`·`angle_deg` + `shift_deg`.

    >>> import numpy as np
    >>> Readings("eye", np.array([0.0, 90.0]), np.array([0.0, 57.3])).tolerance
    0.05
    """

    channel: str
    angle_deg: Array
    value: Array
    source: str = ""  # the user's own text, such as a file name
    tolerance: float = 0.05
    shift_deg: float = 0.0
    direction: int = 1
    sign: int = 1
    built_mm: float | None = None  # the standard deviation of the machine's lengths, if it is known
    reference: "Readings | None" = None  # earlier ones of the same part of the same machine


def built_mm(text: str) -> float | None:
    """Give the standard deviation of a machine's lengths, or None if the text is empty.

    The text is "new", "worn", or a tolerance, which counts as ± three standard deviations.

    >>> built_mm("Worn"), built_mm("±0,75 mm"), built_mm("")
    (0.2, 0.25, None)
    """
    text = text.strip().lower()
    if not text or text in BUILT_MM:
        return BUILT_MM.get(text)
    try:
        return MAKING_TOLERANCE.parse(text.removeprefix("±").removeprefix("+-")) / 3
    except InputError as error:
        raise InputError(f"{error} You may also give one of the words new or worn.") from error
