"""The hall with 500 machines of 40 visits each: opening its page, and saving one more visit."""

import json
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import psutil

from benchmarks import real_machine as real
from benchmarks.fitter import faulty_machine, sound_machine
from benchmarks.timing import report
from kinematics.job.adviser import advise
from kinematics.job.steps import CurveStep, DoneStep, StopStep
from kinematics.job.visit import Visit
from kinematics.machines import machine_named
from kinematics.record.database import FILE_NAME, checksum, writing
from kinematics.record.hall import hall_rows
from kinematics.record.real_machines import MachineRegister
from kinematics.record.setup_readings import pack
from kinematics.record.setups import Setup
from kinematics.record.store import SetupStore
from kinematics.record.stored import split_setup
from kinematics.record.summarise import summarise
from kinematics.record.visit_log import VisitLog
from kinematics.record.visit_summary import VisitSummary

MACHINES = 500
VISITS = 40
TYPES = "sinkers", "winder", "feed"
MAX_STEPS = 12  # of a simulated job
VISIT_INTERVAL = timedelta(days=30)
TARGET_S = 2
OPENINGS = 3


def _simulated_job(name: str, is_faulty: bool, random: np.random.Generator) -> Setup:
    machine = machine_named(name)
    fitter = (faulty_machine if is_faulty else sound_machine)(machine, real.TOGETHER, random)
    visit = Visit(should_be=machine.defaults)
    while len(visit.steps) < MAX_STEPS:
        step = advise(machine, {}, visit).next
        if isinstance(step, DoneStep | StopStep):
            break
        visit = visit.adding(fitter.take(step))
    return Setup(name, machine.defaults, "One more", made_on=machine, visit=visit)


def _with_own_readings(setup: Setup, gauge_zero: float) -> Setup:
    """The same job from another zero of the gauge, so that its readings take room of their own."""
    assert setup.visit
    steps = tuple(
        replace(step, readings=replace(step.readings, value=step.readings.value + gauge_zero))
        if isinstance(step, CurveStep) and step.readings
        else step
        for step in setup.visit.steps
    )
    return replace(setup, visit=replace(setup.visit, steps=steps))


def _fill(file: Path, jobs: list[tuple[Setup, VisitSummary]]) -> None:
    """Write every visit in one transaction, as 20,000 saves would each check the whole file."""
    first_day = datetime.now(UTC).replace(microsecond=0) - VISITS * VISIT_INTERVAL
    with writing(file) as database:
        for row in range(MACHINES * VISITS):
            earlier_visits, number = divmod(row, MACHINES)
            setup, summary = jobs[number % len(jobs)]
            content, blobs = split_setup(_with_own_readings(setup, row / 1000))
            text = json.dumps(content)
            saved = (first_day + earlier_visits * VISIT_INTERVAL).isoformat()
            curve_keys = tuple(blobs)[: len(summary.curve_keys)]
            database.execute(
                "INSERT OR IGNORE INTO setups (id, machine, name, folded_name) VALUES (?, ?, ?, ?)",
                (number, setup.machine, f"Line {number}", f"line {number}"),
            )
            database.executemany(
                "INSERT OR IGNORE INTO reading_rows (sha256, packed) VALUES (?, ?)",
                [(digest, pack(blob)) for digest, blob in blobs.items()],
            )
            database.execute(
                "INSERT INTO revisions VALUES (?, ?, ?, ?, 'Early shift', '', ?, ?, NULL)",
                (row, number, earlier_visits + 1, saved, text, checksum(text)),
            )
            database.execute(
                "INSERT INTO visit_summaries VALUES (?, ?, ?, NULL)",
                (row, summary.state, replace(summary, curve_keys=curve_keys).to_json()),
            )


def _used_by_children() -> float:
    """The processor seconds that the server and the browser have taken so far."""
    return float(sum(sum(child.cpu_times()[:2]) for child in psutil.Process().children(True)))


def _measure_in_browser(folder: str) -> None:
    """Open the page from the menu of a page that is loaded, and by its address in a new tab."""
    from playwright.sync_api import sync_playwright

    from tests.browser.driver import User, find_browser, launch, serving

    if not find_browser():
        report("Open the hall in a browser", "no browser is installed")
        return
    with serving(CYCLOGRAM_DATA=folder) as server, sync_playwright() as playwright:
        browser = launch(playwright)
        user = User(browser, server.url).open("hall")
        page = user.page
        ways = {
            "from the menu": page.get_by_test_id("stTopNavLink").filter(has_text="Hall").last.click,
            "by its address": lambda: page.goto(f"{server.url}/hall"),
        }
        for way, open_hall in ways.items():
            times = []
            for _ in range(OPENINGS):
                user.go_to("Overview")
                start, used_before = time.perf_counter(), _used_by_children()
                open_hall()
                page.wait_for_selector(".link-table td")
                times.append((time.perf_counter() - start, _used_by_children() - used_before))
            seconds, used = np.median(times, axis=0).tolist()
            title = f"Open the hall in a browser, {way}"
            measured = f"{seconds:.2f} s ({used:.2f} s of processor time)"
            report(title, measured, f"under {TARGET_S} s", seconds < TARGET_S)
        browser.close()


def measure() -> None:
    """Report the time of each operation."""
    random = np.random.default_rng(1)
    setups = [_simulated_job(name, faulty, random) for name in TYPES for faulty in (False, True)]
    jobs = [(setup, summarise(machine_named(setup.machine), setup)) for setup in setups]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / FILE_NAME
        _fill(file, jobs)
        log, store = VisitLog(file), SetupStore(file)
        setup, summary = jobs[0]
        one_machine = MachineRegister(file).named(TYPES[0], "Line 0")
        hall = f"{MACHINES} machines of {VISITS} visits ({file.stat().st_size / 2**20:.0f} MB)"
        operations: dict[str, Callable[[], object]] = {
            f"List {hall}, after a change": lambda: hall_rows(log),
            "Read one machine's history": lambda: log.history(one_machine),
            "List the saved setups of one type": lambda: store.search(TYPES[0]),
            "Save one more visit": lambda: store.save(setup, visit=summary),
        }
        _measure_in_browser(folder)
        for title, operation in operations.items():
            start, start_of_processor = time.perf_counter(), time.process_time()
            operation()
            seconds, used = time.perf_counter() - start, time.process_time() - start_of_processor
            report(title, f"{seconds:.2f} s ({used:.2f} s of processor time)")
