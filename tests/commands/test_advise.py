"""The job file, and the commands that take one. The advice itself is tested in `tests/job/`."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import tomli_w

import kinematics
from kinematics.job.steps import (
    CurveStep,
    DoneStep,
    GaugedMove,
    MoveStep,
    SpotStep,
    StopStep,
    ZeroStep,
)
from kinematics.job.visit import Fitting, JobState
from kinematics.machine_file import templates
from kinematics.machines import machine_named
from kinematics.model.handwheel import Handwheel
from kinematics.record.job_file import open_job, read_visit, step_content
from kinematics.record.store import SetupStore
from tests.browser.driver import ROOT

FIXTURE = Path(__file__).with_name("job-format-1")
HEADING = 'format = 1\nmachine = "compensator"\n'
CURVE = '[[steps]]\ndo = "curve"\nchannel = "path"\nfile = "left.csv"\n'
SPOT = '[[steps]]\ndo = "spot"\nname = "crank_mm"\n'
MOVE = '[[steps]]\ndo = "move"\nsetting = "crank_mm"\nby = 1\n'
REFERENCE = '[[reference]]\nchannel = "path"\nfile = "reference.csv"\n'


@pytest.fixture
def job_of(tmp_path):
    """Writes a job file beside the fixture's readings, away from the working folder."""
    folder = shutil.copytree(FIXTURE, tmp_path / "jobs")

    def write(text, encoding="utf-8"):
        (folder / "job.toml").write_text(text, encoding=encoding)
        return folder / "job.toml"

    return write


def visit_in(file):
    job = open_job(file)
    return read_visit(job, machine_named(job.machine)).visit


def advice_on(cyclogram, *arguments):
    ran = cyclogram("advise", *arguments)
    assert (ran.code, ran.err) == (0, "")
    return json.loads(ran.out, parse_constant=pytest.fail)


def test_format_1_opens_whole():
    visit = visit_in(FIXTURE / "job.toml")
    zero, found, skipped, spot, move, left = visit.steps
    assert zero == ZeroStep()
    assert (found.channel, found.every_deg, found.back, found.unplaced) == (
        "path",
        30,
        False,
        False,
    )
    assert (skipped, spot) == (SpotStep("arm_mm", skipped=True), SpotStep("crank_mm", 5.0))
    assert move == MoveStep("crank_mm", -1.0, GaugedMove("path", 90, 4.2))
    assert visit.tolerances == {"path": 0.5}
    assert visit.handwheel == Handwheel(90, -1, "0° is the crank pin at the top")
    assert visit.fittings == {"crank_mm": Fitting("The red screw in the crank disc", pitch_mm=0.5)}
    for readings, crank_mm in [(found.readings, 5), (left.readings, 4), (visit.reference[0], 4)]:
        path = kinematics.solve("compensator", {"crank_mm": crank_mm}, steps=360)["path_mm"]
        true = path[(90 - readings.angle_deg.astype(int)) % 360]
        assert np.ptp(readings.value - true) <= 0.0101


def test_the_output_has_the_verdict_the_sheet_and_the_instruction(cyclogram):
    advice = advice_on(cyclogram, FIXTURE / "job.toml")
    keys = ["next", "why", "instruction", "verdict", "sheet", "remarks", "warning", "dimensions"]
    assert list(advice) == keys
    assert (advice["next"], advice["verdict"]["state"]) == ({"do": "done"}, "good")
    assert advice["instruction"]["sentences"]
    lines = {line["name"]: line for line in advice["sheet"]}
    assert lines["path"]["tolerance"] == 0.5
    assert lines["crank_mm"]["found"]["value"] == pytest.approx(5, abs=0.2)
    assert lines["crank_mm"]["left"]["value"] == pytest.approx(4, abs=0.2)
    assert (lines["torque"]["state"], lines["torque"]["left"]) == ("not_checked", None)


@pytest.mark.parametrize("skipped", [False, True])
@pytest.mark.parametrize(
    "step",
    [
        CurveStep("path", every_deg=7.5, back=True),
        SpotStep("bar_x_stroke_mm"),
        MoveStep("arm_mm", -2.5),
        MoveStep("crank_mm", 0.25, GaugedMove("path", 185.0, 1.05)),
        ZeroStep(),
        DoneStep(),
        StopStep('A "part" is worn.', ("guide_1_x_mm",)),
    ],
    ids=lambda step: type(step).__name__,
)
def test_every_advised_step_is_accepted_back(job_of, step, skipped):
    content = step_content(step)
    added = {"curve": {"file": "left.csv"}, "spot": {"value": 17}}.get(content["do"], {})
    written = json.loads(json.dumps(content)) | ({"skipped": True} if skipped else added)
    steps = visit_in(job_of(HEADING + tomli_w.dumps({"steps": [written]}))).steps
    expected = [] if isinstance(step, DoneStep | StopStep) else [(content, skipped)]
    assert [(step_content(read), read.skipped) for read in steps] == expected


def test_the_settings_say_what_the_machine_should_be(cyclogram, job_of):
    job = job_of(HEADING + (SPOT + "value = 5.5\n") * 2)
    assert advice_on(cyclogram, job)["verdict"]["state"] == "needs_adjusting"
    as_meant = advice_on(cyclogram, job, "--set", "crank_mm=5,5")
    assert as_meant["verdict"]["state"] == "partly_checked"


def test_a_machine_file_is_found_beside_the_job(cyclogram, job_of):
    job = job_of('format = 1\nmachine = "own.toml"\n')
    job.with_name("own.toml").write_text(templates()["crank-rocker"], encoding="utf-8")
    machine = machine_named(job.with_name("own.toml"))
    by_path = advice_on(cyclogram, job)
    assert by_path["verdict"]["state"] == "not_measured"
    assert cyclogram("machines", "--add", job.with_name("own.toml")).code == 0
    assert advice_on(cyclogram, job_of(f'format = 1\nmachine = "{machine.name}"\n')) == by_path


def test_a_log_whose_speed_is_found_is_unplaced(job_of):
    job = job_of(HEADING + CURVE.replace("left", "log") + 'rpm = "auto"\n')
    path = kinematics.solve("compensator", steps=100)["path_mm"]
    rows = [f"{row / 100},{path[(row + 30) % 100]:.3f}" for row in range(450)]
    job.with_name("log.csv").write_text("\n".join(["time_s,path_mm", *rows]), encoding="utf-8")
    assert visit_in(job).steps[0].unplaced
    (at_60_rpm,) = visit_in(job_of(HEADING + CURVE.replace("left", "log") + "rpm = 60\n")).steps
    assert not at_60_rpm.unplaced
    assert at_60_rpm.readings.angle_deg[25] == pytest.approx(90)


def test_remarks_have_the_number_of_their_step_in_the_file(cyclogram, job_of):
    job = job_of(HEADING + '[[steps]]\ndo = "done"\n' + CURVE)
    path = kinematics.solve("compensator", steps=36)["path_mm"].copy()
    path[9] += 3
    rows = [f"{10 * row},{value:.2f}" for row, value in enumerate(path)]
    rows[4] = "40,?"
    job.with_name("left.csv").write_text("\n".join(["angle_deg,mm", *rows]), encoding="utf-8")
    of_reader, of_fit = advice_on(cyclogram, job)["remarks"]
    assert (of_reader["step"], of_fit["step"]) == (2, 2)
    assert "left.csv: Line 6 is left out" in of_reader["text"]
    assert "90°" in of_fit["text"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_job_may_be_typed_loosely(job_of, encoding):
    text = (
        'Format = "1"\nMachine = "Compensator"\n[handwheel]\nwords = "0°  oben"\n'
        '[[Steps]]\nDo = "Spot"\nname = "Crank_mm "\nvalue = "4,6"\n'
    )
    visit = visit_in(job_of(text, encoding))
    assert (visit.steps, visit.handwheel.words) == ((SpotStep("crank_mm", 4.6),), "0° oben")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (CURVE + SPOT + "valeu = 4", "Step 2: There is no entry 'valeu'. Did you mean 'value'?"),
        ('[[step]]\ndo = "zero"', "Did you mean 'steps'?"),
        ('[steps]\ndo = "zero"', "[[steps]]"),
        ("steps = [1]", "Step 1: It must be a section"),
        ('[[steps]]\ndo = "curv"', "Did you mean 'curve'?"),
        ('[[steps]]\nchannel = "path"', "Step 1: 'do' is missing"),
        ('[[steps]]\ndo = "zero"\nskipped = "no"', "true or false"),
        (CURVE.replace("path", "pth"), "Did you mean 'path'?"),
        (CURVE.replace("left", "lost"), "Step 1: Cannot read"),
        (CURVE.replace("left", r"logs\today"), "no file's name"),
        (CURVE.replace('file = "left.csv"', ""), "'file' is missing"),
        (CURVE.replace("left", "found") + 'value_column = "Dail"', "found.csv:"),
        (CURVE + "rpm = 0", "Give 'rpm'"),
        (CURVE + "every_deg = 0", "'every_deg' must be a number from"),
        (SPOT, "Step 1: 'value' is missing"),
        (SPOT + "value = nan", "must be a number"),
        (SPOT + "value = true", "must be a number"),
        (SPOT + 'value = "4,600"', "4.6 or 4600"),
        (SPOT + "value = 4,6", "decimal point"),
        (SPOT + "value = -4", "Step 1:"),
        (SPOT.replace("crank_mm", "crank") + "value = 4", "Did you mean 'crank_mm'?"),
        (MOVE + 'gauge = { channel = "path", hold = 3, by = 1 }', "Did you mean 'hold_deg'?"),
        (MOVE + "gauge = 3", "In its gauge"),
        (MOVE * 61, "Step 61: A job holds at most 60 steps"),
        ("[tolerances]\npth = 1", "Did you mean 'path'?"),
        ("[tolerances]\npath = 0", "[tolerances]: 'path' must be a number from"),
        ("[handwheel]\ndirection = 0", "[handwheel]: 'direction' must be 1"),
        ("[handwheel]\nzero = 90", "Did you mean 'zero_deg'?"),
        ("[adjustments.crank]\npitch_mm = 1", "Did you mean 'crank_mm'?"),
        ("[adjustments.crank_mm]\nhub_mm = 30", "on which an angle is set"),
        ("[adjustments.crank_mm]\npitch_mm = 0", "'pitch_mm' must be a number from"),
        (REFERENCE * 2, "Reference 2: 'path' has a reference already"),
        ("[settings]\ncrank_mm = 5", "--set"),
    ],
    ids=lambda text: text[-30:],
)
def test_a_slip_is_refused_with_its_place(cyclogram, job_of, text, said):
    ran = cyclogram("advise", job_of(HEADING + text))
    assert (ran.code, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert ran.err.startswith("Cannot use the job 'job.toml'.")
    assert said in ran.err


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("", "begins with the lines format = 1"),
        ('format = 2\nmachine = "feed"\nnew = 1', "It has format 2"),
        ('format = 1\nmachine = "fed"', "Did you mean 'feed'?"),
        ('format = 1\nmachine = "lost.toml"', "lost.toml"),
    ],
)
def test_a_wrong_heading_is_refused(cyclogram, job_of, text, said):
    ran = cyclogram("advise", job_of(text))
    assert (ran.code, ran.out) == (2, "")
    assert said in ran.err


def test_the_manuals_sections_make_a_job(cyclogram, job_of):
    manual = (ROOT / "docs" / "job-file.md").read_text(encoding="utf-8")
    sections = "".join(re.findall(r"(?ms)^```toml\n(.*?)^```", manual))
    job = job_of(HEADING + sections.replace("last-year", "reference"))
    assert len(visit_in(job).steps) == 2
    assert advice_on(cyclogram, job)["next"]["do"] in ("curve", "spot")


def test_a_saved_job_is_signed_and_holds_what_the_machine_should_be(cyclogram):
    job = FIXTURE / "job.toml"
    ran = cyclogram(
        "setups", "save", "compensator", "Line 3", "--job", job, "--set", "speed_rpm=500"
    )
    assert (ran.code, ran.out) == (0, "Saved Line 3, revision 1.\n")
    visit = SetupStore().load(machine_named("compensator"), "Line 3").visit
    assert list(map(step_content, visit.steps)) == list(map(step_content, visit_in(job).steps))
    assert (visit.signed.state, visit.should_be["speed_rpm"]) == (JobState.GOOD, 500)
    assert (visit.handwheel.zero_deg, len(visit.reference)) == (90, 1)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("winder", "is for the machine compensator, not winder"),
        ("compensator --found path=left.csv", "--found cannot be given with --job"),
        ("compensator --tolerance 0.3", "--tolerance cannot be given with --job"),
        ("compensator --as-found found.toml", "either --job or --as-found"),
    ],
)
def test_a_report_refuses_what_does_not_go_with_its_job(cyclogram, tmp_path, arguments, said):
    output = tmp_path / "report.html"
    ran = cyclogram("report", *arguments.split(), "--job", FIXTURE / "job.toml", "--output", output)
    assert (ran.code, output.exists()) == (2, False)
    assert said in ran.err


def test_a_report_has_the_jobs_verdict(cyclogram, job_of, tmp_path):
    output = tmp_path / "report.html"
    for job, title in [
        (FIXTURE / "job.toml", "The machine is good"),
        (job_of(HEADING + (SPOT + "value = 5.5\n") * 2), "The machine needs adjusting"),
    ]:
        assert cyclogram("report", "compensator", "--job", job, "--output", output).code == 0
        assert title in output.read_text(encoding="utf-8")


def test_other_commands_start_without_the_adviser():
    script = (
        "import sys; from kinematics.commands import main; main(['summary', 'winder']);"
        "print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split()
    assert not {"kinematics.job.adviser", "kinematics.record.job_file"} & set(loaded)
