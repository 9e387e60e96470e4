"""The study "Sweep": a figure over one setting as a curve, or over two as a map."""

import streamlit as st

from kinematics.files.tables import file_name
from kinematics.model.checks import Status
from kinematics.model.figures import Figure
from kinematics.model.settings import Number
from kinematics.plots.tuning import sweep_chart
from kinematics.reports.setting_chart import html_bytes
from kinematics.tuning.request import usual_range
from kinematics.tuning.sampling import movable_settings, refuse_tied
from kinematics.tuning.sweep import Span, Sweep, axes_of, sweep
from kinematics.tuning.worker import Task
from kinematics.units import exact
from pages.session.machine import MachineSession
from pages.session.results import Settings
from pages.views.tune import fields
from pages.views.tune.background import STUDY_TIME_LIMIT_S, outcome_in_view, run_study, show_verdict
from pages.widgets.charts import show_chart
from pages.widgets.tables import show_csv_download

# The points along each setting, until the user types another number.
CURVE_POINTS = 41
MAP_POINTS = 21
# Every figure of every point stays in the user's session, and is drawn in the browser.
MAX_POINTS = 61 * 61


def show(session: MachineSession) -> None:
    """Show the form, run the sweep on a click, and show its chart."""
    machine = session.machine
    settings = movable_settings(machine)
    with st.container(horizontal=True):
        figure = machine.figure(fields.pick_figure(session, "sweep"))
        names = fields.pick_several(
            "Settings to vary: one for a curve, two for a map",
            settings,
            session.key("sweep", "settings"),
            lambda: list(settings)[:1],
            max_selections=2,
        )
    points = CURVE_POINTS if len(names) == 1 else MAP_POINTS
    spans = {name: _ask_span(session, settings[name], points) for name in names}

    def read_form(present: Settings) -> dict[str, Span]:
        refuse_tied(machine, present, spans)
        axes_of(machine, spans, MAX_POINTS)  # only for its refusals
        return spans

    def start(request: dict[str, Span]) -> Task[Sweep]:
        return Task(sweep, machine, session.settings, request, limit_s=STUDY_TIME_LIMIT_S)

    if study := run_study(session, "Run the sweep", read_form, start):
        _show_result(session, study.answer, figure)


def _ask_span(session: MachineSession, setting: Number, points: int) -> Span:
    """The first value, the last value and the number of points, as typed."""
    low, high = usual_range(setting, float(session.settings[setting.name]))
    if setting.whole:
        points = round((high - low) / setting.step) + 1

    def ask(subject: str, word: str, default: float) -> str:
        key = session.key("sweep", word, setting.name)
        return fields.ask_number(f"{subject}, {word}", key, exact(default), width="stretch")

    with fields.row(630):
        first = ask(setting.title, "from", low)
        last = ask(setting.title, "to", high)
        count = ask(setting.label, "points", points)
    return first, last, count


def _show_result(session: MachineSession, swept: Sweep, figure: Figure) -> None:
    machine = session.machine
    with outcome_in_view(session, swept):
        _show_summary(session, swept)
    chart = sweep_chart(session.result, swept, figure)
    show_chart(chart, session.key("swept"), f"{figure.label} over the sweep")
    with st.container(horizontal=True):
        st.download_button(
            "Download setting chart",
            lambda: html_bytes(machine, swept, figure.name),
            file_name(machine.name, "setting chart", extension="html"),
            "text/html",
            on_click="ignore",
            icon=":material/print:",
        )
        show_csv_download(session, "sweep", swept.to_frame)


def _show_summary(session: MachineSession, swept: Sweep) -> None:
    """Say how many points pass every check, and at which settings the others do not."""
    worst_ranks = swept.points.worst
    passing = (worst_ranks == Status.PASS.rank).sum()
    troubles = swept.troubles(session.machine)
    summary = f"{passing:,} of the {len(worst_ranks):,} calculated points pass every check."
    show_verdict(Status.WARN if troubles else Status.PASS, summary, troubles)
