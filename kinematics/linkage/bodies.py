"""Where a link stands, how it moves, and how a joint hands both on to the next link."""

from typing import NamedTuple

from numpy import ndarray

from kinematics.arrays import Numbers, minus, plus, times


def _is(value: Numbers, number: float) -> bool:
    return type(value) is not ndarray and value == number


class Pose(NamedTuple):
    """The link's point `local` stands at `anchor`, and its x axis points along `turn`."""

    anchor: Numbers
    local: Numbers
    turn: Numbers

    def place(self, point: Numbers) -> Numbers:
        return plus(self.anchor, times(self.turn, minus(point, self.local)))


class Turning:
    """The first two derivatives of an angle. Links that slide on each other share one."""

    def __init__(self, spin: Numbers, spin_rate: Numbers) -> None:
        self.spin, self.spin_rate = spin, spin_rate
        self.none = _is(spin, 0) and _is(spin_rate, 0)
        self._whirl = self._swing = None

    @property
    def whirl(self) -> Numbers:
        """Times an arm, this gives the velocity of its end."""
        if self._whirl is None:
            self._whirl = 1j * self.spin
        return self._whirl

    @property
    def swing(self) -> Numbers:
        """Times an arm, this gives the acceleration of its end."""
        if self._swing is None:
            self._swing = plus(1j * self.spin_rate, self.whirl * self.whirl)
        return self._swing


class Rates(NamedTuple):
    """The velocity and acceleration of the link at `anchor`, and how it turns."""

    anchor: Numbers
    velocity: Numbers
    acceleration: Numbers
    turning: Turning

    def velocity_at(self, place: Numbers) -> Numbers:
        if place is self.anchor or self.turning.none:
            return self.velocity
        return plus(self.velocity, self.turning.whirl * minus(place, self.anchor))

    def acceleration_at(self, place: Numbers) -> Numbers:
        if place is self.anchor or self.turning.none:
            return self.acceleration
        return plus(self.acceleration, self.turning.swing * minus(place, self.anchor))

    def at(self, place: Numbers) -> tuple[Numbers, Numbers]:
        """Both at once."""
        if place is self.anchor or self.turning.none:
            return self.velocity, self.acceleration
        arm, turning = minus(place, self.anchor), self.turning
        return plus(self.velocity, turning.whirl * arm), plus(
            self.acceleration, turning.swing * arm
        )


STILL_POSE = Pose(0j, 0j, 1 + 0j)
STILL_RATES = Rates(0j, 0j, 0j, Turning(0.0, 0.0))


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
        anchor = parent.place(plus(self.on_parent, times(self.direction, coordinate)))
        return Pose(anchor, self.on_child, times(parent.turn, self.twist))

    def pinned(self, pin: Numbers, turn: Numbers) -> Pose:
        return Pose(pin, self.on_child, turn)


class Axis(NamedTuple):
    """A joint as it stands: the child's anchor, and the direction of travel if it slides."""

    anchor: Numbers
    direction: Numbers = None

    def effect(self, place: Numbers) -> Numbers:
        """How a point beyond the joint moves for one unit of the joint's coordinate."""
        return 1j * minus(place, self.anchor) if self.direction is None else self.direction

    def carry(self, parent: Rates, first: Numbers) -> Rates:
        """The child's rates while the coordinate changes steadily."""
        (velocity, acceleration), turning = parent.at(self.anchor), parent.turning
        if self.direction is None:
            spin = plus(turning.spin, first)
            return Rates(self.anchor, velocity, acceleration, Turning(spin, turning.spin_rate))
        sliding = times(first, self.direction)
        if not turning.none:
            acceleration = acceleration + 2.0 * turning.whirl * sliding  # Coriolis
        return Rates(self.anchor, plus(velocity, sliding), acceleration, turning)

    def speed_up(self, link: Rates, second: Numbers) -> Rates:
        """Adds the coordinate's second derivative to the rates of any link beyond the joint."""
        anchor, velocity, acceleration, turning = link
        if self.direction is not None or anchor is not self.anchor:
            acceleration = plus(acceleration, times(second, self.effect(anchor)))
        if self.direction is None:
            turning = Turning(turning.spin, plus(turning.spin_rate, second))
        return Rates(anchor, velocity, acceleration, turning)
