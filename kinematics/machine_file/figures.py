"""The [[figures]] of a machine file: a channel's value at a moment, and how a fitter reads it."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, Array, half_turn
from kinematics.errors import quoted
from kinematics.machine_file import schema
from kinematics.machine_file.channels import position, read_channel, turns_fully
from kinematics.machine_file.entries import MAX_NOTE_LENGTH, FileSection
from kinematics.machine_file.events import Event
from kinematics.machine_file.moments import Moment, read_moment
from kinematics.machine_file.names import as_label, figure_stem
from kinematics.machine_file.settings import SettingsCollector
from kinematics.model.channels import Channel
from kinematics.model.figures import Figure
from kinematics.model.run import Run, quiet
from kinematics.units import ending_of, exact, with_unit


class ValueAtMoment(NamedTuple):
    """A channel's value at a moment. From its lowest or highest, that is a distance: never below 0.

    An angle that goes round is given within half a turn of `middle_deg`, so that it has no leap
    near its standard value.
    """

    channel: Channel
    moment: Moment
    origin: str  # "lowest", "highest", or empty for the channel's own zero
    middle_deg: float | None = None

    def compute(self, run: Run) -> Array:
        """Give it in mm or degrees, as (variants,). It is NaN where the moment never comes."""
        shaft = self.moment.event.longest_moment(run, self.moment.end) * DEGREE
        value = run.at(np.nan_to_num(shaft)).channel(self.channel).value
        value = np.where(np.isnan(shaft), np.nan, value)[:, 0]
        if self.channel.angular:
            value = value / DEGREE
        if self.middle_deg is not None:
            return self.middle_deg + half_turn(value - self.middle_deg)
        if self.origin == "lowest":
            value = value - run.samples.lowest(position(run, self.channel).value).value
        elif self.origin == "highest":
            value = run.samples.highest(position(run, self.channel).value).value - value
        return np.asarray(value)

    def __str__(self) -> str:
        counted = f", counted from its {self.origin} position" if self.origin else ""
        return f"“{self.channel.label}” at {self.moment}{counted}."


class OwnFigure(NamedTuple):
    """A row of [[figures]]: the figure, how it is read, and the channels that it rests on."""

    figure: Figure
    standard_value: float
    how: str
    channels: tuple[str, str]  # the one whose value it is, and that of its event


def figures_of(
    file: FileSection, collector: SettingsCollector, standard: Run, events: Mapping[str, Event]
) -> list[OwnFigure]:
    """Read the [[figures]]. `standard` is a run with the channels and the events' settings."""
    figures = []
    for row in file.rows("figures"):
        row.allow_only(*schema.FIGURES.allowed_keys())
        typed_name = row.valid_name(row.text("name"))
        value = _read_value(row, standard, events)
        unit = value.channel.unit
        stem = figure_stem(typed_name)
        name = stem + ending_of(unit)
        if collector.claim(stem, ending_of(unit)) != name:
            raise row.error(f"The name {quoted(typed_name)} is taken. Choose another.")
        label = row.label(as_label(stem if name == typed_name else typed_name))
        figure = Figure(name, label, value.compute, unit=unit, help=str(value))
        how = row.text("how", "", MAX_NOTE_LENGTH) or _how_to_read(value)
        with quiet():
            standard_value = float(value.compute(standard)[0])
        channels = value.channel.name, value.moment.event.channel
        figures.append(OwnFigure(figure, standard_value, how, channels))
    return figures


def _read_value(row: FileSection, standard: Run, events: Mapping[str, Event]) -> ValueAtMoment:
    channel = read_channel(row, standard)
    origin = row.choice("from", "position") if "from" in row else ""
    value = ValueAtMoment(channel, read_moment(row, "at", events), origin)
    with quiet():
        if not turns_fully(standard, channel):
            return value
        if origin:
            raise row.error(f"{channel.label} turns fully, so it has no {origin}. Remove 'from'.")
        standard_deg = float(np.nan_to_num(value.compute(standard))[0])
    return value._replace(middle_deg=round(standard_deg) % 360)


def _how_to_read(value: ValueAtMoment) -> str:
    """The line for the fitter, where the file has none of its own."""
    part = f'"{value.channel.label}"'
    gauge = "an angle gauge" if value.channel.angular else "a dial gauge"
    until = _moment_in_words(value.moment)
    if value.origin:
        return (
            f"Turn the handwheel until {part} is at its {value.origin} position. Set {gauge} on it "
            f"to zero. Turn on, the way that the machine runs, until {until}. Read how far {part} "
            "is from that zero, without a sign."
        )
    turn = f"Turn the handwheel the way that the machine runs, until {until}."
    if not value.channel.angular:
        return f"{turn} Measure {part} as its curve counts it, from the same zero as the drawing."
    how = f"{turn} Measure the angle of {part} as the drawing shows it: 0° is to the right, 90° up."
    if value.middle_deg is not None:
        how += f" Give it between {value.middle_deg - 180:g}° and {value.middle_deg + 180:g}°."
    return how


def _moment_in_words(moment: Moment) -> str:
    event = moment.event
    if not event.passing:
        return f'"{event.label}" {"ends" if moment.end else "starts"}'
    channel, level, during = event.passing
    words = f'"{channel.label}" passes {with_unit(exact(level), channel.unit)}'
    if during:
        words += f' during "{during}"'
    return f'{words} ("{event.label}")'
