"""The latest results, which all users share."""

import gc
import threading
from functools import lru_cache

from kinematics.errors import CannotTurnError
from kinematics.model.machine import Machine
from kinematics.model.result import Result
from kinematics.model.settings import Value

Settings = dict[str, Value]

# Enough for the settings and baselines of the pages that are running, with bounded memory.
MAX_KEPT_RESULTS = 32
# Held for the brief work of a slider's move. Threads that did it at once would all finish late.
ONE_AT_A_TIME = threading.Lock()


def outcome_of(machine: Machine, settings: Settings) -> Result | str:
    """Give the result, or why the machine cannot turn. Results are shared, so never alter one."""
    return _cached_outcome(machine, tuple(settings.items()))


@lru_cache(maxsize=MAX_KEPT_RESULTS)
def _cached_outcome(machine: Machine, settings: tuple[tuple[str, Value], ...]) -> Result | str:
    _collect_garbage(results_made=_cached_outcome.cache_info().misses)
    try:
        return Result(machine, dict(settings))
    except CannotTurnError as error:
        return str(error)


def _collect_garbage(results_made: int) -> None:
    """Free the dropped results, once each time that the cache has been renewed.

    They hold large arrays in reference cycles, which Python is slow to look for.
    """
    if results_made % MAX_KEPT_RESULTS == 1:
        gc.collect()
    if results_made == 1:
        gc.freeze()  # or each collection would search all the libraries, and stall every page
