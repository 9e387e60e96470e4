"""The one pose of a draft: where its points stand at shaft angle 0, with the measured lengths.

In a file, [lengths] may overrule [points]. The editor *settles* the points at the places that
result, so that the tables, the drawing and whatever is added next all agree. A sketch that is not
yet a whole mechanism stays as it is drawn, since nothing says yet which of its points give way.
"""

import cmath
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, half_turn
from kinematics.editor.content import Content, Row, distance, ends_of, measured_mm, places
from kinematics.errors import InputError
from kinematics.linkage import FRAME, Mechanism, Motion
from kinematics.machine_file.builder import MechanismBuilder
from kinematics.machine_file.entries import ANYWHERE, FileSection, number_in
from kinematics.machine_file.heading import USUAL_RPM
from kinematics.machine_file.layout import Guide
from kinematics.machine_file.machine import MIN_POSE_MARGIN
from kinematics.model.run import quiet
from kinematics.model.settings import Values

# A point that would move less than this stays as it is written. It is a tenth of what a linkage
# with a change point tolerates.
STILL_MM = 1e-7
STILL_DEG = 1e-7
MET_MM = 1e-5  # a placed point is written with six decimals, and may miss a length by that
# With so many decimals, a distance that nobody measured keeps all nine decimals of its setting.
DECIMALS = 12
SHAPE_SECTIONS = "points", "links", "lengths", "slides"
# Stands in for the cam of a slide. At shaft angle 0 any cam is where it is drawn.
ANY_CAM = [{"over_deg": 180, "to": 0.01}, {"over_deg": 180, "to": 0}]


class Assembled(NamedTuple):
    """A draft's mechanism as its file draws it, and as it is put together at shaft angle 0."""

    builder: MechanismBuilder
    mechanism: Mechanism
    motion: Motion

    def place(self, point: str) -> complex:
        """Give a point's place in mm."""
        return complex(np.ravel(self.motion.position(point))[0])

    def x_axis(self, link: str) -> complex:
        """Give the unit vector along a link's own x axis."""
        return complex(np.ravel(self.motion.pose(link).x_axis)[0])


def settle(content: Content) -> None:
    """Move the points to where the measured lengths put them, if those can be met."""
    misses = [abs(size - drawn) for _, size, drawn in _measured_and_drawn(content)]
    if max(misses, default=0) > STILL_MM:
        rearrange(content)


def unmet_lengths(content: Content) -> list[str]:
    """List the keys of the measured lengths that the points do not show."""
    lengths = _measured_and_drawn(content)
    return [key for key, size, drawn in lengths if abs(size - drawn) > MET_MM]


def _measured_and_drawn(content: Content) -> list[tuple[str, float, float]]:
    lengths = []
    for key in content["lengths"]:
        ends = ends_of(content, key)
        size = measured_mm(content, key)
        if ends and size:
            lengths.append((key, size, distance(content, *ends)))
    return lengths


def rearrange(
    content: Content,
    pivots: Mapping[str, complex] | None = None,
    turned_deg: Mapping[str, float] | None = None,
) -> bool:
    """Put the mechanism together, and write that pose into the content. Say whether it could be.

    `pivots` gives new places of fixed points in mm, and `turned_deg` turns driven links
    anticlockwise. Every link keeps its shape, and every group its assembly.
    """
    try:
        with quiet():
            assembled = _assemble(content, pivots or {}, turned_deg or {})
            if not _closes(assembled):
                return False
    except InputError:
        return False
    drawn = places(content)
    for point in assembled.builder.layout.holders:
        place = assembled.place(point)
        if abs(place - drawn[point]) > STILL_MM:
            content["points"][point] = _written(place)
    for row, guide in zip(content["slides"], assembled.builder.layout.guides, strict=True):
        _aim_guide(content, row, guide, assembled)
    for mass in content["masses"]:
        _carry_centre(mass, assembled)
    return True


def _assemble(
    content: Content, pivots: Mapping[str, complex], turned_deg: Mapping[str, float]
) -> Assembled:
    shape = {section: content[section] for section in SHAPE_SECTIONS}
    drivers = [_plain_driver(driver) for driver in content["drivers"]]
    builder = MechanismBuilder(FileSection(shape | {"drivers": drivers}), USUAL_RPM)
    settings = {name: setting.default for name, setting in builder.collector.settings.items()}
    mechanism = Mechanism(builder.linkage(Values(**settings)))
    for point, place in pivots.items():
        x_setting, y_setting = builder.pivots[point]
        settings |= {x_setting: place.real, y_setting: place.imag}
    for drive in builder.drives:
        settings[drive.phase] = turned_deg.get(drive.link, 0.0)
    if pivots or turned_deg:
        mechanism = Mechanism(builder.linkage(Values(**settings)), standard=mechanism)
    return Assembled(builder, mechanism, mechanism.at(np.zeros((1, 1))))


def _plain_driver(driver: Row) -> Row:
    """Whatever moves a link, it holds it as it is drawn. So does a plain crank."""
    if "slide" in driver:
        return {key: driver[key] for key in ("slide", "on") if key in driver} | {"cam": ANY_CAM}
    return {"link": driver.get("link", "")}


def _closes(assembled: Assembled) -> bool:
    builder, mechanism, motion = assembled
    margins = [np.ravel(motion.placed(step).margin)[0] for _, step in mechanism.groups()]
    if not all(margin > MIN_POSE_MARGIN for margin in margins):
        return False
    return all(cmath.isfinite(assembled.place(point)) for point in builder.layout.holders)


def _written(place: complex) -> list[float]:
    return [_tidy(place.real), _tidy(place.imag)]


def _tidy(number: float) -> float:
    """Round off the noise of the solution, so that 115 is not written as 114.999999999999."""
    short = round(number, 6)
    is_short = abs(short - number) < STILL_MM / 1000
    return (short if is_short else round(number, DECIMALS)) + 0.0  # no −0.0


def _aim_guide(content: Content, row: Row, guide: Guide, assembled: Assembled) -> None:
    """Turn a guide with the link that it is on. `through` stays while that point is on its line."""
    direction_deg = cmath.phase(assembled.x_axis(guide.runner)) / DEGREE
    written_deg = guide.angle_deg
    if "through" in row:
        drawn = places(content)
        written_deg = cmath.phase(drawn[guide.point] - drawn[row["through"]]) / DEGREE
    if abs(half_turn(direction_deg - written_deg)) > STILL_DEG:
        row.pop("through", None)
        row["angle_deg"] = _tidy(
            guide.angle_deg + float(half_turn(direction_deg - guide.angle_deg))
        )


def _carry_centre(mass: Row, assembled: Assembled) -> None:
    """Move a centre of mass with its link, since the file gives it as a place in the drawing."""
    link = str(mass.get("link"))
    centre = mass.get("centre")
    if link == FRAME or not isinstance(centre, list) or link not in assembled.builder.bodies:
        return
    match [number_in(coordinate, ANYWHERE) for coordinate in centre]:
        case [float() as x, float() as y]:
            local = assembled.builder.local_place(link, complex(x, y))
            origin = assembled.place(assembled.builder.bodies[link].origin)
            place = origin + local * assembled.x_axis(link)
            if abs(place - complex(x, y)) > STILL_MM:
                mass["centre"] = _written(place)
