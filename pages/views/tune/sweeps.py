"""Sweep: one setting as a curve, or two as a map."""

import streamlit as st

from kinematics.files.tables import file_name
from kinematics.model.checks import Status
from kinematics.model.settings import Number
from kinematics.plots.tuning import sweep_chart
from kinematics.reports.setting_chart import html_bytes
from kinematics.tuning.sampling import movable
from kinematics.tuning.space import usual_range
from kinematics.tuning.sweep import Span, Sweep, axes_of, sweep
from kinematics.tuning.worker import Task
from kinematics.units import exact
from pages.session.machine import MachineSession
from pages.views.tune import fields, work
from pages.widgets import blocks
from pages.widgets.charts import plot
from pages.widgets.text import plain

POINTS = {1: 41, 2: 21}  # along each setting, for a curve and for a map
# Every figure of every point stays in the user's session, and is drawn in the browser.
MAX_POINTS = 61 * 61


def show(bench: MachineSession) -> None:
    machine, settings = bench.machine, movable(bench.machine)
    with st.container(horizontal=True):
        figure = machine.figure(fields.pick_figure(bench, "sweep"))
        names = fields.pick_several(
            "Settings to vary: one for a curve, two for a map",
            settings,
            bench.key("sweep", "settings"),
            lambda: list(settings)[:1],
            most=2,
        )
    spans = {name: _span(bench, settings[name], POINTS[len(names)]) for name in names}

    def order() -> dict[str, Span]:
        axes_of(machine, spans, MAX_POINTS)
        return spans

    def start(ordered: dict[str, Span]) -> Task[Sweep]:
        return Task(sweep, machine, bench.settings, ordered, limit_s=work.TIME_LIMIT_S)

    if not (done := work.carry_out(bench, "Run the sweep", order, start)):
        return
    swept = done[1]
    chart = sweep_chart(bench.result, swept, figure)
    plot(chart, bench.key("swept"), f"{figure.label} over the sweep")
    st.caption(plain(_states(bench, swept)))
    with st.container(horizontal=True):
        st.download_button(
            "Download setting chart",
            lambda: html_bytes(machine, swept, figure.name),
            file_name(machine.name, "setting chart", extension="html"),
            "text/html",
            on_click="ignore",
            icon=":material/print:",
        )
        blocks.csv_button(bench, "sweep", swept.to_frame)


def _span(bench: MachineSession, setting: Number, points: int) -> Span:
    low, high = usual_range(setting, float(bench.settings[setting.name]))
    if setting.whole:
        points = round((high - low) / setting.step) + 1
    with fields.row(630):
        first, last, count = (
            fields.box(label, bench.key("sweep", word, setting.name), exact(usual), width="stretch")
            for word, label, usual in (
                ("from", f"{setting.title}, from", low),
                ("to", f"{setting.title}, to", high),
                ("points", f"{setting.label}, points", points),
            )
        )
    return first, last, count


def _states(bench: MachineSession, swept: Sweep) -> str:
    points = swept.points
    states = [
        f"{bench.machine.checks[name].label} {status}s at {count:,} of them."
        for status in (Status.FAIL, Status.WARN)
        for name, ranks in points.ranks.items()
        if (count := (ranks == status.rank).sum())
    ]
    if points.faults:
        first = next(iter(points.faults.values()))
        states.append(f"{len(points.faults):,} cannot turn. The first of them: {first}")
    return " ".join(
        [
            f"{(points.worst == 0).sum():,} of {len(points.worst):,} points pass every check.",
            *states,
        ]
    )
