"""The command `hall`, which lists the state of every real machine for the planner."""

from argparse import Namespace

from kinematics.commands.common import (
    Commands,
    add_command,
    add_table_output,
    output_extension,
    write,
)
from kinematics.errors import InputError
from kinematics.files.tables import csv_bytes
from kinematics.machines import saved_machine

NOT_TABLES = ("pdf", "html", "htm", "xls", "ods")  # CSV under such a name would not open


def hall(options: Namespace) -> None:
    """Print a row for each named machine, worst first, as CSV. The output may be .xlsx."""
    # These are slow to import.
    from kinematics.record.hall import worked_out_rows
    from kinematics.record.visit_log import VisitLog
    from kinematics.reports.hall_sheet import hall_table, hall_workbook

    extension = output_extension(options)
    if extension in NOT_TABLES:
        raise InputError(f"The hall cannot be written as .{extension}. Name a .csv or .xlsx file.")
    rows = worked_out_rows(VisitLog(), saved_machine)
    if extension == "xlsx":
        write(hall_workbook(rows), options.output)
    else:
        write(csv_bytes(hall_table(rows), options.csv_form), options.output)


def register(commands: Commands) -> None:
    """Add `hall` to the command line."""
    add_table_output(add_command(commands, "hall", hall))
