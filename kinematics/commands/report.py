"""The command `report`, which writes the commissioning record.

The estimator, Plotly and openpyxl are slow to import, so each is imported where it is needed.
"""

import sys
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from kinematics.commands.common import (
    Commands,
    add_machine_command,
    add_repeatable,
    output_extension,
    starting_setup,
    write,
)
from kinematics.commands.measure import ReadingsLoader, add_comparison_options, channel_file
from kinematics.commands.read import add_file_options
from kinematics.commands.setups import add_description, described_setup
from kinematics.errors import InputError, quoted
from kinematics.job.stages import Job, Stage
from kinematics.machines import machine_named
from kinematics.model.machine import Machine
from kinematics.record.setups import Setup


def report(options: Namespace) -> None:
    """Write the commissioning record: a report to print (.html), or a workbook (.xlsx)."""
    from kinematics.record.commissioning import Record

    if options.job:
        _refuse_other_readings(options)
    setup = described_setup(options)
    machine = setup.made_on or machine_named(options.machine)
    extension = output_extension(options)
    if extension not in ("html", "xlsx"):
        raise InputError(f"The report is .html or .xlsx, and {quoted(options.output)} is neither.")
    if options.found or options.left:
        setup = _with_readings(machine, setup, options)
    preset = None if options.setup else starting_setup(options)
    record = Record(machine, setup, preset)
    if extension == "html":
        from kinematics.reports.report import report_bytes

        write(report_bytes(record, options.appendix), options.output)
    else:
        from kinematics.reports.workbook import workbook_bytes

        write(workbook_bytes(record), options.output)


def _refuse_other_readings(options: Namespace) -> None:
    """A job file names its own readings and says how to take them, so these flags would be lost."""
    parser = ArgumentParser()
    _add_readings(parser)
    for name, default in vars(parser.parse_args([])).items():
        if vars(options)[name] != default:
            raise InputError(
                f"--{name.replace('_', '-')} cannot be given with --job. The job file names its "
                "readings, and says how to read and to judge them."
            )


def _add_readings(parser: ArgumentParser) -> None:
    add_repeatable(parser, "--found", "X=FILE", "the readings of channel X before the work")
    add_repeatable(parser, "--left", "X=FILE", "the readings of channel X after the work")
    add_comparison_options(parser)
    add_file_options(parser)


def _with_readings(machine: Machine, setup: Setup, options: Namespace) -> Setup:
    """The setup, with the readings of `--found` in its first stage and of `--left` in its last."""
    from kinematics.record.commissioning import job_of

    loader = ReadingsLoader(machine, options)
    # The stages are then inferred from two sets of settings, and nobody has typed their values.
    stages_are_inferred = options.as_found or (setup.baseline and not setup.job)
    setup, job = job_of(setup)
    stages = list(job.stages)
    if options.left:
        if len(stages) == 1:
            stages.append(Stage())
        if stages_are_inferred:
            stages[-1] = _only_changes(stages[0], stages[-1])
        stages[-1] = _stage_with_readings(machine, options.left, loader, stages[-1])
    if options.found:
        stages[0] = _stage_with_readings(machine, options.found, loader, stages[0])

    for note in dict.fromkeys(loader.notes):
        print(note, file=sys.stderr)
    job = Job(tuple(stages), job.reference)
    return replace(setup, job=job, readings=job.now.readings, visit=None)


def _only_changes(first: Stage, last: Stage) -> Stage:
    """A last stage that takes only the changed settings on trust. Readings must show the rest."""
    changed = {}
    for name, value in last.typed.items():
        if name in first.typed and value != first.typed[name]:
            changed[name] = value
    return Stage(typed=changed)


def _stage_with_readings(
    machine: Machine, texts: list[str], loader: ReadingsLoader, stage: Stage
) -> Stage:
    """The stage, with the readings of each CHANNEL=FILE in place of its own."""
    only_channel = machine.channels[0] if len(machine.channels) == 1 else None
    files = [channel_file(machine, text, only_channel) for text in texts]
    if len({channel for channel, _ in files}) < len(files):
        raise InputError("Name each channel only once as found, and once as left.")
    sets = []
    for channel, file in files:
        sets += loader.read(file, [channel])
    return replace(stage, readings=tuple(sets), align=loader.align)


def register(commands: Commands) -> None:
    """Add `report` to the command line."""
    parser = add_machine_command(commands, "report", report)
    parser.add_argument("--output", metavar="FILE", type=Path, required=True, help=".html or .xlsx")
    parser.add_argument("--name", metavar="TEXT", help='such as "Line 3, head 2"')
    parser.add_argument(
        "--appendix", action="store_true", help="add every diagram, setting and figure"
    )
    add_description(parser)
    _add_readings(parser)
