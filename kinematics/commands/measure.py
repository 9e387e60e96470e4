"""`fit`."""

from argparse import Namespace

from kinematics.commands.common import (
    Commands,
    add_machine_command,
    chosen,
    write_json,
)
from kinematics.commands.read import add_reading_options, understood
from kinematics.errors import InputError
from kinematics.model.readings import Readings

AUTO = "auto"


def fit(options: Namespace) -> None:
    """Fit settings to gauge readings, or find the adjustment that is off, and print JSON."""
    from kinematics.measuring import diagnosis
    from kinematics.measuring import fit as fitting
    from kinematics.measuring.comparison import other_channel_note, tolerance_of

    machine, settings = chosen(options)
    channel = machine.channel(options.channel)
    tolerance = tolerance_of(channel).parse(options.tolerance)
    names = [name.strip() for name in options.free.split(",") if name.strip()]
    if not names or (AUTO in names and len(names) > 1):
        raise InputError(f"--free takes either names of settings, parted by commas, or {AUTO}.")
    found = understood(options.file, options, channel)
    readings = Readings(channel.name, found.angle_deg, found.value, options.file.name, tolerance)
    if names == [AUTO]:
        summary = diagnosis.diagnose(machine, settings, readings, options.align).summary()
    else:
        summary = fitting.fit(machine, settings, readings, names, options.align).summary()
    warnings = [other_channel_note(machine, channel, found.gauge.header), *found.warnings]
    write_json(summary | {"warnings": [*filter(None, warnings), *summary["warnings"]]})


def register(commands: Commands) -> None:
    fitter = add_machine_command(commands, "fit", fit)
    add = fitter.add_argument
    add("--channel", metavar="X", required=True, help="what was measured, such as sinker")
    add("--free", metavar="A,B|auto", required=True, help="settings to fit, or auto to diagnose")
    add("--align", action="store_true", help="also find the angle's zero, direction and sign")
    add(
        "--tolerance",
        metavar="T",
        default=Readings.tolerance,
        help=f"how far a reading may be from the model, in mm or degrees ({Readings.tolerance})",
    )
    add_reading_options(fitter)
