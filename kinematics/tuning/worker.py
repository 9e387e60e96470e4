"""Runs a study in a process of its own, so that it cannot hold up anybody's page.

The process has a low priority and reports several times a second. It ends when it is stopped,
when its time is up, or when a report finds the server gone.
"""

import contextlib
import logging
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from typing import IO, Any, Generic, TypeVar

from kinematics.errors import InputError
from kinematics.locations import PACKAGE
from kinematics.model.machine import Machine
from kinematics.tuning.pace import Progress

Answer = TypeVar("Answer")

# Each process takes a core and about 100 MB. Quick work has its own lane, to pass the long.
QUICK, LONG = threading.Semaphore(1), threading.Semaphore(2)
LONGEST_WAIT_S = 300
GRACE_S = 20  # for a study to wind up after its time limit
REPORT_S = 0.2


class Task(Generic[Answer]):
    """Calls `study(machine, *arguments, pace=...)`. In the end it has an `answer` or an `error`."""

    def __init__(
        self,
        study: Callable[..., Answer],
        machine: Machine,
        *arguments: object,
        limit_s: float,
        lane: threading.Semaphore = LONG,
        gives_way: bool = True,
    ) -> None:
        self.share = 0.0
        self.answer: Answer | None = None
        self.error = ""
        self.process: subprocess.Popen[bytes] | None = None  # none while it waits its turn
        self._gives_way = gives_way
        self._stopped = threading.Event()
        if machine.load is None:
            raise InputError(f"{machine.title} has no `load`, so a worker cannot get at it.")
        order = pickle.dumps((study, machine.load, arguments, limit_s))
        self._thread = threading.Thread(target=self._run, args=(order, lane), daemon=True)
        self._thread.start()

    def wait(self, seconds: float = 0) -> bool:
        """Whether it has ended."""
        self._thread.join(seconds)
        return not self._thread.is_alive()

    def stop(self) -> None:
        self._stopped.set()
        if self.process:
            self.process.kill()

    def _run(self, order: bytes, lane: threading.Semaphore) -> None:
        deadline = time.monotonic() + LONGEST_WAIT_S
        while not lane.acquire(timeout=REPORT_S):
            if self._stopped.is_set():
                self.error = "Stopped."
                return
            if time.monotonic() > deadline:
                self.error = "The server is busy with other people's work. Try again shortly."
                return
        try:
            with launch(__name__, self._gives_way) as self.process:
                try:
                    self._follow(self.process, order)
                finally:
                    self.process.kill()
        except (OSError, EOFError, pickle.UnpicklingError):
            if not self._stopped.is_set():
                logging.getLogger(__name__).exception("A study ended without an answer")
                self.error = "The calculation ended without an answer. The server's log says why."
        finally:
            lane.release()
        if self.answer is None and not self.error:
            self.error = "Stopped."

    def _follow(self, process: "subprocess.Popen[bytes]", order: bytes) -> None:
        assert process.stdin and process.stdout
        process.stdin.write(order)
        process.stdin.close()
        while self.answer is None and not self.error and not self._stopped.is_set():
            self.share, self.answer, self.error = pickle.load(process.stdout)


def launch(module: str, gives_way: bool) -> "subprocess.Popen[bytes]":
    """Not `multiprocessing`, which would start by running the page that is `__main__`."""
    path = os.pathsep.join([*filter(None, sys.path), str(PACKAGE.parent)])
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NO_WINDOW | subprocess.BELOW_NORMAL_PRIORITY_CLASS * gives_way
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, "PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
        creationflags=flags,
    )
    if sys.platform != "win32" and gives_way:
        with contextlib.suppress(OSError):
            lower = os.getpriority(os.PRIO_PROCESS, 0) + 10
            os.setpriority(os.PRIO_PROCESS, process.pid, lower)
    return process


def _work(orders: IO[bytes], reports: IO[bytes]) -> None:
    study, load, arguments, limit_s = pickle.load(orders)
    pace, lock = Progress(limit_s), threading.Lock()
    deadline = time.monotonic() + limit_s + GRACE_S

    def report(answer: Any = None, error: str = "") -> None:
        with lock:
            try:
                pickle.dump((pace.share, answer, error), reports)
                reports.flush()
            except OSError:
                os._exit(1)
            if answer is not None or error:
                os._exit(0)

    def keep_reporting() -> None:
        while time.monotonic() < deadline:
            report()
            time.sleep(REPORT_S)
        report(error=str(pace.out_of_time()))

    threading.Thread(target=keep_reporting, daemon=True).start()
    try:
        report(study(load(), *arguments, pace=pace))
    except InputError as error:
        report(error=str(error))


if __name__ == "__main__":
    pipe, sys.stdout = sys.stdout.buffer, sys.stderr  # a stray print must not garble the reports
    with contextlib.suppress(KeyboardInterrupt):
        _work(sys.stdin.buffer, pipe)
