"""A follower's whole turn as any number of moves, with dwells between them."""

from typing import NamedTuple

import numpy as np

from kinematics.arrays import TURN, Array
from kinematics.cams.laws import Law
from kinematics.cams.program import JUST_AFTER
from kinematics.jet import Jet


class CamMove(NamedTuple):
    """`start` and `length` are in radians. A return has a negative `rise`."""

    start: float
    length: float
    rise: float
    law: Law


class Sections(NamedTuple):
    """Moves that follow each other within one turn, and add up to no rise.

    >>> from kinematics.cams.laws import LAWS
    >>> law = LAWS["cubic"]
    >>> cam = Sections((CamMove(0, np.pi / 2, 8, law), CamMove(np.pi, np.pi, -8, law)))
    >>> cam.travel(np.radians([45, 135, 270])).value.round(6).tolist()
    [4.0, 8.0, 4.0]
    """

    moves: tuple[CamMove, ...]

    def travel(self, angle: Array) -> Jet:
        since = (angle + JUST_AFTER) % TURN
        value, first, second = np.zeros((3, *since.shape))
        for start, length, rise, law in self.moves:
            k = (since - start) / length
            moving = (k >= 0) & (k < 1)
            a, b, c, _ = law(k[moving])
            value += rise * (k >= 1)
            value[moving] += rise * a
            first[moving], second[moving] = b * (rise / length), c * (rise / length**2)
        return Jet(value, first, second)

    def breaks(self) -> list[float]:
        """The angles at which one formula gives way to the next."""
        ends = (it.start + it.length * k for it in self.moves for k in (0, *it.law.knots, 1))
        return list({round(end % TURN, 9): end for end in ends}.values())
