"""The one password that guards what browsers save, and the wait after wrong guesses."""

import hmac
import math
import os
import threading
import time
from collections.abc import Callable

from kinematics.errors import InputError

FREE_GUESSES, LONGEST_WAIT_S, FORGOTTEN_S = 3, 60, 900
MAX_GUESSERS = 10_000


def password() -> str:
    return os.environ.get("CYCLOGRAM_PASSWORD", "")


class LoginThrottle:
    """Counts by network address, so that opening the page again gives no fresh guesses."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._lock = clock, threading.Lock()
        self._wrong: dict[str, tuple[int, float]] = {}  # how many in a row, and the last one's time

    def admit(self, typed: str, address: str) -> None:
        """During a wait even the right password is refused, or guessing would be no slower."""
        if not password():
            return
        if not typed:
            raise InputError("This needs the password.")
        with self._lock:
            now = self._clock()
            count, last = self._wrong.get(address, (0, now))
            count *= now - last < FORGOTTEN_S
            wait = min(2 ** (count - FREE_GUESSES + 1), LONGEST_WAIT_S) * (count >= FREE_GUESSES)
            if now < last + wait:
                seconds = math.ceil(last + wait - now)
                raise InputError(f"Too many wrong passwords. Try again in {seconds} s.")
            self._wrong.pop(address, None)
            given, right = (text.encode(errors="surrogatepass") for text in (typed, password()))
            if not hmac.compare_digest(given, right):
                self._wrong[address] = min(count + 1, 100), now
                if len(self._wrong) > MAX_GUESSERS:
                    del self._wrong[next(iter(self._wrong))]
                raise InputError("The password is wrong.")


DOOR = LoginThrottle()
