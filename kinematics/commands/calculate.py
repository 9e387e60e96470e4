"""The commands `run` and `summary`, which solve a machine at one set of settings."""

from argparse import ArgumentParser, Namespace

from kinematics.commands.common import (
    Commands,
    add_machine_command,
    add_table_output,
    machine_and_settings,
    output_extension,
    write,
    write_json,
)
from kinematics.errors import InputError
from kinematics.files.tables import csv_bytes
from kinematics.model.cycle import STEPS
from kinematics.model.result import Result


def run(options: Namespace) -> None:
    """Print a table as CSV. A cam table is written as DXF if the output is named .dxf."""
    machine, settings = machine_and_settings(options)
    result = Result(machine, settings, options.steps)
    table = result.tables[options.table]
    writers = machine.tables[options.table].formats
    extension = output_extension(options)
    if extension in writers:
        write(writers[extension](result), options.output)
    elif extension in ("dxf", "xlsx"):
        raise InputError(f"The table {options.table} cannot be written as .{extension}: use .csv.")
    else:
        write(csv_bytes(table, options.csv_form), options.output)


def summary(options: Namespace) -> None:
    """Print the settings, figures and checks as JSON."""
    machine, settings = machine_and_settings(options)
    write_json(Result(machine, settings, options.steps).summary())


def register(commands: Commands) -> None:
    """Add `run` and `summary` to the command line."""
    parser = add_machine_command(commands, "run", run)
    parser.add_argument("--table", metavar="NAME", default="cycle", help="which table (cycle)")
    add_table_output(parser)
    _add_steps(parser)

    parser = add_machine_command(commands, "summary", summary)
    _add_steps(parser)


def _add_steps(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--steps", metavar="N", type=int, default=STEPS, help=f"rows in a turn ({STEPS})"
    )
