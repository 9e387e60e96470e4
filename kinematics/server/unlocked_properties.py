"""Gives `cached_property` the behaviour that it has from Python 3.12 on.

In 3.11, all instances of a class share one lock for each such property. So while one user's
`Run.faults` is worked out, the page of every other user waits.
"""

import functools
import sys
from typing import Any


def _get_without_lock(
    cached: "functools.cached_property[Any]", instance: object, owner: type | None = None
) -> Any:
    if instance is None:
        return cached
    return vars(instance).setdefault(str(cached.attrname), cached.func(instance))


def unlock_cached_properties() -> None:
    """Let threads work out cached properties at the same time, in this whole process."""
    if sys.version_info < (3, 12):
        functools.cached_property.__get__ = _get_without_lock  # type: ignore[method-assign, assignment]
