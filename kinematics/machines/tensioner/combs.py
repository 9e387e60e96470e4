"""A thread's way through the combs: slope, wrap, friction, and where the spring comb settles.

Lengths are in mm, forces in cN and angles in radians. All arguments broadcast against each other.
`METHOD` in `tension.py` has the equations in the form in which the user reads them.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Numbers
from kinematics.machines.tensioner.roots import find_root
from kinematics.model.settings import Values

# The thread's load on a finger, in cN for each mm of its length, at which μ is as given.
REFERENCE_CN_MM = 10.0
TINY = 1e-300  # keeps a divisor, or the argument of a logarithm, above zero
# Floors that keep the friction law finite for a slack thread, and for an index of exactly 1.
MIN_TENSION_CN = 1e-100
MIN_EXPONENT = 1e-30
# The opening tension is looked for between these, which no real thread comes near.
OPENING_RANGE_CN = (1e-9, 1e9)


class Finger(NamedTuple):
    """What happens to the thread at one finger."""

    wrap: Numbers  # the angle over which it touches the finger
    tension: Numbers  # after the finger
    push: Numbers  # on the moving comb; a fixed finger has none


class ThreadPassage(NamedTuple):
    """What comes of the thread's passing all the fingers."""

    tension: Numbers  # outgoing
    push: Numbers  # on the whole moving comb
    depth: Numbers  # at which the combs mesh


class Combs(NamedTuple):
    """Both combs, with the thread and the spring.

    The fingers belong in turn to the fixed and the moving comb, and the fixed one has both ends.
    """

    fingers: Numbers  # on both combs together
    pitch: Numbers  # from a finger to the next, along the thread
    radius: Numbers  # from a finger's centre to the middle of the thread
    friction: Numbers  # the coefficient μ
    friction_index: Numbers  # n: friction grows as the load to this power
    bending: Numbers  # the thread's stiffness, in cN·mm²
    depth: Numbers  # of the mesh at the stop; at 0 the fingers just touch a straight thread
    preload: Numbers  # of the spring at the stop; infinite for a fixed comb
    rate: Numbers  # of the spring, in cN/mm

    @classmethod
    def of(cls, values: Values) -> Combs:
        """Make the combs that the tensioner's settings describe."""
        return cls(
            fingers=values.fingers,
            pitch=values.pitch_mm,
            radius=values.finger_mm + values.thread_mm / 2,
            friction=values.friction,
            friction_index=values.friction_index,
            bending=values.bending_cn_mm2,
            depth=values.depth_mm,
            preload=values.spring_cn if values.comb == "spring" else np.inf,
            rate=values.spring_cn_mm,
        )

    def slope(self, depth: Numbers) -> Numbers:
        """Give the angle of each span of thread to the line of the combs.

        A span is the inner common tangent of two neighbouring fingers.
        """
        rows_apart = 2 * self.radius - depth
        centres_apart = np.sqrt(self.pitch**2 + rows_apart**2)
        to_line_of_centres = np.arcsin(np.minimum(2 * self.radius / centres_apart, 1))
        return np.where(depth > 0, to_line_of_centres - np.arctan2(rows_apart, self.pitch), 0)

    def wrap(self, tension: Numbers, turn: Numbers) -> Numbers:
        """Give the angle over which the thread touches a finger, at which it turns by `turn`.

        A stiff thread does some of its turning in the air, and so wraps less than it turns.
        """
        if not np.count_nonzero(self.bending):
            return turn
        # 2·acos(1 − x) is 4·asin(√(x/2)), which keeps its digits for a nearly limp thread.
        # The floor under the divisor keeps the sine at 1 or less.
        sine_squared = self.bending / np.maximum(4 * tension * self.radius**2, self.bending + TINY)
        turn_in_air = 4 * np.arcsin(np.sqrt(sine_squared))
        return np.maximum(turn - turn_in_air, 0)

    def tension_after(self, tension: Numbers, wrap: Numbers) -> Numbers:
        """Give the tension after a wrap, which is the integral of dT/dθ = μ·T·(T/T₀)^(n − 1).

        At n = 1 that is Euler's capstan equation, T·e^(μθ).
        """
        if not np.count_nonzero(self.friction_index - 1):
            return tension * np.exp(self.friction * wrap)
        # T·(1 + growth)^(1/exponent), written so that it passes smoothly into Euler's as n nears 1.
        exponent = np.maximum(1 - self.friction_index, MIN_EXPONENT)
        reference_tension = REFERENCE_CN_MM * self.radius
        tension = np.maximum(tension, MIN_TENSION_CN)
        growth = exponent * self.friction * wrap * (reference_tension / tension) ** exponent
        return tension * np.exp(np.log1p(growth) / exponent)

    def follow_thread(self, tension: Numbers, depth: Numbers) -> Iterator[Finger]:
        """Follow a thread that comes in with `tension` past each finger in turn.

        In a batch, a finger that a variant does not have leaves its thread alone.
        """
        slope = self.slope(depth)
        sine = np.sin(slope)
        for index in range(int(np.max(self.fingers))):
            # A finger has two sloping spans beside it, an end finger one, and a missing one none.
            fingers_left = np.maximum(self.fingers - index, 0)
            spans = np.minimum(fingers_left, 1 if index == 0 else 2)
            wrap = self.wrap(tension, slope * spans)
            leaving = self.tension_after(tension, wrap)
            on_moving_comb = index % 2 == 1
            push = (tension + leaving) * (sine * spans / 2) if on_moving_comb else 0
            yield Finger(wrap, leaving, push)
            tension = leaving

    def passage(self, tension: Numbers, depth: Numbers) -> ThreadPassage:
        """Give the passage of an incoming `tension`, with the moving comb held at `depth`."""
        push = 0.0
        for finger in self.follow_thread(tension, depth):
            push = push + finger.push
        return ThreadPassage(finger.tension, push, depth)

    def settled(self, tension: Numbers) -> ThreadPassage:
        """Give the passage with the moving comb at its stop, or where its spring balances it."""
        at_stop = self.passage(tension, self.depth)
        shape = np.broadcast(at_stop.push, *self).shape
        lifted = np.broadcast_to(at_stop.push > self.preload, shape)
        if not lifted.any():
            return at_stop

        # The balance is searched for only where the comb lifts. Plain numbers stay plain.
        def where_lifted(values: Numbers) -> Numbers:
            return np.broadcast_to(values, shape)[lifted]

        lifted_combs = Combs(*(where_lifted(field) if np.ndim(field) else field for field in self))
        depth = self.depth + np.zeros(shape)
        depth[lifted] = lifted_combs._balanced_depth(where_lifted(tension))
        return self.passage(tension, depth)

    def _balanced_depth(self, tension: Numbers) -> Numbers:
        """The depth at which the thread's push equals the spring's force."""

        def excess_push(depth: Numbers) -> Numbers:
            spring_force = self.preload + self.rate * (self.depth - depth)
            return self.passage(tension, depth).push - spring_force

        return find_root(excess_push, 0.0, self.depth)

    def opening_tension(self) -> Numbers:
        """Find the incoming tension at which the comb leaves its stop. NaN if none lifts it."""
        if np.all(np.isinf(self.preload)):
            return np.nan

        # By logarithms, in which the push is nearly a straight line.
        def excess_push(log_tension: Numbers) -> Numbers:
            push = self.passage(np.exp(log_tension), self.depth).push
            return np.log(push + TINY) - np.log(self.preload + TINY)

        low, high = np.log(OPENING_RANGE_CN)
        lifts_at_once = excess_push(low) > 0
        tension = np.where(lifts_at_once, 0, np.exp(find_root(excess_push, low, high)))
        return np.where(self.depth > 0, tension, np.nan)
