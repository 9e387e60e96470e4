"""The reader's result: the readings of one gauge, and all that was decided on the way to them."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from kinematics.arrays import Array
from kinematics.readers.columns.parts import TablePart
from kinematics.readers.layouts.table import FileColumn, TableLayout, list_columns
from kinematics.readers.notation.measures import Kind, Unit

MAX_NAMED = 10  # lines that are left out, among the warnings


@dataclass(frozen=True, eq=False)
class Understood:
    """One gauge's readings, in the order of their reading and not folded into one turn."""

    angle_deg: Array  # the shaft's angle, (rows,)
    value: Array  # (rows,), in mm, or in degrees if `angular`
    shaft: FileColumn  # the column of the angle or the time
    gauge: FileColumn
    shaft_unit: Unit  # what 1 in that column of the file stands for
    gauge_unit: Unit
    left_out: int  # rows
    reasons: dict[int, str]  # by line, for the first rows left out
    notes: list[str]  # on what was assumed, converted or not used
    rpm: float | None = None  # the speed, given or found, that turned times into angles
    parts: list[TablePart] = field(default_factory=list)  # every pair of columns that gave rows
    unused: list[FileColumn] = field(default_factory=list)
    layout: TableLayout | None = field(default=None, repr=False)  # with the rows that were chosen
    # For each of the `parts`, the indices of the lines of `layout` that gave readings.
    places: dict[TablePart, NDArray[np.int_]] = field(default_factory=dict, repr=False)

    @property
    def angular(self) -> bool:
        """Whether the gauge shows an angle, and not a length."""
        return self.gauge_unit.kind is Kind.ANGLE

    @property
    def summary(self) -> str:
        """The rows, columns and units that were used, in words."""
        if self.layout and self.layout.box_labels:
            return f"{len(self.value):,} rows used, {self.left_out:,} left out."
        shaft = "time" if self.shaft_unit.kind is Kind.TIME else "angle"
        gauges = list_columns([part.gauge for part in self.parts] or [self.gauge], "and")
        unused = f" Not used: {list_columns(self.unused, 'and')}." if self.unused else ""
        return (
            f"{len(self.value):,} rows used, {self.left_out:,} left out. The {shaft} is "
            f"{self.shaft.title}, in {self.shaft_unit.name}; the gauge is {gauges}, "
            f"in {self.gauge_unit.name}.{unused}"
        )

    @property
    def warnings(self) -> list[str]:
        """The notes, and a sentence for each of the first lines that were left out."""
        boxes = self.layout.box_labels if self.layout else {}
        lines = []
        for line, reason in self.reasons.items():
            row = f"The reading at {boxes[line]}" if line in boxes else f"Line {line}"
            lines.append(f"{row} is left out: {reason}.")
        if len(lines) > MAX_NAMED:
            lines[MAX_NAMED:] = [f"{self.left_out - MAX_NAMED:,} more lines are left out."]
        return [*self.notes, *lines]
