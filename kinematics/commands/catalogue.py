"""`machines`."""

from argparse import Namespace
from collections.abc import Mapping

from kinematics.commands.common import Commands, add_command, write
from kinematics.machines import all_machines, machine_named
from kinematics.record.presets import presets_of
from kinematics.units import exact


def _listing(rows: Mapping[str, str]) -> str:
    width = max(map(len, rows), default=0)
    return "\n".join(f"  {name:<{width}}  {text}" for name, text in rows.items())


def machines(options: Namespace) -> None:
    """List the machines, or one machine's settings, presets, tables and figures."""
    if options.machine is None:
        write(_listing({each.name: f"{each.title}. {each.purpose}" for each in all_machines()}))
        return
    machine = machine_named(options.machine)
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
    write("\n\n".join([f"{machine.title}. {machine.provenance}", *listings]))


def register(commands: Commands) -> None:
    add_command(commands, "machines", machines).add_argument(
        "machine", metavar="MACHINE", nargs="?"
    )
