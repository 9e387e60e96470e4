"""The works of a file's machine: the settings of its layout, and the linkage that they give."""

import cmath
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, TURN, Numbers, unit
from kinematics.cams.measured import MeasuredLift
from kinematics.errors import InputError
from kinematics.jet import Jet
from kinematics.linkage import FRAME, Crank, Link, Linkage, Motion, Push, Rock, Slide
from kinematics.machine_file.entries import ANY_ANGLE, ANYWHERE, FileSection, capital, slug
from kinematics.machine_file.layout import DrawnMechanism, Guide
from kinematics.machine_file.lifts import Lift, lift_of
from kinematics.machine_file.settings import SettingsCollector
from kinematics.machine_file.shapes import LinkShape, measured, shape_of
from kinematics.model.rules import Rule
from kinematics.model.run import Run
from kinematics.model.senses import LATER, Sense
from kinematics.model.settings import Number, Values, angle, offset, phase, point
from kinematics.units import shown

FASTEST_RATIO = 12
TABLE_HINT = " A table of lift stands in 'cam' too, as cam = [[0, 0], [10, 0.4], …]."


class Body(NamedTuple):
    """A moving link. Its own frame has `origin` at 0, and `toward` at the angle `twist`."""

    shape: LinkShape
    origin: str
    toward: str
    twist: float
    drawn: float  # the direction of its x axis in the drawing

    def points(self, values: Values) -> dict[str, Numbers]:
        points = self.shape.points(values)
        if not self.toward or ((self.origin, self.toward) == self.shape.base and not self.twist):
            return points
        start = points[self.origin]
        line = points[self.toward] - start
        turn = unit(self.twist) * line.conjugate() / abs(line)
        return {name: (place - start) * turn for name, place in points.items()}


class GuideLine(NamedTuple):
    """A guide in the frame of its link, with the names of its two settings."""

    guide: Guide
    anchor: complex
    drawn_deg: float  # the direction of that frame in the drawing
    offset: str
    angle: str

    @property
    def start(self) -> str:
        """The point from which the travel counts. Its first sign keeps it out of the drawing."""
        return f"_{self.guide.runner}"


class Follower(NamedTuple):
    """A cam's lift, and the names of the settings that scale it and shift it."""

    lift: Lift
    stroke: float
    size: str
    rest: str


class Drive(NamedTuple):
    """A crank has a `ratio`. Any other link has a `follower`, and a `slide` if it is pushed."""

    link: str
    phase: str
    ratio: int = 0
    follower: Follower | None = None
    slide: bool = False


class MechanismBuilder:
    def __init__(self, file: FileSection, speed_rpm: float) -> None:
        self.layout = layout = DrawnMechanism(file)
        self.dials = SettingsCollector(file, layout.points)
        self.bodies = {link: self._body(link) for link in layout.links if link != FRAME}
        self.pivots = {name: self._pivot(name) for name in layout.links[FRAME]}
        self.tracks = [self._track(guide) for guide in layout.guides]
        self.drives: list[Drive] = []
        for driver in file.each("drivers"):
            self.drives.append(self._drive(driver, speed_rpm))
        if not self.drives:
            raise InputError(
                'Nothing drives the machine. Add the lines [[drivers]] and link = "crank", with '
                "the name of a link that is pinned to the frame."
            )
        self.pose = {name: layout.points[name] for name in layout.holders}
        self.pose |= {track.start: layout.points[track.guide.point] for track in self.tracks}

    @property
    def rules(self) -> list[Rule]:
        return [rule for link, body in self.bodies.items() for rule in body.shape.rules(link)]

    @property
    def departures(self) -> list[str]:
        """How far each smoothed table lies from its readings, at most."""
        return [
            shown(np.abs(drive.follower.lift.departures).max(), "mm" if drive.slide else "°")
            for drive in self.drives
            if drive.follower and isinstance(drive.follower.lift, MeasuredLift)
        ]

    def linkage(self, values: Values) -> Linkage:
        given = vars(values)
        links = {FRAME: {name: given[x] + 1j * given[y] for name, (x, y) in self.pivots.items()}}
        for link, body in self.bodies.items():
            links[link] = body.points(values)
        slides = []
        for track in self.tracks:
            angle_deg, on = given[track.angle] - track.drawn_deg, track.guide.on
            aside = 1j * given[track.offset] * unit(angle_deg * DEGREE)
            links[on][track.start] = track.anchor + aside
            slides.append(Slide(track.guide.runner, on, track.start, angle_deg))
        return Linkage(
            links=[Link(name, points) for name, points in links.items()],
            drivers=[self._driver(drive, given) for drive in self.drives],
            slides=slides,
            pose=self.pose,
        )

    def breaks(self, run: Run) -> list[Numbers]:
        return [
            at - run.settings[drive.phase] * DEGREE
            for drive in self.drives
            for at in (drive.follower.lift.breaks() if drive.follower else ())
        ]

    def _driver(self, drive: Drive, given: dict[str, Numbers]) -> Crank | Push | Rock:
        link, drawn, phase_deg = drive.link, self.bodies[drive.link].drawn, given[drive.phase]
        if drive.follower is None:
            return Crank(link, drawn / DEGREE + phase_deg, drive.ratio)
        lift, stroke, size, rest = drive.follower
        moved = partial(_moved, lift, phase_deg * DEGREE)
        if drive.slide:
            return Push(link, partial(moved, given[size] / stroke, given[rest]))
        scale, start = given[size] / stroke * DEGREE, drawn + given[rest] * DEGREE
        return Rock(link, partial(moved, scale, start))

    def _body(self, link: str) -> Body:
        layout, pivot = self.layout, self.layout.pivot(link)
        drawn = {name: layout.points[name] for name in layout.links[link]}
        places = measured(link, drawn, layout.lengths, pivot)
        shape = shape_of(link, places, layout.lengths, pivot, self.dials)
        guide = next((guide for guide in layout.guides if guide.runner == link), None)
        origin = guide.point if guide else pivot or next(iter(drawn))
        toward = next((name for name in drawn if name != origin), "")
        heading = layout.heading(origin, toward) if toward else 0.0
        # A runner's x axis lies along its guide.
        axis = guide.angle_deg * DEGREE if guide else heading
        return Body(shape, origin, toward, heading - axis, axis)

    def _pivot(self, name: str) -> tuple[str, ...]:
        place = self.layout.points[name]
        both = point(self.dials.slugs[name], f"Pivot {name}", place.real, place.imag)
        return tuple(self.dials.add(each, "Pivots") for each in both)

    def seen_from(self, link: str, place: complex) -> complex:
        """A place in the drawing, in the link's own frame."""
        if link == FRAME:
            return place
        body = self.bodies[link]
        return (place - self.layout.points[body.origin]) * cmath.rect(1, -body.drawn)

    def _track(self, guide: Guide) -> GuideLine:
        stem, label = f"{self.dials.slugs[guide.point]}_guide", f"Guide of {guide.point}"
        label += f" on {guide.on}" * (guide.on != FRAME)
        aside = offset(
            f"{stem}_offset_mm", f"{label}, offset", 0,
            "From where it is drawn, to the left as one looks along it.",
        )  # fmt: skip
        turn = angle(
            f"{stem}_angle_deg", f"{label}, angle", guide.angle_deg,
            f"Anticlockwise, about the place where {guide.point} is drawn.",
        )  # fmt: skip
        return GuideLine(
            guide,
            self.seen_from(guide.on, self.layout.points[guide.point]),
            0.0 if guide.on == FRAME else self.bodies[guide.on].drawn / DEGREE,
            self.dials.add(aside, "Guides"),
            self.dials.add(turn, "Guides"),
        )

    def _drive(self, driver: FileSection, speed_rpm: float) -> Drive:
        if {"table", "lift"} & driver.table.keys():
            raise driver.fault(f"There is no entry 'table' or 'lift'.{TABLE_HINT}")
        driver.only("link", "slide", "on", "ratio", "cam")
        if slide := driver.one_of("link", "slide") == "slide":
            guide = self.layout.slide(driver)
            link, stem, label = guide.runner, self.dials.slugs[guide.point], f"Slide {guide.point}"
        else:
            link = self.layout.moving_link(driver)
            stem, label = slug(link), capital(link)
            if not self.layout.pivot(link):
                raise driver.fault(
                    f"'{link}' is not pinned to the frame. Drive a link that is, or add its pivot "
                    'to the frame in [links]. To push a slide, name its point, as slide = "N".'
                )
        if any(drive.link == link for drive in self.drives):
            raise driver.fault(f"{label} has a driver already: keep one.")
        timing = phase(
            f"{stem}_phase_deg", f"{label} phase", 0, 30, "0 is as drawn; more is earlier."
        )
        if "cam" not in driver and not slide:
            ratio = _ratio(driver)
            if ratio < 0:
                help = "0 is as drawn. It counts anticlockwise, so more is later."
                timing = replace(timing, help=help, sense=LATER)
            return Drive(link, self.dials.add(timing, "Drivers"), ratio)
        if "cam" not in driver or "ratio" in driver:
            raise driver.fault("A driver that rocks or pushes takes 'cam' in place of 'ratio'.")
        lift = lift_of(driver, ANYWHERE if slide else ANY_ANGLE, speed_rpm)
        shift = self.dials.add(timing, "Drivers")
        return Drive(link, shift, 0, self._follower(lift, stem, label, slide), slide)

    def _follower(self, lift: Lift, stem: str, label: str, slide: bool) -> Follower:
        angles = np.append(np.arange(720) * (TURN / 720), lift.breaks())
        stroke = float(f"{np.ptp(lift.travel(angles).value):.9g}")
        ending, make = ("mm", offset) if slide else ("deg", angle)
        size = Number(
            f"{stem}_lift_{ending}", f"{label} lift", stroke, (stroke / 2, stroke * 1.5), 0.1,
            (0, 2 * (ANYWHERE if slide else ANY_ANGLE)[1]), help="Scales the whole cam.",
            sense=Sense("too large", "too small"),
        )  # fmt: skip
        if stroke < 1e-3:
            raise InputError(f"In [[drivers]]: the lift of {label} is next to nothing. Raise it.")
        help = "Shifts the whole motion: 0 is as drawn."
        rest = make(f"{stem}_rest_{ending}", f"{label} rest position", 0, help)
        return Follower(lift, stroke, *(self.dials.add(each, "Drivers") for each in (size, rest)))


def _ratio(driver: FileSection) -> int:
    ratio = driver.number("ratio", (-FASTEST_RATIO, FASTEST_RATIO), 1)
    if not ratio or not ratio.is_integer():
        raise driver.fault(
            f"'ratio' must be a whole number other than 0, not {ratio:g}, so that the cycle "
            "repeats with each turn. Take the slowest shaft for the main one."
        )
    return int(ratio)


def _moved(lift: Lift, lead: Numbers, scale: Numbers, start: Numbers, motion: Motion) -> Jet:
    moved: Jet = lift.travel(motion.angle + lead) * scale + start
    return moved
