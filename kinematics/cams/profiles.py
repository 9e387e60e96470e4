"""The profile of a disc cam that turns anticlockwise under a roller on a radial slide."""

import numpy as np

from kinematics.arrays import Array, Numbers, unit
from kinematics.jet import Jet


def envelope(radius: Jet, angle: Array, slide: complex, roller: Numbers) -> Array:
    """The points that the roller touches, in the cam's own frame.

    The roller's centre is `radius` from the axis, along the unit vector `slide`.
    """
    normal = radius.value + 1j * radius.first
    return np.asarray((radius.value - roller * normal / np.abs(normal)) * slide * unit(-angle))
