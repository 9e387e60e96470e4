"""One user's work in the editor: the draft, the last remark on it, and its autosave."""

import logging
import threading
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any, Literal, NamedTuple

import streamlit as st

from kinematics.bounds.allowance import FILE
from kinematics.bounds.watchdog import bounded
from kinematics.editor.cells import cell
from kinematics.editor.draft import MachineDraft
from kinematics.editor.snapshot import DraftSnapshot, join_snapshots, split_snapshots
from kinematics.errors import InputError
from kinematics.machine_file import templates
from kinematics.record.drafts import Draft, Drafts, new_ticket
from kinematics.record.machines import MachineStore
from kinematics.record.setup_readings import unpack_bytes
from kinematics.record.store import RevisionSummary
from pages.session.autosave import browser_id
from pages.session.storage import in_session

DRAFT_SUBJECT = "own-machine"  # what the editor's drafts are stored under, in place of a machine
TAB_KEY = "own-tab"
SKETCH_TAB = "Sketch"
POINTS_TAB = "Points"
PHOTO_TAB = "Photo"
TEXT_TAB = "Text"
SAVE_TAB = "Save"

# A component repeats an edit only until it is answered, so the latest ids are enough.
MAX_REMEMBERED_EDITS = 500
MAX_SAVED_UNDOS = 10  # each is a whole machine file, and all are written at every edit
# These bound text that a user supplies.
MAX_LOGGED_CHARACTERS = 5000
MAX_NAME_LENGTH = 100

RemarkPlace = Literal["start", "stored", "table", "drawing", "save"]
Edit = dict[str, Any]  # as a component sends it: an "id", a "kind", and what that kind needs


class Remark(NamedTuple):
    """What the editor says of the last action, and where on the page it says so."""

    place: RemarkPlace
    kind: Literal["info", "success", "warning", "error"]
    text: str


class EditorSession:
    """One user's work in the editor. It outlasts a change of page.

    Its actions are widget callbacks, so they leave a `remark` and raise nothing.
    """

    def __init__(self) -> None:
        self.draft = MachineDraft()
        self.shows_start = False  # although there is a draft
        self.remark: Remark | None = None
        self.newer_revision: RevisionSummary | None = None  # that the last save was warned of
        self.saved_text = ""  # as it stands among the stored machines
        self.upload_count = 0  # part of the upload box's key, so the box empties when it rises
        self.last_edit_ids: dict[str, str] = {}  # by the key of the component that sent the edit
        self.autosave_fault = ""  # why the draft could not be stored against a reload
        self.heading_boxes: dict[str, str] = {}  # what the boxes under Save last held
        self.box_refused = False  # in this run, so that a save does not pass over it
        self.offers_rename = False  # the tab Save has shown the choice between rename and copy
        self._applied_edit_ids: deque[str] = deque(maxlen=MAX_REMEMBERED_EDITS)
        # Streamlit starts the next run while the last one's callback is still at work. Two edits
        # of the same draft at once would lose one of them.
        self._one_edit_at_a_time = threading.RLock()
        self._visit_ticket = new_ticket()
        self._ticket = self._visit_ticket  # of the stored draft that holds the present work
        self._continued: Draft | None = None  # the stored draft that was last recovered
        self._autosaved = self.draft.state
        self._followed_query: dict[str, str] = {}

    def heading(self, key: str) -> str:
        """Give an entry at the top of the machine file, such as its title, as text."""
        content = self.draft.progress.content or {}
        return cell(content.get(key))

    @property
    def save_status(self) -> str:
        """A sentence on whether the draft is saved."""
        title = self.heading("title") or self.heading("name")
        name, revision = self.draft.state.based_on
        if self.draft.text == self.saved_text:
            return f"{title}: as saved."
        if revision:
            return f"{title}: changed since revision {revision} of {name}."
        return f"{title}: not saved yet."

    def act(self, place: RemarkPlace, action: Callable[[], str | None]) -> None:
        """Carry out an action. What it returns, or why it fails, becomes the remark at `place`."""
        self.remark = None
        self.newer_revision = None
        try:
            with self._one_edit_at_a_time:
                text = bounded(FILE, action)
            if text:
                self.remark = Remark(place, "info", text)
        except InputError as error:
            self.remark = Remark(place, "error", str(error))
        except Exception:  # a fault in a callback would leave an empty page
            file = self.draft.text[:MAX_LOGGED_CHARACTERS]
            logging.getLogger(__name__).exception("An edit of %r failed", file)
            self.remark = Remark(place, "error", "Cyclogram failed at that. Your machine is kept.")

    @property
    def refused(self) -> bool:
        """Whether the last action failed."""
        return self.remark is not None and self.remark.kind == "error"

    def take_edits(self, key: str, place: RemarkPlace, apply: Callable[[Edit], str | None]) -> None:
        """Apply the new edits that the component of this key has sent.

        A refusal is not hidden by an edit just after it.
        """
        refusal = None
        edits = st.session_state[key].get("edits") or ()
        with self._one_edit_at_a_time:
            for edit in edits:
                if edit["id"] in self._applied_edit_ids:
                    continue
                self._applied_edit_ids.append(edit["id"])
                self.act(place, partial(apply, edit))
                self.last_edit_ids[key] = edit["id"]
                if self.refused:
                    refusal = self.remark
            self.remark = refusal or self.remark

    def open_tab(self, title: str) -> None:
        """Bring one of the editor's tabs to the front."""
        st.session_state[TAB_KEY] = title

    def start_another(self) -> None:
        """Show the start. The draft stays until another is opened."""
        self.shows_start = True
        self.remark = None

    def leave_start(self) -> None:
        """Go back from the start to the draft."""
        self.shows_start = False

    def begin(self, open_draft: Callable[[], None], place: RemarkPlace = "start") -> None:
        """Replace the draft by calling `open_draft`, and leave the start if that succeeds."""
        former_text = self.draft.text
        was_unsaved = former_text not in ("", self.saved_text, *templates().values())
        self.act(place, open_draft)
        if self.refused:
            return
        if was_unsaved and self.draft.text != former_text:
            self.remark = Remark("drawing", "info", "Undo brings back your unsaved machine.")
        self.leave_start()
        self.open_tab(self._first_tab())

    def _first_tab(self) -> str:
        if self.draft.state.imported:
            return SKETCH_TAB
        if self.draft.state.needs_scale:
            return PHOTO_TAB
        if self.draft.progress.content is None:  # the tables cannot show it
            return TEXT_TAB
        return POINTS_TAB

    def open_stored(self, name: str, revision: int | None = None) -> None:
        """Open a revision of a stored machine, or else its newest."""

        def open_draft() -> None:
            store = MachineStore()
            stored = store.load(name, revision)
            newest = store.load(name)
            self.draft.open_stored(stored.name, stored.revision, stored.text, newest.revision)
            self.saved_text = newest.text

        self.shows_start = True  # where a refusal is shown
        self.begin(open_draft, "stored")

    def follow_address(self) -> None:
        """Open what a new address asks for.

        Its `edit` is the name of a stored machine, and its `draft` the ticket of unsaved work.
        """
        query = st.query_params.to_dict()
        if query == self._followed_query or query.get("draft") == self._ticket:
            return
        self._followed_query = query
        if "edit" in query:
            self.open_stored(query["edit"][:MAX_NAME_LENGTH])
        elif "draft" in query and not self.draft.text:
            self.recover(query["draft"])

    def recover(self, ticket: str) -> None:
        """Bring back autosaved work.

        A change to it is stored under this visit's own ticket, as another window may have that one.
        """
        stored = Drafts().get(DRAFT_SUBJECT, ticket)
        if not stored:
            self.remark = Remark("start", "warning", "The work of this address is no longer kept.")
            return
        *undos, present = _snapshots_in(stored)
        self.draft = MachineDraft(present)
        self.draft.undos += undos
        self.saved_text = stored.content["saved"]
        self._ticket = ticket
        self._continued = stored
        self._autosaved = present
        self.remark = None
        self.leave_start()
        self.open_tab(self._first_tab())

    def earlier_ticket(self) -> str:
        """Give the ticket of this browser's last work, if that is unsaved and no draft is open."""
        if self.draft.text:
            return ""
        stored = Drafts().newest(DRAFT_SUBJECT, browser_id())
        if stored and _snapshots_in(stored)[-1].text != stored.content["saved"]:
            return stored.ticket
        return ""

    def autosave(self) -> None:
        """Store the draft against a reload or a restart, and put its ticket into the address."""
        if self.draft.state is not self._autosaved:
            self._store_draft()
        query = {"draft": self._ticket}
        if self.draft.text and st.query_params.to_dict() != query:
            st.query_params.from_dict(query)
            self._followed_query = {}

    def _store_draft(self) -> None:
        undos = list(self.draft.undos)[-MAX_SAVED_UNDOS:]
        rows, blobs = split_snapshots([*undos, self.draft.state])
        content = {"states": rows, "saved": self.saved_text}
        try:
            Drafts().put(
                self._visit_ticket, browser_id(), DRAFT_SUBJECT, content, blobs, self._continued
            )
        except InputError as error:
            self.autosave_fault = str(error)
        else:
            self._ticket = self._visit_ticket
            self._autosaved = self.draft.state
            self.autosave_fault = ""


def _snapshots_in(stored: Draft) -> list[DraftSnapshot]:
    """The steps to undo of an autosaved draft, and last its present state."""
    return join_snapshots(
        stored.content["states"], lambda digest: unpack_bytes(stored.rows[digest])
    )


def editor_session() -> EditorSession:
    """Give this user's one session of the editor."""
    return in_session("workshop", EditorSession)
