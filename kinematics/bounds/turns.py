"""Lets threads do brief work one at a time, without waiting for work that turns out to be long."""

import threading
import time


class Turns:
    """A lock that a thread holds for `patience_s` at most. After that, the next thread goes ahead.

    It orders work for the sake of speed, and so protects no data.
    """

    def __init__(self, patience_s: float) -> None:
        self._patience_s = patience_s
        self._changed = threading.Condition()
        self._holder: threading.Thread | None = None
        self._ends_at = 0.0

    def __enter__(self) -> None:
        with self._changed:
            while self._holder and (left_s := self._ends_at - time.monotonic()) > 0:
                self._changed.wait(left_s)
            self._holder = threading.current_thread()
            self._ends_at = time.monotonic() + self._patience_s

    def __exit__(self, *error: object) -> None:
        with self._changed:
            if self._holder is threading.current_thread():
                self._holder = None
                self._changed.notify()
