"""The forms of the hall: the plant's intervals, and one machine's name, place and interval."""

from collections.abc import Mapping

import streamlit as st

from kinematics.errors import InputError
from kinematics.record.real_machines import (
    ALL_TYPES,
    MAX_PLACE,
    MachineRegister,
    RealMachine,
    interval_from,
)
from kinematics.record.setups import MAX_CHARACTERS
from pages.session.machine_links import history_query
from pages.session.password import check_password
from pages.widgets.controls import show_password_box
from pages.widgets.text import as_label, plain

PASSWORD_KEY = "hall-password"
SAVES_KEY = "hall-saves"  # their count is part of a form's key, so that a save closes the form


def show_intervals(titles: Mapping[str, str]) -> None:
    """Offer the days between visits, for the plant and for each type. `titles` are by type."""
    key = _key("intervals")
    popover = st.popover("Intervals", icon=":material/event:", key=key, on_change="rerun")
    if not popover.open:
        return
    stored = MachineRegister().intervals()
    labels = {ALL_TYPES: "Days between visits", **dict(sorted(titles.items()))}
    with popover, st.form("hall-intervals", border=False):
        typed = {
            machine: st.text_input(
                as_label(label),
                str(stored.get(machine, "")),
                placeholder="As for the whole plant" if machine else "",
                key=f"hall-interval-{machine}",
            )
            for machine, label in labels.items()
        }
        if not _is_submitted("Save the intervals"):
            return
        try:
            check_password(PASSWORD_KEY)
            days = {machine: interval_from(text) for machine, text in typed.items()}
            MachineRegister().set_intervals(days)
        except InputError as error:
            _show_refusal(error)
            return
    _show_anew("The intervals are saved.")


def show_details(real: RealMachine) -> None:
    """Offer a machine's name, its place and its own interval."""
    key = _key(f"details-{real.number}")
    popover = st.popover(
        "Name, place, interval", icon=":material/edit:", key=key, on_change="rerun"
    )
    if not popover.open:
        return
    with popover, st.form(f"hall-{key}", border=False):
        name = st.text_input(
            "Name",
            real.name,
            max_chars=MAX_CHARACTERS["name"],
            help=(
                "If you rename the machine, it keeps its history, and its printed label still "
                "works."
            ),
        )
        place = st.text_input("Place", real.place, MAX_PLACE, placeholder="Hall 2, row 4")
        interval = st.text_input(
            "Days between its visits", str(real.interval_days or ""), placeholder="As for its type"
        )
        if not _is_submitted("Save"):
            return
        try:
            check_password(PASSWORD_KEY)
            wanted = real._replace(name=name, place=place, interval_days=interval_from(interval))
            changed = MachineRegister().change(real, wanted)
        except InputError as error:
            _show_refusal(error)
            return
    st.query_params.from_dict(history_query(changed))
    _show_anew(f"{changed.name} is saved.")


def _key(form: str) -> str:
    return f"{form}-{st.session_state.get(SAVES_KEY, 0)}"


def _is_submitted(label: str) -> bool:
    show_password_box("Password to save", PASSWORD_KEY, width=220)
    return st.form_submit_button(label, type="primary", icon=":material/save:")


def _show_refusal(error: InputError) -> None:
    st.error(plain(f"{error} Nothing was changed."), icon=":material/block:")


def _show_anew(done: str) -> None:
    st.session_state[SAVES_KEY] = st.session_state.get(SAVES_KEY, 0) + 1
    st.toast(plain(done), icon=":material/check_circle:")
    st.rerun()
