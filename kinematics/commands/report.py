"""The command `report`, which writes the commissioning record.

The estimator, Plotly and the writers are slow to import, so each is imported where it is needed.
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
from kinematics.commands.particulars import add_particulars, gives_particulars, with_particulars
from kinematics.commands.read import add_file_options
from kinematics.commands.setups import add_description, described_setup
from kinematics.errors import InputError, quoted
from kinematics.job.stages import Job, Stage
from kinematics.job.visit import Visit
from kinematics.machines import machine_named
from kinematics.model.machine import Machine
from kinematics.record.papers import Stamp
from kinematics.record.photos import MAX_LOGO_BYTES, clean_logo
from kinematics.record.setups import Setup, tidy_text
from kinematics.record.store import SetupStore

EXTENSIONS = ("pdf", "html", "xlsx")
STEPS_LEFT_OUT = (
    "The setup holds a job of steps. This report leaves that job out, because {flag} takes its "
    "place. To print the setup's own job, leave out {flag}."
)
WHO_NOT_USED = (
    "--who is not used, because this setup is a saved revision. Its report names the person who "
    "saved it."
)
PLANT_LEFT_OUT = (
    "With {flag}, this report does not use the setup's handwheel, tolerances, reference or master. "
    "Its angles are Cyclogram's shaft angles. To use them, give the readings with --job."
)


def report(options: Namespace) -> None:
    """Write the commissioning record: a report to print (.pdf or .html), or a workbook (.xlsx)."""
    from kinematics.record.signing import record_of
    from kinematics.reports.writing import write_report

    extension = output_extension(options)
    if extension not in EXTENSIONS:
        raise InputError(
            f"The report is .pdf, .html or .xlsx, and {quoted(options.output)} is none of them."
        )
    setup = _saved_setup(options) if options.saved else _setup_to_print(options)
    machine = setup.made_on or machine_named(options.machine)
    preset = None if options.setup or options.saved else starting_setup(options)
    record = record_of(machine, setup, preset)
    if options.logo:
        record = replace(record, plant=replace(record.plant, logo=_logo(options.logo)))
    write(write_report(record, extension, options.appendix), options.output)
    if record.warning:
        print(record.warning, file=sys.stderr)


def _changes_anything(options: Namespace) -> bool:
    """Whether an option makes the report another than that of the setup as it was saved."""
    texts = options.name, options.note, options.master
    work = options.set, options.job, options.as_found, options.found, options.left, options.logo
    return any(work) or any(text is not None for text in texts) or gives_particulars(options)


def _saved_setup(options: Namespace) -> Setup:
    if options.setup or options.preset or options.who or _changes_anything(options):
        raise InputError(
            "--saved prints a saved revision just as it is. Give it with no options but "
            "--revision, --appendix and --output."
        )
    return SetupStore().load(machine_named(options.machine), options.saved, options.revision)


def _setup_to_print(options: Namespace) -> Setup:
    """The setup that the options describe. Once changed, it is no saved revision any more."""
    if options.revision is not None:
        raise InputError("--revision belongs to --saved. Give the setup's name with --saved too.")
    if options.job:
        _refuse_other_readings(options)
    setup = described_setup(options)
    if not _changes_anything(options):
        return _as_it_was_saved(setup, options)
    if options.found or options.left:
        setup = _with_readings(setup.made_on or machine_named(options.machine), setup, options)
    if options.setup and not options.job and not setup.visit:
        _tell_of_dropped_visit(starting_setup(options).visit, options)
    who = tidy_text("who", options.who or "")
    setup = with_particulars(setup, options, Stamp(who))
    # A file's `who` did not make the changed report. Its stamps still name who measured.
    if not setup.reading_keys:
        who = tidy_text("who", setup.who)
    name, note = tidy_text("name", setup.name), tidy_text("note", setup.note)
    return replace(setup, name=name, who=who, note=note, revision=0, saved=None, report=None)


def _as_it_was_saved(setup: Setup, options: Namespace) -> Setup:
    """Whoever prints a saved revision did not do its work, so `--who` cannot replace its name."""
    if not (options.who and setup.saved):
        return setup
    saved = starting_setup(options)
    if not (saved.who or saved.report):
        return setup
    if saved.who != setup.who:
        print(WHO_NOT_USED, file=sys.stderr)
    return replace(setup, who=saved.who)


def _tell_of_dropped_visit(visit: Visit | None, options: Namespace) -> None:
    if visit is None:
        return
    flag = "--found" if options.found else "--left" if options.left else "--as-found"
    if visit.steps:
        print(STEPS_LEFT_OUT.format(flag=flag), file=sys.stderr)
    if visit.tolerances or visit.reference or visit.master or not visit.handwheel.is_standard:
        print(PLANT_LEFT_OUT.format(flag=flag), file=sys.stderr)


def _logo(file: Path) -> bytes:
    try:
        with file.open("rb") as opened:
            return clean_logo(opened.read(MAX_LOGO_BYTES + 1))  # one more shows if it is too large
    except OSError as error:
        raise InputError(f"Cannot read the logo {file}: {error.strerror}.") from error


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
    parser.add_argument(
        "--output", metavar="FILE", type=Path, required=True, help=".pdf, .html or .xlsx"
    )
    parser.add_argument("--saved", metavar="NAME", help="print this saved setup, as it was signed")
    parser.add_argument("--revision", metavar="N", type=int, help="of --saved (the newest)")
    parser.add_argument("--logo", metavar="FILE", type=Path, help="in place of the plant's own")
    parser.add_argument("--name", metavar="TEXT", help='such as "Line 3, head 2"')
    parser.add_argument(
        "--appendix", action="store_true", help="add every diagram, setting and figure"
    )
    add_description(parser)
    add_particulars(parser)
    _add_readings(parser)
