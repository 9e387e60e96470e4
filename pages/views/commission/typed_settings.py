"""A job with no gauge: the settings are read off the machine and typed."""

import streamlit as st

from kinematics.errors import InputError
from kinematics.job.changes import full_label, setting_text
from kinematics.model.settings import Choice, Role, Setting
from kinematics.units import exact
from pages.session.draft_entries import sheet_entry
from pages.session.job_actions import job_actions_of
from pages.session.machine import MachineSession
from pages.session.results import Settings
from pages.widgets import drafted
from pages.widgets.text import plain


def show(session: MachineSession) -> None:
    """Show a box for each adjustment, and the button that puts their values into the job."""
    likely = _likely_settings(session)
    groups = session.machine.groups[Role.ADJUSTMENT].values()
    tied = session.machine.tied(likely)
    settings = [setting for group in groups for setting in group if setting.name not in tied]
    st.caption("Change each value to what the machine itself is set to now.")
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="bottom"):
        boxes = [(setting, _show_box(session, setting, likely)) for setting in settings]

    def take_settings() -> None:
        try:
            typed = {setting.name: setting.parse(st.session_state[key]) for setting, key in boxes}
        except InputError as error:
            job_actions_of(session).refusal = str(error)
        else:
            session.apply({}, job=session.job.amended(typed=typed))

    st.button("Use these settings", type="primary", on_click=take_settings)


def _likely_settings(session: MachineSession) -> Settings:
    """The machine as it should be, but for what was last seen off and has not been moved since."""
    earlier = session.job_summary.earlier
    if not earlier or session.job.now.moves:
        return session.settings
    last = earlier[-1]
    seen_off = {
        name: round(estimate.value, estimate.decimals) for name, estimate in last.off.items()
    }
    return {**session.settings, **last.stage.typed, **seen_off}


def _show_box(session: MachineSession, setting: Setting, likely: Settings) -> str:
    """Show the box of one setting, filled with its likely value, and give its key."""
    label = full_label(session.machine, setting)
    if setting.unit:
        label += f" ({setting.unit})"
    hint = f"It should be {setting_text(setting, session.settings[setting.name])}."
    if isinstance(setting, Choice):
        hint += f" Type {setting.allowed}."
    return drafted.text_input(
        session,
        sheet_entry("setting", setting.name),
        plain(label),
        default=exact(likely[setting.name]),
        help=plain(hint),
        width=185,
    )
