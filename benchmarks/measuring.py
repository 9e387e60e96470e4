"""How often the verdict is right on simulated real machines, and how long it takes."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks import real_machine as real
from benchmarks.timing import report
from kinematics.errors import InputError
from kinematics.inference.detectability import outlooks
from kinematics.machines import all_machines, machine_named
from kinematics.measuring.diagnosis import diagnose
from kinematics.measuring.fit import fit
from kinematics.model.channels import Channel
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.settings import Number, Role

MACHINES = [machine for machine in all_machines() if machine.channels]
TRIALS = 40  # of each machine: so many sound, and so many faulty
SEED = int(os.environ.get("SEED", "2026"))
ROWS = 500_000
Random = np.random.Generator
# Runs the command, then prints its peak memory in MB.
WATCHED = """
import sys
from kinematics.commands import main
code = main(sys.argv[1:])
try:
    peak = [line for line in open("/proc/self/status") if line.startswith("VmHWM")][0]
    print(int(peak.split()[1]) / 1024, file=sys.stderr)
except OSError:
    print("nan", file=sys.stderr)
sys.exit(code)
"""


class Case(NamedTuple):
    machine: Machine
    channel: Channel
    sound: real.Settings  # as it was built
    off: real.Settings  # the true value of each adjustment that is off
    conditions: real.Conditions
    mark: float

    def read(
        self, random: Random, channels: Sequence[Channel] = (), before: bool = False
    ) -> list[Readings]:
        curves = real.curves(self.machine, self.sound | ({} if before else self.off))
        return [
            real.by_hand(channel, curves[channel], self.conditions, self.mark, random)
            for channel in channels or [self.channel]
        ]


class Outcome(NamedTuple):
    case: Case
    told: dict[str, Any]  # what `fit --free auto` prints
    seconds: float

    @property
    def named(self) -> bool:
        return set(self.case.off) <= set(self.told["suspects"])

    @property
    def misled(self) -> bool:
        return self.told["verdict"] == "adjust" and bool(
            set(self.told["suspects"]) - set(self.case.off)
        )

    @property
    def held(self) -> bool:
        """Whether the intervals shown for the faults hold their true values."""
        shown = {it["setting"]: it for it in self.told["candidates"]} | self.told["settings"]
        return all(shown[n]["low"] <= it <= shown[n]["high"] for n, it in self.case.off.items())


def ordinary(number: Number, random: Random) -> float:
    return float(random.uniform(0.02, 0.15) * np.ptp(number.usual))


def far(number: Number, random: Random) -> float:
    return float(random.choice([20, 90]) if "phase" in number.name else 0.3 * np.ptp(number.usual))


def cases(
    machine: Machine,
    conditions: real.Conditions,
    faults: int,
    random: Random,
    size: Callable[[Number, Random], float] = ordinary,
) -> Iterator[Case]:
    """Any channel, and any adjustments of which each moves its curve by ±0.05 at least."""
    while True:
        channel = machine.channels[int(random.integers(len(machine.channels)))]
        sound, off = real.built(machine, conditions.built_mm, random), real.Settings()
        before = real.curves(machine, sound)[channel]
        for index in random.permutation(len(_moving(machine))):
            number = _moving(machine)[index]
            value = sound.get(number.name, number.default) + random.choice([-1, 1]) * size(
                number, random
            )
            try:
                if len(off) < faults:
                    real.curves(machine, sound | off | {number.name: value})
                    after = real.curves(machine, sound | {number.name: value})[channel]
                    off |= {number.name: value} if np.ptp(after - before) >= 0.1 else {}
            except InputError:
                continue
        if len(off) == faults:
            yield Case(
                machine, channel, sound, off, conditions, random.normal(0, random.uniform(0.5, 1))
            )


@cache
def _moving(machine: Machine) -> list[Number]:
    standard = real.curves(machine, {})

    def moves(number: Number) -> bool:
        moved = real.curves(machine, {number.name: number.default + np.ptp(number.usual) / 100})
        return any((moved[channel] != standard[channel]).any() for channel in standard)

    return list(filter(moves, real.numbers(machine, Role.ADJUSTMENT)))


def judged(case: Case, readings: Sequence[Readings]) -> Outcome:
    start = time.perf_counter()
    told = diagnose(case.machine, case.machine.defaults, readings).summary()
    return Outcome(case, told, time.perf_counter() - start)


def alone(case: Case, random: Random) -> Outcome:
    return judged(case, case.read(random))


def referred(case: Case, random: Random) -> Outcome:
    (now,), (before,) = case.read(random), case.read(random, before=True)
    outcome = judged(case, [replace(now, reference=before)])
    # The finding is what has moved, so the built error is no part of the truth.
    standard = case.machine.defaults
    moved = {
        n: it - case.sound.get(n, 0) + (n in case.sound) * float(standard[n])
        for n, it in case.off.items()
    }
    return outcome._replace(case=case._replace(off=moved))


def trials(
    conditions: real.Conditions,
    count: int,
    judge: Callable[[Case, Random], Outcome] = alone,
    faults: Sequence[int] = (0, 1),
    size: Callable[[Number, Random], float] = ordinary,
    machines: Sequence[Machine] = MACHINES,
) -> list[Outcome]:
    found = []
    for machine in machines:
        for number in faults:
            random = np.random.default_rng([SEED, MACHINES.index(machine), number])
            drawn = cases(machine, conditions, number, random, size)
            found += [judge(next(drawn), random) for _ in range(count)]
    return found


def rates(outcomes: Sequence[Outcome]) -> dict[str, float]:
    sound, faulty = ([it for it in outcomes if bool(it.case.off) == off] for off in (False, True))
    shares = {
        "told to turn": [it.told["verdict"] == "adjust" for it in sound],
        "cleared": [it.told["verdict"] == "nothing_off" for it in sound],
        "named": [it.named for it in faulty],
        "named alone": [it.named and it.told["verdict"] == "adjust" for it in faulty],
        "wrong screw": [it.misled for it in faulty],
        "interval holds": [it.held for it in faulty],
    }
    return {name: 100 * float(np.mean(each)) for name, each in shares.items() if each}


def _report(what: str, outcomes: Sequence[Outcome], by_machine: bool = False) -> None:
    report(what, ", ".join(f"{name} {rate:.1f} %" for name, rate in rates(outcomes).items()))
    for machine in MACHINES if by_machine else ():
        _report(f"– {machine.name}", [it for it in outcomes if it.case.machine is machine])


def _verdicts() -> None:
    columns = {"Together": real.TOGETHER, "Harsh": real.HARSH, "Unmodelled": real.UNMODELLED}
    slowest = 0.0
    for title, conditions in columns.items():
        outcomes = trials(conditions, TRIALS)
        slowest = max(slowest, *(each.seconds for each in outcomes))
        _report(title, outcomes, by_machine=True)
        _report(f"{title}, with a reference", trials(conditions, TRIALS // 2, referred))
    report(
        "Slowest of these diagnoses from 36 readings", f"{slowest:.2f} s", "under 2 s", slowest < 2
    )
    _report("Far off", trials(real.TOGETHER, TRIALS // 2, faults=[1], size=far))
    _report("Two faults", trials(real.TOGETHER, TRIALS // 2, faults=[2]))


def _channels() -> None:
    """The best channel is the one that the page advises for the fault, had it been known."""
    several = [machine for machine in MACHINES if len(machine.channels) > 1]
    for title, conditions in {"Together": real.TOGETHER, "Harsh": real.HARSH}.items():
        best: list[Outcome] = []

        def together(case: Case, random: Random, best: list[Outcome] = best) -> Outcome:
            readings, each = case.read(random, case.machine.channels), outlooks(case.machine, {})
            name = next(iter(case.off), "")
            least = {it: own.shows.get(name, np.inf) for it, own in each.items()}
            channel = min(least, key=least.__getitem__) if name else case.channel
            best.append(judged(case, [it for it in readings if it.channel == channel.name]))
            return judged(case, readings)

        _report(
            f"{title}, every channel", trials(conditions, TRIALS // 4, together, machines=several)
        )
        _report(f"{title}, the best channel alone", best)


def _promises() -> None:
    """What the page says beside the verdict."""
    random, named, held, within = np.random.default_rng([SEED, 9]), [], [], []
    for machine in MACHINES:
        for _, case in zip(
            range(TRIALS // 2), cases(machine, real.TOGETHER, 0, random), strict=False
        ):
            (readings,), shows = case.read(random), outlooks(machine, {})[case.channel].shows
            name = str(random.choice(list(shows)))
            truth = case.sound.get(name, float(machine.defaults[name]))
            chosen = fit(machine, machine.defaults, readings, [name])
            held.append(chosen.estimates[name].low <= truth <= chosen.estimates[name].high)
            within.append(diagnose(machine, machine.defaults, readings).fit.as_set[0].within)
            way = 1 if name == "fabric_give_mm_n" else random.choice([-1, 1])
            off = {name: float(machine.defaults[name]) + way * shows[name]}
            try:
                named.append(alone(case._replace(off=off), random).named)
            except InputError:
                continue
    report("An error of the least size promised is named", f"{np.mean(named):.0%}")
    report("The interval of a chosen setting holds the truth", f"{np.mean(held):.0%}")
    report("A sound machine lies within the band", f"{np.mean(within):.0%}")


def _logs() -> None:
    random, same = np.random.default_rng([SEED, 8]), []
    for machine in MACHINES:
        for _, case in zip(range(4), cases(machine, real.TOGETHER, 0, random), strict=False):
            curve = real.curves(machine, case.sound)[case.channel]
            sizes = [(300, 1.2), (1000, 3), (3000, 10), (10_000, 5), (30_000, 40), (100_000, 60)]
            logs = [real.logged(case.channel, curve, *size, random) for size in sizes]
            same.append([judged(case, [log]).told["verdict"] == "nothing_off" for log in logs])
    report(
        f"Six logs, of 300 to 100,000 rows, of each of {len(same)} sound machines",
        f"{np.mean(same):.0%} cleared; all six on {np.all(same, axis=1).sum()} machines",
    )


def _many_rows(file: Path) -> None:
    for name, channel, setting, value in [
        ("sinkers", "sinker", "phase_2_deg", 12),
        ("feed", "foot", "top_lift_phase_deg", 12),
    ]:
        machine = machine_named(name)
        curve = real.curves(machine, {setting: value})[machine.channel(channel)]
        log = real.logged(machine.channel(channel), curve, ROWS, 190, np.random.default_rng(SEED))
        rows = np.column_stack([log.angle_deg / 360, log.value])
        np.savetxt(file, rows, "%.5f", ",", header=f"time_s,{channel}_mm", comments="")
        arguments = ["fit", name, str(file), "--channel", channel, "--free", "auto", "--rpm", "60"]
        start = time.perf_counter()
        ran = subprocess.run(
            [sys.executable, "-c", WATCHED, *arguments], capture_output=True, text=True
        )
        seconds, memory = time.perf_counter() - start, float(ran.stderr)
        report(
            f"`fit --free auto` on {ROWS:,} rows, {name}, with start-up",
            f"{seconds:.1f} s, {memory:.0f} MB; names {json.loads(ran.stdout)['suspects']}",
            "under 10 s and 500 MB",
            seconds < 10 and not memory > 500,
        )


def measure() -> None:
    _verdicts()
    _channels()
    _promises()
    _logs()
    with tempfile.TemporaryDirectory() as folder:
        _many_rows(Path(folder) / "log.csv")
