"""What a page says stays true: verdicts of studies, refusals, the way back, and tied settings."""

import pytest
from streamlit.testing.v1 import AppTest

from kinematics.machines import machine_named
from kinematics.tuning.worker import Answer, Task
from pages.session import autosave
from pages.session.machine import MachineSession
from pages.views import checks
from pages.views.tune import search, tolerances
from tests.pages.test_own import Page
from tests.pages.test_record import View

FOUR_CHANGES = {"crank_mm": 55, "offset_mm": 75, "pin_mm": 25, "speed_rpm": 20}


class TaskInPlace(Task[Answer]):
    """Does a study in this process, which saves the start of another."""

    error = ""

    def __init__(self, study, *arguments, **options):
        self.answer = study(*arguments)

    def wait(self):
        return True

    def stop(self):
        pass


def studies_script(name, study):
    import streamlit as st

    from kinematics.machines import machine_named
    from pages.session.machine import session_of
    from pages.views.tune.studies import STUDIES

    session = session_of(machine_named(name))
    st.session_state["session"] = session
    STUDIES[study](session)


class Study(View):
    def __init__(self, machine, study):
        self.app = AppTest.from_function(studies_script, args=(machine, study), default_timeout=120)
        self.session = self.app.run().session_state["session"]


@pytest.fixture(autouse=True)
def in_one_process_and_browser(monkeypatch):
    monkeypatch.setattr(search, "Task", TaskInPlace)
    monkeypatch.setattr(tolerances, "Task", TaskInPlace)
    monkeypatch.setattr(autosave, "_known_or_new_browser_id", lambda: "a" * 16)


def session_in(page, machine):
    return page.app.session_state[f"bench-{machine}"]


def test_an_applied_answer_stands_only_for_its_target_and_promises_only_a_true_undo():
    study = Study("feed", "Find settings")
    study.set("Target: Stitch length (mm)", "2.5")
    study.click("Search")
    study.click("Apply these settings")
    assert "reach your target" in study.said("success") and "Undo" in study.said("success")

    study.set("Target: Stitch length (mm)", "4")
    assert not study.app.success and "entries above have changed" in study.said("info")

    # Away and back by hand: Undo would now bring the other speed, and not take back the move.
    speed = study.session.settings["speed_rpm"]
    study.session.apply({"speed_rpm": 100})
    study.session.apply({"speed_rpm": speed})
    study.set("Target: Stitch length (mm)", "2.5")
    assert "reach your target" in study.said("success") and "Undo" not in study.said("success")


def test_a_best_result_that_makes_a_check_warn_is_not_green():
    study = Study("feed", "Find settings")
    study.set("Aim", "greatest")
    study.set("Figure", "needle_exit_margin_deg")
    study.app.multiselect[0].set_value([]).run()
    study.app.multiselect[1].set_value(["needle_phase_deg"]).run()
    study.click("Search")
    said = study.said("warning")
    assert not study.app.success and "best that the search found" in said
    assert "Warning: Needle margin is 0.70°" in said and "Needle margin was 14.0" in said
    assert "stays 0.70° away from the limit" in said  # a twentieth of the 14°


def test_a_few_machines_claim_no_share_and_a_warning_is_not_green():
    study = Study("winder", "Tolerances")
    study.session.apply({"crank_mm": 55})
    study.set("Machines to try", "10")
    study.click("Try the machines")
    assert "too few" in study.said("markdown") and "nearly all" not in study.said("markdown")
    assert not study.app.success and "warns on 10 of 10" in study.said("warning")


def test_no_badge_is_green_while_a_box_holds_a_refused_text():
    session = MachineSession(machine_named("tensioner"))
    assert "All checks pass in the calculation" in checks.settings_badges(session)
    session.try_setting("tension_in_cn", "10 + * 3")
    for badges in (checks.settings_badges(session), checks.job_badges(session)):
        assert "Not accepted: Incoming tension" in badges and "green" not in badges


def test_the_way_back_from_a_jam_outlasts_a_reload():
    page = Page("winder", **{name: str(value) for name, value in FOUR_CHANGES.items()})
    session = session_in(page, "winder")
    for rod in (171, 100):
        session.apply({"rod_mm": rod})
        page.run()
    query = {name: f"{value:g}" for name, value in session.changed_settings.items()}
    reloaded = Page("winder", **query)
    (way_back,) = (button for button in reloaded.app.button if "last working" in button.label)
    way_back.click().run()
    assert session_in(reloaded, "winder").changed_settings == FOUR_CHANGES | {"rod_mm": 171}


def test_the_way_back_from_a_colleagues_jam_takes_back_only_its_cause():
    session = MachineSession(machine_named("winder"))
    session.apply(FOUR_CHANGES | {"rod_mm": 100})
    assert not session.turns
    session.apply(session.last_working)
    assert session.changed_settings == FOUR_CHANGES


def test_one_disc_and_back_to_two_gives_back_what_it_overwrote():
    session = MachineSession(machine_named("stitcher"))
    session.apply({"hold_deg": 125, "up_law": "cubic"})
    before = session.settings
    session.apply({"discs": "one"})
    assert (session.settings["hold_deg"], session.settings["up_deg"]) == (80, 100)
    session.apply({"discs": "two"})
    assert session.settings == before
    session.undo()
    session.apply({"discs": "two", "up_deg": 85})
    assert session.settings == before | {"up_deg": 85}

    session.load_preset("one-disc")
    session.apply({"discs": "two"})
    assert session.changed_settings == {"discs": "two"}


def test_a_reload_keeps_what_one_disc_overwrote_and_a_jammed_baseline_is_named():
    page = Page("stitcher", hold_deg="125")
    session_in(page, "stitcher").apply({"discs": "one"})
    page.run()
    reloaded = Page("stitcher", discs="one", **{"was.hold_deg": "300"})
    assert "the baseline is not drawn" in reloaded.said("warning")
    assert "dotted curves" not in reloaded.said("caption")
    session = session_in(reloaded, "stitcher")
    session.apply({"discs": "two"})
    assert session.changed_settings == {"hold_deg": 125}
