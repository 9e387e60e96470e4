"""Finds the settings that meet targets, and among them the best for one figure.

`search.py` looks for them, `confirmation.py` rounds and confirms the best, and `obstacles.py` says
what stood in the way. This module joins the three, and suggests a further setting if need be.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from kinematics.arrays import Array
from kinematics.errors import CannotTurnError
from kinematics.model.machine import Machine
from kinematics.model.result import Result
from kinematics.model.settings import Number, Value
from kinematics.tuning.confirmation import confirm_best
from kinematics.tuning.obstacles import describe_obstacles
from kinematics.tuning.progress import OutOfTimeError, Progress
from kinematics.tuning.request import Request, usual_range
from kinematics.tuning.sampling import difference, number_setting
from kinematics.tuning.search_space import TARGET_TOLERANCE, SearchSpace
from kinematics.tuning.sensitivity import change_ranges
from kinematics.units import shown

TIME_LIMIT_S = 60
# A helper is a further adjustment that may bring a target within reach. Each costs a search or two.
MAX_HELPERS = 2
# A helper's range of change is only estimated, at the start. So it is tried if this many times
# that range would close the gap.
HELPER_OPTIMISM = 2
NOTHING_USABLE = (
    "The search found no settings within the limits at which the machine turns, has these figures "
    "and passes its checks. Widen the limits, or let other settings move."
)


@dataclass(frozen=True)
class Tuned:
    """The answer of a search. Its fields are keys of the JSON that `cyclogram tune` prints."""

    reached: bool
    settings: dict[str, Value]  # the free ones, and any that follow from them
    missed: list[str]  # the targets that were not reached
    limits: list[str]  # what stops it from doing better, a sentence each
    timed_out: bool
    # If it is out of reach: a further setting with which it is not, and that setting's value.
    would_reach: dict[str, Value] = field(default_factory=dict)

    def summary(self, start: Result) -> dict[str, Any]:
        """Give the answer as plain data, with the figures and checks at the settings found."""
        after = Result(start.machine, {**start.settings, **self.settings}).summary()
        return {**vars(self), "figures": after["figures"], "checks": after["checks"]}


def tune(
    machine: Machine,
    settings: Mapping[str, Value],
    request: Request,
    progress: Progress | None = None,
) -> Tuned:
    """Search from `settings` for those that meet the request, and fail no check anew.

    If the targets are out of reach, the answer holds the nearest settings and says why. The same
    request gives the same answer, unless the time limit of `progress` cuts the search short.

    >>> from kinematics import analyse
    >>> from kinematics.tuning.request import request_of
    >>> start = analyse("winder", {"offset_mm": 0})
    >>> request = request_of(start, ["crank_mm"], {"eye_stroke_mm": 100})
    >>> tune(start.machine, start.settings, request).settings
    {'crank_mm': 50.0}
    """
    start = Result(machine, settings)
    progress = progress or Progress(TIME_LIMIT_S)
    tuned = _run_search(start, request, progress)
    if tuned.missed and not tuned.timed_out:
        return _with_suggestion(start, request, tuned, progress)
    return tuned


def _run_search(start: Result, request: Request, progress: Progress) -> Tuned:
    from kinematics.tuning.search import search  # SciPy is slow to import

    space = SearchSpace(start, request, progress)
    timed_out = False
    try:
        search(space)
    except OutOfTimeError:
        timed_out = True
    space.progress = Progress()  # the best so far is confirmed even after the time limit

    values, point = confirm_best(space)
    on_target = abs(point.residuals[0]) <= TARGET_TOLERANCE
    missed = [name for name, met in zip(request.targets, on_target, strict=True) if not met]
    usable = bool(point.feasible[0] and (values == values.clip(*space.ends)).all())
    if not usable:
        obstacles = [NOTHING_USABLE]
    elif not timed_out and (missed or request.goal):
        obstacles = describe_obstacles(space, values, missed)
    else:
        obstacles = []
    reached = usable and not missed
    return Tuned(reached, _settings_found(start, request, values), missed, obstacles, timed_out)


def _settings_found(start: Result, request: Request, values: Array) -> dict[str, Value]:
    """The free settings by name, and the tied settings that changed with them."""
    settings = dict(zip(request.free, values.tolist(), strict=True))
    for name, value in start.machine.tied({**start.settings, **settings}).items():
        if name in settings or value != start.settings[name]:
            settings[name] = value
    return settings


def _with_suggestion(start: Result, request: Request, tuned: Tuned, progress: Progress) -> Tuned:
    """Add to an answer that fell short a helper with which it would not, if one is found."""
    for helper in _likely_helpers(start, request, tuned):
        helper_range = {helper.name: usual_range(helper, float(start.settings[helper.name]))}
        attempts = [("together with the others", request.free | helper_range)]
        if len(request.targets) == 1:  # one screw is less work than two, so it is tried first
            attempts.insert(0, ("alone", helper_range))

        for how, free in attempts:
            with_helper = _run_search(start, Request(free, request.targets, None), progress)
            if with_helper.reached:
                value = with_helper.settings[helper.name]
                value_text = shown(float(value), helper.unit)
                suggestion = (
                    f"You can reach the target by moving {helper.mention} {how}, to {value_text}."
                )
                limits = [*tuned.limits, suggestion]
                return replace(tuned, limits=limits, would_reach={helper.name: value})
    return tuned


def _likely_helpers(start: Result, request: Request, tuned: Tuned) -> list[Number]:
    """The other adjustments that move the first missed figure about as far as it has yet to go."""
    figure = start.machine.figure(tuned.missed[0])
    try:
        nearest = Result(start.machine, {**start.settings, **tuned.settings}).figure(figure.name)
    except CannotTurnError:
        return []
    gap = difference(figure, request.targets[figure.name], nearest or 0)
    helpers = []
    for name, (least, greatest) in change_ranges(start, figure.name, list(request.free)).items():
        if HELPER_OPTIMISM * least <= gap <= HELPER_OPTIMISM * greatest:
            helpers.append(number_setting(start.machine, name))
    return helpers[:MAX_HELPERS]
