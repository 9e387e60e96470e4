"""A part that goes round is timed by its angle at 0°, since its curve cannot show a slip."""

import json
from pathlib import Path

import pytest

import kinematics
from kinematics.commands import main
from kinematics.job.adviser import advise
from kinematics.job.steps import CurveStep, MoveStep, SpotStep
from kinematics.job.visit import Visit
from kinematics.machine_file import machine_from, read_machine, templates
from kinematics.model.readings import Readings

FILE = Path(__file__).with_name("turning-channel.toml")


def test_a_plan_says_that_no_curve_shows_the_hook_s_timing(capfd):
    assert main(["plan", str(FILE)]) == 0
    gauges = json.loads(capfd.readouterr().out)["gauges"]
    assert {gauge["channel"] for gauge in gauges} == {"needle", "hook"}
    assert all("hook_phase_deg" in gauge["unseen"] for gauge in gauges)


def test_a_job_does_not_end_before_the_hook_is_read_and_finds_its_slip():
    machine = read_machine(FILE)
    slipped = kinematics.analyse(FILE, {"hook_phase_deg": -12})
    assert slipped.figures["hook_start_deg"] == pytest.approx(-12)
    rows = slipped.cycle["angle_deg"][::20], slipped.cycle["needle_mm"][::20].round(2)
    needle = CurveStep("needle", readings=Readings("needle", *rows))
    assert advise(machine, {}, Visit(steps=(needle,))).next == SpotStep("hook_start_deg")
    move = advise(machine, {}, Visit(steps=(needle, SpotStep("hook_start_deg", value=-12)))).next
    assert isinstance(move, MoveStep)
    assert (move.setting, move.by) == ("hook_phase_deg", pytest.approx(12, abs=0.5))


def test_it_is_not_asked_for_if_the_hook_is_fixed_or_has_a_figure_of_its_own():
    fixed = FILE.read_text(encoding="utf-8").replace("hook_phase_deg =", "# ")
    assert not machine_from(fixed).spot_readings
    head = machine_from(templates()["lockstitch"])
    assert [spot.name for spot in head.spot_readings] == ["needle_rise_mm"]
