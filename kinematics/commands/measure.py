"""The commands `fit` and `plan`, which hold a machine against gauge readings."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from kinematics.commands.common import (
    Commands,
    add_machine_command,
    add_repeatable,
    machine_and_settings,
    split_names,
    write_json,
)
from kinematics.commands.read import add_reading_options, read_channels
from kinematics.errors import InputError, quoted
from kinematics.model.channels import Channel
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings, built_mm

AUTO = "auto"  # as a value of --free or --rpm: find it from the readings


def channel_file(machine: Machine, text: str, only: Channel | None) -> tuple[Channel, Path]:
    """Read CHANNEL=FILE. A bare FILE will do if there is `only` one channel that it can hold."""
    name, _, file = text.partition("=")
    if only and (not file or Path(text).exists()):  # a file's own name may have a "=" in it
        return only, Path(text)
    if not file:
        raise InputError(f"Say which channel {quoted(text)} holds, as in CHANNEL=FILE.")
    return machine.channel(name.strip()), Path(file)


class ReadingsLoader:
    """Reads the files of one command, and gathers what there is to say about them."""

    def __init__(self, machine: Machine, options: Namespace) -> None:
        self._machine = machine
        self._options = options
        self._built_mm = built_mm(options.built)
        self.notes: list[str] = []  # warnings about the files so far
        self.speeds: list[float | None] = []  # in rpm, of each set of readings that has one

    @property
    def align(self) -> bool:
        """Whether the zero and the direction of the angles must be found from the readings.

        Whoever does not know a log's speed does not know where in the turn it began.
        """
        speed_was_found = str(self._options.rpm).strip().lower() == AUTO and any(self.speeds)
        return bool(self._options.align or speed_was_found)

    def read(self, file: Path, channels: list[Channel]) -> list[Readings]:
        """Read a set of readings for each of the channels from one file."""
        # The estimator is slow to import.
        from kinematics.measuring.comparison import other_channel_note, tolerance_of

        tolerance = tolerance_of(channels[0]).parse(self._options.tolerance)
        is_main_file = file == vars(self._options).get("file")
        prefix = "" if is_main_file else f"{file.name}: "  # says which file a message is about
        try:
            gauges = read_channels(file, self._options, channels)
        except InputError as error:
            raise InputError(f"{prefix}{error}") from error

        sets = []
        for channel, understood in zip(channels, gauges, strict=True):
            header_note = other_channel_note(self._machine, channel, understood.gauge.header)
            self.notes += [prefix + note for note in (header_note, *understood.warnings) if note]
            self.speeds.append(understood.rpm)
            readings = Readings(
                channel.name,
                understood.angle_deg,
                understood.value,
                file.name,
                tolerance,
                built_mm=self._built_mm,
            )
            sets.append(readings)
        return sets


def fit(options: Namespace) -> None:
    """Fit settings to gauge readings, or find the adjustment that is off, and print JSON."""
    # The estimator is slow to import.
    from kinematics.measuring.diagnosis import diagnose
    from kinematics.measuring.fit import fit as fit_settings

    machine, settings = machine_and_settings(options)
    free = split_names(options.free)
    if not free or (AUTO in free and len(free) > 1):
        raise InputError(f"--free takes either names of settings, parted by commas, or {AUTO}.")
    channel_names = split_names(options.channel) or [""]  # no name is refused like a wrong one
    channels = [machine.channel(name) for name in channel_names]

    loader = ReadingsLoader(machine, options)
    sets = loader.read(options.file, channels)
    for text in options.also:
        channel, file = channel_file(machine, text, None)
        sets += loader.read(file, [channel])
    only_channel = channels[0] if len(sets) == 1 else None
    for text in options.reference:
        channel, file = channel_file(machine, text, only_channel)
        _attach_reference(sets, channel, file, loader)

    if free == [AUTO]:
        summary = diagnose(machine, settings, sets, loader.align).summary()
    else:
        summary = fit_settings(machine, settings, sets, free, loader.align).summary()
    warnings = [*dict.fromkeys(loader.notes), *summary["warnings"]]
    write_json(summary | {"warnings": warnings, "rpm": loader.speeds[0]})


def _attach_reference(
    sets: list[Readings], channel: Channel, file: Path, loader: ReadingsLoader
) -> None:
    """Give the channel's readings, among `sets`, the earlier ones in a file as their reference."""
    indices = [index for index, readings in enumerate(sets) if readings.channel == channel.name]
    if not indices:
        raise InputError(f"There is a reference for {channel.name}, but no new readings of it.")
    (reference,) = loader.read(file, [channel])
    for index in indices:
        sets[index] = replace(sets[index], reference=reference)


def plan(options: Namespace) -> None:
    """Print, as JSON, which part to gauge and how small an error of each adjustment it shows."""
    # The estimator is slow to import.
    from kinematics.inference.detectability import detectability_by_channel, rank_channels
    from kinematics.measuring.plan import describe_plan

    machine, settings = machine_and_settings(options)
    if not machine.channels:
        raise InputError(f"The {machine.name} has no moving part to gauge.")
    by_channel = detectability_by_channel(machine, settings, built_mm(options.built))
    gauges = [
        {
            "channel": channel.name,
            "shows": by_channel[channel].smallest_detectable,
            "unseen": by_channel[channel].unseen,
            "advice": describe_plan(machine, by_channel, channel),
        }
        for channel in rank_channels(machine, by_channel)
    ]
    write_json({"gauges": gauges})


def add_comparison_options(parser: ArgumentParser) -> None:
    """Add the options that say how readings are compared with the calculated motion."""
    parser.add_argument(
        "--align", action="store_true", help="also find the angle's zero and direction"
    )
    parser.add_argument(
        "--tolerance",
        metavar="T",
        default=Readings.tolerance,
        help=f"allowed beyond the usual errors, in mm or degrees ({Readings.tolerance})",
    )
    _add_built(parser)


def _add_built(parser: ArgumentParser) -> None:
    parser.add_argument("--built", metavar="new|worn|T", default="", help="how well, or to ±T mm")


def register(commands: Commands) -> None:
    """Add `fit` and `plan` to the command line."""
    parser = add_machine_command(commands, "fit", fit)
    parser.add_argument(
        "--channel", metavar="X", required=True, help="what FILE holds, such as sinker, or X,Y"
    )
    parser.add_argument(
        "--free", metavar="A,B|auto", required=True, help="settings to fit, or auto to diagnose"
    )
    add_repeatable(parser, "--also", "X=FILE", "another part's readings")
    add_repeatable(parser, "--reference", "X=FILE", "earlier readings")
    add_comparison_options(parser)
    add_reading_options(parser)

    parser = add_machine_command(commands, "plan", plan)
    _add_built(parser)
