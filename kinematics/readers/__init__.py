"""Gauge readings from a file, as people save them. What is unclear is asked, never guessed."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from kinematics.arrays import Array
from kinematics.errors import InputError, unknown_name
from kinematics.limits import MOST_BYTES
from kinematics.model.channels import Channel
from kinematics.readers.cells import MARKS, OPPOSITE, grouping_mark, parse, proven_marks
from kinematics.readers.columns import choose, gauge_unit, shaft_unit
from kinematics.readers.layout import Column, Layout, layout_of
from kinematics.readers.measures import Kind, Unit
from kinematics.readers.options import AUTO, Options, UnclearError
from kinematics.readers.rows import Cells, Rows, gather
from kinematics.readers.speed import found_rpm

__all__ = ["MOST_BYTES", "Options", "UnclearError", "Understood", "file_bytes", "interpret", "read"]

MOST_NAMED = 10
# A travel outside these, in mm, suggests a unit that is a thousand times off.
USUAL_TRAVEL_MM = 0.02, 2000


@dataclass(frozen=True, eq=False)
class Understood:
    """The rows in file order and not folded, with all that was decided in reading them."""

    angle_deg: Array
    value: Array  # in mm, or in degrees if `angular`
    shaft: Column
    gauge: Column
    shaft_unit: Unit
    gauge_unit: Unit
    left_out: int
    reasons: dict[int, str]  # by line, for the first rows left out
    notes: list[str]
    rpm: float | None = None  # the speed, given or found, that turned times into angles

    @property
    def angular(self) -> bool:
        return self.gauge_unit.kind is Kind.ANGLE

    @property
    def summary(self) -> str:
        shaft = "time" if self.shaft_unit.kind is Kind.TIME else "angle"
        return (
            f"{len(self.value):,} rows used, {self.left_out:,} left out. The {shaft} is "
            f"{self.shaft.title}, in {self.shaft_unit.name}; the gauge is {self.gauge.title}, "
            f"in {self.gauge_unit.name}."
        )

    @property
    def warnings(self) -> list[str]:
        named = [f"Line {line} is left out: {why}." for line, why in self.reasons.items()]
        if self.left_out > MOST_NAMED:
            named[MOST_NAMED:] = [f"{self.left_out - MOST_NAMED:,} more lines are left out."]
        return [*self.notes, *named]


def file_bytes(file: Path) -> bytes:
    """No more than is needed to tell that a file is too large."""
    try:
        with file.open("rb") as opened:
            return opened.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}.") from error


def read(data: bytes, options: Options | None = None, channel: Channel | None = None) -> Understood:
    """`channel` is what was measured, if that is known. It helps to find the gauge's column.

    >>> read("Winkel [°];Hub [µm]\\n0;6310\\n10;6190,5".encode("cp1252")).value.round(6).tolist()
    [6.31, 6.1905]
    """
    options = options or Options()
    return interpret(layout_of(data, options.sheet), options, channel)


def interpret(layout: Layout, options: Options, channel: Channel | None = None) -> Understood:
    if options.rpm is not None and options.rpm != AUTO and not 0 < abs(options.rpm) <= 100_000:
        raise UnclearError("The shaft speed must be above 0 and at most 100,000 rpm.", "rpm")
    if options.decimal and options.decimal not in MARKS:
        raise unknown_name("decimal mark", options.decimal, MARKS)
    shaft, gauge = choose(layout, options, channel)
    along, shaft_note = shaft_unit(layout, shaft, options)
    unit, gauge_note = gauge_unit(layout, gauge, options, channel)
    if along.kind is Kind.TIME and options.rpm is None:
        raise UnclearError(
            f"There is no shaft angle, only the time in {shaft.title}, so the shaft's speed "
            "is needed.",
            "rpm",
        )
    rows = gather(layout, shaft, gauge, (along, unit))
    notes = [shaft_note, gauge_note]

    def values(cells: Cells, unit: Unit, given: str) -> Array:
        if options.decimal:
            grouping = OPPOSITE[MARKS[options.decimal]]
        else:
            grouping, note = grouping_mark(cells.digits, rows.lines, _decimal_marks(layout))
            notes.append(note)
        return cells.values(grouping, unit, bool(given))

    angle = values(rows.shaft, along, options.angle_unit)
    value = values(rows.gauge, unit, options.unit)
    usable = _usable(rows, angle, value)
    angle, value = angle[usable], value[usable]
    rpm = None
    if along.kind is Kind.TIME and options.rpm is not None:
        rpm = found_rpm(angle, value) if options.rpm == AUTO else options.rpm
        notes.append(f"The log repeats itself at {rpm:.5g} rpm." * (options.rpm == AUTO))
        angle, note = _turned(angle, rpm, layout, shaft)
        notes.append(note)
    elif options.rpm is not None:
        notes.append(f"The shaft speed is not used, as {shaft.title} holds angles.")
    if along.scale != 1:
        angle = angle.round(6)  # 0.174532925 rad is meant as 10°
    travel = np.ptp(value)
    if unit.kind is Kind.LENGTH and travel and not USUAL_TRAVEL_MM[0] < travel < USUAL_TRAVEL_MM[1]:
        notes.append(f"The readings span {travel:.4g} mm. Check that {unit.name} is their unit.")
    reasons, notes = dict(sorted(rows.reasons.items())), list(filter(None, notes))
    return Understood(angle, value, shaft, gauge, along, unit, rows.left_out, reasons, notes, rpm)


def _decimal_marks(layout: Layout) -> set[str]:
    cells = (parse(cell) for row in layout.sample for cell in row[:50])
    proven = proven_marks([cell.digits for cell in cells if cell])
    return proven or ({"."} if layout.separator == "," else set())


def _usable(rows: Rows, angle: Array, value: Array) -> Array:
    usable = np.isfinite(angle) & np.isfinite(value)
    for row in np.flatnonzero(~usable):
        rows.leave_out(rows.lines[row], "its number is too large to be a reading")
    if not usable.any():
        first = "".join(f" Line {line}: {why}." for line, why in list(rows.reasons.items())[:1])
        raise InputError(f"No row holds both an angle and a reading.{first}")
    return np.asarray(usable)


def _turned(seconds: Array, rpm: float, layout: Layout, shaft: Column) -> tuple[Array, str]:
    """A time of day counts from the first row, and any other time from its own zero."""
    clock = any(":" in cell for row in layout.sample for cell in row[shaft.index :][:1])
    start = seconds[0] if clock or seconds[0] > 1e8 else 0.0
    zero = "the first row" if start else "time 0"
    return (seconds - start) * rpm * 6, f"Angles are found from the time, with 0° at {zero}."
