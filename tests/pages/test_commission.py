"""The view of a job, without a browser."""

from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

from kinematics.job.stages import Job
from kinematics.machines import all_machines
from tests.measuring.examples import CLEAN, gauge
from tests.pages.test_record import View
from tests.record.examples import AS_FOUND, AS_LEFT, sinker_csv

MADE = "I have made this move: measure again"


def script(name):
    from kinematics.machines import machine_named
    from pages.session.machine import session_of
    from pages.views.commission import this_job

    this_job.show(session_of(machine_named(name)))


class Commission(View):
    def __init__(self, machine):
        self.app = AppTest.from_function(script, args=(machine,), default_timeout=60).run()
        self.session = self.app.session_state[f"bench-{machine}"]

    def paste(self, text):
        self.session.write_draft({"way": "Paste"})
        self.app.run().text_area[0].set_value(text)
        self.click("Use these readings")

    def restore(self, *readings):
        self.session.job = Job().with_readings(readings)
        assert not self.app.run().exception

    @property
    def main_buttons(self):
        buttons = [*self.app.button, *self.app.get("download_button")]
        return [button.proto.label for button in buttons if button.proto.type == "primary"]


@pytest.mark.parametrize(
    "machine", [machine.name for machine in all_machines() if machine.channels]
)
def test_the_example_leads_from_a_correction_to_the_report(machine):
    view = Commission(machine)
    wanted = view.session.settings
    if machine == "compensator":
        view.set("Measured part", "block")  # on the others, its three lengths look alike
    view.click("Try an example")
    assert view.main_buttons == [MADE] and view.said("success") == ""
    view.click(MADE)
    view.click("Try an example")
    assert view.main_buttons == ["Report to print"] and "Nothing is off" in view.said("success")
    assert view.session.settings == wanted and len(view.rows) == 1


def test_a_slip_of_the_hand_is_no_correction_and_each_step_can_be_undone():
    view = Commission("sinkers")
    view.paste(sinker_csv(AS_FOUND))
    view.click("These readings are wrong: enter them again")
    view.paste(sinker_csv(AS_LEFT))
    assert "No move is recorded" in view.said("markdown")
    view.set("Setup name", "Line 3")
    view.click("New job")
    assert (view.session.job, view.widget("Setup name").value) == (Job(), "")
    for _ in range(3):
        view.session.undo()
    view.app.run()
    assert "6.0° ± 0.8° ahead" in view.said("error") and view.widget("Setup name").value == "Line 3"


def test_sliding_the_model_onto_the_readings_is_warned_of():
    view = Commission("sinkers")
    view.paste(sinker_csv(AS_FOUND))
    view.session.apply({"phase_2_deg": 6})
    view.app.run()
    assert "what the machine should be, not what it is" in view.said("markdown")
    view.click("Put the sliders back")
    view.click("Sign it as it is")
    assert view.rows == [["Crank 2 phase", "0°", "6.0° ± 0.8°", "no", "6.0° ± 0.8°"]]
    assert "The machine is off" in view.said("error")


def test_a_job_with_no_gauge():
    view = Commission("tensioner")
    box = view.app.text_input[2]
    wanted = box.value
    box.set_value("much")
    view.click("Use these settings")
    assert "must be a number" in view.said("error") and not view.session.job.begun
    view.app.text_input[2].set_value(f"{float(wanted) + 2:.1f}".replace(".", ","))
    view.click("Use these settings")
    view.click(MADE)
    assert view.app.text_input[2].value == wanted
    view.click("Use these settings")
    assert view.rows[0][3].startswith("-2 ") and "typed, not measured" in view.said("info")


def test_an_unclear_file_is_asked_about():
    view = Commission("sinkers")
    view.paste("\n".join(f"{line},1" for line in CLEAN.read_text().splitlines()[1:]))
    assert "could be" in view.said("warning") and view.session.readings == {}
    view.set("Column 1 holds", "Shaft or time")
    view.set("Column 2 holds", "Sinker")
    assert "Crank 2 phase is 6.0° ± 0.7°" in view.said("error")


def test_what_is_said_of_the_readings_holds_for_the_next_ones():
    view = Commission("winder")
    true = gauge("winder", "eye")
    view.restore(replace(true, angle_deg=true.angle_deg - 40))
    assert "Turn no screw" in view.said("error") and MADE not in view.main_buttons
    view.set("Tolerance (± mm)", "0,2")
    view.set("Tolerance (± mm)", "wide")
    assert view.session.readings["eye"].tolerance == 0.2 and "stays at 0.2" in view.said("error")
    view.app.toggle[0].set_value(True).run()
    assert "Nothing is off" in view.said("success")
    view.click("I have changed the machine: measure again")
    rows = zip(true.angle_deg - 40, true.value, strict=True)
    view.paste("angle_deg,eye_mm\n" + "\n".join(f"{angle},{value:.2f}" for angle, value in rows))
    (last,) = view.session.job_summary.now.comparisons
    assert (last.readings.shift_deg, last.readings.tolerance) == pytest.approx((40, 0.2), abs=0.1)


def test_what_a_gauge_can_show_is_said_before_measuring():
    view = Commission("compensator")
    advice = view.said("caption")
    assert "will show an error of Crank radius CA from" in advice
    assert "cannot tell Crank radius CA from Centres OC" in advice and "Block would" in advice


def test_the_next_visit_has_a_reference():
    view = Commission("sinkers")
    view.paste(sinker_csv(AS_LEFT))
    view.set("Note", "Belt changed")
    view.click("Start the next visit")
    assert view.app.text_area[0].value == "" == view.session.setup.note
    view.paste(sinker_csv(AS_FOUND))
    assert "Since the reference: Crank 2 phase is 6." in view.said("error")


def test_the_condition_and_other_parts_enter_the_verdict():
    view = Commission("compensator")
    path, block = (gauge("compensator", name, {"crank_mm": 4.4}) for name in ("path", "block"))
    view.restore(replace(path, built_mm=0.05))
    assert "cannot tell which" in view.said("error")
    view.set("Measured part", "block")
    assert "turn no screw in between" in view.said("markdown")
    rows = zip(block.angle_deg, block.value, strict=True)
    view.paste("angle_deg,block_mm\n" + "\n".join(f"{angle},{value:.3f}" for angle, value in rows))
    assert "Crank radius CA is 0.40 mm" in view.said("error")
    view.set("Condition", "Worn")
    assert view.session.readings["path"].built_mm == view.session.readings["block"].built_mm == 0.2
