"""The report and the workbook of a job of steps."""

import base64
import io
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from kinematics.job.sheet_text import HEADS
from kinematics.job.stages import Job, Stage
from kinematics.job.steps import CurveStep, MoveStep, SpotStep
from kinematics.job.visit import JobState, JobVerdict, Visit
from kinematics.machines import machine_named
from kinematics.measuring.example import SOURCE
from kinematics.model.handwheel import Handwheel
from kinematics.model.readings import Readings
from kinematics.record.commissioning import Record
from kinematics.record.setups import Setup
from kinematics.reports.report import report_bytes
from kinematics.reports.workbook import workbook_bytes
from tests.record.examples import AS_FOUND, AS_LEFT, AWKWARD, SINKERS, WINDER, sinker
from tests.reports.test_reports import Page, sheets

FOUND = CurveStep("sinker", sinker(AS_FOUND))
MENDED = Visit((FOUND, MoveStep("phase_2_deg", -6), CurveStep("sinker", sinker(AS_LEFT))))
ONE_VALUE = Visit((SpotStep("throw_2_mm", 5.4),))
GREEN = JobVerdict(JobState.GOOD, "The machine is good", "All is well.", 6, 6)


def record_of(visit, machine=SINKERS, settings=None, **more):
    return Record(machine, Setup(machine.name, machine.parse(settings or {}), visit=visit, **more))


def signed(visit):
    return replace(visit, signed=record_of(visit).visit_record.today)


def numbers_of(values):
    """Plotly writes an array as a list, or packed."""
    if isinstance(values, dict):
        return np.frombuffer(base64.b64decode(values["bdata"]), values["dtype"])
    return np.array(values)


def row_of(page, label):
    return next(row for row in page.rows if row[:1] == [label])


def test_a_mended_machine_has_its_sheet_steps_chart_and_readings():
    record = record_of(signed(MENDED))
    data = report_bytes(record)
    page = Page(data)
    assert b'<div class="verdict pass">' in data and "Signed as: ✓ The machine is good" in page.text
    _, should_be, _, found, left, state = row_of(page, "Crank 2 phase")
    assert (should_be, state) == ("0°", "✓ Good")
    assert [float(cell.partition("°")[0]) for cell in (found, left)] == pytest.approx([6, 0], abs=1)
    assert 'Moved "Crank 2 phase" by' in page.text and "Today" not in page.text
    assert ["0.00", *AS_FOUND[1:]] in page.rows and ["0.00", *AS_LEFT[1:]] in page.rows
    (chart,) = page.plots
    assert "Step 1, as found" in {trace["name"] for trace in chart["data"]}
    assert "_deg" not in page.text and "_mm" not in page.text and not page.addresses

    book = sheets(workbook_bytes(record))
    phase = book["Check sheet"].set_index("name").loc["phase_2_deg"]
    assert (phase["as_found"], phase["as_left"]) == pytest.approx((6, 0), abs=1)
    assert phase["state"] == "good" and book["Steps"]["by"][1] == -6
    assert list(book["step1_read_sinker"]["value_mm"]) == list(map(float, AS_FOUND))
    assert book["step3_measured_sinker"]["difference_mm"].abs().max() < 0.02
    assert "plant_angle_deg" not in book["cycle"]


def test_a_job_that_is_signed_unfinished_is_amber_and_passes_nothing_unmeasured():
    record = record_of(signed(ONE_VALUE))
    data = report_bytes(record, appendix=True)
    page = Page(data)
    assert b'<div class="verdict warn">' in data and "Signed as: ! 1 of 6 checked" in page.text
    assert "signed before everything was checked" in page.text
    for label in ("Sinker", "Crank 2 phase", *(check.label for check in SINKERS.checks.values())):
        assert row_of(page, label)[3:] == ["–", "–", "Not checked"]
    assert "Pass" not in page.text
    assert page.text.count("As left") == 2  # the head of the sheet, and the note on it
    assert "None of it was measured on this machine" in page.text

    data = workbook_bytes(record)
    book = sheets(data)
    assert set(book["Checks"]["as_left"]) == {"not_checked"}
    assert book["Checks"]["value"].isna().all() and book["Figures"]["as_left"].isna().all()
    assert list(book["Settings"].dropna(subset="as_left")["name"]) == ["throw_2_mm"]
    verdict = openpyxl.load_workbook(io.BytesIO(data))["Record"]["B2"]
    assert verdict.value.startswith("1 of 6 checked") and verdict.fill.fgColor.rgb == "00FFE699"


def test_a_signed_verdict_that_no_longer_holds_stands_beside_todays():
    record = record_of(Visit((FOUND,), signed=GREEN))
    text = Page(report_bytes(record)).text
    assert "Signed as: ✓ The machine is good" in text
    assert "Today's verdict: ✗ The machine needs adjusting" in text
    items = dict(sheets(workbook_bytes(record), "Record")["Record"].to_numpy())
    assert items["Verdict"].startswith("The machine is good")
    assert items["Today's verdict"].startswith("The machine needs adjusting")


def test_a_slider_that_is_moved_onto_the_fault_does_not_turn_the_report_green():
    record = record_of(Visit((FOUND,), should_be=SINKERS.defaults), settings={"phase_2_deg": 6})
    page = Page(report_bytes(record))
    assert "Verdict: ✗ The machine needs adjusting" in page.text
    assert row_of(page, "Crank 2 phase")[1::4] == ["0°", "✗ Out"]
    settings = sheets(workbook_bytes(record), "Settings")["Settings"].set_index("name")
    assert settings.loc["phase_2_deg", "should_be"] == 0


def test_a_misread_value_is_named_and_stands_in_brackets():
    cells = [*AS_LEFT[:8], "-3.10", *AS_LEFT[9:]]
    page = Page(report_bytes(record_of(Visit((CurveStep("sinker", sinker(cells)),)))))
    assert "The reading at 240°" in page.text and "(-3.10)" in page.rows[-1]


def test_angles_are_in_the_plants_count():
    """With no offset the eye is at the ends of its stroke at the shaft angles 90° and 270°."""
    wheel = Handwheel(zero_deg=60, direction=-1, words="0° is the red mark")
    shaft_deg = np.radians(60 - np.arange(0, 360, 10.0))
    rod_mm = WINDER.defaults["rod_mm"]
    eye = 50 * np.sin(shaft_deg) - np.sqrt(rod_mm**2 - (50 * np.cos(shaft_deg)) ** 2)
    curve = CurveStep("eye", Readings("eye", np.arange(0, 360, 10.0), eye.round(2)))
    record = record_of(Visit((curve,), handwheel=wheel), WINDER, {"crank_mm": 50, "offset_mm": 0})
    page = Page(report_bytes(record, appendix=True))
    assert "0° is the red mark" in page.text and "numbers fall" in page.text
    assert row_of(page, WINDER.channel("eye").label)[-1] == "✓ Good"
    for chart in page.plots[:2]:  # of the readings, and the appendix's cycle diagram
        angles, positions = (numbers_of(chart["data"][0][axis]) for axis in "xy")
        assert {round(angles[end(positions)]) for end in (np.argmin, np.argmax)} == {150, 330}

    book = sheets(workbook_bytes(record))
    cycle = book["cycle"]
    assert cycle["plant_angle_deg"].to_numpy() == pytest.approx((60 - cycle["angle_deg"]) % 360)
    standard = sheets(workbook_bytes(record_of(None, WINDER)), "cycle")["cycle"]
    assert list(cycle) == [*standard, "plant_angle_deg"]
    compared = book["step1_measured_eye"]
    ends = compared.loc[[compared["should_be_mm"].idxmin(), compared["should_be_mm"].idxmax()]]
    assert set(ends["plant_angle_deg"]) == {150, 330}


def test_the_angle_of_a_peak_is_in_the_plants_count():
    peak = next(figure for figure in WINDER.figures.values() if figure.at)
    shaft_deg = record_of(None, WINDER).wanted.figure(peak.at)
    record = record_of(Visit(handwheel=Handwheel(zero_deg=shaft_deg - 100)), WINDER)
    assert row_of(Page(report_bytes(record, appendix=True)), peak.label)[-1].endswith("at 100.0°")
    figures = sheets(workbook_bytes(record), "Figures")["Figures"].set_index("name")
    assert figures.loc[peak.at, "should_be"] == pytest.approx(100)


@pytest.mark.parametrize(
    "machine", [WINDER, SINKERS, machine_named("stitcher")], ids=lambda machine: machine.name
)
def test_a_visit_with_no_steps_claims_nothing(machine):
    record = record_of(Visit(), machine)
    page = Page(report_bytes(record))
    assert "Verdict: Not measured" in page.text and "✓" not in page.text
    assert {tuple(row[3:5]) for row in page.rows if len(row) == len(HEADS)} == {("–", "–")}


def test_a_machine_with_nothing_to_gauge_has_the_report_on_its_settings():
    record = record_of(Visit(handwheel=Handwheel(90)), machine_named("tensioner"))
    assert "As set: Not measured" in Page(report_bytes(record)).text


def test_a_check_on_a_height_that_nobody_measured_is_not_passed():
    visit = Visit((SpotStep("stitch_length_mm", 3.2), SpotStep("fabric_mm", 1)))
    page = Page(report_bytes(record_of(visit, machine_named("feed"))))
    as_value, as_check = (row[3:] for row in page.rows if row[:1] == ["Dog height"])
    assert as_check[-1] == as_value[-1] == "Not checked" and as_check[:2] == ["–", "–"]


def test_a_job_that_cannot_be_judged_still_prints_its_readings():
    record = record_of(Visit((FOUND,), tolerances={"needle": 1}))
    page = Page(report_bytes(record))
    assert "! It cannot be judged" in page.text and ["0.00", *AS_FOUND[1:]] in page.rows
    assert len(sheets(workbook_bytes(record))["step1_read_sinker"]) == 12


def test_the_plants_words_stay_text_and_made_up_readings_are_named():
    words = AWKWARD[1]
    curve = CurveStep("sinker", replace(sinker(AS_LEFT), source=SOURCE))
    verdict = GREEN._replace(title="=1+1", text=words)
    record = record_of(Visit((curve,), handwheel=Handwheel(words=words), signed=verdict))
    page = Page(report_bytes(record))
    assert page.text.count(words) == 2 and page.tags.count("script") == 2
    assert "MADE UP" in page.text
    assert (
        openpyxl.load_workbook(io.BytesIO(workbook_bytes(record)))["Record"]["B2"].data_type == "s"
    )


def test_a_job_of_stages_keeps_its_report_and_its_verdict():
    """The page opens it with a visit that holds only what the machine should be."""
    readings = (sinker(AS_FOUND),)
    visit = Visit(should_be=SINKERS.defaults)
    record = record_of(
        visit, SINKERS, {"phase_2_deg": 6}, job=Job((Stage(readings),)), readings=readings
    )
    text = Page(report_bytes(record)).text
    assert 'printed this verdict as "The machine is off"' in text
    assert "As left: ✗ The machine needs adjusting" in text and "Found, moved and left" in text
    assert "keeps the verdict that it was signed with" in text
    assert sheets(workbook_bytes(record))["Figures"]["as_left"].notna().any()
