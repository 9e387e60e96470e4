"""The editor's drawing, and the sentence that says what is missing."""

from functools import partial

import streamlit as st

from kinematics.editor.draft import MachineDraft
from kinematics.errors import listed
from kinematics.model.machine import Machine
from kinematics.model.result import Result
from kinematics.plots.drawing import SECONDS
from kinematics.plots.headline import headline
from pages.session.autosave import browser
from pages.session.editor import Edit, EditorSession
from pages.widgets import asset
from pages.widgets.player import PLAY
from pages.widgets.text import plain

KEY = "own-easel"
HTML, SCRIPT = asset("easel.html"), PLAY + asset("edits.js") + asset("easel.js")


def sentence(draft: MachineDraft) -> None:
    _, _, missing, machine = draft.progress
    with st.container(key="missing"):
        if missing or not machine:
            st.warning(plain(missing))
        else:
            st.info(plain(f"It turns. {_figures(machine)}. {draft.progress.advice}"))


def show(shop: EditorSession) -> None:
    draft = shop.draft
    picture, content = draft.picture, draft.progress.content
    centre, scale, width, height = picture.view
    data = {
        "drawings": picture.svg,
        "seconds": SECONDS,
        "view": {
            "x": centre.real,
            "y": centre.imag,
            "scale": scale,
            "width": width,
            "height": height,
        },
        "points": [(name, (at.real, at.imag)) for name, at in picture.points.items()],
        "outlines": picture.outlines,
        "plays": picture.plays,
        "editable": content is not None,
        "tool": "" if picture.points else "Draw a link",
        "browser": browser(),
        "taken": shop.taken.get(KEY),
    }
    easel = st.components.v2.component("easel", html=HTML, js=SCRIPT, isolate_styles=False)
    easel(
        data=data,
        key=KEY,
        on_edits_change=lambda: shop.take(KEY, "drawing", partial(_apply, draft)),
    )
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="remark"):
        if shop.say("drawing") and draft.held:
            freeing = partial(draft.move, *draft.held, freed=True)
            st.button("Drop them, and move it", on_click=shop.act, args=("drawing", freeing))


def _figures(machine: Machine) -> str:
    names = [channel.figures[0].name for channel in machine.channels[:3]]
    figures = headline(Result(machine, {}), None, names)
    return listed(f"{each['label']} {each['text']}" for each in figures)


def _apply(draft: MachineDraft, edit: Edit) -> str | None:
    def place(xy: list[float]) -> complex:
        return draft.picture.rounded(complex(*xy))

    if edit["kind"] == "link":
        return draft.draw_link(
            *(end if isinstance(end, str) else place(end) for end in edit["ends"])
        )
    if edit["kind"] == "pin":
        return draft.pin_together(edit["point"], edit["onto"])
    if edit["kind"] == "move":
        return draft.move(edit["point"], place(edit["at"]))
    draft.toggle_fixed(edit["point"])
    return None
