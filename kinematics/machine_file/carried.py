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
            text, revision = carried_file(opened.read(MAX_BYTES))
    except (OSError, ValueError):  # a path with a null character raises the latter
        return None
    if not text:
        return None
    with naming(setup_file.name):
        return machine_from(text, revision)


def carried_file(data: bytes) -> tuple[str, int]:
    """Give the machine file within a setup file's bytes, and its revision. Or else "" and 0."""
    try:
        content = lower_keys(read_toml(decode(data)), "The file")
        section = lower_keys(content.get("own_machine", {}), "[own_machine]")
        revision = read_entry(section, "revision", int, "a whole number", 0)
        return read_text_entry(section, "file"), revision
    except InputError:
        return "", 0
