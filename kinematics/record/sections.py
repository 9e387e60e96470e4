"""Checks on the sections of a setup, as TOML or JSON gives them. A fault raises an `InputError`."""

from typing import Any

from kinematics.errors import InputError, quoted, unknown_name
from kinematics.model.machine import Machine

MAX_NUMBER = 1e300  # TOML's whole numbers have no bound, and must still fit a double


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


def read_name(section: dict[str, Any], key: str) -> str:
    """Give an entry that names something and must be there, in lower case."""
    _require(section, key)
    return read_text_entry(section, key).strip().lower()


def read_flag(section: dict[str, Any], key: str) -> bool:
    """Give an entry that is true or false. It is false if it is absent."""
    return bool(read_entry(section, key, bool, "true or false", False))


def read_number(section: dict[str, Any], key: str, default: float | None = None) -> float:
    """Give an entry that is a finite number. With no default it must be there."""
    if default is None:
        _require(section, key)
    value: Any = section.get(key, default)
    if not is_number(value):
        allowed = "a number without quotes" if isinstance(value, str) else "a number"
        raise InputError(f"'{key}' must be {allowed}, not {quoted(value)}.")
    return float(value)


def is_number(value: Any) -> bool:
    """Say whether a value is a finite number, and neither true nor false."""
    return type(value) in (int, float) and -MAX_NUMBER < value < MAX_NUMBER


def _require(section: dict[str, Any], key: str) -> None:
    if key not in section:
        raise InputError(f"'{key}' is missing. Add a line for it.")
