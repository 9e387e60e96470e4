"""The masses of links, and the weight and inertia with which they load a linkage."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Numbers, cross
from kinematics.linkage.description import Link
from kinematics.linkage.forces import Wrench
from kinematics.linkage.motion import Motion

GRAVITY = 9.80665  # m/s², towards −y
STEEL_DENSITY = 7.85e-6  # kg/mm³
M_PER_MM = 1e-3
MM_PER_M = 1e3
MM2_PER_M2 = 1e6


class Mass(NamedTuple):
    """A mass on a link. Its `centre` is local to the link, in mm.

    `kg_m2` is the moment of inertia about that centre.
    """

    link: str
    kg: Numbers
    centre: Numbers = 0j
    kg_m2: Numbers = 0.0

    def loads(self, motion: Motion, omega: Numbers) -> tuple[Wrench, Wrench]:
        """Give the weight, and d'Alembert's inertia with the shaft at a steady `omega` in rad/s."""
        position = motion.pose(self.link).place(self.centre)
        rates = motion.rates(self.link)
        weight = GRAVITY * self.kg
        force = rates.acceleration_at(position) * (-M_PER_MM * self.kg * omega**2)
        moment = cross(position, force)
        if np.count_nonzero(self.kg_m2):
            moment = moment - rates.angular.acceleration * (MM_PER_M * self.kg_m2 * omega**2)
        return Wrench(-1j * weight, -weight * position.real), Wrench(force, moment)


def steel_bar(link: Link, start: str, end: str, section_mm2: Numbers) -> Mass:
    """Give the mass of a slender, uniform steel bar between two of a link's points."""
    first = link.points[start]
    second = link.points[end]
    length = abs(second - first)
    kg = STEEL_DENSITY * section_mm2 * length
    return Mass(link.name, kg, (first + second) / 2, kg * length**2 / (12 * MM2_PER_M2))


def steel_plate(link: Link, corners: Iterable[str], thickness_mm: Numbers) -> Mass:
    """Give the mass of a uniform steel triangle between three of a link's points."""
    first, second, third = (link.points[corner] + 0j for corner in corners)
    kg = STEEL_DENSITY * thickness_mm * abs(cross(second - first, third - first)) / 2
    squared_sides = abs(second - first) ** 2 + abs(third - second) ** 2 + abs(first - third) ** 2
    centre = (first + second + third) / 3
    return Mass(link.name, kg, centre, kg * squared_sides / (36 * MM2_PER_M2))


def lumped(masses: Iterable[Mass]) -> list[Mass]:
    """Combine masses into one for each link that has any.

    >>> lumped([Mass("rod", 1.0, 0j), Mass("rod", 1.0, 200j), Mass("block", 0.0)])
    [Mass(link='rod', kg=2.0, centre=100j, kg_m2=0.02)]
    """
    by_link: dict[str, Mass] = {}
    for mass in masses:
        if not np.count_nonzero(mass.kg + mass.kg_m2):
            continue
        if mass.link in by_link:
            by_link[mass.link] = _combine(by_link[mass.link], mass)
        else:
            by_link[mass.link] = mass
    return list(by_link.values())


def _combine(first: Mass, second: Mass) -> Mass:
    """Make one mass of two on the same link, by the parallel axis theorem."""
    kg = first.kg + second.kg
    divisor = kg + (kg == 0)  # 1 for a variant that has no mass
    second_share = second.kg / divisor
    offset = second.centre - first.centre
    centre = first.centre + second_share * offset
    offset_inertia = first.kg * second_share * abs(offset) ** 2 / MM2_PER_M2
    return Mass(first.link, kg, centre, first.kg_m2 + second.kg_m2 + offset_inertia)
