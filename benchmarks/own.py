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

TWIN = Path(__file__).parents[1] / "tests/machine_file/sinkers.toml"
THROWS = np.linspace(3, 4, 100)


def columns(machine: str | Path, **settings: object) -> object:
    return dict(kinematics.solve(machine, settings))


def twins(what: str, own: Callable[[], object], built_in: Callable[[], object]) -> None:
    ours, theirs = side_by_side(own, built_in, rounds=51)
    measured = f"{ours * 1000:.3g} ms against {theirs * 1000:.3g} ms: {ours / theirs:.2f}×"
    report(what, measured, "1.5×", ours / theirs <= 1.5)


def eye(machine: str | Path) -> object:
    return kinematics.solve(machine)["eye_m_s2"]


def measure() -> None:
    twins(
        "The winder's eye from a file, against the built-in one",
        partial(eye, TWIN.with_stem("winder")),
        partial(eye, "winder"),
    )
    twins(
        "The sinkers as a file, against the built-in ones",
        partial(columns, TWIN, o1_a1_mm=3.7),
        partial(columns, "sinkers", throw_1_mm=3.7),
    )
    twins(
        "The same for 100 settings",
        partial(columns, TWIN, o1_a1_mm=THROWS),
        partial(columns, "sinkers", throw_1_mm=THROWS),
    )
    files = {
        "Taking a file of 60 links": chain(29),
        "Refusing it with a loose link": chain(29).replace('"C29",', "", 1),
        "Refusing it with a rod too short": chain(29, lengths={"B28-B29": 5}),
    }
    for what, text in files.items():
        start = process_time()
        with contextlib.suppress(kinematics.InputError):
            machine_from(text)
        seconds = process_time() - start
        report(what, f"{seconds:.2f} s", "2 s", seconds <= 2)
