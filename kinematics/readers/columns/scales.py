"""What one in a column stands for: from the options, its header, its cells or the text around."""

import re
from collections.abc import Sequence

from kinematics.errors import InputError, listed, quoted, unknown_name
from kinematics.model.channels import Channel
from kinematics.readers.columns.choice import kind_in, kind_of, own_columns
from kinematics.readers.columns.titles import (
    LIKE_DIVISIONS,
    MAY_BE_DIVISIONS,
    division_around,
    places_of,
    places_of_step,
    signal_in,
    span_of,
    unless_hinted,
    unparted_header,
)
from kinematics.readers.layouts.table import FileColumn, TableLayout
from kinematics.readers.notation.cells import changes_a_number
from kinematics.readers.notation.measures import (
    DEGREES,
    MM,
    SECONDS,
    UNITS,
    Kind,
    Unit,
    stated,
    unit_named,
    unknown_in,
)
from kinematics.readers.notation.vocabulary import DIVISIONS, normal
from kinematics.readers.options import Options, UnclearError

SPACED_DASH = re.compile(r"[-−–] ")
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


def gauge_unit(
    layout: TableLayout, column: FileColumn, options: Options, channel: Channel | None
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
    said = stated(column.header)
    divisions = said.divisions or bool(own and DIVISIONS.fullmatch(own.name))
    if not divisions:
        _check_kind(layout, column, kinds, channel)
    # A division in the title explains the numbers, whatever the column is called.
    told = (divisions or _is_coarse(own)) and not said.doubt
    if told and (found := division_around(layout, column, usual, divisions)):
        return found
    if word := said.doubt or _word_of_scale(layout, column, channel):
        raise _unclear(
            f"The unit of {column.title} is not clear: {quoted(word)} is not known, and may "
            "change it."
        )
    if own and own != own.whole:
        _check_division(layout, column, own)
    if not own or (said.part != 1 and not said.whole):
        unless_hinted(layout, column, usual, "unit")
        own = own or usual
        note = f"No unit is given for {column.title}, so it is read as {own.name}."
        return own, note + _large(layout, column, own)
    return own, _large(layout, column, own).strip()


def _unclear(doubt: str) -> UnclearError:
    return UnclearError(doubt, "unit", "scale")


def _is_coarse(unit: Unit | None) -> bool:
    """Whether readings in a unit would have decimals."""
    return not unit or (unit == unit.whole and unit.scale >= 1)


def _counted_span(layout: TableLayout, column: FileColumn) -> float:
    """The span of numbers that are whole or halves, as a dial's divisions are, and else 0."""
    values = layout.values(column)
    return 0.0 if places_of(2 * values) else span_of(values)


def _large(layout: TableLayout, column: FileColumn, unit: Unit) -> str:
    span = _counted_span(layout, column)
    note = f" The readings span {span:g} mm. If they are a dial's divisions, give their scale."
    return note * (unit == MM and span >= LIKE_DIVISIONS)


def _check_kind(
    layout: TableLayout, column: FileColumn, kinds: Sequence[Kind], channel: Channel | None
) -> None:
    if column.unit and column.unit.kind not in kinds:
        wanted = "an angle" if kinds == [Kind.ANGLE] else "a length"
        needs = f"{channel.label} is {wanted}" if channel else "A gauge shows a length or an angle"
        raise _unclear(f"{needs}, but {column.title} is in {quoted(column.unit.name)}.")
    if not column.unit and kind_in(column) is Kind.OTHER:
        raise _unclear(f"By its name, {column.title} holds no position.")
    if not column.unit and (signal := signal_in(layout, column)):
        raise _unclear(f"The text says {quoted(signal)}, so {column.title} may hold no position.")


def _word_of_scale(layout: TableLayout, column: FileColumn, channel: Channel | None) -> str:
    """An unknown word is mostly a name. It is suspect as far as the numbers look like divisions."""
    said, span = stated(column.header), _counted_span(layout, column)
    if span < MAY_BE_DIVISIONS or not (_is_coarse(column.unit) or said.numbered):
        return ""
    word = said.beside or _word_after(layout, column)
    if not word and span >= LIKE_DIVISIONS:
        word = unknown_in(column.header or unparted_header(layout))
    own_name = (
        channel
        and own_columns([column], channel)
        and word in normal(f"{channel.name} {channel.label}")
    )
    return "" if own_name else word


def _word_after(layout: TableLayout, column: FileColumn) -> str:
    """One unknown word after every number may be their unit."""
    words = set(layout.texts(column.index + 1))
    word = words.pop() if len(words) == 1 and not column.unit else ""
    return word if changes_a_number(word) else stated(f"({word})").beside


def _check_division(layout: TableLayout, column: FileColumn, unit: Unit) -> None:
    """A header may name a gauge's finest step over readings that are in whole units."""
    values = layout.values(column)
    places = places_of(values)
    decimal = places and (span_of(values) < 10 or 2 <= places <= places_of_step(unit) + 1)
    if decimal and unit.whole != UNITS["m"]:
        raise _unclear(
            f"The numbers in {column.title} have decimals, so they could be in divisions of "
            f"{unit.name} or in {unit.whole.name}."
        )


def shaft_unit(layout: TableLayout, column: FileColumn, options: Options) -> tuple[Unit, str]:
    if options.angle_unit:
        return _given(options.angle_unit, [Kind.ANGLE, Kind.TIME]), ""
    kind, said, values = kind_in(column), stated(column.header), layout.values(column)
    timed = kind is Kind.TIME or (kind is None and options.rpm is not None)
    usual = SECONDS if timed else DEGREES
    # Degrees that make up one turn need no further word on their unit.
    one_turn = not timed and 180 <= span_of(values) <= 360 and said.whole in (None, DEGREES)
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
    unless_hinted(layout, column, usual, "angle_unit")
    if not timed and 0 < span_of(values) < 20 and (values % 1).any():
        others = "radians" if kind else "radians or seconds"
        raise UnclearError(
            f"With no unit, and only from {values.min():g} to {values.max():g}, {column.title} "
            f"could be in degrees or in {others}.",
            "angle_unit",
        )
    return usual, f"No unit is given for {column.title}, so it is read as {usual.name}."
