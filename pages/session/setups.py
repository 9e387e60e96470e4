"""What one user does with the saved setups of one machine. Every write to them starts here."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Literal, NamedTuple

import streamlit as st

from kinematics.errors import InputError, listed
from kinematics.record.commissioning import job_of
from kinematics.record.presets import STANDARD
from kinematics.record.setups import Setup, parse_setup
from kinematics.record.store import NewerRevisionError, RevisionSummary, SetupStore, folded
from pages.session.draft_entries import (
    BASE_NAME,
    BASE_NOTE,
    BASE_REVISION,
    MEASURED_PART,
    without_sheets,
)
from pages.session.machine import Baseline, MachineSession
from pages.session.password import check_password
from pages.session.results import Settings
from pages.session.storage import in_session

NoticePlace = Literal["save", "library", "upload"]
MAX_NAMED_SETTINGS = 6  # more would not be read, so they are counted
OTHER_REVISION = "It was made on another revision of the machine, so it cannot be compared."
NOTHING_CHANGED = "Nothing was changed."


class Notice(NamedTuple):
    """The outcome of the last action. It stands for as long as the settings do."""

    place: NoticePlace
    kind: Literal["success", "warning", "error"]
    text: str
    settings: Settings


class SetupsState:
    """Saves, restores, pins and archives setups for one session.

    Its actions are widget callbacks, so they leave a `notice` where they would raise an error.
    """

    def __init__(self, session: MachineSession) -> None:
        self.session = session
        # That of the last save or restore. It can be had again, so a restore may replace it.
        self.saved_baseline: Baseline | None = None
        self.newer_revision: RevisionSummary | None = None  # that the last save was warned of
        self.notice: Notice | None = None
        # These counts are part of widget keys, so they give fresh widgets when they rise.
        self.upload_count = 0
        self.save_count = 0

    def key(self, *words: object) -> str:
        """Make a widget or session key for the saved setups of this machine."""
        return self.session.key("record", *words)

    def password_key(self, place: NoticePlace) -> str:
        """Give the key of the password box at a place."""
        return self.key("password", place)

    def text(self, entry: str) -> str:
        """Give an entry of the draft. Unlike a widget, it can be read while a download is built."""
        return self.session.draft.get(entry, "")

    def notice_at(self, place: NoticePlace) -> Notice | None:
        """Give the notice, if it belongs to this place and still stands."""
        notice = self.notice
        if notice and notice.place == place and notice.settings == self.session.settings:
            return notice
        return None

    @contextmanager
    def _reporting_failure(self, place: NoticePlace, reassurance: str) -> Iterator[None]:
        """Turn a refusal within the block into the notice at `place`."""
        self.notice = None
        self.newer_revision = None
        try:
            yield
        except NewerRevisionError as error:
            self.newer_revision = error.newest
            self.notice = Notice(place, "warning", str(error), self.session.settings)
        except InputError as error:
            self.notice = Notice(place, "error", f"{error} {reassurance}", self.session.settings)

    def _report_success(self, place: NoticePlace, text: str) -> None:
        self.notice = Notice(place, "success", text, self.session.settings)

    def save(self, despite: RevisionSummary | None = None) -> None:
        """Save the work as a revision. `despite` is a newer one that the user was warned of."""
        reassurance = "Nothing was saved, and your settings are still here."
        with self._reporting_failure("save", reassurance):
            check_password(self.password_key("save"))
            saved = SetupStore().save(self.session.setup, self._last_seen_revision(despite))
            self.session.write_draft(_base_entries(saved.name, saved.revision, self.text("note")))
            self.saved_baseline = self.session.baseline
            self.save_count += 1
            # The list of setups then shows the one just saved.
            st.session_state[self.key("search")] = ""
            st.session_state[self.key("chosen")] = saved.name
            self._report_success("save", f"Saved {saved.label}.")

    def _last_seen_revision(self, warned_of: RevisionSummary | None) -> int:
        """The newest revision under the typed name that this user knows of, or 0 for none."""
        name = folded(self.text("name"))
        if warned_of and folded(warned_of.name) == name:
            return warned_of.revision
        if folded(self.text(BASE_NAME)) == name:
            return int(self.text(BASE_REVISION) or 0)
        return 0

    def toggle_archived(self, saved: RevisionSummary) -> None:
        """Put a setup into the archive, or take it out."""
        with self._reporting_failure("library", NOTHING_CHANGED):
            check_password(self.password_key("library"))
            SetupStore().archive(saved.machine, saved.name, not saved.archived)
            done = "is back from the archive" if saved.archived else "is archived, not deleted"
            self._report_success("library", f"{saved.name} {done}.")

    def restore(self, saved: RevisionSummary) -> None:
        """Make a saved revision the present work."""
        with self._reporting_failure("library", NOTHING_CHANGED):
            setup = SetupStore().load(self.session.newest, saved.name, saved.revision)
            self._open(setup, "library", f"Restored {saved.label}")

    def pin(self, saved: RevisionSummary) -> None:
        """Make a saved revision the baseline."""
        with self._reporting_failure("library", NOTHING_CHANGED):
            self.session.pin(saved.label, self.settings_of(saved))
            self._report_success("library", f"The baseline is now {saved.label}.")

    def settings_of(self, saved: RevisionSummary, refusal: str = OTHER_REVISION) -> Settings:
        """Load a revision's settings, to compare them with the present ones.

        If it was made on another revision of the machine, raise `refusal` as an `InputError`.
        """
        machine = self.session.machine
        setup = SetupStore().load(machine, saved.name, saved.revision, with_readings=False)
        if setup.made_on is not machine:
            raise InputError(refusal)
        return setup.settings

    def upload(self, key: str) -> None:
        """Open the setup file in the upload box of this key."""
        file = st.session_state[key]
        if not file:
            return
        self.upload_count += 1  # a new, empty box, so that the same file can be opened again
        with self._reporting_failure("upload", NOTHING_CHANGED):
            setup = parse_setup(file.getvalue(), self.session.newest, file.name)
            # A file may come from another server, whose revisions are numbered otherwise.
            self._open(replace(setup, revision=0), "upload", f"Opened {file.name}")

    def _open(self, setup: Setup, place: NoticePlace, done: str) -> None:
        """Make a setup the present work, as one step to undo. `done` begins the notice."""
        setup, job = job_of(setup)
        same_name = folded(setup.name) == folded(self.text(BASE_NAME))
        draft = self._draft_for(setup)
        self.session.apply(setup.settings, STANDARD, job=job, draft=draft, machine=setup.made_on)
        sentences = [f"{done}, with its readings." if setup.staged else f"{done}."]
        sentences += self._take_baseline(setup, same_name)
        if setup.defaulted:
            sentences.append(self._defaults_note(setup))
        self._report_success(place, " ".join(sentences))

    def _draft_for(self, setup: Setup) -> dict[str, str]:
        """The draft with a setup's name and note. A note that is not yet saved stays."""
        has_unsaved_note = self.text("note") not in ("", self.text(BASE_NOTE))
        texts = {
            **self.session.draft,
            "name": setup.name,
            "note": self.text("note") if has_unsaved_note else setup.note,
            MEASURED_PART: "",
            **_base_entries(setup.name, setup.revision, setup.note),
        }
        return without_sheets({entry: text for entry, text in texts.items() if text})

    def _take_baseline(self, setup: Setup, same_name: bool) -> list[str]:
        """Take a setup's baseline, unless the user's would be lost. Give the sentences on that."""
        present = self.session.baseline
        offered = None
        if setup.baseline:
            offered = Baseline(setup.baseline.name, setup.baseline.settings)
        # Another revision of the same setup may replace a saved baseline, but not just drop it.
        replaceable = present is self.saved_baseline and (offered or not same_name)
        if present in (None, offered) or replaceable:
            self.session.baseline = self.saved_baseline = offered
            return []
        sentences = ["Your baseline stays."]
        if offered:
            sentences.append("To use the setup's own, drop yours and do this again.")
        return sentences

    def _defaults_note(self, setup: Setup) -> str:
        labels = [self.session.machine.settings[name].label for name in setup.defaulted]
        which = listed(labels) if len(labels) <= MAX_NAMED_SETTINGS else f"{len(labels)} settings"
        return f"It leaves out {which}: the standard values are used."


def _base_entries(name: str, revision: int, note: str) -> dict[str, str]:
    """The entries of the draft that say which revision the work started from."""
    return {BASE_NAME: name, BASE_REVISION: str(revision), BASE_NOTE: note}


def setups_state_of(session: MachineSession) -> SetupsState:
    """Give the one `SetupsState` of a session."""
    return in_session(session.key("setups"), lambda: SetupsState(session))
