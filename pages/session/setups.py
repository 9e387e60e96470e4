"""What one user does with the saved setups of one machine. Every write to them starts here."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import Literal, NamedTuple

import streamlit as st

from kinematics.bounds.allowance import FILE, JOB, TooMuchWorkError
from kinematics.bounds.watchdog import bounded
from kinematics.errors import InputError, listed
from kinematics.job.stages import Job
from kinematics.job.visit import Visit
from kinematics.record.commissioning import job_of
from kinematics.record.papers import OF_ONE_VISIT
from kinematics.record.presets import STANDARD
from kinematics.record.real_machines import RealMachine
from kinematics.record.setups import Setup, parse_setup
from kinematics.record.store import NewerRevisionError, RevisionSummary, SetupStore, folded
from kinematics.record.summarise import summarise
from kinematics.record.visit_summary import VisitSummary
from pages.session.draft_entries import BASE_NAME, BASE_NOTE, BASE_REVISION, PAGE_CHOICES
from pages.session.machine import Baseline, MachineSession, visit_of
from pages.session.papers import entries_when_opened, entries_when_saved
from pages.session.password import check_password
from pages.session.printouts import Printouts, record_to_print, setup_to_save
from pages.session.results import Settings
from pages.session.storage import in_session
from pages.session.unsaved import digests_of, is_unchanged

NoticePlace = Literal["save", "library", "upload", "question", "visit"]
MAX_NAMED_SETTINGS = 6  # more would not be read, so they are counted
OTHER_REVISION = "It was made on another revision of the machine, so it cannot be compared."
NOTHING_CHANGED = "Nothing was changed."
NOTHING_SAVED = "Nothing was saved, and your work is still here."
PRINTED_UNSAVED = "The report is made, but the job is not saved."


class Notice(NamedTuple):
    """The outcome of the last action. It stands for as long as the settings and job do."""

    place: NoticePlace
    kind: Literal["success", "warning", "error"]
    text: str
    work: object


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
        self.printouts = Printouts()
        self._compared: tuple[object, VisitSummary] | None = None  # with the work that it is of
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
        if notice and notice.place == place and notice.work == self._work:
            return notice
        return None

    def drop_notice(self, place: NoticePlace) -> None:
        """Forget the notice, if it belongs to this place."""
        if self.notice and self.notice.place == place:
            self.notice = None

    @property
    def _work(self) -> object:
        return self.session.settings, self.session.job, self.session.visit

    @contextmanager
    def _reporting_failure(
        self, place: NoticePlace, reassurance: str, introduction: str = ""
    ) -> Iterator[None]:
        """Turn a refusal within the block into the notice at `place`."""
        self.notice = None
        self.newer_revision = None
        try:
            yield
        except NewerRevisionError as error:
            self.newer_revision = error.newest
            self.notice = Notice(place, "warning", f"{introduction} {error}".strip(), self._work)
        except InputError as error:
            text = f"{introduction} {error} {reassurance}".strip()
            self.notice = Notice(place, "error", text, self._work)

    def _report_success(self, place: NoticePlace, text: str) -> None:
        self.notice = Notice(place, "success", text, self._work)

    def save(self, despite: RevisionSummary | None = None) -> None:
        """Save the work as a revision. `despite` is a newer one that the user was warned of."""
        with self._reporting_failure("save", NOTHING_SAVED):
            saved = self._add_revision("save", despite)
            self._choose_in_list(saved)
            self._report_success("save", f"Saved {saved.label}.")

    def save_before_leaving(self, despite: RevisionSummary | None) -> RevisionSummary | None:
        """Save the work in answer to the question of `Guard`. Give the revision, if it is saved."""
        with self._reporting_failure("question", NOTHING_SAVED):
            return self._add_revision("question", despite)
        return None

    def sign_and_save(self) -> None:
        """Sign the job, and save it unless it is saved just so."""
        with self._reporting_failure("save", NOTHING_SAVED):
            self._signed_revision()

    def sign_for_report(self) -> None:
        """Sign and save the job, and put its record into `printouts`.

        A job that cannot be saved still gets its report, which then names no revision.
        """
        saved = None
        reassurance = "Your work is still here. Correct that, and click the button again."
        with self._reporting_failure("save", reassurance, PRINTED_UNSAVED):
            saved = self._signed_revision(is_printed=True)
        self.printouts.put(record_to_print(self.session, saved))

    def _signed_revision(self, is_printed: bool = False) -> RevisionSummary:
        if not (self.session.visit.signed and self._unchanged_revision()):
            self.session.sign()  # but a job that is signed and saved keeps its verdict
        saved = self._unchanged_revision()
        if not saved:
            saved = self._add_revision("save", None, is_printed)
            self._choose_in_list(saved)
        signed = self.session.visit.signed
        done = f'Signed "{signed.title}", and saved' if signed else "Saved"
        self._report_success("save", f"{done} as {saved.label}.")
        return saved

    def _unchanged_revision(self) -> RevisionSummary | None:
        """The saved revision that holds the work just as it is, if there is one."""
        number = self._last_seen_revision(None)
        if not number or not is_unchanged(self.session):
            return None
        try:
            revisions = SetupStore().revisions(self.session.machine.name, self.text("name"))
        except InputError:  # saving anew then mends that, or says what is wrong
            return None
        return next((saved for saved in revisions if saved.revision == number), None)

    def _add_revision(
        self, place: NoticePlace, despite: RevisionSummary | None, is_printed: bool = False
    ) -> RevisionSummary:
        """Save the work, with the password in the box at `place`."""
        check_password(self.password_key(place))
        setup = setup_to_save(self.session, is_printed)
        summary = None
        with suppress(TooMuchWorkError):  # the work is saved all the same, and judged in the hall
            summary = bounded(JOB, self._summary_of, setup)
        saved = SetupStore().save(setup, self._last_seen_revision(despite), summary)
        if folded(saved.name) != folded(setup.name):  # it was renamed meanwhile
            self.session.write_draft({"name": saved.name})
        base_entries = _base_entries(saved.name, saved.revision, setup.note)
        self.session.write_draft(base_entries | entries_when_saved(setup, saved.saved))
        self.session.write_draft(digests_of(self.session.setup))
        self.saved_baseline = self.session.baseline
        return saved

    def summary_to_compare(self) -> VisitSummary:
        """Give what the present job shows. It is kept until the work changes."""
        if self._compared is None or self._compared[0] != self._work:
            self._compared = self._work, self._summary_of(self.session.setup)
        return self._compared[1]

    def _summary_of(self, setup: Setup) -> VisitSummary:
        """What the present job shows, given as it is saved. Its advice is mostly at hand."""
        session = self.session
        advice = session.advice if session.visit.steps else None
        return summarise(session.machine, setup, None if isinstance(advice, str) else advice)

    def _choose_in_list(self, saved: RevisionSummary) -> None:
        self.save_count += 1
        st.session_state[self.key("search")] = ""
        st.session_state[self.key("chosen")] = saved.name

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
            done = (
                "is back from the archive"
                if saved.archived
                else "is now in the archive. It is not deleted"
            )
            self._report_success("library", f"{saved.name} {done}.")

    def restore(self, saved: RevisionSummary) -> None:
        """Make a saved revision the present work."""
        with self._reporting_failure("library", NOTHING_CHANGED):
            setup = bounded(
                FILE, SetupStore().load, self.session.newest, saved.name, saved.revision
            )
            self._open(setup, "library", f"Restored {saved.label}")

    def start_next_visit(self, real: RealMachine) -> None:
        """Start a job with no steps on a saved machine, from its newest revision."""
        with self._reporting_failure("visit", NOTHING_CHANGED):
            newest = bounded(FILE, SetupStore().load, self.session.newest, real.name)
            self._open(_next_visit_to(newest), "visit", f"This is the next visit to {newest.name}")

    def count_as_next_visit(self, real: RealMachine) -> None:
        """Let the present job follow a saved machine's newest revision, and change nothing else."""
        with self._reporting_failure("visit", NOTHING_CHANGED):
            newest = SetupStore().revisions(real.machine, real.name)[0]
            base_entries = _base_entries(newest.name, newest.revision, "")
            self.session.write_draft({"name": newest.name, **base_entries})
            self._report_success("visit", f"Saving now adds this job to {newest.name}.")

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

    def read_upload(self, key: str) -> Callable[[], None] | None:
        """Read the setup file in the upload box of this key, and give the action that opens it.

        A file that cannot be used leaves a notice, and gives None.
        """
        file = st.session_state[key]
        if not file:
            return None
        self.upload_count += 1  # a new, empty box, so that the same file can be opened again
        with self._reporting_failure("upload", NOTHING_CHANGED):
            setup = bounded(FILE, parse_setup, file.getvalue(), self.session.newest, file.name)
            return partial(self._open_file, setup, file.name)
        return None

    def _open_file(self, setup: Setup, file_name: str) -> None:
        with self._reporting_failure("upload", NOTHING_CHANGED):
            # A file may come from another server, whose revisions are numbered otherwise.
            self._open(replace(setup, revision=0), "upload", f"Opened {file_name}")

    def _open(self, setup: Setup, place: NoticePlace, done: str) -> None:
        """Make a setup the present work, as one step to undo. `done` begins the notice."""
        session = self.session
        if setup.visit:
            job = setup.job or Job()
        else:
            setup, job = job_of(setup)
        same_name = folded(setup.name) == folded(self.text(BASE_NAME))
        session.apply(
            setup.settings,
            STANDARD,
            job=job,
            draft=self._draft_for(setup),
            machine=setup.made_on,
            visit=visit_of(setup, job),
        )
        has_readings = setup.staged or session.visit.steps
        sentences = [f"{done}, with its readings." if has_readings else f"{done}."]
        sentences += self._take_baseline(setup, same_name)
        if setup.defaulted:
            sentences.append(self._defaults_note(setup))
        session.write_draft(digests_of(session.setup))
        self._report_success(place, " ".join(sentences))

    def _draft_for(self, setup: Setup) -> dict[str, str]:
        """The draft of a setup. Of the job before it, only the fitter and the layout stay."""
        kept = {entry: self.text(entry) for entry in ("who", *PAGE_CHOICES)}
        texts = {
            **kept,
            "name": setup.name,
            "note": setup.note,
            **entries_when_opened(setup),
            **_base_entries(setup.name, setup.revision, setup.note),
        }
        return {entry: text for entry, text in texts.items() if text}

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
            sentences.append(
                "To use the setup's own baseline, drop yours and open the setup again."
            )
        return sentences

    def _defaults_note(self, setup: Setup) -> str:
        labels = [self.session.machine.settings[name].label for name in setup.defaulted]
        which = listed(labels) if len(labels) <= MAX_NAMED_SETTINGS else f"{len(labels)} settings"
        return f"It has no value for {which}, so the standard values are used."


def _next_visit_to(saved: Setup) -> Setup:
    """A setup with all that belongs to the machine, and nothing that belongs to its last visit."""
    visit = saved.visit or Visit()
    settings = visit.should_be or (saved if saved.visit else job_of(saved)[0]).settings
    return replace(
        saved,
        settings=dict(settings),
        note="",
        readings=(),
        baseline=None,
        job=None,
        visit=visit.next_visit() if visit.steps else replace(visit, should_be=None),
        particulars={
            key: text for key, text in saved.particulars.items() if key not in OF_ONE_VISIT
        },
        stamps=saved.stamps_for_next_visit,
        report=None,
    )


def _base_entries(name: str, revision: int, note: str) -> dict[str, str]:
    """The entries of the draft that say which revision the work started from."""
    return {BASE_NAME: name, BASE_REVISION: str(revision), BASE_NOTE: note}


def setups_state_of(session: MachineSession) -> SetupsState:
    """Give the one `SetupsState` of a session."""
    return in_session(session.key("setups"), lambda: SetupsState(session))
