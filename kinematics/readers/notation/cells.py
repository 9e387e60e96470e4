"""Numbers as they are written in cells: with either decimal mark, groups of thousands, or units."""

import math
import re
from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from kinematics.errors import quoted
from kinematics.readers.notation.angles import arc_degrees, from_centre
from kinematics.readers.notation.measures import (
    DEGREES,
    FACTOR,
    SECONDS,
    Kind,
    Unit,
    any_unit_named,
    stated,
)
from kinematics.readers.options import UnclearError

MARKS = {"point": ".", "comma": ","}
NAMES = {mark: name for name, mark in MARKS.items()}
OPPOSITE = {".": ",", ",": "."}
LONGEST_CELL = 60
LARGEST = 1e15
TIDY = str.maketrans("−–‑’\u00a0\u202f\u2009０１２３４５６７８９．", "---'   0123456789.")
PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
WRITTEN = re.compile(
    r"""['=]?"?(?P<sign>[+-]?)\ ?(?P<digits>
        [1-9]\d{0,2}(?:[ ']\d{3})+(?:[.,]\d+)?
        | [1-9]\d{0,2}(?:,\d{3})+\.\d+ | [1-9]\d{0,2}(?:\.\d{3})+,\d+
        | [1-9]\d{0,2}(?:,\d{3}){2,} | [1-9]\d{0,2}(?:\.\d{3}){2,}
        | (?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?
    )\ ?(?P<unit>[^\d.,]\D*)?""",
    re.ASCII | re.VERBOSE,
)
PAIR = re.compile(r"([+-]?\d*[.,]?\d+) ?[/\\] ?([+-]?\d*[.,]?\d+)( ?[^\d.,/]\D*)?", re.ASCII)
REMARKED = re.compile(r"(.*?\d(?: ?(?:mm|мм|°))?)(?: +|(?=[(?*!]))([^\d.,+-]\D*)", re.ASCII)
SIGN_WORD = re.compile(r"(?i)\b(?:minus|neg\w*|минус|moins|menos|meno)\b|^[-−–%]$")
FROM_CENTRE = DEGREES._replace(name="degrees from top dead centre")
CLOCK = re.compile(r"(?:(\d{4}-\d\d-\d\d)[ T])?(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)Z?", re.ASCII)
ISO_CLOCK = r"(?:\d{4}-\d\d-\d\dT)?\d\d:\d\d:\d\d(?:\.\d{1,9})?"
# One mark before exactly three digits may group thousands.
EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)


class ParsedCell(NamedTuple):
    digits: str  # with one mark at most
    unit: Unit | None = None
    second: str = ""  # the digits after a stroke, in a cell that holds two readings


def parse(text: str) -> ParsedCell | None:
    """
    >>> parse("−1.234,5 mm").digits, parse("0:01:02.5").digits, parse("6.1O")
    ('-1234,5', '62.500000', None)
    """
    if len(text) > LONGEST_CELL:
        return None
    if PLAIN.fullmatch(text):
        return ParsedCell(text)
    return _written(text)


def clock_digits(text: str) -> str:
    """The seconds of a time of day in the form `ISO_CLOCK`, without the cost of `parse`."""
    start, _, seconds = text.rpartition(":")
    return f"{_minute_s(start) + float(seconds):.6f}"


@lru_cache(maxsize=8)
def _minute_s(minute: str) -> float:
    cell = parse(f"{minute}:00")
    return float(cell.digits) if cell else LARGEST


@lru_cache(maxsize=4096)
def _written(text: str) -> ParsedCell | None:
    text = text.translate(TIDY).strip()
    if text.startswith('="'):
        text = text.removesuffix('"')
    if clock := CLOCK.fullmatch(text):
        return _seconds(*clock.groups())
    if pair := PAIR.fullmatch(text):
        first = _written(pair[1] + (pair[3] or ""))
        return first._replace(second=pair[2]) if first else None
    written = WRITTEN.fullmatch(text)
    unit = any_unit_named(written["unit"]) if written and written["unit"] else None
    if not written or (written["unit"] and not unit):
        return _angle(text)
    digits = written["digits"].replace(" ", "").replace("'", "")
    if digits.count(".") + digits.count(",") > 1:
        digits = digits.replace(digits.lstrip("0123456789")[0], "")
    return ParsedCell(written["sign"] + digits, unit)


def _angle(text: str) -> ParsedCell | None:
    if not any(map(str.isdigit, text)):
        return None
    if (degrees := arc_degrees(text)) is not None:
        return ParsedCell(f"{degrees:.9f}", DEGREES)
    if centred := from_centre(text):
        return ParsedCell(f"{centred[0]:.9f}", FROM_CENTRE if centred[1] else DEGREES)
    return None


def remarked(text: str) -> tuple[ParsedCell, str] | None:
    """A number with words after it, if these cannot change it.

    >>> remarked("2.90 in doubt")[1], remarked("2.90 x10"), remarked("29 tenths")
    ('in doubt', None, None)
    """
    found = REMARKED.fullmatch(text.strip()[:200])
    if not found or not (cell := parse(found[1])) or cell.second:
        return None
    return None if changes_a_number(found[2]) else (cell, found[2])


def changes_a_number(words: str) -> bool:
    """Whether words after a number speak of a unit, a scale or a sign."""
    said = stated(f"remark {words[:100]}")
    scaled = said.part != 1 or said.divisions or FACTOR.search(words[:100])
    return bool(
        scaled or (said.whole and said.whole.kind is Kind.LENGTH) or SIGN_WORD.search(words)
    )


def _seconds(day: str | None, hours: str, minutes: str, seconds: str) -> ParsedCell | None:
    try:
        days = (date.fromisoformat(day) - date(2000, 1, 1)).days if day else 0
    except ValueError:
        return None
    whole = ((days * 24 + int(hours)) * 60 + int(minutes)) * 60
    return ParsedCell(f"{whole + float(seconds.replace(',', '.')):.6f}", SECONDS)


def number(digits: str, grouping: str = "") -> float:
    """NaN for what is too large to be a reading, such as the 9.9E37 of an overloaded meter."""
    if grouping and grouping in digits and EITHER.fullmatch(digits):
        digits = digits.replace(grouping, "")
    value = float(digits.replace(",", "."))
    return value if abs(value) < LARGEST else math.nan


def proven_marks(column: Sequence[str]) -> set[str]:
    """The marks that somewhere can only be decimal."""
    return {
        mark
        for mark in NAMES
        if any(mark in digits and not EITHER.fullmatch(digits) for digits in column)
    }


def grouping_mark(
    column: Sequence[str], lines: Sequence[int], elsewhere: set[str]
) -> tuple[str, str]:
    """The mark that groups thousands in a column, if any, and a note if that is a judgement.

    `elsewhere` are the marks known to be decimal from the rest of the file.
    """
    own = proven_marks(column)
    for mark in sorted(NAMES.keys() - own):
        rows = [row for row, digits in enumerate(column) if mark in digits]
        if not rows:
            continue
        example = column[rows[0]]
        where = f"{quoted(example)} on line {lines[rows[0]]}"
        small, large = f"{number(example):g}", f"{number(example, mark):g}"
        others = [abs(number(digits)) for digits in column if mark not in digits]
        if not own and mark in elsewhere:
            continue
        if max(others, default=0) > 1.5 * max(abs(number(column[row])) for row in rows):
            if OPPOSITE[mark] in own | elsewhere:
                return mark, f"{where} is read as {large}, as the decimal mark is the other one."
        elif mark == "." and "," not in elsewhere - own:
            continue
        elif own or OPPOSITE[mark] not in elsewhere:
            return "", f"{where} is read as {small}, not {large}."
        raise UnclearError(f"{where} could mean {small} or {large}.", "decimal")
    return "", ""
