"""Where to start the fit of a job: a greedy grid search over the faults, one setting at a time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array, half_turn
from kinematics.inference.error_model import ErrorModel
from kinematics.inference.hypothesis import Hypothesis, Mounting, move_weights
from kinematics.inference.job_model import REFERENCE_STAGE, JobModel
from kinematics.inference.scan import CostTable, grid_of_moves
from kinematics.inference.trials import Moves

MAX_ROUNDS = 3  # smaller faults than the three greatest are near enough for Gauss-Newton steps
MIN_GAIN = 5.0  # in rough cost, for a further fault to be worth its place
MAX_RIVALS = 3
# The grid is coarse, so a setting that was read may be this share of its range from a grid point.
GRID_STD = 0.03


class RoughFit(NamedTuple):
    """Faults on the grid, with the mountings that suit them best, and their rough cost."""

    cost: float
    faults: Moves
    mountings: tuple[Mounting, ...]

    def hypothesis(self, names: Sequence[str]) -> Hypothesis:
        """Give this as a start for a fit in which all of `names` may be off."""
        faults = {name: self.faults.get(name, 0.0) for name in names}
        return Hypothesis(tuple(names), self.mountings, move_weights(faults))


def rough_fits(model: JobModel, names: Sequence[str]) -> list[RoughFit]:
    """Give starts, the likeliest first: the greedy search's end, no fault, and its first rivals."""
    sound = best = _best_of(model, [[{}]])[0]
    rivals: list[RoughFit] = []
    for _ in range(MAX_ROUNDS):
        groups = [
            [{**best.faults, name: move} for move in _moves_to_try(model, name)]
            for name in names
            if name not in best.faults
        ]
        fits = sorted(_best_of(model, groups), key=lambda fit: fit.cost)
        rivals = rivals or fits[:MAX_RIVALS]
        if not fits or fits[0].cost > best.cost - MIN_GAIN:
            break
        best = fits[0]
    starts = [best]
    for fit in [sound, *rivals]:
        if fit not in starts:
            starts.append(fit)
    return starts


def _moves_to_try(model: JobModel, name: str) -> list[float]:
    """The grid of a setting, and the faults that its moves and its spot readings point to."""
    evidence = model.evidence
    moves = grid_of_moves(model.trials, name).tolist()
    if moved := _meant_moves(model, model.last_stage).get(name):
        moves.append(-moved)
    for value in evidence.values:
        if value.name == name:
            moved = _meant_moves(model, value.stage).get(name, 0.0)
            moves.append(value.value - model.trials.value(name) - moved)
    return list(moves)


def _meant_moves(model: JobModel, stage: int) -> dict[str, float]:
    """How far each setting was meant to be moved before a stage."""
    total: dict[str, float] = {}
    for correction in model.evidence.corrections[:stage]:
        total[correction.setting] = total.get(correction.setting, 0.0) + correction.by
    return total


def _in_stage(model: JobModel, faults: Sequence[Moves], stage: int) -> list[Moves]:
    """The variants as they would stand in a stage."""
    if stage == REFERENCE_STAGE:
        return [{} for _ in faults]
    moved = _meant_moves(model, stage)

    def standing(name: str, fault: Moves) -> float:
        deviation = fault.get(name, 0.0) + moved.get(name, 0.0)
        return float(half_turn(deviation)) if model.trials.number(name).timing else deviation

    return [{name: standing(name, fault) for name in {*fault, *moved}} for fault in faults]


def _best_of(model: JobModel, groups: Sequence[Sequence[Moves]]) -> list[RoughFit]:
    """The best variant of each group."""
    variants = [variant for group in groups for variant in group]
    if not variants:
        return []
    costs = _cost_of_spots(model, variants)
    tables = []
    for indices in _alike_curves(model):
        _, stage, aligned = model.evidence.curves[indices[0]]
        one_stage = ErrorModel(model.trials, [model.gauges[index] for index in indices], aligned)
        # A table takes the shifts that it tries from its first variant: the machine as it is set.
        table = CostTable(one_stage, [{}, *_in_stage(model, variants, stage)])
        costs += table.lowest_total[1:]
        tables.append((indices, table))

    fits = []
    for members in np.split(np.arange(len(variants)), np.cumsum([*map(len, groups)])[:-1]):
        best = members[costs[members].argmin()]
        mountings: dict[int, Mounting] = {}
        for indices, table in tables:
            mountings.update(zip(indices, table.best_mountings(best + 1), strict=True))
        in_order = tuple(mountings[index] for index in sorted(mountings))
        fits.append(RoughFit(float(costs[best]), variants[best], in_order))
    return fits


def _alike_curves(model: JobModel) -> list[list[int]]:
    """The indices of the curves, grouped by their stage and by whether they are aligned."""
    groups: dict[tuple[int, bool], list[int]] = {}
    for index, curve in enumerate(model.evidence.curves):
        groups.setdefault((curve.stage, curve.aligned), []).append(index)
    return list(groups.values())


def _cost_of_spots(model: JobModel, variants: Sequence[Moves]) -> Array:
    """The rough cost of the settings that were read directly. Figures are left to the fit."""
    costs = np.zeros(len(variants))
    for value in model.evidence.values:
        if value.name not in model.names:
            continue
        standing = [moves.get(value.name, 0.0) for moves in _in_stage(model, variants, value.stage)]
        residuals = value.value - model.trials.value(value.name) - np.array(standing)
        if model.trials.number(value.name).timing:
            residuals = half_turn(residuals)
        std = np.hypot(value.std, GRID_STD * model.trials.span(value.name))
        costs += 3 * np.log1p((residuals / std) ** 2 / 5)  # Student's t, 5 degrees of freedom
    return costs
