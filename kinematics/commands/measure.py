"""`fit` and `plan`."""

from argparse import Namespace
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


def _channel_file(machine: Machine, text: str, only: Channel | None) -> tuple[Channel, Path]:
    """From X=FILE, or from a bare FILE if it can `only` be one channel's."""
    name, _, file = text.partition("=")
    if only and (not file or Path(text).exists()):
        return only, Path(text)
    if not file:
        raise InputError(f"Say which channel {quoted(text)} holds, as in CHANNEL=FILE.")
    return machine.channel(name.strip()), Path(file)


def fit(options: Namespace) -> None:
    """Fit settings to gauge readings, or find the adjustment that is off, and print JSON."""
    # Every command imports this module, so the estimator is imported only when it is needed.
    from kinematics.measuring import diagnosis
    from kinematics.measuring import fit as fitting
    from kinematics.measuring.comparison import other_channel_note, tolerance_of

    machine, settings = chosen(options)
    names, built = _names(options.free), built_mm(options.built)
    if not names or (AUTO in names and len(names) > 1):
        raise InputError(f"--free takes either names of settings, parted by commas, or {AUTO}.")
    channels = [machine.channel(name) for name in _names(options.channel) or [""]]
    tolerance = tolerance_of(channels[0]).parse(options.tolerance)
    notes, speeds = list[str](), []

    def read(file: Path, held: list[Channel]) -> list[Readings]:
        pairs = list(zip(held, gauges(file, options, held), strict=True))
        for channel, found in pairs:
            own = other_channel_note(machine, channel, found.gauge.header), *found.warnings
            notes.extend(f"{file.name}: " * (file != options.file) + note for note in own if note)
            speeds.append(found.rpm)
        return [
            Readings(channel.name, it.angle_deg, it.value, file.name, tolerance, built_mm=built)
            for channel, it in pairs
        ]

    readings = read(options.file, channels)
    for channel, file in (_channel_file(machine, text, None) for text in options.also):
        readings += read(file, [channel])
    for text in options.reference:
        channel, file = _channel_file(machine, text, channels[0] if len(readings) == 1 else None)
        if channel.name not in [each.channel for each in readings]:
            raise InputError(f"There is a reference for {channel.name}, but no new readings of it.")
        (earlier,) = read(file, [channel])
        readings = [
            replace(it, reference=earlier) if it.channel == channel.name else it for it in readings
        ]
    # Whoever does not know a log's speed does not know where in the turn it began.
    align = options.align or (str(options.rpm).strip().lower() == AUTO and speeds[0] is not None)
    if names == [AUTO]:
        summary = diagnosis.diagnose(machine, settings, readings, align).summary()
    else:
        summary = fitting.fit(machine, settings, readings, names, align).summary()
    warnings = [*dict.fromkeys(notes), *summary["warnings"]]
    write_json(summary | {"warnings": warnings, "rpm": speeds[0]})


def plan(options: Namespace) -> None:
    """Print, as JSON, which part to gauge and how small an error of each adjustment it shows."""
    from kinematics.measuring.outlook import best_first, outlooks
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


def register(commands: Commands) -> None:
    fitter = add_machine_command(commands, "fit", fit)
    add = fitter.add_argument
    add("--channel", metavar="X", required=True, help="what FILE holds, such as sinker, or X,Y")
    add("--free", metavar="A,B|auto", required=True, help="settings to fit, or auto to diagnose")
    add("--align", action="store_true", help="also find the angle's zero and direction")
    for flag, what in {"--also": "another part's", "--reference": "earlier"}.items():
        add(flag, metavar="X=FILE", action="append", default=[], help=f"{what} readings")
    add(
        "--tolerance",
        metavar="T",
        default=Readings.tolerance,
        help=f"allowed beyond the usual errors, in mm or degrees ({Readings.tolerance})",
    )
    add_reading_options(fitter)
    for parser in (fitter, add_machine_command(commands, "plan", plan)):
        parser.add_argument(
            "--built", metavar="new|worn|T", default="", help="how well, or to ±T mm"
        )
