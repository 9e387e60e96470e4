"""Shares a command's variants with a second process, as a command has the computer to itself."""

import math
import os
from collections.abc import Mapping

import numpy as np

from kinematics.arrays import Array
from kinematics.model.machine import Machine
from kinematics.model.settings import Value
from kinematics.tuning.progress import Progress
from kinematics.tuning.sampling import (
    BLOCK_VARIANTS,
    BatchEvaluation,
    count_variants,
    evaluate_variants,
)
from kinematics.tuning.worker import REPORT_INTERVAL_S, Task

# With fewer, a second process would save less time than it takes to start.
MIN_SHARED_VARIANTS = 3 * BLOCK_VARIANTS


def evaluate_in_halves(
    machine: Machine, settings: Mapping[str, Value], varied: Mapping[str, Array], progress: Progress
) -> BatchEvaluation:
    """Evaluate the first half of the variants here, and the second half in a worker process.

    This equals `evaluate_variants` to the last digit, because the cut falls between two blocks.
    """
    count = count_variants(varied)
    cores = os.cpu_count() or 1
    if count < MIN_SHARED_VARIANTS or cores < 2:
        return evaluate_variants(machine, settings, varied, progress)

    cut = BLOCK_VARIANTS * math.ceil(count / 2 / BLOCK_VARIANTS)
    first_half = {name: values[:cut] for name, values in varied.items()}
    second_half = {name: values[cut:] for name, values in varied.items()}
    worker = Task(
        evaluate_variants,
        machine,
        dict(settings),
        second_half,
        limit_s=progress.limit_s,
        gives_way=False,
    )

    def report_both(first_share: float) -> None:
        progress((first_share * cut + worker.share * (count - cut)) / count)

    try:
        first = evaluate_variants(machine, settings, first_half, Progress(report=report_both))
        while not worker.wait(REPORT_INTERVAL_S):
            report_both(1)
    finally:
        worker.stop()
        worker.wait(1)

    second = worker.answer
    if second is None:  # the worker failed, so its half is done here, under the same time limit
        time_check = Progress(report=lambda share: progress(cut / count))
        second = evaluate_variants(machine, settings, second_half, time_check)
    return _join(first, second)


def _join(first: BatchEvaluation, second: BatchEvaluation) -> BatchEvaluation:
    """Put the second evaluation's variants after those of the first."""
    offset = len(first.worst)
    figures = {name: np.append(first.figures[name], second.figures[name]) for name in first.figures}
    ranks = {name: np.append(first.ranks[name], second.ranks[name]) for name in first.ranks}
    worst = np.append(first.worst, second.worst)
    later_faults = {offset + variant: reason for variant, reason in second.faults.items()}
    return BatchEvaluation(figures, ranks, worst, first.faults | later_faults)
