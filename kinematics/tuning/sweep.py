"""Every figure and check over a grid of settings."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from kinematics.arrays import Array
from kinematics.errors import InputError
from kinematics.model.batch import MAX_VARIANTS
from kinematics.model.checks import Status
from kinematics.model.machine import Machine
from kinematics.model.settings import Number, Value
from kinematics.tuning.halves import evaluate_in_halves
from kinematics.tuning.progress import Progress
from kinematics.tuning.sampling import (
    STATUS_OF_RANK,
    BatchEvaluation,
    evaluate_variants,
    number_setting,
    read_number,
)

if TYPE_CHECKING:
    import pandas as pd

# From, to and the count of points, as numbers or as they were typed.
Span = tuple[object, object, object]
AXIS_DECIMALS = 12  # or evenly spaced values would come out as 0.30000000000000004


@dataclass(frozen=True, eq=False)
class Sweep:
    """The outcome of a sweep. Its points run through the grid with the last axis fastest."""

    settings: dict[str, Value]  # all of them, as they were before any was varied
    axes: dict[str, Array]  # the values of each varied setting
    points: BatchEvaluation

    def grid(self, values: Array) -> Array:
        """Reshape one value for each point into an array with a dimension for each axis."""
        return values.reshape([len(axis) for axis in self.axes.values()])

    def checks_at(self, point: int, status: Status) -> list[str]:
        """Name the checks that have this status at a point."""
        return [name for name, ranks in self.points.ranks.items() if ranks[point] == status.rank]

    def remark(self, machine: Machine, point: int) -> str:
        """Give the state of a point in words, with the checks that cause it."""
        if point in self.points.faults:
            return "Cannot turn"
        for status, word in ((Status.FAIL, "Fails"), (Status.WARN, "Warning")):
            labels = [machine.checks[name].label for name in self.checks_at(point, status)]
            if labels:
                return f"{word}: {', '.join(labels)}"
        return "All checks pass"

    def to_frame(self) -> pd.DataFrame:
        """Give a row for each point: the varied settings, every figure, and the point's state."""
        import pandas as pd  # slow to import, and the worker does not need it

        points = range(len(self.points.worst))
        states = {
            "status": [STATUS_OF_RANK[rank] for rank in self.points.worst],
            "failed_checks": [" ".join(self.checks_at(point, Status.FAIL)) for point in points],
            "reason": [self.points.faults.get(point, "") for point in points],
        }
        return pd.DataFrame({**_grid_values(self.axes), **self.points.figures, **states})


def _grid_values(axes: Mapping[str, Array]) -> dict[str, Array]:
    """The value of each varied setting at every point of the grid, as (points,)."""
    grids = np.meshgrid(*axes.values(), indexing="ij")
    return {name: grid.ravel() for name, grid in zip(axes, grids, strict=True)}


def axes_of(
    machine: Machine, spans: Mapping[str, Span], max_points: int = MAX_VARIANTS
) -> dict[str, Array]:
    """Check the spans and give the values of each varied setting, or raise an `InputError`."""
    if not spans:
        raise InputError("Name at least one setting to vary.")
    axes = {name: _read_axis(number_setting(machine, name), span) for name, span in spans.items()}
    total = math.prod(len(axis) for axis in axes.values())
    if total > max_points:
        raise InputError(f"A sweep has at most {max_points:,} points, and this has {total:,}.")
    return axes


def _read_axis(setting: Number, span: Span) -> Array:
    raw_first, raw_last, raw_count = span
    label = f"The count of points for {setting.label}"
    count = int(read_number(raw_count, "count", label, (1, MAX_VARIANTS), whole=True, unit=""))
    first = setting.parse(raw_first)
    last = setting.parse(raw_last)
    if (count == 1) != (first == last):
        raise InputError(
            f"{setting.mention} needs two different ends and at least 2 points, "
            "or equal ends and 1 point."
        )
    values = np.linspace(first, last, count).round(AXIS_DECIMALS)
    if setting.whole and (values % 1).any():
        raise InputError(
            f"{setting.mention} is a whole number, and {count:,} points from {first:g} "
            f"to {last:g} are not. Change the count."
        )
    return values


def sweep(
    machine: Machine,
    settings: Mapping[str, Value],
    spans: Mapping[str, Span],
    progress: Progress | None = None,
    two_cores: bool = False,
) -> Sweep:
    """Work out every figure and check at each point of a grid.

    `spans` gives the first value, the last value and the count of each setting to vary.
    `settings` gives the others. With `two_cores`, a second process does half of a large grid.

    >>> from kinematics.machines import machine_named
    >>> swept = sweep(machine_named("winder"), {"offset_mm": 0}, {"crank_mm": (40, 60, 3)})
    >>> swept.points.figures["eye_stroke_mm"].round(3).tolist()
    [80.0, 100.0, 120.0]
    """
    axes = axes_of(machine, spans)
    evaluate = evaluate_in_halves if two_cores else evaluate_variants
    points = evaluate(machine, settings, _grid_values(axes), progress or Progress())
    return Sweep(machine.parse(settings), axes, points)
