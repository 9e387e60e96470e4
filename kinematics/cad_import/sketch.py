"""The points and links that a drawing gives, and the steps that lines and plates have in common."""

import re
import string
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import combinations, count
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array
from kinematics.cad_import.dxf import MM_IN
from kinematics.errors import InputError, listed
from kinematics.model.settings import LARGEST_MM
from kinematics.units import shown

# As many as a machine file may have. Its schema lies above this folder, so a test holds them equal.
MAX_LINKS = 60
MAX_POINTS = 200

# Distances as shares of the sketch's size, chosen by trial.
NEAR = 2e-2  # points this near may have been meant as one, so the user is told
NAMING = 0.1  # a letter this near a point is its name
MIN_NOTED_GAP_MM = 0.005
MAX_DISTANCE_IN_SIZES = 10  # from the drawing's origin; a sketch further off is moved
MAX_NOTES_OF_A_KIND = 3

POINT_NAME = re.compile(r"[^\W\d_]\d{0,2}")  # a letter, and up to two digits
LINK_NAME = re.compile(r"[^\W\d_]\w{0,23}")  # one word


class Sketch(NamedTuple):
    """The points and links that a drawing gives."""

    points: dict[str, complex]  # in mm
    links: dict[str, list[str]]  # with the frame first
    unit: str  # in which the drawing was taken
    notes: list[str]  # all that was assumed, joined or left out

    @property
    def lengths(self) -> dict[str, float]:
        """The distances that are known exactly, as in [lengths]. Lines are only a sketch."""
        return {}


def free_point_names(taken: Collection[str]) -> Iterator[str]:
    """Give names for new points: the letters that are not taken, and then those with numbers.

    >>> next(free_point_names(["a", "B"])), next(free_point_names(string.ascii_uppercase))
    ('C', 'A1')
    """
    used = {name.casefold() for name in taken}
    # I and O look like digits, and X and Y would read as directions in a setting's name.
    letters = [letter for letter in string.ascii_uppercase if letter not in "IOXY"]
    names = (f"{letter}{number or ''}" for number in count() for letter in letters)
    return (name for name in names if name.casefold() not in used)


def name_pins(
    pins: list[complex], texts: list[tuple[complex, str]], max_distance: float
) -> dict[complex, str]:
    """Name each pin by a letter beside it, the nearest first. The others get free letters."""
    letters = [(place, text) for place, text in texts if POINT_NAME.fullmatch(text)][:MAX_POINTS]
    candidates = [(abs(place - pin), pin, text) for place, text in letters for pin in pins]
    candidates.sort(key=lambda candidate: candidate[0])
    names: dict[complex, str] = {}
    used = set()
    for distance, pin, text in candidates:
        if distance <= max_distance and pin not in names and text.casefold() not in used:
            names[pin] = text
            used.add(text.casefold())
    free_names = free_point_names(used)
    return {pin: names.get(pin) or next(free_names) for pin in pins}


def choose_unit(declared: str, chosen: str, extent: complex, subject: str) -> tuple[str, str]:
    """Give the unit in which to read a `subject` of this width and height, and a note on it."""
    unit = chosen or declared or "mm"
    reason = ""
    if not chosen and not declared:
        reason = "The file names no unit, so it was read in mm. "
    elif not chosen and abs(extent) <= LARGEST_MM < abs(extent) * MM_IN[unit]:
        reason = f"The file's unit, {unit}, would make it huge, so it was read in mm. "
        unit = "mm"
    elif unit != "mm":
        reason = f"One unit of the drawing is one {unit}. "
    dimensions = f"{shown(extent.real * MM_IN[unit])} × {shown(extent.imag * MM_IN[unit])} mm"
    if abs(extent) * MM_IN[unit] > LARGEST_MM:
        raise InputError(
            f"Read in {unit}, the {subject} is {dimensions}, and a machine may span "
            f"{LARGEST_MM:,.0f} mm. Choose the right unit, or only the layers of the mechanism."
        )
    return unit, f"{reason}The {subject} is {dimensions}: check that."


def extent_of(places: Sequence[complex] | Array) -> complex:
    """Give the width and height that places span."""
    array = np.array(places)
    return complex(np.ptp(array.real), np.ptp(array.imag))


def check_counts(link_count: int, point_count: int, advice: str) -> None:
    """Refuse more links or points than a machine may have."""
    if link_count > MAX_LINKS or point_count > MAX_POINTS:
        raise InputError(
            f"The sketch has {link_count} links and {point_count} points, and a machine may have "
            f"{MAX_LINKS} and {MAX_POINTS}. {advice}"
        )


def near_origin_in_mm(
    points: dict[str, complex], mm_per_unit: float, notes: list[str]
) -> dict[str, complex]:
    """Give the points in mm. If they lie far off they are moved, and the notes say so."""
    size = abs(extent_of(list(points.values())))
    furthest = max(map(abs, points.values()))
    origin = 0j
    if furthest > min(MAX_DISTANCE_IN_SIZES * size, LARGEST_MM / mm_per_unit):
        first, origin = next(iter(points.items()))
        notes.append(f"It lay far from the drawing's origin, so {first} is now at 0, 0.")
    return {name: (place - origin) * mm_per_unit for name, place in points.items()}


def near_misses(
    points: dict[str, complex], links: dict[str, list[str]], max_gap: float, mm_per_unit: float
) -> list[str]:
    """Give notes on points of different links so near that they may be meant as one pin."""
    notes = []
    for a, b in combinations(points, 2):
        gap = abs(points[a] - points[b])
        if gap <= max_gap and not any(a in held and b in held for held in links.values()):
            apart = shown(gap * mm_per_unit, "mm")
            notes.append(f"{a} and {b} are {apart} apart. To pin them, drag one onto the other.")
    return notes[:MAX_NOTES_OF_A_KIND]


def left_out_notes(left_out: Counter[str]) -> list[str]:
    """Give the note on how many of each kind were left out, if any were."""
    counts = [f"{kind} ({number})" for kind, number in left_out.items() if number > 0]
    return [f"Left out: {listed(counts)}."] if counts else []
