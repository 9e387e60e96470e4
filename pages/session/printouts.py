"""Hands the work that a click has signed and saved to the thread that builds its report.

A click on a download sets off two things at once: the button's callback, and in another thread the
building of the file. The file must wait, or it would lack the verdict and the revision.
"""

from contextlib import suppress
from dataclasses import replace
from threading import Condition

from kinematics.errors import InputError
from kinematics.record.commissioning import Record
from kinematics.record.presets import preset_named
from kinematics.record.setups import Setup
from kinematics.record.signing import record_of
from kinematics.record.store import RevisionSummary, SetupStore
from pages.session.machine import MachineSession

MAX_WAIT_S = 45  # far longer than an advice, and a wait for the database, take together


def setup_to_save(session: MachineSession, is_printed: bool = False) -> Setup:
    """Give the work as it is saved: with its report, if its job is signed or it `is_printed`."""
    setup = session.setup
    if not (setup.is_signed or is_printed):
        return setup
    from kinematics.reports.composing import with_kept_report  # slow to import

    return with_kept_report(setup, preset_named(session.machine, session.preset), is_printed)


def record_to_print(session: MachineSession, saved: RevisionSummary | None) -> Record:
    """Give the record of the revision that holds the work, or else of the work as it stands."""
    setup = session.setup
    if saved:
        setup = replace(setup, name=saved.name, revision=saved.revision, saved=saved.saved)
        with suppress(InputError):  # the work is the same, so a report can still be made
            setup = SetupStore().load(session.machine, saved.name, saved.revision)
    return record_of(session.machine, setup, preset_named(session.machine, session.preset))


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
                raise InputError("Signing the job took too long. Click the button again.")
            return self._last
