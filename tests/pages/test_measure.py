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
    view.set("Angle or time column", "1")
    view.set("Gauge column", "2")
    assert "Crank 2 phase is 5.9°" in view.said("warning")


def test_restored_readings_are_judged_and_their_mounting_is_kept():
    view, true = Measure("winder"), gauge("winder", "eye")
    view.restore(replace(true, angle_deg=true.angle_deg - 40))
    assert "Turn no screw" in view.said("error")
    assert "Make the model match the machine" not in [button.label for button in view.app.button]
    view.app.toggle[0].set_value(True).run()
    assert "Nothing is off" in view.said("success")
    assert view.bench.readings["eye"].shift_deg == pytest.approx(40, abs=0.02)
    view.set("Tolerance (± mm)", "0,2")
    view.set("Tolerance (± mm)", "wide")
    assert view.bench.readings["eye"].tolerance == 0.2 and "stays at 0.2" in view.said("error")


def test_a_second_fit_keeps_the_first_baseline():
    view, off = Measure("stitcher"), {"crank_mm": 26, "former_mm": 31}
    wanted = view.bench.settings
    for channel in ("driver", "former"):
        view.set("Measured part", channel)
        view.restore(gauge("stitcher", channel, off))
        view.click("Make the model match the machine")
    assert {name: view.bench.settings[name] for name in off} == pytest.approx(off, abs=0.02)
    assert view.bench.baseline.settings == wanted
