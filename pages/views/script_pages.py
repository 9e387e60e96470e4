"""The pages that are scripts in `pages/`, as the menu and links name them."""

from pathlib import Path

import streamlit as st

from kinematics.model.machine import Machine

SCRIPT_FOLDER = Path(__file__).parents[1]


def built_in_page(machine: Machine) -> st.Page:
    """Make the page of a built-in machine."""
    script = SCRIPT_FOLDER / f"{machine.name}.py"
    return st.Page(script, title=machine.name.capitalize(), url_path=machine.name)


def editor_page() -> st.Page:
    """Make the page "Own machine"."""
    return st.Page(SCRIPT_FOLDER / "own_machine.py", title="Own machine", url_path="own-machine")


def hall_page() -> st.Page:
    """Make the page "Hall"."""
    return st.Page(SCRIPT_FOLDER / "hall.py", title="Hall", url_path="hall")


def manual_page() -> st.Page:
    """Make the page "Manual". The link "Help" leads to it, in place of an entry in the menu."""
    script = SCRIPT_FOLDER / "manual.py"
    return st.Page(script, title="Manual", url_path="manual", visibility="hidden")
