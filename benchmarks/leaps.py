"""Random settings give a continuous, finite result or a plain refusal, and nothing else.

Leaps are looked for in the channels' positions alone, and with a search of this file's own, so that
the solver's guards play no part.
"""

import json
import math
import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from benchmarks.timing import report
from kinematics.arrays import TURN, Array, pick
from kinematics.errors import InputError
from kinematics.machines import NAMES, machine_named
from kinematics.model.batch import Batch
from kinematics.model.channels import Channel
from kinematics.model.machine import Machine
from kinematics.model.result import Result
from kinematics.model.run import Run, quiet
from kinematics.model.settings import Choice, Number, Role, Value

SETTINGS = 100_000  # over all machines
BATCH = 500
ALONE = 5  # of each batch are solved singly too, since plain numbers raise where arrays do not
# This share of the changes goes so many times as far as the slider does.
FAR_SHARE = 0.2
FAR_FACTOR = 4

ANGLES = np.linspace(0, TURN, 361)[None]
WATCHED = 3  # cells of each curve
# Each zoom cuts a cell into so many parts, which leaves 1e-12 of a turn in the end.
ZOOMS = 8
PARTS = 16
LEAP = 1e-3  # in mm or radians, within the last part
NOT_A_NUMBER = re.compile(r"\b(nan|inf)\b", re.IGNORECASE)

# The two good outcomes.
RESULT = "result"
REFUSAL = "refusal"


def drawn(machine: Machine, random: np.random.Generator, count: int) -> dict[str, Array]:
    """Draw random settings for `count` variants, as one flat array for each setting.

    A variant has from 2 to all of its numbers changed: within the slider, or far beyond it.
    """
    settings = [setting for setting in machine.settings.values() if setting.role is not Role.LIMIT]
    changed_share = np.exp(random.uniform(np.log(2 / len(settings)), 0, count))
    columns = {}
    for setting in settings:
        if isinstance(setting, Choice):
            columns[setting.name] = np.full(count, random.choice(list(setting.options)))
        elif isinstance(setting, Number):
            factor = np.where(random.random(count) < FAR_SHARE, FAR_FACTOR, 1)
            change = (random.uniform(*setting.usual, count) - setting.default) * factor
            is_changed = random.random(count) < changed_share
            values = setting.default + np.where(is_changed, change, 0)
            if setting.whole:
                values = values.round()
            columns[setting.name] = values.clip(*setting.limits)
    return columns


def leaps(run: Run, channel: Channel) -> Array:
    """Mark the variants in which a channel leaps, by zooming in on its most uneven cells."""

    def position(angle: Array) -> Array:
        value = run.at(angle % TURN).channel(channel).value
        value = value + np.zeros((run.variants, 1)) + 0 * angle
        return np.asarray(np.exp(1j * value) if channel.angular else value)

    change = np.diff(position(ANGLES))
    unevenness = np.abs(2 * change - np.roll(change, 1, axis=1) - np.roll(change, -1, axis=1))
    start = pick(ANGLES, unevenness.argsort(axis=1)[:, -WATCHED:])
    width = ANGLES[0, 1]
    for _ in range(ZOOMS):
        width /= PARTS
        angles = start[..., None] + width * np.arange(PARTS + 1)
        change = np.diff(position(angles.reshape(run.variants, -1)).reshape(angles.shape))
        unevenness = np.abs(change - np.median(change.real, axis=-1, keepdims=True))
        start = start + width * unevenness.argmax(axis=-1)
        if not (np.abs(change) > LEAP).any() or not (unevenness > LEAP / 2).any():
            return np.zeros(run.variants, dtype=bool)
    return np.asarray((np.abs(change) > LEAP).any(axis=(1, 2)))


def outcomes(machine: Machine, columns: dict[str, Array]) -> Iterator[tuple[int, str]]:
    """Solve settings as one batch, and yield each variant with what becomes of it."""
    batch = Batch(machine, columns)
    for variants, run in batch.runs():
        outcome = np.full(run.variants, RESULT, dtype=object)
        with quiet():
            for channel in machine.channels:
                outcome[leaps(run, channel)] = "leap"
            for source in dict.fromkeys(machine.sources.values()):
                for values in source.fill(run.turn(360)):
                    is_finite = np.isfinite(values + np.zeros((run.variants, 1))).all(axis=1)
                    outcome[~is_finite] = "NaN"
            for name in machine.figures:
                run.number(name)  # must not raise
        yield from zip(variants.tolist(), outcome, strict=True)
    for variant, reason in batch.faults.items():
        yield variant, _outcome_of_refusal(reason)


def alone(machine: Machine, settings: dict[str, Value]) -> str:
    """Solve one variant by itself, and say what becomes of it."""
    try:
        summary = Result(machine, settings).summary()
    except InputError as refusal:
        return _outcome_of_refusal(str(refusal))
    json.dumps(summary, allow_nan=False)  # raises if a figure is not finite
    return RESULT


def _outcome_of_refusal(reason: str) -> str:
    """Count a refusal as bad if it shows the user a number that is not finite."""
    return "NaN" if NOT_A_NUMBER.search(reason) else REFUSAL


def _confirm_alone(machine: Machine, settings: dict[str, Value], batch_outcome: str) -> str:
    """Give a variant's outcome in its batch, unless it has another by itself."""
    try:
        single_outcome = alone(machine, settings)
    except Exception:
        return "exception"
    if single_outcome != batch_outcome:
        return f"{batch_outcome} in a batch, but {single_outcome} alone"
    return batch_outcome


def throw(machine: Machine, count: int, seed: int) -> tuple[Counter[str], list[str]]:
    """Try `count` random variants. Count each outcome, and list the settings of the bad ones."""
    random = np.random.default_rng(seed)
    counts = Counter[str]()
    failures = []
    for start in range(0, count, BATCH):
        size = min(BATCH, count - start)
        columns = drawn(machine, random, size)
        try:
            batch_outcomes = dict(outcomes(machine, columns))
        except Exception as error:
            counts["exception"] += size
            failures.append(f"{machine.name}, the batch from {start}: {error!r}")
            continue
        for variant, outcome in batch_outcomes.items():
            values = {name: column[variant].item() for name, column in columns.items()}
            settings = machine.changes(values)
            if variant < ALONE:
                outcome = _confirm_alone(machine, settings, outcome)
            counts[outcome] += 1
            if outcome not in (RESULT, REFUSAL):
                failures.append(f"{machine.name}, {outcome}: {settings}")
    return counts, failures


def measure() -> None:
    """Report the outcomes for each machine, with its first few failures."""
    count = math.ceil(SETTINGS / len(NAMES))
    for name in NAMES:
        counts, failures = throw(machine_named(name), count, seed=18)
        tally = ", ".join(f"{outcome} {number:,}" for outcome, number in counts.most_common())
        title = f"{count:,} random settings of the {name}"
        report(title, tally, "no leap, NaN or error", not failures)
        for failure in failures[:5]:
            print(failure)
