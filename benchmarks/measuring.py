"""How often the verdict is right on simulated real machines, and how long it takes."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from benchmarks import real_machine as real
from benchmarks.timing import report
from kinematics.errors import InputError
from kinematics.inference.detectability import detectability_by_channel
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
MIN_FAULT_EFFECT = 0.1  # a fault must change the curve by ±0.05, the usual tolerance, to count
LOG_SIZES = [(300, 1.2), (1000, 3), (3000, 10), (10_000, 5), (30_000, 40), (100_000, 60)]
MANY_ROWS = 500_000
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

FaultSize = Callable[[Number, Generator], float]


class Case(NamedTuple):
    """One simulated machine, and the channel that is gauged on it."""

    machine: Machine
    channel: Channel
    sound: real.Settings  # as it was built
    off: real.Settings  # the true value of each adjustment that is off
    conditions: real.Conditions
    mark: float  # how many degrees the handwheel's zero is off

    def read(
        self, random: Generator, channels: Sequence[Channel] = (), before: bool = False
    ) -> list[Readings]:
        """Read these channels by hand, or else its own. `before` is while nothing was off."""
        curves = real.curves(self.machine, self.sound if before else self.sound | self.off)
        return [
            real.by_hand(channel, curves[channel], self.conditions, self.mark, random)
            for channel in channels or [self.channel]
        ]


class Outcome(NamedTuple):
    """The diagnosis of one case."""

    case: Case
    summary: dict[str, Any]  # what `fit --free auto` prints
    seconds: float

    @property
    def cleared(self) -> bool:
        """Whether the verdict is that nothing is off."""
        return bool(self.summary["verdict"] == "nothing_off")

    @property
    def told_to_turn(self) -> bool:
        """Whether the verdict is to turn a screw."""
        return bool(self.summary["verdict"] == "adjust")

    @property
    def named(self) -> bool:
        """Whether every true fault is among the suspects."""
        return set(self.case.off) <= set(self.summary["suspects"])

    @property
    def misled(self) -> bool:
        """Whether the fitter is told to turn a screw that is right."""
        return self.told_to_turn and not set(self.summary["suspects"]) <= set(self.case.off)

    @property
    def held(self) -> bool:
        """Whether the intervals shown for the faults hold their true values."""
        intervals = {candidate["setting"]: candidate for candidate in self.summary["candidates"]}
        intervals |= self.summary["settings"]
        return all(
            intervals[name]["low"] <= truth <= intervals[name]["high"]
            for name, truth in self.case.off.items()
        )


def ordinary_size(setting: Number, random: Generator) -> float:
    """Draw the size of an everyday fault: 2 to 15 % of the usual range."""
    return float(random.uniform(0.02, 0.15) * np.ptp(setting.usual))


def far_size(setting: Number, random: Generator) -> float:
    """Draw the size of a gross fault: a phase that has slipped, or 30 % of the usual range."""
    if "phase" in setting.name:
        return float(random.choice([20, 90]))
    return float(0.3 * np.ptp(setting.usual))


def cases(
    machine: Machine,
    conditions: real.Conditions,
    faults: int,
    random: Generator,
    size: FaultSize = ordinary_size,
) -> Iterator[Case]:
    """Draw cases without end: any channel, with so many faults that each show in its curve."""
    while True:
        channel = machine.channels[int(random.integers(len(machine.channels)))]
        sound = real.built(machine, conditions.built_mm, random)
        off = _draw_faults(machine, channel, sound, faults, random, size)
        if len(off) == faults:
            mark = random.normal(0, random.uniform(0.5, 1))
            yield Case(machine, channel, sound, off, conditions, mark)


def _draw_faults(
    machine: Machine,
    channel: Channel,
    sound: real.Settings,
    count: int,
    random: Generator,
    size: FaultSize,
) -> real.Settings:
    """Up to `count` wrong values, with which the machine still turns."""
    sound_curve = real.curves(machine, sound)[channel]
    adjustments = _moving_adjustments(machine)
    off: real.Settings = {}
    for index in random.permutation(len(adjustments)):
        setting = adjustments[index]
        move = random.choice([-1, 1]) * size(setting, random)
        fault = {setting.name: sound.get(setting.name, setting.default) + move}
        if len(off) == count:
            continue  # and not `break`: the published rates depend on the numbers that are drawn
        try:
            real.curves(machine, sound | off | fault)
            faulty_curve = real.curves(machine, sound | fault)[channel]
        except InputError:
            continue
        if np.ptp(faulty_curve - sound_curve) >= MIN_FAULT_EFFECT:
            off |= fault
    return off


@cache
def _moving_adjustments(machine: Machine) -> list[Number]:
    """The adjustments that change any channel."""
    standard = real.curves(machine, {})

    def moves_a_part(setting: Number) -> bool:
        moved = real.curves(machine, {setting.name: setting.default + np.ptp(setting.usual) / 100})
        return any((moved[channel] != standard[channel]).any() for channel in standard)

    return list(filter(moves_a_part, real.numbers(machine, Role.ADJUSTMENT)))


def diagnose_case(case: Case, readings: Sequence[Readings]) -> Outcome:
    """Diagnose these readings of a case, and time it."""
    start = time.perf_counter()
    summary = diagnose(case.machine, case.machine.defaults, readings).summary()
    return Outcome(case, summary, time.perf_counter() - start)


def judge_alone(case: Case, random: Generator) -> Outcome:
    """Read the case's one channel, and diagnose that."""
    return diagnose_case(case, case.read(random))


def judge_with_reference(case: Case, random: Generator) -> Outcome:
    """Diagnose the case against readings from before anything was off."""
    (now,) = case.read(random)
    (before,) = case.read(random, before=True)
    outcome = diagnose_case(case, [replace(now, reference=before)])
    # The finding is what has moved, so the built error is no part of the truth.
    truth = dict(case.off)
    for name in truth.keys() & case.sound.keys():
        truth[name] = case.off[name] - case.sound[name] + float(case.machine.defaults[name])
    return outcome._replace(case=case._replace(off=truth))


def trials(
    conditions: real.Conditions,
    count: int,
    judge: Callable[[Case, Generator], Outcome] = judge_alone,
    faults: Sequence[int] = (0, 1),
    size: FaultSize = ordinary_size,
    machines: Sequence[Machine] = MACHINES,
) -> list[Outcome]:
    """Judge `count` cases of each machine, for each number of `faults`."""
    outcomes = []
    for machine in machines:
        for fault_count in faults:
            random = np.random.default_rng([SEED, MACHINES.index(machine), fault_count])
            drawn = cases(machine, conditions, fault_count, random, size)
            outcomes += [judge(next(drawn), random) for _ in range(count)]
    return outcomes


def rates(outcomes: Sequence[Outcome]) -> dict[str, float]:
    """Give percentages: the first two of the sound machines, and the rest of the faulty ones."""
    sound = [outcome for outcome in outcomes if not outcome.case.off]
    faulty = [outcome for outcome in outcomes if outcome.case.off]
    answers = {
        "told to turn": [outcome.told_to_turn for outcome in sound],
        "cleared": [outcome.cleared for outcome in sound],
        "named": [outcome.named for outcome in faulty],
        "named alone": [outcome.named and outcome.told_to_turn for outcome in faulty],
        "wrong screw": [outcome.misled for outcome in faulty],
        "interval holds": [outcome.held for outcome in faulty],
    }
    return {name: 100 * float(np.mean(answers[name])) for name in answers if answers[name]}


def _report_rates(title: str, outcomes: Sequence[Outcome]) -> None:
    report(title, ", ".join(f"{name} {rate:.1f} %" for name, rate in rates(outcomes).items()))


def _measure_verdicts() -> None:
    columns = {"Together": real.TOGETHER, "Harsh": real.HARSH, "Unmodelled": real.UNMODELLED}
    slowest = 0.0
    for title, conditions in columns.items():
        outcomes = trials(conditions, TRIALS)
        slowest = max(slowest, *(outcome.seconds for outcome in outcomes))
        _report_rates(title, outcomes)
        for machine in MACHINES:
            of_machine = [outcome for outcome in outcomes if outcome.case.machine is machine]
            _report_rates(f"– {machine.name}", of_machine)
        with_reference = trials(conditions, TRIALS // 2, judge_with_reference)
        _report_rates(f"{title}, with a reference", with_reference)
    report(
        "Slowest of these diagnoses from 36 readings", f"{slowest:.2f} s", "under 2 s", slowest < 2
    )
    _report_rates("Far off", trials(real.TOGETHER, TRIALS // 2, faults=[1], size=far_size))
    _report_rates("Two faults", trials(real.TOGETHER, TRIALS // 2, faults=[2]))


def _measure_channels() -> None:
    """All channels together, against the best one alone."""
    machines = [machine for machine in MACHINES if len(machine.channels) > 1]
    for title, conditions in {"Together": real.TOGETHER, "Harsh": real.HARSH}.items():
        of_best: list[Outcome] = []
        judge = partial(_judge_every_channel, of_best=of_best)
        of_all = trials(conditions, TRIALS // 4, judge, machines=machines)
        _report_rates(f"{title}, every channel", of_all)
        _report_rates(f"{title}, the best channel alone", of_best)


def _judge_every_channel(case: Case, random: Generator, of_best: list[Outcome]) -> Outcome:
    """Also adds to `of_best` the outcome of the same readings of the best channel alone."""
    readings = case.read(random, case.machine.channels)
    best = readings[case.machine.channels.index(_best_channel(case))]
    of_best.append(diagnose_case(case, [best]))
    return diagnose_case(case, readings)


def _best_channel(case: Case) -> Channel:
    """The channel that the page would advise for the fault, had that been known."""
    if not case.off:
        return case.channel
    name = next(iter(case.off))
    plans = detectability_by_channel(case.machine, {})
    return min(plans, key=lambda channel: plans[channel].smallest_detectable.get(name, np.inf))


def _sound_cases(count: int, random: Generator) -> Iterator[Case]:
    """So many sound cases of each machine."""
    for machine in MACHINES:
        drawn = cases(machine, real.TOGETHER, 0, random)
        for _ in range(count):
            yield next(drawn)


def _measure_promises() -> None:
    """What the page says beside the verdict."""
    random = np.random.default_rng([SEED, 9])
    named, held, within = [], [], []
    for case in _sound_cases(TRIALS // 2, random):
        machine = case.machine
        (readings,) = case.read(random)
        smallest = detectability_by_channel(machine, {})[case.channel].smallest_detectable
        name = str(random.choice(list(smallest)))
        wanted = float(machine.defaults[name])

        estimate = fit(machine, machine.defaults, readings, [name]).estimates[name]
        held.append(estimate.low <= case.sound.get(name, wanted) <= estimate.high)
        within.append(diagnose(machine, machine.defaults, readings).fit.as_set[0].within)

        sign = 1 if name == "fabric_give_mm_n" else random.choice([-1, 1])  # it cannot be negative
        faulty = case._replace(off={name: wanted + sign * smallest[name]})
        try:
            named.append(judge_alone(faulty, random).named)
        except InputError:
            continue
    report("An error of the least size promised is named", f"{np.mean(named):.0%}")
    report("The interval of a chosen setting holds the truth", f"{np.mean(held):.0%}")
    report("A sound machine lies within the band", f"{np.mean(within):.0%}")


def _measure_logs() -> None:
    """Whether a sound machine is cleared by a log of any number of rows and turns."""
    random = np.random.default_rng([SEED, 8])
    cleared = []
    for case in _sound_cases(4, random):
        curve = real.curves(case.machine, case.sound)[case.channel]
        logs = [real.logged(case.channel, curve, rows, turns, random) for rows, turns in LOG_SIZES]
        cleared.append([diagnose_case(case, [log]).cleared for log in logs])
    report(
        f"Six logs, of 300 to 100,000 rows, of each of {len(cleared)} sound machines",
        f"{np.mean(cleared):.0%} cleared; all six on {np.all(cleared, axis=1).sum()} machines",
    )


def _measure_many_rows(file: Path, machine_name: str, channel_name: str, phase: str) -> None:
    """The time and memory of the command, on a long log of a machine with `phase` at 12°."""
    machine = machine_named(machine_name)
    channel = machine.channel(channel_name)
    curve = real.curves(machine, {phase: 12})[channel]
    log = real.logged(channel, curve, MANY_ROWS, turns=190, random=np.random.default_rng(SEED))
    rows = np.column_stack([log.angle_deg / 360, log.value])  # at 60 rpm a turn takes a second
    np.savetxt(file, rows, "%.5f", ",", header=f"time_s,{channel_name}_mm", comments="")

    options = ["--channel", channel_name, "--free", "auto", "--rpm", "60"]
    command = [sys.executable, "-c", WATCHED, "fit", machine_name, str(file), *options]
    start = time.perf_counter()
    process = subprocess.run(command, capture_output=True, text=True)
    seconds = time.perf_counter() - start
    memory = float(process.stderr)
    report(
        f"`fit --free auto` on {MANY_ROWS:,} rows, {machine_name}, with start-up",
        f"{seconds:.1f} s, {memory:.0f} MB; names {json.loads(process.stdout)['suspects']}",
        "under 10 s and 500 MB",
        seconds < 10 and not memory > 500,  # the memory is NaN where the system does not tell it
    )


def measure() -> None:
    """Print all the rates and times."""
    _measure_verdicts()
    _measure_channels()
    _measure_promises()
    _measure_logs()
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "log.csv"
        _measure_many_rows(file, "sinkers", "sinker", "phase_2_deg")
        _measure_many_rows(file, "feed", "foot", "top_lift_phase_deg")
