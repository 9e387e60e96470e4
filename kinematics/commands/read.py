"""The command `read`, and the options with which any command reads a file of readings.

The reader is slow to import, so each function here imports what it needs of it.
"""

import re
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING

from kinematics.commands.common import (
    Commands,
    add_command,
    add_repeatable,
    add_table_output,
    write,
)
from kinematics.errors import InputError, quoted
from kinematics.files.tables import csv_bytes
from kinematics.model.channels import Channel

if TYPE_CHECKING:
    from kinematics.readers import Options, UnclearError, Understood
    from kinematics.readers.layouts.chain import TableLayout

# What follows an option's flag, when a message asks for that option.
OPTION_HINTS = {
    "decimal": " point or --decimal comma",
    "angle_unit": ", such as deg, rad or s",
    "scale": " with what a division or a volt stands for, such as 0.01",
    "wrap": " with the number at which the dial starts again, or --wrap 0 if it does not",
}
# The question alone does not show what to type for these, so their answers are spelled out.
SPELLED_OUT = ("only", "mark", "bad_rows")
MAX_ANSWERS_NAMED = 8
NEEDS_NO_QUOTES = re.compile(r"[\w=.-]+", re.ASCII)
UNIT_SEPARATOR = re.compile(r"(?<!\b0),")  # a comma, but not that of "0,01 mm"


def read(options: Namespace) -> None:
    """Print a file of gauge readings as it is understood, as CSV."""
    import pandas as pd

    understood = read_one_gauge(options.file, options)
    column = "value_deg" if understood.angular else "value_mm"
    table = pd.DataFrame({"angle_deg": understood.angle_deg, column: understood.value})
    write(csv_bytes(table, options.csv_form), options.output)
    for warning in understood.warnings:
        print(warning, file=sys.stderr)


def read_one_gauge(file: Path, options: Namespace, channel: Channel | None = None) -> "Understood":
    """Read one gauge's readings from a file, as the command line's options say."""
    from kinematics.readers import interpret

    with _naming_the_option():
        layout, reader_options = _open(file, options)
        return interpret(layout, reader_options, channel)


def read_channels(
    file: Path, options: Namespace, channels: Sequence[Channel]
) -> list["Understood"]:
    """Read each channel's readings from one file.

    `--value-column` lists their columns in turn. So does `--unit`, unless one unit serves for all.
    """
    from kinematics.readers import interpret_each

    if len({channel.name for channel in channels}) < len(channels):
        raise InputError("Name each channel only once.")
    with _naming_the_option():
        layout, reader_options = _open(file, options)
        columns = _split_columns(reader_options.value_column, len(channels))
        units = _split_units(reader_options.unit, len(channels))
        requests = [
            (replace(reader_options, value_column=column, unit=unit), channel)
            for column, unit, channel in zip(columns, units, channels, strict=True)
        ]
        return interpret_each(layout, requests)


@contextmanager
def _naming_the_option() -> Iterator[None]:
    """End a question of the reader with the option that answers it."""
    from kinematics.readers import UnclearError

    try:
        yield
    except UnclearError as error:
        raise InputError(f"{error} Give {', or '.join(_ways_to_answer(error))}.") from error


def _ways_to_answer(error: "UnclearError") -> list[str]:
    def flag(option: str) -> str:
        return f"--{option.replace('_', '-')}"

    if error.option not in SPELLED_OUT or not error.answers:
        options = filter(None, (error.option, error.instead))
        return [flag(option) + OPTION_HINTS.get(option, "") for option in options]
    values = [answer.value for answer in error.answers]
    values[MAX_ANSWERS_NAMED - 1 : -1] = []  # the last may be the one that takes all the rows
    typed = [value if NEEDS_NO_QUOTES.fullmatch(value) else f'"{value}"' for value in values]
    return [f"{flag(error.option)} {value}" for value in typed]


def _open(file: Path, options: Namespace) -> tuple["TableLayout", "Options"]:
    """The table in a file, or for "-" on standard input, and the options to read it with."""
    from kinematics import readers
    from kinematics.readers.layouts.chain import layout_of

    reader_options = _reader_options(options)
    if str(file) == "-":
        data = sys.stdin.buffer.read(readers.MAX_BYTES + 1)  # one more shows that it is too large
    else:
        data = readers.file_bytes(file)
    return layout_of(data, reader_options.sheet, reader_options.decimal), reader_options


def _reader_options(options: Namespace) -> "Options":
    """The reader's options, from those of the command line that have the same names."""
    from kinematics.readers import Options
    from kinematics.readers.typed import typed_number, typed_speed

    names = [field.name for field in fields(Options)]
    given = {name: value for name, value in vars(options).items() if name in names}
    if isinstance(given.get("rpm"), str):
        given["rpm"] = typed_speed(given["rpm"])
    for name in ("scale", "wrap"):
        if isinstance(given.get(name), str):
            given[name] = typed_number(given[name], name)
    return Options(**given)


def _split_columns(text: str, count: int) -> list[str]:
    if count == 1 or not text:
        return [text] * count
    return _one_a_channel(text.split(","), count, "--value-column", text)


def _split_units(text: str, count: int) -> list[str]:
    units = UNIT_SEPARATOR.split(text)
    if count == 1 or len(units) == 1:
        return [text] * count
    return _one_a_channel(units, count, "--unit", text)


def _one_a_channel(entries: list[str], count: int, flag: str, text: str) -> list[str]:
    if len(entries) != count:
        raise InputError(
            f"{flag} needs one entry for each of the {count} channels, parted by commas, and "
            f"{quoted(text)} has {len(entries)}."
        )
    return [entry.strip() for entry in entries]


def add_reading_options(parser: ArgumentParser) -> None:
    """Add the argument FILE, and the options that say how to read it."""
    parser.add_argument(
        "file", metavar="FILE", type=Path, help="text or a workbook; - for standard input"
    )
    add_file_options(parser)


def add_file_options(parser: ArgumentParser) -> None:
    """Add the options that say how to read a file of readings, where the file does not tell."""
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
    add_repeatable(parser, "--only", "COLUMN=VALUE", "the rows to read: Head=2, or lines=13-20")
    add_repeatable(parser, "--mark", "MARK=MEANING", "beside a number: minus, ignore or skip")
    add("--bad-rows", choices=("skip",), default="", help="go on though many cannot be read")


def register(commands: Commands) -> None:
    """Add `read` to the command line."""
    parser = add_command(commands, "read", read)
    add_reading_options(parser)
    add_table_output(parser)
