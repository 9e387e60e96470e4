"""One part's readings against the model, and what more can be asked of them."""

from collections.abc import Callable

import pandas as pd
import streamlit as st

from kinematics.errors import InputError, listed
from kinematics.job.assessment import StageAssessment
from kinematics.limits import MAX_FREE
from kinematics.measuring.comparison import Comparison
from kinematics.measuring.diagnosis import Diagnosis, DiagnosisVerdict, fittable
from kinematics.measuring.fit import Fit
from kinematics.measuring.verdict import play_words
from kinematics.model.settings import Role
from kinematics.plots.readings import comparison_chart
from pages.session.readings import ReadingsState
from pages.views.measure import intake, premises
from pages.widgets import blocks
from pages.widgets.charts import plot
from pages.widgets.text import plain

CHOSEN = "Fit chosen settings"


def notes(warnings: list[str]) -> None:
    if warnings:
        st.markdown("  \n".join(f":orange[:material/warning:] {plain(each)}" for each in warnings))


def remarks(diagnosis: Diagnosis) -> None:
    fitted = diagnosis.fit
    if not fitted.explained:
        return
    words = [f"Aligned: {fitted.mounting}."] if fitted.shift else []
    if diagnosis.rivals:
        words.append(f"Once you know which it is, choose it under '{CHOSEN}'.")
    if diagnosis.verdict is not DiagnosisVerdict.NOTHING_OFF:
        words.append(diagnosis.caveat)
    words += [play_words(play) for play in fitted.plays if not play.joints]
    st.caption(plain(" ".join(words)))


def show(desk: ReadingsState, one: StageAssessment) -> None:
    comparison = next(each for each in one.comparisons if each.channel is desk.channel)
    readings, found = comparison.readings, desk.understood
    summary = found.summary if found else f"{len(readings.value):,} readings."
    st.caption(plain(f"From {readings.source or 'a saved setup'}: {summary}"))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        premises.tolerance(desk, readings)
        premises.build(desk)
        premises.align(desk)
    premises.refusal(desk)
    _comparison(desk, comparison, one.verdict is DiagnosisVerdict.NOTHING_OFF)
    folds: dict[str, Callable[[], None]] = {}
    if found:
        folds["Check or correct how it was read"] = lambda: intake.as_read(desk, found)
    if diagnosis := one.diagnosis:
        folds["Every adjustment, ranked"] = lambda: _ranking(diagnosis)
    folds[CHOSEN] = lambda: _chosen(desk, one)
    folds["Table of differences"] = lambda: _table(desk, comparison)
    for label, fill in folds.items():
        blocks.fold(label, desk.key("fold", label), fill)


def _comparison(desk: ReadingsState, comparison: Comparison, sound: bool) -> None:
    bench = desk.bench
    inside = "green[:material/check_circle:]" if sound else "gray[:material/info:]"
    words = plain(f"{comparison.verdict} {comparison.spread_note}".strip())
    st.markdown(f":{inside if comparison.within else 'red[:material/cancel:]'} {words}")
    chart = comparison_chart(bench.result, comparison, bench.baseline_result)
    plot(chart, desk.key("chart"), f"Readings of {desk.channel.label} against the model")


def _table(desk: ReadingsState, comparison: Comparison) -> None:
    table = pd.DataFrame(comparison.table())
    blocks.csv_button(desk.bench, f"{desk.channel.name} readings", lambda: table)
    blocks.grid(desk.bench, table.round(4), "Readings against the model")


def _chosen(desk: ReadingsState, one: StageAssessment) -> None:
    machine = one.machine
    free = st.multiselect(
        "Settings to fit",
        [*fittable(machine, Role.ADJUSTMENT), *fittable(machine, Role.BUILT)],
        format_func=lambda name: machine.settings[name].title,
        max_selections=MAX_FREE,
        key=desk.key("free"),
        persist_state="session",
    )
    try:
        if free:
            _fitted(desk, one.fit(free))
    except InputError as error:
        st.info(plain(str(error)))


def _fitted(desk: ReadingsState, found: Fit) -> None:
    (st.info if found.trusted else st.error)(plain(found.finding))
    notes(found.warnings)
    settings = desk.bench.machine.settings
    built = {name: it for name, it in found.changes.items() if settings[name].role is Role.BUILT}
    if built and found.trusted:
        st.caption("A built dimension has no screw: check the part, or correct the model.")
        st.button(
            "Put the built dimensions into the model", on_click=desk.bench.apply, args=(built,)
        )


def _ranking(diagnosis: Diagnosis) -> None:
    unit = diagnosis.fit.comparison.unit
    left = f"Left unexplained ({unit} rms)"
    kinds = {"One adjustment": diagnosis.candidates, "Two adjustments": diagnosis.pairs}
    for title, candidates in kinds.items():
        if candidates:
            rows = {
                title: [listed(each.setting.label for each in it.estimates) for it in candidates],
                "Fits best at": [
                    listed(each.amount(each.value) for each in it.estimates) for it in candidates
                ],
                left: [f"{it.rms:.3f}" for it in candidates],
                "Rank": ["Best", *("As good" if it.tied else "Worse" for it in candidates[1:])],
            }
            st.dataframe(rows, hide_index=True, height="content", alt=f"{title}, best first")
    if not diagnosis.candidates:
        st.caption("No adjustment changes the shape of this motion.")
