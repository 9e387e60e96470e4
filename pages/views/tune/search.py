"""The study "Find settings": the form for targets and goals."""

import streamlit as st

from kinematics.errors import InputError
from kinematics.limits import MAX_FREE
from kinematics.model.result import Result
from kinematics.tuning.jobs import jobs_of
from kinematics.tuning.request import Goal, Request, request_of, usual_range
from kinematics.tuning.sampling import movable_settings
from kinematics.tuning.sensitivity import strongest_adjustment
from kinematics.tuning.tune import TIME_LIMIT_S, Tuned, tune
from kinematics.tuning.worker import LONG_LANE, QUICK_LANE, Task
from kinematics.units import exact
from pages.session.machine import MachineSession
from pages.session.results import Settings, outcome_of
from pages.views.tune import fields, search_result
from pages.views.tune.background import run_study
from pages.views.tune.search_result import free_settings_key

# The aims that every machine has. Its ready-made jobs are further ones.
TARGETS = "targets"
LEAST = "least"
GREATEST = "greatest"
AIM_TITLES = {
    TARGETS: "Reach targets with the smallest change",
    LEAST: "Make one figure as small as possible",
    GREATEST: "Make one figure as large as possible",
}
NOISE_DECIMALS = 6  # what a figure has beyond these is rounding error, and no target


def show(session: MachineSession) -> None:
    """Show the form, run the search on a click, and show its result."""
    machine = session.machine
    with st.container(horizontal=True):
        goal = _choose_goal(session)
        figures = _choose_target_figures(session, goal)
        free = fields.pick_several(
            "Settings that may move",
            movable_settings(machine),
            free_settings_key(session),
            lambda: _with_suggestions(session, figures, free=[]),
            max_selections=MAX_FREE,
        )
    with st.container(horizontal=True):
        targets = {name: _ask_target(session, name) for name in figures}
    with st.expander("Limits of the settings that may move"):
        st.caption("If you leave a box empty, the setting may move to that end of its slider.")
        with st.container(horizontal=True):
            limits = {name: _ask_limits(session, name) for name in free}

    def read_form(settings: Settings) -> Request:
        result = outcome_of(machine, settings)
        if isinstance(result, str):
            raise InputError(result)
        wanted = {name: typed or _held_value(result, name) for name, typed in targets.items()}
        for name, target in wanted.items():
            if not target:
                raise InputError(f"Type a target for {machine.figure(name).label}.")
        return request_of(result, free, wanted, goal, limits)

    def start(request: Request) -> Task[Tuned]:
        lane = LONG_LANE if request.goal else QUICK_LANE
        return Task(tune, machine, session.settings, request, limit_s=TIME_LIMIT_S, lane=lane)

    search = run_study(session, "Search", read_form, start, lambda tuned: tuned.settings)
    if search:
        search_result.show(session, search)


def _target_figures_key(session: MachineSession) -> str:
    return session.key("tune", "targets")


def _choose_goal(session: MachineSession) -> Goal | None:
    """Let the user choose the aim, and give the figure to make least or greatest, if it has one."""
    jobs = jobs_of(session.machine)
    key = session.key("tune", "aim")
    job_titles = {name: job.title for name, job in jobs.items()}
    titles = {TARGETS: AIM_TITLES[TARGETS], **job_titles, **AIM_TITLES}

    def fill_in_form() -> None:
        if job := jobs.get(st.session_state[key]):
            st.session_state[_target_figures_key(session)] = list(job.held)
            st.session_state[free_settings_key(session)] = list(job.free)

    aim = st.selectbox(
        "Aim",
        list(titles),
        format_func=titles.__getitem__,
        key=key,
        on_change=fill_in_form,
        persist_state="session",
        width=280,
    )
    if aim in jobs:
        return Goal(jobs[aim].goal, jobs[aim].maximise)
    if aim == TARGETS:
        return None
    return Goal(fields.pick_figure(session, "tune"), maximise=aim == GREATEST)


def _with_suggestions(session: MachineSession, figures: list[str], free: list[str]) -> list[str]:
    """Free the strongest adjustment for each new target, until they are as many as the targets."""
    for figure in figures[len(free) : MAX_FREE]:
        if name := strongest_adjustment(session.result, figure, free):
            free = [*free, name]
    return free


def _choose_target_figures(session: MachineSession, goal: Goal | None) -> list[str]:
    machine = session.machine
    key = _target_figures_key(session)
    free_key = free_settings_key(session)

    def suggest_settings() -> None:
        figures = st.session_state[key]
        kept = st.session_state[free_key] if figures or goal else []
        st.session_state[free_key] = _with_suggestions(session, figures, kept)

    chosen = fields.pick_several(
        "Figures with a target",
        {name: machine.figures[name] for name in fields.figure_titles(machine)},
        key,
        lambda: [machine.headline[0]],
        max_selections=MAX_FREE,
        on_change=suggest_settings,
    )
    return [name for name in chosen if not goal or name != goal.figure]


def _held_value(result: Result, figure: str) -> str:
    """The target for which an empty box stands. It is "" if the figure does not exist."""
    present = result.figure(figure)
    return "" if present is None else f"{round(present, NOISE_DECIMALS) + 0.0:.5g}"


def _ask_target(session: MachineSession, figure: str) -> str:
    """A figure's target as typed. Until one is typed, the figure is held at its present value."""
    held = _held_value(session.result, figure)
    label = f"Target: {fields.figure_titles(session.machine)[figure]}"
    return fields.ask_text(label, session.key("tune", "target", figure), held, width=210)


def _ask_limits(session: MachineSession, name: str) -> tuple[str, str]:
    """The least and the greatest value that the search may give a setting, as typed."""
    setting = movable_settings(session.machine)[name]
    low, high = usual_range(setting, float(session.settings[name]))

    def ask(end: str, default: float) -> str:
        key = session.key("tune", end, name)
        return fields.ask_text(f"{setting.title}, {end}", key, exact(default), width="stretch")

    with fields.row(460):
        return ask("from", low), ask("to", high)
