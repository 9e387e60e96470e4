"""Where a machine begins: a template, an empty sheet, a file, or one that is stored."""

from functools import cache, partial

import streamlit as st

from kinematics.errors import InputError
from kinematics.files.tables import file_name
from kinematics.machine_file import machine_from, templates
from kinematics.record.machines import MachineStore
from kinematics.record.store import RevisionSummary
from pages.session.editor import EditorSession
from pages.session.setups import admit
from pages.views.editor.saving import password_box
from pages.views.overview import thumbnail
from pages.widgets.text import plain

ASLANT = 12  # a frame in which no crank lies along its rod


@cache
def _template(name: str) -> tuple[str, str, str]:
    machine = machine_from(templates()[name])
    return machine.title, machine.purpose, thumbnail(machine, 130, 130, ASLANT)


def show(shop: EditorSession) -> None:
    draft = shop.draft
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title("Own machine", anchor=False, width="stretch")
        if draft.text:
            st.button("Back to my work", on_click=setattr, args=(shop, "starting", False))
        elif ticket := shop.earlier():
            st.button(
                "Go on with my last work", type="primary", on_click=shop.recover, args=(ticket,)
            )
    shop.say("start")
    st.markdown("Start from the mechanism that is most like yours, and give it your dimensions.")
    with st.container(horizontal=True, key="templates", gap="xsmall"):
        for name in templates():
            title, purpose, drawing = _template(name)
            with st.container(border=True, gap="xsmall", horizontal_alignment="center"):
                st.image(drawing, width=130, alt=f"Drawing: {title}")
                opening = partial(draft.open_template, name)
                st.button(
                    title, on_click=shop.begin, args=(opening,), help=purpose, width="stretch"
                )
    st.space("xsmall")
    with st.container(horizontal=True, key="cards"):
        with st.container(border=True):
            _own_drawing(shop)
        with st.container(border=True):
            st.subheader("Or from a stored machine", anchor=False)
            shop.say("stored")
            try:
                _stored(shop)
            except InputError as error:
                st.error(plain(str(error)), icon=":material/block:")


def _own_drawing(shop: EditorSession) -> None:
    key = f"own-upload-{shop.uploads}"

    def upload() -> None:
        if file := st.session_state[key]:
            shop.uploads += 1
            shop.begin(partial(shop.draft.open_file, file.getvalue(), file.name))

    st.subheader("Or from your own drawing", anchor=False)
    # Any ending is taken, as Notepad likes to add .txt.
    st.file_uploader("A DXF sketch or a machine file", key=key, on_change=upload)
    st.caption("In a sketch, each line or polyline is a link, pin to pin.")
    st.button(
        "Draw it here, on an empty sheet",
        on_click=shop.begin,
        args=(shop.draft.open_blank,),
        icon=":material/edit:",
    )


def _stored(shop: EditorSession) -> None:
    store = MachineStore()
    stored = {each.name: each for each in store.newest(archived=True)}
    if not stored:
        st.caption("None has been saved yet.")
        return
    with st.container(horizontal=True):
        name = st.selectbox("Machine", stored, key="own-stored")
        revisions = {each.revision: each for each in store.revisions(name)}
        number = st.selectbox(
            "Revision",
            revisions,
            format_func=lambda number: f"{number}: {revisions[number].stamp}",
            key=f"own-revision-{name}-{len(revisions)}",
        )
    chosen = revisions[number]
    if note := f"{'Archived. ' * chosen.archived}{chosen.note}":
        st.text(note)
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="bottom"):
        st.button("Open", type="primary", on_click=shop.open_stored, args=(name, number))
        st.download_button(
            "Machine file",
            store.load(name, number).text.encode(),
            file_name(name, f"revision {number}", extension="toml"),
            "application/toml",
            key="own-download-stored",
            on_click="ignore",
            icon=":material/download:",
        )
        key = password_box("Password to archive")
        st.button(
            "Bring back from the archive" if chosen.archived else "Archive",
            key=f"own-archive-{name}-{chosen.archived}",
            on_click=shop.act,
            args=("stored", partial(_archive, chosen, key)),
        )


def _archive(machine: RevisionSummary, password_key: str) -> str:
    admit(password_key)
    MachineStore().archive(machine.name, not machine.archived)
    if machine.archived:
        return f"{machine.name} is back on the overview."
    return f"{machine.name} is off the overview. Its address, revisions and setups stay."
