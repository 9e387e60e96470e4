"""Work for the tests of the bounds. A worker process imports it from here."""

import os
import time

from kinematics.errors import InputError


class PlacedError(InputError):
    def __init__(self, line, text):
        super().__init__(f"Line {line}: {text}")
        self.line = line


def refuse():
    raise PlacedError(3, "no number")


def spin():
    while True:
        pass


def spin_and_swallow_errors():
    while True:
        try:
            spin()
        except Exception:
            return "half done"


def hoard(megabytes=400):
    kept = []
    for _ in range(megabytes // 2):
        kept.append(b"x" * 2**21)
        time.sleep(0.002)
    return len(kept)


def spin_in_one_call():
    return sum(range(10**15))


def crash():
    os._exit(1)


def answer_that_does_not_pickle():
    return lambda: os.getpid()
