"""`read`, and the options with which any command reads a file of readings."""

import sys
from argparse import ArgumentParser, Namespace
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING

from kinematics.commands.common import Commands, add_command, add_table_output, write
from kinematics.errors import InputError
from kinematics.files.tables import csv_bytes
from kinematics.model.channels import Channel

if TYPE_CHECKING:
    from kinematics.readers import Understood

EXAMPLES = {"decimal": " point or --decimal comma", "angle_unit": ", such as deg, rad or s"}


def understood(file: Path, options: Namespace, channel: Channel | None = None) -> "Understood":
    # Every command imports this module, so the reader is imported when needed.
    from kinematics import readers

    given = {each.name: getattr(options, each.name) for each in fields(readers.Options)}
    data = sys.stdin.buffer.read(readers.MOST_BYTES + 1) if str(file) == "-" else None
    try:
        data = readers.file_bytes(file) if data is None else data
        return readers.read(data, readers.Options(**given), channel)
    except readers.UnclearError as error:
        flag = f"--{error.option.replace('_', '-')}{EXAMPLES.get(error.option, '')}"
        raise InputError(f"{error} Give {flag}.") from error


def read(options: Namespace) -> None:
    """Print a file of gauge readings as it is understood, as CSV."""
    import pandas as pd

    found = understood(options.file, options)
    column = "value_deg" if found.angular else "value_mm"
    table = pd.DataFrame({"angle_deg": found.angle_deg, column: found.value})
    write(csv_bytes(table, options.csv_form), options.output)
    for warning in found.warnings:
        print(warning, file=sys.stderr)


def speed(text: str) -> float | str:
    return "auto" if text.strip().lower() == "auto" else float(text)


def add_reading_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", type=Path, help="CSV, TSV, text or XLSX; - for standard input")
    add("--angle-column", metavar="C", default="", help="its header, or its number from 1")
    add("--value-column", metavar="C", default="", help="its header, or its number from 1")
    add("--unit", metavar="U", default="", help="of the gauge: mm, um, m, inch, deg or rad")
    add("--angle-unit", metavar="U", default="", help="of the angle column: deg, rad, s or ms")
    add("--rpm", metavar="R|auto", type=speed, help="shaft speed, to turn times into angles")
    add("--decimal", choices=("point", "comma"), default="", help="the decimal mark")
    add("--sheet", metavar="NAME", default="", help="which sheet of a workbook")


def register(commands: Commands) -> None:
    reader = add_command(commands, "read", read)
    add_reading_options(reader)
    add_table_output(reader)
