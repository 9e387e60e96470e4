"""Motion laws a(k), which rise from 0 to 1 as k does, with their first three derivatives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial

from kinematics.arrays import Array, Numbers

Derivatives = tuple[Array, Array, Array, Array]


@dataclass(frozen=True)
class Law:
    """Calling a law gives a, b = a′, c = a″ and the jerk. `knots` are where its formula changes."""

    label: str
    rise: Callable[[Array], Derivatives]
    knots: tuple[float, ...] = ()

    def __call__(self, k: Array) -> Derivatives:
        return self.rise(k)


def _polynomial(*coefficients: float) -> Callable[[Array], Derivatives]:
    a, b, c, jerk = (Polynomial(coefficients).deriv(order) for order in range(4))
    return lambda k: (np.asarray(a(k)), np.asarray(b(k)), np.asarray(c(k)), np.asarray(jerk(k)))


def _harmonic(k: Array) -> Derivatives:
    sine, cosine = np.sin(np.pi * k) / 2, np.cos(np.pi * k) / 2
    return 0.5 - cosine, np.pi * sine, np.pi**2 * cosine, -(np.pi**3) * sine


def _cycloidal(k: Array) -> Derivatives:
    rate = 2 * np.pi
    sine, cosine = np.sin(rate * k), np.cos(rate * k)
    return k - sine / rate, 1 - cosine, rate * sine, rate**2 * cosine


def _sine_pieces(label: str, knots: Sequence[float], quarters: Sequence[int]) -> Law:
    """A law whose acceleration is a sine, at these quarters of its period at each knot."""
    ends = np.array([0, *knots, 1])
    phases = np.array([0, *quarters, 4]) * np.pi / 2
    rates = np.diff(phases) / np.diff(ends)

    def integrate(piece: Array, t: Array, a: Array, b: Array) -> Derivatives:
        start, rate = phases[piece], rates[piece]
        level = rate == 0
        divisor = np.where(level, 1, rate)
        sine, cosine = np.sin(start + rate * t), np.cos(start + rate * t)
        gained = np.where(level, sine * t, (np.cos(start) - cosine) / divisor)
        moved = (np.cos(start) * t - (sine - np.sin(start)) / divisor) / divisor
        return a + b * t + np.where(level, sine * t * t / 2, moved), b + gained, sine, rate * cosine

    a_at, b_at = np.zeros((2, len(ends)))
    for piece, width in enumerate(np.diff(ends)):
        reached = integrate(np.array(piece), width, a_at[piece], b_at[piece])
        a_at[piece + 1], b_at[piece + 1] = reached[:2]

    def rise(k: Array) -> Derivatives:
        piece = np.searchsorted(knots, k, side="right")
        a, b, c, jerk = integrate(piece, k - ends[piece], a_at[piece], b_at[piece])
        return a / a_at[-1], b / a_at[-1], c / a_at[-1], jerk / a_at[-1]

    return Law(label, rise, tuple(knots))


LAWS = {
    "cycloidal": Law("Cycloidal", _cycloidal),
    "harmonic": Law("Harmonic", _harmonic),
    "cubic": Law("Cubic", _polynomial(0, 0, 3, -2)),
    "poly345": Law("Polynomial 3-4-5", _polynomial(0, 0, 0, 10, -15, 6)),
    "poly4567": Law("Polynomial 4-5-6-7", _polynomial(0, 0, 0, 0, 35, -84, 70, -20)),
    "modified-sine": _sine_pieces("Modified sine", (1 / 8, 7 / 8), (1, 3)),
    "modified-trapezoid": _sine_pieces(
        "Modified trapezoid", (1 / 8, 3 / 8, 5 / 8, 7 / 8), (1, 1, 3, 3)
    ),
}
POLYDYNE = "polydyne"
LAW_LABELS = {name: law.label for name, law in LAWS.items()} | {POLYDYNE: "Polydyne"}

# What a polydyne's follower does: its first four derivatives vanish at both ends.
_FOLLOWED = Polynomial([0, 0, 0, 0, 0, 126, -420, 540, -315, 70])
_followed, _its_bend = _polynomial(*_FOLLOWED.coef), _polynomial(*_FOLLOWED.deriv(2).coef)


def polydyne(periods: Numbers) -> Law:
    """The cam that leaves an elastic follower at rest after a move of so many natural periods.

    It leads the follower by the stretch of the spring. In under half a period or so, that takes
    it beyond both ends of the stroke.
    """
    give = (2 * np.pi * periods) ** -2.0

    def rise(k: Array) -> Derivatives:
        a, b, c, jerk = (
            y + give * bend for y, bend in zip(_followed(k), _its_bend(k), strict=True)
        )
        return a, b, c, jerk

    return Law(LAW_LABELS[POLYDYNE], rise)
