"""The control for each kind of setting, and the means to keep any widget in step with a value."""

import streamlit as st

from kinematics.model.settings import Choice, Number, Role, Setting
from kinematics.record.password import password
from kinematics.units import exact
from pages.session.machine import MachineSession
from pages.widgets.in_view import brought_into_view
from pages.widgets.slider import show_slider
from pages.widgets.text import as_label, plain


def hold(key: str, value: object) -> str:
    """Make the widget of this key show a value, and give the key back.

    It is set only if it differs, which leaves alone whatever is being typed.
    """
    if st.session_state.get(key) != value:
        st.session_state[key] = value
    return key


def show_control(session: MachineSession, setting: Setting) -> None:
    """Show a setting's control, why the last typed value was refused, and the setting's help."""
    if isinstance(setting, Number) and setting.role is Role.ADJUSTMENT:
        show_slider(session, setting)  # which has the help in it
        _show_refusal(session, setting, session.key("slider", setting.name))
        return
    if isinstance(setting, Choice):
        _show_list(session, setting)
    else:
        _show_box(session, setting)
    _show_refusal(session, setting, session.key("typed", setting.name))
    if setting.help:
        st.caption(plain(setting.help))


def _show_refusal(session: MachineSession, setting: Setting, box_key: str) -> None:
    """Say straight below a box why its text was not taken, and mark the box."""
    reason = session.refused.get(setting.name)
    if reason is None:
        return
    value = exact(session.settings[setting.name])
    with brought_into_view(session.key("refusal", setting.name), reason, box_key):
        st.error(plain(f"{reason} The setting stays at {value}."))


def _show_list(session: MachineSession, setting: Choice) -> None:
    key = hold(session.key("choice", setting.name), session.settings[setting.name])
    st.selectbox(
        as_label(setting.label),
        setting.options,
        format_func=setting.options.__getitem__,
        key=key,
        on_change=lambda: session.try_setting(setting.name, st.session_state[key]),
    )


def _show_box(session: MachineSession, setting: Setting) -> None:
    """A text box, because a browser's number box drops or misreads a decimal comma."""
    key = session.key("typed", setting.name)
    holds_refused_text = setting.name in session.refused and key in st.session_state
    if not holds_refused_text:
        hold(key, exact(session.settings[setting.name]))
    st.text_input(
        as_label(setting.title),
        key=key,
        on_change=lambda: session.try_setting(setting.name, st.session_state[key]),
        autocomplete="off",
    )


def show_password_box(label: str, key: str, width: int) -> None:
    """Show a box for the server's password, if it has one. `check_password` reads it by its key."""
    if password():
        st.text_input(label, type="password", key=key, persist_state="session", width=width)
