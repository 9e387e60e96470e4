"""Every figure and check over a grid of settings."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from kinematics.arrays import Array
from kinematics.errors import InputError, listed
from kinematics.model.batch import MAX_VARIANTS
from kinematics.model.checks import Status
from kinematics.model.machine import Machine
from kinematics.model.settings import Number, Value
from kinematics.tuning.halves import evaluate_in_halves
from kinematics.tuning.progress import Progress
from kinematics.tuning.sampling import (
    CANNOT_TURN,
    STATUS_OF_RANK,
    BatchEvaluation,
    describe_variant,
    evaluate_variants,
    number_setting,
    read_number,
    refuse_tied,
)
from kinematics.units import with_unit

if TYPE_CHECKING:
    import pandas as pd

# From, to and the count of points, as numbers or as they were typed.
Span = tuple[object, object, object]
AXIS_DECIMALS = 12  # or evenly spaced values would come out as 0.30000000000000004
MAX_STRETCHES = 4  # that one sentence lists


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

    def troubles(self, machine: Machine) -> list[str]:
        """Say at which settings the machine cannot turn, a check fails, or a check warns."""
        sentences = []
        if self.points.faults:
            first, reason = next(iter(self.points.faults.items()))
            where = self._where(machine, self.points.worst == CANNOT_TURN)
            example = describe_variant(machine, _grid_values(self.axes), first)
            sentences.append(
                f"The machine cannot turn {where}. This is the cause when {example}: {reason}"
            )
        for status, verb in ((Status.FAIL, "fails"), (Status.WARN, "warns")):
            for name, ranks in self.points.ranks.items():
                if (ranks == status.rank).any():
                    where = self._where(machine, ranks == status.rank)
                    sentences.append(f"The check “{machine.checks[name].label}” {verb} {where}.")
        return sentences

    def _where(self, machine: Machine, chosen: Array) -> str:
        """Say where some points lie: as stretches of a lone setting, or else by one example."""
        points = np.flatnonzero(chosen)
        stretches = np.split(points, np.flatnonzero(np.diff(points) > 1) + 1)
        if len(self.axes) > 1 or len(stretches) > MAX_STRETCHES:
            example = describe_variant(machine, _grid_values(self.axes), points[0])
            if len(points) == 1:
                return f"when {example}"
            return f"at {len(points):,} points, for example when {example}"

        name, values = next(iter(self.axes.items()))
        setting = machine.settings[name]
        phrases = []
        for stretch in stretches:
            low, high = (
                with_unit(f"{end:.6g}", setting.unit) for end in np.sort(values[stretch])[[0, -1]]
            )
            phrases.append(low if len(stretch) == 1 else f"from {low} to {high}")
        return f"when {setting.label} is {listed(phrases, 'or')}"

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
        raise InputError("Choose at least one setting to vary.")
    axes = {name: _read_axis(number_setting(machine, name), span) for name, span in spans.items()}
    total = math.prod(len(axis) for axis in axes.values())
    if total > max_points:
        raise InputError(
            f"A sweep may have at most {max_points:,} points, but this one has {total:,}. "
            "Ask for fewer points."
        )
    return axes


def _read_axis(setting: Number, span: Span) -> Array:
    raw_first, raw_last, raw_count = span
    label = f"The number of points for {setting.label}"
    count = int(read_number(raw_count, "count", label, (1, MAX_VARIANTS), whole=True, unit=""))
    first = setting.parse(raw_first)
    last = setting.parse(raw_last)
    if (count == 1) != (first == last):
        raise InputError(
            f"To vary {setting.mention}, give two different ends and at least 2 points. "
            "To keep it at one value, give the same value twice and 1 point."
        )
    values = np.linspace(first, last, count).round(AXIS_DECIMALS)
    if setting.whole and (values % 1).any():
        raise InputError(
            f"{setting.mention} must be a whole number, but {count:,} points from {first:g} "
            f"to {last:g} would give fractions. Change the number of points."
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
    refuse_tied(machine, settings, axes)
    evaluate = evaluate_in_halves if two_cores else evaluate_variants
    points = evaluate(machine, settings, _grid_values(axes), progress or Progress())
    return Sweep(machine.parse(settings), axes, points)
