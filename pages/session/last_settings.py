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
    return session


def keep_settings(session: MachineSession) -> None:
    """Store the preset, the settings and the baseline, if they have changed."""
    content = _content(session)
    if content == st.session_state[_key(session)]:
        return
    st.session_state[_key(session)] = content
    browser = browser_id()
    name = session.machine.name
    with suppress(InputError):  # on a full disk, the address still holds them
        _store().put(f"{browser} {name}", browser, name, content)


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
