"""Runs a study in a process of its own, so that it cannot hold up anybody's page.

The process reads one pickled request from its standard input. It has a low priority, and writes
a pickled report to its standard output several times a second. It ends when it is stopped, when
its time is up, when it takes too much memory, or when a report finds the server gone.
"""

import contextlib
import inspect
import logging
import math
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from typing import IO, Any, Generic, TypeVar

from kinematics.bounds.allowance import Allowance
from kinematics.bounds.processes import launch, take_standard_output
from kinematics.bounds.watchdog import bounded
from kinematics.errors import InputError
from kinematics.model.machine import Machine
from kinematics.tuning.progress import Progress

Answer = TypeVar("Answer")

# A lane lets so many processes run at once, as each takes a core and about 100 MB.
# Quick work has its own lane, to pass the long.
QUICK_LANE = threading.Semaphore(1)
LONG_LANE = threading.Semaphore(2)
MAX_WAIT_S = 300  # for a place in a lane
GRACE_S = 20  # for a study to wind up after its time limit
REPORT_INTERVAL_S = 0.2
# Only for its memory: each study has a time limit of its own.
STUDY = Allowance(
    "The study", "Ask for fewer points or fewer machines.", seconds=math.inf, megabytes=1000
)
STOPPED = "The calculation was stopped."
NO_ANSWER = (
    "The calculation ended without an answer. Try again. If it happens again, tell the person who "
    "looks after the server, whose log gives the cause."
)


class Task(Generic[Answer]):
    """Calls `study(machine, *arguments, progress=...)` in a worker process, without waiting.

    `share` says how much is done. In the end the task has an `answer`, or else an `error` for
    the user. If it `gives_way`, the process has a low priority.
    """

    def __init__(
        self,
        study: Callable[..., Answer],
        machine: Machine,
        *arguments: object,
        limit_s: float,
        lane: threading.Semaphore = LONG_LANE,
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
        request = pickle.dumps((study, machine.load, arguments, limit_s))
        self._thread = threading.Thread(target=self._run, args=(request, lane), daemon=True)
        self._thread.start()

    def wait(self, seconds: float = 0) -> bool:
        """Wait at most so long for the task to end, and say whether it has."""
        self._thread.join(seconds)
        return not self._thread.is_alive()

    def stop(self) -> None:
        """End the process, or the wait for a place in the lane."""
        self._stopped.set()
        if self.process:
            self.process.kill()

    def _run(self, request: bytes, lane: threading.Semaphore) -> None:
        if not self._enter(lane):
            return
        try:
            with launch(__name__, self._gives_way) as self.process:
                try:
                    self._follow(self.process, request)
                finally:
                    self.process.kill()
        except (OSError, EOFError, pickle.UnpicklingError):
            if not self._stopped.is_set():
                logging.getLogger(__name__).exception("A study ended without an answer")
                self.error = NO_ANSWER
        finally:
            lane.release()
        if self.answer is None and not self.error:
            self.error = STOPPED

    def _enter(self, lane: threading.Semaphore) -> bool:
        """Wait for a place in the lane. If it gets none, `error` says why."""
        deadline = time.monotonic() + MAX_WAIT_S
        while not lane.acquire(timeout=REPORT_INTERVAL_S):
            if self._stopped.is_set():
                self.error = STOPPED
                return False
            if time.monotonic() > deadline:
                self.error = "The server is busy with other people's work. Try again soon."
                return False
        return True

    def _follow(self, process: "subprocess.Popen[bytes]", request: bytes) -> None:
        """Send the request, and take in reports until the last."""
        assert process.stdin and process.stdout
        process.stdin.write(request)
        process.stdin.close()
        while self.answer is None and not self.error and not self._stopped.is_set():
            self.share, self.answer, self.error = pickle.load(process.stdout)


def _progress_keyword(study: Callable[..., object]) -> str:
    """A study that was written for release 1.1.0 calls its `Progress` by another name."""
    return "pace" if "pace" in inspect.signature(study).parameters else "progress"


def _work(requests: IO[bytes], reports: IO[bytes]) -> None:
    """Carry out one request. This is the worker process's side of a `Task`."""
    study, load_machine, arguments, limit_s = pickle.load(requests)
    progress = Progress(limit_s)
    lock = threading.Lock()
    deadline = time.monotonic() + limit_s + GRACE_S

    def report(answer: Any = None, error: str = "") -> None:
        with lock:
            try:
                pickle.dump((progress.share, answer, error), reports)
                reports.flush()
            except OSError:  # the server is gone
                os._exit(1)
            if answer is not None or error:
                os._exit(0)

    def keep_reporting() -> None:
        while time.monotonic() < deadline:
            report()
            time.sleep(REPORT_INTERVAL_S)
        report(error=str(progress.out_of_time()))

    threading.Thread(target=keep_reporting, daemon=True).start()
    try:
        keywords = {_progress_keyword(study): progress}
        report(bounded(STUDY, study, load_machine(), *arguments, **keywords))
    except InputError as error:
        report(error=str(error))


if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt):
        _work(sys.stdin.buffer, take_standard_output())
