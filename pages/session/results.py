"""The latest results, which all users share."""

import gc
import math
import time
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

from kinematics.bounds.allowance import CALCULATION, TooMuchWorkError
from kinematics.bounds.turns import Turns
from kinematics.bounds.watchdog import bounded
from kinematics.errors import CannotTurnError
from kinematics.model.machine import Machine
from kinematics.model.result import Result
from kinematics.model.settings import Number, Value

Settings = dict[str, Value]

# Enough for the settings and baselines of the pages that are running, with bounded memory.
MAX_KEPT_RESULTS = 32
# Held for the brief work of a slider's move. Threads that did it at once would all finish late.
ONE_AT_A_TIME = Turns(patience_s=0.25)
# Stopped work may succeed on a quieter server, but a reload must not begin it again at once.
RETRY_AFTER_S = 60
MAX_KEPT_STOPS = 512  # the settings of a minute on a crowded server
MAX_SUSPECTS = 8  # of the changes that may have caused a jam, as each takes a calculation to try


@dataclass
class _StoppedWork:
    """Why the work on some settings was last stopped, and when it may be tried again."""

    reason: str = ""
    retry_at: float = -math.inf


def outcome_of(machine: Machine, settings: Settings) -> Result | str:
    """Give the result, or why there is none. Results are shared, so never alter one."""
    items = tuple(settings.items())
    stopped = _stopped_work(machine, items)
    if time.monotonic() < stopped.retry_at:
        return stopped.reason
    try:
        return _cached_outcome(machine, items)
    except TooMuchWorkError as error:
        stopped.reason = str(error)
        stopped.retry_at = time.monotonic() + RETRY_AFTER_S
        return stopped.reason


def nearest_working(machine: Machine, settings: Settings, preset: Settings) -> Settings:
    """Give settings at which the machine turns, when no earlier ones are known.

    One change is put back to the preset's value if that is enough, and otherwise all are.
    """
    if isinstance(outcome_of(machine, settings), Result):
        return settings

    def size_of_change(name: str) -> float:
        setting = machine.settings[name]
        if not isinstance(setting, Number):
            return math.inf
        low, high = setting.usual
        return abs(float(settings[name]) - float(preset[name])) / (high - low or 1)

    changed = [name for name, value in settings.items() if value != preset[name]]
    tried = settings
    for name in sorted(changed, key=size_of_change, reverse=True)[:MAX_SUSPECTS]:
        if _stopped_work(machine, tuple(tried.items())).reason:
            break  # each further try might take as long
        tried = machine.tie(settings | {name: preset[name]})
        if isinstance(outcome_of(machine, tried), Result):
            return tried
    return preset


@lru_cache(maxsize=MAX_KEPT_STOPS)
def _stopped_work(machine: Machine, settings: tuple[tuple[str, Value], ...]) -> _StoppedWork:
    return _StoppedWork()


@lru_cache(maxsize=MAX_KEPT_RESULTS)
def _cached_outcome(machine: Machine, settings: tuple[tuple[str, Value], ...]) -> Result | str:
    _collect_garbage(results_made=_cached_outcome.cache_info().misses)
    try:
        return bounded(CALCULATION, _result_with_header, machine, dict(settings))
    except CannotTurnError as error:
        return str(error)


def _result_with_header(machine: Machine, settings: Settings) -> Result:
    """Work out now what every run of the page shows, so that a stop in it is remembered too."""
    result = Result(machine, settings)
    with suppress(Exception):  # the header meets the same fault, and reports it
        for name in machine.headline:
            result.figure(name)
        _ = result.checks
    return result


def _collect_garbage(results_made: int) -> None:
    """Free the dropped results, once each time that the cache has been renewed.

    They hold large arrays in reference cycles, which Python is slow to look for.
    """
    if results_made % MAX_KEPT_RESULTS == 1:
        gc.collect()
    if results_made == 1:
        gc.freeze()  # or each collection would search all the libraries, and stall every page
