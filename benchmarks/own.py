"""Machines from files: their speed beside a built-in twin, and the time to take or refuse one."""

import contextlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from time import process_time

import numpy as np

import kinematics
from benchmarks.timing import report, side_by_side
from kinematics.machine_file import machine_from
from tests.machine_file.files import chain

SINKERS_FILE = Path(__file__).parents[1] / "tests/machine_file/sinkers.toml"
WINDER_FILE = SINKERS_FILE.with_stem("winder")
THROWS_MM = np.linspace(3, 4, 100)
ROCKERS = 29  # with their rods, the crank and the frame, these make the 60 links that a file allows
# The targets.
MAX_SLOWDOWN = 1.5
MAX_SECONDS = 2


def all_columns(machine: str | Path, **settings: object) -> object:
    """Solve a machine and read every column, since a column is computed only when it is read."""
    return dict(kinematics.solve(machine, settings))


def eye_acceleration(machine: str | Path) -> object:
    """Solve a winder for the one motion that its file and the built-in one share."""
    return kinematics.solve(machine)["eye_m_s2"]


def compare_twins(
    title: str, from_file: Callable[[], object], built_in: Callable[[], object]
) -> None:
    """Report how much longer a machine from a file takes than the same one built in."""
    file_seconds, built_in_seconds = side_by_side(from_file, built_in, rounds=51)
    ratio = file_seconds / built_in_seconds
    measured = (
        f"{file_seconds * 1000:.3g} ms against {built_in_seconds * 1000:.3g} ms: {ratio:.2f}×"
    )
    report(title, measured, f"{MAX_SLOWDOWN}×", ratio <= MAX_SLOWDOWN)


def time_reading(title: str, text: str) -> None:
    """Report how long it takes to build a machine from a file's text, or to refuse it."""
    start = process_time()
    with contextlib.suppress(kinematics.InputError):
        machine_from(text)
    seconds = process_time() - start
    report(title, f"{seconds:.2f} s", f"{MAX_SECONDS} s", seconds <= MAX_SECONDS)


def measure() -> None:
    """Run the benchmark, and print a line for each result."""
    compare_twins(
        "The winder's eye from a file, against the built-in one",
        partial(eye_acceleration, WINDER_FILE),
        partial(eye_acceleration, "winder"),
    )
    compare_twins(
        "The sinkers as a file, against the built-in ones",
        partial(all_columns, SINKERS_FILE, o1_a1_mm=3.7),
        partial(all_columns, "sinkers", throw_1_mm=3.7),
    )
    compare_twins(
        "The same for 100 settings",
        partial(all_columns, SINKERS_FILE, o1_a1_mm=THROWS_MM),
        partial(all_columns, "sinkers", throw_1_mm=THROWS_MM),
    )
    time_reading("Taking a file of 60 links", chain(ROCKERS))
    time_reading("Refusing it with a loose link", chain(ROCKERS).replace('"C29",', "", 1))
    time_reading("Refusing it with a rod too short", chain(ROCKERS, lengths={"B28-B29": 5}))
