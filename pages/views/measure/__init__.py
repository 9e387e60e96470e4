"""The Measure view: readings of the real machine, and which setting they show to be off."""

from collections.abc import Callable

import pandas as pd
import streamlit as st

from kinematics.limits import MOST_FREE
from kinematics.measuring.comparison import Comparison, compare
from kinematics.measuring.diagnosis import Diagnosis, fittable
from kinematics.measuring.outlook import Outlook, best_first, outlooks
from kinematics.measuring.trials import number_of
from kinematics.measuring.verdict import least_error, of_outlook
from kinematics.model.channels import Channel
from kinematics.model.readings import Readings
from kinematics.model.settings import Role
from kinematics.plots.readings import comparison_chart
from pages.views import blocks
from pages.views.bench import Bench
from pages.views.charts import plot
from pages.views.measure import finding, intake, premises
from pages.views.measure.desk import Desk, desk_of
from pages.views.measure.inquiry import awaits_new, fit_of, inquiry_of
from pages.views.text import plain

DIAGNOSE, CHOSEN = "Find what is off", "Fit chosen settings"


def show(bench: Bench) -> None:
    bar = st.container(horizontal=True, vertical_alignment="bottom")
    with bar:
        desk = _chosen_desk(bench)
    with st.container():
        intake.trouble(desk)
    if not (readings := desk.readings):
        _before_measuring(desk)
        return
    if awaits_new(readings):
        with bar:
            premises.reference(desk, readings)
        kept = f"The readings from {readings.source or 'a saved setup'} are the reference."
        st.info(plain(f"{kept} Bring new ones of the same part, to see what has moved since."))
        intake.ways_in(desk)
        return
    with bar:
        free = _question(desk)
        premises.tolerance(desk, readings)
        premises.build(desk)
        premises.align(desk)
    with st.container():
        premises.together(desk)
        premises.refusal(desk)
        _results(desk, readings, _free(desk) if free else None)
    blocks.fold("Other readings", desk.key("other", desk.taken), lambda: intake.ways_in(desk))


def _before_measuring(desk: Desk) -> None:
    machine = desk.bench.machine
    each = outlooks(machine, desk.bench.settings, inquiry_of(desk.bench).built_mm)
    st.markdown(
        plain(
            f"Put a gauge on the part ({desk.channel.label}), turn the handwheel, and read it "
            "every 10° over one turn, or bring a logger's file. Its zero may be anywhere. "
            "The readings are compared with the settings on the left."
        )
    )
    advice = of_outlook(machine, each, desk.channel)
    if (best := best_first(machine, each)[0]) is not desk.channel:
        advice.append(f"Of all the parts, {best.label} shows the most.")
    st.caption(plain(" ".join(advice)))
    intake.ways_in(desk)
    if len(each) > 1:
        blocks.fold("Which part to gauge", desk.key("plan"), lambda: _plan(desk, each))


def _plan(desk: Desk, each: dict[Channel, Outlook]) -> None:
    machine = desk.bench.machine
    numbers = [number_of(machine, name) for name in each[desk.channel].names]
    rows = {"Adjustment": [number.label for number in numbers]} | {
        channel.label: [
            least_error(it, own.shows[it.name]) if it.name in own.shows else "–" for it in numbers
        ]
        for channel, own in each.items()
    }
    st.caption("The smallest error that a dial gauge on each part shows. A dash: it hardly shows.")
    st.dataframe(rows, hide_index=True, height="content", alt="The smallest error each part shows")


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
    if earlier := readings.reference:
        summary += f" The reference is from {earlier.source or 'a saved setup'}."
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(plain(f"From {readings.source or 'a saved setup'}: {summary}"), width="stretch")
        premises.reference(desk, readings)
        st.button(
            "Remove readings", on_click=desk.keep, args=(None,), help="Undo brings them back."
        )
    with st.container():
        finding.notes(intake.doubts(desk))
        answer = (
            "Choose the settings to fit." if free == [] else inquiry_of(bench).answer(desk, free)
        )
        fit = fit_of(answer)
        comparison = fit.as_set[0] if fit else compare(bench.result, readings)
        if isinstance(answer, str):
            st.info(plain(answer))
        elif fit:
            finding.show(desk, answer, fit, all(each.within for each in fit.as_set))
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
    blocks.grid(desk.bench, table.round(4), "Readings against the model")
