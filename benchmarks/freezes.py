"""One user gives the server the worst input that it takes, while a second goes on working.

Each case has a server of its own, which is ended if it passes a cap on time or memory.
`CASES=link,drag python -m benchmarks freezes` runs some of them.
"""

import http.client
import io
import json
import os
import sys
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import count
from typing import NamedTuple
from urllib.parse import urlencode

import numpy as np
from ezdxf.filemanagement import new as new_drawing

from benchmarks.crowd import megabytes
from benchmarks.timing import report
from benchmarks.visitor import TIMEOUT_S, Visitor
from kinematics.machine_file import templates
from kinematics.machines import machine_named
from kinematics.model.readings import Readings
from kinematics.record.setup_readings import readings_toml
from tests.browser.driver import Server, serving

MAX_WAIT_S = 1  # of the second user
CAP_S = 55
CAP_MB = 1500  # of the server with its workers
PAUSE_S = 0.2  # between the second user's moves
MAX_QUOTED = 90  # characters of what the first user is told

FORCES = "force_x_n", "force_y_n", "moment_nm"
NESTED = "abs(" * 20 + "+".join(["v^2"] * 99) + ")" * 20  # it took for ever in release 1.1.0
# This keeps within a formula's own budget, and is searched again at each of many speeds.
STAIRCASE = "+".join(f"{step}*(v>{step / 40 - 0.5:.2f})" for step in range(40))


def told(user: Visitor) -> str:
    """Give the first refusal or warning on a user's page, and close the page."""
    user.leave()
    if "exception" in user.elements:
        raise RuntimeError("the page failed")
    alerts = [alert for alert in user.elements.get("alert", []) if alert.format == alert.ERROR]
    alerts += [alert for alert in user.elements.get("alert", []) if alert.format == alert.WARNING]
    return str(alerts[0].body).replace("\\", "") if alerts else "a result"


def follow_link(port: int, formula: str) -> str:
    """Open a link that gives all three of the sinkers' outside loads this formula."""
    return told(Visitor(port, "sinkers", urlencode(dict.fromkeys(FORCES, formula))))


def reload_link(port: int) -> str:
    """Open four slow links at once, as an impatient user does."""
    with ThreadPoolExecutor() as pool:
        pages = [pool.submit(follow_link, port, f"{tab}+{STAIRCASE}") for tab in range(4)]
        return pages[0].result()


def ask_for_frame(port: int, machine: str, settings: dict[str, object]) -> str:
    """Ask for one frame of a drag, and give the refusal if there is one."""
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=TIMEOUT_S)
    connection.request("POST", f"/live/{machine}", json.dumps({"settings": settings, "curves": []}))
    answer = connection.getresponse()
    body = answer.read()
    connection.close()
    return "a result" if answer.status == 200 else body.decode()


def drag_with_formulas(port: int) -> str:
    """Drag the sinkers with each of the slow formulas."""
    ask_for_frame(port, "sinkers", dict.fromkeys(FORCES, NESTED))
    return ask_for_frame(port, "sinkers", dict.fromkeys(FORCES, STAIRCASE))


def open_setup(port: int, machine: str, text: str) -> str:
    """Upload a setup file."""
    user = Visitor(port, machine, "view=Saved+setups")
    user.upload("Setup file", "setup.toml", text.encode())
    return told(user)


def open_packed_setup(port: int) -> str:
    """Upload a setup of 20 stages, each with six channels of 500,000 rows, which pack to little."""
    rows = np.zeros(500_000)
    sections = ['format = 2\nmachine = "feed"\n[settings]\n', "[[job.stages]]\n" * 20]
    for channel in machine_named("feed").channels[:6]:
        section = readings_toml(Readings(channel.name, rows, rows, ""), stage=1)
        sections += [section.replace("stage = 1", f"stage = {stage}") for stage in range(1, 21)]
    return open_setup(port, "feed", "\n".join([*sections, "[end]\n"]))


def open_in_editor(port: int, name: str, text: str) -> str:
    """Upload a file to the editor."""
    user = Visitor(port, "own-machine")
    user.upload("", name, text.encode())
    return told(user)


def open_slow_machine(port: int) -> str:
    """Upload a machine file whose outside loads all have a slow formula."""
    formula = "+".join(f"(needle_v>{step / 4 - 4})" for step in range(28))
    loads = [
        f'[[forces]]\npoint = "N"\nalong_deg = 90\nforce_n = "{number}+{formula}"\n'
        for number in range(6)
    ]
    return open_in_editor(port, "slow.toml", "\n".join([templates()["take-up"], *loads]))


def open_large_drawing(port: int) -> str:
    """Upload a drawing of over 1 MB, with lines all over it."""
    drawing = new_drawing()
    for x, y, end_y in np.random.default_rng(0).uniform(1, 500, (9000, 3)).round(2).tolist():
        drawing.modelspace().add_line((x, y), (y, end_y))
    text = io.StringIO()
    drawing.write(text)
    return open_in_editor(port, "large.dxf", text.getvalue())


def read_long_curve(port: int) -> str:
    """Give the adviser a curve of 500,000 rows that fits no machine."""
    angle_deg = np.linspace(0, 360, 500_000, endpoint=False)
    value = np.random.default_rng(0).normal(0, 3, angle_deg.size)
    rows = (f"{angle:.4f},{reading:.3f}" for angle, reading in zip(angle_deg, value, strict=True))
    user = Visitor(port, "sinkers", "view=This+job")
    user.upload("gauge", "log.csv", "\n".join(["angle_deg,sinker_mm", *rows]).encode())
    return told(user)


class FreezeCase(NamedTuple):
    """What the first user does. `act` takes the server's port, and gives what that user is told."""

    title: str
    act: Callable[[int], str]


CASES = {
    "link": FreezeCase("A link with nested formulas", lambda port: follow_link(port, NESTED)),
    "drag": FreezeCase("Drags with slow formulas", drag_with_formulas),
    "setup": FreezeCase("A setup file of 60 million packed rows", open_packed_setup),
    "reloads": FreezeCase("Four links with slow formulas at once", reload_link),
    "machine": FreezeCase("A machine file with slow formulas", open_slow_machine),
    "drawing": FreezeCase("A drawing of 9,000 lines", open_large_drawing),
    "adviser": FreezeCase("A curve of 500,000 rows for the adviser", read_long_curve),
}


class SecondUser:
    """Moves the sinkers' first slider to ever new values, by a drag and then a release."""

    def __init__(self, port: int) -> None:
        self._port = port
        self._page = Visitor(port, "sinkers")
        self._slider = self._page.component("slider")
        self._setting = json.loads(self._slider.json)
        self._moves = count(1)

    def move(self) -> tuple[float, float]:
        """Give the seconds until the frame has come, and those until the page has."""
        value = self._setting["value"] + next(self._moves) / 1000
        started = time.perf_counter()
        answer = ask_for_frame(self._port, "sinkers", {self._setting["name"]: value})
        frame_s = time.perf_counter() - started
        edit = json.dumps({"edit": {"value": value, "id": "a"}})
        page_s = self._page.run(self._slider, json_value=edit)
        assert answer == "a result" and self._page.component("chart"), answer
        return frame_s, page_s


def _hold_to_caps(server: Server, first_user: Future[str]) -> float:
    """Give the peak memory until the first user has an answer. Past a cap, end the server."""
    deadline = time.monotonic() + CAP_S
    peak_mb = 0.0
    while not first_user.done():
        peak_mb = max(peak_mb, megabytes(server.process.pid))
        if peak_mb > CAP_MB or time.monotonic() > deadline:
            server.process.kill()
            break
        time.sleep(0.1)
    return peak_mb


def _measure_case(case: FreezeCase) -> None:
    with ThreadPoolExecutor() as pool, serving() as server:
        second_user = SecondUser(server.port)
        for _ in range(10):  # until the server has loaded all it needs, and has its spare worker
            second_user.move()
            time.sleep(PAUSE_S)
        started = time.monotonic()
        first_user = pool.submit(case.act, server.port)
        peak_mb = pool.submit(_hold_to_caps, server, first_user)
        waits = [second_user.move()]
        try:
            while not first_user.done():
                time.sleep(PAUSE_S)
                waits.append(second_user.move())
            answer = first_user.result()
        except Exception as error:
            seconds = time.monotonic() - started
            failure = f"{error!r} after {seconds:.0f} s, at {peak_mb.result():.0f} MB"
            print(server.log, file=sys.stderr)
            report(case.title, failure, f"an answer within {CAP_S} s and {CAP_MB} MB", met=False)
            return
        frame_s, page_s = np.max(waits, axis=0)
        report(
            case.title,
            f"{answer[:MAX_QUOTED]} ({time.monotonic() - started:.0f} s, "
            f"{peak_mb.result():.0f} MB). The second user's longest wait in {len(waits)} moves: "
            f"page {page_s:.2f} s, drag {frame_s:.2f} s",
            f"under {MAX_WAIT_S} s",
            max(frame_s, page_s) < MAX_WAIT_S,
        )


def measure() -> None:
    """Report for each case what the first user is told, and how long the second had to wait."""
    for name in os.environ.get("CASES", ",".join(CASES)).split(","):
        _measure_case(CASES[name])
