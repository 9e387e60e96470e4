"""Rigid bodies: where a link stands, how it moves, and how a joint hands both to the next link.

A joint carries a *child* link on a *parent* link. Points and vectors are complex numbers in mm.
They are in the coordinates of the frame, unless they are called local to a link.
"""

from typing import NamedTuple

from numpy import ndarray

from kinematics.arrays import Numbers, minus, plus, times


def _is_plain_zero(value: Numbers) -> bool:
    return type(value) is not ndarray and value == 0


class Pose(NamedTuple):
    """Where a link stands: its point `local_anchor` is at `anchor`, and `x_axis` is a unit vector.

    The anchor is the joint that carries the link, so its position costs no arithmetic.
    """

    anchor: Numbers
    local_anchor: Numbers
    x_axis: Numbers

    def place(self, point: Numbers) -> Numbers:
        """Give the position of a point that is local to the link."""
        return plus(self.anchor, times(self.x_axis, minus(point, self.local_anchor)))


class AngularRates:
    """A link's angular `velocity` ω and `acceleration` α, as derivatives by shaft angle.

    Links that slide on each other share one of these, and so share the work for its factors.
    """

    def __init__(self, velocity: Numbers, acceleration: Numbers) -> None:
        self.velocity = velocity
        self.acceleration = acceleration
        self.is_zero = _is_plain_zero(velocity) and _is_plain_zero(acceleration)
        self._velocity_factor = None
        self._acceleration_factor = None

    @property
    def velocity_factor(self) -> Numbers:
        """The number iω. Times an arm, it gives the velocity of one end relative to the other."""
        if self._velocity_factor is None:
            self._velocity_factor = 1j * self.velocity
        return self._velocity_factor

    @property
    def acceleration_factor(self) -> Numbers:
        """The number iα − ω². Times an arm, it gives the relative acceleration of its ends."""
        if self._acceleration_factor is None:
            centripetal = self.velocity_factor * self.velocity_factor
            self._acceleration_factor = plus(1j * self.acceleration, centripetal)
        return self._acceleration_factor


class Rates(NamedTuple):
    """How a link moves: the velocity and acceleration of its point at `anchor`, and its turning."""

    anchor: Numbers
    velocity: Numbers
    acceleration: Numbers
    angular: AngularRates

    def velocity_at(self, position: Numbers) -> Numbers:
        """Give the velocity of the link's point that is at this position."""
        if position is self.anchor or self.angular.is_zero:
            return self.velocity
        return plus(self.velocity, self.angular.velocity_factor * minus(position, self.anchor))

    def acceleration_at(self, position: Numbers) -> Numbers:
        """Give the acceleration of the link's point that is at this position."""
        if position is self.anchor or self.angular.is_zero:
            return self.acceleration
        relative = self.angular.acceleration_factor * minus(position, self.anchor)
        return plus(self.acceleration, relative)

    def at(self, position: Numbers) -> tuple[Numbers, Numbers]:
        """Give the velocity and the acceleration of the link's point that is at this position."""
        if position is self.anchor or self.angular.is_zero:
            return self.velocity, self.acceleration
        arm = minus(position, self.anchor)
        velocity = plus(self.velocity, self.angular.velocity_factor * arm)
        acceleration = plus(self.acceleration, self.angular.acceleration_factor * arm)
        return velocity, acceleration


# The pose and the rates of the frame.
STILL_POSE = Pose(0j, 0j, 1 + 0j)
STILL_RATES = Rates(0j, 0j, 0j, AngularRates(0.0, 0.0))


class Mount(NamedTuple):
    """A joint's dimensions: its local position on the parent, and on the child.

    A slide also has the `direction` of travel, and the fixed `rotation` from parent to child.
    Both are unit vectors, local to the parent. A pin has None for both.
    """

    on_parent: Numbers
    on_child: Numbers
    direction: Numbers = None
    rotation: Numbers = None

    def carry(self, parent: Pose, coordinate: Numbers) -> Pose:
        """Give the child's pose. The coordinate is a slide's travel, or else the child's x axis."""
        if self.direction is None:
            return self.pinned(parent.place(self.on_parent), coordinate)
        anchor = parent.place(plus(self.on_parent, times(self.direction, coordinate)))
        return Pose(anchor, self.on_child, times(parent.x_axis, self.rotation))

    def pinned(self, pin: Numbers, x_axis: Numbers) -> Pose:
        """Give the child's pose from the position of the pin and the child's x axis."""
        return Pose(pin, self.on_child, x_axis)


class Axis(NamedTuple):
    """A joint as it stands: the child's anchor, and the direction of travel if it slides.

    The rate of a joint is that of its travel, or of the angle between its two links.
    """

    anchor: Numbers
    direction: Numbers = None

    def velocity_per_rate(self, position: Numbers) -> Numbers:
        """Give the velocity of a point beyond the joint, if only this joint moves, at rate 1."""
        if self.direction is None:
            return 1j * minus(position, self.anchor)
        return self.direction

    def carry(self, parent: Rates, joint_rate: Numbers) -> Rates:
        """Give the child's rates while the joint moves at a steady rate."""
        velocity, acceleration = parent.at(self.anchor)
        angular = parent.angular
        if self.direction is None:
            angular = AngularRates(plus(angular.velocity, joint_rate), angular.acceleration)
            return Rates(self.anchor, velocity, acceleration, angular)
        sliding = times(joint_rate, self.direction)
        if not angular.is_zero:
            acceleration = acceleration + 2.0 * angular.velocity_factor * sliding  # Coriolis
        return Rates(self.anchor, plus(velocity, sliding), acceleration, angular)

    def accelerate(self, link: Rates, joint_acceleration: Numbers) -> Rates:
        """Add the effect of the joint's own acceleration to the rates of any link beyond it."""
        anchor, velocity, acceleration, angular = link
        if self.direction is not None or anchor is not self.anchor:
            added = times(joint_acceleration, self.velocity_per_rate(anchor))
            acceleration = plus(acceleration, added)
        if self.direction is None:
            angular = AngularRates(angular.velocity, plus(angular.acceleration, joint_acceleration))
        return Rates(anchor, velocity, acceleration, angular)
