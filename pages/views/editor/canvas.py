"""The editor's drawing, on which points are moved and fixed, and links are drawn."""

from base64 import b64encode
from functools import partial

import streamlit as st

from kinematics.editor.backdrop import Backdrop
from kinematics.editor.draft import MachineDraft
from kinematics.editor.pose import unmet_lengths
from kinematics.errors import listed
from kinematics.plots.drawing import SECONDS
from pages.session.autosave import browser_id
from pages.session.editor import PHOTO_TAB, Edit, EditorSession
from pages.views.editor.remarks import offer_to_free, show_remark
from pages.widgets.components import component, read_assets
from pages.widgets.player import PLAY_FUNCTION
from pages.widgets.text import plain

KEY = "own-canvas"
HTML = read_assets("canvas.html")
SCRIPT = PLAY_FUNCTION + read_assets("edits.js", "canvas.js")
# Keys of `TOOLS` in `canvas.js`.
LINK_TOOL = "link"
SCALE_TOOL = "scale"


def show(editor: EditorSession) -> None:
    """Show the canvas, and below it the remark on the last gesture."""
    draft = editor.draft
    component("canvas", HTML, SCRIPT)(
        data=_data_for_script(editor),
        key=KEY,
        on_edits_change=lambda: editor.take_edits(KEY, "drawing", partial(_apply_gesture, editor)),
    )
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="remark"):
        if show_remark(editor, "drawing"):
            offer_to_free(editor, "drawing")
    content = draft.progress.content
    unmet = unmet_lengths(content) if content and not draft.progress.machine else []
    if unmet:
        st.caption(
            f"The drawing does not show the measured {plain(listed(unmet))} yet. It will once the "
            "mechanism is whole, and its links can be joined."
        )


def _data_for_script(editor: EditorSession) -> dict[str, object]:
    """Places are in mm, and the view's size in the drawing's pixels, with `scale` to the mm."""
    picture = editor.draft.picture
    backdrop = editor.draft.state.backdrop
    centre, scale, width, height = picture.view
    return {
        "drawings": picture.svg,
        "seconds": SECONDS,
        "view": {
            "x": centre.real,
            "y": centre.imag,
            "scale": scale,
            "width": width,
            "height": height,
        },
        "points": [(name, (place.real, place.imag)) for name, place in picture.points.items()],
        "outlines": picture.outlines,
        "plays": picture.plays,
        "editable": editor.draft.progress.content is not None,
        "tool": _suggested_tool(editor.draft),
        "photo": _photo_for_script(backdrop) if backdrop else None,
        "zoomed": editor.draft.is_zoomed,
        "hand": picture.hand_pixels,
        "browser": browser_id(),
        "taken": editor.last_edit_ids.get(KEY),
    }


def _suggested_tool(draft: MachineDraft) -> str:
    if draft.state.needs_scale:
        return SCALE_TOOL
    return "" if draft.picture.points else LINK_TOOL  # an empty sheet has no use for another


def _photo_for_script(backdrop: Backdrop) -> dict[str, object]:
    """`corner` is the upper left one, and `pixel` one step to the right in the picture."""
    ends = map(backdrop.place_of, backdrop.ends)
    return {
        "url": f"data:image/jpeg;base64,{b64encode(backdrop.jpeg).decode()}",
        "width": backdrop.width,
        "height": backdrop.height,
        "corner": (backdrop.corner.real, backdrop.corner.imag),
        "pixel": (backdrop.pixel.real, backdrop.pixel.imag),
        "ends": [(end.real, end.imag) for end in ends],
    }


def _apply_gesture(editor: EditorSession, edit: Edit) -> str | None:
    """Make the edit that `canvas.js` has sent, and give the draft's remark on it."""
    draft = editor.draft

    def place_of(coordinates: list[float]) -> complex:
        return draft.picture.rounded(complex(*coordinates))

    if edit["kind"] == "link":
        # An end is the name of a point, or the coordinates of a new one.
        ends = [end if isinstance(end, str) else place_of(end) for end in edit["ends"]]
        return draft.draw_link(*ends)
    if edit["kind"] == "pin":
        return draft.pin_together(edit["point"], edit["onto"])
    if edit["kind"] == "move":
        return draft.move(edit["point"], place_of(edit["at"]))
    if edit["kind"] == "fix":
        return draft.toggle_fixed(edit["point"])
    if edit["kind"] == "point":
        draft.add_point(place_of(edit["at"]))
    elif edit["kind"] == "scale":
        draft.mark_known_distance(*(complex(*end) for end in edit["ends"]))
        editor.open_tab(PHOTO_TAB)
    elif edit["kind"] == "zoom":
        draft.zoom_in(complex(*edit["at"]))
    else:
        draft.show_all()
    return None
