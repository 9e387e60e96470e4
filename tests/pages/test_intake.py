"""Getting readings in on the page: questions, the table of columns, and several gauges."""

from dataclasses import replace

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from tests.pages.test_record import View
from tests.readers.eight import ANGLES, AWKWARD, MM, THERE_AND_BACK, written

OTHER = np.roll(MM, 4)


def script(name):
    from kinematics.machines import machine_named
    from pages.session.machine import session_of
    from pages.session.readings import readings_state_of
    from pages.views.measure import intake, source_report

    machine = machine_named(name)
    readings_state = readings_state_of(session_of(machine), machine.channels[0])
    source_report.show_questions(readings_state)
    if readings_state.understood:
        source_report.show_as_read(readings_state, readings_state.understood)
    intake.show_input_methods(readings_state)


class Intake(View):
    def __init__(self, text, machine="stitcher"):
        self.app = AppTest.from_function(script, args=(machine,), default_timeout=60).run()
        self.session = self.app.session_state[f"bench-{machine}"]
        self.session.write_draft({"way": "Paste"})
        self.paste(text)

    def paste(self, text):
        self.app.run().text_area[0].set_value(text)
        self.click("Use these readings")

    def holds(self, **values):
        assert self.session.readings.keys() == values.keys()
        for name, value in values.items():
            np.testing.assert_allclose(self.session.readings[name].value, value)

    @property
    def roles(self):
        return [box.value for box in self.app.selectbox if box.label.endswith(" holds")]


def test_named_gauges_go_to_their_channels_in_one_step():
    view = Intake(written("Angle;Former;Driver", "{a};{w};{v}"))
    view.holds(driver=MM, former=OTHER)
    assert "Former from column 2" in view.said("info")
    assert view.roles == ["Shaft or time", "Former", "Driver"]
    view.session.undo()
    view.holds()


@pytest.mark.parametrize("order", [1, -1])
def test_gauges_are_assigned_in_either_order_as_one_step(order):
    view = Intake(written("Angle;A;B", "{a};{w};{v}"))
    assert "could be" in view.said("warning")
    assert view.roles == ["Shaft or time", "Not used", "Not used"]
    for column, part in [(2, "Former"), (3, "Driver")][::order]:
        view.set(f"Column {column} holds", part)
    view.holds(driver=MM, former=OTHER)
    view.click("This is right")
    view.session.undo()
    view.holds()


def test_a_column_that_is_given_up_brings_back_the_former_readings():
    view = Intake(written("Angle;Former;Driver", "{a};{w};{v}"))
    view.paste(written("Angle;Former, cm;Driver, cm", "{a};{w};{v}"))
    view.session.apply({"speed_rpm": 99})
    view.set("Column 2 holds", "Not used")
    view.holds(driver=MM * 10, former=OTHER)
    assert view.session.settings["speed_rpm"] == 99


def test_new_readings_keep_the_tolerance_and_lose_the_mounting():
    view = Intake(written("", "{a} {w}"))
    old = replace(view.session.readings["driver"], tolerance=0.2, shift_deg=9.0, sign=-1)
    view.session.apply({}, readings={"driver": old})
    view.paste(written("", "{a} {v}"))
    new = view.session.readings["driver"]
    assert (new.tolerance, new.shift_deg, new.sign) == (0.2, 0, 1)
    view.holds(driver=MM)


def test_volts_need_a_column_a_scale_and_a_speed():
    view = Intake((AWKWARD / "scope-volts.csv").read_text())
    view.set("Speed for a time column (rpm)", "1.000")
    assert "could mean 1 or 1000" in view.said("warning")
    view.set("Speed for a time column (rpm)", "60")
    view.set("Column 1 holds", "Driver")
    assert "'volt'" in view.said("warning")
    view.set("One division or volt is (mm)", "0,5")
    view.holds(driver=MM / 2)
    np.testing.assert_allclose(view.session.readings["driver"].angle_deg, ANGLES)


def test_the_speed_is_found_from_a_log():
    seconds = np.arange(400) / 100
    view = Intake("t (s),mm\n" + "".join(f"{t},{np.sin(t * 2.5 * np.pi):.4f}\n" for t in seconds))
    view.click("Find the speed from the log")
    assert view.session.readings["driver"].angle_deg[-1] == pytest.approx(3.99 * 75 * 6, rel=2e-3)


def test_units_passes_and_the_shaft_are_changed_in_place():
    view = Intake(written("", "{v},{b},{a}"))
    view.set("Column 3 holds", "Shaft or time")
    view.set("Column 1 holds", "Driver")
    view.set("Column 2 holds", "Back: Driver")
    view.holds(driver=THERE_AND_BACK[1])
    view.set("Unit of column 1", "cm")
    view.holds(driver=THERE_AND_BACK[1] * 10)
    view.set("Column 2 holds", "Not used")
    view.holds(driver=MM * 10)


def test_a_dial_that_wraps_is_asked_about():
    view = Intake((AWKWARD / "dial-wraps.txt").read_text())
    view.holds()
    view.set("Dial starts again at (0: never)", "100")
    view.holds(driver=[0.40, 0.62, 0.88, 1.17, 1.49, 1.78, 2.03, 2.21])
