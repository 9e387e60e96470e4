"""The top of a machine's page: its title, the download, the figures and the checks."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from kinematics.plots.headline import headline
from kinematics.server.live import address_of
from pages.session import autosave
from pages.session.machine import MachineSession
from pages.views import checks
from pages.widgets import asset, blocks, csv_form
from pages.widgets.text import plain

HTML = '<div class="headline">\n<dl></dl><p role="alert"></p></div>'
SCRIPT = asset("parts.js") + asset("headline.js")


def show(bench: MachineSession) -> DeltaGenerator | None:
    """Returns the place for the verdict, if there is a job to give one on."""
    machine, result, verdict = bench.machine, bench.outcome, None
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.title(plain(machine.title), anchor=False, width="stretch")
        with st.container(horizontal=True, wrap=False, width="content", gap="xsmall"):
            csv_form.picker()
            if not isinstance(result, str):
                blocks.csv_button(bench, "cycle", result.cycle.to_frame, "Download CSV", "top")
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        _figures(bench)
        if not isinstance(result, str):
            place = st.container(key="checks", width=290)
            if bench.job.begun:
                verdict = place
            else:
                with place:
                    checks.summary(result, most=1)
    with st.container(gap="xsmall"):
        if fault := autosave.keeper_of(bench).fault:
            st.warning(plain(fault))
        if machine is not bench.newest:
            _earlier_revision(bench)
        if bench.link_faults:
            faults = " ".join(bench.link_faults)
            st.error(plain(f"Part of this link was not used, so check the settings. {faults}"))
        if isinstance(result, str):
            st.error(plain(result), icon=":material/block:")
            st.button(
                "Back to the last working settings",
                type="primary",
                on_click=bench.apply,
                args=(bench.last_working,),
            )
    return verdict


def _earlier_revision(bench: MachineSession) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        made_on = f"revision {bench.machine.revision}" if bench.machine.revision else "another file"
        st.info(f"This work was made on {made_on} of the machine, and is shown with that.")
        label = f"Start a new job on revision {bench.newest.revision}"
        st.button(label, on_click=bench.take_newest, help="Undo takes it back.")


def _figures(bench: MachineSession) -> None:
    machine, result = bench.machine, bench.outcome
    request = {"settings": machine.changes(bench.settings)}
    if bench.baseline:
        request["baseline"] = machine.changes(bench.baseline.settings)
    data = {
        "address": address_of(machine),
        "request": request,
        "figures": [] if isinstance(result, str) else headline(result, bench.baseline_result),
        "csvForm": csv_form.chosen(),
        "browser": autosave.browser(),
        "edits": bench.edits,  # so that every release gets an answer, even if nothing changed
    }
    figures = st.components.v2.component("headline", html=HTML, js=SCRIPT, isolate_styles=False)
    figures(data=data, key=bench.key("headline"))
