"""Hands the work that a click has signed and saved to the thread that builds its report.

A click on a download sets off two things at once: the button's callback, and in another thread the
building of the file. The file must wait, or it would lack the verdict and the revision.
"""

from threading import Condition

from kinematics.errors import InputError
from kinematics.record.commissioning import Record

MAX_WAIT_S = 45  # far longer than an advice, and a wait for the database, take together


class Printouts:
    """The record of the last click on a report button, and the count of such clicks."""

    def __init__(self) -> None:
        self.count = 0
        self._last: Record | None = None
        self._arrival = Condition()

    def put(self, record: Record) -> None:
        """Give the record of a click to whoever waits for it."""
        with self._arrival:
            self._last = record
            self.count += 1
            self._arrival.notify_all()

    def after(self, count: int) -> Record:
        """Wait for the record of a click on a button that was drawn after `count` clicks."""
        with self._arrival:
            has_come = self._arrival.wait_for(lambda: self.count > count, MAX_WAIT_S)
            if not has_come or self._last is None:
                raise InputError("The job was not signed in time. Click the button again.")
            return self._last
