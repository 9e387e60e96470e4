"""Boxes whose text lives in the bench's draft, and so outlasts a reload.

Entries that begin with "sheet" belong to one round of measuring, and are cleared after it.
"""

from typing import Any

import streamlit as st

from pages.session.machine import MachineSession
from pages.views.controls import hold

PAUSE = "600ms"


def without_sheets(draft: dict[str, str]) -> dict[str, str]:
    return {entry: text for entry, text in draft.items() if not entry.startswith("sheet ")}


def _held(bench: MachineSession, entry: str, start: str = "") -> dict[str, Any]:
    key = hold(bench.key(entry, "kept-as-typed"), bench.draft.get(entry, start))

    def take() -> None:
        typed = st.session_state[key]
        bench.write({entry: typed or " " * bool(start)})  # or an emptied box would fill again

    return {"key": key, "on_change": take}


def line(bench: MachineSession, entry: str, label: str, start: str = "", **looks: Any) -> str:
    """Returns the box's key, as `lines` does."""
    held = _held(bench, entry, start)
    st.text_input(label, live=PAUSE, autocomplete="off", **held, **looks)
    return str(held["key"])


def lines(bench: MachineSession, entry: str, label: str, **looks: Any) -> str:
    held = _held(bench, entry)
    st.text_area(label, **held, **looks)
    return str(held["key"])


def choice(bench: MachineSession, entry: str, label: str, options: list[str], start: str) -> str:
    chosen = bench.draft[entry] if bench.draft.get(entry) in options else start
    key = hold(bench.key("drafted", entry), chosen)
    st.segmented_control(
        label,
        options,
        required=True,
        key=key,
        on_change=lambda: bench.write({entry: st.session_state[key]}),
        label_visibility="collapsed",
    )
    return chosen
