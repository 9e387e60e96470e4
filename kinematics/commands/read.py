"""`read`, and the options with which any command reads a file of readings."""

import re
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING

from kinematics.commands.common import Commands, add_command, add_table_output, write
from kinematics.errors import InputError, quoted
from kinematics.files.tables import csv_bytes
from kinematics.model.channels import Channel

if TYPE_CHECKING:
    from kinematics.readers import Options, Understood
    from kinematics.readers.layouts.chain import TableLayout

EXAMPLES = {
    "decimal": " point or --decimal comma",
    "angle_unit": ", such as deg, rad or s",
    "scale": " with what a division or a volt stands for, such as 0.01",
    "wrap": " with the number at which the dial starts again, or --wrap 0 if it does not",
}


@contextmanager
def _asking() -> Iterator[None]:
    """A question of the reader ends in the option that answers it."""
    # Every command imports this module, so the reader is imported when needed.
    from kinematics.readers import UnclearError

    try:
        yield
    except UnclearError as error:
        names = filter(None, (error.option, error.instead))
        flags = (f"--{name.replace('_', '-')}{EXAMPLES.get(name, '')}" for name in names)
        raise InputError(f"{error} Give {', or '.join(flags)}.") from error


def _opened(file: Path, options: Namespace) -> tuple["TableLayout", "Options"]:
    from kinematics import readers
    from kinematics.readers.layouts.chain import layout_of
    from kinematics.readers.typed import typed_number, typed_speed

    known = [each.name for each in fields(readers.Options)]
    given = {name: value for name, value in vars(options).items() if name in known}
    for name in ("rpm", "scale", "wrap"):
        if isinstance(text := given.get(name), str):
            given[name] = typed_speed(text) if name == "rpm" else typed_number(text, name)
    asked = readers.Options(**given)
    piped = str(file) == "-"
    data = sys.stdin.buffer.read(readers.MAX_BYTES + 1) if piped else readers.file_bytes(file)
    return layout_of(data, asked.sheet), asked


def understood(file: Path, options: Namespace, channel: Channel | None = None) -> "Understood":
    from kinematics.readers import interpret

    with _asking():
        return interpret(*_opened(file, options), channel)


def gauges(file: Path, options: Namespace, channels: Sequence[Channel]) -> list["Understood"]:
    """The readings of each channel. --value-column, and --unit if it differs, list them in turn."""
    from kinematics.readers import interpret_each

    if len({channel.name for channel in channels}) < len(channels):
        raise InputError("Name each channel only once.")
    with _asking():
        layout, asked = _opened(file, options)
        count = len(channels)
        columns = _one_each(asked.value_column, count, "--value-column", shared=False)
        units = _one_each(asked.unit, count, "--unit", shared=True)
        each = [
            (replace(asked, value_column=column, unit=unit), channel)
            for column, unit, channel in zip(columns, units, channels, strict=True)
        ]
        return interpret_each(layout, each)


def _one_each(text: str, count: int, flag: str, shared: bool) -> list[str]:
    # The comma of "0,01 mm" parts no two units.
    items = [item.strip() for item in re.split(r"(?<!\b0)," if shared else ",", text)]
    if count == 1 or not text or (shared and len(items) == 1):
        return [text] * count
    if len(items) != count:
        raise InputError(
            f"{flag} needs one entry for each of the {count} channels, parted by commas, and "
            f"{quoted(text)} has {len(items)}."
        )
    return items


def read(options: Namespace) -> None:
    """Print a file of gauge readings as it is understood, as CSV."""
    import pandas as pd

    found = understood(options.file, options)
    column = "value_deg" if found.angular else "value_mm"
    table = pd.DataFrame({"angle_deg": found.angle_deg, column: found.value})
    write(csv_bytes(table, options.csv_form), options.output)
    for warning in found.warnings:
        print(warning, file=sys.stderr)


def add_reading_options(parser: ArgumentParser) -> None:
    about = "text or a workbook; - for standard input"
    parser.add_argument("file", metavar="FILE", type=Path, help=about)
    add_file_options(parser)


def add_file_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--angle-column", metavar="C", default="", help="its header, or its number from 1")
    add("--value-column", metavar="C", default="", help="likewise; C+D is a pass there and back")
    add("--unit", metavar="U", default="", help="of the gauge: mm, um, m, inch, deg or rad")
    add("--scale", metavar="S", help="what a division or a volt stands for, in the gauge's unit")
    add("--wrap", metavar="N", help="the number at which the dial starts again; 0 if it does not")
    add("--angle-unit", metavar="U", default="", help="of the angle column: deg, rad, s or ms")
    add("--rpm", metavar="R|auto", type=str.lower, help="shaft speed, to turn times into angles")
    add("--decimal", choices=("point", "comma"), default="", help="the decimal mark")
    add("--sheet", metavar="NAME", default="", help="which sheet of a workbook")


def register(commands: Commands) -> None:
    reader = add_command(commands, "read", read)
    add_reading_options(reader)
    add_table_output(reader)
