"""What the studies share: reading their numbers, and evaluating many variants at once."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array, Numbers, half_turn
from kinematics.errors import InputError, listed
from kinematics.model.batch import Batch
from kinematics.model.figures import Figure
from kinematics.model.machine import Machine
from kinematics.model.quantity import Quantity
from kinematics.model.run import Run
from kinematics.model.settings import Number, Role, Value
from kinematics.tuning.progress import Progress
from kinematics.units import UNSTATED, with_unit

# Follows the ranks of a check: 0 passes, 1 warns and 2 fails.
CANNOT_TURN = 3
STATUS_OF_RANK = ("pass", "warn", "fail", "cannot turn")
# A batch passes silently over variants that cannot turn, however long that takes. So it is given
# only this many at a time, and the time limit is checked in between.
BLOCK_VARIANTS = 440
# A sample of exactly 0 or 1 would be infinitely far out in a normal distribution.
STRATUM_MARGIN = 1e-9


def number_setting(machine: Machine, name: str) -> Number:
    """Find a setting that a study may vary, or raise an `InputError` if it is not a number."""
    setting = machine.setting(name)
    if not isinstance(setting, Number):
        raise InputError(f"{setting.mention} is not a number, so it cannot be varied.")
    return setting


def refuse_tied(machine: Machine, settings: Mapping[str, Value], varied: Iterable[str]) -> None:
    """Raise an `InputError` for a varied setting that follows from others at these settings.

    The machine would ignore its values, and the study would list values that it never used.
    """
    tied = machine.tied(machine.parse(settings))
    for name in varied:
        if name in tied:
            setting = machine.setting(name)
            sentences = [
                f"{setting.mention} now follows from other settings, so it cannot be varied.",
                setting.help,
                "Choose another setting.",
            ]
            raise InputError(" ".join(filter(None, sentences)))


def describe_variant(machine: Machine, varied: Mapping[str, Array], variant: int) -> str:
    """Say which values one variant has, as in "Crank is 74 mm and Rod is 150 mm"."""
    phrases = []
    for name, values in varied.items():
        setting = machine.settings[name]
        phrases.append(f"{setting.label} is {with_unit(f'{values[variant]:.6g}', setting.unit)}")
    return listed(phrases)


def movable_settings(machine: Machine) -> dict[str, Number]:
    """Give the numbers that change the machine itself, by name, with the adjustments first."""
    movable = {}
    for role in (Role.ADJUSTMENT, Role.BUILT):
        for name, setting in machine.settings.items():
            if isinstance(setting, Number) and setting.role is role:
                movable[name] = setting
    return movable


def read_number(
    raw: object,
    name: str,
    label: str,
    limits: tuple[float, float],
    whole: bool = False,
    *,
    unit: str = UNSTATED,
) -> float:
    """Read a number that is no setting by the rules of one, decimal comma and unit included.

    >>> read_number("2,5 mm", "target", "The target", (0, 10), unit="mm")
    2.5
    """
    number = Number(name, label, limits[0], limits, 1, limits, whole=whole, unit=unit)
    return number.parse(raw)


def difference(figure: Figure, values: Numbers, reference: Numbers) -> Numbers:
    """Subtract `reference` from a figure's `values`. A place in the turn goes the short way."""
    return half_turn(values - reference) if figure.place else values - reference


def latin_hypercube(count: int, dimensions: int, random: np.random.Generator) -> Array:
    """Draw a Latin hypercube sample between 0 and 1, of the shape (count, dimensions).

    Each dimension is cut into `count` equal strata, and each stratum holds one point.
    SciPy's sampler takes longer to import than most studies take to run.

    >>> points = latin_hypercube(4, 2, np.random.default_rng(0))
    >>> sorted((4 * points[:, 0]).astype(int).tolist())
    [0, 1, 2, 3]
    """
    in_order = np.tile(np.arange(count), (dimensions, 1))
    strata = random.permuted(in_order, axis=1).T
    within = random.uniform(STRATUM_MARGIN, 1 - STRATUM_MARGIN, strata.shape)
    return np.asarray((strata + within) / count)


class BatchEvaluation(NamedTuple):
    """Every figure and check of many variants. Each array has the shape (variants,)."""

    figures: dict[str, Array]  # NaN where a figure does not exist or nothing turns
    ranks: dict[str, Array]  # by check
    worst: Array  # the highest rank of each variant: an index into STATUS_OF_RANK
    faults: dict[int, str]  # by variant, why it cannot turn


def count_variants(varied: Mapping[str, Array]) -> int:
    """Count the variants, of which each varied setting has one value each."""
    return len(next(iter(varied.values())))


def evaluate_variants(
    machine: Machine,
    settings: Mapping[str, Value],
    varied: Mapping[str, Array],
    progress: Progress,
    on_run: Callable[[Run], None] = lambda run: None,
) -> BatchEvaluation:
    """Work out every figure and check of every variant.

    `varied` holds the settings that differ, each as (variants,). `on_run` sees each run of
    variants before its motion is freed.
    """
    count = count_variants(varied)
    figures = {name: np.full(count, np.nan) for name in machine.figures}
    ranks = {name: np.full(count, CANNOT_TURN, dtype=np.int8) for name in machine.checks}
    faults: dict[int, str] = {}
    for first in range(0, count, BLOCK_VARIANTS):
        block = {name: values[first : first + BLOCK_VARIANTS] for name, values in varied.items()}
        batch = Batch(machine, {**settings, **block})
        for variants, run in batch.runs():
            for name, column in figures.items():
                column[first + variants] = run.number(name)
            for name, column in ranks.items():
                column[first + variants] = machine.checks[name].ranks(run)
            on_run(run)
            progress((first + variants[-1] + 1) / count)
        faults |= {first + variant: reason for variant, reason in batch.faults.items()}
        progress((first + batch.variants) / count)

    # A machine with no checks still has variants that cannot turn.
    fault_ranks = np.zeros(count, dtype=np.int8)
    fault_ranks[list(faults)] = CANNOT_TURN
    worst = np.max([fault_ranks, *ranks.values()], axis=0)
    return BatchEvaluation(figures, ranks, worst, faults)


def title_of(figure: Figure) -> str:
    """Give a figure's label with its unit, as it heads a column or an axis."""
    return Quantity(figure.name, figure.label, figure.unit).title
