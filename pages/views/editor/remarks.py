"""The editor's remark on the last action, shown where that action was taken."""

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
