"""The profile of a disc cam that turns anticlockwise under a roller on a radial slide.

`radius` is the distance in mm from the cam's axis to the roller's centre, with its derivatives by
the cam's angle. The path of that centre on the cam is the pitch curve.
"""

import numpy as np

from kinematics.arrays import Array, Numbers, unit
from kinematics.jet import Jet


def envelope(radius: Jet, angle: Array, slide: complex, roller: Numbers) -> Array:
    """Give the points that the roller touches, as complex numbers in the cam's own coordinates.

    `angle` is the cam's, in radians. The roller has the radius `roller`, and runs along the unit
    vector `slide`.
    """
    normal = radius.value + 1j * radius.first  # with x along the slide
    contact = radius.value - roller * normal / np.abs(normal)
    return np.asarray(contact * slide * unit(-angle))


def pressure_angle(radius: Jet) -> Array:
    """Give the angle between the slide and the cam's push on the roller: radians, unsigned."""
    return np.asarray(np.arctan2(np.abs(radius.first), radius.value))


def curvature(radius: Jet) -> Array:
    """Give the curvature of the pitch curve in 1/mm. It is positive where the curve is convex.

    >>> float(curvature(Jet(50.0)))
    0.02
    """
    distance, slope, bend = radius.parts
    numerator = distance * distance + 2 * slope * slope - distance * bend
    return np.asarray(numerator / (distance * distance + slope * slope) ** 1.5)
