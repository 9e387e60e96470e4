"""Puts a point where the user drags or types it, and sets the distance or direction of a pivot.

A measured length is never given up unasked: it holds the point. Distances that nobody has measured
give way to a point that is placed.
"""

import cmath
import math
from copy import deepcopy
from typing import NamedTuple

from kinematics.arrays import DEGREE
from kinematics.editor.content import (
    Content,
    distance,
    driven_arms,
    ends_of,
    measured_mm,
    offered_lengths,
    places,
)
from kinematics.editor.edits import coordinates
from kinematics.editor.inherited import SAME_MM, is_template_length
from kinematics.editor.pose import rearrange, settle, unmet_lengths
from kinematics.errors import listed
from kinematics.linkage import FRAME
from kinematics.units import exact

MAX_TRIALS = 5  # in which a point is led to its place
TYPED_MM = 1e-4  # a point this near to typed coordinates shows them in its table
SHOWN_DECIMALS = 2  # of a coordinate in a remark


class PlacedPoint(NamedTuple):
    """What came of placing a point."""

    remark: str
    is_held: bool = False  # measured lengths have kept it from its place


def place_point(
    content: Content,
    point: str,
    place: complex,
    template: str,
    freed: bool = False,
    near_enough_mm: float = TYPED_MM,
) -> PlacedPoint:
    """Bring a point as near to a place as its measured lengths allow, or drop them if `freed`.

    The lengths that a `template` gave are nobody's measurements, so they always give way.
    """
    before = deepcopy(content)
    remarks = _release(content, point, template, freed)
    holding = _lengths_at(content, point)
    if holding:
        _move_within_lengths(content, point, place, holding)
    else:
        _lead_to(content, point, place, near_enough_mm)
    reached = places(content)[point]
    is_held = bool(holding) and abs(reached - place) > near_enough_mm
    if is_held:
        remarks.append(
            f"{point} is held by the measured {listed(holding)}, so it stands at "
            f"{_in_words(reached)}."
        )
    own_keys = [key for key in offered_lengths(content) if point in ends_of(content, key)]
    remarks.append(remark_on_stretched(before, content, *own_keys))
    return PlacedPoint(" ".join(filter(None, remarks)), is_held)


def place_by_coordinate(
    content: Content, point: str, place: complex, axis: str, template: str
) -> PlacedPoint:
    """Place a point whose coordinate on the `axis` "x" or "y" was typed.

    If it swings on one measured length, the other coordinate changes to keep that length.
    """
    remarks = _release(content, point, template, freed=False)
    radius = _radius_of(content, point)
    if radius:
        on_circle = _on_circle(content, point, radius, place, axis)
        if abs(on_circle - place) > SAME_MM:
            remarks.append(
                f"To keep the measured {radius}, {point} went to {_in_words(on_circle)}."
            )
            place = on_circle
    placement = place_point(content, point, place, template)
    return placement._replace(remark=" ".join(filter(None, [*remarks, placement.remark])))


def _in_words(place: complex) -> str:
    x, y = (exact(round(coordinate, SHOWN_DECIMALS)) for coordinate in (place.real, place.imag))
    return f"x {x}, y {y}"


def _lengths_at(content: Content, point: str) -> list[str]:
    """The measured lengths that hold a point. Only those of the frame hold a fixed one."""
    fixed = set(content["links"][FRAME])
    keys = [key for key in content["lengths"] if point in ends_of(content, key)]
    if point in fixed:
        return [key for key in keys if fixed.issuperset(ends_of(content, key))]
    return keys


def _release(content: Content, point: str, template: str, freed: bool) -> list[str]:
    holding = _lengths_at(content, point)
    dropped = [key for key in holding if freed or is_template_length(content, key, template)]
    for key in dropped:
        del content["lengths"][key]
    if not dropped:
        return []
    whose = "The measured" if freed else "The template's"
    verb = "follows" if len(dropped) == 1 else "follow"
    return [f"{whose} {listed(dropped)} could not be kept, and now {verb} the drawing."]


def _radius_of(content: Content, point: str) -> str:
    """The measured length on which a point swings: its only one, or that of its driven link."""
    holding = _lengths_at(content, point)
    arms = [set(arm) for arm in driven_arms(content).values() if arm[1] == point]
    if arms:
        holding = [key for key in holding if set(ends_of(content, key)) in arms]
    elif any(guide.get("point") == point for guide in content["slides"]):
        return ""  # its guide would go with it
    return holding[0] if len(holding) == 1 and holding[0] not in unmet_lengths(content) else ""


def _centre_of(content: Content, point: str, length_key: str) -> complex:
    """The other end of a length, round which the point could swing."""
    first, second = ends_of(content, length_key)
    return places(content)[second if first == point else first]


def _on_circle(content: Content, point: str, key: str, place: complex, axis: str) -> complex:
    """The nearest place with the typed coordinate at which a length is met, or else `place`."""
    centre = _centre_of(content, point, key)
    along = 1 if axis == "x" else 1j
    across = 1j if axis == "x" else 1
    typed = ((place - centre) / along).real
    other = ((place - centre) / across).real
    rest_squared = (measured_mm(content, key) or 0) ** 2 - typed**2
    if rest_squared < 0:
        return place
    return centre + typed * along + math.copysign(math.sqrt(rest_squared), other + 0.0) * across


def _lead_to(
    content: Content,
    point: str,
    place: complex,
    near_enough_mm: float,
) -> None:
    """Move a point that no length holds. Lengths elsewhere may turn its link, so this is tried."""
    start = deepcopy(content)
    drawn = place
    for _ in range(MAX_TRIALS):
        content |= deepcopy(start)
        content["points"][point] = coordinates(drawn)
        settle(content)
        miss = place - places(content)[point]
        if abs(miss) <= near_enough_mm:
            return
        drawn += miss


def _move_within_lengths(content: Content, point: str, place: complex, holding: list[str]) -> None:
    """A moving point goes to the nearest assembly, and a fixed one swings round its neighbour."""
    if point not in content["links"][FRAME]:
        content["points"][point] = coordinates(place)
    elif len(holding) == 1:
        centre = _centre_of(content, point, holding[0])
        radius = measured_mm(content, holding[0]) or 0
        content["points"][point] = coordinates(
            centre + cmath.rect(radius, cmath.phase(place - centre))
        )
    settle(content)


def direction_deg(content: Content, first: str, second: str) -> float:
    """Give the direction from one point to another, anticlockwise from the right."""
    drawn = places(content)
    return cmath.phase(drawn[second] - drawn[first]) / DEGREE


def aimed_ends(content: Content, length_key: str) -> tuple[str, ...]:
    """Give the pivot and the other end of a distance whose direction no length can change.

    That is one between two fixed points, or the arm of a driven link. For any other it is empty.
    """
    ends = ends_of(content, length_key)
    if ends and set(ends) <= set(content["links"][FRAME]):
        return ends
    return next((arm for arm in driven_arms(content).values() if set(arm) == set(ends)), ())


def set_from_pivot(
    content: Content, pivot: str, point: str, length_mm: float | None, angle_deg: float | None
) -> str:
    """Set the distance or the direction of a fixed point or a driven arm from a pivot.

    The other links follow, and keep their lengths if they can be joined so.
    """
    drawn = places(content)
    centre = drawn[pivot]
    present_deg = direction_deg(content, pivot, point)
    wanted_deg = present_deg if angle_deg is None else angle_deg
    radius = length_mm or distance(content, pivot, point)
    place = complex(*coordinates(centre + cmath.rect(radius, wanted_deg * DEGREE)))
    driven = [link for link, arm in driven_arms(content).items() if arm == (pivot, point)]
    if point in content["links"][FRAME]:
        if not rearrange(content, pivots={point: place}):
            content["points"][point] = coordinates(place)
    elif not rearrange(content, turned_deg={driven[0]: wanted_deg - present_deg}):
        turn = cmath.rect(1, (wanted_deg - present_deg) * DEGREE)
        for name in content["links"][driven[0]]:
            if name in drawn:
                content["points"][name] = coordinates(centre + (drawn[name] - centre) * turn)
    return f"{point} now stands at {_in_words(places(content)[point])}."


def remark_on_stretched(before: Content, content: Content, *named_keys: str) -> str:
    """Say which distances have changed beside the named ones. It is empty if there are none."""
    keys = [key for key in offered_lengths(content) if key not in named_keys]
    stretched = [key for key in keys if _is_stretched(before, content, key)]
    return f"That also changed {listed(stretched)}, which nobody has measured." if stretched else ""


def _is_stretched(before: Content, content: Content, key: str) -> bool:
    ends = ends_of(content, key)
    if not ends or key in content["lengths"]:
        return False
    return abs(distance(content, *ends) - distance(before, *ends)) > TYPED_MM
