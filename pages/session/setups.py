"""What one user does with the record of one machine. Every write from a browser starts here."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Literal, NamedTuple

import streamlit as st

from kinematics.errors import InputError, listed
from kinematics.record.commissioning import job_of
from kinematics.record.password import DOOR, password
from kinematics.record.presets import STANDARD
from kinematics.record.setups import Setup, parse_setup
from kinematics.record.store import NewerRevisionError, RevisionSummary, Store, folded
from pages.session.machine import Baseline, MachineSession, Settings, in_session
from pages.widgets.drafted import without_sheets
from pages.widgets.text import plain

Place = Literal["save", "library", "upload"]
MAX_NAMED = 6
OTHER_REVISION = "It was made on another revision of the machine, so it cannot be compared."


class Notice(NamedTuple):
    """The outcome of the last action. It stands for as long as the settings do."""

    place: Place
    kind: Literal["success", "warning", "error"]
    text: str
    settings: Settings


def admit(key: str) -> None:
    """Checked at each write, so no way of reaching the page or its buttons gets round it."""
    address = st.context.ip_address
    DOOR.admit(st.session_state.get(key) or "", address if isinstance(address, str) else "")


def _base(name: str, revision: int, note: str) -> dict[str, str]:
    return {"base_name": name, "base_revision": str(revision), "base_note": note}


class SetupsState:
    """Lives in the session. Its actions are widget callbacks."""

    def __init__(self, bench: MachineSession) -> None:
        self.bench = bench
        # That of the last save or restore. It can be had again, so a restore may replace it.
        self.kept_baseline: Baseline | None = None
        self.newer: RevisionSummary | None = None  # the revision that the last save was warned of
        self.notice: Notice | None = None
        # Counts in widget keys, which give fresh widgets when they rise.
        self.uploads = self.saves = 0

    def key(self, *words: object) -> str:
        return self.bench.key("record", *words)

    def text(self, kind: str) -> str:
        """From the draft, which outlasts a reload and can be read while a download is built.

        Beside the three boxes it holds the name, number and note of the revision that the work
        started from: `base_name`, `base_revision` and `base_note`.
        """
        return self.bench.draft.get(kind, "")

    def show_notice(self, place: Place) -> bool:
        notice = self.notice
        if not notice or notice.place != place or notice.settings != self.bench.settings:
            return False
        icon = {"success": "check_circle", "warning": "warning", "error": "block"}[notice.kind]
        getattr(st, notice.kind)(plain(notice.text), icon=f":material/{icon}:")
        return True

    @contextmanager
    def _acting(self, place: Place, otherwise: str) -> Iterator[None]:
        self.notice = self.newer = None
        try:
            yield
        except NewerRevisionError as error:
            self.newer = error.newest
            self.notice = Notice(place, "warning", str(error), self.bench.settings)
        except InputError as error:
            self.notice = Notice(place, "error", f"{error} {otherwise}", self.bench.settings)

    def _done(self, place: Place, text: str) -> None:
        self.notice = Notice(place, "success", text, self.bench.settings)

    def save(self, despite: RevisionSummary | None = None) -> None:
        """`despite` is the newer revision that the user has been warned of."""
        with self._acting("save", "Nothing was saved, and your settings are still here."):
            admit(self.key("password", "save"))
            name = folded(self.text("name"))
            same_work = name == folded(self.text("base_name"))
            based_on = int(self.text("base_revision") or 0) if same_work else 0
            if despite and folded(despite.name) == name:
                based_on = despite.revision
            entry = Store().save(self.bench.setup, based_on)
            self.bench.write(_base(entry.name, entry.revision, self.text("note")))
            self.kept_baseline = self.bench.baseline
            self.saves += 1
            st.session_state[self.key("search")] = ""
            st.session_state[self.key("chosen")] = entry.name
            self._done("save", f"Saved {entry.label}.")

    def archive(self, entry: RevisionSummary) -> None:
        """Into the archive, or out of it."""
        with self._acting("library", "Nothing was changed."):
            admit(self.key("password", "library"))
            Store().archive(entry.machine, entry.name, not entry.archived)
            done = "is back from the archive" if entry.archived else "is archived, not deleted"
            self._done("library", f"{entry.name} {done}.")

    def restore(self, entry: RevisionSummary) -> None:
        with self._acting("library", "Nothing was changed."):
            setup = Store().load(self.bench.newest, entry.name, entry.revision)
            self._take(setup, "library", f"Restored {entry.label}")

    def pin(self, entry: RevisionSummary) -> None:
        with self._acting("library", "Nothing was changed."):
            setup = Store().load(self.bench.machine, entry.name, entry.revision, False)
            if setup.made_on is not self.bench.machine:
                raise InputError(OTHER_REVISION)
            self.bench.pin(entry.label, setup.settings)
            self._done("library", f"The baseline is now {entry.label}.")

    def upload(self, key: str) -> None:
        if file := st.session_state[key]:
            self.uploads += 1  # a new, empty box, so that the same file can be opened again
            with self._acting("upload", "Nothing was changed."):
                setup = parse_setup(file.getvalue(), self.bench.newest, file.name)
                # A file may come from another server, whose revisions are numbered otherwise.
                self._take(replace(setup, revision=0), "upload", f"Opened {file.name}")

    def _take(self, setup: Setup, place: Place, done: str) -> None:
        bench, (setup, job) = self.bench, job_of(setup)
        same_work = folded(setup.name) == folded(self.text("base_name"))
        # A note or a baseline that is not yet saved stays.
        own_note = self.text("note") not in ("", self.text("base_note"))
        texts = {"name": setup.name, "note": self.text("note") if own_note else setup.note}
        texts |= {"part": "", **_base(setup.name, setup.revision, setup.note)}
        draft = {kind: text for kind, text in (bench.draft | texts).items() if text}
        bench.apply(
            setup.settings, STANDARD, job=job, draft=without_sheets(draft), machine=setup.made_on
        )
        sentences = [f"{done}, with its readings." if setup.staged else f"{done}."]

        found = Baseline(setup.baseline.name, setup.baseline.settings) if setup.baseline else None
        replaceable = bench.baseline is self.kept_baseline and (found or not same_work)
        if bench.baseline in (None, found) or replaceable:
            bench.baseline = self.kept_baseline = found
        else:
            sentences.append("Your baseline stays.")
            sentences += ["To use the setup's own, drop yours and do this again."] * bool(found)

        if absent := [bench.machine.settings[name].label for name in setup.defaulted]:
            which = listed(absent) if len(absent) <= MAX_NAMED else f"{len(absent)} settings"
            sentences.append(f"It leaves out {which}: the standard values are used.")
        self._done(place, " ".join(sentences))


def desk_of(bench: MachineSession) -> SetupsState:
    return in_session(bench.key("desk"), lambda: SetupsState(bench))


def password_box(desk: SetupsState, place: Place, label: str) -> None:
    if password():
        key = desk.key("password", place)
        st.text_input(label, type="password", key=key, persist_state="session", width=220)
