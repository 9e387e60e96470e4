"""A thread's way through the combs: slope, wrap, friction, and where the spring comb settles."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Numbers
from kinematics.machines.tensioner.roots import root
from kinematics.model.settings import Values

# The thread's load on a finger, in cN for each mm of its length, at which μ is as given.
REFERENCE_CN_MM = 10.0
TINY = 1e-300


class Finger(NamedTuple):
    wrap: Numbers  # radians
    tension: Numbers  # after the finger
    push: Numbers  # on the moving comb


class ThreadPassage(NamedTuple):
    tension: Numbers  # outgoing
    push: Numbers  # on the whole moving comb
    depth: Numbers


class Combs(NamedTuple):
    """Lengths are in mm and forces in cN. `radius` reaches the middle of the thread."""

    fingers: Numbers
    pitch: Numbers
    radius: Numbers
    friction: Numbers
    friction_index: Numbers
    bending: Numbers
    depth: Numbers
    preload: Numbers  # infinite for a fixed comb
    rate: Numbers

    @classmethod
    def of(cls, values: Values) -> Combs:
        return cls(
            values.fingers,
            values.pitch_mm,
            values.finger_mm + values.thread_mm / 2,
            values.friction,
            values.friction_index,
            values.bending_cn_mm2,
            values.depth_mm,
            values.spring_cn if values.comb == "spring" else np.inf,
            values.spring_cn_mm,
        )

    def slope(self, depth: Numbers) -> Numbers:
        """The angle of each span of thread to the line of the combs."""
        apart = 2 * self.radius - depth
        sine = np.minimum(2 * self.radius / np.sqrt(self.pitch**2 + apart**2), 1)
        return np.where(depth > 0, np.arcsin(sine) - np.arctan2(apart, self.pitch), 0)

    def wrap(self, tension: Numbers, turn: Numbers) -> Numbers:
        """A stiff thread does some of its turning in the air."""
        if not np.count_nonzero(self.bending):
            return turn
        # 2·acos(1 − x) is 4·asin(√(x/2)), which keeps its digits for a nearly limp thread.
        share = self.bending / np.maximum(4 * tension * self.radius**2, self.bending + TINY)
        return np.maximum(turn - 4 * np.arcsin(np.sqrt(share)), 0)

    def rubbed(self, tension: Numbers, wrap: Numbers) -> Numbers:
        """The tension after a wrap: dT/dθ = μ·T·(T/T₀)^(n − 1), integrated."""
        if not np.count_nonzero(self.friction_index - 1):
            return tension * np.exp(self.friction * wrap)
        # Written so that it passes smoothly into Euler's law as n nears 1.
        power = np.maximum(1 - self.friction_index, 1e-30)
        reference = REFERENCE_CN_MM * self.radius
        tension = np.maximum(tension, 1e-100)
        growth = power * self.friction * wrap * (reference / tension) ** power
        return tension * np.exp(np.log1p(growth) / power)

    def along(self, tension: Numbers, depth: Numbers) -> Iterator[Finger]:
        """Each finger in turn. One that a variant does not have leaves its thread alone."""
        slope = self.slope(depth)
        sine = np.sin(slope)
        for index in range(int(np.max(self.fingers))):
            spans = np.minimum(np.maximum(self.fingers - index, 0), 2 if index else 1)
            wrap = self.wrap(tension, slope * spans)
            before, tension = tension, self.rubbed(tension, wrap)
            yield Finger(wrap, tension, (before + tension) * (sine * spans / 2) if index % 2 else 0)

    def passage(self, tension: Numbers, depth: Numbers) -> ThreadPassage:
        push = 0.0
        for finger in self.along(tension, depth):
            push = push + finger.push
        return ThreadPassage(finger.tension, push, depth)

    def settled(self, tension: Numbers) -> ThreadPassage:
        """The passage with the moving comb at its stop, or where its spring balances the push."""
        at_stop = self.passage(tension, self.depth)
        shape = np.broadcast(at_stop.push, *self).shape
        lifted = np.broadcast_to(at_stop.push > self.preload, shape)
        if not lifted.any():
            return at_stop

        def chosen(value: Numbers) -> Numbers:
            return np.broadcast_to(value, lifted.shape)[lifted]

        combs = Combs(*(chosen(each) if np.ndim(each) else each for each in self))
        arriving = chosen(tension)

        def excess(depth: Numbers) -> Numbers:
            spring = combs.preload + combs.rate * (combs.depth - depth)
            return combs.passage(arriving, depth).push - spring

        depth = self.depth + np.zeros(lifted.shape)
        depth[lifted] = root(excess, 0.0, combs.depth)
        return self.passage(tension, depth)

    def opening_tension(self) -> Numbers:
        """The incoming tension at which the comb leaves its stop: NaN if none does it."""
        if np.all(np.isinf(self.preload)):
            return np.nan

        # By logarithms, in which the push is nearly a straight line.
        def excess(logarithm: Numbers) -> Numbers:
            push = self.passage(np.exp(logarithm), self.depth).push
            return np.log(push + TINY) - np.log(self.preload + TINY)

        low, high = np.log([1e-9, 1e9])
        found = np.where(excess(low) > 0, 0, np.exp(root(excess, low, high)))
        return np.where(self.depth > 0, found, np.nan)
