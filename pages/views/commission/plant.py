"""The form for what a plant sets once for a machine: its handwheel, and its adjustments."""

from collections.abc import Callable
from dataclasses import replace
from io import BytesIO

import streamlit as st

from kinematics.errors import InputError, quoted
from kinematics.job.directions import name_dead_centre
from kinematics.job.instructions import how_it_turns, zero_landmarks
from kinematics.job.steps import ZeroStep
from kinematics.job.visit import Fitting, Visit
from kinematics.model.dead_centres import dead_centres
from kinematics.model.handwheel import Handwheel
from kinematics.model.result import Result
from kinematics.model.settings import Number, Role
from kinematics.plots.step_sketch import step_sketch
from kinematics.record.photos import clean_photo
from kinematics.units import exact, readings_of
from pages.session.machine import MachineSession
from pages.session.results import outcome_of
from pages.widgets.controls import hold
from pages.widgets.sketch import show_sketch
from pages.widgets.text import plain, warning_line

MAX_WORDS = 300  # characters
AS_DRAWN = "drawn"
TYPED = "typed"
DIRECTIONS = {1: "rise", -1: "fall"}
# What a typed size may be. Anything beyond is a slip, such as a pitch in threads per inch.
PITCH_MM = 0.05, 20.0
HUB_MM = 2.0, 2000.0
PHOTO_PX = 320


def show(session: MachineSession) -> None:
    """Show the form. Each entry takes effect at once, as one step to undo."""
    result = outcome_of(session.machine, session.should_be)
    if isinstance(result, str):
        st.info("The machine cannot turn at these settings. Correct them first.")
        return
    if refusal := st.session_state.pop(session.key("plant", "refusal"), ""):
        st.error(plain(refusal))
    if session.machine.channels:
        _show_handwheel(session, result)
    _show_fittings(session)


def _on_change(
    session: MachineSession, key: str, change: Callable[[Visit, object], Visit]
) -> Callable[[], None]:
    """The callback that takes a widget's value into the visit, or keeps why it is refused."""

    def take() -> None:
        try:
            session.apply({}, visit=change(session.visit, st.session_state[key]))
        except InputError as error:
            st.session_state[session.key("plant", "refusal")] = str(error)

    return take


def _show_text_box(
    session: MachineSession,
    name: str,
    label: str,
    text: str,
    change: Callable[[Visit, str], Visit],
    placeholder: str = "",
) -> None:
    key = hold(session.key("plant", name), text)
    st.text_input(
        label,
        key=key,
        max_chars=MAX_WORDS,
        placeholder=placeholder,
        autocomplete="off",
        on_change=_on_change(session, key, lambda visit, typed: change(visit, str(typed).strip())),
    )


def _typed_number(typed: str, what: str, unit: str, limits: tuple[float, float]) -> float:
    low, high = limits
    fitting = [value for value in readings_of(typed.removesuffix(unit)) if low <= value <= high]
    if len(fitting) != 1:
        raise InputError(
            f"{what} must be one number from {exact(low)} to {exact(high)}, not {quoted(typed)}. "
            "It stays as it was."
        )
    return fitting[0]


def _with_handwheel(visit: Visit, handwheel: Handwheel) -> Visit:
    """Another zero gives the steps another meaning, so a verdict is no longer signed."""
    counts_alike = handwheel._replace(words="") == visit.handwheel._replace(words="")
    return replace(visit, handwheel=handwheel, signed=visit.signed if counts_alike else None)


def _show_handwheel(session: MachineSession, result: Result) -> None:
    visit = session.visit
    handwheel = visit.handwheel
    st.markdown("**The handwheel**")
    if visit.steps or visit.reference:
        st.markdown(
            warning_line(
                "This job already has readings or steps. If you change the zero or the direction, "
                "their angles will count from the new zero and in the new direction."
            )
        )
    form, picture = st.columns(2)
    with form:
        _show_zero(session, result)
        _show_direction(session)
        _show_text_box(
            session,
            "words",
            "In your plant's words",
            handwheel.words,
            lambda visit, words: _with_handwheel(visit, visit.handwheel._replace(words=words)),
            placeholder="0° is the red mark at the pointer",
        )
        landmarks = [*zero_landmarks(result.run, handwheel), how_it_turns(result.run, handwheel)]
        st.markdown(plain(" ".join(["Check this on the machine.", *landmarks])))
    if sketch := step_sketch(result, visit, ZeroStep()):
        with picture:
            show_sketch(sketch)


def _show_zero(session: MachineSession, result: Result) -> None:
    labels = {AS_DRAWN: "the machine stands as Cyclogram draws it at first"}
    angles = {AS_DRAWN: 0.0}
    for centre in dead_centres(result.run):
        option = f"{centre.part.name} {centre.end}"
        labels[option] = name_dead_centre(result.run, centre)
        angles[option] = centre.shaft_deg
    labels[TYPED] = "the shaft is at an angle that I type"

    # Several choices may give one angle, so the one that was made is kept while it is true.
    key = session.key("plant", "zero")
    zero_deg = session.visit.handwheel.zero_deg % 360
    true = [*(option for option in angles if angles[option] == zero_deg), TYPED]
    hold(key, st.session_state[key] if st.session_state.get(key) in true else true[0])

    def with_zero(visit: Visit, zero_deg: float) -> Visit:
        return _with_handwheel(visit, visit.handwheel._replace(zero_deg=zero_deg % 360))

    def with_choice(visit: Visit, option: object) -> Visit:
        return with_zero(visit, angles.get(str(option), visit.handwheel.zero_deg))

    def with_typed(visit: Visit, typed: str) -> Visit:
        return with_zero(visit, _typed_number(typed, "The angle", "°", (-360, 360)))

    chosen = st.selectbox(
        "0° on your handwheel is where",
        labels,
        format_func=labels.__getitem__,
        key=key,
        on_change=_on_change(session, key, with_choice),
    )
    if chosen == TYPED:
        label = "The model's shaft angle at your 0° (°)"
        _show_text_box(session, "zero_deg", label, exact(zero_deg), with_typed)


def _show_direction(session: MachineSession) -> None:
    """It does not ask for clockwise or anticlockwise, which depends on where the fitter stands."""

    def with_direction(visit: Visit, direction: object) -> Visit:
        return _with_handwheel(visit, visit.handwheel._replace(direction=int(str(direction))))

    key = hold(session.key("plant", "direction"), session.visit.handwheel.direction)
    st.radio(
        "As the machine runs, the numbers at the pointer",
        DIRECTIONS,
        format_func=DIRECTIONS.__getitem__,
        horizontal=True,
        key=key,
        on_change=_on_change(session, key, with_direction),
    )


def _with_fitting(visit: Visit, name: str, **changes: object) -> Visit:
    changed = replace(visit.fittings.get(name, Fitting()), **changes)  # type: ignore[arg-type]
    fittings = {**visit.fittings, name: changed}
    return replace(
        visit, fittings={name: own for name, own in fittings.items() if own != Fitting()}
    )


def _show_fittings(session: MachineSession) -> None:
    adjustments = {
        name: setting
        for name, setting in session.machine.settings.items()
        if isinstance(setting, Number) and setting.role is Role.ADJUSTMENT and name != "speed_rpm"
    }
    if not adjustments:
        return
    st.markdown("**The adjustments**")
    st.caption("What you enter here is shown with every move of that adjustment.")
    name = st.selectbox(
        "Adjustment",
        adjustments,
        format_func=lambda name: adjustments[name].label,
        key=session.key("plant", "adjustment"),
    )
    fitting = session.visit.fittings.get(name, Fitting())
    _show_text_box(
        session,
        f"words-{name}",
        "How to find it and loosen it, in your plant's words",
        fitting.words,
        lambda visit, words: _with_fitting(visit, name, words=words),
        placeholder="Behind the left cover, 5 mm hex key",
    )
    if adjustments[name].unit == "mm":
        _show_size(session, name, "pitch_mm", "Pitch of its screw", fitting.pitch_mm, PITCH_MM)
    if adjustments[name].unit == "°":
        _show_size(session, name, "hub_mm", "Diameter of its hub", fitting.hub_mm, HUB_MM)
    _show_photo(session, name, fitting)


def _show_size(
    session: MachineSession,
    name: str,
    field: str,
    label: str,
    size: float | None,
    limits: tuple[float, float],
) -> None:
    def with_size(visit: Visit, typed: str) -> Visit:
        new_size = _typed_number(typed, f"{label}, in mm,", "mm", limits) if typed else None
        return _with_fitting(visit, name, **{field: new_size})

    text = exact(size) if size else ""
    _show_text_box(session, f"{field}-{name}", f"{label} (mm)", text, with_size)


def _show_photo(session: MachineSession, name: str, fitting: Fitting) -> None:
    if fitting.photo:
        st.image(fitting.photo, width=PHOTO_PX)
        key = session.key("plant", "remove photo", name)
        remove = _on_change(session, key, lambda visit, _: _with_fitting(visit, name, photo=b""))
        st.button("Remove the photo", key=key, on_click=remove)
        return

    def with_photo(visit: Visit, upload: object) -> Visit:
        if not isinstance(upload, BytesIO):  # the file was taken out of the box
            return visit
        return _with_fitting(visit, name, photo=clean_photo(upload.getvalue()))

    key = session.key("plant", "photo", name)
    st.file_uploader(
        "A photo of it",
        ["jpg", "jpeg", "png", "webp"],
        key=key,
        on_change=_on_change(session, key, with_photo),
    )
