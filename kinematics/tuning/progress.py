"""How long work reports its progress and keeps to its time limit."""

import math
import time
from collections.abc import Callable

from kinematics.errors import InputError


class OutOfTimeError(InputError):
    """The work passed its time limit."""


class Progress:
    """The share of some work that is done, from 0 to 1, and the work's time limit.

    The work calls it between chunks, with the share. The call passes that on to `report`, and
    raises `OutOfTimeError` if the time is up.

    >>> progress = Progress(report=print)
    >>> progress(0.25)
    0.25
    >>> progress(0)  # it never goes back, so this only checks the time
    0.25
    """

    def __init__(
        self, limit_s: float = math.inf, report: Callable[[float], None] = lambda share: None
    ) -> None:
        self.limit_s = limit_s
        self.share = 0.0
        self._report = report
        self._started = time.monotonic()

    def __call__(self, share: float) -> None:
        """Report the share that is done, and check the time."""
        self.share = max(self.share, min(share, 1.0))
        self._report(self.share)
        if self.share < 1 and time.monotonic() - self._started >= self.limit_s:
            raise self.out_of_time()

    def out_of_time(self) -> OutOfTimeError:
        """Make the error that says how far the work came."""
        return OutOfTimeError(
            f"The calculation reached its time limit of {self.limit_s:g} s when {self.share:.0%} "
            "was done. Ask for fewer points or fewer machines."
        )
