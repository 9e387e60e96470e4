"""One thread that watches all bounded work, and stops what passes its allowance.

Work in a thread is stopped by an asynchronous exception, which Python raises between two of its
instructions. So one long call into a compiled library is not cut short. For that, a `ProcessWatch`
ends a whole process.
"""

import contextlib
import ctypes
import gc
import sys
import threading
import time
from collections.abc import Callable, Iterator
from typing import ParamSpec, TypeVar

import psutil

from kinematics.bounds.allowance import Allowance, Excess

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

LOOK_INTERVAL_S = 0.05
REPEAT_INTERVAL_S = 1  # of an interruption, as one is lost if it lands in a `__del__`
MEGABYTE = 2**20

# NumPy gives up Python's lock thousands of times for one page, and beside a busy thread it waits a
# whole switch interval each time, which is usually 5 ms. So a busy thread shortens the interval.
BUSY_AFTER_S = 0.2
SHORT_SWITCH_INTERVAL_S = 0.00005
# Each thread of long work slows every page, so there may be only so many of them.
LONG_AFTER_S = 3
MAX_LONG_THREADS = 2

# A process bounds its own work. It is ended only if it goes this much further.
PROCESS_GRACE_S = 2
PROCESS_GRACE_MB = 100
# A process that hangs uses no processor time. It may take this many times its time by the clock.
MAX_SLOWDOWN = 10


class _Interruption(BaseException):
    """Ends a thread's work. It is no `Exception`, lest the work catch it and go on half done."""


class ThreadWatch:
    """The time and the memory that one piece of work in the present thread has taken."""

    def __init__(self, allowance: Allowance) -> None:
        self.allowance = allowance
        self.thread = threading.current_thread()
        self.excess: Excess | None = None
        self.used_s = 0.0
        self.least_mb = _megabytes_of(psutil.Process())
        self._began_at = time.monotonic()
        self._used_before_s = time.thread_time()
        self._interrupted_at = -float(REPEAT_INTERVAL_S)

    def measure(self, present_mb: float) -> None:
        """Bring `used_s` and `least_mb` up to date."""
        self.least_mb = min(self.least_mb, present_mb)
        elapsed_s = time.monotonic() - self._began_at
        # A thread's time is slow to read on some systems, so it is read only when needed.
        if elapsed_s >= min(BUSY_AFTER_S, self.allowance.seconds) or self.has_grown(present_mb):
            total_s = _processor_seconds_of(self.thread)
            self.used_s = elapsed_s if total_s is None else total_s - self._used_before_s

    def has_grown(self, present_mb: float) -> bool:
        """Say whether the process has grown by more than this work is allowed."""
        return present_mb - self.least_mb > self.allowance.megabytes

    def interrupt(self) -> None:
        """Raise an `_Interruption` in the thread, unless one is still on its way out."""
        is_due = time.monotonic() - self._interrupted_at >= REPEAT_INTERVAL_S
        if is_due and not _is_importing(self.thread):
            self._interrupted_at = time.monotonic()
            ctypes.pythonapi.PyThreadState_SetAsyncExc(
                ctypes.c_ulong(self.thread.ident or 0), ctypes.py_object(_Interruption)
            )


class ProcessWatch:
    """The time and the memory that another process has taken since now."""

    def __init__(self, process: psutil.Process, allowance: Allowance) -> None:
        self.excess: Excess | None = None
        self._process = process
        allowed_s = allowance.seconds + PROCESS_GRACE_S
        self._max_s = self._used_s() + allowed_s
        self._max_mb = _megabytes_of(process) + allowance.megabytes + PROCESS_GRACE_MB
        self._deadline = time.monotonic() + MAX_SLOWDOWN * allowed_s

    def _used_s(self) -> float:
        times = self._process.cpu_times()
        return float(times.user + times.system)

    def end_if_past_allowance(self) -> None:
        """End the process if it has taken too much, and note why in `excess`."""
        with contextlib.suppress(psutil.Error):  # it has ended already
            if _megabytes_of(self._process) > self._max_mb:
                self.excess = Excess.MEMORY
            elif self._used_s() > self._max_s or time.monotonic() > self._deadline:
                self.excess = Excess.TIME
            if self.excess:
                self._process.kill()


class Watchdog:
    """Looks at every watch several times a second. It sleeps while there is none."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._has_watches = threading.Event()
        self._watches: list[ThreadWatch | ProcessWatch] = []  # the oldest first
        self._thread: threading.Thread | None = None
        self._usual_switch_interval_s = sys.getswitchinterval()

    def add(self, watch: ThreadWatch | ProcessWatch) -> None:
        """Begin to look at a watch."""
        with self._lock:
            if not (self._thread and self._thread.is_alive()):
                self._thread = threading.Thread(target=self._run, name="watchdog", daemon=True)
                self._thread.start()
            self._watches.append(watch)
            self._has_watches.set()

    def remove(self, watch: ThreadWatch | ProcessWatch) -> None:
        """Stop looking at a watch, if it is still here. Nothing is stopped for it after this."""
        with self._lock:
            if watch in self._watches:
                self._watches.remove(watch)

    def _run(self) -> None:
        own_process = psutil.Process()
        while self._has_watches.wait():
            time.sleep(LOOK_INTERVAL_S)
            present_mb = _megabytes_of(own_process)
            with self._lock:
                processes = [watch for watch in self._watches if isinstance(watch, ProcessWatch)]
                self._look_at_threads(present_mb)
                if not self._watches:
                    self._has_watches.clear()
            for watch in processes:  # slow, so no page waits for the lock meanwhile
                watch.end_if_past_allowance()

    def _look_at_threads(self, present_mb: float) -> None:
        watches = [watch for watch in self._watches if isinstance(watch, ThreadWatch)]
        for watch in watches:
            watch.measure(present_mb)
        is_busy = any(watch.used_s >= BUSY_AFTER_S for watch in watches)
        sys.setswitchinterval(SHORT_SWITCH_INTERVAL_S if is_busy else self._usual_switch_interval_s)

        for watch in watches:
            if watch.used_s > watch.allowance.seconds:
                watch.excess = watch.excess or Excess.TIME
        _blame_for_memory(watches, present_mb)
        _blame_for_crowding(watches)
        # One interruption is enough for a thread, however many of its watches have an excess.
        for watch in {watch.thread: watch for watch in watches if watch.excess}.values():
            watch.interrupt()


def _blame_for_memory(watches: list[ThreadWatch], present_mb: float) -> None:
    """Threads share their memory, so its growth is put down to the one that has worked most."""
    grown = [watch for watch in watches if watch.has_grown(present_mb)]
    if not grown:
        return
    if not any(watch.excess for watch in grown):
        # Of two that seem to have worked alike, it is the one that began last.
        thread = max(reversed(grown), key=lambda watch: watch.used_s).thread
        innermost = [watch for watch in grown if watch.thread is thread][-1]
        innermost.excess = Excess.MEMORY
    for watch in watches:
        if not watch.excess:
            watch.least_mb = present_mb


def _blame_for_crowding(watches: list[ThreadWatch]) -> None:
    """Of too many threads of long work, those that began last are stopped."""
    innermost = {watch.thread: watch for watch in watches if watch.used_s > LONG_AFTER_S}
    for watch in list(innermost.values())[MAX_LONG_THREADS:]:
        watch.excess = watch.excess or Excess.CROWD


def _is_importing(thread: threading.Thread) -> bool:
    """Whether bounded work is within an import. Half a library might fail everybody afterwards."""
    frame = sys._current_frames().get(thread.ident or 0)
    while frame and frame.f_code is not bounded.__code__:
        if frame.f_code.co_filename == "<frozen importlib._bootstrap>":
            return True
        frame = frame.f_back
    return False


def _megabytes_of(process: psutil.Process) -> float:
    return float(process.memory_info().rss / MEGABYTE)


def _processor_seconds_of(thread: threading.Thread) -> float | None:
    """All the processor time of a running thread, or None if this system does not tell it."""
    if sys.platform == "linux":  # far quicker than to list the threads
        return time.clock_gettime(time.pthread_getcpuclockid(thread.ident or 0))
    with contextlib.suppress(psutil.Error, OSError):
        for listed in psutil.Process().threads():
            if listed.id == thread.native_id:
                return float(listed.user_time + listed.system_time)
    return None


_WATCHDOG = Watchdog()


def bounded(
    allowance: Allowance,
    work: Callable[Arguments, Answer],
    *arguments: Arguments.args,
    **keywords: Arguments.kwargs,
) -> Answer:
    """Call `work` in this thread. Past its allowance, stop it and raise a `TooMuchWorkError`.

    Bounded work may hold further bounded work.

    >>> from kinematics.bounds.allowance import CALCULATION
    >>> bounded(CALCULATION, sum, [1, 2])
    3
    """
    watch = ThreadWatch(allowance)
    try:
        try:
            _WATCHDOG.add(watch)
            return work(*arguments, **keywords)
        finally:
            _WATCHDOG.remove(watch)
    except MemoryError:
        watch.excess = Excess.MEMORY
    except _Interruption:
        _WATCHDOG.remove(watch)  # the interruption may have come during the first attempt
        if not watch.excess:  # it is meant for work further out
            raise
    gc.collect()  # what the work left behind
    raise allowance.refusal(watch.excess)


@contextlib.contextmanager
def watching(process: psutil.Process, allowance: Allowance) -> Iterator[ProcessWatch]:
    """Within this block, end a process that goes well past an allowance."""
    watch = ProcessWatch(process, allowance)
    try:
        _WATCHDOG.add(watch)
        yield watch
    finally:
        _WATCHDOG.remove(watch)
