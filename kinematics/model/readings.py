"""Measurements of one channel of a real machine."""

from dataclasses import dataclass

from kinematics.arrays import Array


@dataclass(frozen=True, eq=False)
class Readings:
    """The rows as they were read, and how the gauge was mounted.

    `value` is in mm, or in degrees for an angular channel. But for the gauge's zero, a reading is
    `sign` times the channel at the shaft angle `direction`·`angle_deg` + `shift_deg`.
    """

    channel: str
    angle_deg: Array
    value: Array
    source: str = ""  # the user's own text, such as a file name
    tolerance: float = 0.05
    shift_deg: float = 0.0
    direction: int = 1
    sign: int = 1
