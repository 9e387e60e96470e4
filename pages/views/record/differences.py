"""The baseline, and tables of what differs between two sets of settings."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from kinematics.job.changes import differing, figure_cells, full_label, setting_cells
from kinematics.model.machine import Machine
from pages.session.machine import PINNED, Baseline, MachineSession, Settings, outcome
from pages.widgets.text import plain


def text_table(rows: Sequence[Sequence[str]], heads: Sequence[str], alt: str) -> None:
    cells = [[plain(cell) for cell in row] for row in rows]
    table = pd.DataFrame(cells, columns=[plain(head) for head in heads])
    st.table(table, border="horizontal", hide_index=True, alt=alt)


def settings_table(
    machine: Machine, before: Settings, after: Settings, heads: tuple[str, str]
) -> None:
    rows = [
        (full_label(machine, each), *setting_cells(each, before[each.name], after[each.name]))
        for each in differing(machine, before, after)
    ]
    if rows:
        text_table(rows, ("Setting", *heads, "Change"), "The settings that differ")
    else:
        st.markdown("No setting differs.")


def show_comparison(machine: Machine, first: Baseline, second: Baseline) -> None:
    """The settings that differ, and what that does to the main figures."""
    heads = first.label, second.label
    settings_table(machine, first.settings, second.settings, heads)
    if first.settings == second.settings:
        return
    before, after = (outcome(machine, each.settings) for each in (first, second))
    if isinstance(before, str) or isinstance(after, str):
        label = first.label if isinstance(before, str) else second.label
        st.caption(plain(f"{label}: the machine cannot turn, so there are no figures to compare."))
        return
    rows = [
        (each.label, *figure_cells(each, before.figure(each.name), after.figure(each.name)))
        for each in map(machine.figure, machine.headline)
    ]
    text_table(rows, ("Figure", *heads, "Change"), "The main figures of both")


def show_baseline(bench: MachineSession) -> None:
    st.subheader("Since the baseline", anchor=False)
    if not bench.baseline:
        st.markdown(
            "Pin the settings, or a saved setup, to compare on screen: diagrams then show them "
            "faintly. The report does not use the baseline."
        )
        st.button("Pin these settings", on_click=bench.pin, args=(PINNED,))
        return
    st.caption(plain(f"The baseline is: {bench.baseline.label}"))
    if bench.baseline_result is None:
        st.warning("The machine cannot turn at the baseline, so that has no curves or figures.")
    settings_table(bench.machine, bench.baseline.settings, bench.settings, ("Baseline", "Now"))
    if bench.baseline.settings != bench.settings:
        st.button("Back to the baseline", on_click=bench.apply, args=(bench.baseline.settings,))
