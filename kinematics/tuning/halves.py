"""Shares a command's variants with a second process, as a command has the computer to itself."""

import math
import os
from collections.abc import Mapping

import numpy as np

from kinematics.arrays import Array
from kinematics.model.machine import Machine
from kinematics.model.settings import Value
from kinematics.tuning.pace import Progress
from kinematics.tuning.sampling import BLOCK, BatchEvaluation, judge
from kinematics.tuning.worker import REPORT_S, Task


def judge_in_halves(
    machine: Machine, settings: Mapping[str, Value], lists: Mapping[str, Array], pace: Progress
) -> BatchEvaluation:
    """The same as `judge` to the last digit, because the cut falls between two blocks."""
    count = len(next(iter(lists.values())))
    if count < 3 * BLOCK or (os.cpu_count() or 1) < 2:
        return judge(machine, settings, lists, pace)
    cut = BLOCK * math.ceil(count / 2 / BLOCK)
    near = {name: values[:cut] for name, values in lists.items()}
    far = {name: values[cut:] for name, values in lists.items()}
    other = Task(judge, machine, dict(settings), far, limit_s=pace.limit_s, gives_way=False)

    def report(own_share: float) -> None:
        pace((own_share * cut + other.share * (count - cut)) / count)

    try:
        first = judge(machine, settings, near, Progress(report=report))
        while not other.wait(REPORT_S):
            report(1)
    finally:
        other.stop()
        other.wait(1)
    second = other.answer or judge(
        machine, settings, far, Progress(report=lambda _: pace(cut / count))
    )
    return BatchEvaluation(
        {name: np.append(each, second.figures[name]) for name, each in first.figures.items()},
        {name: np.append(each, second.ranks[name]) for name, each in first.ranks.items()},
        np.append(first.worst, second.worst),
        first.faults | {cut + variant: why for variant, why in second.faults.items()},
    )
