"""The upload of a photograph or a scanned page to trace, and the tab that gives it its scale."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from kinematics.editor.backdrop import Backdrop
from kinematics.editor.cells import cell, length_column, number
from kinematics.errors import InputError
from kinematics.limits import MAX_BYTES
from kinematics.record.photos import MAX_JPEG_PIXELS, MAX_OTHER_PIXELS, MAX_SIDE
from pages.session.editor import EditorSession
from pages.views.editor.remarks import show_remark

LIMITS = (
    f"JPEG, PNG or WebP, up to {MAX_BYTES // 2**20} MB and {MAX_OTHER_PIXELS // 10**6} megapixels "
    f"({MAX_JPEG_PIXELS // 10**6} for a JPEG). It is reduced to {MAX_SIDE} pixels each way, so cut "
    "off what you do not need."
)
DISTANCE = length_column("known_mm", "The marked distance (mm)")
DIRECTION = number("direction_deg", "Its direction (°)", "as in the picture")
BOX_WIDTH = 200


def show_upload(editor: EditorSession) -> None:
    """Show the box of the start, which begins a machine with a picture."""
    _show_file_box(
        editor,
        "A photograph or a scanned page",
        lambda data: editor.begin(partial(editor.draft.open_photo, data)),
    )


def show_tab(editor: EditorSession) -> None:
    """Show the steps that lay a picture behind the drawing, to scale."""
    draft = editor.draft
    backdrop = draft.state.backdrop
    show_remark(editor, "table")
    if backdrop is None:
        _show_file_box(
            editor,
            "A photograph or a scanned page, to lie behind the drawing",
            lambda data: editor.act("table", partial(draft.set_photo, data)),
        )
        return
    st.markdown(
        "1. With **Mark a distance**, click both ends of a distance that you know. Choose a long "
        f"one. {_where_it_starts(backdrop)}\n"
        "2. Type that distance here. If the picture is tilted, type its true direction too: "
        "0° is to the right, and 90° is up.\n"
        "3. With **Draw a link**, click the two pins of each link. **Zoom in** to hit them well."
    )
    if backdrop.ends:
        _show_scale_form(editor, backdrop)
    st.caption(
        "A photograph is true only if it was taken square to the mechanism and from far away. "
        "Measure the links if you can, and type them under Lengths. The picture is kept with this "
        "work, and not with the saved machine."
    )
    st.button(
        "Remove the picture", on_click=editor.act, args=("table", partial(draft.set_photo, None))
    )


def _where_it_starts(backdrop: Backdrop) -> str:
    if backdrop.is_traced:
        return "Begin at the main shaft if you can, as the first end becomes x 0, y 0."
    return "Begin at the first fixed point of your drawing, as the picture is laid on that."


def _show_file_box(editor: EditorSession, label: str, take: Callable[[bytes], None]) -> None:
    key = f"own-photo-{editor.upload_count}"

    def take_file() -> None:
        if file := st.session_state[key]:
            editor.upload_count += 1
            take(file.getvalue())

    st.file_uploader(label, key=key, on_change=take_file)
    st.caption(LIMITS)


def _show_scale_form(editor: EditorSession, backdrop: Backdrop) -> None:
    # Other marks or another scale give new boxes, as after Undo.
    key = f"own-scale-{hash((backdrop.ends, backdrop.known_mm, backdrop.direction_deg))}"

    def scale() -> str:
        known_mm = DISTANCE.value(st.session_state[f"{key}-mm"])
        direction_deg = DIRECTION.value(st.session_state[f"{key}-deg"])
        if not isinstance(known_mm, float):
            raise InputError("Type the distance between the two marks.")
        assert direction_deg is None or isinstance(direction_deg, float)
        return editor.draft.scale_photo(known_mm, direction_deg)

    with st.form(key, border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        distance = cell(backdrop.known_mm or None)
        st.text_input(
            DISTANCE.title, distance, key=f"{key}-mm", width=BOX_WIDTH, autocomplete="off"
        )
        st.text_input(
            DIRECTION.title,
            cell(backdrop.direction_deg),
            key=f"{key}-deg",
            placeholder=DIRECTION.hint,
            width=BOX_WIDTH,
            autocomplete="off",
        )
        st.form_submit_button(
            "Set the scale", type="primary", on_click=editor.act, args=("table", scale)
        )
