"""Planar linkages: one description gives the structure, the motion and the drawing.

Lengths are in millimetres, and rates are derivatives by shaft angle in radians.
"""

from kinematics.linkage.description import FRAME, Crank, Link, Linkage, Push, Rock, Slide, bar
from kinematics.linkage.motion import Mechanism, Motion

__all__ = [
    "FRAME",
    "Crank",
    "Link",
    "Linkage",
    "Mechanism",
    "Motion",
    "Push",
    "Rock",
    "Slide",
    "bar",
]
