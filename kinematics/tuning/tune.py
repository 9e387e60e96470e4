"""Finds the settings that meet targets, and among them the best for one figure."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from typing import Any

import numpy as np

from kinematics.arrays import Array
from kinematics.errors import CannotTurnError, listed
from kinematics.model.machine import Machine
from kinematics.model.result import Result
from kinematics.model.settings import Number, Value
from kinematics.tuning.pace import OutOfTimeError, Progress
from kinematics.tuning.sampling import difference, number_setting
from kinematics.tuning.sensitivity import reaches
from kinematics.tuning.space import (
    MARGIN,
    NUDGE,
    REACHED,
    EvaluatedPoints,
    Request,
    Space,
    usual_range,
)
from kinematics.units import exact, shown, with_unit

TIME_LIMIT_S = 60
# What tidying the settings may cost a figure, as a share of it.
TIDY = REACHED / 10
MAX_CONFIRMATIONS = 20
MAX_HELPERS = 2


@dataclass(frozen=True)
class Tuned:
    reached: bool
    settings: dict[str, Value]  # the free ones
    missed: list[str]  # the targets that were not reached
    limits: list[str]  # what stops it from doing better, a sentence each
    timed_out: bool
    # If it is out of reach: a further setting with which it is not, and that setting's value.
    would_reach: dict[str, Value] = field(default_factory=dict)

    def summary(self, start: Result) -> dict[str, Any]:
        after = Result(start.machine, {**start.settings, **self.settings}).summary()
        return {**vars(self), "figures": after["figures"], "checks": after["checks"]}


def tune(
    machine: Machine, settings: Mapping[str, Value], request: Request, pace: Progress | None = None
) -> Tuned:
    """The same request gives the same answer, unless the time limit cuts the search short."""
    start, pace = Result(machine, settings), pace or Progress(TIME_LIMIT_S)
    tuned = _search(start, request, pace)
    if not tuned.missed or tuned.timed_out:
        return tuned
    for setting in _helpers(start, request, tuned):
        free = {setting.name: usual_range(setting, float(start.settings[setting.name]))}
        # One screw is less work than two, so it is first tried alone.
        for others in ({}, request.free)[len(request.targets) > 1 :]:
            if (
                wider := _search(start, Request(others | free, request.targets, None), pace)
            ).reached:
                value = wider.settings[setting.name]
                how = "free as well" if others else "alone"
                at = shown(float(value), setting.unit)
                words = f"{setting.mention} {how} would reach it, at {at}."
                return replace(
                    tuned, limits=[*tuned.limits, words], would_reach={setting.name: value}
                )
    return tuned


def _helpers(start: Result, request: Request, tuned: Tuned) -> list[Number]:
    """The other adjustments that move the first missed figure about as far as it has yet to go."""
    figure = start.machine.figure(tuned.missed[0])
    try:
        nearest = Result(start.machine, {**start.settings, **tuned.settings}).figure(figure.name)
    except CannotTurnError:
        return []
    left = difference(figure, request.targets[figure.name], nearest or 0)
    found = reaches(start, figure.name, list(request.free)).items()
    names = [name for name, (down, up) in found if 2 * down <= left <= 2 * up]
    return [number_setting(start.machine, name) for name in names[:MAX_HELPERS]]


def _search(start: Result, request: Request, pace: Progress) -> Tuned:
    from kinematics.tuning.search import search  # SciPy is slow to import

    space = Space(start, request, pace)
    timed_out = False
    try:
        search(space)
    except OutOfTimeError:
        timed_out = True
    space.pace = Progress()
    values, point = _confirmed(space)
    misses = zip(request.targets, point.misses[0], strict=True)
    missed = [name for name, miss in misses if not abs(miss) <= REACHED]
    within = bool(point.allowed[0] and (values == values.clip(*space.ends)).all())
    limits = []
    if not within:
        limits = ["Nothing that was tried within the limits turns, has the figures and passes."]
    elif not timed_out and (missed or request.goal):
        limits = _limits(space, values, missed)
    found = dict(zip(request.free, values.tolist(), strict=True))
    for name, value in start.machine.tied({**start.settings, **found}).items():
        if name in found or value != start.settings[name]:
            found[name] = value
    return Tuned(within and not missed, found, missed, limits, timed_out)


def _confirmed(space: Space) -> tuple[Array, EvaluatedPoints]:
    """The best settings that hold up when they are solved alone, as the user will solve them.

    In a batch a figure can differ in its fifth digit, which counts on the very edge of a limit.
    """
    start = space.rate(space.start.run, np.zeros((1, len(space.free))))
    space.attempt(start.x)
    start_fits = start.allowed[0] and (space.low <= 0).all() and (space.high >= 0).all()
    ranked = space.ranked()
    ranked = ranked[ranked.allowed][:MAX_CONFIRMATIONS]
    for index in range(len(ranked.x)):
        expected = ranked[[index]]
        as_found = [space.settings(expected.x[0])]
        for values in chain(islice(_tidied(space, expected), 3 if index == 0 else 0), as_found):
            changes = dict(zip(space.request.free, values.tolist(), strict=True))
            try:
                alone = Result(space.machine, {**space.start.settings, **changes})
            except CannotTurnError:
                continue
            point = space.rate(alone.run, space.place(values)[None])
            if _as_good(space, point, expected)[0]:
                better = point.value <= start.value if start.reached else point.miss < start.miss
                if better[0] or point.reached[0] > start.reached[0] or not start_fits:
                    return values, point
    return space.origin, start


def _as_good(space: Space, points: EvaluatedPoints, best: EvaluatedPoints) -> Array:
    targets = np.array(list(space.request.targets.values()))
    # A share of the figure itself, as a target out of reach may be vastly larger.
    room = TIDY * np.clip(np.abs(targets / space.scales + best.misses), targets == 0, 1)
    good = points.allowed & (np.abs(points.misses) <= np.abs(best.misses) + room).all(axis=1)
    if space.request.goal and best.reached[0]:
        good &= points.value <= best.value + TIDY * np.abs(best.value)
    return np.asarray(good & (points.reached >= best.reached))


def _tidied(space: Space, best: EvaluatedPoints) -> Iterator[Array]:
    """The same result with needless moves undone, and in as few decimals as will do."""
    x = best.x[0]
    undone = np.where(np.eye(len(x), dtype=bool), 0, x)
    for index in np.flatnonzero(_as_good(space, space.attempt(undone), best) & (x != 0)):
        trial = space.attempt(np.where(np.arange(len(x)) == index, 0, x))
        if _as_good(space, trial, best)[0]:
            x = trial.x[0]
    values = space.settings(x)
    rounded = np.array([values.round(decimals) for decimals in range(1, 8)])
    rounded = np.where(x == 0, values, rounded.clip(*space.ends)) + 0.0
    yield from rounded[_as_good(space, space.attempt(space.place(rounded)), best)]


def _limits(space: Space, values: Array, missed: list[str]) -> list[str]:
    """Nudges each setting both ways, and names what it runs into."""
    size = len(values)
    steps = np.where(space.smooth, 5 * NUDGE, [each.step for each in space.free] / space.span)
    here = space.place(values)
    beside = space.attempt(here + np.vstack([np.diag(steps), -np.diag(steps), np.zeros(size)]))
    rated = beside.misses if missed else beside.value[:, None]
    changed = ~(np.abs(rated[:-1] - rated[-1]) <= 1e-12).all(axis=1)
    matters = changed[:size] | changed[size:]

    limits = [
        f"{setting.mention} is at its {side} limit of {with_unit(exact(end), setting.unit)}."
        for setting, value, ends, felt in zip(
            space.free, values, space.ends.T, matters, strict=True
        )
        for side, end in zip(("lower", "upper"), ends, strict=True)
        if felt and value == end
    ]
    for index in np.flatnonzero((beside.slacks < 0).any(axis=0)):
        check, bound = space.guards[index]
        limit = (
            None if bound.limit in space.request.free else space.machine.settings.get(bound.limit)
        )
        edge = with_unit(exact(space.start.settings[limit.name]), limit.unit) if limit else ""
        side = "below" if bound.sign > 0 else "above"
        outcome = "would fail" if check in space.held else "would fail by more"
        limits.append(
            f"Any further, and a check {outcome}: {check.label}"
            + (f" may not go {side} {edge}." if limit else ".")
            + f" An optimum keeps {MARGIN:.0%} clear of that." * bool(space.request.goal)
        )
    jammed = beside.x[np.isnan(beside.value) & space.smooth.all()]
    if len(jammed) and (faults := space.batch(space.settings(jammed)).faults):
        limits.append(f"Any further, and the machine cannot turn. {next(iter(faults.values()))}")
    if missed and not limits:
        figures = listed(space.machine.figure(name).label for name in missed)
        if not matters.any() and not here.any():
            return [f"These settings do not change {figures} here. Let another one move."]
        if len(space.request.targets) > 1:
            return ["These settings cannot meet all the targets at once. Let another one move."]
        return [f"{figures} levels off, turns back or jumps past the target. Free another setting."]
    return limits
