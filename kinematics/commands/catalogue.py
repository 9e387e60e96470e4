"""`machines`."""

from argparse import Namespace
from collections.abc import Mapping
from pathlib import Path

from kinematics.commands.common import MACHINE_HELP, Commands, add_command, write
from kinematics.errors import InputError, unknown_name
from kinematics.machine_file.machine import TEMPLATES, read_machine, templates
from kinematics.machines import all_machines, machine_named, served_machine
from kinematics.model.machine import Machine
from kinematics.record.machines import MachineStore
from kinematics.record.presets import presets_of
from kinematics.units import exact


def _listing(rows: Mapping[str, str]) -> str:
    width = max(map(len, rows), default=0)
    return "\n".join(f"  {name:<{width}}  {text}" for name, text in rows.items())


def machines(options: Namespace) -> None:
    """List the machines, or one machine's settings, presets, tables and figures."""
    if options.add:
        write(_add(read_machine(options.add)))
    elif options.template:
        write(_template(options.template).encode())
    elif options.machine is None:
        built_in = {each.name: f"{each.title}. {each.purpose}" for each in all_machines()}
        write(_listing(built_in | {name: _stored(name) for name in MachineStore().names()}))
    else:
        write(_described(machine_named(options.machine)))


def _add(machine: Machine) -> str:
    stored = MachineStore().save(machine.name, machine.file)
    return f"Stored {stored.label}. Its page is /{stored.name}."


def _template(name: str) -> str:
    if name not in templates():
        raise unknown_name("template", name, templates())
    return templates()[name]


def _stored(name: str) -> str:
    """One machine that no longer opens must not hide the others."""
    try:
        machine = served_machine(name)
    except InputError as error:
        return f"Cannot be used. {error}"
    return f"{machine.title}. {machine.purpose} Revision {machine.revision}."


def _described(machine: Machine) -> str:
    sections = {
        "Settings": {
            name: f"{exact(each.default):>8}  {each.label}: {each.allowed} ({each.role})"
            for name, each in machine.settings.items()
        },
        "Presets": {name: f"{it.name}. {it.note}" for name, it in presets_of(machine).items()},
        "Tables": {name: table.label for name, table in machine.tables.items()},
        "Channels": {channel.name: channel.label for channel in machine.channels},
        "Figures": {name: figure.label for name, figure in machine.figures.items()},
        "Checks": {name: check.label for name, check in machine.checks.items()},
    }
    listings = [f"{title}\n{_listing(rows)}" for title, rows in sections.items() if rows]
    return "\n\n".join([f"{machine.title}. {machine.provenance}", *listings])


def register(commands: Commands) -> None:
    one = add_command(commands, "machines", machines).add_mutually_exclusive_group()
    one.add_argument("machine", metavar="MACHINE", nargs="?", help=MACHINE_HELP)
    one.add_argument("--add", metavar="FILE", type=Path, help="store a machine file")
    one.add_argument("--template", metavar="NAME", help=f"print one of {', '.join(TEMPLATES)}")
