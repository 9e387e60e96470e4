"""The baseline, and tables of what differs between two sets of settings."""

import streamlit as st

from kinematics.errors import InputError
from kinematics.job.changes import differing, figure_cells, full_label, setting_cells
from kinematics.model.machine import Machine
from kinematics.record.store import RevisionSummary
from pages.session.machine import PINNED_LABEL, Baseline, MachineSession
from pages.session.results import Settings, outcome_of
from pages.session.setups import SetupsState
from pages.views.record.visits import show_found_and_left, show_verdicts, summary_of
from pages.widgets.tables import show_text_table
from pages.widgets.text import plain

# The sliders say what a machine should be, and nothing of how it was found.
SAME_TARGET = "Both have the same settings."


def show_differing_settings(
    machine: Machine,
    before: Settings,
    after: Settings,
    titles: tuple[str, str],
    if_none: str = SAME_TARGET,
) -> None:
    """Show a table of the settings that differ. `titles` head the columns of the two values."""
    rows = []
    for setting in differing(machine, before, after):
        cells = setting_cells(setting, before[setting.name], after[setting.name])
        rows.append((full_label(machine, setting), *cells))
    if rows:
        show_text_table(rows, ("Setting", *titles, "Change"), "The settings that differ")
    else:
        st.markdown(if_none)


def show_comparison(machine: Machine, first: Baseline, second: Baseline) -> None:
    """Show the settings that differ, and what that does to the main figures."""
    titles = first.label, second.label
    show_differing_settings(machine, first.settings, second.settings, titles)
    if first.settings == second.settings:
        return
    before = outcome_of(machine, first.settings)
    after = outcome_of(machine, second.settings)
    if isinstance(before, str) or isinstance(after, str):
        label = first.label if isinstance(before, str) else second.label
        st.caption(plain(f"{label}: the machine cannot turn, so there are no figures to compare."))
        return
    rows = []
    for figure in map(machine.figure, machine.headline):
        cells = figure_cells(figure, before.figure(figure.name), after.figure(figure.name))
        rows.append((figure.label, *cells))
    show_text_table(rows, ("Figure", *titles, "Change"), "The main figures of both")


def show_conflict(setups_state: SetupsState, newer: RevisionSummary) -> None:
    """Show how a revision that somebody else has saved differs from the present work."""
    session = setups_state.session
    titles = f"Revision {newer.revision}", "Yours"
    try:
        visits = summary_of(newer), setups_state.summary_to_compare()
        show_verdicts(*visits, titles)
        show_found_and_left(*visits, titles)
        theirs = setups_state.settings_of(newer)
        show_differing_settings(session.machine, theirs, session.settings, titles)
    except InputError as error:
        st.caption(plain(str(error)))


def show_baseline(session: MachineSession) -> None:
    """Show what has changed since the baseline, or offer to pin one."""
    st.subheader("Since the baseline", anchor=False)
    baseline = session.baseline
    if not baseline:
        st.markdown(
            "A baseline is a set of settings to compare with. Pin the present settings or a saved "
            "setup. The diagrams then show its curves as faint lines. The report does not use the "
            "baseline."
        )
        st.button("Pin these settings", on_click=session.pin, args=(PINNED_LABEL,))
        return
    st.caption(plain(f"The baseline is: {baseline.label}"))
    if session.baseline_result is None:
        st.warning(
            "The machine cannot turn at the baseline, so the baseline has no curves or figures."
        )
    titles = "Baseline", "Now"
    if_none = "No setting differs."
    show_differing_settings(session.machine, baseline.settings, session.settings, titles, if_none)
    if baseline.settings != session.settings:
        st.button("Back to the baseline", on_click=session.apply, args=(baseline.settings,))
