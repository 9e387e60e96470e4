"""The study "Tolerances": how machines that are built to the same drawing differ."""

import streamlit as st

from kinematics.model.checks import Status
from kinematics.model.figures import Figure
from kinematics.model.machine import Machine
from kinematics.model.settings import Number
from kinematics.plots.tuning import band_chart, shares_chart
from kinematics.tuning.sampling import movable_settings, refuse_tied
from kinematics.tuning.tolerance import (
    SAMPLES,
    SEED,
    TAILS,
    Scatter,
    TolerancePlan,
    plan_of,
    tolerance,
)
from kinematics.tuning.worker import Task
from kinematics.units import exact, shown
from pages.session.machine import MachineSession
from pages.session.results import Settings
from pages.views.tune import fields
from pages.views.tune.background import STUDY_TIME_LIMIT_S, outcome_in_view, run_study, show_verdict
from pages.widgets.charts import show_chart
from pages.widgets.tables import show_csv_download
from pages.widgets.text import CHECK_VERBS, plain

# The headers on the page, by the fields of a `FigureSpread`.
STATISTICS = {
    "nominal": "With no errors",
    "mean": "Average",
    "std": "Standard deviation",
    "low": "Low",
    "high": "High",
}
# With fewer machines, not even one is expected beyond each end of the range that is shown.
MIN_MACHINES_FOR_RANGE = 1 / TAILS[0]
DRAW_NOTE = (
    "The errors are drawn at random. Most are small, and about 3 in 1,000 are larger than the ± "
    "that you typed. (In statistics, the ± is three standard deviations of a normal distribution.) "
    "The same draw number always gives the same machines. Type another number to try others."
)
RANGE_NOTE = "Nearly all the machines lie between Low and High. About 3 in 1,000 lie outside."
SMALL_RANGE_NOTE = "Low and High are about the lowest and the highest value of these few machines."
DEVIATION_NOTE = "The standard deviation says how far a typical machine is from the average."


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
        samples = fields.ask_number(
            "Machines to try", session.key("samples"), str(SAMPLES), width=140
        )
    with st.container(horizontal=True):
        tolerances = {name: _ask_tolerance(session, settings[name]) for name in names}
    with st.expander("Details: how the errors are chosen"):
        st.caption(DRAW_NOTE)
        seed = fields.ask_number("Draw number", session.key("seed"), str(SEED), width=140)

    def read_form(present: Settings) -> TolerancePlan:
        refuse_tied(machine, present, tolerances)
        return plan_of(machine, tolerances, samples, seed)

    def start(plan: TolerancePlan) -> Task[Scatter]:
        with_bands = True
        return Task(
            tolerance, machine, session.settings, plan, with_bands, limit_s=STUDY_TIME_LIMIT_S
        )

    if study := run_study(session, "Try the machines", read_form, start):
        scatter = study.answer
        with outcome_in_view(session, scatter):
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
        causes.append(f"{jammed} cannot turn, so they give no figures. {scatter.reason}")
    for status, verb in CHECK_VERBS.items():
        for name, shares in scatter.checks.items():
            if share := shares[status.value]:
                causes.append(
                    f"The check “{machine.checks[name].label}” {verb} on {counted(share)}."
                )
    if scatter.fail_share:
        summary = f"{counted(scatter.fail_share)} fail a check or cannot turn."
    else:
        summary = f"All {samples:,} machines turn, and none fails a check."
    show_verdict(Status.WARN if causes else Status.PASS, summary, causes)


def _show_spread(session: MachineSession, scatter: Scatter, figure: Figure) -> None:
    """The range of one figure, and which tolerance contributes most to it."""
    spread = scatter.figures[figure.name]
    if spread.mean is None:
        st.markdown(plain(f"{figure.label} has a value on too few machines to show its range."))
        return
    low = shown(spread.low, figure.unit)
    high = shown(spread.high, figure.unit)
    machines = f"{spread.count:,} machines"
    if spread.count < scatter.plan.samples:
        machines += " that give this figure"
    if spread.count >= MIN_MACHINES_FOR_RANGE:
        text = f"{figure.label} lies between {low} and {high} on nearly all of the {machines}."
    else:
        text = (
            f"{figure.label} goes from about {low} to {high} on the {machines}. These are too few "
            f"to show the rare cases, so the true range is wider. Try {SAMPLES:,} machines or more."
        )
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
    st.subheader("How much the curves differ", anchor=False)
    st.caption("The curves of nearly all the machines lie inside the shaded bands.")
    magnified = st.toggle(
        "Show only the difference from a machine with no errors",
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
    names = list(fields.figure_titles(machine))
    for figure in map(machine.figure, names):
        spread = scatter.figures[figure.name]
        numbers = {name: getattr(spread, name) for name in STATISTICS}
        texts = {STATISTICS[name]: shown(value, figure.unit) for name, value in numbers.items()}
        main_cause = next(iter(spread.shares), "")
        cause_label = machine.settings[main_cause].label if main_cause else "–"
        page_rows.append({"Figure": figure.label, **texts, "Matters most": cause_label})
    st.dataframe(page_rows, hide_index=True, alt="The spread of every figure")
    if scatter.plan.samples >= MIN_MACHINES_FOR_RANGE:
        st.caption(f"{RANGE_NOTE} {DEVIATION_NOTE}")
    else:
        st.caption(f"{SMALL_RANGE_NOTE} {DEVIATION_NOTE}")
    show_csv_download(session, "tolerances", lambda: scatter.to_frame(names))
