"""The `cyclogram` command. Every module here that has `register` adds its own commands.

A command is a function of the parsed options, and its docstring is its line in `--help`. As every
command imports all these modules, they import what is slow only inside the function that needs it.
"""

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module
from pkgutil import iter_modules
from typing import NoReturn

from kinematics import __version__
from kinematics.errors import InputError, unknown_name
from kinematics.files.writing import write_out
from kinematics.model.mentions import code_names

EXIT_BAD_INPUT = 2
EXIT_INTERRUPTED = 130  # as shells report Ctrl+C
WITHOUT_CODE_NAMES = ("serve", "report")  # fitters read what these make


class CommandLineParser(argparse.ArgumentParser):
    """Turns a wrong command line into one plain message, like any other bad input."""

    def error(self, message: str) -> NoReturn:
        """Raise argparse's message as an `InputError`, where argparse would print it and exit."""
        raise InputError(f"{message[0].upper()}{message[1:]}. See '{self.prog} --help'.")

    def _print_message(self, message: str, file: object = None) -> None:
        """Help goes out as UTF-8, whatever the console's code page."""
        write_out(message.encode())

    def _check_value(self, action: argparse.Action, value: str) -> None:
        """A wrong choice is answered with the nearest right one."""
        if action.choices is not None and value not in action.choices:
            raise unknown_name(action.dest.replace("_", " "), value, action.choices)


def build_parser() -> CommandLineParser:
    """Make the parser of the whole command line. Its options hold the command's function, `act`."""
    description = "Cycle diagrams of textile and sewing machines."
    parser = CommandLineParser(prog="cyclogram", description=description)
    parser.add_argument("--version", action="version", version=f"cyclogram {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for module_info in iter_modules(__path__):
        module = import_module(f"{__name__}.{module_info.name}")
        if hasattr(module, "register"):
            module.register(commands)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and give its exit code.

    `arguments` are the words after `cyclogram`, or None for those of this process. The code is 0
    for success, 1 if `tune` did not reach its targets, and 2 for bad input, which is explained in
    one line on standard error.

    >>> main(["run", "winder", "--set", "crank_mm=-1"])
    2
    """
    try:
        options = build_parser().parse_args(arguments)
        with code_names(options.command not in WITHOUT_CODE_NAMES):
            return int(options.act(options) or 0)
    except InputError as error:
        print(error, file=sys.stderr)
        return EXIT_BAD_INPUT
    except BrokenPipeError:
        return 0  # the reader has what it wants
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED
