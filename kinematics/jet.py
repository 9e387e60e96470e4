"""A quantity with its exact first and second derivatives by shaft angle."""

from __future__ import annotations

import numpy as np

from kinematics.arrays import Numbers


class Jet:
    """Arithmetic on jets carries the derivatives along, so no rate is ever a difference.

    >>> x = Jet(3.0, 1.0)
    >>> tuple((x * x + 1).parts)
    (10.0, 6.0, 2.0)
    """

    __slots__ = ("first", "second", "value")
    __array_ufunc__ = None  # makes `array * jet` come here instead of looping over the array

    def __init__(self, value: Numbers, first: Numbers = 0.0, second: Numbers = 0.0) -> None:
        self.value = value
        self.first = first
        self.second = second

    @property
    def parts(self) -> tuple[Numbers, Numbers, Numbers]:
        return self.value, self.first, self.second

    @property
    def x(self) -> Jet:
        return Jet(self.value.real, self.first.real, self.second.real)

    @property
    def y(self) -> Jet:
        return Jet(self.value.imag, self.first.imag, self.second.imag)

    def __neg__(self) -> Jet:
        return Jet(-self.value, -self.first, -self.second)

    def __add__(self, other: Jet | Numbers) -> Jet:
        if isinstance(other, Jet):
            return Jet(
                self.value + other.value, self.first + other.first, self.second + other.second
            )
        return Jet(self.value + other, self.first, self.second)

    __radd__ = __add__

    def __sub__(self, other: Jet | Numbers) -> Jet:
        return self + -other

    def __rsub__(self, other: Numbers) -> Jet:
        return (-self).__add__(other)

    def __mul__(self, other: Jet | Numbers) -> Jet:
        if isinstance(other, Jet):
            return Jet(
                self.value * other.value,
                self.first * other.value + self.value * other.first,
                self.second * other.value
                + 2 * self.first * other.first
                + self.value * other.second,
            )
        return Jet(self.value * other, self.first * other, self.second * other)

    __rmul__ = __mul__

    def __truediv__(self, other: Jet | Numbers) -> Jet:
        return self * (other**-1 if isinstance(other, Jet) else 1 / other)

    def __pow__(self, power: float) -> Jet:
        return self.through(
            self.value**power,
            power * self.value ** (power - 1),
            power * (power - 1) * self.value ** (power - 2),
        )

    def __abs__(self) -> Jet:
        """The length of a vector."""
        return (self.x * self.x + self.y * self.y) ** 0.5

    def through(self, value: Numbers, slope: Numbers, bend: Numbers) -> Jet:
        """The chain rule: f(self), given f, f' and f'' at this value."""
        return Jet(value, slope * self.first, bend * self.first**2 + slope * self.second)


def where(condition: Numbers, chosen: Jet, otherwise: Jet) -> Jet:
    pairs = zip(chosen.parts, otherwise.parts, strict=True)
    return Jet(*(np.where(condition, one, other) for one, other in pairs))


def larger(first: Jet, second: Jet) -> Jet:
    return where(first.value >= second.value, first, second)


def smaller(first: Jet, second: Jet) -> Jet:
    return where(first.value <= second.value, first, second)
