"""The arrangement of the page "Own machine": a start, and then tables beside a drawing."""

import logging

import streamlit as st

from kinematics.bounds.allowance import VIEW, TooMuchWorkError
from kinematics.bounds.watchdog import bounded
from kinematics.editor.draft import MachineDraft
from kinematics.errors import listed
from kinematics.files.tables import file_name
from kinematics.model.checks import Status, Verdict, worst
from kinematics.model.result import Result
from kinematics.plots.headline import headline
from pages.session.editor import (
    MAX_LOGGED_CHARACTERS,
    PHOTO_TAB,
    SAVE_TAB,
    EditorSession,
    editor_session,
)
from pages.views.editor import canvas, photo, saving, start, tables
from pages.widgets.components import read_assets
from pages.widgets.text import CHECK_VERBS, plain

STYLES = read_assets("editor.css")
MAX_NAMED_STROKES = 3  # so that the sentence on a machine that turns stays short
MAX_NAMED_CHECKS = 2


def show() -> None:
    """Show the page, and autosave its draft."""
    st.html(f"<style>{STYLES}</style>")
    editor = editor_session()
    editor.follow_address()
    try:
        if editor.shows_start or not editor.draft.text:
            start.show(editor)
        else:
            bounded(VIEW, _show_draft, editor)
    except TooMuchWorkError as error:
        st.error(plain(str(error)))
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
            tables.show(editor, further_tabs={PHOTO_TAB: photo.show_tab, SAVE_TAB: saving.show})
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
    """What the machine still lacks, or else that it turns, and which of its limits it breaks.

    It is always one box, so that the drawing below does not jump.
    """
    progress = draft.progress
    if draft.question:  # figures that rest on a guess would mislead, so none are shown
        st.warning(
            plain(
                draft.question if draft.state.needs_scale else f"{draft.question} {draft.missing}"
            )
        )
        return
    if progress.missing or not progress.machine:
        st.warning(plain(draft.missing))
        return
    result = Result(progress.machine, {})
    broken = [check for check in result.checks if check.status is not Status.PASS]
    box = {Status.PASS: st.info, Status.WARN: st.warning, Status.FAIL: st.error}
    sentences = f"It turns. {_strokes(result)} {_broken_limits(broken)} {draft.advice}"
    box[worst(check.status for check in broken)](plain(sentences))


def _broken_limits(broken: list[Verdict]) -> str:
    """The checks that do not pass, in sentences. The gravest is first."""
    gravest = sorted(broken, key=lambda check: -check.status.rank)[:MAX_NAMED_CHECKS]
    sentences = [f"A check {CHECK_VERBS[check.status]}: {check.message}" for check in gravest]
    if len(broken) > MAX_NAMED_CHECKS:
        sentences.append(f"In all, {len(broken)} checks do not pass.")
    return " ".join(sentences)


def _strokes(result: Result) -> str:
    """The stroke or swing of the first channels, in a sentence. A part that goes round has none."""
    strokes = [channel.figures[0].name for channel in result.machine.channels]
    names = [name for name in strokes if result.figure(name) is not None][:MAX_NAMED_STROKES]
    if not names:
        return ""
    figures = headline(result, None, names)
    return listed(f"{figure['label']} {figure['text']}" for figure in figures) + "."
