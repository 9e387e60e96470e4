"""The outcome of the last action on a setup, shown where that action was taken."""

import streamlit as st

from pages.session.setups import NoticePlace, SetupsState
from pages.widgets.text import plain

ICONS = {"success": "check_circle", "warning": "warning", "error": "block"}


def show_notice(setups_state: SetupsState, place: NoticePlace) -> bool:
    """Show the notice for this place, and say whether there is one."""
    notice = setups_state.notice_at(place)
    if not notice:
        return False
    boxes = {"success": st.success, "warning": st.warning, "error": st.error}
    boxes[notice.kind](plain(notice.text), icon=f":material/{ICONS[notice.kind]}:")
    return True
