"""The view of a job, without a browser."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from kinematics.job.stages import Job
from kinematics.job.steps import CurveStep, MoveStep, SpotStep, ZeroStep
from kinematics.job.visit import Fitting, JobState, Visit
from kinematics.machines import all_machines
from kinematics.model.handwheel import Handwheel
from kinematics.record.store import SetupStore
from pages.session.open_step import open_step_of
from tests.measuring.examples import gauge
from tests.pages.test_record import View
from tests.record.examples import AS_FOUND, AS_LEFT, SINKERS, red_photo, sinker, sinker_csv

MADE = "I have made this move"
ANOTHER = "Take another step"
NAME = "Line 3, head 2"


def script(name, ticket):
    import streamlit as st

    from kinematics.machines import machine_named
    from pages.session.autosave import autosaver_of
    from pages.session.machine import session_of
    from pages.views.commission import this_job
    from pages.views.record import saved_setups

    session = session_of(machine_named(name))
    autosaver = autosaver_of(session)
    if ticket and (draft := autosaver.find(ticket)):
        autosaver.resume(draft)
    (saved_setups if st.session_state.get("in_library") else this_job).show(session)
    autosaver.save()
    st.session_state["ticket"] = autosaver.ticket


class Commission(View):
    def __init__(self, machine="sinkers", ticket=""):
        self.app = AppTest.from_function(script, args=(machine, ticket), default_timeout=120)
        self.run()
        self.session = self.app.session_state[f"bench-{machine}"]

    def run(self):
        assert not self.app.run().exception

    def reloaded(self):
        return Commission(self.session.machine.name, self.app.session_state["ticket"])

    def take(self, *steps):
        for step in steps:
            self.session.take_step(step)
        self.run()

    def undo(self):
        self.session.undo()
        self.run()

    def restore(self):
        self.app.session_state["in_library"] = True
        self.run()
        self.click("Restore")
        if "Go on without saving" in self.buttons:
            self.click("Go on without saving")
        self.app.session_state["in_library"] = False
        self.run()

    def way_in(self, label):
        choices = self.app.get("button_group")
        next(row for row in choices if label in row.options).set_value(label)
        self.run()

    def paste(self, text):
        self.way_in("Paste")
        self.app.text_area[0].set_value(text)
        self.click("Use these readings")

    def type(self, texts):
        """Put texts where the browser's boxes put them, by the names of the boxes."""
        open_step = open_step_of(self.session, self.session.advice.next)
        self.session.write_draft({open_step.entry(name): text for name, text in texts.items()})
        self.run()

    def on_step(self, number, label):
        key = f"-{label.lower()}-{number - 1}-"
        next(button for button in self.app.button if key in (button.key or "")).click()
        self.run()

    @property
    def boxes(self):
        """What the boxes for readings are told to show, by their labels."""
        sent = [element.proto.json for element in self.app.get("bidi_component")]
        (data,) = [json.loads(text) for text in sent if '"cells"' in text]
        return dict(zip(data["labels"], data["cells"], strict=True))

    @property
    def steps(self):
        return self.session.visit.steps

    @property
    def buttons(self):
        return [button.proto.label for button in (*self.app.button, *self.app.download_button)]

    @property
    def title(self):
        return self.app.subheader[0].value.replace("\\", "")

    @property
    def sheet(self):
        tables = "".join(element.proto.body for element in self.app.get("html"))
        rows = re.findall(r'<th scope="row">(.*?)</th>(.*?)</tr>', tables)
        return {what: re.findall(r">([^<>]+)<", cells) for what, cells in rows}


def corrected_job():
    """Crank 2 was found 6° ahead, was turned back, and was read again."""
    view = Commission()
    view.paste(sinker_csv(AS_FOUND))
    view.take(MoveStep("phase_2_deg", -6.0))
    view.set(ANOTHER, "grid sinker")
    view.paste(sinker_csv(AS_LEFT))
    return view


def numbers(texts):
    return [float(text) for text in texts]


@pytest.mark.parametrize(
    "machine",
    [machine.name for machine in all_machines() if machine.channels and machine.name != "feed"],
)
def test_the_example_leads_through_a_move_to_a_good_machine(machine):
    view = Commission(machine)
    wanted = view.session.settings
    assert "Not measured" in view.said("info")
    for _ in range(12):
        offered = [label for label in (MADE, "Try an example") if label in view.buttons]
        if not offered:
            break
        assert view.said("success") == "" and "Sign and get report to print" not in view.buttons
        view.click(offered[0])
    assert (
        "The machine is good" in view.said("success")
        and "Sign and get report to print" in view.buttons
    )
    assert any(isinstance(step, MoveStep) for step in view.steps)
    assert view.session.settings == wanted and "made-up readings" in view.said("caption")


def test_one_part_of_two_is_amber_and_can_be_signed_so_for_good():
    view = Commission("stitcher")
    view.take(CurveStep("driver", gauge("stitcher", "driver")))
    assert " checked" in view.said("warning") and view.said("success") == ""
    assert view.sheet["Former"][-1] == "Not checked" and "Former" in view.title
    view.click("Sign it as it is")
    view = view.reloaded()
    assert view.session.visit.signed.state is JobState.PARTLY_CHECKED
    assert "Sign and get report to print" in view.buttons and "Skip this step" not in view.buttons
    view.click("Go on with the job")
    assert view.session.visit.signed is None and "Former" in view.title


def test_mending_an_as_found_reading_opens_its_own_numbers_and_keeps_the_later_steps():
    view = corrected_job()
    later = view.steps[1:]
    view.on_step(1, "Mend")
    assert view.title == "Mend step 1"
    assert numbers(view.boxes.values()) == numbers(AS_FOUND)
    view.type({"row 8": "-5,97"})
    view.click("Use these readings")
    assert view.steps[0].readings.value.tolist() == numbers([*AS_FOUND[:8], -5.97, *AS_FOUND[9:]])
    assert view.steps[1:] == later
    found = float(view.sheet["Crank 2 phase"][2].partition("°")[0])
    assert found == pytest.approx(6, abs=1)


def test_after_undo_and_restore_the_grid_shows_the_steps_own_numbers():
    view = corrected_job()
    view.set("Setup name", NAME)
    SetupStore().save(view.session.setup)
    view.on_step(1, "Mend")
    view.type({"row 1": "-1.3"})
    view.click("Use these readings")
    view.undo()
    view.on_step(1, "Mend")
    assert numbers(view.boxes.values()) == numbers(AS_FOUND)

    view.type({"row 1": "9"})
    view.on_step(3, "Mend")
    assert numbers(view.boxes.values()) == numbers(AS_LEFT)
    view.restore()
    view.on_step(1, "Mend")
    assert numbers(view.boxes.values()) == numbers(AS_FOUND)


def test_a_step_that_moves_up_the_list_is_not_mended_in_place_of_another():
    view = corrected_job()
    view.on_step(1, "Mend")
    view.type({"row 1": "9"})
    later = view.steps[1:]
    view.on_step(1, "Remove")
    assert view.steps == later and view.title != "Mend step 1"
    view.on_step(2, "Mend")
    assert numbers(view.boxes.values()) == numbers(AS_LEFT)


def test_typed_readings_outlast_a_reload_and_come_back_with_undo():
    view = Commission()
    view.way_in("Type")
    view.way_in("30°")
    cells = dict(zip(map(str, range(0, 360, 30)), AS_FOUND, strict=True))
    view.type(dict(list(cells.items())[:5]))
    view = view.reloaded()
    assert list(view.boxes.values()) == [*AS_FOUND[:5], *[""] * 7]
    view.click("Use these readings")
    assert "Take at least 6" in view.said("error") and not view.steps
    view.type(cells)
    view.click("Use these readings")
    assert view.steps[0].readings.value.tolist() == numbers(AS_FOUND)
    view.undo()
    assert list(view.boxes.values()) == AS_FOUND


def test_a_gap_in_a_typed_curve_can_be_filled_later():
    view = Commission()
    without_60 = replace(sinker(AS_FOUND), angle_deg=np.r_[0, 30, 90:360:30])
    without_60 = replace(without_60, value=np.delete(without_60.value, 2))
    view.take(CurveStep("sinker", without_60, every_deg=30))
    view.on_step(1, "Mend")
    assert view.boxes["60°"] == ""
    view.type({"60": AS_FOUND[2]})
    view.click("Use these readings")
    assert view.steps[0].readings.value.tolist() == numbers(AS_FOUND)


def test_a_curve_is_typed_there_and_back():
    view = Commission()
    view.way_in("Type")
    view.way_in("30°")
    view.set("There and back", True)
    angles = [*range(0, 360, 30), *range(330, -1, -30)]
    names = [*map(str, angles[:12]), *(f"back {angle}" for angle in angles[12:])]
    view.type(dict(zip(names, AS_LEFT + AS_LEFT[::-1], strict=True)))
    view.click("Use these readings")
    assert view.steps[0].back and view.steps[0].readings.angle_deg.tolist() == angles


def test_half_a_curve_is_kept_over_a_spot_reading_but_not_over_a_move():
    view = Commission()
    view.way_in("Type")
    view.type({"10": "1.5"})
    view.set(ANOTHER, "spot throw_2_mm")
    view.type({"value": "5,4"})
    view.click("Use this reading")
    view.set(ANOTHER, "grid sinker")
    assert view.boxes["10°"] == "1.5"
    view.set(ANOTHER, "move phase_2_deg")
    view.type({"by": "-2,5"})
    view.click("Use this amount")
    assert view.steps == (SpotStep("throw_2_mm", 5.4), MoveStep("phase_2_deg", -2.5))
    view.set(ANOTHER, "grid sinker")
    assert set(view.boxes.values()) == {""}


def test_a_reading_that_is_left_out_does_not_change_the_advice():
    def advised_move(cells):
        view = Commission()
        view.paste(sinker_csv(cells))
        return view.session.advice.findings.now.mean["phase_2_deg"], view.said("markdown")

    clean, _ = advised_move(AS_FOUND)
    slipped, said = advised_move([*AS_FOUND[:8], "-5.69", *AS_FOUND[9:]])
    assert "The reading at 240° seems to be misread" in said
    assert slipped == pytest.approx(clean, abs=0.7)


def test_a_move_is_made_as_told_or_by_eye_or_by_another_amount_or_skipped():
    view = Commission()
    view.paste(sinker_csv(AS_FOUND))
    told = view.session.advice.next
    assert told.setting == "phase_2_deg" and told.gauge and "needs adjusting" in view.said("error")
    for label, taken in [
        (MADE, told),
        ("I moved it by eye", replace(told, gauge=None)),
        ("Skip this step", replace(told, skipped=True)),
    ]:
        view.click(label)
        assert view.steps[1:] == (taken,)
        view.undo()
    view.click(MADE)
    view.on_step(2, "Mend")
    view.type({"by": "-4"})
    view.click("Use this amount")
    assert view.steps[1:] == (MoveStep("phase_2_deg", -4),)


def test_the_plants_photo_is_on_the_card_of_its_move():
    view = Commission()
    view.session.apply({}, visit=Visit(fittings={"phase_2_deg": Fitting(photo=red_photo())}))
    view.run()
    assert not view.app.get("image")
    view.paste(sinker_csv(AS_FOUND))
    assert len(view.app.get("image")) == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [("", "is empty"), ("much", "not a number"), ("4,600", "4.6 or 4600"), ("-3", "must be")],
)
def test_a_bad_spot_reading_is_refused_and_stays_in_its_box(text, message):
    view = Commission()
    view.set(ANOTHER, "spot throw_2_mm")
    view.type({"value": text})
    view.click("Use this reading")
    assert message in view.said("error") and not view.steps
    assert list(view.boxes.values()) == [text]


def test_ten_stitches_are_typed_and_mended_as_their_total():
    view = Commission("feed")
    view.set(ANOTHER, "spot stitch_length_mm")
    view.type({"value": "41,5"})
    view.click("Use this reading")
    assert view.steps == (SpotStep("stitch_length_mm", 4.15),)
    view.on_step(1, "Mend")
    assert view.boxes == {"Total of all 10": "41.5"}


def test_a_wrong_zero_is_checked_or_else_the_curve_is_unplaced():
    view = Commission("winder")
    true = gauge("winder", "eye")
    view.take(CurveStep("eye", replace(true, angle_deg=(true.angle_deg - 40) % 360)))
    assert view.title == "Check the handwheel's zero"
    view.click("I have checked it")
    assert view.steps[1] == ZeroStep()
    view.undo()
    view.on_step(1, "Mend")
    view.set("Angles start anywhere", True)
    view.click("Use these readings")
    assert view.steps[0].unplaced and view.title != "Check the handwheel's zero"


def test_a_moved_slider_changes_no_verdict_and_is_warned_of_after_a_reload():
    view = Commission()
    view.paste(sinker_csv(AS_FOUND))
    view.session.apply({"phase_2_deg": 6})
    view.run()
    view = view.reloaded()
    assert "Crank 2 phase (6° instead of 0°)" in view.said("markdown")
    assert "needs adjusting" in view.said("error")
    view.click("Put the sliders back")
    assert view.session.settings["phase_2_deg"] == 0 and "instead of" not in view.said("markdown")
    view.undo()
    view.click("The machine should be as the sliders say")
    assert view.session.visit.should_be["phase_2_deg"] == 6
    assert view.sheet["Crank 2 phase"][0] == "6°" and "instead of" not in view.said("markdown")


def test_a_tolerance_is_typed_and_the_sheet_is_judged_by_it():
    view = Commission()
    view.paste(sinker_csv(AS_FOUND))
    label = "Tolerance: Sinker (± mm)"
    assert view.sheet["Sinker"][-1] == "Out"
    view.click("Sign it as it is")
    view.set(label, "1,5")
    assert view.sheet["Sinker"][1] == "± 1.5 mm" and view.sheet["Sinker"][-1] == "Good"
    assert view.session.visit.signed is None
    for refused in ("wide", "0", "-1"):
        view.set(label, refused)
        assert "Nothing was changed" in view.said("error") and view.widget(label).value == "1.5"
    view.set(label, "")
    assert view.session.visit.tolerances == {}


def test_the_machines_condition_holds_for_later_curves():
    view = Commission()
    view.paste(sinker_csv(AS_FOUND))
    view.set("Condition", "Worn")
    view.click(MADE)
    view.set(ANOTHER, "grid sinker")
    view.paste(sinker_csv(AS_LEFT))
    assert view.steps[0].readings.built_mm == view.steps[2].readings.built_mm == 0.2


def test_a_new_job_asks_first_and_clears_the_name_and_the_note():
    view = Commission()
    view.paste(sinker_csv(AS_FOUND))
    view.set("Setup name", NAME)
    view.set("Who", "Ana")
    view.click("Sign it as it is")
    view.set("Note", "Belt changed")
    view.click("New job")
    view.click("Cancel")
    assert len(view.steps) == 1
    view.click("New job")
    view.click("Go on without saving")
    setup = view.session.setup
    assert (view.session.visit, setup.name, setup.note, setup.who) == (Visit(), "", "", "Ana")


def test_the_next_visit_has_the_good_machine_as_its_reference():
    view = Commission()
    view.take(CurveStep("sinker", gauge("sinkers", "sinker")))
    assert "The machine is good" in view.said("success")
    view.set("Setup name", NAME)
    view.set("Note", "Belt changed")
    view.session.sign()
    view.click("Start the next visit")
    view.click("Save")
    assert SetupStore().load(SINKERS, NAME).note == "Belt changed"
    assert not view.steps and len(view.session.visit.reference) == 1
    assert (view.session.setup.name, view.session.setup.note) == (NAME, "")
    view.click("Drop the reference")
    assert view.session.visit.reference == ()


def test_a_machine_with_no_gauge_records_its_settings_and_is_signed():
    view = Commission("tensioner")
    offered = view.widget(ANOTHER).options
    assert not any(label.startswith("Curve") for label in offered)
    setting = next(iter(view.session.machine.settings.values()))
    view.set(ANOTHER, f"spot {setting.name}")
    view.type({"value": str(setting.default)})
    view.click("Use this reading")
    if "Sign it as it is" in view.buttons:
        view.click("Sign it as it is")
    assert view.steps == (SpotStep(setting.name, setting.default),)
    assert "Sign and get report to print" in view.buttons


def test_a_job_of_release_1_1_0_is_shown_as_signed_and_can_go_on():
    view = Commission()
    job = Job().with_readings([sinker(AS_FOUND)]).corrected({"phase_2_deg": -6.0})
    view.session.apply({}, job=job.with_readings([sinker(AS_LEFT)]))
    view.run()
    assert 'Signed as "Nothing is off"' in view.said("success")
    assert view.rows == [["Crank 2 phase", "0°", "6.0° ± 0.8°", "-6.0°", "0.0° ± 0.9°"]]
    assert "Sign and get report to print" in view.buttons and "Mend" not in view.buttons
    view.click("Go on with it as a list of steps")
    assert [type(step) for step in view.steps] == [CurveStep, MoveStep, CurveStep]
    assert view.session.job == Job() and "Signed as" not in view.said("success")


def test_a_closer_look_gives_numbers_but_no_advice_whatever_the_handwheel():
    view = Commission()
    view.session.apply({}, visit=Visit(handwheel=Handwheel(90, -1)))
    found = sinker(AS_FOUND)
    view.take(CurveStep("sinker", replace(found, angle_deg=(90 - found.angle_deg) % 360)))
    view.app.session_state["sinkers-closer"] = True
    view.app.session_state["sinkers-closer-free"] = ["phase_2_deg"]
    view.run()
    ((label, should_be, fitted),) = view.rows
    assert (label, should_be) == ("Crank 2 phase", "0.0°")
    assert float(fitted.partition("°")[0]) == pytest.approx(6, abs=0.5)
    charts = b"".join(
        element.proto.SerializeToString() for element in view.app.get("bidi_component")
    )
    assert b"Outside tolerance" not in charts and b"Within tolerance" not in charts
