"""`fit` and `plan`."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from kinematics.commands.common import Commands, add_machine_command, chosen, write_json
from kinematics.commands.read import add_reading_options, gauges
from kinematics.errors import InputError, quoted
from kinematics.model.channels import Channel
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings, built_mm

AUTO = "auto"


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def channel_file(machine: Machine, text: str, only: Channel | None) -> tuple[Channel, Path]:
    """From X=FILE, or from a bare FILE if it can `only` be one channel's."""
    name, _, file = text.partition("=")
    if only and (not file or Path(text).exists()):
        return only, Path(text)
    if not file:
        raise InputError(f"Say which channel {quoted(text)} holds, as in CHANNEL=FILE.")
    return machine.channel(name.strip()), Path(file)


class Reader:
    """Reads the files of one command, and gathers what there is to say about them."""

    def __init__(self, machine: Machine, options: Namespace) -> None:
        self._machine, self._options, self._built_mm = machine, options, built_mm(options.built)
        self.notes: list[str] = []
        self.speeds: list[float | None] = []

    @property
    def align(self) -> bool:
        """Whoever does not know a log's speed does not know where in the turn it began."""
        found = str(self._options.rpm).strip().lower() == AUTO and any(self.speeds)
        return bool(self._options.align or found)

    def read(self, file: Path, channels: list[Channel]) -> list[Readings]:
        from kinematics.measuring.comparison import other_channel_note, tolerance_of

        options, sets = self._options, []
        tolerance = tolerance_of(channels[0]).parse(options.tolerance)
        whose = f"{file.name}: " * (file != vars(options).get("file"))
        try:
            read = gauges(file, options, channels)
        except InputError as error:
            raise InputError(f"{whose}{error}") from error
        for channel, found in zip(channels, read, strict=True):
            own = other_channel_note(self._machine, channel, found.gauge.header), *found.warnings
            self.notes += [whose + note for note in own if note]
            self.speeds.append(found.rpm)
            rows = channel.name, found.angle_deg, found.value
            sets.append(Readings(*rows, file.name, tolerance, built_mm=self._built_mm))
        return sets


def fit(options: Namespace) -> None:
    """Fit settings to gauge readings, or find the adjustment that is off, and print JSON."""
    # Every command imports this module, so the estimator is imported only when it is needed.
    from kinematics.measuring import diagnosis
    from kinematics.measuring import fit as fitting

    machine, settings = chosen(options)
    names = _names(options.free)
    if not names or (AUTO in names and len(names) > 1):
        raise InputError(f"--free takes either names of settings, parted by commas, or {AUTO}.")
    channels = [machine.channel(name) for name in _names(options.channel) or [""]]
    reader = Reader(machine, options)
    readings = reader.read(options.file, channels)
    for channel, file in (channel_file(machine, text, None) for text in options.also):
        readings += reader.read(file, [channel])
    for text in options.reference:
        channel, file = channel_file(machine, text, channels[0] if len(readings) == 1 else None)
        if channel.name not in [each.channel for each in readings]:
            raise InputError(f"There is a reference for {channel.name}, but no new readings of it.")
        (earlier,) = reader.read(file, [channel])
        readings = [
            replace(it, reference=earlier) if it.channel == channel.name else it for it in readings
        ]
    if names == [AUTO]:
        summary = diagnosis.diagnose(machine, settings, readings, reader.align).summary()
    else:
        summary = fitting.fit(machine, settings, readings, names, reader.align).summary()
    warnings = [*dict.fromkeys(reader.notes), *summary["warnings"]]
    write_json(summary | {"warnings": warnings, "rpm": reader.speeds[0]})


def plan(options: Namespace) -> None:
    """Print, as JSON, which part to gauge and how small an error of each adjustment it shows."""
    from kinematics.inference.detectability import best_first, outlooks
    from kinematics.measuring.verdict import of_outlook

    machine, settings = chosen(options)
    if not machine.channels:
        raise InputError(f"The {machine.name} has no moving part to gauge.")
    each = outlooks(machine, settings, built_mm(options.built))
    parts = [
        {"channel": it.name, "shows": each[it].shows, "unseen": each[it].unseen}
        | {"advice": of_outlook(machine, each, it)}
        for it in best_first(machine, each)
    ]
    write_json({"gauges": parts})


def _add_built(parser: ArgumentParser) -> None:
    parser.add_argument("--built", metavar="new|worn|T", default="", help="how well, or to ±T mm")


def add_premises(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--align", action="store_true", help="also find the angle's zero and direction")
    about = f"allowed beyond the usual errors, in mm or degrees ({Readings.tolerance})"
    add("--tolerance", metavar="T", default=Readings.tolerance, help=about)
    _add_built(parser)


def register(commands: Commands) -> None:
    fitter = add_machine_command(commands, "fit", fit)
    add = fitter.add_argument
    add("--channel", metavar="X", required=True, help="what FILE holds, such as sinker, or X,Y")
    add("--free", metavar="A,B|auto", required=True, help="settings to fit, or auto to diagnose")
    for flag, what in {"--also": "another part's", "--reference": "earlier"}.items():
        add(flag, metavar="X=FILE", action="append", default=[], help=f"{what} readings")
    add_premises(fitter)
    add_reading_options(fitter)
    _add_built(add_machine_command(commands, "plan", plan))
