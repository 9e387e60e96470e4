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


class Result:
    """The cycle, figures, checks and tables, each computed when it is first read.

    Raises `CannotTurnError` at once if the settings give no full turn.
    """

    def __init__(self, machine: Machine, given: Mapping[str, object], steps: int = STEPS) -> None:
        self.machine = machine
        self.settings: dict[str, Value] = machine.parse(given)
        self.run = Run(machine, dict(self.settings))
        self.cycle = Cycle(self.run, steps)
        self.tables = Tables(self)

    def figure(self, name: str) -> float | None:
        """None if the figure does not exist at these settings."""
        value = float(self.run.number(name)[0])
        return None if math.isnan(value) else value

    @cached_property
    def figures(self) -> dict[str, float | None]:
        return {name: self.figure(name) for name in self.machine.figures}

    @cached_property
    def checks(self) -> list[Verdict]:
        return [check.verdict(self.run) for check in self.machine.checks.values()]

    @cached_property
    def phases(self) -> list[Phase]:
        with quiet():
            phases = self.machine.phases(self.run)
        return [phase for phase in phases if phase.end_deg - phase.start_deg > 1e-6]

    def summary(self) -> dict[str, Any]:
        checks = [asdict(verdict) for verdict in self.checks]
        return {"settings": self.settings, "figures": self.figures, "checks": checks}


class Tables(Mapping[str, "pd.DataFrame"]):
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
