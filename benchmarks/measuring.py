"""How often the diagnosis is right, and how long it takes on few readings and on many."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.timing import report, side_by_side
from kinematics.arrays import Array
from kinematics.machines import all_machines, machine_named
from kinematics.measuring.comparison import positions
from kinematics.measuring.diagnosis import diagnose, fittable
from kinematics.measuring.search import Scan
from kinematics.measuring.trials import Model
from kinematics.model.batch import Batch
from kinematics.model.channels import Channel
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.run import Run
from kinematics.model.settings import Role
from kinematics.record.presets import STANDARD, preset_named

TRIALS = 200
NOISE = 0.01
ANGLES = np.arange(36) * 10.0
ROWS = 500_000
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


class Outcome(NamedTuple):
    case: str
    first: bool  # the right setting ranks first
    tied: bool  # or is reported as no worse than the first
    covered: bool  # its interval holds the true value
    misled: bool  # another setting is named, with no doubt


def gauge(
    machine: Machine,
    channel: Channel,
    changes: dict[str, float],
    random: np.random.Generator,
    angles: Array = ANGLES,
) -> Readings:
    run = Run(machine, {**preset_named(machine, STANDARD).settings, **changes})
    noise = random.normal(0, NOISE, len(angles))
    return Readings(
        channel.name, angles, positions(run, channel, angles) + random.uniform(-5, 5) + noise
    )


def trials(count: int, seed: int = 1) -> Iterator[Outcome]:
    """The machines take turns. Any adjustment that shapes any channel is put off by 2 to 15 % of
    its usual range, however little that shows."""
    random = np.random.default_rng(seed)
    cases = []
    for machine in all_machines():
        settings = preset_named(machine, STANDARD).settings
        models = [
            Model(machine, settings, Readings(channel.name, ANGLES, ANGLES))
            for channel in machine.channels
        ]
        names = fittable(machine, Role.ADJUSTMENT)
        if own := [(model, name) for model in models for name in Scan(model, names).shaping]:
            cases.append(own)
    done = 0
    while done < count:
        own = cases[done % len(cases)]
        model, name = own[random.integers(len(own))]
        machine, number = model.machine, model.number(name)
        error = random.choice([-1, 1]) * random.uniform(0.02, 0.15) * np.ptp(number.usual)
        truth = model.present(name) + error
        possible = number.limits[0] <= truth <= number.limits[1]
        if not possible or Batch(machine, {**model.settings, name: [truth]}).faults:
            continue
        done += 1
        readings = gauge(machine, model.channel, {name: truth}, random)
        found = diagnose(machine, model.settings, readings)
        right = next(each for each in found.candidates if each.estimates[0].setting is number)
        sure = found.fit.explained and not found.rivals
        yield Outcome(
            f"{machine.name} {model.channel.name} {name}={truth:.4g}",
            right is found.candidates[0],
            right.tied,
            right.estimates[0].low <= truth <= right.estimates[0].high,
            sure and bool(found.fit.estimates.keys() - {name}),
        )


def _accuracy() -> None:
    outcomes = list(trials(TRIALS))
    first, tied, covered, misled = 100 * np.mean([each[1:] for each in outcomes], axis=0)
    what = f"Diagnosis, {TRIALS} trials:"
    report(
        f"{what} right setting first, or tied with the first",
        f"{tied:.1f} % ({first:.1f} % first)",
        "at least 95 %",
        tied >= 95,
    )
    report(
        f"{what} interval holds the truth", f"{covered:.1f} %", "90 to 99 %", 90 <= covered <= 99
    )
    report(f"{what} a wrong setting named without doubt", f"{misled:.1f} %")


def _few_readings() -> None:
    random = np.random.default_rng(2)
    for align in (False, True):
        seconds = {}
        for machine in all_machines():
            settings = preset_named(machine, STANDARD).settings
            for channel in machine.channels:
                model = Model(machine, settings, Readings(channel.name, ANGLES, ANGLES))
                shaping = Scan(model, fittable(machine, Role.ADJUSTMENT)).shaping[:1]
                off = {name: model.present(name) + model.number(name).step for name in shaping}
                work = partial(diagnose, machine, settings, gauge(machine, channel, off, random))
                times = side_by_side(partial(work, align), rounds=1)
                seconds[f"{machine.name}, {channel.name}"] = times[0]
        slowest = max(seconds, key=seconds.__getitem__)
        report(
            f"Diagnosis from 36 readings{', aligned' * align}, slowest channel ({slowest})",
            f"{seconds[slowest]:.2f} s",
            "under 2 s",
            seconds[slowest] < 2,
        )


def _command(file: Path) -> tuple[subprocess.CompletedProcess[str], float]:
    arguments = ["fit", "sinkers", str(file), "--channel", "sinker", "--free", "auto"]
    start = time.perf_counter()
    ran = subprocess.run(
        [sys.executable, "-c", WATCHED, *arguments], capture_output=True, text=True
    )
    return ran, time.perf_counter() - start


def _workbook(rows: Array, file: Path) -> None:
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in (["angle_deg", "sinker_mm"], *rows.round(3).tolist()):
        sheet.append(row)
    book.save(file)


def _many_readings(folder: Path) -> None:
    machine = machine_named("sinkers")
    angles, random = np.arange(ROWS) * 0.137, np.random.default_rng(3)
    readings = gauge(machine, machine.channels[0], {"phase_2_deg": 6}, random, angles)
    rows = np.column_stack([angles, readings.value])
    text = "angle_deg,sinker_mm\n" + "".join(f"{a:.3f},{value:.3f}\n" for a, value in rows)
    european = text.replace(",", ";").replace(".", ",")
    files = {
        "CSV": text.encode(),
        "UTF-16 with decimal commas": european.encode("utf-16"),
        "XLSX": b"",
    }
    for form, data in files.items():
        file = folder / "readings"
        if data:
            file.write_bytes(data)
        else:
            _workbook(rows, file)
        ran, seconds = _command(file)
        phase = json.loads(ran.stdout)["settings"]["phase_2_deg"]["value"]
        memory = float(ran.stderr)
        report(
            f"`fit --free auto` on {ROWS:,} rows of {form}, with start-up",
            f"{seconds:.1f} s, {memory:.0f} MB; finds {phase:.3f}° for 6°",
            "under 10 s and 500 MB",
            seconds < 10 and not memory > 500 and abs(phase - 6) < 0.3,
        )
    refused = {
        "one row too many": f"{text}0,0\n".encode(),
        "21 MB": b"0,0\n" * (21 * 2**18),
        "an empty file": b"",
        "a binary file": random.bytes(10_000_000),
    }
    for what, data in refused.items():
        (folder / "refused").write_bytes(data)
        ran, seconds = _command(folder / "refused")
        report(f"Refusal of {what}", f"{seconds:.1f} s", "refused", ran.returncode == 2)


def measure() -> None:
    _accuracy()
    _few_readings()
    with tempfile.TemporaryDirectory() as folder:
        _many_readings(Path(folder))
