"""The editor's remark on the last action, shown where that action was taken."""

from functools import partial

import streamlit as st

from pages.session.editor import EditorSession, RemarkPlace
from pages.widgets.text import plain


def show_remark(editor: EditorSession, place: RemarkPlace) -> bool:
    """Show the remark for this place, and say whether there is one."""
    remark = editor.remark
    if not remark or remark.place != place:
        return False
    boxes = {"info": st.info, "success": st.success, "warning": st.warning, "error": st.error}
    boxes[remark.kind](plain(remark.text))
    return True


def offer_to_free(editor: EditorSession, place: RemarkPlace) -> None:
    """If measured lengths have just kept a point from its place, offer to give them up."""
    draft = editor.draft
    if draft.held and not editor.refused:
        move_freely = partial(draft.move, *draft.held, freed=True)
        label = f"Drop those lengths, and move {plain(draft.held[0])}"
        st.button(label, on_click=editor.act, args=(place, move_freely))
