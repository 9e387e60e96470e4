"""The one password that guards what browsers save, and the wait after wrong guesses."""

import hmac
import math
import os
import threading
import time
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from kinematics.errors import InputError

FREE_GUESSES = 3  # for slips in typing; after them the wait begins at 2 s, and doubles each time
MAX_WAIT_S = 60
FORGOTTEN_S = 900  # after so long without a wrong guess, the count begins again
# All addresses together get this many wrong guesses in this time, so many addresses gain little.
MAX_GUESSES_OVERALL = 30
OVERALL_PERIOD_S = 600
# These keep the memory and the power of two small, however long the guessing goes on.
MAX_GUESSERS = 10_000
MAX_COUNTED_GUESSES = 100


def password() -> str:
    """Give the password of this installation, or "" if it has none."""
    return os.environ.get("CYCLOGRAM_PASSWORD", "")


class _WrongGuesses(NamedTuple):
    """The wrong guesses in a row from one address."""

    in_a_row: int
    last_at: float  # by the throttle's clock

    @property
    def wait_s(self) -> float:
        """How long after the last one the next guess is taken."""
        if self.in_a_row < FREE_GUESSES:
            return 0
        return min(2.0 ** (self.in_a_row - FREE_GUESSES + 1), MAX_WAIT_S)


class LoginThrottle:
    """Checks a typed password, with an exponential backoff after wrong guesses.

    It counts by network address, so that opening the page again gives no fresh guesses. It
    also bounds the guesses of all addresses together. That bound spares an address whose last
    password was right, so that a guesser cannot lock out those who are at work.
    """

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._lock = threading.Lock()
        self._wrong: dict[str, _WrongGuesses] = {}  # by address, the longest silent first
        self._wrong_times: deque[float] = deque(maxlen=MAX_GUESSES_OVERALL)  # from any address
        self._proven: set[str] = set()  # the addresses whose last password was right

    def admit(self, typed: str, address: str) -> None:
        """Raise an `InputError` unless the password is right, or none is needed.

        During a wait even the right password is refused, or guessing would be no slower.
        """
        if not password():
            return
        if not typed:
            raise InputError("This needs the password.")
        with self._lock:
            now = self._clock()
            wrong = self._wrong.get(address)
            if wrong is None or now - wrong.last_at >= FORGOTTEN_S:
                wrong = _WrongGuesses(0, now)
            next_guess_at = wrong.last_at + wrong.wait_s
            if address not in self._proven:
                next_guess_at = max(next_guess_at, self._next_guess_overall_at())
            if now < next_guess_at:
                seconds = math.ceil(next_guess_at - now)
                raise InputError(f"Too many wrong passwords. Try again in {seconds} s.")

            self._wrong.pop(address, None)
            if not _is_the_password(typed):
                in_a_row = min(wrong.in_a_row + 1, MAX_COUNTED_GUESSES)
                self._remember(address, _WrongGuesses(in_a_row, now))
                raise InputError("The password is wrong.")
            self._proven.add(address)

    def _next_guess_overall_at(self) -> float:
        if len(self._wrong_times) < MAX_GUESSES_OVERALL:
            return -math.inf
        return self._wrong_times[0] + OVERALL_PERIOD_S

    def _remember(self, address: str, wrong: _WrongGuesses) -> None:
        self._wrong_times.append(wrong.last_at)
        self._proven.discard(address)
        self._wrong[address] = wrong
        if len(self._wrong) > MAX_GUESSERS:
            longest_silent = next(iter(self._wrong))
            del self._wrong[longest_silent]


def _is_the_password(typed: str) -> bool:
    """Compare in constant time, so that the time taken gives nothing away."""
    typed_bytes = typed.encode(errors="surrogatepass")
    return hmac.compare_digest(typed_bytes, password().encode(errors="surrogatepass"))


THROTTLE = LoginThrottle()  # the one that all pages of a server share
