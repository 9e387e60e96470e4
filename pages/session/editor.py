"""One user's work in the editor: the draft, what was last said of it, and its keeping."""

import logging
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any, Literal, NamedTuple

import streamlit as st

from kinematics.editor.cells import cell
from kinematics.editor.draft import DraftSnapshot, MachineDraft
from kinematics.errors import InputError
from kinematics.machine_file import templates
from kinematics.record.drafts import Drafts, new_ticket
from kinematics.record.machines import MachineStore
from kinematics.record.store import RevisionSummary
from pages.session.autosave import browser
from pages.session.machine import in_session
from pages.widgets.text import plain

SUBJECT, TAB = "own-machine", "own-tab"
SKETCH, SAVE = "Sketch", "Save"
Place = Literal["start", "stored", "table", "drawing", "save"]
Edit = dict[str, Any]


class Remark(NamedTuple):
    place: Place
    kind: Literal["info", "success", "warning", "error"]
    text: str


class EditorSession:
    """Lives in the session, so it outlasts a change of page. Its actions are widget callbacks."""

    def __init__(self) -> None:
        self.draft = MachineDraft()
        self.starting = False  # the start is shown although there is a draft
        self.remark: Remark | None = None
        self.newer: RevisionSummary | None = None  # the revision that the last save was warned of
        self.saved_text = ""  # as it stands among the stored machines
        self.uploads = 0  # a count in the key of the box, which empties when it rises
        self.taken: dict[str, str] = {}  # the id of each component's last edit
        self.unkept = ""  # why the draft could not be kept against a reload
        self.boxes: dict[str, str] = {}  # what the boxes under Save were last known to hold
        self.refused_box = False  # in this run, so that a save does not pass over it
        self._seen: deque[str] = deque(maxlen=500)
        self._own, self._kept = new_ticket(), self.draft.state
        self._ticket = self._own  # that which holds the present work
        self._followed: dict[str, str] = {}

    def heading(self, key: str) -> str:
        return cell((self.draft.progress.content or {}).get(key))

    @property
    def standing(self) -> str:
        name, revision = self.draft.state.based_on
        title = self.heading("title") or self.heading("name")
        if self.draft.text == self.saved_text:
            return f"{title}: as saved."
        return (
            f"{title}: changed since revision {revision} of {name}."
            if revision
            else f"{title}: not saved yet."
        )

    def act(self, place: Place, action: Callable[[], str | None]) -> None:
        """What it says, or why it was refused, is shown in that place."""
        self.remark = self.newer = None
        try:
            if said := action():
                self.remark = Remark(place, "info", said)
        except InputError as error:
            self.remark = Remark(place, "error", str(error))
        except Exception:  # a fault in a callback would leave an empty page
            logging.getLogger(__name__).exception("An edit of %r failed", self.draft.text[:5000])
            self.remark = Remark(place, "error", "Cyclogram failed at that. Your machine is kept.")

    @property
    def refused(self) -> bool:
        return bool(self.remark and self.remark.kind == "error")

    def say(self, place: Place) -> bool:
        if not self.remark or self.remark.place != place:
            return False
        getattr(st, self.remark.kind)(plain(self.remark.text))
        return True

    def take(self, key: str, place: Place, apply: Callable[[Edit], str | None]) -> None:
        """The edits that a component sends. A refusal is not hidden by an edit just after it."""
        refusal = None
        for edit in st.session_state[key].get("edits") or ():
            if edit["id"] not in self._seen:
                self._seen.append(edit["id"])
                self.taken[key] = edit["id"]
                self.act(place, partial(apply, edit))
                refusal = self.remark if self.refused else refusal
        self.remark = refusal or self.remark

    def step(self, go: Callable[[], str | None]) -> None:
        self.act("table", go)

    def open_tab(self, title: str) -> None:
        st.session_state[TAB] = title

    def start_another(self) -> None:
        self.starting, self.remark = True, None

    def begin(self, opening: Callable[[], None], place: Place = "start") -> None:
        replaced = self.draft.text
        unsaved = replaced not in ("", self.saved_text, *templates().values())
        self.act(place, opening)
        if not self.refused:
            if unsaved and self.draft.text != replaced:
                self.remark = Remark("drawing", "info", "Undo brings back your unsaved machine.")
            self.starting = False
            broken = self.draft.progress.content is None
            self.open_tab(SKETCH if self.draft.state.imported else "Text" if broken else "Points")

    def open_stored(self, name: str, revision: int | None = None) -> None:
        def opening() -> None:
            store = MachineStore()
            stored, newest = store.load(name, revision), store.load(name)
            self.draft.open_stored(*stored, newest.revision)
            self.saved_text = newest.text

        self.starting = True
        self.begin(opening, "stored")

    def follow_address(self) -> None:
        """`draft` is the ticket of unsaved work, and `edit` the name of a stored machine."""
        query = st.query_params.to_dict()
        if query == self._followed or query.get("draft") == self._ticket:
            return
        self._followed = query
        if "edit" in query:
            self.open_stored(query["edit"][:100])
        elif "draft" in query and not self.draft.text:
            self.recover(query["draft"])

    def recover(self, ticket: str) -> None:
        """A change is kept under this visit's own ticket, as another window may have that one."""
        if found := Drafts().get(SUBJECT, ticket):
            kept = found.content
            *undos, state = (
                DraftSnapshot(text, template, None, (name, revision))
                for text, template, name, revision in kept["states"]
            )
            self.draft, self.saved_text = MachineDraft(state), kept["saved"]
            self.draft.undos += undos
            self._ticket, self._kept = ticket, state
            self.starting, self.remark = False, None
        else:
            self.remark = Remark("start", "warning", "The work of this address is no longer kept.")

    def earlier(self) -> str:
        """The ticket of this browser's last work, if that was not saved."""
        found = None if self.draft.text else Drafts().newest(SUBJECT, browser())
        unsaved = found and found.content["states"][-1][0] != found.content["saved"]
        return found.ticket if found and unsaved else ""

    def keep(self) -> None:
        """Against a reload, or a restart of the server."""
        draft = self.draft
        if draft.state is not self._kept:
            states = [*list(draft.undos)[-10:], draft.state]
            rows = [(each.text, each.template, *each.based_on) for each in states]
            try:
                Drafts().put(
                    self._own, browser(), SUBJECT, {"states": rows, "saved": self.saved_text}
                )
                self._ticket, self._kept, self.unkept = self._own, draft.state, ""
            except InputError as error:
                self.unkept = str(error)
        if draft.text and st.query_params.to_dict() != {"draft": self._ticket}:
            st.query_params.from_dict({"draft": self._ticket})
            self._followed = {}


def workshop() -> EditorSession:
    return in_session("workshop", EditorSession)
