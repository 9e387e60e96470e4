"""The editor's tabs: its tables and the file's text, among those that other modules show."""

from collections.abc import Callable, Mapping
from functools import partial

import streamlit as st

from kinematics.editor.cells import EditorTable
from kinematics.editor.content import Content
from kinematics.editor.subjects import subject_of
from kinematics.editor.tables import DRIVERS, TABS
from pages.session.editor import SKETCH_TAB, TAB_KEY, TEXT_TAB, Edit, EditorSession
from pages.views.editor import drawing_import
from pages.views.editor.remarks import offer_to_free, show_remark
from pages.widgets.blocks import show_fold
from pages.widgets.components import component, read_assets
from pages.widgets.controls import hold
from pages.widgets.drafted import KEY_ENDING
from pages.widgets.text import plain

HTML = '<div class="entries">\n<table><thead></thead><tbody></tbody></table></div>'
SCRIPT = read_assets("edits.js", "table.js")
NAMING_COLUMNS = "name", "ends"  # by the first of these a screen reader calls a row

ShowTab = Callable[[EditorSession], None]


def show(editor: EditorSession, further_tabs: Mapping[str, ShowTab]) -> None:
    """Show the tabs, with `further_tabs` last. Only the open one is computed."""
    tabs: dict[str, ShowTab] = {}
    if imported := editor.draft.state.imported:
        tabs[SKETCH_TAB] = partial(drawing_import.show_sketch_tab, imported=imported)
    tabs |= {title: partial(_show_tables, title=title) for title in TABS}
    tabs |= {TEXT_TAB: _show_text_tab, **further_tabs}
    if st.session_state.get(TAB_KEY) not in tabs:
        editor.open_tab(TABS[0])
    containers = st.tabs(list(tabs), key=TAB_KEY, on_change="rerun")
    for container, show_tab in zip(containers, tabs.values(), strict=True):
        if container.open:
            with container:
                show_tab(editor)


def _show_tables(editor: EditorSession, title: str) -> None:
    tables = editor.draft.tables.get(title)
    if not tables:
        st.markdown("The tables cannot show the file as it is. Correct it under Text, or undo.")
        return
    first, *others = tables
    with st.container(key="table-help"):
        if show_remark(editor, "table"):
            offer_to_free(editor, "table")
        else:
            st.caption(plain(first.help))
    _show_table(editor, first)
    for table in others:
        st.caption(f"**{plain(table.title)}.** {plain(table.help)}")
        _show_table(editor, table)
    if title == DRIVERS.title:
        _show_cam_folds(editor)


def _show_cam_folds(editor: EditorSession) -> None:
    content = editor.draft.progress.content or {}
    for index, driver in enumerate(content["drivers"]):
        if "cam" in driver:
            show_box = partial(_show_lift_box, editor, index, drives_slide="slide" in driver)
            show_fold(f"Measured lift of {subject_of(driver)}", f"own-lift-{index}", show_box)


def _show_lift_box(editor: EditorSession, driver_index: int, drives_slide: bool) -> None:
    key = f"own-lift-{driver_index}-rows"

    def take_lift() -> str:
        return editor.draft.take_lift(driver_index, st.session_state[key])

    lift = "the travel in mm" if drives_slide else "the link's angle in degrees, anticlockwise"
    st.text_area(f"Type or paste rows of shaft angle and {lift}, at most 30° apart", key=key)
    st.button(
        "Drive it by this table",
        key=f"own-lift-{driver_index}-use",
        on_click=editor.act,
        args=("table", take_lift),
    )


def _show_table(editor: EditorSession, table: EditorTable) -> None:
    draft = editor.draft
    key = f"own-table-{table.key}"

    def apply_edit(edit: Edit) -> str:
        if edit["kind"] == "remove":
            return draft.remove_row(table.key, int(edit["row"]))
        return draft.write_cell(table.key, int(edit["row"]), edit["column"], str(edit["text"]))

    data = _data_for_script(table, draft.progress.content or {})
    data["taken"] = editor.last_edit_ids.get(key)
    component("entries", HTML, SCRIPT)(
        data=data, key=key, on_edits_change=lambda: editor.take_edits(key, "table", apply_edit)
    )


def _data_for_script(table: EditorTable, content: Content) -> dict[str, object]:
    """A table as `table.js` takes it. A last, blank row is for adding an entry."""
    columns = table.columns(content)
    rows = [
        {"cells": cells, "removable": table.removable(content, index)}
        for index, cells in enumerate(table.rows(content))
    ]
    if blank := table.blank(content):
        rows.append({"cells": blank, "blank": True})
    return {
        "title": table.title,
        "columns": [
            {
                "key": column.key,
                "title": column.title,
                "kind": column.kind,
                "options": list((column.options or {}).items()),  # as pairs, to keep their order
                "hint": column.hint,
                "width": column.width,
            }
            for column in columns
        ],
        "rows": rows,
        "naming": next((column.key for column in columns if column.key in NAMING_COLUMNS), ""),
    }


def _show_text_tab(editor: EditorSession) -> None:
    key = f"own-text-{KEY_ENDING}"
    if not show_remark(editor, "table"):
        st.caption(
            "This is the whole machine file, including what the tables do not show. It is only "
            "data, and is never run as a program."
        )
    st.text_area(
        "The machine file",
        key=hold(key, editor.draft.text),
        height=470,
        on_change=editor.act,
        args=("table", lambda: editor.draft.take_text(st.session_state[key])),
        label_visibility="collapsed",
    )
