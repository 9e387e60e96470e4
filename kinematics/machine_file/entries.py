"""Reads the entries of a machine file. Every refusal says where it is, and what to write."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from typing import Any

from kinematics.errors import InputError, listed, quoted, unknown_name
from kinematics.model.settings import LARGEST_MM
from kinematics.record.setups import printable
from kinematics.units import exact, readings_of

LONGEST_NAME, LONGEST_LABEL, LONGEST_NOTE = 40, 100, 1000
MOST = {
    "points": 200, "links": 60, "lengths": 600, "slides": 30, "drivers": 12, "channels": 24,
    "adjustments": 100, "events": 24, "limits": 48, "masses": 100, "forces": 6,
}  # fmt: skip
ANYWHERE = -LARGEST_MM, LARGEST_MM
ANY_ANGLE = -360.0, 360.0
# Cyrillic letters that nobody can tell from Latin ones on a screen.
LOOK_ALIKE = str.maketrans("авекмнорстхі", "abekmhopctxi")


def slug(name: str) -> str:
    """A name as it stands within that of a setting or a column.

    >>> slug("Needle bar"), slug("B′"), slug("Б")
    ('needle_bar', 'b_prime', 'б')
    """
    return "_".join(re.findall(r"[^\W_]+", re.sub("['′’]", " prime ", name.lower()))) or "x"


def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).lower().split()).translate(LOOK_ALIKE)


def find(name: str, known: Collection[str]) -> str | None:
    """The name itself, or else the only one that differs from it just by its case or alphabet."""
    if name in known:
        return name
    for same in (str.lower, folded):
        wanted = same(name.strip())
        if len(alike := [each for each in known if same(each) == wanted]) == 1:
            return alike[0]
    return None


class FileSection:
    """A table of the file. `where` is how a message names it."""

    def __init__(self, table: object, where: str = "") -> None:
        self.where = where
        if not isinstance(table, dict):
            raise self.fault(f"Write entries such as name = value here, not {quoted(table)}.")
        self.table: dict[str, Any] = table

    def __contains__(self, key: str) -> bool:
        return key in self.table

    def fault(self, sentence: object) -> InputError:
        return InputError(f"In {self.where}: {sentence}" if self.where else str(sentence))

    def only(self, *keys: str) -> None:
        for key in (key for key in self.table if key not in keys):
            hint = " It belongs above the first [section]." if key in HEADING else ""
            raise self.fault(f"{unknown_name('entry', key, keys)}{hint}")

    def one_of(self, *keys: str) -> str:
        given = [key for key in keys if key in self]
        if len(given) != 1:
            raise self.fault(f"Give {'only ' * bool(given)}one of {listed(keys, 'or')}.")
        return given[0]

    def wrong(self, key: str, wanted: str) -> InputError:
        if key not in self:
            return self.fault(f"{quoted(key)} is missing. It takes {wanted}.")
        return self.fault(f"{quoted(key)} must be {wanted}, not {quoted(self.table[key])}.")

    def section(self, key: str) -> "FileSection":
        section = FileSection(self.table.get(key, {}), f"[{key}]")
        self._count(key, len(section.table))
        return section

    def each(self, key: str) -> Iterator["FileSection"]:
        """The sections headed [[key]]. One headed [key] counts too."""
        tables = self.table.get(key, [])
        tables = [tables] if isinstance(tables, dict) else tables
        if not isinstance(tables, list):
            raise self.wrong(key, f"sections headed [[{key}]]")
        self._count(key, len(tables))
        for number, table in enumerate(tables, start=1):
            yield FileSection(
                table, f"[[{key}]] number {number}" if len(tables) > 1 else f"[[{key}]]"
            )

    def _count(self, key: str, count: int) -> None:
        if count > MOST[key]:
            raise self.fault(f"A machine has at most {MOST[key]} {key}, and this one has {count}.")

    def number(self, key: str, limits: tuple[float, float], absent: float | None = None) -> float:
        value = number_in(self.table.get(key, absent), limits)
        if value is None:
            raise self.wrong(key, f"a number from {exact(limits[0])} to {exact(limits[1])}")
        return value

    def pair(self, key: str, limits: tuple[float, float], form: str) -> tuple[float, float]:
        given = self.table.get(key)
        if isinstance(given, list) and len(given) == 2:
            first, second = (number_in(each, limits) for each in given)
            if first is not None and second is not None:
                return first, second
        raise self.wrong(key, f"{form}: two numbers from {exact(limits[0])} to {exact(limits[1])}")

    def place(self, key: str) -> complex:
        return complex(*self.pair(key, ANYWHERE, "[x, y] in mm, with decimal points"))

    def flag(self, key: str) -> bool:
        if not isinstance(value := self.table.get(key, False), bool):
            raise self.wrong(key, "true or false")
        return value

    def text(self, key: str, absent: str | None = None, longest: int = LONGEST_LABEL) -> str:
        given = self.table.get(key, absent)
        if not isinstance(given, str) or len(given) > longest:
            raise self.wrong(key, f"text in quotes, of at most {longest} characters")
        if not (text := " ".join(printable(given).split())) and absent is None:
            raise self.wrong(key, "some text")
        return text or absent or ""

    def label(self, absent: str) -> str:
        """Charts would take "<" before a letter for the start of a tag."""
        return re.sub(r"<(?=[a-zA-Z/])", "‹", self.text("label", absent[:LONGEST_LABEL]))

    def new_name(self, name: str) -> str:
        """Checks a name that the user gives to a point, a link, a channel or an event."""
        if len(name) > LONGEST_NAME or not re.fullmatch(r"[^\W_](?: ?[\w.'′’()+–-])*", name):
            raise self.fault(
                f"{quoted(name)} cannot be a name. Begin with a letter or a digit, and take at "
                f"most {LONGEST_NAME} letters, digits, spaces and the signs _ - + . ' ( )."
            )
        return name

    def known(self, name: object, kind: str, known: Collection[str]) -> str:
        if isinstance(name, bool) or not isinstance(name, str | int):
            raise self.fault(f"Write the name of a {kind} in quotes, not {quoted(name)}.")
        if (found := find(str(name), known)) is None:
            raise self.fault(unknown_name(kind, name, known))
        return found

    def reference(
        self, key: str, kind: str, known: Collection[str], absent: str | None = None
    ) -> str:
        if key not in self and absent is None:
            raise self.wrong(key, f"the name of a {kind}")
        return self.known(self.table.get(key, absent), kind, known)


HEADING = (
    "format", "name", "title", "purpose", "speed_rpm", "source", "illustrative", "published",
)  # fmt: skip


def number_in(raw: object, limits: tuple[float, float]) -> float | None:
    """A number may stand in quotes, where it may have a decimal comma."""
    if isinstance(raw, str) and len(readings := readings_of(raw)) == 1:
        raw = readings[0]
    if isinstance(raw, bool) or not isinstance(raw, int | float):
        return None
    return float(raw) if limits[0] <= raw <= limits[1] else None


def capital(name: str) -> str:
    """A name as a label."""
    words = name.replace("_", " ")
    return words[:1].upper() + words[1:]
