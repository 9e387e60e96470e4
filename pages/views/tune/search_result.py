"""The study "Find settings": what the search found, and the button that applies it."""

import plotly.graph_objects as go
import streamlit as st

from kinematics.model.checks import Status, Verdict, worst
from kinematics.model.result import Result
from kinematics.plots.cycle import cycle_diagram
from kinematics.tuning.request import Request
from kinematics.tuning.tune import Tuned
from kinematics.units import exact, shown, with_unit
from pages.session.machine import MachineSession
from pages.session.results import outcome_of
from pages.views.tune.background import FinishedStudy, outcome_in_view, show_verdict
from pages.widgets.charts import show_chart
from pages.widgets.text import STATUS_LOOKS, plain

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

    with outcome_in_view(session, tuned), st.container(gap="xsmall"):
        _show_verdict(session, search, before, after)
        with st.container(horizontal=True):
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
    with st.container(horizontal=True):
        _show_rows(_move_rows(before, tuned), "The moves")
        _show_rows(_figure_rows(before, after, request), "Figures")
    if has_moves:
        alt = "Cycle diagram before and after the move"
        show_chart(
            _diagram(before, after), session.key("tuned"), alt, handwheel=session.visit.handwheel
        )


def _show_verdict(
    session: MachineSession, search: FinishedStudy[Request, Tuned], before: Result, after: Result
) -> None:
    """It is green only if the aim is reached, and every check passes at the settings found."""
    tuned = search.answer
    has_moves = after.settings != before.settings
    checks_status = worst(check.status for check in after.checks)
    sentences = [_sentence_on_aim(search.request, tuned, has_moves)]
    if checks_status is not Status.PASS:
        sentences.append("Not every check passes at these settings.")
    if has_moves and session.settings == after.settings:
        sentences.append("The sliders now have these settings.")
        if session.undo_only_restores(before.settings):
            sentences.append("Undo takes that back.")
    status = worst([checks_status, Status.PASS if tuned.reached else Status.WARN])
    show_verdict(status, " ".join(sentences), [*_remarks_on_checks(before, after), *tuned.limits])


def _sentence_on_aim(request: Request, tuned: Tuned, has_moves: bool) -> str:
    if not tuned.reached:
        cause = "ran out of time before it could" if tuned.timed_out else "could not"
        nearest = "The settings below come nearest." if has_moves else "It found nothing nearer."
        return f"The search {cause} reach what you asked for. {nearest}"
    if request.goal:
        best = "The settings below are the best that the search found."
        if not has_moves:
            best = "The search found nothing better than the present settings."
        return f"{best} It ran out of time, so there may be better." if tuned.timed_out else best
    if has_moves:
        return "The settings below reach your target."
    return "The present settings reach your target already."


def _remarks_on_checks(before: Result, after: Result) -> list[str]:
    """A remark on each check that does not pass after the move, and then on each that it mends."""
    pairs = zip(before.checks, after.checks, strict=True)
    remarks = []
    for earlier, check in sorted(pairs, key=lambda pair: -pair[1].status.rank):
        if check.status is not Status.PASS:
            word = STATUS_LOOKS[check.status].word
            remarks.append(f"{word}: {check.message}{_value_before(before, earlier, check)}")
        elif earlier.status is not Status.PASS:
            remarks.append(f"This check passes after the move: {check.message}")
    return remarks


def _value_before(before: Result, earlier: Verdict, check: Verdict) -> str:
    """A further sentence with the check's value before the move, if the move changes that."""
    machine = before.machine
    declared = machine.checks[check.name]
    unit = (machine.settings.get(declared.figure) or machine.figure(declared.figure)).unit
    value = shown(earlier.value, unit)
    if earlier.value is None or value == shown(check.value, unit):
        return ""
    return f" Before the move, {declared.label} was {value}."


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
            "Move": with_unit(f"{move:+.6g}", setting.unit) if move else "none",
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
        wanted[request.goal.figure] = "largest" if request.goal.maximise else "smallest"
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
