"""`run` and `summary`."""

from argparse import Namespace

from kinematics.commands.common import (
    Commands,
    add_machine_command,
    add_table_output,
    chosen,
    write,
    write_json,
)
from kinematics.errors import InputError
from kinematics.files.tables import csv_bytes
from kinematics.model.cycle import STEPS
from kinematics.model.result import Result


def run(options: Namespace) -> None:
    """Print a table as CSV. A cam table is written as DXF if the output is named .dxf."""
    result = Result(*chosen(options), options.steps)
    table = result.tables[options.table]
    formats = result.machine.tables[options.table].formats
    extension = options.output.suffix.lower().lstrip(".") if options.output else ""
    if extension in formats:
        write(formats[extension](result), options.output)
    elif extension in ("dxf", "xlsx"):
        raise InputError(f"The table {options.table} cannot be written as .{extension}: use .csv.")
    else:
        write(csv_bytes(table, options.csv_form), options.output)


def summary(options: Namespace) -> None:
    """Print the settings, figures and checks as JSON."""
    write_json(Result(*chosen(options), options.steps).summary())


def register(commands: Commands) -> None:
    table = add_machine_command(commands, "run", run)
    table.add_argument("--table", metavar="NAME", default="cycle", help="which table (cycle)")
    add_table_output(table)
    for parser in (table, add_machine_command(commands, "summary", summary)):
        parser.add_argument(
            "--steps", metavar="N", type=int, default=STEPS, help=f"rows in a turn ({STEPS})"
        )
