"""Reads the entries of a machine file. Every refusal says where it is, and what to write."""

import re
from collections.abc import Collection, Iterator
from typing import Any

from kinematics.errors import listed, quoted, unknown_name
from kinematics.machine_file.errors import (
    TOP_LEVEL,
    FileLocation,
    MachineFileError,
    MissingKeyError,
)
from kinematics.machine_file.lengths import LengthLimits, millimetres_of
from kinematics.machine_file.names import match_name
from kinematics.machine_file.schema import CHOICES, HEADING_KEYS, MAX_COUNTS
from kinematics.model.settings import LARGEST_MM, range_in_words
from kinematics.record.setups import printable
from kinematics.units import readings_of

# In characters.
MAX_NAME_LENGTH = 40
MAX_LABEL_LENGTH = 100
MAX_NOTE_LENGTH = 1000
NAME_PATTERN = re.compile(r"[^\W_](?: ?[\w.'′’()+–-])*")

# The limits of a coordinate in mm, and of an angle in degrees.
ANYWHERE = LengthLimits(-LARGEST_MM, LARGEST_MM)
ANY_ANGLE = -360.0, 360.0


class FileSection:
    """One TOML table of a machine file: the top level, a section, or a row of a section.

    A method that reads a key raises a `MachineFileError` if the value will not do. Where it takes
    a `default`, the key is required unless that is given.
    """

    def __init__(self, table: object, where: FileLocation = TOP_LEVEL) -> None:
        self.where = where
        if not isinstance(table, dict):
            raise self.error(f"Write entries such as name = value here, not {quoted(table)}.")
        self.table: dict[str, Any] = table

    def __contains__(self, key: str) -> bool:
        return key in self.table

    def error(self, sentence: object, text_hint: str = "") -> MachineFileError:
        """Make an error that names this place in the file."""
        return MachineFileError(str(sentence), self.where, text_hint)

    def value_error(self, key: str, wanted: str) -> MachineFileError:
        """Make the error for a key that is missing, or whose value is not what is `wanted`."""
        if key not in self:
            sentence = f"{quoted(key)} is missing. It takes {wanted}."
            return MissingKeyError(sentence, self.where, (key,))
        return self.error(f"{quoted(key)} must be {wanted}, not {quoted(self.table[key])}.")

    def allow_only(self, *keys: str) -> None:
        """Refuse any key but these."""
        for key in self.table:
            if key not in keys:
                hint = " It belongs above the first [section]." if key in HEADING_KEYS else ""
                raise self.error(f"{unknown_name('entry', key, keys)}{hint}")

    def one_of(self, *keys: str) -> str:
        """Say which of these keys is given. There must be exactly one."""
        given = [key for key in keys if key in self]
        if not given:
            raise MissingKeyError(f"Give one of {listed(keys, 'or')}.", self.where, keys)
        if len(given) > 1:
            raise self.error(f"Give only one of {listed(keys, 'or')}.")
        return given[0]

    def section(self, key: str) -> "FileSection":
        """Give the section headed [key], which is empty if the file has none."""
        section = FileSection(self.table.get(key, {}), FileLocation(key))
        self._check_count(key, len(section.table))
        return section

    def rows(self, key: str) -> Iterator["FileSection"]:
        """Give the rows headed [[key]]. One headed [key] counts too."""
        tables = self.table.get(key, [])
        if isinstance(tables, dict):
            tables = [tables]
        if not isinstance(tables, list):
            raise self.value_error(key, f"sections headed [[{key}]]")
        self._check_count(key, len(tables))
        for number, table in enumerate(tables, start=1):
            yield FileSection(table, FileLocation(key, number if len(tables) > 1 else 0))

    def _check_count(self, key: str, count: int) -> None:
        if count > MAX_COUNTS[key]:
            raise self.error(
                f"A machine has at most {MAX_COUNTS[key]} {key}, and this one has {count}."
            )

    def number(self, key: str, limits: tuple[float, float], default: float | None = None) -> float:
        """Read a number within the limits."""
        value = number_in(self.table.get(key, default), limits)
        if value is None:
            raise self.value_error(key, f"a number {_range_in_words(limits)}".strip())
        return value

    def pair(self, key: str, limits: tuple[float, float], form: str) -> tuple[float, float]:
        """Read two numbers within the limits. `form` shows the user how to write them."""
        given = self.table.get(key)
        if isinstance(given, list) and len(given) == 2:
            first, second = (number_in(value, limits) for value in given)
            if first is not None and second is not None:
                return first, second
        raise self.value_error(key, f"{form}: two numbers {_range_in_words(limits)}".strip())

    def place(self, key: str) -> complex:
        """Read [x, y] in mm, as a complex number."""
        return complex(*self.pair(key, ANYWHERE, "[x, y] in mm, with decimal points"))

    def flag(self, key: str) -> bool:
        """Read true or false. A key that is left out is false."""
        value = self.table.get(key, False)
        if not isinstance(value, bool):
            raise self.value_error(key, "true or false")
        return value

    def text(self, key: str, default: str | None = None, max_length: int = MAX_LABEL_LENGTH) -> str:
        """Read text, as one line of printable characters."""
        given = self.table.get(key, default)
        if not isinstance(given, str) or len(given) > max_length:
            raise self.value_error(key, f"text in quotes, of at most {max_length} characters")
        text = " ".join(printable(given).split())
        if text:
            return text
        if default is None:
            raise self.value_error(key, "some text")
        return default

    def label(self, default: str) -> str:
        """Read the `label`, without any "<" that a chart would take for the start of a tag."""
        return re.sub(r"<(?=[a-zA-Z/])", "‹", self.text("label", default[:MAX_LABEL_LENGTH]))

    def valid_name(self, name: str) -> str:
        """Check a name that the user gives to a point, a link, a channel or an event."""
        if len(name) > MAX_NAME_LENGTH or not NAME_PATTERN.fullmatch(name):
            raise self.error(
                f"{quoted(name)} cannot be a name. Begin with a letter or a digit, and take at "
                f"most {MAX_NAME_LENGTH} letters, digits, spaces and the signs _ - + . ' ( )."
            )
        return name

    def resolve(self, name: object, kind: str, known: Collection[str]) -> str:
        """Find the known name that the user means. `kind` is for messages, such as "point"."""
        if isinstance(name, bool) or not isinstance(name, str | int):
            raise self.error(f"Write the name of a {kind} in quotes, not {quoted(name)}.")
        match = match_name(str(name), known)
        if match is None:
            raise self.error(unknown_name(kind, name, known))
        return match

    def reference(
        self, key: str, kind: str, known: Collection[str], default: str | None = None
    ) -> str:
        """Read one of the known names, spelt as it is where it is declared."""
        if key not in self and default is None:
            raise self.value_error(key, f"the name of a {kind}")
        return self.resolve(self.table.get(key, default), kind, known)

    def choice(self, key: str, kind: str) -> str:
        """Read one of the words that the schema allows for the key."""
        return self.reference(key, kind, CHOICES[key])


def _range_in_words(limits: tuple[float, float]) -> str:
    words = range_in_words(limits)
    return f'{words} (or a length such as "9/16 in")' if isinstance(limits, LengthLimits) else words


def limits_in(unit: str, limits: tuple[float, float]) -> tuple[float, float]:
    """Give the limits of an entry in this unit. Only one in mm may be text such as "9/16 in"."""
    low, high = limits
    return LengthLimits(low, high) if unit == "mm" else (low, high)


def number_in(raw: object, limits: tuple[float, float]) -> float | None:
    """Give a value as a number within the limits, or None if it is no such number.

    A number may stand in quotes, where it may have a decimal comma. If the limits are those of a
    length, it may have a unit too, and is given in mm.

    >>> number_in("2,5", (0, 10)), number_in(11, (0, 10))
    (2.5, None)
    >>> number_in("9/16 in", ANYWHERE), number_in("9/16 in", ANY_ANGLE)
    (14.2875, None)
    """
    if isinstance(raw, str):
        meanings = readings_of(raw)
        if not meanings and isinstance(limits, LengthLimits):
            meanings = millimetres_of(raw)
        raw = meanings[0] if len(meanings) == 1 else None
    if isinstance(raw, bool) or not isinstance(raw, int | float):
        return None
    return float(raw) if limits[0] <= raw <= limits[1] else None
