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
from kinematics.model.settings import Value
from kinematics.tuning.halves import judge_in_halves
from kinematics.tuning.pace import Progress
from kinematics.tuning.sampling import STATES, BatchEvaluation, judge, number_setting, read_number

if TYPE_CHECKING:
    import pandas as pd

# From, to and the count of points, as numbers or as they were typed.
Span = tuple[object, object, object]


@dataclass(frozen=True, eq=False)
class Sweep:
    """The points run through the grid row by row: the last axis changes fastest."""

    settings: dict[str, Value]
    axes: dict[str, Array]
    points: BatchEvaluation

    def grid(self, values: Array) -> Array:
        return values.reshape([len(axis) for axis in self.axes.values()])

    def checks_at(self, point: int, status: Status) -> list[str]:
        return [name for name, ranks in self.points.ranks.items() if ranks[point] == status.rank]

    def remark(self, machine: Machine, point: int) -> str:
        """The state of a point in words, with the checks that cause it."""
        if point in self.points.faults:
            return "Cannot turn"
        for status, word in ((Status.FAIL, "Fails"), (Status.WARN, "Warning")):
            if names := self.checks_at(point, status):
                return f"{word}: {', '.join(machine.checks[name].label for name in names)}"
        return "All checks pass"

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd  # slow to import, and the worker does not need it

        every = range(len(self.points.worst))
        states = {
            "status": [STATES[rank] for rank in self.points.worst],
            "failed_checks": [" ".join(self.checks_at(at, Status.FAIL)) for at in every],
            "reason": [self.points.faults.get(at, "") for at in every],
        }
        return pd.DataFrame({**_variants(self.axes), **self.points.figures, **states})


def _variants(axes: Mapping[str, Array]) -> dict[str, Array]:
    grids = np.meshgrid(*axes.values(), indexing="ij")
    return {name: grid.ravel() for name, grid in zip(axes, grids, strict=True)}


def axes_of(
    machine: Machine, spans: Mapping[str, Span], most: int = MAX_VARIANTS
) -> dict[str, Array]:
    """The values of each varied setting, or an `InputError`."""
    if not spans:
        raise InputError("Name at least one setting to vary.")
    axes = {}
    for name, (first, last, count) in spans.items():
        setting = number_setting(machine, name)
        label = f"The count of points for {setting.label}"
        points = int(read_number(count, "count", label, (1, MAX_VARIANTS), whole=True))
        ends = setting.parse(first), setting.parse(last)
        if (points == 1) != (ends[0] == ends[1]):
            raise InputError(
                f"{setting.mention} needs two different ends and at least 2 points, "
                "or equal ends and 1 point."
            )
        # Evenly spaced values come out as 0.30000000000000004.
        axes[name] = np.linspace(*ends, points).round(12)
        if setting.whole and (axes[name] % 1).any():
            raise InputError(
                f"{setting.mention} is a whole number, and {points:,} points from {ends[0]:g} "
                f"to {ends[1]:g} are not. Change the count."
            )
    total = math.prod(len(axis) for axis in axes.values())
    if total > most:
        raise InputError(f"A sweep has at most {most:,} points, and this has {total:,}.")
    return axes


def sweep(
    machine: Machine,
    settings: Mapping[str, Value],
    spans: Mapping[str, Span],
    pace: Progress | None = None,
    two_cores: bool = False,
) -> Sweep:
    axes = axes_of(machine, spans)
    points = (judge_in_halves if two_cores else judge)(
        machine, settings, _variants(axes), pace or Progress()
    )
    return Sweep(machine.parse(settings), axes, points)
