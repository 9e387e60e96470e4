"""Says what stops a search from doing better: the end of a range, a check, or a jam."""

import numpy as np

from kinematics.arrays import Array
from kinematics.errors import listed
from kinematics.model.checks import ROUNDING
from kinematics.tuning.search_space import (
    DIFFERENCE_STEP,
    EvaluatedPoints,
    SearchSpace,
)
from kinematics.units import exact, shown, with_unit

# In spans of a slider. A search ends a little short of an obstacle, and this must cross the gap.
PROBE_STEP = 5 * DIFFERENCE_STEP
ROUNDING_ERROR = 1e-12  # a setting that changes a result by no more than this has no effect on it
MIN_RESERVE = 10 * ROUNDING  # a check with no more slack than this stands on its limit
ADD_A_SETTING = "Let one more setting move."


def describe_obstacles(space: SearchSpace, values: Array, missed: list[str]) -> list[str]:
    """Move each free setting a little both ways from `values`, and say what it runs into.

    `missed` names the targets that were not reached. There is one sentence for each obstacle.
    """
    moves = space.moves_to(values)
    probes = _probe(space, moves)
    matters = _settings_that_matter(probes.residuals if missed else probes.objective[:, None])

    sentences = _ends_reached(space, values, matters)
    for index in np.flatnonzero((probes.slacks < 0).any(axis=0)):
        sentences.append(_describe_constraint(space, int(index)))
    if jam := _first_jam(space, probes):
        sentences.append(f"If the settings move further, the machine cannot turn. {jam}")
    if sentences or not missed:
        return sentences

    figures = listed(space.machine.figure(name).label for name in missed)
    if not matters.any() and not moves.any():
        return [f"The settings that may move do not change {figures}. {ADD_A_SETTING}"]
    if len(space.request.targets) > 1:
        return [f"The settings that may move cannot reach all the targets at once. {ADD_A_SETTING}"]
    return [f"Moving further does not bring {figures} nearer to its target. {ADD_A_SETTING}"]


def _probe(space: SearchSpace, moves: Array) -> EvaluatedPoints:
    """Evaluate a step up of each setting, then a step down of each, and last the point itself."""
    whole_steps = np.array([setting.step for setting in space.free]) / space.span
    steps = np.diag(np.where(space.continuous, PROBE_STEP, whole_steps))
    return space.evaluate(moves + np.vstack([steps, -steps, np.zeros(len(moves))]))


def _settings_that_matter(outcomes: Array) -> Array:
    """Whether each free setting changes the outcomes, which have a row for each probe."""
    unchanged = (np.abs(outcomes[:-1] - outcomes[-1]) <= ROUNDING_ERROR).all(axis=1)
    unchanged_up, unchanged_down = np.split(unchanged, 2)
    return np.asarray(~(unchanged_up & unchanged_down))


def _ends_reached(space: SearchSpace, values: Array, matters: Array) -> list[str]:
    """A sentence for each setting that matters, and stands at an end of its range."""
    sentences = []
    for index in np.flatnonzero(matters):
        setting = space.free[index]
        for side, end in zip(("lower", "upper"), space.ends[:, index], strict=True):
            if values[index] == end:
                limit = with_unit(exact(end), setting.unit)
                sentences.append(f"{setting.mention} is at its {side} limit of {limit}.")
    return sentences


def _describe_constraint(space: SearchSpace, index: int) -> str:
    check, bound = space.constraints[index]
    machine = space.machine
    unit = (machine.settings.get(check.figure) or machine.figure(check.figure)).unit
    outcome = "would fail" if check in space.passing_checks else "would fail by more"
    sentences = [f"If the settings moved further, the check “{check.label}” {outcome}."]

    # The limit has one value to quote only if it is a setting, and one that the search left alone.
    if bound.limit in machine.settings and bound.limit not in space.request.free:
        limit = with_unit(exact(space.start.settings[bound.limit]), unit)
        side = "below" if bound.sign > 0 else "above"
        sentences.append(f"{check.label} may not go {side} {limit}.")
    reserve = space.min_slacks[index]
    if reserve > MIN_RESERVE:
        sentences.append(
            f"The search stays {shown(reserve, unit)} away from the limit, because no machine can "
            "be set exactly."
        )
    return " ".join(sentences)


def _first_jam(space: SearchSpace, probes: EvaluatedPoints) -> str:
    """Why the first probe that cannot turn cannot, or "" if they all turn."""
    if not space.continuous.all():  # a whole step is too long to say that a jam is close by
        return ""
    suspects = probes.moves[np.isnan(probes.objective)]
    if not len(suspects):
        return ""
    faults = space.batch(space.values_at(suspects)).faults
    return next(iter(faults.values()), "")
