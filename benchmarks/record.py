"""Saving, restoring and reporting with the longest log, and browsing a large record."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.timing import report, side_by_side
from kinematics.machines import machine_named
from kinematics.measuring.comparison import positions
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.result import Result
from kinematics.record.commissioning import Record
from kinematics.record.setups import Setup, parse_setup, setup_bytes
from kinematics.record.store import SetupStore
from kinematics.reports.pdf import pdf_bytes
from kinematics.reports.report import report_bytes
from kinematics.reports.workbook import workbook_bytes

ROWS = 500_000  # the longest log that is taken
SETUPS = 100
REVISIONS = 5  # of each setup


def _longest_log(machine: Machine) -> Readings:
    """Noisy readings of the first channel, at angles that do not repeat from turn to turn."""
    channel = machine.channels[0]
    angle_deg = np.arange(ROWS) * 0.0731
    noise = np.random.default_rng(1).normal(0, 0.01, ROWS)
    values = positions(Result(machine, {}).run, channel, angle_deg) + noise
    return Readings(channel.name, angle_deg, values)


def measure() -> None:
    """Report the time of each operation."""
    machine = machine_named("sinkers")
    plain = Setup(machine.name, machine.defaults, "Line 1")
    logged = replace(plain, name="Logged", readings=(_longest_log(machine),))
    data = setup_bytes(logged)
    long = f"with {ROWS:,} readings"
    among = f"among {SETUPS * REVISIONS} revisions"
    with tempfile.TemporaryDirectory() as folder:
        store = SetupStore(Path(folder) / "setups.sqlite3")
        for count in range(SETUPS * REVISIONS):
            store.save(replace(plain, name=f"Line {count % SETUPS}"))
        operations = {
            f"Save {among}": lambda: store.save(plain),
            f"Search {among}": lambda: store.search(machine.name, "line 7"),
            f"Save {long}": lambda: store.save(logged),
            f"Restore {long}": lambda: store.load(machine, "Logged"),
            f"Write a setup file {long} ({len(data) / 2**20:.1f} MB)": lambda: setup_bytes(logged),
            f"Read a setup file {long}": lambda: parse_setup(data, machine, "log.toml"),
            f"Report {long}": lambda: report_bytes(Record(machine, logged)),
            f"PDF {long}": lambda: pdf_bytes(Record(machine, logged)),
            f"Workbook {long}": lambda: workbook_bytes(Record(machine, logged)),
        }
        times = side_by_side(*operations.values(), rounds=3)
        for title, seconds in zip(operations, times, strict=True):
            report(title, f"{seconds * 1000:.0f} ms")
