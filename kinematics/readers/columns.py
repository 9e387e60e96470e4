"""Which column is the shaft and which the gauge, and in what units."""

import re
from collections.abc import Sequence

import numpy as np

from kinematics.arrays import Array
from kinematics.errors import InputError, listed, quoted, unknown_name
from kinematics.model.channels import Channel
from kinematics.readers.cells import number, parse
from kinematics.readers.layout import Column, Layout
from kinematics.readers.measures import (
    DEGREES,
    MM,
    SECONDS,
    UNITS,
    Kind,
    Unit,
    mentioned,
    normal,
    strange_unit_in,
    unit_named,
)
from kinematics.readers.options import Options, UnclearError

SHAFT = re.compile(r"^angle_deg$|shaft|hand ?wheel|crank|welle|kurbel|handrad|вал|махов|主轴")
ANGLE = re.compile(r"angle|angol|[aá]ngulo|winkel|угол|kąt|úhel|açı|角|[φθ]|\b(phi|theta)\b")
TIME = re.compile(r"time|zeit|temps|tiempo|время|czas|时间|時間|^t\b")
COUNTER = re.compile(r"(|#|n|i|no|nr|num|id|index|row|sample|point|turn|member|п/п)\W*")
NOT_MEASURED = re.compile(r"expected|nominal|target|soll|^(difference|spread)_|^readings$")


def choose(layout: Layout, options: Options, channel: Channel | None) -> tuple[Column, Column]:
    """The column of the angle or time, and that of the gauge."""
    angle = _named(layout, options.angle_column, "angle_column")
    value = _named(layout, options.value_column, "value_column")
    if angle and angle == value:
        raise UnclearError(f"The angle and the gauge cannot both be {angle.title}.", "value_column")
    free = [column for column in layout.columns if column != value]
    shafts = [angle] if angle else _shafts(layout, free, options)
    value = value or _gauge(layout, shafts, channel)
    # A logger may repeat its time beside each channel.
    before = [column for column in shafts if column.index < value.index]
    return (before or shafts[:1])[-1], value


def _named(layout: Layout, name: str, option: str) -> Column | None:
    if not name:
        return None
    wanted = normal(name)
    found = [each for each in layout.columns if normal(each.header) == wanted]
    if wanted.isdecimal() and len(wanted) < 9:
        found = [each for each in layout.columns if each.index + 1 == int(wanted)] or found
    elif not found:
        start = re.compile(rf"{re.escape(wanted)}[\W_]")
        found = [each for each in layout.columns if start.match(normal(each.header))]
        found = [each for each in found if _kind(each) is not Kind.OTHER] or found
    if len(found) > 1:
        raise UnclearError(f"{quoted(name)} could be {_either(found)}.", option)
    if not found:
        choices = _either(layout.columns)
        raise UnclearError(f"No column {quoted(name)} holds numbers. Choose {choices}.", option)
    return found[0]


def _either(columns: Sequence[Column]) -> str:
    more = [f"one of {len(columns) - 8} more"] if len(columns) > 8 else []
    return listed([*(column.title for column in columns[:8]), *more], "or")


def _kind(column: Column) -> Kind | None:
    if column.unit:
        return column.unit.kind
    header = normal(column.header)
    if TIME.search(header):
        return Kind.TIME
    return Kind.ANGLE if ANGLE.search(header) or SHAFT.search(header) else None


def _sampled(layout: Layout, column: Column) -> Array:
    cells = (parse(row[column.index]) for row in layout.sample if column.index < len(row))
    return np.array([number(cell.digits) for cell in cells if cell])


def _runs_on(layout: Layout, column: Column) -> bool:
    steps = np.diff(_sampled(layout, column))
    return bool(max((steps > 0).sum(), (steps < 0).sum()) >= 0.8 * len(steps))


def _unnamed(layout: Layout, columns: Sequence[Column]) -> list[Column]:
    """The columns of no known kind, less any that only count the rows."""

    def counts(column: Column) -> bool:
        return bool(layout.headers and COUNTER.fullmatch(normal(column.header)))

    plain = [column for column in columns if _kind(column) is None]
    return [column for column in plain if len(layout.columns) == 2 or not counts(column)]


def _shafts(layout: Layout, free: Sequence[Column], options: Options) -> list[Column]:
    """The shaft's column, with any repeats of it."""
    times = [column for column in free if _kind(column) is Kind.TIME]
    angles = [column for column in free if _kind(column) is Kind.ANGLE]
    if times and (options.rpm is not None or not angles):
        return times
    if len({column.header for column in angles}) > 1 or not all(each.header for each in angles):
        named = [column for column in angles if SHAFT.search(normal(column.header))]
        running = [column for column in named or angles if _runs_on(layout, column)]
        angles = named if len(named) == 1 else running if len(running) == 1 else angles
        if len(angles) > 1:
            raise UnclearError(f"The shaft angle could be {_either(angles)}.", "angle_column")
    plain = _unnamed(layout, free)
    # The one angle may be that of a rocking part, beside a shaft or time that has no unit.
    if len(layout.columns) == 2 and angles and not _runs_on(layout, angles[0]):
        if times and not SHAFT.search(normal(angles[0].header)):
            return times
        if plain and plain[0].index < angles[0].index and _runs_on(layout, plain[0]):
            return plain
    if angles:
        return angles
    if not plain:
        raise UnclearError(
            f"No column holds a shaft angle or a time: there is {_either(free)}.", "angle_column"
        )
    if len(plain) > 2:
        raise UnclearError(f"The shaft angle could be {_either(plain)}.", "angle_column")
    first = plain[0]
    if len(plain) == 2 and not _runs_on(layout, first):
        if _runs_on(layout, plain[1]):
            raise UnclearError(f"The shaft angle could be {_either(plain)}.", "angle_column")
        whole = all(cell.strip().isdigit() for row in layout.sample for cell in row[1:])
        if layout.separator == "," and whole and np.ptp(_sampled(layout, first)) < 180:
            raise UnclearError(
                "This could be two columns, or one column with decimal commas and no angles.",
                "angle_column",
            )
    return [first]


def _gauge(layout: Layout, shafts: Sequence[Column], channel: Channel | None) -> Column:
    others = [column for column in layout.columns if column not in shafts]
    measured = [column for column in others if not NOT_MEASURED.search(normal(column.header))]
    kinds = [Kind.LENGTH, Kind.ANGLE] if channel is None else [kind_of(channel)]
    plain = _unnamed(layout, measured)
    for kind in kinds:
        found = [column for column in measured if _kind(column) is kind]
        if channel:
            names = "|".join(re.escape(normal(name)) for name in (channel.name, channel.label))
            own = re.compile(rf"({names})($|[\W_])")
            named = [each for each in found + plain if own.match(normal(each.header))]
            exact = [each for each in named if normal(each.header) == channel.names[0]]
            if len(exact or named) == 1:
                return (exact or named)[0]
        found = sorted(found + plain, key=lambda column: column.index)
        if len(found) > 1:
            raise UnclearError(f"The gauge could be {_either(found)}.", "value_column")
        if found:
            return found[0]
    if len(measured) == 1 and len(layout.columns) == 2:
        return measured[0]  # its unit is refused, with the reason
    there = f" Besides the shaft there is only {_either(others)}." if others else ""
    raise UnclearError(f"No column holds readings of a position.{there}", "value_column")


def kind_of(channel: Channel) -> Kind:
    return Kind.ANGLE if channel.angular else Kind.LENGTH


def _given(name: str, kinds: Sequence[Kind]) -> Unit:
    unit = unit_named(name)
    if not unit or unit.kind not in kinds:
        known = [each.name for each in UNITS.values() if each.kind in kinds]
        if unit:
            raise InputError(f"The unit must be {listed(known, 'or')}, not {quoted(name)}.")
        raise unknown_name("unit", name, known)
    return unit


def _stated(layout: Layout, column: Column, usual: Unit, option: str) -> Unit | None:
    """The column's own unit. One that may be meant elsewhere in the file is asked about."""
    if column.unit:
        return column.unit
    if strange := strange_unit_in(column.header):
        raise UnclearError(f"The unit {quoted(strange)} of {column.title} is not known.", option)
    if other := mentioned(layout.title, usual.kind):
        raise UnclearError(
            f"The unit of {column.title} could be {usual.name} or, as the text above the numbers "
            f"suggests, {other.name}.",
            option,
        )
    return None


def gauge_unit(
    layout: Layout, column: Column, options: Options, channel: Channel | None
) -> tuple[Unit, str]:
    """The unit, and a note if the file does not say so itself."""
    kinds = [kind_of(channel)] if channel else [Kind.LENGTH, Kind.ANGLE]
    if options.unit:
        return _given(options.unit, kinds), ""
    angular = channel.angular if channel else _kind(column) is Kind.ANGLE
    usual = DEGREES if angular else MM
    unit = _stated(layout, column, usual, "unit")
    if unit is None:
        return usual, f"No unit is given for {column.title}, so it is read as {usual.name}."
    if unit.kind not in kinds:
        wanted = "an angle" if angular else "a length"
        needs = f"{channel.label} is {wanted}" if channel else "A gauge shows a length or an angle"
        raise UnclearError(f"{needs}, but {column.title} is in {quoted(unit.name)}.", "unit")
    return unit, ""


def shaft_unit(layout: Layout, column: Column, options: Options) -> tuple[Unit, str]:
    if options.angle_unit:
        return _given(options.angle_unit, [Kind.ANGLE, Kind.TIME]), ""
    kind = _kind(column)
    timed = kind is Kind.TIME or (kind is None and options.rpm is not None)
    usual = SECONDS if timed else DEGREES
    unit = _stated(layout, column, usual, "angle_unit")
    if unit and unit.kind not in (Kind.ANGLE, Kind.TIME):
        raise UnclearError(
            f"The shaft's {column.title} is in {quoted(unit.name)}, which is no angle or time.",
            "angle_column",
        )
    if unit:
        return unit, ""
    values = _sampled(layout, column)
    if not timed and 0 < np.ptp(values) < 20 and (values % 1).any():
        others = "radians" if kind else "radians or seconds"
        raise UnclearError(
            f"With no unit, and only from {values.min():g} to {values.max():g}, {column.title} "
            f"could be in degrees or in {others}.",
            "angle_unit",
        )
    return usual, f"No unit is given for {column.title}, so it is read as {usual.name}."
