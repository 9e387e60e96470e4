"""From a file's drawn mechanism to its settings, and from any values of those to a linkage.

The drawing gives places in the plane at shaft angle 0. A linkage wants each link's points in that
link's own coordinates, which move with it. This module goes from the one to the other.
"""

import cmath
from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, Numbers, unit
from kinematics.cams.measured import MeasuredLift
from kinematics.linkage import FRAME, Link, Linkage, Slide
from kinematics.machine_file.drivers import Mesh, read_drives
from kinematics.machine_file.entries import FileSection
from kinematics.machine_file.layout import DrawnMechanism, Guide
from kinematics.machine_file.settings import SettingsCollector
from kinematics.machine_file.shapes import LinkShape, measured_places, shape_of
from kinematics.model.rules import Rule
from kinematics.model.run import Run
from kinematics.model.settings import Values, angle, offset
from kinematics.units import shown


class Body(NamedTuple):
    """A moving link. In its own coordinates `origin` is at 0, and `toward` at the angle `twist`."""

    shape: LinkShape
    origin: str
    toward: str  # empty if the link has only one point
    twist: float  # in radians
    drawn_angle: float  # of its x axis in the drawing, in radians

    def points(self, values: Values) -> dict[str, Numbers]:
        """Place its points in its own coordinates, complex and in mm."""
        points = self.shape.points(values)
        already_aligned = (self.origin, self.toward) == self.shape.base and not self.twist
        if already_aligned or not self.toward:
            return points
        origin = points[self.origin]
        line = points[self.toward] - origin
        rotation = unit(self.twist) * line.conjugate() / abs(line)
        return {name: (place - origin) * rotation for name, place in points.items()}


class GuideLine(NamedTuple):
    """A guide in the coordinates of the link that it is on, with the names of its two settings."""

    guide: Guide
    anchor: complex  # where the guided point is drawn
    drawn_deg: float  # the direction of that link's x axis in the drawing
    offset: str
    angle: str

    @property
    def start(self) -> str:
        """The point from which the travel counts. Its underscore keeps it out of the drawing."""
        return f"_{self.guide.runner}"


class MechanismBuilder:
    """Declares a setting for each dimension of a file's mechanism, and builds its linkage.

    `pivots` gives the names of the settings for x and y of each fixed point. `pose` gives each
    point as drawn, which picks the assembly of the linkage. `meshes` is filled by `connect_gears`.
    """

    def __init__(self, file: FileSection, speed_rpm: float) -> None:
        layout = DrawnMechanism(file)
        self.layout = layout
        self.collector = SettingsCollector(file, layout.points)
        self.bodies = {link: self._declare_body(link) for link in layout.links if link != FRAME}
        self.pivots = {point: self._declare_pivot(point) for point in layout.links[FRAME]}
        self.guide_lines = [self._declare_guide(guide) for guide in layout.guides]
        self.drives = read_drives(file, layout, self.collector, speed_rpm)
        self.meshes: dict[str, Mesh] = {}  # by the geared link
        self.pose = {point: layout.points[point] for point in layout.holders}
        for line in self.guide_lines:
            self.pose[line.start] = layout.points[line.guide.point]

    @property
    def rules(self) -> list[Rule]:
        """The rules that the triangles of each link close."""
        return [rule for link, body in self.bodies.items() for rule in body.shape.rules(link)]

    @property
    def departures(self) -> list[str]:
        """How far each smoothed table of lift lies from its readings at most, with the unit."""
        departures = []
        for drive in self.drives:
            if drive.follower and isinstance(drive.follower.lift, MeasuredLift):
                greatest = np.abs(drive.follower.lift.residuals).max()
                departures.append(shown(greatest, "mm" if drive.slide else "°"))
        return departures

    def linkage(self, values: Values) -> Linkage:
        """Build the linkage at these settings."""
        settings = vars(values)
        frame = {point: settings[x] + 1j * settings[y] for point, (x, y) in self.pivots.items()}
        links = {FRAME: frame}
        for link, body in self.bodies.items():
            links[link] = body.points(values)
        slides = []
        for line in self.guide_lines:
            angle_deg = settings[line.angle] - line.drawn_deg
            sideways = 1j * settings[line.offset] * unit(angle_deg * DEGREE)
            links[line.guide.on][line.start] = line.anchor + sideways
            slides.append(Slide(line.guide.runner, line.guide.on, line.start, angle_deg))
        drivers = [
            drive.driver(settings, self.bodies[drive.link].drawn_angle, self.meshes.get(drive.link))
            for drive in self.drives
        ]
        return Linkage(
            links=[Link(name, points) for name, points in links.items()],
            drivers=drivers,
            slides=slides,
            pose=self.pose,
        )

    def breaks(self, run: Run) -> list[Numbers]:
        """List the shaft angles, in radians, at which a cam passes from one section to the next."""
        angles = []
        for drive in self.drives:
            if drive.follower:
                lead = run.settings[drive.phase] * DEGREE
                angles += [cam_angle - lead for cam_angle in drive.follower.lift.breaks()]
        return angles

    def local_place(self, link: str, place: complex) -> complex:
        """Give a place of the drawing in a link's own coordinates."""
        if link == FRAME:
            return place
        body = self.bodies[link]
        return (place - self.layout.points[body.origin]) * cmath.rect(1, -body.drawn_angle)

    def _declare_body(self, link: str) -> Body:
        layout = self.layout
        pivot = layout.pivot(link)
        drawn = {point: layout.points[point] for point in layout.links[link]}
        places = measured_places(link, drawn, layout.lengths, pivot)
        shape = shape_of(link, places, layout.lengths, pivot, self.collector)
        guide = next((guide for guide in layout.guides if guide.runner == link), None)
        origin = guide.point if guide else (pivot or layout.links[link][0])
        toward = next((point for point in drawn if point != origin), "")
        direction = layout.direction(origin, toward) if toward else 0.0
        # A runner's x axis lies along its guide.
        x_axis = guide.angle_deg * DEGREE if guide else direction
        return Body(shape, origin, toward, direction - x_axis, x_axis)

    def _declare_pivot(self, point: str) -> tuple[str, str]:
        place = self.layout.points[point]
        stem = self.collector.slugs[point]
        x = offset(f"{stem}_x", f"Pivot {point}, x", place.real)
        y = offset(f"{stem}_y", f"Pivot {point}, y", place.imag)
        return self.collector.declare(x, "Pivots"), self.collector.declare(y, "Pivots")

    def _declare_guide(self, guide: Guide) -> GuideLine:
        stem = f"{self.collector.slugs[guide.point]}_guide"
        offset_setting = offset(
            f"{stem}_offset",
            f"{guide.label}, offset",
            0,
            "At 0 the guide is where it is drawn. A greater value moves it to the left, as you "
            "look along it.",
        )
        angle_setting = angle(
            f"{stem}_angle",
            f"{guide.label}, angle",
            guide.angle_deg,
            f"A greater value turns the guide anticlockwise, about the place where {guide.point} "
            "is drawn.",
        )
        return GuideLine(
            guide,
            anchor=self.local_place(guide.on, self.layout.points[guide.point]),
            drawn_deg=0.0 if guide.on == FRAME else self.bodies[guide.on].drawn_angle / DEGREE,
            offset=self.collector.declare(offset_setting, "Guides"),
            angle=self.collector.declare(angle_setting, "Guides"),
        )
