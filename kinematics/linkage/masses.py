"""The masses of links, and the weight and inertia with which they load a linkage."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Numbers, cross
from kinematics.linkage.description import Link
from kinematics.linkage.forces import Wrench
from kinematics.linkage.motion import Motion

GRAVITY = 9.80665  # m/s², towards −y
STEEL = 7.85e-6  # kg/mm³


class Mass(NamedTuple):
    """`centre` is in the link's own frame, and the moment of inertia is about that centre."""

    link: str
    kg: Numbers
    centre: Numbers = 0j
    kg_m2: Numbers = 0.0

    def loads(self, motion: Motion, omega: Numbers) -> tuple[Wrench, Wrench]:
        """The weight, and d'Alembert's inertia with the shaft at a steady `omega` in rad/s."""
        place, rates = motion.pose(self.link).place(self.centre), motion.rates(self.link)
        weight = GRAVITY * self.kg
        force = rates.acceleration_at(place) * (-1e-3 * self.kg * omega**2)
        moment = cross(place, force)
        if np.count_nonzero(self.kg_m2):
            moment = moment - rates.turning.spin_rate * (1e3 * self.kg_m2 * omega**2)
        return Wrench(-1j * weight, -weight * place.real), Wrench(force, moment)


def steel_bar(link: Link, start: str, end: str, section_mm2: Numbers) -> Mass:
    """A slender, uniform bar between two of a link's points."""
    first, second = link.points[start], link.points[end]
    length = abs(second - first)
    kg = STEEL * section_mm2 * length
    return Mass(link.name, kg, (first + second) / 2, kg * length**2 / 12e6)


def steel_plate(link: Link, corners: Iterable[str], thickness_mm: Numbers) -> Mass:
    """A uniform triangle between three of a link's points."""
    a, b, c = (link.points[corner] + 0j for corner in corners)
    kg = STEEL * thickness_mm * abs(cross(b - a, c - a)) / 2
    sides = abs(b - a) ** 2 + abs(c - b) ** 2 + abs(a - c) ** 2
    return Mass(link.name, kg, (a + b + c) / 3, kg * sides / 36e6)


def lumped(masses: Iterable[Mass]) -> list[Mass]:
    """One mass for each link that has any, by the parallel axis theorem.

    >>> lumped([Mass("rod", 1.0, 0j), Mass("rod", 1.0, 200j), Mass("block", 0.0)])
    [Mass(link='rod', kg=2.0, centre=100j, kg_m2=0.02)]
    """
    by_link: dict[str, Mass] = {}
    for mass in masses:
        if not np.count_nonzero(mass.kg + mass.kg_m2):
            continue
        if known := by_link.get(mass.link):
            kg, apart = known.kg + mass.kg, mass.centre - known.centre
            share = mass.kg / (kg + (kg == 0))
            spread = known.kg * share * abs(apart) ** 2 / 1e6
            mass = Mass(
                mass.link, kg, known.centre + share * apart, known.kg_m2 + mass.kg_m2 + spread
            )
        by_link[mass.link] = mass
    return list(by_link.values())
