"""Holds back an action that would destroy unsaved work, until the user has said what to do."""

from collections.abc import Callable
from typing import NamedTuple

from kinematics.record.store import RevisionSummary
from pages.session.machine import MachineSession
from pages.session.setups import setups_state_of
from pages.session.storage import in_session
from pages.session.unsaved import Loss, losses


class Question(NamedTuple):
    """An action that waits. `key` is that of the widget which asked for it."""

    key: str
    action: Callable[[], object]
    losses: list[Loss]


class Guard:
    """The open question of one session, and the widget callbacks that ask and answer it."""

    def __init__(self, session: MachineSession) -> None:
        self.session = session
        self.question: Question | None = None
        self._saved: RevisionSummary | None = None

    def attempt(self, key: str, action: Callable[[], object]) -> None:
        """Take an action at once if nothing would be lost, and else ask first."""
        if at_stake := losses(self.session):
            setups_state_of(self.session).drop_notice("question")
            self.question = Question(key, action, at_stake)
        else:
            action()

    def save_and_go_on(self, despite: RevisionSummary | None = None) -> None:
        """Save the work, and take the action only if that succeeds."""
        if not self.question:  # the second half of a double click
            return
        self._saved = setups_state_of(self.session).save_before_leaving(despite)
        if self._saved:
            self.go_on()

    def go_on(self) -> None:
        """Take the action that waits."""
        question = self.question
        self.question = None
        if question:
            question.action()

    def cancel(self) -> None:
        """Drop the action that waits."""
        self.question = None

    def pop_saved(self) -> RevisionSummary | None:
        """Give the revision that the last answer saved, once."""
        saved = self._saved
        self._saved = None
        return saved


def guard_of(session: MachineSession) -> Guard:
    """Give the one `Guard` of a session."""
    return in_session(session.key("guard"), lambda: Guard(session))
