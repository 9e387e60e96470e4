"""The command `setups`, which works on the saved setups that the pages also use."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from kinematics.commands.advise import add_job_option, refuse_master_without_job, with_job
from kinematics.commands.common import (
    Action,
    Commands,
    add_command,
    add_machine_command,
    add_table_output,
    parse_assignments,
    starting_setup,
    write,
)
from kinematics.commands.particulars import add_particulars, setup_to_save
from kinematics.errors import InputError, quoted
from kinematics.files.tables import csv_bytes
from kinematics.machines import NAMES, machine_named
from kinematics.model.machine import Machine
from kinematics.record import database
from kinematics.record.real_machines import ALL_TYPES, MachineRegister, interval_from
from kinematics.record.setups import Setup, read_setup, setup_bytes
from kinematics.record.store import SetupStore, revisions_table


def described_setup(options: Namespace) -> Setup:
    """Give the setup that the command line describes: its settings, its texts, and the work."""
    refuse_master_without_job(options)
    if options.job and options.as_found:
        raise InputError("A job holds the machine as found. Give either --job or --as-found.")
    setup = starting_setup(options)
    machine = setup.made_on or machine_named(options.machine)
    settings = machine.parse({**setup.settings, **parse_assignments(options.set, "--set")})
    if options.setup:
        setup = replace(setup, settings=settings)
    else:  # a preset's own name and note are not the user's
        setup = Setup(setup.machine, settings, made_on=machine)
    if options.as_found:
        setup = _with_as_found(setup, options.as_found, machine)
    if options.job:
        setup = with_job(setup, options)
    texts = {"name": options.name, "who": options.who, "note": options.note}
    return replace(setup, **{key: text for key, text in texts.items() if text is not None})


def _with_as_found(setup: Setup, file: Path, machine: Machine) -> Setup:
    """The setup, with the one in a file as the machine as found, in place of any job of its own."""
    found = read_setup(file, machine)
    label = found.label or file.name
    if found.made_on is not machine:
        raise InputError(f"{quoted(label)} was made on another revision of the machine.")
    setup = replace(
        setup, baseline=Setup(machine.name, found.settings, label), job=None, visit=None
    )
    if found.readings or (found.job and found.job.begun):
        from kinematics.record.commissioning import join_found_and_left  # loads the estimator

        return join_found_and_left(found, setup)
    return setup


def add_description(parser: ArgumentParser) -> None:
    """Add the options that `described_setup` reads, but for the name."""
    parser.add_argument("--who", metavar="TEXT", help="who did the work")
    parser.add_argument("--note", metavar="TEXT", help="what was done, and why")
    parser.add_argument(
        "--as-found", metavar="FILE", type=Path, help="the setup file of the machine as found"
    )
    add_job_option(parser)


def save(options: Namespace) -> None:
    """Save settings as the next revision of a named setup."""
    # Whoever wrote the file did not make this revision.
    setup = setup_to_save(replace(described_setup(options), who=options.who or ""), options)
    summary = None
    if setup.visit or setup.job or setup.readings:
        from kinematics.record.summarise import summarise  # loads the estimator

        summary = summarise(setup.made_on or machine_named(options.machine), setup)
    saved = SetupStore().save(setup, options.based_on, summary)
    write(f"Saved {saved.label}.")


def listing(options: Namespace) -> None:
    """Print the saved setups as CSV, last saved first."""
    store = SetupStore()
    machine = machine_named(options.machine).name if options.machine else options.machine
    summaries = store.search(machine, options.search, options.archived)
    if options.revisions:
        newest_revisions = summaries
        summaries = []
        for newest in newest_revisions:
            summaries += store.revisions(newest.machine, newest.name)
    write(csv_bytes(revisions_table(summaries), options.csv_form), options.output)


def show(options: Namespace) -> None:
    """Print a saved setup as a setup file."""
    machine = machine_named(options.machine)
    with_readings = not options.no_readings
    setup = SetupStore().load(machine, options.name, options.revision, with_readings)
    write(setup_bytes(setup), options.output)


def archive(options: Namespace) -> None:
    """Hide a setup from the lists. All its revisions are kept."""
    SetupStore().archive(machine_named(options.machine).name, options.name)
    write("Archived.")


def unarchive(options: Namespace) -> None:
    """Bring a setup back from the archive."""
    SetupStore().archive(machine_named(options.machine).name, options.name, archived=False)
    write("Brought back from the archive.")


def rename(options: Namespace) -> None:
    """Give a machine another name. Its history goes with it, and its label still works."""
    machines = MachineRegister()
    real = machines.named(machine_named(options.machine).name, options.name)
    renamed = machines.change(real, real._replace(name=options.new_name))
    write(f"Renamed {real.name} to {renamed.name}.")


def place(options: Namespace) -> None:
    """Say where a machine stands."""
    machines = MachineRegister()
    real = machines.named(machine_named(options.machine).name, options.name)
    machines.change(real, real._replace(place=options.place))
    write("The place is saved.")


def interval(options: Namespace) -> None:
    """Set the days between visits: for the whole plant, for one type, or for one machine."""
    machines = MachineRegister()
    days = interval_from(options.days)
    machine = machine_named(options.machine).name if options.machine else ALL_TYPES
    if options.name is None:
        machines.set_intervals({machine: days})
    else:
        real = machines.named(machine, options.name)
        machines.change(real, real._replace(interval_days=days))
    write("The interval is saved.")


def backup(options: Namespace) -> None:
    """Copy all the saved setups to a file. It is safe while the server runs."""
    store = SetupStore()
    kept = store.back_up(options.file)
    message = f"Copied {store.file} to {options.file}."
    if kept:
        message += f" The former backup may hold work that this one lacks: it is kept as {kept}."
    _write_with_paths(message)


def restore(options: Namespace) -> None:
    """Put a backup back, and keep what it replaces. It is safe while the server runs."""
    file = database.database_file()
    kept = database.restore(options.file, file)
    message = f"Restored {file} from {options.file}."
    if kept:
        message += f" The former database is kept as {kept}."
    _write_with_paths(message)


def _write_with_paths(message: str) -> None:
    write(message.encode(errors="replace").decode())  # a path need not be valid Unicode


def _add_named(actions: Commands, name: str, act: Action) -> ArgumentParser:
    """Add an action on one saved setup, which its machine and its name identify."""
    parser = add_command(actions, name, act)
    parser.add_argument("machine", metavar="MACHINE", help=", ".join(NAMES))
    parser.add_argument("name", metavar="NAME")
    return parser


def register(commands: Commands) -> None:
    """Add `setups` and its actions to the command line."""
    about = "Save, list, show, rename, archive, back up and restore the saved setups."
    parser = commands.add_parser("setups", help=about, description=about)
    actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")

    parser = add_machine_command(actions, "save", save)
    parser.add_argument("name", metavar="NAME", help='such as "Line 3, head 2"')
    add_description(parser)
    add_particulars(parser)
    parser.add_argument(
        "--based-on", metavar="N", type=int, help="refuse if there is a newer revision than N"
    )

    parser = add_command(actions, "list", listing)
    parser.add_argument("machine", metavar="MACHINE", nargs="?", help="only this machine's")
    parser.add_argument("--search", metavar="WORDS", default="", help="in names, who and notes")
    parser.add_argument("--archived", action="store_true", help="the archived ones too")
    parser.add_argument("--revisions", action="store_true", help="a row for every revision")
    add_table_output(parser)

    parser = _add_named(actions, "show", show)
    parser.add_argument("--revision", metavar="N", type=int, help="counted from 1 (the newest)")
    parser.add_argument("--no-readings", action="store_true", help="leave out the readings")
    parser.add_argument("--output", metavar="FILE", type=Path, help="write here, not to the screen")

    _add_named(actions, "rename", rename).add_argument("new_name", metavar="NEW")
    _add_named(actions, "place", place).add_argument("place", metavar="PLACE")

    parser = add_command(actions, "interval", interval)
    parser.add_argument("days", metavar="DAYS", help='"" takes an interval out again')
    parser.add_argument("machine", metavar="MACHINE", nargs="?", help="only for this type")
    parser.add_argument("name", metavar="NAME", nargs="?", help="only for this machine")

    _add_named(actions, "archive", archive)
    _add_named(actions, "unarchive", unarchive)

    add_command(actions, "backup", backup).add_argument("file", metavar="FILE", type=Path)
    add_command(actions, "restore", restore).add_argument("file", metavar="FILE", type=Path)
