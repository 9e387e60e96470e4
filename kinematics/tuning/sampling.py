"""What the studies share: reading their numbers, and judging many variants at once."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array, Numbers, half_turn
from kinematics.errors import InputError
from kinematics.model.batch import Batch
from kinematics.model.figures import Figure
from kinematics.model.machine import Machine
from kinematics.model.run import Run
from kinematics.model.settings import Number, Role, Value
from kinematics.tuning.pace import Progress

# Follows the ranks of a check: 0 passes, 1 warns and 2 fails.
CANNOT_TURN = 3
STATES = ("pass", "warn", "fail", "cannot turn")
# Variants to a batch. A batch passes silently over those that cannot turn, however long it takes.
BLOCK = 440


def number_setting(machine: Machine, name: str) -> Number:
    setting = machine.setting(name)
    if not isinstance(setting, Number):
        raise InputError(f"{setting.mention} is not a number, so it cannot be varied.")
    return setting


def movable(machine: Machine) -> dict[str, Number]:
    """The numbers that change the machine itself, adjustments first."""
    return {
        name: setting
        for role in (Role.ADJUSTMENT, Role.BUILT)
        for name, setting in machine.settings.items()
        if isinstance(setting, Number) and setting.role is role
    }


def read_number(
    raw: object, name: str, label: str, limits: tuple[float, float], whole: bool = False
) -> float:
    """Reads a number that is no setting by the same rules, decimal comma and unit included."""
    return Number(name, label, limits[0], limits, 1, limits, whole=whole).parse(raw)


def difference(figure: Figure, values: Numbers, reference: Numbers) -> Numbers:
    """`values` less `reference`: the short way round, for a place in the turn."""
    return half_turn(values - reference) if figure.place else values - reference


def hypercube(count: int, size: int, random: np.random.Generator) -> Array:
    """A Latin hypercube inside 0 to 1. SciPy's takes longer to import than most studies to run."""
    strata = random.permuted(np.tile(np.arange(count), (size, 1)), axis=1).T
    return np.asarray((strata + random.uniform(1e-9, 1 - 1e-9, strata.shape)) / count)


class BatchEvaluation(NamedTuple):
    """Every array has one entry for each variant."""

    figures: dict[str, Array]  # NaN where a figure does not exist or nothing turns
    ranks: dict[str, Array]  # by check
    worst: Array  # an index into STATES
    faults: dict[int, str]


def judge(
    machine: Machine,
    settings: Mapping[str, Value],
    lists: Mapping[str, Array],
    pace: Progress,
    also: Callable[[Run], None] = lambda run: None,
) -> BatchEvaluation:
    """Every figure and check of every variant. `also` sees each chunk before it is freed."""
    count = len(next(iter(lists.values())))
    figures = {name: np.full(count, np.nan) for name in machine.figures}
    ranks = {name: np.full(count, CANNOT_TURN, dtype=np.int8) for name in machine.checks}
    worst = np.zeros(count, dtype=np.int8)
    faults: dict[int, str] = {}
    for first in range(0, count, BLOCK):
        block = {name: values[first : first + BLOCK] for name, values in lists.items()}
        batch = Batch(machine, {**settings, **block})
        for variants, run in batch.runs():
            for name, column in figures.items():
                column[first + variants] = run.number(name)
            for name, column in ranks.items():
                column[first + variants] = machine.checks[name].ranks(run)
            also(run)
            pace((first + variants[-1] + 1) / count)
        faults |= {first + variant: why for variant, why in batch.faults.items()}
        pace((first + batch.variants) / count)
    worst[list(faults)] = CANNOT_TURN
    return BatchEvaluation(figures, ranks, np.max([worst, *ranks.values()], axis=0), faults)


def title_of(figure: Figure) -> str:
    return f"{figure.label} ({figure.unit})" if figure.unit else figure.label
