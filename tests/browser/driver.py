"""A real server on loopback, and a real browser that uses it as a fitter would."""

from __future__ import annotations

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
from playwright.sync_api import TimeoutError as BrowserTimeout

ROOT = Path(__file__).parents[2]
BROWSERS = [
    "chromium-headless-shell",  # the same engine, without the cost of a window
    *("chromium", "chromium-browser", "google-chrome", "chrome", "microsoft-edge", "msedge"),
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
    r"C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
]
SERVE = (sys.executable, "-m", "kinematics", "serve")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


def find_browser():
    return next(filter(None, map(shutil.which, BROWSERS)), None)


def launch(playwright):
    flags = [*QUIET, "--process-per-site"]  # lets a new tab use the scripts that another compiled
    return playwright.chromium.launch(executable_path=find_browser(), args=flags)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for_port(port, process):
    for _ in range(600):
        assert process.poll() is None, "the server stopped"
        try:
            socket.create_connection(("127.0.0.1", port), timeout=1).close()
            return
        except OSError:
            time.sleep(0.1)
    raise TimeoutError("the server did not start")


class Server:
    def __init__(self, process, port, log):
        self.process = process
        self.port = port
        self._log = log
        self.url = f"http://127.0.0.1:{port}"

    @property
    def log(self):
        return self._log.read_text(encoding="utf-8", errors="replace")


def stop(process):
    """Ends a process with those that it started. On Windows the server itself is one of them."""
    with suppress(psutil.NoSuchProcess):
        children = psutil.Process(process.pid).children(recursive=True)
        process.kill()
        for child in children:
            with suppress(psutil.NoSuchProcess):
                child.kill()
        if os.name == "nt":  # where an open file cannot be deleted
            psutil.wait_procs(children, timeout=30)
    process.wait()


@contextmanager
def serving(command=SERVE, port=None, cwd=ROOT, port_flag="--port", **env):
    """A server with a data folder of its own, unless CYCLOGRAM_DATA is given."""
    port = port or free_port()
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "log"
        env = {**os.environ, "CYCLOGRAM_DATA": str(Path(folder) / "data"), **env}
        with log.open("wb") as output:
            arguments = [*command, port_flag, str(port)]
            process = subprocess.Popen(arguments, cwd=cwd, env=env, stdout=output, stderr=output)
        try:
            wait_for_port(port, process)
            yield Server(process, port, log)
        finally:
            stop(process)


class User:
    """One browser window. Every action returns once the page has settled."""

    def __init__(self, browser, url, width=1366, height=768, context=None, **options):
        self.url = url
        size = {"width": width, "height": height}
        self.context = context or browser.new_context(viewport=size, **options)
        self.page = self.context.new_page()
        self.page.set_viewport_size(size)
        self.page.set_default_timeout(45_000)
        self.requests = []
        self.finished = 0  # how many runs of the page have come to their end
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.on("websocket", self._listen)

    def _listen(self, connection):
        from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

        def count(frame):
            message = ForwardMsg.FromString(frame)
            if message.HasField("new_session"):
                self.sends_statistics = message.new_session.config.gather_usage_stats
            early = message.script_finished == ForwardMsg.FINISHED_EARLY_FOR_RERUN
            if message.WhichOneof("type") == "script_finished" and not early:
                self.finished += 1

        self.requests.append(connection.url)
        connection.on("framereceived", count)

    @contextmanager
    def rerun(self):
        """Waits for the run of the page that the enclosed action sets off."""
        before = self.finished
        deadline = time.monotonic() + 90
        yield
        while self.finished == before:
            assert time.monotonic() < deadline, "the page did not run"
            self.page.wait_for_timeout(20)
        self.page.wait_for_function(
            """() => document.querySelector('[data-test-script-state=notRunning]')
                && !document.querySelector('[data-stale=true], [data-testid=stSkeleton]')
                && [...document.querySelectorAll('[data-testid=stBidiComponentRegular]')]
                    .every(holder => !holder.offsetParent || holder.querySelector(
                        `.chart[aria-busy=false], .setting [max], .headline, label input, svg,
                        .entries th`))"""
        )
        self.page.wait_for_timeout(100)
        assert self.page.get_by_test_id("stException").count() == 0, "the page shows an error"

    def open(self, path=""):
        with self.rerun():
            self.page.goto(f"{self.url}/{path}")
        return self

    def reload(self):
        with self.rerun():
            self.page.reload()

    def view(self, title, tab=""):
        """A tab, or one of the views under a tab."""
        with self.rerun():
            self.page.get_by_role("tab", name=tab or title, exact=True).click()
        if tab:
            self.subview(title)

    def subview(self, title):
        choice = self.page.get_by_role("radio", name=title, exact=True)
        if not choice.is_checked():
            with self.rerun():
                choice.click()

    def go_to(self, title):
        with self.rerun():
            self.page.get_by_test_id("stTopNavLink").filter(has_text=title).last.click()

    def click(self, label):
        with self.rerun():
            self.page.get_by_role("button", name=label).first.click()

    def unfold(self, label):
        with self.rerun():
            self.page.locator("summary").filter(has_text=label).first.click()

    def box(self, label):
        return self.page.get_by_role("textbox", name=label).first

    def type(self, label, text):
        with self.rerun():
            self.box(label).fill(text)
            self.box(label).press("Enter")

    def choose(self, label, option):
        """A list closes if the page scrolls or is still being drawn, so it is opened again."""
        with self.rerun():
            for patience_ms in (4000, 8000, 45_000):
                self.page.get_by_role("combobox", name=label).first.click()
                with suppress(BrowserTimeout):
                    self.page.get_by_role("option", name=option).first.click(timeout=patience_ms)
                    return
                self.page.keyboard.press("Escape")
            raise AssertionError(f"{label} offers no {option}")

    def grab(self, label):
        """Presses the mouse on a slider's thumb, and returns where that is."""
        slider = self.page.locator(".setting").filter(has_text=label).first.get_by_role("slider")
        box = slider.bounding_box()
        share = slider.evaluate("range => (range.value - range.min) / (range.max - range.min)")
        x, y = box["x"] + 8 + share * (box["width"] - 16), box["y"] + box["height"] / 2
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        return x, y

    def drag(self, label, pixels):
        with self.rerun():
            x, y = self.grab(label)
            self.page.mouse.move(x + pixels, y, steps=3)
            self.page.mouse.up()

    def download(self, label):
        """The file's name and its bytes."""
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name=label).first.click()
        return started.value.suggested_filename, Path(started.value.path()).read_bytes()

    def figure(self, label):
        cells = self.page.locator(".headline dl > div, [data-testid=stMetric]").filter(
            has_text=label
        )
        return cells.first.locator("dd, [data-testid=stMetricValue]").first.inner_text()

    def curve(self, column):
        """The angles and values of a curve of the cycle diagram, as the browser draws it."""
        return self.page.wait_for_function(
            """column => {
                const traces = document.querySelector('.js-plotly-plot')?._fullData ?? [];
                const trace = traces.find(trace => trace.meta === column);
                return trace && [Array.from(trace.x), Array.from(trace.y)];
            }""",
            arg=column,
        ).json_value()

    @property
    def text(self):
        return self.page.locator("body").inner_text().replace("\N{WORD JOINER}", "")
