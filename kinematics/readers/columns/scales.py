"""What 1 in a column stands for: from the options, its header, its cells or the text around.

`statement.whole` and `unit.whole` are a base unit, and `statement.part` is a scale factor on it.
Any other part here is a `TablePart`.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from kinematics.errors import InputError, listed, quoted, unknown_name
from kinematics.model.channels import Channel
from kinematics.readers.columns.choice import columns_of_channel
from kinematics.readers.columns.kinds import channel_kind, column_kind
from kinematics.readers.columns.parts import TablePart
from kinematics.readers.columns.shaft import HALF_TURN_DEG
from kinematics.readers.columns.sweeps import span_of
from kinematics.readers.columns.titles import (
    LIKE_DIVISIONS,
    MAY_BE_DIVISIONS,
    decimals_of,
    decimals_of_division,
    find_division,
    signal_in,
    unless_hinted,
    unparted_header,
)
from kinematics.readers.layouts.table import FileColumn, TableLayout
from kinematics.readers.notation.cells import changes_a_number, with_decimal_point
from kinematics.readers.notation.header_units import parse_header, unknown_word_in
from kinematics.readers.notation.measures import DEGREES, MM, SECONDS, UNITS, Kind, Unit, unit_named
from kinematics.readers.notation.vocabulary import ACCELERATION, DIVISIONS, normalise
from kinematics.readers.options import Options, UnclearError

SPACED_DASH = re.compile(r"[-−–] ")
STEP = re.compile(r"(\d{1,9}(?:[.,]\d{1,9})?) ?(\D+)")  # a unit with any factor: "10 deg"
MAX_RADIAN_SPAN = 20  # about three turns; fractions that span less may be radians
MIN_DIVISION_SPAN = 10  # a travel of fewer divisions would not be worth reading


class UnitChoice(NamedTuple):
    """The unit in which a column is read."""

    unit: Unit
    note: str = ""  # for the user, if the column does not say so itself
    source: str = ""  # the line or header of the file that the note quotes


class TableUnits(NamedTuple):
    """The units in which a table is read."""

    shaft: UnitChoice  # of the first part
    gauge: UnitChoice
    by_part: list[tuple[Unit, Unit]]  # of the shaft and the gauge


def choose_units(
    layout: TableLayout, parts: Sequence[TablePart], options: Options, channel: Channel | None
) -> TableUnits:
    """Choose the units of every part. A later one that states none has those of the first."""
    first = parts[0]
    shaft = UnitChoice(*shaft_unit(layout, first.shaft, options), source=first.shaft.header)
    gauge = choose_gauge_unit(layout, first.gauge, options, channel)
    by_part = [(shaft.unit, gauge.unit)]
    for part in parts[1:]:
        part_shaft = shaft.unit
        if part.shaft.unit:
            part_shaft, _ = shaft_unit(layout, part.shaft, options)
        part_gauge = gauge.unit
        if part.gauge.unit or parse_header(part.gauge.header).doubt:
            part_gauge = choose_gauge_unit(layout, part.gauge, options, channel).unit
        other_kind = part_shaft.kind != shaft.unit.kind or part_gauge.kind != gauge.unit.kind
        first_may_be_wrong = part_gauge != gauge.unit and not first.gauge.unit
        if other_kind or first_may_be_wrong:
            raise _ask_for_unit(
                f"The readings of {first.gauge.title} go on in {part.gauge.title}, but in another "
                "unit.",
                instead="value_column",
            )
        by_part.append((part_shaft, part_gauge))
    return TableUnits(shaft, gauge, by_part)


def choose_gauge_unit(
    layout: TableLayout, column: FileColumn, options: Options, channel: Channel | None
) -> UnitChoice:
    """Take the gauge's unit from the options, the title, the column itself, or else by default."""
    kinds = [channel_kind(channel)] if channel else [Kind.LENGTH, Kind.ANGLE]
    angular = channel.angular if channel else column_kind(column) is Kind.ANGLE
    default = DEGREES if angular else MM

    if not options.scale:
        _check_dashes(layout, column)
    if options.unit:
        return UnitChoice(_given_unit(options.unit, kinds).times(options.scale or 1))
    if options.scale:
        return _apply_scale(options.scale, column, kinds, default)

    statement = parse_header(column.header)
    in_divisions = statement.divisions or bool(
        column.unit and DIVISIONS.fullmatch(column.unit.name)
    )
    if not in_divisions:
        _check_kind(layout, column, kinds, channel)
    # A division in the title explains the numbers, whatever the column is called.
    title_may_tell = (in_divisions or _is_coarse(column.unit)) and not statement.doubt
    if title_may_tell and (division := find_division(layout, column, default, in_divisions)):
        note = f"As {quoted(division.line)} says, {column.title} is read in {division.unit.name}."
        return UnitChoice(division.unit, note, division.line)
    if word := statement.doubt or _suspect_word(layout, column, channel):
        raise _ask_for_unit(
            f"The unit of {column.title} is not clear: {quoted(word)} is not known, and may "
            "change it."
        )
    return _own_or_default_unit(layout, column, default)


def shaft_unit(layout: TableLayout, column: FileColumn, options: Options) -> tuple[Unit, str]:
    """Take the shaft's unit from the options, the column, or else by default and with a note."""
    if options.angle_unit:
        return _given_unit(options.angle_unit, [Kind.ANGLE, Kind.TIME]), ""
    kind = column_kind(column)
    statement = parse_header(column.header)
    values = layout.values(column)
    is_time = kind is Kind.TIME or (kind is None and options.rpm is not None)
    may_be_degrees = not is_time and statement.whole in (None, DEGREES)
    spans_one_turn = may_be_degrees and HALF_TURN_DEG <= span_of(values) <= 360

    _check_shaft_header(column, spans_one_turn)
    if column.unit and (statement.whole or statement.part == 1):
        if column.unit.kind not in (Kind.ANGLE, Kind.TIME):
            raise UnclearError(
                f"The shaft's {column.title} is in {quoted(column.unit.name)}, which is not an "
                "angle or a time.",
                "angle_column",
                "angle_unit",
            )
        if spans_one_turn and statement.part != 1:
            raise UnclearError(
                f"The unit of {column.title} could be {column.unit.name} or degrees.", "angle_unit"
            )
        return column.unit, ""

    default = unless_hinted(layout, column, SECONDS if is_time else DEGREES, "angle_unit")
    if not is_time and 0 < span_of(values) < MAX_RADIAN_SPAN and (values % 1).any():
        others = "radians" if kind else "radians or seconds"
        raise UnclearError(
            f"With no unit, and only from {values.min():g} to {values.max():g}, {column.title} "
            f"could be in degrees or in {others}.",
            "angle_unit",
        )
    return default, _default_note(column, default)


def _ask_for_unit(message: str, instead: str = "scale") -> UnclearError:
    return UnclearError(message, "unit", instead)


def _default_note(column: FileColumn, unit: Unit) -> str:
    return f"No unit is given for {column.title}, so it is read as {unit.name}."


def _given_unit(name: str, kinds: Sequence[Kind]) -> Unit:
    """Read the unit that the user typed, which must be of one of the `kinds`."""
    unit = unit_named(name) or _step_named(name)
    if unit and unit.kind in kinds:
        return unit
    names = [known.name for known in UNITS.values() if known.kind in kinds]
    if unit:
        raise InputError(f"The unit must be {listed(names, 'or')}, not {quoted(name)}.")
    raise unknown_name("unit", name, names)


def _step_named(name: str) -> Unit | None:
    step = STEP.fullmatch(name)
    if not step:
        return None
    size = float(with_decimal_point(step[1]))
    base_unit = unit_named(step[2])
    return base_unit.times(size) if base_unit and size else None


def _apply_scale(
    scale: float, column: FileColumn, kinds: Sequence[Kind], default: Unit
) -> UnitChoice:
    """Take the user's scale in the column's own unit, if that is a position."""
    base_unit = column.unit.whole if column.unit and column.unit.kind in kinds else default
    if base_unit == default:
        return UnitChoice(base_unit.times(scale))
    note = f"The scale is taken in {base_unit.name}, the unit of {column.title}."
    return UnitChoice(base_unit.times(scale), note, column.header)


def _own_or_default_unit(layout: TableLayout, column: FileColumn, default: Unit) -> UnitChoice:
    unit = column.unit or default
    if unit != unit.whole:
        _check_division(layout, column, unit)
    statement = parse_header(column.header)
    sentences = []
    source = ""
    if not column.unit or (statement.part != 1 and not statement.whole):
        unless_hinted(layout, column, default, "unit")
        sentences.append(_default_note(column, unit))
        source = column.header
    span = _span_as_count(layout, column)
    if unit == MM and span >= LIKE_DIVISIONS:
        sentences.append(
            f"The readings span {span:g} mm. If they are a dial's divisions, give their scale."
        )
    return UnitChoice(unit, " ".join(sentences), source)


def _is_coarse(unit: Unit | None) -> bool:
    """Whether readings in a unit would have decimals."""
    return not unit or (unit == unit.whole and unit.scale >= 1)


def _span_as_count(layout: TableLayout, column: FileColumn) -> float:
    """Give the span of numbers that are whole or halves, as a dial's divisions are, and else 0."""
    values = layout.values(column)
    return 0.0 if decimals_of(2 * values) else span_of(values)


def _check_dashes(layout: TableLayout, column: FileColumn) -> None:
    if all(map(SPACED_DASH.match, layout.texts(column.index))):
        raise UnclearError(
            f"The dash before each reading in {column.title} could be a minus sign, or may only "
            "separate two cells. A scale of 1 keeps it, and one of -1 drops it.",
            "scale",
        )


def _check_kind(
    layout: TableLayout, column: FileColumn, kinds: Sequence[Kind], channel: Channel | None
) -> None:
    """Ask about a gauge whose unit, name or title says that it is of none of the `kinds`."""
    if ACCELERATION.search(normalise(column.header)) and column_kind(column) is Kind.OTHER:
        raise InputError(
            f"An acceleration, as in {column.title}, is not a position. Give the readings of a "
            "gauge that shows where the part is."
        )
    if column.unit:
        if column.unit.kind in kinds:
            return
        wanted = "an angle" if kinds == [Kind.ANGLE] else "a length"
        needs = f"{channel.label} is {wanted}" if channel else "A gauge shows a length or an angle"
        raise _ask_for_unit(f"{needs}, but {column.title} is in {quoted(column.unit.name)}.")
    if column_kind(column) is Kind.OTHER:
        raise _ask_for_unit(f"By its name, {column.title} holds no position.")
    if signal := signal_in(layout, column):
        raise _ask_for_unit(
            f"The text says {quoted(signal)}, so {column.title} may hold no position."
        )


def _suspect_word(layout: TableLayout, column: FileColumn, channel: Channel | None) -> str:
    """Give an unknown word that may be a scale, or "".

    Such a word is mostly a name. It is suspect as far as the numbers look like divisions.
    """
    statement = parse_header(column.header)
    span = _span_as_count(layout, column)
    if span < MAY_BE_DIVISIONS or not (_is_coarse(column.unit) or statement.numbered):
        return ""
    word = statement.beside or _word_after_every_number(layout, column)
    if not word and span >= LIKE_DIVISIONS:
        word = unknown_word_in(column.header or unparted_header(layout))
    if channel and columns_of_channel([column], channel):
        channel_names = normalise(f"{channel.name} {channel.label}")
        return "" if word in channel_names else word
    return word


def _word_after_every_number(layout: TableLayout, column: FileColumn) -> str:
    """Give the one word that fills the next column, if it could be the numbers' unit."""
    words = set(layout.texts(column.index + 1))
    if len(words) != 1 or column.unit:
        return ""
    word = words.pop()
    return word if changes_a_number(word) else parse_header(f"({word})").beside


def _check_division(layout: TableLayout, column: FileColumn, division: Unit) -> None:
    """Ask if a header may name a gauge's finest step, over readings that are in whole units."""
    values = layout.values(column)
    decimals = decimals_of(values)
    if not decimals or division.whole == UNITS["m"]:  # no gauge is read in whole metres
        return
    as_fine_as_division = 2 <= decimals <= decimals_of_division(division) + 1
    if span_of(values) < MIN_DIVISION_SPAN or as_fine_as_division:
        raise _ask_for_unit(
            f"The numbers in {column.title} have decimals, so they could be in divisions of "
            f"{division.name} or in {division.whole.name}."
        )


def _check_shaft_header(column: FileColumn, spans_one_turn: bool) -> None:
    """Ask about a shaft whose header has an unknown word, or a scale or divisions of no unit."""
    statement = parse_header(column.header)
    has_bare_scale = statement.part != 1 and not statement.whole
    if not (statement.doubt or has_bare_scale or statement.divisions):
        return
    # Degrees that make up one turn need no further word, unless one stands in place of the unit.
    if spans_one_turn and (statement.whole or not statement.doubt.isalpha()):
        return
    raise UnclearError(
        f"The unit {quoted(statement.doubt or column.header)} of {column.title} is not known.",
        "angle_unit",
    )
