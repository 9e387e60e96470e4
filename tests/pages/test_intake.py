"""Getting readings in on the page: questions, the table of columns, and several gauges."""

import json
from dataclasses import replace

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from kinematics.machines import machine_named
from pages.session.open_step import mending_name
from pages.session.source import ReadingsSource
from pages.widgets.text import plain
from tests.pages.test_record import View
from tests.readers.eight import ANGLES, AWKWARD, MM, THERE_AND_BACK, written
from tests.readers.test_account import FAULTS

OTHER = np.roll(MM, 4)


def script(name):
    from kinematics.job.steps import CurveStep
    from kinematics.machines import machine_named
    from pages.session.machine import session_of
    from pages.session.open_step import open_step_of
    from pages.session.readings import readings_state_of
    from pages.views.measure import intake, source_report

    session = session_of(machine_named(name))
    open_step = open_step_of(session, CurveStep(session.machine.channels[0].name))
    intake.show_input_methods(open_step, open_step.step)
    readings_state = readings_state_of(session)
    if readings_state and readings_state.is_taken:
        source_report.show_taken(readings_state)
        source_report.show_as_read(readings_state)
    elif readings_state and readings_state.waits_at(open_step):
        source_report.show_questions(readings_state)


class Intake(View):
    """The ways in for a curve, with no advice to wait for."""

    def __init__(self, text, machine="stitcher"):
        self.app = AppTest.from_function(script, args=(machine,), default_timeout=60).run()
        self.session = self.app.session_state[f"bench-{machine}"]
        self.paste(text)

    def paste(self, text):
        self.session.write_draft({"way": "Paste", "mending_way": "Paste"})
        self.app.run().text_area[0].set_value(text)
        self.click("Use these readings")

    def mend(self, index):
        self.session.write_draft({"mended_step": mending_name(index, self.steps[index])})

    @property
    def steps(self):
        return self.session.visit.steps

    def holds(self, *curves):
        """The job has just these curves, each as its channel and its values."""
        assert [step.channel for step in self.steps] == [name for name, _ in curves]
        for step, (_, value) in zip(self.steps, curves, strict=True):
            np.testing.assert_allclose(step.readings.value, value)

    @property
    def roles(self):
        return [box.value for box in self.app.selectbox if box.label.endswith(" holds")]


def test_named_gauges_become_steps_that_one_undo_takes_back():
    view = Intake(written("Angle;Former;Driver", "{a};{w};{v}"))
    view.holds(("driver", MM), ("former", OTHER))
    assert "Former from column 2" in view.said("info")
    assert view.roles == ["Shaft or time", "Former", "Driver"]
    view.session.undo()
    view.holds()


@pytest.mark.parametrize("order", [1, -1])
def test_gauges_are_assigned_in_either_order_and_taken_once_they_are_right(order):
    view = Intake(written("Angle;A;B", "{a};{w};{v}"))
    assert "could be" in view.said("warning")
    assert view.roles == ["Shaft or time", "Not used", "Not used"]
    for column, part in [(2, "Former"), (3, "Driver")][::order]:
        view.set(f"Column {column} holds", part)
    view.holds()
    view.click("This is right")
    view.holds(*[("former", OTHER), ("driver", MM)][::order])
    view.session.undo()
    view.holds()


def test_a_column_that_is_given_up_takes_only_its_own_step_out():
    view = Intake(written("Angle;Former;Driver", "{a};{w};{v}"))
    view.paste(written("Angle;Former, cm;Driver, cm", "{a};{w};{v}"))
    view.session.apply({"speed_rpm": 99})
    view.set("Column 2 holds", "Not used")
    view.holds(("driver", MM), ("former", OTHER), ("driver", MM * 10))
    assert view.session.settings["speed_rpm"] == 99


def test_a_file_mends_one_step_only_and_its_gauge_is_mounted_anew():
    view = Intake(written("Angle;Former;Driver", "{a};{w};{w}"))
    first = view.steps[0]
    view.session.take_step(replace(first, readings=replace(first.readings, sign=-1)), 0)
    view.mend(0)
    view.paste(written("Angle;Former;Driver", "{a};{v};{v}"))
    view.holds(("driver", MM), ("former", OTHER))
    assert view.steps[0].readings.sign == 1
    view.set("Unit of column 3", "cm")
    view.holds(("driver", MM * 10), ("former", OTHER))
    view.session.undo()
    view.holds(("driver", OTHER), ("former", OTHER))


def test_volts_need_a_column_a_scale_and_a_speed():
    view = Intake((AWKWARD / "scope-volts.csv").read_text())
    view.set("Speed for a time column (rpm)", "1.000")
    assert "could mean 1 or 1000" in view.said("warning")
    view.set("Speed for a time column (rpm)", "60")
    view.set("Column 1 holds", "Driver")
    assert "'volt'" in view.said("warning")
    view.set("One division or volt is (mm)", "0,5")
    view.click("This is right")
    view.holds(("driver", MM / 2))
    np.testing.assert_allclose(view.steps[0].readings.angle_deg, ANGLES)


def test_the_speed_is_found_from_a_log_whose_angles_then_start_anywhere():
    seconds = np.arange(400) / 100
    view = Intake("t (s),mm\n" + "".join(f"{t},{np.sin(t * 2.5 * np.pi):.4f}\n" for t in seconds))
    view.click("Find the speed from the log")
    view.click("This is right")
    assert view.steps[0].readings.angle_deg[-1] == pytest.approx(3.99 * 75 * 6, rel=2e-3)
    assert view.steps[0].unplaced


def test_units_passes_and_the_shaft_are_changed_in_place():
    view = Intake(written("", "{v},{b},{a}"))
    view.set("Column 3 holds", "Shaft or time")
    view.set("Column 1 holds", "Driver")
    view.set("Column 2 holds", "Back: Driver")
    view.click("This is right")
    view.holds(("driver", THERE_AND_BACK[1]))
    view.set("Unit of column 1", "cm")
    view.holds(("driver", THERE_AND_BACK[1] * 10))
    view.set("Column 2 holds", "Not used")
    view.holds(("driver", MM * 10))
    view.session.undo()
    view.holds()


def test_a_dial_that_wraps_is_asked_about():
    view = Intake((AWKWARD / "dial-wraps.txt").read_text())
    view.set("Dial starts again at (0: never)", "100")
    view.click("This is right")
    view.holds(("driver", [0.40, 0.62, 0.88, 1.17, 1.49, 1.78, 2.03, 2.21]))


def test_a_correction_that_cannot_be_read_leaves_the_step_as_it_was():
    view = Intake(written("Angle;Driver", "{a};{v}"))
    view.set("Column 2 holds", "Not used")
    assert "keeps the readings as they were" in view.said("warning")
    view.holds(("driver", MM))


def marked(view):
    """The rows of the table as read that are marked as used."""
    table = view.app.dataframe[0].value
    return table[table["Used"] == "✓"]


def test_the_table_as_read_shows_which_rows_gave_the_curve():
    view = Intake((FAULTS / "summary-beside.csv").read_text())
    view.holds(("driver", MM))
    assert len(view.app.dataframe[0].value) == 11
    assert marked(view)["3 · Lift (mm)"].astype(float).tolist() == MM.tolist()


def test_a_question_is_answered_by_a_button_and_waits_in_the_draft():
    stacked = (FAULTS / "heads-stacked.csv").read_text()
    first = Intake(stacked.replace(",1.00", ",▲1.00"))
    first.click("It is a minus sign")
    assert "groups by column 1" in first.said("warning")

    second = Intake("")  # a new visit, which has only what the server has stored
    second.click("Dismiss")
    second.session.draft = json.loads(json.dumps(first.session.draft))
    second.app.run()
    second.click(plain("Head: 2"))
    second.holds()
    second.click("This is right")
    second.holds(("driver", [-1, *MM[1:] + 0.6]))
    second.set("Read only the rows with", "Head=1")
    second.holds(("driver", MM))
    second.session.undo()
    assert not [entry for entry in second.session.draft if "waiting" in entry]


def test_a_slip_in_a_box_is_named_by_its_angle():
    table = written("Shaft (°)\tGauge (mm)", "{a}\t{v}").replace("2.90", "2.9O")
    labels = [f"{angle:g}°" for angle in ANGLES]
    source = ReadingsSource(table.encode(), "the typed grid", is_typed=True, box_labels=labels)
    (readings,) = source.read(machine_named("stitcher").channels[:1]).values()
    assert readings.warnings == ["The reading at 90° is left out: '2.9O' is not a number."]
