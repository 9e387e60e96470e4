"""One part's readings against the model, and what more can be asked of them."""

from collections.abc import Callable, Sequence
from functools import partial

import pandas as pd
import streamlit as st

from kinematics.errors import InputError, listed
from kinematics.job.assessment import StageAssessment
from kinematics.limits import MAX_FREE
from kinematics.measuring.comparison import Comparison
from kinematics.measuring.diagnosis import Candidate, Diagnosis, DiagnosisVerdict, fittable
from kinematics.measuring.fit import Fit
from kinematics.measuring.play import describe_play
from kinematics.model.settings import Role
from kinematics.plots.readings import comparison_chart
from pages.session.machine import MachineSession
from pages.session.readings import ReadingsState
from pages.views.measure import premises, source_report
from pages.widgets.blocks import show_fold
from pages.widgets.charts import show_chart
from pages.widgets.tables import show_csv_download, show_frame
from pages.widgets.text import plain, warning_line

CHOSEN_FIT_TITLE = "Fit chosen settings"
TABLE_DECIMALS = 4  # finer than a dial gauge reads


def show(readings_state: ReadingsState, assessment: StageAssessment) -> None:
    """Show a part's readings in a chart, below their premises and above the folded details."""
    comparison = next(
        comparison
        for comparison in assessment.comparisons
        if comparison.channel is readings_state.channel
    )
    readings = comparison.readings
    understood = readings_state.understood
    summary = understood.summary if understood else f"{len(readings.value):,} readings."
    st.caption(plain(f"From {readings.source or 'a saved setup'}: {summary}"))
    premises.show(readings_state, readings)
    _show_comparison(
        readings_state, comparison, assessment.diagnosis_verdict is DiagnosisVerdict.NOTHING_OFF
    )

    folds: dict[str, Callable[[], None]] = {}
    if understood:
        show_as_read = partial(source_report.show_as_read, readings_state, understood)
        folds["Check or correct how it was read"] = show_as_read
    if assessment.diagnosis:
        folds["Every adjustment, ranked"] = partial(_show_ranking, assessment.diagnosis)
    folds[CHOSEN_FIT_TITLE] = partial(_show_chosen_fit, readings_state, assessment)
    folds["Table of differences"] = partial(_show_differences, readings_state, comparison)
    for title, show_content in folds.items():
        show_fold(title, readings_state.key("fold", title), show_content)


def show_warnings(warnings: list[str]) -> None:
    """Show each warning on a line of its own."""
    if warnings:
        st.markdown("  \n".join(map(warning_line, warnings)))


def show_remarks(diagnosis: Diagnosis) -> None:
    """Show the small print of a diagnosis that explains the readings."""
    fit = diagnosis.fit
    if not fit.explained:
        return
    sentences = []
    if fit.shift:
        sentences.append(f"Aligned: {fit.mounting}.")
    if diagnosis.rivals:
        sentences.append(f"Once you know which it is, choose it under '{CHOSEN_FIT_TITLE}'.")
    if diagnosis.verdict is not DiagnosisVerdict.NOTHING_OFF:
        sentences.append(diagnosis.caveat)
    sentences += [describe_play(play) for play in fit.plays if not play.joints]
    st.caption(plain(" ".join(sentences)))


def _show_comparison(
    readings_state: ReadingsState, comparison: Comparison, nothing_off: bool
) -> None:
    session = readings_state.session
    if not comparison.within:
        icon = ":red[:material/cancel:]"
    elif nothing_off:
        icon = ":green[:material/check_circle:]"
    else:  # within the tolerance, but not shown to be right
        icon = ":gray[:material/info:]"
    text = f"{comparison.verdict} {comparison.spread_note}".strip()
    st.markdown(f"{icon} {plain(text)}")
    chart = comparison_chart(session.result, comparison, session.baseline_result)
    show_chart(
        chart,
        readings_state.key("chart"),
        f"Readings of {readings_state.channel.label} against the model",
    )


def _show_differences(readings_state: ReadingsState, comparison: Comparison) -> None:
    frame = pd.DataFrame(comparison.table())
    show_csv_download(
        readings_state.session, f"{readings_state.channel.name} readings", lambda: frame
    )
    show_frame(readings_state.session, frame.round(TABLE_DECIMALS), "Readings against the model")


def _show_chosen_fit(readings_state: ReadingsState, assessment: StageAssessment) -> None:
    """Fit the settings that the user suspects, built dimensions included."""
    machine = assessment.machine
    free = st.multiselect(
        "Settings to fit",
        [*fittable(machine, Role.ADJUSTMENT), *fittable(machine, Role.BUILT)],
        format_func=lambda name: machine.settings[name].title,
        max_selections=MAX_FREE,
        key=readings_state.key("free"),
        persist_state="session",
    )
    if not free:
        return
    try:
        _show_fit(readings_state.session, assessment.fit(free))
    except InputError as error:
        st.info(plain(str(error)))


def _show_fit(session: MachineSession, fit: Fit) -> None:
    show_box = st.info if fit.trusted else st.error
    show_box(plain(fit.finding))
    show_warnings(fit.warnings)
    settings = session.machine.settings
    built = {
        name: value for name, value in fit.changes.items() if settings[name].role is Role.BUILT
    }
    if built and fit.trusted:
        st.caption("A built dimension has no screw: check the part, or correct the model.")
        st.button("Put the built dimensions into the model", on_click=session.apply, args=(built,))


def _show_ranking(diagnosis: Diagnosis) -> None:
    unit = diagnosis.fit.comparison.unit
    if diagnosis.candidates:
        _show_candidates("One adjustment", diagnosis.candidates, unit)
    if diagnosis.pairs:
        _show_candidates("Two adjustments", diagnosis.pairs, unit)
    if not diagnosis.candidates:
        st.caption("No adjustment changes the shape of this motion.")


def _show_candidates(title: str, candidates: Sequence[Candidate], unit: str) -> None:
    """A table of candidates, which come best first."""
    rows = []
    for candidate in candidates:
        estimates = candidate.estimates
        rows.append(
            {
                title: listed(estimate.setting.label for estimate in estimates),
                "Fits best at": listed(estimate.amount(estimate.value) for estimate in estimates),
                f"Left unexplained ({unit} rms)": f"{candidate.rms:.3f}",
                "Rank": "As good" if candidate.tied else "Worse",
            }
        )
    rows[0]["Rank"] = "Best"
    st.dataframe(rows, hide_index=True, height="content", alt=f"{title}, best first")
