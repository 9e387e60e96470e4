"""Timing and reporting, the same for every benchmark."""

import statistics
import time
from collections.abc import Callable


def side_by_side(*works: Callable[[], object], rounds: int = 15) -> list[float]:
    """Give the median seconds of each work after a warm-up. They take turns, to share any noise."""
    times: list[list[float]] = [[] for _ in works]
    for _ in range(rounds + 1):
        for work, taken in zip(works, times, strict=True):
            start = time.perf_counter()
            work()
            taken.append(time.perf_counter() - start)
    return [statistics.median(taken[1:]) for taken in times]


def report(what: str, measured: str, target: str = "", met: bool | None = None) -> None:
    """Print one row of a Markdown table."""
    verdict = {None: "", True: "met", False: "MISSED"}[met]
    print(f"| {what} | {measured} | {target} | {verdict} |", flush=True)
