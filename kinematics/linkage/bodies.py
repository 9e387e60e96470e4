"""Where a link stands, how it moves, and how a joint hands both on to the next link."""

from typing import NamedTuple

from kinematics.arrays import Numbers


def _is(value: Numbers, number: float) -> bool:
    """Plain zeros and ones are common, and each one spotted saves a pass over an array."""
    return isinstance(value, float | complex) and value == number


class Pose(NamedTuple):
    """The link's point `local` stands at `anchor`, and its x axis points along `turn`."""

    anchor: Numbers
    local: Numbers
    turn: Numbers

    def place(self, point: Numbers) -> Numbers:
        arm = point - self.local
        return self.anchor if _is(arm, 0) else self.anchor + self.turn * arm


class Rates(NamedTuple):
    """The velocity and acceleration of the link at `anchor`, and those of its angle."""

    anchor: Numbers
    velocity: Numbers
    acceleration: Numbers
    spin: Numbers
    spin_rate: Numbers

    def _same_at(self, place: Numbers) -> bool:
        return place is self.anchor or (_is(self.spin, 0) and _is(self.spin_rate, 0))

    def velocity_at(self, place: Numbers) -> Numbers:
        if self._same_at(place):
            return self.velocity
        return self.velocity + (1j * self.spin) * (place - self.anchor)

    def acceleration_at(self, place: Numbers) -> Numbers:
        if self._same_at(place):
            return self.acceleration
        swing = 1j * self.spin_rate - self.spin * self.spin
        return self.acceleration + swing * (place - self.anchor)


STILL_POSE = Pose(0j, 0j, 1 + 0j)
STILL_RATES = Rates(0j, 0j, 0j, 0.0, 0.0)


class Mount(NamedTuple):
    """A joint's dimensions: where it sits in the parent's frame and in the child's.

    A slide also has the `direction` of travel, and the fixed `twist` from parent to child, both
    in the parent's frame.
    """

    on_parent: Numbers
    on_child: Numbers
    direction: Numbers = None
    twist: Numbers = None

    def carry(self, parent: Pose, coordinate: Numbers) -> Pose:
        """The child's pose. The coordinate is a travel, or for a pin the child's direction."""
        if self.direction is None:
            return self.pinned(parent.place(self.on_parent), coordinate)
        anchor = parent.place(self.on_parent + self.direction * coordinate)
        return Pose(anchor, self.on_child, parent.turn * self.twist)

    def pinned(self, pin: Numbers, turn: Numbers) -> Pose:
        return Pose(pin, self.on_child, turn)


class Axis(NamedTuple):
    """A joint as it stands: the child's anchor, and the direction of travel if it slides."""

    anchor: Numbers
    direction: Numbers = None

    def effect(self, place: Numbers) -> Numbers:
        """How a point beyond the joint moves for one unit of the joint's coordinate."""
        return 1j * (place - self.anchor) if self.direction is None else self.direction

    def carry(self, parent: Rates, first: Numbers) -> Rates:
        """The child's rates while the coordinate changes steadily."""
        velocity = parent.velocity_at(self.anchor)
        acceleration = parent.acceleration_at(self.anchor)
        if self.direction is None:
            spin = first if _is(parent.spin, 0) else parent.spin + first
            return Rates(self.anchor, velocity, acceleration, spin, parent.spin_rate)
        sliding = first * self.direction
        if not _is(parent.spin, 0):
            acceleration = acceleration + (2j * parent.spin) * sliding  # Coriolis
        return Rates(self.anchor, velocity + sliding, acceleration, parent.spin, parent.spin_rate)

    def speed_up(self, link: Rates, second: Numbers) -> Rates:
        """Adds the coordinate's second derivative to the rates of any link beyond the joint."""
        anchor, velocity, acceleration, spin, spin_rate = link
        if self.direction is not None or anchor is not self.anchor:
            acceleration = acceleration + second * self.effect(anchor)
        if self.direction is None:
            spin_rate = spin_rate + second
        return Rates(anchor, velocity, acceleration, spin, spin_rate)
