"""Saving, restoring and reporting with the longest log, and browsing a large record."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.timing import report, side_by_side
from kinematics.machines import machine_named
from kinematics.measuring.comparison import positions
from kinematics.model.readings import Readings
from kinematics.model.result import Result
from kinematics.record.commissioning import Record
from kinematics.record.setups import Setup, parse_setup, setup_bytes
from kinematics.record.store import Store
from kinematics.reports.report import report_bytes
from kinematics.reports.workbook import workbook_bytes

ROWS, SETUPS, REVISIONS = 500_000, 100, 5


def measure() -> None:
    machine = machine_named("sinkers")
    channel, angle = machine.channels[0], np.arange(ROWS) * 0.0731
    value = positions(Result(machine, {}).run, channel, angle)
    log = Readings(channel.name, angle, value + np.random.default_rng(1).normal(0, 0.01, ROWS))
    plain = Setup(machine.name, machine.defaults, "Line 1")
    logged = replace(plain, name="Logged", readings=(log,))
    data = setup_bytes(logged)
    long, among = f"with {ROWS:,} readings", f"among {SETUPS * REVISIONS} revisions"
    with tempfile.TemporaryDirectory() as folder:
        store = Store(Path(folder) / "setups.sqlite3")
        for count in range(SETUPS * REVISIONS):
            store.save(replace(plain, name=f"Line {count % SETUPS}"))
        works = {
            f"Save {among}": lambda: store.save(plain),
            f"Search {among}": lambda: store.search(machine.name, "line 7"),
            f"Save {long}": lambda: store.save(logged),
            f"Restore {long}": lambda: store.load(machine, "Logged"),
            f"Write a setup file {long} ({len(data) / 2**20:.1f} MB)": lambda: setup_bytes(logged),
            f"Read a setup file {long}": lambda: parse_setup(data, machine, "log.toml"),
            f"Report {long}": lambda: report_bytes(Record(machine, logged)),
            f"Workbook {long}": lambda: workbook_bytes(Record(machine, logged)),
        }
        for what, seconds in zip(works, side_by_side(*works.values(), rounds=3), strict=True):
            report(what, f"{seconds * 1000:.0f} ms")
