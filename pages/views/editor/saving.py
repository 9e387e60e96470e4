"""The editor's tab "Save": what a machine is called, and storing it for everyone."""

from functools import partial

import streamlit as st

from kinematics.editor.cells import cell
from kinematics.editor.draft import MachineDraft
from kinematics.editor.heading import HEADING, with_name
from kinematics.errors import InputError
from kinematics.record.machines import MachineStore, NewerMachineError
from kinematics.record.setups import MAX_CHARACTERS
from kinematics.record.store import RevisionSummary
from pages.session.editor import EditorSession, Remark
from pages.session.password import check_password
from pages.views.editor.remarks import show_remark
from pages.views.stored_machine import stored_page
from pages.widgets.controls import hold, show_password_box
from pages.widgets.text import plain

PASSWORD_KEY = "own-password"
WHO_KEY = "own-who"
NOTE_KEY = "own-note"
# The entries at the top of the machine file, as their boxes stand in rows.
HEADING_ROWS = ("title", "name", "speed_rpm"), ("purpose", "source"), ("illustrative",)


def show(editor: EditorSession) -> None:
    """Show the boxes of the heading and of the revision, and the button that saves."""
    draft = editor.draft
    editor.box_refused = False
    if draft.progress.content is not None:
        for row in HEADING_ROWS:
            with st.container(horizontal=True):
                for entry in row:
                    _show_heading_box(editor, entry)
    with st.container(horizontal=True):
        st.text_input("Who", max_chars=MAX_CHARACTERS["who"], key=WHO_KEY, persist_state="session")
        st.text_input(
            "Note on this revision",
            max_chars=MAX_CHARACTERS["note"],
            key=NOTE_KEY,
            persist_state="session",
        )
    editor.offers_rename = draft.has_new_name
    if draft.has_new_name:
        _explain_new_name(editor)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        show_password_box("Password to save", PASSWORD_KEY, width=200)
        _show_save_buttons(editor)
        machine = draft.progress.machine
        if machine and draft.text == editor.saved_text:
            page = stored_page(machine.name, machine.title)
            st.page_link(page, label="Open its page", icon=":material/arrow_forward:")
    if show_remark(editor, "save") and editor.newer_revision:
        _offer_to_save_anyway(editor, editor.newer_revision)


def setups_in_words(count: int) -> str:
    """Give a number of saved setups in a phrase."""
    return {0: "no saved setups", 1: "1 saved setup"}.get(count, f"{count} saved setups")


def _explain_new_name(editor: EditorSession) -> None:
    old, _ = editor.draft.state.based_on
    try:
        setups = f", which has {setups_in_words(MachineStore().setup_count(old))}"
    except InputError:  # a save will say what is wrong with the database
        setups = ""
    st.markdown(
        f"You have changed the name of {plain(old)}{setups}. **Rename** takes its revisions and "
        f"setups to the new name. **Save as a copy** makes a second machine with no setups, and "
        f"leaves {plain(old)} as it is."
    )


def _show_save_buttons(editor: EditorSession) -> None:
    if editor.draft.has_new_name:
        st.button("Rename", type="primary", on_click=partial(_save, editor, renames=True))
        st.button("Save as a copy", on_click=_save, args=(editor,))
    else:
        icon = ":material/save:"
        st.button("Save for everyone", type="primary", on_click=_save, args=(editor,), icon=icon)


def _offer_to_save_anyway(editor: EditorSession, newer: RevisionSummary) -> None:
    if newer.note:
        st.text(newer.note)
    renames = editor.draft.has_new_name and newer.name == editor.draft.state.based_on[0]
    st.button("Save anyway", on_click=_save, args=(editor, newer, renames))
    consequence = (
        f"Yours then takes the place of {newer.name} for everyone, with its setups. "
        f"Revision {newer.revision} is kept."
    )
    st.caption(plain(consequence))


def _heading_key(entry: str) -> str:
    return f"own-heading-{entry}"


def _show_heading_box(editor: EditorSession, entry: str) -> None:
    column = HEADING[entry]
    text = editor.heading(entry)
    editor.heading_boxes[entry] = text
    take = partial(_take_heading_boxes, editor)
    if column.kind == "tick":
        st.checkbox(column.title, key=hold(_heading_key(entry), bool(text)), on_change=take)
    else:
        key = hold(_heading_key(entry), text)
        st.text_input(column.title, key=key, on_change=take, autocomplete="off")


def _take_heading_boxes(editor: EditorSession) -> None:
    """Write every box that has changed into the draft."""
    for entry, former_text in editor.heading_boxes.items():
        if _heading_key(entry) not in st.session_state:
            continue
        text = cell(st.session_state[_heading_key(entry)])
        if text != former_text:
            editor.heading_boxes[entry] = text
            editor.act("save", partial(editor.draft.write_heading, entry, text))
            editor.box_refused |= editor.refused


def _save(
    editor: EditorSession, despite: RevisionSummary | None = None, renames: bool = False
) -> None:
    """Store the draft, and say how that went. `despite` is a newer revision that was warned of."""
    # A click on Save may arrive together with the last thing typed, and be handled first.
    _take_heading_boxes(editor)
    if editor.box_refused:
        return
    editor.newer_revision = None
    if editor.draft.has_new_name and not editor.offers_rename:
        text = "Nothing is saved yet. Choose whether to rename the machine, or to save a copy."
        editor.remark = Remark("save", "warning", text)
        return
    try:
        saved = _store(editor.draft, despite, renames and editor.draft.has_new_name)
    except NewerMachineError as error:
        editor.newer_revision = error.newest
        editor.remark = Remark("save", "warning", str(error))
    except InputError as error:
        text = f"{error} Nothing was saved, and your work is still here."
        editor.remark = Remark("save", "error", text)
    else:
        editor.draft.saved_as(saved.name, saved.revision)
        editor.saved_text = editor.draft.text
        st.session_state[NOTE_KEY] = ""
        text = f"Saved {saved.label}. Everyone finds it on the overview, and at /{saved.name}."
        editor.remark = Remark("save", "success", text)


def _store(draft: MachineDraft, despite: RevisionSummary | None, renames: bool) -> RevisionSummary:
    machine = draft.progress.machine
    if draft.question or draft.progress.missing or not machine:
        raise InputError(f"The machine is not ready. {draft.question or draft.missing}")
    check_password(PASSWORD_KEY)
    name, based_on = draft.state.based_on if renames else (machine.name, draft.started_from)
    if despite and despite.name == name:
        based_on = despite.revision
    who = st.session_state.get(WHO_KEY, "")
    note = st.session_state.get(NOTE_KEY, "")
    if renames:
        return MachineStore().rename(name, machine.name, draft.text, with_name, who, note, based_on)
    return MachineStore().save(machine.name, draft.text, who, note, based_on)
