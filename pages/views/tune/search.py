"""Find settings: the form for targets and goals."""

import streamlit as st

from kinematics.errors import InputError
from kinematics.limits import MAX_FREE
from kinematics.tuning.jobs import jobs_of
from kinematics.tuning.sampling import movable
from kinematics.tuning.sensitivity import strongest
from kinematics.tuning.space import Goal, Request, request_of, usual_range
from kinematics.tuning.tune import TIME_LIMIT_S, Tuned, tune
from kinematics.tuning.worker import LONG, QUICK, Task
from kinematics.units import exact
from pages.session.machine import MachineSession
from pages.views.tune import fields, found, work

TARGETS, LEAST, GREATEST = "targets", "least", "greatest"
AIMS = {
    TARGETS: "Reach targets with the smallest change",
    LEAST: "Make any figure least",
    GREATEST: "Make any figure greatest",
}


def show(bench: MachineSession) -> None:
    machine = bench.machine
    with st.container(horizontal=True):
        goal = _goal(bench)
        figures = _figures(bench, goal)
        free = fields.pick_several(
            "Settings that may move",
            movable(machine),
            bench.key("tune", "free"),
            lambda: _suggested(bench, figures, []),
            MAX_FREE,
        )
    with st.container(horizontal=True):
        targets = {name: _target(bench, name) for name in figures}
    limits = _limits(bench, free)

    def order() -> Request:
        for name in (name for name, target in targets.items() if not target):
            raise InputError(f"Type a target for {machine.figure(name).label}.")
        return request_of(bench.result, free, targets, goal, limits)

    def start(request: Request) -> Task[Tuned]:
        lane = LONG if request.goal else QUICK
        return Task(tune, machine, bench.settings, request, limit_s=TIME_LIMIT_S, lane=lane)

    if done := work.carry_out(bench, "Search", order, start, lambda tuned: tuned.settings):
        found.show(bench, done[0].settings, done[0].order, done[1])


def _goal(bench: MachineSession) -> Goal | None:
    jobs, key = jobs_of(bench.machine), bench.key("tune", "aim")
    titles = {TARGETS: AIMS[TARGETS], **{name: job.title for name, job in jobs.items()}, **AIMS}

    def fill_in() -> None:
        if job := jobs.get(st.session_state[key]):
            st.session_state[bench.key("tune", "targets")] = list(job.held)
            st.session_state[bench.key("tune", "free")] = list(job.free)

    aim = st.selectbox(
        "Aim",
        list(titles),
        format_func=titles.__getitem__,
        key=key,
        on_change=fill_in,
        persist_state="session",
        width=280,
    )
    if aim in jobs:
        return Goal(jobs[aim].goal, jobs[aim].maximise)
    return None if aim == TARGETS else Goal(fields.pick_figure(bench, "tune"), aim == GREATEST)


def _suggested(bench: MachineSession, figures: list[str], free: list[str]) -> list[str]:
    """Frees the strongest adjustment for each new target, until they are as many as the targets."""
    for figure in figures[len(free) : MAX_FREE]:
        if name := strongest(bench.result, figure, free):
            free = [*free, name]
    return free


def _figures(bench: MachineSession, goal: Goal | None) -> list[str]:
    machine = bench.machine
    key, free = bench.key("tune", "targets"), bench.key("tune", "free")

    def suggest() -> None:
        figures = st.session_state[key]
        kept = st.session_state[free] if figures or goal else []
        st.session_state[free] = _suggested(bench, figures, kept)

    chosen = fields.pick_several(
        "Figures with a target",
        {name: machine.figures[name] for name in fields.figure_titles(machine)},
        key,
        lambda: [machine.headline[0]],
        MAX_FREE,
        suggest,
    )
    return [name for name in chosen if not goal or name != goal.figure]


def _target(bench: MachineSession, name: str) -> str:
    """Until a target is typed, the figure is held at its present value."""
    present = bench.result.figure(name)
    label = f"Target: {fields.figure_titles(bench.machine)[name]}"
    held = "" if present is None else f"{round(present, 6) + 0.0:.5g}"
    return fields.box(label, bench.key("tune", "target", name), held, width=210)


def _limits(bench: MachineSession, free: list[str]) -> dict[str, tuple[str, str]]:
    limits, settings = {}, movable(bench.machine)
    with st.expander("Limits of the settings that may move"):
        st.caption("An empty box stands for the end of the slider.")
        with st.container(horizontal=True):
            for name in free:
                ends = usual_range(settings[name], float(bench.settings[name]))
                with fields.row(460):
                    low, high = (
                        fields.box(
                            f"{settings[name].title}, {side}",
                            bench.key("tune", side, name),
                            exact(end),
                            width="stretch",
                        )
                        for side, end in zip(("from", "to"), ends, strict=True)
                    )
                limits[name] = low, high
    return limits
