"""The arrangement of the page "Own machine": a start, and then tables beside a drawing."""

import logging

import streamlit as st

from kinematics.editor.draft import MachineDraft
from kinematics.errors import listed
from kinematics.files.tables import file_name
from kinematics.model.machine import Machine
from kinematics.model.result import Result
from kinematics.plots.headline import headline
from pages.session.editor import MAX_LOGGED_CHARACTERS, SAVE_TAB, EditorSession, editor_session
from pages.views.editor import canvas, saving, start, tables
from pages.widgets.components import read_assets
from pages.widgets.text import plain

STYLES = read_assets("editor.css")
MAX_NAMED_STROKES = 3  # so that the sentence on a machine that turns stays short


def show() -> None:
    """Show the page, and autosave its draft."""
    st.html(f"<style>{STYLES}</style>")
    editor = editor_session()
    editor.follow_address()
    try:
        if editor.shows_start or not editor.draft.text:
            start.show(editor)
        else:
            _show_draft(editor)
    except Exception:
        # Even a fault of our own must leave a way out.
        file = editor.draft.text[:MAX_LOGGED_CHARACTERS]
        logging.getLogger(__name__).exception("The editor failed at %r", file)
        st.exception(RuntimeError("Cyclogram failed to show this. Your machine is kept."))
    editor.autosave()


def _show_draft(editor: EditorSession) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.title("Own machine", anchor=False, width="content")
        st.caption(plain(editor.save_status), width="stretch")
        with st.container(horizontal=True, gap="xsmall", width="content"):
            _show_buttons(editor)
    if fault := editor.autosave_fault:
        st.warning(plain(f"A reload would lose this work, so download its file. {fault}"))
    with st.container(key="missing"):
        _show_progress(editor.draft)
    with st.container(key="editor"):
        with st.container():
            tables.show(editor, further_tabs={SAVE_TAB: saving.show})
        with st.container(gap=None):
            canvas.show(editor)


def _show_buttons(editor: EditorSession) -> None:
    draft = editor.draft
    st.button("Start another", on_click=editor.start_another)
    st.button("Undo", on_click=editor.act, args=("table", draft.undo), disabled=not draft.undos)
    st.button("Redo", on_click=editor.act, args=("table", draft.redo), disabled=not draft.redos)
    st.download_button(
        "File",
        lambda: draft.text.encode(),
        file_name(editor.heading("name") or "machine", extension="toml"),
        "application/toml",
        key="own-download",
        on_click="ignore",
        icon=":material/download:",
    )
    st.button("Save…", type="primary", on_click=editor.open_tab, args=(SAVE_TAB,))


def _show_progress(draft: MachineDraft) -> None:
    """What the machine still lacks, or else that it turns."""
    progress = draft.progress
    if progress.missing or not progress.machine:
        st.warning(plain(progress.missing))
    else:
        st.info(plain(f"It turns. {_strokes(progress.machine)}. {progress.advice}"))


def _strokes(machine: Machine) -> str:
    """The stroke or swing of the first channels, in a phrase."""
    names = [channel.figures[0].name for channel in machine.channels[:MAX_NAMED_STROKES]]
    figures = headline(Result(machine, {}), None, names)
    return listed(f"{figure['label']} {figure['text']}" for figure in figures)
