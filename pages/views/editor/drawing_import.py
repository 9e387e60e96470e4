"""The upload of a drawing or a machine file, and the tab that shows how a drawing was read."""

from functools import partial
from typing import Any

import streamlit as st

from kinematics.cad_import.dxf import MM_IN
from kinematics.editor.draft import Import
from pages.session.editor import EditorSession
from pages.widgets.controls import hold
from pages.widgets.text import plain


def show_upload(editor: EditorSession) -> None:
    """Show the box that takes a DXF drawing or a machine file."""
    key = f"own-upload-{editor.upload_count}"

    def take_file() -> None:
        if file := st.session_state[key]:
            editor.upload_count += 1
            editor.begin(partial(editor.draft.open_file, file.getvalue(), file.name))

    # Any ending is taken, as Notepad likes to add .txt.
    st.file_uploader("A DXF sketch or a machine file", key=key, on_change=take_file)
    st.caption("In a sketch, each line or polyline is a link, pin to pin.")


def show_sketch_tab(editor: EditorSession, imported: Import) -> None:
    """Show the notes on a DXF file, and the choices by which it is read."""
    choices = imported.choices
    layers = imported.drawing.layers

    def read_again(**changes: Any) -> None:
        changed = imported._replace(choices=choices._replace(**changes))
        editor.act("table", partial(editor.draft.read_sketch, changed))

    st.markdown(plain(f"From {imported.file_name}. Lines are links, and shared ends are pins."))
    st.markdown("\n".join(f"- {plain(note)}" for note in imported.notes))
    st.selectbox(
        "Unit of the drawing",
        ["", *MM_IN],
        format_func=lambda unit: unit or "As in the file",
        key=hold("own-unit", choices.unit),
        on_change=lambda: read_again(unit=st.session_state["own-unit"]),
        width=220,
    )
    if len(layers) > 1:
        st.multiselect(
            "Layers of the mechanism",
            layers,
            key=hold("own-layers", list(layers if choices.layers is None else choices.layers)),
            on_change=lambda: read_again(layers=tuple(st.session_state["own-layers"])),
        )
    if any(len(stroke.corners) > 2 for stroke in imported.drawing.strokes):
        st.checkbox(
            "Each side of a polyline is a link of its own",
            key=hold("own-split", choices.split),
            on_change=lambda: read_again(split=st.session_state["own-split"]),
        )
    st.caption("A change here reads the sketch afresh. Undo brings back what you had added.")
