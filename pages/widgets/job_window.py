"""What the view of a job needs of the browser's window: its styles, its width and scrolling."""

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from pages.session.job_actions import job_actions_of
from pages.session.machine import MachineSession
from pages.widgets.components import component, read_assets

HTML = "<div hidden>\n</div>"
SCRIPT = read_assets("job_window.js")
STYLES = read_assets("job.css")
IS_PHONE_KEY = "is-phone"


@contextmanager
def around_view(session: MachineSession) -> Iterator[None]:
    """Add the styles and the script to the view that is shown within the block.

    After a step it scrolls twice: to the spinner at once, and to the verdict when all is drawn.
    """
    st.html(f"<style>{STYLES}</style>")
    _add_script(session, "before")
    with st.container():
        yield
    _add_script(session, "after")


def _add_script(session: MachineSession, place: str) -> None:
    def note_phone() -> None:
        st.session_state[IS_PHONE_KEY] = True

    request = job_actions_of(session).scroll_request
    data = {"scroll": f"{request} {place}" if request else "", "isPhone": is_phone()}
    with st.container(key=f"job-window-{place}"):  # which the styles hide
        window = component("job_window", HTML, SCRIPT)
        window(data=data, key=session.key("window", place), on_narrow_change=note_phone)


def is_phone() -> bool:
    """Say whether the browser has reported a window as narrow as a phone's."""
    return bool(st.session_state.get(IS_PHONE_KEY))
