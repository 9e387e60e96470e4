"""The verdict, the sheet, the report and the hall say the same of one job."""

from dataclasses import replace
from functools import cache

from kinematics.job.adviser import advise
from kinematics.job.check_sheet import LineState
from kinematics.job.job_verdict import verdict_of
from kinematics.job.sheet_text import move_notes, sheet_rows
from kinematics.job.steps import CurveStep, MoveStep
from kinematics.job.visit import JobState, JobVerdict, Visit
from kinematics.model.readings import MADE_UP_SOURCE
from kinematics.record.commissioning import Record
from kinematics.record.hall import worked_out_rows
from kinematics.record.setups import Setup
from kinematics.record.store import SetupStore
from kinematics.record.visit_log import VisitLog
from kinematics.reports.visit_report import visit_sheet, visit_verdicts
from tests.record.examples import SINKERS
from tests.record.hall_examples import PUT_RIGHT, dial, sinker_visit

GREEN = JobVerdict(JobState.GOOD, "The machine is good", "", 6, 6)
EXAMPLE = Visit((CurveStep("sinker", replace(dial(0), source=MADE_UP_SOURCE)),), signed=GREEN)


@cache
def put_right():
    return advise(SINKERS, {}, sinker_visit(PUT_RIGHT).visit)


def record_of(visit):
    return Record(SINKERS, Setup("sinkers", SINKERS.defaults, visit=visit)).visit_record


def test_a_green_verdict_names_every_check_that_the_readings_cannot_show():
    verdict, lines = verdict_of(put_right()), put_right().sheet.lines
    unchecked = [line.label for line in lines if line.state is LineState.NOT_CHECKED]
    assert verdict.state is JobState.GOOD
    assert unchecked == ["Dwell", "Force in the joints", "Peak torque"]
    _, _, not_shown = verdict.text.partition("cannot show")
    assert [line.label for line in lines if f'"{line.label}"' in not_shown] == unchecked


def test_a_limit_says_on_which_side_the_value_must_be():
    limits = {row[0]: row[2] for row in sheet_rows(put_right().sheet.lines)}
    assert (limits["Dwell"], limits["Peak torque"]) == ("at least 120°", "at most 5 N·m")


def test_a_move_within_the_tolerance_says_which_check_it_is_for():
    advice = advise(SINKERS, {}, Visit((CurveStep("sinker", dial(3.5)),) * 2))
    assert advice.next.setting == "phase_2_deg"
    assert "within its tolerance" in advice.why and 'pass the check "Dwell"' in advice.why


def test_the_sheet_says_when_the_later_readings_do_not_show_a_move():
    unchanged = CurveStep("sinker", dial(8))
    record = record_of(Visit((unchanged, MoveStep("phase_2_deg", -8), unchanged)))
    (note,) = record.move_notes
    assert note.startswith('"Crank 2 phase" was moved by −8°, but the later readings do not show')
    assert note in [getattr(block, "text", "") for block in visit_sheet(record)]
    assert move_notes(put_right().sheet) == []


def test_an_example_is_no_reference_and_the_hall_and_the_report_say_what_it_is():
    real = replace(EXAMPLE, steps=(CurveStep("sinker", dial(0)),))
    assert (len(real.next_visit().reference), EXAMPLE.next_visit().reference) == (1, ())
    SetupStore().save(Setup("sinkers", SINKERS.defaults, "Line 5", made_on=SINKERS, visit=EXAMPLE))
    (row,) = worked_out_rows(VisitLog(), lambda *_: SINKERS)
    assert (row.state, row.due) == (JobState.NOT_MEASURED, None)
    assert "example readings" in row.finding
    box, *_ = visit_verdicts(record_of(EXAMPLE))
    assert box.title.startswith("EXAMPLE ONLY") and box.status is None
