"""The Cycle view."""

import streamlit as st

from kinematics.plots.cycle import cycle_diagram, plottable
from pages.views import blocks
from pages.views.bench import Bench
from pages.views.charts import plot
from pages.views.text import plain


def show(bench: Bench) -> None:
    machine, result = bench.machine, bench.result
    sources = plottable(machine)
    names = None
    if len(sources) > 1:
        names = st.pills(
            "Curves",
            sources,
            selection_mode="multi",
            default=[name for name, source in sources.items() if source.shown],
            format_func=lambda name: sources[name].label,
            key=bench.key("curves"),
            persist_state="session",
            label_visibility="collapsed",
        )
    diagram = cycle_diagram(result, names, bench.baseline_result)
    place = st.container()
    notes = ["Drag to zoom, and double-click to see the whole turn."]
    if machine.breaks:
        notes.append("An upright line is a jump.")
    if machine.breaks and machine.channels:
        notes.append("Peak accelerations leave out the jumps in velocity.")
    if bench.baseline:
        notes.append(f"The faint dotted curves are the baseline: {bench.baseline.label}.")
    st.caption(plain(" ".join(notes)))
    method = "\n\n".join([*(part.method for part in machine.parts), machine.provenance])
    blocks.fold("How this is calculated", bench.key("method"), lambda: st.markdown(method))
    # Last, or the browser would lay out what follows it before it showed the curves.
    with place:
        plot(diagram, bench.key("cycle"), f"Cycle diagram of the {machine.title.lower()}")
