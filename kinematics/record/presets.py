"""The presets: setup files that come with the product, one folder a machine."""

from functools import lru_cache

from kinematics.errors import unknown_name
from kinematics.locations import APP_FOLDER
from kinematics.model.machine import Machine
from kinematics.record.setups import Setup, read_setup

STANDARD = "standard"  # the preset that every machine has
MACHINE_FILE_NOTE = "The values of the machine file."


@lru_cache(maxsize=128)
def presets_of(machine: Machine) -> dict[str, Setup]:
    """Give a machine's presets by name, with `standard` first. One from a file has no other."""
    if machine.file:
        standard = Setup(
            machine.name, machine.defaults, "Standard", MACHINE_FILE_NOTE, made_on=machine
        )
        return {STANDARD: standard}
    files = (APP_FOLDER / "presets" / machine.name).glob("*.toml")
    ordered = sorted(files, key=lambda file: (file.stem != STANDARD, file.stem))
    return {file.stem: read_setup(file, machine) for file in ordered}


def preset_named(machine: Machine, name: str) -> Setup:
    """Find a preset, or raise an `InputError` that offers the nearest name."""
    presets = presets_of(machine)
    if not isinstance(name, str) or name not in presets:
        raise unknown_name(f"{machine.name} preset", name, presets)
    return presets[name]
