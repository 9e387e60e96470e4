"""The command `machines`, which lists and describes machines, and stores or begins their files."""

from argparse import Namespace
from collections.abc import Mapping
from pathlib import Path

from kinematics.cad_import.choices import Choices
from kinematics.commands import sketch
from kinematics.commands.common import MACHINE_HELP, Commands, add_command, write
from kinematics.errors import InputError, unknown_name
from kinematics.machine_file.carried import carried_machine
from kinematics.machine_file.machine import TEMPLATES, read_machine, templates
from kinematics.machines import all_machines, machine_named, served_machine
from kinematics.model.machine import Machine
from kinematics.record.machines import MachineStore
from kinematics.record.presets import presets_of
from kinematics.units import exact


def machines(options: Namespace) -> None:
    """List the machines, or one machine's settings, presets, tables and figures."""
    if options.sketch:
        sketch.print_sketch(options)
    elif sketch.choices_in(options) != Choices():
        raise InputError("The options for a drawing need --sketch FILE.dxf.")
    elif options.add:
        machine = carried_machine(Path(options.add)) or read_machine(options.add)
        stored = MachineStore().save(machine.name, machine.file)
        write(f"Stored {stored.label}. Its page is /{stored.name}.")
    elif options.template:
        write(_template_text(options.template).encode())
    elif options.machine is None:
        write(_list_machines())
    else:
        write(_describe_machine(machine_named(options.machine)))


def _template_text(name: str) -> str:
    texts = templates()
    if name not in texts:
        raise unknown_name("template", name, texts)
    return texts[name]


def _list_machines() -> str:
    built_in = {machine.name: f"{machine.title}. {machine.purpose}" for machine in all_machines()}
    stored = {name: _describe_stored(name) for name in MachineStore().names()}
    return _two_columns(built_in | stored)


def _describe_stored(name: str) -> str:
    try:
        machine = served_machine(name)
    except InputError as error:  # one machine that no longer opens must not hide the others
        return f"Cannot be used. {error}"
    return f"{machine.title}. {machine.purpose} Revision {machine.revision}."


def _describe_machine(machine: Machine) -> str:
    settings = {
        name: f"{exact(setting.default):>8}  {setting.label}: {setting.allowed} ({setting.role})"
        for name, setting in machine.settings.items()
    }
    presets = presets_of(machine)
    sections = {
        "Settings": settings,
        "Presets": {name: f"{preset.name}. {preset.note}" for name, preset in presets.items()},
        "Tables": {name: table.label for name, table in machine.tables.items()},
        "Channels": {channel.name: channel.label for channel in machine.channels},
        "Figures": {name: figure.label for name, figure in machine.figures.items()},
        "Checks": {name: check.label for name, check in machine.checks.items()},
    }
    listings = [f"{title}\n{_two_columns(rows)}" for title, rows in sections.items() if rows]
    return "\n\n".join([f"{machine.title}. {machine.provenance}", *listings])


def _two_columns(rows: Mapping[str, str]) -> str:
    width = max(map(len, rows), default=0)
    return "\n".join(f"  {name:<{width}}  {text}" for name, text in rows.items())


def register(commands: Commands) -> None:
    """Add `machines` to the command line."""
    parser = add_command(commands, "machines", machines)
    either = parser.add_mutually_exclusive_group()
    either.add_argument("machine", metavar="MACHINE", nargs="?", help=MACHINE_HELP)
    either.add_argument("--add", metavar="FILE", type=Path, help="store a machine file")
    either.add_argument("--template", metavar="NAME", help=f"print one of {', '.join(TEMPLATES)}")
    either.add_argument(
        "--sketch", metavar="FILE", type=Path, help="print the points and links of a DXF drawing"
    )
    sketch.add_options(parser)
