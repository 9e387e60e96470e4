"""Motion laws: the shape of one move of a cam's follower.

A law is dimensionless. Its argument k is the share of the move's angle that has passed, from 0 to
1. It gives the share of the stroke, which rises from 0 to 1, and three derivatives of that by k.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial

from kinematics.arrays import Array, Numbers

# The lift, the velocity, the acceleration and the jerk.
Derivatives = tuple[Array, Array, Array, Array]


@dataclass(frozen=True)
class Law:
    """A motion law. Call it with k for its `Derivatives`. `knots` are where its formula changes.

    >>> lift, velocity, acceleration, jerk = LAWS["cubic"](np.array([0, 0.5, 1]))
    >>> lift.tolist(), velocity.tolist()
    ([0.0, 0.5, 1.0], [0.0, 1.5, 0.0])
    """

    label: str
    rise: Callable[[Array], Derivatives]
    knots: tuple[float, ...] = ()

    def __call__(self, k: Array) -> Derivatives:
        """Give the lift, the velocity, the acceleration and the jerk at k."""
        return self.rise(k)


def _polynomial(*coefficients: float) -> Callable[[Array], Derivatives]:
    """Make the rise of a polynomial, from its coefficients in rising powers of k."""
    polynomials = [Polynomial(coefficients).deriv(order) for order in range(4)]

    def rise(k: Array) -> Derivatives:
        lift, velocity, acceleration, jerk = (np.asarray(curve(k)) for curve in polynomials)
        return lift, velocity, acceleration, jerk

    return rise


def _harmonic(k: Array) -> Derivatives:
    half_sine = np.sin(np.pi * k) / 2
    half_cosine = np.cos(np.pi * k) / 2
    return 0.5 - half_cosine, np.pi * half_sine, np.pi**2 * half_cosine, -(np.pi**3) * half_sine


def _cycloidal(k: Array) -> Derivatives:
    frequency = 2 * np.pi
    sine = np.sin(frequency * k)
    cosine = np.cos(frequency * k)
    return k - sine / frequency, 1 - cosine, frequency * sine, frequency**2 * cosine


def _piecewise_sine(label: str, knots: Sequence[float], quarters: Sequence[int]) -> Law:
    """Make a law whose acceleration is one period of a sine, stretched piece by piece.

    At each of the `knots` the sine has run through so many `quarters` of its period. Between two
    knots with the same number, the acceleration is constant.
    """
    ends = np.array([0, *knots, 1])
    phases = np.array([0, *quarters, 4]) * np.pi / 2
    frequencies = np.diff(phases) / np.diff(ends)
    # At the start of each piece and at the end of the last, for a peak acceleration of 1.
    lifts = np.zeros(len(ends))
    velocities = np.zeros(len(ends))

    def integrate(piece: Array, elapsed: Array) -> Derivatives:
        phase = phases[piece]
        frequency = frequencies[piece]
        is_constant = frequency == 0
        divisor = np.where(is_constant, 1, frequency)
        sine = np.sin(phase + frequency * elapsed)
        cosine = np.cos(phase + frequency * elapsed)
        sine_velocity = (np.cos(phase) - cosine) / divisor
        sine_lift = (np.cos(phase) * elapsed - (sine - np.sin(phase)) / divisor) / divisor
        added_velocity = np.where(is_constant, sine * elapsed, sine_velocity)
        added_lift = np.where(is_constant, sine * elapsed * elapsed / 2, sine_lift)
        lift = lifts[piece] + velocities[piece] * elapsed + added_lift
        return lift, velocities[piece] + added_velocity, sine, frequency * cosine

    for piece, width in enumerate(np.diff(ends)):
        lifts[piece + 1], velocities[piece + 1], _, _ = integrate(np.array(piece), width)
    stroke = lifts[-1]

    def rise(k: Array) -> Derivatives:
        piece = np.searchsorted(knots, k, side="right")
        lift, velocity, acceleration, jerk = integrate(piece, k - ends[piece])
        return lift / stroke, velocity / stroke, acceleration / stroke, jerk / stroke

    return Law(label, rise, tuple(knots))


LAWS = {
    "cycloidal": Law("Cycloidal", _cycloidal),
    "harmonic": Law("Harmonic", _harmonic),
    "cubic": Law("Cubic", _polynomial(0, 0, 3, -2)),
    "poly345": Law("Polynomial 3-4-5", _polynomial(0, 0, 0, 10, -15, 6)),
    "poly4567": Law("Polynomial 4-5-6-7", _polynomial(0, 0, 0, 0, 35, -84, 70, -20)),
    "modified-sine": _piecewise_sine("Modified sine", (1 / 8, 7 / 8), (1, 3)),
    "modified-trapezoid": _piecewise_sine(
        "Modified trapezoid", (1 / 8, 3 / 8, 5 / 8, 7 / 8), (1, 1, 3, 3)
    ),
}
POLYDYNE = "polydyne"  # is not in `LAWS`, since it depends on the follower and the speed
LAW_LABELS = {name: law.label for name, law in LAWS.items()} | {POLYDYNE: "Polydyne"}

# What a polydyne's follower does: its first four derivatives vanish at both ends.
_FOLLOWER = Polynomial([0, 0, 0, 0, 0, 126, -420, 540, -315, 70])
_follower_lift = _polynomial(*_FOLLOWER.coef)
_follower_acceleration = _polynomial(*_FOLLOWER.deriv(2).coef)


def polydyne(periods: Numbers) -> Law:
    """Make the law that leaves an elastic follower at rest after a move of so many natural periods.

    The cam leads the follower by the stretch of the spring. In under half a period or so, that
    takes it beyond both ends of the stroke.
    """
    compliance = (2 * np.pi * periods) ** -2.0  # the stretch for an acceleration of 1

    def rise(k: Array) -> Derivatives:
        pairs = zip(_follower_lift(k), _follower_acceleration(k), strict=True)
        lift, velocity, acceleration, jerk = (
            follower + compliance * inertia for follower, inertia in pairs
        )
        return lift, velocity, acceleration, jerk

    return Law(LAW_LABELS[POLYDYNE], rise)
