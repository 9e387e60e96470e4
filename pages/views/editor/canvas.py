"""The editor's drawing, on which points are moved and fixed, and links are drawn."""

from functools import partial

import streamlit as st

from kinematics.editor.draft import MachineDraft
from kinematics.plots.drawing import SECONDS
from pages.session.autosave import browser_id
from pages.session.editor import Edit, EditorSession
from pages.views.editor.remarks import show_remark
from pages.widgets.components import component, read_assets
from pages.widgets.player import PLAY_FUNCTION

KEY = "own-canvas"
HTML = read_assets("canvas.html")
SCRIPT = PLAY_FUNCTION + read_assets("edits.js", "canvas.js")
LINK_TOOL = "link"  # a key of `TOOLS` in `canvas.js`


def show(editor: EditorSession) -> None:
    """Show the canvas, and below it the remark on the last gesture."""
    draft = editor.draft
    component("canvas", HTML, SCRIPT)(
        data=_data_for_script(editor),
        key=KEY,
        on_edits_change=lambda: editor.take_edits(KEY, "drawing", partial(_apply_gesture, draft)),
    )
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="remark"):
        # Measured lengths may have held a point back from where it was dragged.
        if show_remark(editor, "drawing") and draft.held:
            point, place = draft.held
            move_freely = partial(draft.move, point, place, freed=True)
            st.button("Drop them, and move it", on_click=editor.act, args=("drawing", move_freely))


def _data_for_script(editor: EditorSession) -> dict[str, object]:
    """Places are in mm, and the view's size in the drawing's pixels, with `scale` to the mm."""
    picture = editor.draft.picture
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
        "tool": "" if picture.points else LINK_TOOL,  # an empty sheet has no use for another
        "browser": browser_id(),
        "taken": editor.last_edit_ids.get(KEY),
    }


def _apply_gesture(draft: MachineDraft, edit: Edit) -> str | None:
    """Make the edit that `canvas.js` has sent, and give the draft's remark on it."""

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
    draft.toggle_fixed(edit["point"])
    return None
