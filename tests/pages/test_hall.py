"""The page "Hall", and the ways from a saved machine to its next visit, without a browser."""

from dataclasses import replace
from urllib.parse import parse_qsl, urlsplit

import pytest
from streamlit.testing.v1 import AppTest

from kinematics.errors import InputError
from kinematics.job.steps import SpotStep
from kinematics.job.visit import JobState, JobVerdict
from kinematics.model.handwheel import Handwheel
from kinematics.record.hall import hall_rows
from kinematics.record.real_machines import MachineRegister
from kinematics.record.store import SetupStore
from kinematics.record.visit_log import VisitLog
from pages.session.machine_links import history_query, next_visit_address
from pages.views.hall import listing
from pages.views.hall.labels import server_address
from tests.pages.test_record import View
from tests.record.examples import contents, winder
from tests.record.hall_examples import (
    FAULTY,
    PUT_RIGHT,
    SOUND,
    dial,
    save_visit,
    sinker_visit,
    summary_of,
)


def hall_page():
    from pages.views.hall import page

    page.show()


def name_row():
    from kinematics.machines import machine_named
    from pages.session import address
    from pages.session.machine import session_of
    from pages.views.record import known_machine, saving

    session = session_of(machine_named("sinkers"))
    address.follow(session, lambda title: None)
    saving.show_name_boxes(session)
    known_machine.show(session)
    address.write(session, "This job")


class Window(View):
    def __init__(self, script, state=None, **query):
        self.app = AppTest.from_function(script, default_timeout=60)
        for key, value in (state or {}).items():
            self.app.session_state[key] = value
        self.open(query)

    def open(self, query):
        self.app.query_params.clear()
        self.app.query_params.update(query)
        self.app.run()
        assert not self.app.exception

    @property
    def session(self):
        return self.app.session_state["bench-sinkers"]


def line_3():
    return MachineRegister().named("sinkers", "Line 3")


def label_query():
    return dict(parse_qsl(urlsplit(next_visit_address(line_3())).query))


def test_the_list_is_searched_filtered_and_sorted(monkeypatch):
    save_visit(SOUND, "Line 2", days_ago=200)
    save_visit(FAULTY, "Line 10", who="Петро")
    SetupStore().save(winder("Line 1"))
    shown = []
    monkeypatch.setattr(listing, "show_link_table", lambda _, rows, *more: shown.append(rows))
    window = Window(hall_page)
    assert "2 of 3 machines need attention" in window.said("markdown")

    def names_after(label, value):
        window.set(label, value)
        return [row[0].text for row in shown[-1]]

    assert names_after("Order", "Worst first") == ["Line 10", "Line 1", "Line 2"]
    assert names_after("Order", "By name") == ["Line 1", "Line 2", "Line 10"]
    assert names_after("State", "Needs attention") == ["Line 2", "Line 10"]
    assert names_after("Search the hall", "петро crank") == ["Line 10"]


def test_a_history_names_a_drift_and_compares_a_sister():
    for days_ago, key in [(60, "a"), (30, "b"), (0, "c")]:
        summary = replace(summary_of(PUT_RIGHT), curve_keys=(key,))
        SetupStore().save(sinker_visit(PUT_RIGHT, who=str(days_ago)), visit=summary)
    save_visit(FAULTY, "Sister")
    window = Window(hall_page, {"hall-history": "Compare"}, **history_query(line_3()))
    assert '"Crank 2 phase" keeps drifting up' in window.said("markdown")
    window.app.session_state["hall-history"] = "Compare"
    window.app.multiselect[0].select("Sister").run()
    phase = next(row for row in window.rows if row[0] == "Crank 2 phase")
    assert [round(float(cell.split("°")[0])) for cell in phase[1:]] == [8, 0, -9, -9]
    assert "needs adjusting" in window.said("markdown")
    for tab in ("Over time", "Curves"):
        window.app.session_state["hall-history"] = tab
        window.app.run()
        assert not window.app.exception
        assert "Sinker" in window.said("subheader")


def test_a_rename_on_the_page_needs_the_password(monkeypatch):
    monkeypatch.setenv("CYCLOGRAM_PASSWORD", "secret")
    save_visit(SOUND)
    form = f"details-{line_3().number}-0"
    window = Window(hall_page, {form: True}, **history_query(line_3()))
    for password, name in [("", "Line 3"), ("secret", "LINE 3")]:
        window.widget("Name").set_value("LINE 3")
        window.widget("Password to save").set_value(password)
        window.app.session_state[form] = True
        window.click("Save")
        assert line_3().name == name


def test_a_label_starts_the_next_visit_even_after_a_rename():
    last = sinker_visit(SOUND)
    signed = JobVerdict(JobState.GOOD, "Good", "", 6, 6)
    visit = replace(last.visit, signed=signed, handwheel=Handwheel(words="Red mark"))
    moved_slider = {**last.settings, "throw_2_mm": 4.0}
    SetupStore().save(replace(last, visit=visit, settings=moved_slider, note="Oiled"))
    query = label_query()
    MachineRegister().change(line_3(), line_3()._replace(name="Line 7"))
    window = Window(name_row, **query)
    setup = window.session.setup
    assert (setup.name, setup.note, setup.who, setup.settings) == ("Line 7", "", "", last.settings)
    assert (setup.visit.steps, setup.visit.handwheel.words) == ((), "Red mark")
    assert list(map(contents, setup.visit.reference)) == [contents(dial(0))]

    window.session.take_step(SpotStep("throw_2_mm", 5.4))
    window.open(query)  # scanned again
    assert len(window.session.visit.steps) == 1


def test_a_label_asks_before_it_replaces_other_readings_and_names_an_unknown_machine():
    save_visit(SOUND)
    window = Window(name_row)
    window.session.take_step(SpotStep("throw_2_mm", 5.4))
    window.open({"next-visit": "Line 99", "machine-no": "9" * 30})
    assert "is called 'Line 99'" in window.session.link_faults[0]
    window.open(label_query())
    assert len(window.session.visit.steps) == 1
    window.click("Go on without saving")
    assert (window.session.visit.steps, window.session.setup.name) == ((), "Line 3")


def test_a_known_name_offers_its_next_visit():
    save_visit(FAULTY, who="Petro")
    window = Window(name_row)
    window.set("Setup name", "Line")
    assert not window.app.button
    window.set("Setup name", "line  3")
    assert "by Petro: needs adjusting" in window.said("markdown")
    window.click("Start its next visit")
    assert window.session.setup.name == "Line 3"
    assert not window.app.button


def test_a_conflict_shows_both_verdicts_and_a_save_keeps_its_summary():
    save_visit(FAULTY)
    view = View("sinkers")
    view.session.take_step(SpotStep("throw_2_mm", 5.4))
    view.set("Search saved setups", "nothing")  # so that only the conflict compares anything
    view.save("Line 3")
    said = view.said("markdown")
    assert 'Out of tolerance: "Crank 2 phase"' in said
    assert "1 of 6 checked" in said
    assert "(out)" in next(row for row in view.rows if row[0] == "Crank 2 phase")[2]
    view.click("This job is its next visit")
    view.click("Save revision")
    assert [row.state for row in hall_rows(VisitLog())] == [JobState.PARTLY_CHECKED]


@pytest.mark.parametrize("typed", ["", "two words", "javascript://x", "http://[", "pc:port"])
def test_a_label_takes_only_the_address_of_a_server(typed):
    with pytest.raises(InputError, match="not the address of a server"):
        server_address(typed)
