"""The check of the server's password, which guards every write to the shared record."""

import streamlit as st

from kinematics.record.password import THROTTLE


def check_password(box_key: str) -> None:
    """Raise an `InputError` unless the box of this key holds the password, or none is set.

    Each write calls this itself, so no way of reaching the page or its buttons gets round it.
    """
    typed = st.session_state.get(box_key) or ""
    address = st.context.ip_address
    THROTTLE.admit(typed, address if isinstance(address, str) else "")
