"""The grid into which readings are typed. Its cells are text, so a decimal comma stays one."""

import streamlit as st

from kinematics.measuring.comparison import unit_of_channel
from pages.session.machine import MachineSession
from pages.session.readings import ReadingsState
from pages.widgets import asset, drafted

STEPS = ["Every 5°", "10°", "15°", "30°"]
HTML = '<div class="gauge-grid" role="group" aria-label="Gauge readings by shaft angle">\n</div>'
SOURCE = "the typed grid"
LONGEST_CELL = 40


def step_choice(bench: MachineSession) -> int:
    chosen = drafted.choice(bench, "step", "A reading every", STEPS, "10°")
    return int(chosen.split()[-1].rstrip("°"))


def show(desk: ReadingsState) -> None:
    bench, unit = desk.bench, unit_of_channel(desk.channel)
    start = f"sheet grid {desk.channel.name} "
    with st.container(horizontal=True, vertical_alignment="center"):
        angles = range(0, 360, step_choice(bench))
        st.caption(f"In {unit}. Enter goes to the next box, and boxes may stay empty.")
    entries = [f"{start}{angle}" for angle in angles]
    cells = [bench.draft.get(entry, "") for entry in entries]
    # The browser's boxes are filled anew only if something else has changed the draft.
    if (angles, cells) != desk.on_grid:
        desk.on_grid, desk.grids = (angles, cells), desk.grids + 1
    key = desk.key("grid", desk.grids)

    def remember() -> None:
        if typed := st.session_state[key].get("cells"):
            texts = [" ".join(str(cell)[:LONGEST_CELL].split()) for cell in typed]
            desk.on_grid = angles, texts
            bench.write(dict(zip(entries, texts, strict=False)))

    def take() -> None:
        remember()
        rows = [f"{a}\t{text}" for a, text in zip(*desk.on_grid, strict=False) if text]
        table = "\n".join([f"Shaft (°)\tGauge ({unit})", *rows])
        desk.take(table.encode(errors="replace"), SOURCE)

    grid = st.components.v2.component("grid", html=HTML, js=asset("grid.js"), isolate_styles=False)
    data = {"sheet": key, "angles": list(angles), "cells": cells}
    grid(data=data, key=key, on_cells_change=remember)
    st.button("Use these readings", type="primary", on_click=take)
    if hidden := sum(it.startswith(start) and it not in entries for it in bench.draft):
        st.caption(f"{hidden} typed between these angles will not be used.")
