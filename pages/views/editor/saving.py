"""What a machine is called, and storing it for everyone."""

from functools import partial

import streamlit as st

from kinematics.editor.draft import HEADING
from kinematics.errors import InputError
from kinematics.record.machines import MachineStore, NewerMachineError
from kinematics.record.password import password
from kinematics.record.setups import LONGEST
from kinematics.record.store import RevisionSummary
from pages.session.editor import EditorSession, Remark
from pages.session.setups import admit
from pages.views.controls import hold
from pages.views.shell import stored_page
from pages.widgets.text import plain

PASSWORD = "own-password"


def password_box(label: str) -> str:
    """Gives the key under which `admit` finds what was typed."""
    if password():
        st.text_input(label, type="password", key=PASSWORD, persist_state="session", width=200)
    return PASSWORD


def show(shop: EditorSession) -> None:
    shop.refused_box = False
    if shop.draft.progress.content is not None:
        for keys in (("title", "name", "speed_rpm"), ("purpose", "source"), ("illustrative",)):
            with st.container(horizontal=True):
                for key in keys:
                    _box(shop, key)
    with st.container(horizontal=True):
        for kind, label in (("who", "Who"), ("note", "Note on this revision")):
            st.text_input(
                label, max_chars=LONGEST[kind], key=f"own-{kind}", persist_state="session"
            )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        password_box("Password to save")
        st.button(
            "Save for everyone",
            type="primary",
            on_click=_save,
            args=(shop,),
            icon=":material/save:",
        )
        if (machine := shop.draft.progress.machine) and shop.draft.text == shop.saved_text:
            page = stored_page(machine.name, machine.title)
            st.page_link(page, label="Open its page", icon=":material/arrow_forward:")
    if shop.say("save") and (newer := shop.newer):
        if newer.note:
            st.text(newer.note)
        st.button("Save anyway", on_click=_save, args=(shop, newer))
        st.caption(
            plain(
                f"Yours then becomes the newest {newer.name}, and revision {newer.revision} is "
                "kept. If it is another machine, give it another name."
            )
        )


def _typed(key: str) -> str:
    value = st.session_state[f"own-heading-{key}"]
    return "yes" * value if isinstance(value, bool) else str(value)


def _box(shop: EditorSession, key: str) -> None:
    tick, value = HEADING[key].kind == "tick", shop.heading(key)
    shop.boxes[key] = value
    widget = st.checkbox if tick else partial(st.text_input, autocomplete="off")
    widget(
        HEADING[key].title,
        key=hold(f"own-heading-{key}", bool(value) if tick else value),
        on_change=_read_boxes,
        args=(shop,),
    )


def _read_boxes(shop: EditorSession) -> None:
    """A click on Save may arrive together with the last thing typed, and be handled first."""
    for key, shown in shop.boxes.items():
        if f"own-heading-{key}" in st.session_state and (typed := _typed(key)) != shown:
            shop.boxes[key] = typed
            shop.act("save", partial(shop.draft.write_heading, key, typed))
            shop.refused_box |= shop.refused


def _save(shop: EditorSession, despite: RevisionSummary | None = None) -> None:
    """`despite` is the newer revision that the user has been warned of."""
    _read_boxes(shop)
    draft, (_, _, missing, machine) = shop.draft, shop.draft.progress
    if shop.refused_box:
        return
    shop.newer = None
    try:
        if missing or not machine:
            raise InputError(f"It is not ready. {missing}")
        admit(PASSWORD)
        warned = despite and despite.name == machine.name
        based_on = despite.revision if despite and warned else draft.started_from
        who, note = (st.session_state.get(f"own-{kind}", "") for kind in ("who", "note"))
        saved = MachineStore().save(machine.name, draft.text, who, note, based_on)
    except NewerMachineError as error:
        shop.newer, shop.remark = error.newest, Remark("save", "warning", str(error))
    except InputError as error:
        shop.remark = Remark(
            "save", "error", f"{error} Nothing was saved, and your work is still here."
        )
    else:
        draft.saved_as(saved.name, saved.revision)
        shop.saved_text, st.session_state["own-note"] = draft.text, ""
        done = f"Saved {saved.label}. Everyone finds it on the overview, and at /{saved.name}."
        shop.remark = Remark("save", "success", done)
