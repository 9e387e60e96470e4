import json
import math
import re
from statistics import NormalDist

import numpy as np
import pytest

from kinematics import analyse, solve
from kinematics.machines import machine_named
from kinematics.tuning.tolerance import plan_of, tolerance


def scatter(name, tolerances, samples=1000, start=None, seed=0, bands=False):
    machine = machine_named(name)
    return tolerance(machine, start or {}, plan_of(machine, tolerances, samples, seed), bands)


@pytest.mark.parametrize(
    ("name", "tolerances", "figures"),
    [
        ("winder", {"crank_mm": 0.1, "rod_mm": 0.3, "offset_mm": 0.2}, ["eye_stroke_mm"]),
        ("compensator", {"crank_mm": 0.02, "centres_mm": 0.5}, ["path_stroke_mm", "slot_peak_n"]),
        ("tensioner", {"spring_cn": 0.5, "friction": 0.005}, ["mean_out_cn"]),
    ],
)
def test_small_tolerances_agree_with_linear_propagation(name, tolerances, figures):
    study, nominal = scatter(name, tolerances), analyse(name)
    for figure in figures:
        parts = {}
        for setting, plus_minus in tolerances.items():
            up, down = (
                analyse(name, {setting: nominal.settings[setting] + side * plus_minus / 3})
                for side in (1, -1)
            )
            parts[setting] = ((up.figures[figure] - down.figures[figure]) / 2) ** 2
        variance, spread = sum(parts.values()), study.figures[figure]
        assert spread.std == pytest.approx(math.sqrt(variance), rel=0.04)
        assert spread.mean == pytest.approx(nominal.figures[figure], abs=0.02 * spread.std)
        assert spread.high - spread.low == pytest.approx(6 * spread.std, rel=0.12)
        shares = {setting: part / variance for setting, part in parts.items()}
        assert spread.shares == pytest.approx(shares, abs=0.01)
        assert next(iter(spread.shares)) == max(parts, key=parts.get)


def test_variants_that_cannot_turn_are_counted():
    study = scatter("winder", {"rod_mm": 30}, start={"tube_length_mm": 1000})
    rod = NormalDist(150, 10)
    jams, fails = rod.cdf(140), rod.cdf(140 / math.cos(math.radians(20)))
    assert study.cannot_turn == pytest.approx(1000 * jams, abs=2)
    assert study.figures["eye_stroke_mm"].count == 1000 - study.cannot_turn
    assert study.fail_share == pytest.approx(fails, abs=0.002)
    assert study.checks["transmission"]["fail"] == pytest.approx(fails - jams, abs=0.003)
    assert "rod" in study.reason


def test_variants_beyond_a_hard_limit_are_counted_too():
    study = scatter("tensioner", {"spring_cn_mm": 1}, 200, {"spring_cn_mm": 0})
    assert (study.cannot_turn, study.fail_share) == (100, 0.5)
    assert "Spring rate" in study.reason


def test_a_place_either_side_of_zero_has_a_small_spread():
    start = {"down_deg": 60, "hold_deg": 200, "up_deg": 61, "former_start_deg": -30}
    study = scatter("stitcher", {"former_start_deg": 3}, 200, start)
    assert study.figures["former_peak_speed_at_deg"].std == pytest.approx(1, rel=0.03)


def test_a_setting_at_an_optimum_is_still_ranked():
    study = scatter("winder", {"offset_mm": 9, "pin_mm": 1}, 200, {"offset_mm": 0})
    assert study.figures["eye_stroke_mm"].shares["offset_mm"] > 0.99
    assert study.figures["thread_tex"].shares == {} and study.figures["thread_tex"].std < 1e-9


def test_the_band_is_the_curve_at_either_end_of_one_tolerance():
    low, high = scatter("compensator", {"crank_mm": 0.3}, bands=True).bands["lever_deg"]
    ends = solve("compensator", {"crank_mm": [3.7, 4.3]}, 360)["lever_deg"]
    slack = 0.05 * np.ptp(ends, axis=0).max()
    assert low == pytest.approx(ends.min(axis=0), abs=slack)
    assert high == pytest.approx(ends.max(axis=0), abs=slack)


def test_command_is_repeatable_and_follows_its_seed(cyclogram):
    def run(*options):
        return cyclogram("tolerance", "winder", "--samples", 40, *options).out

    first = run("--tol", "crank_mm=0,1", "--tol", "rod_mm=±0.2")
    figures = json.loads(first)["figures"]
    assert figures == json.loads(run("--tol", "rod_mm=0.2", "crank_mm=0.1"))["figures"]
    assert figures != json.loads(run("--tol", "rod_mm=0.2", "crank_mm=0.1", "--seed", 1))["figures"]
    assert list(figures) == list(machine_named("winder").figures)
    assert figures["eye_stroke_mm"]["low"] < 152.93 < figures["eye_stroke_mm"]["high"]


def test_a_figure_that_never_exists_is_null(cyclogram):
    options = "--set", "regulator_deg=0", "--tol", "fabric_mm=0", "--samples", 3
    ratio = json.loads(cyclogram("tolerance", "feed", *options).out)["figures"]["feed_ratio"]
    assert [ratio[field] for field in ("mean", "std", "low", "high")] == [None] * 4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("winder", "at least one"),
        ("winder --tol crank_mm=-1", "from 0"),
        ("winder --tol crank_mm=1 --samples 100001", "100000"),
        ("winder --tol crank_mm=1 --samples 1", "from 2"),
        ("winder --tol crank_mm=1 --seed -1", "seed"),
        ("winder --tol crank_mm=1 --set rod_mm=100", "rod"),
        ("tensioner --tol fingers=1", "whole number"),
        ("tensioner --tol comb=1", "not a number"),
    ],
)
def test_command_refuses(cyclogram, arguments, message):
    ran = cyclogram("tolerance", *arguments.split())
    assert (ran.code, ran.out) == (2, "") and message in ran.err


def test_the_table_and_a_jam_say_which_values_they_come_from():
    study = scatter("winder", {"crank_mm": 0.3, "rod_mm": 60}, samples=20, seed=7)
    (row,) = study.to_frame(["eye_stroke_mm"]).to_dict("records")
    assert list(row.items())[-4:] == [
        ("plus_minus_crank_mm", 0.3),
        ("plus_minus_rod_mm", 60),
        ("samples", 20),
        ("seed", 7),
    ]
    crank, rod = map(float, re.findall(r" is (\S+) mm", study.reason)[:2])
    assert crank + 80 > rod
