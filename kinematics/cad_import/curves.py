"""The corners and the course of each kind of DXF entity. Places are ezdxf's vectors."""

import cmath
import math
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

ARC_STEP = math.radians(10)  # a chord then departs from its arc by 0.4 % of the radius
MIN_BULGE = 1e-6  # a side with less is straight
STEPS_A_KNOT_SPAN = 8
MAX_SPLINE_STEPS = 400
STRAIGHT = 1e-4  # a spline is a line if it departs from its chord by this share of that, or less
# Bits in the flags of a polyline, and of its vertices.
SPLINE_FIT = 4
FITTED_VERTEX = 1
CONTROL_VERTEX = 16


class Course(NamedTuple):
    """Where an entity runs. A closed one ends where it began."""

    corners: list[Any]  # where it may have pins: the corners of a polyline, or else its ends
    path: list[Any]  # points on it, close enough together to follow its curves
    is_curved: bool = False


def course_of(entity: Any) -> Course | None:
    """Give the course of a line or a curve, or None for any other entity."""
    kind = entity.dxftype()
    if kind == "LINE":
        ends = [entity.dxf.start, entity.dxf.end]
        return Course(ends, ends)
    if kind == "LWPOLYLINE":
        return _light_polyline(entity)
    if kind == "POLYLINE" and (entity.is_2d_polyline or entity.is_3d_polyline):
        return _polyline(entity)
    if kind == "CIRCLE":
        return _curve(list(entity.vertices(np.degrees(_angles(0, math.tau)))))
    if kind == "ARC":
        start, end = np.radians([entity.dxf.start_angle, entity.dxf.end_angle])
        return _curve(list(entity.vertices(np.degrees(_angles(start, end)))))
    if kind == "ELLIPSE":
        return _curve(list(entity.vertices(_angles(entity.dxf.start_param, entity.dxf.end_param))))
    if kind == "SPLINE":
        return _spline(entity)
    return None


def _curve(path: list[Any]) -> Course:
    return Course([path[0], path[-1]], path, is_curved=True)


def _steps_over(sweep: float) -> int:
    return max(2, math.ceil(abs(sweep) / ARC_STEP))


def _angles(start: float, end: float) -> list[float]:
    """Angles in radians, anticlockwise from one to the other. Equal ones mean a full turn."""
    sweep = (end - start) % math.tau
    if sweep < MIN_BULGE:
        sweep = math.tau
    return list(np.linspace(start, start + sweep, _steps_over(sweep) + 1))


def _light_polyline(entity: Any) -> Course | None:
    bulges = [bulge for (bulge,) in entity.get_points("b")]
    return _with_bulges(entity, list(entity.vertices_in_wcs()), bulges)


def _polyline(entity: Any) -> Course | None:
    """The control vertices of a smoothed polyline lie off it, and its fitted ones are no pins."""
    placed = zip(entity.vertices, entity.points_in_wcs(), strict=True)
    on_it = [(vertex.dxf, at) for vertex, at in placed if not vertex.dxf.flags & CONTROL_VERTEX]
    course = _with_bulges(entity, [at for _, at in on_it], [vertex.bulge for vertex, _ in on_it])
    is_smoothed = entity.dxf.flags & SPLINE_FIT or any(
        vertex.flags & FITTED_VERTEX for vertex, _ in on_it
    )
    return _curve(course.path) if course and is_smoothed else course


def _with_bulges(entity: Any, corners: list[Any], bulges: list[float]) -> Course | None:
    """The course of a polyline. Each bulge is that of the side which starts at its corner."""
    if not corners:
        return None
    if entity.is_closed:
        corners = [*corners, corners[0]]
    path = corners[:1]
    for (start, end), bulge in zip(pairwise(corners), bulges, strict=False):
        if abs(bulge) >= MIN_BULGE:
            path += _within_arc(start, end, bulge, entity.ocs())
        path.append(end)
    return Course(corners, path, is_curved=len(path) > len(corners))


def _within_arc(start: Any, end: Any, bulge: float, plane: Any) -> list[Any]:
    """Points between the ends of a side. Its bulge is the tangent of a quarter of its sweep."""
    start, end = plane.from_wcs(start), plane.from_wcs(end)
    first = complex(start.x, start.y)
    chord = complex(end.x, end.y) - first
    sweep = 4 * math.atan(bulge)
    shares = np.linspace(0, 1, _steps_over(sweep) + 1)[1:-1]
    places = first + chord * (np.exp(1j * sweep * shares) - 1) / (cmath.exp(1j * sweep) - 1)
    return [plane.to_wcs(start.replace(x=place.real, y=place.imag)) for place in places]


def _spline(entity: Any) -> Course:
    spline = entity.construction_tool()
    controls = list(spline.control_points)
    if spline.degree == 1:
        return Course(controls, controls)
    knots = np.unique(spline.knots()[spline.degree : spline.count + 1])
    step_count = min(STEPS_A_KNOT_SPAN * max(len(knots) - 1, 2), MAX_SPLINE_STEPS)
    # Equal steps within each span, so that the knots, where it may have a corner, are met.
    spans = np.linspace(0, len(knots) - 1, step_count + 1)
    path = list(spline.points(np.interp(spans, np.arange(len(knots)), knots).tolist()))
    ends = [path[0], path[-1]]
    chord = ends[1] - ends[0]
    departure_times_chord = max(chord.cross(at - ends[0]).magnitude for at in path)
    if departure_times_chord < STRAIGHT * chord.magnitude**2:
        return Course(ends, ends)
    return _curve(path)
