"""Starts a study in the background, shows its progress, and hands over its answer."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import streamlit as st

from kinematics.errors import InputError
from kinematics.model.checks import Status
from kinematics.tuning.worker import Task
from pages.session.machine import MachineSession
from pages.session.results import Settings
from pages.widgets.in_view import brought_into_view
from pages.widgets.text import STATUS_LOOKS, plain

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
    read_form: Callable[[Settings], StudyRequest],
    start: Callable[[StudyRequest], Task[Answer]],
    advised_changes: Callable[[Answer], Settings] = lambda answer: {},
) -> FinishedStudy[StudyRequest, Answer] | None:
    """Show the button `label` that starts a study, and then its progress.

    `read_form` gives the request that the form makes at some settings, or raises an `InputError`.
    The answer is given only while it is true: while the form asks for the same, and the settings
    are those of the start, with or without the answer's `advised_changes`.
    """
    request = None
    form_fault = ""
    try:
        request = read_form(session.settings)
    except InputError as error:
        form_fault = str(error)
    study = _show_start_button(session, label, request, start)
    if form_fault:
        st.warning(plain(form_fault))
    if study is None:
        return None

    has_ended = study.task.wait()
    answer = study.task.answer
    advised = {} if answer is None else advised_changes(answer)
    settings_changed = session.settings not in (study.settings, study.settings | advised)
    if settings_changed or not _asks_the_same(read_form, study):
        study.task.stop()
        if not form_fault:
            what = "The settings" if settings_changed else "Your entries above"
            st.info(f"{what} have changed since the last result. Press **{label}** for a new one.")
        return None
    if not has_ended:
        _show_progress(study.task, session.key("stop", label))
        return None
    if answer is None:
        with outcome_in_view(session, study.task.error):
            st.warning(plain(study.task.error))
        return None
    return FinishedStudy(study.settings, study.request, answer)


def outcome_in_view(session: MachineSession, outcome: object) -> AbstractContextManager[None]:
    """Hold what a study says of its `outcome`, and bring that into view once."""
    return brought_into_view(session.key("study-outcome"), id(outcome))


def show_verdict(status: Status, sentence: str, details: Sequence[str]) -> None:
    """Show what a study has found, with a list of details. Only a pass is green."""
    text = "\n".join([plain(sentence), *(f"- {plain(detail)}" for detail in details)])
    show_box = {Status.PASS: st.success, Status.WARN: st.warning, Status.FAIL: st.error}[status]
    show_box(text, icon=f":material/{STATUS_LOOKS[status].icon}:")


def _asks_the_same(
    read_form: Callable[[Settings], StudyRequest], study: StartedStudy[StudyRequest, Answer]
) -> bool:
    """The form is read at the study's own settings, because its empty boxes follow the settings."""
    try:
        return read_form(study.settings) == study.request
    except InputError:
        return False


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
        waiting = "The server is busy with other people's work. Yours will start soon."
        st.progress(task.share, f"{task.share:.0%} is done." if task.process else waiting)
