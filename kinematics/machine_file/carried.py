"""The machine that a setup file carries, so that it opens on a server which lacks that machine."""

from pathlib import Path

from kinematics.errors import InputError
from kinematics.files.text import decode
from kinematics.files.toml import read_toml
from kinematics.limits import MAX_BYTES
from kinematics.machine_file.content import naming
from kinematics.machine_file.machine import machine_from
from kinematics.model.machine import Machine
from kinematics.record.sections import lower_keys, read_entry, read_text_entry


def carried_machine(setup_file: Path) -> Machine | None:
    """Build the machine within a setup file. None if it has none, or is no setup file."""
    try:
        with setup_file.open("rb") as opened:
            content = lower_keys(read_toml(decode(opened.read(MAX_BYTES))), "The file")
        section = lower_keys(content.get("own_machine", {}), "[own_machine]")
        text = read_text_entry(section, "file")
        revision = read_entry(section, "revision", int, "a whole number", 0)
    except (OSError, InputError):
        return None
    if not text:
        return None
    with naming(setup_file.name):
        return machine_from(text, revision)
