"""Objects that last for one user's visit, in Streamlit's session state."""

from collections.abc import Callable
from typing import TypeVar, cast

import streamlit as st

Kept = TypeVar("Kept")


def in_session(key: str, make: Callable[[], Kept]) -> Kept:
    """Give this user's object of that key. It is made when it is first asked for."""
    if key not in st.session_state:
        st.session_state[key] = make()
    return cast(Kept, st.session_state[key])
