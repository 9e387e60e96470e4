"""The page of a machine that the plant has stored. It has no script."""

from functools import partial

import streamlit as st

from kinematics.errors import InputError
from kinematics.record.machines import MachineStore
from pages.views import machine_layout
from pages.views.script_pages import editor_page
from pages.widgets.text import plain


def stored_page(name: str, title: str, archived: bool = False) -> st.Page:
    """Make the page of a stored machine. An archived one leaves the menu, and keeps its address."""
    return st.Page(
        partial(_show, name, archived),
        title=plain(title),
        url_path=name,
        visibility="hidden" if archived else "visible",
    )


def _show(name: str, archived: bool) -> None:
    try:
        if archived:
            _say_archived(name)
        machine_layout.show(name, own_views={})
    except InputError as error:
        st.error(plain(f"The stored machine {name} cannot be opened. {error}"))
        st.page_link(
            editor_page(), label="Mend it, or open an earlier revision", query_params={"edit": name}
        )


def _say_archived(name: str) -> None:
    """The note of its last revision says where a renamed machine went."""
    note = MachineStore().revisions(name)[0].note
    sentences = [
        "This machine is archived, so it is not in the menu, and may be out of date.",
        f"Its last note is: {note.rstrip('.')}." if note else "",
        "You can bring it back under Own machine.",
    ]
    st.warning(plain(" ".join(filter(None, sentences))), icon=":material/archive:")
