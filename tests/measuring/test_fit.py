import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import kinematics
from kinematics.errors import InputError
from kinematics.measuring.comparison import compare
from kinematics.measuring.diagnosis import diagnose
from kinematics.measuring.fit import fit
from kinematics.model.readings import Readings
from kinematics.plots.readings import comparison_chart
from tests.measuring.examples import ANGLES, CLEAN, SAMPLES, VALUES, gauge, standard

SAMPLE = Readings("sinker", ANGLES, VALUES)


def holds(estimate, truth):
    """Within one and a half intervals, so that a seed's luck does not decide."""
    return abs(estimate.value - truth) < 1.5 * estimate.half_width < 3


def warned(fitted, words):
    return any(words in warning for warning in fitted.warnings)


@pytest.mark.parametrize("file", sorted(SAMPLES.glob("[a-z]*")), ids=lambda file: file.name)
def test_every_sample_names_crank_2(file, cyclogram):
    ran = cyclogram("fit", "sinkers", file, "--channel", "sinker", "--free", "auto")
    summary = json.loads(ran.out)
    ((name, phase),) = summary["settings"].items()
    assert name == summary["candidates"][0]["setting"] == "phase_2_deg"
    assert phase["value"] == pytest.approx(6, abs=0.3) and phase["low"] < 6 < phase["high"]
    assert (summary["offset"], summary["rms"]) == pytest.approx((2, 0.01), abs=0.004)
    assert (
        summary["warnings"] == []
        and "too far anticlockwise; turn it clockwise" in summary["finding"]
    )
    ranks = [candidate["rms"] for candidate in summary["candidates"]]
    assert ranks == sorted(ranks)


def test_read_prints_the_rows_and_names_what_it_left_out(cyclogram, tmp_path):
    file = tmp_path / "r.xlsx"
    file.write_text("deg;µm\n370;1500\n10;oops\n-5;250\n0;7\n", encoding="utf-16")
    ran = cyclogram("read", file)
    assert ran.out == "angle_deg,value_mm\n370,1.5\n-5,0.25\n0,0.007\n"
    assert ran.code == 0 and "Line 3" in ran.err and "oops" in ran.err


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (["--free", "phase_2"], "Did you mean 'phase_2_deg'"),
        (["--free", "auto,phase_2_deg"], "either"),
        (["--free", "auto", "--unit", "deg"], "The unit must be mm"),
        (["--free", "auto", "--value-column", "7"], "Give --value-column"),
        (["--free", "auto", "--rpm", "nan"], "is not a number"),
        (["--free", "auto", "--tolerance", "0"], "Tolerance"),
        (["--free", "auto", "--set", "rod_4_mm=20"], "link 4"),
        (["--free", ",".join(list(standard("sinkers")[1])[:13])], "At most 12"),
    ],
)
def test_fit_refuses_bad_input(arguments, says, cyclogram):
    ran = cyclogram("fit", "sinkers", CLEAN, "--channel", "sinker", *arguments)
    assert (ran.code, ran.out) == (2, "") and says in ran.err


def test_the_interval_allows_for_a_tilted_gauge_where_that_looks_like_the_setting():
    readings = gauge("stitcher", "former", {"former_mm": 33})
    line = stats.linregress(
        kinematics.solve("stitcher", steps=36)["former_mm"] / 32, readings.value
    )
    estimate = fit(*standard("stitcher"), readings, ["former_mm"]).estimates["former_mm"]
    assert estimate.value == pytest.approx(line.slope, abs=line.stderr)
    assert 33 * (1 - np.cos(np.radians(10))) < estimate.half_width < 1


@pytest.mark.parametrize("noise", [0, 0.01])
@pytest.mark.parametrize(("machine", "channel"), [("sinkers", "sinker"), ("winder", "rod")])
def test_nothing_is_off(machine, channel, noise):
    diagnosis = diagnose(*standard(machine), gauge(machine, channel, noise=noise))
    assert diagnosis.finding.startswith("Nothing needs adjusting")
    assert diagnosis.fit.estimates == {} and diagnosis.fit.warnings == []


@pytest.mark.parametrize(
    ("machine", "channel", "name", "truth", "words"),
    [
        ("sinkers", "sinker", "phase_3_deg", -150, "behind; turn it forward"),
        ("stitcher", "former", "former_start_deg", 170, "late; make it earlier"),
        ("winder", "eye", "crank_mm", 45, "too short; lengthen it"),
        ("feed", "bottom_x", "regulator_deg", -12, "too small; increase it"),
    ],
)
def test_a_setting_far_off_is_found(machine, channel, name, truth, words):
    diagnosis = diagnose(*standard(machine), gauge(machine, channel, {name: truth}))
    assert list(diagnosis.fit.estimates) == [name] and holds(diagnosis.fit.estimates[name], truth)
    assert words in diagnosis.finding


def test_a_pair_is_tried_when_no_single_adjustment_will_do():
    off = {"phase_2_deg": -5, "throw_1_mm": 4.5}
    covered = 0
    for seed in range(4):
        fitted = diagnose(*standard("sinkers"), gauge("sinkers", "sinker", off, seed=seed)).fit
        assert fitted.estimates.keys() == off.keys() and fitted.trusted and fitted.warnings == []
        covered += sum(
            estimate.low < off[name] < estimate.high for name, estimate in fitted.estimates.items()
        )
    assert covered >= 7


def test_a_wrong_dimension_that_mimics_a_pair_is_named():
    diagnosis = diagnose(*standard("sinkers"), gauge("sinkers", "sinker", {"rocker_11_mm": 66}))
    assert diagnosis.verdict == "cannot_tell" and "rocker_11_mm" in diagnosis.summary()["suspects"]


@pytest.mark.parametrize("error", [0.3, -40, 9999])
def test_a_stray_is_pointed_out_and_does_not_drag_the_fit(error):
    spoiled = replace(SAMPLE, value=VALUES + error * (ANGLES == 50))
    without = replace(SAMPLE, angle_deg=np.delete(ANGLES, 5), value=np.delete(VALUES, 5))
    fitted = diagnose(*standard("sinkers"), spoiled).fit
    clean = fit(*standard("sinkers"), without, ["phase_2_deg"])
    assert fitted.changes == pytest.approx(clean.changes, abs=0.011)
    assert np.flatnonzero(fitted.comparison.stray).tolist() == [5] and warned(fitted, "at 50°")


@pytest.mark.parametrize(("shift", "direction", "sign"), [(37, 1, 1), (-100, -1, -1), (179, 1, -1)])
def test_align_finds_how_the_gauge_was_mounted(shift, direction, sign):
    true = gauge("winder", "eye", {"crank_mm": 61})
    angles = direction * (true.angle_deg - shift)
    mounted = replace(true, angle_deg=angles, value=sign * true.value)
    fitted = diagnose(*standard("winder"), mounted, align=True).fit
    summary = fitted.summary()
    assert (summary["direction"], summary["sign"]) == (direction, sign)
    assert (summary["shift_deg"], summary["offset"]) == pytest.approx((shift, 2 * sign), abs=0.05)
    assert list(fitted.estimates) == ["crank_mm"] and holds(fitted.estimates["crank_mm"], 61)


def test_a_reversed_gauge_is_not_taken_for_a_fault():
    true = gauge("sinkers", "sinker")
    diagnosis = diagnose(*standard("sinkers"), replace(true, value=-true.value))
    assert diagnosis.verdict == "nothing_off" and diagnosis.summary()["sign"] == -1
    assert warned(diagnosis.fit, "The gauge is reversed")


def test_settings_that_cannot_be_told_apart():
    readings = gauge("feed", "needle", {"needle_phase_deg": 5})
    fitted = fit(*standard("feed"), readings, ["needle_phase_deg"], align=True)
    assert warned(fitted, "cannot tell") and not fitted.estimates["needle_phase_deg"].known
    diagnosis = diagnose(*standard("feed"), readings, align=True)
    assert "needle_phase_deg" in diagnosis.summary()["unseen"]


def test_rival_explanations_are_both_named():
    # The lever swings by the ratio of the two, and the block's stroke is twice the crank.
    lever, block = (gauge("compensator", name, {"crank_mm": 5}) for name in ("lever", "block"))
    diagnosis = diagnose(*standard("compensator"), lever)
    assert diagnosis.finding.startswith("The readings do not show which adjustment is wrong")
    assert "Crank radius" in diagnosis.finding and "Centres" in diagnosis.finding
    assert warned(diagnosis.fit, "Measure “Block” as well") and not diagnosis.fit.trusted
    both = diagnose(*standard("compensator"), [lever, block]).summary()
    assert (both["verdict"], both["suspects"]) == ("adjust", ["crank_mm"])


def test_settings_with_no_effect_are_left_alone():
    readings = gauge("feed", "needle", {"needle_phase_deg": 5})
    fitted = fit(*standard("feed"), readings, ["speed_rpm", "needle_top_mm", "needle_phase_deg"])
    assert list(fitted.changes) == ["needle_phase_deg"] and fitted.trusted
    assert warned(fitted, "“Shaft speed” has no effect")
    assert warned(fitted, "another zero of the gauge")
    assert holds(fitted.estimates["needle_phase_deg"], 5)
    json.dumps(fitted.summary(), allow_nan=False)


def test_a_model_that_does_not_explain_the_readings_says_so():
    wrong = fit(*standard("sinkers"), SAMPLE, ["throw_1_mm"])
    assert not wrong.trusted and warned(wrong, "does not explain")
    bent = replace(SAMPLE, value=VALUES + 0.3 * np.sin(np.radians(5 * ANGLES)))
    noise = replace(SAMPLE, value=np.random.default_rng(0).normal(size=36))
    for readings in (bent, noise):
        assert "Turn no screw" in diagnose(*standard("sinkers"), readings).finding


@pytest.mark.parametrize("factor", [1000, 1 / 25.4, 1 / 1000])
def test_a_wrong_unit_is_not_taken_for_a_wrong_stroke(factor):
    true = gauge("stitcher", "former")
    fitted = diagnose(*standard("stitcher"), replace(true, value=true.value * factor)).fit
    assert not fitted.explained and warned(fitted, "unit is wrong")


def test_the_fit_keeps_to_limits_and_to_machines_that_turn():
    none, more = (gauge("sinkers", "sinker", {"throw_3_mm": mm}, noise=0) for mm in (0, 0.5))
    beyond = replace(none, value=2 * none.value - more.value)
    fitted = fit(*standard("sinkers"), beyond, ["throw_3_mm"])
    assert fitted.estimates["throw_3_mm"].value == 0 and warned(fitted, "limit")
    true = gauge("winder", "eye")
    fitted = fit(*standard("winder"), replace(true, value=2 * true.value), ["crank_mm"])
    assert not fitted.explained and fitted.estimates["crank_mm"].value <= 150 - 80


def test_too_few_or_unchanging_readings_are_refused():
    with pytest.raises(InputError, match="there are 3"):
        diagnose(*standard("sinkers"), Readings("sinker", ANGLES[:3], VALUES[:3]))
    with pytest.raises(InputError, match="do not change"):
        diagnose(*standard("sinkers"), replace(SAMPLE, value=0 * VALUES))


def test_a_logger_file_is_folded_without_bias():
    readings = gauge("winder", "eye", {"crank_mm": 66}, steps=4999, turns=8)
    readings.value[::1000] = 9999
    fitted = diagnose(*standard("winder"), readings).fit
    assert list(fitted.estimates) == ["crank_mm"] and holds(fitted.estimates["crank_mm"], 66)
    assert fitted.comparison.stray.sum() == 40
    assert fitted.estimates["crank_mm"].value == pytest.approx(66, abs=0.03)
    assert len(fitted.comparison.table()["angle_deg"]) == 720 + 40


def test_an_encoder_that_passes_zero():
    true = gauge("winder", "rod", {"crank_mm": 62})
    wrapped = replace(true, value=(true.value - true.value.mean()) % 360)
    assert holds(diagnose(*standard("winder"), wrapped).fit.estimates["crank_mm"], 62)


def test_turns_are_folded_and_judged_against_the_tolerance():
    result, exact = kinematics.analyse("sinkers"), gauge("sinkers", "sinker", turns=2, noise=0)
    drift, bump = np.repeat([0.02, -0.02], 36), 0.3 * np.cos(np.radians(5 * exact.angle_deg))
    readings = replace(exact, value=exact.value + drift + bump)
    comparison = compare(result, readings)
    table = comparison.table()
    assert table["angle_deg"].tolist() == ANGLES.tolist() and set(table["readings"]) == {2}
    np.testing.assert_allclose(table["spread_mm"], 0.04)
    np.testing.assert_allclose(table["difference_mm"], bump[:36], atol=1e-8)
    assert comparison.verdict.startswith("Outside") and "0.30 mm" in comparison.verdict
    assert compare(result, replace(readings, tolerance=0.31)).verdict.startswith("Within")
    drawn = comparison_chart(result, compare(result, readings)).data
    assert sum(len(trace.x) for trace in drawn if str(trace.meta).endswith("readings")) == 36
    assert drawn[0].name == "Spread of the turns"
