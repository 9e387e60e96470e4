"""Checks on the entries of a job file, which is often typed by hand. A slip is an `InputError`."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from kinematics.errors import InputError, quoted, unknown_name
from kinematics.record.sections import lower_keys, read_entry, read_text_entry
from kinematics.record.setups import printable
from kinematics.units import exact, readings_of

ANY_NUMBER = -1e12, 1e12
MAX_WORDS_LENGTH = 300  # characters of the plant's own words


@contextmanager
def at_place(place: str) -> Iterator[None]:
    """Begin the message of any bad input with the place where it is, such as "Step 2:"."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place} {error}") from error


def section_of(table: object, title: str, keys: Collection[str]) -> dict[str, Any]:
    """Give a section that has no keys but these, in lower case. `title` names it in a message."""
    section = lower_keys(table, title)
    for key in section:
        if key not in keys:
            raise unknown_name("entry", key, keys)
    return section


def rows_of(section: dict[str, Any], key: str) -> list[object]:
    """Give the sections headed [[key]], of which there may be none."""
    rows = section.get(key, [])
    if not isinstance(rows, list):
        raise InputError(f"Begin each entry of '{key}' with the line [[{key}]], in two brackets.")
    return rows


def flag(section: dict[str, Any], key: str) -> bool:
    """Give true or false. A key that is left out is false."""
    return bool(read_entry(section, key, bool, "true or false, with no quotes", False))


def required_text(section: dict[str, Any], key: str) -> str:
    """Give a text that must be there, without the spaces round it."""
    text = read_text_entry(section, key).strip()
    if not text:
        raise InputError(f"'{key}' is missing. Add the line {key} = \"...\".")
    return text


def known_name(section: dict[str, Any], key: str, known: Iterable[str]) -> str:
    """Give a name as the machine spells it. One that it lacks is left for the machine to refuse.

    >>> known_name({"channel": "Sinker "}, "channel", ["sinker"])
    'sinker'
    """
    typed = required_text(section, key)
    return next((name for name in known if name.lower() == typed.lower()), typed)


def own_words(section: dict[str, Any]) -> str:
    """Give the plant's own `words` as one line, or "" if there are none."""
    words = " ".join(printable(read_text_entry(section, "words")).split())
    if len(words) > MAX_WORDS_LENGTH:
        raise InputError(f"'words' may have {MAX_WORDS_LENGTH} characters, and has {len(words)}.")
    return words


def required_number(
    section: dict[str, Any], key: str, limits: tuple[float, float] = ANY_NUMBER
) -> float:
    """Give a number within the limits. It may stand in quotes, and there have a decimal comma.

    >>> required_number({"value": "4,6"}, "value")
    4.6
    """
    if key not in section:
        raise InputError(f"'{key}' is missing. Add the line {key} = with its number.")
    given = section[key]
    meanings = readings_of(str(given))
    if len(meanings) > 1:
        either = " or ".join(map(exact, meanings))
        raise InputError(f"'{key}' could mean {either}. Write it without the comma.")
    low, high = limits
    if not meanings or not low <= meanings[0] <= high:
        within = "" if high == ANY_NUMBER[1] else f" from {exact(low)} to {exact(high)}"
        raise InputError(f"'{key}' must be a number{within}, not {quoted(given)}.")
    return meanings[0]


def optional_number(
    section: dict[str, Any], key: str, limits: tuple[float, float] = ANY_NUMBER
) -> float | None:
    """Give a number as `required_number` does, or None if it is left out."""
    return required_number(section, key, limits) if key in section else None
