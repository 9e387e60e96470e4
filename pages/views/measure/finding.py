"""A closer look at one curve by itself. It gives no verdict and no advice: the adviser does."""

from functools import lru_cache
from typing import NamedTuple

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from kinematics.bounds.allowance import JOB
from kinematics.bounds.workers import run_apart
from kinematics.errors import InputError
from kinematics.job.evidence import in_shaft_angles
from kinematics.job.steps import CurveStep
from kinematics.limits import MAX_FREE
from kinematics.measuring.comparison import Comparison
from kinematics.measuring.diagnosis import diagnose, fittable
from kinematics.measuring.fit import Fit, fit
from kinematics.model.handwheel import Handwheel
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.result import Result
from kinematics.model.settings import Role, Value
from kinematics.plots.readings import OUTSIDE, STRAY, WITHIN, comparison_chart
from kinematics.plots.style import PALETTE
from pages.session.machine import MachineSession
from pages.widgets.charts import show_chart
from pages.widgets.tables import show_csv_download, show_text_table
from pages.widgets.text import plain

MAX_KEPT = 8  # comparisons, and fits, each of which takes up to a second
FIT_HEADS = "Setting", "Should be", "Fits this curve at"


class _ComparedCurve(NamedTuple):
    """All that the comparison of one curve depends on."""

    machine: Machine
    settings: tuple[tuple[str, Value], ...]
    readings: Readings
    zero_deg: float
    direction: int
    unplaced: bool

    @property
    def in_shaft_angles(self) -> Readings:
        return in_shaft_angles(self.readings, Handwheel(self.zero_deg, self.direction))


def show(session: MachineSession) -> None:
    """Let the user choose a curve of the job, and show it against the model."""
    machine = session.machine
    handwheel = session.visit.handwheel
    settings = tuple(session.target.items())
    curves = {
        f"Step {number}: {machine.channel(step.channel).label}": _ComparedCurve(
            machine, settings, step.readings, handwheel.zero_deg, handwheel.direction, step.unplaced
        )
        for number, step in enumerate(session.visit.steps, start=1)
        if isinstance(step, CurveStep) and step.readings
    }
    st.caption(
        "Here you can look at one curve by itself, as it was read. Do not adjust the machine from "
        "this chart. Follow the next step above, which uses all the readings of the job."
    )
    key = session.key("closer", len(session.visit.steps))
    curve = curves[st.selectbox("Curve", curves, index=len(curves) - 1, key=key, width=320)]
    try:
        _show_comparison(session, _comparison_of(curve))
        _show_chosen_fit(session, curve)
    except InputError as error:
        st.info(plain(str(error)))


@lru_cache(maxsize=MAX_KEPT)
def _comparison_of(curve: _ComparedCurve) -> Comparison:
    diagnosis = run_apart(
        JOB, diagnose, curve.machine, dict(curve.settings), curve.in_shaft_angles, curve.unplaced
    )
    return diagnosis.fit.as_set[0]


@lru_cache(maxsize=MAX_KEPT)
def _fit_of(curve: _ComparedCurve, free: tuple[str, ...]) -> Fit:
    return run_apart(
        JOB, fit, curve.machine, dict(curve.settings), curve.in_shaft_angles, free, curve.unplaced
    )


def _show_comparison(session: MachineSession, comparison: Comparison) -> None:
    channel = comparison.channel
    result = Result(session.machine, session.target)
    chart = _without_judgement(comparison_chart(result, comparison, session.baseline_result))
    alt = f"Readings of {channel.label} and the model"
    show_chart(chart, session.key("closer", "chart"), alt, handwheel=session.visit.handwheel)
    if not session.visit.handwheel.is_standard:
        st.caption(
            "The chart shows your handwheel's angles. The CSV file has Cyclogram's shaft angles."
        )
    table = pd.DataFrame(comparison.table())
    numbers = ["measured", "expected", "difference"]
    columns = ["angle_deg", *(f"{name}_{channel.ending}" for name in numbers)]
    show_csv_download(session, f"{channel.name} readings", lambda: table[columns])


def _without_judgement(chart: go.Figure) -> go.Figure:
    """The chart with no band and with all readings alike, as only the check sheet judges them."""
    chart.data = [trace for trace in chart.data if trace.fill != "toself"]
    for state in (WITHIN, OUTSIDE, STRAY):
        chart.update_traces(
            selector={"legendgroup": state},
            name="Reading",
            showlegend=False,
            marker={"symbol": "circle", "color": PALETTE[1]},
        )
    return chart


def _show_chosen_fit(session: MachineSession, curve: _ComparedCurve) -> None:
    """Fit the settings that the user suspects, built dimensions included."""
    machine = session.machine
    free = st.multiselect(
        "Settings to fit",
        [*fittable(machine, Role.ADJUSTMENT), *fittable(machine, Role.BUILT)],
        format_func=lambda name: machine.settings[name].title,
        max_selections=MAX_FREE,
        key=session.key("closer", "free"),
        persist_state="session",
    )
    if not free:
        return
    fitted = _fit_of(curve, tuple(free))
    if not fitted.trusted:
        st.info(
            "These settings cannot be found from this curve alone. Choose fewer settings, or "
            "other ones."
        )
        return
    rows = [
        (value.setting.label, value.amount(value.wanted), value.with_interval(value.value))
        for value in fitted.estimates.values()
    ]
    show_text_table(rows, FIT_HEADS, "The fit of the chosen settings")
    built = {
        name: value
        for name, value in fitted.changes.items()
        if machine.settings[name].role is Role.BUILT
    }
    if built:
        st.caption(
            "A built dimension cannot be adjusted. Measure the part. If the part is right, "
            "correct the dimension in the settings."
        )
        st.button("Put the built dimensions into the model", on_click=session.apply, args=(built,))
