"""The study "Which screw matters": how much a step of each setting changes one figure."""

import streamlit as st

from kinematics.model.figures import Figure
from kinematics.plots.tuning import effects_chart
from kinematics.tuning.sensitivity import Effect, effects
from kinematics.units import exact, with_unit
from pages.session.machine import MachineSession
from pages.views.tune import fields
from pages.widgets.charts import show_chart
from pages.widgets.text import plain

MAX_BARS = 15  # so that the chart stays readable


def show(session: MachineSession) -> None:
    """Show the choice of a figure, and the settings ranked by their effect on it."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        figure = session.machine.figure(fields.pick_figure(session, "screws"))
        with_built = st.toggle(
            "Include the built dimensions", key=session.key("built"), persist_state="session"
        )
    if session.result.figure(figure.name) is None:
        st.info(plain(f"{figure.label} has no value at these settings. Choose another figure."))
        return
    ranked = effects(session.result, figure.name, with_built)
    kind = "setting" if with_built else "adjustment"
    if not ranked:
        st.info(plain(f"No small change of one {kind} has an effect on {figure.label}."))
        return
    st.markdown(plain(_sentence_on_strongest(figure, ranked[0])))
    chart = effects_chart(figure, ranked[:MAX_BARS])
    alt = f"Change in {figure.label} for a step of each setting"
    show_chart(chart, session.key("effects"), alt)
    of_the_rest = "has less effect" if len(ranked) > MAX_BARS else "has no effect"
    st.caption(
        "Each bar shows what happens if you change only that setting, by the step beside its name. "
        f"Any {kind} that is not shown {of_the_rest}."
    )


def _sentence_on_strongest(figure: Figure, effect: Effect) -> str:
    """It tells of a step up or of a step down, whichever does more."""
    setting, change_up, change_down = effect
    up_does_more = abs(change_up) == effect.size
    direction = "increase" if up_does_more else "decrease"
    change = change_up if up_does_more else change_down
    step = with_unit(exact(setting.step), setting.unit)
    verb = "rises" if change > 0 else "falls"
    amount = with_unit(f"{abs(change):.3g}", figure.unit)
    return (
        f"{setting.label} matters most. If you {direction} it by {step}, "
        f"{figure.label} {verb} by {amount}."
    )
