"""Keeps a user's job on the server's disk as it changes.

The job is stored as a draft under a ticket, a random name that the address holds.
"""

import re

import streamlit as st

from kinematics.errors import InputError
from kinematics.job.stages import Job
from kinematics.job.visit import Visit
from kinematics.record.drafts import Draft, Drafts, new_ticket
from kinematics.record.presets import presets_of
from kinematics.record.stored import join_setup, split_setup
from pages.session.draft_entries import PAGE_CHOICES
from pages.session.machine import Baseline, MachineSession, visit_of
from pages.session.storage import in_session

BROWSER_COOKIE = "browser"  # which `headline.js` and `canvas.js` set
TICKET_PATTERN = re.compile(r"[\w-]{16}", re.ASCII)  # what `new_ticket` makes


def browser_id() -> str:
    """Give the random name by which this browser finds its last work without the address."""
    return in_session(BROWSER_COOKIE, _known_or_new_browser_id)


def _known_or_new_browser_id() -> str:
    cookie = st.context.cookies.get(BROWSER_COOKIE)
    if isinstance(cookie, str) and TICKET_PATTERN.fullmatch(cookie):
        return cookie
    return new_ticket()


class Autosaver:
    """Stores a session's work as a draft, and brings a draft back.

    Each visit writes under a ticket of its own, so two who open one link spoil nothing.
    """

    def __init__(self, session: MachineSession) -> None:
        self.session = session
        self.fault = ""  # why the work could not be stored
        self.ticket = ""  # of the draft that holds the present work, which may be another visit's
        self._visit_ticket = new_ticket()
        self._resumed_tickets: set[str] = set()
        self._continued: Draft | None = None  # the one that the present work was resumed from
        self._saved_state: tuple[object, ...] = ()

    @property
    def _state(self) -> tuple[object, ...]:
        """All that a draft holds, in a form that is quick to compare."""
        session = self.session
        return (
            session.machine,
            session.job,
            session.visit,
            dict(session.draft),
            session.settings,
            session.preset,
            session.baseline,
        )

    @property
    def has_work(self) -> bool:
        """Whether there is more than the address itself can hold: a job, or typed text."""
        session = self.session
        has_job = session.job != Job() or session.visit != Visit()
        return has_job or bool(session.draft.keys() - PAGE_CHOICES)

    def save(self) -> None:
        """Store the work if it has changed. A failure is put into `fault`, and not raised."""
        state = self._state
        if not self.has_work:
            self._mark_saved(ticket="", state=())
        elif state != self._saved_state:
            self._store(state)

    def _store(self, state: tuple[object, ...]) -> None:
        session = self.session
        content, rows = split_setup(session.setup)
        content |= {"texts": session.draft, "preset": session.preset}
        try:
            subject = session.machine.name
            Drafts().put(self._visit_ticket, browser_id(), subject, content, rows, self._continued)
        except InputError as error:
            self.fault = (
                "Your unsaved work will be lost if this page is reloaded or the server restarts. "
                f"{error}"
            )
        else:
            self._mark_saved(self._visit_ticket, state)

    def _mark_saved(self, ticket: str, state: tuple[object, ...]) -> None:
        self.ticket = ticket
        self.fault = ""
        self._continued = None
        self._saved_state = state

    def find(self, ticket: str) -> Draft | None:
        """Give the draft of a ticket, or None if this visit has had it already.

        It raises an `InputError` if the draft is gone.
        """
        if ticket == self._visit_ticket or ticket in self._resumed_tickets:
            return None
        if draft := Drafts().get(self.session.machine.name, ticket):
            return draft
        raise InputError("Its readings and notes are no longer on the server.")

    def earlier_work(self) -> Draft | None:
        """Give this browser's last draft, as long as there is no work on the page."""
        if self.has_work:
            return None
        return Drafts().newest(self.session.machine.name, browser_id())

    def resume(self, draft: Draft) -> None:
        """Put a draft's work into the session, as one step to undo."""
        session = self.session
        content = draft.content
        setup = join_setup(content, draft.rows.__getitem__, session.newest)
        preset = content["preset"] if content["preset"] in presets_of(session.machine) else None
        job = setup.job or Job()
        session.apply(
            setup.settings,
            preset,
            job=job,
            draft=content["texts"],
            machine=setup.made_on,
            visit=visit_of(setup, job),
        )
        if setup.baseline:
            session.baseline = Baseline(setup.baseline.name, setup.baseline.settings)
        self._resumed_tickets.add(draft.ticket)
        self._continued = draft
        self.ticket = draft.ticket
        self._saved_state = self._state


def autosaver_of(session: MachineSession) -> Autosaver:
    """Give the one autosaver of a session."""
    return in_session(session.key("autosaver"), lambda: Autosaver(session))
