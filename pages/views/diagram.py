"""The Motion view: the cycle diagram, and beside it the drawing."""

import streamlit as st

from kinematics.model.machine import Machine
from kinematics.plots.cycle import cycle_diagram, plottable
from pages.session.machine import MachineSession
from pages.session.results import ONE_AT_A_TIME
from pages.widgets.blocks import show_fold
from pages.widgets.charts import show_chart
from pages.widgets.player import ZOOM_HINT, show_live_player
from pages.widgets.text import as_label, plain

MAX_DEFAULT_ROWS = 3  # the diagram has a row for each unit, and so many fit a laptop's screen


def show(session: MachineSession) -> None:
    """Show the Motion view."""
    machine = session.machine
    top = st.container(key="motion")  # filled last, as it depends on the choice below it
    curves = _choose_curves(session)
    st.caption(plain(_caption(session)))
    method = "\n\n".join(part.method for part in machine.parts)
    show_fold("How this is calculated", session.key("method"), lambda: st.markdown(method))
    with top, ONE_AT_A_TIME:
        diagram = cycle_diagram(session.result, curves, session.baseline_result)
        alt = f"Cycle diagram of the {machine.title.lower()}"
        show_chart(diagram, session.key("cycle"), alt, curves, session.visit.handwheel)
        show_live_player(session)


def _choose_curves(session: MachineSession) -> list[str]:
    """Let the user choose among the channels and columns, and give the chosen names."""
    sources = plottable(session.machine)
    default = _default_curves(session.machine)
    if len(sources) <= 1:
        return default
    return st.pills(
        "Curves",
        sources,
        selection_mode="multi",
        default=default,
        format_func=lambda name: as_label(sources[name].label),
        key=session.key("curves"),
        persist_state="session",
    )


def _default_curves(machine: Machine) -> list[str]:
    """The curves that the machine declares as shown, as far as their rows fit."""
    names = []
    row_units: set[str] = set()
    for name, source in plottable(machine).items():
        units_with_source = row_units | set(source.units)
        if source.shown and len(units_with_source) <= MAX_DEFAULT_ROWS:
            names.append(name)
            row_units = units_with_source
    return names


def _caption(session: MachineSession) -> str:
    machine = session.machine
    sentences = [
        "Point at the diagram, and the drawing turns to that angle. To zoom into the diagram, "
        "drag across it with the mouse. Double-click to zoom out."
    ]
    sentences.append(ZOOM_HINT)
    if machine.breaks:
        sentences.append("Where a curve goes straight up or down, the value changes suddenly.")
    if machine.breaks and machine.channels:
        sentences.append("The peak accelerations do not include sudden changes of velocity.")
    if session.baseline and session.baseline_result:
        sentences.append(f"The faint dotted curves are the baseline: {session.baseline.label}.")
    return " ".join([*sentences, session.provenance])
