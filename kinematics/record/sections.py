"""Checks on the sections of a setup, as TOML or JSON gives them. A fault raises an `InputError`."""

from typing import Any

from kinematics.errors import InputError, quoted, unknown_name
from kinematics.model.machine import Machine


def lower_keys(table: object, title: str) -> dict[str, Any]:
    """Check that this is a section, and put its keys in lower case. `title` names it in a message.

    >>> lower_keys({"Crank_mm ": 55}, "[settings]")
    {'crank_mm': 55}
    """
    if not isinstance(table, dict):
        raise InputError(f"{title} must be a section of lines such as name = value.")
    section = {}
    for key, value in table.items():
        lower_key = key.strip().lower()
        if lower_key in section:
            raise InputError(f"{quoted(key)} is given twice.")
        section[lower_key] = value
    return section


def check_keys(section: dict[str, Any], keys: tuple[str, ...], machine: Machine) -> dict[str, Any]:
    """Check that a section has no other keys than these, and give it back."""
    for key in section:
        if key in keys:
            continue
        if key in machine.settings:
            raise InputError(f"The setting {key} belongs under the line [settings].")
        raise unknown_name("entry", key, keys)
    return section


def read_section(
    table: object, title: str, keys: tuple[str, ...], machine: Machine
) -> dict[str, Any]:
    """Give a section whose keys are fixed, with them in lower case and checked."""
    return check_keys(lower_keys(table, title), keys, machine)


def read_entry(section: dict[str, Any], key: str, kind: type, kind_words: str, default: Any) -> Any:
    """Give an entry, which must be of exactly this type, or the default if it is absent.

    `kind_words` is how a message names the type, such as "a whole number".
    """
    if key in section and type(section[key]) is not kind:
        raise InputError(f"'{key}' must be {kind_words}, not {quoted(section[key])}.")
    return section.get(key, default)


def read_text_entry(section: dict[str, Any], key: str) -> str:
    """Give an entry that must be text, or "" if it is absent."""
    return str(read_entry(section, key, str, "text in quotes", ""))
