"""The Measure view without a browser."""

from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

from kinematics.machines import all_machines
from tests.measuring.examples import CLEAN, gauge
from tests.pages.test_record import View


def script(name):
    from kinematics.machines import machine_named
    from pages.views import measure
    from pages.views.bench import bench_of

    measure.show(bench_of(machine_named(name)))


class Measure(View):
    def __init__(self, machine):
        self.app = AppTest.from_function(script, args=(machine,), default_timeout=60).run()
        self.bench = self.app.session_state[f"bench-{machine}"]

    def paste(self, text):
        self.app.session_state[self.bench.key("measure", "way")] = "Paste"
        self.app.run().text_area[0].set_value(text)
        self.click("Use these readings")

    def restore(self, readings):
        self.bench.readings = {readings.channel: readings}
        assert not self.app.run().exception


@pytest.mark.parametrize("machine", [each.name for each in all_machines() if each.channels])
def test_the_example_leads_to_a_correction_and_back(machine):
    view = Measure(machine)
    wanted = view.bench.settings
    if machine == "compensator":
        view.set("Measured part", "block")  # on the others, its three lengths look alike
    view.click("Try an example")
    view.click("Make the model match the machine")
    assert view.bench.baseline.settings == wanted != view.bench.settings
    assert "still off" in view.said("info") and view.said("success") == ""
    view.click("I have corrected the machine")
    assert view.bench.settings == wanted and view.bench.readings == {}
    view.bench.undo()
    assert len(view.bench.readings) == 1


def test_an_unclear_file_is_asked_about():
    view = Measure("sinkers")
    view.paste("\n".join(f"{line},1" for line in CLEAN.read_text().splitlines()[1:]))
    assert "could be" in view.said("warning") and view.bench.readings == {}
    view.set("Column 1 holds", "Shaft or time")
    view.set("Column 2 holds", "Sinker")
    assert "Crank 2 phase is 6.0° ± 0.7°" in view.said("warning")


def test_restored_readings_are_judged_and_their_mounting_is_kept():
    view, true = Measure("winder"), gauge("winder", "eye")
    view.restore(replace(true, angle_deg=true.angle_deg - 40))
    assert "Turn no screw" in view.said("error")
    assert "Make the model match the machine" not in [button.label for button in view.app.button]
    view.app.toggle[0].set_value(True).run()
    assert "Nothing is off" in view.said("success")
    assert view.bench.readings["eye"].shift_deg == pytest.approx(40, abs=0.1)
    view.set("Tolerance (± mm)", "0,2")
    view.set("Tolerance (± mm)", "wide")
    assert view.bench.readings["eye"].tolerance == 0.2 and "stays at 0.2" in view.said("error")


def test_a_second_fit_keeps_the_first_baseline():
    view, off = Measure("stitcher"), {"crank_mm": 27, "former_mm": 29}
    wanted = view.bench.settings
    for channel in ("driver", "former"):
        view.set("Measured part", channel)
        view.restore(gauge("stitcher", channel, off))
        view.click("Make the model match the machine")
    assert {name: view.bench.settings[name] for name in off} == pytest.approx(off, abs=0.02)
    assert view.bench.baseline.settings == wanted


def test_what_a_gauge_can_show_is_said_before_measuring():
    view = Measure("compensator")
    advice = view.said("caption")
    assert "will show an error of Crank radius CA from" in advice
    assert "cannot tell Crank radius CA from Centres OC" in advice and "Block would" in advice


def test_a_reference_leads_to_what_has_moved():
    view, was = Measure("sinkers"), {"throw_1_mm": 4.6}
    view.restore(gauge("sinkers", "sinker", was))
    view.click("Keep as reference")
    assert "are the reference" in view.said("info")
    new = gauge("sinkers", "sinker", was | {"phase_2_deg": -4}, seed=1)
    rows = (f"{angle},{value:.3f}" for angle, value in zip(new.angle_deg, new.value, strict=True))
    view.paste("\n".join(["angle_deg,sinker_mm", *rows]))
    assert "Since the reference: Crank 2 phase is 4." in view.said("warning")
    assert "Crank 1" not in view.said("warning")
    view.click("Drop the reference")
    assert "Crank 1 throw" in view.said("warning")


def test_the_condition_and_other_parts_enter_the_verdict():
    view = Measure("compensator")
    view.bench.readings = {
        name: gauge("compensator", name, {"crank_mm": 4.4}) for name in ("path", "block")
    }
    view.app.run()
    view.set("Condition", "New")
    assert "Crank radius CA is 0.40 mm" in view.said("warning") and "shorten" in view.said(
        "warning"
    )
    view.app.checkbox[0].uncheck().run()
    assert "cannot tell which" in view.said("warning")
    view.set("Condition", "Worn")
    assert "Nothing is off" in view.said("success")
