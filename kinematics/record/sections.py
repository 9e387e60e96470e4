"""The sections of a setup as plain data, checked entry by entry."""

from typing import Any

from kinematics.errors import InputError, quoted, unknown_name
from kinematics.model.machine import Machine


def lowered(table: object, what: str) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise InputError(f"{what} must be a section of lines such as name = value.")
    found = {}
    for key, value in table.items():
        if key.strip().lower() in found:
            raise InputError(f"{quoted(key)} is given twice.")
        found[key.strip().lower()] = value
    return found


def known(table: dict[str, Any], keys: tuple[str, ...], machine: Machine) -> dict[str, Any]:
    for key in (key for key in table if key not in keys):
        if key in machine.settings:
            raise InputError(f"The setting {key} belongs under the line [settings].")
        raise unknown_name("entry", key, keys)
    return table


def entry(content: dict[str, Any], key: str, kind: type, words: str, absent: Any) -> Any:
    if key in content and type(content[key]) is not kind:
        raise InputError(f"'{key}' must be {words}, not {quoted(content[key])}.")
    return content.get(key, absent)
