"""The top of a machine's page: its title, the download, the figures and the checks."""

import streamlit as st

from kinematics.plots.headline import headline
from pages.views import asset, blocks, checks, csv_form
from pages.views.bench import Bench
from pages.views.text import plain

HTML = '<div class="headline">\n<dl></dl><p role="alert"></p></div>'
SCRIPT = asset("parts.js") + asset("headline.js")


def show(bench: Bench) -> None:
    machine, result = bench.machine, bench.outcome
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.title(machine.title, anchor=False, width="stretch")
        with st.container(horizontal=True, wrap=False, width="content", gap="xsmall"):
            csv_form.picker()
            if not isinstance(result, str):
                blocks.csv_button(bench, "cycle", result.cycle.to_frame, "Download CSV", "top")
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        _figures(bench)
        if not isinstance(result, str):
            with st.container(key="checks", width=290):
                checks.summary(result, most=1)
    with st.container(gap="xsmall"):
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


def _figures(bench: Bench) -> None:
    machine, result = bench.machine, bench.outcome
    request = {"settings": machine.changes(bench.settings)}
    if bench.baseline:
        request["baseline"] = machine.changes(bench.baseline.settings)
    data = {
        "machine": machine.name,
        "request": request,
        "figures": [] if isinstance(result, str) else headline(result, bench.baseline_result),
        "csvForm": csv_form.chosen(),
        "edits": bench.edits,  # so that every release gets an answer, even if nothing changed
    }
    figures = st.components.v2.component("headline", html=HTML, js=SCRIPT, isolate_styles=False)
    figures(data=data, key=bench.key("headline"))
