"""The list of all real machines: search, filters, the table and the planner's downloads."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import Any
from urllib.parse import urlencode

import streamlit as st

from kinematics.files.tables import csv_bytes, file_name
from kinematics.job.visit import JobState
from kinematics.model.checks import Status
from kinematics.record.hall import (
    STATE_NAMES,
    HallRow,
    hall_rows,
    natural_order,
    without_summary,
    worst_first,
)
from kinematics.record.visit_log import VisitLog
from pages.session.machine_links import history_query, next_visit_address, next_visit_query
from pages.views.hall import forms, labels
from pages.views.hall.cells import attention_line, play_cell, state_cell
from pages.views.hall.late_summaries import work_out_some
from pages.views.hall.machine_types import MachineTypes
from pages.widgets.csv_form import chosen_csv_form, show_csv_form_choice
from pages.widgets.link_table import TableCell, show_link_table

HEADS = "Machine", "Place", "State", "What was found", "Play", "Last visit", "Next due", ""
PLAY_NOTE = (
    '"Play" is how far a part can move loosely in its joints. The list gives the greatest play '
    "of the last visit."
)
EMPTY = (
    "No machine is saved yet. On the page of its type, open Commission, give the machine a name, "
    "and save the job. It then has a row here."
)
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
FIRST_ROWS = 100  # more are drawn on request, as nobody reads so far


def _most_play_first(row: HallRow) -> float:
    greatest = row.summary.greatest_play() if row.summary else None
    return -greatest.play.value if greatest else 1.0


def _in_state(state: JobState) -> Callable[[HallRow], bool]:
    return lambda row: row.state is state


ORDERS: dict[str, Callable[[HallRow], Any]] = {
    "Worst first": worst_first,
    "Next due first": lambda row: row.due or date.max,
    "Last visit first": lambda row: date.max - (row.visited or date.min),
    "Most play first": _most_play_first,
    "By name": lambda row: natural_order(row.real.name),
    "By place": lambda row: (not row.real.place, natural_order(row.real.place)),
    "By type": lambda row: row.real.machine,
}
FILTERS: dict[str, Callable[[HallRow], bool]] = {
    "Any state": lambda row: True,
    "Needs attention": lambda row: row.needs_attention,
    "Overdue": lambda row: row.is_overdue,
    **{name: _in_state(state) for state, name in STATE_NAMES.items() if state},
}


def show() -> None:
    """Show the list."""
    all_rows = hall_rows(VisitLog())
    types = MachineTypes()
    title_row = st.container(horizontal=True, vertical_alignment="center", gap="xsmall")
    title_row.title("Hall", anchor=False, width="stretch")
    if not all_rows:
        st.markdown(EMPTY)
        return
    st.markdown(attention_line(all_rows))
    progress = st.empty()
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
        rows = _ask_which_rows(all_rows, types)
        forms.show_intervals({row.real.machine: types[row.real.machine].title for row in all_rows})
        labels.show_offer([row.real for row in rows], types, "Labels")
    with title_row:
        _show_downloads(rows)
    _show_table(rows, types)
    work_out_some(without_summary(all_rows), progress)


def _ask_which_rows(rows: Sequence[HallRow], types: MachineTypes) -> list[HallRow]:
    """Show the search, the filters and the order, and give the rows that they leave."""
    looks: dict[str, Any] = {"label_visibility": "collapsed", "persist_state": "session"}
    words = st.text_input(
        "Search the hall",
        type="search",
        placeholder="Search names, places, findings",
        key="hall-search",
        width=270,
        **looks,
    )
    wanted = st.selectbox("State", FILTERS, key="hall-state", width=170, **looks)
    titles = {"": "Any type"} | {row.real.machine: types[row.real.machine].title for row in rows}
    machine = st.selectbox(
        "Type", sorted(titles), format_func=titles.__getitem__, key="hall-type", width=170, **looks
    )
    order = st.selectbox("Order", ORDERS, key="hall-order", width=170, **looks)
    chosen = [
        row
        for row in rows
        if FILTERS[wanted](row)
        and machine in ("", row.real.machine)
        and row.mentions(words, types[row.real.machine].title)
    ]
    return sorted(chosen, key=ORDERS[order])


def _show_downloads(rows: Sequence[HallRow]) -> None:
    """They hold the rows that are chosen. The writers are imported on a click, as they are slow."""
    show_csv_form_choice()
    form = chosen_csv_form()

    def build_csv() -> bytes:
        from kinematics.reports.hall_sheet import hall_table

        return csv_bytes(hall_table(rows), form)

    def build_workbook() -> bytes:
        from kinematics.reports.hall_sheet import hall_workbook

        return hall_workbook(rows)

    for label, build, extension, mime in (
        ("Download CSV", build_csv, "csv", "text/csv"),
        ("Download Excel", build_workbook, "xlsx", XLSX),
    ):
        name = file_name("hall", extension=extension)
        st.download_button(label, build, name, mime, on_click="ignore", icon=":material/download:")


def _show_table(rows: Sequence[HallRow], types: MachineTypes) -> None:
    if not rows:
        st.markdown("No machine matches. Clear the search, or choose any state and any type.")
        return
    shown = rows if st.session_state.get("hall-all") else rows[:FIRST_ROWS]
    cells = [_cells(row, types) for row in shown]
    action = show_link_table(HEADS, cells, "hall-table", "The machines of the hall")
    st.caption(PLAY_NOTE)
    if len(rows) > FIRST_ROWS:
        st.toggle(f"Show all {len(rows)} machines, not only the first {FIRST_ROWS}", key="hall-all")
    for real in (row.real for row in rows if action):
        page = types[real.machine].page
        if action == f"history {real.number}":
            st.query_params.from_dict(history_query(real))
            st.rerun()
        if action == f"visit {real.number}" and page:
            st.switch_page(page, query_params=next_visit_query(real))


def _cells(row: HallRow, types: MachineTypes) -> list[TableCell]:
    real = row.real
    title, page = types[real.machine]
    is_master = row.summary is not None and row.summary.is_master
    name = TableCell(
        real.name,
        f"{title}, a master" if is_master else title,
        address=f"?{urlencode(history_query(real))}",
        action=f"history {real.number}",
    )
    next_visit = TableCell(
        "Next visit",
        address=next_visit_address(real),
        action=f"visit {real.number}",
        is_button=True,
    )
    due = TableCell(str(row.due or ""))
    return [
        name,
        TableCell(real.place),
        state_cell(row.state),
        TableCell(row.finding),
        play_cell(row.summary),
        TableCell(str(row.visited or ""), row.who),
        due._replace(below="Overdue", status=Status.WARN) if row.is_overdue else due,
        next_visit if page else TableCell("", "This type of machine is not stored on this server."),
    ]
