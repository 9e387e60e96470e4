"""Brings a warning or a refusal into view, where it would stand below the edge of the screen."""

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from pages.widgets.components import component, read_assets

HTML = read_assets("in_view.html")
SCRIPT = read_assets("in_view.js")


@contextmanager
def brought_into_view(key: str, occasion: object, refused_key: str = "") -> Iterator[None]:
    """Hold what is shown within, and scroll just far enough for all of it to be seen.

    It scrolls once for each new `occasion`, so the user is free to scroll away. `refused_key` is
    the key of a widget whose text box is marked in red for as long as this is shown.
    """
    with st.container(gap=None):
        yield
        data = {"occasion": str(occasion), "refusedKey": refused_key}
        component("in_view", HTML, SCRIPT)(data=data, key=key)
