"""What the user can tell the diagnosis besides the readings."""

from dataclasses import replace

import streamlit as st

from kinematics.errors import InputError, listed
from kinematics.measuring.comparison import tolerance_of
from kinematics.model.readings import BUILT_MM, Readings, built_mm
from kinematics.units import exact
from pages.views.controls import hold
from pages.views.measure.desk import Desk
from pages.views.measure.inquiry import inquiry_of
from pages.views.text import plain

UNKNOWN = "Not known"


def tolerance(desk: Desk, readings: Readings) -> None:
    setting, key = tolerance_of(desk.channel), desk.key("tolerance")

    def take() -> None:
        try:
            tolerance = setting.parse(st.session_state[key])
            desk.keep(replace(desk.readings or readings, tolerance=tolerance))
        except InputError as error:
            _refuse(desk, f"{error} It stays at {exact(readings.tolerance)}.")

    hold(key, exact(readings.tolerance))
    label = f"Tolerance (± {setting.unit})"
    st.text_input(label, key=key, on_change=take, autocomplete="off", width=120)


def build(desk: Desk) -> None:
    inquiry, key = inquiry_of(desk.bench), desk.key("built")
    choices = {None: UNKNOWN} | {spread: word.title() for word, spread in BUILT_MM.items()}
    if inquiry.built_mm:
        choices.setdefault(inquiry.built_mm, f"±{3 * inquiry.built_mm:.3g} mm")

    def take() -> None:
        try:
            inquiry.set_built(built_mm((st.session_state[key] or "").replace(UNKNOWN, "")))
        except InputError as error:
            _refuse(desk, str(error))

    hold(key, choices[inquiry.built_mm])
    st.selectbox(
        "Condition",
        list(choices.values()),
        key=key,
        on_change=take,
        accept_new_options=True,
        help="How true the machine's lengths are: new is ±0.15 mm, and worn ±0.6 mm. "
        "Or type their tolerance in mm.",
        width=140,
    )


def align(desk: Desk) -> None:
    inquiry = inquiry_of(desk.bench)
    key = hold(desk.key("align"), inquiry.align(desk))
    st.toggle(
        "Align",
        key=key,
        on_change=lambda: inquiry.set_align(desk, st.session_state[key]),
        help="Also finds the handwheel's zero and its direction. Use it if you are not sure of "
        "those. A timing fault that moves the whole curve is then unseen.",
    )


def together(desk: Desk) -> None:
    inquiry, machine = inquiry_of(desk.bench), desk.bench.machine
    others = [machine.channel(it).label for it in desk.bench.readings if it != desk.channel.name]
    if others:
        key = hold(desk.key("together"), inquiry.together)
        st.checkbox(
            plain(f"Judge together with {listed(others)}, read with no screw turned in between"),
            key=key,
            on_change=lambda: setattr(inquiry, "together", st.session_state[key]),
        )


def reference(desk: Desk, readings: Readings) -> None:
    if readings.reference:
        st.button(
            "Drop the reference", on_click=desk.keep, args=(replace(readings, reference=None),)
        )
    else:
        st.button(
            "Keep as reference",
            on_click=desk.keep,
            args=(replace(readings, reference=readings),),
            help="The next readings of this part are then searched for what has moved since.",
        )


def _refuse(desk: Desk, why: str) -> None:
    st.session_state[desk.key("refused")] = why


def refusal(desk: Desk) -> None:
    """Why the text just typed was not taken, if it was not."""
    if why := st.session_state.pop(desk.key("refused"), ""):
        st.error(plain(why))
