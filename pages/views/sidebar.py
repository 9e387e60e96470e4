"""The sidebar: the preset, the adjustments, and folded below them the dimensions and limits."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from kinematics.errors import listed
from kinematics.job.changes import setting_text
from kinematics.model.machine import Machine
from kinematics.model.settings import KINDS, Role, Setting
from kinematics.record.presets import presets_of
from pages.session.machine import PINNED_LABEL, MachineSession
from pages.session.results import Settings
from pages.views.script_pages import editor_page
from pages.widgets.blocks import show_fold
from pages.widgets.controls import hold, show_control
from pages.widgets.text import plain

CHANGED_PRESET = "your own"  # the option that stands for a preset with the user's changes
MAX_LISTED_LABELS = 3  # so that the list fits a line or two of the sidebar
BASELINE_JAM_NOTE = (
    "The machine cannot turn at the settings of the baseline, so the baseline is not drawn. "
    "Drop it, and pin settings that work."
)


def show(session: MachineSession) -> None:
    """Show the contents of the sidebar."""
    _show_preset_choice(session)
    _show_buttons(session)
    if session.baseline and session.baseline_result is None:
        st.warning(BASELINE_JAM_NOTE, icon=":material/warning:")
    if session.replaced:
        lost = _short_list(session.machine, session.replaced)
        st.warning(plain(f"The preset has replaced your own values of {lost}."))
        st.button("Put my values back", on_click=session.apply, args=(session.replaced,))
    for role, groups in session.machine.groups.items():
        if role is Role.ADJUSTMENT:
            _show_groups(session, groups)
        elif groups:
            key = session.key("fold", role)
            show_fold(KINDS[role], key, partial(_show_groups, session, groups))
    if revision := session.newest.revision:  # which only a stored machine has
        st.page_link(
            editor_page(),
            label=f"Edit the machine (revision {revision})",
            icon=":material/edit:",
            query_params={"edit": session.newest.name},
        )


def _show_preset_choice(session: MachineSession) -> None:
    presets = presets_of(session.machine)
    labels = {name: preset.name for name, preset in presets.items()}
    if changed := session.changed_settings:
        labels = {CHANGED_PRESET: f"Your own, from {labels[session.preset]}", **labels}
        # Streamlit keeps showing an option's old label, so other labels need another key.
        key = hold(session.key("preset", session.preset), CHANGED_PRESET)
    else:
        key = hold(session.key("unchanged-preset"), session.preset)
    st.selectbox(
        "Preset",
        labels,
        format_func=labels.__getitem__,
        key=key,
        on_change=lambda: session.load_preset(st.session_state[key]),
    )
    # The styles lay the second caption over the first, so that the sliders below do not jump.
    with st.container(key="preset-note"):
        st.caption(plain(presets[session.preset].note))
        if changed:
            st.caption(plain(f"You changed {_short_list(session.machine, changed)}."))


def _show_buttons(session: MachineSession) -> None:
    with st.container(horizontal=True, gap="xsmall"):
        st.button("Undo", on_click=session.undo, disabled=not session.history)
        st.button(
            "Reset",
            on_click=session.load_preset,
            args=(session.preset,),
            disabled=not (session.changed_settings or session.refused),
        )
        if session.baseline:
            st.button("Drop baseline", on_click=session.unpin)
        else:
            st.button("Pin as baseline", on_click=session.pin, args=(PINNED_LABEL,))


def _short_list(machine: Machine, settings: Settings) -> str:
    """The labels of some settings in a phrase. Of many, it names the first and counts the rest."""
    labels = [machine.settings[name].label for name in settings]
    if len(labels) <= MAX_LISTED_LABELS:
        return listed(labels)
    named = labels[: MAX_LISTED_LABELS - 1]
    return listed([*named, f"{len(labels) - len(named)} more"])


def _show_groups(session: MachineSession, groups: dict[str, list[Setting]]) -> None:
    """The groups of one role. Each folds away, but for a lone one and the first adjustments."""
    for index, (title, settings) in enumerate(groups.items()):
        role = settings[0].role
        if len(groups) == 1 or (index == 0 and role is Role.ADJUSTMENT):
            _show_group(session, settings)
        else:
            key = session.key("fold", role, title)
            show_fold(title, key, partial(_show_group, session, settings))


def _show_group(session: MachineSession, settings: Sequence[Setting]) -> None:
    if settings[0].role is Role.BUILT and session.machine.illustrative:
        st.caption(plain(_illustrative_note(settings)))
    tied = session.machine.tied(session.settings)
    for setting in settings:
        if setting.name in tied:  # it follows from others, so it has no control
            st.text(f"{setting.label}: {setting_text(setting, tied[setting.name])}")
            st.caption(plain(f"This now follows from other settings. {setting.help}"))
        else:
            show_control(session, setting)


def _illustrative_note(settings: Sequence[Setting]) -> str:
    published = [setting.label for setting in settings if setting.published]
    if published:
        return (
            f"These standard values come from a published source: {'; '.join(published)}. "
            "Any other is only illustrative. Type the values of your machine."
        )
    return "The standard values are only illustrative. Type the values of your machine."
