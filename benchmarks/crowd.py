"""Fifty users move sliders on loopback, while five drag all the time and one optimises."""

import http.client
import json
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

import kinematics
from benchmarks.timing import report
from benchmarks.visitor import Visitor
from kinematics.machines import NAMES, machine_named
from kinematics.plots.cycle import plottable
from kinematics.tuning.jobs import jobs_of
from kinematics.tuning.sampling import movable
from kinematics.units import exact, shown
from tests.browser.driver import serving

USERS, SECONDS, EVERY_S = 50, 120, 10
DRAGGERS = 5


class Move(NamedTuple):
    machine: str
    setting: str
    value: float
    seconds: float
    query: str
    headline: list[str]
    errors: int


def _near(value: float, low: float, high: float, random: np.random.Generator) -> float:
    """No two moves are alike, so none is answered from a cache."""
    return round(float(np.clip(value + random.uniform(-0.1, 0.1) * (high - low), low, high)), 6)


def drag(port: int, number: int, until: float) -> list[Move]:
    """Asks for the next frame as soon as one has come, as the page does."""
    random, machine = np.random.default_rng([1, number]), machine_named(NAMES[number])
    setting, moves = next(iter(movable(machine).values())), []
    curves = [name for name, source in plottable(machine).items() if source.shown]
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
    while (started := time.monotonic()) < until:
        value = _near(setting.default, *setting.usual, random)
        order = {"settings": {setting.name: value}, "curves": curves, "drawing": 0}
        connection.request("POST", f"/live/{machine.name}", json.dumps(order))
        body = (answer := connection.getresponse()).read()
        assert answer.status == 200, body
        figures = json.loads(body.partition(b"\n")[0])["figures"]
        query, headline = f"{setting.name}={exact(value)}", [each["text"] for each in figures]
        seconds = time.monotonic() - started
        moves.append(Move(machine.name, setting.name, value, seconds, query, headline, 0))
    return moves


def slide(port: int, number: int, until: float) -> list[Move]:
    random, machine = np.random.default_rng(number), machine_named(NAMES[number % len(NAMES)])
    time.sleep(random.uniform(0, EVERY_S))
    user, moves = Visitor(port, machine.name), []
    slider = user.part("slider")
    about = json.loads(slider.json)
    while (started := time.monotonic()) < until:
        value = _near(about["value"], about["low"], about["high"], random)
        seconds = user.run(slider, json_value=json.dumps({"edit": {"value": value, "id": "a"}}))
        headline = [each["text"] for each in json.loads(user.part("headline").json)["figures"]]
        errors = len(user.elements.get("exception", [])) + (not user.part("chart"))
        moves.append(
            Move(machine.name, about["name"], value, seconds, user.query, headline, errors)
        )
        time.sleep(max(started + EVERY_S - time.monotonic(), 0))
    user.leave()
    return moves


def optimise(port: int, until: float) -> int:
    """Runs the feed's ready-made job again and again. Returns how many gave an answer."""
    user, answers = Visitor(port, "feed", "view=Tune"), 0
    job = next(iter(jobs_of(machine_named("feed")).values()))
    user.run(user.widget("selectbox", "Aim"), string_value=job.title)
    while time.monotonic() < until:
        user.run(user.widget("button", "Search"), trigger_value=True)
        while "progress" in user.elements and time.monotonic() < until:
            time.sleep(1)
            user.run()
        answers += any("Apply" in button.label for button in user.elements["button"])
    user.leave()
    return answers


def megabytes(process: int) -> float:
    """The resident memory of a process and of those that it started, as Linux reports it."""
    folder, total = Path(f"/proc/{process}"), 0.0
    with suppress(OSError, IndexError):  # a worker may end while it is being read
        total += int((folder / "status").read_text().split("VmRSS:")[1].split()[0]) / 1024
        for task in (folder / "task").iterdir():
            with suppress(OSError):
                total += sum(map(megabytes, map(int, (task / "children").read_text().split())))
    return total


def is_own(move: Move) -> bool:
    """Whether the page showed this user's settings, and no other's."""
    result = kinematics.analyse(move.machine, {move.setting: move.value})
    figures = map(result.machine.figure, result.machine.headline)
    expected = [shown(result.figure(figure.name), figure.unit) for figure in figures]
    return move.headline == expected and move.query == f"{move.setting}={exact(move.value)}"


def measure() -> None:
    with serving() as server, ThreadPoolExecutor(USERS + DRAGGERS + 1) as pool:
        until, memory = time.monotonic() + SECONDS, []
        sliding = [pool.submit(slide, server.port, number, until) for number in range(USERS)]
        dragging = [pool.submit(drag, server.port, number, until) for number in range(DRAGGERS)]
        optimising = pool.submit(optimise, server.port, until)
        while time.monotonic() < until:
            memory.append(megabytes(server.process.pid))
            time.sleep(0.5)
        moves = [move for user in sliding for move in user.result()]
        frames = [move for user in dragging for move in user.result()]
        answers, logged = optimising.result(), server.log.count("Traceback")

    errors, strays = (
        sum(move.errors for move in moves) + logged,
        sum(not is_own(m) for m in [*moves, *frames[::10]]),
    )
    what = f"{USERS} users, {len(moves)} slider moves, {answers} optimisations"
    measured = f"{errors} errors, {strays} pages with other settings"
    report(what, measured, "none", errors == strays == 0 and answers > 0)
    median, slow = np.percentile([move.seconds for move in moves], [50, 95])
    measured = f"{slow:.2f} s (median {median:.2f} s)"
    report("Their wait for the page, 95th percentile", measured, "under 1 s", slow < 1)
    report(
        f"Frames a second for each of {DRAGGERS} who drag",
        f"{len(frames) / DRAGGERS / SECONDS:.1f}",
    )
    peaks = [quarter.max() for quarter in np.array_split(memory, 4)]
    report(
        "Server and workers, peak memory in each half minute",
        f"{', '.join(f'{peak:.0f}' for peak in peaks)} MB",
        "under 1 GB, and levels off",
        max(peaks) < 1000 and peaks[3] < 1.05 * max(peaks[1:3]),
    )
