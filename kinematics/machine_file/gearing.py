"""Connects each driver that `follows` a channel to the motion which that channel reads.

Until it is connected, such a driver stands still as it is drawn. That is enough to see what
depends on what, and to find where each channel stands in the pose.
"""

from collections.abc import Callable, Mapping
from graphlib import CycleError, TopologicalSorter

import numpy as np

from kinematics.arrays import DEGREE, TURN, Array
from kinematics.errors import listed, quoted
from kinematics.linkage import FRAME, Mechanism
from kinematics.machine_file.builder import MechanismBuilder
from kinematics.machine_file.channels import channel_rows, source_of
from kinematics.machine_file.drivers import Drive, Gear, Mesh
from kinematics.machine_file.entries import FileSection
from kinematics.machine_file.names import slug
from kinematics.machine_file.sources import ChannelSource
from kinematics.model.run import Run, quiet

TURN_STEPS = 360
# A ratio such as 1/3 is typed with a few digits. So many turns from a whole number count as none.
WHOLE_TURN_MARGIN = 1e-3


def connect_gears(file: FileSection, builder: MechanismBuilder, assemble: Callable[[], Run]) -> Run:
    """Connect every geared driver of the builder, and give the standard run with all of them.

    `assemble` gives a standard run of the linkage as the builder has it at present.
    """
    run = assemble()
    drives = {drive.link: drive for drive in builder.drives}
    gears = {link: drive.gear for link, drive in drives.items() if drive.gear}
    if not gears:
        return run
    rows = channel_rows(file)
    followed = {
        link: gear.row.resolve(slug(gear.row.text("follows")), "channel", rows)
        for link, gear in gears.items()
    }

    def source_for(link: str, standard: Run) -> ChannelSource:
        return source_of(rows[followed[link]], builder, standard.turn(TURN_STEPS).motion)

    with quiet():
        movers = {link: _drivers_behind(source_for(link, run), run.mechanism) for link in gears}
        for link in _connecting_order(gears, movers):
            source = source_for(link, run)
            builder.meshes[link] = _mesh(drives[link], gears[link], source, run)
            run = assemble()
    return run


def _drivers_behind(source: ChannelSource, mechanism: Mechanism) -> list[str]:
    """The driven links on which a channel's motion depends."""
    plan = mechanism.plan
    steps = [plan.step_of[link] for link in source.needs if link != FRAME]
    return [driven for step in steps for driven in plan.drivers_of[step]]


def _connecting_order(gears: Mapping[str, Gear], movers: Mapping[str, list[str]]) -> list[str]:
    """The geared links, each after those that move its channel. A circle is refused."""
    try:
        return [link for link in TopologicalSorter(movers).static_order() if link in gears]
    except CycleError as error:
        circle = error.args[1][1:]  # the error names its first link twice
        pairs = [
            f"{quoted(link)} follows the channel {quoted(gears[link].row.text('follows'))}"
            for link in circle
        ]
        raise gears[circle[0]].row.error(
            f"{listed(pairs)}, so {quoted(circle[0])} would depend on its own motion. "
            "Let it follow a channel that another driver moves."
        ) from None


def _mesh(drive: Drive, gear: Gear, source: ChannelSource, standard: Run) -> Mesh:
    """Find where the channel starts, and see that the driven link is back after a turn."""
    motion = standard.turn(TURN_STEPS).motion
    values = np.ravel(source.read(motion, standard.settings).value + 0 * motion.angle)
    ratio = gear.ratio
    turns = _whole_turns(values) if source.angular else 0
    if turns:
        ratio = _ratio_that_comes_back(drive, gear, turns)
    per_unit = (1 if drive.slide else DEGREE) / (DEGREE if source.angular else 1)
    return Mesh(source, float(values[0]), ratio * per_unit)


def _whole_turns(angle: Array) -> int:
    """How often an angle goes round in a turn of the shaft. It is 0 if the linkage jams."""
    return round(float(np.nan_to_num(angle[-1] - angle[0])) / TURN)


def _ratio_that_comes_back(drive: Drive, gear: Gear, turns: int) -> float:
    """The ratio to a channel that goes round, made exact so that the cycle repeats."""
    channel = quoted(gear.row.text("follows"))
    if drive.slide:
        raise gear.row.error(
            f"The channel {channel} goes round and round, so the slide would never come back. "
            "Let it follow a channel that goes to and fro."
        )
    own_turns = gear.ratio * turns
    if not round(own_turns) or abs(own_turns - round(own_turns)) > WHOLE_TURN_MARGIN:
        raise gear.row.error(
            f"The channel {channel} goes round, so {quoted(drive.link)} would make "
            f"{abs(own_turns):g} turns for one of the shaft. Change 'ratio' so that this is a "
            "whole number, or take the slowest shaft for the main one."
        )
    return round(own_turns) / turns
