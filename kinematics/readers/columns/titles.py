"""What the text around a table says of its units: a title, a footnote or a remark."""

import re

import numpy as np

from kinematics.arrays import Array
from kinematics.errors import quoted
from kinematics.readers.layouts.headers import names_an_axis
from kinematics.readers.layouts.table import FileColumn, TableLayout
from kinematics.readers.notation.cells import parse
from kinematics.readers.notation.measures import PART_WORDS, Kind, Unit, stated, unit_named
from kinematics.readers.notation.vocabulary import DIVISIONS, normal
from kinematics.readers.options import UnclearError

# Whole numbers that span this much may be a dial's divisions, and from the second on they look it.
MAY_BE_DIVISIONS, LIKE_DIVISIONS = 20, 200
# In a sentence, only the words that can mean nothing else.
MENTION = re.compile(
    r"(?<![^\W\d])(inch(es)?|μm|um(?! d[aei]\w\b| \d)|mi[ck]rons?|micromet(er|re)s?|met(er|re)s"
    r"|thou|мкм|zoll|дюйм\w*|микрон\w*|pouces|pulgadas|pollici|mils|cm|radians?|rad)\b"
    r"|(?<=[(\[])(in|m|mil)(?=[)\]])|(?<=units: )(in|m)\b|(?<=\bin )m\b"
)
AMOUNT = r"(?P<size>\d*[.,]?\d+|1/10+) ?(?P<unit>[^\W\d]+|[°\"])"
ONE_DIVISION = [
    re.compile(rf"(?<![\d.,])(?P<count>\d+) ?(?:{DIVISIONS.pattern})\.? ?= ?{AMOUNT}"),
    re.compile(rf"(?:{DIVISIONS.pattern})\.?(?: [^\W\d]+){{0,2}}[ :=—–-]+{AMOUNT}"),
    re.compile(rf"(?<![\d.,/]){AMOUNT} ?(?:/|per|pro|je|на|par|por) ?(?:{DIVISIONS.pattern})"),
]
VOLTS = re.compile(r"\b(?:units?|einheit|in)\W{1,3}(m?v|volts?)\b")
IN_PARTS = re.compile(r"\b(?:units?|einheit|единиц\w*|in|en|в)[ :=]+(?:0?[.,]0|1/10)")


def places_of(values: Array) -> int:
    """How many decimals the numbers need."""
    return next((it for it in range(7) if np.allclose(values, values.round(it), 0, 1e-9)), 7)


def places_of_step(division: Unit) -> int:
    return places_of(np.array([division.scale / division.whole.scale]))


def span_of(values: Array) -> float:
    return float(np.ptp(values)) if len(values) else 0.0


def unparted_header(layout: TableLayout) -> str:
    """The line above the numbers, if it seems a header that could not be parted into columns."""
    line = next(filter(str.strip, reversed(layout.lines[: layout.start][-3:])), "")[:300]
    return line if not layout.headers and names_an_axis(line) else ""


def signal_in(layout: TableLayout, column: FileColumn) -> str:
    """Words that say that a column with no unit of its own is in volts or the like."""
    if volts := VOLTS.search(normal(layout.title)):
        return volts[0]
    words = [] if column.header else unparted_header(layout).split()[1:]
    units = (stated(word).whole for word in words if len(word) > 1 or word in "V%")
    return next((unit.name for unit in units if unit and unit.kind is Kind.OTHER), "")


def _divisions_in(line: str, usual: Unit, unparted: bool) -> tuple[Unit | None, bool]:
    """The division that a line of text names, and whether it says that readings are in it."""
    text = normal(line)
    for found in filter(None, (pattern.search(text) for pattern in ONE_DIVISION)):
        top, _, bottom = found["size"].replace(",", ".").partition("/")
        count = float(found.groupdict().get("count", 1)) * float(bottom or 1)
        if (whole := unit_named(found["unit"])) and count and 0 < float(top) / count < 1e6:
            return whole.times(float(top) / count), True
    said = stated(line)
    if said.part == 1:
        return None, False
    if unparted and said.unit and said.unit.kind is not usual.kind:
        return usual.times(said.part), False
    sure = bool(said.unit) and any(words.search(text) for words in (IN_PARTS, *PART_WORDS.values()))
    return said.unit or usual.times(said.part), sure


def division_around(
    layout: TableLayout, column: FileColumn, usual: Unit, divisions: bool
) -> tuple[Unit, str] | None:
    """The division that the text gives, if the numbers count it or, by `divisions`, must."""
    values = layout.values(column)
    # The line of headers speaks of other columns too.
    lines = [
        it for it in layout.prose if not (column.unit and column.header and column.header in it)
    ]
    named = {line: _divisions_in(line, usual, not column.header) for line in lines}
    found = {line: (it, sure) for line, (it, sure) in named.items() if it and it.kind is usual.kind}
    alone = len({unit for unit, _ in found.values()}) == 1
    counts = divisions or (places_of(values) == 0 and not column.unit)
    for line, (unit, sure) in sorted(found.items(), key=lambda item: not item[1][1]):
        if sure and alone and counts and not _heads_another(layout, column, line):
            return unit, f"As {quoted(line)} says, {column.title} is read in {unit.name}."
        if divisions or _may_count(values, unit, column, usual, sure):
            raise UnclearError(
                f"The unit of {column.title} could be {(column.unit or unit).whole.name} or, as "
                f"{quoted(line)} suggests, {unit.name}.",
                "unit",
                "scale",
            )
    spoken_of = any(DIVISIONS.search(normal(line)) for line in lines) and counts
    if divisions or (spoken_of and span_of(values) >= LIKE_DIVISIONS):
        raise UnclearError(
            f"The file does not say how large the divisions of {column.title} are.", "scale"
        )
    return None


def _may_count(values: Array, division: Unit, column: FileColumn, usual: Unit, sure: bool) -> bool:
    """Numbers with as many decimals as the division has are in whole units."""
    places, span = places_of(values), span_of(values)
    if not places:
        return sure or span >= (LIKE_DIVISIONS if column.unit else MAY_BE_DIVISIONS)
    fine = places >= places_of_step(division) > 0
    other = division.whole != usual or (not fine and (sure or span >= LIKE_DIVISIONS))
    return other and not column.unit


def _heads_another(layout: TableLayout, column: FileColumn, line: str) -> bool:
    others = (it.header for it in layout.columns if it != column and stated(it.header).part != 1)
    return any(header in line for header in others)


def unless_hinted(layout: TableLayout, column: FileColumn, usual: Unit, option: str) -> Unit:
    """The usual unit, unless another may be meant: by the text around, or by a few cells."""
    units = (unit_named(found[0]) for found in MENTION.finditer(normal(layout.title)))
    hints = {unit: "the text around the numbers" for unit in units if unit}
    for text in layout.texts(column.index):
        if (cell := parse(text)) and cell.unit:
            hints.setdefault(cell.unit, f"the cell {quoted(text)}")
    for unit, where in hints.items():
        if unit.kind is usual.kind and unit.scale != usual.scale:
            raise UnclearError(
                f"The unit of {column.title} could be {usual.name} or, as {where} suggests, "
                f"{unit.name}.",
                option,
            )
    return usual
