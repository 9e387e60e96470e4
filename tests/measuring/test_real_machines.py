"""The verdict on machines and gauges with the errors of real ones."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import kinematics
from benchmarks import measuring as benchmark
from benchmarks import real_machine as real
from kinematics.inference.detectability import detectability_by_channel
from kinematics.linkage.forces import Forces
from kinematics.loads.declaration import balance, find_loads
from kinematics.measuring.comparison import compare
from kinematics.measuring.diagnosis import diagnose
from kinematics.measuring.play import joint_shares, unit_pull
from kinematics.model.readings import Readings
from tests.measuring.examples import ANGLES, gauge, standard

CHANNELS = [
    (machine.name, channel.name) for machine in benchmark.MACHINES for channel in machine.channels
]


def summary_of(machine, readings, align=False):
    return diagnose(*standard(machine), readings, align).summary()


def curve_of(machine, channel, changes=None):
    declared = standard(machine)[0]
    gauged = declared.channel(channel)
    return gauged, real.curves(declared, changes or {})[gauged]


def saved(file, readings, first="angle_deg", scale=1):
    rows = np.column_stack([readings.angle_deg * scale, readings.value])
    np.savetxt(file, rows, "%.5f", ",", header=f"{first},{readings.channel}_mm", comments="")
    return file


@pytest.mark.parametrize("conditions", [real.TOGETHER, real.HARSH], ids=["together", "harsh"])
def test_seeded_trials_across_the_machines(conditions):
    """Too few for the rates, which the benchmark gives, but enough to notice a broken estimator."""
    outcomes = benchmark.trials(conditions, 4)
    rates = benchmark.rates(outcomes)
    assert rates["told to turn"] <= 5 and rates["wrong screw"] <= 5
    assert min(rates["cleared"], rates["named"], rates["interval holds"]) >= 70
    json.dumps([outcome.summary for outcome in outcomes], allow_nan=False)


@pytest.mark.parametrize(("machine", "channel"), CHANNELS)
def test_a_tilted_gauge_with_play_blames_no_screw(machine, channel):
    shown = real.with_play(curve_of(machine, channel)[1], 0.2, at_once=True)[::40]
    summary = summary_of(
        machine, Readings(channel, ANGLES, (shown * np.cos(np.radians(10))).round(2))
    )
    assert (summary["verdict"], summary["suspects"], summary["settings"]) == ("nothing_off", [], {})


def test_a_sound_machine_is_not_red_on_its_steep_flanks():
    channel, curve = curve_of("winder", "eye")
    readings = real.by_hand(channel, curve, real.TOGETHER, 0.8, np.random.default_rng(1))
    comparison = compare(kinematics.analyse("winder"), readings)
    assert comparison.within and comparison.worst > 1
    width = np.subtract(*comparison.band[::-1])
    assert width.max() > 5 * width.min()
    assert not compare(kinematics.analyse("winder", {"crank_mm": 64}), readings).within


def test_a_raised_dog_is_unseen_and_not_sound():
    summary = summary_of("feed", gauge("feed", "bottom_y", {"dog_raise_mm": 0.4}))
    assert summary["verdict"] == "nothing_off" and "dog_raise_mm" in summary["unseen"]
    assert "Bottom dog raise" in summary["finding"].partition("say little or nothing about")[2]
    assert "The smallest error that the readings would have shown is" in summary["finding"]
    assert "lift_phase_deg" in summary["shows"]


def test_readings_that_can_show_nothing_clear_nothing():
    summary = summary_of("feed", gauge("feed", "needle"), align=True)
    assert (summary["verdict"], summary["suspects"]) == ("cannot_tell", [])


@pytest.mark.parametrize("channel", ["bottom_x", "top_x"])
def test_the_advance_phase_is_an_adjustment(channel):
    summary = summary_of("feed", gauge("feed", channel, {"advance_phase_deg": 185}))
    assert (summary["verdict"], summary["suspects"]) == ("adjust", ["advance_phase_deg"])
    assert summary["settings"]["advance_phase_deg"]["value"] == pytest.approx(185, abs=0.3)


def test_a_move_within_the_stated_tolerance_is_not_advised():
    readings = gauge("sinkers", "sinker", {"throw_1_mm": 4.1})
    assert summary_of("sinkers", replace(readings, built_mm=0.05))["suspects"] == ["throw_1_mm"]
    assert summary_of("sinkers", replace(readings, built_mm=0.2))["verdict"] == "nothing_off"


def test_a_move_too_small_to_set_is_not_advised():
    before, now = (
        gauge("sinkers", "sinker", {"phase_2_deg": phase}, noise=0) for phase in (0, 0.2)
    )
    assert summary_of("sinkers", replace(now, reference=before))["verdict"] == "nothing_off"


def test_a_finding_far_outside_the_usual_range_is_called_implausible():
    summary = summary_of("sinkers", gauge("sinkers", "sinker", {"phase_2_deg": 90}))
    assert summary["suspects"] == ["phase_2_deg"] and "very unlikely" in summary["finding"]
    summary = summary_of("stitcher", gauge("stitcher", "former", {"former_mm": 62}))
    assert summary["verdict"] != "adjust" and "very unlikely" in summary["finding"]


def test_two_faults_of_a_cam_are_both_found():
    off, random = {"down_deg": 117, "up_deg": 79}, np.random.default_rng(0)
    for _ in range(3):
        readings = real.by_hand(*curve_of("stitcher", "former", off), real.TOGETHER, 0, random)
        settings = summary_of("stitcher", readings)["settings"]
        assert {name: setting["value"] for name, setting in settings.items()} == pytest.approx(
            off, abs=2
        )


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("machine", "channel", "off"),
    [
        ("feed", "needle", {"needle_phase_deg": 8}),
        ("stitcher", "former", {}),
        ("winder", "eye", {}),
    ],
)
def test_an_end_stop_is_noticed_and_left_out(machine, channel, off, sign):
    true = gauge(machine, channel, off)
    stop = true.value.min() + 10
    summary = summary_of(machine, replace(true, value=sign * np.minimum(true.value, stop)))
    assert summary["suspects"] == list(off) and summary["sign"] == sign
    assert summary["at_end_stop"] == (true.value > stop).sum()
    assert any("end stop" in warning for warning in summary["warnings"])


def test_a_dwell_is_no_end_stop():
    summary = summary_of("stitcher", gauge("stitcher", "former", {"former_mm": 28}))
    assert (summary["suspects"], summary["at_end_stop"]) == (["former_mm"], 0)


@pytest.mark.parametrize("at_once", [True, False])
def test_play_is_measured_and_a_pass_back_sharpens_it(at_once):
    curve, random = curve_of("feed", "needle")[1], np.random.default_rng(2)
    passes = real.with_play(curve, 0.6, at_once), real.with_play(curve[::-1], 0.6, at_once)[::-1]
    angles = ANGLES, ANGLES[::-1]
    value = [
        np.interp(at + random.normal(0, 0.6, 36), real.GRID, shown, period=360)
        for at, shown in zip(angles, passes, strict=True)
    ]
    there = summary_of("feed", Readings("needle", ANGLES, value[0].round(2)))
    back = summary_of("feed", Readings("needle", np.hstack(angles), np.hstack(value).round(2)))
    assert back["play_low_mm"] < 0.6 < back["play_high_mm"] < 0.75
    assert back["play_high_mm"] - back["play_mm"] < there["play_high_mm"] - there["play_mm"]
    assert (back["verdict"], back["at_end_stop"]) == ("nothing_off", 0)
    assert set(list(back["play_joints"])[:2]) == {"Bearing O7", "Pins U and Z"}
    assert any("is large" in warning and "Pins U and Z" in warning for warning in back["warnings"])


@pytest.mark.parametrize(("machine", "channel"), CHANNELS)
def test_a_pull_at_the_gauge_does_the_work_of_the_channel(machine, channel):
    """Virtual work: the shaft must hold the pull with a torque of the channel's slope."""
    result = kinematics.analyse(machine)
    state, declared = result.run.at(np.radians([ANGLES + 1.7])), result.machine.channel(channel)
    slope = state.channel(declared).first * (180 / np.pi if declared.angular else 1)
    pull = unit_pull(state, declared)
    forces = balance(state, pull) if find_loads(result.machine) else Forces(state.motion, pull)
    np.testing.assert_allclose(-forces.torque, slope, atol=1e-6)


def test_a_rod_passes_play_on_by_the_secant_of_its_angle():
    result = kinematics.analyse("winder", steps=72)
    shares = joint_shares(result.run, result.machine.channel("eye"))
    secant = 1 / np.abs(np.sin(np.radians(result.cycle["rod_deg"])))
    assert shares["Pin C"] == pytest.approx(secant.mean()) and "Pin M" not in shares


def test_all_channels_of_a_worn_feed_together_clear_it():
    """One draw in twelve gives "cannot tell", and a new length of the feed changes the draw."""
    machine, random = standard("feed")[0], np.random.default_rng(4)
    case = next(benchmark.cases(machine, real.Conditions(built_mm=0.2), 0, random))
    summary = summary_of("feed", case.read(random, machine.channels))
    assert summary["verdict"] == "nothing_off" and len(summary["gauges"]) == 6


def test_a_reference_cancels_built_errors(cyclogram, tmp_path):
    built, random = {"throw_1_mm": 4.3, "rocker_11_mm": 78}, np.random.default_rng(3)
    files = [
        saved(
            tmp_path / f"{name}.csv",
            real.by_hand(*curve_of("sinkers", "sinker", built | off), real.TOGETHER, 0.6, random),
        )
        for name, off in {"before": {}, "same": {}, "moved": {"throw_2_mm": 5.7}}.items()
    ]
    options = "--channel", "sinker", "--free", "auto", "--reference", files[0]
    same, moved = (
        json.loads(cyclogram("fit", "sinkers", file, *options).out) for file in files[1:]
    )
    assert same["finding"].startswith("Nothing has moved since the reference")
    assert moved["suspects"] == ["throw_2_mm"] and "shorten it by 0.3" in moved["finding"]


def test_logs_of_one_machine_get_one_verdict_whatever_their_length():
    random, (channel, curve) = np.random.default_rng(7), curve_of("winder", "eye")
    logs = [
        real.logged(channel, curve, *size, random) for size in [(200, 1.2), (900, 4), (60_000, 50)]
    ]
    assert [summary_of("winder", log)["verdict"] for log in logs] == ["nothing_off"] * 3


@pytest.mark.parametrize("error", [0.25, -0.25])
def test_a_log_does_not_stick_where_built_errors_move_a_kink(error):
    built = {"wn_mm": 80 + error / 3, "ml_mm": 50 + error / 3, "o6_x_mm": 70 - error / 3}
    log = real.logged(*curve_of("feed", "top_y", built), 3000, 10, np.random.default_rng(1))
    assert summary_of("feed", log)["verdict"] == "nothing_off"


def test_the_speed_of_a_log_is_found_and_printed(cyclogram, tmp_path):
    true = gauge("sinkers", "sinker", {"phase_2_deg": 12}, steps=211, turns=7)
    log = replace(true, angle_deg=true.angle_deg[:-50], value=true.value[50:])
    file = saved(tmp_path / "log.csv", log, "time_s", 1 / (6 * 43.7))
    options = "fit", "sinkers", file, "--channel", "sinker", "--free", "auto", "--rpm"
    summary = json.loads(cyclogram(*options, "auto").out)
    assert summary["rpm"] == pytest.approx(43.7, rel=1e-3) and summary["suspects"] == [
        "phase_2_deg"
    ]
    summary = json.loads(cyclogram(*options, "44.5", "--align").out)
    assert summary["suspects"] == ["phase_2_deg"] and "drift" in " ".join(summary["warnings"])


def test_several_files_are_judged_together(cyclogram, tmp_path):
    path, block = (
        saved(tmp_path / f"{name}.csv", gauge("compensator", name, {"crank_mm": 5}))
        for name in ("path", "block")
    )
    command = "fit", "compensator", path, "--channel", "path", "--free", "auto"
    assert json.loads(cyclogram(*command).out)["verdict"] == "cannot_tell"
    summary = json.loads(cyclogram(*command, "--also", f"block={block}", "--built", "new").out)
    assert (summary["verdict"], summary["suspects"]) == ("adjust", ["crank_mm"])
    for options, says in {
        ("--also", block): "CHANNEL=FILE",
        ("--reference", f"block={block}"): "no new readings",
        ("--built", "old"): "new or worn",
    }.items():
        ran = cyclogram(*command, *options)
        assert (ran.code, ran.out) == (2, "") and says in ran.err


def test_the_top_dog_sample_gets_a_finding(cyclogram):
    file = Path(__file__).with_name("feed-top-x.csv")
    ran = cyclogram("fit", "feed", file, "--channel", "top_x", "--free", "auto")
    assert ran.code == 0 and json.loads(ran.out)["verdict"] == "nothing_off"


def test_the_plan_says_what_each_part_shows(cyclogram):
    gauges = {plan["channel"]: plan for plan in json.loads(cyclogram("plan", "feed").out)["gauges"]}
    assert list(gauges["needle"]["shows"]) == ["needle_phase_deg"]
    assert "dog_raise_mm" in gauges["bottom_y"]["unseen"]
    assert cyclogram("plan", "tensioner").code == 2
    machine, settings = standard("sinkers")
    (new,), (worn,) = (
        detectability_by_channel(machine, settings, built_mm).values() for built_mm in (0.05, 0.2)
    )
    assert new.smallest_detectable["throw_1_mm"] < worn.smallest_detectable["throw_1_mm"] / 2


@pytest.mark.parametrize("rows", [1, 2, 5])
@pytest.mark.parametrize("spread", [0, 1])
def test_any_few_readings_can_be_compared(rows, spread):
    readings = Readings("sinker", ANGLES[:rows], np.arange(rows) * float(spread))
    assert "the tolerance" in compare(kinematics.analyse("sinkers"), readings).verdict
