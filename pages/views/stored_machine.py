"""The page of a machine that the plant has stored. It has no script."""

from functools import partial

import streamlit as st

from kinematics.errors import InputError
from pages.views import machine_layout
from pages.views.script_pages import editor_page
from pages.widgets.text import plain


def stored_page(name: str, title: str, archived: bool = False) -> st.Page:
    """Make the page of a stored machine. An archived one leaves the menu, and keeps its address."""
    return st.Page(
        partial(_show, name),
        title=plain(title),
        url_path=name,
        visibility="hidden" if archived else "visible",
    )


def _show(name: str) -> None:
    try:
        machine_layout.show(name, own_views={})
    except InputError as error:
        st.error(plain(f"The stored machine {name} cannot be opened. {error}"))
        st.page_link(
            editor_page(), label="Mend it, or open an earlier revision", query_params={"edit": name}
        )
