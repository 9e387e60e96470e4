"""What the user can tell the diagnosis besides the readings."""

from dataclasses import replace

import streamlit as st

from kinematics.errors import InputError
from kinematics.measuring.comparison import tolerance_of
from kinematics.model.readings import BUILT_MM, Readings, built_mm
from kinematics.units import exact
from pages.session.readings import ReadingsState
from pages.views.controls import hold
from pages.widgets.text import plain

UNKNOWN = "Not known"


def tolerance(desk: ReadingsState, readings: Readings) -> None:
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


def build(desk: ReadingsState) -> None:
    bench, key = desk.bench, desk.key("built")
    stated = next((it.built_mm for it in bench.readings.values() if it.built_mm), None)
    choices = {None: UNKNOWN} | {spread: word.title() for word, spread in BUILT_MM.items()}
    if stated:
        choices.setdefault(stated, f"±{3 * stated:.3g} mm")

    def take() -> None:
        try:
            spread = built_mm((st.session_state[key] or "").replace(UNKNOWN, ""))
            changed = {name: replace(it, built_mm=spread) for name, it in bench.readings.items()}
            bench.apply({}, readings=changed)
        except InputError as error:
            _refuse(desk, str(error))

    hold(key, choices[stated])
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


def align(desk: ReadingsState) -> None:
    bench = desk.bench
    key = hold(desk.key("align"), bench.job.now.aligned)

    def take() -> None:
        on, readings = st.session_state[key], bench.job.now.readings
        plain_ones = tuple(replace(it, shift_deg=0.0, direction=1) for it in readings)
        bench.apply({}, job=bench.job.amended(align=on, readings=readings if on else plain_ones))

    st.toggle(
        "Align",
        key=key,
        on_change=take,
        help="Also finds the handwheel's zero and its direction. Use it if you are not sure of "
        "those. A timing fault that moves the whole curve is then unseen.",
    )


def _refuse(desk: ReadingsState, why: str) -> None:
    st.session_state[desk.key("refused")] = why


def refusal(desk: ReadingsState) -> None:
    """Why the text just typed was not taken, if it was not."""
    if why := st.session_state.pop(desk.key("refused"), ""):
        st.error(plain(why))
