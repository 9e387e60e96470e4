"""Which column is the shaft, and which the gauge."""

import re
from collections.abc import Sequence

import numpy as np

from kinematics.arrays import Array
from kinematics.errors import listed, quoted
from kinematics.model.channels import Channel
from kinematics.readers.columns.sweeps import counts_rows, goes_round, runs_on, sweeps
from kinematics.readers.layouts.table import FileColumn, TableLayout
from kinematics.readers.notation.measures import MM, Kind, name_in, stated
from kinematics.readers.notation.vocabulary import (
    AMBIENT,
    ANGLE,
    COUNTER,
    HARMLESS,
    NOT_MEASURED,
    NOT_POSITION,
    POSITION,
    REVOLUTIONS,
    SHAFT,
    TIME,
    normal,
)
from kinematics.readers.options import Options, UnclearError


def choose(
    layout: TableLayout, options: Options, channel: Channel | None
) -> tuple[FileColumn, FileColumn]:
    """The column of the angle or time, and that of the gauge."""
    angle = named(layout, options.angle_column, "angle_column")
    value = named(layout, options.value_column, "value_column")
    if angle and angle == value:
        raise UnclearError(f"The angle and the gauge cannot both be {angle.title}.", "value_column")
    free = [column for column in layout.columns if column != value]
    shafts = [angle] if angle else shafts_of(layout, free, options)
    value = value or _gauge(layout, shafts, options, channel)
    # A logger may repeat its time beside each channel.
    before = [column for column in shafts if column.index < value.index]
    return (before or shafts[:1])[-1], value


def named(layout: TableLayout, name: str, option: str) -> FileColumn | None:
    if not name:
        return None
    found = matching(layout, name)
    if len(found) > 1:
        raise UnclearError(f"{quoted(name)} could be {either(found)}.", option)
    if not found:
        choices = either(layout.columns)
        raise UnclearError(f"No column {quoted(name)} holds numbers. Choose {choices}.", option)
    return found[0]


def matching(layout: TableLayout, name: str) -> list[FileColumn]:
    """By number, by the whole header, by its beginning, or by words in it."""
    wanted = normal(name)
    found = [each for each in layout.columns if normal(each.header) == wanted]
    if wanted.isdecimal() and len(wanted) < 9:
        return [each for each in layout.columns if each.index + 1 == int(wanted)] or found
    for start in ("^", r"(?<![^\W_])"):
        words = re.compile(rf"{start}{re.escape(wanted)}(?![^\W_])")
        found = found or [each for each in layout.columns if words.search(normal(each.header))]
    return [each for each in found if kind_in(each) is not Kind.OTHER] or found


def either(columns: Sequence[FileColumn], last: str = "or") -> str:
    more = [f"{len(columns) - 8} more"] if len(columns) > 8 else []
    return listed([*(column.title for column in columns[:8]), *more] or ["no other"], last)


def kind_in(column: FileColumn) -> Kind | None:
    """What a column holds, by its unit or else by its name."""
    header, said = normal(column.header), stated(column.header)
    if column.unit and (said.whole or said.part == 1):
        return column.unit.kind
    if TIME.search(header):
        return Kind.TIME
    if ANGLE.search(header) or SHAFT.search(header):
        return Kind.ANGLE
    if said.part != 1:
        return Kind.LENGTH
    last = "".join(HARMLESS.sub("", name_in(header)).split()[-1:])
    return Kind.OTHER if NOT_POSITION.search(last) and not POSITION.search(header) else None


def kind_of(channel: Channel) -> Kind:
    return Kind.ANGLE if channel.angular else Kind.LENGTH


def numbers_the_rows(layout: TableLayout, column: FileColumn) -> bool:
    values = layout.values(column, layout.top)
    if column.header:
        own = COUNTER.fullmatch(normal(column.header)) and not (values % 1).any()
        if own or column.unit or kind_in(column):
            return bool(own)
    return not column.unit and column == layout.columns[0] and counts_rows(values)


def counts_revolutions(layout: TableLayout, column: FileColumn) -> bool:
    """A dial's small hand: named so, or whole millimetres beside their hundredths."""
    if len(layout.columns) < 3 or (layout.values(column) % 1).any():
        return False
    fine = next((each for each in layout.columns if each.index == column.index + 1), None)
    if column.unit == MM and fine and fine.unit == MM.times(0.01):
        return bool((np.abs(layout.values(fine)) < 100).all())
    return bool(REVOLUTIONS.search(normal(column.header))) and kind_in(column) is not Kind.OTHER


def _unnamed(layout: TableLayout, columns: Sequence[FileColumn]) -> list[FileColumn]:
    """The columns of no known kind, less any that only count the rows."""
    plain = [column for column in columns if kind_in(column) is None]
    return [it for it in plain if len(layout.columns) == 2 or not numbers_the_rows(layout, it)]


def _degrees(layout: TableLayout, column: FileColumn) -> Array:
    values = layout.values(column)
    if column.unit and column.unit.kind is Kind.ANGLE:
        return values * column.unit.scale
    return np.degrees(values) if len(values) and 5 < np.ptp(values) < 6.3 else values


def shafts_of(
    layout: TableLayout, free: Sequence[FileColumn], options: Options
) -> list[FileColumn]:
    """The shaft's column, with any repeats of it."""
    free = [column for column in free if not counts_revolutions(layout, column)] or free
    times = [column for column in free if kind_in(column) is Kind.TIME]
    labelled = [column for column in free if kind_in(column) is Kind.ANGLE]
    plain = _unnamed(layout, free)
    if times and options.rpm is not None:
        return times

    def is_shaft(column: FileColumn) -> bool:
        """Beside a time, an angle must show itself to be more than a part's swing."""
        lenient = not times or SHAFT.search(normal(column.header))
        return (sweeps if lenient else goes_round)(_degrees(layout, column))

    if angles := [column for column in labelled if is_shaft(column)]:
        return _one_angle(layout, angles)
    if times:
        # A serial monitor stamps lines that have an angle of their own.
        values = layout.values(plain[0]) if plain and not plain[0].header else np.zeros(0)
        spare = len(layout.columns) > 2 and len(values) > 2 and np.ptp(values) >= 180
        within = spare and np.abs(values).max() <= 360 and not labelled
        return plain[:1] if within and _steps_round(layout, plain[0]) else times
    if labelled:
        # The angle may be that of a rocking part, beside a shaft or a time that has no unit.
        before = plain and plain[0].index < labelled[0].index and runs_on(layout.values(plain[0]))
        return plain[:1] if before else _one_angle(layout, labelled)
    return [_first_unnamed(layout, free, plain, options)]


def _steps_round(layout: TableLayout, column: FileColumn) -> bool:
    return runs_on(layout.values(column, layout.top)) and goes_round(layout.values(column))


def _one_angle(layout: TableLayout, angles: list[FileColumn]) -> list[FileColumn]:
    if len({column.header for column in angles}) > 1 or not all(each.header for each in angles):
        shafts = [column for column in angles if SHAFT.search(normal(column.header))]
        running = [column for column in shafts or angles if runs_on(layout.values(column))]
        angles = shafts if len(shafts) == 1 else running if len(running) == 1 else angles
        if len(angles) > 1:
            raise UnclearError(f"The shaft angle could be {either(angles)}.", "angle_column")
    return angles


def _first_unnamed(
    layout: TableLayout, free: Sequence[FileColumn], plain: Sequence[FileColumn], options: Options
) -> FileColumn:
    if not plain:
        raise UnclearError(
            f"No column holds a shaft angle or a time: there is {either(free)}.", "angle_column"
        )
    first, values = plain[0], layout.values(plain[0])
    swapped = len(plain) == 2 and not runs_on(values) and runs_on(layout.values(plain[1]))
    if len(plain) > 2 or swapped:
        raise UnclearError(f"The shaft angle could be {either(plain)}.", "angle_column")
    span = np.ptp(values) if len(values) else 0
    whole = all(cell.strip().isdigit() for row in layout.sample for cell in row[1:])
    if len(plain) == 2 and not runs_on(values) and layout.separator == "," and whole and span < 180:
        raise UnclearError(
            "This could be two columns, or one column with decimal commas and no angles.",
            "angle_column",
        )
    if span > 400 and not runs_on(values):
        raise UnclearError(
            f"No column holds a shaft angle, as {first.title} goes to and fro.", "angle_column"
        )
    if (
        numbers_the_rows(layout, first)
        and counts_rows(values)
        and span < 180
        and not options.angle_unit
    ):
        raise UnclearError(
            f"No column holds a shaft angle: {first.title} seems only to number the rows. If each "
            "is a step of the handwheel, the angle's unit is that step, such as '10 deg'.",
            "angle_unit",
        )
    return first


def own_columns(columns: Sequence[FileColumn], channel: Channel) -> list[FileColumn]:
    """Those whose header begins with a channel's name."""
    names = "|".join(re.escape(normal(name)) for name in (channel.name, channel.label))
    own = re.compile(rf"\(?({names})($|[\W_])")
    fitting = [each for each in columns if kind_in(each) in (None, kind_of(channel))]
    found = [each for each in fitting if own.match(normal(each.header))]
    return [each for each in found if normal(each.header) == channel.names[0]] or found


def _gauge(
    layout: TableLayout, shafts: Sequence[FileColumn], options: Options, channel: Channel | None
) -> FileColumn:
    others = [column for column in layout.columns if column not in shafts]
    measured = [
        column
        for column in others
        if not NOT_MEASURED.search(normal(column.header)) and not counts_revolutions(layout, column)
    ]
    if channel and len(own := own_columns(measured, channel)) == 1:
        return own[0]
    plain = _unnamed(layout, measured)
    kinds = [Kind.LENGTH, Kind.ANGLE] if channel is None else [kind_of(channel)]
    for kind in kinds:
        found = [column for column in measured if kind_in(column) is kind or column in plain]
        refused = [each for each in measured if kind_in(each) not in (None, kind, Kind.TIME)]
        refused = [each for each in refused if not AMBIENT.search(normal(each.header))]
        if len(found) > 1:
            raise UnclearError(f"The gauge could be {either(found)}.", "value_column")
        if found and found == plain and refused and not _named_a_gauge(found[0], refused):
            raise UnclearError(
                f"Nothing says that {found[0].title} is the gauge, and there is no {kind} in "
                f"{either(refused)}.",
                "value_column",
            )
        if found:
            return found[0]
    signals = [it for it in measured if kind_in(it) not in (None, Kind.TIME)]
    if len(signals) == 1 and (len(others) == 1 or options.scale or options.unit):
        return signals[0]  # its unit is refused with the reason, unless it is overruled
    if signals and (options.scale or options.unit):
        raise UnclearError(f"The gauge could be {either(signals)}.", "value_column")
    there = f" Besides the shaft there is only {either(others, 'and')}." if others else ""
    signal = " A signal, such as volts, also needs its scale." * bool(signals)
    raise UnclearError(f"No column holds readings of a position.{there}{signal}", "value_column")


def _named_a_gauge(column: FileColumn, refused: Sequence[FileColumn]) -> bool:
    def says_so(each: FileColumn) -> bool:
        return bool(POSITION.search(normal(each.header).split("(")[0]))

    return says_so(column) and not any(map(says_so, refused))
