"""What the commands share: choosing a machine and its settings, and writing results."""

import json
import sys
from argparse import ArgumentParser, Namespace, _SubParsersAction
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeAlias

from kinematics.errors import InputError, quoted
from kinematics.files.tables import CSV_FORMS
from kinematics.files.writing import write_out, write_whole
from kinematics.machines import NAMES, machine_named
from kinematics.model.machine import Machine
from kinematics.model.settings import Value
from kinematics.record.presets import STANDARD, preset_named
from kinematics.record.setups import Setup, read_setup

Commands: TypeAlias = "_SubParsersAction[Any]"  # argparse's list of subcommands
Action: TypeAlias = Callable[[Namespace], int | None]  # carries one out, and may give an exit code
MACHINE_HELP = f"{', '.join(NAMES)}, a stored machine, or the path of a machine file"
OTHER_REVISION = "The setup was made on another revision of {}, and that one is used."


def add_command(commands: Commands, name: str, act: Action) -> ArgumentParser:
    """Add a command, and give its parser. The docstring of `act` is the command's help."""
    parser: ArgumentParser = commands.add_parser(name, help=act.__doc__, description=act.__doc__)
    parser.set_defaults(act=act)
    return parser


def add_machine_command(commands: Commands, name: str, act: Action) -> ArgumentParser:
    """Add a command that takes a machine and its settings, which `machine_and_settings` reads."""
    parser = add_command(commands, name, act)
    parser.add_argument("machine", metavar="MACHINE", help=MACHINE_HELP)
    add_settings_options(parser)
    return parser


def add_settings_options(parser: ArgumentParser) -> None:
    """Add the options that give a machine's settings."""
    start = parser.add_mutually_exclusive_group()
    start.add_argument("--preset", metavar="NAME", help=f"start from this preset ({STANDARD})")
    start.add_argument("--setup", metavar="FILE", type=Path, help="start from this setup file")
    add_repeatable(parser, "--set", "NAME=VALUE", "change a setting")


def add_repeatable(parser: ArgumentParser, flag: str, metavar: str, help: str) -> None:
    """Add an option that may be given many times. Its value is the list of them all."""
    parser.add_argument(flag, metavar=metavar, action="append", default=[], help=help)


def add_table_output(parser: ArgumentParser) -> None:
    """Add the options that say where a table goes, and in which form of CSV."""
    parser.add_argument("--output", metavar="FILE", type=Path, help="write here, not to the screen")
    parser.add_argument("--csv", dest="csv_form", choices=CSV_FORMS, default="standard")


def output_extension(options: Namespace) -> str:
    """Give the extension of `--output`, in lower case and without its point, or "" if none."""
    return str(options.output.suffix.lower().lstrip(".")) if options.output else ""


def split_names(text: str) -> list[str]:
    """Split a list of names at its commas.

    >>> split_names("crank_mm, rod_mm,")
    ['crank_mm', 'rod_mm']
    """
    return [name.strip() for name in text.split(",") if name.strip()]


def parse_assignments(texts: Iterable[str], option: str) -> dict[str, str]:
    """Read the values of an option that takes NAME=VALUE. Of two for one name, the last counts.

    >>> parse_assignments(["crank_mm=52,5"], "--set")
    {'crank_mm': '52,5'}
    """
    values = {}
    for text in texts:
        name, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"{option} takes NAME=VALUE, and {quoted(text)} has no '='.")
        values[name.strip()] = value
    return values


def chosen_machine(options: Namespace) -> Machine:
    """Give the machine that the command line names. If it is not stored, `--setup` may carry it."""
    try:
        return machine_named(options.machine)
    except InputError as error:
        if not options.setup:
            raise
        from kinematics.machine_file.carried import carried_machine  # slow to import

        carried = carried_machine(options.setup)
        if carried is None:
            raise InputError(
                f"{error} The setup file cannot be read, or it does not carry a machine."
            ) from error
        if carried.name != str(options.machine).lower():
            raise
        return carried


def starting_setup(options: Namespace) -> Setup:
    """Give the preset or the setup file that the command line names, before any `--set`."""
    machine = chosen_machine(options)
    if options.setup:
        return read_setup(options.setup, machine)
    return preset_named(machine, options.preset or STANDARD)


def machine_and_settings(options: Namespace) -> tuple[Machine, dict[str, Value]]:
    """Give the machine that the command line names, and all its settings.

    A setup of a plant's own machine brings the revision that it was made on.
    """
    named_machine = chosen_machine(options)
    changes = parse_assignments(options.set, "--set")
    setup = starting_setup(options)
    machine = setup.made_on or named_machine
    settings = machine.parse({**setup.settings, **changes})
    if machine.file != named_machine.file:
        print(OTHER_REVISION.format(machine.name), file=sys.stderr)
    return machine, settings


def write(content: bytes | str, file: Path | None = None) -> None:
    """Write to a file, or else to standard output. Text gets a line end, and goes out as UTF-8."""
    data = f"{content}\n".encode() if isinstance(content, str) else content
    if file is None:
        write_out(data)
        return
    try:
        write_whole(file, data)
    except OSError as error:
        raise InputError(f"Cannot write {file}: {error.strerror}.") from error


def write_json(content: object) -> None:
    """Print strict JSON, which has no NaN."""
    write(json.dumps(content, indent=2, allow_nan=False))
