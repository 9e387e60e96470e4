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


def pressure_angle(radius: Jet) -> Array:
    """The angle between the slide and the cam's push on the roller, in radians and unsigned."""
    return np.asarray(np.arctan2(np.abs(radius.first), radius.value))


def curvature(radius: Jet) -> Array:
    """One over the radius of the path of the roller's centre: above zero where it is convex.

    >>> float(curvature(Jet(50.0)))
    0.02
    """
    r, slope, bend = radius.parts
    return np.asarray((r * r + 2 * slope * slope - r * bend) / (r * r + slope * slope) ** 1.5)
