"""The [[channels]] of a machine file: the motions that are shown and measured.

Each kind in `schema.CHANNELS` has a reading function here, marked with `@_reads`.
"""

import cmath
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, TURN, Array, Numbers, dot, unit
from kinematics.errors import InputError, quoted
from kinematics.jet import Jet
from kinematics.linkage import FRAME, Motion
from kinematics.machine_file import schema
from kinematics.machine_file.builder import MechanismBuilder
from kinematics.machine_file.entries import ANY_ANGLE, FileSection
from kinematics.machine_file.names import as_label, slug
from kinematics.model.channels import Channel, GaugePlace, along
from kinematics.model.figures import Figure, extreme_figures
from kinematics.model.quantity import SHAFT_ANGLE
from kinematics.model.run import Run, State
from kinematics.model.samples import Extreme
from kinematics.units import ending_of

MAX_SHOWN = 4  # in the cycle diagram, until the user chooses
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
    name: str
    label: str
    builder: MechanismBuilder
    turn: Motion  # at the standard settings, at evenly spaced angles


ChannelReader = Callable[[ChannelRow], Channel]
READERS: dict[str, ChannelReader] = {}  # by the key of their kind


def _reads(kind_key: str) -> Callable[[ChannelReader], ChannelReader]:
    """Mark a function as the one that reads a kind of channel."""
    return partial(READERS.setdefault, kind_key)


def channels_of(file: FileSection, builder: MechanismBuilder, turn: Motion) -> list[Channel]:
    """Read the [[channels]]. `turn` is the standard motion, at evenly spaced angles."""
    channels: dict[str, Channel] = {}
    for row in file.rows("channels"):
        row.allow_only(*schema.CHANNELS.allowed_keys())
        typed_name = row.valid_name(row.text("name"))
        read = READERS[row.one_of(*schema.CHANNELS.kind_keys)]
        label = row.label(as_label(typed_name))
        channel = read(ChannelRow(row, slug(typed_name), label, builder, turn))
        if channel.name in channels or SHAFT_ANGLE.name in channel.names:
            raise row.error(f"The name {quoted(typed_name)} is taken. Choose another.")
        channels[channel.name] = channel
    if not channels:
        raise InputError(
            "There are no [[channels]]. Add one for each motion to be shown, with its name, and "
            "a point and along_deg, or a link."
        )
    return _with_first_shown(list(channels.values()))


def _with_first_shown(channels: list[Channel]) -> list[Channel]:
    """At first the diagram shows only channels with the unit of the first, and only a few."""
    alike = [channel for channel in channels if channel.angular == channels[0].angular]
    return [replace(channel, shown=channel in alike[:MAX_SHOWN]) for channel in channels]


@_reads("point")
def _point_channel(row: ChannelRow) -> Channel:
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
    return Channel(
        row.name,
        row.label,
        lambda state: coordinate(state.motion.point(point)),
        links=(link,),
        gauge_place=along(link, point, direction),
    )


def _unit_vector(angle_deg: float) -> complex:
    """It is rounded so that 90° gives exactly 1j."""
    vector = cmath.rect(1, angle_deg * DEGREE)
    return complex(round(vector.real, 15), round(vector.imag, 15))


@_reads("slide")
def _slide_channel(row: ChannelRow) -> Channel:
    """A runner's travel along its guide, from where it is drawn."""
    point, runner, on, _ = row.builder.layout.slide(row.section)
    return Channel(
        row.name,
        row.label,
        lambda state: state.motion.travel(runner),
        links=(runner,),
        gauge_place=GaugePlace(runner, point, lambda state: state.motion.pose(runner).x_axis, on),
    )


@_reads("link")
def _link_channel(row: ChannelRow) -> Channel:
    """A link's angle. It starts within ±180°, and has no jump within the turn."""
    link = row.builder.layout.moving_link(row.section)
    direction = _link_direction(row.builder, link)
    turns, middle = _turns_and_middle(direction(row.turn), row.turn.angle)
    drives = row.builder.drives
    drive = next((drive for drive in drives if drive.link == link), drives[0])

    def read(state: State) -> Jet:
        # Of all angles that differ by whole turns, take the one nearest to that expected.
        expected = middle
        if turns:
            lead = state.run.settings[drive.phase] * DEGREE / (drive.ratio or 1)
            expected = middle + turns * (state.angle % TURN + lead)
        value = np.angle(direction(state.motion) * unit(-expected)) + expected
        rates = state.motion.rates(link).angular
        return Jet(value, rates.velocity, rates.acceleration)

    return Channel(
        row.name, row.label, read, angular=True, links=(link,), gauge_place=GaugePlace(link)
    )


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
    closed = np.append(vectors, vectors[0])
    angle = np.unwrap(np.angle(closed * unit(-HALF_TURN_MARGIN))) + HALF_TURN_MARGIN
    turns = round((angle[-1] - angle[0]) / TURN)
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
