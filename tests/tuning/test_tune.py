"""Every setting that a search finds is fed back through `analyse`."""

import json
import math
import re

import numpy as np
import pytest
from scipy.optimize import brentq

from kinematics import analyse
from kinematics.machines import NAMES, machine_named
from kinematics.tuning.jobs import job_request, jobs_of
from kinematics.tuning.progress import Progress
from kinematics.tuning.request import Goal, request_of
from kinematics.tuning.sensitivity import strongest_adjustment
from kinematics.tuning.tune import tune


def search(name, free, targets, goal=None, start=None, limits=None):
    before = analyse(name, start)
    request = request_of(before, free.split(), targets, goal, limits)
    tuned = tune(before.machine, before.settings, request)
    return tuned, analyse(name, before.settings | tuned.settings)


def failed(result):
    return {check.name for check in result.checks if check.status == "fail"}


def eye_stroke(crank, rod=150, offset=80):
    return math.sqrt((rod + crank) ** 2 - offset**2) - math.sqrt((rod - crank) ** 2 - offset**2)


@pytest.mark.parametrize(
    ("machine", "free", "targets"),
    [
        ("feed", "regulator_deg top_arm_mm", {"stitch_length_mm": 2.5, "feed_ratio": 1.1}),
        ("feed", "regulator_deg", {"stitch_length_mm": -2}),
        ("winder", "crank_mm", {"package_width_mm": 120}),
        ("winder", "crank_mm pin_mm rod_mm", {"package_width_mm": 120, "guide_stroke_mm": 60}),
        ("sinkers", "throw_2_mm", {"dwell_deg": 150}),
        ("sinkers", "throw_1_mm throw_2_mm", {"dwell_deg": 150, "sinker_stroke_mm": 6.5}),
        ("stitcher", "arc_deg up_deg", {"driver_jump_m_s": 0.2, "pressure_angle_deg": 28}),
        ("compensator", "crank_mm speed_rpm", {"path_stroke_mm": 40, "slot_peak_n": 200}),
        ("tensioner", "spring_cn spring_cn_mm", {"mean_out_cn": 24, "ripple_out_percent": 35}),
    ],
)
def test_found_settings_give_the_targets(machine, free, targets):
    tuned, after = search(machine, free, targets)
    assert tuned.reached and not tuned.limits and not failed(after)
    assert {name: after.figures[name] for name in targets} == pytest.approx(targets, rel=1e-3)


def test_the_setting_agrees_with_the_closed_form_and_is_short_enough_to_dial():
    tuned, _ = search("winder", "crank_mm", {"eye_stroke_mm": 120})
    crank = tuned.settings["crank_mm"]
    assert crank == pytest.approx(brentq(lambda r: eye_stroke(r) - 120, 20, 60), rel=2e-4)
    assert crank == round(crank, 3)


def test_of_all_settings_on_target_it_takes_the_nearest():
    tuned, _ = search("winder", "crank_mm rod_mm speed_rpm", {"eye_stroke_mm": 130})

    def distance(crank, rod):  # in spans of the two sliders
        return math.hypot((crank - 60) / 60, (rod - 150) / 180)

    least = min(
        distance(brentq(lambda r, rod=rod: eye_stroke(r, rod) - 130, 20, 65), rod)
        for rod in np.arange(150, 220, 0.25)
    )
    crank, rod, speed = tuned.settings.values()
    assert distance(crank, rod) == pytest.approx(least, rel=5e-3)
    assert speed == 15


def test_settings_on_target_stay_as_they_are():
    tuned, _ = search("winder", "crank_mm rod_mm", {"eye_stroke_mm": 153})
    assert tuned.reached and tuned.settings == {"crank_mm": 60, "rod_mm": 150}


def test_targets_beyond_a_dead_end_are_found():
    # From the start the way leads to the stiffest spring, and ends there short of the targets.
    known = analyse("tensioner", {"spring_cn": 60, "spring_cn_mm": 6, "depth_mm": 3.9})
    targets = {name: known.figures[name] for name in ("mean_out_cn", "peak_out_cn")}
    tuned, after = search("tensioner", "spring_cn spring_cn_mm depth_mm", targets)
    assert tuned.reached
    assert {name: after.figures[name] for name in targets} == pytest.approx(targets, rel=1e-3)


def test_a_target_of_zero():
    tuned, after = search("feed", "regulator_deg", {"stitch_length_mm": 0})
    assert tuned.reached and abs(after.figures["stitch_length_mm"]) <= 1e-3


def test_a_figure_that_is_missing_at_the_start():
    start = {"regulator_deg": 0}
    tuned, after = search("feed", "regulator_deg top_arm_mm", {"feed_ratio": 1.2}, start=start)
    assert tuned.reached and after.figures["feed_ratio"] == pytest.approx(1.2, rel=1e-3)


def test_two_targets_that_say_the_same():
    targets = {"former_stroke_mm": 30, "former_peak_m_s": 2 * 0.030 / (90 / 360 * 60 / 200)}
    tuned, _ = search("stitcher", "former_mm", targets)
    assert tuned.reached and tuned.settings == {"former_mm": 30}


def test_a_place_in_the_turn_is_reached_the_short_way_round():
    figure = "former_peak_speed_at_deg"  # the middle of the quicker move
    start = {"down_deg": 60, "hold_deg": 200, "up_deg": 61, "former_start_deg": -25}
    assert analyse("stitcher", start).figures[figure] == pytest.approx(5, abs=0.05)
    tuned, _ = search("stitcher", "former_start_deg", {figure: 355}, start=start)
    assert tuned.reached and tuned.settings["former_start_deg"] == pytest.approx(-35, abs=0.1)


def test_a_whole_setting_stays_whole_and_odd():
    start = {"comb": "fixed"}
    wanted = analyse("tensioner", start | {"fingers": 9}).figures["mean_out_cn"]
    tuned, _ = search("tensioner", "fingers", {"mean_out_cn": wanted}, start=start)
    assert tuned.reached and tuned.settings == {"fingers": 9}


def test_out_of_reach_names_the_narrowed_limit():
    limits = {"crank_mm": ("55", "")}
    tuned, _ = search("winder", "crank_mm", {"eye_stroke_mm": 120}, limits=limits)
    assert (tuned.reached, tuned.settings) == (False, {"crank_mm": 55})
    assert tuned.missed == ["eye_stroke_mm"]
    assert "“Crank radius OB” is at its lower limit of 55 mm" in tuned.limits[0]


def test_out_of_reach_stops_at_a_check_and_names_it():
    tuned, after = search("winder", "crank_mm", {"eye_stroke_mm": 200})
    # The transmission angle is 20° where (offset + crank) / rod is cos 20°.
    assert tuned.settings["crank_mm"] == pytest.approx(150 * math.cos(math.radians(20)) - 80, 3e-4)
    assert not tuned.reached and not failed(after)
    assert "Transmission angle may not go below 20°" in tuned.limits[0]


def test_out_of_reach_stops_where_the_machine_jams():
    start = {"transmission_fail_deg": 0, "tube_length_mm": 1000}
    tuned, _ = search("winder", "crank_mm", {"eye_stroke_mm": 300}, start=start)
    assert not tuned.reached and 69.5 < tuned.settings["crank_mm"] < 70
    assert "cannot turn" in " ".join(tuned.limits)


def test_a_setting_without_effect_is_left_alone():
    tuned, _ = search("winder", "speed_rpm", {"eye_stroke_mm": 120})
    assert (tuned.reached, tuned.settings) == (False, {"speed_rpm": 15})
    assert "do not change Eye stroke" in tuned.limits[0]


def test_limits_that_leave_out_the_start_are_kept():
    limits = {"crank_mm": (40, 50)}
    tuned, _ = search("winder", "crank_mm", {}, Goal("eye_stroke_mm", True), limits=limits)
    assert tuned.reached and tuned.settings == {"crank_mm": 50}


def test_limits_in_which_nothing_turns():
    limits = {"crank_mm": (75, 80)}
    tuned, _ = search("winder", "crank_mm", {"eye_stroke_mm": 120}, limits=limits)
    assert (tuned.reached, tuned.settings) == (False, {"crank_mm": 60})
    assert "within the limits" in tuned.limits[0]


def test_a_check_that_fails_at_the_start_gets_no_worse_by_optimising():
    start = {"crank_mm": 63}
    tuned, after = search("winder", "crank_mm", {}, Goal("eye_stroke_mm", True), start=start)
    assert failed(after) == {"transmission"} and tuned.settings == {"crank_mm": 63}


def test_the_least_acceleration_uses_up_the_timing():
    before = analyse("stitcher")
    tuned = tune(before.machine, before.settings, job_request(before, "least-acceleration"))
    after = analyse("stitcher", tuned.settings)
    # Down and up share what is left by the wire feed, and by the hold from push to dwell's end.
    push = math.degrees(math.acos(8 / 25 - math.cos(math.radians(30))))
    # Those checks fail below 0°, so the optimum keeps a twentieth of the margins that it had.
    kept = sum(before.figures[f"{phase}_margin_deg"] for phase in ("down", "hold", "wire")) / 20
    seconds = (360 - 40 - (210 - push) - kept) / 2 / 360 * 60 / 200
    least = 2 * math.pi * 0.032 / seconds**2
    assert after.figures["former_peak_m_s2"] == pytest.approx(least, rel=2e-3)
    assert not failed(after)


@pytest.mark.parametrize("name", NAMES)
def test_a_job_holds_its_targets_fails_no_check_and_gains(name, monkeypatch):
    # The benchmark runs the jobs whole.
    monkeypatch.setattr("kinematics.tuning.search.MAX_GENERATIONS", 1)
    before = analyse(name)
    for job in jobs_of(machine_named(name)).values():
        tuned = tune(before.machine, before.settings, job_request(before, job.name))
        after = analyse(name, tuned.settings)
        assert tuned.reached and not failed(after)
        for held in job.held:
            assert after.figures[held] == pytest.approx(before.figures[held], rel=1e-3)
        gain = after.figures[job.goal] - before.figures[job.goal]
        assert gain > 0 if job.maximise else gain < 0


def test_the_time_limit_gives_the_best_so_far():
    before = analyse("sinkers")
    request = job_request(before, "longest-dwell")
    tuned = tune(before.machine, before.settings, request, Progress(0.05))
    after = analyse("sinkers", tuned.settings)
    assert tuned.timed_out and tuned.reached
    assert after.figures["dwell_deg"] >= before.figures["dwell_deg"]


def test_command_prints_settings_that_give_its_figures(cyclogram):
    arguments = (
        "winder --set rod_mm=160 --free crank_mm,offset_mm --target eye_stroke_mm=120,5 "
        "--minimise time_ratio --limit offset_mm=30:"
    )
    ran = cyclogram("tune", *arguments.split())
    printed = json.loads(ran.out)
    assert (ran.code, ran.err, printed["reached"]) == (0, "", True)
    assert printed["settings"]["offset_mm"] == 30
    assert printed["figures"] == analyse("winder", {"rod_mm": 160, **printed["settings"]}).figures
    assert printed["figures"]["eye_stroke_mm"] == pytest.approx(120.5, rel=1e-3)


def test_command_exits_1_out_of_reach(cyclogram):
    ran = cyclogram("tune", "winder", "--free", "crank_mm", "--target", "eye_stroke_mm=900")
    assert ran.code == 1 and json.loads(ran.out)["reached"] is False


THIRTEEN = ",".join(list(machine_named("winder").settings)[:13])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--target eye_stroke_mm=1", "--free"),
        ("--free crank_mm", "Give a target"),
        ("--free crank --target eye_stroke_mm=1", "Did you mean 'crank_mm'"),
        ("--free crank_mm --target eye_stroke=1", "Did you mean 'eye_stroke_mm'"),
        ("--free crank_mm --target eye_stroke_mm=nan", "must be a number"),
        ("--free crank_mm --target time_ratio=1 --target time_ratio=2", "twice"),
        (f"--free {THIRTEEN} --target time_ratio=1", "1 to 12 settings"),
        ("--free transmission_fail_deg --target time_ratio=1", "only judges"),
        ("--free crank_mm --minimise time_ratio --maximise eye_stroke_mm", "only one"),
        ("--free crank_mm --minimise time_ratio --target time_ratio=1", "both held"),
        ("--free crank_mm --minimise eye_peak_speed_at_deg", "place in the turn"),
        ("--free crank_mm --minimise time_ratio --limit crank_mm=50:40", "below the upper"),
        ("--free crank_mm --minimise time_ratio --limit crank_mm=50", "NAME=LOW:HIGH"),
        ("--free crank_mm --minimise time_ratio --limit rod_mm=1:2", "not free"),
        ("--free crank_mm --minimise time_ratio --set crank_mm=75", "rod"),
        ("--job flat", "flattest-bobbin"),
    ],
)
def test_command_refuses(cyclogram, arguments, message):
    ran = cyclogram("tune", "winder", *arguments.split())
    assert (ran.code, ran.out) == (2, "") and message in ran.err


def test_an_optimum_keeps_clear_of_a_fail_limit():
    _, after = search("winder", "crank_mm", {}, Goal("eye_stroke_mm", True), start={"crank_mm": 50})
    assert after.figures["min_transmission_deg"] == pytest.approx(1.05 * 20, abs=0.05)


def test_the_setting_that_goes_furthest_is_suggested_and_named_when_another_falls_short():
    assert strongest_adjustment(analyse("winder"), "package_width_mm") == "crank_mm"
    tuned, _ = search("winder", "rod_mm", {"package_width_mm": 120})
    assert not tuned.reached and re.search(
        "reach the target by moving .?Crank radius.* alone", tuned.limits[-1]
    )
    width = analyse("winder", tuned.would_reach).figures["package_width_mm"]
    assert width == pytest.approx(120, rel=1e-3)
    assert search("winder", "rod_mm", {"package_width_mm": 900})[0].would_reach == {}
