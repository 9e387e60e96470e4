"""The card of the step in hand: its sketch, what to do and why, and the means to do it."""

from dataclasses import replace

import streamlit as st

from kinematics.job.adviser import Advice
from kinematics.job.changes import full_label
from kinematics.job.findings import subject_of
from kinematics.job.instructions import Instruction, describe, instruction
from kinematics.job.provenance import move_warning
from kinematics.job.steps import CurveStep, JobStep, MoveStep, SpotStep, ZeroStep
from kinematics.model.machine import Machine
from kinematics.model.result import Result
from kinematics.plots.job import step_sketch
from pages.session.job_actions import job_actions_of
from pages.session.machine import MachineSession
from pages.session.open_step import OpenStep, open_step_of, possible_steps
from pages.session.readings import readings_state_of
from pages.session.results import outcome_of
from pages.views.commission import step_inputs
from pages.views.measure import intake, source_report
from pages.widgets.sketch import show_sketch
from pages.widgets.text import plain, warning_line

ANOTHER_STEP = "Take another step"
PHOTO_WIDTH = 320


def step_in_hand(session: MachineSession, advice: Advice | None) -> OpenStep | None:
    """Give the step to show. There is none once the job is signed or at its end."""
    return open_step_of(session, _advised_step(session, advice))


def _advised_step(session: MachineSession, advice: Advice | None) -> JobStep | None:
    if advice and isinstance(advice.next, JobStep) and not session.visit.signed:
        return advice.next
    return None


def show(open_step: OpenStep, advice: Advice | None) -> None:
    """Show the card of a step."""
    with st.container(border=True):
        _show_card(open_step, advice.why if advice and open_step.is_advised else "")


def show_other_ways(session: MachineSession, open_step: OpenStep | None) -> None:
    """Show the ways to skip or leave the step in hand, to take another, and to end the job."""
    with st.container(horizontal=True, vertical_alignment="center"):
        if open_step:
            _show_way_out(open_step)
        if not (open_step and open_step.is_mended):
            _show_other_steps(session)
        if open_step and open_step.is_advised and session.visit.steps:
            st.button("Sign it as it is", on_click=job_actions_of(session).sign)


def _show_card(open_step: OpenStep, why: str) -> None:
    session = open_step.session
    step = open_step.step
    if isinstance(step, CurveStep):
        step = intake.curve_as_chosen(open_step, step)
    # A move that the fitter only records has no direction to draw.
    is_drawn = open_step.is_advised or not isinstance(step, MoveStep)
    result = outcome_of(session.machine, session.target)
    sketch = None
    if is_drawn and isinstance(result, Result):
        sketch = step_sketch(result, session.visit, step)
    with st.container(key="step-card" if sketch else None):
        if sketch:
            with st.container(gap="xsmall"):
                show_sketch(sketch)
        with st.container(key="step-words", gap="xsmall"):
            title, sentences = _instruction_for(open_step, step)
            st.subheader(plain(title), anchor=False)
            if isinstance(step, MoveStep) and open_step.is_advised:  # to follow line by line
                if warning := move_warning(session.machine, session.visit):
                    st.markdown(warning_line(warning))
                st.markdown("\n".join(f"- {plain(sentence)}" for sentence in sentences))
            else:
                st.markdown(plain(" ".join(sentences)))
            if why:
                st.caption(plain(f"Why: {why}"))
            _show_photo(session, step)
            with st.container():
                if refusal := job_actions_of(session).pop_refusal("step"):
                    st.error(plain(refusal))
                _show_means(open_step, step)
    _show_questions(open_step)


def _instruction_for(open_step: OpenStep, step: JobStep) -> Instruction:
    session = open_step.session
    machine = session.machine
    if open_step.mended_index is not None:
        as_taken = describe(machine, session.visit, open_step.step)
        sentences = [f"{as_taken.removesuffix('.')}.", "All other steps stay as they are."]
        return Instruction(f"Mend step {open_step.mended_index + 1}", sentences)
    if isinstance(step, MoveStep) and not open_step.is_advised:
        sentence = "Type how far you have moved it. A reading will then check the move."
        return Instruction(_label_of(machine, step), [sentence])
    return instruction(machine, session.should_be, session.visit, step)


def _show_photo(session: MachineSession, step: JobStep) -> None:
    fitting = session.visit.fittings.get(subject_of(step))
    if fitting and fitting.photo:
        st.image(fitting.photo, caption="Your photo of this adjustment", width=PHOTO_WIDTH)


def _show_means(open_step: OpenStep, step: JobStep) -> None:
    match step:
        case CurveStep():
            intake.show_input_methods(open_step, step)
        case SpotStep():
            step_inputs.show_spot(open_step, step)
        case MoveStep():
            step_inputs.show_move(open_step, step)
        case ZeroStep():
            step_inputs.show_zero(open_step)


def _show_questions(open_step: OpenStep) -> None:
    """What keeps a file out of the job. Its table needs the whole width of the card."""
    readings_state = readings_state_of(open_step.session)
    if readings_state and readings_state.waits_at(open_step):
        with st.container(key="questions"):
            source_report.show_questions(readings_state)


def _show_way_out(open_step: OpenStep) -> None:
    actions = job_actions_of(open_step.session)
    if open_step.is_advised:
        st.button(
            "Skip this step",
            key=open_step.key("skip"),
            icon=":material/skip_next:",
            on_click=actions.try_step,
            args=(open_step, replace(open_step.step, skipped=True)),
        )
    else:
        label = "Leave it as it was" if open_step.is_mended else "Back to the advice"
        st.button(label, icon=":material/undo:", on_click=actions.close, args=(open_step,))


def _show_other_steps(session: MachineSession) -> None:
    steps = possible_steps(session.machine)
    key = session.key("another-step")

    def choose() -> None:
        if name := st.session_state[key]:
            job_actions_of(session).choose(name)
            st.session_state[key] = None

    st.selectbox(
        ANOTHER_STEP,
        steps,
        index=None,
        format_func=lambda name: _label_of(session.machine, steps[name]),
        key=key,
        on_change=choose,
        placeholder=ANOTHER_STEP,
        label_visibility="collapsed",
        width=340,
    )


def _label_of(machine: Machine, step: JobStep) -> str:
    """A step as the list of other steps names it."""
    match step:
        case CurveStep():
            return f"Curve: {machine.channel(step.channel).label}"
        case SpotStep() if step.name in machine.settings:
            return f"Value: {full_label(machine, machine.settings[step.name])}"
        case SpotStep():
            return f"Value: {machine.figure(step.name).label}"
        case MoveStep():
            return f"Move: {full_label(machine, machine.settings[step.setting])}"
    return "Check the handwheel's zero"
