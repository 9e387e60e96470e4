"""The [[channels]] of a machine file: the motions that are shown and measured.

Each kind in `schema.CHANNELS` has a reading function here, marked with `@_reads`.
"""

import cmath
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, TURN, Array, Numbers, dot, unit
from kinematics.errors import InputError, quoted
from kinematics.jet import Jet
from kinematics.linkage import FRAME, Motion
from kinematics.linkage.forces import Wrench, force_at
from kinematics.machine_file import schema
from kinematics.machine_file.builder import MechanismBuilder
from kinematics.machine_file.entries import ANY_ANGLE, FileSection
from kinematics.machine_file.names import as_label, slug
from kinematics.machine_file.shapes import MIN_LENGTH_MM
from kinematics.machine_file.sources import ChannelSource, LinkLoads, SettingValues
from kinematics.model.channels import Channel, GaugePlace, along
from kinematics.model.figures import Figure, extreme_figures
from kinematics.model.machine import machine_of
from kinematics.model.quantity import SHAFT_ANGLE
from kinematics.model.run import Run
from kinematics.model.samples import Extreme
from kinematics.units import ending_of

MAX_SHOWN = 4  # in the cycle diagram, until the user chooses
MAX_PATH_POINTS = 20
# Along an axis, a coordinate needs no dot product.
AXES: dict[complex, Callable[[Jet], Jet]] = {1: lambda place: place.x, 1j: lambda place: place.y}
# In degrees for a radian of the shaft. A link that swings has the mean 0, and one that turns has
# at least 57.3, so this lies half way.
MIN_TURNING_RATE = 30
# In radians. With it, a link that is drawn at 180° starts there, and not by rounding at −180°.
HALF_TURN_MARGIN = 1e-9


class ChannelRow(NamedTuple):
    """A row of [[channels]], with all that its reading function may need."""

    section: FileSection
    builder: MechanismBuilder
    turn: Motion  # at the standard settings, at evenly spaced angles


ChannelReader = Callable[[ChannelRow], ChannelSource]
READERS: dict[str, ChannelReader] = {}  # by the key of their kind


def _reads(kind_key: str) -> Callable[[ChannelReader], ChannelReader]:
    """Mark a function as the one that reads a kind of channel."""
    return partial(READERS.setdefault, kind_key)


def channel_rows(file: FileSection) -> dict[str, FileSection]:
    """Give the rows of [[channels]] by their names."""
    rows: dict[str, FileSection] = {}
    for row in file.rows("channels"):
        row.allow_only(*schema.CHANNELS.allowed_keys())
        typed_name = row.valid_name(row.text("name"))
        if slug(typed_name) in rows:
            raise _name_taken(row)
        rows[slug(typed_name)] = row
    if not rows:
        raise InputError(
            "There are no [[channels]]. Add one for each motion to be shown, with its name, and "
            "a point and along_deg, or a link."
        )
    return rows


def _name_taken(row: FileSection) -> InputError:
    return row.error(f"The name {quoted(row.text('name'))} is taken. Choose another.")


def source_of(row: FileSection, builder: MechanismBuilder, turn: Motion) -> ChannelSource:
    """Read what a row of [[channels]] measures. `turn` is the standard motion, at even angles."""
    read = READERS[row.one_of(*schema.CHANNELS.kind_keys)]
    return read(ChannelRow(row, builder, turn))


def channels_of(file: FileSection, builder: MechanismBuilder, turn: Motion) -> list[Channel]:
    """Read the [[channels]]. `turn` is the standard motion, at evenly spaced angles."""
    channels = []
    for name, row in channel_rows(file).items():
        label = row.label(as_label(row.text("name")))
        channel = _channel(name, label, source_of(row, builder, turn))
        if SHAFT_ANGLE.name in channel.names:
            raise _name_taken(row)
        channels.append(channel)
    return _with_first_shown(channels)


def _channel(name: str, label: str, source: ChannelSource) -> Channel:
    return Channel(
        name,
        label,
        lambda state: source.read(state.motion, state.run.settings),
        angular=source.angular,
        links=source.links,
        gauge_place=source.gauge_place,
        path=source.path,
    )


def read_channel(row: FileSection, standard: Run) -> Channel:
    """Read the channel that a row of another section names."""
    channels = {channel.name: channel for channel in machine_of(standard).channels}
    return channels[row.resolve(slug(row.text("channel")), "channel", channels)]


def _with_first_shown(channels: list[Channel]) -> list[Channel]:
    """At first the diagram shows only channels with the unit of the first, and only a few."""
    alike = [channel for channel in channels if channel.angular == channels[0].angular]
    return [replace(channel, shown=channel in alike[:MAX_SHOWN]) for channel in channels]


@_reads("point")
def _point_channel(row: ChannelRow) -> ChannelSource:
    """A point's coordinate in one direction, which by default is that of its guide on the frame."""
    layout = row.builder.layout
    point = layout.point(row.section)
    if FRAME in layout.holders[point]:
        raise row.section.error(f"{point} is on the frame, and never moves. Name another point.")
    guides = [guide for guide in layout.guides if guide.point == point and guide.on == FRAME]
    guide_deg = guides[0].angle_deg if guides else None
    direction = _unit_vector(row.section.number("along_deg", ANY_ANGLE, default=guide_deg))

    def projected(place: Jet) -> Jet:
        return Jet(*(dot(direction, part) for part in place.parts))

    coordinate = AXES.get(direction, projected)
    link = layout.carrier(point)
    loaded = _loaded_link(row, point)
    return ChannelSource(
        lambda motion, settings: coordinate(motion.point(point)),
        lambda motion: [(loaded, force_at(motion.position(point), direction))],
        needs=(loaded,),
        links=(link,),
        gauge_place=along(link, point, direction),
    )


def _loaded_link(row: ChannelRow, point: str) -> str:
    """The link that takes a gear's force at a point: its carrier, unless that is placed later."""
    plan = row.turn.mechanism.plan
    holder = plan.holder[point]
    carrier = row.builder.layout.carrier(point)
    return carrier if plan.step_of.get(carrier) is plan.step_of.get(holder) else holder


def _unit_vector(angle_deg: float) -> complex:
    """It is rounded so that 90° gives exactly 1j."""
    vector = cmath.rect(1, angle_deg * DEGREE)
    return complex(round(vector.real, 15), round(vector.imag, 15))


@_reads("slide")
def _slide_channel(row: ChannelRow) -> ChannelSource:
    """A runner's travel along its guide, from where it is drawn."""
    point, runner, on, _ = row.builder.layout.slide(row.section)

    def pull(motion: Motion) -> LinkLoads:
        load = force_at(motion.position(point), motion.pose(runner).x_axis)
        return [(runner, load), (on, load.times(-1))]

    return ChannelSource(
        lambda motion, settings: motion.travel(runner),
        pull,
        needs=(runner, on),
        links=(runner,),
        gauge_place=GaugePlace(runner, point, lambda state: state.motion.pose(runner).x_axis, on),
    )


@_reads("path")
def _path_channel(row: ChannelRow) -> ChannelSource:
    """The length of the straight runs from each of some points to the next."""
    points = _read_path(row)
    loaded = {point: _loaded_link(row, point) for point in points}
    runs = list(pairwise(points))

    def read(motion: Motion, settings: SettingValues) -> Jet:
        places = {point: motion.point(point) for point in points}
        return sum((abs(places[end] - places[start]) for start, end in runs), Jet(0.0))

    def pull(motion: Motion) -> LinkLoads:
        loads = []
        for start, end in runs:
            span = motion.position(end) - motion.position(start)
            load = force_at(motion.position(end), span / abs(span))
            loads += [(loaded[end], load), (loaded[start], load.times(-1))]
        return loads

    needs = tuple(dict.fromkeys(loaded.values()))
    return ChannelSource(read, pull, needs, path=points)


def _read_path(row: ChannelRow) -> tuple[str, ...]:
    section, layout = row.section, row.builder.layout
    given = section.table["path"]
    if not isinstance(given, list) or not 2 <= len(given) <= MAX_PATH_POINTS:
        wanted = f'a list of 2 to {MAX_PATH_POINTS} points, such as ["T", "E", "N"]'
        raise section.value_error("path", wanted)
    points = tuple(layout.held_point(section, name) for name in given)
    for start, end in pairwise(points):
        # A run of no length has no direction, and so no rates.
        if np.min(abs(row.turn.position(end) - row.turn.position(start))) < MIN_LENGTH_MM:
            raise section.error(f"The path has no length from {start} to {end}. Leave one out.")
    if any(set(points) <= set(held) for held in layout.links.values()):
        raise section.error(
            "All points of the path are on one link, so its length never changes. Add a point of "
            "another link."
        )
    return points


@_reads("link")
def _link_channel(row: ChannelRow) -> ChannelSource:
    """A link's angle. It starts within ±180°, and has no jump within the turn."""
    link = row.builder.layout.moving_link(row.section)
    direction = _link_direction(row.builder, link)
    roughly = _rough_angle(row, link, direction(row.turn))

    def read(motion: Motion, settings: SettingValues) -> Jet:
        # Of all angles that differ by whole turns, take the one nearest to that expected.
        expected = roughly(motion, settings)
        value = np.angle(direction(motion) * unit(-expected)) + expected
        rates = motion.rates(link).angular
        return Jet(value, rates.velocity, rates.acceleration)

    return ChannelSource(
        read,
        lambda motion: [(link, Wrench(0j, 1.0))],
        needs=(link,),
        angular=True,
        links=(link,),
        gauge_place=GaugePlace(link),
    )


def _rough_angle(
    row: ChannelRow, link: str, standard_direction: Numbers
) -> Callable[[Motion, SettingValues], Numbers]:
    """A function that gives a link's angle in radians, to within half a turn."""
    builder = row.builder
    drive = next((drive for drive in builder.drives if drive.link == link), None)
    if drive and link in builder.meshes and not drive.slide:
        # A gear may swing it through several turns, and only that gear knows how many.
        start = _unwrapped(np.ravel(standard_direction)[:1])[0]
        mesh = builder.meshes[link]
        return lambda motion, settings: (
            mesh.position(settings, start + settings[drive.phase] * DEGREE, motion).value
        )

    turns, middle = _turns_and_middle(standard_direction, row.turn.angle)
    if not turns:
        return lambda motion, settings: middle
    timed = [drive for drive in builder.drives if drive.is_timed]
    leader = drive if drive and drive.is_timed else timed[0]

    def turning(motion: Motion, settings: SettingValues) -> Numbers:
        lead = settings[leader.phase] * DEGREE / (leader.ratio or 1)
        return middle + turns * (motion.angle % TURN + lead)

    return turning


def _unwrapped(vectors: Array) -> Array:
    """The angles of some vectors in radians, without a jump. The first is within ±180°."""
    return np.asarray(np.unwrap(np.angle(vectors * unit(-HALF_TURN_MARGIN))) + HALF_TURN_MARGIN)


def _link_direction(builder: MechanismBuilder, link: str) -> Callable[[Motion], Numbers]:
    """A function that gives the vector from a link's first point to its second."""
    ends = builder.layout.links[link][:2]
    # A link of one point has the direction of a guide on it, or else counts from the drawing.
    guides = [guide for guide in builder.layout.guides if guide.on == link]
    local_angle = 0.0
    if guides and not builder.bodies[link].drawn_angle:
        local_angle = guides[0].angle_deg * DEGREE

    def direction(motion: Motion) -> Numbers:
        points = motion.mechanism.links[link].points
        line = points[ends[1]] - points[ends[0]] if len(ends) > 1 else unit(local_angle)
        return motion.pose(link).x_axis * line

    return direction


def _turns_and_middle(direction: Numbers, shaft_angle: Array) -> tuple[int, float]:
    """Split a link's angle over one turn of the shaft into steady turning and a swing.

    The results are the link's number of whole turns, and the middle of the swing in radians.
    """
    vectors = np.ravel(direction + 0 * shaft_angle)  # one for each angle, even if it is constant
    angle = _unwrapped(np.append(vectors, vectors[0]))
    turns = round(np.nan_to_num(angle[-1] - angle[0]) / TURN)  # a jam's NaN is refused later
    swing = angle[:-1] - turns * np.ravel(shaft_angle)
    return turns, (swing.max() + swing.min()) / 2


def position(run: Run, channel: Channel) -> Jet:
    """Give a channel's motion at the angles of `run.samples`, in its own unit: mm or degrees."""
    return run.sampled_state.channel(channel) * (1 / DEGREE if channel.angular else 1.0)


def turns_fully(run: Run, channel: Channel) -> bool:
    """Say whether a channel is the angle of a link that goes round, in the run's first variant."""
    if not channel.angular:
        return False
    mean_rate = run.samples.mean(position(run, channel).first)[0]
    return bool(abs(mean_rate) > MIN_TURNING_RATE)


def end_figures(channel: Channel, builder: MechanismBuilder) -> list[Figure]:
    """Declare the highest and the lowest position, and where in the turn each is reached."""

    def highest(run: Run) -> Extreme:
        return run.samples.highest(position(run, channel).value)

    def lowest(run: Run) -> Extreme:
        return run.samples.lowest(position(run, channel).value)

    figures = []
    for word, find in (("highest", highest), ("lowest", lowest)):
        stem = f"{channel.name}_{word}"
        name = builder.collector.claim(stem, ending_of(channel.unit))
        at = builder.collector.claim(stem, "_at_deg")
        figures += extreme_figures(name, at, f"{channel.label} {word}", find, unit=channel.unit)
    return figures
