"""`report`."""

from argparse import Namespace
from pathlib import Path

from kinematics.commands.common import Commands, add_machine_command, starting_setup, write
from kinematics.commands.setups import add_description, described_setup
from kinematics.errors import InputError, quoted
from kinematics.machines import machine_named
from kinematics.record.commissioning import Record


def report(options: Namespace) -> None:
    """Write the commissioning record: a report to print (.html), or a workbook (.xlsx)."""
    machine = machine_named(options.machine)
    extension = options.output.suffix.lower().lstrip(".")
    if extension not in ("html", "xlsx"):
        raise InputError(f"The report is .html or .xlsx, and {quoted(options.output)} is neither.")
    preset = None if options.setup else starting_setup(options)
    record = Record(machine, described_setup(options), preset)
    # Imported here, so that the other commands do not wait for Plotly and openpyxl.
    if extension == "html":
        from kinematics.reports.report import report_bytes as build
    else:
        from kinematics.reports.workbook import workbook_bytes as build
    write(build(record), options.output)


def register(commands: Commands) -> None:
    parser = add_machine_command(commands, "report", report)
    parser.add_argument("--output", metavar="FILE", type=Path, required=True, help=".html or .xlsx")
    parser.add_argument("--name", metavar="TEXT", help='such as "Line 3, head 2"')
    add_description(parser)
