"""The form for a plant's handwheel and adjustments, and what it changes on the page."""

from io import BytesIO

import pytest
from PIL import Image
from streamlit.testing.v1 import AppTest

from kinematics.job.steps import SpotStep
from kinematics.job.visit import Fitting, Visit
from kinematics.machines import NAMES
from kinematics.model.handwheel import Handwheel

ZERO = "0° on your handwheel is where"
ANGLE = "The model's shaft angle at your 0° (°)"
DIRECTION = "As the machine runs, the numbers at the pointer"
PITCH = "Pitch of its screw (mm)"


def script(name):
    from kinematics.machines import machine_named
    from pages.session.machine import session_of
    from pages.views import tables
    from pages.views.commission import plant

    plant.show(session_of(machine_named(name)))
    tables.show(session_of(machine_named(name)))


class Form:
    def __init__(self, machine):
        self.app = AppTest.from_function(script, args=(machine,), default_timeout=60).run()
        self.session = self.app.session_state[f"bench-{machine}"]

    def widget(self, label):
        kinds = "button", "text_input", "selectbox", "radio", "file_uploader"
        widgets = (widget for kind in kinds for widget in self.app.get(kind))
        return next(widget for widget in widgets if widget.label == label)

    def set(self, label, value):
        self.widget(label).set_value(value).run()
        assert not self.app.exception

    def said(self, kind):
        return " ".join(message.value for message in self.app.get(kind)).replace("\\", "")


@pytest.mark.parametrize("machine", NAMES)
def test_looking_at_the_form_changes_nothing(machine):
    form = Form(machine)
    assert not form.app.exception and form.session.visit == Visit()
    assert "plant_angle_deg" not in form.app.dataframe[0].value


def test_the_zero_is_chosen_by_a_dead_centre_and_can_be_undone():
    form = Form("feed")
    assert '"Needle" is highest' in form.widget(ZERO).options
    form.set(ZERO, "needle 1")
    form.set(DIRECTION, -1)
    form.set("In your plant's words", " Red mark ")
    assert form.session.visit.handwheel == Handwheel(90, -1, "Red mark")
    assert form.widget(ZERO).value == "needle 1"  # though a dog is highest there too
    assert 'At 0°, "Needle" is highest' in form.said("markdown")
    table = form.app.dataframe[0].value
    rows = table.set_index("plant_angle_deg")
    assert list(rows.loc[[0, 30], "angle_deg"]) == [90, 60]
    assert rows.loc[0, "needle_mm"] == table["needle_mm"].max()

    for _ in range(3):
        form.session.undo()
    form.app.run()
    assert (form.widget(ZERO).value, form.widget(DIRECTION).value) == ("drawn", 1)


def test_a_typed_zero_takes_a_decimal_comma_and_refuses_words():
    form = Form("winder")
    form.set(ZERO, "typed")
    form.set(ANGLE, "-12,5°")
    assert form.session.visit.handwheel == Handwheel(347.5)
    form.set(ANGLE, "top")
    assert "not 'top'" in form.said("error") and form.widget(ANGLE).value == "347.5"


def test_steps_that_were_taken_are_kept_with_a_warning():
    form = Form("winder")
    assert "count from the new zero" not in form.said("markdown")
    form.session.take_step(SpotStep("crank_mm", 60))
    form.set(DIRECTION, -1)
    assert "count from the new zero" in form.said("markdown") and len(form.session.visit.steps) == 1


def test_each_adjustment_keeps_its_own_words_and_size():
    form = Form("winder")
    form.set(PITCH, "0,8")
    form.set(PITCH, "0")
    assert "from 0.05 to 20" in form.said("error")
    form.set("Adjustment", "slot_angle_deg")
    form.set("Diameter of its hub (mm)", "40 mm")
    form.set("How to find it and loosen it, in your plant's words", "Two *grub* screws")
    assert form.session.visit.fittings == {
        "crank_mm": Fitting(pitch_mm=0.8),
        "slot_angle_deg": Fitting("Two *grub* screws", hub_mm=40),
    }
    form.set("Adjustment", "crank_mm")
    form.set(PITCH, "")
    assert list(form.session.visit.fittings) == ["slot_angle_deg"]


def test_a_photo_is_kept_as_a_jpeg_and_other_files_are_refused():
    form = Form("winder")
    form.set("A photo of it", ("crank.png", b"no picture", "image/png"))
    assert "not a JPEG" in form.said("error") and not form.session.visit.fittings
    file = BytesIO()
    Image.new("RGB", (60, 40)).save(file, "PNG")
    form.set("A photo of it", ("crank.png", file.getvalue(), "image/png"))
    photo = Image.open(BytesIO(form.session.visit.fittings["crank_mm"].photo))
    assert (photo.format, photo.size) == ("JPEG", (60, 40))
    form.set("Remove the photo", True)
    assert not form.session.visit.fittings
