"""Which screw matters."""

import streamlit as st

from kinematics.plots.tuning import effects_chart
from kinematics.tuning.sensitivity import effects
from kinematics.units import exact, with_unit
from pages.session.machine import MachineSession
from pages.views.tune import fields
from pages.widgets.charts import plot
from pages.widgets.text import plain

MAX_BARS = 15


def show(bench: MachineSession) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        figure = bench.machine.figure(fields.pick_figure(bench, "screws"))
        built = st.toggle("Built dimensions too", key=bench.key("built"), persist_state="session")
    if bench.result.figure(figure.name) is None:
        st.info(plain(f"{figure.label} does not exist at these settings."))
        return
    ranked = effects(bench.result, figure.name, built)
    kind = "setting" if built else "adjustment"
    if not ranked:
        st.info(plain(f"No {kind} changes {figure.label} here."))
        return
    setting, up, down = ranked[0]
    way, change = ("more", up) if abs(up) == ranked[0].size else ("less", down)
    step = with_unit(exact(setting.step), setting.unit)
    by = with_unit(f"{abs(change):.3g}", figure.unit)
    verb = "raises" if change > 0 else "lowers"
    st.markdown(plain(f"{setting.label} matters most: {step} {way} {verb} {figure.label} by {by}."))
    chart = effects_chart(figure, ranked[:MAX_BARS])
    plot(chart, bench.key("effects"), f"Change in {figure.label} for a step of each setting")
    rest = f"Any other {kind} {'does less' if len(ranked) > MAX_BARS else 'has no effect'}."
    st.caption(f"Each setting moves alone, from the present settings, by the step shown. {rest}")
