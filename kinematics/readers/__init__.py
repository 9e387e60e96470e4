"""Gauge readings from a file, as people save them. What is unclear is asked, never guessed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from kinematics.arrays import Array
from kinematics.errors import InputError, quoted, unknown_name
from kinematics.limits import MAX_BYTES, MAX_ROWS
from kinematics.model.channels import Channel
from kinematics.readers.columns.choice import either, kind_in, own_columns
from kinematics.readers.columns.parts import TablePart, parts_of
from kinematics.readers.columns.scales import gauge_unit, shaft_unit
from kinematics.readers.columns.sweeps import goes_round, repeats_each_turn, sweeps
from kinematics.readers.layouts.chain import FileColumn, TableLayout, layout_of
from kinematics.readers.notation.cells import MARKS
from kinematics.readers.notation.measures import Kind, Unit, stated
from kinematics.readers.options import AUTO, Options, UnclearError, too_many_rows
from kinematics.readers.rows import dial
from kinematics.readers.rows.omissions import omissions
from kinematics.readers.rows.selection import RowLedger
from kinematics.readers.rows.series import in_order, series_of
from kinematics.readers.rows.speed import found_rpm

__all__ = [
    "MAX_BYTES",
    "MOST_BYTES",
    "Options",
    "UnclearError",
    "Understood",
    "file_bytes",
    "interpret",
    "interpret_each",
    "read",
]

DAY_S = 86_400
MAX_NAMED = 10
# A travel outside these, in mm, suggests a unit that is a thousand times off.
USUAL_TRAVEL_MM = 0.02, 2000


@dataclass(frozen=True, eq=False)
class Understood:
    """The rows in the order of their reading and not folded, with all that was decided."""

    angle_deg: Array
    value: Array  # in mm, or in degrees if `angular`
    shaft: FileColumn
    gauge: FileColumn
    shaft_unit: Unit
    gauge_unit: Unit
    left_out: int
    reasons: dict[int, str]  # by line, for the first rows left out
    notes: list[str]
    rpm: float | None = None  # the speed, given or found, that turned times into angles
    parts: list[TablePart] = field(default_factory=list)  # every pair of columns that gave rows
    unused: list[FileColumn] = field(default_factory=list)

    @property
    def angular(self) -> bool:
        return self.gauge_unit.kind is Kind.ANGLE

    @property
    def summary(self) -> str:
        shaft = "time" if self.shaft_unit.kind is Kind.TIME else "angle"
        gauges = either([part.gauge for part in self.parts] or [self.gauge], "and")
        unused = f" Not used: {either(self.unused, 'and')}." if self.unused else ""
        return (
            f"{len(self.value):,} rows used, {self.left_out:,} left out. The {shaft} is "
            f"{self.shaft.title}, in {self.shaft_unit.name}; the gauge is {gauges}, "
            f"in {self.gauge_unit.name}.{unused}"
        )

    @property
    def warnings(self) -> list[str]:
        named = [f"Line {line} is left out: {why}." for line, why in self.reasons.items()]
        if len(named) > MAX_NAMED:
            named[MAX_NAMED:] = [f"{self.left_out - MAX_NAMED:,} more lines are left out."]
        return [*self.notes, *named]


def file_bytes(file: Path) -> bytes:
    """No more than is needed to tell that a file is too large."""
    try:
        with file.open("rb") as opened:
            return opened.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}.") from error


def read(data: bytes, options: Options | None = None, channel: Channel | None = None) -> Understood:
    """`channel` is what was measured, if that is known. It helps to find the gauge's column.

    >>> read("Winkel [°];Hub [µm]\\n0;6310\\n10;6190,5".encode("cp1252")).value.round(6).tolist()
    [6.31, 6.1905]
    """
    options = options or Options()
    return interpret(layout_of(data, options.sheet), options, channel)


def interpret_each(
    layout: TableLayout, asked: Sequence[tuple[Options, Channel]]
) -> list[Understood]:
    """Several gauges of one file, each in a column of its own."""
    found: dict[Channel, Understood] = {}
    for options, channel in asked:
        try:
            own = interpret(layout, options, channel)
        except UnclearError as error:
            if len(asked) == 1:
                raise
            raise UnclearError(f"{channel.label}: {error}", error.option, error.instead) from error
        for other, taken in found.items():
            if shared := {it.gauge for it in own.parts} & {it.gauge for it in taken.parts}:
                raise UnclearError(
                    f"{other.label} and {channel.label} cannot both be {shared.pop().title}.",
                    "value_column",
                )
        found[channel] = own
    return list(found.values())


def interpret(layout: TableLayout, options: Options, channel: Channel | None = None) -> Understood:
    _check(options)
    parts, account = parts_of(layout, options, channel), RowLedger(list(layout.notes))
    shaft, gauge = parts[0][:2]
    units = _units(layout, parts, options, channel, account)
    along, unit = units[0]
    if along.kind is Kind.TIME and options.rpm is None:
        raise UnclearError(
            f"There is no shaft angle, only the time in {shaft.title}, so the shaft's speed "
            "is needed.",
            "rpm",
        )
    each = [series_of(layout, *both, options, account) for both in zip(parts, units, strict=True)]
    angle, value, _, counter = in_order(each, account)
    if len(value) > MAX_ROWS:
        raise too_many_rows()
    if not counter:
        value, note = dial.followed(value, unit, gauge, options.wrap)
        account.notes.append(note)
    angle, rpm = _angles(layout, shaft, along, (angle, value), options, account)
    travel = np.ptp(value)
    if unit.kind is Kind.LENGTH and travel and not USUAL_TRAVEL_MM[0] < travel < USUAL_TRAVEL_MM[1]:
        account.notes.append(
            f"The readings span {travel:.4g} mm. Check that {unit.name} is their unit."
        )
    used = {column for part in parts for column in part[:2]} | {it.counter or shaft for it in each}
    chosen = bool(options.value_column or (channel and own_columns([gauge], channel)))
    # Beside a dial that wraps, any column may be its small hand.
    notes = [*account.notes, *omissions(layout, used, chosen and not options.wrap, account)]
    return Understood(
        *(angle, value, shaft, gauge, along, unit),
        account.left_out,
        dict(sorted(account.reasons.items())),
        list(dict.fromkeys(filter(None, notes))),
        rpm,
        parts,
        [column for column in layout.columns if column not in used],
    )


def _check(options: Options) -> None:
    if options.rpm is not None and options.rpm != AUTO and not 0 < abs(options.rpm) <= 100_000:
        raise UnclearError("The shaft speed must be above 0 and at most 100,000 rpm.", "rpm")
    if options.decimal and options.decimal not in MARKS:
        raise unknown_name("decimal mark", options.decimal, MARKS)
    if options.scale is not None and not 1e-12 < abs(options.scale) < 1e12:
        raise UnclearError("The scale must be a number other than 0, such as 0.01.", "scale")
    if options.wrap is not None and not (options.wrap == 0 or 1e-9 < options.wrap < math.inf):
        raise UnclearError("The dial must start again at a number above 0, such as 100.", "wrap")


def _units(
    layout: TableLayout,
    parts: list[TablePart],
    options: Options,
    channel: Channel | None,
    account: RowLedger,
) -> list[tuple[Unit, Unit]]:
    """Those of each part. A later one that states none has those of the first."""
    along, shaft_note = shaft_unit(layout, parts[0].shaft, options)
    unit, gauge_note = gauge_unit(layout, parts[0].gauge, options, channel)
    account.notes += [shaft_note, gauge_note]
    units = [(along, unit)]
    for shaft, gauge, *_ in parts[1:]:
        own_along = shaft_unit(layout, shaft, options)[0] if shaft.unit else along
        speaks = gauge.unit or stated(gauge.header).doubt
        own = gauge_unit(layout, gauge, options, channel)[0] if speaks else unit
        if (own_along.kind, own.kind) != (along.kind, unit.kind) or (
            own != unit and not parts[0].gauge.unit
        ):
            raise UnclearError(
                f"The readings of {parts[0].gauge.title} go on in {gauge.title}, but in another "
                "unit.",
                "unit",
                "value_column",
            )
        units.append((own_along, own))
    return units


def _angles(
    layout: TableLayout,
    shaft: FileColumn,
    unit: Unit,
    rows: tuple[Array, Array],
    options: Options,
    account: RowLedger,
) -> tuple[Array, float | None]:
    """The shaft's angles, and the speed if they were found from the time."""
    along, value = rows
    rpm = None
    if unit.kind is Kind.TIME and options.rpm is not None:
        # A time of day counts from the first row, and any other time from its own zero.
        clock = any(":" in text for text in layout.texts(shaft.index))
        along = np.unwrap(along, period=DAY_S) if clock and along.max() < DAY_S else along
        if (np.diff(along) < 0).any():
            account.notes.append(f"The time in {shaft.title} runs backwards in places.")
        rpm = found_rpm(along, value) if options.rpm == AUTO else options.rpm
        start = along[0] if clock or along[0] > 1e8 else 0.0
        along = (along - start) * rpm * 6
        account.notes += [
            f"The log repeats itself at {rpm:.5g} rpm." * (options.rpm == AUTO),
            f"Angles are found from the time, with 0° at {'the first row' if start else 'time 0'}.",
        ]
    elif options.rpm is not None:
        account.notes.append(f"The shaft speed is not used, as {shaft.title} holds angles.")
    worded = len(account.remarks) > 1 and account.remarked > len(along) / 2
    if rpm is None and worded and not goes_round(along) and not options.angle_column:
        raise UnclearError(
            f"The angles in {shaft.title} turn back, and words such as "
            f"{quoted(next(iter(account.remarks)), 30)} may tell their side of a dead centre. "
            "If so, write BTDC and ATDC. If not, confirm the column.",
            "angle_column",
        )
    nameless = rpm is None and not kind_in(shaft) and not options.angle_unit
    if nameless and not repeats_each_turn(along, value):
        raise UnclearError(
            f"The readings do not repeat after 360 of {shaft.title}, so it could be a time or a "
            "count, and not degrees.",
            "angle_unit",
        )
    if rpm is None and not sweeps(along):
        swing = f"{shaft.title} does not sweep the turn: it goes to and fro between "
        swing += f"{along.min():.4g}° and {along.max():.4g}°"
        if not options.angle_column:
            raise UnclearError(f"No column holds a shaft angle, as {swing}.", "angle_column")
        account.notes.append(f"The shaft's {swing}.")
    return along.round(6) if unit.scale != 1 else along, rpm  # 0.174532925 rad is meant as 10°
