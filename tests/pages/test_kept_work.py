"""What a user has not saved outlasts a reload, a restart and a colleague's new revision."""

from datetime import date

import pytest

from kinematics.editor.draft import MachineDraft
from kinematics.machine_file import templates
from kinematics.record import drafts
from kinematics.record.database.daily_backups import BackupSchedule
from kinematics.record.machines import MachineStore
from kinematics.record.store import SetupStore
from pages.session import autosave
from tests.pages.test_own import Page
from tests.record.examples import WINDER, winder
from tests.record.test_foreign_setups import FOREIGN

BROWSER = "a" * 16
TAKE_UP = templates()["take-up"]


@pytest.fixture(autouse=True)
def one_browser(monkeypatch):
    monkeypatch.setattr(autosave, "_known_or_new_browser_id", lambda: BROWSER)


def session_in(page, machine="winder"):
    return page.app.session_state[f"bench-{machine}"]


def test_settings_outlast_a_reload_on_another_page_but_a_link_shows_its_own():
    Page("winder", crank_mm="47", **{"was.crank_mm": "52"})
    SetupStore().save(winder())
    BackupSchedule().look(date.today())
    overview = Page("")
    session = session_in(overview)
    assert (session.settings["crank_mm"], session.baseline.settings["crank_mm"]) == (47, 52)
    assert f"backup of the saved setups was made on {date.today()}" in overview.said("caption")

    linked = session_in(Page("winder", speed_rpm="100"))
    assert (linked.settings, linked.baseline) == (WINDER.parse({"speed_rpm": 100}), None)


def test_reloads_of_one_job_do_not_oust_another(monkeypatch):
    monkeypatch.setattr(drafts, "MAX_A_BROWSER", 2)
    drafts.Drafts().put("other", BROWSER, "feed", {})
    query = {}
    for note in "abc":
        page = Page("winder", **query)
        session_in(page).write_draft({"note": session_in(page).draft.get("note", "") + note})
        page.run()
        query = {"draft": page.app.session_state["winder-autosaver"].ticket}
    assert drafts.Drafts().get("winder", query["draft"]).content["texts"]["note"] == "abc"
    assert drafts.Drafts().get("feed", "other")


def test_a_colleagues_revision_keeps_the_baseline_and_names_what_it_cannot_take():
    MachineStore().save("take-up", TAKE_UP)
    page = Page("take-up", o_a_mm="14", **{"was.o_a_mm": "13"})
    MachineStore().save("take-up", TAKE_UP[: TAKE_UP.index("[[limits]]")])
    page.run()
    session = session_in(page, "take-up")
    assert session.machine.revision == 2
    assert (session.settings["o_a_mm"], session.baseline.settings["o_a_mm"]) == (14, 13)
    assert "values of your baseline" in page.said("info")
    assert "Needle out before tightening" in page.said("info")


def test_the_editor_opens_the_machine_within_a_setup_file():
    draft = MachineDraft()
    draft.open_file(FOREIGN.read_bytes(), FOREIGN.name)
    assert draft.text.startswith('format = 1\nname = "take-up"')
