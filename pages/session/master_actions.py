"""The widget callbacks that say what a job's dimensions rest on. Each is one step to undo."""

from contextlib import suppress
from dataclasses import replace

import streamlit as st

from kinematics.errors import InputError
from kinematics.job.dimensions import Accuracy, checked_accuracy
from kinematics.record.masters import master_named, master_of
from kinematics.record.setups import tidy_text
from kinematics.record.store import SetupStore, folded
from pages.session.job_actions import job_actions_of, typed_value
from pages.session.machine import MachineSession
from pages.session.setups import setups_state_of

NO_NAME = (
    "Name the machine first, in the box at the top. You will choose the master by that name on "
    "other machines."
)
MADE_UP = (
    "This job has made-up readings, so it cannot be a master. Click New job, and take real "
    "readings."
)


def password_key(session: MachineSession) -> str:
    """Give the key of the password box beside "Make this the master"."""
    return session.key("master", "password")


def make_master(session: MachineSession) -> None:
    """Calibrate the model on this job's readings, and save the job as the master."""
    with job_actions_of(session).reporting_refusal("master"):
        setup = replace(session.setup, name=tidy_text("name", session.setup.name))
        if not setup.name:
            raise InputError(NO_NAME)
        if session.visit.is_made_up:
            raise InputError(MADE_UP)
        master = master_of(session.machine, setup, _newest_revision(session, setup.name) + 1)
        before = session.visit
        visit = replace(before, master=master, is_master=True, signed=None)
        # It is made the master only if that is saved, or its sisters would not find it.
        session.visit = visit
        setups_state = setups_state_of(session)
        if typed := st.session_state.get(password_key(session)):  # the save checks its own box
            st.session_state[setups_state.password_key("save")] = typed
        setups_state.sign_and_save()
        notice = setups_state.notice
        if notice and notice.kind != "success":
            session.visit = before
            setups_state.drop_notice("save")
            raise InputError(f"It is not the master yet. {notice.text}")


def _newest_revision(session: MachineSession, name: str) -> int:
    with suppress(InputError):  # it has never been saved
        return SetupStore().revisions(session.machine.name, name)[0].revision
    return 0


def choose_master(session: MachineSession, name: str) -> None:
    """Judge this job against a saved machine. The sliders take the settings that it has."""
    with job_actions_of(session).reporting_refusal("master"):
        master = master_named(session.machine, name)
        visit = replace(
            session.visit,
            master=master,
            is_master=folded(master.name) == folded(session.draft.get("name", "")),
            should_be=master.settings if session.visit.steps else None,
            signed=None,
        )
        session.apply(master.settings, visit=visit)


def drop_master(session: MachineSession) -> None:
    """Judge this job against the model's own dimensions again."""
    session.apply({}, visit=replace(session.visit, master=None, is_master=False, signed=None))


def state_accuracy(session: MachineSession, dimension: str | None, text: str) -> None:
    """Take the typed ± of one dimension, or with None of all. An empty text takes it back."""
    with job_actions_of(session).reporting_refusal("master"):
        stated = _typed_accuracy(text) if text.strip() else None
        accuracy = session.visit.accuracy
        if dimension is None:
            accuracy = replace(accuracy, overall_mm=stated)
        else:
            by_dimension = {**accuracy.by_dimension, dimension: stated}
            kept = {name: value for name, value in by_dimension.items() if value is not None}
            accuracy = Accuracy(accuracy.overall_mm, kept)
        session.apply({}, visit=replace(session.visit, accuracy=accuracy, signed=None))


def _typed_accuracy(text: str) -> float:
    number = text.strip().removeprefix("±").removesuffix("mm").removesuffix("°")
    return checked_accuracy(typed_value(number), "a dimension")
