"""What one in a column stands for: from the options, its header, its cells or the text around."""

import re
from collections.abc import Sequence

import numpy as np

from kinematics.arrays import Array
from kinematics.errors import InputError, listed, quoted, unknown_name
from kinematics.model.channels import Channel
from kinematics.readers.cells import changes_a_number, parse
from kinematics.readers.columns import kind_in, kind_of, own_columns
from kinematics.readers.headers import names_an_axis
from kinematics.readers.measures import (
    DEGREES,
    MM,
    PART_WORDS,
    SECONDS,
    UNITS,
    Kind,
    Unit,
    stated,
    unit_named,
    unknown_in,
)
from kinematics.readers.options import Options, UnclearError
from kinematics.readers.table import Column, Layout
from kinematics.readers.vocabulary import DIVISIONS, normal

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
SPACED_DASH = re.compile(r"[-−–] ")
IN_PARTS = re.compile(r"\b(?:units?|einheit|единиц\w*|in|en|в)[ :=]+(?:0?[.,]0|1/10)")
STEP = re.compile(r"(\d{1,9}(?:[.,]\d{1,9})?) ?(\D+)")


def _given(name: str, kinds: Sequence[Kind]) -> Unit:
    unit = unit_named(name)
    if not unit and (step := STEP.fullmatch(name)) and (whole := unit_named(step[2])):
        size = float(step[1].replace(",", "."))
        unit = whole.times(size) if size else None
    if not unit or unit.kind not in kinds:
        known = [each.name for each in UNITS.values() if each.kind in kinds]
        if unit:
            raise InputError(f"The unit must be {listed(known, 'or')}, not {quoted(name)}.")
        raise unknown_name("unit", name, known)
    return unit


def _places(values: Array) -> int:
    """How many decimals the numbers need."""
    return next((it for it in range(7) if np.allclose(values, values.round(it), 0, 1e-9)), 7)


def _span(values: Array) -> float:
    return float(np.ptp(values)) if len(values) else 0.0


def gauge_unit(
    layout: Layout, column: Column, options: Options, channel: Channel | None
) -> tuple[Unit, str]:
    """The unit, and a note if the file does not say so itself."""
    kinds = [kind_of(channel)] if channel else [Kind.LENGTH, Kind.ANGLE]
    angular = channel.angular if channel else kind_in(column) is Kind.ANGLE
    usual, own = DEGREES if angular else MM, column.unit
    if not options.scale and all(
        SPACED_DASH.match(it.strip()) for it in layout.texts(column.index)
    ):
        raise UnclearError(
            f"The dash before each reading in {column.title} could be a minus sign, or only part "
            "two cells. A scale of 1 keeps it, and one of -1 drops it.",
            "scale",
        )
    if options.unit:
        return _given(options.unit, kinds).times(options.scale or 1), ""
    if options.scale:
        whole = own.whole if own and own.kind in kinds else usual
        note = f"The scale is taken in {whole.name}, the unit of {column.title}."
        return whole.times(options.scale), note * (whole != usual)
    said, values = stated(column.header), layout.values(column)
    if not own and not column.header and (signal := _signal_in(_unparted_header(layout))):
        raise _not_clear(column, signal)
    divisions = said.divisions or bool(own and DIVISIONS.fullmatch(own.name))
    if own and own.kind not in kinds and not divisions:
        wanted = "an angle" if angular else "a length"
        needs = f"{channel.label} is {wanted}" if channel else "A gauge shows a length or an angle"
        raise UnclearError(
            f"{needs}, but {column.title} is in {quoted(own.name)}.", "unit", "scale"
        )
    if not own and kind_in(column) is Kind.OTHER:
        raise UnclearError(f"By its name, {column.title} holds no position.", "unit", "scale")
    counted = _places(values) == 0 and _span(values) >= MAY_BE_DIVISIONS
    coarse = not own or (own == own.whole and own.scale >= 1)
    is_name = channel and own_columns([column], channel) and not said.doubt
    near = (said.beside or _word_after(layout, column)) * (counted and (coarse or said.numbered))
    large = counted and coarse and _span(values) >= LIKE_DIVISIONS and not divisions
    word = said.doubt or near
    if word and not (is_name and normal(column.header).startswith(word)):
        raise _not_clear(column, word)
    if divisions or coarse:
        if found := _division(layout, column, usual, values, divisions):
            return found
    elif own and own != own.whole:
        _check_division(column, own, values)
    if large and not is_name and (word := unknown_in(column.header or _unparted_header(layout))):
        raise _not_clear(column, word)
    if not own and (volts := VOLTS.search(normal(layout.title))):
        raise UnclearError(
            f"The text around the numbers says {quoted(volts[0])}, so {column.title} may be in "
            "volts.",
            "unit",
            "scale",
        )
    own = own or _unstated(layout, column, usual, "unit")
    notes = (
        []
        if column.unit
        else [f"No unit is given for {column.title}, so it is read as {own.name}."]
    )
    if counted and own == MM and _span(values) >= LIKE_DIVISIONS:
        notes.append(
            f"The readings are whole numbers that span {_span(values):g} mm. "
            "If they are a dial's divisions, give their scale."
        )
    return own, " ".join(notes)


def _unparted_header(layout: Layout) -> str:
    """The line above the numbers, if it seems a header that could not be parted into columns."""
    line = next(filter(str.strip, reversed(layout.lines[: layout.start][-3:])), "")[:300]
    return line if not layout.headers and names_an_axis(line) else ""


def _signal_in(line: str) -> str:
    units = (stated(word).whole for word in line.split()[1:] if len(word) > 1 or word in "V%")
    return next((unit.name for unit in units if unit and unit.kind is Kind.OTHER), "")


def _not_clear(column: Column, word: str) -> UnclearError:
    return UnclearError(
        f"The unit of {column.title} is not clear: {quoted(word)} is not known, and may change it.",
        "unit",
        "scale",
    )


def _word_after(layout: Layout, column: Column) -> str:
    """One unknown word after every number may be their unit."""
    words = set(layout.texts(column.index + 1))
    word = words.pop() if len(words) == 1 and not column.unit else ""
    return word if changes_a_number(word) else stated(f"({word})").beside


def _check_division(column: Column, unit: Unit, values: Array) -> None:
    """A header may name a gauge's finest step over readings that are in whole units."""
    places, own_places = _places(values), _places(np.array([unit.scale / unit.whole.scale]))
    decimal = places and (_span(values) < 10 or 2 <= places <= own_places + 1)
    if decimal and unit.whole != UNITS["m"]:
        raise UnclearError(
            f"The numbers in {column.title} have decimals, so they could be in divisions of "
            f"{unit.name} or in {unit.whole.name}.",
            "unit",
            "scale",
        )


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


def _division(
    layout: Layout, column: Column, usual: Unit, values: Array, divisions: bool
) -> tuple[Unit, str] | None:
    """The division that the text around the table gives, if the numbers count it."""
    named = {line: _divisions_in(line, usual, not column.header) for line in layout.prose}
    found = {line: (it, sure) for line, (it, sure) in named.items() if it and it.kind is usual.kind}
    if column.unit and not divisions:
        # Another column's header is no word on this one.
        found = {
            line: it for line, it in found.items() if column.header not in line or not column.header
        }
    places = _places(values)
    for line, (unit, sure) in sorted(found.items(), key=lambda item: not item[1][1]):
        alone = len({it[0] for it in found.values()}) == 1 and not _heads_another(
            layout, column, line
        )
        if sure and alone and (divisions or (places == 0 and not column.unit)):
            return unit, f"As {quoted(line)} says, {column.title} is read in {unit.name}."
        fine = places >= _places(np.array([unit.scale / unit.whole.scale])) > 0
        if places:
            other = unit.whole != usual or (not fine and (sure or _span(values) >= LIKE_DIVISIONS))
            doubtful = other and not column.unit
        else:
            least = (LIKE_DIVISIONS if column.unit else MAY_BE_DIVISIONS) if not sure else 0
            doubtful = _span(values) >= least
        if doubtful or divisions:
            raise UnclearError(
                f"The unit of {column.title} could be {(column.unit or unit).whole.name} or, as "
                f"{quoted(line)} suggests, {unit.name}.",
                "unit",
                "scale",
            )
    if divisions:
        raise UnclearError(
            f"The file does not say how large the divisions of {column.title} are.", "scale"
        )
    return None


def _heads_another(layout: Layout, column: Column, line: str) -> bool:
    others = (it.header for it in layout.columns if it != column and stated(it.header).part != 1)
    return any(header in line for header in others)


def _unstated(layout: Layout, column: Column, usual: Unit, option: str) -> Unit:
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


def shaft_unit(layout: Layout, column: Column, options: Options) -> tuple[Unit, str]:
    if options.angle_unit:
        return _given(options.angle_unit, [Kind.ANGLE, Kind.TIME]), ""
    kind, said, values = kind_in(column), stated(column.header), layout.values(column)
    timed = kind is Kind.TIME or (kind is None and options.rpm is not None)
    usual = SECONDS if timed else DEGREES
    # Degrees that make up one turn need no further word on their unit.
    one_turn = not timed and 180 <= _span(values) <= 360 and said.whole in (None, DEGREES)
    unsure = said.doubt or (column.header if said.part != 1 and not said.whole else "")
    if (unsure or said.divisions) and not (one_turn and (said.whole or not said.doubt.isalpha())):
        raise UnclearError(
            f"The unit {quoted(unsure or column.header)} of {column.title} is not known.",
            "angle_unit",
        )
    if (unit := column.unit) and (said.whole or said.part == 1):
        if unit.kind not in (Kind.ANGLE, Kind.TIME):
            raise UnclearError(
                f"The shaft's {column.title} is in {quoted(unit.name)}, which is no angle or time.",
                "angle_column",
                "angle_unit",
            )
        if one_turn and said.part != 1:
            raise UnclearError(
                f"The unit of {column.title} could be {unit.name} or degrees.", "angle_unit"
            )
        return unit, ""
    _unstated(layout, column, usual, "angle_unit")
    if not timed and 0 < _span(values) < 20 and (values % 1).any():
        others = "radians" if kind else "radians or seconds"
        raise UnclearError(
            f"With no unit, and only from {values.min():g} to {values.max():g}, {column.title} "
            f"could be in degrees or in {others}.",
            "angle_unit",
        )
    return usual, f"No unit is given for {column.title}, so it is read as {usual.name}."
