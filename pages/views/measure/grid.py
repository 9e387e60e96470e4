"""A curve that is typed: into a grid, or one reading at a time."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import streamlit as st

from kinematics.job.steps import CurveStep
from kinematics.model.readings import Readings
from kinematics.units import exact
from pages.session.draft_entries import GRID_STEP
from pages.session.machine import MachineSession
from pages.session.open_step import OpenStep
from pages.session.readings import take_source
from pages.session.source import ReadingsSource
from pages.widgets import drafted
from pages.widgets.reading_boxes import ReadingBox, ReadingBoxes

# The degrees between two readings, by label. A draft stores the label.
STEPS_DEG = {"Every 5°": 5, "10°": 10, "15°": 15, "30°": 30}
DEFAULT_STEP = "10°"
SOURCE_NAME = "the typed grid"
MAX_BOXES = 150  # a turn there and back in steps of 5°; more are a log, which nobody mends by hand
DECIMALS = 6  # rounding to these takes off only the error of floating point


def chosen_step(session: MachineSession) -> int:
    """Give how many degrees apart the user takes readings."""
    return STEPS_DEG.get(session.draft.get(GRID_STEP, ""), STEPS_DEG[DEFAULT_STEP])


def show_step_choice(session: MachineSession) -> None:
    """Let the user choose how far apart the readings are."""
    drafted.choice(session, GRID_STEP, "A reading every", list(STEPS_DEG), DEFAULT_STEP)


def can_be_typed(curve: CurveStep) -> bool:
    """Say whether a curve is new, or has few enough readings to give each a box."""
    return not curve.readings or len(curve.readings.value) <= MAX_BOXES


def show_grid(open_step: OpenStep, curve: CurveStep) -> None:
    """Show a box for each angle, and the button that reads them."""
    typed = _TypedCurve(open_step, curve)
    with st.container(horizontal=True, vertical_alignment="center"):
        if not curve.readings:
            show_step_choice(open_step.session)
        st.caption(
            f"Type the readings in {typed.unit}. Press Enter for the next box. You may leave "
            "boxes empty."
        )
    with st.container(key="there-and-back" if curve.back else None):
        typed.boxes.show_grid()
    _show_button(open_step, typed.take, primary=True)
    typed.warn_of_hidden()


def show_one_box(open_step: OpenStep, curve: CurveStep) -> None:
    """Show one large box that goes through the angles, and the button that reads them."""
    typed = _TypedCurve(open_step, curve)
    typed.boxes.show_one_box(typed.unit, on_last=typed.take)
    with st.container(horizontal=True, vertical_alignment="center"):
        if not curve.readings:
            show_step_choice(open_step.session)
        _show_button(open_step, typed.take, primary=False)
    typed.warn_of_hidden()


def _show_button(open_step: OpenStep, take: Callable[[], None], primary: bool) -> None:
    st.button(
        "Use these readings",
        key=open_step.key("typed"),
        type="primary" if primary else "secondary",
        on_click=take,
    )


class _TypedCurve:
    """The boxes of a curve, each with its angle. A curve that is mended fills them itself."""

    def __init__(self, open_step: OpenStep, curve: CurveStep) -> None:
        self.open_step = open_step
        self.curve = curve
        self.unit = open_step.session.machine.channel(curve.channel).unit
        self.angles = _own_boxes(curve, curve.readings) if curve.readings else _empty_boxes(curve)
        self.boxes = ReadingBoxes(open_step, list(self.angles))

    def take(self) -> None:
        """Read the filled boxes as a table, and so by the same rules as any file."""
        self.boxes.keep_typed()
        texts = zip(self.angles, self.boxes.texts, strict=True)
        filled = {box: text for box, text in texts if text}
        rows = [f"{_written(self.angles[box])}\t{text}" for box, text in filled.items()]
        table = "\n".join([f"Shaft (°)\tGauge ({self.unit})", *rows])
        source = ReadingsSource(
            table.encode(errors="replace"),
            SOURCE_NAME,
            is_typed=True,
            box_labels=[box.label for box in filled],
        )
        take_source(self.open_step, self.curve, source)

    def warn_of_hidden(self) -> None:
        """Say so, if readings were typed with a finer step than the present one."""
        if self.curve.readings:
            return
        draft = self.open_step.session.draft
        every_box = _empty_boxes(replace(self.curve, every_deg=min(STEPS_DEG.values()), back=True))
        others = every_box.keys() - self.angles.keys()
        if hidden := sum(self.open_step.entry(box.name) in draft for box in others):
            st.caption(f"{hidden} typed at other angles will not be used.")


def _empty_boxes(curve: CurveStep) -> dict[ReadingBox, float]:
    """The boxes of a new curve. On the way back they go down from the last angle to 0°."""
    angles = np.arange(0, 360, curve.every_deg).tolist()
    boxes = {_box(exact(angle), f"{exact(angle)}°"): angle for angle in angles}
    if curve.back:
        for angle in reversed(angles):
            boxes[_box(f"back {exact(angle)}", f"{exact(angle)}° back")] = angle
    return boxes


def _own_boxes(curve: CurveStep, readings: Readings) -> dict[ReadingBox, float]:
    """A box for each of a curve's rows, and where it was read in even steps, for each gap."""
    rows = list(zip(readings.angle_deg.tolist(), readings.value.tolist(), strict=True))
    if filled := _filled_in_order(_empty_boxes(curve), rows):
        return filled
    return {
        _box(f"row {number}", f"{exact(round(angle, 1))}°", _written(value)): angle
        for number, (angle, value) in enumerate(rows)
    }


def _filled_in_order(
    empty: dict[ReadingBox, float], rows: list[tuple[float, float]]
) -> dict[ReadingBox, float]:
    """The boxes with the rows in them, or none if the rows do not follow the boxes' angles."""
    waiting = list(rows)
    filled = {}
    for box, angle in empty.items():
        has_row = bool(waiting) and waiting[0][0] == angle
        stored = _written(waiting.pop(0)[1]) if has_row else ""
        filled[box._replace(stored=stored)] = angle
    mostly_filled = 2 * len(rows) > len(empty)
    return filled if mostly_filled and not waiting else {}


def _box(name: str, label: str, stored: str = "") -> ReadingBox:
    return ReadingBox(name, label, stored, title=f"At {label}")


def _written(number: float) -> str:
    return np.format_float_positional(round(number, DECIMALS) + 0.0, trim="-")
