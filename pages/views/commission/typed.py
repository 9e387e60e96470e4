"""A job with no gauge: the settings are read off the machine and typed."""

import streamlit as st

from kinematics.errors import InputError
from kinematics.job.changes import full_label, setting_text
from kinematics.model.settings import Choice, Role, Setting
from kinematics.units import exact
from pages.session.machine import MachineSession, Settings
from pages.views.commission.turns import turns_of
from pages.widgets import drafted
from pages.widgets.text import plain


def _likely(bench: MachineSession) -> Settings:
    """As it should be, but for what was last seen off and has not been moved since."""
    job, earlier = bench.job, bench.account.earlier
    if not earlier or job.now.moves:
        return bench.settings
    last = earlier[-1]
    seen = {name: round(it.value, it.decimals) for name, it in last.off.items()}
    return {**bench.settings, **last.stage.typed, **seen}


def _box(bench: MachineSession, setting: Setting, start: Settings) -> str:
    machine, entry = bench.machine, f"sheet setting {setting.name}"
    label = plain(full_label(machine, setting) + f" ({setting.unit})" * bool(setting.unit))
    wanted = f"It should be {setting_text(setting, bench.settings[setting.name])}."
    hint = f" Type {setting.allowed}." * isinstance(setting, Choice)
    looks = {"help": plain(wanted + hint), "width": 185}
    return drafted.line(bench, entry, label, exact(start[setting.name]), **looks)


def show(bench: MachineSession) -> None:
    start, groups = _likely(bench), bench.machine.groups[Role.ADJUSTMENT].values()
    st.caption("Change each value to what the machine itself is set to now.")
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="bottom"):
        free = [it for group in groups for it in group if it.name not in bench.machine.tied(start)]
        keys = [(it, _box(bench, it, start)) for it in free]

    def take() -> None:
        try:
            values = {it.name: it.parse(st.session_state[key]) for it, key in keys}
        except InputError as error:
            turns_of(bench).refusal = str(error)
        else:
            bench.apply({}, job=bench.job.amended(typed=values))

    st.button("Use these settings", type="primary", on_click=take)
