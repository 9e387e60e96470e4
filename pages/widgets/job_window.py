"""What the view of a job needs of the browser's window: its styles, its width and scrolling."""

import streamlit as st

from pages.session.job_actions import job_actions_of
from pages.session.machine import MachineSession
from pages.widgets.components import component, read_assets

HTML = "<div hidden>\n</div>"
SCRIPT = read_assets("job_window.js")
STYLES = read_assets("job.css")
IS_PHONE_KEY = "is-phone"


def attach(session: MachineSession) -> None:
    """Add the styles, and the script that reports a narrow window and scrolls to the verdict."""

    def note_phone() -> None:
        st.session_state[IS_PHONE_KEY] = True

    st.html(f"<style>{STYLES}</style>")
    data = {"scroll": job_actions_of(session).scroll_request, "isPhone": is_phone()}
    with st.container(key="job-window"):  # which the styles hide
        window = component("job_window", HTML, SCRIPT)
        window(data=data, key=session.key("window"), on_narrow_change=note_phone)


def is_phone() -> bool:
    """Say whether the browser has reported a window as narrow as a phone's."""
    return bool(st.session_state.get(IS_PHONE_KEY))
