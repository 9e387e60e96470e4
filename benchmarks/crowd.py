"""Of 55 users on loopback, 45 move sliders, five do a job and five drag. One more optimises.

`DURATION=20 USERS=6 python -m benchmarks crowd` is a small run. `USERS` counts the first two kinds.
"""

import http.client
import json
import os
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import psutil

import kinematics
from benchmarks.timing import report
from benchmarks.visitor import TIMEOUT_S, Visitor
from kinematics.machines import NAMES, machine_named
from kinematics.plots.cycle import plottable
from kinematics.tuning.jobs import jobs_of
from kinematics.tuning.sampling import movable_settings
from kinematics.units import exact, shown
from tests.browser.driver import serving

USERS = int(os.environ.get("USERS", "50"))
FITTERS = min(5, USERS // 2)  # those of the users who are in a job
DRAGGERS = 5
SECONDS = int(os.environ.get("DURATION", "100"))
MOVE_INTERVAL_S = 10
MOVE_SHARE = 0.1  # of a slider's range, each way from the standard value
CHECKED_FRAME_STRIDE = 10  # the frames are too many to work them all out again
MEMORY_INTERVAL_S = 0.5
# The buttons that take a job a step further. The first that the page has is pressed.
STEP_BUTTONS = "Try an example", "I have made this move", "I have checked it", "Skip this step"

MAX_WAIT_S = 1
MAX_MEMORY_MB = 1000
MAX_MEMORY_GROWTH = 1.05  # of the last quarter's peak, over that of the two before


class SliderMove(NamedTuple):
    """A value that a user gave a setting, and what the server answered."""

    machine: str
    setting: str
    value: float
    seconds: float  # until the answer was complete
    query: str  # of the page's address afterwards
    headline: list[str]  # the figures, as shown
    errors: int


def _random_value(value: float, low: float, high: float, random: np.random.Generator) -> float:
    """A value near this one. No two moves are alike, so none is answered from a cache."""
    moved = value + random.uniform(-MOVE_SHARE, MOVE_SHARE) * (high - low)
    return round(float(np.clip(moved, low, high)), 6)


def drag(port: int, user_number: int, until: float) -> list[SliderMove]:
    """Drag a slider without a stop: ask for the next frame as soon as one has come."""
    random = np.random.default_rng([1, user_number])
    machine = machine_named(NAMES[user_number])
    setting = next(iter(movable_settings(machine).values()))
    curves = [name for name, source in plottable(machine).items() if source.shown]
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=TIMEOUT_S)
    moves = []
    while (started := time.monotonic()) < until:
        value = _random_value(setting.default, *setting.usual, random)
        request = {"settings": {setting.name: value}, "curves": curves, "drawing": 0}
        connection.request("POST", f"/live/{machine.name}", json.dumps(request))
        answer = connection.getresponse()
        body = answer.read()
        assert answer.status == 200, body
        frame = json.loads(body.partition(b"\n")[0])
        headline = [figure["text"] for figure in frame["figures"]]
        query = f"{setting.name}={exact(value)}"  # a frame has no address of its own to check
        seconds = time.monotonic() - started
        moves.append(SliderMove(machine.name, setting.name, value, seconds, query, headline, 0))
    return moves


def slide(port: int, user_number: int, until: float) -> list[SliderMove]:
    """Open a machine's page, and let go of its first slider at a new value now and then."""
    random = np.random.default_rng(user_number)
    machine = machine_named(NAMES[user_number % len(NAMES)])
    time.sleep(random.uniform(0, MOVE_INTERVAL_S))  # so that the users are not in step
    user = Visitor(port, machine.name)
    slider = user.component("slider")
    setting = json.loads(slider.json)
    moves = []
    while (started := time.monotonic()) < until:
        value = _random_value(setting["value"], setting["low"], setting["high"], random)
        seconds = user.run(slider, json_value=json.dumps({"edit": {"value": value, "id": "a"}}))
        figures = json.loads(user.component("headline").json)["figures"]
        headline = [figure["text"] for figure in figures]
        errors = len(user.elements.get("exception", []))
        if not user.component("chart"):
            errors += 1
        moves.append(
            SliderMove(machine.name, setting["name"], value, seconds, user.query, headline, errors)
        )
        time.sleep(max(started + MOVE_INTERVAL_S - time.monotonic(), 0))
    user.leave()
    return moves


def do_jobs(port: int, user_number: int, until: float) -> list[float]:
    """Take the advised step now and then, with example readings. Give the wait after each."""
    time.sleep(np.random.default_rng([2, user_number]).uniform(0, MOVE_INTERVAL_S))
    waits = []
    while time.monotonic() < until:
        user = Visitor(port, NAMES[user_number], "view=This+job")
        while (started := time.monotonic()) < until:
            buttons = {button.label: button for button in user.elements["button"]}
            label = next((label for label in STEP_BUTTONS if label in buttons), None)
            if label is None:  # the job is at its end, so the next begins
                break
            waits.append(user.run(buttons[label], trigger_value=True))
            assert "exception" not in user.elements
            time.sleep(max(started + MOVE_INTERVAL_S - time.monotonic(), 0))
        user.leave()
    return waits


def optimise(port: int, until: float) -> int:
    """Run the feed's ready-made job again and again, and count the runs that gave an answer."""
    user = Visitor(port, "feed", "view=Tune")
    job = next(iter(jobs_of(machine_named("feed")).values()))
    user.run(user.widget("selectbox", "Aim"), string_value=job.title)
    answers = 0
    while time.monotonic() < until:
        user.run(user.widget("button", "Search"), trigger_value=True)
        while "progress" in user.elements and time.monotonic() < until:
            time.sleep(1)
            user.run()
        if any("Apply" in button.label for button in user.elements["button"]):
            answers += 1
    user.leave()
    return answers


def megabytes(process_id: int) -> float:
    """Give the resident memory of a process and of those that it started."""
    server = psutil.Process(process_id)
    total = 0
    for process in (server, *server.children(recursive=True)):
        with suppress(psutil.NoSuchProcess):  # a worker may end while it is being read
            total += process.memory_info().rss
    return total / 2**20


def shows_own_settings(move: SliderMove) -> bool:
    """Say whether the page showed this user's settings, and no other's."""
    result = kinematics.analyse(move.machine, {move.setting: move.value})
    figures = map(result.machine.figure, result.machine.headline)
    expected = [shown(result.figure(figure.name), figure.unit) for figure in figures]
    return move.headline == expected and move.query == f"{move.setting}={exact(move.value)}"


def measure() -> None:
    """Let the crowd use one server, and report its errors, its waits and the memory."""
    with serving() as server, ThreadPoolExecutor(USERS + DRAGGERS + 1) as pool:
        until = time.monotonic() + SECONDS
        sliders = range(USERS - FITTERS)
        sliding = [pool.submit(slide, server.port, number, until) for number in sliders]
        fitting = [pool.submit(do_jobs, server.port, number, until) for number in range(FITTERS)]
        dragging = [pool.submit(drag, server.port, number, until) for number in range(DRAGGERS)]
        optimising = pool.submit(optimise, server.port, until)
        memory_mb = []
        while time.monotonic() < until:
            memory_mb.append(megabytes(server.process.pid))
            time.sleep(MEMORY_INTERVAL_S)
        moves = [move for user in sliding for move in user.result()]
        frames = [move for user in dragging for move in user.result()]
        step_waits = [wait for user in fitting for wait in user.result()]
        answers = optimising.result()
        logged_errors = server.log.count("Traceback") + server.log.count("A worker cannot")

    errors = sum(move.errors for move in moves) + logged_errors
    checked = [*moves, *frames[::CHECKED_FRAME_STRIDE]]
    mixed_up = sum(not shows_own_settings(move) for move in checked)
    report(
        f"{USERS} users, {len(moves)} slider moves, {answers} optimisations",
        f"{errors} errors, {mixed_up} pages with other settings",
        "none",
        errors == mixed_up == 0 and answers > 0,
    )
    _report_waits(moves)
    report(
        f"The wait for the next advice, in {len(step_waits)} steps of {FITTERS} fitters",
        f"median {np.median(step_waits):.2f} s, longest {max(step_waits):.2f} s",
    )
    report(
        f"Frames a second for each of {DRAGGERS} who drag",
        f"{len(frames) / DRAGGERS / SECONDS:.1f}",
    )
    _report_memory(memory_mb)


def _report_waits(moves: list[SliderMove]) -> None:
    median, slow = np.percentile([move.seconds for move in moves], [50, 95])
    report(
        "Their wait for the page, 95th percentile",
        f"{slow:.2f} s (median {median:.2f} s)",
        f"under {MAX_WAIT_S} s",
        slow < MAX_WAIT_S,
    )


def _report_memory(memory_mb: list[float]) -> None:
    peaks = [quarter.max() for quarter in np.array_split(memory_mb, 4)]
    levels_off = peaks[3] < MAX_MEMORY_GROWTH * max(peaks[1:3])
    report(
        "Server and workers, peak memory in each quarter of the run",
        f"{', '.join(f'{peak:.0f}' for peak in peaks)} MB",
        "under 1 GB, and levels off",
        max(peaks) < MAX_MEMORY_MB and levels_off,
    )
