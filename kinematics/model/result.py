"""All that is known about one set of settings."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from functools import cached_property
from typing import TYPE_CHECKING, Any

from kinematics.errors import unknown_name
from kinematics.model.checks import Verdict
from kinematics.model.cycle import STEPS, Cycle, UnknownKeyError, frame_of
from kinematics.model.machine import Machine, Phase
from kinematics.model.run import Run, quiet
from kinematics.model.settings import Value

if TYPE_CHECKING:
    import pandas as pd

MIN_PHASE_DEG = 1e-6  # a shorter one is rounding


class Result:
    """The cycle, figures, checks and tables of a machine, each computed when it is first read.

    `given` holds the settings that differ from the standard, and `steps` is the number of rows
    in a turn. If the settings give no full turn, `CannotTurnError` is raised at once.

    >>> from kinematics.machines import machine_named
    >>> result = Result(machine_named("winder"), {"offset_mm": 0}, steps=8)
    >>> round(result.figure("eye_stroke_mm"), 6), len(result.tables["cycle"])
    (120.0, 8)
    """

    def __init__(self, machine: Machine, given: Mapping[str, object], steps: int = STEPS) -> None:
        self.machine = machine
        self.settings: dict[str, Value] = machine.parse(given)
        self.run = Run(machine, dict(self.settings))
        self.cycle = Cycle(self.run, steps)
        self.tables = Tables(self)

    def figure(self, name: str) -> float | None:
        """Give one figure, or None if it does not exist at these settings."""
        value = float(self.run.number(name)[0])
        return None if math.isnan(value) else value

    @cached_property
    def figures(self) -> dict[str, float | None]:
        """Every figure by name. None stands for one that does not exist at these settings."""
        return {name: self.figure(name) for name in self.machine.figures}

    @cached_property
    def checks(self) -> list[Verdict]:
        """The outcome of every check."""
        return [check.verdict(self.run) for check in self.machine.checks.values()]

    @cached_property
    def phases(self) -> list[Phase]:
        """The named spans of the turn, but for those that have no length."""
        with quiet():
            phases = self.machine.phases(self.run)
        return [phase for phase in phases if phase.end_deg - phase.start_deg > MIN_PHASE_DEG]

    def summary(self) -> dict[str, Any]:
        """Give the settings, figures and checks as plain data, as the command `summary` does."""
        checks = [asdict(verdict) for verdict in self.checks]
        return {"settings": self.settings, "figures": self.figures, "checks": checks}


class Tables(Mapping[str, "pd.DataFrame"]):
    """A result's pandas tables by name, each built when it is first read."""

    def __init__(self, result: Result) -> None:
        self._result = result
        self._built: dict[str, pd.DataFrame] = {}

    def __iter__(self) -> Iterator[str]:
        return iter(self._result.machine.tables)

    def __len__(self) -> int:
        return len(self._result.machine.tables)

    def __getitem__(self, name: str) -> pd.DataFrame:
        machine = self._result.machine
        if name not in machine.tables:
            raise UnknownKeyError(unknown_name(f"{machine.name} table", name, self))
        if name not in self._built:
            with quiet():
                self._built[name] = frame_of(machine.tables[name].columns(self._result))
        return self._built[name]
