"""How machines built to given tolerances differ: a Monte Carlo study on a Latin hypercube."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, Array
from kinematics.errors import InputError
from kinematics.model.batch import MAX_VARIANTS
from kinematics.model.checks import Status
from kinematics.model.machine import Machine
from kinematics.model.result import Result
from kinematics.model.run import Run, quiet
from kinematics.model.settings import Number, Value
from kinematics.tuning.halves import evaluate_in_halves
from kinematics.tuning.progress import Progress
from kinematics.tuning.sampling import (
    CANNOT_TURN,
    describe_variant,
    difference,
    evaluate_variants,
    latin_hypercube,
    number_setting,
    read_number,
    refuse_tied,
)

if TYPE_CHECKING:
    import pandas as pd

# Unless the user gives others.
SAMPLES = 2000
SEED = 0
MAX_SEED = 2**32 - 1
SIGMAS = 3  # the standard deviations in a tolerance's ±
TAILS = 0.00135, 0.99865  # the quantiles of a normal distribution at three standard deviations
BAND_DEG = np.arange(360.0)  # the shaft angles at which the band of the curves is given
# More variants than these change neither the band nor the ranking, and would cost memory.
BAND_VARIANTS = 2000
RANKING_VARIANTS = 5000
MIN_VARIANTS_A_TOLERANCE = 10  # five for each of its two terms in the regression
ROUNDING_ERROR = 1e-9  # a figure that spreads by no more than this share is constant


class TolerancePlan(NamedTuple):
    """A checked request for a tolerance study. `plan_of` makes one from what the user typed."""

    tolerances: dict[str, float]  # the ± of each setting, in its unit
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
    """The outcome of a tolerance study. A share is of all the samples, turning or not."""

    plan: TolerancePlan
    figures: dict[str, FigureSpread]
    checks: dict[str, dict[str, float]]  # the shares that warn and that fail
    fail_share: float  # fail a check or cannot turn
    cannot_turn: int
    reason: str  # of the first variant that cannot turn, with its values
    bands: dict[str, Array]  # by column of the cycle: low and high at BAND_DEG, as (2, 360)

    def summary(self) -> dict[str, Any]:
        """Give all but the bands as plain data, as `cyclogram tolerance` prints it."""
        return {
            "figures": {name: asdict(spread) for name, spread in self.figures.items()},
            **self.plan._asdict(),
            "cannot_turn": self.cannot_turn,
            "reason": self.reason or None,
            "fail_share": self.fail_share,
            "checks": self.checks,
        }

    def to_frame(self, figures: Iterable[str]) -> pd.DataFrame:
        """Give a row for each of these figures. Its last columns say what the study was run with.

        Those are `plus_minus_<name>` for each tolerance, `samples` and `seed`.
        """
        import pandas as pd  # slow to import, and the worker does not need it

        run_with = {f"plus_minus_{name}": size for name, size in self.plan.tolerances.items()}
        run_with |= {"samples": self.plan.samples, "seed": self.plan.seed}
        rows = []
        for name in figures:
            spread = self.figures[name]
            row = {
                "figure": name,
                "nominal": spread.nominal,
                "mean": spread.mean,
                "std": spread.std,
                "low": spread.low,
                "high": spread.high,
                "count": spread.count,
                "matters_most": next(iter(spread.shares), ""),
            }
            rows.append(row | run_with)
        return pd.DataFrame(rows)


def plan_of(
    machine: Machine, tolerances: Mapping[str, object], samples: object, seed: object
) -> TolerancePlan:
    """Check what the user asks for, and give it as numbers, or raise an `InputError`.

    >>> from kinematics.machines import machine_named
    >>> plan_of(machine_named("winder"), {"crank_mm": "±0,1 mm"}, "200", 0)
    TolerancePlan(tolerances={'crank_mm': 0.1}, samples=200, seed=0)
    """
    if not tolerances:
        raise InputError("Give a tolerance for at least one setting.")
    numbers = {}
    for name, raw in tolerances.items():
        numbers[name] = _read_tolerance(number_setting(machine, name), raw)
    count_label = "The number of machines"
    count = read_number(samples, "samples", count_label, (2, MAX_VARIANTS), whole=True, unit="")
    seed_number = read_number(seed, "seed", "The draw number", (0, MAX_SEED), whole=True, unit="")
    return TolerancePlan(numbers, int(count), int(seed_number))


def _read_tolerance(setting: Number, raw: object) -> float:
    if setting.whole:
        raise InputError(f"{setting.mention} is a whole number, so it has no tolerance.")
    if isinstance(raw, str):
        raw = raw.strip().removeprefix("±")
    low, high = setting.limits
    widest = round(high - low, 6)  # it is quoted in the refusal
    label = f"The tolerance of {setting.label}"
    return read_number(raw, setting.name, label, (0, widest), unit=setting.unit)


def tolerance(
    machine: Machine,
    settings: Mapping[str, Value],
    plan: TolerancePlan,
    bands: bool = False,
    progress: Progress | None = None,
    two_cores: bool = False,
) -> Scatter:
    """Find how the figures and checks spread over machines that are built to the plan.

    Each setting varies by itself round its value in `settings`, normally distributed, with its ±
    as three standard deviations. `bands` also gives the spread of the cycle diagram's curves.
    Without that, `two_cores` lets a second process do half of a large study.

    >>> from kinematics.machines import machine_named
    >>> winder = machine_named("winder")
    >>> scatter = tolerance(winder, {"offset_mm": 0}, plan_of(winder, {"crank_mm": 0.3}, 200, 0))
    >>> round(scatter.figures["eye_stroke_mm"].std, 2)  # twice the crank's 0.1 mm
    0.2
    """
    refuse_tied(machine, settings, plan.tolerances)
    nominal = Result(machine, settings)
    progress = progress or Progress()
    sample = _draw_sample(nominal, plan)
    curves = _BandCollector(machine, BAND_VARIANTS if bands else 0)
    if two_cores and not bands:
        evaluation = evaluate_in_halves(machine, settings, sample.varied, progress)
    else:
        evaluation = evaluate_variants(machine, settings, sample.varied, progress, curves.add)

    regression = _VarianceRegression(list(sample.varied), sample.deviates[:RANKING_VARIANTS])
    figures = {
        name: _spread_of(nominal, name, values, regression)
        for name, values in evaluation.figures.items()
    }
    checks = {name: _status_shares(ranks, plan.samples) for name, ranks in evaluation.ranks.items()}
    unbuildable = plan.samples - len(sample.deviates)
    failing = int((evaluation.worst >= Status.FAIL.rank).sum()) + unbuildable
    return Scatter(
        plan,
        figures,
        checks,
        fail_share=failing / plan.samples,
        cannot_turn=int((evaluation.worst == CANNOT_TURN).sum()) + unbuildable,
        reason=_first_fault(machine, sample, evaluation.faults),
        bands=curves.bands(),
    )


class _DrawnMachines(NamedTuple):
    """The sampled machines that can be built, which is those within every setting's limits."""

    varied: dict[str, Array]  # the values of each setting, as (variants,)
    deviates: Array  # the same in standard deviations, as (variants, settings)
    refusal: str  # why one of the others cannot be built, if there are any


def _draw_sample(nominal: Result, plan: TolerancePlan) -> _DrawnMachines:
    from scipy.special import ndtri  # the normal quantile function; SciPy is slow to import

    # In a fixed order, so that the order in which they were named does not change the draw.
    names = sorted(plan.tolerances)
    deviates = ndtri(latin_hypercube(plan.samples, len(names), np.random.default_rng(plan.seed)))
    varied = {}
    buildable = np.ones(plan.samples, dtype=bool)
    refusal = ""
    for name, column in zip(names, deviates.T, strict=True):
        setting = number_setting(nominal.machine, name)
        values = float(nominal.settings[name]) + column * plan.tolerances[name] / SIGMAS
        varied[name] = values
        outside = values != values.clip(*setting.limits)
        if outside.any():
            buildable &= ~outside
            refusal = str(setting.refusal(f"{values[outside][0]:.4g}"))
    if not buildable.any():
        raise InputError(f"No machine can be built to these tolerances. {refusal}")
    varied = {name: values[buildable] for name, values in varied.items()}
    return _DrawnMachines(varied, deviates[buildable], refusal)


def _first_fault(machine: Machine, sample: _DrawnMachines, faults: Mapping[int, str]) -> str:
    """Say which values the first machine that cannot turn has, and why it cannot."""
    if not faults:
        return sample.refusal
    variant, reason = next(iter(faults.items()))
    return f"On one such machine, {describe_variant(machine, sample.varied, variant)}. {reason}"


def _status_shares(ranks: Array, samples: int) -> dict[str, float]:
    """The shares of the samples in which one check warns, and in which it fails."""
    statuses = Status.WARN, Status.FAIL
    return {status.value: int((ranks == status.rank).sum()) / samples for status in statuses}


class _BandCollector:
    """Keeps the cycle diagram's curves of the first variants that turn."""

    def __init__(self, machine: Machine, max_variants: int) -> None:
        sources = dict.fromkeys(machine.sources.values())
        self._sources = [source for source in sources if source.shown]
        self._variants_left = max_variants
        self._curves: dict[str, list[Array]] = {}

    def add(self, run: Run) -> None:
        """Keep the curves of a run's variants, unless there are enough already."""
        if self._variants_left <= 0:
            return
        self._variants_left -= run.variants
        state = run.at(BAND_DEG[None] * DEGREE)
        shape = run.variants, len(BAND_DEG)
        with quiet():
            for source in self._sources:
                for name, values in zip(source.names, source.fill(state), strict=True):
                    curves = np.broadcast_to(values, shape).astype(np.float32)
                    self._curves.setdefault(name, []).append(curves)

    def bands(self) -> dict[str, Array]:
        """Give the low and the high curve of each column, as (2, 360)."""
        return {
            name: np.quantile(np.vstack(curves), TAILS, axis=0)
            for name, curves in self._curves.items()
        }


class _VarianceRegression:
    """Shares a figure's variance out among the tolerances, by a least-squares regression.

    It fits a parabola in each setting, so that a setting which stands at an optimum is ranked too.
    """

    def __init__(self, names: list[str], deviates: Array) -> None:
        self._names = names
        self._terms = np.stack([deviates, deviates**2], axis=2)  # (variants, settings, 2)

    def shares(self, values: Array) -> dict[str, float]:
        """Give each setting's share of the variance, largest first. Empty if it cannot be told."""
        values = values[: len(self._terms)]
        exists = ~np.isnan(values)
        values = values[exists]
        if len(values) < MIN_VARIANTS_A_TOLERANCE * len(self._names):
            return {}
        if values.std() <= ROUNDING_ERROR * (1 + abs(values.mean())):
            return {}

        terms = self._terms[exists]
        terms = terms - terms.mean(axis=0)
        design = terms.reshape(len(values), -1)
        coefficients = np.linalg.solve(design.T @ design, design.T @ (values - values.mean()))
        parabolas = (terms * coefficients.reshape(-1, 2)).sum(axis=2)
        variances = parabolas.var(axis=0)
        shares = variances / variances.sum()
        return {self._names[index]: float(shares[index]) for index in np.argsort(-shares)}


def _spread_of(
    nominal: Result, figure: str, values: Array, regression: _VarianceRegression
) -> FigureSpread:
    nominal_value = nominal.figure(figure)
    exists = ~np.isnan(values)
    count = int(exists.sum())
    if count < 2:
        return FigureSpread(nominal_value, count, {})

    # Counted from one value, places either side of 0° lie together, and a constant stays exact.
    origin = float(values[exists][0]) if nominal_value is None else nominal_value
    deviations = difference(nominal.machine.figure(figure), values, origin)
    existing = deviations[exists]
    low, high = (origin + np.quantile(existing, TAILS)).tolist()
    mean = origin + float(existing.mean())
    std = float(existing.std(ddof=1))
    return FigureSpread(nominal_value, count, regression.shares(deviations), mean, std, low, high)
