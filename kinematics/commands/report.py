"""`report`."""

import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from kinematics.commands.common import Commands, add_machine_command, starting_setup, write
from kinematics.commands.measure import Reader, add_premises, channel_file
from kinematics.commands.read import add_file_options
from kinematics.commands.setups import add_description, described_setup
from kinematics.errors import InputError, quoted
from kinematics.job.stages import Job, Stage
from kinematics.machines import machine_named
from kinematics.model.machine import Machine
from kinematics.record.setups import Setup


def _stage(machine: Machine, texts: list[str], reader: Reader, start: Stage) -> Stage:
    """`start`, with the readings of these files in place of its own."""
    only = machine.channels[0] if len(machine.channels) == 1 else None
    files = [channel_file(machine, text, only) for text in texts]
    if len({channel for channel, _ in files}) < len(files):
        raise InputError("Name each channel only once as found, and once as left.")
    readings = tuple(each for channel, file in files for each in reader.read(file, [channel]))
    return replace(start, readings=readings, align=reader.align) if files else start


def _with_readings(machine: Machine, setup: Setup, options: Namespace) -> Setup:
    from kinematics.record.commissioning import job_of

    reader = Reader(machine, options)
    untold = options.as_found or (setup.baseline and not setup.job)
    setup, job = job_of(setup)
    first, *later = job.stages
    if options.left:
        *between, last = later or [Stage()]
        if untold:  # what the readings do not show is taken on trust only if it was changed
            typed = last.typed.items()
            last = Stage(typed={n: it for n, it in typed if it != first.typed.get(n, it)})
        later = [*between, _stage(machine, options.left, reader, last)]
    job = Job((_stage(machine, options.found, reader, first), *later), job.reference)
    print(*dict.fromkeys(reader.notes), sep="\n", end="\n" * bool(reader.notes), file=sys.stderr)
    return replace(setup, job=job, readings=job.now.readings)


def report(options: Namespace) -> None:
    """Write the commissioning record: a report to print (.html), or a workbook (.xlsx)."""
    # Imported here, so that the other commands do not wait for the estimator, Plotly and openpyxl.
    from kinematics.record.commissioning import Record

    setup = described_setup(options)
    machine = setup.made_on or machine_named(options.machine)
    extension = options.output.suffix.lower().lstrip(".")
    if extension not in ("html", "xlsx"):
        raise InputError(f"The report is .html or .xlsx, and {quoted(options.output)} is neither.")
    if options.found or options.left:
        setup = _with_readings(machine, setup, options)
    record = Record(machine, setup, None if options.setup else starting_setup(options))
    if extension == "html":
        from kinematics.reports.report import report_bytes

        write(report_bytes(record, options.appendix), options.output)
    else:
        from kinematics.reports.workbook import workbook_bytes

        write(workbook_bytes(record), options.output)


def register(commands: Commands) -> None:
    parser = add_machine_command(commands, "report", report)
    add = parser.add_argument
    add("--output", metavar="FILE", type=Path, required=True, help=".html or .xlsx")
    add("--name", metavar="TEXT", help='such as "Line 3, head 2"')
    for flag, when in {"--found": "before", "--left": "after"}.items():
        words = f"the readings of channel X {when} the work"
        add(flag, metavar="X=FILE", action="append", default=[], help=words)
    add("--appendix", action="store_true", help="add every diagram, setting and figure")
    add_description(parser)
    add_premises(parser)
    add_file_options(parser)
