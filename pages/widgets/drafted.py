"""Inputs whose value is an entry of the session's draft, and so outlasts a reload."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from pages.session.machine import MachineSession
from pages.widgets.controls import hold

TYPING_PAUSE = "600ms"  # after which a box reports its text, as in `typing.js`
KEY_ENDING = "kept-as-typed"  # by which `typing.js` knows the boxes of several lines


def text_input(
    session: MachineSession, entry: str, label: str, default: str = "", **options: Any
) -> str:
    """Show a box of one line, and give its key. `options` go to `st.text_input`."""
    key, write_back = _bind(session, entry, default)
    st.text_input(
        label, live=TYPING_PAUSE, autocomplete="off", key=key, on_change=write_back, **options
    )
    return key


def text_area(session: MachineSession, entry: str, label: str, **options: Any) -> str:
    """Show a box of several lines, and give its key. `options` go to `st.text_area`."""
    key, write_back = _bind(session, entry)
    st.text_area(label, key=key, on_change=write_back, **options)
    return key


def _bind(session: MachineSession, entry: str, default: str = "") -> tuple[str, Callable[[], None]]:
    """The key of a box that shows an entry, and the callback that writes its text back."""
    key = hold(session.key(entry, KEY_ENDING), session.draft.get(entry, default))

    def write_back() -> None:
        typed = st.session_state[key]
        if default and not typed:
            typed = " "  # or the emptied box would fill with the default again
        session.write_draft({entry: typed})

    return key, write_back


def choice(
    session: MachineSession, entry: str, label: str, options: list[str], default: str
) -> str:
    """Show a row of options, and give the chosen one."""
    chosen = session.draft[entry] if session.draft.get(entry) in options else default
    # When the default changes, a message with the former one may be on its way from the browser.
    # It must not pass for the user's choice. So another default makes another widget, and a widget
    # that only repeats what it showed has chosen nothing.
    key = hold(session.key("drafted", entry, default), chosen)

    def write_back() -> None:
        if entry in session.draft or st.session_state[key] != chosen:
            session.write_draft({entry: st.session_state[key]})

    st.segmented_control(
        label,
        options,
        required=True,
        key=key,
        on_change=write_back,
        label_visibility="collapsed",
    )
    return chosen
