"""The editor's tabs: its tables, the file's text, and how a DXF sketch was read."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import streamlit as st

from kinematics.cad_import.dxf import MM_IN
from kinematics.editor.cells import EditorTable
from kinematics.editor.draft import Import
from kinematics.editor.subjects import subject_of
from kinematics.editor.tables import DRIVERS, TABS
from pages.session.editor import SKETCH, TAB, Edit, EditorSession
from pages.views.controls import hold
from pages.widgets import asset
from pages.widgets.blocks import fold
from pages.widgets.text import plain

HTML = '<div class="entries">\n<table><thead></thead><tbody></tbody></table></div>'
SCRIPT = asset("edits.js") + asset("table.js")
Show = Callable[[EditorSession], None]


def show(shop: EditorSession, last: Mapping[str, Show]) -> None:
    views: dict[str, Show] = {title: partial(_tables, title) for title in TABS}
    if imported := shop.draft.state.imported:
        views = {SKETCH: partial(_sketch, imported), **views}
    views |= {"Text": _text, **last}
    if st.session_state.get(TAB) not in views:
        shop.open_tab(TABS[0])
    for tab, view in zip(
        st.tabs(list(views), key=TAB, on_change="rerun"), views.values(), strict=True
    ):
        if tab.open:
            with tab:
                view(shop)


def _tables(title: str, shop: EditorSession) -> None:
    tables = shop.draft.tables.get(title)
    if not tables:
        st.markdown("The tables cannot show the file as it is. Correct it under Text, or undo.")
        return
    with st.container(key="table-help"):
        if not shop.say("table"):
            st.caption(plain(tables[0].help))
    for table in tables:
        if table is not tables[0]:
            st.caption(f"**{plain(table.title)}.** {plain(table.help)}")
        _table(shop, table)
    if title == DRIVERS.title:
        for index, driver in enumerate((shop.draft.progress.content or {})["drivers"]):
            if "cam" in driver:
                label = f"Measured lift of {subject_of(driver)}"
                fold(label, f"own-lift-{index}", partial(_lift, shop, index, "slide" in driver))


def _lift(shop: EditorSession, driver: int, pushes: bool) -> None:
    key = f"own-lift-{driver}-rows"
    lift = "the travel in mm" if pushes else "the link's angle in degrees, anticlockwise"
    st.text_area(f"Type or paste rows of shaft angle and {lift}, at most 30° apart", key=key)
    st.button(
        "Drive it by this table",
        key=f"own-lift-{driver}-use",
        on_click=lambda: shop.step(lambda: shop.draft.take_lift(driver, st.session_state[key])),
    )


def _table(shop: EditorSession, table: EditorTable) -> None:
    draft, key = shop.draft, f"own-table-{table.key}"
    content = draft.progress.content or {}

    def apply(edit: Edit) -> str:
        if edit["kind"] == "remove":
            return draft.remove_row(table.key, int(edit["row"]))
        return draft.write_cell(table.key, int(edit["row"]), edit["column"], str(edit["text"]))

    columns = table.columns(content)
    rows = [
        {"cells": cells, "removable": table.removable(content, index)}
        for index, cells in enumerate(table.rows(content))
    ]
    if blank := table.blank(content):
        rows.append({"cells": blank, "blank": True})
    data = {
        "title": table.title,
        "columns": [it._asdict() | {"options": list((it.options or {}).items())} for it in columns],
        "rows": rows,
        "naming": next((it.key for it in columns if it.key in ("name", "ends")), ""),
        "taken": shop.taken.get(key),
    }
    entries = st.components.v2.component("entries", html=HTML, js=SCRIPT, isolate_styles=False)
    entries(data=data, key=key, on_edits_change=lambda: shop.take(key, "table", apply))


def _text(shop: EditorSession) -> None:
    key = "own-text-kept-as-typed"
    if not shop.say("table"):
        st.caption(
            "The whole machine file, with whatever has no table. It is data, and is never run."
        )
    st.text_area(
        "The machine file",
        key=hold(key, shop.draft.text),
        height=470,
        on_change=lambda: shop.step(lambda: shop.draft.take_text(st.session_state[key])),
        label_visibility="collapsed",
    )


def _sketch(imported: Import, shop: EditorSession) -> None:
    choices, layers = imported.choices, imported.drawing.layers

    def read_again(field: str) -> None:
        value = st.session_state[f"own-{field}"]
        change: dict[str, Any] = {field: tuple(value) if field == "layers" else value}
        chosen = choices._replace(**change)
        shop.step(lambda: shop.draft.read_sketch(imported._replace(choices=chosen)))

    st.markdown(plain(f"From {imported.file_name}. Lines are links, and shared ends are pins."))
    st.markdown("\n".join(f"- {plain(note)}" for note in imported.notes))
    st.selectbox(
        "Unit of the drawing",
        ["", *MM_IN],
        format_func=lambda unit: unit or "As in the file",
        key=hold("own-unit", choices.unit),
        on_change=read_again,
        args=("unit",),
        width=220,
    )
    if len(layers) > 1:
        st.multiselect(
            "Layers of the mechanism",
            layers,
            key=hold("own-layers", list(layers if choices.layers is None else choices.layers)),
            on_change=read_again,
            args=("layers",),
        )
    if any(len(stroke.corners) > 2 for stroke in imported.drawing.strokes):
        st.checkbox(
            "Each side of a polyline is a link of its own",
            key=hold("own-split", choices.split),
            on_change=read_again,
            args=("split",),
        )
    st.caption("A change here reads the sketch afresh. Undo brings back what you had added.")
