"""What the readings say is off, and the two things to do about it."""

import streamlit as st

from kinematics.errors import listed
from kinematics.measuring.diagnosis import Diagnosis
from kinematics.measuring.estimates import Estimate
from kinematics.measuring.fit import Fit
from kinematics.measuring.trials import trials_of
from kinematics.measuring.verdict import play_words
from kinematics.model.settings import Role
from pages.views.measure.desk import BASELINE, Desk
from pages.views.text import plain


def show(desk: Desk, answer: Diagnosis | Fit, fit: Fit, within: bool) -> None:
    """`within` is whether the readings already keep to the tolerance."""
    diagnosis = answer if isinstance(answer, Diagnosis) else None
    off = [each for each in fit.estimates.values() if each.off]
    headline = f"**{plain(answer.finding)}**"
    # Warnings stand between the finding and what to do about it.
    top = st.container()
    notes(fit.warnings)
    if not fit.explained:
        top.error(headline, icon=":material/cancel:")
    elif not fit.trusted:
        top.warning(headline, icon=":material/help:")
    elif off:
        top.warning(headline, icon=":material/build:")
        _actions(desk, fit, off, within)
    elif outstanding := _outstanding(desk, fit):
        with top:
            _reminder(desk, outstanding)
    else:
        first, *rest = plain(answer.finding).split(". ", 1)
        words = f"**{first}.**  \n{rest[0]}" if diagnosis and rest else headline
        top.success(words, icon=":material/check_circle:")
    remarks = [f"Aligned: {fit.mounting}."] if fit.shift and fit.explained else []
    if diagnosis and diagnosis.rivals:
        remarks.append("Once you know which it is, choose it under 'Fit chosen settings'.")
    if diagnosis and diagnosis.caveat and fit.estimates and fit.explained:
        remarks.append(diagnosis.caveat)
    if fit.explained:
        remarks += [play_words(play) for play in fit.plays if not play.joints]
    if remarks:
        st.caption(plain(" ".join(remarks)))


def notes(warnings: list[str]) -> None:
    if warnings:
        st.markdown("  \n".join(f":orange[:material/warning:] {plain(each)}" for each in warnings))


def _actions(desk: Desk, fit: Fit, off: list[Estimate], within: bool) -> None:
    machine, model = st.columns(2, border=True)
    steps = [f"{each.setting.label}: {each.remedy}." for each in off]
    after = "Then take new readings."
    if any(each.setting.role is Role.BUILT for each in off):
        after = "A built dimension has no screw: check the part, or correct the model."
    elif within:
        after = "The motion is within the tolerance as it is, so you may leave it."
    machine.markdown(f"**Correct the machine**  \n{plain(' '.join([*steps, after]))}")
    model.markdown(
        "**See what the fault does**  \n"
        "Puts the measured values into the sliders. The present ones stay as the baseline."
    )
    model.button(
        "Make the model match the machine",
        type="primary",
        on_click=desk.match,
        args=(fit.changes,),
        wrap=True,
    )


def _outstanding(desk: Desk, fit: Fit) -> list[Estimate]:
    """Once the model matches a machine that is off, the machine is still off."""
    bench = desk.bench
    if not bench.baseline or bench.baseline.label != BASELINE:
        return []
    wanted = bench.baseline.settings
    trials = trials_of(bench.machine, bench.settings)
    return [
        Estimate(trials.number(name), float(wanted[name]), trials.value(name))
        for name in trials.shaping([each.channel for each in fit.fitted])
        if wanted[name] != bench.settings[name]
    ]


def _reminder(desk: Desk, outstanding: list[Estimate]) -> None:
    advice = plain(" ".join(each.advice for each in outstanding))
    st.info(
        "**The model now matches the machine, and the machine itself is still off.**  \n"
        f"Against the baseline, {BASELINE.lower()}: {advice}",
        icon=":material/build:",
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "I have corrected the machine",
            on_click=desk.bench.apply,
            args=({each.setting.name: each.wanted for each in outstanding}, None, {}),
        )
        st.caption("Puts the model back and clears the readings, ready for new ones.")


def ranking(diagnosis: Diagnosis) -> None:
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
