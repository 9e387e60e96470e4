"""The view "Saved setups" without a browser, where the server's disk and password can be varied."""

import pytest
from streamlit.testing.v1 import AppTest

from kinematics.machine_file import machine_from, templates
from kinematics.machines import NAMES
from kinematics.record.machines import MachineStore
from kinematics.record.store import SetupStore
from tests.record.examples import WINDER, contents, fill_the_disk, noise, winder

NAME = "Line 3, head 2"


def script(name):
    from kinematics.machines import machine_named
    from pages.session.machine import session_of
    from pages.views.record import saved_setups

    saved_setups.show(session_of(machine_named(name)))


class View:
    def __init__(self, machine="winder"):
        self.app = AppTest.from_function(script, args=(machine,), default_timeout=60).run()
        self.session = self.app.session_state[f"bench-{machine}"]

    def widget(self, label):
        kinds = "button", "text_input", "text_area", "selectbox", "checkbox", "radio"
        widgets = (widget for kind in kinds for widget in self.app.get(kind))
        return next(widget for widget in widgets if widget.label == label)

    def set(self, label, value):
        self.widget(label).set_value(value).run()
        assert not self.app.exception

    def click(self, label):
        self.set(label, True)

    def save(self, name=NAME):
        self.set("Setup name", name)
        self.click("Save revision")

    def said(self, kind):
        return unescaped(" ".join(message.value for message in self.app.get(kind)))

    @property
    def rows(self):
        rows = [row for table in self.app.table for row in table.value.to_numpy()]
        return [list(map(unescaped, row)) for row in rows]


def unescaped(text):
    return text.replace("\\", "").replace("\N{WORD JOINER}", "")


@pytest.mark.parametrize("machine", NAMES)
def test_every_machine_pins_saves_and_restores(machine):
    first = View(machine)
    first.click("Pin these settings")
    first.session.apply({"speed_rpm": 123})
    first.save()
    assert first.rows[0][2] == "123 rpm"

    second = View(machine)
    second.click("Restore")
    assert second.session.settings == first.session.settings
    assert second.session.baseline == ("Pinned settings", second.session.machine.defaults)


def test_a_restore_brings_the_readings_and_one_undo_takes_it_back():
    SetupStore().save(winder(readings=(noise(5),), note="Belt changed"))
    view = View()
    mine = {"guide": noise(4, "guide")}
    view.session.apply({"crank_mm": 40}, readings=mine)
    view.click("Restore")
    view.click("Go on without saving")
    assert list(map(contents, view.session.readings.values())) == [contents(noise(5))]
    assert (view.widget("Setup name").value, view.widget("Note").value) == (NAME, "Belt changed")
    view.session.undo()
    assert (view.session.settings["crank_mm"], view.session.readings) == (40, mine)


def test_a_restore_keeps_an_unsaved_baseline_but_not_the_note():
    SetupStore().save(winder(note="Theirs", baseline=winder("Their baseline", 40)))
    view = View()
    view.click("Pin these settings")
    view.set("Note", "Mine")
    view.click("Restore")
    view.click("Go on without saving")
    assert (view.widget("Note").value, view.session.baseline.label) == ("Theirs", "Pinned settings")
    assert "Your baseline stays" in view.said("success")


def test_one_setups_note_and_baseline_do_not_pass_to_the_next():
    SetupStore().save(winder("Line 4"))
    SetupStore().save(winder(note="Belt changed", baseline=winder("As found", 40)))
    view = View()
    view.click("Restore")
    view.set("Saved setup", "Line 4")
    view.click("Restore")
    assert (view.widget("Note").value, view.session.baseline) == ("", None)


def test_any_revision_can_be_pinned_and_any_two_compared():
    for name, crank in [("Line 4", 40), (NAME, 50), (NAME, 52.5)]:
        SetupStore().save(winder(name, crank))
    view = View()
    view.set("Revision", 1)
    view.set("Compare it with", NAME)
    assert view.rows[0] == ["Crank radius OB", "50 mm", "52.5 mm", "+2.5 mm"]
    view.set("Compare it with", "Line 4")
    assert view.rows[0] == ["Crank radius OB", "50 mm", "40 mm", "-10 mm"]
    view.click("Use as baseline")
    assert view.session.baseline == (f"{NAME}, revision 1", winder(crank_mm=50).settings)
    assert view.session.settings == WINDER.defaults


def test_anothers_save_does_not_move_the_choice():
    SetupStore().save(winder(crank_mm=50))
    view = View()
    SetupStore().save(winder(crank_mm=51))
    SetupStore().save(winder("Line 4", crank_mm=52))
    view.click("Restore")
    assert view.session.settings["crank_mm"] == 50


def test_saving_over_a_newer_revision_warns_each_time():
    view = View()
    view.save()
    SetupStore().save(winder(who="late shift"))
    view.save()
    assert "is already in use. Its revision 2" in view.said("warning")
    assert ["Crank radius OB", "55 mm", "60 mm", "+5 mm"] in view.rows
    SetupStore().save(winder())
    view.click("Save anyway")
    assert "is already in use. Its revision 3" in view.said("warning")
    view.click("Save anyway")
    view.save()
    assert "revision 5" in view.said("success")


def test_search_and_archive():
    SetupStore().save(winder("Line 4", note="Belt"))
    SetupStore().save(winder())
    view = View()
    view.set("Search saved setups", "belt")
    assert view.widget("Saved setup").options == ["Line 4"]
    view.click("Archive this setup")
    assert [entry.name for entry in SetupStore().search()] == [NAME]
    view.set("Show archived", True)
    view.click("Bring back from the archive")
    assert len(SetupStore().search()) == 2


def test_the_password_is_checked_at_every_write(monkeypatch):
    def saved():
        return [(newest.revision, newest.archived) for newest in SetupStore().search(archived=True)]

    SetupStore().save(winder())
    view = View()
    view.save()
    # Set only now, when the buttons are already on the page without a box for it.
    monkeypatch.setenv("CYCLOGRAM_PASSWORD", "пароль")
    for button in ("Save anyway", "Save revision", "Archive this setup"):
        view.click(button)
        assert "needs the password" in view.said("error")
    view.click("Restore")
    view.set("Password to save", "Пароль")
    view.save()
    assert "password is wrong" in view.said("error")
    assert saved() == [(1, False)]

    view.set("Password to save", "пароль")
    view.save()
    view.set("Password to archive", "пароль")
    view.click("Archive this setup")
    assert saved() == [(2, True)]
    monkeypatch.setenv("CYCLOGRAM_PASSWORD", "changed")
    view.save()
    assert saved() == [(2, True)]


@pytest.mark.parametrize("fault", ["the disk is full", "is damaged", "Cannot use"])
def test_a_failed_save_gives_a_message_and_keeps_the_work(monkeypatch, fault):
    store = SetupStore()
    store.save(winder("Line 4"))
    if fault == "the disk is full":
        fill_the_disk(monkeypatch)
    elif fault == "is damaged":
        store.file.write_bytes(b"damaged" * 999)
    else:
        monkeypatch.setenv("CYCLOGRAM_DATA", str(store.file / "not a folder"))
    before = store.file.read_bytes()
    view = View()
    view.session.apply({"crank_mm": 44}, readings={"eye": noise(5000)})
    view.set("Note", "A long day")
    view.save()
    assert fault in view.said("error")
    assert (view.session.settings["crank_mm"], view.widget("Note").value) == (44, "A long day")
    assert store.file.read_bytes() == before


def test_settings_that_cannot_turn_can_be_saved_and_left():
    SetupStore().save(winder("Line 4"))
    view = View()
    view.session.apply({"crank_mm": 500})
    view.click("Pin these settings")
    view.save()
    assert SetupStore().load(WINDER, NAME).settings["crank_mm"] == 500
    view.set("Saved setup", "Line 4")
    view.click("Restore")
    assert view.session.result.settings["crank_mm"] == 55


def test_a_setup_opens_with_the_revision_of_the_machine_that_it_was_made_on():
    text = templates()["slider-crank"]
    name = machine_from(text).name
    MachineStore().save(name, text)
    first = View(name)
    stroke = first.session.result.figures[first.session.machine.headline[0]]
    first.save()
    MachineStore().save(name, templates()["crank-rocker"].replace('"crank-rocker"', f'"{name}"'))
    first.app.run()
    assert first.session.machine.revision == 2

    first.click("Restore")
    assert first.session.machine.revision == 1
    assert first.session.result.figures[first.session.machine.headline[0]] == stroke
    first.session.undo()
    assert first.session.settings == first.session.newest.defaults
