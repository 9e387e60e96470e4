"""A job of steps through reloads, saves, reports and restores, on the whole page of a machine."""

import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from benchmarks.fitter import SimulatedMachine
from benchmarks.real_machine import Conditions
from kinematics.errors import InputError
from kinematics.job.stages import Job, Stage
from kinematics.job.steps import CurveStep, DoneStep, SpotStep, StopStep
from kinematics.job.visit import Fitting, JobState, Visit
from kinematics.machine_file import machine_from, templates
from kinematics.model.handwheel import Handwheel
from kinematics.model.readings import Readings
from kinematics.model.result import Result
from kinematics.record.commissioning import Record
from kinematics.record.machines import MachineStore
from kinematics.record.setups import read_setup, setup_bytes
from kinematics.record.store import SetupStore
from pages.session import machine as machine_session
from pages.session import printouts
from pages.session.draft_entries import sheet_entry
from pages.views import checks
from tests.pages.test_record import NAME, View, unescaped
from tests.record.examples import WINDER, contents, winder

FIXTURES = Path(__file__).parents[1] / "record" / "fixtures"
GO_ON = "Go on without saving"
HALF_TYPED = sheet_entry("pasted", "eye")
PLANT = {
    "handwheel": Handwheel(90, -1, "0° is the eye at the top"),
    "fittings": {"crank_mm": Fitting("The red screw", pitch_mm=1.25)},
}


def whole_page(name):
    from pages.views import machine_layout

    machine_layout.show(name, {})


def signing_and_new_job(name):
    from kinematics.job.visit import Visit
    from kinematics.machines import machine_named
    from pages.session.machine import session_of
    from pages.views.record import saving, unsaved

    session = session_of(machine_named(name))
    saving.show_name_boxes(session)
    saving.show_signing(session)
    unsaved.guarded_button(
        session, "New job", lambda: session.apply({}, visit=Visit(), draft={}), "new"
    )


class Page(View):
    """One browser window. Another with the same address is a reload, or a restart."""

    def __init__(self, script=whole_page, machine="winder", **query):
        self.app = AppTest.from_function(script, args=(machine,), default_timeout=60)
        self.app.query_params.update({"view": "Saved setups", **query})
        self.run()
        self.session = self.app.session_state[f"bench-{machine}"]

    def run(self):
        assert not self.app.run().exception

    def reloaded(self, **query):
        self.run()
        return Page(**{**self.app.query_params, **query})

    def take(self, *steps):
        for step in steps:
            self.session.take_step(step)
        self.run()

    def print(self, label="Sign and get report to print"):
        """Click a report button, and give the record from which its file is built."""
        handed_over = self.app.session_state["winder-setups"].printouts
        before = handed_over.count
        next(button for button in self.app.download_button if button.label == label).click()
        self.run()
        return handed_over.after(before)

    def upload(self, setup):
        self.app.file_uploader[0].set_value(("mine.toml", setup_bytes(setup), "text/plain"))
        self.run()

    @property
    def asks(self):
        return GO_ON in [button.label for button in self.app.button]

    @property
    def badges(self):
        """Those of the header."""
        in_tabs = {text.value for tab in self.app.tabs for text in tab.markdown}
        above = [text.value for text in self.app.main.markdown if text.value not in in_tabs]
        return list(filter(None, map(badges_in, above)))[-1]


def badges_in(markdown):
    return re.findall(r":(\w+)-badge\[:material/\w+: (.*?)\]", unescaped(markdown))


def readings_of(part, machine=WINDER, **settings):
    values = np.array(Result(machine, settings, 36).cycle[f"{part}_mm"])[:36]
    return Readings(part, np.arange(36) * 10.0, np.round(values - values[0], 2))


def curve(part, **settings):
    return CurveStep(part, readings_of(part, **settings))


def revisions(name=NAME):
    return [saved.revision for saved in SetupStore().revisions("winder", name)]


@pytest.fixture
def signing():
    """The signing of a named job in which one of the two parts has been read."""
    page = Page(signing_and_new_job)
    page.set("Setup name", NAME)
    page.take(curve("eye"))
    return page


@pytest.fixture
def advices(monkeypatch):
    """Grows by one at each run of the adviser."""
    runs = []

    def counted(*arguments, advise=machine_session.advise):
        runs.append(arguments)
        return advise(*arguments)

    monkeypatch.setattr(machine_session, "advise", counted)
    return runs


# The question


def test_cancel_keeps_the_readings_and_going_on_drops_them(signing):
    signing.click("New job")
    assert "you lose the readings of this job." in signing.said("markdown")
    signing.click("Cancel")
    assert (signing.asks, len(signing.session.visit.steps)) == (False, 1)
    signing.click("New job")
    signing.click(GO_ON)
    assert (signing.asks, signing.session.visit.steps, SetupStore().search()) == (False, (), [])


def test_save_in_the_question_needs_a_name_and_then_goes_on():
    SetupStore().save(winder("Line 4"))
    page = Page()
    page.take(SpotStep("crank_mm", 58.5))
    page.click("Restore")
    page.click("Save")
    assert "Give the setup a name" in page.said("error")
    assert (page.asks, page.session.settings["crank_mm"]) == (True, 60)
    page.set("Save it as", NAME)
    page.click("Save")
    assert SetupStore().load(WINDER, NAME).visit.steps == (SpotStep("crank_mm", 58.5),)
    assert (page.session.setup.name, page.session.visit) == ("Line 4", Visit())
    assert page.said("toast") == f"Saved {NAME}, revision 1."


def test_save_in_the_question_needs_the_password_and_warns_of_a_conflict(signing, monkeypatch):
    SetupStore().save(winder())
    monkeypatch.setenv("CYCLOGRAM_PASSWORD", "sesame")
    signing.click("New job")
    signing.click("Save")
    assert "needs the password" in signing.said("error")
    signing.app.text_input(key="winder-record-password-question").set_value("sesame")
    signing.click("Save")
    assert "is already in use. Its revision 1" in signing.said("warning")
    assert len(signing.session.visit.steps) == 1
    signing.click("Save anyway")
    assert (revisions(), signing.session.visit.steps) == ([2, 1], ())


def test_half_typed_readings_are_asked_about_and_belong_to_their_job():
    SetupStore().save(winder("Line 4"))
    page = Page()
    page.session.write_draft({HALF_TYPED: "0 0.00\n10 1.25"})
    page.click("Restore")
    assert "Save does not keep readings that you are still typing" in page.said("markdown")
    page.click(GO_ON)
    assert HALF_TYPED not in page.session.draft
    page.click("Undo")
    assert page.session.draft[HALF_TYPED] == "0 0.00\n10 1.25"


def test_opening_a_file_asks_first_and_brings_the_whole_visit():
    visit = Visit((SpotStep("rod_mm", 151.0),), {"eye": 2.0}, should_be=WINDER.defaults, **PLANT)
    page = Page()
    page.take(SpotStep("crank_mm", 58.5))
    page.upload(winder(visit=visit))
    assert (page.asks, page.session.visit.steps) == (True, (SpotStep("crank_mm", 58.5),))
    page.click(GO_ON)
    assert page.session.visit == page.session.setup.visit == visit
    page.upload(winder("Line 4"))  # the job that it replaces is still in its file
    assert (page.asks, page.session.visit) == (False, Visit())


def test_a_file_that_cannot_be_opened_raises_no_question():
    page = Page()
    page.take(SpotStep("crank_mm", 58.5))
    page.upload(replace(winder(), machine="feed"))
    assert ("Nothing was changed" in page.said("error"), page.asks) == (True, False)


def test_nothing_is_asked_when_nothing_would_be_lost():
    SetupStore().save(winder("Line 4"))
    page = Page(crank_mm="50")
    page.take(CurveStep("guide", skipped=True))
    page.session.write_draft({sheet_entry("grid eye", "back"): "yes"})
    page.click("Restore")
    assert not page.asks
    page.take(curve("eye"), SpotStep("crank_mm", 60))
    page.set("Note", "Belt changed")
    page.save()
    page = page.reloaded()
    page.click("Restore")
    assert not page.asks
    page.click("Restore")
    assert not page.asks
    page.take(SpotStep("rod_mm", 150))
    page.click("Restore")
    assert page.asks


def test_an_unsaved_handwheel_is_asked_about():
    page = Page(signing_and_new_job)
    page.session.apply({}, visit=Visit(**PLANT))
    page.click("New job")
    assert "you lose what you entered about the handwheel" in page.said("markdown")


# The report


def test_the_report_signs_and_saves_and_has_that_verdict_and_revision(signing):
    record = signing.print()
    stored = SetupStore().load(WINDER, NAME)
    signed = stored.visit.signed
    assert (signed.state, signed.lines) == (JobState.PARTLY_CHECKED, 7)  # 2 parts, 5 adjustments
    assert (record.setup.visit.signed, record.setup.revision) == (signed, 1)
    assert signing.said("success") == f'Signed "{signed.title}", and saved as {NAME}, revision 1.'
    signing.click("New job")
    assert not signing.asks


def test_printing_twice_saves_once_until_something_changes(signing):
    printed = [signing.print(), signing.print(), signing.print("Sign and get Excel workbook")]
    signing.set("Note", "Belt changed")
    printed.append(signing.print())
    signing.take(curve("guide"))
    assert signing.said("success") == ""
    printed.append(signing.print())
    assert [record.setup.revision for record in printed] == [1, 1, 1, 2, 3]
    assert revisions() == [3, 2, 1]
    assert printed[-1].setup.visit.signed.state is JobState.GOOD


def test_save_beside_the_report_signs_too_and_the_report_then_saves_no_more(signing):
    signing.click("Sign and save revision")
    assert SetupStore().load(WINDER, NAME).visit.signed.state is JobState.PARTLY_CHECKED
    assert (signing.print().setup.revision, revisions()) == (1, [1])


def test_a_restored_job_is_printed_again_with_no_new_revision(signing):
    signing.print()
    page = Page()
    page.click("Restore")
    page = page.reloaded()
    page.app.session_state["winder-record-files"] = True
    page.run()
    page.app.session_state["winder-record-files"] = True
    assert (page.print().setup.revision, revisions()) == (1, [1])


@pytest.mark.parametrize(
    "cause",
    [
        "Give the setup a name",
        "needs the password",
        "is already in use. Its revision 1",
        "is damaged",
    ],
)
def test_a_report_that_cannot_be_saved_says_so_and_loses_nothing(signing, monkeypatch, cause):
    SetupStore().save(winder(NAME if "revision" in cause else "Line 4"))
    if "name" in cause:
        signing.set("Setup name", "")
    elif "password" in cause:
        monkeypatch.setenv("CYCLOGRAM_PASSWORD", "sesame")
    elif "damaged" in cause:
        SetupStore().file.write_bytes(b"damaged" * 999)
    before = SetupStore().file.read_bytes()
    signing.set("Note", "A long day")
    record = signing.print()
    said = signing.said("error") + signing.said("warning")
    assert said.startswith("The report is made, but the job is not saved.")
    assert cause in said
    assert (record.setup.revision, record.setup.note) == (0, "A long day")
    assert record.setup.visit.signed.state is JobState.PARTLY_CHECKED
    assert SetupStore().file.read_bytes() == before
    signing.click("New job")
    assert signing.asks


def test_a_report_waits_for_the_signing_of_its_own_click(monkeypatch):
    handed_over = printouts.Printouts()
    handed_over.put("of an earlier click")
    with ThreadPoolExecutor() as pool:
        building = pool.submit(handed_over.after, 1)
        handed_over.put("of this click")
        assert building.result() == "of this click"
    monkeypatch.setattr(printouts, "MAX_WAIT_S", 0)
    with pytest.raises(InputError, match="Signing the job took too long"):
        handed_over.after(2)


def test_a_signature_falls_with_a_change_of_tolerance_and_undo_brings_it_back(signing):
    session = signing.session
    signed = signing.print().setup.visit.signed
    in_words = replace(session.visit, fittings=PLANT["fittings"], handwheel=Handwheel(words="Top"))
    session.apply({"crank_mm": 50}, visit=in_words)
    assert session.visit.signed == signed
    session.apply({}, visit=replace(session.visit, tolerances={"eye": 0.01}))
    assert session.visit.signed is None
    session.undo()
    assert session.visit.signed == signed


# What belongs to a job


def test_a_note_stays_with_its_machine_through_restore_and_undo():
    SetupStore().save(winder("Line 4"))
    page = Page()
    page.set("Setup name", NAME)
    page.set("Note", "Worn belt on line 3")
    page.click("Restore")
    assert "you lose your note." in page.said("markdown")
    page.click(GO_ON)
    assert (page.session.setup.name, page.session.setup.note) == ("Line 4", "")
    page.click("Undo")
    assert (page.session.setup.name, page.session.setup.note) == (NAME, "Worn belt on line 3")

    page.set("Note", "")
    page.click("Restore")
    page.session.write_draft({"note": "Of line 4", HALF_TYPED: "0 0"})
    page.click("Undo")
    assert (page.session.setup.note, HALF_TYPED in page.session.draft) == ("", False)


def test_sliding_the_model_onto_the_readings_never_turns_the_job_green():
    page = Page()
    page.take(curve("eye", crank_mm=54), curve("guide", crank_mm=54))
    page.session.sign()
    page.session.apply({"crank_mm": 54})
    reloaded = page.reloaded()
    reloaded.save()
    restored = Page()
    restored.click("Restore")
    for later in (reloaded, restored):
        assert (later.session.settings["crank_mm"], later.session.should_be["crank_mm"]) == (54, 60)
        assert later.badges[0] == ("red", "Signed: The machine needs adjusting")
        assert later.badges[1][1] == "Sliders changed since measuring"
    restored.app.session_state["winder-record-files"] = True
    restored.run()
    restored.app.session_state["winder-record-files"] = True
    printed = restored.print()
    assert printed.should_be["crank_mm"] == 60
    assert printed.setup.visit.signed.state is JobState.NEEDS_ADJUSTING


def test_a_reload_keeps_every_step_and_a_handwheel_alone():
    page = Page()
    page.session.apply({}, visit=Visit(**PLANT))
    page = page.reloaded()
    assert page.session.visit == Visit(**PLANT)
    page.take(eye := curve("eye"), SpotStep("rod_mm", 150.2))
    first, second = page.reloaded().session.visit.steps
    assert (contents(first.readings), second) == (contents(eye.readings), SpotStep("rod_mm", 150.2))


def test_each_machine_is_restored_with_its_own_handwheel_and_can_be_compared():
    SetupStore().save(winder("Line 4", 40))
    SetupStore().save(winder(visit=Visit((curve("eye"),), **PLANT), baseline=winder("Pinned", 45)))
    page = Page()
    page.set("Compare it with", "Line 4")
    assert page.rows[0] == ["Crank radius OB", "55 mm", "40 mm", "-15 mm"]
    page.click("Restore")
    visit = page.session.visit
    assert {"handwheel": visit.handwheel, "fittings": visit.fittings} == PLANT
    assert (visit.should_be["crank_mm"], page.session.job) == (55, Job())
    page.set("Saved setup", "Line 4")
    page.click("Restore")
    assert page.session.visit == Visit()
    page.click("Undo")
    assert page.session.visit is visit


def test_a_new_revision_of_a_machine_keeps_the_handwheel():
    text = templates()["slider-crank"]
    name = machine_from(text).name
    MachineStore().save(name, text)
    view = View(name)
    view.session.apply({}, visit=Visit(handwheel=PLANT["handwheel"]))
    MachineStore().save(name, text + "\n# revised\n")
    view.app.run()
    assert (view.session.machine.revision, view.session.visit.handwheel) == (2, PLANT["handwheel"])


# The badges


def test_one_part_read_is_amber_and_both_are_green():
    page = Page()
    page.take(curve("eye"))
    (colour, verdict), of_checks = page.badges
    assert (colour, re.fullmatch(r"[1-6] of 7 checked", verdict) is not None) == ("orange", True)
    assert of_checks[0] != "green"
    page.take(curve("guide"))
    assert page.badges[0] == ("green", "The machine is good")


def test_the_checks_view_passes_only_what_readings_have_shown():
    def colours(page):
        lines = [line for text in page.app.tabs[2].markdown for line in text.value.split("\n\n")]
        return {unescaped(line): badges_in(line)[0][0] for line in lines if badges_in(line)}

    def colour_of(page, words):
        return next(colour for line, colour in colours(page).items() if words in line.lower())

    page = Page(machine="stitcher", view="Checks")
    stitcher = page.session.machine
    assert set(colours(page).values()) == {"green"}
    page.take(CurveStep("driver", readings_of("driver", stitcher)))
    assert colour_of(page, "after the dwell") == "gray"  # the former may be 200° out
    assert [colour for colour, _ in page.badges] == ["orange", "gray"]

    fitter = SimulatedMachine(stitcher, {}, 0.0, Conditions(), np.random.default_rng(1))
    while not isinstance(step := page.session.advice.next, DoneStep | StopStep):
        page.session.take_step(fitter.take(step))
    page.run()
    titles = [title.value for title in page.app.main.subheader]
    assert titles == ["Shown by readings", "Calculated from the sliders"]
    assert colour_of(page, "after the dwell") == "green"
    assert colour_of(page, "torque") == "gray"  # no gauge weighs the masses


def test_a_check_that_the_real_machine_misses_is_not_passed_for_the_sliders():
    page = Page()
    # The package is 150 mm wide at a crank of 60 mm, and its limit is 170 mm.
    page.take(curve("eye", crank_mm=69), curve("guide", crank_mm=69))
    assert page.badges[1] == ("red", "Fail: Bobbin width")


def test_sliders_tabs_and_the_overview_do_not_run_the_adviser(advices):
    page = Page()
    page.session.take_step(curve("eye"))
    on_a_card = checks.job_badges(page.session, may_advise=False)
    assert (badges_in(on_a_card)[0], advices) == (("gray", "A job is under way"), [])
    page.run()
    assert badges_in(checks.job_badges(page.session, may_advise=False)) == page.badges
    page.session.apply({"crank_mm": 58})
    page.run()
    page.app.session_state["winder-tab"] = "Checks"
    page.run()
    assert "still judged against" in page.said("warning")
    assert len(advices) == 1


# Jobs of release 1.1.0


def test_an_old_job_opens_whole():
    old = read_setup(FIXTURES / "setup-2-winder.toml", WINDER)
    SetupStore().save(old)
    page = Page()
    page.click("Restore")
    for opened in (page, page.reloaded()):
        setup = opened.session.setup
        assert setup_bytes(setup) == setup_bytes(replace(old, who="", saved=None, revision=0))
        assert opened.badges[0] == ("orange", "As signed: The readings cannot judge it")


def test_no_slider_changes_the_verdict_that_an_old_job_was_signed_with():
    readings = (readings_of("eye", crank_mm=54),)
    SetupStore().save(winder(crank_mm=60, readings=readings, job=Job((Stage(readings),))))
    page = Page()
    page.click("Restore")
    signed = page.badges[0]
    page.session.apply({"crank_mm": 54})
    assert (signed[0], page.reloaded().badges[0]) == ("red", signed)
    printed = Record(WINDER, page.session.setup).job_summary
    assert f"As signed: {printed.title_as_signed}" == signed[1] == "As signed: The machine is off"
