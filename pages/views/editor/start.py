"""Where a machine begins: a template, an empty sheet, a file, or one that is stored."""

from functools import cache, partial

import streamlit as st

from kinematics.errors import InputError
from kinematics.files.tables import file_name
from kinematics.machine_file import machine_from, templates
from kinematics.record.machines import MachineStore
from kinematics.record.store import RevisionSummary
from pages.session.editor import EditorSession
from pages.session.password import check_password
from pages.views.editor import photo
from pages.views.editor.drawing_import import show_upload
from pages.views.editor.remarks import show_remark
from pages.views.editor.saving import PASSWORD_KEY, setups_in_words
from pages.widgets.controls import show_password_box
from pages.widgets.sketch import thumbnail
from pages.widgets.text import plain, warning_line

THUMBNAIL_SIZE = 130
THUMBNAIL_POSE = 12  # a frame in which no crank lies along its rod


def show(editor: EditorSession) -> None:
    """Show all the ways to begin, and the way back to earlier work."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title("Own machine", anchor=False, width="stretch")
        if editor.draft.text:
            st.button("Back to my work", on_click=editor.leave_start)
        elif ticket := editor.earlier_ticket():
            st.button(
                "Go on with my last work", type="primary", on_click=editor.recover, args=(ticket,)
            )
    show_remark(editor, "start")
    st.markdown("Start from the mechanism that is most like yours, and give it your dimensions.")
    with st.container(horizontal=True, key="templates", gap="xsmall"):
        for name in templates():
            _show_template_card(editor, name)
    st.space("xsmall")
    with st.container(horizontal=True, key="cards"):
        with st.container(border=True):
            _show_own_drawing(editor)
        with st.container(border=True):
            st.subheader("Or trace a picture", anchor=False)
            photo.show_upload(editor)
        with st.container(border=True):
            st.subheader("Or from a stored machine", anchor=False)
            show_remark(editor, "stored")
            try:
                _show_stored_machines(editor)
            except InputError as error:
                st.error(plain(str(error)), icon=":material/block:")


@cache
def _title_purpose_and_drawing(template: str) -> tuple[str, str, str]:
    machine = machine_from(templates()[template])
    drawing = thumbnail(machine, THUMBNAIL_SIZE, THUMBNAIL_SIZE, THUMBNAIL_POSE)
    return machine.title, machine.purpose, drawing


def _show_template_card(editor: EditorSession, name: str) -> None:
    title, purpose, drawing = _title_purpose_and_drawing(name)
    open_draft = partial(editor.draft.open_template, name)
    with st.container(border=True, gap="xsmall", horizontal_alignment="center"):
        st.image(drawing, width=THUMBNAIL_SIZE, alt=f"Drawing: {title}")
        st.button(title, on_click=editor.begin, args=(open_draft,), help=purpose, width="stretch")


def _show_own_drawing(editor: EditorSession) -> None:
    st.subheader("Or from your own drawing", anchor=False)
    show_upload(editor)
    st.button(
        "Draw it here, on an empty sheet",
        on_click=editor.begin,
        args=(editor.draft.open_blank,),
        icon=":material/edit:",
    )


def _show_stored_machines(editor: EditorSession) -> None:
    store = MachineStore()
    names = [newest.name for newest in store.newest(archived=True)]
    if not names:
        st.caption("None has been saved yet.")
        return
    chosen = _choose_revision(store, names)
    name = chosen.name
    note = f"Archived. {chosen.note}" if chosen.archived else chosen.note
    if note:
        st.text(note)
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="bottom"):
        st.button("Open", type="primary", on_click=editor.open_stored, args=(name, chosen.revision))
        st.download_button(
            "Machine file",
            store.load(name, chosen.revision).text.encode(),
            file_name(name, f"revision {chosen.revision}", extension="toml"),
            "application/toml",
            key="own-download-stored",
            on_click="ignore",
            icon=":material/download:",
        )
        show_password_box("Password to archive", PASSWORD_KEY, width=200)
        st.button(
            "Bring back from the archive" if chosen.archived else "Archive",
            key=f"own-archive-{name}-{chosen.archived}",
            on_click=editor.act,
            args=("stored", partial(_toggle_archived, chosen)),
        )
    if not chosen.archived and (count := store.setup_count(name)):
        warning = (
            f"{name} has {setups_in_words(count)}. If you archive it, it leaves the menu and the "
            "overview, and its setups are reached only through its address. Nothing is deleted."
        )
        st.markdown(warning_line(warning))


def _choose_revision(store: MachineStore, names: list[str]) -> RevisionSummary:
    with st.container(horizontal=True):
        name = st.selectbox("Machine", names, key="own-stored")
        by_number = {saved.revision: saved for saved in store.revisions(name)}
        number = st.selectbox(
            "Revision",
            by_number,
            format_func=lambda number: f"{number}: {by_number[number].stamp}",
            key=f"own-revision-{name}-{len(by_number)}",  # after a save it starts at the newest
        )
    return by_number[number]


def _toggle_archived(saved: RevisionSummary) -> str:
    """Put a machine into the archive or take it out, and give the remark on that."""
    check_password(PASSWORD_KEY)
    MachineStore().archive(saved.name, not saved.archived)
    if saved.archived:
        return f"{saved.name} is back on the overview."
    return f"{saved.name} is archived. Its address, revisions and setups are kept."
