"""Setup files: the settings of one machine as TOML. Presets have the same format."""

import tomllib
from dataclasses import dataclass
from pathlib import Path

from kinematics.errors import InputError, quoted
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.settings import Value

FORMAT = 1


@dataclass(frozen=True)
class Setup:
    """`settings` holds every setting of the machine, checked."""

    machine: str
    settings: dict[str, Value]
    name: str = ""
    note: str = ""
    readings: tuple[Readings, ...] = ()  # at most one set for each channel


def read_setup(file: Path, machine: Machine) -> Setup:
    try:
        content = tomllib.loads(file.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read the setup {quoted(file)}: {error}") from error
    if content.get("format") != FORMAT or content.get("machine") != machine.name:
        raise InputError(f"{quoted(file)} is not a {machine.name} setup of format {FORMAT}.")
    settings = machine.parse(content.get("settings", {}))
    return Setup(machine.name, settings, content.get("name", ""), content.get("note", ""))
