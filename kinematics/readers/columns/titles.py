"""What the text around a table says of its units: a title, a footnote or a remark."""

import re
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array
from kinematics.errors import quoted
from kinematics.readers.columns.sweeps import span_of
from kinematics.readers.layouts.headers import MAX_AXIS_SEARCH_LENGTH
from kinematics.readers.layouts.table import FileColumn, TableLayout
from kinematics.readers.notation.cells import parse_cell, with_decimal_point
from kinematics.readers.notation.header_units import parse_header
from kinematics.readers.notation.measures import PART_WORDS, Kind, Unit, unit_named
from kinematics.readers.notation.vocabulary import DIVISIONS, names_an_axis, normalise
from kinematics.readers.options import UnclearError

# Whole numbers that span this much may be a dial's divisions: it is 0.2 mm in hundredths.
MAY_BE_DIVISIONS = 20
# And from here on they look it: few parts travel 200 mm, and many travel 2 mm.
LIKE_DIVISIONS = 200
MAX_DECIMALS = 7  # more than any gauge shows
MAX_DIVISION = 1e6  # in whole units; a larger number speaks of something else

# Units in a sentence: only the words that can mean nothing else.
MENTION = re.compile(
    r"(?<![^\W\d])(inch(es)?|μm|um(?! d[aei]\w\b| \d)|mi[ck]rons?|micromet(er|re)s?|met(er|re)s"
    r"|thou|мкм|zoll|дюйм\w*|микрон\w*|pouces|pulgadas|pollici|mils|cm|radians?|rad)\b"
    r"|(?<=[(\[])(in|m|mil)(?=[)\]])|(?<=units: )(in|m)\b|(?<=\bin )m\b"
)
AMOUNT = r"(?P<size>\d*[.,]?\d+|1/10+) ?(?P<unit>[^\W\d]+|[°\"])"
# "100 divisions = 1 mm", "division: 0.01 mm" and "0.01 mm per division".
ONE_DIVISION = [
    re.compile(rf"(?<![\d.,])(?P<count>\d+) ?(?:{DIVISIONS.pattern})\.? ?= ?{AMOUNT}"),
    re.compile(rf"(?:{DIVISIONS.pattern})\.?(?: [^\W\d]+){{0,2}}[ :=—–-]+{AMOUNT}"),
    re.compile(rf"(?<![\d.,/]){AMOUNT} ?(?:/|per|pro|je|на|par|por) ?(?:{DIVISIONS.pattern})"),
]
VOLTS = re.compile(r"\b(?:units?|einheit|in)\W{1,3}(m?v|volts?)\b")
# "Units: 0.01 mm" says what the readings are in, as "Gauge 0.01 mm" does not.
IN_PARTS = re.compile(r"\b(?:units?|einheit|единиц\w*|in|en|в)[ :=]+(?:0?[.,]0|1/10)")


class NamedDivision(NamedTuple):
    """The size of a dial's division, as a line of the file gives it."""

    unit: Unit
    line: str
    sure: bool  # the line says that the readings are in it, and does not merely mention it


def decimals_of(values: Array) -> int:
    """Give how many decimals the numbers need."""
    for decimals in range(MAX_DECIMALS):
        if np.allclose(values, values.round(decimals), rtol=0, atol=1e-9):
            return decimals
    return MAX_DECIMALS


def decimals_of_division(division: Unit) -> int:
    """Give how many decimals a division needs in its whole unit: 2 for 0.01 mm."""
    return decimals_of(np.array([division.scale / division.whole.scale]))


def unparted_header(layout: TableLayout) -> str:
    """Give the line above the numbers, if it seems a header that could not be parted."""
    if layout.headers:
        return ""
    just_above = layout.lines[: layout.start][-3:]
    line = next(filter(str.strip, reversed(just_above)), "")[:MAX_AXIS_SEARCH_LENGTH]
    return line if names_an_axis(line) else ""


def signal_in(layout: TableLayout, column: FileColumn) -> str:
    """Give the words that say that a column with no unit is in volts or the like, or ""."""
    if volts := VOLTS.search(normalise(layout.title)):
        return volts[0]
    if column.header:
        return ""
    for word in unparted_header(layout).split()[1:]:
        unit = parse_header(word).whole if len(word) > 1 or word in ("V", "%") else None
        if unit and unit.kind is Kind.OTHER:
            return unit.name
    return ""


def find_division(
    layout: TableLayout, column: FileColumn, default: Unit, headed_divisions: bool
) -> NamedDivision | None:
    """Give the division in which the text says that a column is, or None. Ask if it only may be.

    `headed_divisions` tells that the column says it counts divisions, so that one must be found.
    """
    values = layout.values(column)
    lines = layout.prose
    if column.unit and column.header:  # the line of headers speaks of other columns too
        lines = [line for line in lines if column.header not in line]
    named = [_division_in_line(line, default, not column.header) for line in lines]
    divisions = [division for division in named if division and division.unit.kind is default.kind]
    all_agree = len({division.unit for division in divisions}) == 1
    is_count = headed_divisions or (decimals_of(values) == 0 and not column.unit)

    for division in sorted(divisions, key=lambda division: division.sure, reverse=True):
        is_stated = division.sure and all_agree and not _heads_another(layout, column, division)
        if is_stated and is_count:
            return division
        if headed_divisions or _may_count(values, division, column, default):
            whole = (column.unit or division.unit).whole
            raise UnclearError(
                f"The unit of {column.title} could be {whole.name} or, as "
                f"{quoted(division.line)} suggests, {division.unit.name}.",
                "unit",
                "scale",
            )
    mentioned = any(DIVISIONS.search(normalise(line)) for line in lines)
    if headed_divisions or (mentioned and is_count and span_of(values) >= LIKE_DIVISIONS):
        raise UnclearError(
            f"The file does not say how large the divisions of {column.title} are.", "scale"
        )
    return None


def unless_hinted(layout: TableLayout, column: FileColumn, default: Unit, option: str) -> Unit:
    """Give the default unit back, or ask for `option` if the text or a few cells name another."""
    places: dict[Unit, str] = {}
    for mention in MENTION.finditer(normalise(layout.title)):
        if unit := unit_named(mention[0]):
            places[unit] = "the text around the numbers"
    for text in layout.texts(column.index):
        cell = parse_cell(text)
        if cell and cell.unit:
            places.setdefault(cell.unit, f"the cell {quoted(text)}")
    for unit, place in places.items():
        if unit.kind is default.kind and unit.scale != default.scale:
            raise UnclearError(
                f"The unit of {column.title} could be {default.name} or, as {place} suggests, "
                f"{unit.name}.",
                option,
            )
    return default


def _division_in_line(line: str, default: Unit, may_be_header: bool) -> NamedDivision | None:
    text = normalise(line)
    if unit := _size_of_one_division(text):
        return NamedDivision(unit, line, sure=True)
    statement = parse_header(line)
    if statement.part == 1:
        return None
    # In a header that was not parted, a unit of another kind is the shaft's.
    unit = statement.unit
    if not unit or (may_be_header and unit.kind is not default.kind):
        return NamedDivision(default.times(statement.part), line, sure=False)
    sure = any(words.search(text) for words in (IN_PARTS, *PART_WORDS.values()))
    return NamedDivision(unit, line, sure)


def _size_of_one_division(text: str) -> Unit | None:
    for pattern in ONE_DIVISION:
        match = pattern.search(text)
        if not match:
            continue
        numerator, _, denominator = with_decimal_point(match["size"]).partition("/")
        count = float(match.groupdict().get("count", 1)) * float(denominator or 1)
        whole = unit_named(match["unit"])
        if whole and count and 0 < float(numerator) / count < MAX_DIVISION:
            return whole.times(float(numerator) / count)
    return None


def _may_count(values: Array, division: NamedDivision, column: FileColumn, default: Unit) -> bool:
    """Whether a column's numbers could count a division, or be in its unit and not the default."""
    decimals = decimals_of(values)
    span = span_of(values)
    if not decimals:
        return division.sure or span >= (LIKE_DIVISIONS if column.unit else MAY_BE_DIVISIONS)
    if column.unit:
        return False
    if division.unit.whole != default:
        return True
    if decimals >= decimals_of_division(division.unit) > 0:
        return False  # numbers with as many decimals as the division has are in whole units
    return division.sure or span >= LIKE_DIVISIONS


def _heads_another(layout: TableLayout, column: FileColumn, division: NamedDivision) -> bool:
    """Whether the division comes from the header of another column."""
    return any(
        other != column and parse_header(other.header).part != 1 and other.header in division.line
        for other in layout.columns
    )
