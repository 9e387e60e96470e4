"""A follower's whole turn as any number of moves, with dwells between them."""

from typing import NamedTuple

import numpy as np

from kinematics.arrays import TURN, Array
from kinematics.cams.laws import Law
from kinematics.cams.program import JUST_AFTER
from kinematics.jet import Jet


class CamMove(NamedTuple):
    """One move of a follower. `start` and `length` are in radians. A return has `rise` < 0."""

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
        """Give the travel at shaft angles in radians, with its rates. It starts the turn at 0."""
        within_turn = (angle + JUST_AFTER) % TURN
        value, first, second = np.zeros((3, *within_turn.shape))
        for start, length, rise, law in self.moves:
            k = (within_turn - start) / length
            moving = (k >= 0) & (k < 1)
            lift, velocity, acceleration, _ = law(k[moving])
            value[k >= 1] += rise
            value[moving] += rise * lift
            first[moving] = velocity * (rise / length)
            second[moving] = acceleration * (rise / length**2)
        return Jet(value, first, second)

    def breaks(self) -> list[float]:
        """Give the angles at which one formula gives way to the next, each once."""
        breaks = {}
        for move in self.moves:
            for k in (0, *move.law.knots, 1):
                angle = move.start + move.length * k
                # A move may end where the next starts, but for rounding.
                breaks[round(angle % TURN, 9)] = angle
        return list(breaks.values())
