"""The `cyclogram` command. Every module here that has `register` adds its own commands."""

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module
from pkgutil import iter_modules
from typing import NoReturn

from kinematics import __version__
from kinematics.errors import InputError, unknown_name
from kinematics.files.writing import write_out


class Parser(argparse.ArgumentParser):
    """Turns a wrong command line into one plain message, like any other bad input."""

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}. See '{self.prog} --help'.")

    def _print_message(self, message: str, file: object = None) -> None:
        write_out(message.encode())

    def _check_value(self, action: argparse.Action, value: str) -> None:
        if action.choices is not None and value not in action.choices:
            raise unknown_name(action.dest.replace("_", " "), value, action.choices)


def build_parser() -> Parser:
    parser = Parser(prog="cyclogram", description="Cycle diagrams of textile and sewing machines.")
    parser.add_argument("--version", action="version", version=f"cyclogram {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for found in iter_modules(__path__):
        module = import_module(f"{__name__}.{found.name}")
        if hasattr(module, "register"):
            module.register(commands)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        options = build_parser().parse_args(arguments)
        return int(options.act(options) or 0)
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    except BrokenPipeError:
        return 0  # the reader has what it wants
    except KeyboardInterrupt:
        return 130
