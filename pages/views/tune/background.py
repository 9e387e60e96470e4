"""Starts a study in the background, shows its progress, and hands over its answer."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import streamlit as st

from kinematics.errors import InputError
from kinematics.tuning.worker import Task
from pages.session.machine import MachineSession
from pages.session.results import Settings
from pages.widgets.text import plain

StudyRequest = TypeVar("StudyRequest")
Answer = TypeVar("Answer")

STUDY_TIME_LIMIT_S = 180  # for sweeps and tolerances; the search has a limit of its own
PROGRESS_INTERVAL_S = 0.4


@dataclass(frozen=True)
class StartedStudy(Generic[StudyRequest, Answer]):
    """A task, with the settings and the request that it was started for."""

    settings: Settings
    request: StudyRequest
    task: Task[Answer]


@dataclass(frozen=True)
class FinishedStudy(Generic[StudyRequest, Answer]):
    """An answer, with the settings and the request that it was worked out for."""

    settings: Settings
    request: StudyRequest
    answer: Answer


def run_study(
    session: MachineSession,
    label: str,
    read_form: Callable[[], StudyRequest],
    start: Callable[[StudyRequest], Task[Answer]],
    advised_changes: Callable[[Answer], Settings] = lambda answer: {},
) -> FinishedStudy[StudyRequest, Answer] | None:
    """Show the button `label` that starts a study, and then its progress.

    `read_form` gives the request, or raises an `InputError`. The answer is given only while it is
    true: while the settings and the request stand, or when its `advised_changes` have been applied.
    """
    request = None
    form_fault = ""
    try:
        request = read_form()
    except InputError as error:
        form_fault = str(error)
    study = _show_start_button(session, label, request, start)
    if form_fault:
        st.warning(plain(form_fault))
    if study is None:
        return None

    has_ended = study.task.wait()
    answer = study.task.answer
    settings_changed = session.settings != study.settings
    if answer is not None and settings_changed:
        advised_settings = study.settings | advised_changes(answer)
        if session.settings == advised_settings:
            return FinishedStudy(study.settings, study.request, answer)
    if settings_changed or request != study.request:
        study.task.stop()
        if not form_fault:
            what = "settings have" if settings_changed else "request has"
            st.info(f"The {what} changed since the last result. Press **{label}** for a new one.")
        return None
    if not has_ended:
        _show_progress(study.task, session.key("stop", label))
        return None
    if answer is None:
        st.warning(plain(study.task.error))
        return None
    return FinishedStudy(study.settings, study.request, answer)


def _show_start_button(
    session: MachineSession,
    label: str,
    request: StudyRequest | None,
    start: Callable[[StudyRequest], Task[Answer]],
) -> StartedStudy[StudyRequest, Answer] | None:
    """Give the study that was started last. A click with a valid request replaces it."""
    key = session.key("work", label)
    study: StartedStudy[StudyRequest, Answer] | None = st.session_state.get(key)
    # Never disabled, or a click straight after typing would be lost.
    clicked = st.button(label, type="primary", key=session.key("start", label))
    if clicked and request is not None:
        if study:
            study.task.stop()
        study = StartedStudy(session.settings, request, start(request))
        st.session_state[key] = study
    return study


@st.fragment(run_every=PROGRESS_INTERVAL_S)
def _show_progress(task: Task[Any], stop_key: str) -> None:
    """This part runs again by itself, and runs the whole page once the task has ended."""
    if task.wait():
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Stop", key=stop_key, on_click=task.stop)
        waiting = "Waiting for other people's work to finish"
        st.progress(task.share, f"Working: {task.share:.0%}" if task.process else waiting)
