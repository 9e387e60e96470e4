"""A check holds a figure against limits, and says what to adjust."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import KW_ONLY, asdict, dataclass
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from kinematics.arrays import Array
from kinematics.model.run import Run
from kinematics.units import exact, shown, with_unit

# A value that equals its limit but for rounding is on the limit.
ROUNDING = 1e-6


class Status(StrEnum):
    """How a check came out."""

    PASS = "pass"
    WARN = "warn"
    FAIL = "fail"

    @property
    def rank(self) -> int:
        """0 for a pass, 1 for a warning and 2 for a failure."""
        return list(Status).index(self)


def worst(statuses: Iterable[Status]) -> Status:
    """Give the worst of several outcomes. With none it is a pass."""
    return max(statuses, key=lambda status: status.rank, default=Status.PASS)


class Bound(NamedTuple):
    """One limit of a check, and the status that a value beyond it gets.

    `limit` names a setting or a figure. `advice` replaces that of the check.
    """

    status: Status
    sign: int  # +1 if the value must stay above the limit, −1 if below
    limit: str
    advice: str = ""
    strict: bool = False  # being on the limit is not enough


def warn_below(limit: str, advice: str = "", strict: bool = False) -> Bound:
    """Declare a bound below which the check warns."""
    return Bound(Status.WARN, 1, limit, advice, strict)


def fail_below(limit: str, advice: str = "", strict: bool = False) -> Bound:
    """Declare a bound below which the check fails."""
    return Bound(Status.FAIL, 1, limit, advice, strict)


def warn_above(limit: str, advice: str = "", strict: bool = False) -> Bound:
    """Declare a bound above which the check warns."""
    return Bound(Status.WARN, -1, limit, advice, strict)


def fail_above(limit: str, advice: str = "", strict: bool = False) -> Bound:
    """Declare a bound above which the check fails."""
    return Bound(Status.FAIL, -1, limit, advice, strict)


@dataclass(frozen=True)
class Verdict:
    """A check's outcome. `limit` is the one that the value went beyond, or else the nearest."""

    name: str
    status: Status
    value: float | None
    limit: float | None
    message: str

    def __getitem__(self, field: str) -> Any:
        """Reads like the same check in the JSON of `summary`."""
        return asdict(self)[field]


@dataclass(frozen=True)
class Check:
    """Holds a figure or a setting, which `figure` names, within its bounds.

    Where the figure does not exist, `missing` gives the status and the sentence.
    """

    name: str
    label: str
    figure: str
    bounds: tuple[Bound, ...]
    _: KW_ONLY
    advice: str = ""
    missing: tuple[Status, str] = (Status.WARN, "It cannot be judged at these settings.")

    def slack(self, run: Run, bound: Bound) -> Array:
        """Give how far inside the bound each variant is, as (variants,): negative outside."""
        distance = bound.sign * (run.number(self.figure) - run.number(bound.limit))
        return np.asarray(distance + (-ROUNDING if bound.strict else ROUNDING))

    def ranks(self, run: Run) -> Array:
        """Give the rank of each variant's status, as (variants,)."""
        ranks = [
            np.where(self.slack(run, bound) < 0, bound.status.rank, 0) for bound in self.bounds
        ]
        exists = ~np.isnan(run.number(self.figure))
        return np.where(exists, np.max(ranks, axis=0), self.missing[0].rank)

    def verdict(self, run: Run) -> Verdict:
        """Give the outcome for a run of one variant."""
        bound, exceeded = self._deciding_bound(run)
        value = float(run.number(self.figure)[0])
        limit = float(run.number(bound.limit)[0])
        if math.isnan(value) or math.isnan(limit):
            status, reason = self.missing
            known_limit = None if math.isnan(limit) else limit
            return Verdict(self.name, status, None, known_limit, f"{self.label}: {reason}")

        machine = run.machine
        unit = (machine.settings.get(self.figure) or machine.figure(self.figure)).unit
        is_typed = bound.limit in machine.settings
        limit_text = with_unit(exact(limit), unit) if is_typed else shown(limit, unit)
        stated = f"{self.label} is {shown(value, unit)}"
        if not exceeded:
            side = "at least" if bound.sign > 0 else "at most"
            message = f"{stated}. It should be {side} {limit_text}."
            return Verdict(self.name, Status.PASS, value, limit, message)
        side = "below" if bound.sign > 0 else "above"
        if bound.strict:
            side = f"at or {side}"
        message = f"{stated}, {side} the limit of {limit_text}. {bound.advice or self.advice}"
        return Verdict(self.name, bound.status, value, limit, message.strip())

    def _deciding_bound(self, run: Run) -> tuple[Bound, bool]:
        """The gravest bound that is exceeded, or else the nearest, and whether it is exceeded."""
        slack = {bound: float(self.slack(run, bound)[0]) for bound in self.bounds}
        exceeded = [bound for bound in self.bounds if slack[bound] < 0]
        if exceeded:
            return max(exceeded, key=lambda bound: bound.status.rank), True
        return min(self.bounds, key=lambda bound: slack[bound]), False
