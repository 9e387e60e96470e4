"""Find settings: what the search found, and the button that applies it."""

import streamlit as st

from kinematics.model.checks import Status
from kinematics.model.result import Result
from kinematics.plots.cycle import cycle_diagram
from kinematics.tuning.space import Request
from kinematics.tuning.tune import Tuned
from kinematics.units import exact, shown, with_unit
from pages.session.machine import MachineSession, Settings, outcome
from pages.widgets.charts import plot
from pages.widgets.text import badge, plain


def show(bench: MachineSession, start: Settings, request: Request, tuned: Tuned) -> None:
    before, after = outcome(bench.machine, start), outcome(bench.machine, start | tuned.settings)
    assert isinstance(before, Result) and isinstance(after, Result)
    moves = after.settings != before.settings
    applied = moves and bench.settings == after.settings
    with st.container(horizontal=True, vertical_alignment="center"):
        if moves and not applied:
            st.button(
                "Apply these settings" if tuned.reached else "Apply the nearest settings",
                type="primary" if tuned.reached else "secondary",
                on_click=bench.apply,
                args=(tuned.settings,),
            )
        for name in tuned.would_reach:
            st.button(
                plain(f"Let {bench.machine.settings[name].label} move"),
                type="primary",
                on_click=st.session_state.update,
                args=({bench.key("tune", "free"): [*request.free, name]},),
            )
        _verdict(request, tuned, moves, applied)
    with st.container(horizontal=True):
        tables = {"The moves": _moves(before, tuned), "Figures": _figures(before, after, request)}
        for title, rows in tables.items():
            escaped = [{column: plain(text) for column, text in row.items()} for row in rows]
            st.table(escaped, hide_index=True, border="horizontal", width=480, alt=title)
    for was, now in zip(before.checks, after.checks, strict=True):
        if now.status is not was.status or now.status is Status.FAIL:
            st.markdown(f"{badge(now.status)} {plain(f'After the move: {now.message}')}")
    if not moves:
        return
    diagram = cycle_diagram(after, None, before)
    for trace in diagram.data:
        trace.name = trace.name.replace(", baseline", ", before")
    plot(diagram, bench.key("tuned"), "Cycle diagram before and after the move")


def _verdict(request: Request, tuned: Tuned, moves: bool, applied: bool) -> None:
    if not tuned.reached:
        words = "Not reached in time." if tuned.timed_out else "Out of reach."
        words += " This is the nearest result." if moves else " Nothing nearer was found."
    elif request.goal:
        words = "This is the best found." if moves else "Nothing better was found."
        words += " The time limit cut the search short." * tuned.timed_out
    else:
        words = "On target." if moves else "The present settings are on target already."
    if applied:
        words = f"Applied: Undo takes it back. {words}"
    text = "\n".join([plain(words), *(f"- {plain(limit)}" for limit in tuned.limits)])
    if tuned.reached:
        st.success(text, icon=":material/check_circle:")
    else:
        st.warning(text, icon=":material/warning:")


def _moves(before: Result, tuned: Tuned) -> list[dict[str, str]]:
    rows = []
    for name, value in tuned.settings.items():
        setting, was = before.machine.settings[name], before.settings[name]
        move = float(value) - float(was)
        row = {
            "Setting": setting.label,
            "Before": with_unit(exact(was), setting.unit),
            "Set to": with_unit(exact(value), setting.unit),
            "Move": with_unit(f"{move:+.6g}", setting.unit) if move else "leave",
        }
        rows.append(row)
    return rows


def _figures(before: Result, after: Result, request: Request) -> list[dict[str, str]]:
    """The figures that were asked for, and the headline ones that change with them."""
    machine = before.machine
    wanted = {name: shown(to, machine.figure(name).unit) for name, to in request.targets.items()}
    if request.goal:
        wanted[request.goal.figure] = "greatest" if request.goal.maximise else "least"
    rows = []
    for figure in map(machine.figure, dict.fromkeys([*wanted, *machine.headline])):
        was, now = (shown(each.figure(figure.name), figure.unit) for each in (before, after))
        if figure.name in wanted or was != now:
            row = {"Figure": figure.label, "Before": was, "After": now}
            row["Wanted"] = wanted.get(figure.name, "")
            rows.append(row)
    return rows
