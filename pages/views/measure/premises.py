"""What the user can tell the diagnosis besides the readings."""

from dataclasses import replace

import streamlit as st

from kinematics.errors import InputError
from kinematics.measuring.comparison import tolerance_of
from kinematics.model.readings import BUILT_MM, Readings, built_mm
from kinematics.units import exact
from pages.session.readings import ReadingsState
from pages.widgets.controls import hold
from pages.widgets.text import plain

UNKNOWN_CONDITION = "Not known"
STDS_IN_A_TOLERANCE = 3  # a ± is three standard deviations


def show(readings_state: ReadingsState, readings: Readings) -> None:
    """Show the tolerance, the machine's condition and the switch for aligning, in a row."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _show_tolerance_box(readings_state, readings)
        _show_condition_choice(readings_state)
        _show_align_switch(readings_state)
    if refusal := st.session_state.pop(readings_state.key("refused"), ""):
        st.error(plain(refusal))


def _refuse(readings_state: ReadingsState, reason: str) -> None:
    """Note why a typed text was not taken, for `show` to say once."""
    st.session_state[readings_state.key("refused")] = reason


def _show_tolerance_box(readings_state: ReadingsState, readings: Readings) -> None:
    setting = tolerance_of(readings_state.channel)
    key = hold(readings_state.key("tolerance"), exact(readings.tolerance))

    def take() -> None:
        try:
            tolerance = setting.parse(st.session_state[key])
            readings_state.replace_readings(
                replace(readings_state.readings or readings, tolerance=tolerance)
            )
        except InputError as error:
            _refuse(readings_state, f"{error} It stays at {exact(readings.tolerance)}.")

    label = f"Tolerance (± {setting.unit})"
    st.text_input(label, key=key, on_change=take, autocomplete="off", width=120)


def _show_condition_choice(readings_state: ReadingsState) -> None:
    """How true the machine's lengths are. It holds for the readings of all parts."""
    session = readings_state.session
    stds_mm = (readings.built_mm for readings in session.readings.values())
    stated_std_mm = next(filter(None, stds_mm), None)
    labels = {None: UNKNOWN_CONDITION} | {std_mm: word.title() for word, std_mm in BUILT_MM.items()}
    if stated_std_mm:
        labels.setdefault(stated_std_mm, f"±{STDS_IN_A_TOLERANCE * stated_std_mm:.3g} mm")
    key = hold(readings_state.key("built"), labels[stated_std_mm])

    def take() -> None:
        chosen = st.session_state[key]  # one of the labels, or any typed text
        try:
            std_mm = None if chosen in (None, UNKNOWN_CONDITION) else built_mm(chosen)
            changed = {
                name: replace(readings, built_mm=std_mm)
                for name, readings in session.readings.items()
            }
            session.apply({}, readings=changed)
        except InputError as error:
            _refuse(readings_state, str(error))

    st.selectbox(
        "Condition",
        list(labels.values()),
        key=key,
        on_change=take,
        accept_new_options=True,
        help="How true the machine's lengths are: new is ±0.15 mm, and worn ±0.6 mm. "
        "Or type their tolerance in mm.",
        width=140,
    )


def _show_align_switch(readings_state: ReadingsState) -> None:
    session = readings_state.session
    key = hold(readings_state.key("align"), session.job.now.aligned)

    def take() -> None:
        align = st.session_state[key]
        all_readings = session.job.now.readings
        if not align:  # a shift that was stored with them came from an alignment too
            all_readings = tuple(
                replace(readings, shift_deg=0.0, direction=1) for readings in all_readings
            )
        session.apply({}, job=session.job.amended(align=align, readings=all_readings))

    st.toggle(
        "Align",
        key=key,
        on_change=take,
        help="Also finds the handwheel's zero and its direction. Use it if you are not sure of "
        "those. A timing fault that moves the whole curve is then unseen.",
    )
