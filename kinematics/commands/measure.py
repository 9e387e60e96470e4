"""`read` and `fit`."""

import sys
from argparse import ArgumentParser, Namespace
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING

from kinematics.commands.common import (
    Commands,
    add_command,
    add_machine_command,
    add_table_output,
    chosen,
    write,
    write_json,
)
from kinematics.errors import InputError
from kinematics.files.tables import csv_bytes
from kinematics.model.channels import Channel
from kinematics.model.readings import Readings

if TYPE_CHECKING:
    from kinematics.readers import Understood

AUTO = "auto"
EXAMPLES = {"decimal": " point or --decimal comma", "angle_unit": ", such as deg, rad or s"}


def _understood(options: Namespace, channel: Channel | None = None) -> "Understood":
    # Every command imports this module, so the reader and the fit are imported when needed.
    from kinematics import readers

    given = {each.name: getattr(options, each.name) for each in fields(readers.Options)}
    data = sys.stdin.buffer.read(readers.MOST_BYTES + 1) if str(options.file) == "-" else None
    try:
        data = readers.file_bytes(options.file) if data is None else data
        return readers.read(data, readers.Options(**given), channel)
    except readers.UnclearError as error:
        flag = f"--{error.option.replace('_', '-')}{EXAMPLES.get(error.option, '')}"
        raise InputError(f"{error} Give {flag}.") from error


def read(options: Namespace) -> None:
    """Print a file of gauge readings as it is understood, as CSV."""
    import pandas as pd

    found = _understood(options)
    column = "value_deg" if found.angular else "value_mm"
    table = pd.DataFrame({"angle_deg": found.angle_deg, column: found.value})
    write(csv_bytes(table, options.csv_form), options.output)
    for warning in found.warnings:
        print(warning, file=sys.stderr)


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
    found = _understood(options, channel)
    readings = Readings(channel.name, found.angle_deg, found.value, options.file.name, tolerance)
    if names == [AUTO]:
        summary = diagnosis.diagnose(machine, settings, readings, options.align).summary()
    else:
        summary = fitting.fit(machine, settings, readings, names, options.align).summary()
    warnings = [other_channel_note(machine, channel, found.gauge.header), *found.warnings]
    write_json(summary | {"warnings": [*filter(None, warnings), *summary["warnings"]]})


def _add_reading_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", type=Path, help="CSV, TSV, text or XLSX; - for standard input")
    add("--angle-column", metavar="C", default="", help="its header, or its number from 1")
    add("--value-column", metavar="C", default="", help="its header, or its number from 1")
    add("--unit", metavar="U", default="", help="of the gauge: mm, um, m, inch, deg or rad")
    add("--angle-unit", metavar="U", default="", help="of the angle column: deg, rad, s or ms")
    add("--rpm", metavar="R", type=float, help="shaft speed, to turn a time column into angles")
    add("--decimal", choices=("point", "comma"), default="", help="the decimal mark")
    add("--sheet", metavar="NAME", default="", help="which sheet of a workbook")


def register(commands: Commands) -> None:
    reader = add_command(commands, "read", read)
    _add_reading_options(reader)
    add_table_output(reader)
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
    _add_reading_options(fitter)
