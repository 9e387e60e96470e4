"""A quantity with its exact first and second derivatives by shaft angle."""

from __future__ import annotations

import numpy as np

from kinematics.arrays import Numbers


class Jet:
    """A `value` with its `first` and `second` derivatives by shaft angle in radians.

    Arithmetic on jets carries the derivatives along (forward automatic differentiation), so no
    rate is ever a finite difference. At a steady shaft speed ω, the velocity is `first`·ω and the
    acceleration is `second`·ω². Each part is a plain number or broadcasts to (variants, angles),
    and is complex for a point.

    >>> x = Jet(3.0, 1.0)
    >>> (x * x + 1).parts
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
        """The value, the first derivative and the second."""
        return self.value, self.first, self.second

    @property
    def x(self) -> Jet:
        """The x coordinate of a point.

        >>> Jet(3 + 4j, 1j).x.parts
        (3.0, 0.0, 0.0)
        """
        return Jet(self.value.real, self.first.real, self.second.real)

    @property
    def y(self) -> Jet:
        """The y coordinate of a point."""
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
        """Apply a function f to this jet, by the chain rule.

        `value`, `slope` and `bend` are f, f′ and f″ at this jet's value. For the sine:

        >>> angle = Jet(0.0, 2.0)
        >>> sine, cosine = np.sin(angle.value), np.cos(angle.value)
        >>> float(angle.through(sine, cosine, -sine).first)
        2.0
        """
        return Jet(value, slope * self.first, bend * self.first**2 + slope * self.second)


def where(condition: Numbers, chosen: Jet, otherwise: Jet) -> Jet:
    """Take `chosen` where the condition holds, and `otherwise` elsewhere, as `np.where` does."""
    return Jet(
        np.where(condition, chosen.value, otherwise.value),
        np.where(condition, chosen.first, otherwise.first),
        np.where(condition, chosen.second, otherwise.second),
    )


def larger(first: Jet, second: Jet) -> Jet:
    """Take the jet of the larger value at each angle, with its derivatives.

    >>> larger(Jet(np.array([1.0, 3.0]), 5.0), Jet(2.0)).first.tolist()
    [0.0, 5.0]
    """
    return where(first.value >= second.value, first, second)


def smaller(first: Jet, second: Jet) -> Jet:
    """Take the jet of the smaller value at each angle, with its derivatives."""
    return where(first.value <= second.value, first, second)
