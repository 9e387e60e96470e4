"""The study "Find settings": what the search found, and the button that applies it."""

import plotly.graph_objects as go
import streamlit as st

from kinematics.model.checks import Status
from kinematics.model.result import Result
from kinematics.plots.cycle import cycle_diagram
from kinematics.tuning.request import Request
from kinematics.tuning.tune import Tuned
from kinematics.units import exact, shown, with_unit
from pages.session.machine import MachineSession
from pages.session.results import outcome_of
from pages.views.tune.background import FinishedStudy
from pages.widgets.charts import show_chart
from pages.widgets.text import badge, plain

BASELINE_META = "baseline "  # `cycle_diagram` puts this before the column in a trace's `meta`


def free_settings_key(session: MachineSession) -> str:
    """Give the key of the form's list of settings that may move, to which a result can add."""
    return session.key("tune", "free")


def show(session: MachineSession, search: FinishedStudy[Request, Tuned]) -> None:
    """Show the verdict, the moves, and what they do to the figures, the checks and the curves."""
    request = search.request
    tuned = search.answer
    before = outcome_of(session.machine, search.settings)
    after = outcome_of(session.machine, search.settings | tuned.settings)
    assert isinstance(before, Result) and isinstance(after, Result)
    has_moves = after.settings != before.settings
    applied = has_moves and session.settings == after.settings

    with st.container(horizontal=True, vertical_alignment="center"):
        if has_moves and not applied:
            st.button(
                "Apply these settings" if tuned.reached else "Apply the nearest settings",
                type="primary" if tuned.reached else "secondary",
                on_click=session.apply,
                args=(tuned.settings,),
            )
        for name in tuned.would_reach:
            st.button(
                plain(f"Let {session.machine.settings[name].label} move"),
                type="primary",
                on_click=st.session_state.update,
                args=({free_settings_key(session): [*request.free, name]},),
            )
        _show_verdict(request, tuned, has_moves, applied)
    with st.container(horizontal=True):
        _show_rows(_move_rows(before, tuned), "The moves")
        _show_rows(_figure_rows(before, after, request), "Figures")
    for check_before, check in zip(before.checks, after.checks, strict=True):
        if check.status is not check_before.status or check.status is Status.FAIL:
            st.markdown(f"{badge(check.status)} {plain(f'After the move: {check.message}')}")
    if has_moves:
        alt = "Cycle diagram before and after the move"
        show_chart(
            _diagram(before, after), session.key("tuned"), alt, handwheel=session.visit.handwheel
        )


def _show_verdict(request: Request, tuned: Tuned, has_moves: bool, applied: bool) -> None:
    sentences = ["Applied: Undo takes it back."] if applied else []
    if not tuned.reached:
        sentences.append("Not reached in time." if tuned.timed_out else "Out of reach.")
        sentences.append(
            "This is the nearest result." if has_moves else "Nothing nearer was found."
        )
    elif request.goal:
        sentences.append("This is the best found." if has_moves else "Nothing better was found.")
        if tuned.timed_out:
            sentences.append("The time limit cut the search short.")
    elif has_moves:
        sentences.append("On target.")
    else:
        sentences.append("The present settings are on target already.")
    bullets = [f"- {plain(limit)}" for limit in tuned.limits]
    text = "\n".join([plain(" ".join(sentences)), *bullets])
    if tuned.reached:
        st.success(text, icon=":material/check_circle:")
    else:
        st.warning(text, icon=":material/warning:")


def _show_rows(rows: list[dict[str, str]], alt: str) -> None:
    escaped = [{column: plain(text) for column, text in row.items()} for row in rows]
    st.table(escaped, hide_index=True, border="horizontal", width=480, alt=alt)


def _move_rows(before: Result, tuned: Tuned) -> list[dict[str, str]]:
    rows = []
    for name, new_value in tuned.settings.items():
        setting = before.machine.settings[name]
        old_value = before.settings[name]
        move = float(new_value) - float(old_value)
        row = {
            "Setting": setting.label,
            "Before": with_unit(exact(old_value), setting.unit),
            "Set to": with_unit(exact(new_value), setting.unit),
            "Move": with_unit(f"{move:+.6g}", setting.unit) if move else "leave",
        }
        rows.append(row)
    return rows


def _figure_rows(before: Result, after: Result, request: Request) -> list[dict[str, str]]:
    """The figures that were asked for, and the headline ones that change with them."""
    machine = before.machine
    wanted = {
        name: shown(target, machine.figure(name).unit) for name, target in request.targets.items()
    }
    if request.goal:
        wanted[request.goal.figure] = "greatest" if request.goal.maximise else "least"
    rows = []
    for name in dict.fromkeys([*wanted, *machine.headline]):
        figure = machine.figure(name)
        row = {
            "Figure": figure.label,
            "Before": shown(before.figure(name), figure.unit),
            "After": shown(after.figure(name), figure.unit),
            "Wanted": wanted.get(name, ""),
        }
        if name in wanted or row["Before"] != row["After"]:
            rows.append(row)
    return rows


def _diagram(before: Result, after: Result) -> go.Figure:
    """The cycle diagram, whose faint curves are called "before", as they are not the baseline."""
    diagram = cycle_diagram(after, None, before)
    for trace in diagram.data:
        if trace.meta.startswith(BASELINE_META):
            source = before.machine.sources[trace.meta.removeprefix(BASELINE_META)]
            trace.name = f"{source.label}, before"
    return diagram
