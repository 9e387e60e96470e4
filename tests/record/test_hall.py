"""The hall: the state of each real machine, its history, its name, and the commands for them."""

import csv
import os
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from datetime import date, timedelta
from io import StringIO

import numpy as np
import openpyxl
import pytest

from kinematics.job.requirements import LineKind
from kinematics.job.stages import Job, Stage
from kinematics.job.steps import CurveStep, SpotStep
from kinematics.job.visit import JobState, JobVerdict, Visit
from kinematics.machine_file import machine_from, templates
from kinematics.machines import saved_machine
from kinematics.measuring.example import SOURCE
from kinematics.record import summarise as summarising
from kinematics.record import visit_log
from kinematics.record.database import StoreError
from kinematics.record.hall import hall_rows, worked_out_rows
from kinematics.record.papers import Stamp
from kinematics.record.real_machines import MachineRegister
from kinematics.record.setups import Setup
from kinematics.record.store import SetupStore
from kinematics.record.summarise import summarise
from kinematics.record.visit_log import VisitLog
from tests.record.examples import AS_FOUND, AWKWARD, SINKERS, sinker, winder
from tests.record.hall_examples import (
    FAULTY,
    PUT_RIGHT,
    SOUND,
    VERY_FAULTY,
    dial,
    save_visit,
    sinker_visit,
    summary_of,
)
from tests.record.make_fixtures import FIXTURES, NAME


@pytest.fixture
def hall(cyclogram):
    def rows():
        ran = cyclogram("hall")
        assert (ran.code, ran.err) == (0, "")
        return list(csv.DictReader(StringIO(ran.out)))

    return rows


def forbid_judging(monkeypatch):
    monkeypatch.setattr(visit_log, "summarise", lambda *_: pytest.fail("It was judged again."))


def in_days(days):
    return str(date.today() + timedelta(days))


def test_a_summary_has_the_fault_that_was_put_in_and_the_move_that_mended_it():
    summary = summary_of(PUT_RIGHT)
    line = summary.line(LineKind.ADJUSTMENT, "phase_2_deg")
    assert abs(line.found.value - 8) < line.found.half_width < 2
    assert abs(line.left.value) < line.left.half_width < 2
    assert (summary.state, summary.moved) == (JobState.GOOD, ("phase_2_deg",))
    assert summary.finding.startswith('Corrected: "Crank 2 phase" was')
    found, left = summary.curves
    fault = dial(8).value - dial(0).value
    assert found.difference == pytest.approx(fault - fault.mean(), abs=0.015)
    assert np.abs(left.difference).max() < 0.01


def test_the_hall_lists_every_type_worst_first_and_judges_nothing(hall, monkeypatch):
    save_visit(SOUND, "Line 10")
    save_visit(SOUND, "Line 9")
    save_visit(SOUND, "Late", days_ago=200)
    save_visit(FAULTY, "Out", who="Петро")
    save_visit(VERY_FAULTY, "Far out")
    save_visit(FAULTY, "Mended", days_ago=9)
    save_visit(PUT_RIGHT, "Mended", days_ago=2)
    save_visit(FAULTY, "Scrapped")
    SetupStore().archive("sinkers", "Scrapped")
    SetupStore().save(winder("Only sliders"))
    forbid_judging(monkeypatch)
    rows = hall()
    assert [(row["name"], row["state"]) for row in rows] == [
        ("Far out", "needs_adjusting"),
        ("Out", "needs_adjusting"),
        ("Only sliders", "not_measured"),
        ("Late", "good"),
        ("Mended", "good"),
        ("Line 9", "good"),
        ("Line 10", "good"),
    ]
    out, unread, late = rows[1:4]
    assert 'Out of tolerance: "Crank 2 phase" is -' in out["finding"]
    assert (out["who"], out["last_visit"], out["due"]) == ("Петро", in_days(0), in_days(180))
    assert (unread["machine"], unread["last_visit"], unread["due"]) == ("winder", "", "")
    assert (late["due"], late["overdue"]) == (in_days(-20), "True")


def test_a_job_that_a_command_saves_is_summed_up_at_once(cyclogram, hall, tmp_path, monkeypatch):
    step = 'do = "spot"\nname = "throw_2_mm"\nvalue = 5.4'
    (tmp_path / "job.toml").write_text(f'format = 1\nmachine = "sinkers"\n[[steps]]\n{step}\n')
    assert cyclogram("setups", "save", "sinkers", "A", "--job", tmp_path / "job.toml").code == 0
    forbid_judging(monkeypatch)
    assert [row["state"] for row in hall()] == ["partly_checked"]


def test_the_list_follows_a_save_after_a_quiet_time(hall):
    save_visit(SOUND)
    os.utime(SetupStore().file, (1, 1))
    assert [row["state"] for row in hall()] == ["good"]
    save_visit(FAULTY)
    os.utime(SetupStore().file, (2, 2))
    assert [row["state"] for row in hall()] == ["needs_adjusting"]


def test_an_empty_hall_has_its_columns_and_makes_no_database(cyclogram):
    columns = cyclogram("hall").out.strip().split(",")
    assert {"machine", "name", "state", "finding", "last_visit", "due"} <= set(columns)
    assert not SetupStore().file.exists()


def test_saving_sliders_alone_hides_no_fault_and_keeps_no_stale_green(hall):
    for name, phases, settings in [
        ("Faulty", FAULTY, {}),
        ("Good", SOUND, {}),
        ("Other target", SOUND, {"throw_2_mm": 5}),
    ]:
        save_visit(phases, name, days_ago=3)
        SetupStore().save(Setup("sinkers", SINKERS.parse(settings), name))
    assert [(row["name"], row["state"], row["last_visit"]) for row in hall()] == [
        ("Faulty", "needs_adjusting", in_days(-3)),
        ("Other target", "partly_checked", in_days(-3)),
        ("Good", "good", in_days(-3)),
    ]


def test_an_old_visit_that_is_saved_again_is_not_the_last_one(hall):
    save_visit(FAULTY, days_ago=1)
    old = sinker_visit(SOUND, who="The printer")
    stamp = Stamp("Petro", date.today() - timedelta(50))
    SetupStore().save(replace(old, stamps=dict.fromkeys(old.reading_keys, stamp)))
    assert [(row["state"], row["revision"]) for row in hall()] == [("needs_adjusting", "1")]
    log = VisitLog()
    first, _ = log.work_out(log.history(hall_rows(log)[0].real), saved_machine)
    assert (first.measured_by, first.measured_at.date()) == stamp


def test_a_visit_that_was_saved_as_it_went_on_is_one_visit():
    save_visit(FAULTY, days_ago=30)
    save_visit(PUT_RIGHT[:1])
    save_visit(PUT_RIGHT)
    SetupStore().save(Setup("sinkers", SINKERS.defaults, "Line 3"))
    visits = VisitLog().history(MachineRegister().named("sinkers", "Line 3"))
    assert [visit.revision for visit in visits] == [1, 3]
    assert visits[1].summary.lines == summary_of(PUT_RIGHT).lines


def test_nothing_is_green_that_was_not_shown_good(monkeypatch):
    good = sinker_visit(SOUND)

    def state(**changes):
        return summarise(SINKERS, replace(good, visit=replace(good.visit, **changes))).state

    made_up = CurveStep("sinker", replace(dial(0), source=SOURCE))
    assert state(steps=(made_up,)) is JobState.NOT_MEASURED
    signed_good = JobVerdict(JobState.GOOD, "Good", "", 6, 6)
    assert state(steps=(SpotStep("throw_2_mm", 5.4),), signed=signed_good) == "partly_checked"
    monkeypatch.setattr(summarising, "advise", lambda *_: 1 / 0)
    assert state(signed=signed_good) == "partly_checked"
    assert state(signed=signed_good._replace(state=JobState.NEEDS_ADJUSTING)) == "needs_adjusting"


def test_a_job_of_release_1_1_0_is_worked_out_once(hall, monkeypatch):
    readings = (sinker(AS_FOUND),)
    job = Job((Stage(readings),))
    SetupStore().save(Setup("sinkers", SINKERS.defaults, "Old", readings=readings, job=job))
    (row,) = hall_rows(VisitLog())
    assert row.state is None
    first = hall()
    assert first[0]["state"] in ("needs_adjusting", "partly_checked")
    forbid_judging(monkeypatch)
    assert not visit_log._not_kept
    assert hall() == first


def test_a_database_that_takes_no_write_is_listed_all_the_same(monkeypatch):
    def refuse(_):
        raise StoreError("It is read-only.")

    visit = Visit((SpotStep("throw_2_mm", 5.4),))
    SetupStore().save(Setup("sinkers", SINKERS.defaults, "A", visit=visit))
    monkeypatch.setattr(visit_log, "writing", refuse)
    monkeypatch.setattr(visit_log, "_not_kept", {})
    assert [row.state for row in worked_out_rows(VisitLog(), saved_machine)] == ["partly_checked"]


def test_a_machine_whose_type_is_not_stored_is_listed(hall):
    machine = machine_from(templates()["slider-crank"])
    visit = Visit((CurveStep(machine.parts_to_gauge[0].name, skipped=True),))
    SetupStore().save(Setup(machine.name, machine.defaults, "A", made_on=machine, visit=visit))
    assert [(row["machine"], row["state"]) for row in hall()] == [(machine.name, "not_measured")]


def test_the_hall_of_database_4_opens_whole(tmp_path):
    file = shutil.copyfile(FIXTURES / "database-4.sqlite3", tmp_path / "old.sqlite3")
    real = MachineRegister(file).find("sinkers", "Former")
    assert (real.name, real.place, real.interval_days) == (NAME, "Цех 2", 30)
    assert MachineRegister(file).intervals() == {"": 90}
    (row,) = hall_rows(VisitLog(file), real)
    found = row.summary.line(LineKind.ADJUSTMENT, "phase_2_deg").found
    assert (row.state, row.who, round(found.value)) == (JobState.GOOD, "Olena", 8)
    assert [len(curve.value) for curve in row.summary.curves] == [36, 36]


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE visit_summaries SET state = 'good'",
        "UPDATE setup_details SET place = 'Elsewhere'",
        "UPDATE visit_intervals SET days = 900",
    ],
)
def test_a_changed_cell_is_damage_and_no_news(cyclogram, statement):
    save_visit(FAULTY)
    cyclogram("setups", "place", "sinkers", "Line 3", "Row 4")
    cyclogram("setups", "interval", 90)
    with closing(sqlite3.connect(SetupStore().file, isolation_level=None)) as database:
        database.execute(statement)
    code, out, err = cyclogram("hall")
    assert (code, out, "is damaged" in err) == (2, "", True)


def test_a_machines_interval_goes_before_its_types_and_that_before_the_plants(cyclogram, hall):
    save_visit(SOUND, days_ago=10)
    for arguments, days in [
        ([90], 90),
        ([60, "sinkers"], 60),
        ([7, "winder"], 60),
        ([30, "sinkers", "line 3"], 30),
        (["", "sinkers", "line 3"], 60),
    ]:
        assert cyclogram("setups", "interval", *arguments).code == 0
        assert hall()[0]["due"] == in_days(days - 10)
    for wrong in (0, 3651, "1.5", "soon"):
        assert "whole number of days" in cyclogram("setups", "interval", wrong).err


def test_a_rename_keeps_the_history_also_in_letter_case_alone(cyclogram, hall, tmp_path):
    save_visit(FAULTY, days_ago=5)
    save_visit(SOUND)
    SetupStore().back_up(tmp_path / "backup")
    for old, new in [("line 3", "LINE 3"), ("Line 3", "Лінія 7")]:
        assert cyclogram("setups", "rename", "sinkers", old, new).code == 0
        assert [row["name"] for row in hall()] == [new]
        assert [saved.revision for saved in SetupStore().revisions("sinkers", new)] == [2, 1]
    assert SetupStore().back_up(tmp_path / "backup") is None  # no revision is missing from it


def test_a_rename_that_cannot_be_changes_nothing(cyclogram):
    for name in ("A", "B"):
        SetupStore().save(winder(name))
    SetupStore().archive("winder", "B")
    before = SetupStore().file.read_bytes()
    for old, new, message in [
        ("A", "b", "in the archive is called 'B'"),
        ("A", " ", "Give the machine a name"),
        ("A", "x" * 101, "100 characters"),
        ("C", "D", "no saved winder setup 'C'"),
    ]:
        code, out, err = cyclogram("setups", "rename", "winder", old, new)
        assert (code, out, message in err) == (2, "", True)
    assert SetupStore().file.read_bytes() == before


def test_a_label_and_a_job_in_hand_outlive_a_rename():
    register = MachineRegister()
    SetupStore().save(winder("A"))
    first = register.named("winder", "A")
    register.change(first, first._replace(name="B"))
    assert SetupStore().save(winder("A"), based_on=1).label == "B, revision 2"
    assert register.find("winder", "A").name == "B"

    assert SetupStore().save(winder("A")).label == "A, revision 1"  # another machine takes the name
    assert register.find("winder", "A").name == "A"
    assert register.find("winder", "A", first.number).name == "B"
    assert register.find("sinkers", "A", first.number) is None


def test_the_planners_files_keep_text_as_text_and_dates_as_dates(cyclogram, hall, tmp_path):
    for text in AWKWARD:
        save_visit(SOUND, text, who=text)
    cyclogram("setups", "place", "sinkers", "=1+1", "@A1")
    assert {row["name"] for row in hall()} == {"'=1+1", *AWKWARD[1:]}
    assert cyclogram("hall", "--output", tmp_path / "hall.XLSX").code == 0
    heads, *rows = openpyxl.load_workbook(tmp_path / "hall.XLSX").active.rows
    rows = [dict(zip((head.value for head in heads), row, strict=True)) for row in rows]
    assert {row["name"].value for row in rows} == set(AWKWARD)
    assert {row[column].data_type for row in rows for column in ("name", "who")} == {"s"}
    assert {(row["state"].value, str(row["due"].value.date())) for row in rows} == {
        ("good", in_days(180))
    }
    assert cyclogram("hall", "--csv", "excel-eu").out.startswith("\ufeffmachine;name;")
    assert ".csv or .xlsx" in cyclogram("hall", "--output", tmp_path / "hall.pdf").err
