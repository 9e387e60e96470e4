"""The question that is asked before unsaved readings are destroyed."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from kinematics.errors import listed
from kinematics.record.setups import MAX_CHARACTERS
from pages.session.guard import Guard, guard_of
from pages.session.machine import MachineSession
from pages.session.setups import setups_state_of
from pages.session.unsaved import Loss
from pages.views.record.differences import show_conflict
from pages.views.record.notices import show_notice
from pages.widgets.controls import hold, show_password_box
from pages.widgets.drafted import TYPING_PAUSE
from pages.widgets.text import plain

TITLE = "Save this job first?"
LOSS_WORDS = {
    Loss.READINGS: "the readings of this job",
    Loss.HALF_TYPED: "the readings that you are still typing",
    Loss.NOTE: "your note",
    Loss.PLANT: "what you entered about the handwheel and the adjustments",
}
HALF_TYPED_NOTE = (
    "Save does not keep readings that you are still typing. To keep them, press Cancel and "
    "finish them first."
)


def guarded_button(
    session: MachineSession, label: str, action: Callable[[], object], key: str, **looks: Any
) -> None:
    """Show a button that first asks, if its action would destroy unsaved work.

    `action` runs as a widget callback. `key` is the widget's, and `looks` go to `st.button`.
    """
    st.button(label, key=key, on_click=guard_of(session).attempt, args=(key, action), **looks)
    show_question(session, key)


def show_question(session: MachineSession, key: str) -> None:
    """Show the question over the page, if the widget of this key has raised it."""
    guard = guard_of(session)
    if guard.question and guard.question.key == key:
        st.dialog(TITLE, on_dismiss=guard.cancel)(_ask)(guard)


def show_what_was_saved(session: MachineSession) -> None:
    """Say that the answer Save has worked, as the job that it saved has left the page."""
    if saved := guard_of(session).pop_saved():
        st.toast(plain(f"Saved {saved.label}."), icon=":material/check_circle:", duration="long")


def _ask(guard: Guard) -> None:
    question = guard.question
    if not question:
        st.rerun()  # an answer runs only the dialog again, and the whole page must follow
    setups_state = setups_state_of(guard.session)
    at_stake = listed(LOSS_WORDS[loss] for loss in question.losses)
    st.markdown(f"If you go on without saving, you lose {at_stake}.")
    if Loss.HALF_TYPED in question.losses:
        st.markdown(HALF_TYPED_NOTE)
    _show_name_box(guard.session)
    show_password_box("Password to save", setups_state.password_key("question"), width=220)
    newer = setups_state.newer_revision if show_notice(setups_state, "question") else None
    if newer:
        show_conflict(setups_state, newer)
        st.caption(
            "If you save anyway, your work becomes the newest revision. Revision "
            f"{newer.revision} is kept."
        )
    with st.container(horizontal=True, gap="xsmall"):
        st.button(
            "Save anyway" if newer else "Save",
            type="primary",
            icon=":material/save:",
            key=setups_state.key("question", "save"),
            on_click=guard.save_and_go_on,
            args=(newer,),
        )
        st.button(
            "Go on without saving", key=setups_state.key("question", "go"), on_click=guard.go_on
        )
        st.button("Cancel", key=setups_state.key("question", "cancel"), on_click=guard.cancel)


def _show_name_box(session: MachineSession) -> None:
    """The page's own box for the name is out of reach behind the question."""
    key = hold(session.key("question", "name"), session.draft.get("name", ""))
    st.text_input(
        "Save it as",
        key=key,
        max_chars=MAX_CHARACTERS["name"],
        placeholder="Machine: Line 3, head 2",
        live=TYPING_PAUSE,
        autocomplete="off",
        on_change=lambda: session.write_draft({"name": st.session_state[key]}),
    )
