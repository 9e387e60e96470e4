"""The option `--master`, and the stated accuracy of a job file."""

import json

import pytest

from kinematics.job.steps import CurveStep
from kinematics.record.store import SetupStore
from tests.job.test_master import RIGHT, SINKERS, standing

HEADING = 'format = 1\nmachine = "sinkers"\n'


def job_file(folder, name, more="", **errors):
    readings = standing(SINKERS, RIGHT, seed=len(name), **errors).take(CurveStep("sinker")).readings
    rows = [
        f"{angle},{value}" for angle, value in zip(readings.angle_deg, readings.value, strict=True)
    ]
    (folder / f"{name}.csv").write_text("\n".join(["angle_deg,value_mm", *rows]))
    step = f'[[steps]]\ndo = "curve"\nchannel = "sinker"\nfile = "{name}.csv"\n'
    (folder / f"{name}.toml").write_text(HEADING + more + step)
    return folder / f"{name}.toml"


def test_a_saved_visit_serves_as_the_master_and_is_kept_with_the_sister(cyclogram, tmp_path):
    speed = "--set", "speed_rpm=77"
    master = job_file(tmp_path, "m")
    assert cyclogram("setups", "save", "sinkers", "Line 1", "--job", master, *speed).code == 0
    job = job_file(tmp_path, "sister", phase_2_deg=8)

    advice = json.loads(cyclogram("advise", job, "--master", "line 1").out)
    assert advice["next"]["setting"] == "phase_2_deg"
    assert advice["next"]["by"] == pytest.approx(-8, abs=2)
    assert (advice["warning"], advice["dimensions"]["trust"]) == ("", "verified")

    cyclogram("setups", "save", "sinkers", "Line 2", "--job", job, "--master", "Line 1")
    sister = SetupStore().load(SINKERS, "Line 2")
    assert (sister.visit.master.name, sister.visit.master.revision) == ("Line 1", 1)
    assert not sister.visit.is_master
    assert sister.settings["speed_rpm"] == 77


def test_a_plain_job_warns_before_its_move(cyclogram, tmp_path):
    advice = json.loads(cyclogram("advise", job_file(tmp_path, "plain", phase_2_deg=12)).out)
    assert advice["next"]["do"] == "move"
    assert "illustrative" in advice["warning"]


def test_a_master_that_is_missing_or_has_no_readings_is_refused(cyclogram, tmp_path):
    job = job_file(tmp_path, "sister")
    cyclogram("setups", "save", "sinkers", "Bare")
    for name, cause in ("Nobody", "no saved"), ("Bare", "no curve"):
        ran = cyclogram("advise", job, "--master", name)
        assert (ran.code, ran.out) == (2, "")
        assert name in ran.err
        assert cause in ran.err


def test_a_master_with_no_job_is_refused(cyclogram):
    ran = cyclogram("setups", "save", "sinkers", "Line 2", "--master", "Line 1")
    assert ran.code == 2
    assert "--job" in ran.err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("overall_mm = 0", "from 0.001"),
        ("speed_rpm = 1", "speed_rpm"),
        ('overall_mm = "x"', "number"),
    ],
)
def test_a_bad_accuracy_is_refused(cyclogram, tmp_path, line, cause):
    ran = cyclogram("advise", job_file(tmp_path, "job", f"[accuracy]\n{line}\n"))
    assert ran.code == 2
    assert "[accuracy]" in ran.err
    assert cause in ran.err
