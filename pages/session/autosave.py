"""Keeps a user's job on the server's disk as it changes. The address holds the ticket."""

import re

import streamlit as st

from kinematics.errors import InputError
from kinematics.job.stages import Job
from kinematics.record.drafts import Draft, Drafts, new_ticket
from kinematics.record.presets import presets_of
from kinematics.record.stored import put_together, taken_apart
from pages.session.machine import Baseline, MachineSession, in_session

COOKIE = "browser"  # which `headline.js` sets
CHOICES = {"way", "step", "part"}  # entries of the draft that alone are no work


def browser() -> str:
    """By this a browser finds its last work without the address."""
    known = st.context.cookies.get(COOKIE)
    valid = isinstance(known, str) and re.fullmatch(r"[\w-]{16}", known, re.ASCII)
    return in_session(COOKIE, lambda: known if valid and known else new_ticket())


class Autosaver:
    """Each visit writes under a ticket of its own, so two who open one link spoil nothing."""

    def __init__(self, bench: MachineSession) -> None:
        self.bench, self.fault = bench, ""
        self.ticket = ""  # that which holds the present work
        self._own, self._seen = new_ticket(), set[str]()
        self._kept: tuple[object, ...] = ()

    @property
    def _state(self) -> tuple[object, ...]:
        bench = self.bench
        return (
            bench.machine,
            bench.job,
            dict(bench.draft),
            bench.settings,
            bench.preset,
            bench.baseline,
        )

    @property
    def has_work(self) -> bool:
        return self.bench.job != Job() or bool(self.bench.draft.keys() - CHOICES)

    def keep(self) -> None:
        bench, state = self.bench, self._state
        if not self.has_work:
            self.ticket, self.fault, self._kept = "", "", ()
        elif state != self._kept:
            content, rows = taken_apart(bench.setup)
            content |= {"texts": bench.draft, "preset": bench.preset}
            try:
                Drafts().put(self._own, browser(), bench.machine.name, content, rows)
            except InputError as error:
                self.fault = f"Your work is not being kept for a reload or a restart. {error}"
            else:
                self.ticket, self.fault, self._kept = self._own, "", state

    def find(self, ticket: str) -> Draft | None:
        """Raises an `InputError` if it is gone. None if this visit has had it already."""
        if ticket == self._own or ticket in self._seen:
            return None
        if draft := Drafts().get(self.bench.machine.name, ticket):
            return draft
        raise InputError("Its readings and notes are no longer on the server.")

    def earlier(self) -> Draft | None:
        """This browser's last work, while there is none on the page."""
        return None if self.has_work else Drafts().newest(self.bench.machine.name, browser())

    def resume(self, draft: Draft) -> None:
        bench, content = self.bench, draft.content
        setup = put_together(content, draft.rows.__getitem__, bench.newest)
        preset = content["preset"] if content["preset"] in presets_of(bench.machine) else None
        texts = content["texts"]
        bench.apply(setup.settings, preset, job=setup.job, draft=texts, machine=setup.made_on)
        if setup.baseline:
            bench.baseline = Baseline(setup.baseline.name, setup.baseline.settings)
        self._seen.add(draft.ticket)
        self.ticket, self._kept = draft.ticket, self._state


def keeper_of(bench: MachineSession) -> Autosaver:
    return in_session(bench.key("keeper"), lambda: Autosaver(bench))
