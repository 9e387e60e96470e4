"""The means to take a spot reading, to record a move, and to say that the zero is checked."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from kinematics.errors import InputError
from kinematics.job.steps import JobStep, MoveStep, SpotStep, ZeroStep
from kinematics.model.settings import Number
from kinematics.units import exact
from pages.session.example import example_value
from pages.session.job_actions import job_actions_of, typed_value
from pages.session.open_step import OpenStep
from pages.widgets.blocks import show_fold
from pages.widgets.reading_boxes import ReadingBox, ReadingBoxes
from pages.widgets.text import plain

DECIMALS = 9  # rounding to these takes off only the error of floating point


def show_spot(open_step: OpenStep, step: SpotStep) -> None:
    """Show one large box. Where several are measured together, it takes their total."""
    session = open_step.session
    machine = session.machine
    quantity = machine.settings.get(step.name) or machine.figure(step.name)
    repeats = next((spot.repeats for spot in machine.spot_readings if spot.name == step.name), 1)
    label = quantity.label if repeats == 1 else f"Total of all {repeats}"
    stored = "" if step.value is None else exact(round(step.value * repeats, DECIMALS))

    def step_with(total: float) -> SpotStep:
        return SpotStep(step.name, round(total / repeats, DECIMALS))

    def take_example() -> None:
        actions = job_actions_of(session)
        with actions.reporting_refusal("step"):
            actions.take(open_step, [SpotStep(step.name, example_value(session, step.name))])

    take = _show_number_box(open_step, ReadingBox("value", label, stored), quantity.unit, step_with)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Use this reading", key=open_step.key("use"), type="primary", on_click=take)
        if session.visit.is_made_up and not open_step.is_mended:
            st.button(
                "Try an example",
                key=open_step.key("example"),
                type="tertiary",
                icon=":material/lightbulb:",
                on_click=take_example,
            )


def show_move(open_step: OpenStep, step: MoveStep) -> None:
    """Show the ways to say how a move was made: as it was told, by eye, or by another amount."""
    with st.container(horizontal=True, gap="xsmall"):
        if open_step.is_advised:
            _show_button(open_step, "I have made this move", step, primary=True)
        if step.gauge:
            _show_button(open_step, "I moved it by eye", replace(step, gauge=None), primary=False)
    if open_step.is_advised and step.gauge:
        st.caption('If you did not use the gauge, click "I moved it by eye".')
    if open_step.is_advised:
        title = "I moved it by another amount"
        show_fold(title, open_step.key("other"), lambda: _show_amount(open_step, step))
    else:
        _show_amount(open_step, step)


def _show_amount(open_step: OpenStep, step: MoveStep) -> None:
    setting = open_step.session.machine.setting(step.setting)
    stored = exact(step.by) if open_step.is_mended else ""

    def step_with(amount: float) -> MoveStep:
        if not amount:
            raise InputError("The amount cannot be 0. Type how far you have moved it.")
        is_unchanged = open_step.is_mended and amount == step.by
        return step if is_unchanged else MoveStep(step.setting, amount)

    if open_step.is_advised:
        st.caption(
            f"The advised move is {step.by:+g} {setting.unit}. If you moved it in the advised "
            "direction, use the same sign. Type how far the adjustment moved, not how far the "
            "dial moved."
        )
    elif isinstance(setting, Number):
        above, below = setting.words
        st.caption(
            plain(
                f"If the setting was {below} before your move, type a plus number. If it was "
                f"{above}, type a minus number."
            )
        )
    take = _show_number_box(
        open_step, ReadingBox("by", "Moved by", stored), setting.unit, step_with
    )
    st.button(
        "Use this amount",
        key=open_step.key("use"),
        type="secondary" if open_step.is_advised else "primary",
        on_click=take,
    )


def show_zero(open_step: OpenStep) -> None:
    """Show the button that says that the handwheel's zero is right now."""
    _show_button(open_step, "I have checked it", ZeroStep(), primary=True)


def _show_button(open_step: OpenStep, label: str, step: JobStep, primary: bool) -> None:
    st.button(
        label,
        key=open_step.key(label),
        type="primary" if primary else "secondary",
        on_click=job_actions_of(open_step.session).try_step,
        args=(open_step, step),
    )


def _show_number_box(
    open_step: OpenStep, box: ReadingBox, unit: str, step_with: Callable[[float], JobStep]
) -> Callable[[], None]:
    """Show a large box, and give the callback that takes the step with its number."""
    boxes = ReadingBoxes(open_step, [box])

    def take() -> None:
        if not open_step.is_current:
            return
        boxes.keep_typed()
        actions = job_actions_of(open_step.session)
        with actions.reporting_refusal("step"):
            actions.take(open_step, [step_with(typed_value(boxes.texts[0]))])

    boxes.show_one_box(unit, on_last=take)
    return take
