"""Keeps each browser's last settings of each machine, against a reload or a restart.

The address holds only those of the page that is open. These are kept like drafts, but in a file of
their own, so that they never oust a job.
"""

from contextlib import suppress
from typing import Any

import streamlit as st

from kinematics.errors import InputError
from kinematics.model.machine import Machine
from kinematics.record.database import database_file
from kinematics.record.drafts import Drafts
from kinematics.record.presets import STANDARD, presets_of
from pages.session.autosave import browser_id
from pages.session.machine import MachineSession, session_of, usable

FILE_NAME = "last-settings.sqlite3"


def session_as_left(machine: Machine, recall: bool = True) -> MachineSession:
    """Give this user's session. A new one starts from the settings that this browser last had.

    Without `recall` it starts from the standard ones, as it must if a link is to be followed.
    """
    session = session_of(machine)
    if _key(session) not in st.session_state:
        if recall:
            _recall(session)
        st.session_state[_key(session)] = _content(session)
        st.session_state[_is_new_key(session)] = True
    return session


def keep_settings(session: MachineSession) -> None:
    """Store the preset, the settings and the baseline, if they have changed.

    With them goes what no address holds: the last working settings, and those before a tie. A new
    session takes these up at the first call, once it has followed its address.
    """
    if st.session_state.pop(_is_new_key(session), False):
        _recall_earlier_values(session)
    content = _content(session)
    if content == st.session_state[_key(session)]:
        return
    st.session_state[_key(session)] = content
    browser = browser_id()
    name = session.machine.name
    earlier_values = {"last_working": session.seen_working, "before_tie": session.before_tie}
    with suppress(InputError):  # on a full disk, the address still holds them
        _store().put(f"{browser} {name}", browser, name, content | earlier_values)


def _recall_earlier_values(session: MachineSession) -> None:
    """They are taken up only if the session has the very settings that they were stored with."""
    machine = session.machine
    draft = _store().newest(machine.name, browser_id())
    if not draft:
        return
    stored = draft.content
    if (stored["preset"], stored["changed"]) != (session.preset, session.changed_settings):
        return
    session.before_tie = usable(stored.get("before_tie", {}), machine)
    if last_working := stored.get("last_working"):
        session.last_working = machine.tie(machine.defaults | usable(last_working, machine))


def _is_new_key(session: MachineSession) -> str:
    return session.key("last-settings", "is-new")


def _key(session: MachineSession) -> str:
    """The key of what was last stored or recalled."""
    return session.key("last-settings")


def _store() -> Drafts:
    return Drafts(database_file().with_name(FILE_NAME))


def _content(session: MachineSession) -> dict[str, Any]:
    return {
        "preset": session.preset,
        "changed": session.changed_settings,
        "baseline": session.baseline,
    }


def _recall(session: MachineSession) -> None:
    machine = session.machine
    draft = _store().newest(machine.name, browser_id())
    if not draft:
        return
    presets = presets_of(machine)
    preset = draft.content["preset"] if draft.content["preset"] in presets else STANDARD
    session.apply(presets[preset].settings | usable(draft.content["changed"], machine), preset)
    session.history.clear()
    if draft.content["baseline"]:
        label, settings = draft.content["baseline"]
        session.pin(label, machine.tie(machine.defaults | usable(settings, machine)))
