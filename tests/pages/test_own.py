"""The editor and the stored machines without a browser, where the server's disk can be varied."""

import sqlite3
from contextlib import closing

import pytest
from streamlit.testing.v1 import AppTest

from kinematics.cad_import.links import Choices
from kinematics.machine_file import machine_from, templates
from kinematics.machines import machine_named
from kinematics.record.machines import MachineStore
from kinematics.record.setups import Setup
from kinematics.record.store import SetupStore
from tests.cad_import.test_dxf import drawn, saved
from tests.pages.test_record import unescaped

ROCKER = templates()["crank-rocker"]


def script(name):
    """The navigation, with the page of this name opened."""
    from unittest.mock import patch

    import streamlit as st

    from pages.views.shell import navigate

    def navigation(menu, real=st.navigation, **options):
        real(menu, **options)
        pages = {page.url_path: page for pages in menu.values() for page in pages}
        st.session_state["menu"] = [
            page.url_path for page in pages.values() if page.visibility != "hidden"
        ]
        return real([pages[name]], **options)

    with patch.object(st, "navigation", navigation):
        navigate()


class Page:
    def __init__(self, name="own-machine", **query):
        self.app = AppTest.from_function(script, args=(name,), default_timeout=60)
        self.app.query_params.update(query)
        self.run()

    def run(self):
        assert not self.app.run().exception

    @property
    def draft(self):
        return self.app.session_state["workshop"].draft

    @property
    def menu(self):
        return self.app.session_state["menu"]

    def set(self, label, value=True):
        widgets = (widget for kind in ("button", "text_input") for widget in self.app.get(kind))
        next(widget for widget in widgets if widget.label == label).set_value(value)
        if label not in ("Open", "Archive") and "workshop" in self.app.session_state:
            self.app.session_state["own-tab"] = "Save"
        self.run()

    def said(self, kind):
        return unescaped(" ".join(message.value for message in self.app.get(kind)))


def editing():
    page = Page(edit="crank-rocker")
    page.set("Save…")
    return page


def test_saving_and_archiving_need_the_password(monkeypatch):
    monkeypatch.setenv("CYCLOGRAM_PASSWORD", "shuttle")
    MachineStore().save("crank-rocker", ROCKER)
    page = editing()
    page.set("Shaft speed (rpm)", "77")
    page.set("Save for everyone")
    assert "needs the password" in page.said("error")
    page.set("Start another")
    page.set("Archive")
    assert [
        (saved.revision, saved.archived) for saved in MachineStore().revisions("crank-rocker")
    ] == [(1, 0)]
    page.set("Password to archive", "shuttle")
    page.set("Archive")
    assert "crank-rocker" not in page.menu
    page.set("Back to my work")
    page.set("Save for everyone")
    assert "revision 2" in page.said("success") and "crank-rocker" in page.menu
    assert machine_from(MachineStore().load("crank-rocker").text).defaults["speed_rpm"] == 77


def test_the_second_to_save_is_warned_and_a_refused_box_stops_a_save():
    MachineStore().save("crank-rocker", ROCKER)
    page = editing()
    MachineStore().save("crank-rocker", f"{ROCKER}# theirs\n", who="Ann")
    next(box for box in page.app.text_input if "speed" in box.label).set_value("fast")
    page.set("Save for everyone")
    assert "takes a number" in page.said("error")
    page.set("Title", "Mine")
    page.set("Save for everyone")
    assert "has a newer revision 2" in page.said("warning") and "Ann" in page.said("warning")
    page.set("Save anyway")
    assert [saved.revision for saved in MachineStore().revisions("crank-rocker")] == [3, 2, 1]


def test_an_unfinished_machine_is_not_saved_and_is_found_again_by_its_address():
    page = Page()
    page.set("Draw it here, on an empty sheet")
    page.draft.draw_link(0j, 20j)
    page.set("Save…")
    page.set("Save for everyone")
    assert "No point is fixed" in page.said("error") and MachineStore().names() == []
    again = Page(draft=page.app.query_params["draft"])
    assert again.draft.picture.points == {"A": 0, "B": 20j}
    assert "no longer kept" in Page(draft="unknown").said("warning")


def test_a_machine_that_no_longer_loads_spoils_only_its_own_card_and_can_be_mended():
    MachineStore().save("crank-rocker", ROCKER)
    MachineStore().save("broken", "format = 1\nname = 'broken'\n[points")
    MachineStore().save("winder", ROCKER)
    overview = Page("")
    assert overview.menu.count("winder") == 1
    assert overview.said("markdown").count("Cannot be opened") == 1
    assert "Rocker swing" in overview.said("markdown")
    assert "Line 3" in Page("broken").said("error")
    assert Page(edit="broken").app.text_area[0].value.endswith("[points")


@pytest.mark.parametrize("trouble", ["damaged", "locked"])
def test_the_built_in_pages_outlast_the_database(trouble):
    store = MachineStore()
    store.save("crank-rocker", ROCKER)
    with closing(sqlite3.connect(store.file, isolation_level=None)) as other:
        if trouble == "locked":
            other.execute("BEGIN EXCLUSIVE")
        else:
            store.file.write_bytes(b"no database" * 100)
        overview = Page("")
    assert trouble in overview.said("warning")
    assert "Bobbin width" in overview.said("markdown")


def test_a_machine_stays_itself_while_drafts_pass_through_the_cache():
    from kinematics.machine_file.machine import _machine

    machine = machine_from(ROCKER, 5)
    _machine.cache_clear()
    assert machine_from(ROCKER, 5) is machine


def with_a_setup():
    MachineStore().save("crank-rocker", ROCKER)
    machine = machine_named("crank-rocker")
    settings = machine.parse({"o_a_mm": 21})
    SetupStore().save(Setup(machine.name, settings, name="Line 3", made_on=machine))
    return editing()


def test_a_new_name_asks_for_rename_or_copy_and_a_rename_takes_the_setups():
    page = with_a_setup()
    MachineStore().save("taken", ROCKER.replace("crank-rocker", "taken"))
    next(box for box in page.app.text_input if "address" in box.label).set_value("taken")
    page.set("Save for everyone")
    assert "Nothing is saved yet" in page.said("warning")
    assert "crank-rocker, which has 1 saved setup" in page.said("markdown")
    page.set("Rename")
    assert "The name 'taken' is taken" in page.said("warning")
    page.set("Name in its address", "feeder")
    page.set("Rename")
    assert MachineStore().names() == ["feeder", "taken"]
    assert [saved.revision for saved in MachineStore().revisions("feeder")] == [2, 1]
    assert SetupStore().load(machine_named("feeder"), "Line 3").settings["o_a_mm"] == 21
    said = Page("crank-rocker").said("warning")
    assert "This machine is archived" in said and "Renamed to feeder" in said

    page.set("Name in its address", "spare")
    page.set("Save as a copy")
    assert [MachineStore().setup_count(name) for name in MachineStore().names()] == [1, 0, 0]
    page.set("Start another")
    page.app.selectbox(key="own-stored").set_value("feeder")
    page.run()
    assert "feeder has 1 saved setup. If you archive it" in page.said("markdown")


def test_a_failing_limit_is_shown_and_a_guess_is_not_saved():
    MachineStore().save("crank-rocker", ROCKER.replace("at_least = 40", "at_least = 80"))
    page = editing()
    assert "below the limit of 80°. Shorten the crank" in page.said("error")
    page.draft.write_cell("links", 2, "points", "A, B, E")
    page.set("Save for everyone")
    assert "The place of E is only a guess" in page.said("error")
    assert len(MachineStore().revisions("crank-rocker")) == 1


def test_a_reload_keeps_how_a_sketch_was_read():
    page = Page()
    page.draft.open_file(saved(drawn()), "lever.dxf")
    page.draft.read_sketch(page.draft.state.imported._replace(choices=Choices("cm")))
    page.run()
    again = Page(draft=page.app.query_params["draft"])
    assert again.app.selectbox(key="own-unit").value == "cm"
