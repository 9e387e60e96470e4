"""Which built dimensions matter most to the working parts, and how closely each must be known."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from kinematics.arrays import Array
from kinematics.inference.trials import trials_of
from kinematics.job.dimensions import ROUGH_MM
from kinematics.job.model_errors import PER_MM, dimensions_of
from kinematics.job.requirements import Requirement, Requirements, requirements_of
from kinematics.model.machine import Machine
from kinematics.model.settings import Number, Value

NUDGE_MM = 0.05  # small enough for the effect to be in proportion, and taken both ways
# A dimension has no effect on a line if, unmeasured, it would use less of its tolerance than this.
NEGLIGIBLE_USE = 0.01
ROUND_SIZES = 1, 2, 5  # a ± is rounded down to one of these times a power of ten


class SurveyLine(NamedTuple):
    """One built dimension, with the working part or height on which it tells most."""

    setting: Number
    value: float  # in the model
    tells_on: Requirement
    effect: float  # the error there, in that line's unit, for one unit of error in the dimension
    use: float  # the same as a share of that line's tolerance, for an error of 1 mm or its like
    measure_to: float  # the ± that it needs, in its own unit


def survey(
    machine: Machine, settings: Mapping[str, Value], tolerances: Mapping[str, float]
) -> list[SurveyLine]:
    """Rank the built dimensions by their effect on the working parts, the greatest first.

    Each tolerance is shared equally among the dimensions that tell on it. If each is measured to
    its ±, their errors together, as the root of the sum of squares, stay within every tolerance.

    >>> from kinematics.machines import machine_named
    >>> survey(machine_named("feed"), {}, {})[0].tells_on.label
    'Top dog level'
    """
    trials = trials_of(machine, settings)
    requirements = requirements_of(trials, tolerances)
    lines = [requirement for requirement in requirements.all if not requirement.bound]
    built = [
        trials.number(name) for name in dimensions_of(trials) if name not in trials.adjustments
    ]
    if not lines or not built:
        return []
    uses = _uses_per_mm(requirements, lines, built)
    tells = uses * ROUGH_MM > NEGLIGIBLE_USE
    demands = (uses * np.sqrt(tells.sum(axis=0))).max(axis=1)

    ranked = []
    for index in np.flatnonzero(tells.any(axis=1)):
        setting = built[index]
        per_mm = PER_MM[setting.unit]
        line, use = lines[uses[index].argmax()], float(uses[index].max())
        measure_to = _rounded_down(per_mm * min(1 / demands[index], ROUGH_MM))
        effect = use * line.tolerance / per_mm
        ranked.append(
            SurveyLine(setting, trials.value(setting.name), line, effect, use, measure_to)
        )
    return sorted(ranked, key=lambda line: -line.use)


def _uses_per_mm(
    requirements: Requirements, lines: list[Requirement], built: list[Number]
) -> Array:
    """The share of each line's tolerance that each dimension's error uses: (dimensions, lines)."""
    nudges = [
        {setting.name: sign * NUDGE_MM * PER_MM[setting.unit]}
        for setting in built
        for sign in (1, -1)
    ]
    evaluation = requirements.evaluate(nudges)
    uses = np.column_stack([evaluation.use(line) for line in lines]) / NUDGE_MM
    return np.asarray(uses.reshape(len(built), 2, len(lines)).max(axis=1))


def _rounded_down(size: float) -> float:
    power = 10.0 ** math.floor(math.log10(size))
    fitting = [step * power for step in ROUND_SIZES if step * power <= size]
    return float(f"{max(fitting, default=power):.1g}")
