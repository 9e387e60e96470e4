"""The study "Tolerances": how machines that are built to the same drawing differ."""

import pandas as pd
import streamlit as st

from kinematics.model.figures import Figure
from kinematics.model.machine import Machine
from kinematics.model.settings import Number
from kinematics.plots.tuning import band_chart, shares_chart
from kinematics.tuning.sampling import movable_settings
from kinematics.tuning.tolerance import SAMPLES, SEED, Scatter, TolerancePlan, plan_of, tolerance
from kinematics.tuning.worker import Task
from kinematics.units import exact, shown
from pages.session.machine import MachineSession
from pages.views.tune import fields
from pages.views.tune.background import STUDY_TIME_LIMIT_S, run_study
from pages.widgets.charts import show_chart
from pages.widgets.tables import show_csv_download
from pages.widgets.text import CHECK_VERBS, plain

# The headers on the page, by the names of the columns in the CSV file.
STATISTICS = {
    "nominal": "Nominal",
    "mean": "Mean",
    "std": "Standard deviation",
    "low": "Low",
    "high": "High",
}


def show(session: MachineSession) -> None:
    """Show the form, run the Monte Carlo study on a click, and show its results."""
    machine = session.machine
    settings = {
        name: setting for name, setting in movable_settings(machine).items() if not setting.whole
    }
    with st.container(horizontal=True):
        names = fields.pick_several(
            "Dimensions with a tolerance",
            settings,
            session.key("tolerance", "settings"),
            lambda: list(settings)[:2],
        )
        samples = fields.ask_number("Machines", session.key("samples"), str(SAMPLES), width=110)
        seed = fields.ask_number("Seed", session.key("seed"), str(SEED), width=110)
    with st.container(horizontal=True):
        tolerances = {name: _ask_tolerance(session, settings[name]) for name in names}

    def read_form() -> TolerancePlan:
        return plan_of(machine, tolerances, samples, seed)

    def start(plan: TolerancePlan) -> Task[Scatter]:
        with_bands = True
        return Task(
            tolerance, machine, session.settings, plan, with_bands, limit_s=STUDY_TIME_LIMIT_S
        )

    if study := run_study(session, "Try the machines", read_form, start):
        scatter = study.answer
        _show_failures(machine, scatter)
        figure = machine.figure(fields.pick_figure(session, "tolerance"))
        _show_spread(session, scatter, figure)
        _show_bands(session, scatter)
        _show_every_figure(session, scatter)


def _ask_tolerance(session: MachineSession, setting: Number) -> str:
    key = session.key("tol", setting.name)
    return fields.ask_number(f"± {setting.title}", key, default=exact(setting.step))


def _show_failures(machine: Machine, scatter: Scatter) -> None:
    samples = scatter.plan.samples

    def counted(share: float) -> str:
        return f"{round(share * samples):,} of {samples:,} machines ({100 * share:.3g} %)"

    causes = []
    if scatter.cannot_turn:
        jammed = counted(scatter.cannot_turn / samples)
        causes.append(f"{jammed} cannot turn, and give no figures. {scatter.reason}")
    for status, verb in CHECK_VERBS.items():
        for name, shares in scatter.checks.items():
            if share := shares[status.value]:
                causes.append(f"{machine.checks[name].label} {verb} on {counted(share)}.")
    bullets = "".join(f"\n- {plain(cause)}" for cause in causes)
    if scatter.fail_share:
        summary = f"{counted(scatter.fail_share)} fail a check or cannot turn."
        st.warning(plain(summary) + bullets, icon=":material/warning:")
    else:
        summary = f"All {samples:,} machines turn, and none fails a check."
        st.success(plain(summary) + bullets, icon=":material/check_circle:")


def _show_spread(session: MachineSession, scatter: Scatter, figure: Figure) -> None:
    """The range of one figure, and which tolerance contributes most to it."""
    spread = scatter.figures[figure.name]
    if spread.mean is None:
        st.markdown(plain(f"{figure.label} exists on too few of these machines."))
        return
    low = shown(spread.low, figure.unit)
    high = shown(spread.high, figure.unit)
    text = f"{figure.label} lies between {low} and {high} on 99.73 % of the {spread.count:,}"
    text += " machines." if spread.count == scatter.plan.samples else " machines that have it."
    if spread.shares:  # which come largest first
        setting = session.machine.settings[next(iter(spread.shares))]
        text += f" The tolerance of {setting.label} matters most."
    st.markdown(plain(text))
    if len(spread.shares) > 1:
        chart = shares_chart(session.machine, figure, spread.shares)
        show_chart(chart, session.key("shares"), f"Which tolerance matters for {figure.label}")


def _show_bands(session: MachineSession, scatter: Scatter) -> None:
    if not scatter.bands:
        return
    st.subheader("Band round the cycle", anchor=False)
    magnified = st.toggle(
        "Show only the difference from nominal",
        key=session.key("magnified"),
        persist_state="session",
    )
    chart = band_chart(session.result, scatter.bands, magnified)
    alt = "Cycle diagram with its tolerance bands"
    show_chart(chart, session.key("bands", magnified), alt, handwheel=session.visit.handwheel)


def _show_every_figure(session: MachineSession, scatter: Scatter) -> None:
    machine = session.machine
    st.subheader("Every figure", anchor=False)
    page_rows = []
    file_rows = []
    for figure in map(machine.figure, fields.figure_titles(machine)):
        spread = scatter.figures[figure.name]
        numbers = {name: getattr(spread, name) for name in STATISTICS}
        texts = {STATISTICS[name]: shown(value, figure.unit) for name, value in numbers.items()}
        main_cause = next(iter(spread.shares), "")
        cause_label = machine.settings[main_cause].label if main_cause else "–"
        page_rows.append({"Figure": figure.label, **texts, "Matters most": cause_label})
        file_rows.append(
            {"figure": figure.name, **numbers, "count": spread.count, "matters_most": main_cause}
        )
    st.dataframe(page_rows, hide_index=True, alt="The spread of every figure")
    st.caption("A ± is three standard deviations. Low and High bound 99.73 % of the machines.")
    show_csv_download(session, "tolerances", lambda: pd.DataFrame(file_rows))
