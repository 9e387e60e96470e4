"""Numbers as they are written in cells: with either decimal mark, groups of thousands, or units.

A cell is read in two steps. `parse_cell` finds its digits and its unit. `to_number` converts the
digits, once the whole column has shown whether the mark in 1,234 is decimal or groups thousands.
"""

import math
import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from kinematics.readers.notation.angles import arc_degrees, from_centre
from kinematics.readers.notation.header_units import FACTOR, parse_header
from kinematics.readers.notation.marks import split_mark
from kinematics.readers.notation.measures import DEGREES, SECONDS, Kind, Unit, any_unit_named
from kinematics.readers.notation.number_cells import NumberCell

MAX_CELL_LENGTH = 60  # a longer cell is prose
MAX_REMARK_LENGTH = 200  # of the text that is searched; it bounds the patterns' time
MAX_READING = 1e15  # far above any reading or time, and far below a meter's code for overload
EPOCH = date(2000, 1, 1)  # from which a time with a date is counted
# Typographic dashes, apostrophes and spaces, and full-width digits, as plain ones.
TIDY = str.maketrans("−–‑’\u00a0\u202f\u2009０１２３４５６７８９．", "---'   0123456789.")
PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
# A number as people write it: after a spreadsheet's ' or =", in groups, or before a unit.
WRITTEN = re.compile(
    r"""['=]?"?(?P<sign>[+-]?)\ ?(?P<digits>
        [1-9]\d{0,2}(?:[ ']\d{3})+(?:[.,]\d+)?
        | [1-9]\d{0,2}(?:,\d{3})+\.\d+ | [1-9]\d{0,2}(?:\.\d{3})+,\d+
        | [1-9]\d{0,2}(?:,\d{3}){2,} | [1-9]\d{0,2}(?:\.\d{3}){2,}
        | (?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?
    )\ ?(?P<unit>[^\d.,]\D*)?""",
    re.ASCII | re.VERBOSE,
)
# Two readings in a cell, with any unit after them: 0.40/0.43 mm.
PAIR = re.compile(r"([+-]?\d*[.,]?\d+) ?[/\\] ?([+-]?\d*[.,]?\d+)( ?[^\d.,/]\D*)?", re.ASCII)
# A number, and the words after it: 2.90 mm (check).
REMARKED = re.compile(r"(.*?\d(?: ?(?:mm|мм|°))?)(?: +|(?=[(?*!]))([^\d.,+-]\D*)", re.ASCII)
SIGN_WORD = re.compile(r"(?i)\b(?:minus|neg\w*|минус|moins|menos|meno)\b|^[-−–%]$")
# The unit of an angle that says on which side of a dead centre it lies.
FROM_CENTRE = DEGREES._replace(name="degrees from top dead centre")
CLOCK = re.compile(r"(?:(\d{4}-\d\d-\d\d)[ T])?(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)Z?", re.ASCII)
ISO_CLOCK = r"(?:\d{4}-\d\d-\d\dT)?\d\d:\d\d:\d\d(?:\.\d{1,9})?"
# One mark before exactly three digits may group thousands.
AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)


class ParsedCell(NamedTuple):
    """The number of a cell, not yet converted, and its unit if it has one."""

    digits: str  # with one mark at most; a `NumberCell` if the cell was one
    unit: Unit | None = None
    second: str = ""  # the digits after a stroke, in a cell that holds two readings
    mark: str = ""  # beside the number, and of no sure meaning


def parse_cell(text: str) -> ParsedCell | None:
    """Find the number in a cell, or None. A time becomes seconds, and an arc degrees.

    >>> parse_cell("−1.234,5 mm").digits, parse_cell("0:01:02.5").digits, parse_cell("6.1O")
    ('-1234,5', '62.500000', None)
    """
    if len(text) > MAX_CELL_LENGTH:
        return None
    if PLAIN.fullmatch(text):
        return ParsedCell(text)
    cell = _parse_written(text) or _parse_marked(text)
    return _typed_like(text, cell) if cell else None


def parse_with_remark(text: str) -> tuple[ParsedCell, str] | None:
    """Part a cell into its number and the words after it, if these cannot change the number.

    >>> parse_with_remark("2.90 in doubt")[1], parse_with_remark("29 tenths")
    ('in doubt', None)
    """
    match = REMARKED.fullmatch(text.strip()[:MAX_REMARK_LENGTH])
    if not match:
        return None
    number_text, remark = match.groups()
    cell = parse_cell(number_text)
    if not cell or cell.second or changes_a_number(remark):
        return None
    return _typed_like(text, cell), remark


def changes_a_number(words: str) -> bool:
    """Whether words after a number speak of a unit, a scale or a sign."""
    start = words[: MAX_REMARK_LENGTH // 2]
    statement = parse_header(f"remark {start}")  # after any name, the words stand as a unit would
    names_a_scale = statement.part != 1 or statement.divisions or FACTOR.search(start)
    names_a_length = statement.whole and statement.whole.kind is Kind.LENGTH
    return bool(names_a_scale or names_a_length or SIGN_WORD.search(words))


def to_number(digits: str, grouping: str = "") -> float:
    """Convert the digits of a parsed cell. `grouping` is the mark that groups thousands, if any.

    Gives NaN for what is too large to be a reading, such as the 9.9E37 of an overloaded meter.
    """
    if isinstance(digits, NumberCell):
        value = float(digits)
    else:
        value = float(with_decimal_point(digits, grouping))
    return value if abs(value) < MAX_READING else math.nan


def with_decimal_point(digits: str, grouping: str = "") -> str:
    """Write digits from a text as `float` takes them.

    >>> with_decimal_point("1,234"), with_decimal_point("1,234", grouping=",")
    ('1.234', '1234')
    """
    if grouping and grouping in digits and AMBIGUOUS.fullmatch(digits):
        return digits.replace(grouping, "")
    return digits.replace(",", ".")


def clock_digits(text: str) -> str:
    """Give the seconds of a time in the form `ISO_CLOCK`, without the cost of `parse_cell`."""
    minute, _, seconds = text.rpartition(":")
    return f"{_minute_in_seconds(minute) + float(seconds):.6f}"


@lru_cache(maxsize=8)
def _minute_in_seconds(minute: str) -> float:
    cell = parse_cell(f"{minute}:00")
    return float(cell.digits) if cell else MAX_READING


def _typed_like(text: str, cell: ParsedCell) -> ParsedCell:
    """Keep a workbook's number known as one, also after a unit or a sign was joined to it."""
    if isinstance(text, NumberCell) and "," not in cell.digits:
        return cell._replace(digits=NumberCell(cell.digits))
    return cell


@lru_cache(maxsize=4096)
def _parse_written(text: str) -> ParsedCell | None:
    """Parse a cell that is more than plain digits."""
    text = text.translate(TIDY).strip()
    if text.startswith('="'):
        text = text.removesuffix('"')
    if clock := CLOCK.fullmatch(text):
        return _parse_clock(*clock.groups())
    if pair := PAIR.fullmatch(text):
        first_digits, second_digits, unit_text = pair.groups("")
        first = _parse_written(first_digits + unit_text)
        return first._replace(second=second_digits) if first else None
    written = WRITTEN.fullmatch(text)
    if not written:
        return _parse_angle(text)
    unit = any_unit_named(written["unit"]) if written["unit"] else None
    if written["unit"] and not unit:
        return _parse_angle(text)
    return ParsedCell(written["sign"] + _without_sure_groups(written["digits"]), unit)


@lru_cache(maxsize=4096)
def _parse_marked(text: str) -> ParsedCell | None:
    """Parse a number with a sign in an unusual place, or with a mark beside it."""
    number, mark = split_mark(text.translate(TIDY).strip())
    cell = _parse_written(number)
    return cell._replace(mark=mark) if cell else None


def _without_sure_groups(digits: str) -> str:
    """Take out what can only group thousands: spaces, apostrophes, and the first of two marks."""
    digits = digits.replace(" ", "").replace("'", "")
    if digits.count(".") + digits.count(",") <= 1:
        return digits
    first_mark = digits.lstrip("0123456789")[0]
    return digits.replace(first_mark, "")


def _parse_angle(text: str) -> ParsedCell | None:
    if not any(map(str.isdigit, text)):
        return None
    degrees = arc_degrees(text)
    if degrees is not None:
        return ParsedCell(f"{degrees:.9f}", DEGREES)
    if centred := from_centre(text):
        degrees, names_a_side = centred
        return ParsedCell(f"{degrees:.9f}", FROM_CENTRE if names_a_side else DEGREES)
    return None


def _parse_clock(day: str | None, hours: str, minutes: str, seconds: str) -> ParsedCell | None:
    try:
        days = (date.fromisoformat(day) - EPOCH).days if day else 0
    except ValueError:
        return None
    whole_minutes = (days * 24 + int(hours)) * 60 + int(minutes)
    total = whole_minutes * 60 + float(with_decimal_point(seconds))
    return ParsedCell(f"{total:.6f}", SECONDS)
