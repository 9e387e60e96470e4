"""The Motion view: the cycle diagram, and beside it the drawing."""

import streamlit as st

from kinematics.model.machine import Machine
from kinematics.plots.cycle import cycle_diagram, plottable
from kinematics.units import unit_of
from pages.session.machine import ONE_AT_A_TIME, MachineSession
from pages.widgets import blocks, player
from pages.widgets.charts import plot
from pages.widgets.text import as_label, plain

FITTING_ROWS = 3


def _first_curves(machine: Machine) -> list[str]:
    """Those that are shown unless the user chooses, as far as their rows fit a laptop."""
    names, rows = list[str](), set[str]()
    for name, source in plottable(machine).items():
        if source.shown and len(more := rows | set(map(unit_of, source.names))) <= FITTING_ROWS:
            names, rows = [*names, name], more
    return names


def show(bench: MachineSession) -> None:
    machine, sources = bench.machine, plottable(bench.machine)
    top = st.container(key="motion")
    names = _first_curves(machine)
    if len(sources) > 1:
        names = st.pills(
            "Curves",
            sources,
            selection_mode="multi",
            default=names,
            format_func=lambda name: as_label(sources[name].label),
            key=bench.key("curves"),
            persist_state="session",
        )
    notes = [
        "Point at the diagram to pose the drawing. Drag to zoom, and double-click to undo that."
    ]
    if machine.breaks:
        notes.append("An upright line is a jump.")
    if machine.breaks and machine.channels:
        notes.append("Peak accelerations leave out the jumps in velocity.")
    if bench.baseline:
        notes.append(f"The faint dotted curves are the baseline: {bench.baseline.label}.")
    st.caption(plain(" ".join([*notes, bench.provenance])))
    method = "\n\n".join(part.method for part in machine.parts)
    blocks.fold("How this is calculated", bench.key("method"), lambda: st.markdown(method))
    with top, ONE_AT_A_TIME:
        diagram = cycle_diagram(bench.result, names, bench.baseline_result)
        plot(diagram, bench.key("cycle"), f"Cycle diagram of the {machine.title.lower()}", names)
        player.beside(bench)
