"""A follower's whole turn: rise, hold, return and rest."""

from dataclasses import dataclass

import numpy as np

from kinematics.arrays import TURN, Array, Numbers
from kinematics.cams.laws import Derivatives, Law
from kinematics.jet import Jet

# Moves an angle that falls on a boundary, give or take rounding, into the phase after it.
JUST_AFTER = 1e-12


@dataclass(frozen=True)
class Program:
    """The stroke is in mm, and the start and the lengths of the phases are in radians."""

    stroke: Numbers
    start: Numbers
    rise: Numbers
    hold: Numbers
    fall: Numbers
    rise_law: Law
    fall_law: Law

    def derivatives(self, angle: Array) -> Derivatives:
        """The travel, and its first three derivatives by shaft angle."""
        since = (angle - self.start + JUST_AFTER) % TURN
        out = self._move(self.rise_law, since, self.rise)
        back = self._move(self.fall_law, since - self.rise - self.hold, self.fall)
        return out[0] - back[0], out[1] - back[1], out[2] - back[2], out[3] - back[3]

    def travel(self, angle: Array) -> Jet:
        return Jet(*self.derivatives(angle)[:3])

    def _move(self, law: Law, since: Array, length: Numbers) -> list[Array]:
        k = since / length
        moving = (k >= 0) & (k < 1)
        a, *rates = law(np.clip(k, 0, 1))
        scaled = [moving * rate / length**order for order, rate in enumerate(rates, start=1)]
        return [self.stroke * part for part in (np.where(moving, a, k >= 1), *scaled)]

    def through_moves(self, pieces: int) -> Array:
        """Evenly spaced angles through the rise and through the return, a row for each variant."""
        share = np.linspace(0, 1, pieces + 1)[None]
        back = self.start + self.rise + self.hold
        moves = self.start + self.rise * share, back + self.fall * share
        return np.hstack(np.broadcast_arrays(*moves))

    def breaks(self) -> list[Numbers]:
        """The angles at which one formula gives way to the next."""
        back = self.start + self.rise + self.hold
        return [
            *(self.start + self.rise * k for k in (0, *self.rise_law.knots, 1)),
            *(back + self.fall * k for k in (0, *self.fall_law.knots, 1)),
        ]
