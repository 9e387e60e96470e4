"""Random settings give a continuous, finite result or a plain refusal, and nothing else.

Leaps are looked for in the channels' positions alone, so that the solver's own guards play no part.
"""

import json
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

SETTINGS = 100_000
BATCH = 500
ALONE = 5  # of each batch are solved singly too, since plain numbers raise where arrays do not
ANGLES = np.linspace(0, TURN, 361)[None]
WATCHED = 3  # cells of each curve
LEAP = 1e-3  # in mm or radians, within 1e-12 of a turn
NOT_A_NUMBER = re.compile(r"\b(nan|inf)\b", re.IGNORECASE)


def drawn(machine: Machine, random: np.random.Generator, count: int) -> dict[str, Array]:
    """A variant has from 2 to all of its numbers changed: within the slider, or far beyond it."""
    settings = [each for each in machine.settings.values() if each.role is not Role.LIMIT]
    share = np.exp(random.uniform(np.log(2 / len(settings)), 0, count))
    lists = {}
    for setting in settings:
        if isinstance(setting, Choice):
            lists[setting.name] = np.full(count, random.choice(list(setting.options)))
        elif isinstance(setting, Number):
            widened = np.where(random.random(count) < 0.2, 4, 1)
            change = (random.uniform(*setting.usual, count) - setting.default) * widened
            values = setting.default + change * (random.random(count) < share)
            lists[setting.name] = (values.round() if setting.whole else values).clip(
                *setting.limits
            )
    return lists


def leaps(run: Run, channel: Channel) -> Array:
    """Which variants leap: the cells that stand out most are halved again and again."""

    def position(angle: Array) -> Array:
        value = (
            run.at(angle % TURN).channel(channel).value + np.zeros((run.variants, 1)) + 0 * angle
        )
        return np.asarray(np.exp(1j * value) if channel.angular else value)

    value = position(ANGLES)
    step = np.diff(value)
    odd = np.abs(2 * step - np.roll(step, 1, axis=1) - np.roll(step, -1, axis=1))
    cells = odd.argsort(axis=1)[:, -WATCHED:]
    start, width = pick(ANGLES, cells), ANGLES[0, 1]
    for _ in range(8):
        width /= 16
        angles = start[..., None] + width * np.arange(17)
        step = np.diff(position(angles.reshape(run.variants, -1)).reshape(angles.shape))
        odd = np.abs(step - np.median(step.real, axis=-1, keepdims=True))
        start = start + width * odd.argmax(axis=-1)
        if not (np.abs(step) > LEAP).any() or not (odd > LEAP / 2).any():
            return np.zeros(run.variants, dtype=bool)
    return np.asarray((np.abs(step) > LEAP).any(axis=(1, 2)))


def outcomes(machine: Machine, lists: dict[str, Array]) -> Iterator[tuple[int, str]]:
    """What becomes of each variant."""
    batch = Batch(machine, lists)
    for variants, run in batch.runs():
        outcome = np.full(run.variants, "result", dtype=object)
        with quiet():
            for channel in machine.channels:
                outcome[leaps(run, channel)] = "leap"
            for source in dict.fromkeys(machine.sources.values()):
                for values in source.fill(run.turn(360)):
                    outcome[~np.isfinite(values + np.zeros((run.variants, 1))).all(axis=1)] = "NaN"
            for name in machine.figures:
                run.number(name)
        yield from zip(variants.tolist(), outcome, strict=True)
    for variant, reason in batch.faults.items():
        yield variant, _judged(reason)


def alone(machine: Machine, settings: dict[str, Value]) -> str:
    try:
        summary = Result(machine, settings).summary()
    except InputError as refusal:
        return _judged(str(refusal))
    json.dumps(summary, allow_nan=False)
    return "result"


def _judged(reason: str) -> str:
    return "NaN" if NOT_A_NUMBER.search(reason) else "refusal"


def throw(machine: Machine, count: int, seed: int) -> tuple[Counter[str], list[str]]:
    """How many variants had each outcome, and the settings of those that had a bad one."""
    random, counts, bad = np.random.default_rng(seed), Counter[str](), []
    for start in range(0, count, BATCH):
        size = min(BATCH, count - start)
        lists = drawn(machine, random, size)
        try:
            found = dict(outcomes(machine, lists))
        except Exception as error:
            counts["exception"] += size
            bad.append(f"{machine.name}, the batch from {start}: {error!r}")
            continue
        for variant, outcome in found.items():
            settings = machine.changes({name: each[variant].item() for name, each in lists.items()})
            try:
                if variant < ALONE and (single := alone(machine, settings)) != outcome:
                    outcome = f"{outcome} in a batch, but {single} alone"
            except Exception:
                outcome = "exception"
            counts[outcome] += 1
            if outcome not in ("result", "refusal"):
                bad.append(f"{machine.name}, {outcome}: {settings}")
    return counts, bad


def measure() -> None:
    count = -(-SETTINGS // len(NAMES))
    for name in NAMES:
        counts, bad = throw(machine_named(name), count, seed=18)
        found = ", ".join(f"{outcome} {number:,}" for outcome, number in counts.most_common())
        report(f"{count:,} random settings of the {name}", found, "no leap, NaN or error", not bad)
        print(*bad[:5], sep="\n", end="\n" * bool(bad))
