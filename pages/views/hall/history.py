"""One machine's history: how it stands, its visits, and its adjustments and play over time."""

from collections.abc import Sequence
from functools import partial

import plotly.graph_objects as go
import streamlit as st

from kinematics.job.requirements import LineKind
from kinematics.job.visit import COLOURS
from kinematics.plots.history import adjustment_chart, play_chart
from kinematics.record.hall import STATE_NAMES, HallRow, hall_rows
from kinematics.record.real_machines import RealMachine
from kinematics.record.trends import drifts, growing_plays
from kinematics.record.visit_log import SavedVisit, VisitLog
from kinematics.record.visit_summary import VisitSummary
from pages.session.machine_links import next_visit_query
from pages.views.hall import forms, labels, sisters
from pages.views.hall.cells import play_cell, state_cell
from pages.views.hall.late_summaries import work_out_some
from pages.views.hall.machine_types import MachineTypes
from pages.widgets.charts import show_chart
from pages.widgets.link_table import TableCell, show_link_table
from pages.widgets.text import badge, plain, warning_line

VISIT_HEADS = "Visit", "State", "What was found", "Play", "Revision"
INTERVALS_NOTE = (
    "Each bar shows how exactly the value is known. In 19 cases out of 20, the true value is "
    "within the bar."
)


def show(real: RealMachine) -> None:
    """Show the history of a machine."""
    log = VisitLog()
    (row,) = hall_rows(log, real)
    visits = log.history(real)
    _show_head(row, MachineTypes())
    progress = st.empty()
    summaries = [visit.summary for visit in visits if visit.summary]
    for trend in (*drifts(summaries), *growing_plays(summaries)):
        st.markdown(warning_line(trend.sentence))
    if not visits:
        st.markdown("It has had no visit yet.")
        return
    views = {
        "Visits": partial(_show_visits, visits),
        "Over time": partial(_show_over_time, visits),
        "Curves": partial(sisters.show_curves, real, visits),
        "Compare": partial(sisters.show_comparison, real, visits),
    }
    tabs = st.tabs(list(views), key="hall-history", on_change="rerun")
    for tab, show_view in zip(tabs, views.values(), strict=True):
        if tab.open:
            with tab:
                show_view()
    work_out_some([visit for visit in reversed(visits) if not visit.summary], progress)


def _show_head(row: HallRow, types: MachineTypes) -> None:
    real = row.real
    title, page = types[real.machine]
    back = st.query_params.clear
    st.button("All machines", on_click=back, type="tertiary", icon=":material/arrow_back:")
    st.title(plain(real.name), anchor=False)
    facts = [title, real.place, "Archived" if real.archived else ""]
    if row.due:
        overdue = ", and overdue" if row.is_overdue else ""
        facts.append(f"Next visit due {row.due}{overdue} (every {row.interval_days} days)")
    state = badge(COLOURS[row.state] if row.state else None, STATE_NAMES[row.state])
    st.markdown(f"{state} {plain(row.finding)}  \n{plain(' · '.join(filter(None, facts)))}")
    with st.container(horizontal=True, gap="xsmall"):
        if page and st.button("Next visit", type="primary", icon=":material/event_repeat:"):
            st.switch_page(page, query_params=next_visit_query(real))
        forms.show_details(real)
        labels.show_offer([real], types, "Label")


def _show_visits(visits: Sequence[SavedVisit]) -> None:
    rows = [
        [
            TableCell(str(visit.when.date()), visit.who),
            state_cell(visit.summary.state if visit.summary else None),
            TableCell(visit.summary.finding if visit.summary else "", visit.note),
            play_cell(visit.summary),
            TableCell(str(visit.revision)),
        ]
        for visit in reversed(visits)
    ]
    show_link_table(VISIT_HEADS, rows, "hall-visits", "The visits to this machine")


def _show_over_time(visits: Sequence[SavedVisit]) -> None:
    charts = _charts([(visit, visit.summary) for visit in visits if visit.summary])
    if not charts:
        st.markdown("No adjustment and no play has been measured at a visit yet.")
        return
    st.caption(INTERVALS_NOTE)
    with st.container(horizontal=True, key="cards"):
        for index, (title, figure) in enumerate(charts):
            with st.container(gap="small"):
                st.subheader(plain(title), anchor=False)
                show_chart(figure, f"hall-{visits[0].real.number}-chart-{index}", title)


def _charts(visits: Sequence[tuple[SavedVisit, VisitSummary]]) -> list[tuple[str, go.Figure]]:
    """A titled chart for each adjustment that was ever known, and for the play at each part."""
    adjustments = [
        (visit.when, line, line.name in summary.moved)
        for visit, summary in visits
        for line in summary.lines
        if line.kind is LineKind.ADJUSTMENT and (line.found or line.left)
    ]
    plays = [(visit.when, play) for visit, summary in visits for play in summary.plays]
    charts = []
    for name, label in {line.name: line.label for _, line, _ in adjustments}.items():
        of_setting = [(time, line, moved) for time, line, moved in adjustments if line.name == name]
        charts.append((label, adjustment_chart(of_setting)))
    for part, label in {play.part: play.label for _, play in plays}.items():
        of_part = [(time, play) for time, play in plays if play.part == part]
        charts.append((f"Play: {label}", play_chart(of_part)))
    return charts
