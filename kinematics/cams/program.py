"""A follower's whole turn in four phases: rise, hold, return and rest."""

from dataclasses import dataclass

import numpy as np

from kinematics.arrays import TURN, Array, Numbers
from kinematics.cams.laws import Derivatives, Law
from kinematics.jet import Jet

# Moves an angle that falls on a boundary, give or take rounding, into the phase after it.
JUST_AFTER = 1e-12


@dataclass(frozen=True)
class Program:
    """A follower that rises by `stroke` mm from the shaft angle `start`, holds, and falls back.

    `rise`, `hold` and `fall` are the lengths of those phases. Angles are in radians, and each
    number may be a column of the shape (variants, 1).
    """

    stroke: Numbers
    start: Numbers
    rise: Numbers
    hold: Numbers
    fall: Numbers
    rise_law: Law
    fall_law: Law

    def derivatives(self, angle: Array) -> Derivatives:
        """Give the travel in mm, and its first three derivatives by shaft angle."""
        since_start = (angle - self.start + JUST_AFTER) % TURN
        rising = self._move(self.rise_law, since_start, self.rise)
        falling = self._move(self.fall_law, since_start - self.rise - self.hold, self.fall)
        travel, first, second, third = (up - down for up, down in zip(rising, falling, strict=True))
        return travel, first, second, third

    def travel(self, angle: Array) -> Jet:
        """Give the travel in mm at these shaft angles, with its rates."""
        return Jet(*self.derivatives(angle)[:3])

    def _move(self, law: Law, since_start: Array, length: Numbers) -> list[Array]:
        """Give the derivatives of one move, which is 0 before it and the whole stroke after it."""
        k = since_start / length
        moving = (k >= 0) & (k < 1)
        finished = k >= 1
        lift, *rates = law(np.clip(k, 0, 1))
        parts = [np.where(moving, lift, finished)]
        parts += [moving * rate / length**order for order, rate in enumerate(rates, start=1)]
        return [self.stroke * part for part in parts]

    @property
    def _fall_start(self) -> Numbers:
        return self.start + self.rise + self.hold

    def through_moves(self, pieces: int) -> Array:
        """Give angles that cut the rise, and then the return, into equal pieces: (variants, n)."""
        k = np.linspace(0, 1, pieces + 1)[None]
        rising = self.start + self.rise * k
        falling = self._fall_start + self.fall * k
        return np.hstack(np.broadcast_arrays(rising, falling))

    def breaks(self) -> list[Numbers]:
        """Give the angles at which one formula gives way to the next."""
        rising = [self.start + self.rise * k for k in (0, *self.rise_law.knots, 1)]
        falling = [self._fall_start + self.fall * k for k in (0, *self.fall_law.knots, 1)]
        return rising + falling
