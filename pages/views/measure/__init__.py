"""The Measure view: readings of the real machine, and which setting they show to be off."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd
import streamlit as st

from kinematics.errors import InputError
from kinematics.limits import MOST_FREE
from kinematics.measuring.comparison import Comparison, compare, tolerance_of
from kinematics.measuring.diagnosis import Diagnosis, fittable
from kinematics.model.readings import Readings
from kinematics.model.settings import Role
from kinematics.plots.readings import comparison_chart
from kinematics.units import exact
from pages.views import blocks
from pages.views.bench import Bench
from pages.views.charts import plot
from pages.views.controls import hold
from pages.views.measure import finding, intake
from pages.views.measure.desk import Desk, desk_of, fit_of
from pages.views.text import plain

DIAGNOSE, CHOSEN = "Find what is off", "Fit chosen settings"


def show(bench: Bench) -> None:
    bar = st.container(horizontal=True, vertical_alignment="bottom")
    with bar:
        desk = _chosen_desk(bench)
    with st.container():
        intake.trouble(desk)
    if not (readings := desk.readings):
        st.markdown(
            plain(
                f"Put a gauge on the part ({desk.channel.label}), turn the handwheel, and read it "
                "every 10° over one turn, or bring a logger's file. Its zero may be anywhere. "
                "The readings are compared with the settings on the left."
            )
        )
        intake.ways_in(desk)
        return
    with bar:
        free = _question(desk)
        refusal = _tolerance(desk, readings)
        _align(desk)
        st.button(
            "Remove readings", on_click=desk.keep, args=(None,), help="Undo brings them back."
        )
    with st.container():
        if refusal:
            st.error(plain(refusal))
        _results(desk, readings, _free(desk) if free else None)
    blocks.fold("Other readings", desk.key("other", desk.taken), lambda: intake.ways_in(desk))


def _chosen_desk(bench: Bench) -> Desk:
    channels = {channel.name: channel for channel in bench.machine.channels}
    name = next((name for name in channels if name in bench.readings), next(iter(channels)))
    if len(channels) > 1:
        key = bench.key("measure", "channel")
        st.session_state.setdefault(key, name)
        name = st.selectbox(
            "Measured part",
            channels,
            format_func=lambda name: channels[name].label,
            key=key,
            persist_state="session",
            width=190,
        )
        if others := [channels[each].label for each in bench.readings if each != name]:
            st.caption(plain(f"Also read: {', '.join(others)}"), width="content")
    return desk_of(bench, channels[name])


def _question(desk: Desk) -> bool:
    chosen = st.segmented_control(
        "Question",
        (DIAGNOSE, CHOSEN),
        default=DIAGNOSE,
        required=True,
        key=desk.key("question"),
        persist_state="session",
        label_visibility="collapsed",
    )
    return chosen == CHOSEN


def _tolerance(desk: Desk, readings: Readings) -> str:
    """Returns why the text just typed was not taken, if it was not."""
    setting, key = tolerance_of(desk.channel), desk.key("tolerance")

    def take() -> None:
        try:
            tolerance = setting.parse(st.session_state[key])
            desk.keep(replace(desk.readings or readings, tolerance=tolerance))
        except InputError as error:
            st.session_state[f"{key}-refused"] = f"{error} It stays at {exact(readings.tolerance)}."

    hold(key, exact(readings.tolerance))
    label = f"Tolerance (± {setting.unit})"
    st.text_input(label, key=key, on_change=take, autocomplete="off", width=130)
    return str(st.session_state.pop(f"{key}-refused", ""))


def _align(desk: Desk) -> None:
    key = hold(desk.key("align"), desk.align)
    st.toggle(
        "Align",
        key=key,
        on_change=lambda: desk.set_align(st.session_state[key]),
        help="Also finds the handwheel's zero, its direction, and which way the gauge counts. "
        "Use it if you are not sure of those.",
    )


def _free(desk: Desk) -> list[str]:
    machine = desk.bench.machine
    return st.multiselect(
        "Settings to fit",
        [*fittable(machine, Role.ADJUSTMENT), *fittable(machine, Role.BUILT)],
        format_func=lambda name: machine.settings[name].title,
        max_selections=MOST_FREE,
        key=desk.key("free"),
        persist_state="session",
    )


def _results(desk: Desk, readings: Readings, free: list[str] | None) -> None:
    bench, found = desk.bench, desk.understood
    summary = found.summary if found else f"{len(readings.value):,} readings."
    st.caption(plain(f"From {readings.source or 'a saved setup'}: {summary}"))
    with st.container():
        finding.notes(intake.doubts(desk))
        answer = "Choose the settings to fit." if free == [] else desk.finding(readings, free)
        fit, readings = fit_of(answer), desk.readings or readings
        comparison = compare(bench.result, readings, fit.comparison.stray if fit else None)
        if isinstance(answer, str):
            st.info(plain(answer))
        elif fit:
            finding.show(desk, answer, fit, comparison.within)
    _comparison(desk, comparison)
    folds: dict[str, Callable[[], None]] = {
        "Table of differences": lambda: _table(desk, comparison)
    }
    if isinstance(answer, Diagnosis):
        folds = {"Every adjustment, ranked": lambda: finding.ranking(answer), **folds}
    if found:
        folds = {"Check or correct how it was read": lambda: intake.as_read(desk, found), **folds}
    for label, fill in folds.items():
        blocks.fold(label, desk.key("fold", label), fill)


def _comparison(desk: Desk, comparison: Comparison) -> None:
    bench = desk.bench
    icon = "check_circle" if comparison.within else "cancel"
    words = plain(f"{comparison.verdict} {comparison.spread_note}".strip())
    st.markdown(f":{'green' if comparison.within else 'red'}[:material/{icon}:] {words}")
    chart = comparison_chart(bench.result, comparison, bench.baseline_result)
    plot(chart, desk.key("chart"), f"Readings of {desk.channel.label} against the model")


def _table(desk: Desk, comparison: Comparison) -> None:
    table = pd.DataFrame(comparison.table())
    blocks.csv_button(desk.bench, f"{desk.channel.name} readings", lambda: table)
    st.dataframe(table.round(4), hide_index=True, alt="Readings against the model")
