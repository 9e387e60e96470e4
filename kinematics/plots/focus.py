"""Which points of a drawing belong to the part that is being adjusted or gauged."""

from collections.abc import Iterator
from functools import lru_cache

from kinematics.errors import InputError
from kinematics.linkage import FRAME, Crank, Linkage
from kinematics.model.channels import Channel
from kinematics.model.machine import Machine
from kinematics.model.move_direction import MIN_SHIFT_MM, TRIAL_STEP
from kinematics.model.run import Run, quiet
from kinematics.model.settings import Number


@lru_cache(maxsize=256)
def adjusted_points(machine: Machine, name: str) -> frozenset[str]:
    """Name the points of the part that a setting changes. A speed or a limit has none.

    They are found by building the standard linkage twice, a small step of the setting apart.

    >>> from kinematics.machines import machine_named
    >>> sorted(adjusted_points(machine_named("feed"), "lift_phase_deg"))
    ['O1', 'P']
    """
    setting = machine.setting(name)
    if not (machine.linkage and isinstance(setting, Number)) or setting.whole:
        return frozenset()
    standard = Run(machine, machine.defaults)
    stepped = Run(machine, {**machine.defaults, name: setting.default + TRIAL_STEP})
    try:
        with quiet():
            before, after = machine.linkage(standard.values), machine.linkage(stepped.values)
    except InputError:  # the standard value lies at the edge of what can be built
        return frozenset()
    return frozenset([*_shifted_points(before, after), *_turned_points(before, after)])


def _shifted_points(before: Linkage, after: Linkage) -> Iterator[str]:
    """Each point that has moved within its link, and the first point of that link."""
    for old, new in zip(before.links, after.links, strict=False):
        for name, place in new.points.items():
            if abs(place - old.points.get(name, place)) > MIN_SHIFT_MM:
                yield name
                if new.name != FRAME:
                    yield next(iter(new.points))


def _turned_points(before: Linkage, after: Linkage) -> Iterator[str]:
    """The points of each crank whose phase has changed, and of each slide whose angle has."""
    points_of = {link.name: link.points for link in after.links}
    for old, new in zip(before.drivers, after.drivers, strict=False):
        if isinstance(old, Crank) and isinstance(new, Crank) and old.phase_deg != new.phase_deg:
            yield from points_of[new.link]
    for old_slide, slide in zip(before.slides, after.slides, strict=False):
        if old_slide.angle_deg != slide.angle_deg:
            yield slide.through
            yield next(iter(points_of[slide.link]))


def gauged_points(run: Run, channel: Channel) -> frozenset[str]:
    """Name the point at which a channel's gauge sits, or all those of a link whose angle it reads.

    >>> from kinematics import analyse
    >>> result = analyse("feed")
    >>> gauged_points(result.run, result.machine.channel("top_x"))
    frozenset({'T2'})
    """
    place = channel.gauge_place
    if place is None:
        return frozenset()
    return frozenset([place.point] if place.point else run.mechanism.links[place.link].points)
