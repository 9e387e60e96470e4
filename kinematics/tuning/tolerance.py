"""How machines built to given tolerances differ from one another."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, Array
from kinematics.errors import InputError
from kinematics.model.batch import MAX_VARIANTS
from kinematics.model.checks import Status
from kinematics.model.machine import Machine
from kinematics.model.result import Result
from kinematics.model.run import Run, quiet
from kinematics.model.settings import Value
from kinematics.tuning.halves import judge_in_halves
from kinematics.tuning.pace import Progress
from kinematics.tuning.sampling import (
    CANNOT_TURN,
    difference,
    hypercube,
    judge,
    number_setting,
    read_number,
)

SAMPLES, SEED = 2000, 0
SIGMAS = 3
TAILS = 0.00135, 0.99865  # beyond three standard deviations
BAND_DEG = np.arange(360.0)
# More variants than these change neither the band nor the ranking, and would cost memory.
BAND_VARIANTS, RANKING_VARIANTS = 2000, 5000


class TolerancePlan(NamedTuple):
    tolerances: dict[str, float]
    samples: int
    seed: int


@dataclass(frozen=True)
class FigureSpread:
    """One figure over the `count` variants that have it. `low` and `high` bound 99.73 %."""

    nominal: float | None
    count: int
    shares: dict[str, float]  # of the variance, by tolerance, largest first
    mean: float | None = None
    std: float | None = None
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True, eq=False)
class Scatter:
    """Every share is of all the samples, whether they turn or not."""

    plan: TolerancePlan
    figures: dict[str, FigureSpread]
    checks: dict[str, dict[str, float]]  # the shares that warn and that fail
    fail_share: float  # fail a check or cannot turn
    cannot_turn: int
    reason: str  # of the first variant that cannot turn
    bands: dict[str, Array]  # by column of the cycle: low and high, at BAND_DEG

    def summary(self) -> dict[str, Any]:
        return {
            "figures": {name: asdict(spread) for name, spread in self.figures.items()},
            **self.plan._asdict(),
            "cannot_turn": self.cannot_turn,
            "reason": self.reason or None,
            "fail_share": self.fail_share,
            "checks": self.checks,
        }


def plan_of(
    machine: Machine, tolerances: Mapping[str, object], samples: object, seed: object
) -> TolerancePlan:
    """The request as numbers, or an `InputError`."""
    if not tolerances:
        raise InputError("Give a tolerance for at least one setting.")
    read = {}
    for name, raw in tolerances.items():
        setting = number_setting(machine, name)
        if setting.whole:
            raise InputError(f"{setting.mention} is a whole number, so it has no tolerance.")
        typed = raw.strip().removeprefix("±") if isinstance(raw, str) else raw
        widest = setting.limits[1] - setting.limits[0]
        read[name] = read_number(typed, name, f"The ± of {setting.label}", (0, round(widest, 6)))
    return TolerancePlan(
        read,
        int(read_number(samples, "samples", "The count of machines", (2, MAX_VARIANTS), True)),
        int(read_number(seed, "seed", "The seed", (0, 2**32 - 1), True)),
    )


def tolerance(
    machine: Machine,
    settings: Mapping[str, Value],
    plan: TolerancePlan,
    bands: bool = False,
    pace: Progress | None = None,
    two_cores: bool = False,
) -> Scatter:
    """Each setting varies by itself, normally, with its ± as three standard deviations."""
    from scipy.special import ndtri

    nominal = Result(machine, settings)
    # In a fixed order, so that the order in which they were named does not change the draw.
    names = sorted(plan.tolerances)
    draws = ndtri(hypercube(plan.samples, len(names), np.random.default_rng(plan.seed)))
    lists, possible, reason = {}, np.ones(plan.samples, dtype=bool), ""
    for name, column in zip(names, draws.T, strict=True):
        setting = number_setting(machine, name)
        lists[name] = float(nominal.settings[name]) + column * plan.tolerances[name] / SIGMAS
        outside = lists[name] != lists[name].clip(*setting.limits)
        if outside.any():
            possible &= ~outside
            reason = str(setting.refusal(f"{lists[name][outside][0]:.4g}"))
    if not possible.any():
        raise InputError(f"No machine can be built to these tolerances. {reason}")

    lists = {name: values[possible] for name, values in lists.items()}
    curves = _Curves(machine, BAND_VARIANTS if bands else 0)
    if two_cores and not bands:
        variants = judge_in_halves(machine, settings, lists, pace or Progress())
    else:
        variants = judge(machine, settings, lists, pace or Progress(), curves.add)
    ranking = _Ranking(names, draws[possible][:RANKING_VARIANTS])
    impossible = int((~possible).sum())
    return Scatter(
        plan,
        {name: _spread(nominal, name, each, ranking) for name, each in variants.figures.items()},
        {
            name: {
                status.value: int((ranks == status.rank).sum()) / plan.samples
                for status in (Status.WARN, Status.FAIL)
            }
            for name, ranks in variants.ranks.items()
        },
        (int((variants.worst >= Status.FAIL.rank).sum()) + impossible) / plan.samples,
        int((variants.worst == CANNOT_TURN).sum()) + impossible,
        next(iter(variants.faults.values()), reason),
        curves.bands(),
    )


class _Curves:
    """Keeps the cycle diagram's curves of the first variants that turn."""

    def __init__(self, machine: Machine, most: int) -> None:
        self.sources = [each for each in dict.fromkeys(machine.sources.values()) if each.shown]
        self.room = most
        self.rows: dict[str, list[Array]] = {}

    def add(self, run: Run) -> None:
        if self.room <= 0:
            return
        self.room -= run.variants
        state, shape = run.at(BAND_DEG[None] * DEGREE), (run.variants, len(BAND_DEG))
        with quiet():
            for source in self.sources:
                for name, values in zip(source.names, source.fill(state), strict=True):
                    rows = np.broadcast_to(values, shape).astype(np.float32)
                    self.rows.setdefault(name, []).append(rows)

    def bands(self) -> dict[str, Array]:
        return {
            name: np.quantile(np.vstack(rows), TAILS, axis=0) for name, rows in self.rows.items()
        }


class _Ranking:
    """Fits a parabola in each setting, so that one which stands at an optimum is ranked too."""

    def __init__(self, names: list[str], draws: Array) -> None:
        self.names = names
        self.terms = np.stack([draws, draws**2], axis=2)

    def shares(self, values: Array) -> dict[str, float]:
        values = values[: len(self.terms)]
        terms, values = self.terms[~np.isnan(values)], values[~np.isnan(values)]
        too_few = len(values) < 10 * len(self.names)
        if too_few or values.std() <= 1e-9 * (1 + abs(values.mean())):
            return {}
        terms = terms - terms.mean(axis=0)
        flat = terms.reshape(len(values), -1)
        weights = np.linalg.solve(flat.T @ flat, flat.T @ (values - values.mean()))
        parts = (terms * weights.reshape(-1, 2)).sum(axis=2).var(axis=0)
        shares = parts / parts.sum()
        return {self.names[at]: float(shares[at]) for at in np.argsort(-shares)}


def _spread(nominal: Result, name: str, values: Array, ranking: _Ranking) -> FigureSpread:
    centre, exists = nominal.figure(name), ~np.isnan(values)
    count = int(exists.sum())
    if count < 2:
        return FigureSpread(centre, count, {})
    # Counted from one value, places either side of 0° lie together, and a constant stays exact.
    origin = float(values[exists][0]) if centre is None else centre
    moved = difference(nominal.machine.figure(name), values, origin)
    known = moved[exists]
    low, high = (origin + np.quantile(known, TAILS)).tolist()
    mean, std = origin + float(known.mean()), float(known.std(ddof=1))
    return FigureSpread(centre, count, ranking.shares(moved), mean, std, low, high)
