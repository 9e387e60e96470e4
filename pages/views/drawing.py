"""The Drawing view: the whole mechanism and its close-ups, in motion."""

import streamlit as st

from kinematics.model.machine import scene_of
from pages.session.machine import MachineSession
from pages.widgets.player import ZOOM_HINT, show_player
from pages.widgets.text import plain


def show(session: MachineSession) -> None:
    """Show the Drawing view."""
    lettered = (
        " Its points have the same letters as in the settings." if session.machine.linkage else ""
    )
    st.markdown(f"The mechanism is drawn to scale.{lettered} {ZOOM_HINT}")
    show_player(
        scene_of(session.result.run), session.key("drawing"), handwheel=session.visit.handwheel
    )
    st.caption(plain(session.provenance))
