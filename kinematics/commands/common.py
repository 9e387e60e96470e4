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

Commands: TypeAlias = "_SubParsersAction[Any]"
Action: TypeAlias = Callable[[Namespace], int | None]
MACHINE_HELP = f"{', '.join(NAMES)}, a stored machine, or the path of a machine file"
OTHER_REVISION = "The setup was made on another revision of {}, and that one is used."


def add_command(commands: Commands, name: str, act: Action) -> ArgumentParser:
    """The action's docstring is the command's help."""
    parser: ArgumentParser = commands.add_parser(name, help=act.__doc__, description=act.__doc__)
    parser.set_defaults(act=act)
    return parser


def add_machine_command(commands: Commands, name: str, act: Action) -> ArgumentParser:
    parser = add_command(commands, name, act)
    parser.add_argument("machine", metavar="MACHINE", help=MACHINE_HELP)
    start = parser.add_mutually_exclusive_group()
    start.add_argument("--preset", metavar="NAME", help=f"start from this preset ({STANDARD})")
    start.add_argument("--setup", metavar="FILE", type=Path, help="start from this setup file")
    parser.add_argument(
        "--set", metavar="NAME=VALUE", action="append", default=[], help="change a setting"
    )
    return parser


def add_table_output(parser: ArgumentParser) -> None:
    parser.add_argument("--output", metavar="FILE", type=Path, help="write here, not to the screen")
    parser.add_argument("--csv", dest="csv_form", choices=CSV_FORMS, default="standard")


def assignments(texts: Iterable[str], option: str) -> dict[str, str]:
    pairs = {}
    for text in texts:
        name, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"{option} takes NAME=VALUE, and {quoted(text)} has no '='.")
        pairs[name.strip()] = value
    return pairs


def starting_setup(options: Namespace) -> Setup:
    """The preset or setup file that the command line names, before any --set."""
    machine = machine_named(options.machine)
    if options.setup:
        return read_setup(options.setup, machine)
    return preset_named(machine, options.preset or STANDARD)


def chosen(options: Namespace) -> tuple[Machine, dict[str, Value]]:
    """The machine that the command line names, and all its settings.

    A setup of a plant's own machine brings the revision that it was made on.
    """
    named, changes = machine_named(options.machine), assignments(options.set, "--set")
    setup = starting_setup(options)
    machine = setup.made_on or named
    settings = machine.parse({**setup.settings, **changes})
    if machine.file != named.file:
        print(OTHER_REVISION.format(machine.name), file=sys.stderr)
    return machine, settings


def write(content: bytes | str, file: Path | None = None) -> None:
    """Text goes out as UTF-8, whatever the console's code page."""
    data = f"{content}\n".encode() if isinstance(content, str) else content
    if file is None:
        write_out(data)
        return
    try:
        write_whole(file, data)
    except OSError as error:
        raise InputError(f"Cannot write {file}: {error.strerror}.") from error


def write_json(content: object) -> None:
    write(json.dumps(content, indent=2, allow_nan=False))
