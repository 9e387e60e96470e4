"""The grid into which readings are typed. Its cells are text, so a decimal comma stays one."""

import streamlit as st

from pages.session.draft_entries import GRID_STEP, sheet_entry
from pages.session.machine import MachineSession
from pages.session.readings import ReadingsState
from pages.widgets import drafted
from pages.widgets.components import component, read_assets

HTML = '<div class="gauge-grid" role="group" aria-label="Gauge readings by shaft angle">\n</div>'
SCRIPT = read_assets("grid.js")
# The degrees between two readings, by label. A draft stores the label.
STEPS_DEG = {"Every 5°": 5, "10°": 10, "15°": 15, "30°": 30}
DEFAULT_STEP = "10°"
SOURCE_NAME = "the typed grid"
MAX_CELL_LENGTH = 40  # as in `grid.js`


def choose_step(session: MachineSession) -> int:
    """Let the user choose how far apart the readings are, and give that in degrees."""
    label = drafted.choice(session, GRID_STEP, "A reading every", list(STEPS_DEG), DEFAULT_STEP)
    return STEPS_DEG[label]


def show(readings_state: ReadingsState) -> None:
    """Show a box for each shaft angle, and the button that reads them."""
    session = readings_state.session
    with st.container(horizontal=True, vertical_alignment="center"):
        angles = range(0, 360, choose_step(session))
        unit = readings_state.channel.unit
        st.caption(f"In {unit}. Enter goes to the next box, and boxes may stay empty.")
    entry_prefix = sheet_entry("grid", readings_state.channel.name, "")
    entries = [f"{entry_prefix}{angle}" for angle in angles]
    cells = [session.draft.get(entry, "") for entry in entries]
    # The browser's boxes are filled anew only if something else has changed the draft.
    if (angles, cells) != readings_state.grid_in_browser:
        readings_state.grid_in_browser = angles, cells
        readings_state.grid_count += 1
    key = readings_state.key("grid", readings_state.grid_count)

    def write_to_draft() -> None:
        if typed := st.session_state[key].get("cells"):
            texts = [_tidied(text) for text in typed]
            readings_state.grid_in_browser = angles, texts
            session.write_draft(dict(zip(entries, texts, strict=False)))

    def take_readings() -> None:
        write_to_draft()  # the click may arrive together with the last cell
        readings_state.take_source(_grid_as_file(readings_state), SOURCE_NAME)

    data = {"sheet": key, "angles": list(angles), "cells": cells}
    component("grid", HTML, SCRIPT)(data=data, key=key, on_cells_change=write_to_draft)
    st.button("Use these readings", type="primary", on_click=take_readings)
    typed_entries = {entry for entry in session.draft if entry.startswith(entry_prefix)}
    if hidden := typed_entries - set(entries):
        st.caption(f"{len(hidden)} typed between these angles will not be used.")


def _tidied(text: object) -> str:
    """A cell's text, bounded, and with no tab or line break that would pass for a separator."""
    return " ".join(str(text)[:MAX_CELL_LENGTH].split())


def _grid_as_file(readings_state: ReadingsState) -> bytes:
    """The filled cells as a table, so that they are read by the same rules as any file."""
    angles, texts = readings_state.grid_in_browser
    header = f"Shaft (°)\tGauge ({readings_state.channel.unit})"
    rows = [f"{angle}\t{text}" for angle, text in zip(angles, texts, strict=False) if text]
    return "\n".join([header, *rows]).encode(errors="replace")
