"""Tolerances: how machines built to the same drawing differ."""

import pandas as pd
import streamlit as st

from kinematics.model.figures import Figure
from kinematics.plots.tuning import band_chart, shares_chart
from kinematics.tuning.sampling import movable
from kinematics.tuning.tolerance import SAMPLES, SEED, Scatter, TolerancePlan, plan_of, tolerance
from kinematics.tuning.worker import Task
from kinematics.units import exact, shown
from pages.session.machine import MachineSession
from pages.views.tune import fields, work
from pages.widgets import blocks
from pages.widgets.charts import plot
from pages.widgets.text import plain

COLUMNS = {
    "nominal": "Nominal",
    "mean": "Mean",
    "std": "Standard deviation",
    "low": "Low",
    "high": "High",
}


def show(bench: MachineSession) -> None:
    machine = bench.machine
    settings = {name: each for name, each in movable(machine).items() if not each.whole}
    with st.container(horizontal=True):
        names = fields.pick_several(
            "Dimensions with a tolerance",
            settings,
            bench.key("tolerance", "settings"),
            lambda: list(settings)[:2],
        )
        samples = fields.box("Machines", bench.key("samples"), str(SAMPLES), width=110)
        seed = fields.box("Seed", bench.key("seed"), str(SEED), width=110)
    with st.container(horizontal=True):
        given = {
            name: fields.box(
                f"± {settings[name].title}", bench.key("tol", name), exact(settings[name].step)
            )
            for name in names
        }

    def start(plan: TolerancePlan) -> Task[Scatter]:
        return Task(tolerance, machine, bench.settings, plan, True, limit_s=work.TIME_LIMIT_S)

    done = work.carry_out(
        bench, "Try the machines", lambda: plan_of(machine, given, samples, seed), start
    )
    if done:
        _failures(bench, done[1])
        _spread(bench, done[1], machine.figure(fields.pick_figure(bench, "tolerance")))
        _bands(bench, done[1])
        _table(bench, done[1])


def _failures(bench: MachineSession, scatter: Scatter) -> None:
    samples = scatter.plan.samples

    def counted(share: float) -> str:
        return f"{round(share * samples):,} of {samples:,} machines ({100 * share:.3g} %)"

    causes = [
        f"{bench.machine.checks[name].label} {state}s on {counted(share)}."
        for state in ("fail", "warn")
        for name, shares in scatter.checks.items()
        if (share := shares[state])
    ]
    if scatter.cannot_turn:
        share = scatter.cannot_turn / samples
        causes.insert(0, f"{counted(share)} cannot turn, and give no figures. {scatter.reason}")
    items = "".join(f"\n- {plain(cause)}" for cause in causes)
    if scatter.fail_share:
        words = f"{counted(scatter.fail_share)} fail a check or cannot turn."
        st.warning(plain(words) + items, icon=":material/warning:")
    else:
        words = f"All {samples:,} machines turn, and none fails a check."
        st.success(plain(words) + items, icon=":material/check_circle:")


def _spread(bench: MachineSession, scatter: Scatter, figure: Figure) -> None:
    spread = scatter.figures[figure.name]
    if spread.mean is None:
        st.markdown(plain(f"{figure.label} exists on too few of these machines."))
        return
    low, high = (shown(end, figure.unit) for end in (spread.low, spread.high))
    words = f"{figure.label} lies between {low} and {high} on 99.73 % of the {spread.count:,}"
    words += " machines." if spread.count == scatter.plan.samples else " machines that have it."
    if spread.shares:
        first = bench.machine.settings[next(iter(spread.shares))]
        words += f" The tolerance of {first.label} matters most."
    st.markdown(plain(words))
    if len(spread.shares) > 1:
        chart = shares_chart(bench.machine, figure, spread.shares)
        plot(chart, bench.key("shares"), f"Which tolerance matters for {figure.label}")


def _bands(bench: MachineSession, scatter: Scatter) -> None:
    if not scatter.bands:
        return
    st.subheader("Band round the cycle", anchor=False)
    magnified = st.toggle(
        "Show only the difference from nominal", key=bench.key("magnified"), persist_state="session"
    )
    chart = band_chart(bench.result, scatter.bands, magnified)
    plot(chart, bench.key("bands", magnified), "Cycle diagram with its tolerance bands")


def _table(bench: MachineSession, scatter: Scatter) -> None:
    machine = bench.machine
    st.subheader("Every figure", anchor=False)
    rows, exactly = [], []
    for figure in map(machine.figure, fields.figure_titles(machine)):
        spread = scatter.figures[figure.name]
        numbers = {field: getattr(spread, field) for field in COLUMNS}
        most = next(iter(spread.shares), "")
        exactly.append(
            {"figure": figure.name, **numbers, "count": spread.count, "matters_most": most}
        )
        rows.append(
            {
                "Figure": figure.label,
                **{COLUMNS[field]: shown(value, figure.unit) for field, value in numbers.items()},
                "Matters most": machine.settings[most].label if most else "–",
            }
        )
    st.dataframe(rows, hide_index=True, alt="The spread of every figure")
    st.caption("A ± is three standard deviations. Low and High bound 99.73 % of the machines.")
    blocks.csv_button(bench, "tolerances", lambda: pd.DataFrame(exactly))
