"""Every command takes a machine file, or the name of a stored one."""

import json
import os

import numpy as np
import pytest

import kinematics
from kinematics.errors import InputError
from kinematics.machine_file import templates
from kinematics.machines import machine_named, served_machine
from kinematics.record.database import database_file
from tests.machine_file.files import changed


@pytest.fixture
def file(tmp_path, cyclogram):
    path = tmp_path / "take-up.toml"
    path.write_text(cyclogram("machines", "--template", "take-up").out, encoding="utf-8")
    return path


def test_a_stored_machine_serves_by_name_in_its_newest_revision(file, cyclogram):
    assert "revision 1" in cyclogram("machines", "--add", file).out
    assert "Thread take-up" in cyclogram("machines").out
    assert cyclogram("setups", "save", "take-up", "first", "--set", "o_a_mm=14").code == 0
    setup = file.with_name("setup.toml")
    setup.write_text(cyclogram("setups", "show", "take-up", "first").out, encoding="utf-8")

    os.utime(database_file(), (1e9, 1e9))  # long unchanged, so that the machine is remembered
    assert machine_named("Take-up").revision == machine_named("take-up").revision == 1
    file.write_text(templates()["take-up"].replace("N = [0, -33]", "N = [0, -35]"), "utf-8")
    assert "revision 2" in cyclogram("machines", "--add", file).out
    assert machine_named("take-up").revision == 2
    os.utime(database_file(), (2e8, 2e8))
    assert kinematics.solve("take-up")["needle_mm"][0] == pytest.approx(-35)
    ran = cyclogram("summary", "take-up", "--setup", setup)
    assert json.loads(ran.out)["figures"]["needle_highest_mm"] == pytest.approx(14 - 48)
    assert "another revision" in ran.err


def test_a_file_that_cannot_work_is_not_stored(file, cyclogram):
    file.write_text(changed("take-up", drivers=None))
    ran = cyclogram("machines", "--add", file)
    assert (ran.code, ran.out) == (2, "")
    assert "Nothing drives the machine" in ran.err
    assert "take-up" not in cyclogram("machines").out


def test_the_server_opens_no_path(file):
    with pytest.raises(InputError, match="There is no machine"):
        served_machine(str(file))


def test_studies_of_a_file(file, cyclogram):
    tuned = cyclogram("tune", file, "--free", "o_a_mm", "--target", "needle_stroke_mm=28")
    assert json.loads(tuned.out)["settings"]["o_a_mm"] == pytest.approx(14, abs=0.02)
    assert len(cyclogram("sweep", file, "--vary", "a_n_mm=44:52:3").out.splitlines()) == 4
    spread = cyclogram("tolerance", file, "--tol", "o_a_mm=0.15", "--samples", 256)
    assert json.loads(spread.out)["figures"]["needle_stroke_mm"]["std"] == pytest.approx(0.1, 0.05)


@pytest.mark.parametrize(
    ("template", "channel", "name", "value"),
    [("take-up", "needle", "o_a_mm", 14.2), ("cam-lever", "bar", "lever_phase_deg", -7)],
)
def test_a_planted_error_is_diagnosed(template, channel, name, value, tmp_path, cyclogram):
    (file := tmp_path / "machine.toml").write_text(templates()[template], encoding="utf-8")
    true = kinematics.solve(file, {name: value}, steps=36)
    dial = true[f"{channel}_mm"] + 4 + np.random.default_rng(3).normal(0, 0.01, 36)
    rows = [f"{angle},{read:.2f}" for angle, read in zip(true["angle_deg"], dial, strict=True)]
    (readings := tmp_path / "dial.csv").write_text("\n".join(["angle_deg,value_mm", *rows]))
    found = json.loads(cyclogram("fit", file, readings, "--channel", channel, "--free", "auto").out)
    assert (found["verdict"], found["suspects"]) == ("adjust", [name])
    assert found["settings"][name]["low"] < value < found["settings"][name]["high"]
