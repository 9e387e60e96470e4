"""The [[drivers]] of a machine file: cranks, and links that are held, geared or moved by a cam."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, TURN, Numbers
from kinematics.errors import InputError
from kinematics.jet import Jet
from kinematics.linkage import Crank, Motion, Push, Rock
from kinematics.machine_file import schema
from kinematics.machine_file.entries import ANY_ANGLE, ANYWHERE, FileSection
from kinematics.machine_file.layout import DrawnMechanism
from kinematics.machine_file.lifts import Lift, lift_of
from kinematics.machine_file.names import as_label, slug
from kinematics.machine_file.settings import SettingsCollector
from kinematics.machine_file.sources import ChannelSource, LinkLoads, SettingValues
from kinematics.model.senses import CAM_LIFT, LATER
from kinematics.model.settings import Number, angle, offset, phase

GROUP = "Drivers"
MAX_RATIO = 12  # turns of a crank for one of the shaft
MAX_GEAR_RATIO = 1000  # degrees or mm, for each degree or mm of a channel
PHASE_SLIDER_DEG = 30  # each way
STROKE_SAMPLES = 720
MIN_STROKE = 1e-3  # in mm or degrees; a cam is scaled by dividing by its stroke
TABLE_HINT = " A table of lift stands in 'cam' too, as cam = [[0, 0], [10, 0.4], …]."


class Follower(NamedTuple):
    """A cam's lift, and the names of the settings that scale it and shift it."""

    lift: Lift
    stroke: float  # of the lift as the file gives it, in mm or degrees
    size: str  # the setting for the stroke that is wanted
    rest: str  # the setting for the position at no lift


class Gear(NamedTuple):
    """A driver's row that `follows` a channel, with its ratio as the file gives it."""

    row: FileSection
    ratio: float


class Mesh(NamedTuple):
    """A gear that is connected to its channel. All is in mm or radians."""

    source: ChannelSource
    start: float  # the channel in the pose
    ratio: float

    def position(self, settings: SettingValues, rest: Numbers, motion: Motion) -> Jet:
        """Give the driven angle or travel, which is `rest` where the channel is at its start."""
        position: Jet = (self.source.read(motion, settings) - self.start) * self.ratio + rest
        return position

    def reaction(self, motion: Motion) -> LinkLoads:
        """Give the loads on the links that it follows, for one unit of effort on its own."""
        return [(link, load.times(-self.ratio)) for link, load in self.source.pull(motion)]


class Drive(NamedTuple):
    """A driven link. It has a crank's `ratio`, a cam's `follower` or a `gear`, or else is held."""

    link: str
    phase: str  # the name of the setting for its timing, or else for its position
    ratio: int = 0
    follower: Follower | None = None
    slide: bool = False  # it is pushed along a guide, and not turned
    gear: Gear | None = None

    @property
    def is_timed(self) -> bool:
        """Whether the shaft itself moves it, as a crank or by a cam."""
        return bool(self.ratio or self.follower)

    def driver(
        self, settings: dict[str, Numbers], drawn_angle: float, mesh: Mesh | None = None
    ) -> Crank | Push | Rock:
        """Build the linkage's driver. `drawn_angle` is the link's in the drawing, in radians.

        A geared link without its `mesh` is held.
        """
        shift = settings[self.phase]  # in degrees, or in mm for a slide that has no cam
        if self.follower:
            return self._cam_driver(self.follower, settings, drawn_angle)
        if mesh and self.slide:
            travel = partial(mesh.position, settings, shift)
            return Push(self.link, travel, mesh.source.needs, mesh.reaction)
        if mesh:
            turned = partial(mesh.position, settings, drawn_angle + shift * DEGREE)
            return Rock(self.link, turned, mesh.source.needs, mesh.reaction)
        if self.slide:
            return Push(self.link, lambda motion: Jet(shift + 0 * motion.angle))
        return Crank(self.link, drawn_angle / DEGREE + shift, self.ratio)

    def _cam_driver(
        self, follower: Follower, settings: SettingValues, drawn_angle: float
    ) -> Push | Rock:
        lift, stroke, size, rest = follower
        position = partial(_follower_position, lift, settings[self.phase] * DEGREE)
        scale = settings[size] / stroke
        if self.slide:
            return Push(self.link, partial(position, scale, settings[rest]))
        rest_angle = drawn_angle + settings[rest] * DEGREE
        return Rock(self.link, partial(position, scale * DEGREE, rest_angle))


def _follower_position(
    lift: Lift, lead: Numbers, scale: Numbers, rest: Numbers, motion: Motion
) -> Jet:
    position: Jet = lift.travel(motion.angle + lead) * scale + rest
    return position


class _DrivenPart(NamedTuple):
    """What a row of [[drivers]] moves, and how its settings are named and labelled."""

    link: str
    stem: str
    label: str
    slide: bool


def read_drives(
    file: FileSection, layout: DrawnMechanism, collector: SettingsCollector, speed_rpm: float
) -> list[Drive]:
    """Read the [[drivers]], and declare their settings."""
    drives: list[Drive] = []
    for row in file.rows("drivers"):
        if "table" in row or "lift" in row:
            raise row.error(f"There is no entry 'table' or 'lift'.{TABLE_HINT}")
        row.allow_only(*schema.DRIVERS.allowed_keys())
        part = _driven_part(row, layout, collector)
        if any(drive.link == part.link for drive in drives):
            raise row.error(f"{part.label} has a driver already: keep one.")
        if row.flag("held"):
            drives.append(_held_drive(row, part, collector))
        elif "follows" in row:
            drives.append(_geared_drive(row, part, collector))
        elif "cam" in row or part.slide:
            drives.append(_cam_drive(row, part, collector, speed_rpm))
        else:
            drives.append(_crank_drive(row, part, collector))
    if not drives:
        raise InputError(
            'Nothing drives the machine. Add the lines [[drivers]] and link = "crank", with '
            "the name of a link that is pinned to the frame."
        )
    if not any(drive.is_timed for drive in drives):
        raise InputError(
            "The shaft moves nothing, as every driver is held or follows a channel. Under "
            "[[drivers]], add a link that the shaft turns."
        )
    return drives


def _driven_part(
    row: FileSection, layout: DrawnMechanism, collector: SettingsCollector
) -> _DrivenPart:
    if row.one_of(*schema.DRIVERS.kind_keys) == "slide":
        guide = layout.slide(row)
        stem = collector.slugs[guide.point]
        return _DrivenPart(guide.runner, stem, f"Slide {guide.point}", slide=True)
    link = layout.moving_link(row)
    if not layout.pivot(link):
        raise row.error(
            f"'{link}' is not pinned to the frame. Drive a link that is, or add its pivot "
            "to the frame in [links].",
            text_hint='To push a slide, name its point, as slide = "N".',
        )
    return _DrivenPart(link, slug(link), as_label(link), slide=False)


def _phase_setting(part: _DrivenPart) -> Number:
    help = "At 0 it stands as in the drawing. A greater value makes it earlier."
    return phase(f"{part.stem}_phase", f"{part.label} phase", 0, PHASE_SLIDER_DEG, help)


def _crank_drive(row: FileSection, part: _DrivenPart, collector: SettingsCollector) -> Drive:
    ratio = row.number("ratio", (-MAX_RATIO, MAX_RATIO), default=1)
    if not ratio or not ratio.is_integer():
        raise row.error(
            f"'ratio' must be a whole number other than 0, not {ratio:g}, so that the cycle "
            "repeats with each turn. Take the slowest shaft for the main one."
        )
    timing = _phase_setting(part)
    if ratio < 0:
        help = (
            "At 0 it stands as in the drawing. A greater value turns it anticlockwise, which "
            "makes it later."
        )
        timing = replace(timing, help=help, sense=LATER)
    return Drive(part.link, collector.declare(timing, GROUP), int(ratio))


def _held_drive(row: FileSection, part: _DrivenPart, collector: SettingsCollector) -> Drive:
    for key in ("ratio", "cam", "follows"):
        if key in row:
            raise row.error(f"{part.label} is held, so it does not move. Remove '{key}' or 'held'.")
    if part.slide:
        help = (
            "It is set by hand. At 0 it stands as in the drawing. A greater value moves it along "
            "its guide."
        )
        setting = offset(f"{part.stem}_rest", f"{part.label} position", 0, help)
    else:
        help = (
            "It is set by hand. At 0 it stands as in the drawing. A greater value turns it "
            "anticlockwise."
        )
        setting = angle(f"{part.stem}_angle", f"{part.label} angle", 0, help)
    return Drive(part.link, collector.declare(setting, GROUP), slide=part.slide)


def _geared_drive(row: FileSection, part: _DrivenPart, collector: SettingsCollector) -> Drive:
    if "cam" in row:
        raise row.error(f"{part.label} cannot have both 'follows' and 'cam'. Remove one.")
    ratio = row.number("ratio", (-MAX_GEAR_RATIO, MAX_GEAR_RATIO))
    if not ratio:
        raise row.error(f"With a 'ratio' of 0, {part.label} would not move. Give another.")
    if part.slide:
        help = "This shifts the whole motion. At 0 it stands as in the drawing."
        setting = offset(f"{part.stem}_rest", f"{part.label} rest position", 0, help)
    else:
        help = (
            "This turns the link while its gear stands still. At 0 it stands as in the drawing. "
            "A greater value turns it anticlockwise."
        )
        setting = angle(f"{part.stem}_phase", f"{part.label} phase", 0, help)
    name = collector.declare(setting, GROUP)
    return Drive(part.link, name, slide=part.slide, gear=Gear(row, ratio))


def _cam_drive(
    row: FileSection, part: _DrivenPart, collector: SettingsCollector, speed_rpm: float
) -> Drive:
    if "cam" not in row or "ratio" in row:
        raise row.error("A driver that rocks or pushes takes 'cam' in place of 'ratio'.")
    limits = ANYWHERE if part.slide else ANY_ANGLE
    lift = lift_of(row, limits, speed_rpm)
    phase_name = collector.declare(_phase_setting(part), GROUP)
    stroke = _stroke_of(lift)
    if stroke < MIN_STROKE:
        raise InputError(f"In [[drivers]]: the lift of {part.label} is almost 0. Make it larger.")
    size = Number(
        f"{part.stem}_lift",
        f"{part.label} lift",
        stroke,
        usual=(stroke / 2, stroke * 1.5),
        step=0.1,
        limits=(0, 2 * limits[1]),
        unit="mm" if part.slide else "°",
        help="This makes every lift of the cam larger or smaller, in proportion.",
        sense=CAM_LIFT,
    )
    position_setting = offset if part.slide else angle
    help = "This shifts the whole motion. At 0 it stands as in the drawing."
    rest = position_setting(f"{part.stem}_rest", f"{part.label} rest position", 0, help)
    size_name = collector.declare(size, GROUP)
    rest_name = collector.declare(rest, GROUP)
    follower = Follower(lift, stroke, size_name, rest_name)
    return Drive(part.link, phase_name, follower=follower, slide=part.slide)


def _stroke_of(lift: Lift) -> float:
    """The range of the lift, to nine digits so that 20 does not come out as 19.999999999999996."""
    angles = np.append(np.arange(STROKE_SAMPLES) * (TURN / STROKE_SAMPLES), lift.breaks())
    return float(f"{np.ptp(lift.travel(angles).value):.9g}")
