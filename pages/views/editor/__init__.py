"""The page "Own machine": a start, and then tables beside a drawing that plays."""

import logging

import streamlit as st

from kinematics.files.tables import file_name
from pages.session.editor import SAVE, EditorSession, workshop
from pages.views.editor import drawing, saving, start, tables
from pages.widgets import asset
from pages.widgets.text import plain

STYLE = f"<style>{asset('editor.css')}</style>"


def show() -> None:
    st.html(STYLE)
    shop = workshop()
    shop.follow_address()
    try:
        if shop.starting or not shop.draft.text:
            start.show(shop)
        else:
            _edit(shop)
    except Exception:
        # Even a fault of our own must leave a way out.
        logging.getLogger(__name__).exception("The editor failed at %r", shop.draft.text[:5000])
        st.exception(RuntimeError("Cyclogram failed to show this. Your machine is kept."))
    shop.keep()


def _edit(shop: EditorSession) -> None:
    draft = shop.draft
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.title("Own machine", anchor=False, width="content")
        st.caption(plain(shop.standing), width="stretch")
        with st.container(horizontal=True, gap="xsmall", width="content"):
            st.button("Start another", on_click=shop.start_another)
            st.button("Undo", on_click=shop.step, args=(draft.undo,), disabled=not draft.undos)
            st.button("Redo", on_click=shop.step, args=(draft.redo,), disabled=not draft.redos)
            st.download_button(
                "File",
                lambda: draft.text.encode(),
                file_name(shop.heading("name") or "machine", extension="toml"),
                "application/toml",
                key="own-download",
                on_click="ignore",
                icon=":material/download:",
            )
            st.button("Save…", type="primary", on_click=shop.open_tab, args=(SAVE,))
    if shop.unkept:
        st.warning(plain(f"A reload would lose this work, so download its file. {shop.unkept}"))
    drawing.sentence(draft)
    with st.container(key="editor"):
        with st.container():
            tables.show(shop, {SAVE: saving.show})
        with st.container(gap=None):
            drawing.show(shop)
