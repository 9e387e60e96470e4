"""Starts a study in the background, shows its progress, and hands over its answer."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import streamlit as st

from kinematics.errors import InputError
from kinematics.tuning.worker import Task
from pages.session.machine import MachineSession, Settings
from pages.widgets.text import plain

Answer = TypeVar("Answer")
Order = TypeVar("Order")

TIME_LIMIT_S = 180
POLL_S = 0.4


@dataclass(frozen=True)
class Work(Generic[Order, Answer]):
    """An answer holds only for the settings and the order that it was worked out for."""

    settings: Settings
    order: Order
    task: Task[Answer]


def carry_out(
    bench: MachineSession,
    label: str,
    order: Callable[[], Order],
    start: Callable[[Order], Task[Answer]],
    leads_to: Callable[[Answer], Settings] = lambda answer: {},
) -> tuple[Work[Order, Answer], Answer] | None:
    """The button `label`, then the progress. Returns only an answer that is still true.

    `order` reads the form. An answer stays true when the changes that it `leads_to` are applied.
    """
    key = bench.key("work", label)
    work: Work[Order, Answer] | None = st.session_state.get(key)
    try:
        wanted, fault = order(), ""
    except InputError as error:
        wanted, fault = None, str(error)
    # Never disabled, or a click straight after typing would be lost.
    if st.button(label, type="primary", key=bench.key("start", label)) and wanted is not None:
        if work:
            work.task.stop()
        work = st.session_state[key] = Work(bench.settings, wanted, start(wanted))
    if fault:
        st.warning(plain(fault))
    if work is None:
        return None

    ended, answer = work.task.wait(), work.task.answer
    unchanged = bench.settings == work.settings
    if answer is not None and not unchanged and bench.settings == work.settings | leads_to(answer):
        return work, answer
    if not unchanged or wanted != work.order:
        work.task.stop()
        if not fault:
            what = "request has" if unchanged else "settings have"
            st.info(f"The {what} changed since the last result. Press **{label}** for a new one.")
    elif not ended:
        _progress(work.task, bench.key("stop", label))
    elif answer is None:
        st.warning(plain(work.task.error))
    else:
        return work, answer
    return None


@st.fragment(run_every=POLL_S)
def _progress(task: Task[Any], key: str) -> None:
    if task.wait():
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Stop", key=key, on_click=task.stop)
        waiting = "Waiting for other people's work to finish"
        st.progress(task.share, f"Working: {task.share:.0%}" if task.process else waiting)
