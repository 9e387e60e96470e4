"""The [[channels]] of a machine file: a point's coordinate, a link's angle or a slide's travel."""

import cmath
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from kinematics.arrays import DEGREE, TURN, Numbers, dot, unit
from kinematics.errors import InputError, quoted
from kinematics.jet import Jet
from kinematics.linkage import FRAME, Motion
from kinematics.machine_file.builder import MechanismBuilder
from kinematics.machine_file.entries import ANY_ANGLE, FileSection, capital, slug
from kinematics.model.channels import Channel, GaugePlace, along
from kinematics.model.figures import Figure, extreme_figures
from kinematics.model.run import Run, State
from kinematics.model.samples import Extreme

MAX_SHOWN = 4
AXES: dict[complex, Callable[[Jet], Jet]] = {1: lambda at: at.x, 1j: lambda at: at.y}


def channels_of(file: FileSection, works: MechanismBuilder, turn: Motion) -> list[Channel]:
    """`turn` is the motion at the standard settings, at evenly spaced angles."""
    channels: dict[str, Channel] = {}
    for entry in file.each("channels"):
        entry.only("name", "label", "point", "along_deg", "link", "slide", "on")
        typed = entry.new_name(entry.text("name"))
        kind: dict[str, Callable[..., Channel]] = {
            "point": _of_point,
            "link": partial(_of_link, turn),
            "slide": _of_slide,
        }
        made = kind[entry.one_of(*kind)](entry, works, slug(typed), entry.label(capital(typed)))
        if made.name in channels or "angle_deg" in made.names:
            raise entry.fault(f"The name {quoted(typed)} is taken. Choose another.")
        channels[made.name] = made
    if not channels:
        raise InputError(
            "There are no [[channels]]. Add one for each motion to be shown, with its name, and "
            "a point and along_deg, or a link."
        )
    first = next(iter(channels.values()))
    alike = [each for each in channels.values() if each.angular == first.angular][:MAX_SHOWN]
    return [replace(each, shown=each in alike) for each in channels.values()]


def _of_point(entry: FileSection, works: MechanismBuilder, name: str, label: str) -> Channel:
    layout = works.layout
    point = layout.point(entry)
    if FRAME in layout.holders[point]:
        raise entry.fault(f"{point} is on the frame, and never moves. Name another point.")
    guides = (it.angle_deg for it in layout.guides if (it.point, it.on) == (point, FRAME))
    exact = cmath.rect(1, entry.number("along_deg", ANY_ANGLE, next(guides, None)) * DEGREE)
    way, link = complex(round(exact.real, 15), round(exact.imag, 15)), layout.carrier(point)
    coordinate = AXES.get(way, lambda at: Jet(*(dot(way, part) for part in at.parts)))
    return Channel(
        name, label, lambda state: coordinate(state.motion.point(point)),
        links=(link,), gauge_place=along(link, point, way),
    )  # fmt: skip


def _of_slide(entry: FileSection, works: MechanismBuilder, name: str, label: str) -> Channel:
    point, runner, on, _ = works.layout.slide(entry)
    seat = GaugePlace(runner, point, lambda state: state.motion.pose(runner).turn, on)
    return Channel(
        name, label, lambda at: at.motion.travel(runner), links=(runner,), gauge_place=seat
    )


def _of_link(
    turn: Motion, entry: FileSection, works: MechanismBuilder, name: str, label: str
) -> Channel:
    """The angle starts within ±180°, and has no jump within the turn."""
    link = works.layout.moving_link(entry)
    ends = works.layout.links[link][:2]
    # A link of one point has the direction of its guide, or else counts from the drawing.
    guides = (it.angle_deg for it in works.layout.guides if it.on == link)
    lone = next(guides, 0.0) * DEGREE if not works.bodies[link].drawn else 0.0

    def direction(motion: Motion) -> Numbers:
        points = motion.mechanism.links[link].points
        line = points[ends[1]] - points[ends[0]] if len(ends) > 1 else unit(lone)
        return motion.pose(link).turn * line

    standard = np.ravel(direction(turn) + 0 * turn.angle)
    path = np.unwrap(np.angle(np.append(standard, standard[0]) * unit(-1e-9))) + 1e-9
    turns = round((path[-1] - path[0]) / TURN)
    swinging = path[:-1] - turns * np.ravel(turn.angle)
    middle = (swinging.max() + swinging.min()) / 2
    drive = next((each for each in works.drives if each.link == link), works.drives[0])

    def read(state: State) -> Jet:
        around = middle
        if turns:
            lead = state.run.settings[drive.phase] * DEGREE / (drive.ratio or 1)
            around = middle + turns * (state.angle % TURN + lead)
        value = np.angle(direction(state.motion) * unit(-around)) + around
        turning = state.motion.rates(link).turning
        return Jet(value, turning.spin, turning.spin_rate)

    return Channel(name, label, read, angular=True, links=(link,), gauge_place=GaugePlace(link))


def position(run: Run, channel: Channel) -> Jet:
    """The surveyed motion in the channel's own unit: mm, or degrees."""
    return run.sampled_state.channel(channel) * (1 / DEGREE if channel.angular else 1.0)


def turns_fully(run: Run, channel: Channel) -> bool:
    return channel.angular and bool(abs(run.samples.mean(position(run, channel).first)[0]) > 30)


def end_figures(channel: Channel, works: MechanismBuilder) -> list[Figure]:
    """The highest and the lowest position, and where in the turn each is reached."""

    def end(word: str, run: Run) -> Extreme:
        find = run.samples.highest if word == "highest" else run.samples.lowest
        return find(position(run, channel).value)

    return [
        figure
        for word in ("highest", "lowest")
        for figure in extreme_figures(
            works.dials.claim(f"{channel.name}_{word}", f"_{channel.ending}"),
            works.dials.claim(f"{channel.name}_{word}", "_at_deg"),
            f"{channel.label} {word}",
            partial(end, word),
        )
    ]
