"""The step "Correct": what is off, shown on the drawing, and the ways on from there."""

from functools import partial
from typing import Literal

import streamlit as st

from kinematics.job.changes import figure_cells
from kinematics.model.checks import Status
from kinematics.plots.sketch import move_sketch
from kinematics.record.commissioning import MEASURED
from pages.session.machine import MachineSession, outcome
from pages.session.readings import ReadingsState
from pages.views.commission.turns import turns_of
from pages.views.measure import finding, intake
from pages.views.record.differences import text_table
from pages.widgets.sketch import show_sketch
from pages.widgets.text import BADGES, plain


def verdict(bench: MachineSession, desk: ReadingsState | None) -> None:
    account = bench.account
    status, title, text = account.ruling
    boxes = {Status.PASS: st.success, Status.WARN: st.warning, Status.FAIL: st.error, None: st.info}
    icon = BADGES[status][1] if status else "info"
    words = text.removeprefix(title) if text.startswith(title) else f". {text}"
    boxes[status](f"**{title}**{plain(words)}", icon=f":material/{icon}:")
    warnings = account.now.diagnosis.fit.warnings if account.now.diagnosis else []
    doubts = intake.doubts(desk) if desk else []
    finding.notes([*doubts, *warnings, *filter(None, [account.reference_fault])])


def enter_again(bench: MachineSession, desk: ReadingsState | None, main: bool = False) -> None:
    """For a slip of the hand. It says so, as new readings after a move must not replace these."""
    words = "Only if the machine has not been changed. Undo brings them back."
    if desk and desk.readings:
        label, act = "These readings are wrong: enter them again", partial(desk.keep, None)
    else:
        label = "These settings are wrong: type them again"
        act = partial(bench.apply, {}, job=bench.job.amended(typed={}))
    icon = ":material/edit:"
    st.button(label, type="primary" if main else "tertiary", icon=icon, on_click=act, help=words)


def show(bench: MachineSession, desk: ReadingsState | None) -> None:
    job, now, turns = bench.job, bench.account.now, turns_of(bench)
    advised = now.advised
    standing = {name: float(bench.settings[name]) - by for name, by in advised.items()}
    sketch = move_sketch(bench.result, standing)
    with st.container(key="beside" if sketch else None):
        with st.container():
            verdict(bench, desk)
            with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
                made = f"I have made {'these moves' if len(advised) > 1 else 'this move'}"
                label = f"{made if advised else 'I have changed the machine'}: measure again"
                unread = bool(now.readings and not now.diagnosis)
                kind: Literal["primary", "secondary"] = "secondary" if unread else "primary"
                st.button(label, type=kind, on_click=turns.corrected, args=(job, advised))
                st.button("Sign it as it is", on_click=turns.sign, args=(job,))
                enter_again(bench, desk, main=unread)
            _effect(bench)
        if sketch:
            with st.container():
                show_sketch(sketch)
    if now.diagnosis:
        finding.remarks(now.diagnosis)


def _effect(bench: MachineSession) -> None:
    """What the fault does."""
    machine, account = bench.machine, bench.account
    state = account.left
    if not (state and state.whole and (account.now.off or account.now.mistyped)):
        return
    values = {name: state.values[name] for name in bench.settings}
    if isinstance(stands := outcome(machine, values), str):
        return
    rows = [
        (it.label, *figure_cells(it, stands.figure(it.name), bench.result.figure(it.name))[:2])
        for it in map(machine.figure, machine.headline)
    ]
    if rows := [row for row in rows if row[1] != row[2]]:
        text_table(rows, ("Figure", "As it stands", "Should be"), "What the fault does")
    st.button(
        "Show it faintly in the diagrams",
        type="tertiary",
        icon=":material/push_pin:",
        on_click=bench.pin,
        args=(MEASURED, values),
    )
