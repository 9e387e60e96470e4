"""Work that several figures or channels share is done once, and freed with its owner."""

from collections.abc import Callable
from functools import wraps
from typing import Any, Protocol, TypeVar, cast


class Remembers(Protocol):
    """Anything that keeps answers: a `Run` or a `State`."""

    memo: dict[object, Any]


Owner = TypeVar("Owner", bound=Remembers)
Answer = TypeVar("Answer")


def once(compute: Callable[[Owner], Answer]) -> Callable[[Owner], Answer]:
    """Decorate a function so that its answer is kept on the run or state that it was given."""

    @wraps(compute)
    def remembered(owner: Owner) -> Answer:
        if compute not in owner.memo:
            owner.memo[compute] = compute(owner)
        return cast(Answer, owner.memo[compute])

    return remembered
